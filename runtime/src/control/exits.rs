//! Non-local exits: `Block` and `Return`, `Labels` and `Go`, `catch` and `throw`, and clean-ups.
//!
//! Each entry into a block takes a fresh tag and keeps it in a local named after the label, so a
//! closure captures a label as it does a variable, and leaves the activation that made it.

use transcas_script::{Code, Compound, Engine, Outcome, Pending, Scope, Symbol, Unwind, Value};

use super::Compiled;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Block", block);
    engine.define_form("Return", jump);
    engine.define_form("Labels", labels);
    engine.define_form("Go", jump);
    engine.define_form("catch", catch);
    engine.define_form("throw", throw);
    engine.define_form("unwindProtect", unwind_protect);
}

/// The key and the tag of each `catch` that is running, innermost last.
#[derive(Default)]
struct Catchers(Vec<(Value, i64)>);

/// Runs `work` with a fresh tag. An exit to it gives the result.
#[inline(always)]
pub(crate) fn with_exit(
    engine: &mut Engine,
    work: impl FnOnce(&mut Engine, i64) -> Outcome,
) -> Outcome {
    engine.with_tags(1, |engine, own| {
        work(engine, own).or_else(|unwind| Ok(engine.stop_exit(unwind, own..own + 1)?.1))
    })
}

#[inline]
pub(crate) fn exit_to(engine: &mut Engine, tag: i64, value: Value) -> Unwind {
    if engine.is_live(tag) {
        return engine.resume(Pending::Exit { tag, value });
    }
    control_error(engine, "Lisp'DeadExit", &[])
}

#[cold]
fn control_error(engine: &mut Engine, signaller: &str, arguments: &[Value]) -> Unwind {
    engine.keep_values_if(false);
    engine
        .call(signaller, arguments)
        .err()
        .unwrap_or_else(|| engine.abort("there is no such exit"))
}

fn block(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let Some([Value::Atom(label), body]) = call.exactly() else {
        return Err("a label and a body");
    };
    let (body, tail) = (
        scope.with_local(label).result(engine, &body),
        scope.is_tail(),
    );
    Ok(Code::new(move |engine| {
        let outcome = with_exit(engine, |engine, tag| {
            engine.in_block(|engine| {
                engine.push_local(label, Value::Int(tag));
                body.run(engine)
            })
        });
        // An exit that only passes through keeps its values.
        outcome.inspect(|_| engine.keep_values_if(tail))
    }))
}

/// `Go(label)`, `Return(label)` and `Return(label, value)`.
fn jump(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let parts = call
        .exactly()
        .or_else(|| call.exactly().map(|[label]| [label, Value::FALSE]));
    let [label, value] = parts.ok_or("a label")?;
    let (label, value) = (
        scope.operand(engine, &label),
        scope.receiving().result(engine, &value),
    );
    let call = call.clone();
    Ok(Code::new(move |engine| {
        let label = label.run(engine)?;
        let Value::Int(tag) = label else {
            return Err(engine.expected("a label in scope", &label));
        };
        label.discard();
        let value = value.run(engine)?;
        let unwind = exit_to(engine, tag, value);
        Err(engine.trace_if_unplaced(unwind, call.origin()))
    }))
}

fn labels(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let Some([Value::Compound(body)]) = call.exactly() else {
        return Err("a block");
    };
    let marker = Symbol::new("Label");
    let (mut names, mut starts, mut statements) = (Vec::new(), Vec::new(), Vec::new());
    for statement in body.arguments() {
        match statement.as_call(marker).map(Compound::exactly) {
            Some(Some([Value::Atom(name)])) => {
                names.push(name);
                starts.push(statements.len());
            }
            Some(_) => return Err("a name in each `Label`"),
            None if statement.as_call(transcas_script::symbol::LOCAL).is_some() => {
                return Err("its `Local` declarations outside it");
            }
            None => statements.push(statement),
        }
    }
    let scope = scope.with_locals(names.iter().copied());
    let codes: Vec<Code> = statements
        .iter()
        .map(|statement| scope.operand(engine, statement))
        .collect();
    let count = i64::try_from(names.len()).map_err(|_| "fewer labels")?;
    Ok(Code::new(move |engine| {
        engine.with_tags(count, |engine, first| {
            engine.in_block(|engine| {
                names
                    .iter()
                    .zip(first..)
                    .for_each(|(&name, tag)| engine.push_local(name, Value::Int(tag)));
                run_from_labels(engine, &codes, first, &starts)
            })
        })
    }))
}

fn run_from_labels(
    engine: &mut Engine,
    codes: &[Code],
    first_tag: i64,
    starts: &[usize],
) -> Outcome {
    let mut start = 0;
    while let Err(unwind) = codes[start..]
        .iter()
        .try_for_each(|code| code.run(engine).map(Value::discard))
    {
        let own = first_tag..first_tag + starts.len() as i64;
        let (tag, value) = engine.stop_exit(unwind, own)?;
        value.discard();
        engine.step()?;
        start = starts[(tag - first_tag) as usize];
    }
    Ok(Value::FALSE)
}

fn catch(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [key, body] = call.exactly().ok_or("a tag and a body")?;
    let (key, body, tail) = (
        scope.operand(engine, &key),
        scope.result(engine, &body),
        scope.is_tail(),
    );
    Ok(Code::new(move |engine| {
        let key = key.run(engine)?;
        let outcome = with_exit(engine, |engine, tag| {
            engine.extension::<Catchers>().0.push((key, tag));
            let outcome = body.run(engine);
            engine.extension::<Catchers>().0.pop();
            outcome
        });
        outcome.inspect(|_| engine.keep_values_if(tail))
    }))
}

fn throw(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [key, value] = call.exactly().ok_or("a tag and a value")?;
    let (key, value) = (
        scope.operand(engine, &key),
        scope.receiving().result(engine, &value),
    );
    let call = call.clone();
    Ok(Code::new(move |engine| {
        let (key, value) = (key.run(engine)?, value.run(engine)?);
        let catchers = &engine.extension::<Catchers>().0;
        match catchers.iter().rev().find(|(known, _)| known.is(&key)) {
            Some(&(_, tag)) => Err(engine.resume(Pending::Exit { tag, value })),
            None => {
                let unwind = control_error(engine, "Lisp'NoCatch", &[key]);
                call.traced(engine, Err(unwind))
            }
        }
    }))
}

fn unwind_protect(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [body, cleanup] = call.exactly().ok_or("a body and a clean-up")?;
    let (body, cleanup) = (scope.result(engine, &body), scope.operand(engine, &cleanup));
    Ok(Code::new(move |engine| {
        let ending = body
            .run(engine)
            .map_err(|unwind| engine.take_pending(unwind));
        let values = engine.take_values();
        if !matches!(ending, Err(Pending::Halt(_))) {
            cleanup.run(engine)?;
        }
        if let Some(values) = values {
            engine.return_all(values)?;
        }
        ending.map_err(|pending| engine.resume(pending))
    }))
}
