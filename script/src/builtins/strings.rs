//! Strings, and turning atoms into them and back. Positions count bytes, from 1.

use std::ops::Range;

use super::{ANY, count, text};
use crate::engine::Engine;
use crate::number::Scaled;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("ConcatStrings", 0, ANY, |engine, arguments| {
        let parts = arguments.iter().map(|part| text(engine, part));
        parts.collect::<Outcome<String>>().map(Value::text)
    });
    engine.define_native("String", 1, 1, |engine, arguments| match &arguments[0] {
        Value::Compound(_) => Err(engine.expected("an atom", &arguments[0])),
        atom => Ok(Value::text(engine.show(atom))),
    });
    engine.define_native("Atom", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        Ok(Value::from_spelling(&name))
    });
    engine.define_native("CharString", 1, 1, |engine, arguments| {
        let code = u32::try_from(count(engine, &arguments[0])?)
            .ok()
            .and_then(char::from_u32);
        code.map(Value::text)
            .ok_or_else(|| engine.expected("a character code", &arguments[0]))
    });
    engine.define_native("StringMid'Get", 3, 3, |engine, arguments| {
        let length = count(engine, &arguments[1])?;
        let range = range(engine, &arguments[0], length, &arguments[2])?;
        Ok(match &arguments[2] {
            Value::Text(whole) => Value::text(&whole.borrow()[range]),
            other => other.clone(),
        })
    });
    engine.define_native("StringMid'Set", 3, 3, |engine, arguments| {
        let (part, mut whole) = (text(engine, &arguments[1])?, text(engine, &arguments[2])?);
        whole.replace_range(
            range(engine, &arguments[0], part.len(), &arguments[2])?,
            &part,
        );
        Ok(Value::text(whole))
    });
}

impl Value {
    /// The string, number or name that is written so.
    pub(super) fn from_spelling(spelling: &str) -> Value {
        let quoted = spelling.strip_prefix('"');
        match quoted.and_then(|rest| rest.strip_suffix('"')) {
            Some(content) => Value::text(content),
            None if Scaled::parse(spelling).is_some() => Value::number(spelling),
            None => Value::atom(spelling),
        }
    }
}

fn range(
    engine: &mut Engine,
    start: &Value,
    length: usize,
    whole: &Value,
) -> Outcome<Range<usize>> {
    let Value::Text(content) = whole else {
        return Err(engine.expected("a string", whole));
    };
    let start = count(engine, start)?;
    let range = start
        .checked_sub(1)
        .map(|first| first..first.saturating_add(length));
    range
        .filter(|range| content.borrow().get(range.clone()).is_some())
        .ok_or_else(|| {
            let whole = engine.show(whole);
            engine.fail(format!(
                "{whole} has no whole characters in {length} bytes from byte {start}"
            ))
        })
}
