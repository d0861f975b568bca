//! `transcas doctest`: runs the examples in books, mends their answers, or extracts them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use transcas_book::doctest::{self, Sharing};
use transcas_book::{Book, Markup};
use transcas_reader::{Source, Span};

use crate::books::{self, Disk};
use crate::report::{self, Status};
use crate::{files, library, parallel};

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
    options.library.open()?;
    let (mut passed, mut skipped, mut failures) = (0, 0, Vec::new());
    let mut count = |tally: Result<Tally, Status>| {
        let tally = tally?;
        (passed, skipped) = (passed + tally.passed, skipped + tally.skipped);
        failures.extend(tally.failures);
        Ok(())
    };
    if let [only] = &books[..] {
        count(test(options, only))?;
    } else {
        // A book cannot be shared among threads, so each reads its own.
        let paths = books::books_at(&options.books)?;
        let test_one = |index: usize| {
            let path = paths.get(index).map(|(path, _)| path.clone());
            let read = || Disk::default().read_books(path.as_slice(), Markup::Ignored);
            match report::held_back(read).0.as_deref() {
                Ok([book]) => test(options, book),
                _ => Err(report::faulty_input("a book changed while it was tested")),
            }
        };
        parallel::in_order(books.len(), || test_one, count)?;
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

struct Tally {
    passed: usize,
    skipped: usize,
    failures: Vec<Failure>,
}

/// A failed example, in a form that can leave its thread.
struct Failure {
    source: Arc<Source>,
    place: String,
    details: String,
    mending: Vec<(Span, String)>,
}

fn test(options: &Options, book: &Book) -> Result<Tally, Status> {
    let library = options.library.open()?;
    let sharing = if library.is_given() {
        Sharing::Entry
    } else {
        Sharing::Book
    };
    let report = doctest::run(book, sharing, &|engine| library.prepare(engine));
    let report = report.map_err(report::faulty_input)?;
    books::report_all(report.warnings)?;
    let mut sources = BTreeMap::new();
    let failures = report.failures.into_iter().map(|failure| {
        let name = failure.source.name();
        let (line, column) = failure.source.line_column(failure.span.start);
        let copy = || Arc::new(Source::clone(&failure.source));
        Failure {
            source: sources.entry(name.to_owned()).or_insert_with(copy).clone(),
            place: format!("{name}:{line}:{column}"),
            details: format!("In> {}\n{}", failure.input, failure.difference),
            mending: failure.mending,
        }
    });
    Ok(Tally {
        passed: report.passed,
        skipped: report.skipped,
        failures: failures.collect(),
    })
}

fn described(failure: &Failure, verdict: &str) -> String {
    format!(
        "{}: example {verdict}\n  {}\n",
        failure.place, failure.details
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
