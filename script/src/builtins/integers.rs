//! Division, bits, factorials and bases of integers.
//!
//! The `Math` and `Bit` primitives insist on integers. The library functions decline anything
//! else, which leaves it to rules.

use dashu_base::{BitTest, Gcd, RemEuclid, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::decimals::{base, float, precision};
use super::{count, integer, text};
use crate::engine::Engine;
use crate::number::LARGEST_EXPONENT;
use crate::number::float::{Float, digits_to_bits};
use crate::unwind::Outcome;
use crate::value::Value;

type Binary = fn(&mut Engine, IBig, IBig) -> Outcome;

pub(super) fn install(engine: &mut Engine) {
    macro_rules! both {
        ($primitive:literal, $library:literal, $run:expr) => {
            engine.define_native($primitive, 2, 2, |engine, arguments| {
                primitive(engine, arguments, $run)
            });
            engine.define_library_native($library, 2, 2, |engine, arguments| {
                library(engine, arguments, $run)
            });
        };
    }
    both!("MathDiv", "Div", quotient);
    both!("MathGcd", "Gcd", gcd);
    both!("ShiftLeft", "<<", shift_left);
    both!("ShiftRight", ">>", shift_right);
    macro_rules! bitwise {
        ($name:literal, $operator:tt) => {
            engine.define_native($name, 2, 2, |engine, arguments| {
                primitive(engine, arguments, |_, left, right| {
                    Ok(IBig::from(left.unsigned_abs() $operator right.unsigned_abs()).into())
                })
            });
        };
    }
    bitwise!("BitAnd", &);
    bitwise!("BitOr", |);
    bitwise!("BitXor", ^);
    engine.define_library_native("Mod", 2, 2, |engine, arguments| match *arguments {
        [Value::Int(dividend), Value::Int(modulus @ 1..)] => {
            Ok(dividend.rem_euclid(modulus).into())
        }
        _ => library(engine, arguments, modulo),
    });
    engine.define_native("MathMod", 2, 2, |engine, arguments| {
        primitive(engine, arguments, remainder)
    });
    engine.define_native("MathFac", 1, 1, factorial);
    engine.define_library_native("IntNthRoot", 2, 2, |engine, arguments| {
        library(engine, arguments, |_, radicand, degree| {
            let root = UBig::try_from(radicand)
                .ok()
                .zip(usize::try_from(degree).ok());
            let root = root
                .filter(|(_, degree)| *degree > 0)
                .map(|(radicand, degree)| {
                    // A higher degree gives the same root, at a greater cost.
                    radicand.nth_root(degree.min(radicand.bit_len() + 1))
                });
            Ok(root.map_or(Value::Unbound, |root| IBig::from(root).into()))
        })
    });
    engine.define_native("ToBase", 2, 2, |engine, arguments| {
        let base = base(engine, &arguments[0])?;
        Ok(Value::text(match arguments[1].to_integer() {
            Some(integer) => integer.in_radix(base).to_string(),
            None => float(engine, &arguments[1])?.text_in(base, binary_precision(engine)),
        }))
    });
    engine.define_native("FromBase", 2, 2, |engine, arguments| {
        let (base, digits) = (base(engine, &arguments[0])?, text(engine, &arguments[1])?);
        let number = match IBig::from_str_radix(&digits, base.into()) {
            Ok(integer) => Some(integer.into()),
            Err(_) => Float::parse(&digits, base, binary_precision(engine))
                .filter(|float| float.exponent().unsigned_abs() <= LARGEST_EXPONENT)
                .map(Value::from),
        };
        number.ok_or_else(|| engine.expected(&format!("a number in base {base}"), &arguments[1]))
    });
}

/// As many places as the smallest base needs.
fn binary_precision(engine: &mut Engine) -> usize {
    digits_to_bits(precision(engine), 10)
}

#[inline]
fn primitive(engine: &mut Engine, arguments: &[Value], run: Binary) -> Outcome {
    let (left, right) = (
        integer(engine, &arguments[0])?,
        integer(engine, &arguments[1])?,
    );
    run(engine, left, right)
}

#[inline]
fn library(engine: &mut Engine, arguments: &[Value], run: Binary) -> Outcome {
    let operands = arguments[0].to_integer().zip(arguments[1].to_integer());
    operands.map_or(Ok(Value::Unbound), |(left, right)| run(engine, left, right))
}

fn nonzero(engine: &mut Engine, divisor: IBig) -> Outcome<IBig> {
    if divisor.is_zero() {
        Err(engine.fail("division by zero"))
    } else {
        Ok(divisor)
    }
}

fn quotient(engine: &mut Engine, dividend: IBig, divisor: IBig) -> Outcome {
    Ok((dividend / nonzero(engine, divisor)?).into())
}

fn modulo(engine: &mut Engine, dividend: IBig, modulus: IBig) -> Outcome {
    if modulus.is_negative() {
        return Ok(Value::Unbound);
    }
    Ok(IBig::from(dividend.rem_euclid(nonzero(engine, modulus)?)).into())
}

/// As in Yacas, it has the sign of the quotient.
fn remainder(engine: &mut Engine, dividend: IBig, divisor: IBig) -> Outcome {
    let sign = divisor.signum();
    Ok((dividend % nonzero(engine, divisor)? * sign).into())
}

/// As in Yacas, that of two zeros is 1.
fn gcd(_: &mut Engine, left: IBig, right: IBig) -> Outcome {
    if left.is_zero() && right.is_zero() {
        return Ok(Value::Int(1));
    }
    Ok(IBig::from(left.gcd(right)).into())
}

fn shift_left(engine: &mut Engine, number: IBig, bits: IBig) -> Outcome {
    let bits = count(engine, &bits.into())?;
    engine.reserve(bits / 8)?;
    Ok((number << bits).into())
}

/// Shifts the magnitude, so it rounds towards zero.
fn shift_right(engine: &mut Engine, number: IBig, bits: IBig) -> Outcome {
    let (bits, (sign, magnitude)) = (count(engine, &bits.into())?, number.into_parts());
    Ok(IBig::from_parts(sign, magnitude >> bits).into())
}

fn factorial(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let last = count(engine, &arguments[0])?;
    engine.reserve(last.saturating_mul(last.bit_len()) / 8)?;
    Ok(product(engine, 1, last.max(1))?.into())
}

/// Halving the range keeps the factors of a like size, which is quicker for big integers.
fn product(engine: &mut Engine, first: usize, last: usize) -> Outcome<IBig> {
    engine.step()?;
    if first == last {
        return Ok(first.into());
    }
    let middle = first.midpoint(last);
    Ok(product(engine, first, middle)? * product(engine, middle + 1, last)?)
}
