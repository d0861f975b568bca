//! Replacing parts of an expression: `Subst`, and the local rules of `/:` and `/::`.

use super::list;
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::pattern::Pattern;
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Subst", 3, 3, |engine, arguments| {
        let [old, new, expression] = [&arguments[0], &arguments[1], &arguments[2]];
        engine.substitute(expression, &|_, part| {
            Ok(part.equals(old).then(|| new.clone()))
        })
    });
    engine.define_library_native("/:", 2, 2, |engine, arguments| {
        let rules = local_rules(engine, &arguments[1])?;
        rewrite(engine, &rules, &arguments[0])
    });
    engine.define_library_native("/::", 2, 2, |engine, arguments| {
        let rules = local_rules(engine, &arguments[1])?;
        let mut expression = arguments[0].clone();
        loop {
            let rewritten = rewrite(engine, &rules, &expression)?;
            if rewritten.equals(&expression) {
                return Ok(rewritten);
            }
            expression = rewritten;
        }
    });
    engine.define_form("<-", |_, _, call| {
        Ok(Code::Constant(Value::Compound(call.clone())))
    });
}

struct LocalRule {
    pattern: Pattern,
    tests: Vec<Code>,
    replacement: Code,
}

fn local_rules(engine: &mut Engine, rules: &Value) -> Outcome<Vec<LocalRule>> {
    list(engine, rules)?
        .arguments()
        .map(|rule| local_rule(engine, &rule))
        .collect()
}

/// Compiles `pattern <- replacement`, `{pattern, replacement}` or `{pattern, test, replacement}`.
fn local_rule(engine: &mut Engine, rule: &Value) -> Outcome<LocalRule> {
    let parts = rule.as_list().or_else(|| rule.as_call("<-".into()));
    let plain = parts
        .and_then(Compound::exactly)
        .map(|[left, right]| [left, Value::TRUE, right]);
    let Some([left, test, replacement]) = plain.or_else(|| parts?.exactly()) else {
        return Err(engine.expected("a rule such as `pattern <- replacement`", rule));
    };
    // In Yacas a `_` at the top of a local pattern is no variable, so it fits nothing in practice.
    let fits_nothing = left.as_call(symbol::BLANK).is_some();
    let test = if fits_nothing { Value::FALSE } else { test };
    let pattern = Pattern::new([left].into_iter(), Some(test));
    let scope = Scope::function(false).with_locals(pattern.variables().iter().copied());
    Ok(LocalRule {
        tests: pattern
            .predicates()
            .iter()
            .map(|test| scope.operand(engine, test))
            .collect(),
        replacement: scope.body(engine, &replacement),
        pattern,
    })
}

/// One pass from the outside in. What a rule has put in is not looked at again.
fn rewrite(engine: &mut Engine, rules: &[LocalRule], expression: &Value) -> Outcome {
    engine.step()?;
    for rule in rules {
        if let Some(replacement) = engine.in_frame(|engine| rule.apply(engine, expression))? {
            return Ok(replacement);
        }
    }
    let Value::Compound(call) = expression else {
        return Ok(expression.clone());
    };
    let arguments = call
        .arguments()
        .map(|argument| rewrite(engine, rules, &argument));
    Ok(call.rebuilt(
        call.head().clone(),
        arguments.collect::<Outcome<Vec<Value>>>()?,
    ))
}

impl LocalRule {
    fn apply(&self, engine: &mut Engine, expression: &Value) -> Outcome<Option<Value>> {
        if !self
            .pattern
            .bind(engine, std::slice::from_ref(expression), 0)
        {
            return Ok(None);
        }
        for test in &self.tests {
            if !test.run(engine)?.is_true() {
                return Ok(None);
            }
        }
        self.replacement.run(engine).map(Some)
    }
}
