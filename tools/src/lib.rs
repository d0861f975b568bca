//! Refactoring, analysis and annotation, on one kind of tree for all languages.
//!
//! ```
//! use transcas_tools::{Language, Pattern, Template, rewrite};
//!
//! let pattern = Pattern::new(&Language::Lisp, "(car (cdr ?x))")?;
//! let template = Template::new(&pattern, "(cadr ?x)")?;
//! let document = Language::Lisp.read("(car (cdr terms)) ; the second");
//! assert_eq!(rewrite(&document, &pattern, &template)?, "(cadr terms) ; the second");
//! # Ok::<(), String>(())
//! ```

mod browse;
mod c_family;
mod check;
mod document;
mod language;
mod names;
mod order;
mod pattern;
mod rewrite;

pub use self::browse::{Page, browse};
pub use self::check::{PatternCheck, check};
pub use self::document::Document;
pub use self::language::Language;
pub use self::order::{
    LOADS_AFTER, LoadOrder, Member, NOT_LOADED, load_order, read_all, read_with_order,
};
pub use self::pattern::Pattern;
pub use self::rewrite::{Template, rewrite};
