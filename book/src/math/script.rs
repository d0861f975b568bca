//! Writes a script expression as a mathematician would, in TeX.

use transcas_grammars::script::{Expr, ExprKind, is_sign};

const GREEK: &str = "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa \
    lambda mu nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega \
    Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega";
/// Functions whose names are written in lower case, and which TeX knows.
const ELEMENTARY: &str = "Sin Cos Tan Cot Sec Csc Sinh Cosh Tanh Coth ArcSin ArcCos ArcTan \
    Exp Ln Min Max Gcd Arg";

/// How tightly a piece holds together. An operand that is too loose gets brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Definition,
    Logic,
    Relation,
    Sum,
    Negation,
    /// A sum, an integral or the like, which reaches as far right as a product goes.
    Operator,
    Product,
    Fraction,
    Power,
    Index,
    Atom,
}

struct Piece {
    tex: String,
    grip: Grip,
}

pub(super) fn to_tex(expression: &Expr) -> String {
    piece(expression).tex
}

fn piece(expression: &Expr) -> Piece {
    let (tex, grip) = match &expression.kind {
        ExprKind::Name(written) => name(written),
        ExprKind::Number(digits) => match digits.split_once(['e', 'E']) {
            Some((mantissa, power)) => (format!("{mantissa}\\cdot 10^{{{power}}}"), Grip::Product),
            None => (digits.clone(), Grip::Atom),
        },
        ExprKind::Text(words) => (text(words), Grip::Atom),
        ExprKind::Call(head, arguments) => operation(head, arguments)
            .or_else(|| calculus(head, arguments))
            .unwrap_or_else(|| function(head, arguments)),
    };
    Piece { tex, grip }
}

fn operand(expression: &Expr, least: Grip) -> String {
    piece(expression).within(least)
}

impl Piece {
    fn within(self, least: Grip) -> String {
        if self.grip < least {
            fenced("(", &self.tex, ")")
        } else {
            self.tex
        }
    }
}

/// Only tall contents get brackets that grow, since TeX cannot break a line inside those.
fn fenced(open: &str, inside: &str, close: &str) -> String {
    let tall = [
        "frac{", "\\sum", "\\prod", "\\int", "\\binom", "\\begin", "\\left",
    ];
    match tall.iter().any(|command| inside.contains(command)) {
        true => format!("\\left{open} {inside}\\right{close} "),
        false if open == "|" => format!("\\lvert {inside}\\rvert "),
        false => format!("{open} {inside}{close} "),
    }
}

fn name(written: &str) -> (String, Grip) {
    let unprimed = written.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut tex = match stem {
        "Pi" => "\\pi ".to_owned(),
        "Infinity" => "\\infty ".to_owned(),
        "..." | ".." => "\\ldots ".to_owned(),
        "TeX" | "LaTeX" => text(stem),
        _ if GREEK.split(' ').any(|letter| letter == stem) => format!("\\{stem} "),
        _ if !stem.bytes().all(|byte| byte.is_ascii_alphanumeric()) => text(stem),
        _ if stem.len() > 1 => format!("\\mathrm{{{stem}}}"),
        _ => stem.to_owned(),
    };
    let (digits, primes) = (&unprimed[stem.len()..], written.len() - unprimed.len());
    if stem.is_empty() {
        return (text(written), Grip::Atom);
    }
    let mut grip = Grip::Atom;
    if !digits.is_empty() {
        (tex, grip) = (format!("{tex}_{{{digits}}}"), Grip::Index);
    }
    if primes > 0 {
        (tex, grip) = (format!("{{{tex}{}}}", "'".repeat(primes)), Grip::Atom);
    }
    (tex, grip)
}

/// Any characters as upright text.
pub(super) fn text(words: &str) -> String {
    let mut tex = String::from("\\text{");
    for character in words.chars() {
        match character {
            '\\' => tex += "}\\backslash\\text{",
            '~' => tex += "}{\\sim}\\text{",
            '^' => tex += "}{\\wedge}\\text{",
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => tex += &format!("}}\\{character}\\text{{"),
            _ => tex.push(character),
        }
    }
    format!("{{{tex}}}}}").replace("\\text{}", "")
}

fn infix(head: &str) -> Option<(&str, Grip)> {
    Some(match head {
        ":=" => ("\\equiv", Grip::Definition),
        "<--" | "<-" => ("\\leftarrow", Grip::Definition),
        "=>" => ("\\Rightarrow", Grip::Definition),
        "Where" => ("\\mid", Grip::Definition),
        "And" => ("\\wedge", Grip::Logic),
        "Or" => ("\\vee", Grip::Logic),
        "=" | "<" | ">" => (head, Grip::Relation),
        "==" => ("=", Grip::Relation),
        "!=" | "!==" => ("\\neq", Grip::Relation),
        "<=" => ("\\leq", Grip::Relation),
        ">=" => ("\\geq", Grip::Relation),
        "<=>" => ("\\approx", Grip::Relation),
        "<>" => ("\\sim", Grip::Relation),
        "<<" => ("\\ll", Grip::Relation),
        ">>" => ("\\gg", Grip::Relation),
        ".." => (",\\ldots,", Grip::Relation),
        ":" => (":", Grip::Relation),
        "+" | "-" => (head, Grip::Sum),
        "." => ("\\cdot", Grip::Product),
        "X" => ("\\times", Grip::Product),
        "o" => ("\\circ", Grip::Product),
        _ => return None,
    })
}

fn operation(head: &str, arguments: &[Expr]) -> Option<(String, Grip)> {
    Some(match (head, arguments) {
        ("-" | "+", [only]) => (
            format!("{head}{}", operand(only, Grip::Operator)),
            Grip::Negation,
        ),
        ("Not", [only]) => (
            format!("\\neg {}", operand(only, Grip::Negation)),
            Grip::Negation,
        ),
        ("!" | "!!", [only]) => (operand(only, Grip::Index) + head, Grip::Power),
        ("*", [left, right]) => product(left, right),
        ("/", [above, below]) => (
            format!("\\frac{{{}}}{{{}}}", to_tex(above), denominator(below)),
            Grip::Fraction,
        ),
        ("^", [base, power]) => (
            format!("{}^{{{}}}", operand(base, Grip::Index), script(power)),
            Grip::Power,
        ),
        // `q_n(x)` is read as `q _ n(x)`.
        (
            "_",
            [
                base,
                Expr {
                    kind: ExprKind::Call(index, arguments),
                    ..
                },
            ],
        ) if index.starts_with(char::is_alphanumeric) && index != "Nth" => {
            let called = subscripted(base, &name(index).0);
            (called + &fenced("(", &listed(arguments), ")"), Grip::Index)
        }
        ("Nth" | "_", [base, index]) => {
            let (mut base, mut indices) = (base, script(index));
            while let ExprKind::Call(head, inner) = &base.kind
                && let ("Nth", [inner, index]) = (head.as_str(), &inner[..])
            {
                (base, indices) = (inner, format!("{},{indices}", script(index)));
            }
            (subscripted(base, &indices), Grip::Index)
        }
        ("Mod" | "%", [left, right]) => {
            let (left, right) = (operand(left, Grip::Product), operand(right, Grip::Fraction));
            (format!("{left}\\bmod {right}"), Grip::Sum)
        }
        (_, [left, right]) => {
            let (sign, grip) = match infix(head) {
                Some((sign, grip)) => (sign.to_owned(), grip),
                None if head.starts_with(is_sign) => {
                    (format!("\\mathbin{}", text(head)), Grip::Sum)
                }
                None => return None,
            };
            let tighter = match grip {
                Grip::Sum => Grip::Operator,
                Grip::Product => Grip::Fraction,
                Grip::Logic => Grip::Relation,
                _ => grip,
            };
            let mixes_logic = grip == Grip::Logic
                && !matches!(&left.kind, ExprKind::Call(inner, _) if inner == head);
            let left = operand(left, if mixes_logic { tighter } else { grip });
            let right = match &right.kind {
                ExprKind::Call(inner, _) if inner == "And" && head == "And" => to_tex(right),
                _ => operand(right, tighter),
            };
            (format!("{left} {sign} {right}"), grip)
        }
        _ => return None,
    })
}

fn product(left: &Expr, right: &Expr) -> (String, Grip) {
    let (left, right) = (operand(left, Grip::Product), piece(right));
    let (right, grip) = match right.grip {
        Grip::Operator => (right.tex, Grip::Operator),
        _ => (right.within(Grip::Fraction), Grip::Product),
    };
    let is_digit = |character: char| character.is_ascii_digit() || character == '.';
    // Side by side, these would read as one number or as a mixed one.
    let joins_numbers =
        right.starts_with(is_digit) || left.ends_with(is_digit) && right.starts_with("\\frac");
    let has_word = left.ends_with('}')
        && left
            .rsplit('\\')
            .next()
            .is_some_and(|last| last.starts_with("mathrm"));
    let sign = if joins_numbers {
        "\\cdot "
    } else if has_word || right.starts_with("\\mathrm") {
        "\\,"
    } else {
        " "
    };
    (format!("{left}{sign}{right}"), grip)
}

/// The steps of a continued fraction keep their size.
fn denominator(below: &Expr) -> String {
    if let ExprKind::Call(sign, terms) = &below.kind
        && let ("+" | "-", [whole, step]) = (sign.as_str(), &terms[..])
        && matches!(&step.kind, ExprKind::Call(head, _) if head == "/")
    {
        let step = to_tex(step).replacen("\\frac", "\\dfrac", 1);
        return format!("{} {sign} {step}", operand(whole, Grip::Sum));
    }
    to_tex(below)
}

/// An exponent or index, where a built-up fraction would be too small to read.
fn script(expression: &Expr) -> String {
    match &expression.kind {
        ExprKind::Call(head, parts) if head == "/" && parts.len() == 2 => {
            format!(
                "{}/{}",
                operand(&parts[0], Grip::Product),
                operand(&parts[1], Grip::Power)
            )
        }
        _ => to_tex(expression),
    }
}

fn subscripted(base: &Expr, index: &str) -> String {
    let base = piece(base);
    match base.grip {
        Grip::Atom => format!("{}_{{{index}}}", base.tex),
        _ => format!("{{{}}}_{{{index}}}", base.within(Grip::Index)),
    }
}

fn calculus(head: &str, arguments: &[Expr]) -> Option<(String, Grip)> {
    let (body, bounds) = arguments.split_last()?;
    let known = [
        "Sum",
        "Factorize",
        "Product",
        "Integrate",
        "Limit",
        "D",
        "Deriv",
    ];
    if !known.contains(&head) {
        return None;
    }
    let bounds: Vec<String> = bounds.iter().map(to_tex).collect();
    let mut after = String::new();
    let sign = match (head, &bounds[..]) {
        ("Sum", [variable, from, to]) => format!("\\sum_{{{variable}={from}}}^{{{to}}}"),
        ("Factorize" | "Product", [variable, from, to]) => {
            format!("\\prod_{{{variable}={from}}}^{{{to}}}")
        }
        ("Integrate", [variable, range @ ..]) if matches!(range.len(), 0 | 2) => {
            after = format!("\\,d{variable}");
            match range {
                [from, to] => format!("\\int_{{{from}}}^{{{to}}}"),
                _ => "\\int".to_owned(),
            }
        }
        ("Limit", [variable, to]) => format!("\\lim_{{{variable}\\to {to}}}"),
        ("Limit", [variable, to, side]) => {
            let side = if side.contains("Left") { '-' } else { '+' };
            format!("\\lim_{{{variable}\\to {{{to}}}^{{{side}}}}}")
        }
        ("D" | "Deriv", [variable]) => format!("\\frac{{d}}{{d{variable}}}"),
        ("D" | "Deriv", [variable, order]) => {
            format!("\\frac{{d^{{{order}}}}}{{d{{{variable}}}^{{{order}}}}}")
        }
        _ => return None,
    };
    Some(applied(&sign, body, &after))
}

/// A bodied operator swallows a relation that follows it, which no author means.
fn applied(sign: &str, body: &Expr, after: &str) -> (String, Grip) {
    if let ExprKind::Call(head, sides) = &body.kind
        && let (Some((relation, Grip::Relation)), [left, right]) = (infix(head), &sides[..])
    {
        let (left, right) = (applied(sign, left, after).0, operand(right, Grip::Relation));
        return (format!("{left} {relation} {right}"), Grip::Relation);
    }
    (
        format!("{sign} {}{after}", operand(body, Grip::Operator)),
        Grip::Operator,
    )
}

fn function(head: &str, arguments: &[Expr]) -> (String, Grip) {
    let tex = match (head, arguments) {
        ("Sqrt", [only]) => return (format!("\\sqrt{{{}}}", to_tex(only)), Grip::Power),
        ("NthRoot", [only, degree]) => {
            return (
                format!("\\sqrt[{{{}}}]{{{}}}", to_tex(degree), to_tex(only)),
                Grip::Power,
            );
        }
        ("Abs", [only]) => fenced("|", &to_tex(only), "|"),
        ("Floor", [only]) => fenced("\\lfloor", &to_tex(only), "\\rfloor"),
        ("Ceil", [only]) => fenced("\\lceil", &to_tex(only), "\\rceil"),
        ("Conjugate", [only]) => format!("\\overline{{{}}}", to_tex(only)),
        ("Bin", [above, below]) => format!("\\binom{{{}}}{{{}}}", to_tex(above), to_tex(below)),
        ("List", _) => matrix(arguments).unwrap_or_else(|| fenced("(", &listed(arguments), ")")),
        ("Prog", _) => fenced("[", &listed(arguments), "]"),
        (_, [order, rest @ ..])
            if !rest.is_empty()
                && let Some(letter) = family(head) =>
        {
            format!(
                "{letter}_{{{}}}{}",
                to_tex(order),
                fenced("(", &listed(rest), ")")
            )
        }
        _ => function_name(head) + &fenced("(", &listed(arguments), ")"),
    };
    (tex, Grip::Atom)
}

/// The letter of a family of special functions, whose first argument is an index.
fn family(head: &str) -> Option<&str> {
    let letter = head.strip_prefix("Bessel").or(head.strip_prefix("Ortho"));
    letter.filter(|letter| letter.len() == 1)
}

fn function_name(head: &str) -> String {
    match head {
        "Zeta" => "\\zeta ".to_owned(),
        "Moebius" => "\\mu ".to_owned(),
        "Determinant" => "\\det ".to_owned(),
        "Erf" | "Erfc" | "Erfi" | "Lcm" | "Sign" | "ArcSinh" | "ArcCosh" | "ArcTanh" => {
            format!("\\operatorname{{{}}}", head.to_lowercase())
        }
        _ if ELEMENTARY.split(' ').any(|known| known == head) => {
            format!("\\{} ", head.to_lowercase())
        }
        _ => name(head).0,
    }
}

fn listed(items: &[Expr]) -> String {
    items.iter().map(to_tex).collect::<Vec<_>>().join(", ")
}

/// A list of lists of one length.
fn matrix(rows: &[Expr]) -> Option<String> {
    let rows = rows.iter().map(|row| match &row.kind {
        ExprKind::Call(head, cells) if head == "List" => Some(cells),
        _ => None,
    });
    let rows: Vec<&Vec<Expr>> = rows.collect::<Option<_>>()?;
    let width = rows.first()?.len();
    if width == 0 || rows.iter().any(|row| row.len() != width) {
        return None;
    }
    let row = |cells: &&Vec<Expr>| {
        let cells: Vec<String> = cells
            .iter()
            .map(|cell| format!("{{{}}}", to_tex(cell)))
            .collect();
        cells.join(" & ")
    };
    let rows: Vec<String> = rows.iter().map(row).collect();
    Some(format!(
        "\\begin{{pmatrix}}{}\\end{{pmatrix}}",
        rows.join(" \\\\ ")
    ))
}
