//! Generalised truth, and equality of numbers.

use std::cmp::Ordering;

use transcas_script::{Code, Compound, Engine, Outcome, Scope, Value, number};

use super::Compiled;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("IsTrue", |engine, scope, call| {
        let [operand] = scope.exact_operands(engine, call)?;
        let truth = |value: &Value| Value::from(!value.is_false());
        let general = move |_: &mut Engine, value| Ok(truth(&value));
        Ok(Code::unary(operand, move |it| Some(truth(it)), general))
    });
    engine.define_form("Either", either);
    engine.define_form("==", numbers_equal::<true>);
    engine.define_form("!==", numbers_equal::<false>);
}

/// The first operand that is not `False`; those after it are not evaluated.
fn either(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let mut operands: Vec<Value> = call.arguments().collect();
    let last = scope.result(engine, &operands.pop().unwrap_or(Value::FALSE));
    let others: Vec<Code> = operands
        .iter()
        .map(|operand| scope.operand(engine, operand))
        .collect();
    Ok(Code::new(move |engine| {
        for operand in &others {
            let value = operand.run(engine)?;
            if !value.is_false() {
                return Ok(value);
            }
            value.discard();
        }
        last.run(engine)
    }))
}

fn numbers_equal<const EQUAL: bool>(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
) -> Compiled {
    let (operands, call) = (scope.exact_operands(engine, call)?, call.clone());
    let quick =
        |left: &Value, right: &Value| Some(((left.as_int()? == right.as_int()?) == EQUAL).into());
    let general = move |engine: &mut Engine, left, right| {
        let outcome = compare_others(engine, &call, left, right, EQUAL);
        call.traced(engine, outcome)
    };
    Ok(Code::binary(operands, quick, general))
}

fn compare_others(
    engine: &mut Engine,
    call: &Compound,
    left: Value,
    right: Value,
    wanted: bool,
) -> Outcome {
    let equal = match number::compare(&left, &right) {
        Some(order) => order == Ordering::Equal,
        // Between symbolic expressions it is still an equation.
        None if [&left, &right].into_iter().any(is_symbolic) => {
            return Ok(call.rebuilt(call.head().clone(), [left, right]));
        }
        None => engine.call("Lisp'NumEqual", &[left, right])?.is_true(),
    };
    Ok((equal == wanted).into())
}

/// Whether the value is an expression of the script language, and so no source language's data.
pub(crate) fn is_symbolic(value: &Value) -> bool {
    match value {
        Value::Atom(_) => !value.is_true() && !value.is_false(),
        Value::Compound(_) => number::fraction(value).is_none(),
        _ => matches!(value, Value::Decimal(_)),
    }
}
