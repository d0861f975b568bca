//! Numbers with a point or an exponent: literals, and the floats computed from them.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_ratio::RBig;

use super::Value;
use crate::number::float::{Float, bits_to_digits, digits_to_bits};
use crate::number::{self, Scaled};

/// A literal prints as it was typed, and is read anew when it is used at a higher precision.
pub struct Decimal(Kind);

enum Kind {
    Literal(String, RefCell<Option<Float>>),
    Computed(Float, OnceCell<String>),
}

impl Decimal {
    pub fn text(&self) -> &str {
        match &self.0 {
            Kind::Literal(text, _) => text,
            Kind::Computed(float, text) => text.get_or_init(|| float.text()),
        }
    }

    pub(super) fn literal(text: &str) -> Value {
        let kind = Kind::Literal(text.to_owned(), RefCell::default());
        Value::Decimal(Rc::new(Decimal(kind)))
    }

    pub(crate) fn to_rational(&self) -> Option<RBig> {
        match &self.0 {
            Kind::Literal(text, _) => Scaled::parse(text).map(|scaled| scaled.to_rational()),
            Kind::Computed(float, _) => Some(float.to_rational()),
        }
    }

    fn to_float(&self, precision: usize) -> Option<Float> {
        let (text, known) = match &self.0 {
            Kind::Literal(text, known) => (text, known),
            Kind::Computed(float, _) => return Some(float.clone()),
        };
        let mut known = known.borrow_mut();
        let wanted = digits_to_bits(precision, 10);
        if known.as_ref().is_none_or(|float| float.bits() < wanted) {
            *known = Scaled::parse(text).and_then(|_| Float::parse(text, 10, precision));
        }
        known.clone()
    }
}

impl From<Float> for Value {
    fn from(float: Float) -> Value {
        Value::Decimal(Rc::new(Decimal(Kind::Computed(float, OnceCell::new()))))
    }
}

impl Value {
    /// An integer or a decimal as a float.
    pub(crate) fn to_float(&self, precision: usize) -> Option<Float> {
        match self {
            Value::Decimal(decimal) => decimal.to_float(precision),
            _ => Some(Float::whole(self.to_integer()?, precision)),
        }
    }

    /// Compares numbers. Beside a computed float, a literal is read to that one's precision.
    pub(crate) fn compare_numbers(&self, other: &Value) -> Option<Ordering> {
        let precision = |value: &Value| match value {
            Value::Decimal(decimal) => match &decimal.0 {
                Kind::Computed(float, _) => Some(bits_to_digits(float.bits(), 10).max(1)),
                Kind::Literal(..) => None,
            },
            _ => None,
        };
        let floats = precision(self)
            .max(precision(other))
            .and_then(|precision| self.to_float(precision).zip(other.to_float(precision)));
        match floats {
            Some((left, right)) => Some(left.compare(right)),
            None => number::compare(self, other),
        }
    }
}
