//! `Lisp(form)`, through which rules translate the parts of a form, and `eval`.
//!
//! Around each application of the rules it restores the lexical environment, marks the result
//! with the form's place, and turns a failure into a hole.

use std::rc::Rc;

use smallvec::SmallVec;
use transcas_grammars::rlisp::is_core_statement;
use transcas_reader::{Limit, Source, Span};
use transcas_runtime::lisp::{self, Places, TopLevel, standard};
use transcas_script::{Engine, Fault, Origin, Outcome, Pending, Symbol, Unwind, Value, interned};

use super::{evident, staging};
use crate::tree::{Op, Variables};

pub(super) const ENVIRONMENT: &str = "Scope'Bindings";

/// What is being translated.
#[derive(Default)]
struct Work {
    /// `None` for `eval`, whose forms have no source.
    file: Option<FileForm>,
    form: Application,
    depth: usize,
    /// How many of the forms so far were not in the source.
    made: usize,
    /// Whether the text of the form has a `#n=`, once that has been asked.
    has_labels: Option<bool>,
    /// The values of the last top-level form that `eval` ran.
    values: Vec<Value>,
}

pub(super) struct FileForm {
    pub(super) source: Rc<Source>,
    pub(super) start: Origin,
    pub(super) span: Span,
    pub(super) places: Places,
    /// Forms that were given a place later, kept so that no other pair gets their addresses.
    pub(super) rebuilt: Vec<Value>,
}

/// The application of the rules that is under way.
#[derive(Default, Clone, Copy)]
struct Application {
    level: Level,
    /// Its parts are top-level forms, and have each been staged or run.
    has_delegated: bool,
    /// Its place, or that of the nearest form around it that has one.
    origin: Origin,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum Level {
    Top,
    #[default]
    Inner,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("eval", 1, 1, |engine, arguments| {
        let (outcome, work) = with_work(engine, None, &arguments[0]);
        outcome?;
        engine.return_all(work.values)
    });
    engine.define_native("Lisp", 1, 1, |engine, arguments| {
        translate(engine, &arguments[0], Level::Inner)
    });
    engine.define_library_native("Each", 1, 1, each);
    engine.define_native("LispAtSameLevel", 1, 1, |engine, arguments| {
        let form = &mut engine.extension::<Work>().form;
        form.has_delegated = true;
        let level = form.level;
        translate(engine, &arguments[0], level)
    });
    engine.define_native("IsTopLevel", 0, 0, |engine, _| {
        Ok((engine.extension::<Work>().form.level == Level::Top).into())
    });
    engine.define_native("IsEvaluating", 0, 0, |engine, _| {
        Ok(is_evaluating(engine).into())
    });
    engine.define_native("SourceHasLabels", 0, 0, |engine, _| {
        let Work {
            file, has_labels, ..
        } = engine.extension();
        let is_label = |after: &str| {
            after
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .starts_with('=')
        };
        let text = file.as_ref().map_or("", |file| file.text(file.span));
        let search = || text.split('#').skip(1).any(is_label);
        Ok((*has_labels.get_or_insert_with(search)).into())
    });
    engine.define_native("Rebuilt", 2, 2, |engine, arguments| {
        Ok(rebuilt(engine, &arguments[0], &arguments[1]))
    });
    install_names(engine);
}

/// `Each(forms)`: the script list of their translations.
fn each(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let forms = arguments[0].as_compound();
    let forms = forms.ok_or_else(|| engine.expected("a list of forms", &arguments[0]))?;
    Ok(Value::list(
        translate_each(engine, forms.arguments())?.drain(..),
    ))
}

fn translate_each(
    engine: &mut Engine,
    forms: impl IntoIterator<Item = Value>,
) -> Outcome<SmallVec<[Value; 8]>> {
    let mut trees = SmallVec::new();
    for form in forms {
        trees.push(translate(engine, &form, Level::Inner)?);
    }
    engine.keep_values_if(false);
    Ok(trees)
}

/// The old form if the new has the same parts, and otherwise the new, which takes its place.
fn rebuilt(engine: &mut Engine, old: &Value, new: &Value) -> Value {
    let (mut left, mut right) = (old.clone(), new.clone());
    while let (Value::Pair(one), Value::Pair(other)) = (&left, &right)
        && one.car().is(&other.car())
    {
        (left, right) = (one.cdr(), other.cdr());
    }
    if left.is(&right) {
        return old.clone();
    }
    if let Some(file) = &mut engine.extension::<Work>().file
        && let Some((address, span)) = new.address().zip(file.span_of(old))
    {
        file.places.lists.entry(address).or_insert(span);
        file.rebuilt.push(new.clone());
    }
    new.clone()
}

fn install_names(engine: &mut Engine) {
    engine.define_native("Items", 1, 1, |engine, arguments| {
        match arguments[0].pair_items() {
            Some(items) => Ok(Value::list(items)),
            None => Err(engine.abort("a proper list must stand here")),
        }
    });
    engine.define_native("IsStandard", 1, 1, |_, arguments| {
        Ok(lisp::is_standard(&arguments[0]).into())
    });
    engine.define_native("IsStandardLisp", 0, 0, |engine, _| {
        Ok(standard::is_loaded(engine).into())
    });
    engine.define_native("IsCoreStatement", 1, 1, |_, arguments| {
        Ok(lisp::string_of(&arguments[0])
            .is_some_and(|word| is_core_statement(&word))
            .into())
    });
    engine.define_native("IsAmong", 2, 2, |_, arguments| {
        let name = lisp::symbol_name(&arguments[0]).map(|name| standard::inverted(&name));
        let names = lisp::string_of(&arguments[1]).unwrap_or_default();
        Ok(name
            .is_some_and(|name| names.split(' ').any(|it| it == name))
            .into())
    });
    engine.define_native("IsPure", 1, 1, |engine, arguments| {
        let language = staging::language(engine);
        Ok(arguments[0]
            .as_atom()
            .is_some_and(|name| {
                language.pure.contains(&name) || language.predicates.contains(&name)
            })
            .into())
    });
    engine.define_native("HasFunction", 1, 1, |engine, arguments| {
        Ok(arguments[0]
            .as_atom()
            .is_some_and(|name| engine.has_function(name))
            .into())
    });
    engine.define_native("HasRules", 1, 1, |engine, arguments| {
        Ok(arguments[0]
            .as_atom()
            .is_some_and(|name| engine.has_rule_for("Translate".into(), name))
            .into())
    });
    engine.define_native("LocalName", 1, 1, |_, arguments| {
        Ok(Value::atom(&lisp::local_name(
            &lisp::string_of(&arguments[0]).unwrap_or_default(),
        )))
    });
    engine.define_native("Variable'New", 2, 2, |_, arguments| {
        let name = lisp::string_of(&arguments[0]).unwrap_or_default();
        let temporary = arguments[1].is_true();
        // The counter in a gensym's name means nothing to a reader, and varies.
        let stem = name.trim_end_matches(|c: char| temporary && (c.is_ascii_digit() || c == '-'));
        let name = if stem.is_empty() || (temporary && stem == "G" && name != stem) {
            "TEMP"
        } else {
            stem
        };
        Ok(Variables::record(
            Symbol::new(&lisp::local_name(name)),
            temporary,
        ))
    });
}

pub(super) fn is_evaluating(engine: &mut Engine) -> bool {
    engine.extension::<Work>().file.is_none()
}

/// The place of the form whose rules are running.
pub(super) fn current_origin(engine: &mut Engine) -> Origin {
    engine.extension::<Work>().form.origin
}

/// The tree for a top-level form of a file.
pub(super) fn translate_top_level(engine: &mut Engine, file: FileForm, datum: &Value) -> Outcome {
    with_work(engine, Some(file), datum).0
}

/// Evaluates what was read from the file that begins at `start`.
pub(super) fn evaluate_top_level(
    engine: &mut Engine,
    start: Origin,
    item: TopLevel,
) -> Outcome<()> {
    let (span, outcome) = match item {
        TopLevel::Form(form) => (form.span, engine.call("eval", &[form.datum]).map(drop)),
        TopLevel::Skipped(span) => (span, Ok(())),
        TopLevel::Error { diagnostic, .. } => {
            let (span, message) = (diagnostic.span, diagnostic.message.clone());
            let fault = Fault {
                message,
                diagnostic: Some(diagnostic),
                ..Fault::default()
            };
            (span, Err(engine.resume(Pending::Fault(Box::new(fault)))))
        }
    };
    outcome.map_err(|unwind| engine.trace(unwind, None, start.advanced(span.start)))
}

fn with_work(engine: &mut Engine, file: Option<FileForm>, datum: &Value) -> (Outcome, Work) {
    let origin = file
        .as_ref()
        .map_or(Origin::NOWHERE, |file| file.start.advanced(file.span.start));
    let form = Application {
        origin,
        ..Application::default()
    };
    let work = Work {
        file,
        form,
        depth: 0,
        made: 0,
        has_labels: None,
        values: vec![Value::FALSE],
    };
    let outer = std::mem::replace(engine.extension(), work);
    let outcome = engine
        .swap_global(ENVIRONMENT.into(), Value::FALSE)
        .and_then(|environment| {
            let outcome = translate(engine, datum, Level::Top);
            engine.set_global(ENVIRONMENT.into(), environment);
            outcome
        });
    (outcome, std::mem::replace(engine.extension(), outer))
}

fn translate(engine: &mut Engine, form: &Value, level: Level) -> Outcome {
    if level == Level::Inner
        && let Some(tree) = evident::atom(engine, form)?
    {
        return Ok(tree);
    }
    let work = engine.extension::<Work>();
    let own = work.file.as_ref().and_then(|file| file.origin_of(form));
    let application = Application {
        level,
        has_delegated: false,
        origin: own.unwrap_or(work.form.origin),
    };
    let outer = std::mem::replace(&mut work.form, application);
    work.depth += 1;
    work.made += usize::from(own.is_none() && matches!(form, Value::Pair(_)));
    let outcome = apply_rules(engine, form, level).or_else(|unwind| hole(engine, form, unwind));
    let outcome = outcome.and_then(|tree| {
        if let (Value::Compound(call), Some(origin)) = (&tree, own)
            && call.origin() == Origin::NOWHERE
        {
            call.set_origin(origin);
        }
        let application = engine.extension::<Work>().form;
        if level == Level::Top && !application.has_delegated {
            take_effect(engine, &tree)?;
        }
        Ok(tree)
    });
    let work = engine.extension::<Work>();
    work.depth -= 1;
    work.form = outer;
    outcome
}

fn apply_rules(engine: &mut Engine, form: &Value, level: Level) -> Outcome {
    let work = engine.extension::<Work>();
    let counts = [(work.depth, Limit::Nesting), (work.made, Limit::Expansion)];
    if let Some((_, limit)) = counts.iter().find(|(count, limit)| *count > limit.count()) {
        let message = format!("forms and macro expansions go beyond {limit}");
        return Err(if is_evaluating(engine) {
            engine.fail(message)
        } else {
            engine.halt(message)
        });
    }
    let Value::Pair(call) = form else {
        return engine.call(interned!("Form'Atom"), std::slice::from_ref(form));
    };
    if level == Level::Inner
        && let Some(function) = evident::called_function(engine, &call.car())?
        && let Some(arguments) = call.cdr().pair_items()
    {
        engine.step()?;
        return Ok(Value::call(
            function,
            translate_each(engine, arguments)?.drain(..),
        ));
    }
    let name = interned!(ENVIRONMENT);
    let environment = engine.global(name)?.unwrap_or(Value::FALSE);
    let outcome = engine.call(interned!("Form'Compound"), std::slice::from_ref(form));
    engine.set_global(name, environment);
    outcome
}

/// Lets later top-level forms see what this one does.
fn take_effect(engine: &mut Engine, tree: &Value) -> Outcome<()> {
    if !is_evaluating(engine) {
        return staging::add(engine, tree);
    }
    let first = staging::run_now(engine, tree)?;
    engine.extension::<Work>().values = engine.take_values().unwrap_or_else(|| vec![first]);
    Ok(())
}

/// The stand-in for a form whose rules failed. A limit that is passed ends the top-level form.
fn hole(engine: &mut Engine, form: &Value, unwind: Unwind) -> Outcome {
    if is_evaluating(engine) {
        return Err(unwind);
    }
    let reason = match engine.take_pending(unwind) {
        Pending::Fault(fault) => fault.message,
        other => return Err(engine.resume(other)),
    };
    let work = engine.extension::<Work>();
    let origin = work.form.origin;
    let written = work
        .file
        .as_ref()
        .and_then(|file| Some(Value::text(file.text(file.span_of(form)?))));
    let text = written.map_or_else(|| engine.call("Shown", std::slice::from_ref(form)), Ok)?;
    Ok(hole_at(origin, &reason, text))
}

pub(super) fn hole_at(origin: Origin, reason: &str, text: Value) -> Value {
    let hole =
        transcas_script::Compound::new(Op::Hole.symbol().into(), [Value::text(reason), text]);
    hole.set_origin(origin);
    Value::Compound(hole)
}

impl FileForm {
    fn span_of(&self, form: &Value) -> Option<Span> {
        self.places.lists.get(&form.address()?).copied()
    }

    fn origin_of(&self, form: &Value) -> Option<Origin> {
        Some(self.start.advanced(self.span_of(form)?.start))
    }

    fn text(&self, span: Span) -> &str {
        &self.source.text()[span.start as usize..span.end as usize]
    }
}
