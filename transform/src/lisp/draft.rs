//! A file to which the rules have been applied, but not yet the passes.

use std::rc::Rc;

use transcas_reader::{Diagnostic, Source, Span};
use transcas_runtime::lisp::{ReadForm, TopLevel, standard};
use transcas_script::{Engine, Origin, Sandbox, Value};

use super::algebraic::{self, Mode};
use super::forms::{self, FileForm, hole_at};
use super::{dialect, outline, postponed, staging};
use crate::comments::{Outline, SourceComment};
use crate::passes::{Context, Facts, Language, Unit};
use crate::rules::explain;
use crate::tidy;
use crate::translation::{Form, Hole};
use crate::tree::{Expr, Kind, Op};

pub(super) struct Draft {
    pub(super) source: Rc<Source>,
    pub(super) start: Origin,
    pub(super) forms: Vec<DraftForm>,
    /// `None` until the file has been read, where reading decides what is a comment.
    pub(super) comments: Option<Vec<SourceComment>>,
    /// Source text that leaves no code.
    pub(super) without_code: Vec<Span>,
    /// The first statement whose value the source's own system would have printed.
    pub(super) unechoed: Option<Span>,
}

pub(super) struct DraftForm {
    span: Span,
    pub(super) outline: Outline,
    /// The stage shares that of a function which it may have to run.
    pub(super) unit: Rc<Unit>,
    pub(super) mode: Mode,
    /// For a form that could not be read, what the reader said.
    fault: Option<Diagnostic>,
}

impl Draft {
    pub(super) fn new(
        engine: &mut Engine,
        source: &Rc<Source>,
        comments: Option<Vec<SourceComment>>,
    ) -> Draft {
        let start = engine.add_source(source.clone());
        Draft {
            source: source.clone(),
            start,
            forms: Vec::new(),
            comments,
            without_code: Vec::new(),
            unechoed: None,
        }
    }

    pub(super) fn add(&mut self, engine: &mut Engine, item: TopLevel) {
        match item {
            TopLevel::Skipped(span) => self.without_code.push(span),
            TopLevel::Error { span, diagnostic } => self.add_unread(span, diagnostic),
            TopLevel::Form(form) => self.add_form(engine, form),
        }
    }

    /// `call` is `None` if the entry could not be read.
    pub(super) fn call_entry(&mut self, engine: &mut Engine, entry: &str, call: Option<Value>) {
        let end = u32::try_from(self.source.text().len()).unwrap_or(u32::MAX);
        let span = Span::new(end, end);
        match call {
            Some(datum) => self.add_form(
                engine,
                ReadForm {
                    datum,
                    span,
                    places: Default::default(),
                },
            ),
            None => self.add_unread(
                span,
                Diagnostic::error(span, format!("`{entry}` does not name a function")),
            ),
        }
    }

    fn add_form(&mut self, engine: &mut Engine, form: ReadForm) {
        let span = form.span;
        let passed_over = self.without_code.len();
        self.without_code
            .extend(form.places.skipped.iter().chain(&form.places.evaluated));
        let has_comments = self.without_code.len() > passed_over || self.may_have_comments(span);
        let outline = outline::of(engine, &form, has_comments);
        let file = FileForm {
            source: self.source.clone(),
            start: self.start,
            span,
            places: form.places,
            rebuilt: Vec::new(),
        };
        let tree = forms::translate_top_level(engine, file, &form.datum);
        let tree = tree.unwrap_or_else(|unwind| self.hole(span, &explain(engine, unwind).0));
        self.forms.push(DraftForm {
            span,
            outline,
            unit: Rc::new(staging::unit_of(engine, &tree)),
            mode: std::mem::take(algebraic::current_mode(engine)),
            fault: None,
        });
        // The tree is still in the cache. REDUCE's must wait until its operators are known.
        if let Some(form) = self
            .forms
            .last_mut()
            .filter(|_| !standard::is_loaded(engine))
        {
            form.prepare(&staging::language(engine));
            postponed::share(engine, &tree, &form.unit);
        }
    }

    fn add_unread(&mut self, span: Span, fault: Diagnostic) {
        let unit = Rc::new(Unit::new(&self.hole(span, &fault.message)));
        self.forms.push(DraftForm {
            span,
            outline: Outline::default(),
            unit,
            mode: Mode::Symbolic,
            fault: Some(fault),
        });
    }

    fn may_have_comments(&self, form: Span) -> bool {
        let Some(comments) = &self.comments else {
            return true;
        };
        let next = comments.partition_point(|comment| comment.span.start < form.start);
        let rest_of_line = self.source.text()[form.end as usize..]
            .lines()
            .next()
            .unwrap_or_default();
        comments.get(next).is_some_and(|comment| {
            (comment.span.start as usize) < form.end as usize + rest_of_line.len()
        })
    }

    fn hole(&self, span: Span, reason: &str) -> Value {
        let text = self.source.text()[span.range()].trim_end();
        hole_at(self.start.advanced(span.start), reason, Value::text(text))
    }
}

impl DraftForm {
    pub(super) fn prepare(&mut self, language: &Language) {
        Rc::make_mut(&mut self.unit).prepare(&Facts::of_language(language), Context::Effect);
    }

    pub(super) fn finish(self, engine: &mut Engine, facts: &Facts, start: Origin) -> Form {
        let DraftForm {
            span,
            outline,
            unit,
            mode,
            fault,
        } = self;
        let mut statements = Rc::unwrap_or_clone(unit).finish(facts, Context::Effect);
        if standard::is_loaded(engine) {
            for statement in &mut statements {
                dialect::present(statement);
                algebraic::present(statement, mode);
            }
        }
        let mut holes = Vec::new();
        if tidy::has_rules(engine) {
            engine.set_sandbox(Sandbox::default());
            if let Err(unwind) = statements
                .iter_mut()
                .try_for_each(|statement| tidy::run(engine, statement))
            {
                holes.push(Diagnostic::error(
                    span,
                    format!("a `Tidy` rule failed: {}", explain(engine, unwind).0),
                ));
            }
        }
        for statement in &statements {
            statement.visit(&mut |node| holes.extend(hole_diagnostic(node, start, span, &outline)));
        }
        holes.dedup_by(|one, other| one.span == other.span && one.message == other.message);
        let holes = fault.map_or(holes, |fault| vec![fault]);
        Form {
            span,
            outline,
            statements,
            count: usize::from(span.start < span.end),
            untranslated_count: usize::from(!holes.is_empty()),
            holes: holes
                .into_iter()
                .map(|diagnostic| Hole { diagnostic })
                .collect(),
        }
    }
}

fn hole_diagnostic(
    node: &Expr,
    start: Origin,
    form: Span,
    outline: &Outline,
) -> Option<Diagnostic> {
    let Some((
        Op::Hole,
        [
            Expr {
                kind: Kind::Literal(Value::Text(reason)),
                ..
            },
            _,
        ],
    )) = node.parts()
    else {
        return None;
    };
    let span = node
        .origin
        .offset_from(start)
        .and_then(|at| Some(Span::new(at, *outline.ends.get(&at)?)));
    let hint =
        "the translation raises an error here; rewrite the form, or add a rule with `--rules`";
    Some(Diagnostic::error(span.unwrap_or(form), &*reason.borrow()).with_hint(hint))
}
