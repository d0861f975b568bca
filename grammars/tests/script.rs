//! The trees of script statements, as Yacas's `FullForm` shows them, and recovery from faults.

use std::rc::Rc;

use transcas_grammars::script::{self, Expr, ExprKind, Operators, Statements};
use transcas_reader::Source;

fn full_form(expression: &Expr) -> String {
    match &expression.kind {
        ExprKind::Name(text) | ExprKind::Number(text) => text.clone(),
        ExprKind::Text(text) => format!("<{text}>"),
        ExprKind::Call(head, arguments) => {
            let arguments = arguments
                .iter()
                .map(|argument| format!(" {}", full_form(argument)));
            format!("({head}{})", arguments.collect::<String>())
        }
    }
}

fn read(text: &str) -> Vec<String> {
    let source = Rc::new(Source::new("test", text));
    let mut statements = Statements::new(source.clone());
    let mut operators = Operators::standard();
    let mut results = Vec::new();
    while let Some(statement) = statements.next_statement(&operators) {
        results.push(match statement {
            Ok(statement) => {
                operators.obey_declarations(&statement);
                full_form(&statement)
            }
            Err(fault) => {
                let (line, column) = source.line_column(fault.span.start);
                format!("{line}:{column} {}", fault.message)
            }
        });
    }
    results
}

#[test]
fn statements() {
    for (text, expected) in [
        ("a-b-c;", "(- (- a b) c)"),
        ("a^b^c;", "(^ a (^ b c))"),
        ("a*b/c;", "(* a (/ b c))"),
        ("a/-b*c;", "(/ a (- (* b c)))"),
        ("a^b!;", "(^ a (! b))"),
        ("-a[1][2];", "(- (Nth (Nth a 1) 2))"),
        ("if (a) x := 1;", "(:= (if a x) 1)"),
        (
            "if (a) b else if (c) d else e;",
            "(else (if a b) (else (if c d) e))",
        ),
        ("While (a) [ b; c; ];", "(While a (Prog b c))"),
        ("f(a, {b,}, [],);", "(f a (List b) (Prog))"),
        ("f(_x, y_IsZero)_p;", "(_ (f (_ x) (_ y IsZero)) p)"),
        (
            "{+(a), *(a, b), *, %, While};",
            "(List (+ a) (* a b) * % While)",
        ),
        ("1.5e-3 .. .5 /* a */ ; // b", "(.. 1.5e-3 .5)"),
        (r#""a\"\n";"#, "<a\"n>"),
    ] {
        assert_eq!(read(text), [expected]);
    }
}

#[test]
fn declarations_take_effect_from_the_next_statement() {
    let text = r#"Infix("~>", OpPrecedence("+") + 1); RightAssociative("~>"); a ~> b + c ~>-d;"#;
    assert_eq!(read(text)[2], "(~> a (~> (+ b c) (- d)))");
    assert_eq!(
        script::parse(text, &mut Operators::standard())
            .diagnostics()
            .count(),
        0
    );
}

#[test]
fn reading_resumes_after_a_fault() {
    for (text, expected) in [
        ("f(a b);", "1:5 expected `,` or `)`, found `b`"),
        ("a := ;", "1:6 expected an expression, found `;`"),
        ("a);", "1:2 expected `;`, found `)`"),
        ("f(x) := [\n  a;", "1:9 this `[` is never closed"),
        ("f(x) := [ g(a; b; ];", "1:12 this `(` is never closed"),
        ("f(a;", "1:2 this `(` is never closed"),
        ("f(\"a);", "1:3 this string is never closed"),
        ("a := \"b;", "1:6 this string is never closed"),
    ] {
        assert_eq!(read(&format!("{text}\ng(\"x\");")), [expected, "(g <x>)"]);
    }
    assert_eq!(
        read("a + b"),
        ["1:5 expected `;` after this, but the text ends"]
    );
}

#[test]
fn endless_nesting_is_a_diagnostic() {
    for piece in ["(", "[", "f(", "- ", "a + ", "a := "] {
        let results = read(&(piece.repeat(100_000) + "a;"));
        assert!(
            results[0].ends_with("this is nested too deeply for the limit `--max-nesting 5000`"),
            "{piece}: {results:?}"
        );
    }
}
