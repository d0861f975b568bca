//! The systems that sources were written for: how each is found, and made to run a program.

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;

use super::comparison::Side;
use super::numbered;
use super::process::{End, Run, Runner};
use crate::code::Code;
use crate::code::Family;
use crate::report::{self, Status};
use crate::{files, paths};

/// An interactive system prints these around the program's own output.
const START: &str = "transcas-output-starts";
const FINISH: &str = "transcas-output-ends";
const COMMAND_HINT: &str = "give the command that runs the sources, as in `--command 'lisp {}'`";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum System {
    Sbcl,
    Clisp,
    Reduce,
    Fricas,
    Aldor,
    Yacas,
}

pub(super) struct Job<'a> {
    pub(super) files: &'a [Code],
    pub(super) entry: Option<&'a str>,
    pub(super) features: &'a [String],
    pub(super) runner: &'a Runner<'a>,
}

impl System {
    /// The wanted system, or else the first for the language that is installed, and its program.
    pub(super) fn find(
        family: Family,
        wanted: Option<System>,
    ) -> Result<(System, PathBuf), Status> {
        let suits = |system: &System| {
            system.facts().1 == family && wanted.is_none_or(|wanted| wanted == *system)
        };
        let systems = System::value_variants().iter().copied().filter(suits);
        let programs: Vec<(System, &str)> = systems
            .flat_map(|system| system.facts().2.iter().map(move |name| (system, *name)))
            .collect();
        let found = programs
            .iter()
            .find_map(|&(system, name)| Some((system, installed(name)?)));
        found.ok_or_else(|| {
            let names: Vec<String> = programs
                .iter()
                .map(|(_, name)| format!("`{name}`"))
                .collect();
            let message = match wanted {
                _ if !names.is_empty() => format!(
                    "no system for these sources is installed; the PATH was searched for {}",
                    names.join(", ")
                ),
                Some(wanted) => format!("{} does not run this language", wanted.facts().0),
                None => "no system is known for this language".to_owned(),
            };
            report::wrong_call(message, COMMAND_HINT)
        })
    }

    /// Its name, its language, and the names of its program.
    fn facts(self) -> (&'static str, Family, &'static [&'static str]) {
        match self {
            System::Sbcl => ("SBCL", Family::Lisp, &["sbcl"]),
            System::Clisp => ("CLISP", Family::Lisp, &["clisp"]),
            System::Reduce => ("REDUCE", Family::Reduce, &["redpsl", "redcsl", "reduce"]),
            System::Fricas => ("FriCAS", Family::Spad, &["fricas"]),
            System::Aldor => ("Aldor", Family::Aldor, &["aldor"]),
            System::Yacas => ("Yacas", Family::Script, &["yacas"]),
        }
    }

    pub(super) fn run(self, program: &Path, job: &Job) -> Result<Side, Status> {
        let command = &mut Command::new(program);
        let run = match self {
            System::Sbcl => job.lisp(command.arg("--script").env("LC_ALL", "C.UTF-8")),
            System::Clisp => job.lisp(command.args(["-ansi", "-q", "-norc", "-E", "utf-8"])),
            System::Reduce if program.ends_with("redpsl") => job.reduce(command),
            System::Reduce => job.reduce(command.arg("-w")),
            System::Fricas => job.fricas(command),
            System::Aldor => job.aldor(command),
            System::Yacas => job.yacas(command),
        };
        let mut side = Side::new(self.facts().0, run?);
        side.ends_last_line = self == System::Clisp;
        Ok(side)
    }
}

fn installed(name: &str) -> Option<PathBuf> {
    let name = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let folders = std::env::var_os("PATH")?;
    let mut places = std::env::split_paths(&folders).map(|folder| folder.join(&name));
    Some(paths::normalised(&places.find(|place| place.is_file())?))
}

impl Job<'_> {
    pub(super) fn run_with_shell(&self, line: &str) -> Result<Side, Status> {
        let script = match line.contains("{}") {
            true => line.replace("'{}'", "{}").replace("\"{}\"", "{}"),
            false => format!("{line} {{}}"),
        };
        let mut command = Command::new("sh");
        command.args(["-c", &script.replace("{}", "\"$@\""), "sh"]);
        let run = self.runner.run(command.args(self.sources()?), "")?;
        // These are the shell's words for a program that is missing or cannot be started.
        if matches!(run.end, End::Failure(Some(126 | 127))) {
            let message = format!("cannot run `{line}`: {}", run.errors.trim());
            return Err(report::wrong_call(message, COMMAND_HINT));
        }
        Ok(Side::new("the command", run))
    }

    /// Where each source is, or else a copy of its text, if the file holds something else.
    pub(super) fn sources(&self) -> Result<Vec<PathBuf>, Status> {
        let place = |(index, file): (usize, &Code)| {
            let text = file.source.text();
            if file.path.is_file()
                && std::fs::read(&file.path).is_ok_and(|it| it == text.as_bytes())
            {
                return Ok(paths::normalised(&file.path));
            }
            let name = match file.path.extension() {
                Some(extension) if extension == "pamphlet" => file.path.with_extension(""),
                _ => file.path.clone(),
            };
            self.written(numbered(self.runner.folder, index, &name), text)
        };
        self.files.iter().enumerate().map(place).collect()
    }

    fn written(&self, name: impl AsRef<Path>, text: &str) -> Result<PathBuf, Status> {
        let path = self.runner.folder.join(name);
        files::write_with_folders(&path, text.as_bytes()).map(|()| path)
    }

    fn lisp(&self, command: &mut Command) -> Result<Run, Status> {
        let mut sources = self.sources()?;
        if let (Some(entry), Some(file)) = (self.entry, self.files.last()) {
            // The name is read in the package that the last file ends in.
            let text = format!("{}\n({entry})\n", file.source.text());
            sources.pop();
            sources.push(self.written("last.lisp", &text)?);
        }
        if let ([only], []) = (&sources[..], self.features) {
            return self.runner.run(command.arg(only), "");
        }
        let mut driver = String::new();
        for feature in self.features {
            driver += &format!(
                "(pushnew :{} *features*)\n",
                feature.trim_start_matches(':')
            );
        }
        for source in &sources {
            driver += &format!("(load {} :verbose nil)\n", quoted(source));
        }
        let driver = self.written("driver.lisp", &driver)?;
        self.runner.run(command.arg(driver), "")
    }

    fn yacas(&self, command: &mut Command) -> Result<Run, Status> {
        let load = |source: &PathBuf| format!("Load({});\n", quoted(source));
        let mut driver: String = self.sources()?.iter().map(load).collect();
        driver.extend(self.entry.map(|entry| format!("{entry}();\n")));
        let driver = self.written("driver.ys", &driver)?;
        let mut run = self.runner.run(command.arg("-pc").arg(driver), "")?;
        stop_at_error(&mut run, "Error in file ");
        Ok(run)
    }

    /// All is in one file, since REDUCE prompts for each statement that is typed.
    fn reduce(&self, command: &mut Command) -> Result<Run, Status> {
        let mark = |text: &str| format!("lisp << terpri(); prin2t \"{text}\" >>$\n");
        let mut driver = format!("off int, echo, msg, nat$\n{}", mark(START));
        for source in self.sources()? {
            let reader = match source.extension() {
                Some(extension) if extension == "sl" => "lisp dskin",
                _ => "in",
            };
            driver += &format!("{reader} \"{}\"$\n", source.display());
        }
        driver.extend(self.entry.map(|entry| format!("lisp {entry}()$\n")));
        let driver = self.written("driver.red", &(driver + &mark(FINISH) + "end$\n"))?;
        let input = format!("in \"{}\"$\nbye$\n", driver.display());
        let mut run = self.runner.run(command, &input)?;
        keep_marked_part(&mut run);
        stop_at_error(&mut run, "***** ");
        Ok(run)
    }

    /// It compiles into the folder that it is in.
    fn fricas(&self, command: &mut Command) -> Result<Run, Status> {
        let mut input = String::from(
            ")set messages prompt none\n)set messages type off\n)set messages autoload off\n\
             )set output length 245\n",
        );
        for source in self.sources()? {
            input += &format!(")compile \"{}\"\n", source.display());
        }
        let mark = |text: &str| format!("output(\"{text}\")$OutputPackage");
        let entry = self.entry.unwrap_or_default();
        input += &format!("({}; {entry}(); {});\n)quit\n", mark(START), mark(FINISH));
        command.arg("-nosman").current_dir(self.runner.folder);
        let mut run = self.runner.run(command, &input)?;
        keep_marked_part(&mut run);
        stop_at_error(&mut run, "   >> ");
        Ok(run)
    }

    fn aldor(&self, command: &mut Command) -> Result<Run, Status> {
        // Aldor includes a file only once, so the sources may include each other too.
        let sources = self.sources()?;
        let mut text = String::new();
        for source in &sources {
            text += &format!("#include \"{}\"\n", source.display());
            command.arg(format!("-I{}", source.with_file_name("").display()));
        }
        text.extend(self.entry.map(|entry| format!("{entry}();\n")));
        let whole = self.written("program.as", &text)?;
        command.args(["-Fx", "-laldor"]).arg(&whole);
        let mut compiled = self
            .runner
            .run(command.current_dir(self.runner.folder), "")?;
        if compiled.end != End::Success {
            compiled.errors += &String::from_utf8_lossy(&std::mem::take(&mut compiled.output));
            return Ok(compiled);
        }
        let program = whole.with_extension(std::env::consts::EXE_EXTENSION);
        self.runner.run(&mut Command::new(program), "")
    }
}

/// A string in the syntax that Lisp and Yacas share.
fn quoted(path: &Path) -> String {
    let path = path.to_string_lossy();
    format!("\"{}\"", path.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Drops the banner and the farewell. A run that did not get to both marks has failed.
fn keep_marked_part(run: &mut Run) {
    let all = String::from_utf8_lossy(&run.output).into_owned();
    let started = all.rsplit_once(&format!("{START}\n")).map(|(_, rest)| rest);
    let finished = started.and_then(|rest| rest.split_once(FINISH));
    if started.is_none() {
        let last_lines: Vec<&str> = all.lines().rev().take(12).collect();
        run.errors
            .extend(last_lines.iter().rev().map(|line| format!("{line}\n")));
    }
    if finished.is_none() && run.end == End::Success {
        run.end = End::Failure(None);
    }
    let own = finished.map(|(own, _)| own).or(started);
    run.output = own.unwrap_or_default().into();
}

/// These systems report an error on standard output, and exit as if all were well.
fn stop_at_error(run: &mut Run, sign: &str) {
    let all = String::from_utf8_lossy(&run.output).into_owned();
    if let Some(at) = format!("\n{all}").find(&format!("\n{sign}")) {
        run.output = all[..at].into();
        run.errors += &all[at..];
        run.end = End::Failure(None);
    }
}
