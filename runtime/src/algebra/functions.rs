//! The operators on lists, numbers and polynomials.

use std::cmp::Ordering;

use dashu_base::{Abs, DivEuclid, RemEuclid, Signed};
use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Value};

use super::calculus::depends;
use super::expression::{any_part, contains, is_named, parts, rewritten, substituted};
use super::fraction::Fraction;
use super::item::Item::{self, Equation, List, Matrix, Scalar};
use super::matching::variable_of;
use super::polynomial::{Kernel, Polynomial};
use super::simplify::{self, order, simplify};
use super::switches::Switch;
use super::{Operator, division, factoring, library, matrices, powers, printing, selection, state};

/// An operator that takes operands of one shape.
macro_rules! taking {
    (|$engine:pat_param, $shape:pat_param| $result:expr) => {
        Operator::Simplified(|$engine, operands| match operands {
            $shape => Ok(Option::<_>::map($result, Item::from)),
            #[allow(unreachable_patterns)]
            _ => Ok(None),
        })
    };
}
pub(super) use taking;

pub(super) fn operator(name: &str) -> Option<Operator> {
    on_lists(name)
        .or_else(|| on_numbers(name))
        .or_else(|| to_integers(name))
        .or_else(|| on_polynomials(name))
}

fn on_lists(name: &str) -> Option<Operator> {
    Some(match name {
        "Items" => taking!(|_, [list @ List(_)]| Some(list.clone())),
        "first" => taking!(|_, [List(items)]| items.first().cloned()),
        "second" => taking!(|_, [List(items)]| items.get(1).cloned()),
        "third" => taking!(|_, [List(items)]| items.get(2).cloned()),
        "rest" => taking!(|_, [List(items)]| items.get(1..).map(|it| List(it.to_vec()))),
        "reverse" => taking!(|_, [List(items)]| Some(List(items.iter().rev().cloned().collect()))),
        "append" => taking!(|_, [List(a), List(b)]| Some(List([&a[..], b].concat()))),
        "cons" => taking!(|_, [a, List(b)]| Some(List([std::slice::from_ref(a), b].concat()))),
        "member" => taking!(|_, [item, List(items)]| {
            let at = items.iter().position(|it| it.equals(item));
            Some(at.map_or(Item::NOTHING, |at| List(items[at..].to_vec())))
        }),
        "length" => taking!(|engine, [only]| length(engine, only)),
        "arglength" => taking!(|engine, [only]| Some(selection::operand_count(engine, only)?)),
        "part" => taking!(|engine, [whole, path @ ..]| selection::part(engine, whole, path)?),
        "lhs" => taking!(|_, [Equation(sides)]| Some(sides[0].clone())),
        "rhs" => taking!(|_, [Equation(sides)]| Some(sides[1].clone())),
        "map" => Operator::Written(map),
        "select" => Operator::Written(select),
        "sub" => Operator::Written(substitute),
        "mkid" => taking!(|engine, [stem, suffix]| {
            let [stem, suffix] = [stem, suffix].map(|it| printing::plain(&it.to_value()));
            let name = crate::lisp::local_name(&(stem + &suffix).to_ascii_uppercase());
            Some(simplify(engine, &Value::atom(&name))?)
        }),
        "freeof" => taking!(|engine, [whole, parts]| {
            let (whole, parts) = (whole.to_value(), parts.items().iter());
            Some(
                !parts
                    .map(Item::to_value)
                    .any(|it| depends(engine, &whole, &it)),
            )
        }),
        _ => return None,
    })
}

fn on_numbers(name: &str) -> Option<Operator> {
    Some(match name {
        "numberp" => {
            taking!(|_, [only]| Some(matches!(only, Scalar(it) if it.to_ratio().is_some())))
        }
        "fixp" => {
            taking!(|_, [only]| Some(matches!(only, Scalar(it) if it.to_integer().is_some())))
        }
        "evenp" => taking!(|_, [only]| Some(only.to_integer().is_some_and(|it| (it % 2u8) == 0))),
        "primep" => {
            taking!(|engine, [only]| Some(is_prime(engine, only.to_integer().unwrap_or_default())?))
        }
        "nextprime" => taking!(|engine, [only]| next_prime(engine, only)?),
        "abs" => taking!(|engine, [only]| Some(only.map(&mut |it| magnitude(engine, it))?)),
        "max" => taking!(|engine, all| extreme(engine, all, Ordering::Greater)?),
        "min" => taking!(|engine, all| extreme(engine, all, Ordering::Less)?),
        "factorial" => taking!(|engine, [only]| Some(match only.to_count() {
            Some(count) => {
                let value = engine.call("MathFac", &[count.into()])?;
                simplify(engine, &value)?
            }
            None => unevaluated(engine, "factorial", &[only])?,
        })),
        "binomial" => taking!(|engine, [Scalar(n), k]| Some(match k.to_count() {
            Some(k) => (0..k)
                .try_fold(Fraction::integer(1), |all, at| {
                    let next = &(n - &Fraction::integer(at)) * &Fraction::ratio(1, at + 1);
                    simplify::product(engine, &all, &next)
                })?
                .into(),
            None if k.to_integer().is_some() => Item::integer(0),
            None => unevaluated(engine, "binomial", &[&n.clone().into(), k])?,
        })),
        "mod" => taking!(|_, [a, b]| {
            let pair = a
                .to_integer()
                .zip(b.to_integer().filter(Signed::is_positive));
            pair.map(|(a, b)| Item::integer(a.rem_euclid(b)))
        }),
        "repart" => {
            taking!(|engine, [Scalar(it)]| powers::complex_parts(engine, it)?.first().cloned())
        }
        "impart" => {
            taking!(|engine, [Scalar(it)]| powers::complex_parts(engine, it)?.last().cloned())
        }
        "conj" => taking!(|engine, [Scalar(it)]| {
            let [real, _] = powers::complex_parts(engine, it)?;
            Some(&(&real + &real) - it)
        }),
        // For the built-in rules: the multiple of pi in a sum.
        "Turns" => taking!(|_, [Scalar(it)]| {
            let turns = it.above().coefficient(&Kernel::new(Value::atom("pi")), 1);
            let turns = Fraction::new(turns, it.below().clone());
            Some(if turns.to_ratio().is_some() {
                turns
            } else {
                Fraction::integer(0)
            })
        }),
        _ => return None,
    })
}

fn to_integers(name: &str) -> Option<Operator> {
    Some(match name {
        "sign" => {
            taking!(|engine, [only]| Some(rounding(engine, "sign", only, |a, _| a.signum())?))
        }
        "floor" => {
            taking!(|engine, [only]| Some(rounding(engine, "floor", only, IBig::div_euclid)?))
        }
        "ceiling" => taking!(
            |engine, [only]| Some(rounding(engine, "ceiling", only, |a, b| -(-a).div_euclid(b))?)
        ),
        "fix" => taking!(|engine, [only]| Some(rounding(engine, "fix", only, |a, b| a / b)?)),
        "round" => taking!(|engine, [only]| {
            Some(rounding(engine, "round", only, |a, b| {
                (&a * 2 + a.signum() * &b) / (b * 2)
            })?)
        }),
        _ => return None,
    })
}

fn on_polynomials(name: &str) -> Option<Operator> {
    macro_rules! in_kernel {
        (|$whole:ident, $kernel:ident| $result:expr) => {
            taking!(|engine, [$whole, $kernel]| {
                let ($whole, $kernel) = polynomial_in(engine, $whole, $kernel)?;
                Some($result)
            })
        };
    }
    Some(match name {
        "num" => taking!(|engine, [it]| Some(Fraction::from(it.scalar(engine)?.above().clone()))),
        "den" => taking!(|engine, [it]| Some(Fraction::from(it.scalar(engine)?.below().clone()))),
        "deg" => in_kernel!(|whole, x| Item::integer(whole.above().degree(&x))),
        "lcof" => in_kernel!(|whole, x| whole.coefficient(&x, whole.above().degree(&x))),
        "lpower" => {
            in_kernel!(|whole, x| Fraction::from(Polynomial::power(&x, whole.above().degree(&x))))
        }
        "lterm" => in_kernel!(|whole, x| whole.leading_term(&x)),
        "reduct" => in_kernel!(|whole, x| &whole - &whole.leading_term(&x)),
        "coeff" => in_kernel!(|whole, x| {
            let all = (0..=whole.above().degree(&x)).map(|it| whole.coefficient(&x, it).into());
            List(all.collect())
        }),
        "coeffn" => taking!(|engine, [whole, x, degree]| {
            let (whole, x) = polynomial_in(engine, whole, x)?;
            degree
                .to_count()
                .map(|degree| whole.coefficient(&x, degree))
        }),
        "mainvar" => taking!(|_, [Scalar(it)]| {
            let kernel = it.above().main_kernel();
            Some(Fraction::from(
                kernel
                    .map(|it| Polynomial::power(it, 1))
                    .unwrap_or_default(),
            ))
        }),
        "gcd" => taking!(|engine, [a, b]| {
            Some(Fraction::from(
                polynomial(engine, a)?.gcd(&polynomial(engine, b)?),
            ))
        }),
        "lcm" => taking!(|engine, [a, b]| {
            let (a, b) = (polynomial(engine, a)?, polynomial(engine, b)?);
            Some(Fraction::from((&a * &b.without(&a.gcd(&b))).positive()))
        }),
        "remainder" => taking!(|engine, [a, b]| Some(division::remainder(engine, a, b)?)),
        "divide" => taking!(|engine, [a, b]| {
            let (quotient, rest) = division::divide(engine, a, b)?;
            Some(List(vec![quotient.into(), rest.into()]))
        }),
        "factorize" => taking!(|engine, [only]| Some(factorize(engine, only)?)),
        "resultant" => taking!(|engine, [a, b, x]| {
            let ((a, x), (b, _)) = (polynomial_in(engine, a, x)?, polynomial_in(engine, b, x)?);
            Some(resultant(engine, &a, &b, &x)?)
        }),
        _ => return None,
    })
}

fn unevaluated(engine: &mut Engine, name: &str, operands: &[&Item]) -> Outcome<Item> {
    simplify::kernel(
        engine,
        Value::call(name, operands.iter().map(|it| it.to_value())),
    )
}

fn length(engine: &mut Engine, whole: &Item) -> Option<Item> {
    let sizes = |all: &[usize], more| List(all.iter().map(|it| Item::integer(it + more)).collect());
    let name = whole.to_value().as_atom();
    if let Some(array) = name.and_then(|name| state(engine).arrays.get(&name)) {
        return Some(sizes(&array.bounds, 1));
    }
    Some(match whole {
        List(items) => Item::integer(items.len()),
        Matrix(rows) => sizes(&[rows.len(), rows[0].len()], 0),
        Equation(_) => Item::integer(2),
        _ => {
            let scalar = whole.to_scalar()?;
            let below = Some(scalar.below()).filter(|it| !it.is_one());
            Item::integer(scalar.above().terms().len() + below.map_or(0, |it| it.terms().len()))
        }
    })
}

/// A call of an operator's name, of a rule, or of an expression with a variable such as `~w`.
fn function_call(function: &Value, operand: Value) -> Value {
    match parts(function) {
        ("", _) => Value::call("At", [function.clone(), operand]),
        ("=>", sides) => {
            let name = variable_of(&sides[0]).unwrap_or_else(|| sides[0].clone());
            substituted(&rewritten(&sides[1], &mut variable_of), &[(name, operand)])
        }
        _ => {
            let is_variable = |it: &Value| {
                variable_of(it).is_some() || contains(function, &Value::call("_", [it.clone()]))
            };
            rewritten(function, &mut |it| is_variable(it).then(|| operand.clone()))
        }
    }
}

fn map(engine: &mut Engine, operands: &[Value]) -> Outcome<Option<Item>> {
    let [function, whole] = operands else {
        return Ok(None);
    };
    let whole = simplify(engine, whole)?;
    if let Matrix(_) = whole {
        let mut change =
            |it: &Fraction| simplify::scalar(engine, &function_call(function, it.to_value()));
        return whole.map(&mut change).map(Some);
    }
    let (List(_) | Equation(_)) = whole else {
        return Ok(None);
    };
    let (head, items) = parts(&whole.to_value());
    let calls = items.into_iter().map(|it| function_call(function, it));
    simplify(engine, &Value::call(head, calls)).map(Some)
}

fn select(engine: &mut Engine, operands: &[Value]) -> Outcome<Option<Item>> {
    let [test, whole] = operands else {
        return Ok(None);
    };
    let List(items) = simplify(engine, whole)? else {
        return Ok(None);
    };
    let mut chosen = Vec::new();
    for item in items {
        if simplify(engine, &function_call(test, item.to_value()))?.holds() {
            chosen.push(item);
        }
    }
    Ok(Some(List(chosen)))
}

fn substitute(engine: &mut Engine, operands: &[Value]) -> Outcome<Option<Item>> {
    let Some((whole, equations)) = operands.split_last() else {
        return Ok(None);
    };
    let equations =
        Switch::EvaluateLeftSides.off_during(engine, |engine| simplify::each(engine, equations))?;
    let whole = simplify(engine, whole)?;
    let mut table = Vec::new();
    for equation in equations.iter().flat_map(Item::items).flat_map(Item::items) {
        let Equation(sides) = equation else {
            return Err(equation.invalid(engine, "equation"));
        };
        table.push((
            sides[0].kernel(engine)?.value().clone(),
            sides[1].to_value(),
        ));
    }
    // The variable of a derivative or an integral that is left standing can only be renamed.
    let is_pinned = |part: &Value| {
        let (head, operands) = parts(part);
        let mut changed = table.iter().filter(|(_, new)| new.as_atom().is_none());
        matches!(head, "df" | "int")
            && !table.iter().any(|(old, _)| old.equals(part))
            && changed.any(|(old, _)| operands[1..].iter().any(|it| it.equals(old)))
    };
    if any_part(&whole.to_value(), &mut |it| is_pinned(it)) {
        return Err(engine.fail(
            "`sub` cannot give a value to the variable of a `df` or an `int` that is not known",
        ));
    }
    let changed = substituted(&whole.to_value(), &table);
    simplify(engine, &changed).map(Some)
}

fn is_prime(engine: &mut Engine, number: IBig) -> Outcome<bool> {
    Ok(engine.call("IsPrime", &[number.abs().into()])?.is_true())
}

fn next_prime(engine: &mut Engine, start: &Item) -> Outcome<Option<Item>> {
    let Some(mut number) = start.to_integer().map(|it| it.max(IBig::ONE) + 1u8) else {
        return Ok(None);
    };
    while !is_prime(engine, number.clone())? {
        number += 1u8;
    }
    Ok(Some(Item::integer(number)))
}

fn magnitude(engine: &mut Engine, whole: &Fraction) -> Outcome<Fraction> {
    if let Some((above, _)) = library::nearby_ratio(whole) {
        return Ok(if above.is_negative() {
            -whole
        } else {
            whole.clone()
        });
    }
    let is_constant =
        |it: &Kernel| is_named(it.value(), "i") || library::approximate(it.value()).is_some();
    if whole.kernels().iter().all(is_constant) {
        let [real, imaginary] = powers::complex_parts(engine, whole)?;
        let square = &simplify::product(engine, &real, &real)?
            + &simplify::product(engine, &imaginary, &imaginary)?;
        return powers::power(engine, &square, &Fraction::ratio(1, 2));
    }
    let positive = Fraction::new(whole.above().clone().positive(), whole.below().clone());
    unevaluated(engine, "abs", &[&positive.into()])?.scalar(engine)
}

fn rounding(
    engine: &mut Engine,
    name: &str,
    whole: &Item,
    round: fn(IBig, IBig) -> IBig,
) -> Outcome<Item> {
    match library::nearby_ratio(&whole.scalar(engine)?) {
        Some((above, below)) => Ok(Item::integer(round(above, below))),
        None => unevaluated(engine, name, &[whole]),
    }
}

fn extreme(engine: &mut Engine, operands: &[Item], wanted: Ordering) -> Outcome<Option<Item>> {
    let mut best: Option<&Item> = None;
    for item in operands.iter().flat_map(Item::items) {
        best = match best {
            Some(best) if order(engine, item, best)? != wanted => Some(best),
            _ => Some(item),
        };
    }
    Ok(best.cloned())
}

fn polynomial(engine: &mut Engine, item: &Item) -> Outcome<Polynomial> {
    let whole = item.scalar(engine)?;
    match whole.below().is_one() {
        true => Ok(whole.above().clone()),
        false => Err(item.invalid(engine, "polynomial")),
    }
}

fn polynomial_in(engine: &mut Engine, item: &Item, kernel: &Item) -> Outcome<(Fraction, Kernel)> {
    let (whole, kernel) = (item.scalar(engine)?, kernel.kernel(engine)?);
    match whole.below().degree(&kernel) {
        0 => Ok((whole, kernel)),
        _ => Err(item.invalid(engine, "polynomial")),
    }
}

fn factorize(engine: &mut Engine, item: &Item) -> Outcome<Item> {
    let whole = polynomial(engine, item)?;
    if let Some(integer) = whole.to_integer() {
        let is_trivial = (&integer).abs() <= IBig::ONE;
        let found = if is_trivial {
            Value::list([])
        } else {
            engine.call("Factors", &[integer.into()])?
        };
        return simplify(engine, &found);
    }
    let (number, mut found) = factoring::factorization(engine, &whole)?;
    found.splice(..0, (!number.is_one()).then_some((number, 1)));
    let pair = |(factor, count)| List(vec![Fraction::from(factor).into(), Item::integer(count)]);
    Ok(List(found.into_iter().map(pair).collect()))
}

/// The determinant of Sylvester's matrix.
pub(super) fn resultant(
    engine: &mut Engine,
    a: &Fraction,
    b: &Fraction,
    kernel: &Kernel,
) -> Outcome<Fraction> {
    let [m, n] = [a, b].map(|it| it.above().degree(kernel));
    let row = |whole: &Fraction, top: usize| -> Vec<Fraction> {
        let entry = |column| {
            top.checked_sub(column)
                .map(|it| whole.coefficient(kernel, it))
        };
        (0..m + n)
            .map(|it| entry(it).unwrap_or_else(|| Fraction::integer(0)))
            .collect()
    };
    let rows = (0..n)
        .map(|it| row(a, m + it))
        .chain((0..m).map(|it| row(b, n + it)));
    matrices::determinant(engine, &rows.collect())
}
