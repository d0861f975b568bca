//! Reads source text into a lossless tree, knowing no language.
//!
//! Bytes are decoded into a [`Source`]. A language supplies a [`Lexer`] and a [`Grammar`]; a
//! [`Reader`] then builds a [`Tree`] one top-level form at a time. Reading always ends with a tree
//! whose tokens cover the whole text: a faulty form becomes an error node with a [`Diagnostic`].
//!
//! ```
//! use transcas_reader::{Diagnostic, Source, Span};
//!
//! let source = Source::decode("old.lisp", b"; caf\xe9\r\n(print 1").unwrap();
//! assert_eq!(source.text(), "; café\n(print 1");
//! let fault = Diagnostic::error(Span::new(8, 9), "this `(` is never closed");
//! assert!(fault.render(&source, false).contains("old.lisp:2:1"));
//! ```

mod decoding;
mod diagnostic;
mod engine;
mod grammar;
mod limits;
mod operators;
mod source;
mod token;
mod tree;

pub use diagnostic::{Diagnostic, Severity};
pub use engine::{NESTING_LIMIT, Reader};
pub use grammar::Grammar;
pub use limits::Limit;
pub use operators::{Binding, Fixity, NoOperators, OperatorTable};
pub use source::{Source, Span};
pub use token::{Lexer, Token, TokenKind};
pub use tree::{Node, NodeId, NodeKind, Tree};
