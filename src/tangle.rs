//! `transcas tangle` and `transcas untangle`: from a book to its code, and back.

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use transcas_book::tangle::{self, Layout, Tangled};
use transcas_book::{Format, Keep, Markup};

use crate::books::{self, Disk};
use crate::files;
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[arg(value_name = "BOOK")]
    book: PathBuf,
    /// The file for the main program. Files that the book names go beside it
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave out transcripts and headings, instead of writing them as comments
    #[arg(long)]
    strip: bool,
    /// Write this chunk in place of the main program; may be repeated
    #[arg(short = 'R', value_name = "CHUNK")]
    roots: Vec<String>,
    /// Mark each change of origin; in FORMAT, %L is the line, %F the file and %N a line end
    #[arg(short = 'L', value_name = "FORMAT", num_args = 0..=1, require_equals = true,
          default_missing_value = "#line %L \"%F\"%N")]
    line_format: Option<String>,
    /// Keep tabs and indent with them, with a stop every K columns
    #[arg(short = 't', value_name = "K")]
    tab_width: Option<NonZeroU8>,
}

#[derive(clap::Args)]
pub(crate) struct UntangleOptions {
    /// A script; `-` is standard input
    #[arg(value_name = "FILE")]
    script: PathBuf,
    /// The file to write
    #[arg(short, value_name = "BOOK")]
    output: Option<PathBuf>,
    /// Leave out the code
    #[arg(long)]
    strip: bool,
}

/// The command line, with notangle's `-LFORMAT` as `-L=FORMAT`. Only so can `-L` stand alone too.
pub(crate) fn arguments() -> Vec<std::ffi::OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|command| command == "tangle") {
        for argument in arguments
            .iter_mut()
            .take_while(|argument| *argument != "--")
        {
            let format = argument.to_str().and_then(|text| text.strip_prefix("-L"));
            if let Some(format) =
                format.filter(|format| !format.is_empty() && !format.starts_with('='))
            {
                *argument = format!("-L={format}").into();
            }
        }
    }
    arguments
}

pub(crate) fn tangle(options: &Options) -> Result<(), Status> {
    let disk = Disk::default();
    let Tangled {
        main,
        files,
        errors,
    } = tangled(options, &disk)?;
    books::report_all(errors)?;
    let folder = options
        .output
        .as_deref()
        .and_then(Path::parent)
        .unwrap_or(Path::new(""));
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    disk.protect(paths.iter().chain(&options.output).map(PathBuf::as_path))?;
    for path in &paths {
        if options
            .output
            .as_ref()
            .is_some_and(|output| output.components().eq(path.components()))
        {
            let message = format!("the book has code of its own for `{}`", path.display());
            return Err(report::wrong_call(
                message,
                "choose another name for the main program",
            ));
        }
        let folder_exists = folder.as_os_str().is_empty() || folder.exists();
        if folder_exists && !books::is_inside(path, folder) {
            let message = format!(
                "`{}` leads out of the output folder through a link",
                path.display()
            );
            return Err(report::faulty_input(message));
        }
    }
    for (path, (_, text)) in paths.iter().zip(&files) {
        files::write_with_folders(path, text.as_bytes())?;
    }
    files::write_or_print(options.output.as_deref(), main.as_bytes())
}

fn tangled(options: &Options, disk: &Disk) -> Result<Tangled, Status> {
    let wanted = tangle::Options {
        strip: options.strip,
        roots: options.roots.clone(),
        layout: Layout {
            tab_width: options.tab_width.map(|width| width.get().into()),
            line_format: options.line_format.clone(),
        },
    };
    if Format::of(&options.book) == Some(Format::Pamphlet) {
        let source = disk.read_alone(&options.book)?;
        return Ok(tangle::pamphlet(source.with_stored_line_ends(), &wanted));
    }
    let [book] = &disk.read_books(std::slice::from_ref(&options.book), Markup::Ignored)?[..] else {
        return Err(report::wrong_call(
            "this folder holds several books",
            "name one of them",
        ));
    };
    books::report_all(book.errors().cloned())?;
    Ok(tangle::book(book, &wanted))
}

pub(crate) fn untangle(options: &UntangleOptions) -> Result<(), Status> {
    let disk = Disk::default();
    let script = disk.read_alone(&options.script)?;
    disk.protect(options.output.as_deref())?;
    let keep = if options.strip {
        Keep::Documentation
    } else {
        Keep::DocumentationAndCode
    };
    let book = transcas_book::untangle(script.text(), keep);
    files::write_or_print(options.output.as_deref(), book.as_bytes())
}
