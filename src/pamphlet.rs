//! Lets a pamphlet stand wherever a source file may.

use std::path::Path;

use transcas_book::{Format, tangle};
use transcas_reader::Source;

use crate::files;
use crate::language::Language;
use crate::report::{self, Status};

pub(crate) fn is_pamphlet(path: &Path) -> bool {
    Format::of(path) == Some(Format::Pamphlet)
}

/// The program in a language that a pamphlet holds.
pub(crate) fn program(pamphlet: Source, language: Language) -> Result<Source, Status> {
    let is_wanted = |chunk: &str| language.suits(Path::new(chunk));
    tangled(pamphlet, &is_wanted)
}

/// Goes by the name, as in `sets.lisp.pamphlet`, then by the chunks' names, then by the code.
pub(crate) fn language(path: &Path) -> Result<Language, Status> {
    if let Some(language) = Language::of(&path.with_extension("")) {
        return Ok(language);
    }
    let pamphlet = files::read_source(path).map_err(report::faulty_input)?;
    let named =
        tangle::chunk_names(pamphlet.text()).find_map(|chunk| Language::of(Path::new(chunk)));
    if let Some(language) = named {
        return Ok(language);
    }
    Ok(guess(tangled(pamphlet, &|_| true)?.text()))
}

fn guess(code: &str) -> Language {
    let has_line = |starts: &[&str]| {
        code.lines()
            .any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    if has_line(&[")abb"]) {
        Language::Spad
    } else if has_line(&["#include", "#pile"]) {
        Language::Aldor
    } else if code.trim_start().starts_with(['(', ';', '#']) {
        Language::Lisp
    } else if code.trim_start().starts_with("--") {
        Language::Spad
    } else {
        Language::Script
    }
}

fn tangled(pamphlet: Source, is_wanted: &dyn Fn(&str) -> bool) -> Result<Source, Status> {
    tangle::program(pamphlet, is_wanted).map_err(|errors| {
        errors
            .iter()
            .for_each(|error| report::diagnostic(&error.diagnostic, &error.source));
        Status::FaultyInput
    })
}
