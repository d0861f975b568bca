//! The script forms that stand for Lisp data, such as `Quote({a, 1})` and `Key(test)`, and the
//! way back from data to those forms.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use transcas_script::{
    Code, Compound, Engine, Outcome, Scope, Symbol, Value, interned, number, symbol,
};

use super::arrays::{self, string_of};
use super::characters;
use super::names::{local_name, name_of_plain};
use super::packages::{self, intern, keyword, package_name};
use super::symbols::{self, is_keyword, make_symbol, script_name, symbol_name, symbol_package};
use crate::control::Compiled;

/// Data that nest deeper than this are taken to be circular.
const DEEPEST: usize = 5_000;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Quote", |engine, _, call| {
        let [written] = call.exactly().ok_or("one datum")?;
        let name = written.as_atom().and_then(|it| name_of_plain(it.as_str()));
        if let Some(symbol) = name.and_then(|it| packages::existing_unqualified(engine, &it)) {
            return Ok(Code::Constant(symbol));
        }
        Ok(once(call, move |engine| datum(engine, &written)))
    });
    engine.define_form("Key", |engine, _, call| {
        let name = match call.exactly().ok_or("one name")? {
            [Value::Atom(name)] => name_of_plain(name.as_str()),
            [other] => string_of(&other),
        };
        Ok(Code::Constant(keyword(
            engine,
            &name.ok_or("a plain name or a string")?,
        )))
    });
    engine.define_form("Sym", symbol_form);
    engine.define_form("Uninterned", uninterned_form);
    engine.define_form("Char", |_, _, call| {
        let [name] = call.exactly().ok_or("one string")?;
        let character = string_of(&name).and_then(|name| characters::denoted(&name));
        Ok(Code::Constant(
            character
                .ok_or("a character or its name, as a string")?
                .into(),
        ))
    });
    engine.define_form("Single", |_, _, call| {
        let float = literal(call)?
            .parse()
            .ok()
            .filter(|it: &f32| it.is_finite());
        Ok(Code::Constant(float.ok_or("a number within range")?.into()))
    });
    engine.define_form("Double", |_, _, call| {
        let float = literal(call)?
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite());
        Ok(Code::Constant(float.ok_or("a number within range")?.into()))
    });
    engine.define_native("Lisp'Quoted", 1, 1, |engine, arguments| {
        Ok(quoted(engine, &arguments[0]).unwrap_or(Value::FALSE))
    });
}

/// Code that computes its value when it first runs, for packages may not exist before then.
fn once(call: &Compound, compute: impl Fn(&mut Engine) -> Outcome + 'static) -> Code {
    let (known, call) = (OnceCell::<Value>::new(), call.clone());
    Code::new(move |engine| {
        if let Some(value) = known.get() {
            return Ok(value.clone());
        }
        let outcome = compute(engine);
        engine.keep_values_if(false);
        let value = call.traced(engine, outcome)?;
        Ok(known.get_or_init(|| value).clone())
    })
}

fn symbol_form(engine: &mut Engine, _: &Scope, call: &Compound) -> Compiled {
    let arguments: Vec<Value> = call.arguments().collect();
    let name = arguments
        .first()
        .and_then(string_of)
        .ok_or("a name as a string")?;
    match arguments[1..] {
        [] if let Some(symbol) = packages::existing_unqualified(engine, &name) => {
            Ok(Code::Constant(symbol))
        }
        [] => Ok(once(call, move |engine| unqualified(engine, &name))),
        [Value::Text(_)] => Ok(once(call, move |engine| {
            Ok(intern(
                &packages::designated_package(engine, &arguments[1])?,
                &name,
            ))
        })),
        _ => Err("a name and perhaps a package, as strings"),
    }
}

fn uninterned_form(engine: &mut Engine, _: &Scope, call: &Compound) -> Compiled {
    let arguments: Vec<Value> = call.arguments().collect();
    let name = arguments
        .first()
        .and_then(string_of)
        .ok_or("a name as a string")?;
    Ok(Code::Constant(match arguments[1..] {
        [] => make_symbol(&name),
        [Value::Int(number @ 0..)] => {
            symbols::numbered_symbol(engine, &name, number.unsigned_abs())
        }
        _ => return Err("a name and perhaps a number"),
    }))
}

/// The text of the number that is the one argument.
fn literal(call: &Compound) -> Result<String, &'static str> {
    match call.exactly().ok_or("one number")? {
        [Value::Decimal(decimal)] => Ok(decimal.text().to_owned()),
        [Value::Compound(negation)] if negation.name() == Some(symbol::MINUS) => {
            Ok(format!("-{}", literal(&negation)?))
        }
        [other] => Ok(other.to_integer().ok_or("a literal number")?.to_string()),
    }
}

fn unqualified(engine: &mut Engine, name: &str) -> Outcome {
    packages::unqualified_symbol(engine, name).ok_or_else(|| {
        engine.fail(format!(
            "`{name}` is used before the main package is defined"
        ))
    })
}

/// The datum that the argument of `Quote` stands for.
fn datum(engine: &mut Engine, written: &Value) -> Outcome {
    engine.step()?;
    if let Value::Atom(name) = written {
        let plain = name_of_plain(name.as_str());
        let plain = plain.ok_or_else(|| engine.expected("a plain name in `Quote`", written))?;
        return unqualified(engine, &plain);
    }
    let Some(list) = written.as_list() else {
        return engine.eval_strictly(written);
    };
    let mut parts: Vec<Value> = list.arguments().collect();
    let dotted = parts
        .last()
        .and_then(|last| last.as_call(symbol::DOT)?.exactly());
    let mut tail = None;
    if let Some([last, end]) = dotted {
        parts.pop();
        parts.push(last);
        tail = Some(end);
    }
    let items: Outcome<Vec<Value>> = parts.iter().map(|part| datum(engine, part)).collect();
    Ok(Value::pairs(
        items?,
        tail.map_or(Ok(Value::FALSE), |end| datum(engine, &end))?,
    ))
}

/// The script expression that rebuilds a datum, or `None` if the datum is circular or holds an
/// object with no written form. Shared parts are written out each time.
pub fn quoted(engine: &mut Engine, datum: &Value) -> Option<Value> {
    expression(engine, datum, 0)
}

fn expression(engine: &mut Engine, datum: &Value, depth: usize) -> Option<Value> {
    let written = written(engine, datum, depth)?;
    let is_bare_name = written.as_atom().is_some() && !datum.is_false() && !datum.is_true();
    // The call that builds an object is quoted too, so that it runs only once.
    let is_built = matches!(datum, Value::Pair(_) | Value::Array(_))
        || (matches!(datum, Value::Record(_))
            && !symbols::is_symbol(datum)
            && !arrays::is_string(datum));
    Some(if is_bare_name || is_built {
        Value::call(interned!("Quote"), [written])
    } else {
        written
    })
}

/// A datum as it is written inside `Quote`.
fn written(engine: &mut Engine, datum: &Value, depth: usize) -> Option<Value> {
    let depth = Some(depth + 1).filter(|&depth| depth < DEEPEST)?;
    match datum {
        Value::Single(float) => Some(float_form("Single", &format!("{:?}", float.get()))),
        Value::Double(float) => Some(float_form("Double", &format!("{:?}", float.get()))),
        Value::Char(character) => {
            let name =
                characters::name_of(character.get()).unwrap_or_else(|| character.get().into());
            Some(Value::call("Char", [Value::text(name)]))
        }
        Value::Pair(_) => {
            let (items, end) = datum.unchain()?;
            let parts = items.iter().map(|item| written(engine, item, depth));
            let mut parts: Vec<Value> = parts.collect::<Option<_>>()?;
            if !end.is_false() {
                let dotted = [parts.pop()?, written(engine, &end, depth)?];
                parts.push(Value::call(symbol::DOT, dotted));
            }
            Some(Value::list(parts))
        }
        _ if symbols::is_symbol(datum) => written_symbol(engine, datum),
        _ if arrays::is_string(datum) => string_of(datum).map(Value::text),
        _ if super::numbers::is_real(datum) => written_rational(datum),
        _ => {
            let (maker, arguments) = construction(engine, datum)?;
            let arguments = arguments
                .iter()
                .map(|argument| expression(engine, argument, depth));
            Some(Value::call(maker, arguments.collect::<Option<Vec<_>>>()?))
        }
    }
}

fn float_form(format: &str, digits: &str) -> Value {
    Value::call(
        format,
        [match digits.strip_prefix('-') {
            Some(magnitude) => Value::call(symbol::MINUS, [Value::number(magnitude)]),
            None => Value::number(digits),
        }],
    )
}

fn written_rational(rational: &Value) -> Option<Value> {
    match number::compare(rational, &Value::Int(0))?.is_lt() {
        true => Some(Value::call(symbol::MINUS, [number::negate(rational)?])),
        false => Some(rational.clone()),
    }
}

/// For the name of a symbol, the atom that stands for it inside `Quote`, if one can.
#[derive(Default)]
struct BareNames(FxHashMap<String, Option<Symbol>>);

fn written_symbol(engine: &mut Engine, symbol: &Value) -> Option<Value> {
    let name = symbol_name(symbol)?;
    let BareNames(known) = engine.extension();
    let bare = known.get(&name).copied().unwrap_or_else(|| {
        let spelling = local_name(&name);
        let bare = name_of_plain(&spelling).map(|_| Symbol::new(&spelling));
        known.insert(name.clone(), bare);
        bare
    });
    let bare = bare.map(Value::Atom);
    let name = Value::text(name);
    Some(match symbol_package(engine, symbol) {
        Some(_) if is_keyword(symbol) => Value::call("Key", [bare.unwrap_or(name)]),
        Some(_) if packages::is_unqualified(engine, symbol) => {
            bare.unwrap_or_else(|| Value::call("Sym", [name]))
        }
        Some(home) => Value::call("Sym", [name, Value::text(package_name(&home)?)]),
        None => {
            let (_, number) = script_name(engine, symbol)
                .as_str()
                .rsplit_once('\'')
                .unwrap_or_default();
            Value::call(
                "Uninterned",
                [name].into_iter().chain(number.parse().map(Value::Int)),
            )
        }
    })
}

/// The function and the arguments that make an object.
fn construction(engine: &mut Engine, datum: &Value) -> Option<(&'static str, Vec<Value>)> {
    if let Value::Array(items) = datum {
        return Some(("vector", items.items().clone()));
    }
    if let Some(element_type) = arrays::element_type(datum) {
        let dimensions = arrays::dimensions(datum)?;
        let contents = nested(&dimensions, &mut arrays::elements(datum)?.into_iter());
        let mut arguments = vec![Value::pairs(
            dimensions.into_iter().map(Value::from),
            Value::FALSE,
        )];
        if !element_type.is_true() {
            arguments.extend([keyword(engine, "ELEMENT-TYPE"), element_type]);
        }
        arguments.extend([keyword(engine, "INITIAL-CONTENTS"), contents]);
        return Some(("makeArray", arguments));
    }
    if let Some(parts) = datum.as_record(symbol::COMPLEX) {
        return Some(("complex", parts.items().clone()));
    }
    if let Some(instance) = datum.as_record(symbol::INSTANCE) {
        let mut fields = instance.items().clone();
        fields[0] = fields[0].as_record(Symbol::new("Class"))?.get(0)?;
        return Some(("Structure", fields));
    }
    if let Some(name) = package_name(datum) {
        return Some(("findPackage", vec![Value::text(name)]));
    }
    datum.as_record(symbol::PATHNAME)?;
    match engine.call("namestring", std::slice::from_ref(datum)) {
        Ok(name) => Some(("pathname", vec![name])),
        Err(unwind) => {
            engine.take_pending(unwind);
            None
        }
    }
}

fn nested(dimensions: &[usize], elements: &mut std::vec::IntoIter<Value>) -> Value {
    let Some((&count, inner)) = dimensions.split_first() else {
        return elements.next().unwrap_or(Value::FALSE);
    };
    let rows: Vec<Value> = (0..count).map(|_| nested(inner, elements)).collect();
    Value::pairs(rows, Value::FALSE)
}
