//! Languages that a grammar file and a rule file define.

mod common;

use std::path::Path;

use common::{Finished, check, folder_with, transcas};

const GRAMMAR: &str = "%token BLANK /\\s+/;\n%token NUMBER /[0-9]+/;\n%token SIGN /[+;]/;\n%trivia BLANK;\n%terminator \";\";\n";

fn translated(more_grammar: &str, rules: &str, options: &[&str]) -> Finished {
    let grammar = format!("{GRAMMAR}{more_grammar}");
    let folder = folder_with(&[
        ("g", grammar.as_bytes()),
        ("r.ys", rules.as_bytes()),
        ("a.sum", b"1 + 2;"),
    ]);
    transcas(
        folder.path(),
        &[
            &["translate", "a.sum", "--grammar", "g", "--rules", "r.ys"],
            options,
        ]
        .concat(),
        "",
    )
}

const SUM: &str = "form = Sum \";\";\nSum = NUMBER \"+\" NUMBER;\n";

#[test]
fn the_tutorial_shows_its_files_and_they_work() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (example, tutorial) = (
        root.join("examples/maxima"),
        std::fs::read_to_string(root.join("docs/your-own-language.md")).unwrap(),
    );
    let read = |name: &str| std::fs::read_to_string(example.join(name)).unwrap();
    let files = ["mac.grammar", "mac.ys", "numbers.mac", "numbers.out"]
        .map(read)
        .concat();
    let shown = tutorial
        .split("```text\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap());
    for line in shown.flat_map(str::lines) {
        assert!(
            files.lines().any(|known| known.trim_end() == line),
            "the files lack `{line}`"
        );
    }
    let finished = transcas(
        &example,
        &[
            "run",
            "numbers.mac",
            "--grammar",
            "mac.grammar",
            "--rules",
            "mac.ys",
        ],
        "",
    );
    // Maxima and `Echo` differ in the blanks that end a line.
    let printed = String::from_utf8(finished.output).unwrap();
    assert_eq!(
        printed.replace(" \n", "\n"),
        read("numbers.out"),
        "{}",
        finished.errors
    );
    let found = transcas(
        &example,
        &[
            "rewrite",
            ".",
            "--grammar",
            "mac.grammar",
            "--find",
            "mod(?a, 2)",
        ],
        "",
    );
    check(&found, 0, "./numbers.mac:4:16: mod(n, 2)\n", &[]);
}

#[test]
fn faults_of_a_grammar_have_their_place() {
    check(
        &translated("form = form NUMBER;\n", "", &[]),
        1,
        "",
        &["g:6:"],
    );
    check(
        &translated("form = missing;\n", "", &[]),
        1,
        "",
        &["g:6:8", "missing"],
    );
    check(
        &translated("%token NONE /a*/;\n", "", &[]),
        1,
        "",
        &["g:6:1", "can match nothing"],
    );
    check(
        &translated("%token BAD /(/;\n", "", &[]),
        1,
        "",
        &["g:6:1", "regex"],
    );
}

#[test]
fn faults_of_a_rule_have_their_place() {
    check(
        &translated(SUM, "\nTranslate(Sum(__parts)) <-- Code(f(@typo));", &[]),
        1,
        "",
        &["r.ys:2:", "typo"],
    );
    check(
        &translated(SUM, "\nTranslate(_node) <-- Script(node);", &[]),
        1,
        "",
        &["r.ys:2:"],
    );
}

#[test]
fn a_node_without_a_rule_is_a_hole_and_the_trace_names_the_rule() {
    let hole = "Check(False, \"not translated: no rule translates this `Sum`\");\n";
    check(&translated(SUM, "", &[]), 1, hole, &["a.sum:1:1"]);
    let rule = "\nTranslate(Sum(_a, _sign, _b)) <-- Code(@Atom(a) + @Atom(b));";
    check(
        &translated(SUM, rule, &["--trace"]),
        0,
        "1 + 2;\n",
        &["`Sum` became `1+2` by the rule at r.ys:2"],
    );
}
