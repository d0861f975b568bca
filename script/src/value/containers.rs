//! Arrays and records: mutable rows of values with an identity. Indices here start at 0.

use std::cell::{Ref, RefCell, RefMut};
use std::ops::Deref;

use super::Value;
use super::release::release;
use crate::symbol::Symbol;

pub struct Array {
    items: RefCell<Vec<Value>>,
}

impl Array {
    pub(super) fn new(items: Vec<Value>) -> Array {
        Array {
            items: RefCell::new(items),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.items.borrow().get(index).cloned()
    }

    /// Stores the value, and says whether the index was in range.
    #[inline]
    pub fn set(&self, index: usize, value: Value) -> bool {
        let mut items = self.items.borrow_mut();
        let old = items
            .get_mut(index)
            .map(|item| std::mem::replace(item, value));
        drop(items);
        old.map(Value::discard).is_some()
    }

    /// The items. No script code may run while the guard lives.
    #[inline]
    pub fn items(&self) -> Ref<'_, Vec<Value>> {
        self.items.borrow()
    }

    /// The items, to be changed. No script code may run while the guard lives.
    pub fn items_mut(&self) -> RefMut<'_, Vec<Value>> {
        self.items.borrow_mut()
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        self.items.get_mut().drain(..).for_each(release);
    }
}

/// An array of fields that is marked with a kind.
pub struct Record {
    kind: Symbol,
    fields: Array,
}

impl Record {
    pub(super) fn new(kind: Symbol, fields: Vec<Value>) -> Record {
        Record {
            kind,
            fields: Array::new(fields),
        }
    }

    #[inline]
    pub fn kind(&self) -> Symbol {
        self.kind
    }
}

impl Deref for Record {
    type Target = Array;

    fn deref(&self) -> &Array {
        &self.fields
    }
}
