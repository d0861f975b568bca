//! Portable Standard Lisp's view of a string, as the bytes of its UTF-8.

use transcas_script::{Engine, Outcome, Value};

use super::data::atom_text;
use crate::lisp::arguments::{index, list, string};

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("string2list", 1, 1, |engine, arguments| {
        let text = string(engine, &arguments[0])?;
        let bytes = text.bytes().map(|byte| Value::Int(byte.into()));
        Ok(Value::pairs(bytes.collect::<Vec<_>>(), Value::FALSE))
    });
    engine.define_library_native("stringLength", 1, 1, |engine, arguments| {
        Ok(string(engine, &arguments[0])?.len().into())
    });
    engine.define_library_native("list2string", 1, 1, |engine, arguments| {
        let mut bytes = Vec::new();
        for item in list(engine, &arguments[0])? {
            match item.as_int().and_then(|code| u8::try_from(code).ok()) {
                Some(byte) => bytes.push(byte),
                None => bytes.extend(atom_text(&item, false).unwrap_or_default().bytes()),
            }
        }
        Ok(Value::text(decoded(bytes)))
    });
    engine.define_native("Sl'StoreByte", 3, 3, store);
}

/// Bytes that are not UTF-8 each stand for the character of their code.
fn decoded(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|fault| fault.as_bytes().iter().map(|&it| char::from(it)).collect())
}

/// A string that is being filled has one character for each byte, until its last byte is stored.
fn store(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (place, code) = (index(engine, &arguments[1])?, index(engine, &arguments[2])?);
    let (Value::Text(text), Ok(byte)) = (&arguments[0], u8::try_from(code)) else {
        return Err(engine.fail("`string-store` takes a string, an index and a byte"));
    };
    if !text.set_char(place, char::from(byte)) {
        return Err(engine.fail("`string-store` has an index beyond the string"));
    }
    if !byte.is_ascii() || !text.borrow().is_ascii() {
        let bytes: Option<Vec<u8>> = text.borrow().chars().map(|it| it.try_into().ok()).collect();
        if let Some(bytes) = bytes.filter(|bytes| bytes.len() == place + 1) {
            text.replace(decoded(bytes));
        }
    }
    Ok(Value::FALSE)
}
