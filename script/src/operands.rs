//! Code for operations that have a quick way with their usual operands.
//!
//! Each shape of operand gets code of its own, so that a local or a constant is used where it
//! lies: no call fetches it, and its reference count stays as it is.

use std::mem::{self, ManuallyDrop};

use crate::compile::Code;
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

impl Code {
    /// Code that gives `quick` of the operand or, if that is `None`, `general` of it.
    pub fn unary(
        operand: Code,
        quick: impl Fn(&Value) -> Option<Value> + 'static,
        general: impl Fn(&mut Engine, Value) -> Outcome + 'static,
    ) -> Code {
        // The box keeps the rare way out of the common one's code.
        let general: Box<dyn Fn(&mut Engine, _) -> _> = Box::new(general);
        if let Code::Slot(slot) = operand {
            return Code::new(move |engine| {
                if let Some(result) = bound(engine, slot).and_then(&quick) {
                    return Ok(result);
                }
                let value = engine.read_slot(slot);
                general(engine, value)
            });
        }
        Code::new(move |engine| {
            let value = operand.run(engine)?;
            match quick(&value) {
                Some(result) => {
                    value.discard();
                    Ok(result)
                }
                None => general(engine, value),
            }
        })
    }

    /// Code that gives `quick` of the operands or, if that is `None`, `general` of them.
    pub fn binary(
        operands: [Code; 2],
        quick: impl Fn(&Value, &Value) -> Option<Value> + 'static,
        general: impl Fn(&mut Engine, Value, Value) -> Outcome + 'static,
    ) -> Code {
        let general: Box<dyn Fn(&mut Engine, _, _) -> _> = Box::new(general);
        match operands {
            [Code::Slot(left), Code::Constant(right)] => Code::new(move |engine| {
                if let Some(result) = bound(engine, left).and_then(|left| quick(left, &right)) {
                    return Ok(result);
                }
                let left = engine.read_slot(left);
                general(engine, left, right.clone())
            }),
            [Code::Slot(left), Code::Slot(right)] => Code::new(move |engine| {
                let both = bound(engine, left).zip(bound(engine, right));
                if let Some(result) = both.and_then(|(left, right)| quick(left, right)) {
                    return Ok(result);
                }
                let (left, right) = (engine.read_slot(left), engine.read_slot(right));
                general(engine, left, right)
            }),
            [left, Code::Constant(right)] => Code::new(move |engine| {
                let left = left.run(engine)?;
                match quick(&left, &right) {
                    Some(result) => {
                        left.discard();
                        Ok(result)
                    }
                    None => general(engine, left, right.clone()),
                }
            }),
            [left, right] => Code::new(move |engine| {
                let (left, right) = (left.run(engine)?, right.run(engine)?);
                match quick(&left, &right) {
                    Some(result) => {
                        left.discard();
                        right.discard();
                        Ok(result)
                    }
                    None => general(engine, left, right),
                }
            }),
        }
    }
}

impl Engine {
    /// Runs the codes in turn, and lends their values to `work`, after so many vacant places.
    #[inline(always)]
    pub fn with_values<T>(
        &mut self,
        vacant: usize,
        codes: &[Code],
        work: impl FnOnce(&mut Engine, &mut [Value]) -> Outcome<T>,
    ) -> Outcome<T> {
        let (mut few, mut many) = (ManuallyDrop::new([const { Value::Unbound }; 6]), None);
        let count = vacant + codes.len();
        let values = match few.get_mut(..count) {
            Some(few) => few,
            None => many.insert(vec![Value::Unbound; count]),
        };
        let outcome = match fill(self, codes, &mut values[vacant..]) {
            Ok(()) => work(self, values),
            Err(unwind) => Err(unwind),
        };
        values.iter_mut().for_each(Value::vacate);
        outcome
    }
}

#[inline(always)]
fn fill(engine: &mut Engine, codes: &[Code], places: &mut [Value]) -> Outcome<()> {
    for (place, code) in places.iter_mut().zip(codes) {
        mem::forget(mem::replace(place, code.run(engine)?));
    }
    Ok(())
}

#[inline(always)]
fn bound(engine: &Engine, slot: usize) -> Option<&Value> {
    Some(engine.slot(slot)).filter(|value| !value.is_unbound())
}
