//! Reading and writing slots. `classes.ys` has the layouts.

use std::rc::Rc;

use transcas_script::{Engine, Record, Value, interned, symbol};

use crate::lisp::arguments::field;
use crate::lisp::symbols::is_symbol;

const CLASS_LAYOUT: usize = 8;

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("slotValue", 2, 2, |_, arguments| {
        let value = own_slot(&arguments[0], &arguments[1]).and_then(|(values, at)| values.get(at));
        // The only script atom that a slot can hold, but for the truth values, marks it as unbound.
        let is_bound = |value: &Value| value.as_atom().is_none() || is_symbol(value);
        Ok(value.filter(is_bound).unwrap_or_default())
    });
    engine.define_library_native("Setf'slotValue", 3, 3, |_, arguments| {
        let stored = own_slot(&arguments[1], &arguments[2]).map(|(values, at)| {
            values.set(at, arguments[0].clone());
            arguments[0].clone()
        });
        Ok(stored.unwrap_or_default())
    });
}

/// The record and the index of a slot that is not shared, unless the object's class has changed.
fn own_slot(instance: &Value, name: &Value) -> Option<(Rc<Record>, usize)> {
    let instance = instance.as_record(symbol::INSTANCE)?;
    let layout = field(&instance.get(0)?, CLASS_LAYOUT)?;
    let values = match instance.get(1)? {
        Value::Record(contents) if contents.kind() == interned!("Contents") => {
            contents.get(0)?.is(&layout).then_some(contents)?
        }
        _ => instance.clone(),
    };
    let at = index_in(layout, name)?;
    let is_shared = values
        .items()
        .get(at)?
        .as_record(interned!("SharedSlot"))
        .is_some();
    (!is_shared).then_some((values, at))
}

fn index_in(mut layout: Value, name: &Value) -> Option<usize> {
    while let Value::Pair(pair) = layout {
        if let Value::Pair(entry) = pair.car()
            && entry.with_car(|known| known.is(name))
        {
            return usize::try_from(entry.cdr().as_int()? - 1).ok();
        }
        layout = pair.cdr();
    }
    None
}
