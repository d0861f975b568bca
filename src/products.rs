//! Writes the files that weaving and browsing make.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use transcas_book::{Content, Product, cores};

use crate::files;
use crate::report::{self, Status};

/// Writes each product to its place, and reports the first failure.
pub(crate) fn write_all(products: &[Product], places: &[PathBuf]) -> Result<(), Status> {
    let outcomes = cores::map(products.iter().zip(places), |(product, place)| {
        write(product, place)
    });
    Result::from_iter(outcomes).map_err(report::faulty_input)
}

pub(crate) fn write(product: &Product, path: &Path) -> Result<(), String> {
    files::make_folder_for(path);
    files::write_atomically(path, &bytes(&product.content)?)
}

pub(crate) fn bytes(content: &Content) -> Result<Cow<'_, [u8]>, String> {
    Ok(match content {
        Content::Document(text) => text.as_bytes().into(),
        Content::Bytes(bytes) => bytes.into(),
        Content::Copy(path) => {
            let unreadable = |error| files::unreadable(path, &error);
            std::fs::read(path).map_err(unreadable)?.into()
        }
    })
}
