//! `transcas verify`, against shell scripts that stand in for the real systems.
#![cfg(unix)]

mod common;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use common::{Finished, check, command, folder_with};

const LISP: (&str, &str) = ("a.lisp", "(format t \"one~%two~%\")");

/// Only the stand-in and the shell are on the PATH.
fn verify(source: (&str, &str), system: (&str, &str), options: &[&str]) -> Finished {
    let script = format!("#!/bin/sh\n{}\n", system.1);
    let program = format!("bin/{}", system.0);
    let folder = folder_with(&[
        (source.0, source.1.as_bytes()),
        (&program, script.as_bytes()),
    ]);
    let programs = folder.path().join("bin");
    fs::set_permissions(programs.join(system.0), fs::Permissions::from_mode(0o755)).unwrap();
    std::os::unix::fs::symlink("/bin/sh", programs.join("sh")).unwrap();
    let mut command = command(folder.path(), &[&["verify", source.0], options].concat());
    command.env("PATH", programs).output().unwrap().into()
}

#[test]
fn the_installed_system_is_found() {
    let script = "test \"$1\" = --script && test -f \"$2\" && echo one && echo two";
    let agreed = "verified: SBCL and the translation print the same 2 lines\n";
    check(&verify(LISP, ("sbcl", script), &[]), 0, agreed, &[]);
    let agreed = "verified: CLISP and the translation print the same line\n";
    check(
        &verify(("a.lisp", "(princ 1)"), ("clisp", "echo 1"), &[]),
        0,
        agreed,
        &[],
    );
}

#[test]
fn the_first_difference_is_shown() {
    let shown = "the outputs differ at line 2, column 2
                1 | one
      the command | too
  the translation | two
                  |  ^
";
    let system = ("old", "test -f \"$2\" && echo one && echo too");
    check(
        &verify(LISP, system, &["--command", "old -f {}"]),
        1,
        shown,
        &[],
    );
}

#[test]
fn equal_outputs_are_not_enough_if_one_run_fails() {
    let system = ("sbcl", "echo one; echo two; echo broken >&2; exit 3");
    let shown = "not verified: the runs do not both end normally
SBCL ends in an error (status 3)
    broken
the translation ends normally
";
    check(&verify(LISP, system, &[]), 1, shown, &[]);
    let silent = verify(("a.lisp", "(error \"no\")"), ("sbcl", "exit 1"), &[]);
    assert_eq!(silent.status, Some(1));
}

#[test]
fn runs_without_end_are_stopped() {
    let endless = ("sbcl", "while :; do :; done");
    let finished = verify(("a.lisp", "(loop)"), endless, &["--timeout", "0.2"]);
    let shown = "not verified: the runs do not both end normally
SBCL passed the time limit of 200ms (`--timeout`)
the translation passed the time limit of 200ms (`--timeout`)
";
    check(&finished, 1, shown, &[]);
}

#[test]
fn a_missing_system_is_a_wrong_call() {
    let other = ("fricas", "");
    check(
        &verify(LISP, other, &[]),
        2,
        "",
        &["`sbcl`, `clisp`", "--command"],
    );
    check(
        &verify(LISP, other, &["--command", "absent"]),
        2,
        "",
        &["cannot run `absent`"],
    );
    check(
        &verify(LISP, other, &["--system", "fricas"]),
        2,
        "",
        &["FriCAS does not run"],
    );
}

#[test]
fn banners_and_spacing_are_not_compared() {
    let session =
        "printf 'REDUCE\\ntranscas-output-starts\\n\\n3$\\n\\ntranscas-output-ends\\nbye'";
    let agreed = "verified: REDUCE and the translation print the same line\n";
    check(
        &verify(("a.red", "write 1 + 2$"), ("redcsl", session), &[]),
        0,
        agreed,
        &[],
    );
}

#[test]
fn aldor_compiles_first() {
    let source = "#include \"aldor\"\n#include \"aldorio\"\nstdout << \"hi\" << newline;";
    let compiler = "echo noise; printf '#!/bin/sh\\necho hi' > program; /bin/chmod +x program";
    let agreed = "verified: Aldor and the translation print the same line\n";
    check(
        &verify(("a.as", source), ("aldor", compiler), &[]),
        0,
        agreed,
        &[],
    );
}
