//! Arrays and records.

use super::{compound, count};
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::{Array, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Array'Create", 2, 2, |engine, arguments| {
        let size = count(engine, &arguments[0])?;
        engine.reserve(size.saturating_mul(size_of::<Value>()))?;
        Ok(Value::array(vec![arguments[1].clone(); size]))
    });
    engine.define_native("Array'CreateFromList", 1, 1, |engine, arguments| {
        Ok(Value::array(
            compound(engine, &arguments[0])?.arguments().collect(),
        ))
    });
    engine.define_native("Array'ToList", 1, 1, |engine, arguments| {
        Ok(Value::list(
            row(engine, &arguments[0])?.items().iter().cloned(),
        ))
    });
    engine.define_native("Array'Size", 1, 1, |engine, arguments| {
        Ok(row(engine, &arguments[0])?.items().len().into())
    });
    engine.define_native("Array'Get", 2, 2, |engine, arguments| {
        let (array, index) = (row(engine, &arguments[0])?, count(engine, &arguments[1])?);
        array
            .get(index.wrapping_sub(1))
            .ok_or_else(|| engine.expected("an index in range", &arguments[1]))
    });
    engine.define_native("Array'Set", 3, 3, |engine, arguments| {
        let (array, index) = (row(engine, &arguments[0])?, count(engine, &arguments[1])?);
        match array.set(index.wrapping_sub(1), arguments[2].clone()) {
            true => Ok(Value::TRUE),
            false => Err(engine.expected("an index in range", &arguments[1])),
        }
    });
    engine.define_native("Record'Create", 1, usize::MAX, |engine, arguments| {
        let kind = arguments[0]
            .as_atom()
            .ok_or_else(|| engine.expected("an atom", &arguments[0]))?;
        Ok(Value::record(kind, arguments[1..].to_vec()))
    });
    engine.define_native("Record'Is", 2, 2, |_, arguments| {
        Ok(arguments[1]
            .as_atom()
            .and_then(|kind| arguments[0].as_record(kind))
            .is_some()
            .into())
    });
}

fn row<'a>(engine: &mut Engine, value: &'a Value) -> Outcome<&'a Array> {
    match value {
        Value::Array(array) => Ok(array),
        Value::Record(record) => Ok(record),
        _ => Err(engine.expected("an array", value)),
    }
}
