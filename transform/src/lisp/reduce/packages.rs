//! Keeps apart the packages of a whole system, each of which is written to be compiled with only
//! the system's core and the packages that it loads.
//!
//! What one folder's modules declare of syntax and forming is set aside when another folder's
//! begin, and comes back where one of its packages is loaded. Otherwise a package that gives `+` a
//! meaning of its own would change every package after it.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_grammars::rlisp::{Form, LISTING, Syntax};
use transcas_runtime::lisp::string_of;
use transcas_script::{Engine, Value};

const LOADING: [&str; 5] = [
    "load",
    "load_package",
    "load-package",
    "packages_to_load",
    "evload",
];

#[derive(Default)]
pub(super) struct Packages {
    /// The folder above the evaluator's. Each folder in it holds packages that belong together.
    root: PathBuf,
    /// Every module that a `create!-package` has named, with its folder.
    modules: FxHashMap<String, PathBuf>,
    /// The folder of the last module.
    folder: PathBuf,
    /// How many declarations belong to the core, once that has ended.
    core: Option<usize>,
    core_folders: FxHashSet<PathBuf>,
    set_aside: FxHashMap<PathBuf, Vec<Form>>,
    /// The folders whose syntax is in force again.
    loaded: FxHashSet<PathBuf>,
}

/// The names of the program's files, without folder or extension.
#[derive(Default)]
pub(super) struct GivenFiles(pub(super) FxHashSet<String>);

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Package'Folder", 0, 0, |engine, _| {
        Ok(Value::text(
            engine.extension::<Packages>().folder.to_string_lossy(),
        ))
    });
    engine.define_native("Package'IsGiven", 1, 1, |engine, arguments| {
        let name = string_of(&arguments[0]).unwrap_or_default();
        Ok(engine.extension::<GivenFiles>().0.contains(&name).into())
    });
    engine.define_native("Package'IsInForce", 1, 1, |engine, arguments| {
        let folder = PathBuf::from(string_of(&arguments[0]).unwrap_or_default());
        let packages = engine.extension::<Packages>();
        let is_set_aside =
            packages.set_aside.contains_key(&folder) && !packages.loaded.contains(&folder);
        Ok((!is_set_aside || packages.core_folders.contains(&folder)).into())
    });
}

impl Packages {
    pub(super) fn around(evaluator: &Path) -> Packages {
        let root = evaluator.parent().and_then(Path::parent);
        Packages {
            root: root.map(Path::to_owned).unwrap_or_default(),
            ..Packages::default()
        }
    }

    fn folder_of(&self, file: &Path) -> PathBuf {
        let mut folders = file.ancestors().skip(1);
        let own = folders.find(|folder| folder.parent() == Some(&self.root));
        own.or(file.parent()).unwrap_or(file).to_owned()
    }

    pub(super) fn has_module(&self, file: &Path) -> bool {
        let name = file.file_stem().and_then(|stem| stem.to_str());
        let folder = name.and_then(|name| self.modules.get(name));
        folder.is_some_and(|folder| *folder == self.folder_of(file))
    }

    /// Notes that a module begins. The core ends with the folder that defines the evaluator.
    /// Says whether the syntax has been set aside.
    pub(super) fn enter(
        &mut self,
        file: &Path,
        has_passed_evaluator: bool,
        syntax: &mut Syntax,
    ) -> bool {
        let folder = self.folder_of(file);
        let left = std::mem::replace(&mut self.folder, folder);
        if self.core.is_none() {
            self.core_folders.insert(left.clone());
        }
        if left == self.folder || !has_passed_evaluator {
            return false;
        }
        let core = *self.core.get_or_insert(syntax.declaration_count());
        let own = self.set_aside.entry(left).or_default();
        own.extend(syntax.withdraw_after(core));
        self.loaded.clear();
        self.restore(self.folder.clone(), syntax);
        true
    }

    /// Follows the statements that define and load packages.
    pub(super) fn note(&mut self, statement: &Form, file: &Path, syntax: &mut Syntax) {
        match statement.as_call() {
            Some(("procedure" | "quote", _)) => return,
            Some(("create-package", [modules, ..])) => {
                let folder = self.folder_of(file);
                let modules = names(modules).into_iter();
                self.modules
                    .extend(modules.map(|name| (name.to_owned(), folder.clone())));
            }
            Some((LISTING, [word, items @ ..])) => self.load(word.as_name(), items, syntax),
            Some((word, items)) => self.load(Some(word), items, syntax),
            None => {}
        }
        for part in statement.items() {
            self.note(part, file, syntax);
        }
    }

    fn load(&mut self, word: Option<&str>, items: &[Form], syntax: &mut Syntax) {
        if word.is_some_and(|word| LOADING.contains(&word)) {
            for name in items.iter().flat_map(names) {
                if let Some(folder) = self.modules.get(name).cloned() {
                    self.restore(folder, syntax);
                }
            }
        }
    }

    fn restore(&mut self, folder: PathBuf, syntax: &mut Syntax) {
        if let Some(declarations) = self.set_aside.get(&folder)
            && self.loaded.insert(folder)
        {
            declarations.iter().for_each(|form| syntax.obey(form));
        }
    }
}

/// The names in `a`, `'a` or `'(a b)`.
fn names(form: &Form) -> Vec<&str> {
    match (form.as_name(), form.as_call()) {
        (Some(name), _) => vec![name],
        (_, Some(("quote", [datum]))) => {
            let items = datum.items().iter().chain([datum]);
            items.filter_map(Form::as_name).collect()
        }
        _ => Vec::new(),
    }
}
