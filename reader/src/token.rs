//! Tokens, and what a language's lexer must provide.

use crate::Span;

/// An index into [`Lexer::kind_names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenKind(pub u16);

/// A piece of the text. Blanks and comments are tokens too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// Cuts text into tokens, on demand.
///
/// The reader asks for tokens in order, but goes back after splitting an operator run and when it
/// recovers from an unclosed string.
pub trait Lexer {
    /// The names by which a grammar refers to the kinds of token.
    fn kind_names(&self) -> Vec<&str>;

    /// The kind and length in bytes of the token at `offset`, which is before the end of `text`.
    ///
    /// Every character must belong to some token. A lexer that marks layout may give a finite
    /// number of empty tokens at one offset.
    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize);

    /// The next empty token at the very end of the text, where layout may have blocks to close.
    fn token_at_end(&mut self) -> Option<TokenKind> {
        None
    }
}
