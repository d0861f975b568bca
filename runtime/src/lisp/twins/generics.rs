//! Calling a generic function whose effective method is known. `generics.ys` has the layouts.

use std::rc::Rc;

use transcas_script::{Closure, Engine, Outcome, Procedure, Symbol, Value, interned, symbol};

use crate::lisp::arguments::{field, is_fixnum, size};
use crate::lisp::equality::is_eql;
use crate::lisp::hash_tables::entry_of;
use crate::lisp::symbols::is_symbol;

const CLASS_NAME: usize = 0;
const REQUIRED_COUNT: usize = 1;
const EQL_OBJECTS: usize = 5;
const EFFECTIVE_METHODS: usize = 6;

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Generic'Kinds", 2, 2, |engine, arguments| {
        let given = arguments[1].pair_items().unwrap_or_default();
        Ok(kinds(engine, &arguments[0], &given)?.unwrap_or_default())
    });
    engine.define_library_native("Generic'Function", 1, 1, |_, generic| {
        Ok(Closure::value(Rc::new(Dispatcher), 0, generic.to_vec()))
    });
}

/// Its closure captures the record of the generic function.
struct Dispatcher;

impl Procedure for Dispatcher {
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let generic = &closure.captured[0];
        if let Some(kinds) = kinds(engine, generic, arguments)?
            && let Some(table) = field(generic, EFFECTIVE_METHODS)
            && let Some(Value::Closure(effective)) = entry_of(engine, &table, &kinds)?
        {
            return engine.tail_call(&effective, arguments);
        }
        let name = interned!("Generic'Call");
        let Some(Value::Closure(general)) = engine.function_value(name)? else {
            return engine.undefined(name);
        };
        let list = Value::pairs(arguments.iter().cloned(), Value::FALSE);
        engine.tail_call(&general, &mut [generic.clone(), list])
    }

    fn name(&self) -> Option<Symbol> {
        None
    }
}

/// `None` if there are too few arguments.
fn kinds(engine: &mut Engine, generic: &Value, arguments: &[Value]) -> Outcome<Option<Value>> {
    let count = field(generic, REQUIRED_COUNT).and_then(|count| size(&count));
    let required = count.and_then(|count| arguments.get(..count));
    let singled_out = field(generic, EQL_OBJECTS).and_then(|objects| objects.pair_items());
    let (Some(required), Some(singled_out)) = (required, singled_out) else {
        return Ok(None);
    };
    let mut kinds = Value::FALSE;
    for argument in required {
        let kind = match singled_out.iter().position(|it| is_eql(it, argument)) {
            Some(position) => position.into(),
            None => class_kind(engine, argument)?,
        };
        kinds = Value::cons(kind, kinds);
    }
    Ok(Some(kinds))
}

/// A key that only objects of one class have.
fn class_kind(engine: &mut Engine, object: &Value) -> Outcome {
    let class = match object {
        Value::Record(instance) if instance.kind() == symbol::INSTANCE => instance.get(0),
        _ if is_fixnum(object) => return Ok(interned!("Fixnum").into()),
        Value::Pair(_) => return Ok(interned!("Cons").into()),
        _ if object.is_false() => return Ok(interned!("Null").into()),
        _ if is_symbol(object) => return Ok(symbol::SYMBOL.into()),
        _ => Some(engine.call(interned!("classOf"), std::slice::from_ref(object))?),
    };
    Ok(class
        .and_then(|class| field(&class, CLASS_NAME))
        .unwrap_or(Value::FALSE))
}
