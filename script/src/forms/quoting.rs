//! Code as data: holding, evaluating, backquote and `LocalSymbols`.

use smallvec::SmallVec;

use super::Compiled;
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Hold", |_, _, call| {
        call.exactly()
            .map(|[held]| Code::Constant(held))
            .ok_or("one argument")
    });
    engine.define_form("Eval", |engine, scope, call| {
        let [expression] = scope.exact_operands(engine, call)?;
        Ok(evaluating(scope, move |engine| expression.run(engine)))
    });
    engine.define_form("`", |_, scope, call| {
        let [template] = call.exactly().ok_or("one operand")?;
        Ok(evaluating(scope, move |engine| engine.unquote(&template)))
    });
    engine.define_form("LocalSymbols", local_symbols);
}

/// Code that makes an expression, and evaluates it in place.
fn evaluating(scope: &Scope, make: impl Fn(&mut Engine) -> Outcome + 'static) -> Code {
    let scope = scope.clone();
    Code::new(move |engine| {
        let expression = make(engine)?;
        engine.step()?;
        let code = scope.body(engine, &expression);
        match scope.finds_locals_by_name() {
            true => code.run(engine),
            // The code after this counts on its slots, whatever the expression declares.
            false => engine.in_block(|engine| code.run(engine)),
        }
    })
}

#[derive(Default)]
struct RenamingCount(u64);

fn local_symbols(_: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let mut names: Vec<Value> = call.arguments().collect();
    let body = names.pop().ok_or("a body")?;
    let names: Option<Vec<Symbol>> = names.iter().map(Value::as_atom).collect();
    let names = names.ok_or("names before its body")?;
    Ok(evaluating(scope, move |engine| {
        let RenamingCount(count) = engine.extension();
        *count += 1;
        let fresh: Vec<Symbol> = names
            .iter()
            .map(|name| Symbol::new(&format!("${name}{count}")))
            .collect();
        engine.substitute(&body, &|_, part| {
            let index = names.iter().position(|&name| part.as_atom() == Some(name));
            Ok(index.map(|index| fresh[index].into()))
        })
    }))
}

impl Engine {
    /// Fills in the places that `@` marks in a backquoted template.
    pub fn unquote(&mut self, template: &Value) -> Outcome {
        self.substitute(template, &|engine, part| {
            if part.as_call(symbol::BACKQUOTE).is_some() {
                return Ok(Some(part.clone()));
            }
            match part.as_call(symbol::UNQUOTE).and_then(Compound::exactly) {
                Some([Value::Compound(call)]) => {
                    let head = engine.eval(call.head())?;
                    let arguments = call.arguments().map(|argument| engine.unquote(&argument));
                    Ok(Some(call.rebuilt(
                        head,
                        arguments.collect::<Outcome<Vec<Value>>>()?,
                    )))
                }
                Some([operand]) => engine.eval(&operand).map(Some),
                None => Ok(None),
            }
        })
    }

    /// Copies an expression, with each outermost part replaced for which `replace` has a value.
    pub fn substitute(
        &mut self,
        expression: &Value,
        replace: &dyn Fn(&mut Engine, &Value) -> Outcome<Option<Value>>,
    ) -> Outcome {
        if let Some(replacement) = replace(self, expression)? {
            return Ok(replacement);
        }
        let Value::Compound(call) = expression else {
            return Ok(expression.clone());
        };
        self.step()?;
        let head = self.substitute(call.head(), replace)?;
        let mut arguments = SmallVec::<[Value; 4]>::new();
        for argument in call.arguments() {
            arguments.push(self.substitute(&argument, replace)?);
        }
        Ok(call.rebuilt(head, arguments.drain(..)))
    }
}
