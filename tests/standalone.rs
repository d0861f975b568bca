//! Standalone translations. They never ask for a runtime, so our engine runs the portable one in
//! them just as stock Yacas does.

mod common;

use std::path::Path;

use common::{Finished, check, folder_with, transcas};

/// The warnings, the file, and what running it does.
fn standalone(source: &str) -> (String, String, Finished) {
    let folder = folder_with(&[("a.lisp", source.as_bytes())]);
    let arguments = ["translate", "--standalone", "a.lisp", "-o", "a.ys"];
    let translated = transcas(folder.path(), &arguments, "");
    assert_eq!(translated.status, Some(0), "{}", translated.errors);
    let text = std::fs::read_to_string(folder.path().join("a.ys")).unwrap();
    let run = transcas(folder.path(), &["run", "a.ys"], "");
    (translated.errors, text, run)
}

#[track_caller]
fn check_cases(names: &[&str]) {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/lisp");
    for name in names {
        let read = |extension| std::fs::read_to_string(cases.join(name).with_extension(extension));
        let (warnings, text, run) = standalone(&read("lisp").unwrap());
        assert_eq!(warnings, "", "{name}");
        assert!(!text.contains("Runtime("), "{name}");
        check(&run, 0, &read("out").unwrap(), &[]);
    }
}

#[test]
fn control_is_exact() {
    check_cases(&[
        "catch-throw",
        "closures-flet",
        "conditions",
        "prog-factor",
        "special-switches",
    ]);
}

#[test]
fn data_are_exact() {
    check_cases(&[
        "integer-division",
        "packages-features",
        "shared-structure",
        "struct-quaternion",
    ]);
}

#[test]
fn parameters_places_and_macros_are_exact() {
    check_cases(&[
        "evaluation-order",
        "lambda-lists",
        "macro-templates",
        "plist-diff",
        "setf-places",
    ]);
}

#[test]
fn values_strings_and_functions_keep_their_meaning() {
    let (warnings, _, run) = standalone(
        r#"(defun half (n) (floor n 2))
           (defun pick (n) (if (oddp n) (half n) (progn (half n) n)))
           (defun old (n) n)
           (setf (symbol-function 'old) (lambda (n) (- n)))
           (print (list (multiple-value-list (pick 7)) (multiple-value-list (pick 8)) (old 1)))
           (let ((s (copy-seq "abc")))
             (setf (char s 1) #\x)
             (print (list s (eq s (copy-seq s)) (eval '(+ 1 (half 9))))))"#,
    );
    assert_eq!(warnings, "");
    check(&run, 0, "\n((3 1) (8) -1) \n(\"axc\" NIL 5) ", &[]);
}

#[test]
fn an_uncaught_error_stops_the_run_with_its_message() {
    let (_, _, run) =
        standalone(r#"(format t "a") (catch 'x (error "bad ~a" 1/2)) (format t "b")"#);
    check(&run, 1, "a", &["bad 1/2"]);
}

#[test]
fn the_file_holds_only_what_the_program_reaches() {
    let (_, text, run) = standalone(r#"(write-line "hello")"#);
    check(&run, 0, "hello\n", &[]);
    for absent in ["Format'Run", "Pretty'LayOut", "typep(", "Condition'Signal"] {
        assert!(!text.contains(absent), "{absent}");
    }
}

#[test]
fn every_comment_is_kept() {
    let (_, text, _) = standalone(
        "(defmacro twice (x) ; first\n `(* 2 ,x))\n\
         (defun f (a ; second\n &key (b 1)) ; third\n (prog () again ; fourth\n (twice (+ a b))))",
    );
    for comment in ["// first", "// second", "// third", "// fourth"] {
        assert!(text.contains(comment), "{comment}");
    }
}

#[test]
fn several_sources_make_one_file() {
    let folder = folder_with(&[("a.lisp", b"(defun f () 7)"), ("b.lisp", b"(princ (f))")]);
    let arguments = [
        "translate",
        "--standalone",
        "a.lisp",
        "b.lisp",
        "-o",
        "all.ys",
    ];
    check(&transcas(folder.path(), &arguments, ""), 0, "", &[]);
    check(
        &transcas(folder.path(), &["run", "all.ys"], ""),
        0,
        "7",
        &[],
    );
}

#[test]
fn what_cannot_be_exact_gets_a_warning_with_its_reason_and_place() {
    let counting = "(defun f (n) (if (= n 0) 0 (1+ (f (1- n))))) (f 5000)";
    for (source, reason, place) in [
        ("(list (sqrt 2))", "machine floats", "a.lisp:1:8"),
        ("(mapcar 'sin '(1))", "machine floats", "a.lisp:1:10"),
        ("(format t \"~f\" 1)", "machine floats", "a.lisp:1:1"),
        ("(eval '(let ((x 1)) x))", "`eval`", "a.lisp:1:9"),
        ("(read-from-string \"a\")", "reader", "a.lisp:1:2"),
        ("(get-universal-time)", "clock", "a.lisp:1:2"),
        ("(length \"é\")", "ASCII", "a.lisp:1:1"),
        ("(sxhash 1)", "`sxhash`", "a.lisp:1:2"),
        (counting, "recursion", "a.lisp:1:1"),
    ] {
        let folder = folder_with(&[("a.lisp", source.as_bytes())]);
        let warnings = transcas(folder.path(), &["translate", "--standalone", "a.lisp"], "").errors;
        for part in ["not portable", reason, place] {
            assert!(
                warnings.contains(part),
                "{source}: no `{part}` in\n{warnings}"
            );
        }
    }
}

#[test]
fn data_and_large_numbers_alone_get_no_warning() {
    let (warnings, _, run) = standalone(
        "(defun f (n) (if (= n 0) 1 (mod (* 5000 (f (1- n))) 10007)))
         (print (list (f 2) '(sin x) (expt 2 -2) (coerce '(#\\a) 'string)))",
    );
    assert_eq!(warnings, "");
    check(&run, 0, "\n(2514 (SIN X) 1/4 \"a\") ", &[]);
}

#[test]
fn rlisp_runs_on_the_portable_runtime() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/rlisp");
    for name in [
        "fluid_global",
        "for_each",
        "names_strings",
        "switches",
        "while_repeat_exit",
    ] {
        let read = |extension| std::fs::read_to_string(cases.join(name).with_extension(extension));
        let folder = folder_with(&[("a.red", read("red").unwrap().as_bytes())]);
        let arguments = ["translate", "--standalone", "a.red", "-o", "a.ys"];
        let errors = transcas(folder.path(), &arguments, "").errors;
        assert!(!errors.contains("not portable"), "{name}: {errors}");
        let run = transcas(folder.path(), &["run", "a.ys"], "");
        check(&run, 0, &read("out").unwrap(), &[]);
    }
}

#[test]
fn algebraic_mode_is_not_portable() {
    let folder = folder_with(&[("a.red", b"write df(x^2, x);")]);
    let arguments = ["translate", "--standalone", "a.red", "-o", "a.ys"];
    let finished = transcas(folder.path(), &arguments, "");
    check(&finished, 0, "", &["not portable: algebraic mode"]);
}
