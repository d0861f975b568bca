//! Lets a Standard Lisp translation call its functions by their own names.
//!
//! Where Common Lisp has another function of the same name, the engine knows Standard Lisp's as
//! `Sl'print`. A translation says `print`, and `Cl'print` for the other. Loading undoes that.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;
use transcas_script::{Compound, Symbol, Value};

use super::PACKAGE;
use crate::lisp::names::{local_name, name_of_plain};
use crate::lisp::packages::STANDARD_NAMES;
use crate::lisp::string_of;

/// Besides `CAR`, `CDR` and their compositions.
const SHARED: &str = "
    NIL T ATOM CONS EQ FLOATP LIST NOT NULL NUMBERP RPLACA RPLACD STRINGP AND CATCH COND FUNCTION GO
    LAMBDA OR POP PROG PROG1 PROG2 PROGN PUSH QUOTE RETURN SETF SETQ THROW";

/// `for each` takes a list's tail after the body, where `dolist` takes it before.
pub const GROWING_LOOP: &str = "DoGrowingList";

/// The names of the symbols that both languages have in common.
pub(super) fn shared() -> impl Iterator<Item = &'static str> {
    let is_accessor = |name: &&str| {
        let letters = name
            .strip_prefix('C')
            .and_then(|rest| rest.strip_suffix('R'));
        letters.is_some_and(|letters| letters.chars().all(|letter| matches!(letter, 'A' | 'D')))
    };
    SHARED
        .split_whitespace()
        .chain(STANDARD_NAMES.split_whitespace().filter(is_accessor))
}

thread_local! {
    static CONTESTED: LazyCell<FxHashSet<String>> = LazyCell::new(|| {
        let shared: FxHashSet<&str> = shared().collect();
        let all = STANDARD_NAMES.split_whitespace();
        all.filter(|name| !shared.contains(name)).map(local_name).collect()
    });
}

fn is_contested(name: &str) -> bool {
    CONTESTED.with(|contested| contested.contains(name))
}

/// Between an identifier's name and its symbol's.
pub fn inverted(name: &str) -> String {
    let invert = |letter: char| {
        if letter.is_ascii_lowercase() {
            letter.to_ascii_uppercase()
        } else {
            letter.to_ascii_lowercase()
        }
    };
    name.chars().map(invert).collect()
}

/// How a translation writes the function that the engine knows by this name.
pub fn presented_name(name: Symbol) -> Symbol {
    match name.as_str().strip_prefix("Sl'") {
        Some(own) if is_contested(own) => own.into(),
        _ if is_contested(name.as_str()) => Symbol::new(&format!("Cl'{name}")),
        _ => name,
    }
}

/// The name by which the engine knows a function that a translation writes so.
pub fn resolved_name(name: Symbol) -> Symbol {
    match name.as_str().strip_prefix("Cl'") {
        Some(other) if is_contested(other) => other.into(),
        _ if is_contested(name.as_str()) => Symbol::new(&format!("Sl'{name}")),
        _ if name.as_str() == "DoList" => GROWING_LOOP.into(),
        _ => name,
    }
}

/// A statement of a translation, in the engine's names.
pub fn resolve(code: &Value) -> Value {
    let Some((call, head)) = code
        .as_compound()
        .and_then(|call| Some((call, call.name()?)))
    else {
        return code.clone();
    };
    let mut operands: Vec<Value> = call.arguments().collect();
    match (head.as_str(), &mut operands[..]) {
        ("Algebraic", [expression]) => return crate::algebra::in_symbolic_code(expression),
        ("Quote", [datum]) => *datum = resolve_datum(datum),
        ("Sym", [name]) => return symbol_form(&inverted(&string_of(name).unwrap_or_default())),
        ("Fn", [Value::Atom(name)]) => *name = resolved_name(*name),
        ("Macro", [Value::Atom(name), _, body]) => {
            (*name, *body) = (resolved_name(*name), resolve(body))
        }
        _ => operands
            .iter_mut()
            .for_each(|operand| *operand = resolve(operand)),
    }
    call.rebuilt(resolved_name(head).into(), operands)
}

fn resolve_datum(datum: &Value) -> Value {
    match datum {
        Value::Atom(name) if is_contested(name.as_str()) => {
            symbol_form(&name_of_plain(name.as_str()).unwrap_or_default())
        }
        Value::Compound(parts) if is_structure(parts) => parts.rebuilt(
            parts.head().clone(),
            parts.arguments().map(|part| resolve_datum(&part)),
        ),
        _ => resolve(datum),
    }
}

fn is_structure(datum: &Compound) -> bool {
    datum
        .name()
        .is_some_and(|name| matches!(name.as_str(), "List" | "."))
}

fn symbol_form(name: &str) -> Value {
    Value::call("Sym", [Value::text(name), Value::text(PACKAGE)])
}

/// A constant as Common Lisp's runtime writes it, as a Standard Lisp translation does.
pub fn presented_constant(constant: &Value) -> Value {
    match presented_datum(constant) {
        name @ Value::Atom(_) if constant.as_atom().is_none() => Value::call("Quote", [name]),
        other => other,
    }
}

fn presented_datum(datum: &Value) -> Value {
    let Value::Compound(call) = datum else {
        return datum.clone();
    };
    let name = call.arguments().next().as_ref().and_then(string_of);
    match name.filter(|_| call.name() == Some("Sym".into())) {
        Some(name) if name_of_plain(&local_name(&name)).is_some() => {
            Value::atom(&local_name(&name))
        }
        Some(name) => Value::call("Sym", [Value::text(inverted(&name))]),
        None if is_structure(call) || call.name() == Some("Quote".into()) => call.rebuilt(
            call.head().clone(),
            call.arguments().map(|part| presented_datum(&part)),
        ),
        None => call.rebuilt(
            call.head().clone(),
            call.arguments().map(|part| presented_constant(&part)),
        ),
    }
}
