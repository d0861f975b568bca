//! `transcas check` on code, and `transcas browse`.

mod common;

use common::{check, folder_with, transcas};

/// The line and the name of each finding.
fn findings(name: &str, source: &str) -> Vec<String> {
    let finished = transcas(
        folder_with(&[(name, source.as_bytes())]).path(),
        &["check", "--json", name],
        "",
    );
    let report: serde_json::Value = serde_json::from_slice(&finished.output).unwrap();
    let found = report["findings"].as_array().unwrap();
    assert_eq!(finished.status, Some((!found.is_empty()).into()));
    found
        .iter()
        .map(|it| format!("{} {}", it["line"], it["check"].as_str().unwrap()))
        .collect()
}

const ONE_OF_EACH: [&str; 5] = [
    "2 undefined-function",
    "3 argument-count",
    "4 unused-variable",
    "5 undeclared-variable",
    "6 unreachable-clause",
];

#[test]
fn each_fault_is_found_in_lisp() {
    let source = "(defun f (a &optional b) (list a b))
        (defun g () (missing 1))
        (defun h () (f 1 2 3))
        (defun i () (let ((idle 1) (used 2)) used))
        (defun j () (setq loose 1))
        (defun k (x) (cond (t 1) (x 2)))
        (defvar *a* 1) (defun sound (x) (let ((*a* 2) (y x)) (declare (ignore y)) '(none 1) (f x)))";
    assert_eq!(findings("a.lisp", source), ONE_OF_EACH);
}

#[test]
fn each_fault_is_found_in_rlisp() {
    let source = "symbolic; procedure f(a, b); a . b;
        procedure g(); missing 1;
        procedure h(); f(1, 2, 3);
        procedure i(); begin scalar idle, used; used := 1; return used end;
        procedure j(); loose := 1;
        procedure k x; if t then 1 else x;";
    assert_eq!(findings("a.red", source), ONE_OF_EACH);
}

#[test]
fn each_fault_is_found_in_script() {
    let source = "f(a, b) := a + b; total := 0;
        g() := [ Missing(1); symbolic(2); ];
        h() := f(1, 2, 3);
        i() := [ Local(idle, used); used := 1; total := used; ];
        j() := [ loose := 1; ];
        k(x) := [ if (True) 1 else x; ];";
    assert_eq!(findings("a.ys", source), ONE_OF_EACH);
}

#[test]
fn patterns_are_checks_and_holes_are_grouped() {
    let source = b"(defun f (x) (eq x 1))\n(trace a)\n(trace b)\n";
    let folder = folder_with(&[
        ("a.lisp", source),
        ("own", b"find: (eq ?x 1)\nmessage: use eql\n"),
    ]);
    let finished = transcas(folder.path(), &["check", "a.lisp", "--patterns", "own"], "");
    let text = String::from_utf8(finished.output).unwrap();
    assert!(text.starts_with("a.lisp:1:14: use eql [pattern]\nA translation would have holes in 2 of 3 forms:\n      2  "), "{text}");
}

#[test]
fn the_site_links_uses_definitions_and_callers() {
    let folder = folder_with(&[
        ("src/a.lisp", b"; <b>\n(defun leaf () \"<i>\")\n"),
        ("src/sub/b c.lisp", b"(defun user () (LEAF))\n"),
    ]);
    check(
        &transcas(folder.path(), &["browse", "src", "-o", "site"], ""),
        0,
        "",
        &[],
    );
    let page = |name: &str| std::fs::read_to_string(folder.path().join("site").join(name)).unwrap();
    let (defining, using) = (page("a.lisp.html"), page("sub~b~20~c.lisp.html"));
    assert!(
        using.contains("<a href=\"a.lisp.html#L2\">LEAF</a>"),
        "{using}"
    );
    assert!(
        defining.contains("<a href=\"sub~b~20~c.lisp.html#L1\">user</a>"),
        "{defining}"
    );
    assert!(
        defining.contains("class=\"translation\"")
            && !defining.contains("<b>")
            && !defining.contains("<i>")
    );
    assert!(page("assets/search-index.js").contains("a.lisp.html#L2"));
}
