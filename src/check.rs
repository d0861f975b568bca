//! `transcas check`: reports the faults in files, each kind in its own way.

use std::path::PathBuf;

use transcas_book::{Format, Markup, Problem, Statistics};

use crate::books::{self, Disk};
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Books that may link to each other, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print how many chapters, formulas and so on each book has
    #[arg(long)]
    counts: bool,
}

pub(crate) fn check(options: &Options) -> Result<(), Status> {
    let is_book = |path: &PathBuf| path.is_dir() || Format::of(path).is_some();
    let (books, code): (Vec<_>, Vec<_>) = options.paths.iter().cloned().partition(is_book);
    if let Some(path) = code.first() {
        let hint = "a book is a .txt, .md, .nw or .pamphlet file; `transcas parse` checks code";
        return Err(report::wrong_call(
            format!("`{}` is not a book", path.display()),
            hint,
        ));
    }
    check_books(&books, options)
}

fn check_books(paths: &[PathBuf], options: &Options) -> Result<(), Status> {
    let books = Disk::default().read_books(paths, Markup::Safe)?;
    let outcome = books::report_all(
        transcas_book::check(&books)
            .into_iter()
            .map(Problem::into_error),
    );
    for book in books.iter().filter(|_| options.counts) {
        report::output(format!("{}: {}\n", book.name(), Statistics::of(book)).as_bytes())?;
    }
    outcome
}
