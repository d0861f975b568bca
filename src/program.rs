//! Groups sources into programs, which are runs of files of one family, and translates each.

use std::rc::Rc;
use std::sync::Arc;

use transcas_grammars::rlisp::Dialect;
use transcas_grammars::spad;
use transcas_grammars::user::UserLanguage;
use transcas_reader::Source;
use transcas_tools::Language as Syntax;
use transcas_transform::{Options, Translation};

use crate::code::{Code, Family};
use crate::progress::Progress;
use crate::report::{self, Status};

pub(crate) enum Program {
    Script(Vec<Rc<Source>>),
    Lisp(Vec<Rc<Source>>),
    Reduce(Vec<(Dialect, Rc<Source>)>),
    Spad(Vec<(spad::Dialect, Rc<Source>)>),
    User(Rc<UserLanguage>, Vec<Rc<Source>>),
}

fn is_aldor(sources: &[(spad::Dialect, Rc<Source>)]) -> bool {
    matches!(sources, [(spad::Dialect::Aldor, _), ..])
}

impl Program {
    /// Leaves out the files in C and C++, which have no translation.
    pub(crate) fn of<'c>(files: impl IntoIterator<Item = &'c Code>) -> Vec<Program> {
        let mut programs: Vec<Program> = Vec::new();
        for file in files {
            let source = file.source.clone();
            let next = match &file.syntax {
                Syntax::Script => Program::Script(vec![source]),
                Syntax::Lisp => Program::Lisp(vec![source]),
                Syntax::Reduce(dialect) => Program::Reduce(vec![(*dialect, source)]),
                Syntax::Spad(dialect) => Program::Spad(vec![(*dialect, source)]),
                Syntax::User(language) => Program::User(language.clone(), vec![source]),
                _ => continue,
            };
            match (programs.last_mut(), next) {
                (Some(Program::Script(all)), Program::Script(more))
                | (Some(Program::Lisp(all)), Program::Lisp(more)) => all.extend(more),
                (Some(Program::Reduce(all)), Program::Reduce(more)) => all.extend(more),
                (Some(Program::Spad(all)), Program::Spad(more))
                    if is_aldor(all) == is_aldor(&more) =>
                {
                    all.extend(more)
                }
                (Some(Program::User(_, all)), Program::User(_, more)) => all.extend(more),
                (_, next) => programs.push(next),
            }
        }
        programs
    }

    /// Scripts need no translation, and get none.
    pub(crate) fn translated(&self, options: &Options) -> Result<Vec<Translation>, Status> {
        let translations = match self {
            Program::Script(_) => Ok(Vec::new()),
            Program::Lisp(sources) => transcas_transform::translate(sources, options),
            Program::Reduce(sources) => transcas_transform::translate_reduce(sources, options),
            Program::Spad(sources) => transcas_transform::translate_spad(sources, options),
            Program::User(language, sources) => {
                transcas_transform::translate_with_grammar(language, sources, options)
            }
        };
        translations.map_err(|error| {
            report::diagnostic(&error.diagnostic, &error.source);
            Status::FaultyInput
        })
    }
}

/// Like `translations`, but a user's language has none unless there are rules for it.
pub(crate) fn translations_if_any(
    files: &[Code],
    options: Options,
) -> Result<Vec<Option<Translation>>, Status> {
    match files.first().map(|file| Family::of(&file.syntax)) {
        Some(Family::User) if options.rules.is_empty() => Ok(files.iter().map(|_| None).collect()),
        _ => translations(files, options),
    }
}

/// The translation of each file, if its language has one. The files of a language are one program.
pub(crate) fn translations(
    files: &[Code],
    mut options: Options,
) -> Result<Vec<Option<Translation>>, Status> {
    let progress = Progress::start("translating", files.len());
    options.progress = Some(Arc::new(move |file| progress.advance(file)));
    let mut translations: Vec<Option<Translation>> = files.iter().map(|_| None).collect();
    let (entry, last) = (
        options.entry.take(),
        files.iter().rposition(|file| file.is_loaded),
    );
    for indices in by_language(files) {
        let group = || indices.iter().map(|&index| &files[index]);
        options.spare_files = group().filter(|file| !file.is_loaded).count();
        options.entry = entry
            .clone()
            .filter(|_| last.is_some_and(|it| indices.contains(&it)));
        if let Some(program) = Program::of(group()).first() {
            for (&index, translation) in indices.iter().zip(program.translated(&options)?) {
                translations[index] = Some(translation);
            }
        }
    }
    Ok(translations)
}

pub(crate) fn by_language(files: &[Code]) -> Vec<Vec<usize>> {
    let family = |index: usize| Family::of(&files[index].syntax);
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in 0..files.len() {
        match groups.iter_mut().find(|it| family(it[0]) == family(index)) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    groups
}
