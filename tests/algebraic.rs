//! REDUCE's algebraic mode, as far as it needs no library. The cases hold what REDUCE printed;
//! the other expected values are mathematical facts.

mod common;

use std::fs;
use std::path::Path;

use common::{Finished, check, folder_with, transcas};

fn on_source(source: &str, arguments: &[&str]) -> Finished {
    transcas(
        folder_with(&[("a.red", source.as_bytes())]).path(),
        arguments,
        "",
    )
}

#[track_caller]
fn lines(finished: &Finished) -> Vec<String> {
    assert_eq!(finished.status, Some(0), "{}", finished.errors);
    let text = String::from_utf8_lossy(&finished.output);
    let lines = text.lines().filter(|line| !line.is_empty());
    lines
        .map(|line| line.trim_end_matches('$').to_owned())
        .collect()
}

#[track_caller]
fn check_values(setup: &str, cases: &[(&str, &str)]) {
    let statements: String = cases
        .iter()
        .map(|it| format!("write ({});\n", it.0))
        .collect();
    let finished = on_source(
        &format!("off nat; {setup}\n{statements}"),
        &["run", "a.red"],
    );
    assert_eq!(
        lines(&finished),
        Vec::from_iter(cases.iter().map(|it| it.1))
    );
}

#[test]
fn translations_print_what_reduce_printed() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reduce-algebraic");
    let paths = fs::read_dir(cases)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "red")) {
        let folder = folder_with(&[("a.red", &fs::read(&path).unwrap())]);
        lines(&transcas(
            folder.path(),
            &["translate", "a.red", "-o", "a.ys"],
            "",
        ));
        let expected = fs::read_to_string(path.with_extension("out")).unwrap();
        let found = lines(&transcas(folder.path(), &["run", "a.ys"], ""));
        assert_eq!(
            found,
            Vec::from_iter(expected.lines()),
            "{}",
            path.display()
        );
    }
}

#[test]
fn an_expression_equal_to_zero_is_zero() {
    let zeros = [
        "1/(x - 1) - 1/(x + 1) - 2/(x^2 - 1)",
        "(x^3 - y^3)/(x - y) - (x^2 + x*y + y^2)",
        "sqrt 12 - 2*sqrt 3",
        "1/sqrt 2 - sqrt 2/2",
        "8^(2/3) - 4",
        "(1 + i)^2 - 2*i",
        "e^(2*x + y) - exp(x)^2*exp y",
        "2^(n + 1) - 2*2^n",
        "e^(i*pi) + 1",
        "sin(-x) + sin x + cos(2*pi/3) + 1/2",
        "sin(x + pi) + sin x",
        "log(e^3) - 3",
        "0.25 - 1/4",
        "det mat((a,b),(c,d)) - a*d + b*c",
        "sum(k^2, k, 1, n) - n*(n + 1)*(2*n + 1)/6",
        "resultant(x^2 - 2, x - y, x) - y^2 + 2",
    ];
    check_values("", &zeros.map(|it| (it, "0")));
}

#[test]
fn an_integral_has_its_integrand_as_derivative() {
    let integrands = [
        "a*x^2 + 1/x",
        "(x^3 + 1)/((x^2 + 1)^2*(x - 2))",
        "1/(x^2 - 2)",
        "sqrt x",
        "x^2*e^(2*x)",
        "x*cos(3*x)",
        "e^x*sin x",
        "x*e^(x^2)",
        "x^2*log x",
        "atan x",
    ];
    let differences = integrands.map(|it| format!("df(int({it}, x), x) - ({it})"));
    check_values(
        "",
        &Vec::from_iter(differences.iter().map(|it| (it.as_str(), "0"))),
    );
}

#[test]
fn factors_roots_and_limits() {
    check_values(
        "",
        &[
            ("length factorize(x^12 - 1)", "6"),
            ("length factorize(x^4 + 1)", "1"),
            ("length factorize(x^4 + 4*y^4)", "2"),
            ("factorize(3*(x + 1)^2)", "{{3,1},{x + 1,2}}"),
            ("factorize 12", "{{2,2},{3,1}}"),
            ("solve(x^2 - 5*x + 6, x)", "{x=3,x=2}"),
            (
                "solve({x^2 + y^2 = 25, x - y = 1}, {x, y})",
                "{{x=4,y=3},{x=-3,y=-4}}",
            ),
            ("length solve({x^2 + y^2 = 25, x*y = 12}, {x, y})", "4"),
            ("limit((1 - cos x)/x^2, x, 0)", "1/2"),
            ("limit((2*x^2 + 1)/(x^2 - 3), x, infinity)", "2"),
            ("int(x^2, x, 0, 3)", "9"),
        ],
    );
}

#[test]
fn rules_and_declarations() {
    let setup = "operator f, g, h; linear g; antisymmetric h; depend y, x;
        for all a, b let f(a*b) = f(a) + f(b);
        for all n such that fixp n and n > 1 let f(n) = n*f(n - 1); f(1) := 1$
        let sin(~u)^2 + cos(~u)^2 => 1; let p*q = 3;
        operator s; for all n let s(n) = if n = 0 then 0 else for k := 1:n sum k;";
    check_values(
        setup,
        &[
            ("f(u*v*w) - f(u) - f(v) - f(w)", "0"),
            ("f 5", "120"),
            ("s 4 + s 0 + s 2", "13"),
            ("(sin x + cos x)^2 - 2*sin x*cos x", "1"),
            ("p^2*q^3/q", "9"),
            ("g(2*x + 3, x) - 2*g(x, x) - 3*g(1, x)", "0"),
            ("h(u, v) + h(v, u) + h(u, u)", "0"),
            ("df(y^2, x)", "2*df(y,x)*y"),
            ("map(~w^2, {1, 2}) . select(~w > 1, {1, 2})", "{{1,4},2}"),
        ],
    );
}

#[test]
fn switches_choose_the_numbers() {
    check_values(
        "on rounded;",
        &[("1/3", "0.333333333333"), ("sqrt 2", "1.41421356237")],
    );
    check_values(
        "setmod 7$ on modular;",
        &[("(x + 3)^7", "x**7 + 3"), ("1/3", "5")],
    );
}

#[test]
fn order_and_factor_choose_the_form() {
    let whole = "(3*a*x^2*y + 6*a*x^2*z - 2*b*x*y - 4*x + 2*y*z - 2*y)";
    check_values(
        "order z, y;",
        &[
            (
                whole,
                "2*z*y + 6*z*a*x**2 + 3*y*a*x**2 - 2*y*b*x - 2*y - 4*x",
            ),
            ("sin(x + z)", "sin(z + x)"),
        ],
    );
    check_values(
        "factor x;",
        &[
            (whole, "3*x**2*a*(y + 2*z) + 2*x*( - b*y - 2) + 2*y*(z - 1)"),
            ("x*a - y - z", "x*a - (y + z)"),
        ],
    );
    check_values(
        "operator f; order y; factor x, f; remfac x; order nil;",
        &[("f(x)*a + f(x)*c + x*y + x", "f(x)*(a + c) + x*(y + 1)")],
    );
}

#[test]
fn kernels_and_parts_are_in_reduces_order() {
    check_values(
        "operator f;",
        &[
            (
                "f 1 + f x + f(x + 1) + f 10 + f(x - 1)",
                "f(x - 1) + f(x + 1) + f(x) + f(10) + f(1)",
            ),
            ("-2*x - 2*y", " - 2*(x + y)"),
            ("part(x*y - x*z, 0)", "times"),
            ("part(x*y - x*z, 2, 1) := q", "x*(q - z)"),
            ("length(x/y + 1)", "3"),
            ("remainder(-7, 2)", "1"),
            ("factorize(x^4 - 1)", "{{x**2 + 1,1},{x + 1,1},{x - 1,1}}"),
        ],
    );
}

#[test]
fn a_value_holds_for_each_order_of_symmetric_operands() {
    check_values(
        "operator h, s; antisymmetric h; symmetric s; h(1, 2) := 5$ h(4, 3) := 6$ let s(1, 2) = 7;",
        &[(
            "{h(1, 2), h(2, 1), h(3, 4), s(1, 2), s(2, 1)}",
            "{5,-5,-6,7,7}",
        )],
    );
}

#[test]
fn division_keeps_coefficients_whole() {
    check_values(
        "",
        &[
            ("remainder(x^2, 2*x + 1)", "x**2"),
            ("divide(x^2 + 1, x + 1)", "{x - 1,2}"),
            ("divide(3*x^2 + y, 2*x + y)", "{x,x**2 - x*y + y}"),
            ("divide(a*x^2*y + x, x*y + 1)", "{a*x,x*( - a + 1)}"),
        ],
    );
}

#[test]
fn a_rule_for_a_derivative_holds_for_any_operand() {
    check_values(
        "operator f, g; for all x let df(f x, x) = f(x)^2;",
        &[
            ("df(f(2*z), z)", "2*f(2*z)**2"),
            ("df(g(2*z), z)", "df(g(2*z),z)"),
        ],
    );
}

#[test]
fn zero_is_false_and_both_sides_of_an_equation_have_values() {
    check_values(
        "set(mkid(x, 1), 2)$",
        &[
            ("if 0 then a else if 0 or 0 then b else c", "c"),
            ("x1 = 3", "2=3"),
        ],
    );
}

#[test]
fn a_switch_that_has_no_effect_gets_a_warning() {
    let source = "on exp, gcd;\noff mcd;";
    let translated = on_source(source, &["translate", "a.red", "-o", "a.ys"]);
    check(
        &translated,
        0,
        "",
        &["`off mcd` has no effect", "a.red:2:1"],
    );
    let finished = on_source(source, &["run", "a.red"]);
    check(&finished, 0, "", &["`off mcd` has no effect"]);
    assert_eq!(finished.errors.lines().count(), 1);
}

#[test]
fn a_source_that_in_reads_may_be_algebraic() {
    let inner = b"procedure total l; for each x in l sum x^2;
        operator f; for all n let f(n) = n + k; k := 2$
        write total {a, f 1}; write groebner a; end;";
    let folder = folder_with(&[
        ("a.red", b"off nat; in \"b.red\"$ write k;"),
        ("b.red", inner),
    ]);
    let finished = transcas(folder.path(), &["run", "a.red"], "");
    assert_eq!(lines(&finished), ["a**2 + 9", "groebner(a)", "2"]);
    assert!(finished.errors.contains("`groebner` is not declared"));
}

#[test]
fn the_two_modes_call_each_other() {
    let setup = "symbolic procedure twice n; 2*n; symbolic operator twice;
        symbolic procedure slope n; algebraic df(x^n, x);";
    check_values(
        setup,
        &[("twice 21 + lisp(1 + 2)", "45"), ("lisp slope 3", "3*x**2")],
    );
}

#[test]
fn results_are_printed_in_both_modes_on_request() {
    let source = "off nat; x := 3; y := 4$ x + y; symbolic; 'a . '(b);";
    let finished = on_source(source, &["run", "--print-results", "a.red"]);
    assert_eq!(lines(&finished), ["x := 3", "7", "(a b)"]);
}

#[test]
fn an_operator_with_no_counterpart_is_a_hole() {
    let finished = on_source(
        "g := groebner({x}, {x})$",
        &["translate", "a.red", "-o", "a.ys"],
    );
    check(
        &finished,
        1,
        "",
        &["`groebner` is not declared", "a.red:1:6"],
    );
}

#[test]
fn what_needs_the_library_says_so() {
    let finished = on_source("write limit(x*log x, x, 0);", &["run", "a.red"]);
    check(&finished, 1, "", &["--library DIR"]);
}
