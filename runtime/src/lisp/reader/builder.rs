//! Builds data from forms of the tree: lists, prefixes and conditionals.

use rustc_hash::FxHashMap;
use transcas_grammars::lisp::{Form, Kind};
use transcas_reader::{Diagnostic, Span};
use transcas_script::{Engine, Outcome, Unwind, Value};

use super::Places;
use super::tokens::{self, Settings};
use crate::lisp::packages::{self, find_package, intern, standard_symbol};
use crate::lisp::symbols::{is_symbol, symbol_name};

pub(super) enum Failure {
    Syntax(Diagnostic),
    /// The forms ended where one more was needed.
    Exhausted,
    /// Lisp code that was run for this text did not return.
    Raised(Unwind, Span),
}

pub(super) type Built<T = Value> = Result<T, Failure>;

pub(super) fn fault(span: Span, message: impl Into<String>) -> Failure {
    Failure::Syntax(Diagnostic::error(span, message))
}

/// The forms still to be read at one level. The children of a prefix are put back in front, because
/// a conditional among them may vanish, and the prefix then takes the form after it.
pub(super) struct Forms<'tree, 'later> {
    /// The next is last.
    waiting: Vec<Form<'tree>>,
    later: Option<&'later mut dyn Iterator<Item = Form<'tree>>>,
    end: u32,
}

impl<'tree, 'later> Forms<'tree, 'later> {
    pub(super) fn new(
        first: Form<'tree>,
        later: &'later mut dyn Iterator<Item = Form<'tree>>,
    ) -> Self {
        Forms {
            waiting: vec![first],
            later: Some(later),
            end: 0,
        }
    }

    fn inside(form: Form<'tree>) -> Self {
        Forms {
            waiting: form.children().rev().collect(),
            later: None,
            end: 0,
        }
    }

    /// Where the text that has been taken ends.
    pub(super) fn end(&self) -> u32 {
        self.end
    }

    fn take(&mut self) -> Built<Form<'tree>> {
        let form = self.waiting.pop().or_else(|| self.later.as_mut()?.next());
        let form = form.ok_or(Failure::Exhausted)?;
        self.end = self.end.max(form.span().end);
        if !matches!(form.kind(), Kind::List | Kind::Vector) {
            self.waiting.extend(form.children().rev());
        }
        match form.diagnostic() {
            Some(diagnostic) => Err(Failure::Syntax(diagnostic.clone())),
            None => Ok(form),
        }
    }

    fn take_dot(&mut self) -> bool {
        self.waiting
            .pop_if(|form| form.kind() == Kind::Dot)
            .is_some()
    }
}

pub(super) struct Builder<'engine> {
    pub(super) engine: &'engine mut Engine,
    pub(super) places: Places,
    pub(super) labels: FxHashMap<usize, Value>,
    backquotes: usize,
    /// In a feature expression, names without a package are keywords.
    in_feature: bool,
    /// Those of the last atom, unless something may have changed them since.
    settings: Option<Settings>,
}

impl<'engine> Builder<'engine> {
    pub(super) fn new(engine: &'engine mut Engine) -> Self {
        Builder {
            engine,
            places: Places::default(),
            labels: FxHashMap::default(),
            backquotes: 0,
            in_feature: false,
            settings: None,
        }
    }

    /// Reads one datum, or gives `None` for a conditional that leaves its form out.
    pub(super) fn step(&mut self, forms: &mut Forms) -> Built<Option<(Value, Span)>> {
        let form = forms.take()?;
        let start = form.span().start;
        let stepped = self.engine.step();
        stepped.map_err(|unwind| Failure::Raised(unwind, form.span()))?;
        if !matches!(form.kind(), Kind::IfFeature | Kind::UnlessFeature) {
            let datum = self.build(form, forms)?;
            return Ok(Some((datum, Span::new(start, forms.end))));
        }
        let (holds, condition) = self.condition(form, forms)?;
        if holds {
            self.places.conditions.push(condition);
            return self.datum(forms).map(Some);
        }
        self.skip(forms)?;
        self.places.skipped.push(Span::new(start, forms.end));
        Ok(None)
    }

    pub(super) fn datum(&mut self, forms: &mut Forms) -> Built<(Value, Span)> {
        loop {
            if let Some(found) = self.step(forms)? {
                return Ok(found);
            }
        }
    }

    /// Passes over one datum without building it.
    pub(super) fn skip(&mut self, forms: &mut Forms) -> Built<()> {
        let mut wanted = 1;
        while wanted > 0 {
            let form = forms.take()?;
            match form.kind() {
                Kind::IfFeature | Kind::UnlessFeature => {
                    wanted += usize::from(!self.condition(form, forms)?.0);
                }
                Kind::List | Kind::Vector => wanted -= 1,
                _ => wanted -= usize::from(form.children().len() == 0),
            }
        }
        Ok(())
    }

    pub(super) fn run<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Engine) -> Outcome<T>,
    ) -> Built<T> {
        self.settings = None;
        work(self.engine).map_err(|unwind| Failure::Raised(unwind, span))
    }

    fn build(&mut self, form: Form, forms: &mut Forms) -> Built {
        match form.kind() {
            Kind::Atom => self.atom(form),
            Kind::String => Ok(Value::text(tokens::unescaped(form.text()))),
            Kind::List => {
                let (items, tail) = self.items(form)?;
                Ok(self.list(items, tail, form.span()))
            }
            Kind::Quote | Kind::Function => {
                let name = if form.kind() == Kind::Quote {
                    "QUOTE"
                } else {
                    "FUNCTION"
                };
                let head = standard_symbol(self.engine, name);
                self.abbreviation(head, form, forms)
            }
            Kind::Backquote => self.template("QUASIQUOTE", 1, form, forms),
            Kind::Unquote => self.template("UNQUOTE", -1, form, forms),
            Kind::Splice => self.template("UNQUOTE-SPLICING", -1, form, forms),
            Kind::DestructiveSplice => self.template("UNQUOTE-NSPLICING", -1, form, forms),
            Kind::Dot => Err(fault(form.span(), "a form is missing before this dot")),
            _ => self.dispatch(form, forms),
        }
    }

    pub(super) fn settings(&mut self, span: Span) -> Built<Settings> {
        let in_feature = self.in_feature;
        self.run(span, |engine| {
            let mut settings = Settings::current(engine)?;
            if in_feature {
                settings.package =
                    find_package(engine, packages::KEYWORD).unwrap_or(settings.package);
            }
            Ok(settings)
        })
    }

    fn atom(&mut self, form: Form) -> Built {
        let settings = match self.settings.take() {
            Some(settings) => settings,
            None => self.settings(form.span())?,
        };
        match tokens::atom(self.engine, form.text(), self.settings.insert(settings)) {
            Ok(atom) => Ok(atom),
            // Code tests for features of other systems, whose packages need not exist here.
            Err(_) if self.in_feature => Ok(crate::lisp::make_symbol(form.text())),
            Err(message) => Err(fault(form.span(), message)),
        }
    }

    /// The elements of a list or vector, and what follows its dot.
    pub(super) fn items(&mut self, form: Form) -> Built<(Vec<(Value, Span)>, Value)> {
        let mut forms = Forms::inside(form);
        let (mut items, mut after_dot) = (Vec::with_capacity(forms.waiting.len()), None::<Vec<_>>);
        while !forms.waiting.is_empty() {
            if forms.take_dot() {
                after_dot = Some(Vec::new());
            }
            let found = self.step(&mut forms).map_err(|failure| match failure {
                Failure::Exhausted => fault(form.span(), "this list ends where a form is needed"),
                other => other,
            });
            after_dot.as_mut().unwrap_or(&mut items).extend(found?);
        }
        match after_dot.as_deref() {
            None => Ok((items, Value::FALSE)),
            Some([(tail, _)]) if !items.is_empty() => Ok((items, tail.clone())),
            _ => Err(fault(
                form.span(),
                "a dot needs forms before it and exactly one after it",
            )),
        }
    }

    fn list(&mut self, items: Vec<(Value, Span)>, tail: Value, span: Span) -> Value {
        let list = items.into_iter().rev().fold(tail, |rest, (item, place)| {
            let pair = Value::cons(item, rest);
            self.places
                .cars
                .extend(pair.address().map(|address| (address, place)));
            pair
        });
        self.places
            .lists
            .extend(list.address().map(|address| (address, span)));
        self.places.kept.push(list.clone());
        list
    }

    fn abbreviation(&mut self, head: Value, form: Form, forms: &mut Forms) -> Built {
        let start = form.span().start;
        let items = vec![
            (head, Span::new(start, start + form.head().len() as u32)),
            self.datum(forms)?,
        ];
        Ok(self.list(items, Value::FALSE, Span::new(start, forms.end)))
    }

    fn template(&mut self, name: &str, change: isize, form: Form, forms: &mut Forms) -> Built {
        let outer = self.backquotes;
        let inner = outer.checked_add_signed(change);
        self.backquotes =
            inner.ok_or_else(|| fault(form.span(), "this comma is not inside a backquote"))?;
        let package = find_package(self.engine, packages::INTERNAL).unwrap_or(Value::FALSE);
        let built = self.abbreviation(intern(&package, name), form, forms);
        self.backquotes = outer;
        built
    }

    /// Whether a conditional keeps its form, and the text of its condition.
    fn condition(&mut self, form: Form, forms: &mut Forms) -> Built<(bool, Span)> {
        let outer = std::mem::replace(&mut self.in_feature, true);
        self.settings = None;
        let expression = self.datum(forms);
        (self.in_feature, self.settings) = (outer, None);
        let expression = expression?.0;
        let end = form.children().next().map_or(form.span(), Form::span).end;
        let span = Span::new(form.span().start, end);
        let features = self.run(span, |engine| engine.global("'features'".into()))?;
        let features = features
            .and_then(|list| list.pair_items())
            .unwrap_or_default();
        let holds = has_feature(&features, &expression, 0)
            .ok_or_else(|| fault(span, "this is not a feature expression"))?;
        Ok((holds == (form.kind() == Kind::IfFeature), span))
    }
}

fn has_feature(features: &[Value], expression: &Value, depth: usize) -> Option<bool> {
    const DEEPEST: usize = 1000;
    if is_symbol(expression) {
        return Some(features.iter().any(|feature| feature.is(expression)));
    }
    let items = expression.pair_items().filter(|_| depth < DEEPEST)?;
    let truths = items[1..]
        .iter()
        .map(|part| has_feature(features, part, depth + 1));
    let truths: Vec<bool> = truths.collect::<Option<_>>()?;
    match (symbol_name(&items[0])?.as_str(), truths.as_slice()) {
        ("AND", _) => Some(!truths.contains(&false)),
        ("OR", _) => Some(truths.contains(&true)),
        ("NOT", [truth]) => Some(!truth),
        _ => None,
    }
}
