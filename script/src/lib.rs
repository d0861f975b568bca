//! The engine of the transcas script language, which has Yacas's syntax and kernel semantics.
//!
//! Expressions are compiled to closures when first run, with locals resolved to slots. The
//! engine knows no source language: runtimes extend it with natives, forms and [`Hooks`].
//!
//! ```
//! use transcas_reader::Source;
//! use transcas_script::{Engine, with_deep_stack};
//!
//! let answer = with_deep_stack(|| {
//!     let mut engine = Engine::new(Box::new(std::io::sink()));
//!     let program = Source::new("square.ys", "square(x) := x * x; square(12);");
//!     engine.load(program.into()).ok()?.as_int()
//! });
//! assert_eq!(answer, Some(144));
//! ```

mod algebra;
mod builtins;
mod call;
mod compile;
mod definitions;
mod engine;
mod exits;
mod forms;
mod limits;
mod load;
pub mod number;
mod operands;
mod origin;
mod output;
mod pattern;
mod rules;
pub mod symbol;
mod unwind;
mod value;
mod variables;

pub use algebra::LibraryFolder;
pub use builtins::Host;
pub use call::Callee;
pub use compile::{Code, Form, Scope, Variable};
pub use definitions::NativeFn;
pub use engine::{Engine, Hooks, Trouble};
pub use limits::{Activity, Sandbox, Watch, with_deep_stack};
pub use origin::{Origin, Place};
pub use symbol::Symbol;
pub use unwind::{Fault, Frame, Outcome, Pending, Unwind};
pub use value::{
    Array, Closure, Compound, Decimal, Object, Pair, Procedure, Record, Text, Value, Word,
};
