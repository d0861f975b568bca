//! Translates the files of a program: rules first, form by form, and then the passes, which by
//! then know all of it.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_reader::{Diagnostic, Span};
use transcas_runtime::lisp::standard;
use transcas_script::{Engine, Origin, Sandbox, Symbol, Value};

use super::draft::Draft;
use super::{algebraic, checks, evident, outline, postponed, staging, templates};
use crate::passes::Facts;
use crate::rules::{self, explain};
use crate::translation::{Runtime, Translation};
use crate::tree::{Expr, Op, Variables};
use crate::{Finding, Options, RulesError, tidy};

/// `header` asks for the runtime, on which `read` then applies the rules to each file.
pub(super) fn translate(
    header: &Value,
    options: &Options,
    read: impl FnOnce(&mut Engine) -> Vec<Draft>,
) -> Result<Vec<Translation>, RulesError> {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    crate::install(&mut engine);
    engine.set_sandbox(Sandbox::default());
    let started = engine
        .eval_strictly(header)
        .and_then(|_| staging::start(&mut engine));
    started
        .map_err(|unwind| explain(&mut engine, unwind).0)
        .expect("the built-in runtime loads");
    for source in &options.rules {
        rules::load(&mut engine, source)?;
    }
    if options.rules.is_empty() && !standard::is_loaded(&mut engine) {
        evident::assume_built_in_rules(&mut engine);
    }
    let drafts = read(&mut engine);
    let mut translations = finish(&mut engine, drafts, header, options);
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

fn finish(
    engine: &mut Engine,
    mut drafts: Vec<Draft>,
    header: &Value,
    options: &Options,
) -> Vec<Translation> {
    // A `Tidy` rule might yet call one of the program's functions.
    if !tidy::has_rules(engine) {
        postponed::stop_sharing(engine);
    }
    let language = staging::language(engine);
    let mut operators = FxHashSet::default();
    if standard::is_loaded(engine) {
        operators = algebraic::settle_operators(&mut drafts);
        operators.extend(super::reduce::lent_functions(engine));
        for form in drafts.iter_mut().flat_map(|draft| &mut draft.forms) {
            form.prepare(&language);
        }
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
        undefined_calls(engine, &trees, operators.clone())
    };
    let all_undefined = options
        .checks
        .then(|| undefined_calls(engine, &trees, operators));
    let faults = all_undefined.map(|undefined| checks::find(engine, &trees, &undefined));
    let mut translations: Vec<Translation> = drafts
        .into_iter()
        .map(|draft| finish_file(engine, draft, &facts, header))
        .collect();
    for checks::Fault {
        origin,
        lint,
        subject,
        message,
    } in faults.unwrap_or_default()
    {
        if let Some((file, span)) = file_at(&mut translations, origin) {
            file.findings.push(Finding {
                lint,
                subject,
                diagnostic: Diagnostic::warning(span, message),
            });
        }
    }
    for (origin, name) in undefined {
        let name = if standard::is_loaded(engine) {
            standard::presented_name(name)
        } else {
            name
        };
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

fn finish_file(engine: &mut Engine, draft: Draft, facts: &Facts, header: &Value) -> Translation {
    let Draft {
        source,
        start,
        forms,
        comments,
        without_code,
        unechoed,
    } = draft;
    let mut comments = comments.unwrap_or_default();
    outline::add_as_comments(&mut comments, &without_code, source.text());
    let unechoed = unechoed.map(|span| {
        Diagnostic::warning(
            span,
            "REDUCE would print the value of this statement, and of others that end in `;`",
        )
        .with_hint("`--print-results` prints them")
    });
    Translation {
        source,
        start,
        runtime: if standard::is_loaded(engine) {
            Runtime::StandardLisp
        } else {
            Runtime::CommonLisp
        },
        header: Variables::default().import(header),
        forms: algebraic::with_changes_of_mode(
            forms
                .into_iter()
                .map(|form| (form.mode, form.finish(engine, facts, start))),
        ),
        comments,
        warnings: Vec::new(),
        unechoed,
        findings: Vec::new(),
    }
}

/// The first call of each function that neither the program nor the runtime defines.
fn undefined_calls(
    engine: &Engine,
    trees: &[&Expr],
    mut defined: FxHashSet<Symbol>,
) -> Vec<(Origin, Symbol)> {
    let mut calls = FxHashMap::default();
    for tree in trees {
        checks::each_with_place(tree, &mut |node, origin| match node.parts() {
            Some((Op::Macro, [name, ..])) => defined.extend(name.as_name()),
            Some((Op::Other(name), [quoted, _])) if name.as_str() == "DefineFexpr" => {
                defined.extend(quoted.operands().first().and_then(Expr::as_name));
            }
            Some((Op::Define | Op::DefMacro, [header, ..])) => {
                defined.extend(header.op().map(Op::symbol))
            }
            Some((Op::Other(name), [_, names])) if name.as_str() == "Accessors" => {
                defined.extend(names.operands().iter().filter_map(Expr::as_name));
            }
            Some((Op::Other(name), _)) => drop(calls.entry(name).or_insert(origin)),
            _ => {}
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

fn warn(translations: &mut [Translation], origin: Origin, warning: Diagnostic) {
    if let Some((file, span)) = file_at(translations, origin) {
        file.warnings.push(Diagnostic { span, ..warning });
    }
}

fn file_at(translations: &mut [Translation], origin: Origin) -> Option<(&mut Translation, Span)> {
    let file = translations
        .iter_mut()
        .rev()
        .find(|file| file.start <= origin)?;
    let offset = origin.offset_from(file.start).unwrap_or_default();
    Some((file, Span::new(offset, offset)))
}
