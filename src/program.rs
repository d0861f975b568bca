//! Groups sources into programs: runs of files that are translated together.

use std::rc::Rc;

use transcas_grammars::rlisp::Dialect;
use transcas_grammars::spad;
use transcas_grammars::user::UserLanguage;
use transcas_reader::Source;
use transcas_tools::Language as Syntax;
use transcas_transform::{Options, Translation};

use crate::code::Code;
use crate::report::{self, Status};

pub(crate) enum Program {
    Script(Vec<Rc<Source>>),
    Lisp(Vec<Rc<Source>>),
    Reduce(Vec<(Dialect, Rc<Source>)>),
    Spad(Vec<(spad::Dialect, Rc<Source>)>),
    User(Rc<UserLanguage>, Vec<Rc<Source>>),
}

/// Languages whose files can be one program.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Script,
    Lisp,
    Reduce,
    Spad,
    Aldor,
    User,
    C,
}

impl Family {
    pub(crate) fn of(syntax: &Syntax) -> Family {
        match syntax {
            Syntax::Script => Family::Script,
            Syntax::Lisp => Family::Lisp,
            Syntax::Reduce(_) => Family::Reduce,
            Syntax::Spad(spad::Dialect::Aldor) => Family::Aldor,
            Syntax::Spad(_) => Family::Spad,
            Syntax::User(_) => Family::User,
            _ => Family::C,
        }
    }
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
