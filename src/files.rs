//! Finds, reads and writes files.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use transcas_reader::{Limit, Source};
use walkdir::{DirEntry, WalkDir};

use crate::interrupt;
use crate::report::{self, Status};

pub(crate) const STANDARD_INPUT: &str = "-";

/// The files below a folder that have a wanted extension, sorted by name.
pub(crate) fn below(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths = entries.filter_map(|entry| entry.map_err(report::warning).ok());
    // A broken link is a file that cannot be read, but an editor's lock is no source.
    let is_file = |path: &Path| {
        let is_hidden = path
            .file_name()
            .is_some_and(|it| it.as_encoded_bytes()[0] == b'.');
        path.is_file() || !(path.exists() || is_hidden)
    };
    paths
        .map(DirEntry::into_path)
        .filter(|path| {
            path.extension()
                .and_then(|it| it.to_str())
                .is_some_and(&is_wanted)
        })
        .filter(|path| is_file(path))
        .collect()
}

pub(crate) fn read_source(path: &Path) -> Result<Source, String> {
    // One byte more than the limit is enough to refuse a file, which may have no end.
    let (mut bytes, most) = (Vec::new(), Limit::Size.bytes() as u64 + 1);
    let outcome = match path == STANDARD_INPUT {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|file| {
            bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
            file.take(most).read_to_end(&mut bytes)
        }),
    };
    outcome.map_err(|error| unreadable(path, &error))?;
    Source::decode(name(path), &bytes).map_err(|fault| fault.message)
}

pub(crate) fn write_or_print(path: Option<&Path>, content: &[u8]) -> Result<(), Status> {
    path.map_or_else(
        || report::output(content),
        |path| write_with_folders(path, content),
    )
}

pub(crate) fn write_with_folders(path: &Path, content: &[u8]) -> Result<(), Status> {
    make_folder_for(path);
    write_atomically(path, content).map_err(report::faulty_input)
}

/// If the folder cannot be made, writing the file fails and says why.
pub(crate) fn make_folder_for(path: &Path) {
    let _ = path.parent().map(std::fs::create_dir_all);
}

/// Replaces a file in one step, so that a failure never leaves half of it.
pub(crate) fn write_atomically(path: &Path, content: &[u8]) -> Result<(), String> {
    replace(path, content).map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return std::fs::write(path, content);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let _delay = interrupt::delay();
    let create = |fresh: &Path| std::fs::File::create_new(fresh);
    let mut draft = tempfile::Builder::new().make_in(folder, create)?;
    draft.write_all(content)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft
        .persist(&path)
        .map(drop)
        .map_err(|failure| failure.error)
}

pub(crate) fn name(path: &Path) -> String {
    if path == STANDARD_INPUT {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("cannot read `{}`: {error}", name(path))
}
