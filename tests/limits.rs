//! Input that asks for too much is refused with its file and the limit; output is whole or absent.

mod common;

use common::{Finished, check, folder_with, transcas};

fn on(name: &str, text: &str, arguments: &str) -> Finished {
    let folder = folder_with(&[(name, text.as_bytes())]);
    let arguments: Vec<&str> = arguments.split(' ').chain([name]).collect();
    transcas(folder.path(), &arguments, "")
}

#[test]
fn a_macro_that_never_ends_is_a_hole() {
    for (expansion, option, limit) in [
        ("'(m 1)", "", "`--max-nesting 5000`"),
        ("'(list (m 1) (m 1))", "", "`--max-nesting 5000`"),
        ("(loop)", "", "`--max-steps 100000000`"),
        ("(loop collect n)", " --max-memory 20", "`--max-memory 20`"),
        (
            "(if (= n 0) 0 `(+ (m ,(1- n)) (m ,(1- n))))",
            " --max-expansion 999",
            "`--max-expansion 999`",
        ),
    ] {
        let source = format!("(defmacro m (n) (progn {expansion}))\n(m 60)");
        let finished = on("a.lisp", &source, &format!("translate -o a.ys{option}"));
        check(&finished, 1, "", &["a.lisp", limit]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn one_endless_operation_ends_the_command() {
    let source = "(print #.(let ((n 3)) (loop (setq n (* n n)))))";
    let finished = on("a.lisp", source, "translate --max-time 1");
    check(&finished, 1, "", &["a.lisp: ", "`--max-time 1`"]);
}

#[test]
fn every_command_refuses_what_is_nested_beyond_the_limit() {
    let nested = format!("{}x{};", "(".repeat(500), ")".repeat(500));
    for name in ["a.lisp", "a.red", "a.sl", "a.spad", "a.as"] {
        for command in [
            "parse",
            "translate -o out",
            "run",
            "browse -o out",
            "rewrite --find x",
        ] {
            let finished = on(name, &nested, &format!("{command} --max-nesting 100"));
            check(&finished, 1, "", &[name, "`--max-nesting 100`"]);
        }
    }
}

#[test]
fn brackets_that_only_open_are_refused_by_the_limit_too() {
    for name in ["a.lisp", "a.red", "a.ys", "a.spad", "a.as"] {
        let finished = on(name, &"(".repeat(500), "parse --max-nesting 100");
        check(&finished, 1, "", &[name, "`--max-nesting 100`"]);
    }
}

#[test]
fn a_limit_can_be_raised() {
    let nested = format!("{}{}", "(".repeat(12_000), ")".repeat(12_000));
    assert_eq!(on("a.lisp", &nested, "parse").status, Some(1));
    check(
        &on("a.lisp", &nested, "parse --max-nesting 10000"),
        0,
        "",
        &[],
    );
}

#[test]
fn books_have_the_same_limits() {
    let large = on("a.md", &" ".repeat(2 << 20), "weave -o out --max-size 1");
    check(&large, 1, "", &["a.md", "`--max-size 1`"]);
    let endless = on(
        "a.txt",
        "*EVAL While(True) 1\n",
        "weave -o out --max-steps 1000",
    );
    check(&endless, 1, "", &["a.txt:1", "`--max-steps 1000`"]);
    let doubling = (0..40).map(|n| format!("<<{n}>>=\n<<{0}>>\n<<{0}>>\n@\n", n + 1));
    let book = doubling.collect::<String>() + "<<40>>=\nx\n@\n";
    check(
        &on("a.nw", &book, "tangle -R 0 --max-size 1"),
        1,
        "",
        &["a.nw", "`--max-size 1`"],
    );
}

#[test]
fn runaway_recursion_names_the_stack() {
    let finished = on("a.ys", "f(x) := 1 + f(x); f(1);", "run --max-stack 64");
    check(&finished, 1, "", &["a.ys:1", "`--max-stack 64`"]);
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_leaves_the_old_file_and_no_draft() {
    let source = "(print 1)\n".repeat(2000);
    let folder = folder_with(&[("a.lisp", source.as_bytes()), ("a.ys", b"old")]);
    let mut shell = std::process::Command::new("sh");
    let line = "ulimit -f 1; exec \"$0\" translate a.lisp -o a.ys";
    shell.args(["-c", line, env!("CARGO_BIN_EXE_transcas")]);
    let finished = shell.current_dir(folder.path()).output().unwrap().into();
    check(&finished, 1, "", &["cannot write `a.ys`"]);
    assert_eq!(std::fs::read(folder.path().join("a.ys")).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
