//! Powers and roots.
//!
//! A power that is not whole is split until equal powers have equal kernels: `e ^ (2 * x + y)` is
//! the square of `e ^ x` times `e ^ y`, and `sqrt(12)` is twice `sqrt(3)`.

use dashu_base::{BitTest, DivRemEuclid, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use transcas_script::{Engine, Outcome, Value};

use super::expression::{is_named, parts};
use super::fraction::Fraction;
use super::item::Item;
use super::polynomial::{Kernel, Polynomial};
use super::simplify::{self, applied, product, quotient};
use super::switches::Switch;
use super::{Operator, factoring, library};

/// A radicand is searched for prime factors up to this one.
const LARGEST_DIVISOR: u32 = 10_000;

pub(super) fn operator(name: &str) -> Option<Operator> {
    Some(Operator::Simplified(match name {
        "sqrt" => |engine, operands| {
            let [only] = operands else { return Ok(None) };
            only.map(&mut |it| power(engine, it, &Fraction::ratio(1, 2)))
                .map(Some)
        },
        "exp" => |engine, operands| {
            let [only] = operands else { return Ok(None) };
            let base = Fraction::kernel(Value::atom("e"));
            only.map(&mut |it| power(engine, &base, it)).map(Some)
        },
        _ => return None,
    }))
}

pub(super) fn power(
    engine: &mut Engine,
    base: &Fraction,
    exponent: &Fraction,
) -> Outcome<Fraction> {
    if let Some(whole) = exponent.to_integer() {
        return whole_power(engine, base, &whole);
    }
    if *base == Fraction::integer(1) || base.is_zero() && !exponent.above().is_negative() {
        return Ok(base.clone());
    }
    if Switch::Rounded.is_on(engine) {
        let whole = Value::call("^", [base.to_value(), exponent.to_value()]);
        if let Some(number) = library::rounded(engine, &whole)? {
            return Ok(number);
        }
    }
    let mut result = Fraction::integer(1);
    for term in exponent.terms() {
        let factor = match term.to_ratio() {
            Some((above, below)) => {
                let (whole, rest) = above.div_rem_euclid(&below);
                let root = root(engine, base, &below, Sign::Kept)?;
                &whole_power(engine, base, &whole)? * &whole_power(engine, &root, &rest.into())?
            }
            None => symbolic_power(engine, base, &term)?,
        };
        result = product(engine, &result, &factor)?;
    }
    Ok(result)
}

pub(super) fn whole_power(
    engine: &mut Engine,
    base: &Fraction,
    exponent: &IBig,
) -> Outcome<Fraction> {
    if exponent.is_zero() && base.is_zero() {
        return Err(engine.fail("0**0 formed"));
    }
    let times = exponent.unsigned_abs();
    if let Some((above, below)) = base.to_ratio() {
        let bits = above
            .unsigned_abs()
            .max(below.unsigned_abs())
            .ilog(&2u8.into());
        engine.reserve(usize::try_from(&times * bits / 8u8).unwrap_or(usize::MAX))?;
    } else if times.bit_len() > 31 {
        return Err(engine.fail("this exponent is too large"));
    }
    let mut result = Fraction::integer(1);
    for bit in (0..times.bit_len()).rev() {
        engine.step()?;
        result = product(engine, &result, &result)?;
        if times.bit(bit) {
            result = product(engine, &result, base)?;
        }
    }
    match exponent.is_negative() {
        true => quotient(engine, &Fraction::integer(1), &result),
        false => Ok(result),
    }
}

/// The exponent is one term that is not a number.
fn symbolic_power(engine: &mut Engine, base: &Fraction, exponent: &Fraction) -> Outcome<Fraction> {
    let times = exponent.above().terms().next().map(|(_, it)| it.clone());
    let times = times.unwrap_or(IBig::ONE);
    let unit = exponent * &Fraction::ratio(1, times.clone());
    let kernel = |engine: &mut Engine, base: &Value| {
        let (head, operands) = parts(base);
        if let ("^", [inner, own]) = (head, &operands[..]) {
            let (inner, own) = (
                simplify::scalar(engine, inner)?,
                simplify::scalar(engine, own)?,
            );
            return power(engine, &inner, &(&own * &unit));
        }
        simplify::kernel(engine, Value::call("^", [base.clone(), unit.to_value()]))?.scalar(engine)
    };
    let mut result = Fraction::integer(1);
    for (part, sign) in [(base.above(), 1), (base.below(), -1)] {
        let factors = match part.to_integer().and_then(|it| UBig::try_from(it).ok()) {
            Some(whole) => Vec::from_iter(
                small_factors(whole)
                    .into_iter()
                    .map(|(it, count)| (it.into(), count)),
            ),
            None => vec![(part.to_value(), 1)],
        };
        for (factor, count) in factors {
            let raised = kernel(engine, &factor)?;
            result = &result * &whole_power(engine, &raised, &(&times * count * sign))?;
        }
    }
    Ok(result)
}

/// What becomes of a factor that leaves an even root.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    /// The root of `x ^ 2` is `abs(x)`.
    Kept,
    /// It is `x`, where either root will do.
    Free,
}

pub(super) fn root(
    engine: &mut Engine,
    radicand: &Fraction,
    degree: &IBig,
    sign: Sign,
) -> Outcome<Fraction> {
    let degree = usize::try_from(degree).map_err(|_| engine.fail("this root is too high"))?;
    if degree == 1 || radicand.is_zero() {
        return Ok(radicand.clone());
    }
    let above = polynomial_root(engine, radicand.above(), degree, sign)?;
    let below = polynomial_root(engine, radicand.below(), degree, sign)?;
    quotient(engine, &above, &below)
}

fn polynomial_root(
    engine: &mut Engine,
    radicand: &Polynomial,
    degree: usize,
    sign: Sign,
) -> Outcome<Fraction> {
    let (mut inside, mut outside) = (radicand.clone(), Fraction::integer(1));
    for (factor, count) in factoring::factors(engine, radicand)? {
        let leaving = whole_power(engine, &factor.clone().into(), &(count / degree).into())?;
        (0..count - count % degree).for_each(|_| inside = inside.without(&factor));
        let needs_sign = degree.is_multiple_of(2) && count / degree % 2 == 1 && sign == Sign::Kept;
        outside = match needs_sign && Switch::Precise.is_on(engine) {
            true => &outside * &applied(engine, "abs", &[&leaving])?,
            false => &outside * &leaving,
        };
    }
    let content = inside
        .common_term()
        .terms()
        .next()
        .map(|(_, it)| it.clone());
    let content = content.unwrap_or(IBig::ONE);
    inside = inside.without(&Polynomial::constant(content.clone()));
    for (prime, count) in small_factors(content.unsigned_abs()) {
        let exact = IBig::from((&prime).unsigned_abs().nth_root(degree));
        let root = match exact.pow(degree) == prime {
            true => Fraction::integer(exact),
            false => Fraction::kernel(root_value(prime.into(), degree)),
        };
        outside = &outside * &whole_power(engine, &root, &count.into())?;
    }
    let last = match (inside.to_integer().map(|it| it.is_one()), degree) {
        (Some(true), _) => return Ok(outside),
        (Some(false), 2) => Fraction::kernel(Value::atom("i")),
        (Some(false), _) if degree % 2 == 1 => Fraction::integer(-1),
        _ => simplify::kernel(engine, root_value(inside.to_value(), degree))?.scalar(engine)?,
    };
    product(engine, &outside, &last)
}

fn root_value(radicand: Value, degree: usize) -> Value {
    match degree {
        2 => Value::call("sqrt", [radicand]),
        _ => Value::call("^", [radicand, Fraction::ratio(1, degree).to_value()]),
    }
}

/// The last factor may be composite.
fn small_factors(mut rest: UBig) -> Vec<(IBig, usize)> {
    let mut found = Vec::new();
    for divisor in (2..LARGEST_DIVISOR).map(UBig::from) {
        if divisor.sqr() > rest {
            break;
        }
        let count = rest.remove(&divisor).unwrap_or(0);
        found.extend((count > 0).then(|| (divisor.into(), count)));
    }
    found.extend((!rest.is_one()).then(|| (rest.into(), 1)));
    found
}

/// For a kernel that is a root: the power of it that is simpler, and that power's value.
pub(super) fn whole_power_of(kernel: &Kernel) -> Option<(usize, Value)> {
    if is_named(kernel.value(), "i") {
        return Some((2, Value::Int(-1)));
    }
    let (head, operands) = parts(kernel.value());
    match (head, &operands[..]) {
        ("sqrt", [radicand]) => Some((2, radicand.clone())),
        ("abs", [inner]) => Some((2, Value::call("^", [inner.clone(), Value::Int(2)]))),
        ("^", [base, exponent]) => {
            let [above, below] = exponent.as_call("/".into())?.exactly()?;
            let degree = usize::try_from(below.as_int()?).ok()?;
            Some((degree, Value::call("^", [base.clone(), above])))
        }
        _ => None,
    }
}

/// The same quotient with no `i` in its divisor, and no square root if `rationalize` is on.
pub(super) fn with_real_divisor(
    engine: &mut Engine,
    above: &Fraction,
    below: &Fraction,
) -> Outcome<(Fraction, Fraction)> {
    let (mut above, mut below) = (above.clone(), below.clone());
    for kernel in below.above().kernels() {
        let is_wanted = match parts(kernel.value()).0 {
            "sqrt" => Switch::Rationalize.is_on(engine),
            _ if !is_named(kernel.value(), "i") => false,
            _ => {
                below.above().coefficient(&kernel, 0).is_zero()
                    || Switch::Complex.is_on(engine)
                    || Switch::Rationalize.is_on(engine)
            }
        };
        if is_wanted {
            let free = below.above().coefficient(&kernel, 0);
            let conjugate = Fraction::from(&(&free + &free) - below.above());
            above = product(engine, &above, &conjugate)?;
            below = product(engine, &below, &conjugate)?;
        }
    }
    Ok((above, below))
}

/// The real and imaginary parts of a constant.
pub(super) fn complex_parts(engine: &mut Engine, whole: &Fraction) -> Outcome<[Fraction; 2]> {
    let unit = Kernel::new(Value::atom("i"));
    let is_real = |it: &Kernel| *it == unit || library::approximate(it.value()).is_some();
    if !whole.kernels().iter().all(is_real) {
        return Err(Item::from(whole.clone()).invalid(engine, "complex number"));
    }
    let free = whole.below().coefficient(&unit, 0);
    let conjugate = Fraction::from(&(&free + &free) - whole.below());
    let above = product(engine, &whole.above().clone().into(), &conjugate)?;
    let below = product(engine, &whole.below().clone().into(), &conjugate)?;
    let mut part = |degree| {
        let part = Fraction::new(
            above.above().coefficient(&unit, degree),
            above.below().clone(),
        );
        quotient(engine, &part, &below)
    };
    Ok([part(0)?, part(1)?])
}
