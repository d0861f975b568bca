//! Reads the `defsystem` forms of ASDF and of MK:DEFSYSTEM.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::datum::{Datum, Features, options};
use super::graph::{Graph, STATED};
use super::{Member, Unit, folder_of, joined, stem};

/// The systems that name any of the members, and the folders that they govern.
pub(super) fn units(
    members: &[Member],
    definitions: &[(PathBuf, String)],
    features: &Features,
) -> (Vec<Unit>, Vec<PathBuf>) {
    let mut by_stem: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, member) in members.iter().enumerate() {
        by_stem.entry(stem(member.path)).or_default().push(index);
    }
    let (mut units, mut folders) = (Vec::<Unit>::new(), Vec::new());
    for (path, text) in definitions {
        let finder = Finder {
            members,
            by_stem: &by_stem,
            features,
            root: folder_of(path),
        };
        let forms = features.read(text);
        for (name, parts) in forms.iter().flat_map(systems) {
            // A folder may describe one system for both tools.
            if units.iter().any(|unit| unit.name == name) {
                continue;
            }
            let members = finder.module(&located(finder.root, "", parts), parts);
            folders.extend(members.first().map(|_| finder.root.to_owned()));
            units.push(Unit {
                name,
                members,
                requires: finder.dependencies(parts),
                is_loaded: finder.is_wanted(parts),
            });
        }
    }
    // A library can be run without the framework that its tests are written in.
    let known: Vec<String> = units.iter().map(|unit| unit.name.clone()).collect();
    for unit in &mut units {
        let is_tests = unit.name.trim_end_matches('s').ends_with("test");
        unit.is_loaded &= !is_tests || unit.requires.iter().all(|name| known.contains(name));
    }
    (units, folders)
}

/// The name and the options of each system that a form defines.
fn systems(form: &Datum) -> Vec<(String, &[Datum])> {
    match form.as_call() {
        Some(("defsystem", [name, parts @ ..])) => {
            vec![(name.name().unwrap_or_default().to_lowercase(), parts)]
        }
        _ => form.items().iter().flat_map(systems).collect(),
    }
}

struct Finder<'a> {
    members: &'a [Member<'a>],
    by_stem: &'a FxHashMap<String, Vec<usize>>,
    features: &'a Features,
    root: &'a Path,
}

struct Component<'a> {
    kind: &'a str,
    name: &'a str,
    parts: &'a [Datum],
}

impl Finder<'_> {
    /// The files of a system or a module: as listed, but each after those that it depends on.
    fn module(&self, folder: &Path, parts: &[Datum]) -> Vec<usize> {
        let listed = options(parts, "components").flat_map(Datum::items);
        let components: Vec<Component> = listed.filter_map(component).collect();
        let mut graph = Graph::new(components.len());
        for (index, component) in components.iter().enumerate() {
            for wanted in self.dependencies(component.parts) {
                let is_wanted = |other: &Component| other.name.eq_ignore_ascii_case(&wanted);
                if let Some(earlier) = components.iter().position(is_wanted) {
                    graph.add(earlier, index, STATED);
                }
            }
            if index > 0 && options(parts, "serial").any(|it| it.name() != Some("nil")) {
                graph.add(index - 1, index, STATED);
            }
        }
        let as_listed: Vec<usize> = (0..components.len()).collect();
        let sorted = graph.sorted(&as_listed).into_iter();
        sorted
            .flat_map(|index| self.files(folder, &components[index]))
            .collect()
    }

    fn files(&self, folder: &Path, component: &Component) -> Vec<usize> {
        let path = located(folder, component.name, component.parts);
        match component.kind {
            _ if !self.is_wanted(component.parts) => Vec::new(),
            "static-file" | "doc-file" | "html-file" | "c-source-file" => Vec::new(),
            _ if options(component.parts, "components").next().is_some() => {
                self.module(&path, component.parts)
            }
            "module" => Vec::new(),
            _ => self.file(&path).into_iter().collect(),
        }
    }

    /// A path may be computed, so the nearest file of that name stands in for a missing one.
    fn file(&self, path: &Path) -> Option<usize> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let namesakes = self.by_stem.get(&name).or(self.by_stem.get(&stem(path)))?;
        let root = joined(self.root, "");
        let ranked = namesakes.iter().filter_map(|&index| {
            let found = joined(self.members[index].path, "");
            let is_elsewhere = folder_of(&found) != folder_of(path);
            let rank = (is_elsewhere, found.components().count(), index);
            (!is_elsewhere || found.starts_with(&root)).then_some(rank)
        });
        ranked.min().map(|(.., index)| index)
    }

    fn is_wanted(&self, parts: &[Datum]) -> bool {
        options(parts, "if-feature").all(|condition| self.features.hold(condition))
    }

    fn dependencies(&self, parts: &[Datum]) -> Vec<String> {
        let listed = options(parts, "depends-on").flat_map(Datum::items);
        listed.filter_map(|it| self.dependency(it)).collect()
    }

    fn dependency(&self, written: &Datum) -> Option<String> {
        match written.as_call() {
            Some(("feature", [condition, inner])) => self
                .dependency(inner)
                .filter(|_| self.features.hold(condition)),
            Some(("version" | "require", [inner, ..])) => self.dependency(inner),
            _ => written.name().map(str::to_lowercase),
        }
    }
}

fn component(written: &Datum) -> Option<Component<'_>> {
    let (kind, name, parts) = match written.as_call() {
        Some((kind, [name, parts @ ..])) => (kind, name, parts),
        _ => ("file", written, &[][..]),
    };
    let name = name.name()?;
    Some(Component { kind, name, parts })
}

/// Where a component is, unless its options say otherwise, is given by its name.
fn located(folder: &Path, name: &str, parts: &[Datum]) -> PathBuf {
    let mut stated = options(parts, "pathname").chain(options(parts, "source-pathname"));
    match stated.next() {
        Some(Datum::Text(path)) => joined(folder, path),
        _ => joined(folder, name),
    }
}
