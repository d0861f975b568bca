//! Common Lisp: a typed view of the lossless tree. Nothing is interned or evaluated here.

mod lexer;

use std::sync::LazyLock;

use transcas_reader::{Diagnostic, Grammar, NoOperators, Node, Reader, Span, Tree};

use crate::{Language, named_kinds};
use lexer::{Lexeme, LispLexer};

static LISP: LazyLock<Language<Kind>> =
    LazyLock::new(|| Language::load(include_str!("lisp.grammar"), LispLexer, Kind::NAMED));

named_kinds! {
    /// What a form is. A kind written with `x` has that form as its one child.
    pub enum Kind {
        /// A top-level form that could not be read. It has a diagnostic and no children.
        Error,
        /// A number or a symbol, with its package prefix and escapes.
        Atom,
        String,
        /// `#\a`
        Character,
        /// `(a b)`. One child may be a [`Kind::Dot`].
        List,
        Dot,
        /// `#(a b)` or `#3(a)`
        Vector,
        /// `'x`
        Quote,
        /// `` `x ``
        Backquote,
        /// `,x`
        Unquote,
        /// `,@x`
        Splice,
        /// `,.x`
        DestructiveSplice,
        /// `#+feature form`, with both as children.
        ///
        /// A conditional counts as one form, though it may yield nothing. So in `'#+a b c` and in
        /// `#+a #+a b c`, the `c` is a sibling of the outer form, which may have to take it.
        IfFeature,
        /// `#-feature form`, with both as children.
        UnlessFeature,
        /// `#'x`
        Function,
        /// `#.x`
        ReadEval,
        /// `#cx`
        Complex,
        /// `#px`
        Pathname,
        /// `#2ax`
        Array,
        /// `#sx`
        Structure,
        /// `#1=x`
        Label,
        /// `#1#`
        Reference,
        /// `#:name`
        Uninterned,
        /// `#b101`, `#o17`, `#xff` or `#36rZZ`
        Radix,
        /// `#*101`
        BitVector,
        /// `#$text$` with no child, or any other dispatch with the next form as its child.
        UnknownDispatch,
    }
}

/// Reads a whole text. Faulty forms become [`Kind::Error`] nodes.
pub fn parse(text: &str) -> Syntax<'_> {
    let mut reader = Reader::new(grammar(), LispLexer);
    reader.expect_all_of(text);
    while reader.read_form(text, &NoOperators).is_some() {}
    Syntax {
        text,
        tree: reader.into_tree(),
    }
}

/// Whether [`parse`] would find no fault. It keeps no tree, and so is quicker.
pub fn is_well_formed(text: &str) -> bool {
    let mut reader = Reader::new(grammar(), LispLexer);
    while let Some(form) = reader.read_form(text, &NoOperators) {
        if form.diagnostic().is_some() {
            return false;
        }
        reader.forget();
    }
    true
}

/// Reads only the first form, and gives the number of bytes up to its end.
///
/// If the text holds just blanks and comments, there is no form and all of it is used.
pub fn parse_first(text: &str) -> (Syntax<'_>, usize) {
    let mut reader = Reader::new(grammar(), LispLexer);
    let form = reader.read_form(text, &NoOperators);
    let used = form.map_or(text.len(), |form| form.span().end as usize);
    (
        Syntax {
            text,
            tree: reader.into_tree(),
        },
        used,
    )
}

pub fn grammar() -> &'static Grammar {
    &LISP.grammar
}

/// A text with its tree.
pub struct Syntax<'text> {
    text: &'text str,
    tree: Tree,
}

impl Syntax<'_> {
    pub fn forms(&self) -> impl ExactSizeIterator<Item = Form<'_>> {
        self.forms_from(0)
    }

    /// The forms from an index on, with no time spent on those before it.
    pub fn forms_from(&self, first: usize) -> impl ExactSizeIterator<Item = Form<'_>> {
        self.tree.forms_from(first).map(|node| Form {
            text: self.text,
            node,
        })
    }

    /// All comments in order, those inside forms too.
    pub fn comments(&self) -> impl Iterator<Item = Comment<'_>> {
        self.tree.tokens().iter().filter_map(|token| {
            let kind = match token.kind {
                kind if kind == Lexeme::LineComment.kind() => CommentKind::Line,
                kind if kind == Lexeme::BlockComment.kind() => CommentKind::Block,
                _ => return None,
            };
            Some(Comment {
                kind,
                span: token.span,
                text: &self.text[token.span.range()],
            })
        })
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.tree.diagnostics()
    }

    pub fn into_tree(self) -> Tree {
        self.tree
    }
}

#[derive(Clone, Copy)]
pub struct Form<'syntax> {
    text: &'syntax str,
    node: Node<'syntax>,
}

impl<'syntax> Form<'syntax> {
    #[inline]
    pub fn kind(self) -> Kind {
        LISP.kind(self.node)
    }

    pub fn span(self) -> Span {
        self.node.span()
    }

    /// The source text of the whole form.
    pub fn text(self) -> &'syntax str {
        &self.text[self.span().range()]
    }

    /// The text of the first token, such as `#2A`, `#1=`, or the `#3` of a vector.
    pub fn head(self) -> &'syntax str {
        &self.text[self.node.head().range()]
    }

    pub fn children(
        self,
    ) -> impl ExactSizeIterator<Item = Form<'syntax>> + DoubleEndedIterator + Clone {
        self.node.children().map(move |node| Form {
            text: self.text,
            node,
        })
    }

    /// What is wrong, if this is a [`Kind::Error`].
    pub fn diagnostic(self) -> Option<&'syntax Diagnostic> {
        self.node.diagnostic()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment<'syntax> {
    pub kind: CommentKind,
    pub span: Span,
    /// With its markers, and without the line feed after it.
    pub text: &'syntax str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommentKind {
    Line,
    Block,
}
