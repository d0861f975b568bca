//! Arithmetic and comparison operators. Small integers are handled in line, other numbers by
//! `number`, and what remains by the runtime's hook and then by rules.

use std::cmp::Ordering;

use super::Compiled;
use crate::call;
use crate::compile::{Code, Scope};
use crate::engine::{Engine, Trouble};
use crate::number::{self, Operation, double};
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

/// Defines an operator by what it gives for two small integers and for two doubles.
macro_rules! operator {
    ($engine:ident, $scope:ident, $call:ident, $operation:ident, $on_small:expr, $on_doubles:expr) => {
        binary(
            $engine,
            $scope,
            $call,
            Operation::$operation,
            |left, right| {
                let on_small: fn(i64, i64) -> Option<Value> = $on_small;
                let on_doubles: fn(f64, f64) -> Option<Value> = $on_doubles;
                match (left, right) {
                    (Value::Int(a), Value::Int(b)) => on_small(*a, *b),
                    (Value::Double(a), Value::Double(b)) => on_doubles(a.get(), b.get()),
                    _ => None,
                }
            },
        )
    };
}

macro_rules! define_comparison {
    ($engine:ident, $operator:tt, $operation:ident) => {
        $engine.define_form(stringify!($operator), |engine, scope, call| {
            operator!(
                engine,
                scope,
                call,
                $operation,
                |a, b| Some((a $operator b).into()),
                |a, b| a.partial_cmp(&b).map(|_| (a $operator b).into())
            )
        })
    };
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("+", |engine, scope, call| {
        operator!(
            engine,
            scope,
            call,
            Add,
            |a, b| a.checked_add(b).map(Value::Int),
            |a, b| double(a + b)
        )
    });
    engine.define_form("-", |engine, scope, call| match call.arity() {
        1 => negation(engine, scope, call),
        _ => operator!(
            engine,
            scope,
            call,
            Subtract,
            |a, b| a.checked_sub(b).map(Value::Int),
            |a, b| double(a - b)
        ),
    });
    engine.define_form("*", |engine, scope, call| {
        operator!(
            engine,
            scope,
            call,
            Multiply,
            |a, b| a.checked_mul(b).map(Value::Int),
            |a, b| double(a * b)
        )
    });
    engine.define_form("/", |engine, scope, call| {
        operator!(
            engine,
            scope,
            call,
            Divide,
            |a, b| (a.checked_rem(b)? == 0).then(|| Value::Int(a / b)),
            |a, b| double(a / b)
        )
    });
    define_comparison!(engine, <, Less);
    define_comparison!(engine, >, Greater);
    define_comparison!(engine, <=, LessOrEqual);
    define_comparison!(engine, >=, GreaterOrEqual);
    engine.define_form("=", equality::<true>);
    engine.define_form("Equals", equality::<true>);
    engine.define_form("!=", equality::<false>);
}

fn binary(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    operation: Operation,
    quick: impl Fn(&Value, &Value) -> Option<Value> + 'static,
) -> Compiled {
    let name = call.name().ok_or("a name")?;
    let by_library = engine.library_governs(scope);
    // Even an exact quotient depends on the library's numeric mode.
    if call.arity() != 2 || by_library && operation == Operation::Divide {
        return Ok(call::compile(engine, scope, name, call));
    }
    let (operands, call) = (scope.exact_operands(engine, call)?, call.clone());
    let operate = match by_library {
        true => Engine::operate_by_library,
        false => Engine::operate,
    };
    let general = move |engine: &mut Engine, left, right| {
        let outcome = operate(engine, operation, &mut [left, right]);
        call.traced(engine, outcome)
    };
    Ok(Code::binary(operands, quick, general))
}

fn negation(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [operand] = scope.exact_operands(engine, call)?;
    let operate = match engine.library_governs(scope) {
        true => Engine::operate_by_library,
        false => Engine::operate,
    };
    if let Code::Constant(constant) = &operand
        && let Some(negative) = number::negate(constant)
    {
        return Ok(Code::Constant(negative));
    }
    let call = call.clone();
    Ok(Code::new(move |engine| {
        let operand = operand.run(engine)?;
        if let Some(negative) = operand.as_int().and_then(i64::checked_neg) {
            return Ok(Value::Int(negative));
        }
        let outcome = operate(engine, Operation::Negate, &mut [operand]);
        call.traced(engine, outcome)
    }))
}

fn equality<const EQUAL: bool>(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [left, right] = scope.exact_operands(engine, call)?;
    // Loops over lists compare with `{}` on every pass; that need not build one.
    let second = call.arguments().nth(1);
    if second.is_some_and(|right| right.as_list().is_some_and(|list| list.next().is_none())) {
        return Ok(Code::new(move |engine| {
            let is_empty = left
                .run(engine)?
                .as_list()
                .is_some_and(|list| list.next().is_none());
            Ok((is_empty == EQUAL).into())
        }));
    }
    let compare = |left: &Value, right: &Value| Value::from(left.equals(right) == EQUAL);
    Ok(Code::binary(
        [left, right],
        move |left, right| Some(compare(left, right)),
        move |_, left, right| Ok(compare(&left, &right)),
    ))
}

impl Engine {
    /// Does what the operator does in a script. It may take the operands out of the slice.
    pub fn operate(&mut self, operation: Operation, operands: &mut [Value]) -> Outcome {
        if let Some(result) = numeric_result(operation, operands) {
            if self.numeric_mode
                && let Some(mut ratio) = result
                    .as_call(symbol::DIVIDE)
                    .and_then(Compound::exactly::<2>)
            {
                return self.call_symbolically(symbol::DIVIDE, &mut ratio);
            }
            return Ok(result);
        }
        if let Some(outcome) = self.report(Trouble::Arithmetic(operation, operands)) {
            return outcome;
        }
        self.operate_by_rules(operation, operands)
    }

    fn operate_by_library(&mut self, operation: Operation, operands: &mut [Value]) -> Outcome {
        let is_integer = |operand: &Value| matches!(operand, Value::Int(_) | Value::Big(_));
        if operands.iter().all(is_integer)
            && let Some(result) = numeric_result(operation, operands)
        {
            return Ok(result);
        }
        self.operate_by_rules(operation, operands)
    }

    fn operate_by_rules(&mut self, operation: Operation, operands: &mut [Value]) -> Outcome {
        let name = match operation {
            Operation::Add => symbol::PLUS,
            Operation::Subtract | Operation::Negate => symbol::MINUS,
            Operation::Multiply => symbol::TIMES,
            Operation::Divide => symbol::DIVIDE,
            Operation::Less => symbol::LESS,
            Operation::Greater => symbol::GREATER,
            Operation::LessOrEqual => symbol::LESS_OR_EQUAL,
            Operation::GreaterOrEqual => symbol::GREATER_OR_EQUAL,
        };
        self.call_symbolically(name, operands)
    }
}

fn numeric_result(operation: Operation, operands: &[Value]) -> Option<Value> {
    let (left, right) = (operands.first()?, operands.last()?);
    let ordered = |holds: fn(Ordering) -> bool| Some(holds(left.compare_numbers(right)?).into());
    match operation {
        Operation::Add => number::add(left, right),
        Operation::Subtract => number::subtract(left, right),
        Operation::Multiply => number::multiply(left, right),
        Operation::Divide => number::divide(left, right),
        Operation::Negate => number::negate(left),
        Operation::Less => ordered(Ordering::is_lt),
        Operation::Greater => ordered(Ordering::is_gt),
        Operation::LessOrEqual => ordered(Ordering::is_le),
        Operation::GreaterOrEqual => ordered(Ordering::is_ge),
    }
}
