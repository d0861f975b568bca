//! The tokens of Common Lisp under the standard readtable.

use logos::Logos;
use transcas_reader::{Lexer, TokenKind};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(subpattern escaped = r"\\(?s:.)|\|([^|\\]|\\(?s:.))*\|")]
#[logos(subpattern rest = r#"([^ \t\n\r\x0c()'`,;"|\\]|(?&escaped))*"#)]
pub(super) enum Lexeme {
    #[regex(r"[ \t\n\r\x0c]+")]
    Blank,
    #[token(";", line_comment)]
    LineComment,
    #[regex(r"#[0-9]*\|", block_comment)]
    BlockComment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r#"([^ \t\n\r\x0c()'`,;"|\\#]|(?&escaped))(?&rest)"#, priority = 1)]
    Atom,
    #[token(".")]
    Dot,
    #[regex(r#""([^"\\]|\\(?s:.))*""#)]
    String,
    #[regex(r"#[0-9]*\\(?s:.)(?&rest)")]
    Character,
    #[token("'")]
    Quote,
    #[token("`")]
    Backquote,
    #[token(",")]
    Comma,
    #[token(",@")]
    CommaAt,
    #[token(",.")]
    CommaDot,
    #[regex(r"#[0-9]*'")]
    Function,
    #[regex(r"#[0-9]*\.")]
    ReadEval,
    #[regex(r"#[0-9]*\+")]
    IfFeature,
    #[regex(r"#[0-9]*-")]
    UnlessFeature,
    #[regex(r"#[0-9]*[cC]")]
    Complex,
    #[regex(r"#[0-9]*[pP]")]
    Pathname,
    #[regex(r"#[0-9]*[aA]")]
    Array,
    #[regex(r"#[0-9]*[sS]")]
    Structure,
    #[regex(r"#[0-9]*=")]
    Label,
    #[regex(r"#[0-9]*#")]
    Reference,
    #[regex(r"#[0-9]*:(?&rest)")]
    Uninterned,
    #[regex(r"#[0-9]*[bBoOxXrR](?&rest)")]
    Radix,
    #[regex(r"#[0-9]*\*(?&rest)")]
    BitVector,
    /// The `#` or `#3` before a `(`.
    Vector,
    /// `#$x + 1$`, whose inside is in another language.
    DelimitedDispatch,
    /// A `#` with a character that the standard leaves to programs.
    Dispatch,
    /// A `#` that the standard forbids, such as `#<`, or a backslash at the end of the text.
    Invalid,
    OpenString,
    OpenBars,
    OpenComment,
}

const NAMES: &str = "BLANK LINE_COMMENT BLOCK_COMMENT OPEN CLOSE ATOM DOT STRING CHARACTER QUOTE \
    BACKQUOTE COMMA COMMA_AT COMMA_DOT FUNCTION READ_EVAL IF_FEATURE UNLESS_FEATURE COMPLEX \
    PATHNAME ARRAY STRUCTURE LABEL REFERENCE UNINTERNED RADIX BIT_VECTOR VECTOR \
    DELIMITED_DISPATCH DISPATCH INVALID OPEN_STRING OPEN_BARS OPEN_COMMENT";

impl Lexeme {
    pub(super) fn kind(self) -> TokenKind {
        TokenKind(self as u16)
    }
}

pub(super) struct LispLexer;

impl Lexer for LispLexer {
    fn kind_names(&self) -> Vec<&str> {
        NAMES.split(' ').collect()
    }

    #[inline]
    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        let rest = &text[offset..];
        // Half of all tokens are these, for which starting the automaton would be most of the work.
        match rest.as_bytes() {
            [b'(', ..] => return (Lexeme::Open.kind(), 1),
            [b')', ..] => return (Lexeme::Close.kind(), 1),
            [b' ', b'!'..=b'~', ..] => return (Lexeme::Blank.kind(), 1),
            _ => {}
        }
        let mut lexer = Lexeme::lexer(rest);
        let (lexeme, length) = match lexer.next() {
            Some(Ok(lexeme)) => (lexeme, lexer.span().end),
            _ if offset == 0 && rest.starts_with("#!/") => {
                (Lexeme::LineComment, rest.find('\n').unwrap_or(rest.len()))
            }
            _ => irregular(rest),
        };
        (lexeme.kind(), length)
    }
}

/// The token that starts a text which no pattern matches.
fn irregular(text: &str) -> (Lexeme, usize) {
    let Some(argument) = text.strip_prefix('#') else {
        return match text.as_bytes().first() {
            Some(b'"') => (Lexeme::OpenString, text.len()),
            Some(b'|') => (Lexeme::OpenBars, text.len()),
            _ => (Lexeme::Invalid, text.ceil_char_boundary(1)),
        };
    };
    let after = argument.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let prefix = text.len() - after.len();
    match after.chars().next() {
        Some('(') => (Lexeme::Vector, prefix),
        Some('|') => (Lexeme::OpenComment, text.len()),
        Some('"') => (Lexeme::Dispatch, prefix),
        None | Some(')' | ' ' | '\t' | '\n' | '\r' | '\x0c') => (Lexeme::Invalid, prefix),
        Some('<' | '\\') => (Lexeme::Invalid, prefix + 1),
        Some('$') => match delimited_length(&after[1..]) {
            Some(length) => (Lexeme::DelimitedDispatch, prefix + 1 + length),
            None => (Lexeme::Dispatch, prefix + 1),
        },
        Some(other) => (Lexeme::Dispatch, prefix + other.len_utf8()),
    }
}

/// The length up to a closing `$`, unless a bracket that opened earlier closes first.
fn delimited_length(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'$' if depth == 0 && !text[..at].ends_with('#') => return Some(at + 1),
            b'$' => return None,
            b'(' => depth += 1,
            b')' => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    None
}

fn line_comment(lexer: &mut logos::Lexer<Lexeme>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut logos::Lexer<Lexeme>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut at, mut depth) = (0, 1usize);
    while depth > 0 {
        match rest.get(at..at + 2) {
            Some(b"|#") => (at, depth) = (at + 2, depth - 1),
            Some(b"#|") => (at, depth) = (at + 2, depth + 1),
            Some(_) => at += 1,
            None => return false,
        }
    }
    lexer.bump(at);
    true
}
