//! SPAD and Aldor. The groupings of SPAD are those of FriCAS 1.3.8's parser, and Aldor's are
//! those of its language definition.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use transcas_grammars::spad::Dialect::{self, Aldor, Axiom, Fricas};
use transcas_grammars::spad::{RemarkKind, TermKind, dialect_of, parse, read};

fn shown(text: &str, dialect: Dialect) -> String {
    let statements = read(text, dialect).statements;
    let statements: Vec<_> = statements.iter().map(ToString::to_string).collect();
    statements.join(" ")
}

#[track_caller]
fn check(dialect: Dialect, cases: &[(&str, &str)]) {
    for (text, wanted) in cases {
        assert_eq!(shown(text, dialect), *wanted, "{text}");
        let (tree, faults) = parse(text, dialect);
        assert_eq!((tree.echo(text), faults), (text.to_string(), vec![]));
    }
}

/// Each message, after the text that it points at.
fn faults(text: &str, dialect: Dialect) -> Vec<String> {
    let faults = parse(text, dialect).1.into_iter();
    faults
        .map(|fault| format!("{}: {}", &text[fault.span.range()], fault.message))
        .collect()
}

#[test]
fn spad_precedence() {
    check(
        Fricas,
        &[
            ("2*7 quo 4*2", "(* (quo (* 2 7) 4) 2)"),
            ("a or b and not c = d", "(Or a (And b (Not (= c d))))"),
            ("-a^b^c*d + e", "(+ (- (* (^ a (^ b c)) d)) e)"),
            ("f g x.y + 1", "(+ (f (g (x y))) 1)"),
            ("x.f(a).b", "((x (f a)) b)"),
            (
                "#l::A@B pretend C",
                "(Pretend (Restrict (Coerce (# l) A) B) C)",
            ),
            ("f : (A, B) -> C -> D", "(: f (Mapping A B (Mapping C D)))"),
            ("m(x +-> x + 1, l)", "(m (+-> x (+ x 1)) l)"),
            ("a := b => c := d", "(=> (:= a b) (:= c d))"),
            ("f x == y where y == 1", "(Where (== (f x) y) (== y 1))"),
            ("a * _+/l * b", "(* (* a (Reduce + l)) b)"),
            ("\"and\"/l", "(Reduce and l)"),
            ("max/l", "(Reduce max l)"),
            ("max := 6; max/n", "(:= max 6) (/ max n)"),
            (
                "[i for i in 1.. by 2 | p i while q]",
                "(Bracket (Collect (For i (by (.. 1) 2)) (Filter (p i)) (While q) i))",
            ),
        ],
    );
    assert_eq!(
        faults("x^-1", Fricas),
        ["-: expected an expression, found `-`"]
    );
}

#[test]
fn spad_qualification_and_heads() {
    let product = "(== (: (* (: x %) (: y %)) %) z)";
    check(
        Fricas,
        &[
            ("f(x)$D(R)", "((Qualified f (D R)) x)"),
            ("a +$D b * c", "((Qualified + D) a (* b c))"),
            ("[a, b]$D", "(Qualified (Bracket a b) D)"),
            ("f(); f(a, b)", "(f) (f a b)"),
            ("(x: %) * (y: %): % == z", product),
            ("\"*\"(x: %, y: %): % == z", product),
            ("_*(x: %, y: %): % == z", product),
            ("x and y == z", "(== (and x y) z)"),
            ("\"abc\"(1)", "(\"abc\" 1)"),
            ("a, b : T", "(: (Tuple a b) T)"),
            (
                "C == X with\n  \"+\" : % -> %\n  0 : %\n add\n  0 == z",
                "(== C (Add (With X ; (: + (Mapping % %)) (: 0 %)) ; (== 0 z)))",
            ),
        ],
    );
}

#[test]
fn spad_piles() {
    check(
        Fricas,
        &[
            ("f ==\n  a\n-- note\n\n  b\ng", "(== f (Sequence a b)) g"),
            ("s := a +\n   b", "(:= s (+ a b))"),
            ("s := a _\n- b _\n- c", "(:= s (- (- a b) c))"),
            ("f ==\n\ta\n        b", "(== f (Sequence a b))"),
            ("f(a,\n  b\n  + c)", "(f a (+ b c))"),
            ("if a then\n  if b then c\nelse d", "(If a (If b c) d)"),
            ("if a then\n  if b then c\n  else d", "(If a (If b c d))"),
            ("if a\n  then b\n  else c", "(If a b c)"),
            ("f ==\n  a => b; c\n  d", "(== f (Sequence (=> a b) c d))"),
            ("try\n  a\n  b\nfinally c", "(Try (Sequence a b) c)"),
        ],
    );
    let message = ": expected an expression, found the end of the statement";
    assert_eq!(faults("a +\n  b +\n  c", Fricas), [message]);
    assert_eq!(faults("#pile\na +\n  b +\n  c", Aldor).len(), 1);
}

#[test]
fn literals_and_escapes() {
    check(
        Fricas,
        &[
            ("odd_-part a_b", "(odd-part a_b)"),
            (r#""_"a_" __ \""#, r#""\"a\" _ \\""#),
            (
                "[16rFF, 007, 1.5e-3, 1..2]",
                "(Bracket 255 7 1.5e-3 (.. 1 2))",
            ),
            ("m.1.2", "((m 1) 2)"),
            ("f('x, y')", "(f 'x y')"),
        ],
    );
    check(Aldor, &[("a_b \"x_\n   y\" 1_000", "(ab (\"xy\" 1000))")]);
}

#[test]
fn axiom_spellings() {
    check(
        Axiom,
        &[
            ("f : ($, $) -> $", "(: f (Mapping % % %))"),
            ("x**2 ^= 0$$", "(~= (^ x 2) (Qualified 0 %))"),
            (
                "^ empty? reverse_! l => leave",
                "(=> (Not (empty? (reverse! l))) Break)",
            ),
            ("{x}", "(brace (Bracket x))"),
        ],
    );
    assert_eq!(dialect_of("f(x: $): $ == x**2"), Axiom);
    assert_eq!(dialect_of("f(x) == x mod 2"), Axiom);
    assert_eq!(dialect_of("f(x) == g(x^2)$D -- not x**2"), Fricas);
}

#[test]
fn aldor_precedence() {
    check(
        Aldor,
        &[
            ("2*7 quo 4*2", "(quo (* 2 7) (* 4 2))"),
            ("a or b and c", "(And (Or a b) c)"),
            ("not a = b", "(= (Not a) b)"),
            ("f(a)(b).c g x", "((((f a) b) c) (g x))"),
            ("w << a + 1 << b", "(<< (<< w (+ a 1)) b)"),
            ("1.. by -2", "(by (.. 1) (- 2))"),
            (
                "(x: %) * (y: %): % == z",
                "(== (: (* (: x %) (: y %)) %) z)",
            ),
            ("f(x: Z): Z +-> x", "(+-> (: (f (: x Z)) Z) x)"),
            (
                "r(+, +$D, f(x)$D)",
                "(r + (Qualified + D) ((Qualified f D) x))",
            ),
            (
                "a +$B$C [d; e]",
                "((Qualified + (Qualified B C)) a (Bracket (Sequence d e)))",
            ),
            ("E == 'a, b'", "(== E '(Tuple a b))"),
        ],
    );
}

#[test]
fn aldor_statements() {
    check(
        Aldor,
        &[
            ("f == { a; b } g", "(== f (Sequence a b)) g"),
            (
                "if a then b; else { c => d }",
                "(If a b (Sequence (=> c d)))",
            ),
            ("macro { A == B; C == D }", "(==> A B) (==> C D)"),
            ("import { f: T } from A, B", "(Import (: f T) ; A B)"),
            ("local a, b: T", "(Local (: (Tuple a b) T))"),
            (
                "C with { <, >: T; default { a; b } }",
                "(With C ; (: (Tuple < >) T) (Default a b))",
            ),
            (
                "try a catch E in { b; never } finally c",
                "(Try a E (Sequence b Never) c)",
            ),
            (
                "generate for x in l repeat yield x",
                "(Generate (Repeat (For x l) (Yield x)))",
            ),
            (
                "#pile\nif a then\n  if b then c\nelse d\ne",
                "(If a (If b c) d) e",
            ),
            (
                "#pile\nf == {\n  a\n  + b }\n#endpile\ng\n  h;",
                "(== f (+ a b)) (g h)",
            ),
        ],
    );
}

#[test]
fn commands_and_conditionals() {
    let branches = "#assert B\n#if A\n(\n#if B\n#endif\n#elseif B\nb;\n#else\n]\n#endif\nc";
    check(
        Aldor,
        &[(branches, "b c"), ("#include \"x\"\na", "Include(\"x\") a")],
    );
    check(
        Fricas,
        &[
            (")abbrev domain A Ab\n  a", "Abbreviation(\"A\", \"Ab\") a"),
            (")if false\n(\n)else\na\n)endif\n)fin\n(", "a"),
        ],
    );
    assert_eq!(
        faults("a;\n#endif", Aldor),
        ["#endif: a conditional needs `#if`, and then `#endif`"]
    );
}

#[test]
fn remarks_are_listed() {
    let text = "+++ a\nf; ++ b\n-- c\n#if X\nd\n#endif\n";
    let remarks = read(text, Aldor).remarks;
    let remarks: Vec<_> = remarks
        .iter()
        .map(|at| (at.kind, &text[at.span.range()]))
        .collect();
    assert_eq!(
        remarks,
        [
            (RemarkKind::LeadingDocumentation, "+++ a"),
            (RemarkKind::Documentation, "++ b"),
            (RemarkKind::Comment, "-- c"),
            (RemarkKind::Skipped, "#if X\nd\n#endif"),
        ]
    );
}

#[test]
fn a_span_is_its_phrase() {
    let text = "(a + b) * c ==\n  d -- e\n  g(h) -- i\n\nj";
    let unit = read(text, Fricas);
    let TermKind::Define(head, body) = &*unit.statements[0].kind else {
        panic!("no definition");
    };
    assert_eq!(&text[head.span.range()], "(a + b) * c");
    assert_eq!(&text[body.span.range()], "d -- e\n  g(h)");
}

#[test]
fn a_faulty_statement_spares_its_neighbours() {
    assert_eq!(
        shown("f ==\n  a\n  g(b\n  c\nd", Fricas),
        "(== f (Sequence a Error(\"this `(` is never closed\") c)) d"
    );
    assert_eq!(
        shown("f == { a; if b; c }", Aldor),
        "(== f (Sequence a Error(\"expected `then`, found `;`\") c))"
    );
    assert_eq!(
        faults("g(\"b)\nc", Fricas),
        ["\"b): this string is never closed"]
    );
}

#[test]
fn deep_nesting_is_refused() {
    let nestings = [
        ("(", ")"),
        ("{", "}"),
        ("f ", ""),
        ("a + ", ""),
        ("not ", ""),
        ("-$(", ")"),
    ];
    for dialect in [Fricas, Aldor] {
        for (open, close) in nestings {
            for depth in [1500, 30_000] {
                let text = format!("{}x{}", open.repeat(depth), close.repeat(depth));
                assert!(
                    shown(&text, dialect).contains("nested too deeply"),
                    "{open} {depth}"
                );
            }
            let text = format!("{}x{}", open.repeat(30_000), close.repeat(30_000));
            assert_eq!(faults(&text, dialect).len(), 1);
        }
    }
}

const PIECES: &str = "a|f|1|2.|16r|é|_|\"|'|(|)|[|]|{|}|,|;|.|..|:|==|=>|+->|-|/|$|#|@|\
    --|++| | |\t|\
    \n|\n|\n  |\n    | if | then | else | for | in | repeat | with | add |\
    try | catch | macro | import |\
    \n#pile\n|\n#endpile\n|\n#if A\n|\n#else\n|\n#endif\n|\n)abbrev a b c\n";

fn piece() -> impl Strategy<Value = &'static str> {
    prop::sample::select(PIECES.split('|').collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_comes_back(pieces in prop::collection::vec(piece(), 0..25)) {
        let text = pieces.concat();
        for dialect in [Fricas, Axiom, Aldor] {
            prop_assert_eq!(&parse(&text, dialect).0.echo(&text), &text);
            for statement in read(&text, dialect).statements {
                prop_assert!(text.get(statement.span.range()).is_some());
            }
        }
    }
}
