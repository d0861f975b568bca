//! The quick paths for structures. An instance is a record of its class and then its slots;
//! classes are laid out in `classes.ys`.

use std::rc::Rc;

use transcas_script::{
    Closure, Code, Compound, Engine, Outcome, Procedure, Record, Scope, Symbol, Value, interned,
    symbol,
};

use super::arguments::{field, raise};
use super::hash_tables::entry_of_global;
use crate::control::Compiled;

const CLASS_NAME: usize = 0;
const PRECEDENCE: usize = 1;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Accessors", accessors);
    engine.define_native("Instance'Is", 2, 2, |_, arguments| {
        Ok(instance_of(&arguments[0], &arguments[1]).is_some().into())
    });
    engine.define_native("Structure", 1, usize::MAX, |engine, arguments| {
        let mut fields = arguments.to_vec();
        fields[0] = match entry_of_global(engine, interned!("Class'Table"), &arguments[0])? {
            Some(class) => class,
            None => engine.call("findClass", &arguments[..1])?,
        };
        Ok(Value::record(symbol::INSTANCE, fields))
    });
}

#[inline]
pub(super) fn instance_of<'a>(value: &'a Value, class: &Value) -> Option<&'a Rc<Record>> {
    let instance = value.as_record(symbol::INSTANCE)?;
    let fields = instance.items();
    let own = fields.first()?;
    (own.is(class) || inherits(own, class)).then_some(instance)
}

fn inherits(own: &Value, class: &Value) -> bool {
    let mut ancestors = field(own, PRECEDENCE).unwrap_or(Value::FALSE);
    while let Value::Pair(pair) = ancestors {
        if pair.with_car(|ancestor| ancestor.is(class)) {
            return true;
        }
        ancestors = pair.cdr();
    }
    false
}

/// `Accessors(type, {first, second})` defines a reader and a store function for each slot in turn.
fn accessors(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [type_name, names] = call.exactly().ok_or("a type and a list of names")?;
    let names = names
        .as_list()
        .and_then(Compound::atoms)
        .ok_or("a list of names")?;
    let type_name = scope.operand(engine, &type_name);
    Ok(Code::new(move |engine| {
        let type_name = type_name.run(engine)?;
        let class = engine.call("findClass", &[type_name])?;
        for (&reader, index) in names.iter().zip(1..) {
            for (name, arity) in [(reader, 1), (Symbol::new(&format!("Setf'{reader}")), 2)] {
                let procedure = Rc::new(Accessor { name, arity });
                let closure = Closure {
                    procedure,
                    member: index,
                    captured: vec![class.clone()],
                };
                engine.define_closure(name, Some(Rc::new(closure)))?;
            }
        }
        Ok(Value::TRUE)
    }))
}

/// Reads the field that is the closure's member or, given a value first, stores in it.
struct Accessor {
    name: Symbol,
    arity: usize,
}

impl Procedure for Accessor {
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let (class, count) = (&closure.captured[0], arguments.len());
        let Some((object, new)) = arguments.split_last().filter(|_| count == self.arity) else {
            return engine.wrong_argument_count(self.name, count);
        };
        let Some(instance) = instance_of(object, class) else {
            return Err(raise(
                engine,
                "Lisp'TypeError",
                &[
                    object.clone(),
                    field(class, CLASS_NAME).unwrap_or(Value::FALSE),
                ],
            ));
        };
        if let [new] = new {
            instance.set(closure.member, new.clone());
        }
        Ok(instance.get(closure.member).unwrap_or(Value::FALSE))
    }

    fn name(&self) -> Option<Symbol> {
        Some(self.name)
    }
}
