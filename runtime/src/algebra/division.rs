//! `divide` and `remainder`.

use dashu_base::{RemEuclid, Signed};
use transcas_script::{Engine, Outcome};

use super::fraction::Fraction;
use super::item::Item;
use super::polynomial::Polynomial;
use super::{partial_fractions, switches};

/// That of two integers is never negative, as in REDUCE.
pub(super) fn remainder(engine: &mut Engine, dividend: &Item, divisor: &Item) -> Outcome<Fraction> {
    match dividend.to_integer().zip(divisor.to_integer()) {
        Some((dividend, by)) if by.is_positive() => Ok(Fraction::integer(dividend.rem_euclid(by))),
        Some(_) => Err(divisor.invalid(engine, "modulus")),
        None => Ok(divide(engine, dividend, divisor)?.1),
    }
}

/// The quotient and the remainder, in the main kernel of the divisor. Among polynomials with
/// integer coefficients, both have such coefficients too.
pub(super) fn divide(
    engine: &mut Engine,
    dividend: &Item,
    divisor: &Item,
) -> Outcome<(Fraction, Fraction)> {
    let (whole, by) = (dividend.scalar(engine)?, divisor.scalar(engine)?);
    if by.is_zero() {
        return Err(divisor.invalid(engine, "divisor"));
    }
    let are_integral = whole.below().is_one() && by.below().is_one();
    match by.above().main_kernel() {
        Some(x) if whole.below().degree(x) + by.below().degree(x) > 0 => {
            Err(engine.fail("division with a remainder needs polynomials"))
        }
        Some(x) if !are_integral || switches::divides_coefficients(engine)? => {
            Ok(partial_fractions::divide(&whole, &by, x))
        }
        None if !whole.below().is_one() => Err(dividend.invalid(engine, "polynomial")),
        None if !by.below().is_one() => Err(divisor.invalid(engine, "divisor")),
        _ => {
            let quotient = integral_quotient(whole.above(), by.above());
            let rest = whole.above() - &(&quotient * by.above());
            Ok((quotient.into(), rest.into()))
        }
    }
}

/// What a leading coefficient does not divide is left for the remainder.
fn integral_quotient(dividend: &Polynomial, divisor: &Polynomial) -> Polynomial {
    let Some(x) = divisor.main_kernel() else {
        let by = divisor.to_integer().unwrap_or_default();
        let terms = dividend.terms();
        return terms
            .map(|(it, factor)| (it.clone(), factor / &by))
            .collect();
    };
    let least = divisor.degree(x);
    let leading = divisor.coefficient(x, least);
    let (mut quotient, mut rest) = (Polynomial::default(), dividend.clone());
    for degree in (least..=dividend.degree(x)).rev() {
        let factor = integral_quotient(&rest.coefficient(x, degree), &leading);
        let term = &factor * &Polynomial::power(x, degree - least);
        rest = &rest - &(&term * divisor);
        quotient = &quotient + &term;
    }
    quotient
}
