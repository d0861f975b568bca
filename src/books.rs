//! What the commands on books share: finding and reading books, and reporting their faults.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use transcas_book::{Book, Files, Format, Markup, Problem};
use transcas_reader::Source;
use walkdir::{DirEntry, WalkDir};

use crate::report::{self, Status};
use crate::{files, paths};

const FORMAT_HINT: &str = "a book is a .txt, .md, .nw or .pamphlet file";

/// The file system, with a record of the paths that books depend on.
#[derive(Default)]
pub(crate) struct Disk {
    used: Mutex<Vec<PathBuf>>,
    /// The files whose encoding is in doubt. Threads find them in any order.
    doubtful: Mutex<Vec<Source>>,
}

impl Disk {
    pub(crate) fn read_books(
        &self,
        paths: &[PathBuf],
        markup: Markup,
    ) -> Result<Vec<Book>, Status> {
        let wanted = books_at(paths)?;
        self.note(wanted.iter().map(|(path, _)| path.clone()));
        let known = locked(&self.used).len();
        let books = transcas_book::read_all(&wanted, markup, self);
        locked(&self.used)[known..].sort();
        self.report_doubts();
        Result::from_iter(books).map_err(report::faulty_input)
    }

    /// Reads a file that includes no other.
    pub(crate) fn read_alone(&self, path: &Path) -> Result<Source, Status> {
        let source = self.read(path);
        self.report_doubts();
        source.map_err(report::faulty_input)
    }

    pub(crate) fn used(&self) -> Vec<PathBuf> {
        locked(&self.used).clone()
    }

    pub(crate) fn note(&self, paths: impl IntoIterator<Item = PathBuf>) {
        locked(&self.used).extend(paths);
    }

    fn report_doubts(&self) {
        let mut doubtful = std::mem::take(&mut *locked(&self.doubtful));
        doubtful.sort_by(|one, other| one.name().cmp(other.name()));
        for source in &doubtful {
            report::diagnostics(source.encoding_doubt(), source);
        }
    }

    /// Refuses to write over a file that a book was read from.
    pub(crate) fn protect<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Status> {
        paths::refuse_overwriting(self.used(), outputs)
    }
}

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Source, String> {
        self.note([path.to_owned()]);
        let source = files::read_source(path)?;
        if source.encoding_doubt().is_some() {
            locked(&self.doubtful).push(source.clone());
        }
        // A pamphlet is tangled byte for byte, and LaTeX knows form feeds.
        Ok(match Format::of(path) {
            Some(Format::Pamphlet) | None => source,
            Some(_) => source.without_page_breaks(),
        })
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn is_inside(&self, path: &Path, folder: &Path) -> bool {
        is_inside(path, folder)
    }

    fn below(&self, folder: &Path) -> Vec<PathBuf> {
        let is_visible = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let entries = WalkDir::new(or_here(folder))
            .sort_by_file_name()
            .into_iter();
        let paths = entries
            .filter_entry(is_visible)
            .flatten()
            .map(DirEntry::into_path);
        let (folders, files): (Vec<_>, _) = paths.partition(|path| path.is_dir());
        self.note(folders);
        files
    }
}

fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The books that files and folders stand for.
pub(crate) fn books_at(paths: &[PathBuf]) -> Result<Vec<(PathBuf, Format)>, Status> {
    let mut books = Vec::new();
    for path in paths {
        match path.is_dir() {
            true => books.extend(books_in(path)?),
            false => books.push(path.clone()),
        }
    }
    let with_format = |path: PathBuf| format(&path).map(|format| (path, format));
    books.into_iter().map(with_format).collect()
}

fn format(path: &Path) -> Result<Format, Status> {
    let unknown = || report::wrong_call(format!("`{}` is not a book", path.display()), FORMAT_HINT);
    Format::of(path).ok_or_else(unknown)
}

/// A folder stands for its `index.md`, or else for each `NAME.book.txt` in it.
fn books_in(folder: &Path) -> Result<Vec<PathBuf>, Status> {
    let front_page = folder.join("index.md");
    if front_page.is_file() {
        return Ok(vec![front_page]);
    }
    let entries = WalkDir::new(folder)
        .max_depth(1)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let mut books: Vec<PathBuf> = entries.map(DirEntry::into_path).collect();
    books.retain(|path| path.to_string_lossy().ends_with(".book.txt"));
    if books.is_empty() {
        let message = format!(
            "`{}` holds no index.md and no NAME.book.txt",
            folder.display()
        );
        return Err(report::wrong_call(message, "name the book's file"));
    }
    Ok(books)
}

/// Reports faults, and fails if any is an error.
pub(crate) fn report_all(problems: impl IntoIterator<Item = Problem>) -> Result<(), Status> {
    let mut outcome = Ok(());
    for mut problem in problems {
        if problem.diagnostic.is_refusal() {
            problem = problem.into_error();
        }
        report::diagnostic(&problem.diagnostic, &problem.source);
        if problem.is_error() {
            outcome = Err(Status::FaultyInput);
        }
    }
    outcome
}

/// Whether the part of a path that exists is inside a folder, once links are followed.
pub(crate) fn is_inside(path: &Path, folder: &Path) -> bool {
    let existing = path
        .ancestors()
        .map(or_here)
        .find(|part| part.symlink_metadata().is_ok());
    match (
        existing.map(Path::canonicalize),
        or_here(folder).canonicalize(),
    ) {
        (Some(Ok(path)), Ok(folder)) => path.starts_with(folder),
        _ => false,
    }
}

fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    }
}
