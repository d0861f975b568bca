//! Frees nested values in bounded stack space.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Value;

const MAX_DEPTH: u32 = 200;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
}

/// Drops a part of a container that is being dropped.
#[inline]
pub(super) fn release(value: Value) {
    let frees_more = match &value {
        Value::Compound(compound) => compound.is_unique(),
        Value::Pair(pair) => Rc::strong_count(pair) == 1,
        Value::Array(array) => Rc::strong_count(array) == 1,
        Value::Record(record) => Rc::strong_count(record) == 1,
        Value::Closure(closure) => Rc::strong_count(closure) == 1,
        _ => false,
    };
    if frees_more {
        release_container(value)
    } else {
        value.discard()
    }
}

fn release_container(value: Value) {
    let depth = DEPTH.get();
    if depth == MAX_DEPTH {
        // This fails only while the thread ends, and then the value is dropped here instead.
        let _ = POSTPONED.try_with(|postponed| postponed.borrow_mut().push(value));
        return;
    }
    DEPTH.set(depth + 1);
    drop(value);
    if depth == 0 {
        while let Ok(Some(next)) = POSTPONED.try_with(|postponed| postponed.borrow_mut().pop()) {
            drop(next);
        }
    }
    DEPTH.set(depth);
}
