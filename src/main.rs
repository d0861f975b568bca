//! The `transcas` command: arguments, files, colour and exit codes.

mod files;
mod parse;
mod repl;
mod report;
mod run;
mod translate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use transcas_script::with_deep_stack;

use report::Status;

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
    /// Evaluate script statements as they are typed
    Repl,
    /// Check the syntax of files, or show their trees
    Parse(parse::Options),
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let outcome = with_deep_stack(|| match command {
        Command::Translate(options) => translate::translate(&options),
        Command::Run(options) => run::run(&options),
        Command::Repl => repl::repl(),
        Command::Parse(options) => parse::parse(&options),
    });
    outcome.err().map_or(ExitCode::SUCCESS, Status::exit_code)
}
