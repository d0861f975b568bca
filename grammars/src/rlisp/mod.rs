//! RLISP, the language of REDUCE, and Standard Lisp.
//!
//! A file is read one statement at a time, since a statement can change the syntax of the next.

mod directives;
mod form;
mod fragment;
mod lexemes;
mod lexer;
mod syntax;
mod view;

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;
use std::sync::LazyLock;

use transcas_reader::{
    Binding, Diagnostic, Fixity, Grammar, NoOperators, OperatorTable, Reader, Span, Tree,
};

pub use self::form::{Form, FormKind};
pub use self::fragment::{Word, expression_at, word_at};
use self::lexemes::Case;
use self::lexer::RlispLexer;
pub use self::syntax::{Reads, Syntax, is_core_statement};
use self::view::View;
use crate::{Language, named_kinds};

/// The operator of a statement that takes a list: `on a, b` is `(*rlis* on a b)`.
pub const LISTING: &str = "*rlis*";
/// The operator of a statement that has a parser of its own. The parser's result is the host's.
pub const CUSTOM: &str = "*custom*";

named_kinds! {
    enum Kind {
        Error, Finish, Statement, Moded, Nothing, Where, Infix, Row, Prefix, Name, Number, Text,
        Brackets, List, Mentioned, Applied, Group, Block, Declaration, Local, Label, Go, Return, If,
        While, Repeat, For, ForEach, Action, ForAll, Condition, Rules, Lambda, Function, Procedure,
        ProcedureType, Heading, Operator, Listing, Word, Custom, Quoted, Backquoted, DataAtom,
        DataList, Tail, DataVector, DataQuoted, DataBackquoted, Fragment,
    }
}

static RLISP: LazyLock<Language<Kind>> = LazyLock::new(|| {
    let lexer = RlispLexer::new(Guesser::default(), Rc::default(), Dialect::Rlisp);
    Language::load(include_str!("rlisp.grammar"), lexer, Kind::NAMED)
});

pub fn grammar() -> &'static Grammar {
    &RLISP.grammar
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Rlisp,
    StandardLisp,
    /// One datum in RLISP's tokens, as after a quote.
    Quoted,
}

/// Runs the code that takes part in reading a file.
pub trait Host {
    /// Evaluates the Lisp form of an `#if` or `#eval`.
    fn holds(&mut self, condition: &Form) -> bool;

    /// How a word reads what follows it, if running code has made it a statement.
    fn statement(&mut self, _word: &str) -> Option<Reads> {
        None
    }

    /// Whether a word ends the expressions that a statement's parser asks for.
    fn is_delimiter(&mut self, _word: &str) -> bool {
        false
    }

    /// Runs the parser of the statement whose word is at `offset`, and says where the statement
    /// ends. Without an answer, it is taken to end at the next terminator outside brackets.
    fn parse_statement(&mut self, _offset: usize) -> Option<usize> {
        None
    }
}

/// Answers without running code, as a Portable Standard Lisp would that has seen only the
/// program's procedures and its assignments of constants.
#[derive(Default)]
struct Guesser {
    procedures: HashSet<String>,
    true_variables: HashSet<String>,
}

impl Guesser {
    fn note(&mut self, statement: &Form) {
        match statement.as_call() {
            Some(("symbolic", [inner])) => self.note(inner),
            Some(("procedure", [name, ..])) => {
                self.procedures.extend(name.as_name().map(str::to_owned))
            }
            Some(("setq", [name, value])) => {
                let name = name.as_name().unwrap_or_default().to_owned();
                let _ = if self.holds(value) {
                    self.true_variables.insert(name)
                } else {
                    self.true_variables.remove(&name)
                };
            }
            _ => {}
        }
    }
}

impl Host for Guesser {
    fn holds(&mut self, condition: &Form) -> bool {
        let quoted_name = |form: &Form| {
            form.as_quoted()
                .and_then(Form::as_name)
                .unwrap_or_default()
                .to_owned()
        };
        match condition.as_call() {
            Some(("not" | "null", [operand])) => !self.holds(operand),
            Some(("and", operands)) => operands.iter().all(|operand| self.holds(operand)),
            Some(("or", operands)) => operands.iter().any(|operand| self.holds(operand)),
            Some(("memq" | "member", [feature, _])) => quoted_name(feature) == "psl",
            Some(("getd", [name])) => self.procedures.contains(&quoted_name(name)),
            _ => condition.as_name().is_some_and(|name| {
                ["t", "*psl"].contains(&name) || self.true_variables.contains(name)
            }),
        }
    }
}

pub struct Statement {
    pub span: Span,
    pub form: Result<Form, Diagnostic>,
    /// Whether it ends in `;`, after which REDUCE prints the value.
    pub is_echoed: bool,
}

/// Text that is no part of any statement.
pub struct Remark {
    pub span: Span,
    /// Directives with the code that they leave out, and all that follows `end;`, are not comments.
    pub is_comment: bool,
}

pub struct Statements<'text, H> {
    text: &'text str,
    reader: Reader<'static, RlispLexer<H>>,
    syntax: Table,
}

struct Table(Rc<RefCell<Syntax>>);

impl OperatorTable for Table {
    fn binding(&self, fixity: Fixity, name: &str) -> Option<Binding> {
        self.0.borrow().binding(fixity, name)
    }
}

impl<'text, H: Host> Statements<'text, H> {
    /// The files of one program share their `syntax`.
    pub fn new(text: &'text str, dialect: Dialect, syntax: Rc<RefCell<Syntax>>, host: H) -> Self {
        let reader = Reader::new(grammar(), RlispLexer::new(host, syntax.clone(), dialect));
        Statements {
            text,
            reader,
            syntax: Table(syntax),
        }
    }

    pub fn host(&mut self) -> &mut H {
        &mut self.reader.lexer_mut().host
    }

    /// The next statement, whose changes to the syntax have then been made.
    pub fn read(&mut self) -> Option<Statement> {
        let node = self.reader.read_form(self.text, &self.syntax)?;
        let (span, kind) = (node.span(), RLISP.kind(node));
        let form = match node.diagnostic() {
            Some(fault) => Err(fault.clone()),
            None => View {
                text: self.text,
                syntax: &self.syntax.0.borrow(),
            }
            .form(node),
        };
        if let Ok(form) = &form {
            self.syntax.0.borrow_mut().obey(form);
        }
        let lexer = self.reader.lexer_mut();
        lexer.is_finished |= kind == Kind::Finish;
        if form.is_err() {
            lexer.start_statement();
        }
        Some(Statement {
            span,
            form,
            is_echoed: kind == Kind::Statement && self.text[span.range()].ends_with(';'),
        })
    }

    /// The tree of the whole text. Every statement must have been read.
    pub fn into_tree(self) -> Tree {
        self.reader.into_tree()
    }
}

pub fn remarks(tree: &Tree) -> impl Iterator<Item = Remark> {
    tree.tokens().iter().filter_map(|token| {
        let is_comment = token.kind == lexer::Kind::Comment.token();
        (is_comment || token.kind == lexer::Kind::Skipped.token()).then_some(Remark {
            span: token.span,
            is_comment,
        })
    })
}

/// Reads a whole file without running any of it. The diagnostics include those of the tree.
pub fn parse(text: &str, dialect: Dialect, syntax: Rc<RefCell<Syntax>>) -> (Tree, Vec<Diagnostic>) {
    let mut statements = Statements::new(text, dialect, syntax, Guesser::default());
    let mut faults = Vec::new();
    while let Some(statement) = statements.read() {
        statement.form.map_or_else(
            |fault| faults.push(fault),
            |form| statements.host().note(&form),
        );
    }
    (statements.into_tree(), faults)
}

/// The datum that a text starts with, and the text after it.
pub fn read_datum(text: &str) -> Option<(Form, &str)> {
    datum_in(Case::Folded, text)
}

fn datum_in(case: Case, text: &str) -> Option<(Form, &str)> {
    thread_local! {
        static UNCHANGED: Rc<RefCell<Syntax>> = Rc::default();
    }
    let syntax = UNCHANGED.with(Rc::clone);
    syntax.borrow_mut().case = case;
    let mut reader = Reader::new(
        grammar(),
        RlispLexer::new(Guesser::default(), syntax.clone(), Dialect::Quoted),
    );
    let node = reader
        .read_form(text, &NoOperators)
        .filter(|node| node.diagnostic().is_none())?;
    let form = View {
        text,
        syntax: &syntax.borrow(),
    }
    .form(node)
    .ok()?;
    Some((form, &text[node.span().end as usize..]))
}
