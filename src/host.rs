//! Makes the engine that a user's program runs on, with the files and the shell of this machine.

use std::path::Path;
use std::process::Command;

use transcas_reader::Source;
use transcas_script::{Engine, Host};

use crate::report::{self, Status};
use crate::{files, library};

/// An engine with every runtime, which prints to standard output and may use files.
pub(crate) fn new_engine(library: &library::Options) -> Result<Engine, Status> {
    let mut engine = Engine::new(Box::new(std::io::stdout()));
    engine.set_host(Box::new(FileSystem));
    let prepared = library.open()?.prepare(&mut engine);
    prepared.map_err(|unwind| report::uncaught(&mut engine, unwind))?;
    Ok(engine)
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

    fn temporary_file(&self) -> Result<String, String> {
        let kept = tempfile::NamedTempFile::new().and_then(|file| Ok(file.keep()?));
        kept.map(|(_, path)| path.display().to_string())
            .map_err(|error| format!("cannot make a temporary file: {error}"))
    }

    fn run_command(&self, command: &str) -> Result<bool, String> {
        let (shell, option) = if cfg!(windows) {
            ("cmd", "/C")
        } else {
            ("sh", "-c")
        };
        let status = Command::new(shell).args([option, command]).status();
        status
            .map(|status| status.success())
            .map_err(|error| format!("cannot run `{shell}`: {error}"))
    }

    fn read_line(&self) -> Option<String> {
        std::io::stdin().lines().next()?.ok()
    }
}
