//! `transcas browse`: writes a site that shows a code base.

use std::path::PathBuf;

use transcas_book::Product;
use transcas_tools::Page;

use crate::code::{self, Selection};
use crate::report::Status;
use crate::{paths, reading, weave};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The sources of a program, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write
    #[arg(short, value_name = "DIR")]
    output: PathBuf,
    /// Translate with the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn browse(options: &Options) -> Result<(), Status> {
    let files = options.selection.all_ordered(&options.paths)?;
    let translations = code::translations_if_any(&files, reading::settings_with(&options.rules)?)?;
    let common = paths::common_folder(&options.paths);
    let mut pages: Vec<Page> = files
        .iter()
        .zip(&translations)
        .map(|(file, translation)| Page {
            name: paths::relative(&common, &file.path),
            language: file.syntax.clone(),
            document: file.syntax.read(file.source.text()),
            translation: translation.as_ref(),
        })
        .collect();
    let mut outcome = code::all_read(&files);
    for (file, page) in files.iter().zip(&pages) {
        outcome = outcome.and(code::within_limits(file, page.document.faults()));
    }
    pages.sort_by(|one, other| one.name.cmp(&other.name));
    let products = transcas_tools::browse(&pages);
    let place = |product: &Product| options.output.join(&product.name);
    let inputs = files.iter().map(|file| &file.path).chain(&options.rules);
    paths::refuse_overwriting(inputs, products.iter().map(place))?;
    for product in &products {
        weave::write(product, &place(product))?;
    }
    outcome
}
