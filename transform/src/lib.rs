//! Translates source code into script code.
//!
//! Rules, written in script, say what each construct means. Passes, written in Rust, then work
//! out what the script language needs for that meaning and choose how it reads.
//!
//! ```
//! use transcas_reader::Source;
//! use transcas_transform::{Options, translate};
//!
//! let text = transcas_script::with_deep_stack(|| {
//!     let source = Source::new("square.lisp", "(defun square (x) (* x x)) ; the area");
//!     let translations = translate(&[source.into()], &Options::default()).ok()?;
//!     Some(translations[0].text())
//! });
//! assert!(text.is_some_and(|text| text.contains("square(x) := x * x;  // the area")));
//! ```

mod comments;
mod findings;
mod lisp;
mod passes;
mod rules;
mod spad;
mod standalone;
mod tidy;
mod translation;
mod tree;
mod user;

use std::rc::Rc;
use std::sync::Arc;

use transcas_reader::{Diagnostic, Source};
use transcas_script::Engine;

pub use self::findings::{Finding, Lint};
pub use self::lisp::{load_reduce, load_source, translate, translate_reduce};
pub use self::spad::translate_spad;
pub use self::standalone::{Standalone, standalone};
pub use self::translation::{Hole, Translation};
pub use self::user::translate_with_grammar;

#[derive(Default)]
#[non_exhaustive]
pub struct Options {
    /// The user's rule files, loaded in order after the built-in rules.
    pub rules: Vec<Rc<Source>>,
    /// A function of no arguments, in the source's spelling, that the program ends by calling.
    pub entry: Option<String>,
    /// Names to add to Common Lisp's `*features*`, in either case, with or without a colon.
    pub features: Vec<String>,
    /// Print the value of each RLISP statement that ends in `;`, as REDUCE does.
    pub prints_results: bool,
    /// The translation is run at once, and not kept. A program that has its own RLISP reader is
    /// then left to read the `.tst` files.
    pub is_for_running: bool,
    /// Look for faults in the program; see `Translation::findings`.
    pub checks: bool,
    /// For a user's language, give a warning for each node that says which rule rewrote it.
    pub traces: bool,
    /// How many of the last files the program does not load. The entry is called before them.
    pub spare_files: usize,
    /// Is told the name of each file as the work on it starts.
    pub progress: Option<Progress>,
}

pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

impl Options {
    fn announce(&self, source: &Source) {
        if let Some(progress) = &self.progress {
            progress(source.name());
        }
    }

    /// The entry, and the file that ends with its call.
    fn entry_among<'f, File>(&self, files: &'f mut [File]) -> Option<(&str, &'f mut File)> {
        let last = files.iter_mut().rev().nth(self.spare_files);
        self.entry.as_deref().zip(last)
    }
}

/// A fault in a user's rule file.
pub struct RulesError {
    pub source: Rc<Source>,
    pub diagnostic: Diagnostic,
}

/// Lets scripts on this engine ask for a runtime, with `eval` in it.
pub fn install(engine: &mut Engine) {
    transcas_runtime::install(engine);
    transcas_runtime::lisp::provide_evaluator(engine, lisp::install);
    transcas_runtime::spad::provide_base_library(engine, spad::offer_base_library);
}
