//! The values of names and literals, without their escapes.

use std::rc::Rc;

use super::Dialect;
use super::scanner::joint;

pub(super) fn name(written: &str, dialect: Dialect) -> Rc<str> {
    // FriCAS lets `a_b` keep its underscore.
    let keeps =
        |at: usize, next: char| dialect == Dialect::Fricas && at > 0 && next.is_alphanumeric();
    modern(&unescaped(written, dialect, keeps), dialect).into()
}

/// Gives Axiom's spellings as FriCAS has them.
pub(super) fn modern(name: &str, dialect: Dialect) -> &str {
    match (dialect, name) {
        (Dialect::Axiom, "$") => "%",
        (Dialect::Axiom, "**") => "^",
        (Dialect::Axiom, "^=") => "~=",
        (Dialect::Axiom, "setelt") => "setelt!",
        _ => name,
    }
}

pub(super) fn string(written: &str, dialect: Dialect) -> Rc<str> {
    let keeps = |_, next: char| {
        dialect == Dialect::Fricas && (next.is_alphanumeric() || "%?!'".contains(next))
    };
    unescaped(&written[1..written.len() - 1], dialect, keeps).into()
}

fn unescaped(written: &str, dialect: Dialect, keeps: impl Fn(usize, char) -> bool) -> String {
    let mut value = String::new();
    let mut rest = written;
    while let Some(at) = rest.find('_') {
        value.push_str(&rest[..at]);
        rest = &rest[at..];
        if let Some(length) = joint(rest, dialect) {
            rest = &rest[length..];
        } else if let Some(next) = rest[1..].chars().next() {
            if keeps(written.len() - rest.len(), next) {
                value.push('_');
            }
            value.push(next);
            rest = &rest[1 + next.len_utf8()..];
        }
    }
    value + rest
}

pub(super) fn numeral(written: &str) -> String {
    written.replace(['_', '\n'], "")
}

/// The decimal digits of an integer such as `007` or `16rFF`.
pub(super) fn integer(written: &str) -> Rc<str> {
    let numeral = numeral(written);
    let (radix, digits) = numeral.split_once('r').unwrap_or(("10", &numeral));
    let radix = radix.parse().unwrap_or(10);
    dashu_int::UBig::from_str_radix(digits, radix)
        .map_or(numeral.as_str().into(), |value| value.to_string().into())
}
