//! Bounds, parts of vectors, and the order of strings.

use transcas_script::{Engine, Outcome, Value};

use crate::lisp::arguments::size;
use crate::lisp::arrays::{element, push, store, vector_length};
use crate::lisp::lists::scan;

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Seq'End", 3, 3, |_, arguments| {
        let bounds = size(&arguments[0]).and_then(|length| bounds(length, &arguments[1..]));
        Ok(bounds.map(|(_, end)| end.into()).unwrap_or_default())
    });
    engine.define_library_native("Seq'Slice", 3, 3, |_, arguments| {
        Ok(slice(&arguments[0], &arguments[1..]).unwrap_or_default())
    });
    engine.define_library_native("Seq'Store", 3, 3, store_all);
    engine.define_library_native("vectorPush", 2, 2, |_, arguments| {
        Ok(push(&arguments[1], &arguments[0])
            .map(Value::from)
            .unwrap_or_default())
    });
    engine.define_library_native("Text'Ordered", 8, 8, |_, arguments| {
        Ok(ordered(arguments).unwrap_or_default())
    });
}

/// A start and an end, if they fit a sequence of this length.
fn bounds(length: usize, given: &[Value]) -> Option<(usize, usize)> {
    let end = if given[1].is_false() {
        length
    } else {
        size(&given[1])?
    };
    Some((size(&given[0])?, end)).filter(|&(start, end)| start <= end && end <= length)
}

fn slice(sequence: &Value, given: &[Value]) -> Option<Value> {
    let items = match vector_length(sequence) {
        Some(length) => {
            let (start, end) = bounds(length, given)?;
            (start..end).map(|at| element(sequence, at)).collect()
        }
        None if matches!(given[0], Value::Int(0)) && given[1].is_false() => sequence.pair_items(),
        None => None,
    };
    Some(Value::pairs(items?, Value::FALSE))
}

/// If one item does not plainly fit, the script stores them all again.
fn store_all(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let vector = &arguments[0];
    let (Some(length), Some(mut at)) = (vector_length(vector), size(&arguments[1])) else {
        return Ok(Value::Unbound);
    };
    let misfit = scan(engine, &arguments[2], |_, pair| {
        at += 1;
        let fits = at <= length && store(vector, at - 1, &pair.car()).is_some();
        Ok((!fits).then_some(Value::TRUE))
    })?;
    Ok(if misfit.is_false() {
        vector.clone()
    } else {
        Value::Unbound
    })
}

/// Handles whole simple strings whose case counts.
fn ordered(arguments: &[Value]) -> Option<Value> {
    let [
        orders,
        folds,
        Value::Text(left),
        Value::Text(right),
        Value::Int(0),
        end1,
        Value::Int(0),
        end2,
    ] = arguments
    else {
        return None;
    };
    [folds, end1, end2]
        .into_iter()
        .all(Value::is_false)
        .then_some(())?;
    let (left, right) = (left.borrow(), right.borrow());
    let order = Value::Int((*left).cmp(&*right) as i64);
    if !orders.pair_items()?.iter().any(|wanted| wanted.is(&order)) {
        return Some(Value::FALSE);
    }
    let pairs = left.chars().zip(right.chars());
    Some(pairs.take_while(|(one, other)| one == other).count().into())
}
