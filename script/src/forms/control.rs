//! Blocks, conditionals, loops, logic and error trapping.

use super::Compiled;
use super::fused::{Condition, Statement};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::symbol::{self, Symbol};
use crate::unwind::{Outcome, Pending};
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Prog", block);
    engine.define_form("If", conditional);
    engine.define_form("if", conditional);
    engine.define_form("else", otherwise);
    engine.define_form("While", while_loop);
    engine.define_form("Until", until_loop);
    engine.define_form("For", for_loop);
    engine.define_form("ForEach", for_each);
    for name in ["And", "MathAnd"] {
        engine.define_form(name, |engine, scope, call| {
            connective(engine, scope, call, symbol::FALSE)
        });
    }
    for name in ["Or", "MathOr"] {
        engine.define_form(name, |engine, scope, call| {
            connective(engine, scope, call, symbol::TRUE)
        });
    }
    engine.define_form("Not", negation);
    engine.define_form("MathNot", negation);
    engine.define_form("Check", check);
    engine.define_form("TrapError", trap_error);
    engine.define_native("GetCoreError", 0, 0, |engine, _| {
        Ok(Value::text(engine.extension::<TrappedError>().0.clone()))
    });
}

fn block(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let mut scope = scope.clone();
    let mut declares = false;
    let (mut leading, mut last) = (Vec::new(), Code::Constant(Value::TRUE));
    let mut statements = call.arguments().peekable();
    while let Some(statement) = statements.next() {
        let declared = statement.as_call(symbol::LOCAL).and_then(Compound::atoms);
        if declared.is_none() {
            scope = scope.before(engine, &statement);
        }
        match statements.peek() {
            Some(_) => leading.push(Statement::compile(engine, &scope, &statement)),
            None => last = scope.result(engine, &statement),
        }
        declares |= declared.is_some() || scope.finds_locals_by_name();
        scope = scope.with_locals(declared.unwrap_or_default());
    }
    Ok(match declares {
        false if leading.is_empty() => last,
        false => Code::new(move |engine| run_sequence(engine, &leading, &last)),
        true => {
            Code::new(move |engine| engine.in_block(|engine| run_sequence(engine, &leading, &last)))
        }
    })
}

#[inline(always)]
fn run_sequence(engine: &mut Engine, statements: &[Statement], last: &Code) -> Outcome {
    for statement in statements {
        statement.run(engine)?;
    }
    last.run(engine)
}

fn conditional(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let parts = call.exactly().or_else(|| {
        call.exactly()
            .map(|[test, then]| [test, then, Value::FALSE])
    });
    Ok(branch(
        engine,
        scope,
        call,
        parts.ok_or("a condition and one or two branches")?,
    ))
}

fn otherwise(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [first, otherwise] = call.exactly().ok_or("two operands")?;
    let parts = first.as_call(symbol::IF).and_then(Compound::exactly);
    let [test, then] = parts.ok_or("an `if` before it")?;
    Ok(branch(engine, scope, call, [test, then, otherwise]))
}

/// Compiles a whole chain of `else if` to one loop, which keeps recursion through it shallow.
fn branch(engine: &mut Engine, scope: &Scope, call: &Compound, parts: [Value; 3]) -> Code {
    if engine.library_governs(scope) && call.name() != Some("If".into()) {
        return lenient_branch(engine, scope, call, parts);
    }
    let [test, then, mut otherwise] = parts;
    let arm = |engine: &mut Engine, test: &Value, then: &Value| {
        let test = Condition::compile(engine, scope, test, call.origin());
        (test, scope.result(engine, then))
    };
    let (test, then) = arm(engine, &test, &then);
    let mut others = Vec::new();
    while let Some([first, rest]) = otherwise.as_call(symbol::ELSE).and_then(Compound::exactly)
        && let Some([test, then]) = first.as_call(symbol::IF).and_then(Compound::exactly)
    {
        others.push(arm(engine, &test, &then));
        otherwise = rest;
    }
    let otherwise = scope.result(engine, &otherwise);
    Code::new(move |engine| {
        if test.holds(engine)? {
            return then.run(engine);
        }
        for (test, then) in &others {
            if test.holds(engine)? {
                return then.run(engine);
            }
        }
        otherwise.run(engine)
    })
}

/// A library's `if` stays unevaluated while its condition is undecided.
fn lenient_branch(engine: &mut Engine, scope: &Scope, call: &Compound, parts: [Value; 3]) -> Code {
    let test = scope.operand(engine, &parts[0]);
    let (then, otherwise) = (
        scope.result(engine, &parts[1]),
        scope.result(engine, &parts[2]),
    );
    let has_else = call.name() == Some(symbol::ELSE);
    Code::new(move |engine| match test.run(engine)? {
        Value::Atom(symbol::TRUE) => then.run(engine),
        Value::Atom(symbol::FALSE) => otherwise.run(engine),
        undecided => {
            let first = Value::call(symbol::IF, [undecided, parts[1].clone()]);
            Ok(match has_else {
                true => Value::call(symbol::ELSE, [first, parts[2].clone()]),
                false => first,
            })
        }
    })
}

fn while_loop(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [test, body] = call.exactly().ok_or("another number of arguments")?;
    let test = Condition::compile(engine, scope, &test, call.origin());
    Ok(repeating(test, Statement::sequence(engine, scope, &body)))
}

fn repeating(test: Condition, statements: Vec<Statement>) -> Code {
    Code::new(move |engine| {
        while test.holds(engine)? {
            engine.step()?;
            for statement in &statements {
                statement.run(engine)?;
            }
        }
        Ok(Value::TRUE)
    })
}

fn until_loop(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [test, body] = scope.exact_operands(engine, call)?;
    Ok(Code::new(move |engine| {
        loop {
            engine.step()?;
            body.run(engine)?.discard();
            if !test.run(engine)?.is_false() {
                return Ok(Value::TRUE);
            }
        }
    }))
}

fn for_loop(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [start, test, advance, body] = call.exactly().ok_or("another number of arguments")?;
    let start = Statement::compile(engine, scope, &start);
    let test = match engine.library_governs(scope) {
        // A library's loop ends when its condition is undecided.
        true => Condition::Is(scope.operand(engine, &test), symbol::TRUE, true),
        false => Condition::compile(engine, scope, &test, call.origin()),
    };
    let advance = Statement::sequence(engine, scope, &advance);
    let mut pass = Statement::sequence(engine, scope, &body);
    pass.extend(advance);
    let passes = repeating(test, pass);
    Ok(Code::new(move |engine| {
        start.run(engine)?;
        passes.run(engine)
    }))
}

fn for_each(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [name, items, body] = call.exactly().ok_or("a variable, a list and a body")?;
    let name = name.as_atom().ok_or("a variable first")?;
    let items = scope.operand(engine, &items);
    let body = scope.with_local(name).operand(engine, &body);
    let call = call.clone();
    Ok(Code::new(move |engine| {
        let visit = |engine: &mut Engine, item: Value| {
            engine.step()?;
            engine.in_block(|engine| {
                engine.push_local(name, item);
                body.run(engine).map(Value::discard)
            })
        };
        match items.run(engine)? {
            Value::Compound(mut cell) => {
                // The link is followed after the body, which may append to the list.
                while let Some(next) = cell.next() {
                    visit(engine, next.head().clone())?;
                    cell = next;
                }
            }
            Value::Array(array) => {
                (0..)
                    .map_while(|index| array.get(index))
                    .try_for_each(|item| visit(engine, item))?;
            }
            Value::Text(text) => {
                let characters: Vec<char> = text.borrow().chars().collect();
                characters
                    .into_iter()
                    .try_for_each(|item| visit(engine, Value::text(item)))?;
            }
            other => {
                let message = format!("`ForEach` needs a list, not {}", engine.show(&other));
                let unwind = engine.fail(message);
                return call.traced(engine, Err(unwind));
            }
        }
        Ok(Value::TRUE)
    }))
}

/// `And` or `Or`: it stops at the `decisive` value, and keeps operands that are no truth values.
fn connective(engine: &mut Engine, scope: &Scope, call: &Compound, decisive: Symbol) -> Compiled {
    let neutral = if decisive == symbol::TRUE {
        symbol::FALSE
    } else {
        symbol::TRUE
    };
    let (head, operands) = (call.head().clone(), scope.operands(engine, call));
    Ok(Code::new(move |engine| {
        for (index, operand) in operands.iter().enumerate() {
            let value = operand.run(engine)?;
            match value.as_atom() {
                Some(atom) if atom == neutral => std::mem::forget(value),
                Some(atom) if atom == decisive => return Ok(value),
                _ => {
                    return undecided(
                        engine,
                        &head,
                        value,
                        &operands[index + 1..],
                        [decisive, neutral],
                    );
                }
            }
        }
        Ok(neutral.into())
    }))
}

#[cold]
fn undecided(
    engine: &mut Engine,
    head: &Value,
    first: Value,
    rest: &[Code],
    truth: [Symbol; 2],
) -> Outcome {
    let [decisive, neutral] = truth;
    let mut kept = vec![first];
    for operand in rest {
        match operand.run(engine)? {
            Value::Atom(atom) if atom == decisive => return Ok(decisive.into()),
            Value::Atom(atom) if atom == neutral => {}
            other => kept.push(other),
        }
    }
    Ok(match kept.len() {
        1 => kept.remove(0),
        _ => Value::Compound(Compound::new(head.clone(), kept)),
    })
}

fn negation(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let (head, [operand]) = (call.head().clone(), scope.exact_operands(engine, call)?);
    let quick = |operand: &Value| match operand {
        Value::Atom(symbol::TRUE) => Some(Value::FALSE),
        Value::Atom(symbol::FALSE) => Some(Value::TRUE),
        _ => None,
    };
    let symbolic =
        move |_: &mut Engine, other| Ok(Value::Compound(Compound::new(head.clone(), [other])));
    Ok(Code::unary(operand, quick, symbolic))
}

fn check(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let ([test, message], call) = (scope.exact_operands(engine, call)?, call.clone());
    Ok(Code::new(move |engine| {
        if test.run(engine)?.is_true() {
            return Ok(Value::TRUE);
        }
        let message = match message.run(engine)? {
            Value::Text(text) => text.borrow().to_owned(),
            other => engine.show(&other),
        };
        let unwind = engine.fail(message);
        call.traced(engine, Err(unwind))
    }))
}

/// The message of the error whose handler is running.
#[derive(Default)]
struct TrappedError(String);

fn trap_error(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [body, handler] = scope.exact_operands(engine, call)?;
    Ok(Code::new(move |engine| {
        body.run(engine)
            .or_else(|unwind| match engine.take_pending(unwind) {
                Pending::Fault(fault) => {
                    let outer = std::mem::replace(engine.extension(), TrappedError(fault.message));
                    let outcome = handler.run(engine);
                    *engine.extension::<TrappedError>() = outer;
                    outcome
                }
                other => Err(engine.resume(other)),
            })
    }))
}
