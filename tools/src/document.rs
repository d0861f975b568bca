//! A file as a tree whose leaves are its tokens. A node with one part is that part.

use transcas_reader::{Diagnostic, Grammar, Limit, Span, Tree};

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
    fn leaf(span: Span, role: Role) -> Node {
        Node {
            span,
            parts: Vec::new(),
            role,
        }
    }

    fn of(mut parts: Vec<Node>, role: Role) -> Option<Node> {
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

    fn new(text: &str, forms: Vec<Node>, comments: Vec<Span>, faults: Vec<Diagnostic>) -> Document {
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

    pub(crate) fn from_tree_sitter(text: &str, language: &tree_sitter::Language) -> Document {
        let mut parser = tree_sitter::Parser::new();
        let tree = parser
            .set_language(language)
            .ok()
            .and_then(|()| parser.parse(text, None));
        let (mut comments, mut faults) = (Vec::new(), Vec::new());
        let root = tree.as_ref().map(tree_sitter::Tree::root_node);
        let forms = root
            .map(|root| foreign_parts(root, 0, &mut comments, &mut faults))
            .unwrap_or_default();
        Document::new(text, forms, comments, faults)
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

fn foreign_parts(
    node: tree_sitter::Node,
    depth: usize,
    comments: &mut Vec<Span>,
    faults: &mut Vec<Diagnostic>,
) -> Vec<Node> {
    let mut parts = Vec::new();
    for child in node.children(&mut node.walk()) {
        let (span, role) = (
            span_of(child.byte_range()),
            if child.is_named() {
                Role::Phrase
            } else {
                Role::Mark
            },
        );
        if child.is_error() || child.is_missing() {
            faults.push(Diagnostic::error(span, "this cannot be parsed"));
        }
        match child.kind() {
            "comment" => comments.push(span),
            _ if span.start == span.end => {}
            kind if child.child_count() == 0
                || kind.ends_with("_literal") && !kind.starts_with("compound") =>
            {
                parts.push(Node::leaf(span, role))
            }
            _ if depth >= Limit::Nesting.count() => {
                let message = format!("this is nested too deeply for {}", Limit::Nesting);
                faults.push(Diagnostic::error(span, message));
                parts.push(Node::leaf(span, Role::Faulty));
            }
            _ => parts.extend(Node::of(
                foreign_parts(child, depth + 1, comments, faults),
                role,
            )),
        }
    }
    parts
}
