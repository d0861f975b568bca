//! Tests of what kind a value is, and the order of atoms.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use dashu_base::BitTest;

use crate::engine::Engine;
use crate::number;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    macro_rules! predicates {
        ($define:ident: $($name:literal => $test:expr,)*) => {$(
            engine.$define($name, 1, 1, |_, arguments| {
                let test: fn(&Value) -> bool = $test;
                Ok(test(&arguments[0]).into())
            });
        )*};
    }
    predicates! { define_native:
        "IsInteger" => is_integer,
        "IsNumber" => is_number,
        "IsString" => |value| matches!(value, Value::Text(_)),
        "IsFunction" => |value| value.as_compound().is_some(),
        "IsList" => |value| value.as_list().is_some(),
        "IsAtom" => is_atom,
        "IsGeneric" => |value| generic_type(value).is_some(),
    }
    predicates! { define_library_native:
        "IsRational" => |value| number::fraction(value).is_some(),
        "IsRationalOrNumber" => |value| is_number(value) || number::fraction(value).is_some(),
        "IsEven" => |value| value.to_integer().is_some_and(|integer| !integer.bit(0)),
        "IsOdd" => |value| value.to_integer().is_some_and(|integer| integer.bit(0)),
        "IsZero" => |value| sign(value) == Some(Equal),
        "IsNotZero" => |value| sign(value).is_some_and(Ordering::is_ne),
        "IsPositiveNumber" => |value| sign(value) == Some(Greater),
        "IsNegativeNumber" => |value| sign(value) == Some(Less),
        "IsNonNegativeNumber" => |value| sign(value).is_some_and(Ordering::is_ge),
        "IsPositiveInteger" => |value| is_integer(value) && sign(value) == Some(Greater),
        "IsNegativeInteger" => |value| is_integer(value) && sign(value) == Some(Less),
        "IsNonNegativeInteger" => |value| is_integer(value) && sign(value) != Some(Less),
        "IsNonZeroInteger" => |value| is_integer(value) && sign(value) != Some(Equal),
    }
    engine.define_native("Type", 1, 1, |_, arguments| {
        let head = arguments[0].as_compound().and_then(|call| call.name());
        Ok(Value::text(head.map_or("", |head| head.as_str())))
    });
    engine.define_native("GenericTypeName", 1, 1, |engine, arguments| {
        let name = generic_type(&arguments[0]).map(Value::text);
        name.ok_or_else(|| engine.expected("a generic object", &arguments[0]))
    });
    engine.define_native("LessThan", 2, 2, |engine, arguments| {
        Ok(order(engine, &arguments[0], &arguments[1])?.is_lt().into())
    });
    engine.define_native("GreaterThan", 2, 2, |engine, arguments| {
        Ok(order(engine, &arguments[0], &arguments[1])?.is_gt().into())
    });
}

fn is_integer(value: &Value) -> bool {
    matches!(value, Value::Int(_) | Value::Big(_))
}

/// A ratio is an expression, not a number.
pub(super) fn is_number(value: &Value) -> bool {
    is_integer(value) || matches!(value, Value::Decimal(_))
}

fn is_atom(value: &Value) -> bool {
    is_number(value) || matches!(value, Value::Atom(_) | Value::Text(_))
}

fn sign(value: &Value) -> Option<Ordering> {
    match value {
        Value::Int(small) => Some(small.cmp(&0)),
        _ => value
            .compare_numbers(&Value::Int(0))
            .filter(|_| is_number(value)),
    }
}

fn generic_type(value: &Value) -> Option<&'static str> {
    match value {
        Value::Array(_) => Some("Array"),
        Value::Pair(_) => Some("Pair"),
        Value::Record(_) => Some("Record"),
        Value::Closure(_) => Some("Closure"),
        Value::Native(object) => Some(object.type_name()),
        _ => None,
    }
}

/// Numbers come first, by size; other atoms follow in the order of their text, quotes included.
fn order(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<Ordering> {
    if let (Value::Int(left), Value::Int(right)) = (left, right) {
        return Ok(left.cmp(right));
    }
    if let Some(other) = [left, right].into_iter().find(|value| !is_atom(value)) {
        return Err(engine.expected("a number, a name or a string", other));
    }
    let key = |value| (!is_number(value), engine.show(value));
    let numeric = left.compare_numbers(right);
    Ok(numeric.unwrap_or_else(|| key(left).cmp(&key(right))))
}
