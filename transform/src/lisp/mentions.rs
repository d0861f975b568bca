//! Which functions and globals code mentions, itself and through the definitions that it calls.

use std::cell::RefCell;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::{is_standard, standard, symbol_of_script_name};
use transcas_script::{Engine, Symbol};

use super::waiting::State;
use crate::passes::targets;
use crate::tree::{Expr, Kind, Op};

const USES_PROPERTIES: &str = "
    get Setf'get remprop symbolPlist Setf'symbolPlist Sl'get put flag flagp remflag Sl'remprop deflist";
const USES_FUNCTIONS: &str = "
    Define fboundp symbolFunction fdefinition Setf'symbolFunction Setf'fdefinition getd putd remd
    copyd";
const USES_ANYTHING: &str = "
    eval load symbolValue Setf'symbolValue set boundp progv Sl'eval lispeval errorset Sl'set Sl'boundp";

/// What code mentions. An assignment to `x` counts as a call of `Setf'x`.
#[derive(Default, Clone)]
pub(super) struct Mentions {
    pub(super) functions: FxHashSet<Symbol>,
    pub(super) globals: FxHashSet<Symbol>,
}

#[derive(Default)]
struct Definitions {
    mentions: FxHashMap<Symbol, Direct>,
    /// The names in the order in which they were defined.
    history: Vec<Symbol>,
    /// By symbol, the last search that met it as a function and as a global. Most mentions are
    /// repeats, which this tells more quickly than a set does.
    met: Vec<[u32; 2]>,
    searches: u32,
    callers: FxHashMap<Symbol, Vec<Symbol>>,
    /// For a list of names, the functions from which one of them can be reached.
    leading: FxHashMap<&'static str, Functions>,
    /// The functions that `reach_further` has met.
    covered: Functions,
}

/// A set that grows with the definitions.
#[derive(Default)]
struct Functions {
    names: FxHashSet<Symbol>,
    /// How much of the history it takes into account.
    history: usize,
}

/// What the definitions of one name mention themselves, in a form that is quick to go through.
#[derive(Default)]
struct Direct {
    functions: Vec<Symbol>,
    globals: Vec<Symbol>,
}

pub(super) fn note_definition(engine: &mut Engine, definition: &Expr) {
    let Some((subject, others)) = definition.operands().split_first() else {
        return;
    };
    let name = match subject.parts() {
        Some((Op::Quote, [name])) => name.as_name(),
        Some((op, _)) => Some(op.symbol()),
        None => subject.as_name(),
    };
    let definitions = engine.extension::<Definitions>();
    let mut note = |name: Symbol, parts: &[Expr]| {
        definitions.history.push(name);
        let direct = definitions.mentions.entry(name).or_default();
        let mut mentions = Mentions {
            functions: direct.functions.drain(..).collect(),
            globals: direct.globals.drain(..).collect(),
        };
        parts.iter().for_each(|part| mentions.add(part));
        for &callee in &mentions.functions {
            definitions.callers.entry(callee).or_default().push(name);
        }
        direct.functions.extend(mentions.functions);
        direct.globals.extend(mentions.globals);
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
pub(super) fn reach(engine: &mut Engine, mentions: &Mentions) -> Mentions {
    reach_without(engine, mentions, &FxHashSet::default())
}

pub(super) fn reach_without(
    engine: &mut Engine,
    mentions: &Mentions,
    left_out: &FxHashSet<Symbol>,
) -> Mentions {
    let mut reach = mentions.clone();
    let called = mentions.functions.iter().copied().collect();
    widen(engine, &mut reach, called, left_out);
    reach
}

/// Adds what these functions mention, and what those mention that are new to the reach.
fn widen(
    engine: &mut Engine,
    reach: &mut Mentions,
    mut waiting: VecDeque<Symbol>,
    left_out: &FxHashSet<Symbol>,
) {
    // In a system like REDUCE nearly every function leads to `eval`, and from there to all others.
    let ends: Vec<Symbol> = match standard::is_loaded(engine) {
        true => USES_ANYTHING.split_whitespace().map(Symbol::new).collect(),
        false => Vec::new(),
    };
    let Definitions {
        mentions,
        met,
        searches,
        ..
    } = engine.extension();
    *searches += 1;
    let mut is_first = |name: Symbol, role: usize| {
        if met.len() <= name.index() {
            met.resize(name.index() + 1, [0; 2]);
        }
        std::mem::replace(&mut met[name.index()][role], *searches) != *searches
    };
    while let Some(name) = waiting.pop_front().filter(|name| !ends.contains(name)) {
        let Some(called) = mentions.get(&name).filter(|_| !left_out.contains(&name)) else {
            continue;
        };
        for &callee in &called.functions {
            if is_first(callee, 0) && reach.functions.insert(callee) {
                waiting.push_back(callee);
            }
        }
        for &global in &called.globals {
            if is_first(global, 1) {
                reach.globals.insert(global);
            }
        }
    }
}

/// Whether the reach of these functions holds one of the names, which needs no search.
pub(super) fn leads_to(
    engine: &mut Engine,
    functions: impl IntoIterator<Item = Symbol>,
    names: &'static str,
) -> bool {
    let definitions = engine.extension::<Definitions>();
    let leading = definitions
        .leading
        .entry(names)
        .or_insert_with(|| Functions {
            names: names.split_whitespace().map(Symbol::new).collect(),
            history: 0,
        });
    let seen = std::mem::replace(&mut leading.history, definitions.history.len());
    let mut waiting = definitions.history[seen..].to_vec();
    waiting.retain(|name| {
        let mut called = definitions.mentions[name].functions.iter();
        called.any(|callee| leading.names.contains(callee))
    });
    while let Some(name) = waiting.pop() {
        if leading.names.insert(name) {
            waiting.extend(definitions.callers.get(&name).into_iter().flatten());
        }
    }
    (functions.into_iter()).any(|name| leading.names.contains(&name))
}

/// Whether these functions may use any part of the state. Not for Standard Lisp, whose searches
/// end early and are cheap.
pub(super) fn is_unbounded(
    engine: &mut Engine,
    functions: impl IntoIterator<Item = Symbol>,
) -> bool {
    !standard::is_loaded(engine) && leads_to(engine, functions, USES_ANYTHING)
}

/// The part of a reach that no earlier call of this function gave, with what has since been added
/// to those. It serves the forms that may use anything, for they all share one group of state.
pub(super) fn reach_further(engine: &mut Engine, mentions: &Mentions) -> Mentions {
    let definitions = engine.extension::<Definitions>();
    let Functions { names, history } = &mut definitions.covered;
    let seen = std::mem::replace(history, definitions.history.len());
    let mut waiting = definitions.history[seen..].to_vec();
    waiting.retain(|name| names.contains(name));
    waiting.extend(mentions.functions.iter().filter(|&&it| names.insert(it)));
    let mut reach = mentions.clone();
    while let Some(name) = waiting.pop() {
        reach.functions.insert(name);
        if let Some(called) = definitions.mentions.get(&name) {
            reach.globals.extend(&called.globals);
            waiting.extend(called.functions.iter().filter(|&&it| names.insert(it)));
        }
    }
    reach
}

/// The reach of a function that is asked about often, such as a macro's expander.
#[derive(Default)]
pub(super) struct KeptReach {
    pub(super) mentions: Mentions,
    /// How much of the history it takes into account.
    history: usize,
}

impl KeptReach {
    /// Takes in the definitions made since the last time, and says whether any had a bearing.
    pub(super) fn refresh(&mut self, engine: &mut Engine, function: Symbol) -> bool {
        let history = &engine.extension::<Definitions>().history;
        let seen = std::mem::replace(&mut self.history, history.len());
        let known = &self.mentions.functions;
        // Going through a long history would take longer than starting again.
        let starts_again = known.is_empty() || history.len() - seen > 64 * known.len();
        let news = if starts_again { &[] } else { &history[seen..] };
        let changed: VecDeque<Symbol> = news
            .iter()
            .copied()
            .filter(|it| known.contains(it))
            .collect();
        if changed.is_empty() && !starts_again {
            return false;
        }
        // A search that ended early cannot be taken further.
        if starts_again || standard::is_loaded(engine) {
            self.mentions = reach(engine, &Mentions::of_call(function));
        } else {
            widen(engine, &mut self.mentions, changed, &FxHashSet::default());
        }
        true
    }
}

impl Mentions {
    pub(super) fn of(expr: &Expr) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.add(expr);
        mentions
    }

    pub(super) fn of_call(name: Symbol) -> Mentions {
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

    pub(super) fn calls_any(&self, names: &'static str) -> bool {
        thread_local! {
            static LISTS: RefCell<FxHashMap<&'static str, Vec<Symbol>>> = RefCell::default();
        }
        LISTS.with_borrow_mut(|lists| {
            let symbols = || names.split_whitespace().map(Symbol::new).collect();
            let symbols = lists.entry(names).or_insert_with(symbols);
            symbols.iter().any(|name| self.functions.contains(name))
        })
    }

    /// Whether it may use any part of the state.
    pub(super) fn uses_anything(&self) -> bool {
        self.calls_any(USES_ANYTHING)
    }

    pub(super) fn state(&self, engine: &mut Engine) -> Vec<State> {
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
                && !engine
                    .extension::<Definitions>()
                    .mentions
                    .contains_key(name)
        };
        let calls_unknown = self
            .functions
            .iter()
            .filter(|name| name.as_str().contains(char::is_alphabetic))
            .any(is_unknown);
        state.extend((calls_unknown || self.calls_any(USES_FUNCTIONS)).then_some(State::Functions));
        state.extend(self.calls_any(USES_PROPERTIES).then_some(State::Properties));
        state.extend(self.uses_anything().then_some(State::Anything));
        state
    }
}

pub(super) fn setter(name: Symbol) -> Symbol {
    Symbol::new(&format!("Setf'{name}"))
}

/// The name under which the mentions of a macro's template, as opposed to its expander, are kept.
fn template_of(name: Symbol) -> Symbol {
    Symbol::new(&format!("Template'{name}"))
}

pub(super) fn is_standard_name(engine: &mut Engine, name: Symbol) -> bool {
    name.as_str() == "Environment"
        || (engine.has_global(name)
            && symbol_of_script_name(engine, name).is_some_and(|symbol| is_standard(&symbol)))
}
