//! Slots, and the dispatch of generic functions. `classes.ys` and `generics.ys` have the layouts.

use std::rc::Rc;

use smallvec::SmallVec;
use transcas_script::{Engine, Outcome, Record, Value, interned, symbol};

use crate::lisp::equality::is_eql;
use crate::lisp::symbols::is_symbol;

const CLASS_NAME: usize = 0;
const CLASS_LAYOUT: usize = 8;
const REQUIRED_COUNT: usize = 1;
const EQL_OBJECTS: usize = 5;

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("slotValue", 2, 2, |_, arguments| {
        let value = own_slot(&arguments[0], &arguments[1]).and_then(|(values, at)| values.get(at));
        // The only script atom that a slot can hold, but for the truth values, marks it as unbound.
        let is_bound = |value: &Value| value.as_atom().is_none() || is_symbol(value);
        Ok(value.filter(is_bound).unwrap_or_default())
    });
    engine.define_library_native("Setf'slotValue", 3, 3, |_, arguments| {
        let stored = own_slot(&arguments[1], &arguments[2]).map(|(values, at)| {
            values.set(at, arguments[0].clone());
            arguments[0].clone()
        });
        Ok(stored.unwrap_or_default())
    });
    engine.define_library_native("Generic'Kinds", 2, 2, kinds);
}

/// The record and the index of a slot that is not shared, unless the object's class has changed.
fn own_slot(instance: &Value, name: &Value) -> Option<(Rc<Record>, usize)> {
    let instance = instance.as_record(symbol::INSTANCE)?;
    let layout = field(&instance.get(0)?, CLASS_LAYOUT)?;
    let values = match instance.get(1)? {
        Value::Record(contents) if contents.kind() == interned!("Contents") => {
            contents.get(0)?.is(&layout).then_some(contents)?
        }
        _ => instance.clone(),
    };
    let at = index_in(layout, name)?;
    let is_shared = values
        .items()
        .get(at)?
        .as_record(interned!("SharedSlot"))
        .is_some();
    (!is_shared).then_some((values, at))
}

fn index_in(mut layout: Value, name: &Value) -> Option<usize> {
    while let Value::Pair(pair) = layout {
        if let Value::Pair(entry) = pair.car()
            && entry.with_car(|known| known.is(name))
        {
            return usize::try_from(entry.cdr().as_int()? - 1).ok();
        }
        layout = pair.cdr();
    }
    None
}

fn kinds(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let generic = &arguments[0];
    let count = field(generic, REQUIRED_COUNT).and_then(|count| count.as_int());
    let singled_out = field(generic, EQL_OBJECTS).and_then(|objects| objects.pair_items());
    let (Some(count), Some(singled_out)) = (count, singled_out) else {
        return Ok(Value::Unbound);
    };
    let (mut kinds, mut rest) = (SmallVec::<[Value; 4]>::new(), arguments[1].clone());
    for _ in 0..count {
        let Value::Pair(pair) = rest else {
            return Ok(Value::Unbound);
        };
        let argument = pair.car();
        kinds.push(
            match singled_out.iter().position(|it| is_eql(it, &argument)) {
                Some(position) => position.into(),
                None => class_kind(engine, argument)?,
            },
        );
        rest = pair.cdr();
    }
    Ok(Value::pairs(kinds.into_iter().rev(), Value::FALSE))
}

/// A key that only objects of one class have.
fn class_kind(engine: &mut Engine, object: Value) -> Outcome {
    const FIXNUMS: std::ops::Range<i64> = -(1 << 62)..1 << 62;
    let class = match &object {
        Value::Record(instance) if instance.kind() == symbol::INSTANCE => instance.get(0),
        Value::Int(integer) if FIXNUMS.contains(integer) => return Ok(interned!("Fixnum").into()),
        Value::Pair(_) => return Ok(interned!("Cons").into()),
        _ if object.is_false() => return Ok(interned!("Null").into()),
        _ if is_symbol(&object) => return Ok(symbol::SYMBOL.into()),
        _ => Some(engine.call(interned!("classOf"), &[object])?),
    };
    Ok(class
        .and_then(|class| field(&class, CLASS_NAME))
        .unwrap_or(Value::FALSE))
}

fn field(record: &Value, index: usize) -> Option<Value> {
    match record {
        Value::Record(record) => record.get(index),
        _ => None,
    }
}
