//! Updating a place: a variable, `box[1]`, or a call `f(...)` whose store function is `Setf'f`.
//! The place's operands are evaluated once, in order.

use smallvec::SmallVec;
use transcas_script::number::Operation;
use transcas_script::{Callee, Code, Compound, Engine, Outcome, Scope, Value, Variable, symbol};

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
    Item(Code, Code),
    Call {
        read: Callee,
        write: Callee,
        operands: Vec<Code>,
    },
}

/// The values of a place's operands, after a vacant slot for the new value.
type Operands = SmallVec<[Value; 4]>;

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
            let [container, index] = scope.exact_operands(engine, call)?;
            return Ok(Place::Item(container, index));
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

    #[inline]
    pub(super) fn locate(&self, engine: &mut Engine) -> Outcome<Operands> {
        let mut values = Operands::new();
        match self {
            Place::Variable(..) => {}
            Place::Item(container, index) => {
                values.extend([container.run(engine)?, index.run(engine)?])
            }
            Place::Call { operands, .. } => {
                values.push(Value::Unbound);
                for operand in operands {
                    values.push(operand.run(engine)?);
                }
            }
        }
        Ok(values)
    }

    #[inline]
    fn fetch(&self, engine: &mut Engine, operands: &Operands) -> Outcome {
        match self {
            Place::Variable(_, read) => read.run(engine),
            Place::Item(..) => engine.call("Array'Get", operands),
            Place::Call { read, .. } => read.call(engine, &mut Operands::from(&operands[1..])),
        }
    }

    #[inline]
    pub(super) fn store(
        &self,
        engine: &mut Engine,
        mut operands: Operands,
        value: Value,
    ) -> Outcome {
        match self {
            Place::Variable(variable, _) => variable.set(engine, value.clone()).map(|()| value),
            Place::Item(..) => {
                operands.push(value.clone());
                engine.call("Array'Set", &operands).map(|_| value)
            }
            Place::Call { write, .. } => {
                operands[0] = value;
                write.call(engine, &mut operands)
            }
        }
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
        let operands = place.locate(engine)?;
        let value = value.run(engine)?;
        place.store(engine, operands, value)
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
        let operands = place.locate(engine)?;
        // The place is read last, so the amount may have changed it.
        let amount = amount.run(engine)?;
        let old = place.fetch(engine, &operands)?;
        let new = engine.operate(operation, &mut [old, amount])?;
        place.store(engine, operands, new)
    })
}

fn push(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [item, place] = call.exactly().ok_or("an item and a place")?;
    let (item, place) = (
        scope.operand(engine, &item),
        Place::compile(engine, scope, &place)?,
    );
    updating(call, move |engine| {
        let (item, operands) = (item.run(engine)?, place.locate(engine)?);
        let list = Value::cons(item, place.fetch(engine, &operands)?);
        place.store(engine, operands, list)
    })
}

fn pop(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [place] = call.exactly().ok_or("a place")?;
    let place = Place::compile(engine, scope, &place)?;
    updating(call, move |engine| {
        let operands = place.locate(engine)?;
        match place.fetch(engine, &operands)? {
            Value::Pair(pair) => place
                .store(engine, operands, pair.cdr())
                .map(|_| pair.car()),
            // This gives NIL for NIL, and signals the error for anything else.
            other => engine.call("car", &[other]),
        }
    })
}
