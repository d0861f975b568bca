//! The untyped tree: nodes in an arena, each a range of tokens. It does not own the text.

use std::fmt::Write;
use std::ops::Range;

use crate::{Diagnostic, Grammar, Span, Token};

/// Which rule made a node. See [`Grammar::node_names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeKind(pub u16);

impl NodeKind {
    /// A top-level form, or a part under `@recover`, that could not be read.
    pub const ERROR: NodeKind = NodeKind(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

#[derive(Clone, Debug)]
pub(crate) struct NodeData {
    pub(crate) kind: NodeKind,
    pub(crate) tokens: Range<u32>,
    /// The first token that the node's own rule matched: for an infix node, the operator.
    pub(crate) head: u32,
    pub(crate) children: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub(crate) tokens: Vec<Token>,
    pub(crate) nodes: Vec<NodeData>,
    pub(crate) children: Vec<NodeId>,
    pub(crate) forms: Vec<NodeId>,
    /// Sorted, because nodes are numbered in the order of their making.
    pub(crate) errors: Vec<(NodeId, Diagnostic)>,
}

impl Tree {
    /// Every token read, blanks and comments included.
    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// The top-level forms, error nodes included.
    pub fn forms(&self) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator {
        self.forms_from(0)
    }

    /// The forms from an index on, with no time spent on those before it.
    pub fn forms_from(
        &self,
        first: usize,
    ) -> impl ExactSizeIterator<Item = Node<'_>> + DoubleEndedIterator {
        let later = self.forms.get(first..).unwrap_or_default();
        later.iter().map(|&id| self.node(id))
    }

    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { tree: self, id }
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.errors.iter().map(|(_, diagnostic)| diagnostic)
    }

    /// The error nodes, those inside forms included.
    pub fn errors(&self) -> impl Iterator<Item = Node<'_>> {
        self.errors.iter().map(|&(id, _)| self.node(id))
    }

    /// Joins the tokens, which gives the text back.
    pub fn echo(&self, text: &str) -> String {
        self.tokens
            .iter()
            .map(|token| &text[token.span.range()])
            .collect()
    }

    /// An outline with a line for each node: its kind, its span and, for a leaf, its text.
    pub fn outline(&self, grammar: &Grammar, text: &str) -> String {
        const DEEPEST_INDENT: usize = 200;
        let mut outline = String::new();
        let mut stack: Vec<_> = self.forms().rev().map(|form| (form, 0)).collect();
        while let Some((node, indent)) = stack.pop() {
            let (name, span) = (grammar.node_name(node.kind()), node.span());
            let _ = write!(outline, "{:indent$}{name} {}..{}", "", span.start, span.end);
            if node.children().len() == 0 {
                let _ = write!(outline, " {:?}", &text[span.range()]);
            } else if let Some(head) = node.own_head() {
                let _ = write!(outline, " {:?}", &text[head.range()]);
            }
            outline.push('\n');
            let deeper = DEEPEST_INDENT.min(indent + 2);
            stack.extend(node.children().rev().map(|child| (child, deeper)));
        }
        outline
    }
}

/// A node together with its tree.
#[derive(Clone, Copy)]
pub struct Node<'tree> {
    tree: &'tree Tree,
    id: NodeId,
}

impl<'tree> Node<'tree> {
    pub fn id(self) -> NodeId {
        self.id
    }

    pub fn kind(self) -> NodeKind {
        self.data().kind
    }

    /// From the first token to the last, without the blanks and comments round them.
    pub fn span(self) -> Span {
        let tokens = &self.data().tokens;
        let start = self.token_span(tokens.start).start;
        let end = if tokens.is_empty() {
            start
        } else {
            self.token_span(tokens.end - 1).end
        };
        Span { start, end }
    }

    /// The first token that the node's own rule matched: an opening bracket, an operator, a name.
    pub fn head(self) -> Span {
        self.token_span(self.data().head)
    }

    /// The head, unless it lies in a child.
    pub fn own_head(self) -> Option<Span> {
        let head = self.data().head;
        let in_child = self
            .children()
            .take(2)
            .any(|child| child.data().tokens.contains(&head));
        (!in_child).then(|| self.head())
    }

    pub fn children(
        self,
    ) -> impl ExactSizeIterator<Item = Node<'tree>> + DoubleEndedIterator + Clone + use<'tree> {
        let Range { start, end } = self.data().children;
        let tree = self.tree;
        tree.children[start as usize..end as usize]
            .iter()
            .map(move |&id| tree.node(id))
    }

    /// What is wrong, if this is an error node.
    pub fn diagnostic(self) -> Option<&'tree Diagnostic> {
        let index = self
            .tree
            .errors
            .binary_search_by_key(&self.id, |(id, _)| *id)
            .ok()?;
        Some(&self.tree.errors[index].1)
    }

    fn data(self) -> &'tree NodeData {
        &self.tree.nodes[self.id.0 as usize]
    }

    fn token_span(self, index: u32) -> Span {
        let tokens = &self.tree.tokens;
        let end = tokens.last().map_or(0, |last| last.span.end);
        tokens
            .get(index as usize)
            .map_or(Span::new(end, end), |token| token.span)
    }
}
