//! Reads the files of a REDUCE program: RLISP, with its two modes, and Standard Lisp.

use std::cell::RefCell;
use std::rc::Rc;

use transcas_grammars::rlisp::{self, Dialect, Form, Host, LISTING, Statement, Statements, Syntax};
use transcas_reader::{Source, Span, Tree};
use transcas_runtime::FORMAT_VERSION;
use transcas_runtime::lisp::standard::{RUNTIME_NAME, datum, identifier};
use transcas_runtime::lisp::{Places, ReadForm, TopLevel, find_package, intern};
use transcas_script::{Engine, Outcome, Value};

use super::algebraic::Mode;
use super::draft::Draft;
use super::{forms, outline, program, staging};
use crate::{Options, RulesError, Translation};

/// The operators of statements that nobody writes for their value.
const COMMANDS: &str = "
    procedure setq fluid global unfluid put flag remflag remprop deflist putd remd copyd putv set
    print prin1 prin2 prin2t princ terpri linelength prog progn while repeat for foreach cond
    newtok endmodule end bye forall precision setmod";

/// Translates RLISP and Standard Lisp sources that are one program, in the order in which they load.
///
/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate_reduce(
    sources: &[(Dialect, Rc<Source>)],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    let header = Value::call(
        "Runtime",
        [Value::text(RUNTIME_NAME), Value::Int(FORMAT_VERSION)],
    );
    program::translate(&header, options, |engine| {
        let mut reading = Reading::new(options);
        let mut drafts: Vec<Draft> = sources
            .iter()
            .map(|(dialect, source)| reading.draft(engine, *dialect, source))
            .collect();
        if let (Some(entry), Some(last)) = (&options.entry, drafts.last_mut()) {
            let call = entry_call(engine, entry);
            last.call_entry(engine, entry, call);
        }
        drafts
    })
}

/// Evaluates the statements of sources one by one, among the definitions that the engine has.
pub fn load_reduce(
    engine: &mut Engine,
    sources: &[(Dialect, Rc<Source>)],
    options: &Options,
) -> Outcome<()> {
    let mut reading = Reading::new(options);
    for (dialect, source) in sources {
        let start = engine.add_source(source.clone());
        reading.file(engine, *dialect, source, |engine, item| {
            forms::evaluate_top_level(engine, start, item)
        })?;
    }
    let Some(entry) = &options.entry else {
        return Ok(());
    };
    let call = entry_call(engine, entry)
        .ok_or_else(|| engine.abort(format!("`{entry}` does not name a function")))?;
    engine.call("eval", &[call]).map(drop)
}

fn entry_call(engine: &mut Engine, entry: &str) -> Option<Value> {
    let (name, _) = rlisp::read_datum(entry).filter(|(_, rest)| rest.is_empty())?;
    Some(Value::cons(
        identifier(engine, name.as_name()?),
        Value::FALSE,
    ))
}

/// What carries from one file to the next.
struct Reading {
    syntax: Rc<RefCell<Syntax>>,
    mode: Mode,
    mode_outside_module: Mode,
    prints_results: bool,
    unechoed: Option<Span>,
}

impl Reading {
    fn new(options: &Options) -> Reading {
        Reading {
            syntax: Rc::default(),
            mode: Mode::Algebraic,
            mode_outside_module: Mode::Algebraic,
            prints_results: options.prints_results,
            unechoed: None,
        }
    }

    fn draft(&mut self, engine: &mut Engine, dialect: Dialect, source: &Rc<Source>) -> Draft {
        let mut draft = Draft::new(engine, source, None);
        let tree = self.file(engine, dialect, source, |engine, item| {
            draft.add(engine, item);
            engine.set_sandbox(staging::SANDBOX);
            Ok(())
        });
        let (comments, skipped): (Vec<_>, Vec<_>) = tree
            .iter()
            .flat_map(rlisp::remarks)
            .partition(|remark| remark.is_comment);
        draft.comments = Some(
            comments
                .iter()
                .map(|comment| outline::reduce_comment(comment.span, source.text()))
                .collect(),
        );
        draft
            .without_code
            .extend(skipped.iter().map(|remark| remark.span));
        draft.unechoed = self.unechoed.take();
        draft
    }

    fn file(
        &mut self,
        engine: &mut Engine,
        dialect: Dialect,
        source: &Source,
        mut take: impl FnMut(&mut Engine, TopLevel) -> Outcome<()>,
    ) -> Outcome<Tree> {
        let mut statements = Statements::new(
            source.text(),
            dialect,
            self.syntax.clone(),
            Evaluator(engine),
        );
        while let Some(statement) = statements.read() {
            let engine = &mut *statements.host().0;
            if let Some(item) = self.top_level(engine, dialect, statement) {
                take(engine, item)?;
            }
        }
        Ok(statements.into_tree())
    }

    /// `None` for a statement that only concerns the reader.
    fn top_level(
        &mut self,
        engine: &mut Engine,
        dialect: Dialect,
        statement: Statement,
    ) -> Option<TopLevel> {
        let span = statement.span;
        let form = match statement.form {
            Ok(form) => form,
            Err(diagnostic) => return Some(TopLevel::Error { span, diagnostic }),
        };
        let mut places = Places::default();
        let mut code = datum(engine, &form, &mut places);
        let wrapped = |operator: Value, code: Value| Value::pairs([operator, code], Value::FALSE);
        if dialect == Dialect::Rlisp {
            let (mode, inner) = self.mode_of(&form);
            if self.obey(inner) {
                return None;
            }
            if mode == Mode::Algebraic && std::ptr::eq(inner, &form) {
                code = wrapped(identifier(engine, "algebraic"), code);
            }
            if statement.is_echoed && self.prints_results {
                let package = find_package(engine, "TRANSCAS").expect("the runtime has made it");
                code = wrapped(intern(&package, "ECHO"), code);
            } else if statement.is_echoed && is_bare_expression(inner) {
                self.unechoed.get_or_insert(span);
            }
        }
        Some(TopLevel::Form(ReadForm {
            datum: code,
            span,
            places,
        }))
    }

    /// The mode that a statement is read in, and the statement without its prefix.
    fn mode_of<'f>(&self, form: &'f Form) -> (Mode, &'f Form) {
        match form.as_call() {
            Some(("symbolic", [inner])) => (Mode::Symbolic, inner),
            Some(("algebraic", [inner])) => (Mode::Algebraic, inner),
            _ => (self.mode, form),
        }
    }

    /// Makes the statement's change of mode, and says whether that is all that it does.
    fn obey(&mut self, form: &Form) -> bool {
        match (form.as_name(), form.as_call()) {
            (Some("symbolic"), _) => self.mode = Mode::Symbolic,
            (Some("algebraic"), _) => self.mode = Mode::Algebraic,
            (_, Some(("endmodule", []))) => self.mode = self.mode_outside_module,
            (_, Some((LISTING, [word, _]))) if word.as_name() == Some("module") => {
                self.mode_outside_module = std::mem::replace(&mut self.mode, Mode::Symbolic);
                return false;
            }
            (_, Some(("end", []))) => {}
            (name, _) => {
                return name == Some("nil")
                    && form
                        .span
                        .is_none_or(|span| span.range().len() < "nil".len());
            }
        }
        true
    }
}

fn is_bare_expression(form: &Form) -> bool {
    match form.as_call() {
        Some(("for" | "foreach", [.., action, _])) => action.as_name() != Some("do"),
        Some((operator, _)) => {
            operator != LISTING
                && !COMMANDS
                    .split_whitespace()
                    .any(|command| command == operator)
        }
        None => true,
    }
}

struct Evaluator<'e>(&'e mut Engine);

impl Host for Evaluator<'_> {
    /// As in REDUCE, a condition that fails is false.
    fn holds(&mut self, condition: &Form) -> bool {
        let condition = datum(self.0, condition, &mut Places::default());
        let value = self
            .0
            .call("eval", &[condition])
            .map_err(|unwind| self.0.take_pending(unwind));
        value.is_ok_and(|value| !value.is_false())
    }
}
