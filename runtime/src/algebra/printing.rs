//! Values as text, on one line, as REDUCE writes them under `off nat`.

use dashu_base::{Abs, Signed};
use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Value};

use super::expression::{flattened, joined, parts, signed};
use super::item::Item;
use super::lisp_data::source_name;
use super::polynomial::Polynomial;
use super::switches::{Switch, in_domain};
use super::{layout, library, simplify, state};

/// A rounded number with more digits before its point, or more zeros after it, gets an exponent.
const MOST_LEADING_ZEROS: isize = 5;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Operand,
}

pub(super) fn write(engine: &mut Engine, items: &[Value]) -> Outcome<Option<Item>> {
    let text = line(engine, items)?;
    let end = if Switch::Nat.is_on(engine) { "" } else { "$" };
    let start = if engine.output_column() > 0 { "\n" } else { "" };
    engine.write(&format!("{start}{text}{end}\n\n"))?;
    Ok(Some(Item::NOTHING))
}

/// The value of a top-level statement, unless it has none.
pub(super) fn result(engine: &mut Engine, items: &[Value]) -> Outcome<Option<Item>> {
    let values: Vec<Value> = simplify::each(engine, items)?
        .iter()
        .map(Item::to_value)
        .collect();
    match values.last() {
        Some(last) if !last.is_false() => write(engine, &values),
        _ => Ok(Some(Item::NOTHING)),
    }
}

pub(super) fn line(engine: &mut Engine, items: &[Value]) -> Outcome<String> {
    let mut text = String::new();
    for item in simplify::each(engine, items)? {
        let item = in_domain(engine, item)?;
        text += &plain(&shown(engine, &item)?);
    }
    Ok(text)
}

/// The expression that is printed for a value.
fn shown(engine: &mut Engine, item: &Item) -> Outcome {
    let mut each = |items: &[Item]| {
        let items = items.iter().map(|it| shown(engine, it));
        items.collect::<Outcome<Vec<_>>>()
    };
    match item {
        Item::Scalar(scalar) => match scalar.below().to_integer() {
            Some(below) if !below.is_one() && Switch::Rounded.is_on(engine) => {
                let digits = state(engine).settings.precision;
                Ok(with_decimals(scalar.above(), &below, digits))
            }
            _ => layout::arranged(engine, scalar),
        },
        Item::List(items) => each(items).map(Value::list),
        Item::Equation(sides) => Ok(Value::call("==", each(&sides[..])?)),
        Item::Matrix(rows) => {
            let rows = rows
                .iter()
                .map(|row| Item::List(row.iter().cloned().map(Item::from).collect()));
            Ok(Value::call("mat", each(&Vec::from_iter(rows))?))
        }
        _ => Ok(item.to_value()),
    }
}

/// A polynomial over an integer, as a sum with rounded coefficients.
fn with_decimals(above: &Polynomial, below: &IBig, digits: usize) -> Value {
    let terms = above.terms().map(|(monomial, coefficient)| {
        let size = coefficient.abs();
        let term = if (&size % below).is_zero() {
            Polynomial::term(monomial.clone(), size / below).to_value()
        } else {
            let powers = Polynomial::term(monomial.clone(), IBig::ONE);
            let powers = (!powers.is_one()).then(|| powers.to_value());
            joined(
                "*",
                [decimal(&size, below, digits)].into_iter().chain(powers),
            )
        };
        signed(term, coefficient.is_negative())
    });
    joined("+", terms)
}

/// A positive ratio to so many digits, as a string.
fn decimal(above: &IBig, below: &IBig, digits: usize) -> Value {
    let (kept, exponent) = library::significant(above, below, digits);
    let kept = kept.to_string();
    let before = kept.len() as isize + exponent;
    let pointed =
        |whole: &str, fraction: &str| format!("{whole}.{:0<1}", fraction.trim_end_matches('0'));
    Value::text(match usize::try_from(before) {
        Ok(before @ 1..) if before <= kept.len() => pointed(&kept[..before], &kept[before..]),
        _ if (-MOST_LEADING_ZEROS..=0).contains(&before) => {
            pointed("0", &("0".repeat(before.unsigned_abs()) + &kept))
        }
        _ => format!("{}e{:+}", pointed(&kept[..1], &kept[1..]), before - 1),
    })
}

pub(super) fn plain(expression: &Value) -> String {
    match (expression.to_integer(), parts(expression)) {
        (Some(integer), _) => integer.to_string(),
        (_, ("-", operands)) if matches!(operands[..], [Value::Text(_)]) => {
            format!("-{}", plain(&operands[0]))
        }
        _ => text(expression, Level::Sum),
    }
}

fn text(expression: &Value, least: Level) -> String {
    let (head, operands) = parts(expression);
    let listed = |items: &[Value]| items.iter().map(plain).collect::<Vec<_>>().join(",");
    let size = negated(expression);
    let (level, written) = match (head, &operands[..]) {
        _ if size.is_some() => (
            Level::Sum,
            format!(" - {}", text(&size.unwrap_or_default(), Level::Product)),
        ),
        ("", _) => (Level::Operand, leaf(expression)),
        ("+" | "-", _) => {
            let terms = flattened(expression, "+").into_iter().enumerate();
            let terms = terms.map(|(at, term)| match at == 0 || negated(&term).is_some() {
                true => text(&term, Level::Sum),
                false => format!(" + {}", text(&term, Level::Sum)),
            });
            (Level::Sum, terms.collect())
        }
        ("*", [a, b]) => (
            Level::Product,
            format!("{}*{}", text(a, Level::Product), text(b, Level::Product)),
        ),
        ("/", [a, b]) => (
            Level::Product,
            format!("{}/{}", text(a, Level::Power), text(b, Level::Power)),
        ),
        ("^", [base, Value::Int(times)]) if parts(base).0 == "^" => {
            let inner = parts(base).1;
            let exponent = match &parts(&inner[1]) {
                ("/", ratio) if ratio[0].as_int() == Some(1) => {
                    Value::call("/", [Value::Int(*times), ratio[1].clone()])
                }
                _ => Value::call("*", [Value::Int(*times), inner[1].clone()]),
            };
            return text(&Value::call("^", [inner[0].clone(), exponent]), least);
        }
        ("^", [a, b]) => (
            Level::Power,
            format!("{}**{}", text(a, Level::Operand), text(b, Level::Operand)),
        ),
        ("==", [a, b]) => (Level::Sum, format!("{}={}", plain(a), plain(b))),
        ("=>", [a, b]) => (Level::Sum, format!("{} => {}", plain(a), plain(b))),
        ("_", [name]) => (Level::Operand, format!("~{}", plain(name))),
        ("List", items) => (Level::Operand, format!("{{{}}}", listed(items))),
        ("mat", rows) => {
            let rows: Vec<String> = rows
                .iter()
                .map(|row| format!("({})", listed(&parts(row).1)))
                .collect();
            (Level::Operand, format!("mat({})", rows.join(",")))
        }
        _ => (
            Level::Operand,
            format!("{}({})", source_name(head), listed(&operands)),
        ),
    };
    if level < least {
        format!("({written})")
    } else {
        written
    }
}

/// The size of something that is written with a minus sign first.
fn negated(expression: &Value) -> Option<Value> {
    let size = expression
        .to_integer()
        .filter(Signed::is_negative)
        .map(|it| (-it).into());
    size.or_else(|| expression.as_call("-".into())?.exactly().map(|[size]| size))
}

fn leaf(expression: &Value) -> String {
    match expression {
        _ if expression.is_true() => "t".to_owned(),
        _ if expression.is_false() => String::new(),
        Value::Atom(name) => source_name(name.as_str()),
        Value::Text(text) => text.borrow().to_owned(),
        Value::Decimal(decimal) => decimal.text().to_owned(),
        _ => expression.to_integer().unwrap_or_default().to_string(),
    }
}
