//! The functions of one element that stand for an item or a predicate with its `:key` and `:test`.

use std::rc::Rc;

use transcas_script::{Closure, Engine, Outcome, Procedure, Symbol, Value};

use crate::lisp::arguments::type_error;
use crate::lisp::equality::is_eql;
use crate::lisp::lists::{call, call_with, scan};

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Seq'Is", 4, 4, |_, arguments| {
        let [item, key, test, test_not] = arguments else {
            return Ok(Value::Unbound);
        };
        Ok(match (test.is_false(), test_not.is_false()) {
            (true, true) => Matcher::Eql.of([key, item]),
            (false, true) => Matcher::Compared.of([key, item, test]),
            (_, false) => Value::Unbound,
        })
    });
    engine.define_library_native("Seq'IfNot", 2, 2, |_, arguments| {
        Ok(Matcher::Unless.of([&arguments[1], &arguments[0]]))
    });
    engine.define_library_native("List'Entry", 3, 3, entry);
}

/// The closure captures the key, and then what each kind names.
#[derive(Clone, Copy)]
enum Matcher {
    /// An item.
    Eql,
    /// An item and a test.
    Compared,
    /// A predicate that must fail.
    Unless,
}

impl Matcher {
    fn of<const N: usize>(self, captured: [&Value; N]) -> Value {
        Closure::value(Rc::new(self), 0, captured.map(Value::clone).into())
    }
}

impl Procedure for Matcher {
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let ([key, subject, rest @ ..], [element]) = (&closure.captured[..], arguments) else {
            return Err(engine.fail("a matcher takes one element"));
        };
        let mut element = std::mem::take(element);
        if !key.is_false() {
            element = call_with(engine, key, element)?;
        }
        match self {
            Matcher::Eql => Ok(is_eql(subject, &element).into()),
            Matcher::Compared => call(engine, &rest[0], &mut [subject.clone(), element]),
            Matcher::Unless => Ok(call_with(engine, subject, element)?.is_false().into()),
        }
    }

    fn name(&self) -> Option<Symbol> {
        None
    }
}

fn entry(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (matches, side) = (&arguments[0], &arguments[1]);
    scan(engine, &arguments[2], |engine, pair| match pair.car() {
        entry @ Value::Pair(_) => {
            let part = call_with(engine, side, entry.clone())?;
            Ok((!call_with(engine, matches, part)?.is_false()).then_some(entry))
        }
        other if other.is_false() => Ok(None),
        other => Err(type_error(engine, &other, "LIST")),
    })
}
