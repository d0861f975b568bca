//! `transcas run`: runs programs, and prints only what they print.

use std::path::{Path, PathBuf};

use transcas_reader::Source;
use transcas_script::{Engine, Host, Symbol};

use crate::files::{self, Input, Language};
use crate::report::{self, Status};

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
}

pub(crate) fn run(options: &Options) -> Result<(), Status> {
    let inputs = options
        .files
        .iter()
        .map(|path| files::file_input(path, options.lang));
    let inputs: Vec<Input> = inputs.collect::<Result<_, _>>()?;
    let sources: Vec<Source> = inputs.iter().map(Input::read).collect::<Result<_, _>>()?;
    let mut engine = new_engine();
    for (input, source) in inputs.iter().zip(sources) {
        let outcome = match input.language {
            Language::Script => engine.load(source.into()),
            Language::Lisp => {
                let message = format!("`{}` is not a script", source.name());
                return Err(report::wrong_call(message, "translate it first"));
            }
        };
        outcome.map_err(|unwind| report::uncaught(&mut engine, unwind))?;
    }
    if let Some(entry) = &options.entry {
        let outcome = engine.call(Symbol::new(entry), &[]);
        outcome.map_err(|unwind| report::uncaught(&mut engine, unwind))?;
    }
    let flushed = engine
        .flush()
        .map_err(|unwind| report::uncaught(&mut engine, unwind));
    // Freeing the program's data one by one would only delay the exit.
    std::mem::forget(engine);
    flushed
}

/// An engine with every runtime, which prints to standard output and may use files.
pub(crate) fn new_engine() -> Engine {
    let mut engine = Engine::new(Box::new(std::io::stdout()));
    engine.set_host(Box::new(FileSystem));
    transcas_runtime::install(&mut engine);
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
