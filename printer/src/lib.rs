//! Lays out script code with its comments.
//!
//! A tree first becomes a shape, which settles syntax and brackets; the layout then only chooses
//! where lines break. Every comment is printed exactly once.
//!
//! ```
//! use transcas_grammars::script::Operators;
//! use transcas_printer::{Node, NodeKind, print_statement};
//!
//! let node = |kind| Node { kind, leading: vec![], trailing: vec![], blank_before: false };
//! let name = |text: &str| node(NodeKind::Name(text.into()));
//! let call = |head: &str, operands| node(NodeKind::Call(head.into(), operands));
//! let product = call("*", vec![call("+", vec![name("a"), name("b")]), name("c")]);
//! assert_eq!(print_statement(&product, &Operators::standard()), "(a + b) * c;\n");
//! ```

mod layout;
mod page;
mod shape;
mod syntax;

use transcas_grammars::script::Operators;

use page::Page;

/// An expression with its comments. Operators, `Nth`, `List` and `Prog` are calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub kind: NodeKind,
    /// Printed above the line where the node starts.
    pub leading: Vec<Comment>,
    /// Printed after the line where the node ends.
    pub trailing: Vec<Comment>,
    /// Sets a statement off by an empty line, unless it is the first of a block.
    pub blank_before: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// A name that cannot be written as one token is printed as `Atom("...")`.
    Name(String),
    Number(String),
    /// The contents of a string, without quotes and escapes.
    Text(String),
    Call(String, Vec<Node>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment {
    pub kind: CommentKind,
    /// Without markers. It may hold line breaks. The printer puts one blank before each line.
    pub text: String,
    pub blank_after: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommentKind {
    /// `//`
    Plain,
    /// `///`
    Documentation,
}

impl Node {
    pub fn new(kind: NodeKind) -> Node {
        Node {
            kind,
            leading: Vec::new(),
            trailing: Vec::new(),
            blank_before: false,
        }
    }
}

/// A top-level statement with its `;`, its comments and a last line feed.
///
/// The text starts with an empty line if the node has `blank_before`.
pub fn print_statement(node: &Node, operators: &Operators) -> String {
    let mut page = Page::default();
    if node.blank_before {
        page.empty_line();
    }
    layout::top_level(&mut page, syntax::statement(node, operators));
    page.finish()
}

/// Comments that belong to no statement, each line ending in a line feed.
pub fn print_comments(comments: &[Comment]) -> String {
    let mut page = Page::default();
    page.comments_above(comments);
    page.finish()
}

/// Runs one level of a recursion over a tree, on a new piece of stack if need be.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 1024 * 1024, level)
}
