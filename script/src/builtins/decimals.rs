//! Arithmetic on decimal numbers, and the numeric mode in which `/` gives them.
//!
//! Results keep as many places as the precision says. Quotients and roots are cut off there, and
//! other results are rounded. A result below 10,000 has an exponent only if an operand had one.

use dashu_base::{Abs, Signed, SquareRoot, UnsignedAbs};
use dashu_int::IBig;

use super::numbers::require_numbers;
use super::{count, with_state};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::number::Scaled;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

const HIGHEST_PRECISION: usize = 1_000_000;
const GUARD_DIGITS: i64 = 20;
/// A number with more digits before its point is written with an exponent.
const MOST_PLAIN_DIGITS: i64 = 4;

struct Precision(i64);

impl Default for Precision {
    fn default() -> Precision {
        Precision(10)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Plain,
    /// An exponent for a number below 0.1.
    SmallWithExponent,
    Exponent,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("+", 2, 2, |engine, arguments| sum(engine, arguments, 1));
    engine.define_library_native("-", 1, 2, |engine, arguments| match arguments {
        [only] => sum(engine, &[Value::Int(0), only.clone()], -1),
        _ => sum(engine, arguments, -1),
    });
    engine.define_library_native("*", 2, 2, product);
    engine.define_library_native("/", 2, 2, |engine, arguments| {
        if engine.numeric_mode {
            quotient(engine, arguments)
        } else {
            Ok(Value::Unbound)
        }
    });
    engine.define_native("MathDivide", 2, 2, |engine, arguments| {
        require_numbers(engine, arguments)?;
        match quotient(engine, arguments)? {
            Value::Unbound => Err(engine.fail("division by zero")),
            quotient => Ok(quotient),
        }
    });
    engine.define_native("MathSqrt", 1, 1, square_root);
    engine.define_native("Builtin'Precision'Get", 0, 0, |engine, _| {
        Ok(precision(engine).into())
    });
    engine.define_native("Builtin'Precision'Set", 1, 1, |engine, arguments| {
        *engine.extension() = new_precision(engine, &arguments[0])?;
        Ok(Value::TRUE)
    });
    engine.define_library_native("InNumericMode", 0, 0, |engine, _| {
        Ok(engine.numeric_mode.into())
    });
    engine.define_form("Numeric'On", in_mode::<true>);
    engine.define_form("Numeric'Off", in_mode::<false>);
    engine.define_form("Numeric'WithPrecision", |engine, scope, call| {
        let [digits, body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            let digits = digits.run(engine)?;
            let precision = new_precision(engine, &digits)?;
            with_state(engine, precision, |engine| body.run(engine))
        }))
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

fn precision(engine: &mut Engine) -> i64 {
    engine.extension::<Precision>().0
}

fn new_precision(engine: &mut Engine, digits: &Value) -> Outcome<Precision> {
    match count(engine, digits)? {
        digits @ 1..=HIGHEST_PRECISION => Ok(Precision(digits as i64)),
        _ => Err(engine.expected(
            &format!("a precision from 1 to {HIGHEST_PRECISION}"),
            digits,
        )),
    }
}

fn operands(arguments: &[Value]) -> Option<(Scaled, Scaled)> {
    Scaled::of(&arguments[0]).zip(Scaled::of(&arguments[1]))
}

fn has_exponent(value: &Value) -> bool {
    matches!(value, Value::Decimal(decimal) if decimal.text().contains(['e', 'E']))
}

fn sum(engine: &mut Engine, arguments: &[Value], sign: i8) -> Outcome {
    let Some((left, right)) = operands(arguments) else {
        return Ok(Value::Unbound);
    };
    let exponent = left.exponent.min(right.exponent);
    let digits = left.digits_at(exponent) + right.digits_at(exponent) * sign;
    let is_negation = left.digits.is_zero();
    let scientific = has_exponent(&arguments[1]) && (is_negation || has_exponent(&arguments[0]));
    let notation = if scientific {
        Notation::Exponent
    } else {
        Notation::Plain
    };
    Ok(rounded(engine, &Scaled { digits, exponent }, notation))
}

fn product(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Some((left, right)) = operands(arguments) else {
        return Ok(Value::Unbound);
    };
    if let Some(one) = arguments
        .iter()
        .position(|factor| factor.as_int() == Some(1))
    {
        return Ok(arguments[1 - one].clone());
    }
    let exact = left.times(&right);
    let scientific = arguments.iter().any(has_exponent);
    Ok(rounded(
        engine,
        &exact,
        if scientific {
            Notation::Exponent
        } else {
            Notation::Plain
        },
    ))
}

pub(super) fn power(engine: &mut Engine, base: &Value, exponent: &IBig) -> Outcome {
    let (Some(scaled), Ok(times @ 1..)) = (Scaled::of(base), i32::try_from(exponent)) else {
        return Ok(Value::Unbound);
    };
    // Each step keeps only the digits that can reach the result.
    let kept = precision(engine) + GUARD_DIGITS;
    let one = Scaled {
        digits: IBig::ONE,
        exponent: 0,
    };
    let exact = (0..=times.ilog2()).rev().fold(one, |power, bit| {
        let square = power.times(&power);
        let power = if times >> bit & 1 == 1 {
            square.times(&scaled)
        } else {
            square
        };
        let exponent = power.exponent.max(power.magnitude() - kept);
        Scaled {
            digits: power.digits_at(exponent),
            exponent,
        }
    });
    Ok(rounded(
        engine,
        &exact,
        if has_exponent(base) {
            Notation::Exponent
        } else {
            Notation::Plain
        },
    ))
}

fn quotient(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Some((left, right)) = operands(arguments).filter(|(_, right)| !right.digits.is_zero())
    else {
        return Ok(Value::Unbound);
    };
    let exponent = (left.magnitude() - right.magnitude()).min(0) - precision(engine) - 1;
    let digits = left.digits_at(exponent + right.exponent) / right.digits;
    Ok(written(
        engine,
        &Scaled { digits, exponent },
        Notation::SmallWithExponent,
        0,
    ))
}

fn square_root(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let radicand = Scaled::of(&arguments[0]).filter(|radicand| !radicand.digits.is_negative());
    let radicand = radicand.ok_or_else(|| engine.expected("a number from 0 up", &arguments[0]))?;
    if let Some(whole) = arguments[0].to_integer().map(UnsignedAbs::unsigned_abs)
        && whole.sqrt().sqr() == whole
    {
        return Ok(IBig::from(whole.sqrt()).into());
    }
    let exponent = radicand.magnitude().min(0) - precision(engine) - 1;
    let digits = radicand
        .digits_at(2 * exponent)
        .unsigned_abs()
        .sqrt()
        .into();
    Ok(written(
        engine,
        &Scaled { digits, exponent },
        Notation::SmallWithExponent,
        0,
    ))
}

fn rounded(engine: &mut Engine, exact: &Scaled, notation: Notation) -> Value {
    written(engine, exact, notation, 5)
}

/// Writes a number to the precision. `bias` is added to the first digit that is dropped.
fn written(engine: &mut Engine, exact: &Scaled, notation: Notation, bias: u8) -> Value {
    let (magnitude, precision) = (exact.magnitude(), precision(engine));
    let is_plain = match notation {
        Notation::Plain => (1 - precision..=MOST_PLAIN_DIGITS).contains(&magnitude),
        Notation::SmallWithExponent => (0..=MOST_PLAIN_DIGITS).contains(&magnitude),
        Notation::Exponent => magnitude == 0,
    };
    let last_place = if is_plain {
        -precision
    } else {
        magnitude - precision
    };
    let kept = (exact.digits_at(last_place - 1).abs() + bias) / 10u8;
    if kept.is_zero() {
        return Value::Int(0);
    }
    let (sign, digits) = (
        if exact.digits.is_negative() { "-" } else { "" },
        kept.to_string(),
    );
    Value::number(&if is_plain {
        let padded = "0".repeat((precision as usize + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = padded.split_at(padded.len() - precision as usize);
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
    } else {
        format!(
            "{sign}0.{}e{}",
            digits.trim_end_matches('0'),
            last_place + digits.len() as i64
        )
    })
}
