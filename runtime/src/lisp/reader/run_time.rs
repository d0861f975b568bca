//! The primitives behind `read` and the printing of symbols.

use transcas_grammars::lisp;
use transcas_script::{Engine, Outcome, Text, Value};

use super::builder::{Builder, Failure, Forms};
use super::tokens::{self, Case};
use crate::lisp::arguments::{condition, index, radix, string};
use crate::lisp::keyword;

pub(in crate::lisp) fn install(engine: &mut Engine) {
    engine.define_native("Reader'Read", 4, 4, read);
    engine.define_native("Reader'NeedsEscape", 3, 3, |engine, arguments| {
        let (name, radix) = (
            string(engine, &arguments[0])?,
            radix(engine, &arguments[1])?,
        );
        Ok(tokens::needs_escape(&name, radix, Case::named(&arguments[2])).into())
    });
}

enum Reading {
    Datum(Value),
    Skipped,
    Incomplete,
}

/// Reads from a string between two indices, for a stream that errors mention. The values are
/// `:datum`, `:nothing` or `:unfinished`, the datum, and the index after the text that was used.
fn read(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Value::Text(text) = &arguments[0] else {
        return Err(engine.expected("a string", &arguments[0]));
    };
    let (mut position, end) = (index(engine, &arguments[1])?, index(engine, &arguments[2])?);
    // A prefix needs a further form of the tree when a conditional after it vanishes.
    let mut taken = String::new();
    let (status, datum) = loop {
        let Some(form) = next_form(text, position, end) else {
            position = end;
            break (
                if taken.is_empty() {
                    "NOTHING"
                } else {
                    "UNFINISHED"
                },
                Value::FALSE,
            );
        };
        position += form.chars().count();
        taken += &form;
        match build(engine, &taken, &arguments[3])? {
            Reading::Datum(datum) => break ("DATUM", datum),
            Reading::Skipped => taken.clear(),
            Reading::Incomplete => {}
        }
    };
    let status = keyword(engine, status);
    engine.return_values(status, [datum, position.into()])
}

/// The text up to the end of the next form; all the rest if that is not closed.
fn next_form(text: &Text, start: usize, end: usize) -> Option<String> {
    let rest = &*text.slice(start..end);
    let (syntax, used) = lisp::parse_first(rest);
    let form = syntax.forms().next()?;
    Some(
        if is_unfinished(form) {
            rest
        } else {
            &rest[..used]
        }
        .to_owned(),
    )
}

fn is_unfinished(form: lisp::Form) -> bool {
    form.diagnostic().is_some_and(|diagnostic| {
        diagnostic.message.contains("never closed") || diagnostic.message.ends_with("the text ends")
    })
}

fn build(engine: &mut Engine, text: &str, stream: &Value) -> Outcome<Reading> {
    let syntax = lisp::parse(text);
    let mut later = syntax.forms();
    let Some(first) = later.next().filter(|_| !syntax.forms().any(is_unfinished)) else {
        return Ok(Reading::Incomplete);
    };
    let mut forms = Forms::new(first, &mut later);
    let suppressed = engine
        .global("'readSuppress'".into())?
        .is_some_and(|it| !it.is_false());
    let mut builder = Builder::new(engine);
    let outcome = match suppressed {
        true => builder.skip(&mut forms).map(|()| Some(Value::FALSE)),
        false => builder
            .step(&mut forms)
            .map(|found| found.map(|(datum, _)| datum)),
    };
    match outcome {
        Ok(found) => Ok(found.map_or(Reading::Skipped, Reading::Datum)),
        Err(Failure::Exhausted) => Ok(Reading::Incomplete),
        Err(Failure::Raised(unwind, _)) => Err(unwind),
        Err(Failure::Syntax(diagnostic)) => {
            let details = [diagnostic.message.as_str(), &text[diagnostic.span.range()]];
            Err(condition(
                engine,
                "READER-ERROR",
                &[
                    ("STREAM", stream.clone()),
                    ("FORMAT-CONTROL", Value::text("~A: ~A")),
                    (
                        "FORMAT-ARGUMENTS",
                        Value::pairs(details.map(Value::text), Value::FALSE),
                    ),
                ],
            ))
        }
    }
}
