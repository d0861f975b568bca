//! Several threads give the same output as one does.

mod common;

use std::fs;
use std::path::Path;

use common::{Finished, command};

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
