//! `transcas run`: runs programs, and prints only what they print.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use transcas_reader::{Diagnostic, Severity, Source};
use transcas_script::{Engine, Host, Outcome};
use transcas_transform::Translation;

use crate::files::{self, Input, Language};
use crate::report::{self, Status};
use crate::translate;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Scripts or sources; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Afterwards, call this function of no arguments
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// The language, in place of what the extension says
    #[arg(long, value_name = "L")]
    lang: Option<Language>,
    /// Translate sources with the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<(), Status> {
    let inputs = options
        .files
        .iter()
        .map(|path| files::file_input(path, options.lang));
    let inputs: Vec<Input> = inputs.collect::<Result<_, _>>()?;
    let sources = inputs
        .iter()
        .map(|input| Ok((input.language, Rc::new(input.read()?))));
    let sources: Vec<(Language, Rc<Source>)> = sources.collect::<Result<_, _>>()?;
    let mut engine = new_engine();
    let mut groups = sources.chunk_by(|one, next| one.0 == next.0).peekable();
    while let Some(group) = groups.next() {
        let entry = options.entry.as_deref().filter(|_| groups.peek().is_none());
        let sources: Vec<Rc<Source>> = group.iter().map(|(_, source)| source.clone()).collect();
        let outcome = match group[0].0 {
            Language::Script => run_scripts(&mut engine, sources, entry),
            // Only the running engine knows the packages and macros of earlier translations.
            Language::Lisp if transcas_runtime::lisp::is_loaded(&mut engine) => {
                load_lisp(&mut engine, sources, entry)
            }
            Language::Lisp => {
                let translations = translate::translated(&sources, &options.rules, entry)?;
                report_holes(&translations);
                translations
                    .iter()
                    .try_for_each(|translation| translation.run(&mut engine))
            }
        };
        outcome.map_err(|unwind| report::uncaught(&mut engine, unwind))?;
    }
    let flushed = engine
        .flush()
        .map_err(|unwind| report::uncaught(&mut engine, unwind));
    // Freeing the program's data one by one would only delay the exit.
    std::mem::forget(engine);
    flushed
}

fn run_scripts(engine: &mut Engine, sources: Vec<Rc<Source>>, entry: Option<&str>) -> Outcome<()> {
    sources
        .into_iter()
        .try_for_each(|source| engine.load(source).map(drop))?;
    entry.map_or(Ok(()), |entry| engine.call(entry, &[]).map(drop))
}

fn load_lisp(
    engine: &mut Engine,
    mut sources: Vec<Rc<Source>>,
    entry: Option<&str>,
) -> Outcome<()> {
    if let (Some(entry), Some(last)) = (entry, sources.pop_if(|_| entry.is_some())) {
        // The name is read in the package that the last file ends in.
        sources.push(Rc::new(Source::new(
            last.name(),
            format!("{}\n({entry})", last.text()),
        )));
    }
    sources
        .iter()
        .try_for_each(|source| transcas_transform::load_source(engine, source))
}

/// A hole stops a run only if it is reached.
fn report_holes(translations: &[Translation]) {
    for translation in translations {
        for hole in translation.holes() {
            let warning = Diagnostic {
                severity: Severity::Warning,
                ..hole.diagnostic.clone()
            };
            report::diagnostic(&warning, translation.source());
        }
    }
}

/// An engine with every runtime, which prints to standard output and may use files.
pub(crate) fn new_engine() -> Engine {
    let mut engine = Engine::new(Box::new(std::io::stdout()));
    engine.set_host(Box::new(FileSystem));
    transcas_transform::install(&mut engine);
    engine
}

struct FileSystem;

impl Host for FileSystem {
    fn exists(&self, path: &str) -> bool {
        Path::new(path).is_file()
    }

    fn read(&self, path: &str) -> Result<Source, String> {
        files::read_source(Path::new(path))
    }

    fn write(&self, path: &str, content: &str) -> Result<(), String> {
        files::write_atomically(Path::new(path), content.as_bytes())
    }
}
