//! The `transcas` command: arguments, files, colour and exit codes.

mod books;
mod browse;
mod check;
mod check_code;
mod code;
mod doctest;
mod files;
mod holes;
mod interrupt;
mod library;
mod pamphlet;
mod parse;
mod paths;
mod pdf;
mod program;
mod progress;
mod reading;
mod repl;
mod report;
mod rewrite;
mod run;
mod serve;
mod tangle;
mod translate;
mod verify;
mod weave;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use transcas_script::with_deep_stack;

use report::Status;

// Programs spend much of their time making and freeing small cells, which this does faster.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Translates legacy computer-algebra code into readable scripts, and runs them.
#[derive(Parser)]
#[command(version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str =
    "Exit status: 0 for success, 1 for a fault in the input, 2 for a wrong call.";

#[derive(Subcommand)]
enum Command {
    /// Translate sources into scripts
    Translate(translate::Options),
    /// Run programs, one after another in the same engine
    Run(run::Options),
    /// Compare what a source prints under its own system with what its translation prints
    Verify(verify::Options),
    /// Evaluate script statements as they are typed
    Repl(library::Options),
    /// Check the syntax of files, or show their trees
    Parse(parse::Options),
    /// Search code by its structure, and replace what is found
    Rewrite(rewrite::Options),
    /// Find faults in code and in books, and size up a port
    Check(check::Options),
    /// Make a site that shows code beside its translation
    Browse(browse::Options),
    /// Make a site, a PDF or another source format from books
    Weave(weave::Options),
    /// Preview books in a browser, rebuilding them on each save
    Serve(serve::Options),
    /// Extract the code from a book
    Tangle(tangle::Options),
    /// Make a book from the documentation comments of a script
    Untangle(tangle::UntangleOptions),
    /// Run the examples in books
    Doctest(doctest::Options),
}

fn main() -> ExitCode {
    let command = Arguments::parse_from(tangle::arguments()).command;
    let outcome = with_deep_stack(|| match command {
        Command::Translate(options) => translate::translate(&options),
        Command::Run(options) => run::run(&options),
        Command::Verify(options) => verify::verify(&options),
        Command::Repl(options) => repl::repl(&options),
        Command::Parse(options) => parse::parse(&options),
        Command::Rewrite(options) => rewrite::rewrite(&options),
        Command::Browse(options) => browse::browse(&options),
        Command::Check(options) => check::check(&options),
        Command::Weave(options) => weave::weave(&options),
        Command::Serve(options) => serve::serve(&options),
        Command::Tangle(options) => tangle::tangle(&options),
        Command::Untangle(options) => tangle::untangle(&options),
        Command::Doctest(options) => doctest::doctest(&options),
    });
    outcome.err().map_or(ExitCode::SUCCESS, Status::exit_code)
}
