//! `transcas doctest`: runs the examples in books, mends their answers, or extracts them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use transcas_book::Markup;
use transcas_book::doctest::{self, Failure, Sharing};

use crate::books::{self, Disk};
use crate::files;
use crate::library;
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Books, or folders of them
    #[arg(required = true, value_name = "BOOK")]
    books: Vec<PathBuf>,
    /// Rewrite stale answers in the books
    #[arg(long)]
    update: bool,
    /// Write the examples as a test script, instead of running them
    #[arg(long, value_name = "FILE", conflicts_with = "update")]
    emit: Option<PathBuf>,
    #[command(flatten)]
    library: library::Options,
}

pub(crate) fn doctest(options: &Options) -> Result<(), Status> {
    let disk = Disk::default();
    let books = disk.read_books(&options.books, Markup::Ignored)?;
    books::report_all(books.iter().flat_map(|book| book.errors().cloned()))?;
    if let Some(path) = &options.emit {
        disk.protect([path.as_path()])?;
        return files::write_with_folders(path, doctest::script(&books).as_bytes());
    }
    let library = options.library.open()?;
    let sharing = if library.is_given() {
        Sharing::Entry
    } else {
        Sharing::Book
    };
    let (mut passed, mut skipped, mut failures) = (0, 0, Vec::new());
    for book in &books {
        let report = doctest::run(book, sharing, &|engine| library.prepare(engine));
        let report = report.map_err(report::faulty_input)?;
        books::report_all(report.warnings)?;
        (passed, skipped) = (passed + report.passed, skipped + report.skipped);
        failures.extend(report.failures);
    }
    if passed + skipped + failures.len() == 0 {
        report::note("no example was found: in a .txt book they follow `*EG`, `*E.G.` or `*TEST`");
    }
    let (mended, failed): (Vec<_>, Vec<_>) = failures
        .iter()
        .partition(|failure| options.update && !failure.mending.is_empty());
    mend(&mended)?;
    let mut text: String = mended
        .iter()
        .map(|failure| described(failure, "updated"))
        .collect();
    text.extend(failed.iter().map(|failure| described(failure, "failed")));
    text += &format!(
        "{} passed, {} failed, {skipped} skipped\n",
        passed + mended.len(),
        failed.len()
    );
    report::output(text.as_bytes())?;
    if failed.is_empty() {
        Ok(())
    } else {
        Err(Status::FaultyInput)
    }
}

fn described(failure: &Failure, verdict: &str) -> String {
    let Failure {
        source,
        span,
        input,
        difference,
        ..
    } = failure;
    let (line, column) = source.line_column(span.start);
    format!(
        "{}:{line}:{column}: example {verdict}\n  In> {input}\n{difference}\n",
        source.name()
    )
}

/// A chapter that is included twice is still edited once.
fn mend(failures: &[&Failure]) -> Result<(), Status> {
    let mut files = BTreeMap::new();
    for Failure {
        source, mending, ..
    } in failures
    {
        let (_, edits) = files
            .entry(source.name())
            .or_insert((source, BTreeMap::new()));
        edits.extend(mending.iter().map(|edit| (edit.0.start, edit.clone())));
    }
    files.into_iter().try_for_each(|(name, (source, edits))| {
        let edits: Vec<_> = edits.into_values().collect();
        files::write_with_folders(Path::new(name), &source.encode_edited(&edits))
    })
}
