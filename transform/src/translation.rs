//! The translation of one file: its text, its holes, and running it.

use std::rc::Rc;

use transcas_grammars::script::Operators;
use transcas_printer::{Comment, CommentKind, Node, print_comments, print_statement};
use transcas_reader::{Diagnostic, Source, Span};
use transcas_script::{Engine, Origin, Outcome};

use crate::Finding;
use crate::comments::{self, File, Outline, SourceComment};
use crate::tree::Expr;

#[derive(Clone)]
pub struct Translation {
    pub(crate) source: Rc<Source>,
    pub(crate) start: Origin,
    pub(crate) runtime: Runtime,
    /// The statement that asks for the runtime.
    pub(crate) header: Expr,
    pub(crate) forms: Vec<Form>,
    pub(crate) comments: Vec<SourceComment>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) unechoed: Option<Diagnostic>,
    pub(crate) findings: Vec<Finding>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Runtime {
    /// Plain script, which has no first statement to ask for one.
    None,
    CommonLisp,
    StandardLisp,
    Spad(transcas_runtime::spad::Language),
}

/// One top-level form of the source.
#[derive(Clone)]
pub(crate) struct Form {
    pub(crate) span: Span,
    pub(crate) outline: Outline,
    pub(crate) statements: Vec<Expr>,
    pub(crate) holes: Vec<Hole>,
    /// How many forms it counts as: a constructor also counts each definition inside it.
    pub(crate) count: usize,
    pub(crate) untranslated_count: usize,
}

/// A part of the source that has no translation. Its stand-in raises an error when it is reached.
#[derive(Clone)]
#[non_exhaustive]
pub struct Hole {
    /// The place and the reason.
    pub diagnostic: Diagnostic,
}

impl Translation {
    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn form_count(&self) -> usize {
        self.forms.iter().map(|form| form.count).sum()
    }

    pub fn untranslated_form_count(&self) -> usize {
        self.forms.iter().map(|form| form.untranslated_count).sum()
    }

    pub fn holes(&self) -> impl Iterator<Item = &Hole> {
        self.forms.iter().flat_map(|form| &form.holes)
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The warning that the source has statements whose values its own system would print.
    pub fn unechoed_values(&self) -> Option<&Diagnostic> {
        self.unechoed.as_ref()
    }

    /// The script file.
    pub fn text(&self) -> String {
        let operators = Operators::standard();
        self.text_with(&mut |statement, _| print_statement(&statement, &operators))
    }

    /// The faults in this file, if the options asked for checks.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The script file in pieces, each with the place of the source form that it ends with.
    pub fn sections(&self) -> Vec<(Span, String)> {
        const MARK: char = '\0';
        let (operators, mut spans) = (Operators::standard(), Vec::new());
        let text = self.text_with(&mut |statement, span| {
            spans.push(span);
            print_statement(&statement, &operators)
                .replace(MARK, " ")
                .trim_end()
                .to_owned()
                + "\0\n"
        });
        spans.push(Span::new(u32::MAX, u32::MAX));
        let pieces = text
            .split("\0\n")
            .map(|piece| piece.trim_matches('\n').to_owned() + "\n");
        let mut sections: Vec<(Span, String)> = spans.into_iter().zip(pieces).collect();
        sections.dedup_by(|next, own| {
            own.1 += if next.0 == own.0 { &next.1 } else { "" };
            next.0 == own.0
        });
        sections
    }

    /// The script file, where `print` is given each statement and the place of its source form.
    pub(crate) fn text_with(&self, print: &mut dyn FnMut(Node, Span) -> String) -> String {
        let file = File {
            text: self.source.text(),
            start: self.start,
        };
        let mut page = Page {
            file,
            text: String::new(),
            print,
            form: Span::default(),
        };
        let header = if self.runtime == Runtime::None {
            &[]
        } else {
            std::slice::from_ref(&self.header)
        };
        page.statements(comments::attach(
            file,
            header,
            Span::default(),
            &Outline::default(),
            &[],
        ));
        page.empty_line();
        let mut rest = &self.comments[..];
        for (index, form) in self.forms.iter().enumerate() {
            let next = self
                .forms
                .get(index + 1)
                .map_or(u32::MAX, |next| next.span.start);
            page.comments(take_while(&mut rest, |comment| {
                comment.span.start < form.span.start
            }));
            let own = take_while(&mut rest, |comment| {
                comment.span.start < form.span.end
                    || (comment.span.start < next
                        && file.is_on_one_line(form.span.end, comment.span.end))
            });
            page.form(form, own);
        }
        page.comments(rest);
        page.text.truncate(page.text.trim_end().len());
        page.text + "\n"
    }

    /// Runs the translation. The places in a trace are those of the source.
    pub fn run(&self, engine: &mut Engine) -> Outcome<()> {
        let start = engine.add_source(self.source.clone());
        let place = |origin: Origin| {
            origin
                .offset_from(self.start)
                .map_or(Origin::NOWHERE, |at| start.advanced(at))
        };
        engine.eval_strictly(&self.header.to_value(self.start, &place))?;
        for form in &self.forms {
            let origin = self.start.advanced(form.span.start);
            for statement in &form.statements {
                let code = statement.to_value(origin, &place);
                let outcome = engine.eval_strictly(&match self.runtime {
                    Runtime::None | Runtime::CommonLisp => code,
                    Runtime::StandardLisp => engine.resolved(&code),
                    Runtime::Spad(_) => transcas_runtime::spad::resolve(&code),
                });
                outcome.map_err(|unwind| engine.trace_if_unplaced(unwind, place(origin)))?;
                engine.keep_values_if(false);
            }
        }
        Ok(())
    }
}

fn take_while<'a>(
    comments: &mut &'a [SourceComment],
    test: impl Fn(&SourceComment) -> bool,
) -> &'a [SourceComment] {
    let (taken, rest) =
        comments.split_at(comments.iter().take_while(|comment| test(comment)).count());
    *comments = rest;
    taken
}

struct Page<'a> {
    file: File<'a>,
    text: String,
    print: &'a mut dyn FnMut(Node, Span) -> String,
    form: Span,
}

impl Page<'_> {
    fn form(&mut self, form: &Form, comments: &[SourceComment]) {
        self.form = form.span;
        if self.file.has_empty_line_before(form.span.start) {
            self.empty_line();
        }
        if form.statements.is_empty() {
            return self.comments(comments);
        }
        self.statements(comments::attach(
            self.file,
            &form.statements,
            form.span,
            &form.outline,
            comments,
        ));
    }

    fn statements(&mut self, nodes: Vec<Node>) {
        for mut node in nodes {
            if std::mem::take(&mut node.blank_before) {
                self.empty_line();
            }
            self.text += &(self.print)(node, self.form);
        }
    }

    fn comments(&mut self, comments: &[SourceComment]) {
        for comment in comments {
            if self.file.has_empty_line_before(comment.span.start) {
                self.empty_line();
            }
            let text = comment.text.clone();
            self.text += &print_comments(&[Comment {
                kind: CommentKind::Plain,
                text,
                blank_after: false,
            }]);
        }
    }

    fn empty_line(&mut self) {
        if !self.text.ends_with("\n\n") && !self.text.is_empty() {
            self.text.push('\n');
        }
    }
}
