//! `transcas shell-files`: the man pages and completions, made from the command line itself.

use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::files;
use crate::report::{self, Status};

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/transcas"),
    (Shell::Fish, "fish/vendor_completions.d/transcas.fish"),
    (Shell::Zsh, "zsh/vendor-completions/_transcas"),
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The `share` folder to write below
    #[arg(short, value_name = "DIR")]
    output: PathBuf,
}

pub(crate) fn write(options: &Options, command: Command) -> Result<(), Status> {
    let mut command = command.disable_help_subcommand(true);
    for (shell, path) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "transcas", &mut script);
        files::write_with_folders(&options.output.join(path), &script)?;
    }
    for command in [&command].into_iter().chain(command.get_subcommands()) {
        let source = concat!("transcas ", env!("CARGO_PKG_VERSION"));
        let (page, mut text) = (Man::new(command.clone()).source(source), Vec::new());
        page.render(&mut text).map_err(report::faulty_input)?;
        let path = options.output.join("man/man1").join(page.get_filename());
        files::write_with_folders(&path, &text)?;
    }
    Ok(())
}
