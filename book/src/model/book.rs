//! A book with the files that it was read from, and what is wrong in them.

use std::rc::Rc;

use transcas_reader::{Diagnostic, Severity, Source};

use super::{Manuscript, Place};

pub struct Book {
    pub(crate) manuscript: Manuscript,
    pub(crate) sources: Vec<Rc<Source>>,
    pub(crate) problems: Vec<Problem>,
}

/// A diagnostic with the file that it is about.
#[derive(Clone)]
pub struct Problem {
    pub source: Rc<Source>,
    pub diagnostic: Diagnostic,
}

/// A [`Problem`] that has only the number of its file, and so can leave its thread.
pub(crate) struct Fault {
    pub(crate) file: usize,
    pub(crate) diagnostic: Diagnostic,
}

impl Book {
    pub fn name(&self) -> &str {
        &self.manuscript.name
    }

    /// The faults of reading that leave a part of the book out, such as an include cycle.
    pub fn errors(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| problem.is_error())
    }

    pub(crate) fn warning(&self, place: Place, message: impl Into<String>) -> Problem {
        self.problem(Fault::warning(place, message, None))
    }

    pub(crate) fn problem(&self, fault: Fault) -> Problem {
        Problem {
            source: self.sources[fault.file].clone(),
            diagnostic: fault.diagnostic,
        }
    }
}

impl Problem {
    pub fn is_error(&self) -> bool {
        self.diagnostic.severity == Severity::Error
    }

    pub fn into_error(mut self) -> Problem {
        self.diagnostic.severity = Severity::Error;
        self
    }

    pub(crate) fn with_hint(mut self, hint: Option<String>) -> Problem {
        self.diagnostic.hint = hint;
        self
    }
}

impl Fault {
    pub(crate) fn warning(place: Place, message: impl Into<String>, hint: Option<String>) -> Fault {
        let diagnostic = Diagnostic {
            hint,
            ..Diagnostic::warning(place.span, message)
        };
        Fault {
            file: place.file,
            diagnostic,
        }
    }
}
