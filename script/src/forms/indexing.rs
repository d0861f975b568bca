//! Building lists, and reading and storing `container[index]`.

use super::Compiled;
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Array, Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("List", |engine, scope, call| {
        let items = scope.operands(engine, call);
        Ok(Code::new(move |engine| {
            engine.with_values(0, &items, |_, items| {
                Ok(Value::call_taking(symbol::LIST, items))
            })
        }))
    });
    engine.define_form("Nth", |engine, scope, call| {
        let (operands, call) = (scope.exact_operands(engine, call)?, call.clone());
        let general = move |engine: &mut Engine, container, index| {
            let outcome = fetch(engine, container, index);
            call.traced(engine, outcome)
        };
        let quick = |container: &Value, index: &Value| row(container)?.get(offset(index)?);
        Ok(Code::binary(operands, quick, general))
    });
}

pub(super) fn store(
    engine: &mut Engine,
    scope: &Scope,
    target: &Compound,
    right: &Value,
) -> Compiled {
    let ([container, index], target) = (scope.exact_operands(engine, target)?, target.clone());
    let value = scope.operand(engine, right);
    Ok(Code::new(move |engine| {
        let (container, index) = (container.run(engine)?, index.run(engine)?);
        let value = value.run(engine)?;
        let stored = match (row(&container), &container, &index) {
            (Some(row), _, _) => offset(&index).is_some_and(|offset| row.set(offset, value)),
            (_, Value::Compound(list), Value::Text(_)) => associate(list, &index, value),
            (_, Value::Compound(list), _) => {
                offset(&index).is_some_and(|at| replace(list, at, value))
            }
            _ => false,
        };
        if stored {
            container.discard();
            index.discard();
            return Ok(Value::TRUE);
        }
        let outcome = no_item(engine, &container, &index);
        target.traced(engine, outcome)
    }))
}

#[inline]
fn row(container: &Value) -> Option<&Array> {
    match container {
        Value::Array(array) => Some(array),
        Value::Record(record) => Some(record),
        _ => None,
    }
}

#[inline]
fn offset(index: &Value) -> Option<usize> {
    usize::try_from(index.as_int()?).ok()?.checked_sub(1)
}

fn fetch(engine: &mut Engine, container: Value, index: Value) -> Outcome {
    let found = match (&container, &index) {
        (Value::Compound(list), Value::Int(position)) if list.name() != Some(symbol::NTH) => {
            let cell = usize::try_from(*position)
                .ok()
                .and_then(|steps| list.cell(steps));
            cell.map(|cell| cell.head().clone())
        }
        (Value::Compound(list), Value::Text(_)) if container.as_list().is_some() => {
            let value = entry(list, &index).and_then(|entry| entry.arguments().nth(1));
            Some(value.unwrap_or(symbol::EMPTY.into()))
        }
        (Value::Text(text), Value::Int(_)) => offset(&index)
            .and_then(|at| text.char_at(at))
            .map(Value::text),
        (Value::Array(_) | Value::Record(_) | Value::Pair(_), Value::Int(_)) => None,
        _ => return engine.call_symbolically(symbol::NTH, &mut [container, index]),
    };
    found.map_or_else(|| no_item(engine, &container, &index), Ok)
}

fn entry(list: &Compound, key: &Value) -> Option<Compound> {
    let mut entries = list
        .arguments()
        .filter_map(|entry| entry.as_list().cloned());
    entries.find(|entry| entry.next().is_some_and(|first| first.head().equals(key)))
}

fn associate(list: &Compound, key: &Value, value: Value) -> bool {
    if let Some(entry) = entry(list, key) {
        return replace(&entry, 1, value);
    }
    list.set_next(Some(Compound::link(
        Value::list([key.clone(), value]),
        list.next(),
    )));
    true
}

/// Links in a new cell, as Yacas does, so that a `Tail` that starts at the old one is unchanged.
fn replace(list: &Compound, offset: usize, value: Value) -> bool {
    let Some(before) = list.cell(offset) else {
        return false;
    };
    let Some(old) = before.next() else {
        return false;
    };
    before.set_next(Some(Compound::link(value, old.next())));
    true
}

#[cold]
fn no_item(engine: &mut Engine, container: &Value, index: &Value) -> Outcome {
    let message = format!(
        "{} has no item {}",
        engine.show(container),
        engine.show(index)
    );
    Err(engine.fail(message))
}
