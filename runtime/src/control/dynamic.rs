//! Dynamic binding: a global holds a new value while a body runs.

use smallvec::SmallVec;
use transcas_script::{Code, Compound, Engine, Outcome, Scope, Symbol, Value, symbol};

use super::Compiled;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Bind", bind);
}

/// `Bind({a := 1, b := 2}, body)`. All the values are computed before any is bound.
fn bind(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [assignments, body] = call.exactly().ok_or("a list of assignments and a body")?;
    let mut bindings = Vec::new();
    for assignment in assignments
        .as_list()
        .ok_or("a list of assignments first")?
        .arguments()
    {
        let parts = assignment
            .as_call(symbol::ASSIGN)
            .and_then(Compound::exactly);
        let Some([Value::Atom(name), value]) = parts else {
            return Err("assignments to names");
        };
        bindings.push((name, scope.operand(engine, &value)));
    }
    let body = scope.result(engine, &body);
    if bindings.len() == 1
        && let Some((name, value)) = bindings.pop()
    {
        return Ok(Code::new(move |engine| {
            let value = value.run(engine)?;
            let old = engine.swap_global(name, value)?;
            let outcome = body.run(engine);
            engine.set_global(name, old);
            outcome
        }));
    }
    Ok(Code::new(move |engine| {
        let mut values: SmallVec<[(Symbol, Value); 4]> = SmallVec::new();
        for (name, value) in &bindings {
            values.push((*name, value.run(engine)?));
        }
        with_bindings(engine, &mut values, |engine| body.run(engine))
    }))
}

/// Runs `work` with the globals holding these values, and restores them however it ends.
#[inline(always)]
pub(crate) fn with_bindings(
    engine: &mut Engine,
    bindings: &mut [(Symbol, Value)],
    work: impl FnOnce(&mut Engine) -> Outcome,
) -> Outcome {
    let mut bound = 0;
    let swapped = bindings.iter_mut().try_for_each(|(name, value)| {
        *value = engine.swap_global(*name, std::mem::take(value))?;
        bound += 1;
        Ok(())
    });
    let outcome = swapped.and_then(|()| work(engine));
    for (name, old) in bindings[..bound].iter_mut().rev() {
        engine.set_global(*name, std::mem::take(old));
    }
    outcome
}
