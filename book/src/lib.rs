//! Makes manuals, programs and tests from plain-text books.
//!
//! Three readers (the Yacas book format, Markdown, and noweb or Axiom pamphlets) build one
//! document model, a [`Book`]. Everything else starts from that model. The crate touches no
//! file: it reads through [`Files`], and returns what is to be written.
//!
//! ```
//! use std::path::Path;
//! use transcas_book::{Content, Format, Markup, OneFile, Output};
//!
//! let text = OneFile("# Sums\n\nOne *and* one.");
//! let book = transcas_book::read(Path::new("sums.md"), Format::Markdown, Markup::Safe, &text)?;
//! let (products, _problems) = transcas_book::weave(&[book], Output::Latex);
//! let Content::Document(latex) = &products[0].content else { panic!() };
//! assert!(latex.contains(r"One \emph{and} one."));
//! # Ok::<(), String>(())
//! ```

mod check;
mod chunks;
pub mod cores;
pub mod doctest;
mod highlight;
mod index;
mod lines;
mod links;
mod math;
mod model;
mod names;
mod product;
mod read;
mod session;
mod statistics;
pub mod tangle;
pub mod theme;
mod transcript;
mod untangle;
mod write;

pub use check::check;
pub use model::{Book, Format, Problem};
pub use product::{Content, Product};
pub use read::{Files, Markup, OneFile, read, read_all};
pub use statistics::Statistics;
pub use untangle::{Keep, untangle};
pub use write::{Output, weave};
