//! The shape of Lisp trees, and recovery from faults.

use transcas_grammars::lisp::{self, Form, Kind};
use transcas_reader::Source;

fn shape(form: Form) -> String {
    let children: Vec<_> = form.children().map(shape).collect();
    match form.kind() {
        Kind::Atom | Kind::String | Kind::Character => form.text().to_owned(),
        kind if children.is_empty() => format!("{kind:?}"),
        kind => format!("{kind:?}[{}]", children.join(" ")),
    }
}

fn shapes(text: &str) -> String {
    let syntax = lisp::parse(text);
    let shapes = syntax.forms().map(shape).collect::<Vec<_>>().join(" ");
    assert_eq!(syntax.into_tree().echo(text), text);
    shapes
}

fn faults(text: &str) -> Vec<String> {
    let source = Source::new("test", text);
    let syntax = lisp::parse(text);
    let place = |fault: &transcas_reader::Diagnostic| {
        let (line, column) = source.line_column(fault.span.start);
        format!("{line}:{column} {}", fault.message)
    };
    syntax.diagnostics().map(place).collect()
}

#[test]
fn standard_syntax() {
    for (text, expected) in [
        ("(a . b) (a .b ..c 1.)", "List[a Dot b] List[a .b ..c 1.]"),
        (
            "'a`(,b ,@c ,.d)",
            "Quote[a] Backquote[List[Unquote[b] Splice[c] DestructiveSplice[d]]]",
        ),
        (
            r"(#\( #\) #\; #\Space #\\ #\| #\a)",
            r"List[#\( #\) #\; #\Space #\\ #\| #\a]",
        ),
        (r"a|b )|c \( a#b ||", r"a|b )|c \( a#b ||"),
        ("#|a #|b|# c|# d\x0ce ; f", "d e"),
        ("#+a b #-(or) c", "IfFeature[a b] UnlessFeature[List[or] c]"),
        (
            "(a . #+x b #-x c)",
            "List[a Dot IfFeature[x b] UnlessFeature[x c]]",
        ),
        (
            "#'f #.x #:g #1=(#1#)",
            "Function[f] ReadEval[x] Uninterned Label[List[Reference]]",
        ),
        (
            "#b1 #o7 #xF #3r2 #*10 #*",
            "Radix Radix Radix Radix BitVector BitVector",
        ),
        (
            "#c(1 2) #P\"a\" #1A(b)",
            "Complex[List[1 2]] Pathname[\"a\"] Array[List[b]]",
        ),
        ("#s(p) #(a) #2(b)", "Structure[List[p]] Vector[a] Vector[b]"),
        (
            "(#$f(x, y);$ #_open)",
            "List[UnknownDispatch UnknownDispatch[open]]",
        ),
        ("(a\n(b \"c\n(d\"))", "List[a List[b \"c\n(d\"]]"),
    ] {
        assert_eq!(shapes(text), expected, "{text}");
    }
}

#[test]
fn an_unclosed_bracket_is_reported_where_it_opens() {
    let text = "(a)\n(b (c)\n\n(d)\n(e\n(f)";
    assert_eq!(shapes(text), "List[a] Error List[d] Error List[f]");
    assert_eq!(
        faults(text),
        [
            "2:1 this `(` is never closed",
            "5:1 this `(` is never closed"
        ]
    );
}

#[test]
fn an_unclosed_string_is_reported_where_it_opens() {
    for text in [
        "(a \"b)\n(c)\n(d)",
        "(a \"b)\n  (e \"f; g\"))\n(c)\n(d)",
        "(a \"b)\n(c \"x) y) z\")\n(d \"e\")",
        "(a \"b)\n(c \"x\")\n(d \"y\")",
        "(a \"b) (e \"x\"))\n(c \"; z\")\n(d)",
        "(a \"b\n  (e \"\"))\n(c) ; \"\n(d)",
    ] {
        assert_eq!(faults(text), ["1:4 this string is never closed"], "{text}");
        assert_eq!(lisp::parse(text).forms().len(), 3, "{text}");
    }
}

#[test]
fn a_bracket_in_a_docstring_is_not_blamed() {
    assert_eq!(
        faults("(a \"b\n(c)\n\" d\n(e)"),
        ["1:1 this `(` is never closed"]
    );
}

#[test]
fn other_faults() {
    for (text, expected) in [
        ("(a))\n(b)", "1:4 this `)` closes nothing"),
        ("(a |b)\n(b)", "1:4 this `|` is never closed"),
        ("#| a\n(b)", "1:1 this comment is never closed"),
        ("(a . b c)\n(b)", "1:8 expected `)`, found `c`"),
        ("(a ')\n(b)", "1:5 expected a form, found `)`"),
        ("(#<a>)\n(b)", "1:2 expected `)`, found `#<`"),
    ] {
        assert_eq!(faults(text), [expected]);
        assert!(shapes(text).ends_with("Error List[b]"), "{text}");
    }
}

#[test]
fn endless_nesting_is_a_diagnostic() {
    assert_eq!(
        faults(&"(".repeat(1_000_000)),
        ["1:10001 this is nested too deeply for the limit `--max-nesting 5000`"]
    );
    assert_eq!(
        faults(&("'".repeat(100_000) + "a")).first().unwrap(),
        &faults(&"(".repeat(20_000))[0]
    );
}

#[test]
fn one_datum_is_read_without_the_rest() {
    let (syntax, used) = lisp::parse_first(" (a b) \"never closed");
    assert_eq!(
        (syntax.forms().map(shape).collect::<String>().as_str(), used),
        ("List[a b]", 6)
    );
    assert_eq!(syntax.into_tree().tokens().len(), 6);
}
