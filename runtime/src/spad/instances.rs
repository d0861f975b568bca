//! Finds the type for a constructor and its arguments without a search through all its instances.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use transcas_script::{Engine, Outcome, Value, interned};

use crate::lisp::is_symbol;

/// Arguments with more parts than this are left to the search.
const MOST_PARTS: usize = 200;

/// By the address of a constructor and then by a hash code: arguments, and their type.
#[derive(Default)]
struct Instances(FxHashMap<Option<usize>, FxHashMap<u64, (Value, Value)>>);

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Type'Instance", 2, 2, instance);
    engine.define_library_native("Type'Forget", 1, 1, |engine, constructor| {
        let Instances(all) = engine.extension();
        Ok(all.remove(&constructor[0].address()).is_some().into())
    });
}

fn instance(engine: &mut Engine, both: &[Value]) -> Outcome {
    let (constructor, arguments) = (both[0].address(), &both[1]);
    let mut hasher = FxHasher::default();
    if feed(arguments, &mut hasher, &mut { MOST_PARTS }).is_none() {
        return Ok(Value::Unbound);
    }
    let (code, Instances(all)) = (hasher.finish(), engine.extension());
    if let Some((known, found)) = all.get(&constructor).and_then(|own| own.get(&code))
        && are_same(known, arguments)
    {
        return Ok(found.clone());
    }
    let found = engine.call(interned!("Type'Search"), both)?;
    let Instances(all) = engine.extension();
    let own = all.entry(constructor).or_default();
    own.insert(code, (arguments.clone(), found.clone()));
    Ok(found)
}

/// Fails unless the value is a small tree of symbols and small integers, as nearly all are.
fn feed(value: &Value, hasher: &mut FxHasher, budget: &mut usize) -> Option<()> {
    *budget = budget.checked_sub(1)?;
    match value {
        Value::Pair(pair) => {
            feed(&pair.car(), hasher, budget)?;
            feed(&pair.cdr(), hasher, budget)?;
        }
        Value::Int(small) => small.hash(hasher),
        _ if is_symbol(value) => value.address().hash(hasher),
        _ => return None,
    }
    Some(())
}

fn are_same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Pair(one), Value::Pair(other)) => {
            are_same(&one.car(), &other.car()) && are_same(&one.cdr(), &other.cdr())
        }
        _ => one.is(other),
    }
}
