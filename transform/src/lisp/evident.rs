//! What the built-in rules would give for the commonest forms, without running them.

use rustc_hash::FxHashMap;
use transcas_runtime::lisp;
use transcas_script::{Engine, Outcome, Symbol, Value, interned};

use super::forms::ENVIRONMENT;

/// Whether `Translate` has a rule for an operator. It is kept only while the rules are known to be
/// Common Lisp's own, since any other rule might take over a call.
#[derive(Default)]
struct OperatorsWithRules(Option<FxHashMap<Symbol, bool>>);

pub(super) fn assume_built_in_rules(engine: &mut Engine) {
    engine.extension::<OperatorsWithRules>().0 = Some(FxHashMap::default());
}

/// What `Form'Atom` would give for `nil`, `t`, a count or a bound variable.
pub(super) fn atom(engine: &mut Engine, form: &Value) -> Outcome<Option<Value>> {
    const KIND: usize = 2;
    const MEANING: usize = 3;
    if !matches!(form, Value::Record(_)) {
        let is_itself = matches!(form, Value::Int(0..)) || form.is_false() || form.is_true();
        return Ok(is_itself.then(|| form.clone()));
    }
    let environment = engine.global(interned!(ENVIRONMENT))?.unwrap_or_default();
    let binding = lisp::find_binding(&environment, &interned!("Variable").into(), form);
    Ok(binding
        .filter(|it| it.get(KIND).and_then(|kind| kind.as_atom()) != Some(interned!("Macro")))
        .and_then(|binding| binding.get(MEANING)))
}

/// The global function that an operator calls, if `Form'Compound` would make a plain call of it.
/// The rules must have been loaded.
pub(super) fn called_function(engine: &mut Engine, operator: &Value) -> Outcome<Option<Symbol>> {
    if !lisp::is_symbol(operator) {
        return Ok(None);
    }
    let name = lisp::script_name(engine, operator);
    if may_have_rule(engine, name) || (lisp::is_standard(operator) && !engine.has_function(name)) {
        return Ok(None);
    }
    let mut global = |name| Ok(engine.global(name)?.unwrap_or_default());
    let environment = global(interned!(ENVIRONMENT))?;
    let compiler_macros = global(interned!("Macro'CompilerMacros"))?;
    let is_plain = lisp::find_binding(&environment, &interned!("Function").into(), &name.into())
        .is_none()
        && engine
            .call(interned!("Lisp'Macro"), &[name.into()])?
            .is_false()
        && engine
            .call(interned!("gethash"), &[operator.clone(), compiler_macros])?
            .is_false();
    Ok(is_plain.then_some(name))
}

fn may_have_rule(engine: &mut Engine, operator: Symbol) -> bool {
    let Some(known) = &engine.extension::<OperatorsWithRules>().0 else {
        return true;
    };
    known.get(&operator).copied().unwrap_or_else(|| {
        let has_rule = engine.has_rule_for(interned!("Translate"), operator);
        let known = &mut engine.extension::<OperatorsWithRules>().0;
        known.get_or_insert_default().insert(operator, has_rule);
        has_rule
    })
}
