//! `transcas translate`, and running sources: holes, rules, reports and files.

mod common;

use std::fs;
use std::path::Path;

use common::{Finished, check, folder_with, transcas};

fn on_lisp(source: &str, arguments: &[&str]) -> Finished {
    transcas(
        folder_with(&[("a.lisp", source.as_bytes())]).path(),
        arguments,
        "",
    )
}

/// The translation of a source without holes, after its first statement.
#[track_caller]
fn translated(source: &str) -> String {
    let finished = on_lisp(source, &["translate", "a.lisp"]);
    assert_eq!((finished.status, finished.errors.as_str()), (Some(0), ""));
    let text = String::from_utf8(finished.output).unwrap();
    text.split_once("\n\n").unwrap().1.to_owned()
}

#[test]
fn the_examples_print_what_their_own_systems_printed() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    for name in [
        "polynomials.lisp",
        "derivative.lisp",
        "rewriting.ys",
        "postfix.ys",
    ] {
        let expected = fs::read_to_string(examples.join(name).with_extension("out")).unwrap();
        check(&transcas(&examples, &["run", name], ""), 0, &expected, &[]);
    }
    let expected = fs::read_to_string(examples.join("derivative.out")).unwrap();
    check(
        &transcas(
            &examples,
            &["run", "derivative.lisp", "--rules", "rules.ys"],
            "",
        ),
        0,
        &expected,
        &[],
    );
}

#[test]
fn a_conditional_keeps_its_shape_and_its_comments() {
    let source = ";;; Merge.\n(defun merge-terms (p q)\n  (cond ((null p) q) ; nothing left\n        \
                  ;; highest first\n        ((> (car p) (car q)) p)\n        (t q)))\n";
    let expected = "// Merge.\nmergeTerms(p, q) := [\n  if (null(p)) [ q; ]  // nothing left\n  \
                    // highest first\n  else if (car(p) > car(q)) [ p; ]\n  else [ q; ];\n];\n";
    assert_eq!(translated(source), expected);
}

#[test]
fn only_what_is_needed_is_tested_boxed_or_escaped() {
    let plain = translated(
        "(defun small-p (n) (< n 3))
         (defun f (l n) (when (small-p n) (return-from f l)) (incf n) (mapcar (lambda (x) (+ x n)) l))",
    );
    assert!(
        !["Box", "Block", "!= nil"]
            .iter()
            .any(|word| plain.contains(word)),
        "{plain}"
    );
    let needed =
        translated("(defun g (l n) (dolist (x l) (when x (return x))) (lambda () (incf n)))");
    assert!(
        ["Box(n)", "Block(loop", "x != nil"]
            .iter()
            .all(|word| needed.contains(word)),
        "{needed}"
    );
}

#[test]
fn a_template_macro_stays_a_macro_where_that_is_safe() {
    let text = translated(
        "(defmacro while (test &body body) `(do () ((not ,test)) ,@body))
         (defun safe (l) (while l (pop l)))
         (defun leaves (l) (while l (return 1)))",
    );
    assert!(
        text.contains("Macro(while, {test, body})") && text.contains("while(l, pop(l))"),
        "{text}"
    );
    assert_eq!(text.matches("while(").count(), 1, "{text}");
}

#[test]
fn an_unsupported_operator_is_a_hole_that_raises_when_reached() {
    let source = "(print 1)\n(defun f ()\n  (ignore-errors (dribble \"log\")))\n(print 2)\n(f)\n";
    let folder = folder_with(&[("a.lisp", source.as_bytes())]);
    let call = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    let errors = ["a.lisp:3:18", "DRIBBLE is not supported", "1 of 4"];
    check(
        &call(&["translate", "a.lisp", "-o", "a.ys", "--report", "r.json"]),
        1,
        "",
        &errors,
    );
    check(
        &call(&["translate", "a.lisp", "-o", "b.ys", "--keep-going"]),
        0,
        "",
        &errors,
    );
    check(&call(&["run", "a.ys"]), 1, "\n1 \n2 ", &["not translated"]);
    assert!(
        fs::read_to_string(folder.path().join("a.ys"))
            .unwrap()
            .contains(r#"(dribble \"log\")"#)
    );
    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("r.json")).unwrap()).unwrap();
    assert_eq!(
        [
            &report["files"],
            &report["forms"],
            &report["untranslated_forms"]
        ],
        [1, 4, 1]
    );
    assert_eq!(
        [&report["holes"][0]["line"], &report["holes"][0]["column"]],
        [3, 18]
    );
}

#[test]
fn the_forms_around_an_unclosed_bracket_or_string_are_translated() {
    for (broken, place) in [
        ("(defun bad (x)\n  (car x)\n", "a.lisp:2:1"),
        ("(print \"open)\n", "a.lisp:2:8"),
    ] {
        let finished = on_lisp(
            &format!("(defun one () 1)\n{broken}(defun two () 2)\n"),
            &["translate", "a.lisp"],
        );
        let text = String::from_utf8_lossy(&finished.output);
        assert_eq!(finished.status, Some(1));
        assert!(finished.errors.contains(place), "{}", finished.errors);
        assert!(
            text.contains("one() := 1;") && text.contains("two() := 2;"),
            "{text}"
        );
    }
}

#[test]
fn code_that_runs_while_translating_cannot_write_files() {
    let source = b"(defmacro m () (open \"made\" :direction :output) 1) (m)";
    let folder = folder_with(&[("a.lisp", source)]);
    check(
        &transcas(folder.path(), &["translate", "a.lisp", "-o", "a.ys"], ""),
        1,
        "",
        &["cannot use files"],
    );
    assert!(!folder.path().join("made").exists());
}

#[test]
fn a_program_is_not_run_to_be_translated() {
    assert!(
        translated("(defvar *n* 0) (loop (incf *n*)) (defmacro m () (progn 1)) (print (m))")
            .contains("print(1)")
    );
}

#[test]
fn a_macro_that_changes_globals_gets_a_warning() {
    let source = "(defvar *n* 0)\n(defmacro m () (incf *n*))\n(print (m))";
    check(
        &on_lisp(source, &["translate", "a.lisp", "-o", "a.ys"]),
        0,
        "",
        &["a.lisp:3:8", "may change global state"],
    );
}

#[test]
fn a_rule_file_with_no_rules_changes_nothing() {
    // With any rule file, calls go through the rules rather than by the short cut.
    let folder = folder_with(&[("none.ys", b"True;")]);
    for name in [
        "closures-flet",
        "compile-time",
        "language-corners",
        "name-collisions",
    ] {
        let source = format!(
            "{}/tests/cases/lisp/{name}.lisp",
            env!("CARGO_MANIFEST_DIR")
        );
        let plain = transcas(folder.path(), &["translate", &source], "");
        let with_rules = transcas(
            folder.path(),
            &["translate", &source, "--rules", "none.ys"],
            "",
        );
        assert_eq!(plain.status, Some(0), "{}", plain.errors);
        assert!(plain.output == with_rules.output, "{name} differs");
    }
}

#[test]
fn a_macro_sees_each_form_that_reaches_its_state() {
    let source = b"(defvar *noted* nil)
        (defun note (x) (push x *noted*))
        (defun add (x) (note x))
        (defun later (x) x)
        (add 1) (add 2)
        (defun also (x) (later (add x)))
        (also 3) (later 4)
        (defun later (x) (note x))
        (later 5)
        (defmacro noted () `',*noted*)
        (print (noted))";
    let folder = folder_with(&[("a.lisp", source)]);
    check(
        &transcas(folder.path(), &["run", "a.lisp"], ""),
        0,
        "\n(5 3 2 1) ",
        &[],
    );
}

#[test]
fn macro_characters_are_read_after_accents() {
    let source = "; déjà vu
        (set-macro-character #\\! (lambda (stream char) (list 'length (read stream t nil t))))
        (print !\"é→\") (print '(ü)) ; ñ
        (print (list #+nothing é !\"abc\"))";
    let folder = folder_with(&[("a.lisp", source.as_bytes())]);
    check(
        &transcas(folder.path(), &["run", "a.lisp"], ""),
        0,
        "\n2 \n(Ü) \n(3) ",
        &[],
    );
}

#[test]
fn rules_override_and_tidy() {
    let rules = b"Translate(dribble(_file)) <-- Code(Echo(@Lisp(file)));
                  Translate('1'plus(_n)) <-- Code(successor(@Lisp(n)));
                  Tidy(car(cdr(_x))) <-- Code(cadr(@x));";
    let source = b"(defun successor (n) n) (dribble (1+ (car (cdr x)))) ; kept";
    let folder = folder_with(&[
        ("a.lisp", source),
        ("r.ys", rules),
        ("bad.ys", b"a := 1;\nf(;"),
    ]);
    let finished = transcas(
        folder.path(),
        &["translate", "a.lisp", "--rules", "r.ys"],
        "",
    );
    let text = String::from_utf8_lossy(&finished.output);
    assert!(
        text.ends_with("Echo(successor(cadr(x)));  // kept\n"),
        "{text}{}",
        finished.errors
    );
    check(
        &transcas(
            folder.path(),
            &["translate", "a.lisp", "--rules", "bad.ys"],
            "",
        ),
        1,
        "",
        &["bad.ys:2:"],
    );
}

#[test]
fn several_files_are_one_program_and_mirror_their_folders() {
    let folder = folder_with(&[
        (
            "src/a.lisp",
            b"(defpackage :p (:use :cl)) (in-package :p) (defmacro twice (x) (list '* 2 x))",
        ),
        (
            "src/in/b.lisp",
            b"(in-package :p) (defun main () (princ (twice 21)))",
        ),
        ("more.lisp", b"(princ (p::twice 4))"),
    ]);
    let call = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    check(
        &call(&["translate", "src", "-o", "out", "--entry", "main"]),
        0,
        "",
        &[],
    );
    check(
        &call(&["run", "out/a.ys", "out/in/b.ys", "more.lisp"]),
        0,
        "428",
        &[],
    );
    check(&call(&["translate", "src"]), 2, "", &["-o"]);
    check(
        &call(&["translate", "more.lisp", "-o", "./more.lisp"]),
        2,
        "",
        &["overwrite"],
    );
}

#[test]
fn translations_with_different_names_for_symbols_do_not_mix() {
    let folder = folder_with(&[
        ("a.ys", br#"Runtime("common-lisp", 1, "P");"#),
        ("b.ys", br#"Runtime("common-lisp", 1);"#),
    ]);
    check(
        &transcas(folder.path(), &["run", "a.ys", "b.ys"], ""),
        1,
        "",
        &["translate their sources together"],
    );
}

#[test]
fn an_uncaught_error_is_traced_in_the_source() {
    let source = "(defun inner (x)\n  (car x))\n(defun outer () (list (inner 5)))\n(outer)";
    check(
        &on_lisp(source, &["run", "a.lisp"]),
        1,
        "",
        &[
            "TYPE-ERROR",
            "a.lisp:2:3",
            "a.lisp:3:23: inner",
            "a.lisp:4:1",
        ],
    );
}

#[test]
fn lisp_recursion_is_deep_and_bounded() {
    let deep = "(defun f (n) (if (zerop n) 0 (1+ (f (1- n))))) (princ (f 100000))";
    check(&on_lisp(deep, &["run", "a.lisp"]), 0, "100000", &[]);
    let endless =
        "(defun f () (1+ (f))) (handler-case (f) (storage-condition () (princ 'caught))) (f)";
    check(
        &on_lisp(endless, &["run", "a.lisp"]),
        1,
        "CAUGHT",
        &["too deep"],
    );
}

#[test]
fn long_and_deep_data_are_freed() {
    let source = "(let ((long (make-list 10000000)) (deep nil))
                    (dotimes (i 3000000) (let ((inner deep)) (setq deep (list (vector (lambda () inner))))))
                    (setq long nil deep nil))
                  (princ 'freed)";
    check(&on_lisp(source, &["run", "a.lisp"]), 0, "FREED", &[]);
}

#[test]
fn a_feature_chooses_among_reader_conditionals() {
    let source = "(princ #+fast 1 #-fast 2)";
    check(&on_lisp(source, &["run", "a.lisp"]), 0, "2", &[]);
    let with_feature = on_lisp(source, &["run", "a.lisp", "--feature", "fast"]);
    check(&with_feature, 0, "1", &[]);
}
