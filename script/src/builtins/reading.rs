//! Reading expressions and tokens from the current input, without evaluating them.

use std::rc::Rc;

use transcas_grammars::script::Statements;
use transcas_reader::Source;

use super::{files, text, with_state};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::origin::Origin;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

const END_OF_FILE: &str = "EndOfFile";

/// What `FromString` or `FromFile` has opened.
#[derive(Default)]
struct CurrentInput(Option<(Statements, Rc<Source>)>);

type Opener = fn(&mut Engine, &str) -> Outcome<Rc<Source>>;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("FromString", |engine, scope, call| {
        redirect(engine, scope, call, |_, text| {
            Ok(Source::new("<string>", text).into())
        })
    });
    engine.define_form("FromFile", |engine, scope, call| {
        redirect(engine, scope, call, files::read)
    });
    engine.define_native("Read", 0, 0, |engine, _| {
        let operators = engine.operators.clone();
        let (statements, source) = current_input(engine)?;
        let source = source.clone();
        match statements.next_statement(&operators) {
            None => Ok(Value::atom(END_OF_FILE)),
            Some(Ok(statement)) => Ok(Value::from_syntax(&statement, Origin::NOWHERE)),
            Some(Err(fault)) => Err(engine.syntax_error(fault, &source, Origin::NOWHERE)),
        }
    });
    engine.define_native("ReadToken", 0, 0, |engine, _| {
        Ok(next_token(engine)?.unwrap_or_else(|| Value::atom(END_OF_FILE)))
    });
    engine.define_native("LispRead", 0, 0, |engine, _| read_prefix_form(engine, None));
    engine.define_native("LispReadListed", 0, 0, |engine, _| {
        read_prefix_form(engine, Some(symbol::LIST))
    });
}

fn redirect(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    open: Opener,
) -> Result<Code, &'static str> {
    let ([what, body], call) = (scope.exact_operands(engine, call)?, call.clone());
    Ok(Code::new(move |engine| {
        let what = what.run(engine)?;
        let source = text(engine, &what).and_then(|what| open(engine, &what));
        let source = call.traced(engine, source)?;
        let input = CurrentInput(Some((Statements::new(source.clone()), source)));
        with_state(engine, input, |engine| body.run(engine))
    }))
}

fn current_input(engine: &mut Engine) -> Outcome<&mut (Statements, Rc<Source>)> {
    if engine.extension::<CurrentInput>().0.is_none() {
        return Err(engine.fail("there is nothing to read outside `FromString` and `FromFile`"));
    }
    Ok(engine
        .extension::<CurrentInput>()
        .0
        .as_mut()
        .expect("the input was just found"))
}

fn next_token(engine: &mut Engine) -> Outcome<Option<Value>> {
    let token = current_input(engine)?.0.next_token();
    Ok(token.map(|token| Value::from_syntax(&token, Origin::NOWHERE)))
}

/// Reads `(f a b)` as a call of `f` or, if there is a `head`, as a call of that.
fn read_prefix_form(engine: &mut Engine, head: Option<Symbol>) -> Outcome {
    let (open, close) = (Value::atom("("), Value::atom(")"));
    let mut unclosed: Vec<Vec<Value>> = Vec::new();
    while let Some(mut item) = next_token(engine)? {
        if item.is(&open) {
            unclosed.push(head.into_iter().map(Value::from).collect());
            continue;
        }
        if item.is(&close)
            && let Some(parts) = unclosed.pop()
        {
            let mut parts = parts.into_iter();
            item = Value::Compound(Compound::new(
                parts.next().unwrap_or(symbol::LIST.into()),
                parts,
            ));
        }
        match unclosed.last_mut() {
            Some(parts) => parts.push(item),
            None => return Ok(item),
        }
    }
    if unclosed.is_empty() {
        return Ok(Value::atom(END_OF_FILE));
    }
    Err(engine.fail("the input ends before a `(` is closed"))
}
