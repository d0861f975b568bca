//! Derivatives, limits, sums and products.

use transcas_script::{Engine, Outcome, Value};

use super::expression::{any_part, contains, is_named, joined, parts, substituted};
use super::fraction::Fraction;
use super::functions::taking;
use super::integration::{area, integral};
use super::item::Item::{self, Scalar};
use super::polynomial::{Kernel, Polynomial};
use super::simplify::{self, product, quotient};
use super::{Operator, library, rules, state};

pub(super) fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "df" => {
            taking!(|engine, [whole, variables @ ..]| Some(derivatives(engine, whole, variables)?))
        }
        "int" => taking!(|engine, [whole, x, bounds @ ..]| {
            let x = x.kernel(engine)?;
            match bounds {
                [] => Some(whole.map(&mut |it| integral(engine, it, &x))?),
                [Scalar(from), Scalar(to)] => {
                    Some(whole.map(&mut |it| area(engine, it, &x, [from, to]))?)
                }
                _ => None,
            }
        }),
        "limit" => taking!(|engine, [Scalar(whole), x, Scalar(point)]| {
            let x = x.kernel(engine)?;
            Some(limit(engine, whole, &x, point)?)
        }),
        "sum" => taking!(|engine, [Scalar(term), k, Scalar(from), Scalar(to)]| {
            let k = k.kernel(engine)?;
            series(engine, term, &k, [from, to])?
        }),
        "prod" => taking!(|engine, [Scalar(term), k, Scalar(from), Scalar(to)]| {
            let k = k.kernel(engine)?;
            let factors = values_between(engine, term, &k, [from, to])?;
            let one = Fraction::integer(1);
            factors
                .map(|all| all.iter().try_fold(one, |a, b| product(engine, &a, b)))
                .transpose()?
        }),
        _ => return None,
    })
}

/// Whether the variable is in the expression, or something that is declared to depend on it.
pub(super) fn depends(engine: &mut Engine, expression: &Value, variable: &Value) -> bool {
    let (declared, mut known) = (&state(engine).dependencies, vec![variable.clone()]);
    while let Some((more, _)) = declared.iter().find(|(dependent, on)| {
        known.iter().any(|it| it.equals(on)) && !known.iter().any(|it| it.equals(dependent))
    }) {
        known.push(more.clone());
    }
    any_part(expression, &mut |part| {
        known.iter().any(|it| it.equals(part))
    })
}

pub(super) fn value_at(
    engine: &mut Engine,
    whole: &Fraction,
    x: &Kernel,
    point: &Fraction,
) -> Outcome<Fraction> {
    let table = [(x.value().clone(), point.to_value())];
    simplify::scalar(engine, &substituted(&whole.to_value(), &table))
}

/// Whether the variable appears only in whole powers.
pub(super) fn is_rational_in(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> bool {
    let kernels = whole.kernels();
    kernels
        .iter()
        .all(|it| it == x || !depends(engine, it.value(), x.value()))
}

/// The variables of `df(f, x, 2, y)`, each as often as it counts.
fn spelled_out(engine: &mut Engine, written: &[Item]) -> Outcome<Vec<Kernel>> {
    let mut variables: Vec<Kernel> = Vec::new();
    for item in written {
        match item
            .to_count()
            .and_then(|count| Some((count, variables.pop()?)))
        {
            Some((count, last)) => {
                engine.reserve(count.saturating_mul(size_of::<Kernel>()))?;
                variables.extend(std::iter::repeat_n(last, count));
            }
            None => variables.push(item.kernel(engine)?),
        }
    }
    Ok(variables)
}

fn derivatives(engine: &mut Engine, whole: &Item, written: &[Item]) -> Outcome<Item> {
    let variables = spelled_out(engine, written)?;
    whole.map(&mut |it| {
        variables
            .iter()
            .try_fold(it.clone(), |it, x| derivative(engine, &it, x))
    })
}

pub(super) fn derivative(engine: &mut Engine, whole: &Fraction, x: &Kernel) -> Outcome<Fraction> {
    let (above, below, mut sum) = (whole.above(), whole.below(), Fraction::integer(0));
    for kernel in whole.kernels() {
        if depends(engine, kernel.value(), x.value()) {
            let slope =
                &(&above.derivative(&kernel) * below) - &(above * &below.derivative(&kernel));
            let inner = kernel_derivative(engine, &kernel, x)?;
            sum = &sum + &product(engine, &Fraction::new(slope, below * below), &inner)?;
        }
    }
    rules::reduced(engine, sum)
}

fn kernel_derivative(engine: &mut Engine, kernel: &Kernel, x: &Kernel) -> Outcome<Fraction> {
    if kernel == x {
        return Ok(Fraction::integer(1));
    }
    let (head, operands) = parts(kernel.value());
    let (subject, mut variables) = match (head, operands.split_first()) {
        ("df", Some((subject, written))) => {
            let written = simplify::each(engine, written)?;
            (subject.clone(), spelled_out(engine, &written)?)
        }
        _ => (kernel.value().clone(), Vec::new()),
    };
    variables.push(x.clone());
    variables.sort();
    let written = variables.chunk_by(|a, b| a == b).flat_map(|same| {
        let count = (same.len() > 1).then(|| same.len().into());
        [same[0].value().clone()].into_iter().chain(count)
    });
    let standing = Value::call("df", [subject].into_iter().chain(written));
    if let Some(known) = rules::rewrite(engine, &standing)? {
        return known.scalar(engine);
    }
    let chained = match head {
        "df" => None,
        _ => by_chain_rule(engine, head, &operands, x)?,
    };
    Ok(chained.unwrap_or_else(|| Fraction::kernel(standing)))
}

/// The derivative of a call, if rules give that of its operator in each operand that varies.
fn by_chain_rule(
    engine: &mut Engine,
    operator: &str,
    operands: &[Value],
    x: &Kernel,
) -> Outcome<Option<Fraction>> {
    let (stand_in, mut terms) = (Value::atom("Operand'"), Vec::new());
    for (at, operand) in operands.iter().enumerate() {
        if !depends(engine, operand, x.value()) {
            continue;
        }
        let mut general = operands.to_vec();
        general[at] = stand_in.clone();
        let question = Value::call("df", [Value::call(operator, general), stand_in.clone()]);
        let Some(partial) = rules::rewrite(engine, &question)? else {
            return Ok(None);
        };
        let partial = substituted(&partial.to_value(), &[(stand_in.clone(), operand.clone())]);
        let inner = Value::call("df", [operand.clone(), x.value().clone()]);
        terms.push(Value::call("*", [partial, inner]));
    }
    if terms.is_empty() {
        return Ok(None);
    }
    simplify::scalar(engine, &joined("+", terms)).map(Some)
}

pub(super) fn limit(
    engine: &mut Engine,
    whole: &Fraction,
    x: &Kernel,
    point: &Fraction,
) -> Outcome<Fraction> {
    let infinity = Value::atom("infinity");
    let is_finite = !contains(&point.to_value(), &infinity);
    let (above, below) = (whole.above(), whole.below());
    if !is_finite && is_rational_in(engine, whole, x) {
        let [high, low] = [above, below].map(|it| it.degree(x));
        let ratio = Fraction::new(
            above.coefficient(x, high.max(low)),
            below.coefficient(x, low),
        );
        if high <= low {
            return Ok(ratio);
        }
        if ratio.to_ratio().is_some() {
            let flips = point.above().is_negative() && (high - low) % 2 == 1;
            let infinity = Fraction::kernel(infinity);
            return Ok(if ratio.above().is_negative() == flips {
                infinity
            } else {
                -&infinity
            });
        }
    }
    if is_finite && let Some(found) = by_derivatives(engine, whole, x, point)? {
        return Ok(found);
    }
    match library::ask(
        engine,
        "Limit",
        x,
        &[point.to_value(), with_joined_powers(whole)],
    )? {
        Some(found) => simplify::scalar(engine, &found),
        None => Err(engine.fail("this limit could not be found")),
    }
}

/// The library needs `(a / b) ^ x`, where the normal form has `a ^ x / b ^ x`.
fn with_joined_powers(whole: &Fraction) -> Value {
    let mut rest = whole.clone();
    let mut groups: Vec<(Value, Vec<Value>)> = Vec::new();
    for (part, operator) in [(whole.above(), "*"), (whole.below(), "/")] {
        let common = part.common_term();
        for (kernel, degree) in common.terms().flat_map(|(it, _)| it.powers()) {
            let Some([base, exponent]) = kernel
                .value()
                .as_call("^".into())
                .and_then(|it| it.exactly())
            else {
                continue;
            };
            let power = Fraction::from(Polynomial::power(kernel, *degree));
            rest = if operator == "*" {
                rest.over(&power).unwrap_or(rest)
            } else {
                &rest * &power
            };
            let factor = Value::call(
                operator,
                [Value::Int(1), Value::call("^", [base, (*degree).into()])],
            );
            match groups.iter_mut().find(|(known, _)| known.equals(&exponent)) {
                Some((_, bases)) => bases.push(factor),
                None => groups.push((exponent, vec![factor])),
            }
        }
    }
    if groups.iter().all(|(_, bases)| bases.len() == 1) {
        return whole.to_value();
    }
    let factors = groups
        .into_iter()
        .map(|(exponent, bases)| Value::call("^", [joined("*", bases), exponent]));
    joined("*", [rest.to_value()].into_iter().chain(factors))
}

/// L'Hopital's rule, for functions that are smooth everywhere.
fn by_derivatives(
    engine: &mut Engine,
    whole: &Fraction,
    x: &Kernel,
    point: &Fraction,
) -> Outcome<Option<Fraction>> {
    const MOST_STEPS: usize = 12;
    let mut is_rough = false;
    for kernel in whole.kernels() {
        is_rough |= any_part(kernel.value(), &mut |part| {
            let (head, operands) = parts(part);
            let has_variable = |at: usize| contains(&operands[at], x.value());
            match head {
                "" | "+" | "-" | "*" | "sin" | "cos" | "sinh" | "cosh" | "atan" => false,
                "/" => has_variable(1),
                "^" => {
                    !is_named(&operands[0], "e")
                        && operands[1].as_int().is_none()
                        && has_variable(0)
                }
                _ => contains(part, x.value()),
            }
        });
    }
    let mut pair = [whole.above(), whole.below()].map(|it| Fraction::from(it.clone()));
    for _ in 0..if is_rough { 0 } else { MOST_STEPS } {
        let (above, below) = (
            value_at(engine, &pair[0], x, point)?,
            value_at(engine, &pair[1], x, point)?,
        );
        if !below.is_zero() {
            return quotient(engine, &above, &below).map(Some);
        }
        if !above.is_zero() {
            break;
        }
        pair = [
            derivative(engine, &pair[0], x)?,
            derivative(engine, &pair[1], x)?,
        ];
    }
    Ok(None)
}

/// The values at whole steps from one bound to the other, if their distance is an integer.
fn values_between(
    engine: &mut Engine,
    term: &Fraction,
    k: &Kernel,
    [from, to]: [&Fraction; 2],
) -> Outcome<Option<Vec<Fraction>>> {
    let distance = (to - from)
        .to_integer()
        .and_then(|it| i64::try_from(it).ok());
    let value = |step| value_at(engine, term, k, &(from + &Fraction::integer(step)));
    distance
        .map(|last| (0..=last).map(value).collect())
        .transpose()
}

/// With a bound that is no number, the term must be a polynomial. Newton's differences then sum it.
fn series(
    engine: &mut Engine,
    term: &Fraction,
    k: &Kernel,
    [from, to]: [&Fraction; 2],
) -> Outcome<Option<Fraction>> {
    if let Some(terms) = values_between(engine, term, k, [from, to])? {
        return Ok(Some(terms.into_iter().sum()));
    }
    let is_endless = contains(&(to - from).to_value(), &Value::atom("infinity"));
    if is_endless || !is_rational_in(engine, term, k) || term.below().degree(k) > 0 {
        return Ok(None);
    }
    let one = Fraction::integer(1);
    let next = &Fraction::from(Polynomial::power(k, 1)) + &one;
    let (mut difference, mut sum, mut ways) = (term.clone(), Fraction::integer(0), one.clone());
    for order in 0..=term.above().degree(k) {
        let factor = &(&(to - from) + &one) - &Fraction::integer(order);
        ways = &ways * &(&factor * &Fraction::ratio(1, order + 1));
        sum = &sum + &(&ways * &value_at(engine, &difference, k, from)?);
        difference = &value_at(engine, &difference, k, &next)? - &difference;
    }
    Ok(Some(sum))
}
