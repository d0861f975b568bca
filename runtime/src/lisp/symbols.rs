//! Symbols, and the script name of each. NIL and T are the atoms `False` and `True`; every other
//! symbol is a record of its name, home package, property list and script name.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_script::{Engine, Outcome, Record, Symbol, Value, symbol};

use super::arguments::{string, type_error};
use super::inline::define_quick;
use super::lists::BRIEF_SEARCH;
use super::names::{local_name, numbered_name, qualified_name};
use super::packages::{self, KEYWORD, STANDARD, package_name};

const NAME: usize = 0;
const PACKAGE: usize = 1;
const PROPERTIES: usize = 2;
const SCRIPT_NAME: usize = 3;

/// Symbols that a running program makes are numbered from here, clear of those that were numbered
/// while it was translated.
const FIRST_RUN_TIME_NUMBER: u64 = 1_000_000;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("makeSymbol", 1, 1, |engine, arguments| {
        Ok(make_symbol(&string(engine, &arguments[0])?))
    });
    engine.define_native("keywordp", 1, 1, |_, arguments| {
        Ok(is_keyword(&arguments[0]).into())
    });
    engine.define_native("symbolName", 1, 1, field::<NAME>);
    engine.define_native("symbolPackage", 1, 1, field::<PACKAGE>);
    engine.define_native("symbolPlist", 1, 1, field::<PROPERTIES>);
    engine.define_native("Setf'symbolPlist", 2, 2, |engine, arguments| {
        checked(engine, &arguments[1])?.set(PROPERTIES, arguments[0].clone());
        Ok(arguments[0].clone())
    });
    engine.define_native("Symbol'SetPackage", 2, 2, |engine, arguments| {
        Ok(checked(engine, &arguments[0])?
            .set(PACKAGE, arguments[1].clone())
            .into())
    });
    engine.define_native("Function'Symbol", 1, 1, |engine, arguments| {
        let Value::Closure(closure) = &arguments[0] else {
            return Ok(Value::FALSE);
        };
        let name = closure.procedure.name();
        Ok(name
            .and_then(|name| symbol_of_script_name(engine, name))
            .unwrap_or(Value::FALSE))
    });
    engine.define_native("get", 2, 3, get);
    define_quick!(engine, "get", binary, quick_get);
    engine.define_native("Lisp'ScriptName", 1, 1, |engine, arguments| {
        checked(engine, &arguments[0])?;
        Ok(script_name(engine, &arguments[0]).into())
    });
}

#[inline]
pub fn is_symbol(value: &Value) -> bool {
    value.as_record(symbol::SYMBOL).is_some() || value.is_false() || value.is_true()
}

pub fn symbol_name(value: &Value) -> Option<String> {
    match value {
        Value::Atom(symbol::FALSE) => Some("NIL".to_owned()),
        Value::Atom(symbol::TRUE) => Some("T".to_owned()),
        _ => super::arrays::string_of(&value.as_record(symbol::SYMBOL)?.get(NAME)?),
    }
}

/// Whether the value is a symbol of this name, other than NIL and T.
pub(super) fn is_named(value: &Value, name: &str) -> bool {
    value.as_record(symbol::SYMBOL).is_some_and(
        |record| matches!(&record.items()[..], [Value::Text(own), ..] if *own.borrow() == *name),
    )
}

/// The home package, if the value is a symbol that has one.
pub fn symbol_package(engine: &mut Engine, value: &Value) -> Option<Value> {
    record(engine, value)?
        .get(PACKAGE)
        .filter(|package| !package.is_false())
}

pub fn is_keyword(value: &Value) -> bool {
    has_home(value, KEYWORD)
}

/// Whether the value is a symbol whose home is COMMON-LISP.
pub fn is_standard(value: &Value) -> bool {
    value.is_false() || value.is_true() || has_home(value, STANDARD)
}

fn has_home(value: &Value, package: &str) -> bool {
    let fields = value.as_record(symbol::SYMBOL).map(|it| it.items());
    fields.is_some_and(|it| {
        it.get(PACKAGE)
            .is_some_and(|home| packages::is_named(home, package))
    })
}

/// A new symbol with no package.
pub fn make_symbol(name: &str) -> Value {
    symbol_at_home(name, Value::FALSE)
}

pub(super) fn symbol_at_home(name: &str, home: Value) -> Value {
    let is_interned = !home.is_false();
    let fields = vec![Value::text(name), home, Value::FALSE, Value::FALSE];
    let symbol = Value::record(symbol::SYMBOL, fields);
    if is_interned && let Value::Record(record) = &symbol {
        record.make_lasting();
    }
    symbol
}

#[derive(Default)]
struct Symbols {
    /// The records that hold the properties of NIL and T.
    booleans: [Value; 2],
    by_script_name: FxHashMap<Symbol, Value>,
    numbered: u64,
}

fn record(engine: &mut Engine, value: &Value) -> Option<Rc<Record>> {
    if !(value.is_false() || value.is_true()) {
        return value.as_record(symbol::SYMBOL).cloned();
    }
    let index = usize::from(value.is_true());
    if engine.extension::<Symbols>().booleans[index].is_unbound() {
        let stand_in = symbol_at_home(&symbol_name(value)?, packages::standard_package(engine));
        engine.extension::<Symbols>().booleans[index] = stand_in;
    }
    engine.extension::<Symbols>().booleans[index]
        .as_record(symbol::SYMBOL)
        .cloned()
}

fn checked(engine: &mut Engine, value: &Value) -> Outcome<Rc<Record>> {
    record(engine, value).ok_or_else(|| type_error(engine, value, "SYMBOL"))
}

fn field<const FIELD: usize>(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    Ok(checked(engine, &arguments[0])?
        .get(FIELD)
        .unwrap_or(Value::FALSE))
}

#[inline]
fn quick_get(symbol: &Value, indicator: &Value) -> Option<Value> {
    let mut rest = symbol.as_record(symbol::SYMBOL)?.get(PROPERTIES)?;
    for _ in 0..BRIEF_SEARCH {
        let Value::Pair(key) = rest else {
            return rest.is_false().then_some(rest);
        };
        let Value::Pair(value) = key.cdr() else {
            return None;
        };
        if key.with_car(|key| key.is(indicator)) {
            return Some(value.car());
        }
        rest = value.cdr();
    }
    None
}

fn get(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let mut rest = field::<PROPERTIES>(engine, arguments)?;
    while let Value::Pair(key) = rest {
        let Value::Pair(value) = key.cdr() else {
            return Err(type_error(engine, &key.cdr(), "CONS"));
        };
        if key.car().is(&arguments[1]) {
            return Ok(value.car());
        }
        engine.step()?;
        rest = value.cdr();
    }
    Ok(arguments.get(2).cloned().unwrap_or(Value::FALSE))
}

/// A property of a symbol; nil if it has none, or is no symbol.
#[inline]
pub(super) fn property(engine: &mut Engine, holder: &Value, key: &Value) -> Value {
    let properties = record(engine, holder).and_then(|record| record.get(PROPERTIES));
    let mut rest = properties.unwrap_or(Value::FALSE);
    while let Value::Pair(entry) = &rest
        && let Value::Pair(value) = entry.cdr()
    {
        if entry.car().is(key) {
            return value.car();
        }
        rest = value.cdr();
    }
    Value::FALSE
}

/// The name of the script function and global that a symbol stands for. A symbol keeps the first
/// name that it is given, and no two symbols share one. For a value that is no symbol, `nil`.
#[inline]
pub fn script_name(engine: &mut Engine, value: &Value) -> Symbol {
    let given = (value.as_record(symbol::SYMBOL))
        .and_then(|record| record.items().get(SCRIPT_NAME)?.as_atom());
    given
        .filter(|&name| name != symbol::FALSE)
        .unwrap_or_else(|| give_script_name(engine, value))
}

fn give_script_name(engine: &mut Engine, value: &Value) -> Symbol {
    let Some(record) = record(engine, value) else {
        return Symbol::new("nil");
    };
    if let Some(Value::Atom(name)) = record.get(SCRIPT_NAME)
        && name != symbol::FALSE
    {
        return name;
    }
    let name = symbol_name(value).unwrap_or_default();
    let home = symbol_package(engine, value).and_then(|home| package_name(&home));
    let mut spelling = home.map(|home| match packages::is_unqualified(engine, value) {
        true => Symbol::new(&local_name(&name)),
        false => Symbol::new(&qualified_name(&home, &name)),
    });
    let first = if engine.is_sandboxed() {
        0
    } else {
        FIRST_RUN_TIME_NUMBER
    };
    let symbols = engine.extension::<Symbols>();
    loop {
        if let Some(free) = spelling.filter(|it| !symbols.by_script_name.contains_key(it)) {
            symbols.by_script_name.insert(free, value.clone());
            record.set(SCRIPT_NAME, free.into());
            return free;
        }
        symbols.numbered += 1;
        spelling = Some(Symbol::new(&numbered_name(&name, first + symbols.numbered)));
    }
}

/// The symbol that has been given this script name, or else the standard or main package's symbol
/// that would be.
pub fn symbol_of_script_name(engine: &mut Engine, name: Symbol) -> Option<Value> {
    if let Some(known) = engine.extension::<Symbols>().by_script_name.get(&name) {
        return Some(known.clone());
    }
    match super::names::name_of_plain(name.as_str()) {
        Some(plain) => packages::unqualified_symbol(engine, &plain),
        None => {
            let (None, spelled) = super::names::name_of_spelling(name.as_str())? else {
                return None;
            };
            packages::exported_by_standard(engine, &spelled)
        }
    }
}

/// The one uninterned symbol of this name and number.
pub(super) fn numbered_symbol(engine: &mut Engine, name: &str, number: u64) -> Value {
    let spelling = Symbol::new(&numbered_name(name, number));
    let entry = engine.extension::<Symbols>().by_script_name.entry(spelling);
    let fields = || {
        vec![
            Value::text(name),
            Value::FALSE,
            Value::FALSE,
            spelling.into(),
        ]
    };
    entry
        .or_insert_with(|| Value::record(symbol::SYMBOL, fields()))
        .clone()
}
