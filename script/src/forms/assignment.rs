//! Declaring, assigning and clearing variables.

use super::{Compiled, definition, indexing};
use crate::compile::{Code, Scope, Variable};
use crate::engine::Engine;
use crate::number::Operation;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form(":=", assignment);
    engine.define_form("Set", |engine, scope, call| {
        let [name, value] = call.exactly().ok_or("a variable and a value")?;
        let (variable, value) = (variable(scope, &name)?, scope.operand(engine, &value));
        Ok(Code::new(move |engine| {
            let value = value.run(engine)?;
            variable.set(engine, value).map(|()| Value::TRUE)
        }))
    });
    engine.define_form("SetGlobalLazyVariable", |engine, scope, call| {
        let [name, expression] = call.exactly().ok_or("a variable and an expression")?;
        let name = assignable(&name).ok_or("the name of a variable")?;
        let expression = scope.operand(engine, &expression);
        Ok(Code::new(move |engine| {
            let expression = expression.run(engine)?;
            engine
                .set_lazy_global(name, expression)
                .map(|()| Value::TRUE)
        }))
    });
    engine.define_form("++", |engine, scope, call| {
        step(engine, scope, call, Operation::Add, 1)
    });
    engine.define_form("--", |engine, scope, call| {
        step(engine, scope, call, Operation::Subtract, -1)
    });
    engine.define_form("Local", |_, _, call| {
        let names = call.atoms().ok_or("names of variables")?;
        Ok(Code::new(move |engine| {
            names
                .iter()
                .for_each(|&name| engine.push_local(name, Value::Unbound));
            Ok(Value::TRUE)
        }))
    });
    engine.define_form("Clear", |_, scope, call| {
        let variables = call.arguments().map(|name| variable(scope, &name));
        let variables: Vec<Variable> = variables.collect::<Result<_, _>>()?;
        Ok(Code::new(move |engine| {
            variables
                .iter()
                .try_for_each(|variable| variable.set(engine, Value::Unbound))?;
            Ok(Value::TRUE)
        }))
    });
    engine.define_form("IsBound", |_, scope, call| {
        let [name] = call.exactly().ok_or("a variable")?;
        let Ok(variable) = variable(scope, &name) else {
            return Ok(Code::Constant(Value::FALSE));
        };
        Ok(Code::new(move |engine| {
            Ok(variable.get(engine)?.is_some().into())
        }))
    });
    engine.define_form("Protect", |_, _, call| {
        protection(call, |engine, name| {
            engine.variables.protected.insert(name);
            true
        })
    });
    engine.define_form("UnProtect", |_, _, call| {
        protection(call, |engine, name| {
            engine.variables.protected.remove(&name);
            true
        })
    });
    engine.define_form("IsProtected", |_, _, call| {
        protection(call, |engine, name| engine.is_protected(name))
    });
    engine.define_native("MacroSet", 2, 2, |engine, arguments| {
        let name = computed_name(engine, &arguments[0])?;
        engine
            .assign(name, arguments[1].clone())
            .map(|()| Value::TRUE)
    });
    engine.define_native("MacroLocal", 0, usize::MAX, |engine, arguments| {
        for argument in arguments {
            let name = computed_name(engine, argument)?;
            engine.push_local(name, Value::Unbound);
        }
        Ok(Value::TRUE)
    });
    engine.define_native("MacroClear", 0, usize::MAX, |engine, arguments| {
        for argument in arguments {
            let name = computed_name(engine, argument)?;
            engine.assign(name, Value::Unbound)?;
        }
        Ok(Value::TRUE)
    });
}

fn protection(call: &Compound, run: fn(&mut Engine, Symbol) -> bool) -> Compiled {
    let name = call.exactly().and_then(|[name]| name.as_atom());
    let name = name.ok_or("a name")?;
    Ok(Code::new(move |engine| Ok(run(engine, name).into())))
}

pub(super) fn variable(scope: &Scope, name: &Value) -> Result<Variable, &'static str> {
    assignable(name)
        .map(|name| scope.variable(name))
        .ok_or("the name of a variable")
}

fn assignable(name: &Value) -> Option<Symbol> {
    name.as_atom()
        .filter(|&name| name != symbol::TRUE && name != symbol::FALSE)
}

fn computed_name(engine: &mut Engine, name: &Value) -> Outcome<Symbol> {
    assignable(name).ok_or_else(|| {
        let shown = engine.show(name);
        engine.fail(format!("{shown} is not the name of a variable"))
    })
}

fn assignment(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [left, right] = call.exactly().ok_or("two operands")?;
    let Value::Compound(target) = &left else {
        let (variable, value) = (variable(scope, &left)?, scope.operand(engine, &right));
        return Ok(match variable {
            Variable::Slot(slot) => Code::new(move |engine| {
                let value = value.run(engine)?;
                engine.set_slot(slot, value.clone());
                Ok(value)
            }),
            _ => Code::new(move |engine| {
                let value = value.run(engine)?;
                variable.set(engine, value.clone()).map(|()| value)
            }),
        });
    };
    match target.name() {
        Some(symbol::NTH) => indexing::store(engine, scope, target, &right),
        Some(symbol::LIST) => parallel_assignment(engine, scope, target, &right),
        _ => definition::equation(engine, scope, target, right),
    }
}

/// `{a, b} := list` evaluates the list, and then assigns its items in order.
fn parallel_assignment(
    engine: &mut Engine,
    scope: &Scope,
    targets: &Compound,
    right: &Value,
) -> Compiled {
    // No program can write this name, so the item cannot shadow a target.
    let item = Symbol::new("the item");
    let inner = scope.with_local(item);
    let stores = targets
        .arguments()
        .map(|target| Value::call(symbol::ASSIGN, [target, item.into()]));
    let stores: Vec<Code> = stores.map(|store| inner.operand(engine, &store)).collect();
    let (list, targets) = (scope.operand(engine, right), targets.clone());
    Ok(Code::new(move |engine| {
        let list = list.run(engine)?;
        let Some(items) = list.as_list().filter(|items| items.arity() == stores.len()) else {
            let message = format!(
                "expected a list of {} items, not {}",
                stores.len(),
                engine.show(&list)
            );
            let unwind = engine.fail(message);
            return targets.traced(engine, Err(unwind));
        };
        for (store, value) in stores.iter().zip(items.arguments()) {
            engine.in_block(|engine| {
                engine.push_local(item, value);
                store.run(engine)
            })?;
        }
        Ok(list)
    }))
}

fn step(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    operation: Operation,
    by: i64,
) -> Compiled {
    let [name] = call.exactly().ok_or("a variable")?;
    let (variable, read) = (variable(scope, &name)?, scope.operand(engine, &name));
    Ok(Code::new(move |engine| {
        let old = read.run(engine)?;
        let new = match old.as_int().and_then(|old| old.checked_add(by)) {
            Some(new) => {
                old.discard();
                Value::Int(new)
            }
            None => engine.operate(operation, &mut [old, Value::Int(1)])?,
        };
        variable.set(engine, new).map(|()| Value::TRUE)
    }))
}
