//! Compiles calls of the hottest natives in place. Each has a quick function for its usual
//! operands; when that gives `None`, the native of the same name is called.

use transcas_script::{Code, Compound, Engine, Outcome, Scope, Value};

/// Defines a function of one argument from its quick function and the type that it accepts.
macro_rules! define_unary {
    ($engine:expr, $name:expr, $quick:expr, $expected:expr) => {{
        $engine.define_native($name, 1, 1, |engine, arguments| {
            let quick: fn(&Value) -> Option<Value> = $quick;
            quick(&arguments[0])
                .ok_or_else(|| $crate::lisp::type_error(engine, &arguments[0], $expected))
        });
        $crate::lisp::inline::define_quick!($engine, $name, unary, $quick);
    }};
}

macro_rules! define_predicate {
    ($engine:expr, $name:expr, $holds:expr) => {
        $crate::lisp::inline::define_unary!(
            $engine,
            $name,
            |value| {
                let holds: fn(&Value) -> bool = $holds;
                Some(holds(value).into())
            },
            "T"
        )
    };
}

/// Gives a native a quick function, of the shape `unary` or `binary`.
macro_rules! define_quick {
    ($engine:expr, $name:expr, $shape:ident, $quick:expr) => {
        $engine.define_form($name, |engine, scope, call| {
            Ok($crate::lisp::inline::$shape(engine, scope, call, $quick))
        })
    };
}

pub(super) use {define_predicate, define_quick, define_unary};

pub(super) fn unary(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    quick: impl Fn(&Value) -> Option<Value> + 'static,
) -> Code {
    let Ok([operand]) = scope.exact_operands(engine, call) else {
        return general(engine, scope, call);
    };
    let call = call.clone();
    if let Code::Slot(slot) = operand {
        return Code::new(move |engine| match quick(engine.slot(slot)) {
            Some(result) => Ok(result),
            None => {
                let value = operand.run(engine)?;
                call_native(engine, &call, &[value])
            }
        });
    }
    Code::new(move |engine| {
        let value = operand.run(engine)?;
        match quick(&value) {
            Some(result) => {
                value.discard();
                Ok(result)
            }
            None => call_native(engine, &call, &[value]),
        }
    })
}

pub(super) fn binary(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    quick: impl Fn(&Value, &Value) -> Option<Value> + 'static,
) -> Code {
    let Ok([left, right]) = scope.exact_operands(engine, call) else {
        return general(engine, scope, call);
    };
    let call = call.clone();
    Code::new(move |engine| {
        let (left, right) = (left.run(engine)?, right.run(engine)?);
        match quick(&left, &right) {
            Some(result) => {
                left.discard();
                right.discard();
                Ok(result)
            }
            None => call_native(engine, &call, &[left, right]),
        }
    })
}

/// A call with any number of operands, of a native that returns one value.
pub(super) fn general(engine: &mut Engine, scope: &Scope, call: &Compound) -> Code {
    let operands = scope.operands(engine, call);
    let call = call.clone();
    Code::new(move |engine| {
        let values: Outcome<smallvec::SmallVec<[Value; 4]>> =
            operands.iter().map(|operand| operand.run(engine)).collect();
        call_native(engine, &call, &values?)
    })
}

#[inline(never)]
fn call_native(engine: &mut Engine, call: &Compound, arguments: &[Value]) -> Outcome {
    let outcome = engine.call(
        call.name().unwrap_or(transcas_script::symbol::FALSE),
        arguments,
    );
    call.traced(engine, outcome)
}
