//! Real numbers: predicates, and the arithmetic and comparison functions of any number of
//! arguments. The engine's operators do the work, and raise the errors.

mod division;
mod floats;
mod integers;

use std::cmp::Ordering;

use transcas_script::number::{self, Operation};
use transcas_script::{Engine, Outcome, Value, symbol};

use super::arguments::type_error;
use super::inline::{define_predicate, define_quick, define_unary};

const MANY: usize = usize::MAX;

pub(super) fn install(engine: &mut Engine) {
    division::install(engine);
    floats::install(engine);
    integers::install(engine);
    define_predicate!(engine, "integerp", |value| matches!(
        value,
        Value::Int(_) | Value::Big(_)
    ));
    define_predicate!(engine, "rationalp", |value| is_real(value)
        && !is_float(value));
    define_predicate!(engine, "floatp", is_float);
    define_predicate!(engine, "realp", is_real);
    define_predicate!(engine, "numberp", is_number);
    define_unary!(
        engine,
        "plusp",
        |value| Some(sign(value)?.is_gt().into()),
        "REAL"
    );
    define_unary!(
        engine,
        "minusp",
        |value| Some(sign(value)?.is_lt().into()),
        "REAL"
    );
    engine.define_native("zerop", 1, 1, |engine, arguments| {
        Ok(are_equal(engine, &arguments[0], &Value::Int(0))?.into())
    });
    define_quick!(engine, "zerop", unary, |value| Some(
        sign(value)?.is_eq().into()
    ));
    install_arithmetic(engine);
    install_comparisons(engine);
}

fn install_arithmetic(engine: &mut Engine) {
    engine.define_native("plus'", 0, MANY, |engine, all| {
        fold(engine, Operation::Add, 0, all)
    });
    engine.define_native("star'", 0, MANY, |engine, all| {
        fold(engine, Operation::Multiply, 1, all)
    });
    engine.define_native("minus'", 1, MANY, |engine, all| match all {
        [only] => engine.operate(Operation::Negate, &mut [only.clone()]),
        _ => fold(engine, Operation::Subtract, 0, all),
    });
    engine.define_native("slash'", 1, MANY, |engine, all| match all {
        [only] => operate(engine, Operation::Divide, &Value::Int(1), only),
        _ => fold(engine, Operation::Divide, 1, all),
    });
    engine.define_native("'1'plus", 1, 1, |engine, arguments| {
        operate(engine, Operation::Add, &arguments[0], &Value::Int(1))
    });
    engine.define_native("'1'minus", 1, 1, |engine, arguments| {
        operate(engine, Operation::Subtract, &arguments[0], &Value::Int(1))
    });
    engine.define_native("abs", 1, 1, |engine, arguments| match &arguments[0] {
        Value::Single(float) => Ok(float.get().abs().into()),
        Value::Double(float) => Ok(float.get().abs().into()),
        other => match sign(other) {
            Some(Ordering::Less) => engine.operate(Operation::Negate, &mut [other.clone()]),
            Some(_) => Ok(other.clone()),
            None => engine.call("Complex'Abs", arguments),
        },
    });
    define_quick!(engine, "abs", unary, |value| {
        value.as_int()?.checked_abs().map(Value::Int)
    });
}

fn install_comparisons(engine: &mut Engine) {
    engine.define_native("lt'", 1, MANY, |engine, all| {
        ordered(engine, all, Ordering::is_lt)
    });
    engine.define_native("gt'", 1, MANY, |engine, all| {
        ordered(engine, all, Ordering::is_gt)
    });
    engine.define_native("lt'eq", 1, MANY, |engine, all| {
        ordered(engine, all, Ordering::is_le)
    });
    engine.define_native("gt'eq", 1, MANY, |engine, all| {
        ordered(engine, all, Ordering::is_ge)
    });
    engine.define_native("max", 1, MANY, |engine, all| {
        extreme(engine, all, Ordering::Greater)
    });
    engine.define_native("min", 1, MANY, |engine, all| {
        extreme(engine, all, Ordering::Less)
    });
    define_quick!(engine, "max", binary, |left, right| {
        Some(left.as_int()?.max(right.as_int()?).into())
    });
    define_quick!(engine, "min", binary, |left, right| {
        Some(left.as_int()?.min(right.as_int()?).into())
    });
    engine.define_native("eq'", 1, MANY, |engine, all| {
        let mut all_equal = true;
        for other in all {
            all_equal &= are_equal(engine, &all[0], other)?;
        }
        Ok(all_equal.into())
    });
    engine.define_native("slash'eq", 1, MANY, |engine, all| {
        let mut all_differ = true;
        for (index, one) in all.iter().enumerate() {
            for other in &all[index + 1..] {
                all_differ &= !are_equal(engine, one, other)?;
            }
        }
        Ok(all_differ.into())
    });
}

#[inline]
fn is_float(value: &Value) -> bool {
    matches!(value, Value::Single(_) | Value::Double(_))
}

#[inline]
pub(super) fn is_real(value: &Value) -> bool {
    matches!(value, Value::Int(_) | Value::Big(_))
        || is_float(value)
        || value.as_call(symbol::DIVIDE).is_some()
}

#[inline]
fn is_number(value: &Value) -> bool {
    match value {
        Value::Record(record) => record.kind() == symbol::COMPLEX,
        _ => is_real(value),
    }
}

#[inline(always)]
fn sign(value: &Value) -> Option<Ordering> {
    match value {
        Value::Int(small) => Some(small.cmp(&0)),
        _ => any_sign(value),
    }
}

fn any_sign(value: &Value) -> Option<Ordering> {
    match value {
        Value::Big(big) => Some((**big).cmp(&dashu_int::IBig::ZERO)),
        Value::Single(float) => float.get().partial_cmp(&0.0),
        Value::Double(float) => float.get().partial_cmp(&0.0),
        _ => sign(&value.as_call(symbol::DIVIDE)?.arguments().next()?),
    }
}

#[inline]
fn operate(engine: &mut Engine, operation: Operation, left: &Value, right: &Value) -> Outcome {
    if let (Value::Int(a), Value::Int(b)) = (left, right)
        && let Some(small) = match operation {
            Operation::Add => a.checked_add(*b),
            Operation::Subtract => a.checked_sub(*b),
            Operation::Multiply => a.checked_mul(*b),
            _ => None,
        }
    {
        return Ok(Value::Int(small));
    }
    let result = engine.operate(operation, &mut [left.clone(), right.clone()]);
    engine.keep_values_if(false);
    result
}

fn fold(engine: &mut Engine, operation: Operation, identity: i64, operands: &[Value]) -> Outcome {
    match operands {
        [] => Ok(Value::Int(identity)),
        [first, ..] if !is_number(first) => Err(type_error(engine, first, "NUMBER")),
        [first, others @ ..] => others.iter().try_fold(first.clone(), |total, next| {
            operate(engine, operation, &total, next)
        }),
    }
}

#[inline]
fn compare(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<Ordering> {
    if let (Value::Int(a), Value::Int(b)) = (left, right) {
        return Ok(a.cmp(b));
    }
    number::compare(left, right)
        .ok_or_else(|| type_error(engine, if is_real(left) { right } else { left }, "REAL"))
}

fn are_equal(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<bool> {
    match is_real(left) && is_real(right) {
        true => Ok(compare(engine, left, right)?.is_eq()),
        false => Ok(engine
            .call("Lisp'NumEqual", &[left.clone(), right.clone()])?
            .is_true()),
    }
}

fn ordered(engine: &mut Engine, operands: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    compare(engine, &operands[0], &operands[0])?;
    let mut all_hold = true;
    for neighbours in operands.windows(2) {
        all_hold &= holds(compare(engine, &neighbours[0], &neighbours[1])?);
    }
    Ok(all_hold.into())
}

fn extreme(engine: &mut Engine, operands: &[Value], better: Ordering) -> Outcome {
    let mut best = &operands[0];
    for operand in operands {
        if compare(engine, operand, best)? == better {
            best = operand;
        }
    }
    Ok(best.clone())
}
