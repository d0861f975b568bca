//! Script lists.

use super::{compound, count};
use crate::engine::Engine;
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Head", 1, 1, |engine, arguments| {
        Ok(first_cell(engine, &arguments[0])?.head().clone())
    });
    engine.define_native("Tail", 1, 1, |engine, arguments| {
        Ok(list_from(first_cell(engine, &arguments[0])?.next()))
    });
    engine.define_native("Length", 1, 1, |engine, arguments| match &arguments[0] {
        Value::Text(text) => Ok(text.borrow().len().into()),
        Value::Array(array) => Ok(array.items().len().into()),
        Value::Record(record) => Ok(record.items().len().into()),
        other => Ok(compound(engine, other)?.arity().into()),
    });
    engine.define_native("Concat", 0, usize::MAX, |engine, arguments| {
        let lists = arguments.iter().map(|list| compound(engine, list));
        let lists: Vec<&Compound> = lists.collect::<Outcome<_>>()?;
        Ok(Value::list(lists.into_iter().flat_map(Compound::arguments)))
    });
    engine.define_native("FlatCopy", 1, 1, |engine, arguments| {
        let list = compound(engine, &arguments[0])?;
        Ok(list.rebuilt(list.head().clone(), list.arguments()))
    });
    engine.define_native("Listify", 1, 1, |engine, arguments| {
        Ok(list_from(Some(compound(engine, &arguments[0])?.clone())))
    });
    engine.define_native("UnList", 1, 1, |engine, arguments| {
        let first = first_cell(engine, &arguments[0])?;
        Ok(Value::Compound(Compound::link(
            first.head().clone(),
            first.next(),
        )))
    });
    engine.define_native("DestructiveInsert", 3, 3, |engine, arguments| {
        let (list, position) = (
            compound(engine, &arguments[0])?,
            count(engine, &arguments[1])?,
        );
        let before = position.checked_sub(1).and_then(|steps| list.cell(steps));
        let before = before.ok_or_else(|| engine.expected("an index in range", &arguments[1]))?;
        before.set_next(Some(Compound::link(arguments[2].clone(), before.next())));
        Ok(arguments[0].clone())
    });
    engine.define_library_native("Reverse", 1, 1, |engine, arguments| {
        let items = compound(engine, &arguments[0])?.arguments();
        Ok(list_from(
            items.fold(None, |rest, item| Some(Compound::link(item, rest))),
        ))
    });
    engine.define_library_native(":", 2, 2, |_, arguments| {
        Ok(
            match (&arguments[0], &arguments[1], arguments[1].as_list()) {
                (first, _, Some(list)) => {
                    Value::list([first.clone()].into_iter().chain(list.arguments()))
                }
                (Value::Text(left), Value::Text(right), _) => {
                    Value::text([&*left.borrow(), &*right.borrow()].concat())
                }
                _ => Value::Unbound,
            },
        )
    });
}

fn first_cell(engine: &mut Engine, list: &Value) -> Outcome<Compound> {
    compound(engine, list)?
        .next()
        .ok_or_else(|| engine.expected("a list that is not empty", list))
}

fn list_from(cells: Option<Compound>) -> Value {
    Value::Compound(Compound::link(symbol::LIST.into(), cells))
}
