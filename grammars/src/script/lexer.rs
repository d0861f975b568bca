//! The tokens of the script language.

use logos::Logos;
use transcas_reader::{Lexer, TokenKind};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexeme {
    #[regex(r"[ \t\n\r]+")]
    Blank,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,
    #[regex(r"[A-Za-z'][A-Za-z0-9']*")]
    Name,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+(\.[0-9]*)?)([eE][+-]?[0-9]*)?")]
    Number,
    #[regex(r#""([^"\\]|\\(?s:.))*""#)]
    String,
    #[regex(r"[~`!@#$^&*\-=+:<>?\\|][~`!@#$^&*\-=+:<>?/\\|]*")]
    #[regex(r"/([~`!@#$^&\-=+:<>?\\|][~`!@#$^&*\-=+:<>?/\\|]*)?")]
    #[regex(r"\.+|_+|%")]
    Operator,
    #[token("(")]
    Parenthesis,
    #[token("[")]
    Bracket,
    #[token("{")]
    Brace,
    #[regex(r"[)\]},;]")]
    Punctuation,
    OpenString,
    OpenComment,
}

impl Lexeme {
    const NAMES: [&str; 12] = [
        "BLANK",
        "COMMENT",
        "NAME",
        "NUMBER",
        "STRING",
        "OPERATOR",
        "PARENTHESIS",
        "BRACKET",
        "BRACE",
        "PUNCTUATION",
        "OPEN_STRING",
        "OPEN_COMMENT",
    ];

    pub(super) fn kind(self) -> TokenKind {
        TokenKind(self as u16)
    }

    /// The first token of a text that is not empty, and its length.
    pub(super) fn first(text: &str) -> (Lexeme, usize) {
        let mut lexer = Lexeme::lexer(text);
        match lexer.next() {
            Some(Ok(lexeme)) => (lexeme, lexer.span().end),
            _ if text.starts_with('"') => (Lexeme::OpenString, text.len()),
            _ if text.starts_with("/*") => (Lexeme::OpenComment, text.len()),
            // Yacas reads any other character as a blank.
            _ => (Lexeme::Blank, text.ceil_char_boundary(1)),
        }
    }
}

pub(super) struct ScriptLexer;

impl Lexer for ScriptLexer {
    fn kind_names(&self) -> Vec<&str> {
        Lexeme::NAMES.to_vec()
    }

    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        let (lexeme, length) = Lexeme::first(&text[offset..]);
        (lexeme.kind(), length)
    }
}

fn line_comment(lexer: &mut logos::Lexer<Lexeme>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut logos::Lexer<Lexeme>) -> bool {
    lexer
        .remainder()
        .find("*/")
        .map(|end| lexer.bump(end + 2))
        .is_some()
}
