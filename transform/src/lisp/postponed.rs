//! The functions of a program that is being translated. Each is defined only when code may call
//! it, and a top-level form that runs late sees the definitions that there were at its place.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_script::{Closure, Engine, Origin, Outcome, Symbol, Value};

use super::staging::{Unrun, replay, run};
use crate::passes::{Context, Unit};
use crate::tree::{Expr, Op};

#[derive(Default)]
struct Functions {
    unrun: Vec<Postponed>,
    /// A definition of one new function waits longer still, until the function is used.
    offered: FxHashMap<Symbol, Unrun>,
    superseded: Vec<Superseded>,
}

struct Postponed {
    code: Unrun,
    /// The name, if the code is one definition and no more.
    only: Option<Symbol>,
    /// Those of its names that the program has defined before.
    redefined: Vec<Symbol>,
    /// The number of the last waiting form before it.
    after_form: usize,
}

#[derive(Clone)]
struct Superseded {
    name: Symbol,
    function: Rc<Closure>,
    /// The number of the last waiting form that knows the function by this definition.
    last_form: usize,
}

pub(super) fn defined_name(statement: &Expr) -> Option<Symbol> {
    let header = statement
        .operands()
        .first()
        .filter(|_| statement.is(Op::Define));
    header?.op().map(Op::symbol)
}

/// Takes a tree whose statements only define functions.
pub(super) fn add(
    engine: &mut Engine,
    tree: &Value,
    statements: &[&Expr],
    redefined: Vec<Symbol>,
    after_form: usize,
) {
    let only = match statements {
        [only] => defined_name(only),
        _ => None,
    };
    engine.extension::<Functions>().unrun.push(Postponed {
        code: Unrun::Tree(tree.clone()),
        only,
        redefined,
        after_form,
    });
}

/// Keeps the prepared unit of a function in place of its tree, which would double the memory.
pub(super) fn share(engine: &mut Engine, tree: &Value, unit: &Rc<Unit>) {
    if let Some(last) = engine.extension::<Functions>().unrun.last_mut()
        && matches!(&last.code, Unrun::Tree(kept) if kept.is(tree))
    {
        last.code = Unrun::Prepared(unit.clone());
    }
}

/// Gives back the units that are shared, once the program's functions will no longer be called.
pub(super) fn stop_sharing(engine: &mut Engine) {
    let functions = engine.extension::<Functions>();
    let is_own = |code: &Unrun| matches!(code, Unrun::Tree(_));
    functions.offered.retain(|_, code| is_own(code));
    functions.unrun.retain(|it| is_own(&it.code));
}

/// Makes all the functions so far callable.
pub(super) fn define_all(engine: &mut Engine) {
    for postponed in std::mem::take(&mut engine.extension::<Functions>().unrun) {
        for &name in &postponed.redefined {
            supersede(engine, name, postponed.after_form);
        }
        match postponed.only.filter(|&name| !engine.has_function(name)) {
            Some(name) => {
                let offered = &mut engine.extension::<Functions>().offered;
                offered.insert(name, postponed.code);
                engine.offer_function(name, define_offered);
            }
            None => replay(engine, Origin::NOWHERE, |engine| {
                run(engine, postponed.code, Context::Effect)
            }),
        }
    }
}

fn define_offered(engine: &mut Engine, name: Symbol) -> Outcome<()> {
    let code = engine.extension::<Functions>().offered.remove(&name);
    code.map_or(Ok(()), |code| run(engine, code, Context::Effect).map(drop))
}

fn supersede(engine: &mut Engine, name: Symbol, last_form: usize) {
    replay(engine, Origin::NOWHERE, |engine| {
        if let Some(Value::Closure(function)) = engine.function_value(name)? {
            let superseded = &mut engine.extension::<Functions>().superseded;
            superseded.push(Superseded {
                name,
                function,
                last_form,
            });
        }
        Ok(Value::TRUE)
    });
}

/// Runs a waiting form, with each function as it was at the form of that number.
pub(super) fn run_as_of(engine: &mut Engine, number: usize, tree: Value) -> Outcome {
    let all = &engine.extension::<Functions>().superseded;
    let since = all[all.partition_point(|it| it.last_form < number)..].to_vec();
    let mut present = Vec::new();
    // Backwards, so that the earliest of a name's definitions stays.
    for Superseded { name, function, .. } in since.into_iter().rev() {
        if let Some(Value::Closure(newer)) = engine.function_value(name)? {
            present.push((name, newer));
            engine.define_closure(name, Some(function))?;
        }
    }
    let outcome = run(engine, Unrun::Tree(tree), Context::Effect);
    for (name, function) in present.into_iter().rev() {
        engine.define_closure(name, Some(function))?;
    }
    outcome
}
