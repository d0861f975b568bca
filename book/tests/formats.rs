//! What each reader makes of its markup, as the writers show it.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use transcas_book::{Book, Content, Format, Markup, OneFile, Output, Statistics, tangle};

fn read(format: Format, markup: Markup, text: &str) -> Book {
    transcas_book::read(Path::new("book"), format, markup, &OneFile(text)).unwrap()
}

fn documents(book: Book, output: Output) -> String {
    let products = transcas_book::weave(&[book], output).0.into_iter();
    let texts = products.map(|product| match product.content {
        Content::Document(text) => text,
        _ => String::new(),
    });
    texts.collect()
}

fn woven(format: Format, output: Output, text: &str) -> String {
    documents(read(format, Markup::Safe, text), output)
}

#[track_caller]
fn assert_html(format: Format, pairs: &[(&str, &str)]) {
    for (text, part) in pairs {
        let html = woven(format, Output::Html, text);
        assert!(html.contains(part), "`{text}` gave no `{part}`:\n{html}");
    }
}

#[test]
fn the_markup_of_a_yacas_book() {
    assert_html(
        Format::Yacas,
        &[
            ("{f({a,{b}})} {$}", "<code>f({a,{b}})</code> <code>$</code>"),
            (
                "<I>a {b}</i> \\<i\\>",
                "<em>a <code>b</code></em> &lt;i&gt;",
            ),
            ("<i>open\nshut</i>", "&lt;i&gt;open\nshut&lt;/i&gt;"),
            (
                "<*here|http://example.org/a*>",
                "<a href=\"http://example.org/a\">here</a>",
            ),
            (
                "*\t7. a\nb\n*\t7. c",
                "<ol>\n<li><p>a\nb</p>\n</li>\n<li><p>c</p>",
            ),
            ("a\n*FOOT note\nb", "</sup>\nb</p>"),
            ("*REM hidden\nstill\n\nshown", "</h1>\n<p>shown</p>"),
            (
                "a\n*eval [Write(1); \"<i>{x}\";]",
                "<p>a\n1&lt;i&gt;{x}</p>",
            ),
            ("\t   three blanks", "<p>three blanks</p>"),
            ("\t    Four", "<h3 id=\"four\">"),
            (
                "*FUNC F --- sums\n*UNIX words",
                "<span class=\"badge\">Unix</span>",
            ),
            ("\tf(1); // why", "<span class=\"comment\">// why</span>"),
        ],
    );
}

#[test]
fn the_markup_of_markdown() {
    assert_html(
        Format::Markdown,
        &[
            ("|a|\n|-:|\n|1|", "<td class=\"right\">1</td>"),
            ("a[^x]\n\n[^x]: note", "<li id=\"note:1\"><p>note</p>"),
            ("$\\frac12$", "<mfrac>"),
            ("$$\\text{if $x$}$$", "<mi>x</mi>"),
            (
                "```lisp\n(defun f ())\n```",
                "<span class=\"keyword\">defun</span>",
            ),
            (
                "![far](https://example.org/a.png)",
                "<a href=\"https://example.org/a.png\">far</a>",
            ),
        ],
    );
}

#[test]
fn the_common_commands_of_latex() {
    assert_html(
        Format::Pamphlet,
        &[
            (
                "G\\\"odel {\\bf b} \\emph{c} % d",
                "Gödel <strong>b</strong> <em>c</em> </p>",
            ),
            ("[[a[1]]] \\verb+x_y+", "<code>a[1]</code> <code>x_y</code>"),
            ("\\section{A}\\label{a} in \\ref{a}", "#at-a\">1</a>"),
            (
                "\\begin{enumerate}\\item a\\end{enumerate}",
                "<ol>\n<li><p>a</p>",
            ),
            ("\\newcommand{\\half}{\\frac12} $\\half$", "<mfrac>"),
            ("<<*>>=\n<<b>>\n<<b>>=\n", "#chunk:2\">⟨b⟩</a>"),
        ],
    );
}

#[test]
fn the_prose_of_a_pamphlet_reaches_latex_as_it_is() {
    let latex = woven(
        Format::Pamphlet,
        Output::Latex,
        "\\odd{x} [[a_b]]\n<<*>>=\n50%\n@ more\n",
    );
    for part in ["\\odd{x} \\texttt{a\\_b}", "\\bookline{50\\%}", " more\n"] {
        assert!(latex.contains(part), "no `{part}` in {latex}");
    }
}

#[test]
fn formulas_keep_their_meaning() {
    for (script, tex) in [
        ("a-(b-c)", "a-(b-c)"),
        ("(a+b)*c^(n+1)", "(a+b)c^{n+1}"),
        ("(-x)^2", "(-x)^{2}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("2*3", "2\\cdot3"),
        ("2*(1/3)", "2\\cdot\\frac{1}{3}"),
        ("(2*n)!", "(2n)!"),
        ("x^(1/(2*n))", "x^{1/(2n)}"),
        ("a[i][j]<=Sqrt(alpha)", "a_{i,j}\\leq\\sqrt{\\alpha}"),
        ("Sum(k,1,n,k+1)", "\\sum_{k=1}^{n}(k+1)"),
        ("Sum(k,1,n,k)*y", "\\left(\\sum_{k=1}^{n}k\\right)y"),
        (
            "Integrate(x,0,Pi) Sin(x)=2",
            "\\int_{0}^{\\pi}\\sin(x)\\,dx=2",
        ),
        (
            "{{a,b},{c,d}}",
            "\\begin{pmatrix}{a}&{b}\\\\{c}&{d}\\end{pmatrix}",
        ),
    ] {
        let markdown = woven(Format::Yacas, Output::Markdown, &format!("${script}$"));
        assert_eq!(markdown.replace(' ', ""), format!("#book\n\n${tex}$\n"));
    }
}

#[test]
fn a_formula_that_the_converter_cannot_take_is_shown_as_written() {
    for tex in [
        "\\charë2",
        "\\char99999999999999999999999",
        "\\char\"FFFFFFFFFFFFFFFFFFFFF",
        "\\color{#aéaaa}x",
        "\\begin{alignat}{é}x\\end{alignat}",
        "\\begin{alignedat}{40000}x\\end{alignedat}",
    ] {
        assert_html(
            Format::Markdown,
            &[(&format!("${tex}$"), "class=\"unparsed\"")],
        );
    }
    let sound = [
        ("$\\char65$", "<mi>A</mi>"),
        ("$\\alpha\u{a0}b$", "<mi>b</mi>"),
    ];
    assert_html(Format::Markdown, &sound);
}

#[test]
fn front_matter_may_end_its_lines_with_blanks() {
    let text = "--- \nkey: value \n--- \n# Title\n";
    assert!(!woven(Format::Markdown, Output::Html, text).contains("value"));
}

#[test]
fn text_stays_text() {
    let yacas = include_str!("awkward/yacas.txt");
    for (format, text) in [
        (Format::Yacas, yacas),
        (Format::Markdown, include_str!("awkward/markdown.md")),
    ] {
        let html = woven(format, Output::Html, text).to_lowercase();
        assert!(html.contains("&lt;script&gt;"));
        for harmful in ["<script>", "href=\"javascript", "<img", "<u>", "<div on"] {
            assert!(!html.contains(harmful), "{harmful}");
        }
        let latex = woven(format, Output::Latex, text);
        assert!(latex.contains("100\\% a\\_b"));
        for harmful in ["\\input", "\\end{verbatim}", "\\def\\x", "^^"] {
            assert!(!latex.contains(harmful), "{harmful}");
        }
    }
}

#[test]
fn raw_html_is_passed_on_when_asked_for() {
    let book = read(Format::Markdown, Markup::WithRawHtml, "a <kbd>b</kbd>");
    assert!(documents(book, Output::Html).contains("a <kbd>b</kbd>"));
}

#[test]
fn conversions_keep_the_structure_and_the_code() {
    let book =
        "\t\t\t\tT\n\t\t\tC\n\t\tS\n*A x!y\nSo $$x/2$$, and\n*FOOT n\n\n*\ti\n\t*\n\t    f(x);\n";
    let markdown = woven(Format::Yacas, Output::Markdown, book);
    let text = woven(Format::Markdown, Output::Text, &markdown);
    for (format, text) in [(Format::Markdown, &markdown), (Format::Yacas, &text)] {
        let converted = read(format, Markup::Safe, text);
        assert_eq!(
            Statistics::of(&converted),
            Statistics::of(&read(Format::Yacas, Markup::Safe, book))
        );
        let options = tangle::Options {
            strip: true,
            ..tangle::Options::default()
        };
        assert_eq!(tangle::book(&converted, &options).main, "    f(x);\n");
    }
}

#[test]
fn deep_nesting_is_flattened() {
    // As deep as the limit allows.
    for (format, opening, times) in [
        (Format::Markdown, "> ", 5000),
        (Format::Markdown, "- ", 5000),
        (Format::Pamphlet, "\\begin{itemize}\\item{\\em ", 2500),
    ] {
        assert!(woven(format, Output::Html, &(opening.repeat(times) + "core")).contains("core"));
    }
}

const PIECES: &str = "\n¦\n¦\n\n¦\t¦ ¦x¦é¦$¦$$¦{¦}¦\\¦<*¦*>¦|¦<i>¦</i>¦*¦*A ¦*CMD ¦ --- ¦*FOOT ¦*EG¦*REM¦In> ¦Out> ¦# ¦```¦\
    > ¦- ¦[^a]¦[^a]: ¦[¦]¦(¦)¦<<a>>¦<<a>>=¦@¦[[¦]]¦^¦_¦&¦%¦\"¦/*¦\\begin{tabular}¦\\begin{itemize}¦\\item¦\\verb¦\
    \\begin{chunk}{a}¦\\end{chunk}¦\\getchunk{a}¦\\left¦\\right¦\\text¦\\begin{array}¦\\end{array}¦\\\\¦|-|¦<script>";

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_makes_a_site_with_no_script_of_its_own(
        pieces in prop::collection::vec(prop::sample::select(PIECES.split('¦').collect::<Vec<_>>()), 0..40)
    ) {
        for format in [Format::Yacas, Format::Markdown, Format::Pamphlet] {
            let books = [read(format, Markup::Safe, &pieces.concat())];
            transcas_book::check(&books);
            transcas_book::doctest::script(&books);
            tangle::book(&books[0], &tangle::Options::default());
            for output in [Output::Latex, Output::Markdown, Output::Text] {
                transcas_book::weave(&books, output);
            }
            let [book] = books;
            prop_assert!(!documents(book, Output::Html).contains("<script>"));
        }
    }
}
