//! Shared mutable pairs, the conses of the Lisp family.

use std::cell::Cell;
use std::mem;
use std::rc::Rc;

use super::Value;
use super::release::release;

pub struct Pair {
    car: Cell<Value>,
    cdr: Cell<Value>,
}

impl Pair {
    #[inline]
    pub(super) fn new(car: Value, cdr: Value) -> Pair {
        Pair {
            car: Cell::new(car),
            cdr: Cell::new(cdr),
        }
    }

    #[inline(always)]
    pub fn car(&self) -> Value {
        read(&self.car)
    }

    #[inline(always)]
    pub fn cdr(&self) -> Value {
        read(&self.cdr)
    }

    #[inline]
    pub fn set_car(&self, value: Value) {
        self.car.replace(value).discard();
    }

    #[inline]
    pub fn set_cdr(&self, value: Value) {
        self.cdr.replace(value).discard();
    }
}

#[inline(always)]
fn read(cell: &Cell<Value>) -> Value {
    let value = cell.take();
    let copy = value.clone();
    // What comes back is the placeholder that `take` left, which owns nothing.
    mem::forget(cell.replace(value));
    copy
}

impl Drop for Pair {
    fn drop(&mut self) {
        release(self.car.take());
        let mut rest = self.cdr.take();
        while let Value::Pair(next) = rest {
            let Some(next) = Rc::into_inner(next) else {
                return;
            };
            release(next.car.take());
            rest = next.cdr.take();
            mem::forget(next);
        }
        release(rest);
    }
}

impl Value {
    /// The items of a chain of pairs, and the value that ends it; `None` if it never ends.
    pub fn unchain(&self) -> Option<(Vec<Value>, Value)> {
        let mut items = Vec::new();
        let mut rest = self.clone();
        let mut landmark = std::ptr::null();
        while let Value::Pair(pair) = &rest {
            if Rc::as_ptr(pair) == landmark {
                return None;
            }
            items.push(pair.car());
            if items.len().is_power_of_two() {
                landmark = Rc::as_ptr(pair);
            }
            rest = pair.cdr();
        }
        Some((items, rest))
    }

    /// The items of a chain of pairs that ends in `False`.
    pub fn pair_items(&self) -> Option<Vec<Value>> {
        self.unchain()
            .and_then(|(items, end)| end.is_false().then_some(items))
    }
}
