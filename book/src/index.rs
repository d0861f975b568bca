//! Gathers and sorts a book's index.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::links::Destination;
use crate::model::*;

const DEEPEST_TERM: usize = 8;

pub(crate) struct Term<'a> {
    pub(crate) text: Vec<Inline>,
    /// 0 for an entry, 1 for its sub-entries, and so on.
    pub(crate) depth: usize,
    /// The letter that it is filed under, or `#`.
    pub(crate) initial: char,
    pub(crate) places: Vec<Destination<'a>>,
}

pub(crate) fn terms(book: &Manuscript, number: usize) -> Vec<Term<'_>> {
    let mut terms = BTreeMap::new();
    let mut add = |path: &[Vec<Inline>], place| {
        let (path, mut key) = (&path[..path.len().min(DEEPEST_TERM)], Vec::new());
        for (depth, text) in path.iter().enumerate() {
            key.push(sort_key(&plain(text)));
            let initial = key[0].0;
            let new = || Term {
                text: text.clone(),
                depth,
                initial,
                places: Vec::new(),
            };
            let term = terms.entry(key.clone()).or_insert_with(new);
            term.places
                .extend((depth + 1 == path.len()).then_some(place));
        }
    };
    for (page, Page { blocks, .. }) in book.pages.iter().enumerate() {
        let mut here = Destination {
            book: number,
            page,
            id: None,
            heading: None,
        };
        walk(blocks, &mut |node| match node {
            Node::Block(Block::Heading(heading)) if heading.level <= Level::Section => {
                here.heading = Some(heading)
            }
            Node::Block(Block::Entry(entry)) => {
                for (name, id) in &entry.names {
                    add(
                        &[vec![Inline::Code(name.clone())]],
                        Destination {
                            id: Some(id),
                            ..here
                        },
                    );
                }
            }
            Node::Inline(Inline::Anchor(anchor)) => add(
                &anchor.terms,
                Destination {
                    id: Some(&anchor.id),
                    ..here
                },
            ),
            _ => {}
        });
    }
    terms.into_values().collect()
}

/// Signs come first. Case and accents only break ties.
fn sort_key(text: &str) -> (char, String, String) {
    let letters = text
        .nfd()
        .filter(|&character| !is_combining_mark(character));
    let folded: String = letters.flat_map(char::to_uppercase).collect();
    let initial = folded
        .chars()
        .next()
        .filter(|initial| initial.is_alphabetic());
    (initial.unwrap_or('#'), folded, text.to_owned())
}
