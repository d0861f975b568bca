//! Updating a place: a variable, `box[1]`, or a call `f(...)` whose store function is `Setf'f`.
//! The place's operands are evaluated once, in order.

use transcas_script::number::Operation;
use transcas_script::{
    Array, Callee, Code, Compound, Engine, Outcome, Scope, Value, Variable, symbol,
};

use super::Compiled;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("setf", set);
    engine.define_form("incf", |engine, scope, call| {
        step(engine, scope, call, Operation::Add)
    });
    engine.define_form("decf", |engine, scope, call| {
        step(engine, scope, call, Operation::Subtract)
    });
    engine.define_form("push", push);
    engine.define_form("pop", pop);
}

pub(super) enum Place {
    Variable(Variable, Code),
    Item([Code; 2]),
    Call {
        read: Callee,
        write: Callee,
        operands: Vec<Code>,
    },
}

impl Place {
    pub(super) fn compile(
        engine: &mut Engine,
        scope: &Scope,
        place: &Value,
    ) -> Result<Place, &'static str> {
        if let Value::Atom(name) = place {
            return Ok(Place::Variable(
                scope.variable(*name),
                scope.operand(engine, place),
            ));
        }
        let call = place.as_compound().ok_or("a place")?;
        let name = call.name().ok_or("a place")?;
        if name == symbol::NTH {
            return scope.exact_operands(engine, call).map(Place::Item);
        }
        let operands = scope.operands(engine, call);
        let read = engine.callee(name, operands.len());
        let write = engine.callee(format!("Setf'{name}").as_str().into(), operands.len() + 1);
        Ok(Place::Call {
            read,
            write,
            operands,
        })
    }

    /// Lends `work` the values of the operands; a call's follow a vacant place for the new value.
    #[inline(always)]
    pub(super) fn locate(
        &self,
        engine: &mut Engine,
        work: impl FnOnce(&mut Engine, &mut [Value]) -> Outcome,
    ) -> Outcome {
        match self {
            Place::Variable(..) => work(engine, &mut []),
            Place::Item(operands) => engine.with_values(0, operands, work),
            Place::Call { operands, .. } => engine.with_values(1, operands, work),
        }
    }

    #[inline(always)]
    fn fetch(&self, engine: &mut Engine, operands: &[Value]) -> Outcome {
        match self {
            Place::Variable(_, read) => read.run(engine),
            Place::Item(..) => match item(operands).and_then(|(array, at)| array.get(at)) {
                Some(value) => Ok(value),
                None => engine.call("Array'Get", operands),
            },
            Place::Call { read, .. } => read_copies(engine, read, &operands[1..]),
        }
    }

    #[inline(always)]
    pub(super) fn store(
        &self,
        engine: &mut Engine,
        operands: &mut [Value],
        value: Value,
    ) -> Outcome {
        match self {
            Place::Variable(variable, _) => variable.set(engine, value.clone())?,
            Place::Item(..) => store_item(engine, operands, &value)?,
            Place::Call { write, .. } => {
                std::mem::replace(&mut operands[0], value).discard();
                return write.call(engine, operands);
            }
        }
        Ok(value)
    }
}

#[inline]
fn item(operands: &[Value]) -> Option<(&Array, usize)> {
    let [Value::Array(array), Value::Int(index @ 1..)] = operands else {
        return None;
    };
    Some((array, usize::try_from(index - 1).ok()?))
}

fn store_item(engine: &mut Engine, operands: &[Value], value: &Value) -> Outcome<()> {
    if !item(operands).is_some_and(|(array, at)| array.set(at, value.clone())) {
        engine.call(
            "Array'Set",
            &[operands, std::slice::from_ref(value)].concat(),
        )?;
    }
    Ok(())
}

/// Calls the reader with copies of the operands, since the store needs them too.
fn read_copies(engine: &mut Engine, read: &Callee, operands: &[Value]) -> Outcome {
    match operands {
        [only] => read.call(engine, &mut [only.clone()]),
        [a, b] => read.call(engine, &mut [a.clone(), b.clone()]),
        [a, b, c] => read.call(engine, &mut [a.clone(), b.clone(), c.clone()]),
        _ => read.call(engine, &mut operands.to_vec()),
    }
}

/// Code whose failures are placed at `call`.
fn updating(call: &Compound, update: impl Fn(&mut Engine) -> Outcome + 'static) -> Compiled {
    let origin = call.origin();
    Ok(Code::new(move |engine| {
        update(engine).map_err(|unwind| engine.trace_if_unplaced(unwind, origin))
    }))
}

fn set(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [place, value] = call.exactly().ok_or("a place and a value")?;
    let (place, value) = (
        Place::compile(engine, scope, &place)?,
        scope.operand(engine, &value),
    );
    updating(call, move |engine| {
        place.locate(engine, |engine, operands| {
            let value = value.run(engine)?;
            place.store(engine, operands, value)
        })
    })
}

fn step(engine: &mut Engine, scope: &Scope, call: &Compound, operation: Operation) -> Compiled {
    let parts = call
        .exactly()
        .or_else(|| call.exactly().map(|[place]| [place, Value::Int(1)]));
    let [place, amount] = parts.ok_or("a place and perhaps an amount")?;
    let (place, amount) = (
        Place::compile(engine, scope, &place)?,
        scope.operand(engine, &amount),
    );
    updating(call, move |engine| {
        place.locate(engine, |engine, operands| {
            // The place is read last, so the amount may have changed it.
            let amount = amount.run(engine)?;
            let old = place.fetch(engine, operands)?;
            let small = old.as_int().zip(amount.as_int());
            let new = match small.and_then(|(old, amount)| match operation {
                Operation::Add => old.checked_add(amount),
                _ => old.checked_sub(amount),
            }) {
                Some(new) => Value::Int(new),
                None => engine.operate(operation, &mut [old, amount])?,
            };
            place.store(engine, operands, new)
        })
    })
}

fn push(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [item, place] = call.exactly().ok_or("an item and a place")?;
    let (item, place) = (
        scope.operand(engine, &item),
        Place::compile(engine, scope, &place)?,
    );
    updating(call, move |engine| {
        let item = item.run(engine)?;
        place.locate(engine, |engine, operands| {
            let list = Value::cons(item, place.fetch(engine, operands)?);
            place.store(engine, operands, list)
        })
    })
}

fn pop(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [place] = call.exactly().ok_or("a place")?;
    let place = Place::compile(engine, scope, &place)?;
    updating(call, move |engine| {
        place.locate(engine, |engine, operands| {
            match place.fetch(engine, operands)? {
                Value::Pair(pair) => {
                    place.store(engine, operands, pair.cdr())?.discard();
                    Ok(pair.car())
                }
                // This gives NIL for NIL, and signals the error for anything else.
                other => engine.call("car", &[other]),
            }
        })
    })
}
