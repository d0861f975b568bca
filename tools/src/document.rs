//! A file as a tree whose leaves are its tokens. A node with one part is that part.

use transcas_reader::{Diagnostic, Grammar, Span, Tree};

pub struct Document {
    pub(crate) text: String,
    pub(crate) root: Node,
    pub(crate) comments: Vec<Span>,
    pub(crate) faults: Vec<Diagnostic>,
}

pub(crate) struct Node {
    pub(crate) span: Span,
    pub(crate) parts: Vec<Node>,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A token that the grammar only uses as a mark: a bracket, an operator, a keyword.
    Mark,
    Phrase,
    /// Text that could not be parsed.
    Faulty,
}

impl Node {
    pub(crate) fn leaf(span: Span, role: Role) -> Node {
        Node {
            span,
            parts: Vec::new(),
            role,
        }
    }

    pub(crate) fn of(mut parts: Vec<Node>, role: Role) -> Option<Node> {
        let span = Span::new(parts.first()?.span.start, parts.last()?.span.end);
        if parts.len() == 1 && role != Role::Faulty {
            return parts.pop().map(|only| Node {
                role: if only.role == Role::Mark {
                    role
                } else {
                    only.role
                },
                ..only
            });
        }
        Some(Node { span, parts, role })
    }

    /// Visits this node and all inside it, outer ones first.
    pub(crate) fn visit<'n>(&'n self, visitor: &mut dyn FnMut(&'n Node)) {
        visitor(self);
        self.parts.iter().for_each(|part| part.visit(visitor));
    }

    pub(crate) fn leaves(&self) -> Vec<&Node> {
        let mut leaves = Vec::new();
        self.visit(&mut |node| leaves.extend(node.parts.is_empty().then_some(node)));
        leaves
    }

    /// The node that covers exactly the span.
    pub(crate) fn at(&self, span: Span) -> Option<&Node> {
        let inner = self.parts.get(
            self.parts
                .partition_point(|part| part.span.end <= span.start),
        );
        inner
            .filter(|part| part.span.start <= span.start && span.end <= part.span.end)
            .and_then(|part| part.at(span))
            .or((self.span == span).then_some(self))
    }
}

impl Document {
    pub fn faults(&self) -> &[Diagnostic] {
        &self.faults
    }

    pub(crate) fn text_of(&self, node: &Node) -> &str {
        &self.text[node.span.range()]
    }

    /// The text of a token; a compound node has none.
    pub(crate) fn token(&self, node: &Node) -> &str {
        if node.parts.is_empty() {
            self.text_of(node)
        } else {
            ""
        }
    }

    pub(crate) fn new(
        text: &str,
        forms: Vec<Node>,
        comments: Vec<Span>,
        faults: Vec<Diagnostic>,
    ) -> Document {
        let root = Node {
            span: span_of(0..text.len()),
            parts: forms,
            role: Role::Mark,
        };
        Document {
            text: text.to_owned(),
            root,
            comments,
            faults,
        }
    }

    pub(crate) fn from_tree(
        text: &str,
        tree: &Tree,
        faults: Vec<Diagnostic>,
        grammar: &Grammar,
    ) -> Document {
        let written = tree
            .tokens()
            .iter()
            .filter(|token| !text[token.span.range()].trim().is_empty());
        let (comments, tokens): (Vec<_>, Vec<_>) =
            written.partition(|token| grammar.is_trivia(token.kind));
        let mut builder = Builder {
            grammar,
            tokens: tokens
                .into_iter()
                .map(|token: &transcas_reader::Token| token.span)
                .collect(),
            next: 0,
        };
        let forms = builder.parts(tree.forms(), u32::MAX);
        Document::new(
            text,
            forms,
            comments.iter().map(|token| token.span).collect(),
            faults,
        )
    }
}

pub(crate) fn span_of(range: std::ops::Range<usize>) -> Span {
    let offset = |at: usize| u32::try_from(at).unwrap_or(u32::MAX);
    Span::new(offset(range.start), offset(range.end))
}

struct Builder<'g> {
    grammar: &'g Grammar,
    tokens: Vec<Span>,
    next: usize,
}

impl Builder<'_> {
    fn parts<'t>(
        &mut self,
        children: impl Iterator<Item = transcas_reader::Node<'t>>,
        end: u32,
    ) -> Vec<Node> {
        let mut parts = Vec::new();
        for child in children {
            self.take_marks(child.span().start, &mut parts);
            let mut inner = self.parts(child.children(), child.span().end);
            // RLISP's `f g x` is read as a row, and means `f(g(x))`.
            while self.grammar.node_name(child.kind()) == "Row" && inner.len() > 2 {
                let last = inner.split_off(inner.len() - 2);
                inner.extend(Node::of(last, Role::Phrase));
            }
            parts.extend(Node::of(
                inner,
                if child.diagnostic().is_some() {
                    Role::Faulty
                } else {
                    Role::Phrase
                },
            ));
        }
        self.take_marks(end, &mut parts);
        parts
    }

    fn take_marks(&mut self, end: u32, parts: &mut Vec<Node>) {
        while let Some(&token) = self.tokens.get(self.next).filter(|token| token.end <= end) {
            parts.push(Node::leaf(token, Role::Mark));
            self.next += 1;
        }
    }
}
