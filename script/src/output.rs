//! Where a program's text goes: the engine's sink, or a string that captures it.

use std::io::{self, BufWriter, ErrorKind, Write};

use crate::engine::Engine;
use crate::unwind::{Outcome, Pending};
use crate::value::Value;

pub(crate) struct Output {
    sink: BufWriter<Box<dyn Write>>,
    captures: Vec<String>,
    column: usize,
}

impl Output {
    pub(crate) fn new(sink: Box<dyn Write>) -> Output {
        Output {
            sink: BufWriter::new(sink),
            captures: Vec::new(),
            column: 0,
        }
    }
}

impl Engine {
    pub fn write(&mut self, text: &str) -> Outcome<()> {
        if let Some(capture) = self.output.captures.last_mut() {
            capture.push_str(text);
            return Ok(());
        }
        self.output.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.output.column + text.chars().count(),
        };
        let written = self.output.sink.write_all(text.as_bytes());
        self.check_output(written)
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let flushed = self.output.sink.flush();
        self.check_output(flushed)
    }

    /// How many characters stand on the current line of output.
    pub fn output_column(&self) -> usize {
        match self.output.captures.last() {
            Some(capture) => capture.chars().rev().take_while(|&c| c != '\n').count(),
            None => self.output.column,
        }
    }

    /// Runs `work`, and returns its value with what it wrote, instead of passing that on.
    pub(crate) fn capture(
        &mut self,
        work: impl FnOnce(&mut Engine) -> Outcome,
    ) -> Outcome<(Value, String)> {
        self.output.captures.push(String::new());
        let outcome = work(self);
        let captured = self.output.captures.pop().unwrap_or_default();
        outcome.map(|value| (value, captured))
    }

    /// Runs `work` with its text going to the sink, past any capture.
    pub(crate) fn uncaptured(&mut self, work: impl FnOnce(&mut Engine) -> Outcome) -> Outcome {
        let captures = std::mem::take(&mut self.output.captures);
        let outcome = work(self);
        self.output.captures = captures;
        outcome
    }

    fn check_output(&mut self, result: io::Result<()>) -> Outcome<()> {
        result.map_err(|error| match error.kind() {
            // The reader has seen enough, as with `| head`.
            ErrorKind::BrokenPipe => self.resume(Pending::Quit(0)),
            _ => self.halt(format!("cannot write the output: {error}")),
        })
    }
}
