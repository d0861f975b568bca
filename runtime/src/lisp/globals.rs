//! Special variables and constants. Each is the script global of its symbol's name.

use rustc_hash::FxHashMap;
use transcas_script::{Code, Compound, Engine, Outcome, Scope, Symbol, Value};

use super::arguments::{raise, type_error};
use super::symbols::{is_keyword, is_standard, is_symbol, script_name};
use crate::control::{Compiled, with_bindings};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Special,
    Constant,
}

#[derive(Default)]
struct Proclaimed(FxHashMap<Symbol, Kind>);

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("defvar", |engine, scope, call| {
        define(engine, scope, call, Kind::Special, Assign::IfUnbound)
    });
    engine.define_form("defparameter", |engine, scope, call| {
        define(engine, scope, call, Kind::Special, Assign::Always)
    });
    engine.define_form("defconstant", |engine, scope, call| {
        define(engine, scope, call, Kind::Constant, Assign::Always)
    });
    engine.define_form("DeclareSpecial", |_, _, call| {
        let names = call.atoms().ok_or("names of variables")?;
        Ok(Code::new(move |engine| {
            engine
                .extension::<Proclaimed>()
                .0
                .extend(names.iter().map(|&name| (name, Kind::Special)));
            Ok(Value::TRUE)
        }))
    });
    engine.define_native("Lisp'ProclaimSpecial", 1, 1, |engine, arguments| {
        proclaim(engine, &arguments[0], Kind::Special)
    });
    engine.define_native("Lisp'ProclaimConstant", 1, 1, |engine, arguments| {
        proclaim(engine, &arguments[0], Kind::Constant)
    });
    engine.define_native("Lisp'MakeLexical", 1, 1, |engine, arguments| {
        let name = super::functions::atom(engine, &arguments[0])?;
        Ok(engine
            .extension::<Proclaimed>()
            .0
            .remove(&name)
            .is_some()
            .into())
    });
    engine.define_native("Lisp'IsSpecial", 1, 1, |engine, arguments| {
        Ok((kind(engine, &arguments[0])? == Some(Kind::Special)).into())
    });
    engine.define_native("Lisp'IsConstant", 1, 1, |engine, arguments| {
        Ok((kind(engine, &arguments[0])? == Some(Kind::Constant)).into())
    });
    engine.define_native("boundp", 1, 1, |engine, arguments| {
        Ok(value(engine, &arguments[0])?.is_some().into())
    });
    engine.define_native("symbolValue", 1, 1, |engine, arguments| {
        match value(engine, &arguments[0])? {
            Some(value) => Ok(value),
            None => engine.call("Lisp'Unbound", arguments),
        }
    });
    engine.define_native("set", 2, 2, |engine, arguments| {
        store(engine, &arguments[0], &arguments[1])
    });
    engine.define_native("Setf'symbolValue", 2, 2, |engine, arguments| {
        store(engine, &arguments[1], &arguments[0])
    });
    engine.define_native("makunbound", 1, 1, |engine, arguments| {
        store(engine, &arguments[0], &Value::Unbound).map(|_| arguments[0].clone())
    });
    engine.define_form("progv", progv);
}

#[derive(Clone, Copy, PartialEq)]
enum Assign {
    Always,
    IfUnbound,
}

fn define(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    kind: Kind,
    assign: Assign,
) -> Compiled {
    let mut arguments = call.arguments();
    let name = arguments
        .next()
        .and_then(|name| name.as_atom())
        .ok_or("the name of a variable")?;
    let value = arguments.next().map(|value| scope.operand(engine, &value));
    Ok(Code::new(move |engine| {
        engine.extension::<Proclaimed>().0.insert(name, kind);
        if let Some(value) = &value
            && (assign == Assign::Always || engine.global(name)?.is_none())
        {
            let value = value.run(engine)?;
            engine.swap_global(name, value)?;
        }
        Ok(Value::TRUE)
    }))
}

pub(super) fn proclaim_special(engine: &mut Engine, name: Symbol) {
    engine
        .extension::<Proclaimed>()
        .0
        .insert(name, Kind::Special);
}

fn proclaim(engine: &mut Engine, symbol: &Value, kind: Kind) -> Outcome {
    let name = checked_name(engine, symbol)?;
    engine.extension::<Proclaimed>().0.insert(name, kind);
    Ok(name.into())
}

fn kind(engine: &mut Engine, symbol: &Value) -> Outcome<Option<Kind>> {
    if is_keyword(symbol) || symbol.is_true() || symbol.is_false() {
        return Ok(Some(Kind::Constant));
    }
    let name = checked_name(engine, symbol)?;
    if is_standard(symbol) && engine.has_global(name) {
        // Among the standard's own globals, exactly the variables have earmuffs.
        return Ok(Some(if name.as_str().starts_with('\'') {
            Kind::Special
        } else {
            Kind::Constant
        }));
    }
    Ok(engine.extension::<Proclaimed>().0.get(&name).copied())
}

fn value(engine: &mut Engine, symbol: &Value) -> Outcome<Option<Value>> {
    if is_keyword(symbol) {
        return Ok(Some(symbol.clone()));
    }
    let name = checked_name(engine, symbol)?;
    engine.global(name)
}

fn store(engine: &mut Engine, symbol: &Value, value: &Value) -> Outcome {
    let name = variable_name(engine, symbol)?;
    engine
        .swap_global(name, value.clone())
        .map(|_| value.clone())
}

fn variable_name(engine: &mut Engine, symbol: &Value) -> Outcome<Symbol> {
    if kind(engine, symbol)? == Some(Kind::Constant) {
        return Err(raise(
            engine,
            "error",
            &[Value::text("~S is a constant."), symbol.clone()],
        ));
    }
    checked_name(engine, symbol)
}

fn checked_name(engine: &mut Engine, symbol: &Value) -> Outcome<Symbol> {
    if is_symbol(symbol) {
        Ok(script_name(engine, symbol))
    } else {
        Err(type_error(engine, symbol, "SYMBOL"))
    }
}

fn progv(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [symbols, values, body] = call.exactly().ok_or("symbols, values and a body")?;
    let lists = [
        scope.operand(engine, &symbols),
        scope.operand(engine, &values),
    ];
    let body = scope.result(engine, &body);
    Ok(Code::new(move |engine| {
        let mut items = |list: &Code| {
            let list = list.run(engine)?;
            list.pair_items()
                .ok_or_else(|| type_error(engine, &list, "LIST"))
        };
        let (symbols, mut values) = (items(&lists[0])?, items(&lists[1])?.into_iter());
        let binding = |symbol| {
            Ok((
                variable_name(engine, symbol)?,
                values.next().unwrap_or_default(),
            ))
        };
        let mut bindings: Vec<(Symbol, Value)> =
            symbols.iter().map(binding).collect::<Outcome<_>>()?;
        with_bindings(engine, &mut bindings, |engine| body.run(engine))
    }))
}
