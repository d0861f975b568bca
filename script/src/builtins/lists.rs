//! Script lists. A destructive function relinks cells, so it shows through every alias.

use super::{ANY, compound, count, list};
use crate::engine::Engine;
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    install_core(engine);
    install_edits(engine);
    install_library(engine);
}

fn install_core(engine: &mut Engine) {
    engine.define_native("Head", 1, 1, |engine, arguments| {
        Ok(first_cell(engine, &arguments[0])?.head().clone())
    });
    engine.define_native("Tail", 1, 1, |engine, arguments| {
        Ok(list_from(first_cell(engine, &arguments[0])?.next()))
    });
    engine.define_native("MathNth", 2, 2, |engine, arguments| {
        let cell = compound(engine, &arguments[0])?.cell(count(engine, &arguments[1])?);
        cell.map(|cell| cell.head().clone())
            .ok_or_else(|| engine.expected(IN_RANGE, &arguments[1]))
    });
    engine.define_native("Length", 1, 1, |engine, arguments| match &arguments[0] {
        Value::Text(text) => Ok(text.borrow().len().into()),
        Value::Array(array) => Ok(array.items().len().into()),
        Value::Record(record) => Ok(record.items().len().into()),
        other => Ok(compound(engine, other)?.arity().into()),
    });
    engine.define_native("Concat", 0, ANY, |engine, arguments| {
        let lists = arguments.iter().map(|argument| list(engine, argument));
        let lists: Vec<&Compound> = lists.collect::<Outcome<_>>()?;
        Ok(Value::list(lists.into_iter().flat_map(Compound::arguments)))
    });
    engine.define_native("Builtin'Assoc", 2, 2, associated);
    engine.define_native("FlatCopy", 1, 1, |engine, arguments| {
        flat_copy(engine, &arguments[0])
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
    engine.define_native("DestructiveReverse", 1, 1, |engine, arguments| {
        let (mut rest, mut reversed) = (list(engine, &arguments[0])?.next(), None);
        while let Some(cell) = rest {
            rest = cell.next();
            cell.set_next(reversed);
            reversed = Some(cell);
        }
        Ok(list_from(reversed))
    });
}

/// Each edit comes in two forms: one changes its list, the other a copy.
fn install_edits(engine: &mut Engine) {
    macro_rules! edit {
        ($name:literal, $count:literal, $edit:expr) => {
            engine.define_native($name, $count, $count, |engine, arguments| {
                let copy = flat_copy(engine, &arguments[0])?;
                splice(engine, copy, &arguments[1], $edit, arguments.get(2))
            });
            engine.define_native(
                concat!("Destructive", $name),
                $count,
                $count,
                |engine, arguments| {
                    splice(
                        engine,
                        arguments[0].clone(),
                        &arguments[1],
                        $edit,
                        arguments.get(2),
                    )
                },
            );
        };
    }
    edit!("Insert", 3, OldItem::Kept);
    edit!("Replace", 3, OldItem::Removed);
    edit!("Delete", 2, OldItem::Removed);
}

fn install_library(engine: &mut Engine) {
    engine.define_library_native("Append", 2, 2, |engine, arguments| {
        Ok(Value::list(
            list(engine, &arguments[0])?
                .arguments()
                .chain([arguments[1].clone()]),
        ))
    });
    engine.define_library_native("DestructiveAppend", 2, 2, |engine, arguments| {
        let mut last = list(engine, &arguments[0])?.clone();
        while let Some(next) = last.next() {
            last = next;
        }
        last.set_next(Some(Compound::link(arguments[1].clone(), None)));
        Ok(arguments[0].clone())
    });
    engine.define_library_native("Push", 2, 2, |engine, arguments| {
        splice(
            engine,
            arguments[0].clone(),
            &Value::Int(1),
            OldItem::Kept,
            arguments.get(1),
        )
    });
    engine.define_library_native("Reverse", 1, 1, |engine, arguments| {
        let items = list(engine, &arguments[0])?.arguments();
        Ok(list_from(
            items.fold(None, |rest, item| Some(Compound::link(item, rest))),
        ))
    });
    engine.define_library_native("Contains", 2, 2, |engine, arguments| {
        let mut items = compound(engine, &arguments[0])?.arguments();
        Ok(items.any(|item| item.equals(&arguments[1])).into())
    });
    engine.define_library_native("Find", 2, 2, |engine, arguments| {
        let mut items = compound(engine, &arguments[0])?.arguments();
        let found = items.position(|item| item.equals(&arguments[1]));
        Ok(found.map_or(Value::Int(-1), |index| (index + 1).into()))
    });
    engine.define_library_native("Assoc", 2, 2, associated);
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
    engine.define_library_native("..", 2, 2, range);
}

const IN_RANGE: &str = "an index in range";

/// What becomes of the item at the place of an edit.
#[derive(Clone, Copy)]
enum OldItem {
    Kept,
    Removed,
}

fn splice(
    engine: &mut Engine,
    target: Value,
    index: &Value,
    old: OldItem,
    new: Option<&Value>,
) -> Outcome {
    let (cells, position) = (list(engine, &target)?, count(engine, index)?);
    let place = position
        .checked_sub(1)
        .and_then(|steps| cells.cell(steps))
        .and_then(|before| {
            let after = match old {
                OldItem::Kept => before.next(),
                OldItem::Removed => before.next()?.next(),
            };
            Some((before, after))
        });
    let (before, after) = place.ok_or_else(|| engine.expected(IN_RANGE, index))?;
    before.set_next(match new {
        Some(item) => Some(Compound::link(item.clone(), after)),
        None => after,
    });
    Ok(target)
}

/// The integers from one to another, upwards or downwards.
fn range(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    /// A cell, with the allocator's overhead.
    const BYTES_PER_ITEM: usize = 64;
    let (Some(first), Some(last)) = (arguments[0].to_integer(), arguments[1].to_integer()) else {
        return Ok(Value::Unbound);
    };
    let step: i8 = if first <= last { 1 } else { -1 };
    let distance = usize::try_from((last - &first) * step).unwrap_or(usize::MAX);
    engine.reserve(distance.saturating_mul(BYTES_PER_ITEM))?;
    let items = std::iter::successors(Some(first), |item| Some(item + step));
    Ok(Value::list(items.take(distance + 1).map(Value::from)))
}

fn associated(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let has_key = |entry: &Value| {
        let first = entry.as_compound().and_then(Compound::next);
        first.is_some_and(|first| first.head().equals(&arguments[0]))
    };
    let entry = compound(engine, &arguments[1])?.arguments().find(has_key);
    Ok(entry.unwrap_or(symbol::EMPTY.into()))
}

fn flat_copy(engine: &mut Engine, value: &Value) -> Outcome {
    let call = compound(engine, value)?;
    Ok(call.rebuilt(call.head().clone(), call.arguments()))
}

fn first_cell(engine: &mut Engine, list: &Value) -> Outcome<Compound> {
    compound(engine, list)?
        .next()
        .ok_or_else(|| engine.expected("a list that is not empty", list))
}

fn list_from(cells: Option<Compound>) -> Value {
    Value::Compound(Compound::link(symbol::LIST.into(), cells))
}
