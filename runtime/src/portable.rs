//! The script text from which a standalone translation takes its runtime.
//!
//! Each list holds names and texts of files. A definition hides those of the same name and
//! parameters in later files.

use crate::embedded::{Files, files};

/// Declares the operators that the files below, and the files made from them, use.
pub const OPERATORS: &str = include_str!("../portable/operators.ys");

/// What the runtimes of all languages share.
const NEUTRAL: Files = files!["portable": "records.ys", "control.ys", "closures.ys", "numbers.ys"];

const LISP: Files = files!["portable":
    "lisp/control.ys",
    "lisp/data.ys",
    "lisp/hash-tables.ys",
    "lisp/symbols.ys",
    "lisp/texts.ys",
    "lisp/thrift.ys",
];

const LISP_TWINS: Files = files!["lisp": "twins.ys"];

/// The files of the Common Lisp runtime.
pub fn lisp_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    let groups = [LISP, NEUTRAL, LISP_TWINS, crate::lisp::library::FILES];
    groups.into_iter().flatten().copied()
}

/// The files of the runtime of SPAD and Aldor.
pub fn spad_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    const TWINS: Files = files!["portable": "spad.ys"];
    let own = [TWINS, crate::spad::LIBRARIES];
    own.into_iter().flatten().copied().chain(lisp_files())
}

const STANDARD_LISP: Files = files!["portable": "standard-lisp/identifiers.ys"];

/// The files of the Standard Lisp runtime, which is built on that one.
pub fn standard_lisp_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    let own = [STANDARD_LISP, crate::lisp::standard::LIBRARIES];
    own.into_iter().flatten().copied().chain(lisp_files())
}
