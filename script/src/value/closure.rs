//! Functions as values: shared code with the values that it captured.

use std::rc::Rc;

use super::Value;
use super::release::release;
use crate::engine::Engine;
use crate::symbol::Symbol;
use crate::unwind::Outcome;

/// The code of a closure.
pub trait Procedure {
    /// Runs the code. It may take the arguments out of the slice.
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome;

    fn name(&self) -> Option<Symbol>;

    /// The number of its arguments, if it is known to take only that many.
    fn arity(&self) -> Option<usize> {
        None
    }
}

pub struct Closure {
    pub procedure: Rc<dyn Procedure>,
    /// Tells apart mutually recursive closures, which share one procedure to avoid a cycle.
    pub member: usize,
    pub captured: Vec<Value>,
}

impl Closure {
    pub fn value(procedure: Rc<dyn Procedure>, member: usize, captured: Vec<Value>) -> Value {
        Value::Closure(Rc::new(Closure {
            procedure,
            member,
            captured,
        }))
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        self.captured.drain(..).for_each(release);
    }
}
