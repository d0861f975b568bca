//! `transcas run`: runs programs, and prints only what they print.

use std::path::PathBuf;
use std::rc::Rc;

use transcas_reader::{Diagnostic, Severity, Source};
use transcas_runtime::lisp;
use transcas_script::{Engine, Outcome};
use transcas_transform::Translation;

use crate::code;
use crate::host::new_engine;
use crate::library;
use crate::program::Program;
use crate::reading::Reading;
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Scripts, sources or folders of them; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    library: library::Options,
}

pub(crate) fn run(options: &Options) -> Result<(), Status> {
    let inputs = code::runnable(options.reading.program(&options.files)?)?;
    let mut programs = Program::of(&inputs).into_iter().peekable();
    let mut settings = options.reading.settings()?;
    settings.is_for_running = true;
    let mut last_entry = settings.entry.take();
    let mut engine = new_engine(&options.library)?;
    while let Some(program) = programs.next() {
        settings.entry = last_entry.take_if(|_| programs.peek().is_none());
        let entry = settings.entry.as_deref();
        let outcome = match program {
            Program::Script(sources) => run_scripts(&mut engine, sources, entry),
            // Only the running engine knows the packages and macros of earlier translations.
            Program::Lisp(sources)
                if lisp::is_loaded(&mut engine) && !lisp::standard::is_loaded(&mut engine) =>
            {
                load_lisp(&mut engine, sources, entry)
            }
            Program::Reduce(sources) if lisp::standard::is_loaded(&mut engine) => {
                transcas_transform::load_reduce(&mut engine, &sources, &settings)
            }
            // The code of a user's rules may leave expressions symbolic, as any script may.
            Program::User(..) => {
                let translations = program.translated(&settings)?;
                report_holes(&translations);
                let scripts = translations.iter().map(|file| {
                    Rc::new(Source::new(
                        format!("the translation of {}", file.source().name()),
                        file.text(),
                    ))
                });
                run_scripts(&mut engine, scripts.collect(), entry)
            }
            _ => {
                let translations = program.translated(&settings)?;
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
pub(crate) fn report_holes(translations: &[Translation]) {
    for translation in translations {
        if let Some(warning) = translation.unechoed_values() {
            report::diagnostic(warning, translation.source());
        }
        let warnings = translation.holes().map(|hole| Diagnostic {
            severity: Severity::Warning,
            ..hole.diagnostic.clone()
        });
        report::diagnostics(warnings, translation.source());
    }
}
