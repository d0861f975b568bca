//! Native twins of Standard Lisp's hottest functions. One that gives `Value::Unbound` leaves the
//! call to the script rule of the same name.

use transcas_script::{Engine, Outcome, Value};

use super::data::{atom_text, identifier};
use super::inverted;
use crate::lisp::equality::{equal as leaves_equal, is_eql};
use crate::lisp::symbols::{is_symbol, property};
use crate::lisp::{keyword, symbol_name};

/// Defines functions that need no engine. Each gives `None` to decline.
macro_rules! define_plain {
    ($engine:expr, $($name:literal $operands:pat => $result:expr,)*) => {$(
        $engine.define_library_native($name, 0, usize::MAX, |_, arguments| {
            let $operands = arguments else { return Ok(Value::Unbound) };
            Ok(Option::map($result, Value::from).unwrap_or_default())
        });
    )*};
}

pub(super) fn install(engine: &mut Engine) {
    define_plain!(engine,
        "pairp" [u] => Some(matches!(u, Value::Pair(_))),
        "idp" [u] => Some(is_symbol(u)),
        "fixp" [u] => Some(matches!(u, Value::Int(_) | Value::Big(_))),
        "eqn" [u, v] => Some(is_eql(u, v)),
        "eqcar" [u, v] => Some(matches!(u, Value::Pair(pair) if pair.car().is(v))),
        "onep" [Value::Int(u)] => Some(*u == 1),
        "Sl'zerop" [Value::Int(u)] => Some(*u == 0),
        "Sl'minusp" [Value::Int(u)] => Some(*u < 0),
        "quotient" [Value::Int(u), Value::Int(v)] => u.checked_div(*v).map(Value::Int),
        "remainder" [Value::Int(u), Value::Int(v)] => u.checked_rem(*v).map(Value::Int),
        "id2string" [u] => atom_text(u, false).map(Value::text),
        "orderp" [u, v] => symbol_name(u).zip(symbol_name(v))
            .map(|(u, v)| inverted(&u) <= inverted(&v)),
    );
    install_lists(engine);
    install_identifiers(engine);
}

fn install_lists(engine: &mut Engine) {
    engine.define_library_native("Sl'equal", 2, 2, |engine, both| {
        equal(engine, &both[0], &both[1]).map(Value::from)
    });
    engine.define_library_native("memq", 2, 2, |engine, both| {
        tail_where(engine, &both[1], |_, item| Ok(item.is(&both[0])))
    });
    engine.define_library_native("Sl'member", 2, 2, |engine, both| {
        tail_where(engine, &both[1], |engine, item| {
            equal(engine, &both[0], item)
        })
    });
    engine.define_library_native("atsoc", 2, 2, |engine, both| {
        entry_where(engine, &both[1], |_, key| Ok(key.is(&both[0])))
    });
    engine.define_library_native("Sl'assoc", 2, 2, |engine, both| {
        entry_where(engine, &both[1], |engine, key| equal(engine, &both[0], key))
    });
    engine.define_library_native("Sl'length", 1, 1, |engine, list| {
        let mut count = 0;
        tail_where(engine, &list[0], |_, _| {
            count += 1;
            Ok(false)
        })?;
        Ok(Value::Int(count))
    });
    engine.define_library_native("Sl'reverse", 1, 1, |engine, list| {
        let mut reversed = Value::FALSE;
        tail_where(engine, &list[0], |_, item| {
            reversed = Value::cons(item.clone(), std::mem::take(&mut reversed));
            Ok(false)
        })?;
        Ok(reversed)
    });
}

/// The key under which an identifier's flags are one property.
#[derive(Default)]
struct FlagsKey(Value);

fn install_identifiers(engine: &mut Engine) {
    engine.extension::<FlagsKey>().0 = keyword(engine, "FLAGS");
    engine.define_library_native("Sl'get", 2, 2, |engine, both| {
        Ok(property(engine, &both[0], &both[1]))
    });
    engine.define_library_native("flagp", 2, 2, |engine, both| {
        let key = engine.extension::<FlagsKey>().0.clone();
        let flags = property(engine, &both[0], &key);
        let tail = tail_where(engine, &flags, |_, flag| Ok(flag.is(&both[1])))?;
        Ok((!tail.is_false()).into())
    });
    engine.define_library_native("Sl'intern", 1, 1, |engine, name| {
        let name = atom_text(&name[0], false);
        Ok(name.map_or(Value::Unbound, |name| identifier(engine, &name)))
    });
}

fn equal(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<bool> {
    let (Value::Pair(one), Value::Pair(other)) = (left, right) else {
        return match (left, right) {
            (Value::Array(_), Value::Array(_)) => {
                let both = [left.clone(), right.clone()];
                Ok(left.is(right) || engine.call("Sl'VectorsEqual", &both)?.is_true())
            }
            _ => leaves_equal(engine, left, right),
        };
    };
    let (mut one, mut other) = (one.clone(), other.clone());
    loop {
        engine.step()?;
        if std::rc::Rc::ptr_eq(&one, &other) {
            return Ok(true);
        }
        if !equal(engine, &one.car(), &other.car())? {
            return Ok(false);
        }
        match (one.cdr(), other.cdr()) {
            (Value::Pair(left), Value::Pair(right)) => (one, other) = (left, right),
            (left, right) => return equal(engine, &left, &right),
        }
    }
}

/// The first tail whose item passes the test, or nil. Any atom ends a list.
#[inline]
fn tail_where(
    engine: &mut Engine,
    list: &Value,
    mut test: impl FnMut(&mut Engine, &Value) -> Outcome<bool>,
) -> Outcome {
    let mut rest = list.clone();
    while let Value::Pair(pair) = &rest {
        engine.step()?;
        if test(engine, &pair.car())? {
            return Ok(rest);
        }
        rest = pair.cdr();
    }
    Ok(Value::FALSE)
}

#[inline]
fn entry_where(
    engine: &mut Engine,
    entries: &Value,
    mut test: impl FnMut(&mut Engine, &Value) -> Outcome<bool>,
) -> Outcome {
    let tail = tail_where(engine, entries, |engine, entry| match entry {
        Value::Pair(entry) => test(engine, &entry.car()),
        _ => Ok(false),
    })?;
    Ok(match tail {
        Value::Pair(tail) => tail.car(),
        none => none,
    })
}
