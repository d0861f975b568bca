//! `Invoke(domain, name, types, arguments...)`, which calls an operation of a domain.
//!
//! `Domain'Lookup` finds the operation. Each place of call remembers what it found.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::SmallVec;
use transcas_script::{Closure, Code, Compound, Engine, Outcome, Scope, Value};

use crate::control::Compiled;

const MOST_REMEMBERED: usize = 16;

type Values = SmallVec<[Value; 4]>;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Invoke", invoke);
}

struct Site {
    name: Code,
    /// The domain, and then the types of the signature if it is given.
    key: Vec<Code>,
    written: Value,
    arguments: Vec<Code>,
    found: RefCell<Vec<(Values, Rc<Closure>)>>,
}

fn invoke(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let operands: Vec<Value> = call.arguments().collect();
    let [domain, name, Value::Compound(types), arguments @ ..] = &operands[..] else {
        return Err("a domain, a name, a list of types and the arguments");
    };
    let site = Site {
        name: scope.operand(engine, name),
        key: [scope.operand(engine, domain)]
            .into_iter()
            .chain(scope.operands(engine, types))
            .collect(),
        arguments: arguments
            .iter()
            .map(|argument| scope.operand(engine, argument))
            .collect(),
        written: Value::text(super::written_types(&operands[2])),
        found: RefCell::default(),
    };
    let (label, origin) = (
        name.as_compound()
            .and_then(|name| name.arguments().next()?.as_name()),
        call.origin(),
    );
    Ok(Code::new(move |engine| {
        engine.with_values(0, &site.arguments, |engine, arguments| {
            let outcome = engine
                .with_values(0, &site.key, |engine, key| site.operation(engine, key))
                .and_then(|operation| engine.call_closure(&operation, arguments));
            outcome.map_err(|unwind| engine.trace(unwind, label, origin))
        })
    }))
}

impl Site {
    fn operation(&self, engine: &mut Engine, key: &[Value]) -> Outcome<Rc<Closure>> {
        let is_same = |known: &Values| known.iter().zip(key).all(|(one, other)| one.is(other));
        if let Some((_, operation)) = self.found.borrow().iter().find(|(known, _)| is_same(known)) {
            return Ok(operation.clone());
        }
        let types = Value::pairs(key[1..].iter().cloned(), Value::FALSE);
        let request = [
            key[0].clone(),
            self.name.run(engine)?,
            self.arguments.len().into(),
            types,
            self.written.clone(),
        ];
        let operation = match engine.call("Domain'Lookup", &request)? {
            Value::Closure(operation) => operation,
            other => return Err(engine.expected("an operation", &other)),
        };
        let mut found = self.found.borrow_mut();
        if found.len() == MOST_REMEMBERED {
            found.remove(0);
        }
        found.push((key.into(), operation.clone()));
        Ok(operation)
    }
}
