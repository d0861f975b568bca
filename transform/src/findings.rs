//! What `check` reports about code.

use transcas_reader::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lint {
    Syntax,
    UndefinedFunction,
    ArgumentCount,
    UnusedVariable,
    UndeclaredVariable,
    UnreachableClause,
    /// A check of the user's own.
    Pattern,
}

impl Lint {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Lint::Syntax => "syntax",
            Lint::UndefinedFunction => "undefined-function",
            Lint::ArgumentCount => "argument-count",
            Lint::UnusedVariable => "unused-variable",
            Lint::UndeclaredVariable => "undeclared-variable",
            Lint::UnreachableClause => "unreachable-clause",
            Lint::Pattern => "pattern",
        }
    }
}

#[derive(Clone)]
pub struct Finding {
    pub lint: Lint,
    /// The name that it is about, if any.
    pub subject: String,
    pub diagnostic: Diagnostic,
}
