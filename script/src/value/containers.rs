//! Arrays and records: mutable rows of values with an identity. Indices here start at 0.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::Deref;

use super::Value;
use super::release::release;
use crate::symbol::Symbol;

pub struct Array {
    items: RefCell<Vec<Value>>,
    is_lasting: Cell<bool>,
}

impl Array {
    pub(super) fn new(items: Vec<Value>) -> Array {
        Array {
            items: RefCell::new(items),
            is_lasting: Cell::new(false),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.items.borrow().get(index).cloned()
    }

    /// Stores the value, and says whether the index was in range.
    #[inline]
    pub fn set(&self, index: usize, value: Value) -> bool {
        if !self.is_lasting() {
            value.suspect_cycle();
        }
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

    /// The items, to be changed. No script code may run while the guard lives, and a value that
    /// may close a cycle needs [`Value::suspect_cycle`].
    pub fn items_mut(&self) -> RefMut<'_, Vec<Value>> {
        self.items.borrow_mut()
    }

    #[inline]
    pub(super) fn is_lasting(&self) -> bool {
        self.is_lasting.get()
    }

    pub(super) fn visit_parts(&self, visit: impl FnMut(&Value)) {
        if let Ok(items) = self.items.try_borrow() {
            items.iter().for_each(visit);
        }
    }

    pub(super) fn clear(&self) {
        self.items.take();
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

    /// Says that the record will live on, as an interned symbol does, so that the search for
    /// cycles need not look inside it. A cycle through it is never freed.
    pub fn make_lasting(&self) {
        self.fields.is_lasting.set(true);
    }
}

impl Deref for Record {
    type Target = Array;

    #[inline]
    fn deref(&self) -> &Array {
        &self.fields
    }
}
