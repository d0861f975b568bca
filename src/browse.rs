//! `transcas browse`: writes a site that shows a code base.

use std::path::PathBuf;

use transcas_tools::Page;

use crate::code::{self, Selection};
use crate::report::Status;
use crate::{order, paths, products, program, reading};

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
    let (files, documents) = order::parsed(&options.selection, &options.paths)?;
    let translations =
        program::translations_if_any(&files, reading::settings_with(&options.rules)?)?;
    let common = paths::common_folder(&options.paths);
    let mut pages: Vec<Page> = files
        .iter()
        .zip(&translations)
        .zip(documents)
        .map(|((file, translation), document)| Page {
            name: paths::relative(&common, &file.path),
            language: file.syntax.clone(),
            document,
            translation: translation.as_ref(),
        })
        .collect();
    let mut outcome = code::all_read(&files);
    for (file, page) in files.iter().zip(&pages) {
        outcome = outcome.and(code::within_limits(&file.source, page.document.faults()));
    }
    pages.sort_by(|one, other| one.name.cmp(&other.name));
    let products = transcas_tools::browse(&pages);
    let places = Vec::from_iter(products.iter().map(|it| options.output.join(&it.name)));
    let inputs = files.iter().map(|file| &file.path).chain(&options.rules);
    paths::refuse_overwriting(inputs.chain(&options.selection.grammar), &places)?;
    products::write_all(&products, &places).and(outcome)
}
