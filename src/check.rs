//! `transcas check`: reports the faults in files, each kind in its own way.

use std::path::{Path, PathBuf};

use transcas_book::{Format, Markup, Problem, Statistics};
use walkdir::{DirEntry, WalkDir};

use crate::books::{self, Disk};
use crate::check_code::Survey;
use crate::code::Selection;
use crate::language::Language;
use crate::order;
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Code that is one program, books that may link to each other, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print how many chapters, formulas and so on each book has
    #[arg(long)]
    counts: bool,
    /// Print the findings and holes of the code as JSON
    #[arg(long)]
    json: bool,
    /// Also apply the pairs of `find:` and `message:` lines in this file
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
    /// Translate with the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn check(options: &Options) -> Result<(), Status> {
    let names_language = options.selection.lang.is_some() || options.selection.grammar.is_some();
    let is_book = |path: &PathBuf| !names_language && is_mostly_prose(path);
    let (books, code): (Vec<_>, Vec<_>) = options.paths.iter().cloned().partition(is_book);
    let of_books = if books.is_empty() {
        Ok(())
    } else {
        check_books(&books, options)
    };
    if code.is_empty() {
        return of_books;
    }
    let (files, documents) = order::parsed(&options.selection, &code)?;
    let survey = Survey::of(
        &files,
        documents,
        &options.rules,
        options.patterns.as_deref(),
    )?;
    survey.report(options.json).and(of_books)
}

/// A folder of code often has a README, and that of a book may have an example or two.
fn is_mostly_prose(path: &Path) -> bool {
    let files: Vec<PathBuf> = WalkDir::new(path)
        .into_iter()
        .flatten()
        .map(DirEntry::into_path)
        .collect();
    let code = files
        .iter()
        .filter(|file| Language::of(file).is_some())
        .count();
    match path.is_dir() {
        true => {
            code == 0
                || files
                    .iter()
                    .filter(|file| Format::of(file).is_some())
                    .count()
                    > code
        }
        false => Format::of(path).is_some(),
    }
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
