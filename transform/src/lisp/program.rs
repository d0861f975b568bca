//! Translates the files of a program: rules first, form by form, and then the passes, which by
//! then know all of it.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_reader::{Diagnostic, Source, Span};
use transcas_runtime::FORMAT_VERSION;
use transcas_runtime::lisp::{self, DEFAULT_PACKAGE, FormReader, RUNTIME_NAME, ReadForm, TopLevel};
use transcas_script::{Engine, Origin, Symbol, Value};

use super::forms::{self, FileForm, hole_at};
use super::{outline, staging, templates};
use crate::comments::{Outline, SourceComment};
use crate::passes::{Context, Facts, Unit};
use crate::rules::{self, explain};
use crate::translation::{Form, Hole, Translation};
use crate::tree::{Expr, Kind, Op, Variables};
use crate::{Options, RulesError, tidy};

/// Translates Lisp sources that are one program, in the order in which they load.
///
/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate(
    sources: &[Rc<Source>],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    crate::install(&mut engine);
    engine.set_sandbox(staging::SANDBOX);
    let header = header(sources);
    let started = engine
        .eval_strictly(&header)
        .and_then(|_| staging::start(&mut engine));
    started
        .map_err(|unwind| explain(&mut engine, unwind).0)
        .expect("the built-in runtime loads");
    for source in &options.rules {
        rules::load(&mut engine, source)?;
    }
    let mut drafts: Vec<Draft> = sources
        .iter()
        .map(|source| Draft::read(&mut engine, source))
        .collect();
    if let (Some(entry), Some(last)) = (&options.entry, drafts.last_mut()) {
        last.call_entry(&mut engine, entry);
    }
    let mut translations = finish(&mut engine, drafts, &header);
    for (origin, message) in staging::take_warnings(&mut engine) {
        warn(
            &mut translations,
            origin,
            Diagnostic::warning(Span::default(), message),
        );
    }
    // Freeing the library's data one by one would only take time.
    std::mem::forget(engine);
    Ok(translations)
}

fn header(sources: &[Rc<Source>]) -> Value {
    let package = main_package(sources).map(Value::text);
    Value::call(
        "Runtime",
        [Value::text(RUNTIME_NAME), Value::Int(FORMAT_VERSION)]
            .into_iter()
            .chain(package),
    )
}

/// The package in which most of the text is written, unless that is the initial one.
fn main_package(sources: &[Rc<Source>]) -> Option<String> {
    let mut sizes: Vec<(String, usize)> = Vec::new();
    for source in sources {
        let mut package = DEFAULT_PACKAGE.to_owned();
        for line in source.text().lines() {
            package = package_entered(line).unwrap_or(package);
            match sizes.iter_mut().find(|(name, _)| *name == package) {
                Some((_, size)) => *size += line.len(),
                None => sizes.push((package.clone(), line.len())),
            }
        }
    }
    let (name, _) = sizes.into_iter().max_by_key(|(_, size)| *size)?;
    (![DEFAULT_PACKAGE, "CL-USER", "CL", "COMMON-LISP"].contains(&name.as_str())).then_some(name)
}

fn package_entered(line: &str) -> Option<String> {
    let (operator, rest) = line.strip_prefix('(')?.split_once(char::is_whitespace)?;
    let name = rest
        .split(')')
        .next()
        .filter(|_| operator.to_lowercase().ends_with("in-package"))?
        .trim();
    Some(match name.strip_prefix('"') {
        Some(quoted) => quoted.trim_end_matches('"').to_owned(),
        None => name.trim_start_matches(['#', ':', '\'']).to_uppercase(),
    })
}

/// A file to which the rules have been applied.
struct Draft {
    source: Rc<Source>,
    start: Origin,
    forms: Vec<DraftForm>,
    comments: Vec<SourceComment>,
}

struct DraftForm {
    span: Span,
    outline: Outline,
    unit: Unit,
    /// For a form that could not be read, what the reader said.
    fault: Option<Diagnostic>,
}

impl Draft {
    fn read(engine: &mut Engine, source: &Rc<Source>) -> Draft {
        let mut reader = FormReader::new(source);
        let comments = reader.comments().map(outline::comment).collect();
        let start = engine.add_source(source.clone());
        let mut draft = Draft {
            source: source.clone(),
            start,
            forms: Vec::new(),
            comments,
        };
        let mut without_code = Vec::new();
        let _ = lisp::start_file(engine).map_err(|unwind| engine.take_pending(unwind));
        loop {
            engine.set_sandbox(staging::SANDBOX);
            match reader.read(engine) {
                None => break,
                Some(TopLevel::Skipped(span)) => without_code.push(span),
                Some(TopLevel::Error { span, diagnostic }) => {
                    let unit = Unit::new(&draft.hole(span, &diagnostic.message));
                    draft.forms.push(DraftForm {
                        span,
                        outline: Outline::default(),
                        unit,
                        fault: Some(diagnostic),
                    });
                }
                Some(TopLevel::Form(form)) => {
                    without_code.extend(form.places.skipped.iter().chain(&form.places.evaluated));
                    draft.add(engine, form);
                }
            }
        }
        outline::add_as_comments(&mut draft.comments, &without_code, source.text());
        draft
    }

    fn add(&mut self, engine: &mut Engine, form: ReadForm) {
        let span = form.span;
        let next_comment = self
            .comments
            .partition_point(|comment| comment.span.start < span.start);
        let rest_of_line = self.source.text()[span.end as usize..]
            .lines()
            .next()
            .unwrap_or_default();
        let end_of_line = span.end as usize + rest_of_line.len();
        let has_comments = self
            .comments
            .get(next_comment)
            .is_some_and(|comment| (comment.span.start as usize) < end_of_line)
            || !(form.places.skipped.is_empty() && form.places.evaluated.is_empty());
        let outline = outline::of(&form, has_comments);
        let file = FileForm {
            source: self.source.clone(),
            start: self.start,
            span,
            places: form.places,
        };
        let tree = forms::translate_top_level(engine, file, &form.datum);
        let tree = tree.unwrap_or_else(|unwind| self.hole(span, &explain(engine, unwind).0));
        self.forms.push(DraftForm {
            span,
            outline,
            unit: Unit::new(&tree),
            fault: None,
        });
    }

    fn call_entry(&mut self, engine: &mut Engine, entry: &str) {
        let end = u32::try_from(self.source.text().len()).unwrap_or(u32::MAX);
        let span = Span::new(end, end);
        let call = Source::new("--entry", format!("({entry})"));
        match FormReader::new(&call).read(engine) {
            Some(TopLevel::Form(form)) => self.add(
                engine,
                ReadForm {
                    datum: form.datum,
                    span,
                    places: Default::default(),
                },
            ),
            _ => {
                let unit =
                    Unit::new(&self.hole(span, &format!("`{entry}` does not name a function")));
                self.forms.push(DraftForm {
                    span,
                    outline: Outline::default(),
                    unit,
                    fault: None,
                });
            }
        }
    }

    fn hole(&self, span: Span, reason: &str) -> Value {
        let text = &self.source.text()[span.start as usize..span.end as usize];
        hole_at(
            self.start.advanced(span.start),
            reason,
            Value::text(text.trim_end()),
        )
    }
}

fn finish(engine: &mut Engine, mut drafts: Vec<Draft>, header: &Value) -> Vec<Translation> {
    let language = staging::language(engine);
    for form in drafts.iter_mut().flat_map(|draft| &mut draft.forms) {
        form.unit
            .prepare(&Facts::of_language(&language), Context::Effect);
    }
    let trees: Vec<&Expr> = drafts
        .iter()
        .flat_map(|draft| &draft.forms)
        .map(|form| &form.unit.tree)
        .collect();
    let facts = Facts::of_program(&language, &trees, templates::expanded(engine));
    let undefined = if facts.may_define_at_run_time() {
        Vec::new()
    } else {
        undefined_calls(engine, &trees)
    };
    let mut translations = Vec::new();
    for Draft {
        source,
        start,
        forms,
        comments,
    } in drafts
    {
        let forms = forms
            .into_iter()
            .map(|form| form.finish(engine, &facts, start))
            .collect();
        let header = Variables::default().import(header);
        translations.push(Translation {
            source,
            start,
            header,
            forms,
            comments,
            warnings: Vec::new(),
        });
    }
    for (origin, name) in undefined {
        let warning = Diagnostic::warning(
            Span::default(),
            format!("the function `{name}` is not defined in this program"),
        );
        warn(
            &mut translations,
            origin,
            warning.with_hint("translate it together with the file that defines it"),
        );
    }
    translations
}

impl DraftForm {
    fn finish(self, engine: &mut Engine, facts: &Facts, start: Origin) -> Form {
        let DraftForm {
            span,
            outline,
            unit,
            fault,
        } = self;
        let mut statements = unit.finish(facts, Context::Effect);
        let mut holes = Vec::new();
        if tidy::has_rules(engine) {
            engine.set_sandbox(staging::SANDBOX);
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

/// The first call of each function that neither the program nor the runtime defines.
fn undefined_calls(engine: &Engine, trees: &[&Expr]) -> Vec<(Origin, Symbol)> {
    let (mut defined, mut calls) = (FxHashSet::default(), FxHashMap::default());
    for tree in trees {
        let nearest = Cell::new(Origin::NOWHERE);
        tree.visit(&mut |node| {
            nearest.set(if node.origin == Origin::NOWHERE {
                nearest.get()
            } else {
                node.origin
            });
            match node.parts() {
                Some((Op::Define | Op::DefMacro, [header, ..])) => {
                    defined.extend(header.op().map(Op::symbol))
                }
                Some((Op::Other(name), [_, names])) if name.as_str() == "Accessors" => {
                    defined.extend(names.operands().iter().filter_map(Expr::as_name));
                }
                Some((Op::Other(name), _)) => drop(calls.entry(name).or_insert(nearest.get())),
                _ => {}
            }
        });
    }
    // Only the names of Lisp functions end in a lower-case word.
    let is_lisp_name = |name: Symbol| {
        name.as_str()
            .trim_end_matches('\'')
            .rsplit('\'')
            .next()
            .is_some_and(|word| word.starts_with(char::is_lowercase))
    };
    calls.retain(|&name, _| {
        is_lisp_name(name)
            && !defined.contains(&name)
            && !engine.has_function(name)
            && !engine.has_form(name)
    });
    let mut undefined: Vec<(Origin, Symbol)> = calls
        .into_iter()
        .map(|(name, origin)| (origin, name))
        .collect();
    undefined.sort();
    undefined
}

/// Gives a warning to the file that the origin lies in.
fn warn(translations: &mut [Translation], origin: Origin, mut warning: Diagnostic) {
    let file = translations
        .iter_mut()
        .rev()
        .find(|translation| translation.start <= origin);
    if let Some(file) = file {
        let offset = origin.offset_from(file.start).unwrap_or_default();
        warning.span = Span::new(offset, offset);
        file.warnings.push(warning);
    }
}
