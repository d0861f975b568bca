//! Compiles calls of the hottest natives in place. Each has a quick function for its usual
//! operands; when that gives `None`, the native of the same name is called.

use transcas_script::{Callee, Code, Compound, Engine, Outcome, Scope, Value, symbol};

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
        return scope.function_call(engine, call);
    };
    let native = Native::called_by(engine, call);
    let general = move |engine: &mut Engine, value| native.call(engine, &mut [value]);
    Code::unary(operand, quick, general)
}

pub(super) fn binary(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    quick: impl Fn(&Value, &Value) -> Option<Value> + 'static,
) -> Code {
    let Ok(operands) = scope.exact_operands(engine, call) else {
        return scope.function_call(engine, call);
    };
    let native = Native::called_by(engine, call);
    let general = move |engine: &mut Engine, left, right| native.call(engine, &mut [left, right]);
    Code::binary(operands, quick, general)
}

/// The native behind a quick function. It returns one value.
struct Native {
    callee: Callee,
    call: Compound,
}

impl Native {
    fn called_by(engine: &mut Engine, call: &Compound) -> Native {
        Native {
            callee: engine.callee(call.name().unwrap_or(symbol::FALSE), call.arity()),
            call: call.clone(),
        }
    }

    #[inline(never)]
    fn call(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome {
        let outcome = self.callee.call(engine, arguments);
        self.call.traced(engine, outcome)
    }
}
