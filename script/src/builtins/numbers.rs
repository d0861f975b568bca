//! Functions of any kind of number: the arithmetic primitives, powers, signs and rounding.

use dashu_base::{BitTest, Signed, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::decimals;
use super::predicates::is_number;
use crate::engine::Engine;
use crate::number::{self, Operation};
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    macro_rules! primitive {
        ($name:literal, $on_small:ident, $on_integers:path, $on_decimals:path) => {
            engine.define_native($name, 2, 2, |engine, arguments| {
                if let [Value::Int(left), Value::Int(right)] = arguments
                    && let Some(result) = left.$on_small(*right)
                {
                    return Ok(Value::Int(result));
                }
                require_numbers(engine, arguments)?;
                match $on_integers(&arguments[0], &arguments[1]) {
                    Some(result) => Ok(result),
                    None => $on_decimals(engine, arguments),
                }
            });
        };
    }
    primitive!("MathAdd", checked_add, number::add, decimals::sum);
    primitive!(
        "MathSubtract",
        checked_sub,
        number::subtract,
        decimals::difference
    );
    primitive!(
        "MathMultiply",
        checked_mul,
        number::multiply,
        decimals::product
    );
    macro_rules! unary {
        ($primitive:literal, $library:literal, $run:expr) => {
            engine.define_native($primitive, 1, 1, |engine, arguments| {
                require_numbers(engine, arguments)?;
                $run(engine, &arguments[0])
            });
            engine.define_library_native($library, 1, 1, |engine, arguments| {
                $run(engine, &arguments[0])
            });
        };
    }
    unary!("MathFloor", "Floor", floor);
    unary!("MathCeil", "Ceil", ceiling);
    unary!("MathSign", "Sign", |_, value: &Value| {
        let order = value.compare_numbers(&Value::Int(0));
        Ok(order.map_or(Value::Unbound, |order| Value::Int(order as i64)))
    });
    unary!("MathAbs", "Abs", absolute);
    engine.define_native("MathNegate", 1, 1, |engine, arguments| {
        require_numbers(engine, arguments)?;
        negated(engine, &arguments[0])
    });
    engine.define_library_native("^", 2, 2, power);
    engine.define_library_native("Rationalize", 1, 1, |engine, arguments| {
        engine.substitute(&arguments[0], &|_, part| {
            let Value::Decimal(decimal) = part else {
                return Ok(None);
            };
            let exact = number::to_rational(&Value::number(decimal.text()));
            let parts = exact.map(RBig::into_parts);
            Ok(parts.and_then(|(above, below)| number::ratio(above, below.into())))
        })
    });
}

fn require_numbers(engine: &mut Engine, values: &[Value]) -> Outcome<()> {
    let other = values.iter().find(|value| !is_number(value));
    other.map_or(Ok(()), |other| Err(engine.expected("a number", other)))
}

fn floor(engine: &mut Engine, value: &Value) -> Outcome {
    if decimals::is_decimal(value) {
        return Ok(decimals::float(engine, value)?.floor().into());
    }
    Ok(number::to_rational(value).map_or(Value::Unbound, |exact| exact.floor().into()))
}

fn ceiling(engine: &mut Engine, value: &Value) -> Outcome {
    let opposite = negated(engine, value)?;
    let floor = floor(engine, &opposite)?;
    negated(engine, &floor)
}

fn negated(engine: &mut Engine, value: &Value) -> Outcome {
    if decimals::is_decimal(value) {
        return Ok(decimals::float(engine, value)?.negated().into());
    }
    Ok(number::negate(value).unwrap_or_default())
}

fn absolute(engine: &mut Engine, value: &Value) -> Outcome {
    match value.compare_numbers(&Value::Int(0)) {
        Some(order) if order.is_lt() => negated(engine, value),
        Some(_) => Ok(value.clone()),
        None => Ok(Value::Unbound),
    }
}

/// Integer powers of numbers. The rules of `^` take the rest.
fn power(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (base, Some(exponent)) = (&arguments[0], arguments[1].to_integer()) else {
        return Ok(Value::Unbound);
    };
    if matches!(base, Value::Decimal(_)) {
        return decimals::power(engine, base, &exponent);
    }
    let Some((mut above, mut below)) = number::fraction(base) else {
        return Ok(Value::Unbound);
    };
    if above.is_zero() && exponent <= IBig::ZERO {
        return Ok(Value::Unbound);
    }
    if exponent.is_negative() {
        std::mem::swap(&mut above, &mut below);
    }
    let (above, below) = (
        raise(engine, &above, &exponent)?,
        raise(engine, &below, &exponent)?,
    );
    if below.is_one() {
        return Ok(above.into());
    }
    engine.operate(Operation::Divide, &mut [above.into(), below.into()])
}

/// Raises to the magnitude of `exponent`, unless the result could not fit in memory.
fn raise(engine: &mut Engine, base: &IBig, exponent: &IBig) -> Outcome<IBig> {
    let bits = base.unsigned_abs().bit_len();
    if bits <= 1 && !exponent.is_zero() {
        return Ok(base.pow(if exponent.bit(0) { 1 } else { 2 }));
    }
    let exponent = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
    engine.reserve(exponent.saturating_mul(bits) / 8)?;
    Ok(base.pow(exponent))
}
