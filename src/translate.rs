//! `transcas translate`: writes the translations, and reports what they lack.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use transcas_tools::{LOADS_AFTER, NOT_LOADED};
use transcas_transform::Translation;

use crate::code::{self, Code};
use crate::holes::Tally;
use crate::progress::Progress;
use crate::reading::Reading;
use crate::report::{self, Status};
use crate::{files, order, paths, program};

const CAUSES_SHOWN: usize = 20;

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

pub(crate) fn translate(options: &Options) -> Result<(), Status> {
    let inputs = source_inputs(options)?;
    let is_standalone = options.standalone && options.reading.selection.grammar.is_none();
    let has_folder = options.paths.iter().any(|path| path.is_dir());
    let is_one_file = is_standalone || (inputs.len() == 1 && !has_folder);
    if program::by_language(&inputs).len() > 1 && (is_one_file || !has_folder) {
        return Err(code::mixed_languages());
    }
    let destinations = match &options.output {
        output if is_one_file => output.iter().cloned().collect(),
        Some(folder) => mirrored(&inputs, &options.paths, folder),
        None => {
            return Err(report::wrong_call(
                "several files need a folder to go to",
                "name one with `-o`",
            ));
        }
    };
    let folders = options.paths.iter().filter(|path| path.is_dir());
    let systems = Vec::from_iter(folders.flat_map(|folder| order::system_files(folder)));
    let read = inputs.iter().map(|input| &input.path).chain(&systems);
    paths::refuse_overwriting(
        read.chain(&options.reading.rules)
            .chain(&options.reading.selection.grammar),
        destinations.iter().chain(&options.report),
    )?;
    let translations = program::translations(&inputs, options.reading.settings()?)?;
    let tally = Tally::of(&inputs, &translations);
    let translations: Vec<Translation> = translations.into_iter().flatten().collect();
    translations.iter().for_each(report_faults);
    if is_standalone {
        let standalone = transcas_transform::standalone(&translations);
        for (source, warning) in &standalone.warnings {
            report::diagnostic(warning, source);
        }
        write(destinations.first(), &standalone.text)?;
    } else {
        let progress = Progress::start("writing", inputs.len());
        for (index, translation) in translations.iter().enumerate() {
            progress.advance(translation.source().name());
            let text = script(&inputs[index], translation, &destinations, index);
            write(destinations.get(index), &text)?;
        }
    }
    // Freeing the trees one by one would only take time.
    std::mem::forget(translations);
    if let Some(path) = &options.report {
        write(Some(path), &format!("{:#}\n", tally.report()))?;
    }
    if tally.untranslated_forms == 0 {
        return Ok(());
    }
    if inputs.len() > 1 {
        report::note(tally.table_of_causes(CAUSES_SHOWN).trim_end());
    }
    report::note(&format!(
        "{} of {} top-level forms have holes",
        tally.untranslated_forms, tally.forms
    ));
    options.keep_going.then_some(()).ok_or(Status::FaultyInput)
}

fn source_inputs(options: &Options) -> Result<Vec<Code>, Status> {
    let inputs = options.reading.program(&options.paths)?;
    match inputs.iter().find(|input| !input.is_source()) {
        Some(script) if options.paths.contains(&script.path) => Err(report::wrong_call(
            format!("`{}` is a script already", script.path.display()),
            "`transcas run` runs it",
        )),
        Some(_) => Err(report::faulty_input("there are no sources to translate")),
        None if options.standalone => code::runnable(inputs),
        None => Ok(inputs),
    }
}

/// Of two files in a folder that differ only in their extension, the later by name keeps it.
fn mirrored(inputs: &[Code], given: &[PathBuf], output: &Path) -> Vec<PathBuf> {
    let common = paths::common_folder(given);
    let mut first: HashMap<PathBuf, &Path> = HashMap::new();
    for input in inputs {
        let known = first
            .entry(input.path.with_extension("ys"))
            .or_insert(&input.path);
        *known = input.path.as_path().min(known);
    }
    let mirror = |input: &Code| {
        let path = output.join(paths::relative(&common, &input.path));
        match input.is_from_folder && first[&input.path.with_extension("ys")] != input.path {
            true => path.with_added_extension("ys"),
            false => path.with_extension("ys"),
        }
    };
    inputs.iter().map(mirror).collect()
}

fn report_faults(translation: &Translation) {
    let holes = translation.holes().map(|hole| &hole.diagnostic);
    let warnings = translation.unechoed_values().into_iter();
    for warning in warnings.chain(translation.warnings()) {
        report::diagnostic(warning, translation.source());
    }
    report::diagnostics(holes, translation.source());
}

/// The translation, after a line that keeps its place in the program for `run` of the folder.
fn script(input: &Code, translation: &Translation, files: &[PathBuf], index: usize) -> String {
    let mut text = match index.checked_sub(1) {
        _ if !input.is_loaded => format!("{NOT_LOADED}\n"),
        Some(previous) => {
            let way = paths::relative(&files[index].join(".."), &files[previous]);
            format!("{LOADS_AFTER}{way}\n")
        }
        None => String::new(),
    };
    text += &translation.text();
    if let Some(fault) = &input.fault {
        let reason = fault.replace('\\', "\\\\").replace('"', "\\\"");
        text += &format!("\nUntranslated(\"{reason}\", \"\");\n");
    }
    text
}

fn write(destination: Option<&PathBuf>, text: &str) -> Result<(), Status> {
    files::write_or_print(destination.map(PathBuf::as_path), text.as_bytes())
}
