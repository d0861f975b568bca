//! Finds the file of a module that a running program asks for.

use std::path::{Path, PathBuf};

use transcas_script::{Engine, Outcome, Value};

use crate::lisp::arguments::{list, string};

/// A translation comes before its source.
const EXTENSIONS: [&str; 3] = ["ys", "red", "sl"];

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Sl'IsLoaded", 1, 1, |engine, arguments| {
        let name = string(engine, &arguments[0])?;
        // While translating, the modules of the program are all at hand, and no others can be.
        let is_loaded = engine.is_sandboxed()
            || loaded_files(engine).any(|path| {
                EXTENSIONS
                    .iter()
                    .any(|extension| path.ends_with(format!("{name}.{extension}")))
            });
        Ok(is_loaded.into())
    });
    engine.define_native("Sl'FindModule", 2, 2, find);
    engine.define_native("Sl'IsNewer", 2, 2, |engine, arguments| {
        let changed = |name: String| {
            Path::new(&name)
                .metadata()
                .and_then(|it| it.modified())
                .ok()
        };
        let first = changed(string(engine, &arguments[0])?);
        Ok((first > changed(string(engine, &arguments[1])?)).into())
    });
    engine.define_native("Sl'FileText", 1, 1, |engine, arguments| {
        let name = string(engine, &arguments[0])?;
        Ok(Value::text(engine.read_file(&name)?.text()))
    });
    engine.define_native("Sl'Environment", 1, 1, |engine, arguments| {
        let value = std::env::var(string(engine, &arguments[0])?).ok();
        Ok(value
            .filter(|_| !engine.is_sandboxed())
            .map_or(Value::FALSE, Value::text))
    });
}

fn loaded_files(engine: &Engine) -> impl Iterator<Item = &Path> {
    engine.sources().map(|source| Path::new(source.name()))
}

/// `Sl'FindModule(name, folders)` looks in these folders, and then near the files loaded so far.
fn find(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let name = string(engine, &arguments[0])?;
    let given = list(engine, &arguments[1])?;
    let given = given.iter().map(|it| string(engine, it).map(PathBuf::from));
    let mut folders: Vec<PathBuf> = given.collect::<Outcome<_>>()?;
    folders.extend(folders_near(engine, &name));
    let found = EXTENSIONS.iter().find_map(|extension| {
        let mut files = folders
            .iter()
            .map(|it| it.join(format!("{name}.{extension}")));
        files.find(|file| file.is_file())
    });
    Ok(found.map_or(Value::FALSE, |file| Value::text(file.display().to_string())))
}

/// The folders of the loaded files, the latest first; a folder of the module's name in or beside
/// one of those; and two levels of the other folders in a tree that has supplied several.
fn folders_near(engine: &Engine, module: &str) -> Vec<PathBuf> {
    let mut own: Vec<PathBuf> = Vec::new();
    for file in loaded_files(engine) {
        let folder = std::path::absolute(file).ok();
        if let Some(folder) = folder.as_deref().and_then(Path::parent) {
            own.retain(|known| known != folder);
            own.insert(0, folder.to_owned());
        }
    }
    let mut near = own.clone();
    let parents = own.iter().filter_map(|folder| folder.parent());
    near.extend(own.iter().map(|folder| folder.join(module)));
    near.extend(parents.clone().map(|parent| parent.join(module)));
    let mut trees: Vec<&Path> = parents.clone().collect();
    trees.retain(|tree| parents.clone().filter(|parent| parent == tree).count() > 1);
    trees.sort();
    trees.dedup();
    let below: Vec<PathBuf> = trees.into_iter().flat_map(subfolders).collect();
    near.extend(below.iter().cloned());
    near.extend(below.iter().flat_map(|folder| subfolders(folder)));
    near
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    folders.retain(|path| path.is_dir());
    folders.sort();
    folders
}
