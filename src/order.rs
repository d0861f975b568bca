//! Puts the files of a folder in the order in which they load.

use std::path::{Path, PathBuf};

use transcas_tools::{Document, Language as Syntax, LoadOrder, Member};

use crate::code::{self, Code, Selection};
use crate::files;
use crate::report::{self, Status};

/// ASDF's come first, and so are preferred.
const SYSTEM_EXTENSIONS: [&str; 2] = ["asd", "system"];

pub(crate) fn in_load_order(
    mut files: Vec<Code>,
    folder: &Path,
    features: &[String],
) -> Result<Vec<Code>, Status> {
    if files.len() < 2 {
        return Ok(files);
    }
    let order = transcas_tools::load_order(&members(&files), &systems(folder)?, features);
    mark_left_out(&mut files, &order);
    Ok(arranged(files, &order).collect())
}

/// The files at all the paths, in load order, and the document of each.
pub(crate) fn parsed(
    selection: &Selection,
    paths: &[PathBuf],
) -> Result<(Vec<Code>, Vec<Document>), Status> {
    let mut all: Vec<(Code, Option<Document>)> = Vec::new();
    for path in paths {
        let mut files = selection.at(path, paths)?;
        if files.len() < 2 {
            all.extend(files.into_iter().map(|file| (file, None)));
            continue;
        }
        let (order, documents) =
            transcas_tools::read_with_order(&members(&files), &systems(path)?, &[]);
        mark_left_out(&mut files, &order);
        let documents = documents.into_iter().map(Some);
        all.extend(arranged(files.into_iter().zip(documents), &order));
    }
    all.sort_by_key(|(file, _)| !file.is_loaded);
    let lone = all.iter().filter(|(_, document)| document.is_none());
    let mut later = transcas_tools::read_all(&members(lone.map(|(file, _)| file))).into_iter();
    let whole =
        |(file, document): (Code, Option<_>)| Some((file, document.or_else(|| later.next())?));
    Ok(all.into_iter().filter_map(whole).unzip())
}

fn members<'c>(files: impl IntoIterator<Item = &'c Code>) -> Vec<Member<'c>> {
    let members = files.into_iter().map(|file| Member {
        path: &file.path,
        language: &file.syntax,
        text: file.source.text(),
    });
    members.collect()
}

/// The files below a folder that may define its systems.
pub(crate) fn system_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let with = move |wanted| files::below(folder, |extension| extension == wanted);
    SYSTEM_EXTENSIONS.into_iter().flat_map(with)
}

fn systems(folder: &Path) -> Result<Vec<(PathBuf, String)>, Status> {
    let mut definitions = Vec::new();
    for path in system_files(folder) {
        match files::read_source(&path) {
            Ok(source) => {
                code::within_limits(&source, Syntax::Lisp.read(source.text()).faults())?;
                definitions.push((path, source.text().to_owned()));
            }
            Err(reason) => report::warning(format!("{reason}, so its order is not used")),
        }
    }
    Ok(definitions)
}

fn mark_left_out(files: &mut [Code], order: &LoadOrder) {
    for &index in &order.left_out {
        files[index].is_loaded = false;
    }
}

fn arranged<T>(items: impl IntoIterator<Item = T>, order: &LoadOrder) -> impl Iterator<Item = T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    let indices = order.loaded.iter().chain(&order.left_out);
    indices.filter_map(move |&index| items[index].take())
}
