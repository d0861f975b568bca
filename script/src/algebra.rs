//! Starting from a user's Yacas script library, in place of the prelude.
//!
//! The library then decides what scripts mean. Strict code, which is what translations are, keeps
//! the engine's own arithmetic and list functions, so that it gives the same answers either way.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_reader::Source;

use crate::compile::{Code, Scope};
use crate::definitions::Native;
use crate::engine::Engine;
use crate::symbol::Symbol;
use crate::unwind::{Outcome, Unwind};

/// Functions of Yacas's library that compute something, and that the prelude lacks.
const LIBRARY_FUNCTIONS: &str = include_str!("library-functions.txt");

/// As in Yacas, until `MaxEvalDepth` is called.
const DEEPEST: i64 = 1000;

/// The files of a library. Reading them is allowed even in a sandbox.
pub trait LibraryFolder {
    /// The path of the file with this name, if the library has one.
    fn find(&self, name: &str) -> Option<String>;

    /// Reads a file that `find` gave.
    fn read(&self, path: &str) -> Result<Source, String>;
}

pub(crate) struct Algebra {
    pub(crate) folder: Rc<dyn LibraryFolder>,
    /// The natives that the library has replaced for all but strict code.
    replaced: FxHashMap<Symbol, Native>,
    /// The library's functions whose names runtimes have given to forms.
    contested: FxHashSet<Symbol>,
    /// How many more evaluations may nest.
    room: i64,
    deepest: i64,
}

impl Engine {
    /// The file that a library starts from.
    pub const LIBRARY_START: &str = "yacasinit.ys";

    /// Loads a library. It must come before any runtime and any program.
    pub fn use_library(&mut self, folder: Rc<dyn LibraryFolder>) -> Outcome<()> {
        self.libraries = Default::default();
        let replaced = self.definitions.take_library_natives();
        self.algebra = Some(Algebra {
            folder,
            replaced,
            contested: FxHashSet::default(),
            room: DEEPEST,
            deepest: DEEPEST,
        });
        self.use_file(Engine::LIBRARY_START)
    }

    pub fn has_library(&self) -> bool {
        self.algebra.is_some()
    }

    /// Raises the error for something that only a library can do.
    #[cold]
    pub fn missing_library(&mut self, what: &str) -> Unwind {
        self.abort(format!(
            "{what} needs Yacas's script library: install Yacas 1.3.6, and name the folder that \
             holds `{}` with `--library DIR` or in TRANSCAS_LIBRARY",
            Engine::LIBRARY_START
        ))
    }

    /// Whether leaving a call unevaluated could pass for the answer that a library would give.
    pub(crate) fn lacks_library_for(&self, name: Symbol) -> bool {
        let name = name.as_str();
        !self.has_library()
            && name.starts_with(char::is_uppercase)
            && LIBRARY_FUNCTIONS
                .split_whitespace()
                .any(|known| known == name)
    }

    /// Whether the library's rules say what the operators and statements here mean.
    pub(crate) fn library_governs(&self, scope: &Scope) -> bool {
        self.has_library() && !scope.is_strict()
    }

    /// Whether a name means what the library says here, though a runtime has a form of that name.
    pub(crate) fn library_keeps(&self, scope: &Scope, name: Symbol) -> bool {
        !scope.is_strict()
            && self
                .algebra
                .as_ref()
                .is_some_and(|it| it.contested.contains(&name))
    }

    pub(crate) fn note_new_form(&mut self, name: Symbol) {
        let is_known = self.has_function(name) || self.libraries.file_of(name).is_some();
        if let Some(algebra) = self.algebra.as_mut().filter(|_| is_known) {
            algebra.contested.insert(name);
        }
    }

    /// A library's rules can send each other round in circles, too slowly ever to fill the stack.
    pub(crate) fn within_depth(&mut self, code: &Code) -> Outcome {
        let outcome = match self.change_room(-1) {
            0.. => code.run(self),
            _ => Err(self.abort("evaluation nests too deeply; `MaxEvalDepth` raises the limit")),
        };
        self.change_room(1);
        outcome
    }

    fn change_room(&mut self, by: i64) -> i64 {
        self.algebra.as_mut().map_or(0, |algebra| {
            algebra.room += by;
            algebra.room
        })
    }

    pub(crate) fn set_deepest(&mut self, depth: u32) {
        if let Some(algebra) = &mut self.algebra {
            algebra.room +=
                i64::from(depth) - std::mem::replace(&mut algebra.deepest, depth.into());
        }
    }

    pub(crate) fn replaced_native(&self, name: Symbol) -> Option<Native> {
        self.algebra.as_ref()?.replaced.get(&name).copied()
    }
}
