//! Groups sources into programs: runs of files that are translated together.

use std::rc::Rc;

use transcas_grammars::rlisp::Dialect;
use transcas_grammars::spad;
use transcas_reader::Source;
use transcas_transform::{Options, Translation};

use crate::files::{Input, Language};
use crate::report::{self, Status};

pub(crate) enum Program {
    Script(Vec<Rc<Source>>),
    Lisp(Vec<Rc<Source>>),
    Reduce(Vec<(Dialect, Rc<Source>)>),
    Spad(Vec<(spad::Dialect, Rc<Source>)>),
}

fn is_aldor(sources: &[(spad::Dialect, Rc<Source>)]) -> bool {
    matches!(sources, [(spad::Dialect::Aldor, _), ..])
}

impl Program {
    pub(crate) fn read(inputs: &[Input]) -> Result<Vec<Program>, Status> {
        let mut programs: Vec<Program> = Vec::new();
        for input in inputs {
            let source = Rc::new(input.read()?);
            let next = match input.language {
                Language::Script => Program::Script(vec![source]),
                Language::Lisp => Program::Lisp(vec![source]),
                Language::Rlisp => Program::Reduce(vec![(Dialect::Rlisp, source)]),
                Language::StandardLisp => Program::Reduce(vec![(Dialect::StandardLisp, source)]),
                Language::Spad | Language::Fricas | Language::Axiom | Language::Aldor => {
                    Program::Spad(vec![(input.language.spad_dialect(source.text()), source)])
                }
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
                (_, next) => programs.push(next),
            }
        }
        Ok(programs)
    }

    /// Scripts need no translation, and get none.
    pub(crate) fn translated(&self, options: &Options) -> Result<Vec<Translation>, Status> {
        let translations = match self {
            Program::Script(_) => Ok(Vec::new()),
            Program::Lisp(sources) => transcas_transform::translate(sources, options),
            Program::Reduce(sources) => transcas_transform::translate_reduce(sources, options),
            Program::Spad(sources) => transcas_transform::translate_spad(sources, options),
        };
        translations.map_err(|error| {
            report::diagnostic(&error.diagnostic, &error.source);
            Status::FaultyInput
        })
    }
}
