//! Checking the arguments of natives, and raising Lisp's errors for them.

use std::rc::Rc;

use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Pair, Unwind, Value};

use super::arrays::string_of;
use super::packages::{keyword, standard_symbol};
use super::symbols::symbol_name;

/// Signals a `type-error`. The expected type is a standard symbol.
#[cold]
pub fn type_error(engine: &mut Engine, datum: &Value, expected: &str) -> Unwind {
    let expected = standard_symbol(engine, expected);
    raise(engine, "Lisp'TypeError", &[datum.clone(), expected])
}

/// Signals an error of a standard condition type, with initargs named without their colon.
#[cold]
pub(super) fn condition(engine: &mut Engine, kind: &str, initargs: &[(&str, Value)]) -> Unwind {
    let mut arguments = vec![standard_symbol(engine, kind)];
    for (name, value) in initargs {
        arguments.extend([keyword(engine, name), value.clone()]);
    }
    raise(engine, "Lisp'Error", &arguments)
}

/// Calls a script function that does not return.
#[cold]
pub(super) fn raise(engine: &mut Engine, function: &str, arguments: &[Value]) -> Unwind {
    let outcome = engine.call(function, arguments);
    outcome
        .err()
        .unwrap_or_else(|| engine.abort(format!("`{function}` returned")))
}

#[inline]
pub(super) fn pair<'a>(engine: &mut Engine, value: &'a Value) -> Outcome<&'a Rc<Pair>> {
    match value {
        Value::Pair(pair) => Ok(pair),
        _ => Err(type_error(engine, value, "CONS")),
    }
}

/// A count or an index.
#[inline]
pub(super) fn index(engine: &mut Engine, value: &Value) -> Outcome<usize> {
    size(value).ok_or_else(|| type_error(engine, value, "UNSIGNED-BYTE"))
}

#[inline]
pub(super) fn size(value: &Value) -> Option<usize> {
    usize::try_from(value.as_int()?).ok()
}

pub(super) fn is_fixnum(value: &Value) -> bool {
    const LIMIT: i64 = 1 << 62;
    value
        .as_int()
        .is_some_and(|integer| (-LIMIT..LIMIT).contains(&integer))
}

#[inline]
pub(super) fn field(record: &Value, index: usize) -> Option<Value> {
    match record {
        Value::Record(record) => record.get(index),
        _ => None,
    }
}

pub(super) fn integer(engine: &mut Engine, value: &Value) -> Outcome<IBig> {
    value
        .to_integer()
        .ok_or_else(|| type_error(engine, value, "INTEGER"))
}

pub(super) fn radix(engine: &mut Engine, value: &Value) -> Outcome<u32> {
    match value {
        Value::Int(radix @ 2..=36) => Ok(*radix as u32),
        _ => {
            let range = [
                standard_symbol(engine, "INTEGER"),
                Value::Int(2),
                Value::Int(36),
            ];
            let expected = Value::pairs(range, Value::FALSE);
            Err(raise(engine, "Lisp'TypeError", &[value.clone(), expected]))
        }
    }
}

#[inline]
pub(super) fn character(engine: &mut Engine, value: &Value) -> Outcome<char> {
    match value {
        Value::Char(character) => Ok(character.get()),
        _ => Err(type_error(engine, value, "CHARACTER")),
    }
}

pub(super) fn string(engine: &mut Engine, value: &Value) -> Outcome<String> {
    string_of(value).ok_or_else(|| type_error(engine, value, "STRING"))
}

/// The text of a string, a symbol or a character.
pub(super) fn designated_string(engine: &mut Engine, value: &Value) -> Outcome<String> {
    match value {
        Value::Char(character) => Ok(character.get().into()),
        _ => symbol_name(value).map_or_else(|| string(engine, value), Ok),
    }
}

/// The elements of a proper list.
pub(super) fn list(engine: &mut Engine, value: &Value) -> Outcome<Vec<Value>> {
    match value.unchain() {
        Some((items, end)) if end.is_false() => Ok(items),
        Some((_, end)) => Err(type_error(engine, &end, "LIST")),
        None => Err(engine.fail("a circular list where a proper one is needed")),
    }
}
