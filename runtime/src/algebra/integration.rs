//! Antiderivatives. The library is asked for what a few sure methods do not give.

use transcas_script::{Engine, Outcome, Value};

use super::calculus::{depends, derivative, is_rational_in, limit};
use super::expression::{any_part, contains, parts};
use super::fraction::Fraction;
use super::polynomial::{Kernel, Polynomial};
use super::simplify::{self, product, quotient};
use super::{library, partial_fractions, properties};

pub(super) fn integral(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Fraction> {
    if is_rational_in(engine, whole, x)
        && let Some(found) = partial_fractions::integral(engine, whole, x)?
    {
        return Ok(found);
    }
    let is_whole = whole.below().terms().len() == 1;
    let mut sum = Fraction::integer(0);
    for term in if is_whole {
        whole.terms()
    } else {
        vec![whole.clone()]
    } {
        let (free, bound) = properties::separated(engine, &term, x.value());
        let found = match is_whole && is_rational_in(engine, &bound, x) {
            true => integral(engine, &bound, x)?,
            false => transcendental_integral(engine, &bound, x)?,
        };
        sum = &sum + &product(engine, &free, &found)?;
    }
    Ok(sum)
}

fn transcendental_integral(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Fraction> {
    let left = Value::call("int", [whole.to_value(), x.value().clone()]);
    if let Some(found) = super::rules::rewrite(engine, &left)? {
        return found.scalar(engine);
    }
    if let Some(found) = by_guessing(engine, whole, x)? {
        return Ok(found);
    }
    if let Some(found) = of_wave(engine, whole, x)? {
        return Ok(found);
    }
    if let Some(found) = by_parts(engine, whole, x)? {
        return Ok(found);
    }
    match library::ask(engine, "Integrate", x, &[whole.to_value()])? {
        Some(found) => simplify::scalar(engine, &found),
        None => Ok(Fraction::kernel(left)),
    }
}

/// Tries a constant multiple of the integrand times or over one of its kernels, or of a logarithm.
fn by_guessing(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Option<Fraction>> {
    let below = Fraction::from(whole.below().clone());
    let mut guesses = vec![whole.clone(), simplify::applied(engine, "log", &[&below])?];
    for kernel in whole.kernels() {
        let own = Fraction::kernel(kernel.value().clone());
        let slope = derivative(engine, &own, x)?;
        guesses.extend((whole * &own).over(&slope));
    }
    for guess in guesses {
        let slope = derivative(engine, &guess, x)?;
        if let Some(factor) = whole.over(&slope)
            && !depends(engine, &factor.to_value(), x.value())
        {
            return product(engine, &factor, &guess).map(Some);
        }
    }
    Ok(None)
}

/// A sine or cosine, perhaps times an exponential, solves `f'' = 2 a f' - c f` for constants.
fn of_wave(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Option<Fraction>> {
    let is_wave = |it: &Kernel| matches!(parts(it.value()).0, "sin" | "cos" | "sinh" | "cosh");
    let wave = whole.kernels().into_iter().find(is_wave);
    let Some(envelope) = wave.and_then(|it| whole.over(&Fraction::kernel(it.value().clone())))
    else {
        return Ok(None);
    };
    let growth = derivative(engine, &envelope, x)?;
    let twice = quotient(engine, &(&growth + &growth), &envelope)?;
    let first = derivative(engine, whole, x)?;
    let rest = &(&twice * &first) - &derivative(engine, &first, x)?;
    let constant = quotient(engine, &rest, whole)?;
    if constant.is_zero()
        || [&twice, &constant]
            .iter()
            .any(|it| depends(engine, &it.to_value(), x.value()))
    {
        return Ok(None);
    }
    quotient(engine, &(&(&twice * whole) - &first), &constant).map(Some)
}

/// Differentiates a logarithm or an inverse tangent beside a rational function, or else a power
/// of the variable beside what can be integrated again and again.
fn by_parts(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Option<Fraction>> {
    let (mut inverse, mut repeats) = (None, whole.below().degree(x) == 0);
    for kernel in whole
        .kernels()
        .into_iter()
        .filter(|it| it != x && contains(it.value(), x.value()))
    {
        let (head, operands) = parts(kernel.value());
        let inner = simplify::scalar(engine, operands.last().unwrap_or(x.value()))?;
        let is_linear = is_rational_in(engine, &inner, x)
            && inner.above().degree(x) == 1
            && inner.below().degree(x) == 0;
        repeats &= is_linear
            && match head {
                "^" => !contains(&operands[0], x.value()),
                _ => {
                    matches!(head, "sin" | "cos" | "sinh" | "cosh")
                        && whole.below().degree(&kernel) == 0
                }
            };
        inverse = inverse.or(matches!(head, "log" | "atan").then_some(kernel));
    }
    let chosen = inverse.as_ref().unwrap_or(x);
    let degree = whole.above().degree(chosen);
    let factor = Fraction::from(Polynomial::power(chosen, degree));
    let rest = quotient(engine, whole, &factor)?;
    let is_suitable = if inverse.is_some() {
        is_rational_in(engine, &rest, x)
    } else {
        repeats
    };
    if degree == 0 || !is_suitable || rest.kernels().contains(chosen) {
        return Ok(None);
    }
    let (outer, slope) = (integral(engine, &rest, x)?, derivative(engine, &factor, x)?);
    if is_unfinished(&outer) || inverse.is_some() && !is_rational_in(engine, &outer, x) {
        return Ok(None);
    }
    let left = product(engine, &outer, &slope)?;
    let found = &product(engine, &outer, &factor)? - &integral(engine, &left, x)?;
    Ok(Some(found).filter(|it| !is_unfinished(it)))
}

fn is_unfinished(integral: &Fraction) -> bool {
    any_part(&integral.to_value(), &mut |it| parts(it).0 == "int")
}

pub(super) fn area(
    engine: &mut Engine,
    whole: &Fraction,
    x: &Kernel,
    bounds: [&Fraction; 2],
) -> Outcome<Fraction> {
    let found = integral(engine, whole, x)?;
    if is_unfinished(&found) {
        return Err(engine.fail("no antiderivative is known for this definite integral"));
    }
    Ok(&limit(engine, &found, x, bounds[1])? - &limit(engine, &found, x, bounds[0])?)
}
