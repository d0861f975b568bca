//! Faults as data, and their rendering with the source line.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// What is wrong, where, and what to try.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            span,
            message: message.into(),
            hint: None,
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(span, message)
        }
    }

    pub fn with_hint(self, text: impl Into<String>) -> Diagnostic {
        Diagnostic {
            hint: Some(text.into()),
            ..self
        }
    }

    /// The message, `file:line:column`, the span's first line and the hint. Ends in a line feed.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let (source, span) = source.origin(self.span);
        let text = source.text();
        if !text.is_empty() {
            let start = text.floor_char_boundary(span.start as usize);
            let (number, line) = source.line_at(start);
            let end = text
                .floor_char_boundary(span.end as usize)
                .clamp(start, line.end);
            let marked = AnnotationKind::Primary.span(start - line.start..end - line.start);
            let snippet = Snippet::source(&text[line])
                .line_start(number)
                .path(source.name());
            group = group.element(snippet.annotation(marked));
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group]) + "\n"
    }
}
