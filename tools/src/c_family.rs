//! Reads C and C++ with tree-sitter, into the tree that the tools use.

use std::ops::ControlFlow;

use transcas_reader::{Diagnostic, Limit, Span};

use crate::document::{Document, Node, Role, span_of};

pub(crate) fn read(text: &str, language: &tree_sitter::Language) -> Document {
    let mut builder = Builder::default();
    let forms = match parse(text, language) {
        Some(tree) => builder.forms(tree.root_node()),
        None => {
            let message = format!("parsing this file takes more memory than {}", Limit::Memory);
            builder
                .faults
                .push(Diagnostic::error(Span::default(), message));
            Vec::new()
        }
    };
    Document::new(text, forms, builder.comments, builder.faults)
}

/// The parser keeps every reading of ambiguous text, such as a long run of `a <` in C++, alive.
fn parse(text: &str, language: &tree_sitter::Language) -> Option<tree_sitter::Tree> {
    const REPORTS_PER_CHECK: usize = 256;
    let resident = || memory_stats::memory_stats().map_or(0, |used| used.physical_mem);
    let (at_start, mut reports) = (resident(), 0usize);
    let mut guard = |_: &tree_sitter::ParseState| {
        reports += 1;
        let is_over = reports.is_multiple_of(REPORTS_PER_CHECK)
            && resident().saturating_sub(at_start) > Limit::Memory.bytes();
        if is_over {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(language).ok()?;
    let options = tree_sitter::ParseOptions::new().progress_callback(&mut guard);
    let mut rest = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
    parser.parse_with_options(&mut rest, None, Some(options))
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
