//! From an expression to its normal form: names, arithmetic, comparisons and calls.

use std::cmp::Ordering;

use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Symbol, Value, number};

use super::expression::{flattened, parts};
use super::fraction::Fraction;
use super::item::{Item, invalid};
use super::switches::Switch;
use super::{
    Operator, code, library, lisp_data, matrices, powers, printing, properties, rules, state,
    statements,
};

pub(super) fn simplify(engine: &mut Engine, expression: &Value) -> Outcome<Item> {
    engine.step()?;
    match expression {
        Value::Int(_) | Value::Big(_) => {
            Ok(Item::integer(expression.to_integer().unwrap_or_default()))
        }
        Value::Decimal(_) => {
            let exact = number::to_rational(expression).map(|it| it.into_parts());
            let (above, below) = exact.ok_or_else(|| invalid(engine, expression, "number"))?;
            Ok(Fraction::ratio(above, below).into())
        }
        Value::Atom(name) => named(engine, *name),
        Value::Text(_) => Ok(Item::Other(expression.clone())),
        Value::Compound(_) => called(engine, expression),
        _ => {
            let converted = lisp_data::from_lisp(engine, expression)?;
            simplify(engine, &converted)
        }
    }
}

pub(super) fn scalar(engine: &mut Engine, expression: &Value) -> Outcome<Fraction> {
    simplify(engine, expression)?.scalar(engine)
}

pub(super) fn each(engine: &mut Engine, expressions: &[Value]) -> Outcome<Vec<Item>> {
    expressions.iter().map(|it| simplify(engine, it)).collect()
}

/// A call on scalars, as the rules and the program define it.
pub(super) fn applied(
    engine: &mut Engine,
    name: &str,
    operands: &[&Fraction],
) -> Outcome<Fraction> {
    scalar(
        engine,
        &Value::call(name, operands.iter().map(|it| it.to_value())),
    )
}

pub(super) fn quotient(
    engine: &mut Engine,
    above: &Fraction,
    below: &Fraction,
) -> Outcome<Fraction> {
    let (above, below) = powers::with_real_divisor(engine, above, below)?;
    let quotient = above
        .over(&below)
        .ok_or_else(|| engine.fail("zero divisor"))?;
    rules::reduced(engine, quotient)
}

pub(super) fn product(engine: &mut Engine, left: &Fraction, right: &Fraction) -> Outcome<Fraction> {
    rules::reduced(engine, left * right)
}

fn named(engine: &mut Engine, name: Symbol) -> Outcome<Item> {
    match name.as_str() {
        "True" => return Ok(Item::Truth(true)),
        "False" | "nil" => return Ok(Item::NOTHING),
        _ => {}
    }
    if let Some(replaced) = rules::rewrite(engine, &name.into())? {
        return Ok(replaced);
    }
    match statements::value_of(engine, name)? {
        Some(value) if value.as_atom() != Some(name) => simplify(engine, &value),
        _ => finished_kernel(engine, name.into()).map(Item::from),
    }
}

fn called(engine: &mut Engine, call: &Value) -> Outcome<Item> {
    let (head, operands) = parts(call);
    if matches!((head, operands.len()), ("+" | "-", 2)) {
        return sum(engine, &flattened(call, "+"));
    }
    if code::is_control(head) {
        let value = engine.eval_strictly(&code::resolve(call))?;
        return simplify(engine, &value);
    }
    let name = Symbol::new(head);
    if state(engine).procedures.contains(&name) {
        let arguments: Vec<Value> = each(engine, &operands)?
            .iter()
            .map(Item::to_value)
            .collect();
        let value = engine.call(code::procedure_name(head), &arguments)?;
        return simplify(engine, &value);
    }
    if let Some(element) = statements::element(engine, name, &operands)? {
        return simplify(engine, &element);
    }
    let is_declared = state(engine).properties.contains_key(&name);
    let result = match super::operator(head).filter(|_| !is_declared) {
        Some(Operator::Written(run)) => run(engine, &operands)?,
        Some(Operator::Simplified(run)) => {
            let items = each(engine, &operands)?;
            run(engine, &items)?
        }
        None => {
            let items = each(engine, &operands)?;
            match lisp_data::call_operator(engine, name, &items)? {
                Some(value) => Some(simplify(engine, &value)?),
                None => {
                    if !is_declared && !library::is_elementary(head) {
                        warn_of_undeclared(engine, head)?;
                    }
                    Some(properties::with_properties(engine, name, items)?)
                }
            }
        }
    };
    result.ok_or_else(|| {
        let call = printing::plain(call);
        engine.fail(format!("`{head}` does not take these operands: {call}"))
    })
}

fn warn_of_undeclared(engine: &mut Engine, name: &str) -> Outcome<()> {
    let name = lisp_data::source_name(name);
    let message = format!("`{name}` is not declared, and is taken for an operator with no values");
    super::warn_once(engine, message)
}

/// A call whose operands are simplified, and of which only rules can know more.
pub(super) fn kernel(engine: &mut Engine, call: Value) -> Outcome<Item> {
    match rules::rewrite(engine, &call)? {
        Some(replaced) => Ok(replaced),
        None => finished_kernel(engine, call).map(Item::from),
    }
}

fn finished_kernel(engine: &mut Engine, kernel: Value) -> Outcome<Fraction> {
    if Switch::Rounded.is_on(engine)
        && let Some(number) = library::rounded(engine, &kernel)?
    {
        return Ok(number);
    }
    Ok(Fraction::kernel(kernel))
}

fn sum(engine: &mut Engine, terms: &[Value]) -> Outcome<Item> {
    let mut terms = each(engine, terms)?;
    // Adding in pairs keeps a long sum from being copied for each of its terms.
    while terms.len() > 1 {
        let pairs = terms.chunks(2).map(|pair| match pair {
            [left, right] => arithmetic(engine, "+", left, right),
            _ => Ok(pair[0].clone()),
        });
        terms = pairs.collect::<Outcome<_>>()?;
    }
    Ok(terms.pop().unwrap_or(Item::NOTHING))
}

fn arithmetic(engine: &mut Engine, operator: &str, left: &Item, right: &Item) -> Outcome<Item> {
    match (left, right) {
        (Item::Equation(_), _) | (_, Item::Equation(_)) => {
            let side = |item: &Item, at: usize| match item {
                Item::Equation(sides) => sides[at].clone(),
                _ => item.clone(),
            };
            let mut both = |at| arithmetic(engine, operator, &side(left, at), &side(right, at));
            Ok(Item::equation(both(0)?, both(1)?))
        }
        (Item::Matrix(_), _) | (_, Item::Matrix(_)) => {
            matrices::arithmetic(engine, operator, left, right)
        }
        _ => {
            let (left, right) = (left.scalar(engine)?, right.scalar(engine)?);
            Ok(Item::Scalar(match operator {
                "+" if left.below() == right.below() => &left + &right,
                "+" => rules::reduced(engine, &left + &right)?,
                "*" => product(engine, &left, &right)?,
                "/" => quotient(engine, &left, &right)?,
                _ => powers::power(engine, &left, &right)?,
            }))
        }
    }
}

pub(super) fn order(engine: &mut Engine, left: &Item, right: &Item) -> Outcome<Ordering> {
    let difference = &left.scalar(engine)? - &right.scalar(engine)?;
    match difference.to_ratio() {
        Some((above, _)) => Ok(above.cmp(&IBig::ZERO)),
        None => Err(invalid(engine, &difference.to_value(), "number")),
    }
}

pub(super) fn operator(name: &str) -> Option<Operator> {
    macro_rules! binary {
        (|$engine:pat_param, $left:ident, $right:ident| $result:expr) => {
            Operator::Simplified(|$engine, operands| match operands {
                [$left, $right] => Ok(Some($result.into())),
                _ => Ok(None),
            })
        };
    }
    Some(match name {
        "*" => binary!(|engine, a, b| arithmetic(engine, "*", a, b)?),
        "/" => binary!(|engine, a, b| arithmetic(engine, "/", a, b)?),
        "^" => binary!(|engine, a, b| arithmetic(engine, "^", a, b)?),
        "-" => Operator::Simplified(|engine, operands| match operands {
            [Item::List(_) | Item::Other(_)] => Err(operands[0].invalid(engine, "scalar")),
            [only] => only.map(&mut |it| Ok(-it)).map(Some),
            _ => Ok(None),
        }),
        "<" => binary!(|engine, a, b| order(engine, a, b)?.is_lt()),
        ">" => binary!(|engine, a, b| order(engine, a, b)?.is_gt()),
        "<=" => binary!(|engine, a, b| order(engine, a, b)?.is_le()),
        ">=" => binary!(|engine, a, b| order(engine, a, b)?.is_ge()),
        "=" => binary!(|_, a, b| a.equals(b)),
        "!=" => binary!(|_, a, b| !a.equals(b)),
        "==" => Operator::Written(equation),
        "Not" | "null" => {
            Operator::Simplified(|_, all| Ok(all.first().map(|it| (!it.holds()).into())))
        }
        "IsTrue" => Operator::Simplified(|_, all| Ok(all.first().map(|it| it.holds().into()))),
        "And" => Operator::Written(|engine, all| connective(engine, all, false)),
        "Or" => Operator::Written(|engine, all| connective(engine, all, true)),
        "List" => Operator::Simplified(|_, items| Ok(Some(Item::List(items.to_vec())))),
        _ => return None,
    })
}

/// Under `off evallhseqp`, a name on the left stays as it is when it has a number as its value.
fn equation(engine: &mut Engine, sides: &[Value]) -> Outcome<Option<Item>> {
    let [left, right] = sides else {
        return Ok(None);
    };
    let left = match left {
        Value::Atom(_) if !Switch::EvaluateLeftSides.is_on(engine) => match simplify(engine, left)?
        {
            Item::Scalar(value) if value.to_ratio().is_some() => {
                Fraction::kernel(left.clone()).into()
            }
            other => other,
        },
        _ => simplify(engine, left)?,
    };
    Ok(Some(Item::equation(left, simplify(engine, right)?)))
}

fn connective(engine: &mut Engine, tests: &[Value], decisive: bool) -> Outcome<Option<Item>> {
    for test in tests {
        if simplify(engine, test)?.holds() == decisive {
            return Ok(Some(decisive.into()));
        }
    }
    Ok(Some((!decisive).into()))
}
