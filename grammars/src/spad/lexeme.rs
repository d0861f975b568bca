//! The kinds of token, and the lexer that hands prepared tokens to the engine.

use transcas_reader::{Lexer, Span, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// Also an escaped line end, and a semicolon that Aldor disregards.
    Blank,
    Newline,
    Comment,
    Documentation,
    LeadingDocumentation,
    /// A command or directive with no term, and any lines that it leaves out.
    Skipped,
    PileDirective,
    EndPileDirective,
    Name,
    Integer,
    Float,
    Text,
    /// An operator that can also stand for its function.
    Operator,
    /// Any other reserved word or sign.
    Keyword,
    /// The `$` between a name and its domain.
    Dollar,
    /// A command or directive that is a statement.
    Command,
    /// An unpaired bracket or directive, an unclosed string, or a character of no token.
    Faulty,
    /// Empty, between a name and a bracket that touches it.
    Touch,
    BlockStart,
    BlockEnd,
    LineEnd,
}

const CLASSES: [(Class, &str); 21] = [
    (Class::Blank, "BLANK"),
    (Class::Newline, "NEWLINE"),
    (Class::Comment, "COMMENT"),
    (Class::Documentation, "DOCUMENTATION"),
    (Class::LeadingDocumentation, "LEADING_DOCUMENTATION"),
    (Class::Skipped, "SKIPPED"),
    (Class::PileDirective, "PILE"),
    (Class::EndPileDirective, "END_PILE"),
    (Class::Name, "NAME"),
    (Class::Integer, "INTEGER"),
    (Class::Float, "FLOAT"),
    (Class::Text, "TEXT"),
    (Class::Operator, "OPERATOR"),
    (Class::Keyword, "KEYWORD"),
    (Class::Dollar, "DOLLAR"),
    (Class::Command, "COMMAND"),
    (Class::Faulty, "FAULTY"),
    (Class::Touch, "TOUCH"),
    (Class::BlockStart, "START_OF_A_PILE"),
    (Class::BlockEnd, "END_OF_THE_PILE"),
    (Class::LineEnd, "END_OF_THE_STATEMENT"),
];

impl Class {
    pub(super) fn of(kind: TokenKind) -> Class {
        CLASSES[usize::from(kind.0)].0
    }

    pub(super) fn kind(self) -> TokenKind {
        TokenKind(self as u16)
    }

    pub(super) fn names() -> Vec<&'static str> {
        CLASSES.iter().map(|&(_, name)| name).collect()
    }

    pub(super) fn is_trivia(self) -> bool {
        (self as u16) < Class::Name as u16
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'text> {
    pub(super) class: Class,
    pub(super) start: u32,
    pub(super) text: &'text str,
}

impl Lexeme<'_> {
    pub(super) fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len() as u32)
    }

    /// Whether this is one of the given reserved words or signs.
    pub(super) fn is(self, spellings: &[&str]) -> bool {
        matches!(self.class, Class::Keyword | Class::Operator | Class::Dollar)
            && spellings.contains(&self.text)
    }

    pub(super) fn opens(self) -> bool {
        self.is(&["(", "[", "{"])
    }

    pub(super) fn closes(self) -> bool {
        self.is(&[")", "]", "}"])
    }
}

/// Whether a line starts a pile depends on the lines after it, so all tokens are cut beforehand.
pub(super) struct Prepared<'text>(pub(super) std::vec::IntoIter<Lexeme<'text>>);

impl Lexer for Prepared<'_> {
    fn kind_names(&self) -> Vec<&str> {
        Class::names()
    }

    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        match self.0.as_slice().first() {
            Some(&next) if next.start as usize == offset => {
                self.0.next();
                (next.class.kind(), next.text.len())
            }
            // Recovery is looking inside a token.
            _ => (
                Class::Faulty.kind(),
                text.ceil_char_boundary(offset + 1) - offset,
            ),
        }
    }

    fn token_at_end(&mut self) -> Option<TokenKind> {
        self.0.next().map(|next| next.class.kind())
    }
}
