//! Evaluates a form that consists only of calls, constants and connectives, without translating it.
//!
//! An algebra system evaluates such a form each time that it tries the condition of a rule.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use transcas_script::{Engine, Outcome, Symbol, Value};

use crate::lisp::symbols::{is_symbol, script_name};

/// The names that have been macros or fexprs, whose operands are not simply evaluated.
#[derive(Default)]
struct Irregular(FxHashSet<Symbol>);

/// Deeper forms are left to the translator, which has a limit of its own.
const DEEPEST: usize = 200;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Sl'NoteIrregular", 1, 1, |engine, arguments| {
        let name = script_name(engine, &arguments[0]);
        Ok(engine.extension::<Irregular>().0.insert(name).into())
    });
    engine.define_native("Sl'Arity", 1, 1, |_, arguments| {
        let Value::Closure(closure) = &arguments[0] else {
            return Ok(Value::FALSE);
        };
        Ok(closure.procedure.arity().map_or(Value::FALSE, Value::from))
    });
    engine.define_library_native("Sl'eval", 1, 1, |engine, form| {
        // While translating, only the translator knows which definitions have yet to run.
        match !engine.is_sandboxed() && is_plain(engine, &form[0], DEEPEST)? {
            true => evaluate(engine, &form[0]),
            false => Ok(Value::Unbound),
        }
    });
}

fn is_plain(engine: &mut Engine, form: &Value, depth: usize) -> Outcome<bool> {
    let Value::Pair(call) = form else {
        let name = is_symbol(form).then(|| script_name(engine, form));
        return name.map_or(Ok(true), |name| Ok(engine.global(name)?.is_some()));
    };
    let Some(operands) = call.cdr().pair_items() else {
        return Ok(false);
    };
    if depth == 0 || !is_symbol(&call.car()) {
        return Ok(false);
    }
    let name = script_name(engine, &call.car());
    match name.as_str() {
        "quote" => return Ok(operands.len() == 1),
        "and" | "or" => {}
        _ if engine.extension::<Irregular>().0.contains(&name) => return Ok(false),
        _ if engine.function_value(name)?.is_none() => return Ok(false),
        _ => {}
    }
    for operand in &operands {
        if !is_plain(engine, operand, depth - 1)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn evaluate(engine: &mut Engine, form: &Value) -> Outcome {
    let Value::Pair(call) = form else {
        return match is_symbol(form) {
            true => engine.call("symbolValue", std::slice::from_ref(form)),
            false => Ok(form.clone()),
        };
    };
    let name = script_name(engine, &call.car());
    let mut operands = call.cdr().pair_items().unwrap_or_default();
    match name.as_str() {
        "quote" => Ok(operands.pop().unwrap_or(Value::FALSE)),
        connective @ ("and" | "or") => {
            let mut value = Value::from(connective == "and");
            for operand in &operands {
                value = evaluate(engine, operand)?;
                if value.is_false() == (connective == "and") {
                    break;
                }
            }
            Ok(value)
        }
        _ => {
            let values = operands.iter().map(|operand| evaluate(engine, operand));
            let values = values.collect::<Outcome<SmallVec<[Value; 4]>>>()?;
            let value = engine.call(name, &values);
            engine.keep_values_if(false);
            value
        }
    }
}
