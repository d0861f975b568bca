//! `transcas repl`: evaluates statements as they are typed or piped in.

use std::io::{self, BufRead, IsTerminal};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use transcas_grammars::script;
use transcas_reader::Source;
use transcas_script::{Engine, Outcome, Symbol, Value};

use crate::library;
use crate::report::{self, Status};
use crate::run::new_engine;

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
    loop {
        match lines.next(if entry.is_empty() {
            PROMPT
        } else {
            CONTINUATION
        }) {
            Ok(line) => entry.extend([line.trim_end_matches(['\n', '\r']), "\n"]),
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            Err(error) => return Err(report::faulty_input(format!("cannot read a line: {error}"))),
        }
        match script::ending(&entry, engine.operators()) {
            script::Ending::Empty => entry.clear(),
            script::Ending::Unfinished => {}
            script::Ending::Statement | script::Ending::Expression => return Ok(Some(entry)),
        }
    }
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
    Piped,
}

impl Lines {
    fn open() -> Result<Lines, Status> {
        if !io::stdin().is_terminal() {
            return Ok(Lines::Piped);
        }
        let editor = DefaultEditor::new().map_err(report::faulty_input)?;
        Ok(Lines::Terminal(Box::new(editor)))
    }

    fn next(&mut self, prompt: &str) -> Result<String, ReadlineError> {
        if let Lines::Terminal(editor) = self {
            let line = editor.readline(prompt)?;
            editor.add_history_entry(&line)?;
            return Ok(line);
        }
        let mut line = Vec::new();
        match io::stdin().lock().read_until(b'\n', &mut line)? {
            0 => Err(ReadlineError::Eof),
            _ => Ok(String::from_utf8_lossy(&line).into_owned()),
        }
    }
}
