//! What weaving gives back, for the caller to write.

use std::path::PathBuf;

/// A file to be written.
pub struct Product {
    /// Relative to the output folder, with `/` between its parts.
    pub name: String,
    pub content: Content,
}

pub enum Content {
    /// A page of a site, or a whole book in another format.
    Document(String),
    Bytes(Vec<u8>),
    /// A copy of an image that a book shows.
    Copy(PathBuf),
}
