//! Reading from the middle of a text, for statement parsers that are written in RLISP.

use std::cell::RefCell;
use std::rc::Rc;

use transcas_reader::{Diagnostic, Reader, Span};

use super::lexemes::{self, Lexeme, skip_blanks, spelled_in};
use super::lexer::{Fragment, RlispLexer};
use super::view::{View, atom};
use super::{Dialect, Form, Host, Syntax, Table, datum_in, grammar};

/// A token, as `scan` gives it.
#[non_exhaustive]
pub struct Word {
    pub span: Span,
    /// What it stands for: `plus` for `+`, and `(quote a)` for `'a`.
    pub meaning: Form,
    /// What it is before that, which for a mark is its first character.
    pub written: Form,
}

/// The first token from `offset` on.
pub fn word_at(text: &str, offset: usize, syntax: &Syntax) -> Option<Word> {
    let mut rest = skip_blanks(text.get(offset..)?);
    while let Some(length) = lexemes::block_comment(rest) {
        rest = skip_blanks(&rest[length..]);
    }
    let (lexeme, length) = lexemes::first(rest);
    let (meaning, written, length) = match lexeme {
        _ if rest.is_empty() => return None,
        Lexeme::OpenString => return None,
        Lexeme::Number | Lexeme::String => {
            let literal = atom(&rest[..length], syntax.case);
            (literal.clone(), literal, length)
        }
        _ if rest.starts_with(['\'', '`']) => {
            let (quoted, after) = datum_in(syntax.case, rest)?;
            let quoted = quoted.without_places();
            (quoted.clone(), quoted, rest.len() - after.len())
        }
        _ => {
            let whole = syntax.word_length(rest, lexeme, length);
            let written = Form::name(&spelled_in(syntax.case, &rest[..length]));
            (syntax.meaning(&rest[..whole]), written, whole)
        }
    };
    let start = text.len() - rest.len();
    Some(Word {
        span: Span::new(
            u32::try_from(start).ok()?,
            u32::try_from(start + length).ok()?,
        ),
        meaning,
        written,
    })
}

/// The expression that starts at `offset`, and where it ends. With `is_procedure`, its first word
/// is taken for `procedure`.
pub fn expression_at(
    text: &str,
    offset: usize,
    is_procedure: bool,
    syntax: &Rc<RefCell<Syntax>>,
    host: impl Host,
) -> Result<(Form, usize), Diagnostic> {
    let mut lexer = RlispLexer::new(host, syntax.clone(), Dialect::Rlisp);
    lexer.fragment = Some(Fragment {
        start: offset,
        is_procedure,
    });
    // Recovery would lex on, and so run the parser of every later statement.
    let tree = Reader::new(grammar(), lexer).read_first(text, &Table(syntax.clone()))?;
    let missing = || Diagnostic::error(Span::default(), "an expression is missing");
    let node = tree.forms().next().ok_or_else(missing)?;
    let syntax = &syntax.borrow();
    Ok((View { text, syntax }.form(node)?, node.span().end as usize))
}
