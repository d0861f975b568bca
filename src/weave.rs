//! `transcas weave`: makes a site, a PDF or another source format from books.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use transcas_book::{Markup, Output, Problem};

use crate::books::{self, Disk};
use crate::report::{self, Status};
use crate::{pdf, products};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    books: Books,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "html")]
    to: Target,
    /// The file to write; for a site or for several books, the folder
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Make every warning an error, and then write nothing
    #[arg(long)]
    strict: bool,
}

#[derive(clap::Args)]
pub(crate) struct Books {
    /// Books that may link to each other, or folders of them
    #[arg(required = true, value_name = "BOOK")]
    pub(crate) paths: Vec<PathBuf>,
    /// Pass HTML in Markdown through, instead of showing it as text
    #[arg(long)]
    raw_html: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Target {
    /// A site that works offline
    Html,
    Latex,
    /// Through an installed pdflatex
    Pdf,
    Markdown,
    /// The Yacas book format
    Text,
}

impl Books {
    pub(crate) fn markup(&self) -> Markup {
        if self.raw_html {
            Markup::WithRawHtml
        } else {
            Markup::Safe
        }
    }
}

pub(crate) fn weave(options: &Options) -> Result<(), Status> {
    let disk = Disk::default();
    let books = disk.read_books(&options.books.paths, options.books.markup())?;
    let is_one_file = books.len() == 1 && options.to != Target::Html;
    if options.output.is_none() && (!is_one_file || options.to == Target::Pdf) {
        return Err(report::wrong_call(
            "this output needs a place to go to",
            "name one with `-o`",
        ));
    }
    let output = match options.to {
        Target::Html => Output::Html,
        Target::Latex | Target::Pdf => Output::Latex,
        Target::Markdown => Output::Markdown,
        Target::Text => Output::Text,
    };
    let (mut products, limits) = transcas_book::weave(&books, output);
    let problems = transcas_book::check(&books).into_iter().chain(limits);
    books::report_all(problems.map(if options.strict {
        Problem::into_error
    } else {
        |problem| problem
    }))?;
    if options.to == Target::Pdf {
        products = pdf::typeset(&products, &disk.used())?;
    }
    let Some(place) = &options.output else {
        return report::output(
            &products::bytes(&products[0].content).map_err(report::faulty_input)?,
        );
    };
    let names_folder = !is_one_file || place.is_dir() || place.to_string_lossy().ends_with('/');
    let folder = if names_folder {
        place
    } else {
        place.parent().unwrap_or(Path::new(""))
    };
    let mut paths: Vec<PathBuf> = products
        .iter()
        .map(|product| folder.join(&product.name))
        .collect();
    if !names_folder {
        paths[0] = place.clone();
    }
    disk.protect(paths.iter().map(PathBuf::as_path))?;
    products::write_all(&products, &paths)
}
