//! Frees nested values in bounded stack space.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Value;

const MAX_DEPTH: u32 = 64;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
    /// Spares the usual case a look at the list, which is slower to reach.
    static HAS_POSTPONED: Cell<bool> = const { Cell::new(false) };
}

/// Drops a part of a container that is being dropped.
#[inline(always)]
pub(super) fn release(value: Value) {
    match value.is_immediate() {
        true => std::mem::forget(value),
        false => release_reference(value),
    }
}

#[inline]
fn release_reference(value: Value) {
    let is_shared = match &value {
        Value::Pair(pair) => Rc::strong_count(pair) > 1,
        Value::Record(record) => Rc::strong_count(record) > 1,
        Value::Compound(cell) => cell.owners() > 1,
        _ => false,
    };
    match is_shared {
        true => value.drop_reference(),
        false => release_nested(value),
    }
}

#[inline(never)]
fn release_nested(value: Value) {
    let depth = DEPTH.get();
    if depth == MAX_DEPTH {
        HAS_POSTPONED.set(true);
        // This fails only while the thread ends, and then the value is dropped here instead.
        let _ = POSTPONED.try_with(|postponed| postponed.borrow_mut().push(value));
        return;
    }
    DEPTH.set(depth + 1);
    value.free();
    if depth == 0 && HAS_POSTPONED.get() {
        while let Ok(Some(next)) = POSTPONED.try_with(|postponed| postponed.borrow_mut().pop()) {
            drop(next);
        }
        HAS_POSTPONED.set(false);
    }
    DEPTH.set(depth);
}
