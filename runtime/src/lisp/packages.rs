//! The standard packages, and finding and interning symbols. `packages.ys` describes the record
//! of a package and has the functions that change it.

use transcas_script::{Engine, Outcome, Value, interned};

use super::DEFAULT_PACKAGE;
use super::arguments::{designated_string, field, string};
use super::arrays::string_of;
use super::equality::hash_of_text;
use super::hash_tables::{HashTable, Test};
use super::symbols::{is_standard, symbol_at_home, symbol_name, symbol_package};

pub(super) const STANDARD: &str = "COMMON-LISP";
pub(super) const KEYWORD: &str = "KEYWORD";
/// The home of the symbols that stand for backquote and its commas.
pub(super) const INTERNAL: &str = "TRANSCAS";

pub(super) const STANDARD_NAMES: &str = include_str!("standard-symbols.txt");
/// What `*features*` starts with.
pub const FEATURES: [&str; 6] = [
    "TRANSCAS",
    "COMMON-LISP",
    "ANSI-CL",
    "IEEE-FLOATING-POINT",
    "UNIX",
    "64-BIT",
];

const NAME: usize = 0;
const NICKNAMES: usize = 1;
const USES: usize = 2;
const INTERNALS: usize = 3;
const EXTERNALS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Internal,
    External,
    Inherited,
}

#[derive(Default)]
struct Packages {
    standard: Value,
    keyword: Value,
    main_name: String,
}

pub(super) fn install(engine: &mut Engine) {
    let standard = make_package(STANDARD, Some("CL"), None);
    for name in STANDARD_NAMES.split_whitespace() {
        let symbol = match name {
            "NIL" => Value::FALSE,
            "T" => Value::TRUE,
            _ => symbol_at_home(name, standard.clone()),
        };
        add(&standard, EXTERNALS, name, symbol);
    }
    let user = make_package(DEFAULT_PACKAGE, Some("CL-USER"), Some(&standard));
    let keywords = make_package(KEYWORD, None, None);
    let internal = make_package(INTERNAL, None, Some(&standard));
    *engine.extension() = Packages {
        standard: standard.clone(),
        keyword: keywords.clone(),
        main_name: DEFAULT_PACKAGE.to_owned(),
    };
    let features = FEATURES.map(|name| keyword(engine, name));
    engine.set_global("'features'".into(), Value::pairs(features, Value::FALSE));
    engine.set_global("'package'".into(), user.clone());
    let all = Value::pairs([standard, user, keywords, internal], Value::FALSE);
    engine.set_global("Lisp'Packages".into(), all);

    engine.define_native("findPackage", 1, 1, |engine, arguments| {
        if is_package(&arguments[0]) {
            return Ok(arguments[0].clone());
        }
        let name = designated_string(engine, &arguments[0])?;
        Ok(find_package(engine, &name).unwrap_or(Value::FALSE))
    });
    engine.define_native("findSymbol", 1, 2, |engine, arguments| {
        let (name, package) = name_and_package(engine, arguments)?;
        let found = find_symbol(&package, &name);
        with_status(engine, found, || Value::FALSE)
    });
    engine.define_native("intern", 1, 2, |engine, arguments| {
        let (name, package) = name_and_package(engine, arguments)?;
        with_status(engine, find_symbol(&package, &name), || {
            intern(&package, &name)
        })
    });
}

/// Adds a package that uses no other, and in which these standard symbols are present.
pub(super) fn add_package<'a>(
    engine: &mut Engine,
    name: &str,
    imported: impl Iterator<Item = &'a str>,
) -> Outcome {
    let package = make_package(name, None, None);
    imported.for_each(|name| add(&package, INTERNALS, name, standard_symbol(engine, name)));
    let others = engine
        .global("Lisp'Packages".into())?
        .unwrap_or(Value::FALSE);
    engine.set_global("Lisp'Packages".into(), Value::cons(package.clone(), others));
    Ok(package)
}

/// Names the package whose symbols get plain script names. It need not exist yet.
pub(super) fn set_main_package(engine: &mut Engine, name: &str) {
    name.clone_into(&mut engine.extension::<Packages>().main_name);
}

/// The names that COMMON-LISP exports.
pub fn standard_names() -> impl Iterator<Item = &'static str> {
    STANDARD_NAMES.split_whitespace()
}

/// The symbol of this name in COMMON-LISP.
pub fn standard_symbol(engine: &mut Engine, name: &str) -> Value {
    intern(&engine.extension::<Packages>().standard, name)
}

pub fn keyword(engine: &mut Engine, name: &str) -> Value {
    intern(&engine.extension::<Packages>().keyword, name)
}

pub fn package_name(package: &Value) -> Option<String> {
    string_of(&field(package, NAME)?).filter(|_| is_package(package))
}

/// The package that has this name or nickname.
pub fn find_package(engine: &mut Engine, name: &str) -> Option<Value> {
    let all = engine
        .global(interned!("Lisp'Packages"))
        .ok()??
        .pair_items()?;
    let is_nicknamed = |package: &&Value| {
        let nicknames = listed(package, NICKNAMES);
        nicknames
            .iter()
            .any(|it| string_of(it).as_deref() == Some(name))
    };
    let named = all.iter().find(|package| is_named(package, name));
    named.or_else(|| all.iter().find(is_nicknamed)).cloned()
}

/// The symbol of this name that is accessible in the package, made if there is none.
pub fn intern(package: &Value, name: &str) -> Value {
    if let Some((found, _)) = find_symbol(package, name) {
        return found;
    }
    let symbol = symbol_at_home(name, package.clone());
    let table = if is_named(package, KEYWORD) {
        EXTERNALS
    } else {
        INTERNALS
    };
    add(package, table, name, symbol.clone());
    symbol
}

pub(super) fn find_symbol(package: &Value, name: &str) -> Option<(Value, Status)> {
    let code = hash_of_text(name);
    let inherited = || {
        let mut uses = field(package, USES)?;
        while let Value::Pair(pair) = uses {
            if let Some(found) = within(&pair.car(), EXTERNALS, name, code) {
                return Some(found);
            }
            uses = pair.cdr();
        }
        None
    };
    (within(package, INTERNALS, name, code).map(|symbol| (symbol, Status::Internal)))
        .or_else(|| Some((within(package, EXTERNALS, name, code)?, Status::External)))
        .or_else(|| Some((inherited()?, Status::Inherited)))
}

pub(super) fn standard_package(engine: &mut Engine) -> Value {
    engine.extension::<Packages>().standard.clone()
}

pub(super) fn is_package(value: &Value) -> bool {
    value.as_record(interned!("Package")).is_some()
}

pub(super) fn is_named(package: &Value, name: &str) -> bool {
    matches!(field(package, NAME), Some(Value::Text(text)) if *text.borrow() == *name)
}

/// The symbol that a name stands for in script code that gives no package. `None` if that would
/// be the main package's, and there is no such package yet.
pub(super) fn unqualified_symbol(engine: &mut Engine, name: &str) -> Option<Value> {
    exported_by_standard(engine, name).or_else(|| {
        let main = engine.extension::<Packages>().main_name.clone();
        Some(intern(&find_package(engine, &main)?, name))
    })
}

/// As `unqualified_symbol`, if that need not make one.
pub(super) fn existing_unqualified(engine: &mut Engine, name: &str) -> Option<Value> {
    exported_by_standard(engine, name).or_else(|| {
        let main = engine.extension::<Packages>().main_name.clone();
        Some(find_symbol(&find_package(engine, &main)?, name)?.0)
    })
}

/// Whether script code can leave out the symbol's package.
pub(super) fn is_unqualified(engine: &mut Engine, symbol: &Value) -> bool {
    let (Some(name), Some(home)) = (symbol_name(symbol), symbol_package(engine, symbol)) else {
        return false;
    };
    match exported_by_standard(engine, &name) {
        Some(_) => is_standard(symbol),
        None => is_named(&home, &engine.extension::<Packages>().main_name),
    }
}

pub(super) fn exported_by_standard(engine: &mut Engine, name: &str) -> Option<Value> {
    within(
        &engine.extension::<Packages>().standard,
        EXTERNALS,
        name,
        hash_of_text(name),
    )
}

fn within(package: &Value, table: usize, name: &str, code: u64) -> Option<Value> {
    let Value::Record(package) = package else {
        return None;
    };
    package
        .items()
        .get(table)?
        .as_native::<HashTable>()?
        .named(name, code)
}

/// The package that a designator stands for; if there is none, a `package-error`.
pub(super) fn designated_package(engine: &mut Engine, designator: &Value) -> Outcome {
    match is_package(designator) {
        true => Ok(designator.clone()),
        false => engine.call("Package'Of", std::slice::from_ref(designator)),
    }
}

fn name_and_package(engine: &mut Engine, arguments: &[Value]) -> Outcome<(String, Value)> {
    let designator = match arguments.get(1) {
        Some(given) => given.clone(),
        None => engine.global("'package'".into())?.unwrap_or(Value::FALSE),
    };
    Ok((
        string(engine, &arguments[0])?,
        designated_package(engine, &designator)?,
    ))
}

fn with_status(
    engine: &mut Engine,
    found: Option<(Value, Status)>,
    otherwise: impl FnOnce() -> Value,
) -> Outcome {
    let Some((symbol, status)) = found else {
        return engine.return_values(otherwise(), [Value::FALSE]);
    };
    let status = keyword(
        engine,
        match status {
            Status::Internal => "INTERNAL",
            Status::External => "EXTERNAL",
            Status::Inherited => "INHERITED",
        },
    );
    engine.return_values(symbol, [status])
}

fn make_package(name: &str, nickname: Option<&str>, used: Option<&Value>) -> Value {
    let table = || Value::native(HashTable::new(Test::Equal));
    let fields = vec![
        Value::text(name),
        Value::pairs(nickname.map(Value::text), Value::FALSE),
        Value::pairs(used.cloned(), Value::FALSE),
        table(),
        table(),
        Value::FALSE,
    ];
    Value::record("Package".into(), fields)
}

fn add(package: &Value, table: usize, name: &str, symbol: Value) {
    if let Some(table) = field(package, table)
        .as_ref()
        .and_then(Value::as_native::<HashTable>)
    {
        table.add_named(name, symbol);
    }
}

fn listed(package: &Value, index: usize) -> Vec<Value> {
    field(package, index)
        .and_then(|list| list.pair_items())
        .unwrap_or_default()
}
