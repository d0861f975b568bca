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
fn open_brackets_in_c_are_refused() {
    for (name, bracket) in [("a.c", "("), ("a.c", "{"), ("a.c", "["), ("a.cpp", "[")] {
        for command in ["parse", "browse -o out", "rewrite --find x"] {
            let finished = on(
                name,
                &bracket.repeat(500),
                &format!("{command} --max-nesting 100"),
            );
            check(&finished, 1, "", &[name, "`--max-nesting 100`"]);
        }
    }
    let folder = folder_with(&[("a.c", &[b'('; 6000]), ("b.c", b"BEGIN int @")]);
    let finished = transcas(folder.path(), &["parse", "."], "");
    check(&finished, 1, "", &["a.c:1:5001", "`--max-nesting 5000`"]);
    assert!(!finished.errors.contains("b.c"));
    let output =
        "a.c:1:5001: this is nested too deeply for the limit `--max-nesting 5000` [syntax]\n";
    check(
        &transcas(folder.path(), &["check", "a.c"], ""),
        1,
        output,
        &[],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn ambiguous_cpp_is_refused_before_it_fills_the_memory() {
    let finished = on("a.cpp", &"a<".repeat(1_000_000), "parse --max-memory 20");
    check(&finished, 1, "", &["a.cpp", "`--max-memory 20`"]);
}

#[test]
fn c_that_ends_too_soon_is_a_fault() {
    check(
        &on("a.c", "int f(void) { return (1); }", "parse"),
        0,
        "",
        &[],
    );
    check(&on("a.c", &"(".repeat(50), "parse"), 1, "", &["a.c:1:"]);
}

#[test]
fn a_book_is_shown_flat_below_the_nesting_limit_and_refused_past_it() {
    for (name, opening) in [
        ("a.md", "> "),
        ("a.md", "- "),
        ("a.md", "["),
        ("a.txt", "{"),
        ("a.nw", "{"),
        ("a.nw", "\\emph{"),
        ("a.nw", "\\label{"),
        ("a.nw", "\\begin{quote}"),
        ("a.nw", "\\begin{itemize}\\item "),
    ] {
        let book = opening.repeat(200) + "word";
        check(&on(name, &book, "weave -o out"), 0, "", &[]);
        for command in ["weave -o out", "check", "doctest"] {
            let finished = on(name, &book, &format!("{command} --max-nesting 100"));
            check(&finished, 1, "", &[name, "`--max-nesting 100`"]);
        }
    }
}

#[test]
fn what_is_closed_again_or_is_code_is_no_nesting() {
    for (name, unit) in [
        ("a.md", "[a] "),
        ("a.md", "[0, 1)\n\n"),
        ("a.md", "    [\n"),
        ("a.txt", "{a} "),
        ("a.nw", "{\\bf a}\\emph{b}\\begin{verbatim}{\\end{verbatim}"),
        (
            "a.nw",
            "\\begin{quote}\\begin{equation}x\\end{equation}\\end{quote}",
        ),
    ] {
        let finished = on(name, &unit.repeat(200), "weave -o out --max-nesting 100");
        check(&finished, 0, "", &[]);
    }
}

#[test]
fn a_small_book_cannot_repeat_itself_past_the_size_limit() {
    let long = "x".repeat(2000);
    for (name, book) in [
        ("a.md", format!("{}\n\n[^a]: {long}", "[^a]".repeat(1000))),
        (
            "a.nw",
            format!("\\newcommand{{\\a}}{{{long}}}{}", "$\\a$ ".repeat(1000)),
        ),
        (
            "a.nw",
            format!(
                "\\begin{{tabular}}{{l}}{}{}",
                "a&".repeat(300),
                "a\\\\".repeat(300)
            ),
        ),
        ("a.txt", "*INCLUDE b\n".repeat(1000)),
    ] {
        let folder = folder_with(&[(name, book.as_bytes()), ("b.txt", long.as_bytes())]);
        let finished = transcas(folder.path(), &["doctest", name, "--max-size", "1"], "");
        check(&finished, 1, "", &[name, "`--max-size 1`"]);
    }
}

#[test]
fn a_line_full_of_faults_is_shown_only_a_few_times() {
    let line = format!("\"{}\"{}", "é".repeat(2000), ")".repeat(100));
    let finished = on("a.lisp", &line, "parse");
    check(
        &finished,
        1,
        "",
        &["a.lisp:1:2003", "a.lisp:1:2032", "a.lisp: 70 more"],
    );
}

#[test]
fn grammars_systems_and_the_prompt_have_the_nesting_limit() {
    let brackets = "(\n".repeat(3000);
    let grammar = format!("%token A /a/;\nform = '(' # (\n{brackets}");
    let folder = folder_with(&[
        ("x.grammar", grammar.as_bytes()),
        ("s/s.asd", brackets.as_bytes()),
        ("s/a.lisp", b"1"),
        ("s/b.lisp", b"2"),
        ("cycle.ys", b"Load(\"cycle.ys\");"),
    ]);
    for (line, place) in [
        ("parse s/a.lisp --grammar x.grammar", "x.grammar:103:1"),
        ("run s", "s.asd:"),
        ("check s", "s.asd:"),
        ("repl", "<input>:"),
        ("run cycle.ys", "cycle.ys:1:1"),
    ] {
        let arguments: Vec<&str> = line.split(' ').chain(["--max-nesting=100"]).collect();
        let finished = transcas(folder.path(), &arguments, &brackets);
        check(&finished, 1, "", &[place, "`--max-nesting 100`"]);
    }
}

#[test]
fn a_system_definition_is_not_overwritten() {
    let folder = folder_with(&[("s/s.asd", b"(defsystem s)"), ("s/a.lisp", b"1")]);
    let arguments = ["translate", "s", "-o", "out", "--report", "s/s.asd"];
    check(
        &transcas(folder.path(), &arguments, ""),
        2,
        "",
        &["would overwrite"],
    );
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
