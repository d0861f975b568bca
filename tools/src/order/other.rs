//! Sums up a file of SPAD, Aldor or script, by its tokens.

use super::summary::{Item, Meaning, Names, Space, Summary};
use crate::{Document, Language, names};

/// Starts a translation that is part of a program. The path of the file before it follows.
pub const LOADS_AFTER: &str = "// Loads after ";
/// The first line of the translation of a file that its program leaves out.
pub const NOT_LOADED: &str = "// No system or package loads this file.";

/// Gives the document too, if the summary needed one.
pub(super) fn summary(
    language: &Language,
    text: &str,
    names: &mut Names,
) -> (Summary, Option<Document>) {
    let mut summary = Summary {
        is_left_out: text.starts_with(NOT_LOADED),
        ..Summary::default()
    };
    if let Some(rest) = text.strip_prefix(LOADS_AFTER) {
        summary.loads.extend(rest.lines().next().map(str::to_owned));
        return (summary, None);
    }
    if summary.is_left_out || !matches!(language, Language::Spad(_) | Language::Script) {
        return (summary, None);
    }
    let loading = text.lines().filter(|line| {
        let starts = ["#include", "Load(", "Use("];
        starts.iter().any(|start| line.starts_with(start))
    });
    summary.loads = loading
        .filter_map(|line| Some(line.split('"').nth(1)?.to_owned()))
        .collect();
    let document = language.read(text);
    let definitions = names::definitions(language, &document);
    for form in &document.root.parts {
        let mut name = |node| names.get(Space::Operator, document.token(node));
        let next = definitions.partition_point(|it| it.whole.span.start < form.span.start);
        let defined = definitions.get(next);
        let defined = defined.filter(|it| it.whole.span.start == form.span.start);
        // FriCAS compiles a constructor only after those that it uses.
        let meaning = match language {
            Language::Spad(_) => Meaning::Declared,
            _ => Meaning::Function,
        };
        summary.add(Item {
            runs: defined.is_none(),
            defines: Vec::from_iter(defined.map(|it| (name(it.name), meaning))),
            mentions: form.leaves().into_iter().map(name).collect(),
            ..Item::default()
        });
    }
    (summary, Some(document))
}
