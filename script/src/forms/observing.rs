//! Watching an evaluation: `CustomEval`, which debuggers are written with, and `TraceRule`.
//!
//! Code that is compiled meanwhile reports each of its expressions. Compiled functions are
//! dropped before and after, so that other code pays nothing.

use std::mem;
use std::rc::Rc;

use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::symbol::Symbol;
use crate::unwind::{Outcome, Pending};
use crate::value::Value;

enum Observer {
    /// Expressions to evaluate on entering an expression, on leaving it, and when it fails.
    Custom([Value; 3]),
    Function(Symbol, usize),
}

#[derive(Default)]
struct Observation {
    /// There is none while an observer's own code runs.
    observer: Option<Rc<Observer>>,
    expression: Value,
    result: Value,
    depth: usize,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("CustomEval", |_, _, call| {
        let [enter, leave, error, body] = call.exactly().ok_or("three handlers and a body")?;
        Ok(observing(Observer::Custom([enter, leave, error]), body))
    });
    engine.define_form("TraceRule", |_, _, call| {
        let [template, body] = call.exactly().ok_or("a call and a body")?;
        let template = template.as_compound().ok_or("a call first")?;
        let name = template.name().ok_or("a call first")?;
        Ok(observing(Observer::Function(name, template.arity()), body))
    });
    // Every error carries its call trace anyway.
    engine.define_form("TraceStack", |engine, scope, call| {
        scope.exact_operands(engine, call).map(|[body]| body)
    });
    engine.define_native("CustomEval'Expression", 0, 0, |engine, _| {
        observed(engine, |observation| &observation.expression)
    });
    engine.define_native("CustomEval'Result", 0, 0, |engine, _| {
        observed(engine, |observation| &observation.result)
    });
    engine.define_native("CustomEval'Locals", 0, 0, |engine, _| {
        Ok(Value::list(engine.visible_locals().map(Value::from)))
    });
    engine.define_native("CustomEval'Stop", 0, 0, |engine, _| {
        Err(engine.abort("the evaluation was stopped"))
    });
}

fn observed(engine: &mut Engine, part: fn(&Observation) -> &Value) -> Outcome {
    match part(engine.extension()).clone() {
        Value::Unbound => Err(engine.fail("this has a value only in a handler of `CustomEval`")),
        value => Ok(value),
    }
}

fn observing(observer: Observer, body: Value) -> Code {
    let observer = Rc::new(observer);
    Code::new(move |engine| {
        let observation = Observation {
            observer: Some(observer.clone()),
            ..Observation::default()
        };
        let outer = mem::replace(engine.extension(), observation);
        let was_observed = mem::replace(&mut engine.is_observed, true);
        engine.definitions.forget_compiled();
        let outcome = engine.eval_in(&Scope::open(), &body);
        engine.definitions.forget_compiled();
        engine.is_observed = was_observed;
        *engine.extension() = outer;
        outcome
    })
}

/// The code of an expression, made to tell the observer when it runs.
pub(crate) fn reporting(expression: Value, code: Code) -> Code {
    Code::new(move |engine| {
        let observer = engine.extension::<Observation>().observer.clone();
        match observer.as_deref() {
            Some(Observer::Custom(handlers)) => handled(engine, handlers, &expression, &code),
            Some(Observer::Function(name, arity))
                if expression.as_call(*name).map(|call| call.arity()) == Some(*arity) =>
            {
                traced(engine, &expression, &code)
            }
            _ => code.run(engine),
        }
    })
}

fn handled(engine: &mut Engine, handlers: &[Value; 3], expression: &Value, code: &Code) -> Outcome {
    let [enter, leave, error] = handlers;
    let handle = |engine: &mut Engine, handler: &Value, result: &Value| {
        let observation: &mut Observation = engine.extension();
        (observation.expression, observation.result) = (expression.clone(), result.clone());
        let observer = observation.observer.take();
        let outcome = engine.eval(handler);
        engine.extension::<Observation>().observer = observer;
        outcome
    };
    handle(engine, enter, &Value::Unbound)?;
    match code.run(engine) {
        Ok(value) => handle(engine, leave, &value).map(|_| value),
        Err(unwind) => {
            let pending = engine.take_pending(unwind);
            if matches!(pending, Pending::Fault(_)) {
                handle(engine, error, &Value::Unbound)?;
            }
            Err(engine.resume(pending))
        }
    }
}

fn traced(engine: &mut Engine, expression: &Value, code: &Code) -> Outcome {
    let depth = engine.extension::<Observation>().depth;
    let (margin, call) = ("  ".repeat(depth + 1), engine.text_of(expression)?);
    engine.write(&format!("{margin}TrEnter({call});\n"))?;
    engine.extension::<Observation>().depth = depth + 1;
    let outcome = code.run(engine);
    engine.extension::<Observation>().depth = depth;
    let value = outcome?;
    let result = engine.text_of(&value)?;
    engine.write(&format!("{margin}TrLeave({call},{result});\n"))?;
    Ok(value)
}
