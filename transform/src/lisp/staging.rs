//! Runs as much of a program, while it is translated, as its macros and its reader depend on.
//!
//! Definitions always run. Any other top-level form waits, and runs only when code that must run
//! uses a global, or the property lists, that the form uses too. So a program's own computation
//! is not done twice.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::{is_standard, script_name, standard, symbol_of_script_name};
use transcas_script::{Engine, Origin, Outcome, Sandbox, Symbol, Value};

use super::algebraic::{self, Mode};
use super::dialect;
use super::forms::current_origin;
use super::language::{common_lisp, standard_lisp};
use super::waiting::{State, Waiting};
use crate::passes::{Context, Facts, Language, Unit, targets};
use crate::rules::explain;
use crate::tree::{Expr, Kind, Op};

const DEFINERS: &str = "
    Define defmacro Macro Template Accessors DefineStructure DefineCondition DefineType DefineSetf
    DefineSetter DefineSetfExpander DefineSymbolMacro DeclareSpecial IfUsed
    DefineClass DefineReader DefineWriter DefineGeneric DefineMethod
    DefineMacro DefineFexpr Fluid Global";

/// What changes how later forms are read or translated.
const STEERS_TRANSLATION: &str = "
    InPackage DefinePackage makePackage renamePackage deletePackage usePackage unusePackage export
    unexport import shadow shadowingImport unintern proclaim defmacro Setf'macroFunction
    DefineSetf DefineSetter DefineSetfExpander DefineSymbolMacro Setf'readtableCase
    Setf''features' Setf''package' Setf''readBase' Setf''readDefaultFloatFormat' Setf''readtable'
    setMacroCharacter setDispatchMacroCharacter makeDispatchMacroCharacter setSyntaxFromChar
    Sl'DeclareFluid Sl'DeclareGlobal fluid global unfluid share";

const USES_PROPERTIES: &str = "
    get Setf'get remprop symbolPlist Setf'symbolPlist Sl'get put flag flagp remflag Sl'remprop deflist";
const USES_FUNCTIONS: &str = "
    Define fboundp symbolFunction fdefinition Setf'symbolFunction Setf'fdefinition getd putd remd
    copyd";
const USES_ANYTHING: &str = "
    eval load symbolValue Setf'symbolValue set boundp progv Sl'eval lispeval errorset Sl'set Sl'boundp";

/// What code mentions. An assignment to `x` counts as a call of `Setf'x`.
#[derive(Default, Clone)]
struct Mentions {
    functions: FxHashSet<Symbol>,
    globals: FxHashSet<Symbol>,
}

#[derive(Default)]
struct Stage {
    is_active: bool,
    is_replaying: bool,
    /// A rule has asked for the present top-level form to run.
    runs_at_once: bool,
    /// The present forms never run, unless they are definitions or a rule asks.
    is_passing_over: bool,
    definitions: FxHashMap<Symbol, Mentions>,
    /// Functions are not finished and run until some code might call them.
    unrun_functions: Vec<Value>,
    waiting: Waiting,
    warned: FxHashSet<Symbol>,
    warnings: Vec<(Origin, String)>,
    language: Option<Rc<Language>>,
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
    if *algebraic::current_mode(engine) == Mode::Algebraic {
        return Ok(());
    }
    let (origin, expr) = (current_origin(engine), Unit::new(tree).tree);
    let mut statements = Vec::new();
    top_level_statements(&expr, &mut statements);
    if statements.iter().all(|statement| {
        statement
            .op()
            .is_some_and(|op| is_among(op.symbol(), DEFINERS))
    }) {
        statements
            .iter()
            .for_each(|statement| note_definition(engine, statement));
        if statements
            .iter()
            .all(|statement| matches!(statement.op(), Some(Op::Define | Op::IfUsed)))
        {
            engine
                .extension::<Stage>()
                .unrun_functions
                .push(tree.clone());
        } else {
            statements
                .iter()
                .for_each(|statement| prepare_specializers(engine, statement));
            replay(engine, tree, origin);
        }
        return Ok(());
    }
    let is_asked = std::mem::take(&mut engine.extension::<Stage>().runs_at_once);
    let mentions = Mentions::of(&expr);
    let steers_directly = is_asked || mentions.calls_any(STEERS_TRANSLATION);
    if engine.extension::<Stage>().is_passing_over && !steers_directly {
        return Ok(());
    }
    let reach = reach(engine, &mentions);
    let state = reach.state(engine);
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
    let steers = is_asked || sets_standard_variable || reach.calls_any(STEERS_TRANSLATION);
    if steers {
        bring_up_to_date(engine, &state);
        replay(engine, tree, origin);
    }
    let waiting = (!steers).then(|| (tree.clone(), origin));
    engine.extension::<Stage>().waiting.add(&state, waiting);
    Ok(())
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
    run(engine, tree, Context::Value)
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
    let reach = reach(engine, &Mentions::of_call(name));
    let state = reach.state(engine);
    bring_up_to_date(engine, &state);
    let assigns = |part: &State| matches!(part, State::Global(name) if reach.functions.contains(&setter(*name)));
    let has_globals = state.iter().any(|part| matches!(part, State::Global(_)));
    let changes_state = state.iter().any(assigns)
        || reach.calls_any("Setf'get put flag")
        || (has_globals && reach.calls_any("Setf'gethash"));
    let origin = current_origin(engine);
    let stage = engine.extension::<Stage>();
    if changes_state && origin != Origin::NOWHERE && stage.warned.insert(name) {
        let message = format!(
            "the macro `{name}` may change global state while it expands, which the translation will not do again when it runs"
        );
        stage.warnings.push((origin, message));
    }
    Ok(())
}

/// Runs, in order, the waiting forms that are connected with the state through what they use.
fn bring_up_to_date(engine: &mut Engine, state: &[State]) {
    if engine.extension::<Stage>().is_replaying {
        return;
    }
    for function in std::mem::take(&mut engine.extension::<Stage>().unrun_functions) {
        replay(engine, &function, Origin::NOWHERE);
    }
    for (tree, origin) in engine.extension::<Stage>().waiting.take(state) {
        replay(engine, &tree, origin);
    }
}

/// Runs a top-level form, with its own allowance of steps. A failure is only a warning.
fn replay(engine: &mut Engine, tree: &Value, origin: Origin) {
    let was_replaying = std::mem::replace(&mut engine.extension::<Stage>().is_replaying, true);
    let outcome = run(engine, tree, Context::Effect).map_err(|unwind| explain(engine, unwind).0);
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

fn run(engine: &mut Engine, tree: &Value, context: Context) -> Outcome {
    let language = language(engine);
    let (facts, mut unit) = (Facts::of_language(&language), Unit::new(tree));
    unit.prepare(&facts, context);
    let mut code = Expr::call(Op::Prog, unit.finish(&facts, context));
    if standard::is_loaded(engine) {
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

fn note_definition(engine: &mut Engine, definition: &Expr) {
    let Some((subject, others)) = definition.operands().split_first() else {
        return;
    };
    let name = match subject.parts() {
        Some((Op::Quote, [name])) => name.as_name(),
        Some((op, _)) => Some(op.symbol()),
        None => subject.as_name(),
    };
    let definitions = &mut engine.extension::<Stage>().definitions;
    let mut note = |name: Symbol, parts: &[Expr]| {
        let mentions = definitions.entry(name).or_default();
        parts.iter().for_each(|part| mentions.add(part));
    };
    match (definition.op(), name, others) {
        (Some(Op::Template), Some(name), [template, expander]) => {
            note(template_of(name), &template.operands()[2..]);
            note(name, &expander.operands()[1..]);
        }
        (Some(Op::Macro), Some(name), [_, template]) => {
            note(template_of(name), std::slice::from_ref(template))
        }
        (Some(Op::IfUsed), ..) | (_, None, _) => {}
        (_, Some(name), _) => {
            note(
                name,
                subject
                    .operands()
                    .get(usize::from(subject.is(Op::Quote))..)
                    .unwrap_or_default(),
            );
            note(name, others);
        }
    }
}

/// All that code mentions, itself or through the functions that it calls.
fn reach(engine: &mut Engine, mentions: &Mentions) -> Mentions {
    reach_without(engine, mentions, &FxHashSet::default())
}

fn reach_without(
    engine: &mut Engine,
    mentions: &Mentions,
    left_out: &FxHashSet<Symbol>,
) -> Mentions {
    // In a system like REDUCE nearly every function leads to `eval`, and from there to all others.
    let ends: Vec<Symbol> = match standard::is_loaded(engine) {
        true => USES_ANYTHING.split_whitespace().map(Symbol::new).collect(),
        false => Vec::new(),
    };
    let definitions = &engine.extension::<Stage>().definitions;
    let mut reach = mentions.clone();
    let mut waiting: VecDeque<Symbol> = mentions.functions.iter().copied().collect();
    while let Some(name) = waiting.pop_front().filter(|name| !ends.contains(name)) {
        if let Some(called) = definitions.get(&name).filter(|_| !left_out.contains(&name)) {
            reach.globals.extend(&called.globals);
            let new = called.functions.iter();
            waiting.extend(new.filter(|&&callee| reach.functions.insert(callee)));
        }
    }
    reach
}

impl Mentions {
    fn of(expr: &Expr) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.add(expr);
        mentions
    }

    fn of_call(name: Symbol) -> Mentions {
        Mentions {
            functions: [name].into_iter().collect(),
            ..Mentions::default()
        }
    }

    fn add(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Name(name) => drop(self.globals.insert(*name)),
            Kind::Call(Op::Fn, operands) if operands.len() == 1 => {
                self.functions.extend(operands[0].as_name())
            }
            Kind::Call(op, operands) if !op.is_constant() && *op != Op::Unquote => {
                self.functions.insert(op.symbol());
                let places = targets(expr)
                    .iter()
                    .filter_map(|place| place.as_name().or(place.op().map(Op::symbol)));
                self.functions.extend(places.map(setter));
                let called = operands
                    .first()
                    .filter(|_| *op == Op::MacroCall)
                    .and_then(Expr::as_name);
                self.functions.extend(called.map(template_of));
                operands
                    .iter()
                    .skip(usize::from(called.is_some()))
                    .for_each(|operand| self.add(operand));
            }
            _ => {}
        }
    }

    fn calls_any(&self, names: &str) -> bool {
        names
            .split_whitespace()
            .any(|name| self.functions.contains(&Symbol::new(name)))
    }

    fn state(&self, engine: &mut Engine) -> Vec<State> {
        let own = self
            .globals
            .iter()
            .filter(|&&name| !is_standard_name(engine, name));
        let mut state: Vec<State> = own.map(|&name| State::Global(name)).collect();
        // A function that no definition names may be made by a waiting form.
        let is_unknown = |name: &Symbol| {
            name.as_str()
                .starts_with(|first: char| !first.is_ascii_uppercase())
                && Op::of(*name) == Op::Other(*name)
                && !(engine.has_function(*name) || engine.has_form(*name))
                && !engine.extension::<Stage>().definitions.contains_key(name)
        };
        let calls_unknown = self
            .functions
            .iter()
            .filter(|name| name.as_str().contains(char::is_alphabetic))
            .any(is_unknown);
        state.extend((calls_unknown || self.calls_any(USES_FUNCTIONS)).then_some(State::Functions));
        state.extend(self.calls_any(USES_PROPERTIES).then_some(State::Properties));
        state.extend(self.calls_any(USES_ANYTHING).then_some(State::Anything));
        state
    }
}

fn setter(name: Symbol) -> Symbol {
    Symbol::new(&format!("Setf'{name}"))
}

/// The name under which the mentions of a macro's template, as opposed to its expander, are kept.
fn template_of(name: Symbol) -> Symbol {
    Symbol::new(&format!("Template'{name}"))
}

fn is_among(name: Symbol, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name.as_str())
}

fn is_standard_name(engine: &mut Engine, name: Symbol) -> bool {
    name.as_str() == "Environment"
        || (engine.has_global(name)
            && symbol_of_script_name(engine, name).is_some_and(|symbol| is_standard(&symbol)))
}
