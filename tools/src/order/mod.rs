//! Finds the order in which the files of a folder load.
//!
//! What the folder states is obeyed: its system definitions, package lists and loading statements.
//! The rest of the order follows from what each file defines and uses.

mod datum;
mod graph;
mod lisp;
mod other;
mod reduce;
mod summary;
mod systems;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use transcas_reader::Tree;

use self::datum::Features;
use self::graph::Graph;
pub use self::other::{LOADS_AFTER, NOT_LOADED};
use self::summary::{Names, Summary};
use crate::document::Document;
use crate::language::{Language, each_file};

/// A file of code below the folder.
pub struct Member<'a> {
    pub path: &'a Path,
    pub language: &'a Language,
    pub text: &'a str,
}

/// The indices of the members, each of them once.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LoadOrder {
    pub loaded: Vec<usize>,
    /// Files beside a system or a package that does not name them: tests, examples, old code.
    pub left_out: Vec<usize>,
}

/// Files that load in a stated order: a system, a package, or a file on its own.
struct Unit {
    name: String,
    members: Vec<usize>,
    /// The names of the units that load before it.
    requires: Vec<String>,
    is_loaded: bool,
}

/// Orders the members, given the `.asd` and `.system` files among them and the user's features.
///
/// ```
/// use std::path::Path;
/// use transcas_tools::{Language, Member, load_order};
///
/// let member = |path, text| Member { path: Path::new(path), language: &Language::Lisp, text };
/// let members = [
///     member("a.lisp", "(defun f (x) (twice x))"),
///     member("b.lisp", "(defmacro twice (x) `(* 2 ,x))"),
/// ];
/// assert_eq!(load_order(&members, &[], &[]).loaded, [1, 0]);
/// ```
pub fn load_order(
    members: &[Member],
    definitions: &[(PathBuf, String)],
    features: &[String],
) -> LoadOrder {
    let features = Features::with(features);
    let summaries = each_member(members, |language, text| {
        summed_up(language, text, &features).0
    });
    ordered(members, summaries, definitions, &features)
}

/// As [`load_order`], with each member's document. One parse serves for both where it can.
pub fn read_with_order(
    members: &[Member],
    definitions: &[(PathBuf, String)],
    features: &[String],
) -> (LoadOrder, Vec<Document>) {
    let features = Features::with(features);
    let read = each_member(members, |language, text| {
        let (summary, parsed) = summed_up(language, text, &features);
        let document = match parsed {
            Parsed::Lisp(tree) => {
                let faults = tree.diagnostics().cloned().collect();
                Document::from_tree(text, &tree, faults, transcas_grammars::lisp::grammar())
            }
            Parsed::Document(document) => document,
            Parsed::Nothing => language.read(text),
        };
        (summary, document)
    });
    let (summaries, documents) = read.into_iter().unzip();
    (
        ordered(members, summaries, definitions, &features),
        documents,
    )
}

/// Each member's document.
pub fn read_all(members: &[Member]) -> Vec<Document> {
    each_member(members, Language::read)
}

fn each_member<Done: Send>(
    members: &[Member],
    work: impl Fn(&Language, &str) -> Done + Sync,
) -> Vec<Done> {
    each_file(members.iter().map(|it| (it.language, it.text)), work)
}

/// What summing up a file leaves, that its document can be made of.
enum Parsed {
    Lisp(Tree),
    Document(Document),
    Nothing,
}

/// The summary has names of its own, so that it depends on no other file.
fn summed_up(language: &Language, text: &str, features: &Features) -> ((Summary, Names), Parsed) {
    let mut names = Names::default();
    let (summary, parsed) = match language {
        Language::Lisp => {
            let syntax = transcas_grammars::lisp::parse(text);
            let summary = lisp::summary(text, &features.data(syntax.forms()), &mut names);
            (summary, Parsed::Lisp(syntax.into_tree()))
        }
        Language::Reduce(dialect) => (reduce::summary(text, *dialect, &mut names), Parsed::Nothing),
        _ => {
            let (summary, document) = other::summary(language, text, &mut names);
            (summary, document.map_or(Parsed::Nothing, Parsed::Document))
        }
    };
    ((summary, names), parsed)
}

fn ordered(
    members: &[Member],
    summaries: Vec<(Summary, Names)>,
    definitions: &[(PathBuf, String)],
    features: &Features,
) -> LoadOrder {
    let mut names = Names::default();
    let summaries: Vec<Summary> = summaries
        .into_iter()
        .map(|(summary, own)| names.adopt(summary, own))
        .collect();
    let (mut stated, mut governed) = systems::units(members, definitions, features);
    for (unit, folder) in reduce::units(members, &summaries) {
        stated.push(unit);
        governed.push(folder);
    }
    let units = all_units(members, &summaries, stated, &governed);
    let mut order = LoadOrder::default();
    for index in sorted(members, &summaries, &names, &units) {
        match units[index].is_loaded {
            true => order.loaded.extend(&units[index].members),
            false => order.left_out.extend(&units[index].members),
        }
    }
    order
}

/// Gives each member to the first unit that names it, or else to one of its own.
fn all_units(
    members: &[Member],
    summaries: &[Summary],
    mut units: Vec<Unit>,
    governed: &[PathBuf],
) -> Vec<Unit> {
    let mut is_taken = vec![false; members.len()];
    units.sort_by_key(|unit| !unit.is_loaded);
    for unit in &mut units {
        unit.members
            .retain(|&index| !std::mem::replace(&mut is_taken[index], true));
    }
    for (index, member) in members.iter().enumerate() {
        let is_governed = || governed.iter().any(|by| member.path.starts_with(by));
        if !is_taken[index] {
            units.push(Unit {
                name: stem(member.path),
                members: vec![index],
                requires: Vec::new(),
                is_loaded: !summaries[index].is_left_out && !is_governed(),
            });
        }
    }
    units
}

fn sorted(members: &[Member], summaries: &[Summary], names: &Names, units: &[Unit]) -> Vec<usize> {
    let mut by_name: FxHashMap<&str, usize> = FxHashMap::default();
    let mut by_path: FxHashMap<PathBuf, usize> = FxHashMap::default();
    for (index, unit) in units.iter().enumerate() {
        by_name.entry(&unit.name).or_insert(index);
        let paths = unit.members.iter().map(|&member| members[member].path);
        by_path.extend(paths.map(|path| (joined(path, "").with_extension(""), index)));
    }
    let mut graph = Graph::new(units.len());
    for (index, unit) in units.iter().enumerate() {
        let mut earlier: Vec<&usize> = Vec::new();
        earlier.extend(unit.requires.iter().flat_map(|name| by_name.get(&**name)));
        for &member in &unit.members {
            for loaded in &summaries[member].loads {
                let beside = joined(folder_of(members[member].path), loaded).with_extension("");
                let by_stem = || by_name.get(&*stem(Path::new(loaded)));
                earlier.extend(by_path.get(&beside).or_else(by_stem));
            }
        }
        for &first in earlier {
            graph.add(first, index, graph::STATED);
        }
    }
    let prints = summary::add_needs(&mut graph, summaries, names, units);
    // Other things being equal, what shows the results comes after what prepares them.
    let mut preferred: Vec<usize> = (0..units.len()).collect();
    preferred.sort_by_key(|&index| {
        let unit = &units[index];
        (!unit.is_loaded, prints[index], unit.members.first())
    });
    graph.sorted(&preferred)
}

fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().to_lowercase()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The path without `.` and `..`, so that two ways to one file are equal.
fn joined(folder: &Path, relative: &str) -> PathBuf {
    use std::path::Component::{CurDir, ParentDir};
    let mut path = PathBuf::new();
    for component in folder.join(relative).components() {
        match component {
            CurDir => {}
            ParentDir if path.file_name().is_some() => drop(path.pop()),
            other => path.push(other),
        }
    }
    path
}
