//! However a file was saved, it gives the same result, and an edit keeps the rest of its bytes.

mod common;

use common::{check, command, folder_with, transcas};

const SAMPLES: [(&str, &str, &str); 8] = [
    ("a.lisp", "translate", "; café\n(print \"naïve\")\n"),
    ("a.red", "translate", "% café\nlisp print \"naïve\"$\n"),
    ("a.ys", "run", "// café\nEcho(\"naïve\");\n"),
    (
        "a.spad",
        "translate",
        "-- café\nP() : with\n    f : () -> String\n  == add\n    f() ==\n        s := \"naïve\"\n        s\n",
    ),
    (
        "a.as",
        "translate",
        "#include \"aldor\"\n#pile\nf(): String ==\n    s: String := \"naïve\"\n    s\n",
    ),
    ("a.md", "weave --to latex", "Café\n\n# Naïve\n"),
    ("a.txt", "weave --to latex", "Café\n\n*EG\n\n\tnaïve\n"),
    ("a.nw", "tangle", "Café\n<<*>>=\nnaïve\n@\n"),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(unit)
        .collect()
}

#[test]
fn every_reader_takes_every_encoding() {
    for (name, command, text) in SAMPLES {
        let result = |bytes: &[u8]| {
            let arguments: Vec<&str> = command.split(' ').chain([name]).collect();
            transcas(folder_with(&[(name, bytes)]).path(), &arguments, "")
        };
        let clean = String::from_utf8(result(text.as_bytes()).output).unwrap();
        assert!(clean.contains("aïve"), "{name}: {clean}");
        let mut variants = saved_forms(text);
        // As notangle does, `tangle` copies the returns and form feeds of a pamphlet.
        if command != "tangle" {
            let (earlier, last) = text.trim_end().rsplit_once('\n').unwrap();
            variants.push(format!("{earlier}\n\x0c{last}\n").into_bytes());
            variants.push(text.replace('\n', "\r\n").into_bytes());
        }
        for variant in variants {
            check(&result(&variant), 0, &clean, &[]);
        }
    }
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    vec![
        format!("\u{feff}{text}").into_bytes(),
        text.trim_end().into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[test]
fn loaded_files_and_piped_sessions_take_every_encoding() {
    let forms = |text: &str| {
        let ends = ["\r\n", "\r"].map(|end| text.replace('\n', end).into_bytes());
        saved_forms(text).into_iter().chain(ends)
    };
    for bytes in forms("; café\n(format t \"naïve ~\n  word\")\n") {
        let folder = folder_with(&[("a.lisp", b"(load \"b.lisp\")"), ("b.lisp", &bytes)]);
        check(
            &transcas(folder.path(), &["run", "a.lisp"], ""),
            0,
            "naïve word",
            &[],
        );
    }
    for bytes in forms("// café\n\n\"naïve\"\n1 +\n2\n") {
        let folder = folder_with(&[("input", &bytes)]);
        let input = std::fs::File::open(folder.path().join("input")).unwrap();
        let ended = command(folder.path(), &["repl"]).stdin(input).output();
        check(&ended.unwrap().into(), 0, "Out> \"naïve\";\nOut> 3;\n", &[]);
    }
}

#[test]
fn an_update_keeps_the_page_breaks() {
    let book =
        |answer| format!("\x0cText\r\n\r\n\x0c*EG\r\n\r\n\tIn> 1+1\r\n\tOut> {answer};\r\n\x0c");
    let folder = folder_with(&[("a.txt", book(3).as_bytes())]);
    transcas(folder.path(), &["doctest", "a.txt", "--update"], "");
    assert_eq!(
        std::fs::read_to_string(folder.path().join("a.txt")).unwrap(),
        book(2)
    );
}
