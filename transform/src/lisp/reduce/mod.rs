//! REDUCE programs: RLISP, with its two modes, and Standard Lisp.

mod decimals;
mod packages;
mod parsers;
mod reading;
mod survey;

use std::rc::Rc;

use transcas_grammars::rlisp::{self, Dialect};
use transcas_reader::Source;
use transcas_runtime::FORMAT_VERSION;
use transcas_runtime::lisp::standard::{RUNTIME_NAME, identifier};
use transcas_script::{Engine, Outcome, Value};

pub(super) use self::parsers::lent_functions;
use self::reading::{Reading, has_reader};
use self::survey::Survey;
use super::draft::Draft;
use super::program;
use crate::{Options, RulesError, Translation};

/// Translates RLISP and Standard Lisp sources that are one program, in their order of loading.
///
/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate_reduce(
    sources: &[(Dialect, Rc<Source>)],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    let header = Value::call(
        "Runtime",
        [Value::text(RUNTIME_NAME), Value::Int(FORMAT_VERSION)],
    );
    program::translate(&header, options, |engine| {
        let survey = Survey::of(sources);
        let sources = with_tests_handed_over(sources, survey.has_reader, options);
        let mut reading = Reading::new(engine, survey, options);
        let mut drafts: Vec<Draft> = sources
            .iter()
            .inspect(|(_, source)| options.announce(source))
            .map(|(dialect, source)| reading.draft(engine, *dialect, source))
            .collect();
        if let Some((entry, last)) = options.entry_among(&mut drafts) {
            let call = entry_call(engine, entry);
            last.call_entry(engine, entry, call);
        }
        drafts
    })
}

/// Evaluates the statements of sources one by one, among the definitions that the engine has.
pub fn load_reduce(
    engine: &mut Engine,
    sources: &[(Dialect, Rc<Source>)],
    options: &Options,
) -> Outcome<()> {
    let sources = with_tests_handed_over(sources, has_reader(engine), options);
    let mut reading = Reading::new(engine, Survey::of(&sources), options);
    for (dialect, source) in &sources {
        reading.evaluate(engine, *dialect, source)?;
    }
    let Some(entry) = &options.entry else {
        return Ok(());
    };
    let call = entry_call(engine, entry)
        .ok_or_else(|| engine.abort(format!("`{entry}` does not name a function")))?;
    engine.call("eval", &[call]).map(drop)
}

fn entry_call(engine: &mut Engine, entry: &str) -> Option<Value> {
    let (name, _) = rlisp::read_datum(entry).filter(|(_, rest)| rest.is_empty())?;
    Some(Value::cons(
        identifier(engine, name.as_name()?),
        Value::FALSE,
    ))
}

/// A system that has its own reader is given its test files to read, as its users do.
fn with_tests_handed_over(
    sources: &[(Dialect, Rc<Source>)],
    has_reader: bool,
    options: &Options,
) -> Vec<(Dialect, Rc<Source>)> {
    let handed_over = |(dialect, source): &(Dialect, Rc<Source>)| {
        let name = source.name();
        match options.is_for_running && has_reader && name.ends_with(".tst") {
            true => {
                let statement = format!("in \"{}\";", name.replace('"', "\"\""));
                (
                    *dialect,
                    Rc::new(Source::new(format!("in {name}"), statement)),
                )
            }
            false => (*dialect, source.clone()),
        }
    };
    sources.iter().map(handed_over).collect()
}

pub(super) fn install(engine: &mut Engine) {
    packages::install(engine);
    parsers::install(engine);
    reading::install(engine);
}
