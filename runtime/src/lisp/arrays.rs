//! Reading and writing the elements of arrays. `arrays.ys` describes the record of an array that
//! is not a simple vector or string, and has the general cases.

use transcas_script::{Engine, Outcome, Pair, Record, Value, symbol};

use super::arguments::{index, list, size, type_error};
use super::inline::{define_predicate, define_quick};
use super::symbols::is_named;

const DIMENSIONS: usize = 0;
const STORAGE: usize = 1;
const OFFSET: usize = 2;
const FILL_POINTER: usize = 3;
const ELEMENT_TYPE: usize = 5;
const TOTAL_SIZE: usize = 6;

pub(super) fn install(engine: &mut Engine) {
    define_predicate!(engine, "arrayp", |value| {
        matches!(value, Value::Array(_) | Value::Text(_)) || header(value).is_some()
    });
    define_predicate!(engine, "vectorp", |value| vector_length(value).is_some());
    define_predicate!(engine, "simpleVectorP", |value| matches!(
        value,
        Value::Array(_)
    ));
    define_predicate!(engine, "stringp", is_string);
    engine.define_native("vector", 0, usize::MAX, |_, items| {
        Ok(Value::array(items.to_vec()))
    });
    engine.define_native("Vector'FromList", 1, 1, |engine, arguments| {
        Ok(Value::array(list(engine, &arguments[0])?))
    });
    engine.define_native("Vector'Length", 1, 1, length);
    engine.define_native("Vector'Make", 2, 2, |engine, arguments| {
        let size = index(engine, &arguments[0])?;
        engine.reserve(size.saturating_mul(size_of::<Value>()))?;
        Ok(Value::array(vec![arguments[1].clone(); size]))
    });
    engine.define_native("aref", 1, usize::MAX, aref);
    define_quick!(engine, "aref", binary, |array, at| match array {
        Value::Array(array) => array.get(size(at)?),
        _ => element(array, row_major_index(array, std::slice::from_ref(at))?),
    });
    engine.define_native("Setf'aref", 2, usize::MAX, set_aref);
    engine.define_native("svref", 2, 2, |engine, arguments| {
        simple_vector(engine, &arguments[0])?;
        aref(engine, arguments)
    });
    define_quick!(engine, "svref", binary, |vector, at| match vector {
        Value::Array(array) => array.get(size(at)?),
        _ => None,
    });
    engine.define_native("Setf'svref", 3, 3, |engine, arguments| {
        simple_vector(engine, &arguments[1])?;
        set_aref(engine, arguments)
    });
    for name in ["char", "schar"] {
        engine.define_native(name, 2, 2, |engine, arguments| {
            any_string(engine, &arguments[0])?;
            aref(engine, arguments)
        });
        engine.define_native(&format!("Setf'{name}"), 3, 3, |engine, arguments| {
            any_string(engine, &arguments[1])?;
            set_aref(engine, arguments)
        });
    }
}

pub(super) fn length(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let length = vector_length(&arguments[0]).map(Value::from);
    length.ok_or_else(|| type_error(engine, &arguments[0], "SEQUENCE"))
}

fn simple_vector(engine: &mut Engine, value: &Value) -> Outcome<()> {
    match value {
        Value::Array(_) => Ok(()),
        _ => Err(type_error(engine, value, "SIMPLE-VECTOR")),
    }
}

fn any_string(engine: &mut Engine, value: &Value) -> Outcome<()> {
    is_string(value)
        .then_some(())
        .ok_or_else(|| type_error(engine, value, "STRING"))
}

fn aref(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (array, subscripts) = (&arguments[0], &arguments[1..]);
    match row_major_index(array, subscripts).and_then(|at| element(array, at)) {
        Some(found) => Ok(found),
        None => engine.call("Arrays'Get", arguments),
    }
}

fn set_aref(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (new, array, subscripts) = (&arguments[0], &arguments[1], &arguments[2..]);
    if matches!(array, Value::Text(_)) && !matches!(new, Value::Char(_)) {
        return Err(type_error(engine, new, "CHARACTER"));
    }
    match row_major_index(array, subscripts).and_then(|at| store(array, at, new)) {
        Some(()) => Ok(new.clone()),
        None => engine.call("Arrays'Set", arguments),
    }
}

#[inline]
fn header(value: &Value) -> Option<&Record> {
    value.as_record(symbol::ARRAY).map(|record| &**record)
}

fn row_major_index(array: &Value, subscripts: &[Value]) -> Option<usize> {
    let Some(header) = header(array) else {
        return if let [only] = subscripts {
            size(only)
        } else {
            None
        };
    };
    let fields = header.items();
    let Value::Pair(first) = fields.get(DIMENSIONS)? else {
        return subscripts.is_empty().then_some(0);
    };
    index_from(first, subscripts, 0)
}

/// Goes on from the index within the dimensions before these.
fn index_from(dimensions: &Pair, subscripts: &[Value], outer: usize) -> Option<usize> {
    let (subscript, others) = subscripts.split_first()?;
    let limit = dimensions.with_car(size)?;
    let index = outer * limit + size(subscript).filter(|&at| at < limit)?;
    dimensions.with_cdr(|inner| match inner {
        Value::Pair(inner) => index_from(inner, others, index),
        _ => others.is_empty().then_some(index),
    })
}

pub(super) fn element(array: &Value, index: usize) -> Option<Value> {
    match array {
        Value::Array(items) => items.get(index),
        Value::Text(text) => text.char_at(index).map(Value::from),
        _ => {
            let fields = header(array)?.items();
            element(fields.get(STORAGE)?, index + size(fields.get(OFFSET)?)?)
        }
    }
}

/// Stores an element, if it plainly is of the array's type.
pub(super) fn store(array: &Value, index: usize, new: &Value) -> Option<()> {
    match (array, new) {
        (Value::Array(items), _) => items.set(index, new.clone()).then_some(()),
        (Value::Text(text), Value::Char(new)) => text.set_char(index, new.get()).then_some(()),
        _ => {
            let header = header(array)?;
            let fits = header.get(ELEMENT_TYPE)?.is_true()
                || match new {
                    Value::Char(_) => holds(header, "CHARACTER"),
                    Value::Double(_) => holds(header, "DOUBLE-FLOAT"),
                    Value::Single(_) => holds(header, "SINGLE-FLOAT"),
                    Value::Int(0 | 1) if holds(header, "BIT") => true,
                    Value::Int(small) => small.unsigned_abs() < 1 << 62 && holds(header, "FIXNUM"),
                    _ => false,
                };
            let index = index + size(&header.get(OFFSET)?)?;
            store(&header.get(STORAGE).filter(|_| fits)?, index, new)
        }
    }
}

/// Stores an element at the fill pointer and moves that on, if there is room. Gives the index.
pub(super) fn push(vector: &Value, new: &Value) -> Option<usize> {
    let header = header(vector)?;
    let at = size(&header.get(FILL_POINTER)?)?;
    (at < size(&header.get(TOTAL_SIZE)?)?).then_some(())?;
    store(vector, at, new)?;
    header.set(FILL_POINTER, (at + 1).into());
    Some(at)
}

fn holds(header: &Record, element_type: &str) -> bool {
    let fields = header.items();
    fields
        .get(ELEMENT_TYPE)
        .is_some_and(|it| is_named(it, element_type))
}

/// The number of active elements, if the value is a vector.
pub(super) fn vector_length(value: &Value) -> Option<usize> {
    match value {
        Value::Array(array) => Some(array.items().len()),
        Value::Text(text) => Some(text.char_count()),
        _ => {
            let header = header(value)?;
            let Value::Pair(dimensions) = header.get(DIMENSIONS)? else {
                return None;
            };
            let active = size(&header.get(FILL_POINTER)?).or_else(|| size(&dimensions.car()));
            active.filter(|_| dimensions.cdr().is_false())
        }
    }
}

/// The dimensions of an array. That of a vector is its number of active elements.
pub(super) fn dimensions(value: &Value) -> Option<Vec<usize>> {
    match vector_length(value) {
        Some(length) => Some(vec![length]),
        None => header(value)?
            .get(DIMENSIONS)?
            .pair_items()?
            .iter()
            .map(size)
            .collect(),
    }
}

/// The active elements of an array, in row-major order.
pub(super) fn elements(value: &Value) -> Option<Vec<Value>> {
    let count = vector_length(value).or_else(|| size(&header(value)?.get(TOTAL_SIZE)?))?;
    (0..count).map(|index| element(value, index)).collect()
}

/// The element type of an array that is not a simple vector or string.
pub(super) fn element_type(value: &Value) -> Option<Value> {
    header(value)?.get(ELEMENT_TYPE)
}

fn is_vector_of(value: &Value, element_type: &str) -> bool {
    header(value).is_some_and(|header| holds(header, element_type))
        && vector_length(value).is_some()
}

pub(super) fn is_string(value: &Value) -> bool {
    matches!(value, Value::Text(_)) || is_vector_of(value, "CHARACTER")
}

pub(super) fn is_bit_vector(value: &Value) -> bool {
    is_vector_of(value, "BIT")
}

/// The characters of a Lisp string of any kind.
pub fn string_of(value: &Value) -> Option<String> {
    match value {
        Value::Text(text) => Some(text.borrow().to_owned()),
        _ if is_string(value) => (elements(value)?.iter())
            .map(|it| {
                if let Value::Char(character) = it {
                    Some(character.get())
                } else {
                    None
                }
            })
            .collect(),
        _ => None,
    }
}
