//! `typep` for the commonest standard types, for ranges of small integers, and for classes.

use transcas_script::{Engine, Outcome, Value, interned};

use crate::lisp::arguments::is_fixnum;
use crate::lisp::hash_tables::entry_of_global;
use crate::lisp::instances::instance_of;
use crate::lisp::symbols::{is_named, is_standard, is_symbol, script_name};

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Type'Holds", 2, 2, |engine, arguments| {
        let (object, specifier) = (&arguments[0], &arguments[1]);
        let answer = match specifier {
            Value::Pair(_) => object
                .as_int()
                .and_then(|it| is_in_range(engine, it, specifier)),
            _ if is_standard(specifier) => is_of_standard_type(engine, object, specifier),
            _ => is_of_class(engine, object, specifier)?,
        };
        Ok(answer.map(Value::from).unwrap_or_default())
    });
}

fn is_of_standard_type(engine: &mut Engine, object: &Value, name: &Value) -> Option<bool> {
    Some(match script_name(engine, name).as_str() {
        "fixnum" => is_fixnum(object),
        "integer" => matches!(object, Value::Int(_) | Value::Big(_)),
        "bit" => matches!(object, Value::Int(0 | 1)),
        "doubleFloat" => matches!(object, Value::Double(_)),
        "singleFloat" => matches!(object, Value::Single(_)),
        "character" => matches!(object, Value::Char(_)),
        "symbol" => is_symbol(object),
        "list" => matches!(object, Value::Pair(_)) || object.is_false(),
        _ => return None,
    })
}

fn is_in_range(engine: &mut Engine, integer: i64, specifier: &Value) -> Option<bool> {
    let parts = specifier.pair_items()?;
    let (head, limits) = parts.split_first().filter(|(head, _)| is_standard(head))?;
    let bound_holds = |bound: &Value, holds: fn(&i64, &i64) -> bool| match bound {
        Value::Int(bound) => Some(holds(bound, &integer)),
        _ => (is_standard(bound) && is_named(bound, "*")).then_some(true),
    };
    Some(match (script_name(engine, head).as_str(), limits) {
        ("integer", [low]) => bound_holds(low, i64::le)?,
        ("integer", [low, high]) => bound_holds(low, i64::le)? & bound_holds(high, i64::ge)?,
        ("mod", [Value::Int(limit)]) => (0..*limit).contains(&integer),
        ("unsignedByte", [Value::Int(bits @ 1..=64)]) => i128::from(integer) >> bits == 0,
        ("signedByte", [Value::Int(bits @ 1..=64)]) => matches!(integer >> (bits - 1), 0 | -1),
        _ => return None,
    })
}

/// Classes and generic functions are objects too, but not instances in the same way.
fn is_of_class(engine: &mut Engine, object: &Value, name: &Value) -> Outcome<Option<bool>> {
    if !is_symbol(name)
        || matches!(object, Value::Closure(_))
        || object.as_record(interned!("Class")).is_some()
        || entry_of_global(engine, interned!("Type'Expanders"), name)?.is_some()
    {
        return Ok(None);
    }
    let class = entry_of_global(engine, interned!("Class'Table"), name)?;
    Ok(class.map(|class| instance_of(object, &class).is_some()))
}
