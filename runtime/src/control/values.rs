//! Returning and receiving several values.

use std::mem;

use smallvec::SmallVec;
use transcas_script::{Code, Compound, Engine, Outcome, Scope, Value, Variable};

use super::Compiled;
use super::places::Place;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native(
        "values",
        0,
        usize::MAX,
        |engine, arguments| match arguments {
            [only] => Ok(only.clone()),
            _ => engine.return_all(arguments.iter().cloned()),
        },
    );
    engine.define_native("valuesList", 1, 1, |engine, arguments| {
        match arguments[0].pair_items() {
            Some(items) => engine.return_all(items),
            None => Err(engine.expected("a proper list", &arguments[0])),
        }
    });
    engine.define_form("multipleValueList", |engine, scope, call| {
        let [producer] = call.exactly().ok_or("one expression")?;
        let producer = scope.receiving().result(engine, &producer);
        Ok(Code::new(move |engine| {
            Ok(Value::pairs(receive(engine, &producer)?, Value::FALSE))
        }))
    });
    engine.define_form("SetValues", set_values);
    engine.define_form("multipleValueProg1", |engine, scope, call| {
        let [first, after] = call.exactly().ok_or("two expressions")?;
        let (first, after) = (scope.result(engine, &first), scope.operand(engine, &after));
        let tail = scope.is_tail();
        Ok(Code::new(move |engine| {
            let values = receive(engine, &first)?;
            after.run(engine)?;
            engine
                .return_all(values)
                .inspect(|_| engine.keep_values_if(tail))
        }))
    });
}

fn receive(engine: &mut Engine, producer: &Code) -> Outcome<Vec<Value>> {
    let first = producer.run(engine)?;
    Ok(engine.take_values().unwrap_or_else(|| vec![first]))
}

/// `SetValues({a, b}, expression)` assigns the values in order, and gives the first.
fn set_values(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [targets, producer] = call
        .exactly()
        .ok_or("a list of variables and an expression")?;
    let targets = targets.as_list().ok_or("a list of variables first")?;
    let producer = scope.receiving().result(engine, &producer);
    if let Some(names) = targets.atoms() {
        let variables: Vec<Variable> = names.into_iter().map(|name| scope.variable(name)).collect();
        return Ok(Code::new(move |engine| {
            distribute(engine, &producer, &variables, |engine, variable, value| {
                variable.set(engine, value)
            })
        }));
    }
    let places = targets
        .arguments()
        .map(|target| Place::compile(engine, scope, &target));
    let places: Vec<Place> = places.collect::<Result<_, _>>()?;
    Ok(Code::new(move |engine| {
        distribute(engine, &producer, &places, |engine, place, value| {
            let store = |engine: &mut Engine, at: &mut [Value]| place.store(engine, at, value);
            place.locate(engine, store).map(drop)
        })
    }))
}

fn distribute<T>(
    engine: &mut Engine,
    producer: &Code,
    targets: &[T],
    store: impl Fn(&mut Engine, &T, Value) -> Outcome<()>,
) -> Outcome {
    let first = producer.run(engine)?;
    let mut values = SmallVec::<[Value; 4]>::new();
    match engine.receive_values() {
        Some(all) => all.iter_mut().for_each(|it| values.push(mem::take(it))),
        None => values.push(first.clone()),
    }
    for (index, target) in targets.iter().enumerate() {
        let value = values.get_mut(index).map_or(Value::FALSE, mem::take);
        store(engine, target, value)?;
    }
    Ok(first)
}
