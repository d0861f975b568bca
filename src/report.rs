//! Tells the user what went wrong, on standard error and in the exit status.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{Display, Write as _};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use transcas_reader::{Diagnostic, Source, Span};
use transcas_script::{Engine, Fault, Pending, Unwind};

const MOST_ON_A_LINE: usize = 30;

/// Why a command stopped early. The reason has already been reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    FaultyInput,
    WrongCall,
    /// The program asked to end, or nobody reads its output any more.
    Quit(u8),
}

impl Status {
    pub(crate) fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Status::FaultyInput => 1,
            Status::WrongCall => 2,
            Status::Quit(code) => code,
        })
    }
}

thread_local! {
    static HELD: RefCell<Option<Messages>> = const { RefCell::new(None) };
}

/// What was to be written, in order.
#[derive(Default)]
pub(crate) struct Messages(Vec<Message>);

enum Message {
    Output(Vec<u8>),
    Error(String),
}

/// Runs `work`, and keeps what it reports or prints for later.
pub(crate) fn held_back<T>(work: impl FnOnce() -> T) -> (T, Messages) {
    let outer = HELD.replace(Some(Messages::default()));
    (work(), HELD.replace(outer).unwrap_or_default())
}

impl Messages {
    pub(crate) fn release(self) -> Result<(), Status> {
        for message in self.0 {
            match message {
                Message::Output(bytes) => output(&bytes)?,
                Message::Error(text) => to_standard_error(&text),
            }
        }
        Ok(())
    }
}

/// Keeps a message, if this thread's are being held back.
fn hold(message: impl FnOnce() -> Message) -> bool {
    HELD.with_borrow_mut(|held| held.as_mut().map(|it| it.0.push(message())).is_some())
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic, source: &Source) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    to_standard_error(&diagnostic.render(source, colour));
}

/// Reports a file's faults, but only the first few on one line, since each report shows that line.
pub(crate) fn diagnostics(all: impl IntoIterator<Item = impl Borrow<Diagnostic>>, source: &Source) {
    let (mut counts, mut omitted) = (HashMap::new(), 0);
    for one in all {
        let (line, _) = source.line_column(one.borrow().span.start);
        let count = counts.entry((line, one.borrow().is_refusal())).or_insert(0);
        *count += 1;
        match *count <= MOST_ON_A_LINE {
            true => diagnostic(one.borrow(), source),
            false => omitted += 1,
        }
    }
    if omitted > 0 {
        note(&format!(
            "{}: {omitted} more on the same lines",
            source.name()
        ));
    }
}

/// Reports a fault that has no place in a source.
pub(crate) fn faulty_input(message: impl Display) -> Status {
    placeless(&Diagnostic::error(Span::default(), message.to_string()));
    Status::FaultyInput
}

pub(crate) fn wrong_call(message: impl Display, hint: &str) -> Status {
    placeless(&Diagnostic::error(Span::default(), message.to_string()).with_hint(hint));
    Status::WrongCall
}

pub(crate) fn warning(message: impl Display) {
    placeless(&Diagnostic::warning(Span::default(), message.to_string()));
}

pub(crate) fn note(message: &str) {
    to_standard_error(&format!("{message}\n"));
}

/// Writes a result to standard output.
pub(crate) fn output(bytes: &[u8]) -> Result<(), Status> {
    if hold(|| Message::Output(bytes.to_vec())) {
        return Ok(());
    }
    let mut output = io::stdout().lock();
    output
        .write_all(bytes)
        .and_then(|()| output.flush())
        .map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Status::Quit(0),
            _ => faulty_input(format!("cannot write the output: {error}")),
        })
}

/// Reports what a program did not catch, after the output that it had written.
pub(crate) fn uncaught(engine: &mut Engine, unwind: Unwind) -> Status {
    let pending = engine.take_pending(unwind);
    if let Err(unwind) = engine.flush() {
        engine.take_pending(unwind);
    }
    match pending {
        Pending::Quit(code) => Status::Quit(code as u8),
        Pending::Exit { .. } => faulty_input("a non-local exit has no place left to go to"),
        Pending::Fault(fault) | Pending::Halt(fault) => {
            fault_with_trace(engine, &fault);
            Status::FaultyInput
        }
    }
}

fn fault_with_trace(engine: &Engine, fault: &Fault) {
    let Some(place) = fault
        .trace
        .first()
        .and_then(|frame| engine.place(frame.origin))
    else {
        faulty_input(&fault.message);
        return;
    };
    let at_call = || Diagnostic::error(Span::new(place.offset, place.offset), &fault.message);
    diagnostic(
        &fault.diagnostic.clone().unwrap_or_else(at_call),
        &place.source,
    );
    if fault.trace.len() > 1 {
        to_standard_error(&call_trace(engine, fault));
    }
}

fn call_trace(engine: &Engine, fault: &Fault) -> String {
    let mut trace = String::from("calls under way, innermost first:\n");
    for frames in fault
        .trace
        .chunk_by(|inner, outer| inner.origin == outer.origin)
    {
        let Some(place) = engine.place(frames[0].origin) else {
            continue;
        };
        let (line, column) = place.source.line_column(place.offset);
        let _ = write!(trace, "  {}:{line}:{column}", place.source.name());
        if let Some(function) = frames.iter().find_map(|frame| frame.function) {
            let _ = write!(trace, ": {function}");
        }
        if frames.len() > 1 {
            let _ = write!(trace, " ({} times)", frames.len());
        }
        trace.push('\n');
    }
    if fault.omitted > 0 {
        let _ = writeln!(trace, "  and {} more", fault.omitted);
    }
    trace
}

fn placeless(fault: &Diagnostic) {
    diagnostic(fault, &Source::new("", ""));
}

fn to_standard_error(text: &str) {
    if hold(|| Message::Error(text.to_owned())) {
        return;
    }
    // If this fails, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
