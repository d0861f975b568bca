//! Strings, and turning atoms into them and back.

use super::{count, text};
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("ConcatStrings", 0, usize::MAX, |engine, arguments| {
        arguments
            .iter()
            .map(|part| text(engine, part))
            .collect::<Outcome<String>>()
            .map(Value::text)
    });
    engine.define_native("String", 1, 1, |engine, arguments| match &arguments[0] {
        Value::Compound(_) => Err(engine.expected("an atom", &arguments[0])),
        atom => Ok(Value::text(engine.show(atom))),
    });
    engine.define_native("Atom", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        let is_number = name
            .strip_prefix('-')
            .unwrap_or(&name)
            .starts_with(|c: char| c.is_ascii_digit())
            && name.parse::<f64>().is_ok();
        Ok(if is_number {
            Value::number(&name)
        } else {
            Value::atom(&name)
        })
    });
    engine.define_native("CharString", 1, 1, |engine, arguments| {
        let code = u32::try_from(count(engine, &arguments[0])?)
            .ok()
            .and_then(char::from_u32);
        code.map(Value::text)
            .ok_or_else(|| engine.expected("a character code", &arguments[0]))
    });
    engine.define_native("StringMid'Get", 3, 3, |engine, arguments| {
        let (start, length) = (count(engine, &arguments[0])?, count(engine, &arguments[1])?);
        let whole = text(engine, &arguments[2])?;
        let part = start
            .checked_sub(1)
            .and_then(|start| whole.get(start..start + length));
        part.map(Value::text)
            .ok_or_else(|| engine.expected("a start in range", &arguments[0]))
    });
}
