//! Where each name of a code base is defined, and which definitions mention it.

use std::collections::{BTreeMap, BTreeSet};

use super::Page;
use crate::document::{Document, Node, span_of};
use crate::language::{Language, each_file};
use crate::names::{self, Definition};

/// A file, and a line in it.
pub(super) type Place = (usize, usize);

pub(super) struct Index {
    pub(super) symbols: BTreeMap<String, Symbol>,
    /// The names that each file defines.
    pub(super) defined: Vec<BTreeSet<String>>,
    line_starts: Vec<Vec<u32>>,
}

#[derive(Default)]
pub(super) struct Symbol {
    pub(super) definitions: Vec<Place>,
    /// The definitions that mention it.
    pub(super) callers: BTreeSet<(String, Place)>,
}

struct Defined {
    name: String,
    offset: u32,
    mentions: BTreeSet<String>,
}

impl Index {
    pub(super) fn of(pages: &[Page]) -> Index {
        let mut index = Index {
            symbols: BTreeMap::new(),
            defined: vec![BTreeSet::new(); pages.len()],
            line_starts: pages
                .iter()
                .map(|page| line_starts(&page.document.text))
                .collect(),
        };
        let files = pages.iter().map(|page| (&page.language, &page.document));
        let mut all = Vec::new();
        for (file, definitions) in each_file(files, definitions).into_iter().enumerate() {
            for definition in definitions {
                let place = index.place(file, definition.offset);
                let name = definition.name.trim_matches('"').to_owned();
                index.defined[file].insert(name.clone());
                index
                    .symbols
                    .entry(name)
                    .or_default()
                    .definitions
                    .push(place);
                all.push((definition, place));
            }
        }
        for (caller, place) in all {
            for name in &caller.mentions {
                if let Some(symbol) = index.symbols.get_mut(name) {
                    symbol.callers.insert((caller.name.clone(), place));
                }
            }
        }
        index
    }

    pub(super) fn place(&self, file: usize, offset: u32) -> Place {
        let line = self.line_starts[file].partition_point(|&start| start <= offset);
        (file, line)
    }
}

fn line_starts(text: &str) -> Vec<u32> {
    let later = text
        .match_indices('\n')
        .map(|(at, _)| span_of(0..at + 1).end);
    [0].into_iter().chain(later).collect()
}

fn definitions(language: &Language, document: &Document) -> Vec<Defined> {
    let spelled = |node: &Node| language.folded(document.token(node));
    let defined = |Definition { name, whole }| {
        let others = whole
            .leaves()
            .into_iter()
            .filter(|leaf| leaf.span != name.span);
        let mentions: BTreeSet<_> = others.map(spelled).collect();
        Defined {
            name: spelled(name).into_owned(),
            offset: name.span.start,
            mentions: mentions.into_iter().map(String::from).collect(),
        }
    };
    let definitions = names::definitions(language, document);
    definitions.into_iter().map(defined).collect()
}
