//! Tests of what kind a value is.

use crate::engine::Engine;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    macro_rules! predicate {
        ($name:literal, $pattern:pat) => {
            engine.define_native($name, 1, 1, |_, arguments| {
                Ok(matches!(&arguments[0], $pattern).into())
            });
        };
    }
    predicate!("IsInteger", Value::Int(_) | Value::Big(_));
    predicate!(
        "IsNumber",
        Value::Int(_) | Value::Big(_) | Value::Decimal(_)
    );
    predicate!("IsString", Value::Text(_));
    predicate!("IsFunction", Value::Compound(_));
    predicate!(
        "IsAtom",
        Value::Atom(_) | Value::Text(_) | Value::Int(_) | Value::Big(_) | Value::Decimal(_)
    );
    engine.define_native("IsList", 1, 1, |_, arguments| {
        Ok(arguments[0].as_list().is_some().into())
    });
    engine.define_native("Type", 1, 1, |_, arguments| {
        let head = arguments[0].as_compound().and_then(|call| call.name());
        Ok(Value::text(head.map_or("", |head| head.as_str())))
    });
}
