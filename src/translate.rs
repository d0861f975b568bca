//! `transcas translate`: writes the translations, and reports what they lack.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use serde_json::json;
use transcas_transform::{Options as Settings, Translation};

use crate::code::{self, Code, Selection};
use crate::files::{self, Language};
use crate::program::Program;
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The sources of one program in load order, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The file to write; for several files or a folder, the folder
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Write one file that holds the runtime too, so that stock Yacas can run it
    #[arg(long)]
    standalone: bool,
    /// Exit with 0 even if the translation has holes
    #[arg(long)]
    keep_going: bool,
    /// Write the counts of forms, and each hole's place and reason, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

/// The options that `translate` and `run` share.
#[derive(clap::Args)]
pub(crate) struct Reading {
    #[command(flatten)]
    pub(crate) selection: Selection,
    /// Translate with the rules in this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// End the program with a call of this function of no arguments
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Add this keyword to Common Lisp's `*features*`; may be repeated
    #[arg(long = "feature", value_name = "NAME")]
    features: Vec<String>,
    /// Print the value of each RLISP statement that ends in `;`, as REDUCE does
    #[arg(long)]
    print_results: bool,
    /// With `--grammar`, show which rule rewrote each node
    #[arg(long, requires = "grammar")]
    trace: bool,
}

impl Reading {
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

pub(crate) fn translate(options: &Options) -> Result<(), Status> {
    let inputs = source_inputs(options)?;
    let destinations = destinations(options, &inputs)?;
    let [program] = &Program::of(&inputs)[..] else {
        return Err(report::wrong_call(
            "these sources are in languages that cannot be one program",
            "translate them apart, or choose one with `--lang`",
        ));
    };
    let translations = program.translated(&options.reading.settings()?)?;
    for translation in &translations {
        let holes = translation.holes().map(|hole| &hole.diagnostic);
        for diagnostic in translation
            .unechoed_values()
            .into_iter()
            .chain(translation.warnings())
            .chain(holes)
        {
            report::diagnostic(diagnostic, translation.source());
        }
    }
    // The translation of a user's language is plain script already.
    if options.standalone && options.reading.selection.grammar.is_none() {
        let standalone = transcas_transform::standalone(&translations);
        for (source, warning) in &standalone.warnings {
            report::diagnostic(warning, source);
        }
        write(destinations[0].as_deref(), &standalone.text)?;
    } else {
        for (translation, destination) in translations.iter().zip(&destinations) {
            write(destination.as_deref(), &translation.text())?;
        }
    }
    if let Some(path) = &options.report {
        write(Some(path), &format!("{:#}\n", summary(&translations)))?;
    }
    let (forms, untranslated) = form_counts(&translations);
    if untranslated == 0 {
        return Ok(());
    }
    report::note(&format!(
        "{untranslated} of {forms} top-level forms have holes"
    ));
    if options.keep_going {
        Ok(())
    } else {
        Err(Status::FaultyInput)
    }
}

fn source_inputs(options: &Options) -> Result<Vec<Code>, Status> {
    let mut inputs = options.reading.selection.read(&options.paths)?;
    // A folder may hold earlier translations, and other code, beside its sources.
    let is_source = |input: &Code| {
        !matches!(
            input.language,
            Some(Language::Script | Language::C | Language::Cpp)
        )
    };
    inputs.retain(|input| is_source(input) || options.paths.contains(&input.path));
    match inputs.iter().find(|input| !is_source(input)) {
        Some(script) if script.language == Some(Language::Script) => Err(report::wrong_call(
            format!("`{}` is a script already", script.path.display()),
            "`transcas run` runs it",
        )),
        Some(other) => Err(code::untranslatable(other)),
        None if inputs.is_empty() => Err(report::faulty_input("there are no sources to translate")),
        None => Ok(inputs),
    }
}

/// The file for each input; `None` is standard output.
fn destinations(options: &Options, inputs: &[Code]) -> Result<Vec<Option<PathBuf>>, Status> {
    let is_one_file = (options.standalone && options.reading.selection.grammar.is_none())
        || (inputs.len() == 1 && !options.paths[0].is_dir());
    let destinations = match &options.output {
        output if is_one_file => vec![output.clone()],
        None => {
            return Err(report::wrong_call(
                "several files need a folder to go to",
                "name one with `-o`",
            ));
        }
        Some(folder) => {
            let mirror = |input: &Code| {
                Some(
                    folder
                        .join(below_common_folder(&input.path, &options.paths))
                        .with_extension("ys"),
                )
            };
            inputs.iter().map(mirror).collect()
        }
    };
    let read = inputs
        .iter()
        .map(|input| &input.path)
        .chain(&options.reading.rules)
        .chain(&options.reading.selection.grammar);
    let mut taken: Vec<PathBuf> = read.map(|path| identity(path)).collect();
    for path in destinations.iter().flatten().chain(&options.report) {
        if taken.contains(&identity(path)) && (path.is_file() || !path.exists()) {
            let message = format!(
                "writing `{}` would overwrite an input or another output",
                path.display()
            );
            return Err(report::wrong_call(message, "choose another name"));
        }
        taken.push(identity(path));
    }
    Ok(destinations)
}

pub(crate) fn below_common_folder(path: &Path, given: &[PathBuf]) -> PathBuf {
    let path = normalised(path);
    path.strip_prefix(common_folder(given))
        .unwrap_or(&path)
        .to_owned()
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| normalised(path))
}

/// The absolute path without `..`, so that a mirrored path cannot leave the output folder.
fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path)
        .unwrap_or_else(|_| path.to_owned())
        .components()
    {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

fn common_folder(paths: &[PathBuf]) -> PathBuf {
    let folders = paths.iter().map(|path| {
        normalised(&if path.is_dir() {
            path.clone()
        } else {
            path.join("..")
        })
    });
    let shared = |one: PathBuf, other: PathBuf| {
        one.components()
            .zip(other.components())
            .take_while(|(a, b)| a == b)
            .map(|(part, _)| part)
            .collect()
    };
    folders.reduce(shared).unwrap_or_default()
}

fn write(destination: Option<&Path>, text: &str) -> Result<(), Status> {
    let Some(path) = destination else {
        return report::output(text.as_bytes());
    };
    // If the folder cannot be made, writing the file fails and says why.
    let _ = path.parent().map(std::fs::create_dir_all);
    files::write_atomically(path, text.as_bytes()).map_err(report::faulty_input)
}

fn form_counts(translations: &[Translation]) -> (usize, usize) {
    let forms = translations.iter().map(Translation::form_count).sum();
    (
        forms,
        translations
            .iter()
            .map(Translation::untranslated_form_count)
            .sum(),
    )
}

fn summary(translations: &[Translation]) -> serde_json::Value {
    let (forms, untranslated) = form_counts(translations);
    let holes = translations.iter().flat_map(|translation| {
        translation.holes().map(|hole| {
            let (line, column) = translation.source().line_column(hole.diagnostic.span.start);
            json!({"file": translation.source().name(), "line": line, "column": column, "reason": hole.diagnostic.message})
        })
    });
    json!({
        "version": 1,
        "files": translations.len(),
        "forms": forms,
        "untranslated_forms": untranslated,
        "holes": holes.collect::<Vec<_>>(),
    })
}
