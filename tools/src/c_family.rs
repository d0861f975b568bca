//! Reads C and C++ with tree-sitter, into the tree that the tools use.

use transcas_reader::{Diagnostic, Limit, Span};

use crate::document::{Document, Node, Role, span_of};

pub(crate) fn read(text: &str, language: &tree_sitter::Language) -> Document {
    let mut parser = tree_sitter::Parser::new();
    let tree = parser
        .set_language(language)
        .ok()
        .and_then(|()| parser.parse(text, None));
    let mut builder = Builder::default();
    let forms = tree.map_or_else(Vec::new, |tree| builder.forms(tree.root_node()));
    Document::new(text, forms, builder.comments, builder.faults)
}

#[derive(Default)]
struct Builder {
    comments: Vec<Span>,
    faults: Vec<Diagnostic>,
}

impl Builder {
    fn forms(&mut self, root: tree_sitter::Node) -> Vec<Node> {
        let forms = self.parts(root, 0);
        // When the parser cannot recover at all, the fault is the root itself.
        if root.is_error() && self.faults.is_empty() {
            let place = forms.last().map_or(Span::default(), |last| last.span);
            let message = "the file ends before this is complete";
            self.faults.push(Diagnostic::error(place, message));
        }
        forms
    }

    fn parts(&mut self, node: tree_sitter::Node, depth: usize) -> Vec<Node> {
        // Brackets that are never closed lie side by side in a faulty node.
        let (mut parts, mut unclosed) = (Vec::new(), 0usize);
        for child in node.children(&mut node.walk()) {
            let span = span_of(child.byte_range());
            let role = match child.is_named() {
                true => Role::Phrase,
                false => Role::Mark,
            };
            if child.is_error() || child.is_missing() {
                let fault = Diagnostic::error(span, "this cannot be parsed");
                self.faults.push(fault);
            }
            match child.kind() {
                "(" | "[" | "{" => unclosed += 1,
                "[[" => unclosed += 2,
                ")" | "]" | "}" => unclosed = unclosed.saturating_sub(1),
                "]]" => unclosed = unclosed.saturating_sub(2),
                _ => {}
            }
            match child.kind() {
                _ if unclosed > Limit::Nesting.count() => {
                    parts.push(self.refused(span_of(child.start_byte()..node.end_byte())));
                    break;
                }
                "comment" => self.comments.push(span),
                _ if span.start == span.end => {}
                kind if child.child_count() == 0
                    || kind.ends_with("_literal") && !kind.starts_with("compound") =>
                {
                    parts.push(Node::leaf(span, role))
                }
                _ if depth >= Limit::Nesting.count() => parts.push(self.refused(span)),
                _ => parts.extend(Node::of(self.parts(child, depth + 1), role)),
            }
        }
        parts
    }

    fn refused(&mut self, span: Span) -> Node {
        let message = format!("this is nested too deeply for {}", Limit::Nesting);
        self.faults.push(Diagnostic::error(span, message));
        Node::leaf(span, Role::Faulty)
    }
}
