//! What a token stands for: a number or a symbol. The printer asks here which names need bars.

use dashu_int::{IBig, UBig};
use transcas_script::{Engine, Outcome, Value, interned, number};

use crate::lisp::arguments::radix;
use crate::lisp::characters::{downcase, upcase};
use crate::lisp::keyword;
use crate::lisp::packages::{self, Status, find_package, find_symbol, intern};
use crate::lisp::symbols::is_named;

/// What the reader does with the case of letters that are not escaped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Upper,
    Lower,
    Preserve,
    Invert,
}

impl Case {
    pub(super) fn named(mode: &Value) -> Case {
        match mode {
            _ if is_named(mode, "DOWNCASE") => Case::Lower,
            _ if is_named(mode, "PRESERVE") => Case::Preserve,
            _ if is_named(mode, "INVERT") => Case::Invert,
            _ => Case::Upper,
        }
    }
}

/// The variables that steer the reader.
pub(super) struct Settings {
    pub(super) package: Value,
    pub(super) case: Case,
    radix: u32,
    prefers_double: bool,
}

impl Settings {
    pub(super) fn current(engine: &mut Engine) -> Outcome<Settings> {
        let mut variable = |name| Ok(engine.global(name)?.unwrap_or(Value::FALSE));
        let package = variable(interned!("'package'"))?;
        let base = variable(interned!("'readBase'"))?;
        let format = variable(interned!("'readDefaultFloatFormat'"))?;
        let mode = if let Value::Record(table) = variable(interned!("'readtable'"))? {
            table.get(0)
        } else {
            None
        };
        Ok(Settings {
            package: packages::designated_package(engine, &package)?,
            case: mode.as_ref().map_or(Case::Upper, Case::named),
            radix: radix(engine, &base)?,
            prefers_double: is_named(&format, "DOUBLE-FLOAT") || is_named(&format, "LONG-FLOAT"),
        })
    }
}

/// The number or symbol that a token stands for, or what is wrong with it.
pub(super) fn atom(engine: &mut Engine, token: &str, settings: &Settings) -> Result<Value, String> {
    let is_plain_name = token.starts_with(|first: char| first.is_ascii_alphabetic())
        && token
            .bytes()
            .all(|byte| byte.is_ascii() && !b":|\\".contains(&byte));
    if is_plain_name && settings.radix <= 10 && settings.case == Case::Upper {
        return Ok(intern(&settings.package, &token.to_ascii_uppercase()));
    }
    if let Some(number) = number(token, settings.radix, settings.prefers_double) {
        return number;
    }
    if token.bytes().all(|byte| byte == b'.') {
        return Err("a name cannot be only dots".to_owned());
    }
    let colons: Vec<usize> = (characters(token).filter(|it| it.value == ':' && !it.is_escaped))
        .map(|colon| colon.offset)
        .collect();
    let (first, last) = match colons[..] {
        [] => return Ok(intern(&settings.package, &name(token, settings.case))),
        [only] => (only, only),
        [first, second] if second == first + 1 => (first, second),
        _ => return Err("this name has too many colons".to_owned()),
    };
    if last + 1 == token.len() {
        return Err("a name must follow this colon".to_owned());
    }
    let (home, name) = (
        name(&token[..first], settings.case),
        name(&token[last + 1..], settings.case),
    );
    if first == 0 {
        return Ok(keyword(engine, &name));
    }
    let package =
        find_package(engine, &home).ok_or_else(|| format!("there is no package {home}"))?;
    match find_symbol(&package, &name) {
        Some((symbol, Status::External)) => Ok(symbol),
        _ if first < last || home == packages::KEYWORD => Ok(intern(&package, &name)),
        _ => Err(format!("the package {home} does not export {name}")),
    }
}

/// The name that a token without a package spells.
pub(super) fn name(token: &str, case: Case) -> String {
    let has = |change: fn(char) -> char| {
        characters(token).any(|it| !it.is_escaped && change(it.value) != it.value)
    };
    let change: fn(char) -> char = match case {
        Case::Upper => upcase,
        Case::Lower => downcase,
        Case::Invert if !has(downcase) => upcase,
        Case::Invert if !has(upcase) => downcase,
        Case::Invert | Case::Preserve => std::convert::identity,
    };
    characters(token)
        .map(|it| {
            if it.is_escaped {
                it.value
            } else {
                change(it.value)
            }
        })
        .collect()
}

struct Character {
    value: char,
    offset: usize,
    is_escaped: bool,
}

fn characters(token: &str) -> impl Iterator<Item = Character> {
    let (mut in_bars, mut after_backslash) = (false, false);
    token.char_indices().filter_map(move |(offset, value)| {
        let was_after_backslash = std::mem::take(&mut after_backslash);
        match value {
            '\\' if !was_after_backslash => after_backslash = true,
            '|' if !was_after_backslash => in_bars = !in_bars,
            _ => {
                return Some(Character {
                    value,
                    offset,
                    is_escaped: in_bars || was_after_backslash,
                });
            }
        }
        None
    })
}

/// The content of a string token.
pub(super) fn unescaped(token: &str) -> String {
    let mut characters = token[1..token.len() - 1].chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next(),
        other => Some(other),
    })
    .collect()
}

/// `None` if the token does not have the syntax of a number.
fn number(token: &str, radix: u32, prefers_double: bool) -> Option<Result<Value, String>> {
    let decimal_integer = || Some(Ok(integer(token.strip_suffix('.')?, 10)?.into()));
    rational(token, radix)
        .or_else(decimal_integer)
        .or_else(|| float(token, prefers_double))
}

pub(super) fn rational(token: &str, radix: u32) -> Option<Result<Value, String>> {
    let Some((above, below)) = token.split_once('/') else {
        return Some(Ok(integer(token, radix)?.into()));
    };
    let ratio = number::ratio(integer(above, radix)?, digits(below, radix)?.into());
    Some(ratio.ok_or_else(|| "this ratio divides by zero".to_owned()))
}

fn integer(token: &str, radix: u32) -> Option<IBig> {
    let magnitude = IBig::from(digits(unsigned(token), radix)?);
    Some(if token.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}

fn digits(token: &str, radix: u32) -> Option<UBig> {
    let is_digits = token.chars().all(|digit| digit.is_digit(radix));
    is_digits.then(|| UBig::from_str_radix(token, radix).ok())?
}

fn unsigned(token: &str) -> &str {
    token.strip_prefix(['+', '-']).unwrap_or(token)
}

fn float(token: &str, prefers_double: bool) -> Option<Result<Value, String>> {
    let (mantissa, marker, exponent) = match token.find(|it: char| it.is_ascii_alphabetic()) {
        Some(at) => (
            &token[..at],
            token.as_bytes()[at].to_ascii_lowercase(),
            &token[at + 1..],
        ),
        None => (token, b'e', "0"),
    };
    let (whole, fraction) = unsigned(mantissa)
        .split_once('.')
        .unwrap_or((unsigned(mantissa), ""));
    let is_zero = digits(&[whole, fraction].concat(), 10)?.is_zero();
    digits(unsigned(exponent), 10)?;
    let is_double = match marker {
        b'e' if mantissa.len() < token.len() || !fraction.is_empty() => prefers_double,
        b's' | b'f' => false,
        b'd' | b'l' => true,
        _ => return None,
    };
    let written = format!("{mantissa}e{exponent}");
    let float: Value = match is_double {
        true => written.parse::<f64>().ok()?.into(),
        false => written.parse::<f32>().ok()?.into(),
    };
    let size = number::to_double(&float)?;
    Some(match size.is_finite() && (size != 0.0 || is_zero) {
        true => Ok(float),
        false => Err("this float is out of range".to_owned()),
    })
}

/// Whether a symbol's name would be read as something else if it were printed without bars.
pub(super) fn needs_escape(name: &str, radix: u32, case: Case) -> bool {
    let is_special = |character: char| {
        "()'`,;\"|\\:# ".contains(character)
            || character.is_control()
            || (case == Case::Upper && upcase(character) != character)
            || (case == Case::Lower && downcase(character) != character)
    };
    name.bytes().all(|byte| byte == b'.')
        || name.contains(is_special)
        || is_potential_number(name, radix)
}

/// The standard reserves these tokens for numbers, though not all of them are one.
fn is_potential_number(name: &str, radix: u32) -> bool {
    let radix = if name.contains('.') {
        10
    } else {
        radix.max(10)
    };
    let is_digit = |byte: &u8| char::from(*byte).is_digit(radix);
    let bytes = name.as_bytes();
    let is_lone_letter = |at: usize| {
        let is_letter = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_alphabetic);
        at > 0 && is_letter(at) && !is_letter(at - 1) && !is_letter(at + 1)
    };
    bytes.iter().any(is_digit)
        && !name.starts_with('/')
        && !name.ends_with(['+', '-'])
        && (bytes.iter().enumerate())
            .all(|(at, byte)| is_digit(byte) || b"+-/.^_".contains(byte) || is_lone_letter(at))
}
