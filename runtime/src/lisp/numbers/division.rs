//! Division with a remainder: `floor`, `ceiling`, `truncate`, `round`, `mod` and `rem`.

use std::cmp::Ordering;

use dashu_base::DivRem;
use transcas_script::number::{self, Operation};
use transcas_script::{Engine, Outcome, Value};

use super::{compare, is_real, operate, sign};
use crate::lisp::inline::define_quick;
use crate::lisp::type_error;

#[derive(Clone, Copy, PartialEq)]
enum Rounding {
    Down,
    Up,
    TowardZero,
    ToNearest,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("floor", 1, 2, |engine, both| {
        two_values(engine, both, Rounding::Down)
    });
    engine.define_native("ceiling", 1, 2, |engine, both| {
        two_values(engine, both, Rounding::Up)
    });
    engine.define_native("truncate", 1, 2, |engine, both| {
        two_values(engine, both, Rounding::TowardZero)
    });
    engine.define_native("round", 1, 2, |engine, both| {
        two_values(engine, both, Rounding::ToNearest)
    });
    engine.define_native("mod", 2, 2, |engine, both| {
        Ok(divide(engine, &both[0], &both[1], Rounding::Down)?.1)
    });
    define_quick!(engine, "mod", binary, |dividend, divisor| {
        Some(Value::Int(
            dividend
                .as_int()?
                .rem_euclid(divisor.as_int().filter(|it| *it > 0)?),
        ))
    });
    engine.define_native("rem", 2, 2, |engine, both| {
        Ok(truncate(engine, &both[0], &both[1])?.1)
    });
    define_quick!(engine, "rem", binary, |dividend, divisor| {
        dividend
            .as_int()?
            .checked_rem(divisor.as_int()?)
            .map(Value::Int)
    });
}

#[inline]
fn two_values(engine: &mut Engine, arguments: &[Value], rounding: Rounding) -> Outcome {
    let divisor = arguments.get(1).unwrap_or(&Value::Int(1));
    if let (Value::Int(a @ 0..), Value::Int(b @ 1..)) = (&arguments[0], divisor)
        && matches!(rounding, Rounding::Down | Rounding::TowardZero)
    {
        return engine.return_values(Value::Int(a / b), [Value::Int(a % b)]);
    }
    let (quotient, remainder) = divide(engine, &arguments[0], divisor, rounding)?;
    engine.return_values(quotient, [remainder])
}

fn divide(
    engine: &mut Engine,
    dividend: &Value,
    divisor: &Value,
    rounding: Rounding,
) -> Outcome<(Value, Value)> {
    let (quotient, remainder) = truncate(engine, dividend, divisor)?;
    let side = sign(&remainder);
    let is_above = side == sign(divisor);
    let moves = side != Some(Ordering::Equal)
        && match rounding {
            Rounding::TowardZero => false,
            Rounding::Down => !is_above,
            Rounding::Up => is_above,
            Rounding::ToNearest => {
                let twice = operate(engine, Operation::Multiply, &remainder, &Value::Int(2))?;
                let (twice, whole) = (
                    engine.call("abs", &[twice])?,
                    engine.call("abs", std::slice::from_ref(divisor))?,
                );
                match compare(engine, &twice, &whole)? {
                    Ordering::Equal => super::integers::is_odd(&quotient) == Some(true),
                    order => order.is_gt(),
                }
            }
        };
    if !moves {
        return Ok((quotient, remainder));
    }
    let (step, back) = match is_above {
        true => (Operation::Add, Operation::Subtract),
        false => (Operation::Subtract, Operation::Add),
    };
    Ok((
        operate(engine, step, &quotient, &Value::Int(1))?,
        operate(engine, back, &remainder, divisor)?,
    ))
}

fn truncate(engine: &mut Engine, dividend: &Value, divisor: &Value) -> Outcome<(Value, Value)> {
    if let (Value::Int(a), Value::Int(b)) = (dividend, divisor)
        && let Some(quotient) = a.checked_div(*b)
    {
        return Ok((Value::Int(quotient), Value::Int(a % b)));
    }
    if let (Some(a), Some(b)) = (dividend.to_integer(), divisor.to_integer())
        && !b.is_zero()
    {
        let (quotient, remainder) = a.div_rem(b);
        return Ok((quotient.into(), remainder.into()));
    }
    if let Some(other) = [dividend, divisor].into_iter().find(|it| !is_real(it)) {
        return Err(type_error(engine, other, "REAL"));
    }
    let exact = operate(engine, Operation::Divide, dividend, divisor)?;
    let exact = number::to_rational(&exact).ok_or_else(|| type_error(engine, &exact, "REAL"))?;
    let quotient = Value::from(exact.trunc());
    let product = operate(engine, Operation::Multiply, &quotient, divisor)?;
    Ok((
        quotient,
        operate(engine, Operation::Subtract, dividend, &product)?,
    ))
}
