//! Arithmetic on decimal numbers, their precision, and the numeric mode in which `/` gives them.

use dashu_int::IBig;

use super::{count, with_state};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::number::float::{Float, bits_to_digits, digits_to_bits};
use crate::number::{self, LARGEST_EXPONENT};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

const HIGHEST_PRECISION: usize = 1_000_000;

/// In decimal digits.
struct Precision(usize);

impl Default for Precision {
    fn default() -> Precision {
        Precision(10)
    }
}

pub(super) fn install(engine: &mut Engine) {
    install_operators(engine);
    install_precision(engine);
    engine.define_native("MathDivide", 2, 2, |engine, arguments| {
        let (dividend, divisor) = (float(engine, &arguments[0])?, float(engine, &arguments[1])?);
        let precision = precision(engine);
        let quotient = match arguments.iter().any(is_decimal) {
            true => dividend.over(divisor, precision),
            false => (dividend.with_fraction()).over(divisor.with_fraction(), precision),
        };
        let quotient = quotient.ok_or_else(|| engine.fail("division by zero"))?;
        finished(engine, quotient)
    });
    engine.define_library_native("MathSqrt", 1, 1, square_root);
    engine.define_native("FastLog", 1, 1, |engine, arguments| {
        fast(engine, arguments, |x| x[0].ln())
    });
    engine.define_native("FastArcSin", 1, 1, |engine, arguments| {
        fast(engine, arguments, |x| x[0].asin())
    });
    engine.define_native("FastPower", 2, 2, |engine, arguments| {
        fast(engine, arguments, |x| x[0].powf(x[1]))
    });
    engine.define_native("MathDebugInfo", 1, 1, |engine, arguments| {
        let number = float(engine, &arguments[0])?;
        let (exact, bits) = (number.to_rational(), number.bits());
        let written = engine.write(&format!("Number: {exact}, with {bits} exact bits\n"));
        written.map(|()| Value::TRUE)
    });
}

fn install_operators(engine: &mut Engine) {
    macro_rules! operator {
        ($name:literal, $least:literal, $run:expr) => {
            engine.define_library_native($name, $least, 2, |engine, arguments| {
                let precision = precision(engine);
                match arguments.iter().all(|x| x.to_float(precision).is_some()) {
                    true => $run(engine, arguments),
                    false => Ok(Value::Unbound),
                }
            });
        };
    }
    operator!("+", 2, sum);
    operator!("*", 2, product);
    operator!("-", 1, |engine, arguments: &[Value]| match arguments {
        [only] => difference(engine, &[Value::Int(0), only.clone()]),
        _ => difference(engine, arguments),
    });
    operator!("/", 2, |engine: &mut Engine, arguments: &[Value]| {
        match engine.numeric_mode && !arguments[1].equals(&Value::Int(0)) {
            true => engine.call("MathDivide", arguments),
            false => Ok(Value::Unbound),
        }
    });
    engine.define_library_native("InNumericMode", 0, 0, |engine, _| {
        Ok(engine.numeric_mode.into())
    });
    engine.define_form("Numeric'On", in_mode::<true>);
    engine.define_form("Numeric'Off", in_mode::<false>);
}

fn install_precision(engine: &mut Engine) {
    engine.define_native("Builtin'Precision'Get", 0, 0, |engine, _| {
        Ok(precision(engine).into())
    });
    engine.define_native("Builtin'Precision'Set", 1, 1, |engine, arguments| {
        *engine.extension() = new_precision(engine, &arguments[0])?;
        Ok(Value::TRUE)
    });
    engine.define_form("Numeric'WithPrecision", |engine, scope, call| {
        let [digits, body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            let digits = digits.run(engine)?;
            let precision = new_precision(engine, &digits)?;
            with_state(engine, precision, |engine| body.run(engine))
        }))
    });
    engine.define_native("MathBitCount", 1, 1, |engine, arguments| {
        Ok(float(engine, &arguments[0])?.bit_count().into())
    });
    engine.define_native("MathGetExactBits", 1, 1, |engine, arguments| {
        let number = float(engine, &arguments[0])?;
        Ok(match is_decimal(&arguments[0]) {
            true => number.bits().into(),
            false => number.bit_count().into(),
        })
    });
    engine.define_native("MathSetExactBits", 2, 2, |engine, arguments| {
        let (number, bits) = (float(engine, &arguments[0])?, float(engine, &arguments[1])?);
        if !is_decimal(&arguments[0]) {
            return Ok(arguments[0].clone());
        }
        let bits = usize::try_from(bits.floor().max(IBig::ZERO)).ok();
        let bits = bits.filter(|bits| *bits <= digits_to_bits(HIGHEST_PRECISION, 10));
        let bits = bits.ok_or_else(|| engine.expected("fewer bits", &arguments[1]))?;
        let number = number.with_bits(bits);
        Ok(number.to_whole().map_or_else(|| number.into(), Value::from))
    });
    engine.define_native("MathIsSmall", 1, 1, |engine, arguments| {
        let number = float(engine, &arguments[0])?;
        Ok(Value::from(match is_decimal(&arguments[0]) {
            true => number.is_small(),
            false => number.bit_count() <= 32,
        }))
    });
    engine.define_native("BitsToDigits", 2, 2, |engine, arguments| {
        let (bits, base) = (count(engine, &arguments[0])?, base(engine, &arguments[1])?);
        Ok(bits_to_digits(bits, base).into())
    });
    engine.define_native("DigitsToBits", 2, 2, |engine, arguments| {
        let (digits, base) = (count(engine, &arguments[0])?, base(engine, &arguments[1])?);
        Ok(digits_to_bits(digits, base).into())
    });
}

fn in_mode<const NUMERIC: bool>(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
) -> Result<Code, &'static str> {
    let [body] = scope.exact_operands(engine, call)?;
    Ok(Code::new(move |engine| {
        let outer = std::mem::replace(&mut engine.numeric_mode, NUMERIC);
        let outcome = body.run(engine);
        engine.numeric_mode = outer;
        outcome
    }))
}

pub(super) fn precision(engine: &mut Engine) -> usize {
    engine.extension::<Precision>().0
}

fn new_precision(engine: &mut Engine, digits: &Value) -> Outcome<Precision> {
    match count(engine, digits)? {
        digits @ 1..=HIGHEST_PRECISION => Ok(Precision(digits)),
        _ => Err(engine.expected(
            &format!("a precision from 1 to {HIGHEST_PRECISION}"),
            digits,
        )),
    }
}

pub(super) fn base(engine: &mut Engine, value: &Value) -> Outcome<u8> {
    match value {
        Value::Int(base @ 2..=36) => Ok(*base as u8),
        _ => Err(engine.expected("a base from 2 to 36", value)),
    }
}

pub(super) fn is_decimal(value: &Value) -> bool {
    matches!(value, Value::Decimal(_))
}

pub(super) fn float(engine: &mut Engine, value: &Value) -> Outcome<Float> {
    let float = value.to_float(precision(engine));
    float.ok_or_else(|| engine.expected("a number", value))
}

fn finished(engine: &mut Engine, result: Float) -> Outcome {
    if result.exponent().unsigned_abs() > 2 * LARGEST_EXPONENT {
        return Err(engine.fail("the exponent of a result is out of range"));
    }
    Ok(result.into())
}

fn combined(
    engine: &mut Engine,
    operands: &[Value],
    combine: fn(Float, Float, usize) -> Float,
) -> Outcome {
    let (left, right) = (float(engine, &operands[0])?, float(engine, &operands[1])?);
    let result = combine(left, right, precision(engine));
    finished(engine, result)
}

pub(super) fn sum(engine: &mut Engine, operands: &[Value]) -> Outcome {
    combined(engine, operands, Float::plus)
}

pub(super) fn difference(engine: &mut Engine, operands: &[Value]) -> Outcome {
    combined(engine, operands, |left, right, precision| {
        left.plus(right.negated(), precision)
    })
}

pub(super) fn product(engine: &mut Engine, operands: &[Value]) -> Outcome {
    combined(engine, operands, Float::times)
}

/// A decimal to a positive whole power.
pub(super) fn power(engine: &mut Engine, base: &Value, exponent: &IBig) -> Outcome {
    let Ok(mut times @ 1..) = i64::try_from(exponent) else {
        return Ok(Value::Unbound);
    };
    let (mut result, mut square) = (Value::Int(1), base.clone());
    loop {
        if times % 2 == 1 {
            result = product(engine, &[result, square.clone()])?;
        }
        times /= 2;
        if times == 0 {
            return Ok(result);
        }
        square = product(engine, &[square.clone(), square])?;
    }
}

fn square_root(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let radicand = float(engine, &arguments[0])?;
    if radicand.sign().is_lt() {
        return Err(engine.expected("a number from 0 up", &arguments[0]));
    }
    let root = radicand.square_root(precision(engine));
    let exact = root.to_rational();
    Ok(match exact.is_int() && !is_decimal(&arguments[0]) {
        true => exact.floor().into(),
        false => root.into(),
    })
}

/// Computes in the machine's double precision.
fn fast(engine: &mut Engine, arguments: &[Value], compute: fn(&[f64]) -> f64) -> Outcome {
    let mut doubles = Vec::new();
    for argument in arguments {
        doubles.extend(number::to_double(&float(engine, argument)?.into()));
    }
    let result = Float::from_double(compute(&doubles), precision(engine));
    result
        .map(Value::from)
        .ok_or_else(|| engine.fail("the result is not a finite number"))
}
