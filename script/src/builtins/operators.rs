//! Declaring operators, and asking about them.

use std::rc::Rc;

use transcas_grammars::script::{Fixity, LOOSEST, Operator};

use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    macro_rules! fixity {
        ($fixity:ident) => {
            engine.define_native(stringify!($fixity), 2, 2, |engine, arguments| {
                let (name, level) = (name(engine, &arguments[0])?, level(engine, &arguments[1])?);
                Rc::make_mut(&mut engine.operators).declare(Fixity::$fixity, name, level);
                Ok(Value::TRUE)
            });
            engine.define_native(
                concat!("Is", stringify!($fixity)),
                1,
                1,
                |engine, arguments| {
                    let name = name(engine, &arguments[0])?;
                    Ok(engine.operators.get(Fixity::$fixity, name).is_some().into())
                },
            );
        };
    }
    fixity!(Prefix);
    fixity!(Infix);
    fixity!(Postfix);
    fixity!(Bodied);
    engine.define_native("RightAssociative", 1, 1, |engine, arguments| {
        adjust(engine, &arguments[0], |operator| {
            operator.right_associative = true
        })
    });
    engine.define_native("LeftPrecedence", 2, 2, |engine, arguments| {
        let level = level(engine, &arguments[1])?;
        adjust(engine, &arguments[0], |operator| {
            operator.left_precedence = level
        })
    });
    engine.define_native("RightPrecedence", 2, 2, |engine, arguments| {
        let level = level(engine, &arguments[1])?;
        adjust(engine, &arguments[0], |operator| {
            operator.right_precedence = level
        })
    });
    engine.define_native("OpPrecedence", 1, 1, |engine, arguments| {
        let fixities = [
            Fixity::Infix,
            Fixity::Prefix,
            Fixity::Postfix,
            Fixity::Bodied,
        ];
        ask(engine, &arguments[0], &fixities, |operator| {
            operator.precedence
        })
    });
    engine.define_native("OpLeftPrecedence", 1, 1, |engine, arguments| {
        let fixities = [Fixity::Infix, Fixity::Postfix];
        ask(engine, &arguments[0], &fixities, |operator| {
            operator.left_precedence
        })
    });
    engine.define_native("OpRightPrecedence", 1, 1, |engine, arguments| {
        let fixities = [Fixity::Infix, Fixity::Prefix, Fixity::Bodied];
        ask(engine, &arguments[0], &fixities, |operator| {
            operator.right_precedence
        })
    });
}

fn adjust(engine: &mut Engine, operator: &Value, change: impl FnOnce(&mut Operator)) -> Outcome {
    let name = name(engine, operator)?;
    let changed = Rc::make_mut(&mut engine.operators)
        .get_mut(Fixity::Infix, name)
        .map(change);
    changed
        .map(|()| Value::TRUE)
        .ok_or_else(|| engine.expected("an infix operator", operator))
}

fn ask(
    engine: &mut Engine,
    operator: &Value,
    fixities: &[Fixity],
    field: fn(Operator) -> u32,
) -> Outcome {
    let name = name(engine, operator)?;
    let found = fixities
        .iter()
        .find_map(|&fixity| engine.operators.get(fixity, name));
    let found = found.ok_or_else(|| engine.expected("an operator", operator))?;
    Ok(Value::Int(field(found).into()))
}

fn name(engine: &mut Engine, value: &Value) -> Outcome<&'static str> {
    let name = value.as_name().map(|name| name.as_str());
    name.ok_or_else(|| engine.expected("the name of an operator", value))
}

fn level(engine: &mut Engine, value: &Value) -> Outcome<u32> {
    let level = value.as_int().and_then(|level| u32::try_from(level).ok());
    let level = level.filter(|&level| level <= LOOSEST);
    level.ok_or_else(|| engine.expected(&format!("a precedence from 0 to {LOOSEST}"), value))
}
