//! Typesets LaTeX with the installed pdflatex, in a scratch folder.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use transcas_book::{Content, Product, cores};

use crate::report::{self, Status};
use crate::{interrupt, products};

/// The contents appear in the second run and move the pages, which the third puts right.
const MOST_RUNS: usize = 4;
const JOB: &str = "book";

/// A PDF for each document. A pamphlet's own styles and pictures are sought beside the sources.
pub(crate) fn typeset(products: &[Product], sources: &[PathBuf]) -> Result<Vec<Product>, Status> {
    let (documents, images): (Vec<_>, Vec<_>) = products
        .iter()
        .partition(|product| matches!(product.content, Content::Document(_)));
    let folder = |source: &PathBuf| Some(std::path::absolute(source).ok()?.parent()?.to_owned());
    let mut folders: Vec<PathBuf> = sources.iter().filter_map(folder).collect();
    folders.dedup();
    let typeset = |document: &Product| -> Result<Product, String> {
        let scratch = interrupt::scratch_folder().map_err(|error| error.to_string())?;
        let scratch = scratch.path();
        products::write(document, &scratch.join(JOB).with_extension("tex"))?;
        images
            .iter()
            .try_for_each(|image| products::write(image, &scratch.join(&image.name)))?;
        let pdf = settle(scratch, &folders)
            .map_err(|reason| format!("cannot typeset `{}`: {reason}", document.name))?;
        let name = Path::new(&document.name)
            .with_extension("pdf")
            .display()
            .to_string();
        Ok(Product {
            name,
            content: Content::Bytes(pdf),
        })
    };
    Result::from_iter(cores::map(documents, typeset)).map_err(report::faulty_input)
}

/// Runs pdflatex until its cross-references stop changing.
fn settle(scratch: &Path, folders: &[PathBuf]) -> Result<Vec<u8>, String> {
    let read = |extension| std::fs::read(scratch.join(JOB).with_extension(extension));
    let mut references = None;
    for _ in 0..MOST_RUNS {
        run(scratch, folders)?;
        let previous = std::mem::replace(&mut references, read("aux").ok());
        if previous == references {
            break;
        }
    }
    read("pdf").map_err(|_| "pdflatex made no pages".to_owned())
}

fn run(scratch: &Path, folders: &[PathBuf]) -> Result<(), String> {
    // The empty entry stands for TeX's own folders.
    let search = [Path::new(".")]
        .into_iter()
        .chain(folders.iter().map(PathBuf::as_path))
        .chain([Path::new("")]);
    let finished = Command::new("pdflatex")
        .args([
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "./book.tex",
        ])
        .current_dir(scratch)
        .env(
            "TEXINPUTS",
            std::env::join_paths(search).unwrap_or_default(),
        )
        .envs([("openin_any", "p"), ("openout_any", "p")])
        .stdin(Stdio::null())
        .output()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => "pdflatex is not installed; install TeX (on Debian, \
                texlive-latex-recommended and lmodern), or use `--to latex`"
                .to_owned(),
            _ => format!("pdflatex did not start: {error}"),
        })?;
    if finished.status.success() {
        return Ok(());
    }
    let log = String::from_utf8_lossy(&finished.stdout);
    let complaint: Vec<&str> = log
        .lines()
        .skip_while(|line| !line.starts_with('!'))
        .take(10)
        .collect();
    Err(format!(
        "pdflatex stopped; `--to latex` writes the file that it read\n{}",
        complaint.join("\n")
    ))
}
