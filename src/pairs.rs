//! Reads the files of patterns that `rewrite --rules` and `check --patterns` take.

use std::path::Path;

use crate::files;
use crate::report::{self, Status};

/// A file of lines `find: PATTERN`, each followed by a line that starts with `word` and a colon.
pub(crate) fn read(path: &Path, word: &str) -> Result<Vec<(String, String)>, Status> {
    let source = files::read_source(path).map_err(report::faulty_input)?;
    let mut lines = source
        .text()
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'));
    let field = |(line, number): (&str, usize), word: &str| match line.split_once(':') {
        Some((found, text)) if found.trim() == word => Ok(text.trim().to_owned()),
        _ => Err(report::faulty_input(format!(
            "{}:{number}:1: expected a line that starts with `{word}:`",
            source.name()
        ))),
    };
    let mut pairs = Vec::new();
    while let Some(first) = lines.next() {
        pairs.push((
            field(first, "find")?,
            field(lines.next().unwrap_or(("", first.1 + 1)), word)?,
        ));
    }
    Ok(pairs)
}
