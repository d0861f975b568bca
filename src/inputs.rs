//! Finds the sources that a path stands for, and tells their languages.

use std::path::{Path, PathBuf};

use crate::files::{STANDARD_INPUT, below, name, unreadable};
use crate::language::Language;
use crate::pamphlet;
use crate::report::{self, Status};

const LANGUAGE_HINT: &str = "name it with `--lang`, or use one of the extensions .lisp .lsp .cl .red .sl .spad .as .ys .yts";

/// The file with its language, or the sources below the folder, sorted by name.
///
/// A `wanted` language overrides the extension of a file, and picks among the files of a folder.
pub(crate) fn at(
    path: &Path,
    wanted: Option<Language>,
) -> Result<Vec<(PathBuf, Language)>, Status> {
    if !path.is_dir() {
        return Ok(vec![(path.to_owned(), file_language(path, wanted)?)]);
    }
    let input = |path: PathBuf| {
        let language = wanted.or_else(|| Language::of(&path))?;
        language.suits(&path).then_some((path, language))
    };
    let inputs: Vec<_> = below(path, |_| true)
        .into_iter()
        .filter_map(input)
        .collect();
    if inputs.is_empty() {
        let message = format!("`{}` holds no source files", name(path));
        return Err(report::faulty_input(message));
    }
    Ok(inputs)
}

fn file_language(path: &Path, language: Option<Language>) -> Result<Language, Status> {
    let language = match language {
        None if pamphlet::is_pamphlet(path) => Some(pamphlet::language(path)?),
        given => given,
    };
    if let Some(language) = language.or_else(|| Language::of(path)) {
        return Ok(language);
    }
    Err(match path.metadata() {
        Err(error) if path != STANDARD_INPUT => report::faulty_input(unreadable(path, &error)),
        _ => report::wrong_call(
            format!("the language of `{}` is unknown", name(path)),
            LANGUAGE_HINT,
        ),
    })
}
