//! Lisp's four kinds of equality, and a hash code for each.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHasher};
use transcas_script::{Engine, Outcome, Record, Value, number, symbol};

use super::arrays::{self, dimensions, elements, string_of};
use super::characters::downcase;
use super::hash_tables::{HashTable, Test};
use super::inline::define_quick;
use super::symbols::{is_symbol, symbol_name};

/// How many parts of a structure its hash code depends on. This also ends circular ones.
const HASHED_PARTS: usize = 48;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("eq", 2, 2, |_, both| Ok(both[0].is(&both[1]).into()));
    define_quick!(engine, "eq", binary, |left, right| Some(
        left.is(right).into()
    ));
    engine.define_native("eql", 2, 2, |_, both| Ok(is_eql(&both[0], &both[1]).into()));
    define_quick!(engine, "eql", binary, |left, right| Some(
        is_eql(left, right).into()
    ));
    engine.define_native("equal", 2, 2, |engine, both| {
        Ok(equal(engine, &both[0], &both[1])?.into())
    });
    define_quick!(engine, "equal", binary, |left, right| {
        evident_match(left, right).map(Value::from)
    });
    engine.define_native("equalp", 2, 2, |engine, both| {
        Ok(equalp(engine, &both[0], &both[1])?.into())
    });
    engine.define_native("sxhash", 1, 1, |_, arguments| {
        let code = match symbol_name(&arguments[0]) {
            Some(name) => hash_of_text(&name),
            None => hash(Test::Equal, &arguments[0]),
        };
        Ok(Value::Int((code >> 2) as i64))
    });
    engine.define_native("Lisp'Identity", 1, 1, |_, arguments| {
        Ok(arguments[0].address().unwrap_or_default().into())
    });
    engine.define_native(
        "Record'Fields",
        1,
        1,
        |engine, arguments| match &arguments[0] {
            Value::Record(record) => Ok(Value::pairs(fields(record), Value::FALSE)),
            other => Err(engine.expected("a record", other)),
        },
    );
}

#[inline(always)]
pub(super) fn is_eql(left: &Value, right: &Value) -> bool {
    match right {
        Value::Int(right) => left.as_int() == Some(*right),
        Value::Record(record) if record.kind() == symbol::SYMBOL => left.is(right),
        _ => left.is(right) || same_number(left, right),
    }
}

fn same_number(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Big(_) | Value::Compound(_), _) => left.equals(right),
        (Value::Record(a), Value::Record(b)) => same_complex(a, b),
        _ => false,
    }
}

/// Whether the values are equal by any of Lisp's tests, if one look at them tells.
#[inline(always)]
fn evident_match(left: &Value, right: &Value) -> Option<bool> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left == right),
        (Value::Pair(left), Value::Pair(right)) => Rc::ptr_eq(left, right).then_some(true),
        (Value::Pair(_), _) | (_, Value::Pair(_)) => Some(false),
        _ if is_symbol(left) || is_symbol(right) => Some(left.is(right)),
        _ => None,
    }
}

fn same_complex(left: &Record, right: &Record) -> bool {
    left.kind() == right.kind()
        && left.kind() == symbol::COMPLEX
        && left
            .items()
            .iter()
            .zip(right.items().iter())
            .all(|(a, b)| is_eql(a, b))
}

pub(super) fn equal(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<bool> {
    trees_match(engine, left, right, |engine, left, right| {
        Ok(match (left, right) {
            (Value::Text(_), Value::Text(_)) => left.equals(right),
            _ if is_eql(left, right) => true,
            (Value::Record(a), Value::Record(b)) if is_pathname(a) && is_pathname(b) => {
                all_match(engine, &fields(a), &fields(b), equal)?
            }
            _ if arrays::is_string(left) => string_of(left) == string_of(right),
            _ if arrays::is_bit_vector(left) && arrays::is_bit_vector(right) => {
                equalp(engine, left, right)?
            }
            _ => false,
        })
    })
}

pub(super) fn equalp(engine: &mut Engine, left: &Value, right: &Value) -> Outcome<bool> {
    trees_match(engine, left, right, |engine, left, right| {
        if let Some(order) = number::compare(left, right) {
            return Ok(order.is_eq());
        }
        if let (Some(a), Some(b)) = (elements(left), elements(right)) {
            return Ok(dimensions(left) == dimensions(right) && all_match(engine, &a, &b, equalp)?);
        }
        if let (Some(a), Some(b)) = (left.as_native::<HashTable>(), right.as_native()) {
            return a.is_equalp(engine, b);
        }
        if let (Some([a, b]), Some([c, d])) = (complex_parts(left), complex_parts(right)) {
            return all_match(engine, &[a, b], &[c, d], equalp);
        }
        match (left, right) {
            (Value::Char(a), Value::Char(b)) => Ok(downcase(a.get()) == downcase(b.get())),
            (Value::Record(a), Value::Record(b))
                if a.kind() == symbol::INSTANCE && b.kind() == symbol::INSTANCE =>
            {
                let (a, b) = (fields(a), fields(b));
                let same_class = a.first().zip(b.first()).is_some_and(|(a, b)| a.is(b));
                Ok(same_class && all_match(engine, &a[1..], &b[1..], equalp)?)
            }
            _ => equal(engine, left, right),
        }
    })
}

/// The real and imaginary parts of any number.
fn complex_parts(value: &Value) -> Option<[Value; 2]> {
    match value.as_record(symbol::COMPLEX) {
        Some(record) => Some([record.get(0)?, record.get(1)?]),
        None => super::numbers::is_real(value).then(|| [value.clone(), Value::Int(0)]),
    }
}

type Equality = fn(&mut Engine, &Value, &Value) -> Outcome<bool>;

fn trees_match(
    engine: &mut Engine,
    left: &Value,
    right: &Value,
    leaves: Equality,
) -> Outcome<bool> {
    if let Some(matches) = evident_match(left, right) {
        return Ok(matches);
    }
    engine.step()?;
    let (Value::Pair(a), Value::Pair(b)) = (left, right) else {
        return Ok(left.is(right) || leaves(engine, left, right)?);
    };
    let (mut a, mut b) = (a.clone(), b.clone());
    // The two pairs differ, so each can be looked at while the other is.
    while match a.with_car(|a| b.with_car(|b| evident_match(a, b))) {
        Some(matches) => matches,
        None => trees_match(engine, &a.car(), &b.car(), leaves)?,
    } {
        engine.step()?;
        (a, b) = match (a.cdr(), b.cdr()) {
            (Value::Pair(a), Value::Pair(b)) if !Rc::ptr_eq(&a, &b) => (a, b),
            (a, b) => return trees_match(engine, &a, &b, leaves),
        };
    }
    Ok(false)
}

fn all_match(
    engine: &mut Engine,
    left: &[Value],
    right: &[Value],
    same: Equality,
) -> Outcome<bool> {
    for (a, b) in left.iter().zip(right) {
        if !same(engine, a, b)? {
            return Ok(false);
        }
    }
    Ok(left.len() == right.len())
}

fn fields(record: &Record) -> Vec<Value> {
    record.items().clone()
}

fn is_pathname(record: &Record) -> bool {
    record.kind() == symbol::PATHNAME
}

/// A code that is the same for all values that are equal under the test.
pub(super) fn hash(test: Test, value: &Value) -> u64 {
    if test == Test::Equal && arrays::is_string(value) {
        return match value {
            Value::Text(text) => hash_of_text(&text.borrow()),
            _ => hash_of_text(&string_of(value).unwrap_or_default()),
        };
    }
    let mut hasher = FxHasher::default();
    feed(test, value, &mut hasher, &mut { HASHED_PARTS });
    hasher.finish()
}

pub(super) fn hash_of_text(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

fn feed(test: Test, value: &Value, hasher: &mut FxHasher, budget: &mut usize) {
    let Some(left) = budget.checked_sub(1) else {
        return;
    };
    *budget = left;
    let (by_content, loosely) = (
        matches!(test, Test::Equal | Test::Equalp),
        test == Test::Equalp,
    );
    let parts = match value {
        Value::Pair(pair) if by_content => {
            feed(test, &pair.car(), hasher, budget);
            return feed(test, &pair.cdr(), hasher, budget);
        }
        Value::Atom(atom) => return atom.hash(hasher),
        Value::Record(record) if record.kind() == symbol::SYMBOL => {
            return value.address().hash(hasher);
        }
        Value::Int(small) if !loosely => return small.hash(hasher),
        Value::Big(big) if !loosely => return big.hash(hasher),
        Value::Char(character) => return downcase(character.get()).hash(hasher),
        _ if let Some([real, _]) = complex_parts(value) => {
            // Adding zero turns a negative zero into the positive one, which it is equalp to.
            return number::to_double(&real)
                .map(|near| (near + 0.0).to_bits())
                .hash(hasher);
        }
        _ if by_content && !loosely && arrays::is_string(value) => {
            return string_of(value).hash(hasher);
        }
        _ if loosely || (by_content && arrays::is_bit_vector(value)) => match value {
            Value::Native(_) => Some(Vec::new()),
            Value::Record(record) if record.kind() == symbol::INSTANCE || is_pathname(record) => {
                Some(record.items().iter().skip(1).cloned().collect())
            }
            _ => elements(value),
        },
        Value::Record(record) if by_content && is_pathname(record) => Some(fields(record)),
        _ => None,
    };
    match parts {
        Some(parts) => parts
            .iter()
            .for_each(|part| feed(test, part, hasher, budget)),
        None => value.address().hash(hasher),
    }
}
