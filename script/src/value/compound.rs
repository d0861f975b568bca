//! Calls and script lists: linked cells, as in Yacas, so that `Tail` shares and the destructive
//! operations show through exactly the same aliases.

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::rc::{Rc, Weak};

use super::Value;
use super::release::release;
use crate::origin::Origin;
use crate::symbol::Symbol;

/// A cell and those after it. The first cell of a call holds its head.
#[derive(Clone)]
pub struct Compound(Rc<Link>);

struct Link {
    value: ManuallyDrop<Value>,
    next: Cell<Option<Compound>>,
    origin: Cell<Origin>,
}

pub(super) struct WeakCompound(Weak<Link>);

impl WeakCompound {
    pub(super) fn upgrade(&self) -> Option<Compound> {
        self.0.upgrade().map(Compound)
    }
}

impl Compound {
    pub fn new(head: Value, arguments: impl IntoIterator<Item = Value>) -> Compound {
        let first = Compound::link(head, None);
        let mut last = first.clone();
        for argument in arguments {
            let next = Compound::link(argument, None);
            mem::forget(last.0.next.replace(Some(next.clone())));
            last = next;
        }
        first
    }

    #[inline]
    pub(crate) fn link(value: Value, next: Option<Compound>) -> Compound {
        Compound(Rc::new(Link {
            value: ManuallyDrop::new(value),
            next: Cell::new(next),
            origin: Cell::default(),
        }))
    }

    #[inline]
    pub fn head(&self) -> &Value {
        &self.0.value
    }

    /// The head, if it is an atom.
    #[inline]
    pub fn name(&self) -> Option<Symbol> {
        self.head().as_atom()
    }

    #[inline]
    pub fn arguments(&self) -> impl Iterator<Item = Value> + use<> {
        let mut rest = self.next();
        std::iter::from_fn(move || {
            let cell = rest.take()?;
            rest = cell.next();
            Some(cell.head().clone())
        })
    }

    /// The arguments, if there are exactly `N`.
    pub fn exactly<const N: usize>(&self) -> Option<[Value; N]> {
        let mut arguments = self.arguments();
        let found: [Value; N] = std::array::from_fn(|_| arguments.next().unwrap_or_default());
        (arguments.next().is_none() && !found.iter().any(Value::is_unbound)).then_some(found)
    }

    #[inline]
    pub fn arity(&self) -> usize {
        std::iter::successors(self.next(), Compound::next).count()
    }

    /// The cell `steps` further on; the head's cell is at 0.
    pub(crate) fn cell(&self, steps: usize) -> Option<Compound> {
        (0..steps).try_fold(self.clone(), |cell, _| cell.next())
    }

    #[inline]
    pub(crate) fn next(&self) -> Option<Compound> {
        let next = self.0.next.take();
        let copy = next.clone();
        mem::forget(self.0.next.replace(next));
        copy
    }

    #[inline]
    pub(crate) fn set_next(&self, next: Option<Compound>) {
        if let Some(next) = &next {
            Value::Compound(next.clone()).suspect_cycle();
        }
        self.0.next.set(next);
    }

    #[inline]
    pub fn origin(&self) -> Origin {
        self.0.origin.get()
    }

    pub fn set_origin(&self, origin: Origin) {
        self.0.origin.set(origin);
    }

    /// A compound from the same place with other parts.
    pub fn rebuilt(&self, head: Value, arguments: impl IntoIterator<Item = Value>) -> Value {
        let copy = Compound::new(head, arguments);
        copy.set_origin(self.origin());
        Value::Compound(copy)
    }

    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    #[inline]
    pub(super) fn owners(&self) -> usize {
        Rc::strong_count(&self.0)
    }

    /// A weak reference, unless there is one already.
    pub(super) fn first_weak(&self) -> Option<WeakCompound> {
        (Rc::weak_count(&self.0) == 0).then(|| WeakCompound(Rc::downgrade(&self.0)))
    }

    pub(super) fn visit_parts(&self, mut visit: impl FnMut(&Value)) {
        if let Some(next) = self.0.next.take().map(Value::Compound) {
            visit(&next);
            self.0.next.set(next.as_compound().cloned());
        }
        visit(self.head());
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        release(mem::take(&mut self.value));
        let mut rest = self.next.take();
        while let Some(mut next) = rest.and_then(|cell| Rc::into_inner(cell.0)) {
            release(mem::take(&mut next.value));
            rest = next.next.take();
            mem::forget(next);
        }
    }
}
