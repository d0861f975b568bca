//! Turns the engine's troubles into conditions, and leaves a form when a handler takes one.

use std::rc::Rc;

use transcas_script::number::{self, Operation};
use transcas_script::{
    Closure, Code, Compound, Engine, Outcome, Procedure, Scope, Symbol, Trouble, Value,
};

use super::arguments::string;
use super::symbols::{make_symbol, symbol_of_script_name};
use crate::control::{Compiled, exit_to, is_symbolic, with_bindings, with_exit};

/// A list of clusters, innermost first. A cluster is a list of `(type . handler)`.
const HANDLERS: &str = "Condition'Handlers";

pub(super) fn install(engine: &mut Engine) {
    engine.hooks.trouble = Some(signal_trouble);
    engine.set_global(HANDLERS.into(), Value::FALSE);
    engine.define_form("handlerCase", handler_case);
    engine.define_native("Lisp'Abort", 1, 1, |engine, arguments| {
        let message = string(engine, &arguments[0])?;
        Err(engine.abort(message))
    });
    // No handler may take a hole for an error of the program and go on.
    engine.define_native("Untranslated", 2, 2, |engine, arguments| {
        let reason = string(engine, &arguments[0])?;
        Err(engine.abort(format!("reached a form that was not translated: {reason}")))
    });
}

fn signal_trouble(engine: &mut Engine, trouble: Trouble) -> Option<Outcome> {
    let mut named = |name: Symbol| {
        symbol_of_script_name(engine, name)
            .or_else(|| super::standard::identifier_spelled(engine, name))
            .unwrap_or_else(|| make_symbol(name.as_str()))
    };
    let (signaller, arguments) = match trouble {
        Trouble::Unbound(name) => ("Lisp'Unbound", vec![named(name)]),
        Trouble::Undefined(name) => ("Lisp'Undefined", vec![named(name)]),
        Trouble::ArgumentCount(name, count) => (
            "Lisp'ArgumentCount",
            vec![Value::text(name.as_str()), count.into()],
        ),
        Trouble::Arithmetic(operation, operands) => return arithmetic(engine, operation, operands),
        Trouble::StackExhausted => return offer(engine, "Lisp'StackExhausted", &[]),
        Trouble::Fault(message) => return offer(engine, "Lisp'Fault", &[Value::text(message)]),
    };
    Some(engine.call(signaller, &arguments))
}

/// Shows a condition to the handlers. If none takes it, the engine raises its own error.
fn offer(engine: &mut Engine, signaller: &str, arguments: &[Value]) -> Option<Outcome> {
    engine
        .global(HANDLERS.into())
        .ok()?
        .filter(|handlers| !handlers.is_false())?;
    engine.call(signaller, arguments).err().map(Err)
}

fn arithmetic(engine: &mut Engine, operation: Operation, operands: &[Value]) -> Option<Outcome> {
    if operands.iter().any(is_symbolic) {
        return None;
    }
    let (operator, general) = match operation {
        Operation::Add => ("+", "Lisp'Add"),
        Operation::Subtract => ("-", "Lisp'Subtract"),
        Operation::Multiply => ("*", "Lisp'Multiply"),
        Operation::Divide => ("/", "Lisp'Divide"),
        Operation::Negate => ("-", "Lisp'Negate"),
        _ => ("<", "Lisp'Compare"),
    };
    if !operands
        .iter()
        .all(|operand| number::to_double(operand).is_some())
    {
        return Some(engine.call(general, operands));
    }
    let operator = super::standard_symbol(engine, operator);
    Some(engine.call(
        "Lisp'NoFiniteResult",
        &[operator, Value::pairs(operands.to_vec(), Value::FALSE)],
    ))
}

struct Clause {
    condition_type: Code,
    variable: Option<Symbol>,
    body: Code,
}

/// `handlerCase(form, On(type, variable, body), ...)`; the variable may be left out.
fn handler_case(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let mut arguments = call.arguments();
    let form = scope.result(engine, &arguments.next().ok_or("a form")?);
    let clauses = arguments.map(|clause| Clause::compile(engine, scope, &clause));
    let (clauses, handlers) = (
        clauses.collect::<Result<Vec<_>, _>>()?,
        Symbol::new(HANDLERS),
    );
    let leave: Rc<dyn Procedure> = Rc::new(Leave);
    Ok(Code::new(move |engine| {
        let mut finished = false;
        let value = with_exit(engine, |engine, tag| {
            let mut cluster = Vec::new();
            for (index, clause) in clauses.iter().enumerate() {
                let handler = Closure::value(leave.clone(), index, vec![Value::Int(tag)]);
                cluster.push(Value::cons(clause.condition_type.run(engine)?, handler));
            }
            let outer = engine.global(handlers)?.unwrap_or(Value::FALSE);
            let mut binding = [(
                handlers,
                Value::cons(Value::pairs(cluster, Value::FALSE), outer),
            )];
            with_bindings(engine, &mut binding, |engine| form.run(engine))
                .inspect(|_| finished = true)
        })?;
        let Some(taken) = value.as_record("Taken".into()).filter(|_| !finished) else {
            return Ok(value);
        };
        let index = taken
            .get(0)
            .and_then(|index| usize::try_from(index.as_int()?).ok());
        let (clause, condition) = (
            &clauses[index.unwrap_or_default()],
            taken.get(1).unwrap_or(Value::FALSE),
        );
        engine.in_block(|engine| {
            clause
                .variable
                .into_iter()
                .for_each(|name| engine.push_local(name, condition.clone()));
            clause.body.run(engine)
        })
    }))
}

impl Clause {
    fn compile(engine: &mut Engine, scope: &Scope, clause: &Value) -> Result<Clause, &'static str> {
        let parts: Vec<Value> = clause
            .as_call("On".into())
            .ok_or("`On` clauses")?
            .arguments()
            .collect();
        let (condition_type, variable, body) = match &parts[..] {
            [condition_type, body] => (condition_type, None, body),
            [condition_type, Value::Atom(variable), body] => {
                (condition_type, Some(*variable), body)
            }
            _ => return Err("a type, perhaps a variable, and a body in each clause"),
        };
        let body = scope.with_locals(variable).result(engine, body);
        Ok(Clause {
            condition_type: scope.operand(engine, condition_type),
            variable,
            body,
        })
    }
}

/// The handler of a clause: it leaves with the clause's index and the condition.
struct Leave;

impl Procedure for Leave {
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let fields = [closure.member.into()]
            .into_iter()
            .chain(arguments.iter().cloned());
        let tag = closure.captured[0].as_int().unwrap_or_default();
        Err(exit_to(
            engine,
            tag,
            Value::record("Taken".into(), fields.collect()),
        ))
    }

    fn name(&self) -> Option<Symbol> {
        None
    }
}
