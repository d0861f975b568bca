//! The form in which a scalar is printed and taken apart: the order of its kernels, its terms
//! grouped by the powers of some, and common factors taken out.

use dashu_base::Signed;
use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Value};

use super::expression::{joined, parts, signed};
use super::fraction::Fraction;
use super::item::Item;
use super::polynomial::{Kernel, Monomial, Polynomial};
use super::simplify::{self, simplify};
use super::switches::Switch;
use super::{factoring, state};

/// What `order` and `factor` have declared.
#[derive(Clone, Default)]
pub(super) struct Layout {
    first: Vec<Kernel>,
    /// A name among these also stands for all calls of the operator of that name.
    factored: Vec<Kernel>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    FactoredCall,
    Factored,
    Plain,
}

/// Puts a kernel after those that have been ordered so far. `nil` restores the standard order.
pub(super) fn put_next(engine: &mut Engine, written: &Value) -> Outcome<()> {
    let item = simplify(engine, written)?;
    if matches!(item, Item::Truth(false)) {
        state(engine).layout.first.clear();
        return Ok(());
    }
    for item in item.items() {
        let kernel = item.kernel(engine)?;
        let first = &mut state(engine).layout.first;
        first.retain(|it| *it != kernel);
        first.push(kernel);
    }
    Ok(())
}

pub(super) fn set_factored(engine: &mut Engine, written: &Value, is_wanted: bool) -> Outcome<()> {
    for item in simplify(engine, written)?.items() {
        let kernel = item.kernel(engine)?;
        let factored = &mut state(engine).layout.factored;
        factored.retain(|it| *it != kernel);
        factored.extend(is_wanted.then_some(kernel));
    }
    Ok(())
}

/// The expression for a scalar, in the form that the declarations and switches ask for.
pub(super) fn arranged(engine: &mut Engine, whole: &Fraction) -> Outcome {
    let factoring = match (
        Switch::Factor.is_on(engine),
        Switch::AllFactors.is_on(engine),
    ) {
        (true, _) => Factoring::Complete,
        (_, true) => Factoring::CommonTerms,
        _ => Factoring::None,
    };
    let layout = state(engine).layout.clone();
    layout.quotient(engine, whole, factoring)
}

#[derive(Clone, Copy, PartialEq)]
enum Factoring {
    None,
    CommonTerms,
    Complete,
}

impl Layout {
    fn quotient(&self, engine: &mut Engine, whole: &Fraction, factoring: Factoring) -> Outcome {
        let above = self.polynomial(engine, whole.above(), factoring)?;
        if whole.below().is_one() {
            return Ok(above);
        }
        let below = self.polynomial(engine, whole.below(), factoring)?;
        Ok(Value::call("/", [above, below]))
    }

    fn polynomial(&self, engine: &mut Engine, whole: &Polynomial, factoring: Factoring) -> Outcome {
        if factoring == Factoring::Complete && whole.terms().len() > 1 {
            return factorized(engine, whole);
        }
        let groups = self.groups(&self.reordered(engine, whole)?);
        let terms = groups.iter().map(|(powers, coefficient)| {
            let common = match factoring {
                Factoring::None => Polynomial::constant(1),
                _ => signed_common_term(coefficient),
            };
            product(powers * &common, coefficient.without(&common))
        });
        Ok(joined("+", terms))
    }

    /// The same polynomial in stand-ins for its kernels, which sort as has been declared.
    fn reordered(&self, engine: &mut Engine, whole: &Polynomial) -> Outcome<Polynomial> {
        if self.first.is_empty() && self.factored.is_empty() {
            return Ok(whole.clone());
        }
        let mut stand_ins = Vec::new();
        for kernel in whole.kernels() {
            let position = self.first.iter().position(|it| *it == kernel);
            let rank = self.role(kernel.value()) as usize * (self.first.len() + 1)
                + position.unwrap_or(self.first.len());
            let stand_in = kernel.stand_in(rank, self.with_arranged_operands(engine, &kernel)?);
            stand_ins.push((kernel, stand_in));
        }
        let terms = whole.terms().map(|(monomial, coefficient)| {
            let powers = stand_ins
                .iter()
                .fold(Monomial::default(), |powers, (old, new)| {
                    powers.with_degree(new, monomial.degree(old))
                });
            (powers, coefficient.clone())
        });
        Ok(terms.collect())
    }

    fn with_arranged_operands(&self, engine: &mut Engine, kernel: &Kernel) -> Outcome {
        let (head, mut operands) = parts(kernel.value());
        if operands.is_empty() {
            return Ok(kernel.value().clone());
        }
        let factoring = match self.factored.is_empty() {
            true => Factoring::None,
            false => Factoring::CommonTerms,
        };
        for operand in &mut operands {
            if matches!(parts(operand).0, "+" | "-" | "*" | "/") {
                let scalar = simplify::scalar(engine, operand)?;
                *operand = self.quotient(engine, &scalar, factoring)?;
            }
        }
        Ok(Value::call(head, operands))
    }

    fn role(&self, kernel: &Value) -> Role {
        let is_factored = |value: &Value| self.factored.iter().any(|it| it.value().equals(value));
        match kernel.as_compound() {
            Some(call) if is_factored(call.head()) => Role::FactoredCall,
            _ if is_factored(kernel) => Role::Factored,
            _ => Role::Plain,
        }
    }

    /// Each product of powers of factored kernels, with its coefficient.
    fn groups(&self, reordered: &Polynomial) -> Vec<(Polynomial, Polynomial)> {
        let split = |(monomial, coefficient): (&Monomial, &IBig)| {
            let mut factored = Monomial::default();
            let mut others = monomial.clone();
            for (kernel, degree) in monomial.powers() {
                if self.role(kernel.value()) != Role::Plain {
                    factored = factored.with_degree(kernel, *degree);
                    others = others.with_degree(kernel, 0);
                }
            }
            (factored, (others, coefficient.clone()))
        };
        let terms: Vec<_> = reordered.terms().map(split).collect();
        let groups = terms.chunk_by(|one, next| one.0 == next.0).map(|group| {
            let coefficient = group.iter().map(|(_, term)| term.clone()).collect();
            (Polynomial::term(group[0].0.clone(), IBig::ONE), coefficient)
        });
        groups.collect()
    }
}

fn factorized(engine: &mut Engine, whole: &Polynomial) -> Outcome {
    let (number, factors) = factoring::factorization(engine, whole)?;
    let size = number.clone().positive();
    let mut powers = Vec::from_iter((!size.is_one()).then(|| size.to_value()));
    for (factor, count) in factors {
        let base = factor.to_value();
        powers.push(match count {
            1 => base,
            _ => Value::call("^", [base, count.into()]),
        });
    }
    Ok(signed(joined("*", powers), number.is_negative()))
}

/// As in REDUCE, a minus sign is taken out only if all the coefficients are equal.
fn signed_common_term(whole: &Polynomial) -> Polynomial {
    let mut coefficients = whole.terms().map(|(_, it)| it);
    let first = coefficients.next().filter(|it| it.is_negative());
    match first.is_some_and(|first| coefficients.all(|it| it == first)) {
        true => -&whole.common_term(),
        false => whole.common_term(),
    }
}

/// A term times a polynomial, which stays in brackets if it is a sum.
fn product(term: Polynomial, rest: Polynomial) -> Value {
    if term.is_one() || rest.terms().len() == 1 {
        return (&term * &rest).to_value();
    }
    let size = Some(term.clone().positive()).filter(|it| !it.is_one());
    let factors = size.iter().chain([&rest]).map(Polynomial::to_value);
    signed(joined("*", factors), term.is_negative())
}
