//! Reads the files of a Common Lisp program.

use std::path::Path;
use std::rc::Rc;

use transcas_reader::{Source, Span};
use transcas_runtime::FORMAT_VERSION;
use transcas_runtime::lisp::{self, DEFAULT_PACKAGE, FormReader, RUNTIME_NAME, ReadForm, TopLevel};
use transcas_script::{Engine, Outcome, Sandbox, Value, Watch};

use super::draft::Draft;
use super::{forms, outline, program};
use crate::{Options, RulesError, Translation};

/// Translates Lisp sources that are one program, in the order in which they load.
///
/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate(
    sources: &[Rc<Source>],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    program::translate(&header(sources), options, |engine| {
        let mut drafts: Vec<Draft> = sources
            .iter()
            .inspect(|source| options.announce(source))
            .enumerate()
            .map(|(index, source)| {
                let features = if index == 0 {
                    &options.features[..]
                } else {
                    &[]
                };
                let draft = read(engine, source, features);
                note_as_loaded(engine, source);
                draft
            })
            .collect();
        if let Some((entry, last)) = options.entry_among(&mut drafts) {
            let call =
                match FormReader::new(&Source::new("--entry", format!("({entry})"))).read(engine) {
                    Some(TopLevel::Form(form)) => Some(form.datum),
                    _ => None,
                };
            last.call_entry(engine, entry, call);
        }
        drafts
    })
}

/// Evaluates the forms of a Lisp source one by one, among the definitions that the engine has.
pub fn load_source(engine: &mut Engine, source: &Rc<Source>) -> Outcome<()> {
    let start = engine.add_source(source.clone());
    lisp::start_file(engine)?;
    let mut reader = FormReader::new(source);
    while let Some(item) = reader.read(engine) {
        forms::evaluate_top_level(engine, start, item)?;
    }
    Ok(())
}

fn read(engine: &mut Engine, source: &Rc<Source>, features: &[String]) -> Draft {
    let mut reader = FormReader::new(source);
    let mut draft = Draft::new(
        engine,
        source,
        Some(reader.comments().map(outline::comment).collect()),
    );
    let _watch = Watch::begin(source.name());
    let _ = lisp::start_file(engine).map_err(|unwind| engine.take_pending(unwind));
    for name in features {
        let form = feature_form(engine, name);
        draft.add(engine, form);
    }
    loop {
        engine.set_sandbox(Sandbox::default());
        let Some(item) = reader.read(engine) else {
            return draft;
        };
        draft.add(engine, item);
    }
}

/// Tells the rules that a later `load` of this file is not needed.
fn note_as_loaded(engine: &mut Engine, source: &Source) {
    let stem = Path::new(source.name()).file_stem().unwrap_or_default();
    let name = Value::text(stem.to_string_lossy());
    let _ = engine
        .call("Program'NoteFile", &[name])
        .map_err(|unwind| engine.take_pending(unwind));
}

/// `(pushnew :name *features*)`, so that the feature is there when the translation runs too.
fn feature_form(engine: &mut Engine, name: &str) -> TopLevel {
    let parts = [
        lisp::standard_symbol(engine, "PUSHNEW"),
        lisp::keyword(engine, &name.trim_start_matches(':').to_uppercase()),
        lisp::standard_symbol(engine, "*FEATURES*"),
    ];
    TopLevel::Form(ReadForm {
        datum: Value::pairs(parts, Value::FALSE),
        span: Span::default(),
        places: Default::default(),
    })
}

fn header(sources: &[Rc<Source>]) -> Value {
    let package = main_package(sources).map(Value::text);
    Value::call(
        "Runtime",
        [Value::text(RUNTIME_NAME), Value::Int(FORMAT_VERSION)]
            .into_iter()
            .chain(package),
    )
}

/// The package in which most of the text is written, unless that is the initial one.
fn main_package(sources: &[Rc<Source>]) -> Option<String> {
    let mut sizes: Vec<(String, usize)> = Vec::new();
    for source in sources {
        let mut package = DEFAULT_PACKAGE.to_owned();
        for line in source.text().lines() {
            package = package_entered(line).unwrap_or(package);
            match sizes.iter_mut().find(|(name, _)| *name == package) {
                Some((_, size)) => *size += line.len(),
                None => sizes.push((package.clone(), line.len())),
            }
        }
    }
    let (name, _) = sizes.into_iter().max_by_key(|(_, size)| *size)?;
    (![DEFAULT_PACKAGE, "CL-USER", "CL", "COMMON-LISP"].contains(&name.as_str())).then_some(name)
}

fn package_entered(line: &str) -> Option<String> {
    let (operator, rest) = line.strip_prefix('(')?.split_once(char::is_whitespace)?;
    let name = rest
        .split(')')
        .next()
        .filter(|_| operator.to_lowercase().ends_with("in-package"))?
        .trim();
    Some(match name.strip_prefix('"') {
        Some(quoted) => quoted.trim_end_matches('"').to_owned(),
        None => name.trim_start_matches(['#', ':', '\'']).to_uppercase(),
    })
}
