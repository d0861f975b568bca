//! Shared mutable pairs, the conses of the Lisp family.

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::rc::Rc;

use super::Value;
use super::release::release;

pub struct Pair {
    car: ManuallyDrop<Cell<Value>>,
    cdr: ManuallyDrop<Cell<Value>>,
}

impl Pair {
    #[inline]
    pub(super) fn new(car: Value, cdr: Value) -> Pair {
        Pair {
            car: ManuallyDrop::new(Cell::new(car)),
            cdr: ManuallyDrop::new(Cell::new(cdr)),
        }
    }

    #[inline(always)]
    pub fn car(&self) -> Value {
        peek(&self.car, Value::clone)
    }

    #[inline(always)]
    pub fn cdr(&self) -> Value {
        peek(&self.cdr, Value::clone)
    }

    /// What `look` makes of the car, which is not copied. `look` must not reach this pair.
    #[inline(always)]
    pub fn with_car<T>(&self, look: impl FnOnce(&Value) -> T) -> T {
        peek(&self.car, look)
    }

    /// What `look` makes of the cdr, which is not copied. `look` must not reach this pair.
    #[inline(always)]
    pub fn with_cdr<T>(&self, look: impl FnOnce(&Value) -> T) -> T {
        peek(&self.cdr, look)
    }

    #[inline]
    pub fn set_car(&self, value: Value) {
        store(&self.car, value);
    }

    #[inline]
    pub fn set_cdr(&self, value: Value) {
        store(&self.cdr, value);
    }

    /// Stores a cdr that cannot lead back to this pair, and gives the old one. It is quicker than
    /// `set_cdr`, but a cycle that it did close would never be freed.
    #[inline(always)]
    pub fn relink(&self, value: Value) -> Value {
        self.cdr.replace(value)
    }

    pub(super) fn holds_no_container(&self) -> bool {
        !self.with_cdr(Value::can_cycle) && !self.with_car(Value::can_cycle)
    }

    pub(super) fn visit_parts(&self, mut visit: impl FnMut(&Value)) {
        self.with_cdr(&mut visit);
        self.with_car(visit);
    }

    pub(super) fn clear(&self) {
        drop((self.car.take(), self.cdr.take()));
    }
}

#[inline(always)]
fn store(cell: &Cell<Value>, value: Value) {
    let is_new_suspect = value.may_be_new_suspect();
    let old = cell.replace(value);
    // Only now can it be seen whether a pair that was stored in itself holds a container.
    if is_new_suspect {
        let stored = peek(cell, Value::clone);
        stored.add_suspect();
        stored.discard();
    }
    old.discard();
}

#[inline(always)]
fn peek<T>(cell: &Cell<Value>, look: impl FnOnce(&Value) -> T) -> T {
    let value = ManuallyDrop::new(cell.take());
    let seen = look(&value);
    // What comes back is the placeholder that `take` left, which owns nothing.
    mem::forget(cell.replace(ManuallyDrop::into_inner(value)));
    seen
}

impl Drop for Pair {
    fn drop(&mut self) {
        release(self.car.take());
        let mut rest = self.cdr.take();
        while let Value::Pair(next) = rest {
            let Some(next) = Rc::into_inner(next).map(ManuallyDrop::new) else {
                return;
            };
            release(next.car.take());
            rest = next.cdr.take();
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
