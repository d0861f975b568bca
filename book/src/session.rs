//! Evaluates a book's expressions in a sandboxed engine, and keeps what they print.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use transcas_grammars::script::{self, Ending, Operators, Statements};
use transcas_reader::Source;
use transcas_script::{Engine, Origin, Outcome, Pending, Sandbox, Symbol, Unwind, Value};

const MOST_PRINTED: usize = 16 << 20;

pub(crate) struct Session {
    engine: Engine,
    printed: Printed,
}

pub(crate) struct Answer {
    pub(crate) printed: String,
    /// The value as the prompt shows it, or the message of the error.
    pub(crate) value: Result<String, String>,
}

impl Session {
    pub(crate) fn new() -> Session {
        let printed = Printed::default();
        let engine = Engine::new(Box::new(printed.clone()));
        Session { engine, printed }
    }

    pub(crate) fn prepared(
        prepare: &dyn Fn(&mut Engine) -> Outcome<()>,
    ) -> Result<Session, String> {
        let mut session = Session::new();
        session.engine.set_sandbox(Sandbox::default());
        prepare(&mut session.engine).map_err(|unwind| reason(&mut session.engine, unwind))?;
        Ok(session)
    }

    pub(crate) fn answer(&mut self, input: &str) -> Answer {
        let (printed, value) = self.evaluate(input);
        let value = value.map(|(_, shown)| shown);
        Answer { printed, value }
    }

    /// What `*EVAL` puts in the text: what is printed, then the value unless it is `True`.
    pub(crate) fn insertion(&mut self, input: &str) -> Result<String, String> {
        let (printed, value) = self.evaluate(input);
        Ok(match value? {
            (value, _) if value.is_true() => printed,
            (Value::Text(text), _) => printed + &text.borrow(),
            (_, shown) => printed + &shown,
        })
    }

    /// An expression as the engine would print it, without evaluating it.
    pub(crate) fn reprinted(&self, text: &str) -> Option<String> {
        let expression = only_expression(text, self.engine.operators()).ok()?;
        Some(
            self.engine
                .show(&Value::from_syntax(&expression, Origin::NOWHERE)),
        )
    }

    fn evaluate(&mut self, input: &str) -> (String, Result<(Value, String), String>) {
        let engine = &mut self.engine;
        engine.set_sandbox(Sandbox::default());
        let source = Source::new("<example>", as_statements(input, engine.operators()));
        let outcome = engine.load(source.into()).and_then(|value| {
            engine.set_global(Symbol::new("%"), value.clone());
            engine.text_of(&value).map(|shown| (value, shown))
        });
        let value = outcome.map_err(|unwind| reason(engine, unwind));
        if let Err(unwind) = engine.flush() {
            engine.take_pending(unwind);
        }
        let printed = String::from_utf8_lossy(&self.printed.0.take()).into_owned();
        (printed, value)
    }
}

fn reason(engine: &mut Engine, unwind: Unwind) -> String {
    match engine.take_pending(unwind) {
        Pending::Fault(fault) | Pending::Halt(fault) => fault.message,
        Pending::Exit { .. } => "a non-local exit has no place to go to".to_owned(),
        Pending::Quit(_) => "it asked to end the program".to_owned(),
    }
}

/// An input with the `;` that the prompt lets one leave out.
pub(crate) fn as_statements(input: &str, operators: &Operators) -> String {
    match script::ending(input, operators) {
        Ending::Statement | Ending::Empty => input.to_owned(),
        _ if input.contains("//") => format!("{input}\n;"),
        _ => format!("{input};"),
    }
}

pub(crate) fn only_expression(text: &str, operators: &Operators) -> Result<script::Expr, String> {
    let mut statements = Statements::new(Rc::new(Source::new("", format!("{text};"))));
    let first = statements.next_statement(operators).ok_or("it is empty")?;
    let expression = first.map_err(|fault| fault.message)?;
    match statements.next_statement(operators) {
        None => Ok(expression),
        Some(_) => Err("it holds a `;`".to_owned()),
    }
}

#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut printed = self.0.borrow_mut();
        if printed.len() > MOST_PRINTED {
            return Err(io::Error::other("it is too long for a book"));
        }
        printed.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
