//! The `transcas` command: arguments, files, colour and exit codes.

mod books;
mod browse;
mod check;
mod check_code;
mod code;
mod doctest;
mod files;
mod holes;
mod host;
mod inputs;
mod interrupt;
mod language;
mod library;
mod limits;
mod order;
mod pairs;
mod pamphlet;
mod parallel;
mod parse;
mod paths;
mod pdf;
mod products;
mod program;
mod progress;
mod reading;
mod repl;
mod report;
mod rewrite;
mod run;
mod serve;
mod shell_files;
mod tangle;
mod translate;
mod verify;
mod weave;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use transcas_script::with_deep_stack;

use report::Status;

// Programs spend much of their time making and freeing small cells, which this does faster.
use mimalloc as _;

/// Translates legacy computer-algebra code into readable scripts, and runs them.
#[derive(Parser)]
#[command(version, after_help = CLOSING_WORDS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: limits::Options,
}

const CLOSING_WORDS: &str = "\
Examples:
  transcas translate poly.lisp -o poly.ys
  transcas run poly.ys
  transcas help weave

Exit status: 0 for success, 1 for a fault in the input or a failed test, 2 for a wrong call.";

#[derive(Subcommand)]
enum Command {
    /// Translate sources into scripts
    #[command(after_help = examples(&["translate poly.lisp -o poly.ys", "translate src -o out --keep-going --report holes.json"]))]
    Translate(translate::Options),
    /// Run programs, one after another in the same engine
    #[command(after_help = examples(&["run poly.lisp", "run main.spad --entry main"]))]
    Run(run::Options),
    /// Compare what a source prints under its own system with what its translation prints
    #[command(after_help = examples(&["verify poly.lisp", "verify poly.lisp --command 'ecl --shell {}'"]))]
    Verify(verify::Options),
    /// Evaluate script statements as they are typed
    #[command(after_help = examples(&["repl --library /usr/share/yacas/scripts"]))]
    Repl(library::Options),
    /// Check the syntax of files, or show their trees
    #[command(after_help = examples(&["parse src", "parse poly.red --tree"]))]
    Parse(parse::Options),
    /// Search code by its structure, and replace what is found
    #[command(after_help = examples(&["rewrite src --find '(car (cdr ?x))' --replace '(cadr ?x)' --write"]))]
    Rewrite(rewrite::Options),
    /// Find faults in code and in books, and size up a port
    #[command(after_help = examples(&["check src", "check docs"]))]
    Check(check::Options),
    /// Make a site that shows code beside its translation
    #[command(after_help = examples(&["browse src -o site"]))]
    Browse(browse::Options),
    /// Make a site, a PDF or another source format from books
    #[command(after_help = examples(&["weave docs --to html -o site", "weave guide.md --to pdf -o guide.pdf"]))]
    Weave(weave::Options),
    /// Preview books in a browser, rebuilding them on each save
    #[command(after_help = examples(&["serve docs"]))]
    Serve(serve::Options),
    /// Extract the code from a book
    #[command(after_help = examples(&["tangle program.nw -o program.c", "tangle program.nw -R Makefile"]))]
    Tangle(tangle::Options),
    /// Make a book from the documentation comments of a script
    #[command(after_help = examples(&["untangle library.ys -o library.txt"]))]
    Untangle(tangle::UntangleOptions),
    /// Run the examples in books
    #[command(after_help = examples(&["doctest docs", "doctest guide.md --update"]))]
    Doctest(doctest::Options),
    /// Write the man pages and the shell completions
    #[command(after_help = examples(&["shell-files -o /usr/local/share"]))]
    ShellFiles(shell_files::Options),
}

fn examples(calls: &[&str]) -> String {
    let lines = calls.iter().map(|call| format!("\n  transcas {call}"));
    let heading = if calls.len() == 1 {
        "Example:"
    } else {
        "Examples:"
    };
    heading.to_owned() + &lines.collect::<String>()
}

fn main() -> ExitCode {
    let words = tangle::arguments();
    let Arguments { command, limits } = Arguments::parse_from(&words);
    limits.enforce(inputs_among(&words));
    transcas_book::cores::allow(parallel::threads());
    let outcome = with_deep_stack(|| match command {
        Command::Translate(options) => translate::translate(&options),
        Command::Run(options) => run::run(&options),
        Command::Verify(options) => verify::verify(&options),
        Command::ShellFiles(options) => shell_files::write(&options, Arguments::command()),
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

fn inputs_among(words: &[OsString]) -> String {
    let mut files = words.iter().skip(2).filter(|word| Path::new(word).exists());
    let first = files.next().map(|file| file.display().to_string());
    first.unwrap_or_else(|| "the input".to_owned())
}
