//! The formats that a book may be written in.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Yacas,
    Markdown,
    /// noweb's chunks or Axiom's, in LaTeX.
    Pamphlet,
}

impl Format {
    /// The format that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "txt" => Some(Format::Yacas),
            "md" | "markdown" => Some(Format::Markdown),
            "nw" | "pamphlet" => Some(Format::Pamphlet),
            _ => None,
        }
    }
}
