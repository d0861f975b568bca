//! Makes manuals, programs and tests from plain-text books.
//!
//! Three readers (the Yacas book format, Markdown, and noweb or Axiom pamphlets) build one
//! document model, a [`Book`]. Everything else starts from that model. The crate touches no
//! file: it reads through [`Files`], and returns what is to be written.

mod check;
mod chunks;
pub mod doctest;
mod highlight;
mod index;
mod links;
mod math;
mod model;
mod read;
mod session;
pub mod tangle;
pub mod theme;
mod transcript;
mod untangle;
mod write;

pub use check::{Statistics, check};
pub use model::{Book, Problem};
pub use read::{Files, Format, Markup, read};
pub use untangle::{Keep, untangle};
pub use write::{Content, Output, Product, weave};
