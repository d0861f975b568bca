//! The command line's contract: what goes to which stream, and the exit status.

mod common;

use std::fs;
use std::io::{Read, Write};

use common::{Finished, check, folder_with, transcas};

fn run(script: &str) -> Finished {
    transcas(
        folder_with(&[("a.ys", script.as_bytes())]).path(),
        &["run", "a.ys"],
        "",
    )
}

#[test]
fn recursion_goes_a_hundred_thousand_deep() {
    let plain = "f(n) := [ Local(m); m := n - 1; If(n = 0, 0, 1 + f(m)); ]; Write(f(100000));";
    check(&run(plain), 0, "100000", &[]);
    let rules = "1 # f(0) <-- 0; 2 # f(n_IsInteger) <-- f(n - 1) + 1; Write(f(100000));";
    check(&run(rules), 0, "100000", &[]);
}

#[test]
fn runaway_recursion_is_an_error() {
    for runaway in [
        "f(n) := 1 + f(n); f(1);",
        "f(n) := MapSingle(\"f\", {n}); f(1);",
    ] {
        check(&run(runaway), 1, "", &["recursion is too deep", "a.ys:1:"]);
    }
}

#[test]
fn an_uncaught_error_shows_its_calls_after_the_output() {
    let script = "inner(x) := Head(x);\nouter() := inner({});\nWrite(1);\nouter();\nWrite(2);";
    check(
        &run(script),
        1,
        "1",
        &["a.ys:1:13", "a.ys:2:12: inner", "a.ys:4:1: outer"],
    );
}

#[test]
fn statements_before_a_syntax_error_run() {
    check(
        &run("Write(1);\nWrite(2;\nWrite(3);"),
        1,
        "1",
        &["a.ys:2:6", "never closed"],
    );
}

#[test]
fn what_cannot_be_done_is_an_error() {
    for (script, message) in [
        (
            "Simplify(x + x);",
            "`Simplify` needs Yacas's script library",
        ),
        (
            "Integrate(x) x;",
            "`Integrate` needs Yacas's script library",
        ),
        ("2 ^ 10 ^ 18;", "cannot allocate"),
        ("1 .. 10 ^ 18;", "cannot allocate"),
        ("l := {1}; l[1] := l; Write(l);", "contains itself"),
        ("Load(\"none.ys\");", "cannot read `none.ys`"),
        ("Secure(Load(\"a.ys\"));", "may not use files"),
    ] {
        check(&run(script), 1, "", &[message]);
    }
}

#[test]
fn a_script_can_choose_its_status() {
    check(&run("Write(1); Exit(3); Write(2);"), 3, "1", &[]);
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let script = b"ToFile(\"kept\") [ Write(1); Head({}); ];";
    let folder = folder_with(&[("a.ys", script), ("kept", b"old")]);
    check(
        &transcas(folder.path(), &["run", "a.ys"], ""),
        1,
        "",
        &["not empty"],
    );
    assert_eq!(fs::read(folder.path().join("kept")).unwrap(), b"old");
}

#[test]
fn files_share_one_engine_and_the_entry_runs_last() {
    let folder = folder_with(&[("a.ys", b"main() := Write(x);"), ("b.ys", b"x := 7;")]);
    check(
        &transcas(
            folder.path(),
            &["run", "a.ys", "b.ys", "--entry", "main"],
            "",
        ),
        0,
        "7",
        &[],
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder_with(&[]);
    let mut command = common::command(folder.path(), &["run", "--lang", "script", "-"]);
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"While (True) Echo(1);")
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr.len()), (Some(0), 0));
}

#[test]
fn wrong_calls_and_faulty_input_have_their_own_status() {
    let folder = folder_with(&[("notes.doc", b"a"), ("junk.lisp", b"\0\0\0\x01\x02")]);
    let call = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    check(&call(&["run"]), 2, "", &["Usage"]);
    check(
        &call(&["parse", "--echo", "--tree", "junk.lisp"]),
        2,
        "",
        &["cannot be used with"],
    );
    check(&call(&["parse", "-"]), 2, "", &["--lang"]);
    check(&call(&["parse", "notes.doc"]), 2, "", &["--lang"]);
    check(
        &call(&["run", "none.ys"]),
        1,
        "",
        &["cannot read `none.ys`"],
    );
    check(
        &call(&["parse", "junk.lisp"]),
        1,
        "",
        &["`junk.lisp`", "binary"],
    );
}

#[test]
fn parse_reports_every_file_of_a_folder() {
    let files: [(&str, &[u8]); 4] = [
        ("a.lisp", b"(a\n(b)"),
        ("deep/b.ys", b"a b;"),
        ("c.ys", b"c;"),
        ("d.txt", b"("),
    ];
    let finished = transcas(folder_with(&files).path(), &["parse", "."], "");
    check(&finished, 1, "", &["a.lisp:1:1", "b.ys:1:3"]);
    assert_eq!(finished.errors.matches("error:").count(), 2);
}

#[test]
fn echo_gives_back_the_bytes() {
    let stored: [&[u8]; 3] = [
        b"(caf\xe9)\r\n; a\r",
        b"\xff\xfe(\0)\0\r\0\n\0",
        b"(a \"b\n(c))",
    ];
    for bytes in stored {
        let folder = folder_with(&[("a.lisp", bytes)]);
        assert_eq!(
            transcas(folder.path(), &["parse", "--echo", "a.lisp"], "").output,
            bytes
        );
    }
}

#[test]
fn trees_are_shown_as_an_outline_and_as_json() {
    let folder = folder_with(&[]);
    let show = |view| {
        transcas(
            folder.path(),
            &["parse", view, "--lang", "script", "-"],
            "a+1;",
        )
    };
    let outline = "Infix 0..3 \"+\"\n  Name 0..1 \"a\"\n  Number 2..3 \"1\"\n";
    check(&show("--tree"), 0, outline, &[]);
    let tree: serde_json::Value = serde_json::from_slice(&show("--json").output).unwrap();
    assert_eq!(tree["forms"][0]["head"], "+");
    assert_eq!(tree["forms"][0]["children"][1]["text"], "1");
}

#[test]
fn the_prompt_joins_lines_and_outlives_errors() {
    let session = "f(x) := [\n  x * 2;\n];\n1 +\n2\nHead(1)\n// note\nf(%)\nquit\n1\n";
    let finished = transcas(folder_with(&[]).path(), &["repl"], session);
    check(
        &finished,
        1,
        "Out> True;\nOut> 3;\nOut> 6;\n",
        &["expected a list, not 1"],
    );
}

#[test]
fn each_command_has_an_example_and_a_man_page() {
    let folder = folder_with(&[]);
    let text = |arguments: &[&str]| {
        String::from_utf8(transcas(folder.path(), arguments, "").output).unwrap()
    };
    text(&["shell-files", "-o", "share"]);
    let overview = text(&["--help"]);
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1);
    let commands: Vec<&str> = listed
        .map_while(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.contains(&"verify"), "{overview}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        let example = format!("\n  transcas {command} ");
        assert!(text(&[command, "--help"]).contains(&example), "{command}");
        let page = format!("share/man/man1/transcas-{command}.1");
        assert!(folder.path().join(page).is_file(), "{command}");
    }
}
