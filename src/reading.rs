//! The options that say what a program is made of, and how it is translated.

use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;

use transcas_transform::Options as Settings;

use crate::code::{self, Code, Selection};
use crate::paths::normalised;
use crate::report::{self, Status};
use crate::{files, order};

/// The options that `translate`, `run` and `verify` share.
#[derive(clap::Args)]
pub(crate) struct Reading {
    #[command(flatten)]
    pub(crate) selection: Selection,
    /// Translate with the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) rules: Vec<PathBuf>,
    /// End the program with a call of this function of no arguments
    #[arg(long, value_name = "NAME")]
    pub(crate) entry: Option<String>,
    /// Add this keyword to Common Lisp's `*features*`; may be repeated
    #[arg(long = "feature", value_name = "NAME")]
    pub(crate) features: Vec<String>,
    /// Print the value of each RLISP statement that ends in `;`, as REDUCE does
    #[arg(long)]
    print_results: bool,
    /// With `--grammar`, show which rule rewrote each node
    #[arg(long, requires = "grammar")]
    trace: bool,
}

impl Reading {
    /// The files to translate or to run, in load order.
    pub(crate) fn program(&self, paths: &[PathBuf]) -> Result<Vec<Code>, Status> {
        let mut files = Vec::new();
        for path in paths {
            let mut found =
                order::in_load_order(self.selection.at(path, paths)?, path, &self.features)?;
            // A folder may hold earlier translations, and other code, beside its sources.
            if found.iter().any(Code::is_source) {
                found.retain(Code::is_source);
            } else if found.iter().any(|file| !file.is_c()) {
                found.retain(|file| !file.is_c());
            }
            files.extend(found);
        }
        if let Some(foreign) = files.iter().find(|file| file.is_c()) {
            return Err(code::untranslatable(foreign));
        }
        // A file that is named beside its folder loads where it is named.
        let given: HashSet<PathBuf> = paths.iter().map(|path| normalised(path)).collect();
        files.retain(|file| !file.is_from_folder || !given.contains(&normalised(&file.path)));
        files.sort_by_key(|file| !file.is_loaded);
        Ok(files)
    }

    pub(crate) fn settings(&self) -> Result<Settings, Status> {
        let mut settings = settings_with(&self.rules)?;
        settings.entry = self.entry.clone();
        settings.features = self.features.clone();
        settings.prints_results = self.print_results;
        settings.traces = self.trace;
        Ok(settings)
    }
}

pub(crate) fn settings_with(rules: &[PathBuf]) -> Result<Settings, Status> {
    let mut settings = Settings::default();
    for path in rules {
        settings.rules.push(Rc::new(
            files::read_source(path).map_err(report::faulty_input)?,
        ));
    }
    Ok(settings)
}
