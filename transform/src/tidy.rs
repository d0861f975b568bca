//! Applies a user's `Tidy` rules to finished code, from the inside out.

use transcas_script::{Engine, Origin, Outcome, Symbol, Value};

use crate::tree::{Expr, Variables};

const MOST_REWRITES_OF_ONE_NODE: usize = 1000;

pub(crate) fn has_rules(engine: &Engine) -> bool {
    engine.has_function("Tidy".into())
}

pub(crate) fn run(engine: &mut Engine, expr: &mut Expr) -> Outcome<()> {
    for _ in 0..MOST_REWRITES_OF_ONE_NODE {
        engine.step()?;
        if !expr.is_constant() {
            expr.operands_mut()
                .iter_mut()
                .try_for_each(|operand| run(engine, operand))?;
        }
        let before = expr.to_value(Origin::NOWHERE, &|origin| origin);
        match rewritten(engine, &before)? {
            Some(after) if !after.equals(&before) => {
                expr.replace(Variables::default().import(&after))
            }
            _ => return Ok(()),
        }
    }
    Err(engine.abort("the rules of `Tidy` never stop rewriting this"))
}

fn rewritten(engine: &mut Engine, code: &Value) -> Outcome<Option<Value>> {
    let (tidy, held) = (Symbol::new("Tidy"), Value::call("Hold", [code.clone()]));
    // A call that matches no rule comes back as it is.
    let result = engine.eval(&Value::call(tidy, [held]))?;
    Ok(result.as_call(tidy).is_none().then_some(result))
}
