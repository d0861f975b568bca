//! `transcas rewrite`.

mod common;

use common::{check, folder_with, transcas};

#[track_caller]
fn rewritten_bytes(name: &str, source: &[u8], find: &str, replace: &str) -> Vec<u8> {
    let folder = folder_with(&[(name, source)]);
    let arguments = [
        "rewrite",
        name,
        "--find",
        find,
        "--replace",
        replace,
        "--write",
    ];
    check(&transcas(folder.path(), &arguments, ""), 0, "", &[]);
    std::fs::read(folder.path().join(name)).unwrap()
}

#[track_caller]
fn gives(name: &str, source: &str, (find, replace): (&str, &str), expected: &str) {
    let found = rewritten_bytes(name, source.as_bytes(), find, replace);
    assert_eq!(String::from_utf8(found).unwrap(), expected);
}

#[test]
fn nested_matches_are_rewritten_but_not_strings_or_comments() {
    let source = "(f (car (cdr (car (cdr x)))) \"(car (cdr x))\") ; (car (cdr y))\n";
    let expected = "(f (cadr (cadr x)) \"(car (cdr x))\") ; (car (cdr y))\n";
    gives("a.lisp", source, ("(car (cdr ?x))", "(cadr ?x)"), expected);
}

#[test]
fn a_renaming_keeps_layout_case_and_encoding() {
    let source = b"(OLD\r\n   a ; caf\xe9\r\n   b)\n(old)(old(x))\r\n";
    let renamed = rewritten_bytes("a.lisp", source, "(old ?xs...)", "(new ?xs...)");
    assert_eq!(
        renamed,
        b"(NEW\r\n   a ; caf\xe9\r\n   b)\n(new)(new(x))\r\n"
    );
    assert_eq!(rewritten_bytes("a.lisp", &renamed, "new", "old"), source);
}

#[test]
fn brackets_are_added_only_where_precedence_needs_them() {
    gives(
        "a.ys",
        "y := Twice(a + b) + Twice(c);",
        ("Twice(?x)", "2 * ?x"),
        "y := 2 * (a + b) + 2 * c;",
    );
    gives(
        "a.ys",
        "y := k * Next(n) - Next(m);",
        ("Next(?x)", "?x + 1"),
        "y := k * (n + 1) - (m + 1);",
    );
    gives(
        "a.c",
        "int f(int a) { return sq(a + 1) / 2; }",
        ("sq(?x)", "?x * ?x"),
        "int f(int a) { return (a + 1) * (a + 1) / 2; }",
    );
}

#[test]
fn a_run_may_be_empty_and_a_repeated_variable_must_agree() {
    gives(
        "a.ys",
        "f(1); f(1, 2, 3);",
        ("f(?a, ?rest...)", "g(?rest..., ?a)"),
        "g(1); g(2, 3, 1);",
    );
    gives(
        "a.ys",
        "a + a; a + b;",
        ("?x + ?x", "2 * ?x"),
        "2 * a; a + b;",
    );
    gives(
        "a.cpp",
        "void g() { f(); f(a, b); }",
        ("f(?xs...)", "h(0, ?xs...)"),
        "void g() { h(0); h(0, a, b); }",
    );
}

#[test]
fn a_statement_may_be_written_with_its_semicolon() {
    gives(
        "a.ys",
        "[ Old(a); b; ];",
        ("Old(?x);", "New(?x);"),
        "[ New(a); b; ];",
    );
}

#[test]
fn many_runs_in_a_long_list_are_matched() {
    let source = format!("(f {})(f a a a a a z)", "a ".repeat(300));
    let expected = source.replace("(f a a a a a z)", "found");
    gives(
        "a.lisp",
        &source,
        (
            "(f ?p... a ?q... a ?r... a ?s... a ?t... a ?u... z)",
            "found",
        ),
        &expected,
    );
}

#[test]
fn a_comment_inside_a_match_is_kept() {
    gives(
        "a.lisp",
        "(f (car ; why\n (cdr x)))",
        ("(car (cdr ?x))", "(cadr ?x)"),
        "(f ; why\n   (cadr x))",
    );
    gives(
        "a.ys",
        "Old(/* one */ 1, 2);",
        ("Old(?a, ?b)", "?b"),
        "/* one */ 2;",
    );
}

#[test]
fn calls_match_with_or_without_brackets() {
    gives(
        "a.red",
        "print car cdr x; y := CAR(cdr(a . b));",
        ("car cdr ?x", "cadr ?x"),
        "print cadr x; y := cadr (a . b);",
    );
    gives(
        "a.spad",
        "f(x) == if zero? x then 1 else zero?(x - 1)\n",
        ("zero? ?x", "?x = 0"),
        "f(x) == if x = 0 then 1 else (x - 1) = 0\n",
    );
    gives(
        "a.as",
        "f(x: Z): Z == { g(x, 1) }\n",
        ("g(?a, ?b)", "g(?b, ?a)"),
        "f(x: Z): Z == { g(1, x) }\n",
    );
}

#[test]
fn without_write_it_lists_or_prints_a_diff() {
    let folder = folder_with(&[("a.lisp", b"(a)\n (b (a))\n")]);
    let run = |more: &[&str]| {
        transcas(
            folder.path(),
            &[&["rewrite", "a.lisp", "--find", "(a)"], more].concat(),
            "",
        )
    };
    check(&run(&[]), 0, "a.lisp:1:1: (a)\na.lisp:2:5: (a)\n", &[]);
    let diff = "--- a.lisp\n+++ a.lisp\n@@ -1,2 +1,2 @@\n-(a)\n- (b (a))\n+c\n+ (b c)\n";
    check(&run(&["--replace", "c"]), 0, diff, &[]);
    check(&run(&["--replace", "(c ?x)", "--write"]), 2, "", &["`?x`"]);
    check(
        &run(&["--replace", "(c", "--write"]),
        2,
        "",
        &["cannot be parsed"],
    );
    assert_eq!(
        std::fs::read(folder.path().join("a.lisp")).unwrap(),
        b"(a)\n (b (a))\n"
    );
}

#[test]
fn a_rule_file_applies_its_pairs_in_order() {
    let rules = b"# Two steps.\nfind: (a ?x)\nreplace: (b ?x)\n\nfind: (b 1)\nreplace: one\n";
    let folder = folder_with(&[("a.lisp", b"(a 1) (a 2)"), ("steps", rules)]);
    check(
        &transcas(
            folder.path(),
            &["rewrite", "a.lisp", "--rules", "steps", "--write"],
            "",
        ),
        0,
        "",
        &[],
    );
    assert_eq!(
        std::fs::read(folder.path().join("a.lisp")).unwrap(),
        b"one (b 2)"
    );
}
