//! SPAD and Aldor: holes, the report, documentation, and programs of several files.

mod common;

use std::path::Path;

use common::{Finished, check, folder_with, transcas};

const PACKAGE: &str = "\
Main() : with
    main : () -> Void
    broken : () -> Integer
  == add
    unit() : Integer == 1
    unit() : String == \"one\"
    main() == messagePrint(\"fine\")$OutputForm
";

fn on(name: &str, source: &str, arguments: &[&str]) -> Finished {
    transcas(
        folder_with(&[(name, source.as_bytes())]).path(),
        &[arguments, &[name]].concat(),
        "",
    )
}

#[test]
fn a_call_with_no_meaning_is_a_hole_that_lists_the_candidates() {
    let source = format!("{PACKAGE}    broken() == unit(true)\n");
    let errors = [
        "a.spad:8:17",
        "no meaning of `unit`",
        "() -> Integer",
        "() -> String",
    ];
    check(
        &on("a.spad", &source, &["run", "--entry", "main"]),
        0,
        "fine\n",
        &errors,
    );
    check(
        &on("a.spad", &source, &["run", "--entry", "broken"]),
        1,
        "",
        &["was not translated"],
    );
}

#[test]
fn a_call_with_two_meanings_is_never_guessed() {
    let source = format!("{PACKAGE}    broken() == (x := unit(); 0)\n");
    let finished = on("a.spad", &source, &["translate"]);
    assert_eq!(finished.status, Some(1));
    assert!(
        finished.errors.contains("several meanings of `unit`"),
        "{}",
        finished.errors
    );
}

#[test]
fn the_report_counts_each_definition_of_a_constructor() {
    let source = format!("{PACKAGE}    broken() == missing\n");
    let folder = folder_with(&[("a.spad", source.as_bytes())]);
    transcas(
        folder.path(),
        &["translate", "a.spad", "-o", "a.ys", "--report", "a.json"],
        "",
    );
    let report = std::fs::read_to_string(folder.path().join("a.json")).unwrap();
    assert!(
        report.contains("\"forms\": 5") && report.contains("\"untranslated_forms\": 1"),
        "{report}"
    );
}

#[test]
fn documentation_stands_before_its_subject() {
    let source = "++ A box.\nCrate() : with\n    size : % -> Integer
      ++ how big
  == add
    size x == 3 -- always
";
    let text = String::from_utf8(on("a.spad", source, &["translate"]).output).unwrap();
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let follows = |first: &str, next: &str| {
        lines
            .windows(2)
            .any(|pair| pair[0] == first && pair[1].starts_with(next))
    };
    assert!(follows("/// A box.", "Domain("), "{text}");
    assert!(
        follows("/// how big", "Export(size(Self) @ Integer)"),
        "{text}"
    );
    assert!(
        text.contains("Operation(size(x) @ Integer, 3);  // always"),
        "{text}"
    );
}

#[test]
fn a_file_may_use_a_constructor_of_a_later_one() {
    let user = "Main() : with (main : () -> Void) == add
    main() == messagePrint(word()$Words)$OutputForm
";
    let words = "Words() : with (word : () -> String) == add\n    word() == \"later\"\n";
    let folder = folder_with(&[("a.spad", user.as_bytes()), ("b.spad", words.as_bytes())]);
    check(
        &transcas(
            folder.path(),
            &["run", "a.spad", "b.spad", "--entry", "main"],
            "",
        ),
        0,
        "later\n",
        &[],
    );
}

#[test]
fn cycles_and_growing_macros_end_with_an_error() {
    let doubling: String = (1..40)
        .map(|level| format!("M{level} ==> (M{0}, M{0})\n", level - 1))
        .collect();
    for source in [
        format!("{doubling}A() : with == add\n    x := M39\n"),
        "A(x : A(1)) : with == add\n".to_owned(),
        "C() : Category == D\nD() : Category == C\nA() : C == add\n    f() : % == 0\n".to_owned(),
    ] {
        assert_eq!(
            on("a.spad", &source, &["translate"]).status,
            Some(1),
            "{source}"
        );
    }
}

#[test]
fn an_error_is_traced_to_the_source() {
    let source = "#include \"aldor\"\nf(): () ==\n    error \"stop\";\nf();\n";
    check(&on("a.as", source, &["run"]), 1, "", &["stop", "a.as:"]);
}

#[test]
fn standalone_files_need_no_runtime() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    for name in [
        "spad/add_chain.spad",
        "aldor/generators.as",
        "aldor/exceptions.as",
    ] {
        let (path, folder) = (cases.join(name), folder_with(&[]));
        let entry: &[&str] = if name.ends_with(".spad") {
            &["--entry", "main"]
        } else {
            &[]
        };
        let arguments = [
            &[
                "translate",
                "--standalone",
                path.to_str().unwrap(),
                "-o",
                "a.ys",
            ],
            entry,
        ]
        .concat();
        assert_eq!(transcas(folder.path(), &arguments, "").status, Some(0));
        assert!(
            !std::fs::read_to_string(folder.path().join("a.ys"))
                .unwrap()
                .contains("Runtime(")
        );
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        check(
            &transcas(folder.path(), &["run", "a.ys"], ""),
            0,
            &expected,
            &[],
        );
    }
}
