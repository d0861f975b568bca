//! The commands on books, through the binary.

mod common;

use std::fs;

use common::Finished;
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = folder.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    fn run(&self, arguments: &str) -> Finished {
        common::transcas(self.0.path(), &arguments.split(' ').collect::<Vec<_>>(), "")
    }

    #[track_caller]
    fn output(&self, arguments: &str) -> String {
        let finished = self.run(arguments);
        assert_eq!(finished.status, Some(0), "{}", finished.errors);
        String::from_utf8(finished.output).unwrap()
    }

    #[track_caller]
    fn errors(&self, arguments: &str) -> String {
        let finished = self.run(arguments);
        assert_eq!(finished.status, Some(1), "{}", finished.errors);
        finished.errors
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[test]
fn books_link_to_each_other() {
    let folder = Folder::with(&[
        (
            "a.book.txt",
            "\t\t\tOne\n*SEE Go, +\n\nSee <*yacasdoc://b/1/1/*>.\n",
        ),
        ("b.book.txt", "\t\t\t\tBee\n*INCLUDE parts/two\n"),
        (
            "parts/two.txt",
            "\t\t\tTwo\n\t\tDeep\n*CMD Go, + --- moves\n*A motion!forward\n",
        ),
    ]);
    folder.output("weave . --strict -o site");
    let links = [
        "../b/two.html#Go\"",
        "../b/two.html#_2b\"",
        "../b/two.html#deep\">Bee: Deep</a>",
    ];
    assert_holds(&folder.read("site/a/one.html"), &links);
    assert_holds(
        &folder.read("site/b/book-index.html"),
        &["motion", "#at-motion-forward\">forward"],
    );
}

#[test]
fn a_manual_has_the_listed_pages_and_then_the_others() {
    let folder = Folder::with(&[
        ("docs/index.md", "# Manual\n\n- [Z](z.md#part)\n"),
        ("docs/a.md", "# Alpha\n"),
        ("docs/z.md", "# Zulu\n\n## Part\n\n[Home](index.md)\n"),
    ]);
    folder.output("weave docs/index.md --strict -o site");
    assert_holds(
        &folder.read("site/index.html"),
        &["href=\"z.html#part\"", "rel=\"next\" href=\"z.html\""],
    );
    assert_holds(
        &folder.read("site/z.html"),
        &["rel=\"next\" href=\"a.html\"", "\"index.html\">Home"],
    );
}

#[test]
fn faults_are_warnings_unless_strict() {
    let folder = Folder::with(&[("a.txt", "*PARAMS\n$1+$ and $x$\n*SEE Gone\n")]);
    let places = [
        "a.txt:1:1",
        "did you mean `*PARMS`?",
        "a.txt:2:1",
        "does not parse",
        "a.txt:3:6",
    ];
    assert_holds(&folder.errors("check a.txt"), &places);
    assert_holds(&folder.errors("weave a.txt --strict -o site"), &places);
    assert!(!folder.has("site"));
    folder.output("weave a.txt -o site");
    assert_holds(&folder.read("site/index.html"), &["$1+$", "<mi>x</mi>"]);
}

#[test]
fn check_finds_undefined_and_cyclic_chunks_that_no_root_uses() {
    let folder = Folder::with(&[(
        "a.nw",
        "<<*>>=\nx\n<<one>>=\n<<two>>\n<<two>>=\n<<one>>\n<<onee>>\n",
    )]);
    assert_holds(
        &folder.errors("check a.nw"),
        &["chunk cycle", "a.nw:6:1", "a.nw:7:1", "mean `one`"],
    );
    assert_holds(
        &folder.errors("tangle a.nw -R one -o out"),
        &["chunk cycle"],
    );
    assert!(!folder.has("out"));
}

#[test]
fn an_include_cycle_is_an_error() {
    let folder = Folder::with(&[("a.txt", "*INCLUDE b\n"), ("b.txt", "\n*include ./a\n")]);
    for command in [
        "weave a.txt -o site",
        "tangle a.txt",
        "doctest a.txt",
        "check a.txt",
    ] {
        assert_holds(
            &folder.errors(command),
            &["a.txt -> b.txt -> a.txt", "b.txt:2:10"],
        );
    }
}

#[test]
fn tabs_that_became_spaces_are_named_as_the_cause() {
    for width in [2, 4, 8] {
        let book = "\t\tTitle\n\n*EG\n\tIn> 1\n\tOut> 1;\n".replace('\t', &" ".repeat(width));
        let folder = Folder::with(&[("a.txt", &book)]);
        for command in ["weave a.txt -o site", "tangle a.txt", "doctest a.txt"] {
            assert_holds(&folder.errors(command), &["tabs", "spaces", "a.txt:1:1"]);
        }
    }
}

#[test]
fn a_legacy_code_page_is_not_misread_in_silence() {
    let folder = Folder::with(&[]);
    fs::write(folder.0.path().join("a.md"), b"\xcf\xf0\xe8\xe2\xe5\xf2\n").unwrap();
    assert_holds(
        &folder.run("weave a.md --to text").errors,
        &["not UTF-8", "a.md:1:4"],
    );
}

#[test]
fn tangle_writes_named_files_beside_the_output() {
    let book =
        "\t\tPart\n\ta;\n*YSFILE lib/b.ys\n\tb;\n*YSFILE -\n\tIn> 1\n*YSFILE lib/b.ys\n\tc;\n";
    let folder = Folder::with(&[("a.txt", book)]);
    folder.output("tangle a.txt -o out/a.ys");
    assert_eq!(folder.read("out/a.ys"), "// Part\na;\n\n// In> 1\n");
    assert_eq!(folder.read("out/lib/b.ys"), "b;\n\nc;\n");
}

#[test]
fn tangle_stays_inside_the_output_folder() {
    let folder = Folder::with(&[("out/keep", ""), ("beside/keep", "")]);
    let absolute = folder.0.path().join("beside/x").display().to_string();
    let mut names = vec!["../beside/x", "a/../../beside/x", &absolute];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../beside", folder.0.path().join("out/link")).unwrap();
        names.push("link/x");
    }
    for name in names {
        fs::write(
            folder.0.path().join("a.txt"),
            format!("*YSFILE {name}\n\tx;\n"),
        )
        .unwrap();
        fs::write(
            folder.0.path().join("a.md"),
            format!("```ys file={name}\nx;\n```\n"),
        )
        .unwrap();
        for book in ["a.txt", "a.md"] {
            assert_holds(
                &folder.errors(&format!("tangle {book} -o out/main")),
                &["output folder"],
            );
        }
        assert!(!folder.has("beside/x") && !folder.has("out/main"));
    }
}

#[test]
fn no_output_replaces_the_book() {
    let book = "*YSFILE a.txt\n\tx;\n";
    let folder = Folder::with(&[("a.txt", book)]);
    for command in [
        "tangle a.txt",
        "weave a.txt --to text -o .",
        "doctest a.txt --emit a.txt",
    ] {
        assert_eq!(folder.run(command).status, Some(2));
    }
    assert_eq!(folder.read("a.txt"), book);
}

#[test]
fn markdown_chunks_keep_the_indent_of_their_reference() {
    let book = "```make file=Makefile\nall:\n\t<<the steps>>\n```\n\n\
                ```sh name=\"the steps\"\necho 1 << 2 >> 3\necho 4\n```\n";
    let folder = Folder::with(&[("a.md", book)]);
    folder.output("tangle a.md");
    assert_eq!(
        folder.read("Makefile"),
        "all:\n\techo 1 << 2 >> 3\n\techo 4\n"
    );
}

#[test]
fn line_marks_and_tabs_are_notangles() {
    let folder = Folder::with(&[("a.nw", "<<*>>=\n\tf(<<x>>);\n@\n<<x>>=\n1,\n2\n")]);
    assert_eq!(folder.output("tangle -t4 a.nw"), "\tf(1,\n\t  2);\n");
    assert_eq!(
        folder.output("tangle -L -Rx a.nw"),
        "#line 5 \"a.nw\"\n1,\n2\n"
    );
    assert_eq!(
        folder.output("tangle -L%-1L%N a.nw"),
        "1\n\tf(\n4\n1,\n2\n1\n        );\n"
    );
}

#[test]
fn a_pamphlet_runs_with_its_own_places() {
    let pamphlet = "Words.\n\\begin{chunk}{*}\n(princ 7)\n\\getchunk{rest}\n\\end{chunk}\n\
                    \\begin{chunk}{rest}\n  (error \"no\")\n\\end{chunk}\n";
    let folder = Folder::with(&[
        ("a.pamphlet", pamphlet),
        ("b.nw", "<<b.ys>>=\nEcho(<<n>>);\n<<n>>=\n6*7\n"),
    ]);
    let finished = folder.run("run a.pamphlet");
    assert_eq!(finished.output, b"7");
    assert_holds(&finished.errors, &["a.pamphlet:7:3"]);
    assert_holds(&folder.output("translate a.pamphlet"), &["princ(7)"]);
    assert_eq!(folder.output("run b.nw").trim(), "42");
}

#[test]
fn untangled_code_tangles_back() {
    let folder = Folder::with(&[(
        "a.ys",
        "/// Doubles.\nf(x) := [\n/// The body.\n    2 * x;\n\n];\n",
    )]);
    folder.output("untangle a.ys -o a.txt");
    assert_eq!(
        folder.output("tangle --strip a.txt"),
        "f(x) := [\n    2 * x;\n\n];\n"
    );
}

#[test]
fn update_touches_only_stale_answers() {
    let stale = "\u{feff}> ```ys\r\n> In> {1,2}\r\n> Out> { 1, 2 }\n> In> 2^10\r\n> Out> 1\\\r\n> 000;\r\n\
                 > In> Echo(5)\r\n> 4\r\n> Out> True;\r\n> ```\r\n\r\n```ys notest\nIn> 1\nOut> 2;\n```";
    let folder = Folder::with(&[("a.md", stale)]);
    let finished = folder.run("doctest a.md");
    assert_eq!(finished.status, Some(1));
    let report = [
        "a.md:4:3",
        "- Out> 1000;\n+ Out> 1024;",
        "1 passed, 2 failed, 1 skipped\n",
    ];
    assert_holds(&String::from_utf8_lossy(&finished.output), &report);
    folder.output("doctest a.md --update");
    assert_eq!(
        folder.read("a.md"),
        stale.replace("1\\\r\n> 000", "1024").replace("> 4", "> 5 ")
    );
    assert_eq!(
        folder.output("doctest a.md"),
        "3 passed, 0 failed, 1 skipped\n"
    );
}

#[test]
fn update_does_not_write_an_error_as_an_answer() {
    let book = "*EG\n\tIn> Check(False, \"no\")\n\tOut> 1;\n";
    let folder = Folder::with(&[("a.txt", book)]);
    folder.errors("doctest a.txt --update");
    assert_eq!(folder.read("a.txt"), book);
}

#[test]
fn an_emitted_script_gives_the_same_verdicts() {
    let book = "*EG\n\tIn> x := 2;\n\tIn> x + 1\n\tOut> 3;\n\tIn> % * y\n\tOut> 3 * y;\n\
                \tIn> (x\n\tOut> 2;\n\tIn> x\n\tOut> 5;\n";
    let folder = Folder::with(&[("a.txt", book)]);
    folder.output("doctest a.txt --emit a.ys");
    for command in ["doctest a.txt", "run a.ys"] {
        let finished = folder.run(command);
        assert_eq!(finished.status, Some(1));
        assert!(
            finished
                .output
                .ends_with(b"2 passed, 2 failed, 0 skipped\n"),
            "{command}"
        );
    }
}

#[test]
fn a_books_code_is_sandboxed() {
    let folder = Folder::with(&[(
        "a.txt",
        "*EVAL ToFile(\"x\") Echo(1)\n*EG\n\tIn> ToFile(\"x\") 1\n\tOut> 1;\n",
    )]);
    assert_holds(
        &folder.errors("check a.txt"),
        &["`*EVAL` failed", "a.txt:1:7"],
    );
    folder.errors("doctest a.txt");
    assert!(!folder.has("x"));
}

#[test]
fn a_pdf_without_tex_says_what_to_install() {
    let folder = Folder::with(&[("a.md", "Words.\n")]);
    let mut command = common::command(
        folder.0.path(),
        &["weave", "a.md", "--to", "pdf", "-o", "a.pdf"],
    );
    let finished = command.env("PATH", folder.0.path()).output().unwrap();
    assert_eq!(finished.status.code(), Some(1));
    assert_holds(
        &String::from_utf8_lossy(&finished.stderr),
        &["pdflatex is not installed"],
    );
}
