//! Machine floats: conversion, their parts and digits, and the elementary functions on doubles.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use transcas_script::{Engine, Outcome, Unwind, Value, number};

use super::is_float;
use crate::lisp::arguments::{condition, type_error};
use crate::lisp::inline::{define_predicate, define_unary};
use crate::lisp::standard_symbol;

/// Defines functions of doubles, each with the Lisp function that it reports errors for.
macro_rules! define_elementary {
    ($engine:expr, $($name:literal $operation:literal $method:ident $(($other:literal))?,)*) => {$(
        $engine.define_native($name, 1 $(+ $other)?, 1 $(+ $other)?, |engine, arguments| {
            let first = double(engine, &arguments[0])?;
            let result = first.$method($(double(engine, &arguments[$other])?)?);
            finite(engine, result, $operation, arguments)
        });
    )*};
}

pub(super) fn install(engine: &mut Engine) {
    define_predicate!(engine, "Float'IsSingle", |value| matches!(
        value,
        Value::Single(_)
    ));
    define_unary!(
        engine,
        "rational",
        |value| {
            let (above, below) = number::to_rational(value)?.into_parts();
            number::ratio(above, below.into())
        },
        "REAL"
    );
    engine.define_native("float", 1, 2, float);
    engine.define_native("integerDecodeFloat", 1, 1, decode);
    engine.define_native("Float'Digits", 1, 1, digits);
    define_elementary!(engine,
        "Float'Sqrt" "SQRT" sqrt, "Float'Exp" "EXP" exp, "Float'Log" "LOG" ln,
        "Float'Sin" "SIN" sin, "Float'Cos" "COS" cos, "Float'Tan" "TAN" tan,
        "Float'Asin" "ASIN" asin, "Float'Acos" "ACOS" acos, "Float'Atan" "ATAN" atan,
        "Float'Sinh" "SINH" sinh, "Float'Cosh" "COSH" cosh, "Float'Tanh" "TANH" tanh,
        "Float'Asinh" "ASINH" asinh, "Float'Acosh" "ACOSH" acosh, "Float'Atanh" "ATANH" atanh,
        "Float'Atan2" "ATAN" atan2(1), "Float'Hypot" "ABS" hypot(1), "Float'Power" "EXPT" powf(1),
    );
}

fn double(engine: &mut Engine, value: &Value) -> Outcome<f64> {
    number::to_double(value).ok_or_else(|| type_error(engine, value, "REAL"))
}

fn finite(engine: &mut Engine, result: f64, operation: &str, operands: &[Value]) -> Outcome {
    if result.is_finite() {
        return Ok(result.into());
    }
    // An infinity from zero or one, as in `(log 0)` and `(atanh 1)`, is a pole.
    let is_pole = [0.0, 1.0].contains(&double(engine, &operands[0])?.abs());
    let kind = match result.is_nan() {
        true => "FLOATING-POINT-INVALID-OPERATION",
        false if is_pole => "DIVISION-BY-ZERO",
        false => "FLOATING-POINT-OVERFLOW",
    };
    Err(arithmetic_error(engine, kind, operation, operands))
}

fn arithmetic_error(
    engine: &mut Engine,
    kind: &str,
    operation: &str,
    operands: &[Value],
) -> Unwind {
    let operation = standard_symbol(engine, operation);
    let operands = Value::pairs(operands.iter().cloned(), Value::FALSE);
    condition(
        engine,
        kind,
        &[("OPERATION", operation), ("OPERANDS", operands)],
    )
}

fn float(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let real = &arguments[0];
    let converted = match arguments.get(1) {
        None if is_float(real) => return Ok(real.clone()),
        None | Some(Value::Single(_)) => {
            number::to_single(real).map(|it| (it.is_finite(), it.into()))
        }
        Some(Value::Double(_)) => number::to_double(real).map(|it| (it.is_finite(), it.into())),
        Some(other) => return Err(type_error(engine, other, "FLOAT")),
    };
    match converted {
        Some((true, float)) => Ok(float),
        Some(_) => Err(arithmetic_error(
            engine,
            "FLOATING-POINT-OVERFLOW",
            "FLOAT",
            &arguments[..1],
        )),
        None => Err(type_error(engine, real, "REAL")),
    }
}

fn decode(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (bits, fraction_bits, exponent_bits) = match &arguments[0] {
        Value::Single(float) => (u64::from(float.get().to_bits()), 23, 8),
        Value::Double(float) => (float.get().to_bits(), 52, 11),
        other => return Err(type_error(engine, other, "FLOAT")),
    };
    let fraction = (bits & ((1 << fraction_bits) - 1)) as i64;
    let biased = ((bits >> fraction_bits) & ((1 << exponent_bits) - 1)) as i64;
    let significand = fraction + (biased.min(1) << fraction_bits);
    let exponent = biased.max(1) - ((1 << (exponent_bits - 1)) - 1) - fraction_bits;
    let sign = if bits >> (fraction_bits + exponent_bits) == 0 {
        1
    } else {
        -1
    };
    let exponent = if significand == 0 { 0 } else { exponent };
    engine.return_values(
        Value::Int(significand),
        [Value::Int(exponent), Value::Int(sign)],
    )
}

/// The fewest digits that identify a float, and the power of ten that 0.digits is to be scaled by.
fn digits(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let written = match &arguments[0] {
        Value::Single(float) if float.get().is_subnormal() => {
            subnormal_digits(float.get().abs().into(), f32::MANTISSA_DIGITS)
        }
        Value::Double(float) if float.get().is_subnormal() => {
            subnormal_digits(float.get().abs(), f64::MANTISSA_DIGITS)
        }
        Value::Single(float) => format!("{:e}", float.get().abs()),
        Value::Double(float) => format!("{:e}", float.get().abs()),
        other => return Err(type_error(engine, other, "FLOAT")),
    };
    let (digits, exponent) = written.split_once('e').unwrap_or_default();
    let exponent = if digits == "0" {
        0
    } else {
        exponent.parse().unwrap_or(0) + 1
    };
    engine.return_values(Value::text(digits.replace('.', "")), [Value::Int(exponent)])
}

/// SBCL writes a subnormal float with the digits that a float of full precision would need.
fn subnormal_digits(float: f64, precision: u32) -> String {
    let (above, below) = number::to_rational(&float.into())
        .unwrap_or_default()
        .into_parts();
    // Below a power of two, floats are twice as dense.
    let precision = precision as usize + usize::from(above.is_one());
    let is_close = |written: &String, places: usize| {
        let (digits, exponent) = written.split_once("e-")?;
        let scale = UBig::from(10u8).pow(exponent.parse::<usize>().ok()? + places);
        let error = digits.replace('.', "").parse::<IBig>().ok()? * &below - &above * &scale;
        Some(error.unsigned_abs() << precision < scale << (above.bit_len() - 1))
    };
    let attempt =
        |places| Some(format!("{float:.places$e}")).filter(|it| is_close(it, places) == Some(true));
    (0..17)
        .find_map(attempt)
        .unwrap_or_else(|| format!("{float:e}"))
}
