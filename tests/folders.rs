//! The order in which the files of a folder load, and what happens to bad ones.

mod common;

use std::fs;
use std::path::Path;

use common::{check, folder_with, transcas};

/// The names of the files, without folders or extensions, in the order of their translation.
fn order(files: &[(&str, &str)], options: &[&str]) -> String {
    let files: Vec<_> = files
        .iter()
        .map(|(name, text)| (*name, text.as_bytes()))
        .collect();
    let folder = folder_with(&files);
    let call = ["translate", ".", "-o", "out", "--report", "report.json"];
    transcas(folder.path(), &[&call, options].concat(), "");
    let report = report(folder.path());
    let stem = |file: &serde_json::Value| {
        let stem = Path::new(file.as_str().unwrap()).file_stem().unwrap();
        stem.to_str().unwrap().to_owned()
    };
    let stems: Vec<_> = report["order"]
        .as_array()
        .unwrap()
        .iter()
        .map(stem)
        .collect();
    stems.join(" ")
}

fn report(folder: &Path) -> serde_json::Value {
    serde_json::from_slice(&fs::read(folder.join("report.json")).unwrap()).unwrap()
}

#[test]
fn an_asdf_system_gives_the_order() {
    let system = r#"
        (asdf:defsystem #:app :depends-on ("base") :components ((:file "app")))
        (defsystem "base" :pathname "src/" :serial t
          :components ((:file "z") (:static-file "a.lisp")
                       (:module "inner" :components ((:file "b" :depends-on ("y")) (:file y)))
                       #+fast (:file "fast") (:file "c" :if-feature (:not :fast))
                       (:module other :pathname "../lib" :components ((:file "d")))))"#;
    let names = [
        "app",
        "lib/d",
        "src/a",
        "src/c",
        "src/fast",
        "src/z",
        "src/inner/b",
        "src/inner/y",
    ];
    let names = names.map(|name| format!("{name}.lisp"));
    let mut files = vec![("app.asd", system)];
    files.extend(names.iter().map(|name| (name.as_str(), "")));
    assert_eq!(order(&files, &[]), "z y b c d app a fast");
    assert_eq!(
        order(&files, &["--feature", "fast"]),
        "z y b fast d app a c"
    );
}

#[test]
fn so_does_one_of_mk_defsystem() {
    let system = r#"(mk:defsystem "old" :source-pathname (here)
        :components ((:module late :source-pathname "" :depends-on (early) :components ("a"))
                     (:module early :source-pathname "" :components ((:file "c") "b"))))"#;
    let files = [
        ("old.system", system),
        ("a.lisp", ""),
        ("b.lisp", ""),
        ("c.lisp", ""),
    ];
    assert_eq!(order(&files, &[]), "c b a");
}

#[test]
fn packages_of_reduce_follow_those_that_they_load() {
    let first =
        "module one; create!-package('(one z!-z b), nil); load!-package 'two; endmodule; end;";
    let files = [
        ("one/b.red", ""),
        ("one/old.red", ""),
        ("one/one.red", first),
        ("one/z-z.red", ""),
        ("two/a.red", "% create!-package('(a two), nil);"),
        (
            "two/two.red",
            "module two; create!-package('(two a), nil); endmodule; end;",
        ),
    ];
    assert_eq!(order(&files, &[]), "two a one z-z b old");
}

#[test]
fn rlisp_syntax_and_macros_come_before_their_uses() {
    let files = [
        ("a.red", "symbolic procedure f(x, y); x both y;"),
        (
            "b.red",
            "infix both; symbolic procedure both(x, y); twice x;",
        ),
        ("c.red", "symbolic smacro procedure twice x; x + x;"),
    ];
    assert_eq!(order(&files, &[]), "c b a");
}

#[test]
fn definitions_give_the_order_and_the_translations_keep_it() {
    let folder = folder_with(&[
        (
            "src/a.lisp",
            b"(in-package :p) (princ (area (make-instance 'square)))",
        ),
        (
            "src/b.lisp",
            b"(in-package :p) (defmethod area ((s square)) (let ((*side* 3)) (scaled)))",
        ),
        (
            "src/c/d.lisp",
            b"(in-package :p) (defun scaled () (squared *side*))",
        ),
        (
            "src/e.lisp",
            b"(in-package :p) (defmacro squared (x) (product x x))",
        ),
        (
            "src/f.lisp",
            b"(in-package :p) (defun product (x y) (list '* x y))",
        ),
        (
            "src/g.lisp",
            b"(in-package :p) (defvar *side* 1) (defclass square () ())",
        ),
        ("src/h.lisp", b"(defpackage :p (:use :cl))"),
    ]);
    let run = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    check(&run(&["run", "src"]), 0, "9", &[]);
    check(&run(&["translate", "src", "-o", "out"]), 0, "", &[]);
    check(&run(&["run", "out"]), 0, "9", &[]);
}

#[test]
fn a_file_that_no_system_names_is_translated_but_not_run() {
    let folder = folder_with(&[
        ("src/s.asd", b"(defsystem s :components ((:file \"b\")))"),
        ("src/a.lisp", b"(princ 1)"),
        ("src/b.lisp", b"(defun main () (princ 2))"),
    ]);
    let run = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    check(
        &run(&["translate", "src", "-o", "out", "--entry", "main"]),
        0,
        "",
        &[],
    );
    check(
        &run(&["run", "out"]),
        0,
        "2",
        &["no system or package loads `out/a.ys`"],
    );
    check(&run(&["run", "out", "out/a.ys"]), 0, "21", &[]);
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = folder_with(&[
        ("src/a.lisp", b"\0\x01\x02\x03\x04"),
        ("src/b.lisp", b"(defun f (x)\n(defun g () 1)\n"),
        ("src/c.lisp", b"(princ 3)"),
        ("src/c.red", b"lisp prin2 4$"),
    ]);
    let run = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    let translated = run(&["translate", "src", "-o", "out", "--report", "report.json"]);
    let summary = [
        "      1  cannot read `src/a.lisp`",
        "2 of 5 top-level forms have holes",
    ];
    check(&translated, 1, "", &summary);
    assert_eq!(report(folder.path())["files"], 4);
    check(&run(&["run", "out/c.ys"]), 0, "3", &[]);
    check(&run(&["run", "out/c.red.ys"]), 0, "4", &[]);
    check(&run(&["run", "out/a.ys"]), 1, "", &["binary data"]);
}

#[test]
fn a_file_keeps_its_readtable_to_itself_and_is_loaded_once() {
    let helper = b"(setq *readtable* (copy-readtable))
        (set-macro-character #\\! (lambda (stream char) 7))
        (defmacro seven () !) (princ :helper)";
    let main = b"(load (merge-pathnames \"z.lisp\" *load-truename*))
        (princ (list (seven) '! (read-from-string \"!\") (pathname-name *load-truename*)))";
    let folder = folder_with(&[("src/a.lisp", main), ("src/z.lisp", helper)]);
    let run = |arguments: &[&str]| transcas(folder.path(), arguments, "");
    check(&run(&["translate", "src", "-o", "out"]), 0, "", &[]);
    check(&run(&["run", "out"]), 0, "HELPER(7 ! ! a)", &[]);
}
