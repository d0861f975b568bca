//! Compares paths, and mirrors them from one folder to another.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::report::{self, Status};

/// Refuses outputs that are inputs too, or that are named twice.
pub(crate) fn refuse_overwriting(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), Status> {
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| normalised(path));
    let mut taken: HashSet<PathBuf> = HashSet::new();
    taken.extend(inputs.into_iter().map(|path| identity(path.as_ref())));
    for path in outputs {
        let path = path.as_ref();
        if !taken.insert(identity(path)) && (path.is_file() || !path.exists()) {
            let message = format!(
                "writing `{}` would overwrite an input or another output",
                path.display()
            );
            return Err(report::wrong_call(message, "choose another name"));
        }
    }
    Ok(())
}

/// The way to a file from a folder, with `/` between its parts.
pub(crate) fn relative(folder: &Path, file: &Path) -> String {
    let (folder, file) = (normalised(folder), normalised(file));
    let shared = shared_part(&folder, &file).components().count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file.iter().skip(shared).map(|part| part.to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// The deepest folder that has all these files and folders in it.
pub(crate) fn common_folder(paths: &[PathBuf]) -> PathBuf {
    let folders = paths.iter().map(|path| match path.is_dir() {
        true => normalised(path),
        false => normalised(&path.join("..")),
    });
    folders
        .reduce(|one, other| shared_part(&one, &other))
        .unwrap_or_default()
}

fn shared_part(one: &Path, other: &Path) -> PathBuf {
    let pairs = one.components().zip(other.components());
    let equal = pairs.take_while(|(one, other)| one == other);
    equal.map(|(part, _)| part).collect()
}

/// The absolute path without `..`, so that a mirrored path cannot leave the output folder.
pub(crate) fn normalised(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut plain = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
