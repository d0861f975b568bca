//! Reads one statement after another, and follows the mode and the module that each is in.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use transcas_grammars::rlisp::{self, CUSTOM, Dialect, Form, LISTING, Statement, Statements};
use transcas_reader::{Source, Span, Tree};
use transcas_runtime::lisp::standard::identifier;
use transcas_runtime::lisp::{ReadForm, TopLevel, find_package, intern, string_of};
use transcas_script::{Engine, Outcome, Sandbox, Value, Watch};

use super::packages::{GivenFiles, Packages};
use super::parsers::{self, Cursor, Evaluator};
use super::survey::{READER, Survey};
use crate::Options;
use crate::lisp::algebraic::{self, Mode};
use crate::lisp::draft::Draft;
use crate::lisp::{forms, outline};

/// The operators of statements that nobody writes for their value.
const COMMANDS: &str = "
    procedure setq fluid global unfluid put flag remflag remprop deflist putd remd copyd putv set
    print prin1 prin2 prin2t princ terpri linelength prog progn while repeat for foreach cond
    newtok endmodule end bye forall precision setmod";

/// The other names that REDUCE gives its variables, for a package that is read without it.
const SYSTEM_ALIASES: &str = "define eval_mode = !*mode, high_pow = hipow!*, low_pow = lowpow!*,
    root_multiplicities = multiplicities!*, cardno!* = card_no, fortwidth!* = fort_width;";

/// Where the statement that was read last stands.
#[derive(Default)]
struct Position {
    mode: Mode,
    is_in_module: bool,
}

/// Set if the program defines RLISP's reader, and so RLISP's own statements.
#[derive(Default)]
struct BringsReader(bool);

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("HasReader", 0, 0, |engine, _| Ok(has_reader(engine).into()));
    engine.define_native("IsAtSystemLevel", 0, 0, |engine, _| {
        Ok((has_reader(engine) && !engine.extension::<Position>().is_in_module).into())
    });
    engine.define_native("ReadingMode", 0, 0, |engine, _| {
        let mode = engine.extension::<Position>().mode;
        Ok(mode_name(engine, mode))
    });
    // `Sl'LoadSource(name, text, isSymbolic)`.
    engine.define_native("Sl'LoadSource", 3, 3, |engine, arguments| {
        let [name, text] = [0, 1].map(|index| string_of(&arguments[index]).unwrap_or_default());
        let dialect = match name.ends_with(".sl") {
            true => Dialect::StandardLisp,
            false => Dialect::Rlisp,
        };
        let mut reading = Reading::new(engine, Survey::default(), &Options::default());
        if arguments[2].is_true() {
            reading.mode = Some(Mode::Symbolic);
        }
        let outcome = reading.evaluate(engine, dialect, &Rc::new(Source::new(name, text)));
        outcome.map(|()| Value::FALSE)
    });
}

pub(super) fn has_reader(engine: &mut Engine) -> bool {
    engine.extension::<BringsReader>().0 || engine.has_function(READER.into())
}

fn mode_name(engine: &mut Engine, mode: Mode) -> Value {
    let name = match mode {
        Mode::Algebraic => "algebraic",
        Mode::Symbolic => "symbolic",
    };
    identifier(engine, name)
}

/// What carries from one file to the next.
pub(super) struct Reading {
    /// `None` until a statement has chosen a mode.
    mode: Option<Mode>,
    mode_outside_module: Option<Mode>,
    /// The file that defines the program's evaluator, until it is reached.
    awaited: Option<Rc<Source>>,
    /// Modules are written to be compiled, which prints no values.
    is_in_module: bool,
    /// The file uses `ws`, the value of the last statement.
    keeps_results: bool,
    file: PathBuf,
    prints_results: bool,
    unechoed: Option<Span>,
}

impl Reading {
    pub(super) fn new(engine: &mut Engine, survey: Survey, options: &Options) -> Reading {
        if survey.evaluator.is_some() || survey.extends_system {
            algebraic::expect_evaluator(engine, survey.evaluator.is_some() && survey.has_reader);
        }
        if survey.evaluator.is_none() && survey.extends_system {
            rlisp::parse(SYSTEM_ALIASES, Dialect::Rlisp, parsers::syntax(engine));
        }
        engine.extension::<GivenFiles>().0.extend(survey.file_stems);
        engine.extension::<BringsReader>().0 |= survey.has_reader;
        if let Some(file) = &survey.evaluator {
            *engine.extension() = Packages::around(Path::new(file.name()));
        }
        Reading {
            mode: None,
            mode_outside_module: None,
            awaited: survey.evaluator,
            is_in_module: false,
            keeps_results: false,
            file: PathBuf::new(),
            prints_results: options.prints_results,
            unechoed: None,
        }
    }

    /// A system that has no evaluator yet can only be in symbolic mode.
    fn mode(&self) -> Mode {
        self.mode.unwrap_or(match self.awaited {
            Some(_) => Mode::Symbolic,
            None => Mode::Algebraic,
        })
    }

    pub(super) fn evaluate(
        &mut self,
        engine: &mut Engine,
        dialect: Dialect,
        source: &Rc<Source>,
    ) -> Outcome<()> {
        let start = engine.add_source(source.clone());
        parsers::adopt_system_syntax(engine);
        let read = self.file(engine, dialect, source, |engine, item| {
            let loaded = engine.sources().count();
            forms::evaluate_top_level(engine, start, item)?;
            if engine.sources().count() > loaded {
                parsers::adopt_system_syntax(engine);
            }
            Ok(())
        });
        read.map(drop)
    }

    pub(super) fn draft(
        &mut self,
        engine: &mut Engine,
        dialect: Dialect,
        source: &Rc<Source>,
    ) -> Draft {
        let _watch = Watch::begin(source.name());
        let mut draft = Draft::new(engine, source, None);
        let tree = self.file(engine, dialect, source, |engine, item| {
            draft.add(engine, item);
            engine.set_sandbox(Sandbox::default());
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
        source: &Rc<Source>,
        mut take: impl FnMut(&mut Engine, TopLevel) -> Outcome<()>,
    ) -> Outcome<Tree> {
        self.awaited.take_if(|awaited| Rc::ptr_eq(awaited, source));
        self.file = Path::new(source.name()).to_owned();
        let mut words = source.text().split(|it: char| !it.is_alphanumeric());
        self.keeps_results =
            algebraic::has_evaluator(engine) && words.any(|word| word.eq_ignore_ascii_case("ws"));
        // A package's modules are compiled in symbolic mode, whether they say so or not.
        let is_module = engine.extension::<Packages>().has_module(&self.file);
        let mode_before = is_module.then(|| self.mode.replace(Mode::Symbolic));
        let outer = std::mem::replace(engine.extension(), Cursor::at_start(source));
        let syntax = parsers::syntax(engine);
        let mut statements = Statements::new(source.text(), dialect, syntax, Evaluator(engine));
        let mut outcome = Ok(());
        while outcome.is_ok()
            && let Some(statement) = statements.read()
        {
            let engine = &mut *statements.host().0;
            let item = self.top_level(engine, dialect, statement);
            outcome = item.map_or(Ok(()), |item| take(engine, item));
        }
        let tree = statements.into_tree();
        *engine.extension() = outer;
        self.mode = mode_before.unwrap_or(self.mode);
        outcome.map(|()| tree)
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
        let is_unchecked = is_type_declaration(&form) && !parsers::has_result(engine, span.start);
        if is_unchecked || self.is_for_compiler(engine, &form) {
            return Some(TopLevel::Skipped(span));
        }
        let (mut datum, mut places) = parsers::statement_datum(engine, &form);
        if dialect == Dialect::Rlisp {
            datum = self.statement(engine, &form, datum, statement.is_echoed, span)?;
            places
                .lists
                .extend(datum.address().map(|address| (address, span)));
        }
        Some(TopLevel::Form(ReadForm {
            datum,
            span,
            places,
        }))
    }

    /// A system's packages are compiled, and a switch that one sets at top level is set only
    /// while that is done.
    fn is_for_compiler(&self, engine: &mut Engine, form: &Form) -> bool {
        matches!(statement_word(form, LISTING), Some("on" | "off"))
            && algebraic::has_evaluator(engine)
            && engine.extension::<Packages>().has_module(&self.file)
    }

    /// The form that tells the rules a statement's mode and terminator.
    fn statement(
        &mut self,
        engine: &mut Engine,
        form: &Form,
        mut code: Value,
        is_echoed: bool,
        span: Span,
    ) -> Option<Value> {
        let list = |items: &[Value]| Value::pairs(items.to_vec(), Value::FALSE);
        let package = find_package(engine, "TRANSCAS").expect("the runtime has made it");
        let (mode, inner) = self.mode_of(form);
        let effect = self.obey(inner);
        self.follow_packages(engine, inner, &effect);
        match effect {
            Affects::Reading => return None,
            Affects::Mode | Affects::Module if algebraic::has_evaluator(engine) => {
                // The program's own reader, too, must know the mode.
                if inner.as_name().is_some() {
                    let [setq, variable, quote] =
                        ["setq", "*mode", "quote"].map(|it| identifier(engine, it));
                    code = list(&[
                        setq,
                        variable,
                        list(&[quote, mode_name(engine, self.mode())]),
                    ]);
                }
                return Some(list(&[identifier(engine, "*unstaged*"), code]));
            }
            Affects::Mode => return None,
            Affects::Module | Affects::Program => {}
        }
        *engine.extension() = Position {
            mode: self.mode(),
            is_in_module: self.is_in_module,
        };
        if mode == Mode::Algebraic && self.keeps_results && !self.is_in_module {
            code = list(&[
                mode_name(engine, mode),
                list(&[identifier(engine, "*kept*"), code]),
            ]);
        } else if mode == Mode::Algebraic && std::ptr::eq(inner, form) {
            code = list(&[mode_name(engine, mode), code]);
        }
        let is_compiled = self.is_in_module || self.awaited.is_some();
        if is_echoed && self.prints_results {
            code = list(&[intern(&package, "ECHO"), code]);
        } else if is_echoed && !is_compiled && is_bare_expression(inner) {
            self.unechoed.get_or_insert(span);
        }
        let terminator = identifier(engine, if is_echoed { ";" } else { "$" });
        Some(list(&[intern(&package, "STATEMENT"), code, terminator]))
    }

    fn follow_packages(&mut self, engine: &mut Engine, statement: &Form, effect: &Affects) {
        let has_passed_evaluator = algebraic::has_evaluator(engine) && self.awaited.is_none();
        let syntax = parsers::syntax(engine);
        let (syntax, packages) = (&mut syntax.borrow_mut(), engine.extension::<Packages>());
        if matches!(effect, Affects::Module)
            && packages.enter(&self.file, has_passed_evaluator, syntax)
        {
            self.mode_outside_module = None;
        }
        packages.note(statement, &self.file, syntax);
    }

    /// The mode that a statement is read in, and the statement without its prefix.
    fn mode_of<'f>(&self, form: &'f Form) -> (Mode, &'f Form) {
        match form.as_call() {
            Some(("symbolic", [inner])) => (Mode::Symbolic, inner),
            Some(("algebraic", [inner])) => (Mode::Algebraic, inner),
            _ => (self.mode(), form),
        }
    }

    /// Makes the statement's change of mode.
    fn obey(&mut self, form: &Form) -> Affects {
        let is_written = form
            .span
            .is_some_and(|span| span.range().len() >= "nil".len());
        match (form.as_name(), form.as_call()) {
            (Some("symbolic"), _) => self.mode = Some(Mode::Symbolic),
            (Some("algebraic"), _) => self.mode = Some(Mode::Algebraic),
            (_, Some(("endmodule", []))) => {
                (self.mode, self.is_in_module) = (self.mode_outside_module, false);
            }
            (_, Some((LISTING, [word, _]))) if word.as_name() == Some("module") => {
                self.mode_outside_module = self.mode.replace(Mode::Symbolic);
                self.is_in_module = true;
                return Affects::Module;
            }
            (_, Some(("end", []))) => return Affects::Reading,
            (Some("nil"), _) if !is_written => return Affects::Reading,
            _ => return Affects::Program,
        }
        Affects::Mode
    }
}

/// What a statement has an effect on.
enum Affects {
    Reading,
    Mode,
    Module,
    Program,
}

/// `declare` and `struct` state types, which are not checked.
fn is_type_declaration(form: &Form) -> bool {
    matches!(statement_word(form, CUSTOM), Some("declare" | "struct"))
}

/// The word that a statement starts with, if the reader has marked it as one of this kind.
fn statement_word<'f>(form: &'f Form, kind: &str) -> Option<&'f str> {
    match form.as_call()? {
        (operator, [word, ..]) if operator == kind => word.as_name(),
        _ => None,
    }
}

fn is_bare_expression(form: &Form) -> bool {
    match form.as_call() {
        Some(("for" | "foreach", [.., action, _])) => action.as_name() != Some("do"),
        Some((operator, _)) => {
            ![LISTING, CUSTOM].contains(&operator)
                && !COMMANDS
                    .split_whitespace()
                    .any(|command| command == operator)
        }
        None => true,
    }
}
