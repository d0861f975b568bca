//! Hash tables. As in SBCL, entries are visited in the order of their slots, and a new entry takes
//! the slot that was freed last.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use transcas_script::{Engine, Object, Outcome, Symbol, Value};

use super::arguments::{raise, type_error};
use super::equality::{equal, equalp, hash, hash_of_text, is_eql};
use super::packages::standard_symbol;
use super::symbols::symbol_name;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Test {
    Eq,
    Eql,
    Equal,
    Equalp,
}

const TESTS: [(Test, &str); 4] = [
    (Test::Eq, "EQ"),
    (Test::Eql, "EQL"),
    (Test::Equal, "EQUAL"),
    (Test::Equalp, "EQUALP"),
];

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Hash'Make", 1, 1, |engine, arguments| {
        let name = symbol_name(&arguments[0]);
        let Some((test, _)) = TESTS
            .iter()
            .find(|(_, known)| name.as_deref() == Some(known))
        else {
            let control = Value::text("Unknown :TEST for MAKE-HASH-TABLE: ~S");
            return Err(raise(engine, "error", &[control, arguments[0].clone()]));
        };
        Ok(Value::native(HashTable::new(*test)))
    });
    engine.define_native("hashTableP", 1, 1, |_, arguments| {
        Ok(arguments[0].as_native::<HashTable>().is_some().into())
    });
    engine.define_native("hashTableCount", 1, 1, |engine, arguments| {
        Ok(table(engine, &arguments[0])?.count().into())
    });
    engine.define_native("hashTableTest", 1, 1, |engine, arguments| {
        let test = table(engine, &arguments[0])?.test;
        Ok(standard_symbol(engine, TESTS[test as usize].1))
    });
    engine.define_native("gethash", 2, 3, |engine, arguments| {
        match table(engine, &arguments[1])?.get(engine, &arguments[0])? {
            Some(value) => engine.return_values(value, [Value::TRUE]),
            None => engine.return_values(
                arguments.get(2).cloned().unwrap_or(Value::FALSE),
                [Value::FALSE],
            ),
        }
    });
    engine.define_native("Setf'gethash", 3, 4, |engine, arguments| {
        table(engine, &arguments[2])?.put(engine, &arguments[1], arguments[0].clone())?;
        if arguments[..2].iter().any(Value::can_cycle) {
            arguments[2].suspect_cycle();
        }
        Ok(arguments[0].clone())
    });
    engine.define_native("remhash", 2, 2, |engine, arguments| {
        Ok(table(engine, &arguments[1])?
            .remove(engine, &arguments[0])?
            .into())
    });
    engine.define_native("clrhash", 1, 1, |engine, arguments| {
        table(engine, &arguments[0])?.clear();
        Ok(arguments[0].clone())
    });
    engine.define_native("Hash'Entries", 1, 1, |engine, arguments| {
        let entries = table(engine, &arguments[0])?.entries().into_iter();
        Ok(Value::pairs(
            entries.map(|(key, value)| Value::cons(key, value)),
            Value::FALSE,
        ))
    });
}

/// What the table in one of the library's globals has for a key, unless that is nil.
pub(super) fn entry_of_global(
    engine: &mut Engine,
    global: Symbol,
    key: &Value,
) -> Outcome<Option<Value>> {
    let holder = engine.global(global)?.unwrap_or_default();
    entry_of(engine, &holder, key)
}

pub(super) fn entry_of(engine: &mut Engine, holder: &Value, key: &Value) -> Outcome<Option<Value>> {
    let found = table(engine, holder)?.get(engine, key)?;
    Ok(found.filter(|value| !value.is_false()))
}

fn table<'a>(engine: &mut Engine, value: &'a Value) -> Outcome<&'a HashTable> {
    value
        .as_native()
        .ok_or_else(|| type_error(engine, value, "HASH-TABLE"))
}

pub(super) struct HashTable {
    test: Test,
    content: RefCell<Content>,
}

#[derive(Default)]
struct Content {
    slots: Vec<Option<(Value, Value)>>,
    free: Vec<usize>,
    by_hash: FxHashMap<u64, SmallVec<[usize; 2]>>,
}

impl Object for HashTable {
    fn type_name(&self) -> &'static str {
        "HashTable"
    }

    fn visit_parts(&self, visit: &mut dyn FnMut(&Value)) {
        if let Ok(content) = self.content.try_borrow() {
            for (key, value) in content.slots.iter().flatten() {
                visit(key);
                visit(value);
            }
        }
    }

    fn clear(&self) {
        self.content.take();
    }
}

impl HashTable {
    pub(super) fn new(test: Test) -> HashTable {
        HashTable {
            test,
            content: RefCell::default(),
        }
    }

    /// The value for a string key, in an `equal` table. The code is `hash_of_text` of it.
    pub(super) fn named(&self, name: &str, code: u64) -> Option<Value> {
        let content = self.content.borrow();
        let slots = content.by_hash.get(&code)?;
        slots.iter().find_map(|&slot| match &content.slots[slot] {
            Some((Value::Text(key), value)) if *key.borrow() == *name => Some(value.clone()),
            _ => None,
        })
    }

    /// Adds a string key that an `equal` table does not have.
    pub(super) fn add_named(&self, name: &str, value: Value) {
        self.add(hash_of_text(name), Value::text(name), value);
    }

    pub(super) fn is_equalp(&self, engine: &mut Engine, other: &HashTable) -> Outcome<bool> {
        if self.test != other.test || self.count() != other.count() {
            return Ok(false);
        }
        for (key, value) in self.entries() {
            match other.get(engine, &key)? {
                Some(theirs) if equalp(engine, &value, &theirs)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn count(&self) -> usize {
        let content = self.content.borrow();
        content.slots.len() - content.free.len()
    }

    fn entries(&self) -> Vec<(Value, Value)> {
        self.content
            .borrow()
            .slots
            .iter()
            .flatten()
            .cloned()
            .collect()
    }

    fn get(&self, engine: &mut Engine, key: &Value) -> Outcome<Option<Value>> {
        Ok(self
            .find(engine, hash(self.test, key), key)?
            .map(|(_, value)| value))
    }

    fn put(&self, engine: &mut Engine, key: &Value, value: Value) -> Outcome<()> {
        let code = hash(self.test, key);
        match self.find(engine, code, key)? {
            Some((slot, _)) => {
                if let Some(Some(entry)) = self.content.borrow_mut().slots.get_mut(slot) {
                    entry.1 = value;
                }
            }
            None => self.add(code, key.clone(), value),
        }
        Ok(())
    }

    fn remove(&self, engine: &mut Engine, key: &Value) -> Outcome<bool> {
        let code = hash(self.test, key);
        let Some((slot, _)) = self.find(engine, code, key)? else {
            return Ok(false);
        };
        let mut content = self.content.borrow_mut();
        let mut others = content.by_hash.remove(&code).unwrap_or_default();
        others.retain(|other| *other != slot);
        if !others.is_empty() {
            content.by_hash.insert(code, others);
        }
        content.slots[slot] = None;
        content.free.push(slot);
        Ok(true)
    }

    fn add(&self, code: u64, key: Value, value: Value) {
        let mut content = self.content.borrow_mut();
        let slot = content.free.pop().unwrap_or_else(|| {
            content.slots.push(None);
            content.slots.len() - 1
        });
        content.slots[slot] = Some((key, value));
        content.by_hash.entry(code).or_default().push(slot);
    }

    /// The slot and the value of a key. Comparing can run handlers, so no borrow lasts over it.
    fn find(&self, engine: &mut Engine, code: u64, key: &Value) -> Outcome<Option<(usize, Value)>> {
        for turn in 0.. {
            let content = self.content.borrow();
            let slot = content.by_hash.get(&code).and_then(|slots| slots.get(turn));
            let Some((slot, Some((stored, value)))) = slot.map(|&it| (it, &content.slots[it]))
            else {
                break;
            };
            if key.is(stored) {
                return Ok(Some((slot, value.clone())));
            }
            let (stored, value) = (stored.clone(), value.clone());
            drop(content);
            let is_same = match self.test {
                Test::Eq => false,
                Test::Eql => is_eql(key, &stored),
                Test::Equal => equal(engine, key, &stored)?,
                Test::Equalp => equalp(engine, key, &stored)?,
            };
            if is_same {
                return Ok(Some((slot, value)));
            }
        }
        Ok(None)
    }
}
