//! Characters: their codes, cases, order and names.

use transcas_script::{Engine, Outcome, Value};

use super::arguments::{character, designated_string, index, radix};
use super::inline::{define_predicate, define_unary};

/// The names of the characters up to the space, by code.
const LOW_NAMES: &str = "Nul Soh Stx Etx Eot Enq Ack Bel Backspace Tab Newline Vt Page Return \
    So Si Dle Dc1 Dc2 Dc3 Dc4 Nak Syn Etb Can Em Sub Esc Fs Gs Rs Us Space";

/// Further names. The first for a character is the one that is printed, if it has no low name.
const OTHER_NAMES: &[(&str, char)] = &[
    ("Rubout", '\x7f'),
    ("Delete", '\x7f'),
    ("Del", '\x7f'),
    ("Null", '\0'),
    ("Bell", '\x07'),
    ("Linefeed", '\n'),
    ("Lf", '\n'),
    ("Nl", '\n'),
    ("Cr", '\r'),
    ("Escape", '\x1b'),
    ("Altmode", '\x1b'),
    ("Formfeed", '\x0c'),
    ("Ff", '\x0c'),
    ("Bs", '\x08'),
    ("Ht", '\t'),
    ("Sp", ' '),
    ("NO-BREAK_SPACE", '\u{a0}'),
];

macro_rules! define_on_characters {
    ($engine:expr, $name:literal, $function:expr) => {
        define_unary!(
            $engine,
            $name,
            |value| match value {
                Value::Char(character) => Some($function(character.get()).into()),
                _ => None,
            },
            "CHARACTER"
        )
    };
}

pub(super) fn install(engine: &mut Engine) {
    define_predicate!(engine, "characterp", |value| matches!(
        value,
        Value::Char(_)
    ));
    define_on_characters!(engine, "charCode", |it| i64::from(u32::from(it)));
    define_on_characters!(engine, "charUpcase", upcase);
    define_on_characters!(engine, "charDowncase", downcase);
    define_on_characters!(engine, "alphaCharP", char::is_alphabetic);
    define_on_characters!(engine, "alphanumericp", |it: char| it.is_alphabetic()
        || it.is_ascii_digit());
    define_on_characters!(engine, "charName", |it| name_of(it)
        .map_or(Value::FALSE, Value::text));
    engine.define_native("nameChar", 1, 1, |engine, arguments| {
        Ok(named(&designated_string(engine, &arguments[0])?).map_or(Value::FALSE, Value::from))
    });
    engine.define_native("codeChar", 1, 1, |engine, arguments| {
        let code = u32::try_from(index(engine, &arguments[0])?).ok();
        Ok(code
            .and_then(char::from_u32)
            .map_or(Value::FALSE, Value::from))
    });
    engine.define_native("digitCharP", 1, 2, |engine, arguments| {
        let radix = arguments
            .get(1)
            .map_or(Ok(10), |given| radix(engine, given))?;
        let weight = character(engine, &arguments[0])?.to_digit(radix);
        Ok(weight.map_or(Value::FALSE, |weight| Value::Int(weight.into())))
    });
    engine.define_native("char'eq", 1, usize::MAX, |engine, all| {
        ordered(engine, all, char::eq)
    });
    engine.define_native("char'lt", 1, usize::MAX, |engine, all| {
        ordered(engine, all, char::lt)
    });
    engine.define_native("char'gt", 1, usize::MAX, |engine, all| {
        ordered(engine, all, char::gt)
    });
    engine.define_native("char'lt'eq", 1, usize::MAX, |engine, all| {
        ordered(engine, all, char::le)
    });
    engine.define_native("char'gt'eq", 1, usize::MAX, |engine, all| {
        ordered(engine, all, char::ge)
    });
}

fn ordered(engine: &mut Engine, arguments: &[Value], holds: fn(&char, &char) -> bool) -> Outcome {
    let (mut previous, mut all_hold) = (character(engine, &arguments[0])?, true);
    for argument in &arguments[1..] {
        let next = character(engine, argument)?;
        all_hold &= holds(&previous, &next);
        previous = next;
    }
    Ok(all_hold.into())
}

/// In Lisp only those letters have a case whose two forms turn into each other.
pub(super) fn upcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_uppercase();
    }
    let upper = character.to_uppercase().next();
    upper
        .filter(|upper| upper.to_lowercase().eq([character]))
        .unwrap_or(character)
}

pub(super) fn downcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    let lower = character.to_lowercase().next();
    lower
        .filter(|lower| lower.to_uppercase().eq([character]))
        .unwrap_or(character)
}

/// The name of the space, or of a character that is not visible.
pub(super) fn name_of(character: char) -> Option<String> {
    let other = || {
        OTHER_NAMES
            .iter()
            .find(|(_, it)| *it == character)
            .map(|(name, _)| *name)
    };
    match LOW_NAMES.split(' ').nth(character as usize).or_else(other) {
        Some(name) => Some(name.to_owned()),
        None => character
            .is_control()
            .then(|| format!("U+{:04X}", u32::from(character))),
    }
}

/// The character that `#\` and this text stand for.
pub fn denoted(text: &str) -> Option<char> {
    text.parse().ok().or_else(|| named(text))
}

fn named(name: &str) -> Option<char> {
    let low = LOW_NAMES.split(' ').zip('\0'..);
    let mut all = low.chain(OTHER_NAMES.iter().copied());
    all.find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|(_, it)| it)
        .or_else(|| char::from_u32(u32::from_str_radix(name.strip_prefix(['U', 'u'])?, 16).ok()?))
}
