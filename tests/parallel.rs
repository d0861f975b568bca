//! Several threads give the same output as one does.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use common::{Finished, command, folder_with};

fn with_threads(folder: &Path, arguments: &[&str], threads: &str) -> Finished {
    let mut command = command(folder, arguments);
    let ended = command.env("TRANSCAS_JOBS", threads).output();
    ended.unwrap().into()
}

#[test]
fn output_and_diagnostics_keep_the_order_of_the_files() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..40 {
        // The first files take longest, so that later ones overtake them.
        let forms = format!("(print (car list-{number}))\n").repeat(4000 / (number + 1));
        let fault = if number % 7 == 3 { "(open" } else { "" };
        fs::write(
            folder.path().join(format!("{number:02}.lisp")),
            forms + fault,
        )
        .unwrap();
        let page = format!("# Page\n\n```ys\nIn> {number} + 1\nOut> 8;\n```\n");
        fs::write(folder.path().join(format!("{number:02}.md")), page).unwrap();
    }
    let pages: Vec<String> = (0..40).map(|number| format!("{number:02}.md")).collect();
    let doctest = ["doctest"]
        .into_iter()
        .chain(pages.iter().map(String::as_str));
    let replace = [
        "rewrite",
        ".",
        "--find",
        "(car ?x)",
        "--replace",
        "(first ?x)",
    ];
    for (arguments, sample) in [
        (&["parse", "--echo", "."][..], "(print (car list-39))"),
        (&replace[..4], "39.lisp:1:8: (car list-39)"),
        (&replace, "+(print (first list-39))"),
        (&doctest.collect::<Vec<_>>(), "1 passed, 39 failed"),
    ] {
        let one = with_threads(folder.path(), arguments, "1");
        let many = with_threads(folder.path(), arguments, "5");
        assert!(
            String::from_utf8_lossy(&one.output).contains(sample),
            "{sample}"
        );
        assert!(one.output == many.output, "{sample}");
        assert_eq!((one.status, one.errors), (many.status, many.errors));
    }
}

/// What one thread prints and writes below `out`, which four must match.
fn agreed(folder: &Path, line: &str) -> String {
    let arguments: Vec<&str> = line.split(' ').collect();
    let [one, four] = ["1", "4"].map(|threads| {
        let finished = with_threads(folder, &arguments, threads);
        let entries = walkdir::WalkDir::new(folder.join("out"))
            .into_iter()
            .flatten();
        let written: BTreeMap<_, _> = entries
            .filter_map(|entry| Some((entry.path().to_owned(), fs::read(entry.path()).ok()?)))
            .collect();
        let _ = fs::remove_dir_all(folder.join("out"));
        (finished.status, finished.errors, finished.output, written)
    });
    assert!(one == four, "{line}");
    let (_, errors, output, written) = one;
    let all = [output].into_iter().chain(written.into_values());
    errors + &String::from_utf8_lossy(&all.collect::<Vec<_>>().concat())
}

#[test]
fn checks_and_browsed_sites_are_those_of_one_thread() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..12 {
        let (next, filler) = (number + 1, "\n".repeat(9000 / (number + 1)));
        for (extension, code) in [
            (
                "lisp",
                format!("(defmacro m{number} () (m{next})) (let (idle) 1)"),
            ),
            (
                "red",
                format!("symbolic procedure p{number}(); begin scalar idle; p{next}() end$"),
            ),
            (
                "ys",
                format!("F{number}() := [ Local(idle); F{next}(); Echo(1); ];"),
            ),
            ("c", format!("int c{number}() {{ return c{next}(); }}")),
        ] {
            let path = folder.path().join(format!("{number:02}.{extension}"));
            fs::write(path, code + &filler).unwrap();
        }
    }
    let findings = agreed(folder.path(), "check .");
    assert_eq!(findings.matches("[unused-variable]").count(), 36);
    assert!(findings.contains("`F12` is not defined") && !findings.contains("Echo"));
    agreed(folder.path(), "check --json 03.lisp 02.lisp 01.ys");
    let site = agreed(folder.path(), "browse . -o out");
    assert!(site.contains("<a href=\"11.c.html#L1\">c11</a>"));
}

#[test]
fn woven_books_are_those_of_one_thread() {
    let folder = folder_with(&[("manual/index.md", b"# All"), ("manual/a.png", b"image")]);
    for number in 0..12 {
        let filler = "Some $x^2$ words.\n\n".repeat(300 / (number + 1));
        let page =
            format!("# Page {number}\n\n{filler}![p{number}](a.png) [lost](no-{number}.md)\n");
        fs::write(folder.path().join(format!("manual/{number:02}.md")), page).unwrap();
        let book = format!("{filler}*EVAL n := {number}\n*EVAL n + 1000\n\n*SEE Lost\n\n");
        let misread = [book.as_bytes(), b"\xc3\xa9 \xe9\n"].concat();
        fs::write(folder.path().join(format!("{number:02}.book.txt")), misread).unwrap();
    }
    let site = agreed(folder.path(), "weave manual -o out");
    assert!(site.contains("src=\"images/manual-12.png\" alt=\"p11\""));
    assert!(site.contains("11.md:53:"));
    for format in ["html", "latex", "markdown", "text"] {
        let woven = agreed(
            folder.path(),
            &format!("weave . manual --to {format} -o out"),
        );
        assert!(woven.contains("1011") && woven.contains("Windows-1252"));
    }
    assert!(agreed(folder.path(), "check manual").contains("no-11.md"));
}
