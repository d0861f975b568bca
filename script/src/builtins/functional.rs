//! Applying a function that is given as a value: a name, a `Lambda`, `{parameters, body}` or a
//! closure. A body captures nothing, and sees the locals of the code that applies it.

use std::rc::Rc;

use super::{compound, list, truth};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Closure, Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Lambda", |_, _, call| {
        Ok(Code::Constant(Value::Compound(call.clone())))
    });
    engine.define_native("ApplyPure", 2, 2, apply);
    engine.define_library_native("Apply", 2, 2, apply);
    // For the prelude, whose own locals must not capture the names in a program's expressions.
    engine.define_native("Apply'Fenced", 2, 2, |engine, arguments| {
        engine.in_frame(|engine| apply(engine, arguments))
    });
    engine.define_library_native("MapSingle", 2, 2, |engine, arguments| {
        map(engine, &arguments[0], &arguments[1]).map(Value::list)
    });
    engine.define_library_native("MapArgs", 2, 2, |engine, arguments| {
        let head = compound(engine, &arguments[0])?.head().clone();
        Ok(Value::Compound(Compound::new(
            head,
            map(engine, &arguments[1], &arguments[0])?,
        )))
    });
    engine.define_library_native("Map", 2, 2, map_in_step);
    engine.define_library_native("Select", 2, 2, |engine, arguments| {
        let test = Function::new(engine, &arguments[0])?;
        let mut chosen = Vec::new();
        for item in items_of(engine, &arguments[1])? {
            if test.holds(engine, &mut [item.clone()])? {
                chosen.push(item);
            }
        }
        Ok(Value::list(chosen))
    });
    engine.define_library_native("BubbleSort", 2, 2, |engine, arguments| {
        sorted(engine, arguments, bubble_sort).map(Value::list)
    });
    engine.define_library_native("HeapSort", 2, 2, |engine, arguments| {
        let items = Compound::new(symbol::LIST.into(), sorted(engine, arguments, merge_sort)?);
        list(engine, &arguments[0])?.set_next(items.next());
        Ok(arguments[0].clone())
    });
}

enum Function {
    Named(Symbol),
    Pure(Vec<Symbol>, Code),
    Closure(Rc<Closure>),
}

impl Function {
    fn new(engine: &mut Engine, value: &Value) -> Outcome<Function> {
        if let Value::Closure(closure) = value {
            return Ok(Function::Closure(closure.clone()));
        }
        if let Some(name) = value.as_name() {
            return Ok(Function::Named(name));
        }
        let pure = value.as_list().or_else(|| value.as_call("Lambda".into()));
        let parts = pure.and_then(Compound::exactly);
        let parts =
            parts.and_then(|[parameters, body]| Some((parameters.as_list()?.atoms()?, body)));
        let (parameters, body) = parts.ok_or_else(|| engine.expected("a function", value))?;
        let code = Scope::open()
            .with_locals(parameters.iter().copied())
            .body(engine, &body);
        Ok(Function::Pure(parameters, code))
    }

    /// May take the arguments out of the slice.
    fn call(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome {
        let value = match self {
            Function::Closure(closure) => engine.call_closure(closure, arguments),
            // Applying a name evaluates the call, and so the arguments once more.
            Function::Named(name) => {
                let may_change =
                    |value: &Value| matches!(value, Value::Atom(_) | Value::Compound(_));
                if engine.form(*name).is_some() || arguments.iter().any(may_change) {
                    engine.eval(&Value::call(*name, arguments.iter().cloned()))
                } else {
                    engine.call_symbolically(*name, arguments)
                }
            }
            Function::Pure(parameters, _) if parameters.len() != arguments.len() => {
                engine.wrong_argument_count("Lambda".into(), arguments.len())
            }
            Function::Pure(parameters, body) => engine.in_open_frame(|engine| {
                engine.step()?;
                for (&name, value) in parameters.iter().zip(arguments) {
                    engine.push_local(name, std::mem::take(value));
                }
                body.run(engine)
            }),
        };
        engine.keep_values_if(false);
        value
    }

    fn holds(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome<bool> {
        let answer = self.call(engine, arguments)?;
        truth(engine, &answer)
    }
}

fn apply(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let mut values: Vec<Value> = list(engine, &arguments[1])?.arguments().collect();
    Function::new(engine, &arguments[0])?.call(engine, &mut values)
}

fn map(engine: &mut Engine, function: &Value, items: &Value) -> Outcome<Vec<Value>> {
    let function = Function::new(engine, function)?;
    items_of(engine, items)?
        .into_iter()
        .map(|item| function.call(engine, &mut [item]))
        .collect()
}

fn items_of(engine: &mut Engine, container: &Value) -> Outcome<Vec<Value>> {
    match container {
        Value::Array(array) => Ok(array.items().clone()),
        _ => Ok(compound(engine, container)?.arguments().collect()),
    }
}

/// Applies a function to the first items of several lists, then to the second items, and so on.
fn map_in_step(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let function = Function::new(engine, &arguments[0])?;
    let mut columns = Vec::new();
    for column in list(engine, &arguments[1])?.arguments() {
        columns.push(list(engine, &column)?.arguments().collect::<Vec<_>>());
    }
    let length = columns.first().map_or(0, Vec::len);
    if columns.iter().any(|column| column.len() != length) {
        return Err(engine.expected("lists of one length", &arguments[1]));
    }
    let results = (0..length).map(|index| {
        let mut row: Vec<Value> = columns.iter().map(|column| column[index].clone()).collect();
        function.call(engine, &mut row)
    });
    results.collect::<Outcome<Vec<Value>>>().map(Value::list)
}

/// Says whether two items are in order.
type InOrder<'a> = dyn FnMut(&Value, &Value) -> Outcome<bool> + 'a;

fn sorted(
    engine: &mut Engine,
    arguments: &[Value],
    sort: fn(&mut [Value], &mut InOrder) -> Outcome<()>,
) -> Outcome<Vec<Value>> {
    let mut items: Vec<Value> = list(engine, &arguments[0])?.arguments().collect();
    let test = Function::new(engine, &arguments[1])?;
    engine.in_frame(|engine| {
        sort(&mut items, &mut |left, right| {
            test.holds(engine, &mut [left.clone(), right.clone()])
        })
    })?;
    Ok(items)
}

fn bubble_sort(items: &mut [Value], in_order: &mut InOrder) -> Outcome<()> {
    for end in (1..items.len()).rev() {
        for index in 0..end {
            if !in_order(&items[index], &items[index + 1])? {
                items.swap(index, index + 1);
            }
        }
    }
    Ok(())
}

/// Makes the comparisons that Yacas is seen to make, so that equal items end in the same order.
fn merge_sort(items: &mut [Value], in_order: &mut InOrder) -> Outcome<()> {
    match items.len() {
        0..=2 => return bubble_sort(items, in_order),
        3 => return sort_three(items, in_order),
        _ => {}
    }
    let (left, right) = items.split_at_mut(items.len().div_ceil(2));
    merge_sort(left, in_order)?;
    merge_sort(right, in_order)?;
    let (mut left, mut right) = (&*left, &*right);
    let mut merged = Vec::with_capacity(left.len() + right.len());
    while let (Some(first), Some(second)) = (left.first(), right.first()) {
        let taken = if in_order(first, second)? {
            &mut left
        } else {
            &mut right
        };
        merged.extend(taken.split_off_first().cloned());
    }
    merged.extend(left.iter().chain(right).cloned());
    items.swap_with_slice(&mut merged);
    Ok(())
}

fn sort_three(items: &mut [Value], in_order: &mut InOrder) -> Outcome<()> {
    if in_order(&items[1], &items[0])? {
        items.swap(0, 1);
    }
    if !in_order(&items[0], &items[2])? {
        items.rotate_right(1);
    } else if !in_order(&items[1], &items[2])? {
        items.swap(1, 2);
    }
    Ok(())
}
