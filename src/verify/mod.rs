//! `transcas verify`: runs a program under its own system and its translation under ours.

mod comparison;
mod process;
mod systems;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use transcas_transform::Translation;

use self::comparison::Side;
use self::process::Runner;
use self::systems::{Job, System};
use crate::code::{self, Code, Family};
use crate::program;
use crate::reading::Reading;
use crate::report::{self, Status};
use crate::{files, interrupt, library, limits, run};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The sources of one program in load order, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The system to compare with [default: the first installed one for the language]
    #[arg(long, value_name = "NAME")]
    system: Option<System>,
    /// Run the sources with this shell command; they go where it has `{}`, or at its end
    #[arg(
        long,
        visible_alias = "with",
        value_name = "COMMAND",
        conflicts_with = "system"
    )]
    command: Option<String>,
    /// Stop each of the two runs after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    library: library::Options,
}

pub(crate) fn verify(options: &Options) -> Result<(), Status> {
    let files = code::runnable(options.reading.program(&options.files)?)?;
    if program::by_language(&files).len() > 1 {
        return Err(code::mixed_languages());
    }
    let family = Family::of(&files[0].syntax);
    options.library.open()?;
    let scratch = interrupt::scratch_folder()
        .map_err(|error| report::faulty_input(format!("cannot make a scratch folder: {error}")))?;
    let runner = Runner {
        folder: scratch.path(),
        time_limit: options.timeout,
    };
    // A SPAD file only defines things, so something must be called.
    let usual_entry = (family == Family::Spad).then_some("main");
    let job = Job {
        files: &files,
        entry: options.reading.entry.as_deref().or(usual_entry),
        features: &options.reading.features,
        runner: &runner,
    };
    let (original, system) = match &options.command {
        Some(command) => (job.run_with_shell(command)?, None),
        None => {
            let (system, program) = System::find(family, options.system)?;
            (system.run(&program, &job)?, Some(system))
        }
    };
    let mut command = translation(options, &job, system)?;
    let translated = Side::new("the translation", runner.run(&mut command, "")?);
    comparison::compare(original, translated, family)
}

/// Writes the translation, so that what is tried is the text that the user would keep.
fn translation(options: &Options, job: &Job, system: Option<System>) -> Result<Command, Status> {
    let mut command = Command::new(std::env::current_exe().map_err(report::faulty_input)?);
    command.arg("run").args(limits::arguments());
    if let Some(library) = &options.library.library {
        command.arg("--library").arg(library);
    }
    if !job.files.iter().any(Code::is_source) {
        command.args(job.entry.iter().flat_map(|entry| ["--entry", entry]));
        command.args(job.sources()?);
        return Ok(command);
    }
    let mut settings = options.reading.settings()?;
    settings.entry = job.entry.map(str::to_owned);
    settings.prints_results |= system == Some(System::Reduce);
    let translations = program::translations(job.files, settings)?;
    let translations: Vec<Translation> = translations.into_iter().flatten().collect();
    run::report_holes(&translations);
    for (index, (file, translation)) in job.files.iter().zip(&translations).enumerate() {
        let path = numbered(job.runner.folder, index, &file.path).with_extension("ys");
        files::write_with_folders(&path, translation.text().as_bytes())?;
        command.arg(path);
    }
    Ok(command)
}

/// A place for a file that keeps its name, though another may have the same.
fn numbered(folder: &Path, index: usize, file: &Path) -> PathBuf {
    let name = file.file_name().unwrap_or_default();
    folder.join(index.to_string()).join(name)
}

fn seconds(written: &str) -> Result<Duration, &'static str> {
    let seconds = written.parse().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number")
}
