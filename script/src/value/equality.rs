//! Identity, and the structural equality of the script language.

use std::cmp::Ordering;
use std::mem::discriminant;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Compound, Value};

/// After so many inner lists, a comparison starts to check that it is not going round in circles.
const LISTS_TAKEN_ON_TRUST: usize = 1 << 16;

impl Value {
    /// Whether both are one object, or equal atoms, small integers, floats or characters.
    #[inline(always)]
    pub fn is(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Record(left), Value::Record(right)) => Rc::ptr_eq(left, right),
            (Value::Atom(left), Value::Atom(right)) => left == right,
            (Value::Int(left), Value::Int(right)) => left == right,
            _ => discriminant(self) == discriminant(other) && self.is_of_same_kind(other),
        }
    }

    #[inline(never)]
    fn is_of_same_kind(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Char(left), Value::Char(right)) => left == right,
            (Value::Single(left), Value::Single(right)) => left == right,
            (Value::Double(left), Value::Double(right)) => left == right,
            _ => self.address().is_some() && self.address() == other.address(),
        }
    }

    /// A number that identifies a heap value while it lives.
    pub fn address(&self) -> Option<usize> {
        Some(match self {
            Value::Big(big) => Rc::as_ptr(big).addr(),
            Value::Decimal(decimal) => Rc::as_ptr(decimal).addr(),
            Value::Text(text) => Rc::as_ptr(text).addr(),
            Value::Compound(compound) => compound.address(),
            Value::Pair(pair) => Rc::as_ptr(pair).addr(),
            Value::Array(array) => Rc::as_ptr(array).addr(),
            Value::Record(record) => Rc::as_ptr(record).addr(),
            Value::Closure(closure) => Rc::as_ptr(closure).addr(),
            Value::Native(object) => Rc::as_ptr(object).addr(),
            _ => return None,
        })
    }

    /// The script's `=`: by structure for compounds, by content for numbers and strings, and by
    /// identity for the rest.
    #[inline(always)]
    pub fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (_, Value::Atom(right)) => self.as_atom() == Some(*right),
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Compound(left), Value::Compound(right)) => compounds_equal(left, right),
            _ => leaves_equal(self, other),
        }
    }
}

fn leaves_equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => *left.borrow() == *right.borrow(),
        (Value::Big(left), Value::Big(right)) => left == right,
        (Value::Compound(_), _) | (_, Value::Compound(_)) => false,
        (Value::Decimal(_), _) | (_, Value::Decimal(_)) => {
            left.is(right) || left.compare_numbers(right) == Some(Ordering::Equal)
        }
        _ => left.is(right),
    }
}

/// Lists that contain themselves are equal if no way down them leads to a difference.
fn compounds_equal(left: &Compound, right: &Compound) -> bool {
    let mut waiting: SmallVec<[(Compound, Compound); 8]> = SmallVec::new();
    let mut cells = (Some(left.clone()), Some(right.clone()));
    let (mut entered, mut seen) = (0, FxHashSet::default());
    loop {
        cells = match cells {
            (Some(left), Some(right)) if left.address() != right.address() => {
                match (left.head(), right.head()) {
                    (Value::Compound(left), Value::Compound(right)) => {
                        entered += 1;
                        if entered < LISTS_TAKEN_ON_TRUST
                            || seen.insert((left.address(), right.address()))
                        {
                            waiting.push((left.clone(), right.clone()));
                        }
                    }
                    (left, right) if left.is(right) || leaves_equal(left, right) => {}
                    _ => return false,
                }
                (left.next(), right.next())
            }
            (Some(_), Some(_)) | (None, None) => match waiting.pop() {
                Some((left, right)) => (Some(left), Some(right)),
                None => return true,
            },
            _ => return false,
        };
    }
}
