//! Declaring operators.

use std::rc::Rc;

use transcas_grammars::script::Fixity;

use super::{count, text};
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Prefix", 2, 2, |engine, arguments| {
        declare(engine, Fixity::Prefix, arguments)
    });
    engine.define_native("Infix", 2, 2, |engine, arguments| {
        declare(engine, Fixity::Infix, arguments)
    });
    engine.define_native("Postfix", 2, 2, |engine, arguments| {
        declare(engine, Fixity::Postfix, arguments)
    });
    engine.define_native("Bodied", 2, 2, |engine, arguments| {
        declare(engine, Fixity::Bodied, arguments)
    });
}

fn declare(engine: &mut Engine, fixity: Fixity, arguments: &[Value]) -> Outcome {
    let (name, precedence) = (text(engine, &arguments[0])?, count(engine, &arguments[1])?);
    let precedence = u32::try_from(precedence).unwrap_or(u32::MAX);
    Rc::make_mut(&mut engine.operators).declare(fixity, &name, precedence);
    Ok(Value::TRUE)
}
