//! What code mentions through the definitions that it calls.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::standard;
use transcas_script::{Engine, Symbol};

use super::mentions::{Mentions, USES_ANYTHING, template_of};
use super::waiting::State;
use crate::tree::{Expr, Op};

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
    joined: Joined,
}

/// A set that grows with the definitions.
#[derive(Default)]
struct Functions {
    names: FxHashSet<Symbol>,
    /// How much of the history it takes into account.
    history: usize,
}

/// The functions that `joined_state` has met.
#[derive(Default)]
struct Joined {
    /// A part of the group that holds all the state of each, if it reaches any.
    groups: FxHashMap<Symbol, Option<State>>,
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

pub(super) fn is_defined(engine: &mut Engine, name: Symbol) -> bool {
    engine
        .extension::<Definitions>()
        .mentions
        .contains_key(&name)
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

/// The state of a form's reach, which the caller must join in one group. For a function that an
/// earlier form reached, one part stands for all, so no function is searched twice.
pub(super) fn joined_state(engine: &mut Engine, mentions: &Mentions) -> Vec<State> {
    let mut state = mentions.state(engine);
    let mut with_state = Vec::new();
    for (name, own) in unjoined_functions(engine, mentions) {
        let known = state.len();
        state.extend(own.state(engine));
        state.extend(groups_of(engine, &own));
        with_state.extend((state.len() > known).then_some(name));
    }
    state.extend(groups_of(engine, mentions));
    let Definitions {
        joined, callers, ..
    } = engine.extension();
    while let Some(name) = with_state.pop() {
        if let Some(group @ None) = joined.groups.get_mut(&name) {
            *group = state.first().copied();
            with_state.extend(callers.get(&name).into_iter().flatten());
        }
    }
    state
}

fn groups_of(engine: &mut Engine, mentions: &Mentions) -> Vec<State> {
    let groups = &engine.extension::<Definitions>().joined.groups;
    let called = mentions.functions.iter();
    called.filter_map(|name| *groups.get(name)?).collect()
}

/// Marks the functions in the reach as met, and gives the new ones with their own mentions.
fn unjoined_functions(engine: &mut Engine, form: &Mentions) -> Vec<(Symbol, Mentions)> {
    let Definitions {
        mentions,
        history,
        joined,
        ..
    } = engine.extension();
    let seen = std::mem::replace(&mut joined.history, history.len());
    if history[seen..]
        .iter()
        .any(|name| joined.groups.contains_key(name))
    {
        joined.groups.clear();
    }
    let (mut found, mut waiting) = (Vec::new(), Vec::from_iter(form.functions.iter().copied()));
    while let Some(name) = waiting.pop() {
        let Entry::Vacant(unmet) = joined.groups.entry(name) else {
            continue;
        };
        unmet.insert(None);
        if let Some(direct) = mentions.get(&name) {
            waiting.extend(&direct.functions);
            let own = Mentions {
                functions: direct.functions.iter().copied().collect(),
                globals: direct.globals.iter().copied().collect(),
            };
            found.push((name, own));
        }
    }
    found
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
