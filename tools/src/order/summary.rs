//! What a file defines and uses, in any language, and which files it therefore needs first.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use super::graph::Graph;

const PRINTERS: [&str; 12] = [
    "format",
    "print",
    "princ",
    "prin1",
    "prin2",
    "prin2t",
    "write",
    "write-line",
    "write-string",
    "terpri",
    "Echo",
    "stdout",
];
/// How many definitions are followed for all units together, so that time grows with the input.
const EFFORT: usize = 500_000;
const LEAST_EFFORT_FOR_ONE: usize = 32;
const CALLED_WHILE_LOADING: u64 = 30;
/// Through other functions, on a path that may never be taken.
const REACHED_WHILE_LOADING: u64 = 1;

#[derive(Default)]
pub(super) struct Summary {
    pub(super) items: Vec<Item>,
    /// The files or packages that it asks for.
    pub(super) loads: Vec<String>,
    /// The modules of the package whose header it is.
    pub(super) modules: Vec<String>,
    pub(super) is_left_out: bool,
}

/// A top-level form.
#[derive(Default)]
pub(super) struct Item {
    pub(super) defines: Vec<(Name, Meaning)>,
    pub(super) mentions: Vec<Name>,
    /// What it mentions in code that it only builds. The users of a macro need that.
    pub(super) template: Vec<Name>,
    /// Whether loading it calls what it mentions.
    pub(super) runs: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A package, or anything else without which a use cannot be read.
    Syntax,
    Macro,
    /// A variable or a type.
    Declared,
    /// It need not exist until it is called.
    Function,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Operator,
    Value,
    Package,
    Generic,
    MacroCharacter,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name(usize);

#[derive(Default)]
pub(super) struct Names(FxHashMap<(Space, String), Name>);

impl Names {
    pub(super) fn get(&mut self, space: Space, text: &str) -> Name {
        let next = Name(self.0.len());
        *self.0.entry((space, text.to_owned())).or_insert(next)
    }

    /// The summary with these names, in place of its `own`.
    pub(super) fn adopt(&mut self, mut summary: Summary, own: Names) -> Summary {
        let mut own = Vec::from_iter(own.0);
        own.sort_unstable_by_key(|(_, name)| *name);
        let shared = Vec::from_iter(own.into_iter().map(|(key, _)| {
            let next = Name(self.0.len());
            *self.0.entry(key).or_insert(next)
        }));
        for item in &mut summary.items {
            let defined = item.defines.iter_mut().map(|(name, _)| name);
            for name in defined.chain(&mut item.mentions).chain(&mut item.template) {
                *name = shared[name.0];
            }
            item.mentions.sort_unstable();
        }
        summary
    }
}

impl Summary {
    pub(super) fn add(&mut self, mut item: Item) {
        item.mentions.sort();
        item.mentions.dedup();
        item.mentions.shrink_to_fit();
        self.items.push(item);
    }
}

impl Meaning {
    /// How much it matters that the definition comes before a form that mentions it.
    fn strength(self) -> u64 {
        match self {
            Meaning::Syntax => 1_000_000,
            Meaning::Macro => 100,
            Meaning::Declared => 2,
            Meaning::Function => 0,
        }
    }
}

struct Definition<'a> {
    unit: usize,
    meaning: Meaning,
    item: &'a Item,
}

/// Wishes each unit after those that it needs. Gives, for each, whether loading it prints.
pub(super) fn add_needs(
    graph: &mut Graph,
    summaries: &[Summary],
    names: &Names,
    units: &[Unit],
) -> Vec<bool> {
    let items = |unit: usize| {
        let members = units[unit].members.iter();
        members.flat_map(|&member| &summaries[member].items)
    };
    let mut definitions: Vec<Vec<Definition>> = names.0.iter().map(|_| Vec::new()).collect();
    for unit in 0..units.len() {
        for item in items(unit) {
            for &(name, meaning) in &item.defines {
                definitions[name.0].push(Definition {
                    unit,
                    meaning,
                    item,
                });
            }
        }
    }
    let printers = PRINTERS.map(|name| names.0.get(&(Space::Operator, name.to_owned())));
    let effort = (EFFORT / units.len().max(1)).max(LEAST_EFFORT_FOR_ONE);
    let add = |unit: usize| {
        let is_usable = |by: &&Definition| units[by.unit].is_loaded || !units[unit].is_loaded;
        let of = |name: Name| definitions[name.0].iter().take(effort).filter(is_usable);
        let mut mentioned: FxHashMap<Name, u64> = FxHashMap::default();
        for name in items(unit).flat_map(mentions) {
            *mentioned.entry(name).or_default() += 1;
        }
        let mut unexpanded: Vec<Name> = mentioned.keys().copied().collect();
        while let Some(name) = unexpanded.pop() {
            let macros = of(name).filter(|by| by.meaning == Meaning::Macro);
            for &inner in macros.flat_map(|by| &by.item.template) {
                mentioned.entry(inner).or_insert_with(|| {
                    unexpanded.push(inner);
                    1
                });
            }
        }
        let running = items(unit).filter(|item| item.runs);
        let called: FxHashSet<Name> = running.flat_map(mentions).collect();
        for (&name, &count) in &mentioned {
            if definitions[name.0]
                .binary_search_by_key(&unit, |by| by.unit)
                .is_ok()
            {
                continue;
            }
            let rivals = of(name).count() as u64;
            for by in of(name) {
                let call = u64::from(called.contains(&name)) * CALLED_WHILE_LOADING;
                let strength = (by.meaning.strength() * count).max(call);
                if strength > 0 {
                    graph.add(by.unit, unit, strength.div_ceil(rivals));
                }
            }
        }
        // What is left out comes last in any case, and following its calls would take long.
        if !units[unit].is_loaded {
            return false;
        }
        let is_macro = |name: &Name| of(*name).any(|by| by.meaning == Meaning::Macro);
        let by_loading = reach(called, &definitions, effort);
        let by_macros = reach(
            mentioned.into_keys().filter(is_macro).collect(),
            &definitions,
            effort,
        );
        let reached = by_loading.union(&by_macros).flat_map(|&name| of(name));
        for earlier in reached.map(|by| by.unit).collect::<FxHashSet<_>>() {
            graph.add(earlier, unit, REACHED_WHILE_LOADING);
        }
        let mut printers = printers.iter().flatten();
        printers.any(|name| by_loading.contains(name))
    };
    (0..units.len()).map(add).collect()
}

fn mentions(item: &Item) -> impl Iterator<Item = Name> {
    item.mentions.iter().copied()
}

/// The names, and what their definitions mention in turn, the nearest first.
fn reach(
    mut names: FxHashSet<Name>,
    definitions: &[Vec<Definition>],
    mut effort: usize,
) -> FxHashSet<Name> {
    let mut waiting: VecDeque<Name> = names.iter().copied().collect();
    while let Some(name) = waiting.pop_front() {
        for by in definitions[name.0].iter().take(effort) {
            waiting.extend(mentions(by.item).filter(|&name| names.insert(name)));
            effort -= 1;
        }
    }
    names
}
