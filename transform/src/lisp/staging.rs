//! Runs as much of a program, while it is translated, as its macros and its reader depend on.
//!
//! Definitions always run. Any other top-level form waits, and runs only when code that must run
//! uses a global, or the property lists, that the form uses too. So a program's own computation
//! is not done twice.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::{script_name, standard, string_of, symbol_of_script_name};
use transcas_script::{Engine, Origin, Outcome, Sandbox, Symbol, Value};

use super::algebraic::{self, Mode};
use super::forms::current_origin;
use super::language::{common_lisp, standard_lisp};
use super::mentions::{Mentions, USES_ANYTHING, is_standard_name, setter};
use super::reach::{
    KeptReach, is_defined, is_unbounded, joined_state, leads_to, note_definition, reach,
    reach_further, reach_without,
};
use super::waiting::{State, Waiting};
use super::{dialect, postponed};
use crate::passes::{Context, Facts, Language, Unit, targets};
use crate::rules::explain;
use crate::tree::{Expr, Op};

const DEFINERS: &str = "
    Define defmacro Macro Template Accessors DefineStructure DefineCondition DefineType DefineSetf
    DefineSetter DefineSetfExpander DefineSymbolMacro DeclareSpecial IfUsed
    DefineClass DefineReader DefineWriter DefineGeneric DefineMethod
    DefineMacro DefineFexpr Fluid Global";

const SETS_PROPERTIES: &str = "Setf'get put flag";

/// What changes how later forms are read or translated.
const STEERS_TRANSLATION: &str = "
    InPackage DefinePackage makePackage renamePackage deletePackage usePackage unusePackage export
    unexport import shadow shadowingImport unintern proclaim defmacro Setf'macroFunction
    DefineSetf DefineSetter DefineSetfExpander DefineSymbolMacro Setf'readtableCase
    Setf''features' Setf''package' Setf''readBase' Setf''readDefaultFloatFormat' Setf''readtable'
    setMacroCharacter setDispatchMacroCharacter makeDispatchMacroCharacter setSyntaxFromChar
    Sl'DeclareFluid Sl'DeclareGlobal fluid global unfluid share";

#[derive(Default)]
struct Stage {
    is_active: bool,
    is_replaying: bool,
    /// A rule has asked for the present top-level form to run.
    runs_at_once: bool,
    /// The present forms never run, unless they are definitions or a rule asks.
    is_passing_over: bool,
    /// For each macro, its reach, and how many forms had waited when it was last expanded.
    expanders: FxHashMap<Symbol, (KeptReach, usize)>,
    waiting: Waiting,
    /// The tree that was added last, the place that it had then, and its unit.
    last: Option<(Value, Option<Origin>, Unit)>,
    warned: FxHashSet<Symbol>,
    warnings: Vec<(Origin, String)>,
    language: Option<Rc<Language>>,
}

/// Code that may have to run later.
pub(super) enum Unrun {
    Tree(Value),
    Prepared(Rc<Unit>),
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("RunNow", 1, 1, |engine, arguments| {
        run_now(engine, &arguments[0])
    });
    engine.define_native("RunAtOnce", 0, 0, |engine, _| {
        engine.extension::<Stage>().runs_at_once = true;
        Ok(Value::TRUE)
    });
    engine.define_native("IsTranslating", 0, 0, |engine, _| {
        Ok(engine.extension::<Stage>().is_active.into())
    });
    engine.define_native("Stage'PassingOver", 1, 1, |engine, arguments| {
        let outer = std::mem::replace(&mut engine.extension::<Stage>().is_passing_over, true);
        let outcome = engine.call("funcall", arguments);
        engine.extension::<Stage>().is_passing_over = outer;
        outcome
    });
    engine.define_native("Stage'Warn", 1, 1, |engine, arguments| {
        let warning = (
            current_origin(engine),
            string_of(&arguments[0]).unwrap_or_default(),
        );
        engine.extension::<Stage>().warnings.push(warning);
        Ok(Value::FALSE)
    });
    engine.define_native("Stage'Prepare", 2, 2, prepare_hook);
    engine.define_native("Stage'BeforeExpanding", 1, 1, |engine, arguments| {
        arguments[0]
            .as_atom()
            .map_or(Ok(()), |name| before_expanding(engine, name))
            .map(|()| Value::TRUE)
    });
}

/// From now on the engine translates a program, rather than runs one.
pub(super) fn start(engine: &mut Engine) -> Outcome<()> {
    engine.extension::<Stage>().is_active = true;
    let prepare = engine
        .function_value("Stage'BeforeExpanding".into())?
        .unwrap_or(Value::FALSE);
    engine
        .swap_global("Macro'Preparation".into(), prepare)
        .map(drop)
}

pub(super) fn take_warnings(engine: &mut Engine) -> Vec<(Origin, String)> {
    std::mem::take(&mut engine.extension::<Stage>().warnings)
}

pub(super) fn language(engine: &mut Engine) -> Rc<Language> {
    let describe = if standard::is_loaded(engine) {
        standard_lisp
    } else {
        common_lisp
    };
    engine
        .extension::<Stage>()
        .language
        .get_or_insert_with(|| Rc::new(describe()))
        .clone()
}

/// Takes note of a top-level form, and runs it if later forms depend on it.
pub(super) fn add(engine: &mut Engine, tree: &Value) -> Outcome<()> {
    if *algebraic::current_mode(engine) != Mode::Algebraic {
        let unit = Unit::new(tree);
        add_imported(engine, tree, &unit.tree)?;
        engine.extension::<Stage>().last = Some((tree.clone(), origin_of(tree), unit));
    }
    Ok(())
}

/// The unit for the tree of a top-level form, which `add` has usually just made.
pub(super) fn unit_of(engine: &mut Engine, tree: &Value) -> Unit {
    match engine.extension::<Stage>().last.take() {
        Some((last, origin, unit)) if last.is(tree) && origin == origin_of(tree) => unit,
        _ => Unit::new(tree),
    }
}

fn origin_of(tree: &Value) -> Option<Origin> {
    tree.as_compound().map(|call| call.origin())
}

fn add_imported(engine: &mut Engine, tree: &Value, expr: &Expr) -> Outcome<()> {
    let (origin, mut statements) = (current_origin(engine), Vec::new());
    top_level_statements(expr, &mut statements);
    if statements.iter().all(|statement| {
        statement
            .op()
            .is_some_and(|op| is_among(op.symbol(), DEFINERS))
    }) {
        add_definitions(engine, tree, &statements);
        return Ok(());
    }
    let is_asked = std::mem::take(&mut engine.extension::<Stage>().runs_at_once);
    let mentions = Mentions::of(expr);
    let steers_directly = is_asked || mentions.calls_any(STEERS_TRANSLATION);
    if engine.extension::<Stage>().is_passing_over && !steers_directly {
        return Ok(());
    }
    let (state, reaches_steering) = state_and_steering(engine, &mentions);
    // What reaches a system's evaluator is algebra too, and depends on what has been passed over.
    if state.contains(&State::Anything) && algebraic::has_evaluator(engine) && !steers_directly {
        return Ok(());
    }
    // Macros that make names by printing depend on the printer's variables.
    let sets_standard_variable = statements
        .iter()
        .flat_map(|statement| targets(statement))
        .any(|target| {
            target
                .as_name()
                .is_some_and(|name| is_standard_name(engine, name))
        });
    let steers = is_asked || sets_standard_variable || reaches_steering;
    if steers {
        bring_up_to_date(engine, &state);
        replay_present_form(engine, tree);
    }
    let waiting = (!steers).then(|| (tree.clone(), origin));
    engine.extension::<Stage>().waiting.add(&state, waiting);
    Ok(())
}

fn add_definitions(engine: &mut Engine, tree: &Value, statements: &[&Expr]) {
    let names = statements
        .iter()
        .filter_map(|it| postponed::defined_name(it));
    let redefined = names.filter(|&name| is_defined(engine, name)).collect();
    for statement in statements {
        note_definition(engine, statement);
    }
    let is_function = |statement: &&Expr| matches!(statement.op(), Some(Op::Define | Op::IfUsed));
    if statements.iter().all(is_function) {
        let after_form = engine.extension::<Stage>().waiting.count();
        return postponed::add(engine, tree, statements, redefined, after_form);
    }
    for statement in statements {
        prepare_specializers(engine, statement);
    }
    replay_present_form(engine, tree);
}

/// The state that a top-level form uses, and whether it may steer the translation.
fn state_and_steering(engine: &mut Engine, mentions: &Mentions) -> (Vec<State>, bool) {
    let called = || mentions.functions.iter().copied();
    let state = if !leads_to(engine, called(), USES_ANYTHING) {
        joined_state(engine, mentions)
    } else if is_unbounded(engine, called()) {
        let mut state = reach_further(engine, mentions).state(engine);
        state.push(State::Anything);
        state
    } else {
        let reach = reach(engine, mentions);
        return (reach.state(engine), reach.calls_any(STEERS_TRANSLATION));
    };
    (state, leads_to(engine, called(), STEERS_TRANSLATION))
}

/// Defining a method evaluates the forms of its `eql` specializers.
fn prepare_specializers(engine: &mut Engine, definition: &Expr) {
    if let Some((op, [.., specializers, _])) = definition.parts()
        && op.symbol().as_str() == "DefineMethod"
    {
        let mentions = Mentions::of(specializers);
        if mentions.calls_any("Eql") {
            let state = reach(engine, &mentions).state(engine);
            bring_up_to_date(engine, &state);
        }
    }
}

/// Runs a tree for its values, after what it depends on.
pub(super) fn run_now(engine: &mut Engine, tree: &Value) -> Outcome {
    let stage = engine.extension::<Stage>();
    if stage.is_active && !stage.is_replaying {
        let state = reach(engine, &Mentions::of(&Unit::new(tree).tree)).state(engine);
        bring_up_to_date(engine, &state);
    }
    run(engine, Unrun::Tree(tree.clone()), Context::Value)
}

/// `Stage'Prepare(function, lent)` runs what a call of the function depends on, apart from the
/// functions that are lent to it. It gives the variables that the call may assign.
fn prepare_hook(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !engine.extension::<Stage>().is_active {
        return Ok(Value::FALSE);
    }
    let lent = arguments[1].pair_items().unwrap_or_default();
    let lent = lent.iter().map(|name| script_name(engine, name)).collect();
    let mentions = Mentions::of_call(script_name(engine, &arguments[0]));
    let mut reach = reach_without(engine, &mentions, &lent);
    reach.functions.retain(|name| !lent.contains(name));
    let state = reach.state(engine);
    bring_up_to_date(engine, &state);
    let mut assigned = Vec::from_iter(reach.globals.iter().copied());
    assigned.retain(|&name| reach.functions.contains(&setter(name)));
    assigned.sort_by_key(|name| name.as_str());
    let symbols = assigned
        .into_iter()
        .filter_map(|name| symbol_of_script_name(engine, name));
    Ok(Value::pairs(symbols.collect::<Vec<_>>(), Value::FALSE))
}

fn before_expanding(engine: &mut Engine, name: Symbol) -> Outcome<()> {
    // Such a macro may well reach the whole program, and nothing in that can add to the verdict.
    if is_unbounded(engine, [name]) && leads_to(engine, [name], SETS_PROPERTIES) {
        bring_up_to_date(engine, &[State::Anything]);
        warn_of_changes(engine, name);
        return Ok(());
    }
    let expanders = &mut engine.extension::<Stage>().expanders;
    let (mut reach, waited) = expanders.remove(&name).unwrap_or_default();
    let has_grown = reach.refresh(engine, name);
    let stage = engine.extension::<Stage>();
    let may_warn = has_grown && !stage.warned.contains(&name);
    let (count, is_replaying) = (stage.waiting.count(), stage.is_replaying);
    let state = match has_grown || waited != count {
        false => Vec::new(),
        true if reach.mentions.uses_anything() => vec![State::Anything],
        true => reach.mentions.state(engine),
    };
    bring_up_to_date(engine, &state);
    if may_warn && changes_state(engine, &reach.mentions) {
        warn_of_changes(engine, name);
    }
    // While a form is replayed, nothing is brought up to date.
    let waited = if is_replaying { usize::MAX } else { count };
    let expanders = &mut engine.extension::<Stage>().expanders;
    expanders.insert(name, (reach, waited));
    Ok(())
}

fn changes_state(engine: &mut Engine, reach: &Mentions) -> bool {
    let state = reach.state(engine);
    let assigns = |part: &State| matches!(part, State::Global(name) if reach.functions.contains(&setter(*name)));
    let has_globals = state.iter().any(|part| matches!(part, State::Global(_)));
    state.iter().any(assigns)
        || reach.calls_any(SETS_PROPERTIES)
        || (has_globals && reach.calls_any("Setf'gethash"))
}

fn warn_of_changes(engine: &mut Engine, name: Symbol) {
    let origin = current_origin(engine);
    let stage = engine.extension::<Stage>();
    if origin != Origin::NOWHERE && stage.warned.insert(name) {
        let message = format!(
            "the macro `{name}` may change global state while it expands, which the translation will not do again when it runs"
        );
        stage.warnings.push((origin, message));
    }
}

/// Runs, in order, the waiting forms that are connected with the state through what they use.
fn bring_up_to_date(engine: &mut Engine, state: &[State]) {
    if engine.extension::<Stage>().is_replaying {
        return;
    }
    postponed::define_all(engine);
    for (number, tree, origin) in engine.extension::<Stage>().waiting.take(state) {
        replay(engine, origin, |engine| {
            postponed::run_as_of(engine, number, tree)
        });
    }
}

fn replay_present_form(engine: &mut Engine, tree: &Value) {
    let origin = current_origin(engine);
    replay(engine, origin, |engine| {
        run(engine, Unrun::Tree(tree.clone()), Context::Effect)
    });
}

/// Runs a top-level form, with its own allowance of steps. A failure is only a warning.
pub(super) fn replay(
    engine: &mut Engine,
    origin: Origin,
    form: impl FnOnce(&mut Engine) -> Outcome,
) {
    let was_replaying = std::mem::replace(&mut engine.extension::<Stage>().is_replaying, true);
    let outcome = form(engine).map_err(|unwind| explain(engine, unwind).0);
    engine.keep_values_if(false);
    if !was_replaying {
        engine.set_sandbox(Sandbox::default());
    }
    let stage = engine.extension::<Stage>();
    stage.is_replaying = was_replaying;
    if let Err(reason) = outcome {
        let message =
            format!("later forms may depend on this one, which failed while translating: {reason}");
        stage.warnings.push((origin, message));
    }
}

pub(super) fn run(engine: &mut Engine, code: Unrun, context: Context) -> Outcome {
    let language = language(engine);
    let facts = Facts::of_language(&language);
    let mut unit = match code {
        Unrun::Prepared(unit) => Rc::unwrap_or_clone(unit),
        Unrun::Tree(tree) => {
            let mut unit = Unit::new(&tree);
            unit.prepare(&facts, context);
            unit
        }
    };
    let mut code = Expr::call(Op::Prog, unit.finish(&facts, context));
    if standard::is_loaded(engine) {
        super::algebraic::resolve_parts(&mut code);
        dialect::use_own_loops(&mut code);
    }
    engine.eval_strictly(&code.to_value(Origin::NOWHERE, &|_| Origin::NOWHERE))
}

fn top_level_statements<'a>(expr: &'a Expr, found: &mut Vec<&'a Expr>) {
    match expr.parts() {
        Some((Op::Prog, statements)) => statements
            .iter()
            .for_each(|part| top_level_statements(part, found)),
        _ => found.extend((!expr.is_constant()).then_some(expr)),
    }
}

fn is_among(name: Symbol, names: &str) -> bool {
    let name = name.as_str();
    names.contains(name) && names.split_whitespace().any(|known| known == name)
}
