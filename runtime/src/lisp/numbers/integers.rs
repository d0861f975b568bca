//! Integers and ratios: parts, divisors, powers, digits, and bits in two's complement.

use dashu_base::{BitTest, Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use transcas_script::{Engine, Outcome, Value, number};

use super::MANY;
use crate::lisp::arguments::{index, integer, radix, type_error};
use crate::lisp::inline::{define_quick, define_unary};

pub(super) fn install(engine: &mut Engine) {
    define_unary!(
        engine,
        "oddp",
        |value| Some(is_odd(value)?.into()),
        "INTEGER"
    );
    define_unary!(
        engine,
        "evenp",
        |value| Some((!is_odd(value)?).into()),
        "INTEGER"
    );
    define_unary!(
        engine,
        "numerator",
        |value| Some(number::fraction(value)?.0.into()),
        "RATIONAL"
    );
    define_unary!(
        engine,
        "denominator",
        |value| Some(number::fraction(value)?.1.into()),
        "RATIONAL"
    );
    define_unary!(
        engine,
        "isqrt",
        |value| { Some(IBig::from(UBig::try_from(value.to_integer()?).ok()?.sqrt()).into()) },
        "UNSIGNED-BYTE"
    );
    engine.define_native("gcd", 0, MANY, |engine, all| {
        fold(engine, all, 0, small_gcd, big_gcd)
    });
    engine.define_native("Integer'Power", 2, 2, power);
    engine.define_native("Integer'Text", 2, 2, |engine, arguments| {
        let (number, radix) = (
            integer(engine, &arguments[0])?,
            radix(engine, &arguments[1])?,
        );
        Ok(Value::text(format!("{:#}", number.in_radix(radix as _))))
    });
    install_bits(engine);
}

fn install_bits(engine: &mut Engine) {
    define_unary!(
        engine,
        "lognot",
        |value| Some((!value.to_integer()?).into()),
        "INTEGER"
    );
    define_unary!(
        engine,
        "integerLength",
        |value| Some(differing_bits(value)?.bit_len().into()),
        "INTEGER"
    );
    define_unary!(
        engine,
        "logcount",
        |value| Some(differing_bits(value)?.count_ones().into()),
        "INTEGER"
    );
    engine.define_native("logand", 0, MANY, |engine, all| {
        fold(engine, all, -1, |a, b| Some(a & b), |a, b| a & b)
    });
    engine.define_native("logior", 0, MANY, |engine, all| {
        fold(engine, all, 0, |a, b| Some(a | b), |a, b| a | b)
    });
    engine.define_native("logxor", 0, MANY, |engine, all| {
        fold(engine, all, 0, |a, b| Some(a ^ b), |a, b| a ^ b)
    });
    define_quick!(engine, "logand", binary, |a, b| Some(
        (a.as_int()? & b.as_int()?).into()
    ));
    define_quick!(engine, "logior", binary, |a, b| Some(
        (a.as_int()? | b.as_int()?).into()
    ));
    define_quick!(engine, "logxor", binary, |a, b| Some(
        (a.as_int()? ^ b.as_int()?).into()
    ));
    engine.define_native("ash", 2, 2, shift);
}

#[inline]
pub(super) fn is_odd(value: &Value) -> Option<bool> {
    match value {
        Value::Int(small) => Some(small & 1 == 1),
        Value::Big(big) => Some(big.bit(0)),
        _ => None,
    }
}

/// The bits of an integer that differ from its sign.
fn differing_bits(value: &Value) -> Option<UBig> {
    let integer = value.to_integer()?;
    UBig::try_from(if integer < IBig::ZERO {
        !integer
    } else {
        integer
    })
    .ok()
}

#[inline]
fn fold(
    engine: &mut Engine,
    operands: &[Value],
    identity: i64,
    on_small: fn(i64, i64) -> Option<i64>,
    on_big: fn(IBig, IBig) -> IBig,
) -> Outcome {
    operands
        .iter()
        .try_fold(Value::Int(identity), |total, next| {
            match total
                .as_int()
                .zip(next.as_int())
                .and_then(|(a, b)| on_small(a, b))
            {
                Some(small) => Ok(Value::Int(small)),
                None => Ok(on_big(integer(engine, &total)?, integer(engine, next)?).into()),
            }
        })
}

fn small_gcd(left: i64, right: i64) -> Option<i64> {
    match (left.unsigned_abs(), right.unsigned_abs()) {
        (0, 0) => Some(0),
        (left, right) => left.gcd(right).try_into().ok(),
    }
}

/// At least one of the operands is not zero.
fn big_gcd(left: IBig, right: IBig) -> IBig {
    left.gcd(right).into()
}

fn shift(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    match arguments {
        [Value::Int(small), Value::Int(count @ ..=0)] => {
            return Ok(Value::Int(small >> count.unsigned_abs().min(63)));
        }
        [Value::Int(small), Value::Int(count @ 1..63)] if small << count >> count == *small => {
            return Ok(Value::Int(small << count));
        }
        _ => {}
    }
    let (number, count) = (
        integer(engine, &arguments[0])?,
        integer(engine, &arguments[1])?,
    );
    let distance = usize::try_from((&count).unsigned_abs()).unwrap_or(usize::MAX);
    if count < IBig::ZERO || number.is_zero() {
        let distance = distance.min(number.bit_len() + 1);
        return Ok((number >> distance).into());
    }
    engine.reserve(distance / 8)?;
    Ok((number << distance).into())
}

/// An integer to a power that is not negative.
fn power(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let base = integer(engine, &arguments[0])?;
    let exponent = match (&arguments[0], &arguments[1]) {
        (Value::Int(-1..=1), big @ Value::Big(_)) => 2 + usize::from(is_odd(big) == Some(true)),
        (_, big @ Value::Big(_)) => return Err(type_error(engine, big, "FIXNUM")),
        (_, exponent) => index(engine, exponent)?,
    };
    let bits = (&base).unsigned_abs().bit_len().saturating_sub(1);
    engine.reserve(bits.saturating_mul(exponent) / 8)?;
    Ok(base.pow(exponent).into())
}
