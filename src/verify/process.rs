//! Runs another program within limits, and keeps what it prints.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::interrupt::Group;
use crate::report::{self, Status};

const MOST_OUTPUT: u64 = 64 << 20;
const PAUSE: Duration = Duration::from_millis(5);

pub(super) struct Runner<'a> {
    pub(super) folder: &'a Path,
    pub(super) time_limit: Duration,
}

pub(super) struct Run {
    pub(super) output: Vec<u8>,
    pub(super) errors: String,
    pub(super) end: End,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Success,
    /// With the exit status, unless a signal or a message told of it.
    Failure(Option<i32>),
    TimeLimit(Duration),
    OutputLimit,
}

impl Runner<'_> {
    pub(super) fn run(&self, command: &mut Command, input: &str) -> Result<Run, Status> {
        self.attempt(command, input).map_err(|error| {
            let program = command.get_program().display();
            report::faulty_input(format!("cannot run `{program}`: {error}"))
        })
    }

    /// Files, unlike pipes, cannot block either side.
    fn attempt(&self, command: &mut Command, input: &str) -> io::Result<Run> {
        let file = || tempfile::tempfile_in(self.folder);
        let (mut typed, output, errors) = (file()?, file()?, file()?);
        typed.write_all(input.as_bytes())?;
        typed.rewind()?;
        command.stdin(typed);
        command.stdout(output.try_clone()?);
        command.stderr(errors.try_clone()?);
        let (mut group, start) = (Group::start(command)?, Instant::now());
        let end = loop {
            let status = group.0.try_wait()?;
            let size = output.metadata()?.len() + errors.metadata()?.len();
            match status {
                _ if size > MOST_OUTPUT => break End::OutputLimit,
                Some(status) if status.success() => break End::Success,
                Some(status) => break End::Failure(status.code()),
                None if start.elapsed() > self.time_limit => break End::TimeLimit(self.time_limit),
                None => std::thread::sleep(PAUSE),
            }
        };
        drop(group);
        Ok(Run {
            output: content(output)?,
            errors: String::from_utf8_lossy(&content(errors)?).into_owned(),
            end,
        })
    }
}

fn content(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl std::fmt::Display for End {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            End::Success => write!(formatter, "ends normally"),
            End::Failure(None) => write!(formatter, "ends in an error"),
            End::Failure(Some(code)) => write!(formatter, "ends in an error (status {code})"),
            End::TimeLimit(limit) => {
                write!(
                    formatter,
                    "passed the time limit of {limit:?} (`--timeout`)"
                )
            }
            End::OutputLimit => write!(formatter, "printed more than {} MB", MOST_OUTPUT >> 20),
        }
    }
}
