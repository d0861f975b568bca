//! `transcas browse`: writes a site that shows a code base.

use std::path::PathBuf;

use transcas_tools::Page;

use crate::code::{self, Selection};
use crate::report::Status;
use crate::{translate, weave};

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
    let files = options.selection.read(&options.paths)?;
    let translations = code::translations(&files, &translate::settings_with(&options.rules)?)?;
    let pages = files
        .iter()
        .zip(&translations)
        .map(|(file, translation)| Page {
            name: translate::below_common_folder(&file.path, &options.paths)
                .to_string_lossy()
                .replace('\\', "/"),
            language: file.syntax.clone(),
            document: file.syntax.read(file.source.text()),
            translation: translation.as_ref(),
        });
    let products = transcas_tools::browse(&pages.collect::<Vec<_>>());
    products
        .iter()
        .try_for_each(|product| weave::write(product, &options.output.join(&product.name)))
}
