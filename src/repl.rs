//! `transcas repl`: evaluates statements as they are typed or piped in.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use transcas_grammars::script;
use transcas_reader::{Limit, Source};
use transcas_script::{Engine, Outcome, Symbol, Value};
use transcas_tools::Language as Syntax;

use crate::host::new_engine;
use crate::report::{self, Status};
use crate::{code, library};

const PROMPT: &str = "In> ";
const CONTINUATION: &str = "... ";

/// A piped session goes on after an error, but then ends with a failing status.
pub(crate) fn repl(library: &library::Options) -> Result<(), Status> {
    let mut engine = new_engine(library)?;
    let mut lines = Lines::open()?;
    let mut outcome = Ok(());
    while let Some(entry) = read_entry(&mut lines, &engine)? {
        if entry.trim() == "quit" {
            break;
        }
        match answer(&mut engine, &entry).map_err(|unwind| report::uncaught(&mut engine, unwind)) {
            Err(Status::FaultyInput) if matches!(lines, Lines::Terminal(_)) => {}
            Err(Status::FaultyInput) => outcome = Err(Status::FaultyInput),
            other => other?,
        }
    }
    outcome
}

/// Reads lines until they make whole statements.
fn read_entry(lines: &mut Lines, engine: &Engine) -> Result<Option<String>, Status> {
    let mut entry = String::new();
    for count in 1usize.. {
        match lines.next(if entry.is_empty() {
            PROMPT
        } else {
            CONTINUATION
        }) {
            Ok(line) => entry.extend([line.trim_end_matches(['\n', '\r']), "\n"]),
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            Err(error) => return Err(report::faulty_input(error)),
        }
        match script::ending(&entry, engine.operators()) {
            script::Ending::Empty => entry.clear(),
            // Brackets that only open would be read to the end, and counted anew at each line.
            script::Ending::Unfinished if count.is_power_of_two() => within_limits(&entry)?,
            script::Ending::Unfinished => {}
            script::Ending::Statement | script::Ending::Expression => break,
        }
    }
    Ok(Some(entry))
}

fn within_limits(entry: &str) -> Result<(), Status> {
    let document = Syntax::Script.read(entry);
    code::within_limits(&Source::new("<input>", entry), document.faults())
}

fn answer(engine: &mut Engine, entry: &str) -> Outcome<()> {
    let closing = match script::ending(entry, engine.operators()) {
        script::Ending::Expression => ";",
        _ => "",
    };
    let reader = engine.call("PrettyReader'Get", &[])?;
    let value = if reader.equals(&Value::text("")) {
        engine.load(Source::new("<input>", format!("{entry}{closing}")).into())?
    } else {
        let read = Value::call("ApplyPure", [reader, Value::list([])]);
        let expression = engine.eval(&Value::call("FromString", [Value::text(entry), read]))?;
        engine.eval(&expression)?
    };
    engine.set_global(Symbol::new("%"), value.clone());
    let printer = engine.call("PrettyPrinter'Get", &[])?;
    if !printer.equals(&Value::text("")) {
        engine.call("ApplyPure", &[printer, Value::list([value])])?;
        return engine.flush();
    }
    let shown = engine.text_of(&value)?;
    let fresh_line = if engine.output_column() == 0 {
        ""
    } else {
        "\n"
    };
    engine.write(&format!("{fresh_line}Out> {shown};\n"))?;
    engine.flush()
}

enum Lines {
    Terminal(Box<DefaultEditor>),
    /// With the lines that have been decoded and not yet used.
    Piped(VecDeque<String>),
}

impl Lines {
    fn open() -> Result<Lines, Status> {
        if !io::stdin().is_terminal() {
            return Ok(Lines::Piped(VecDeque::new()));
        }
        let editor = DefaultEditor::new().map_err(report::faulty_input)?;
        Ok(Lines::Terminal(Box::new(editor)))
    }

    fn next(&mut self, prompt: &str) -> Result<String, ReadlineError> {
        match self {
            Lines::Terminal(editor) => {
                let line = editor.readline(prompt)?;
                editor.add_history_entry(&line)?;
                Ok(line)
            }
            Lines::Piped(waiting) => {
                if waiting.is_empty() {
                    waiting.extend(piped_text()?.text().lines().map(str::to_owned));
                }
                waiting.pop_front().ok_or(ReadlineError::Eof)
            }
        }
    }
}

/// Up to the next line feed, so that a program can converse. UTF-16 cannot be cut there.
fn piped_text() -> io::Result<Source> {
    let (mut bytes, most) = (Vec::new(), Limit::Size.bytes() as u64 + 1);
    let mut input = io::stdin().lock().take(most);
    input.read_until(b'\n', &mut bytes)?;
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = bytes[..] {
        input.read_to_end(&mut bytes)?;
    }
    Source::decode("<stdin>", &bytes).map_err(|fault| io::Error::other(fault.message))
}
