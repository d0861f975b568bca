//! The elementary functions: their numeric values, and their names in Yacas's library, which is
//! asked for integrals, limits and roots that the algebra of polynomials does not give.

use std::f64::consts;

use dashu_base::{Abs, UnsignedAbs};
use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Value, number};

use super::calculus::depends;
use super::expression::{is_named, parts, rewritten};
use super::fraction::Fraction;
use super::polynomial::Kernel;
use super::properties::Property::{self, Even, Odd, Plain};
use super::{simplify, state};

/// Rounded numbers are kept to this many digits more than are printed.
pub(super) const GUARD_DIGITS: usize = 4;
const DOUBLE_DIGITS: usize = 13;

/// REDUCE's name, the library's, the symmetry, and the value in double precision.
type Elementary = (&'static str, &'static str, Property, Option<fn(f64) -> f64>);

const FUNCTIONS: [Elementary; 22] = [
    ("sin", "Sin", Odd, Some(f64::sin)),
    ("cos", "Cos", Even, Some(f64::cos)),
    ("tan", "Tan", Odd, Some(f64::tan)),
    ("cot", "Cot", Odd, Some(|x| x.tan().recip())),
    ("sec", "Sec", Even, Some(|x| x.cos().recip())),
    ("csc", "Csc", Odd, Some(|x| x.sin().recip())),
    ("asin", "ArcSin", Odd, Some(f64::asin)),
    ("acos", "ArcCos", Plain, Some(f64::acos)),
    ("atan", "ArcTan", Odd, Some(f64::atan)),
    ("sinh", "Sinh", Odd, Some(f64::sinh)),
    ("cosh", "Cosh", Even, Some(f64::cosh)),
    ("tanh", "Tanh", Odd, Some(f64::tanh)),
    ("asinh", "ArcSinh", Odd, Some(f64::asinh)),
    ("acosh", "ArcCosh", Plain, Some(f64::acosh)),
    ("atanh", "ArcTanh", Odd, Some(f64::atanh)),
    ("log", "Ln", Plain, Some(f64::ln)),
    ("log10", "", Plain, Some(f64::log10)),
    ("exp", "Exp", Plain, Some(f64::exp)),
    ("sqrt", "Sqrt", Plain, Some(f64::sqrt)),
    ("abs", "Abs", Even, Some(f64::abs)),
    ("erf", "Erf", Odd, None),
    ("arbcomplex", "", Plain, None),
];

const CONSTANTS: [(&str, &str); 4] = [
    ("pi", "Pi"),
    ("i", "I"),
    ("infinity", "Infinity"),
    ("e", ""),
];

fn elementary(name: &str) -> Option<&'static Elementary> {
    FUNCTIONS.iter().find(|it| it.0 == name)
}

pub(super) fn is_elementary(name: &str) -> bool {
    elementary(name).is_some()
}

pub(super) fn is_constant(name: &Value) -> bool {
    CONSTANTS.iter().any(|it| is_named(name, it.0))
}

pub(super) fn parity(name: &str) -> Option<Property> {
    elementary(name).map(|it| it.2)
}

/// The value of a real constant, in double precision.
pub(super) fn approximate(expression: &Value) -> Option<f64> {
    let (head, operands) = parts(expression);
    let numbers: Vec<f64> = operands.iter().map(approximate).collect::<Option<_>>()?;
    let value = match (head, &numbers[..]) {
        ("", _) => match expression.as_atom().map(|it| it.as_str()) {
            Some("pi") => consts::PI,
            Some("e") => consts::E,
            _ => number::to_double(expression)?,
        },
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("-", [a]) => -a,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("^", [a, b]) => a.powf(*b),
        (_, [a]) => elementary(head)?.3?(*a),
        _ => return None,
    };
    value.is_finite().then_some(value)
}

/// A ratio itself, or one near a real constant that is small enough to be rounded safely.
pub(super) fn nearby_ratio(whole: &Fraction) -> Option<(IBig, IBig)> {
    whole.to_ratio().or_else(|| {
        let double = approximate(&whole.to_value()).filter(|it| it.abs() < 1e12)?;
        let (above, below) = number::to_rational(&double.into())?.into_parts();
        Some((above, below.into()))
    })
}

/// The value of a real constant, to the present precision.
pub(super) fn rounded(engine: &mut Engine, constant: &Value) -> Outcome<Option<Fraction>> {
    let (double, digits) = (approximate(constant), state(engine).settings.precision);
    let has_no_double =
        parts(constant).0 == "erf" && parts(constant).1.iter().all(|it| approximate(it).is_some());
    let number = match double {
        Some(double) if digits <= DOUBLE_DIGITS => Value::number(&format!("{double:e}")),
        None if !has_no_double => return Ok(None),
        _ => {
            let places = (digits + 2 * GUARD_DIGITS).into();
            let question = Value::call("N", [to_library(constant, &mut Vec::new()), places]);
            let answer = evaluate(engine, "This precision", &question)?;
            if number::to_rational(&answer).is_none() {
                return Err(engine.expected("a number from the library", &answer));
            }
            answer
        }
    };
    simplify::scalar(engine, &number).map(Some)
}

/// The digits of a ratio, rounded to so many, and the power of ten of the last.
pub(super) fn significant(above: &IBig, below: &IBig, digits: usize) -> (IBig, isize) {
    let length = |it: &IBig| it.unsigned_abs().ilog(&10u8.into()) as isize;
    let at = |exponent: isize| -> (IBig, isize) {
        let scale = IBig::from(10).pow(exponent.unsigned_abs());
        let (above, below) = if exponent < 0 {
            (above * scale, below.clone())
        } else {
            (above.clone(), below * scale)
        };
        (
            (&above * 2 + above.signum() * &below) / (below * 2),
            exponent,
        )
    };
    let longer = at(length(above) - length(below) - digits as isize);
    match (&longer.0).abs() < IBig::from(10).pow(digits) {
        true => longer,
        false => at(longer.1 + 1),
    }
}

/// A ratio with long parts, rounded. Integers stay exact.
pub(super) fn shortened(whole: &Fraction, digits: usize) -> Fraction {
    match whole.to_ratio() {
        Some((above, below)) if below > IBig::from(10).pow(digits) => {
            let (kept, exponent) = significant(&above, &below, digits);
            let scale = IBig::from(10).pow(exponent.unsigned_abs());
            if exponent < 0 {
                Fraction::ratio(kept, scale)
            } else {
                Fraction::integer(kept * scale)
            }
        }
        _ => whole.clone(),
    }
}

/// What `Integrate`, `Limit` or `Solve` makes of the operands, if it has an answer.
pub(super) fn ask(
    engine: &mut Engine,
    function: &str,
    x: &Kernel,
    operands: &[Value],
) -> Outcome<Option<Value>> {
    let mut names = vec![x.value().clone()];
    let mut operands: Vec<Value> = operands
        .iter()
        .map(|it| to_library(it, &mut names))
        .collect();
    if names[1..].iter().any(|it| depends(engine, it, x.value())) {
        return Ok(None);
    }
    operands.insert(if function == "Solve" { 1 } else { 0 }, stand_in(0));
    let answer = evaluate(
        engine,
        &format!("`{function}`"),
        &Value::call(function, operands),
    )?;
    Ok(from_library(&answer, &names))
}

fn evaluate(engine: &mut Engine, purpose: &str, question: &Value) -> Outcome {
    if !engine.has_library() {
        return Err(engine.missing_library(purpose));
    }
    engine.in_frame(|engine| engine.eval(question))
}

/// The library sees none of the program's names, which its own variables could capture.
fn stand_in(index: usize) -> Value {
    Value::atom(&format!("kernel'{index}"))
}

fn to_library(expression: &Value, names: &mut Vec<Value>) -> Value {
    rewritten(expression, &mut |part| {
        let (head, operands) = parts(part);
        let name = part.as_atom().map(|it| it.as_str());
        let function = elementary(head).map(|it| it.1).filter(|it| !it.is_empty());
        if let Some(at) = names.iter().position(|it| it.equals(part)) {
            return Some(stand_in(at));
        }
        Some(match (name, head, function) {
            (Some("e"), ..) => Value::call("Exp", [Value::Int(1)]),
            (Some(name), ..) if is_constant(part) => {
                Value::atom(CONSTANTS.iter().find(|it| it.0 == name)?.1)
            }
            (None, "^", _) if is_named(&operands[0], "e") => {
                Value::call("Exp", [to_library(&operands[1], names)])
            }
            (None, "" | "+" | "-" | "*" | "/" | "^", _) => return None,
            (None, _, Some(function)) => {
                Value::call(function, operands.iter().map(|it| to_library(it, names)))
            }
            _ => {
                names.push(part.clone());
                stand_in(names.len() - 1)
            }
        })
    })
}

fn from_library(answer: &Value, names: &[Value]) -> Option<Value> {
    if let Some(name) = answer.as_atom() {
        let constant = CONSTANTS.iter().find(|it| it.1 == name.as_str());
        let own = (0..names.len()).find(|at| stand_in(*at).equals(answer));
        return constant
            .map(|it| Value::atom(it.0))
            .or_else(|| Some(names[own?].clone()));
    }
    let (head, operands) = parts(answer);
    let operands = operands.iter().map(|it| from_library(it, names));
    let operands: Vec<Value> = operands.collect::<Option<_>>()?;
    Some(match (head, &operands[..]) {
        ("", _) => answer.clone(),
        ("+" | "-" | "*" | "/" | "^" | "==" | "List", _) => Value::call(head, operands),
        ("Complex", [real, imaginary]) => {
            let imaginary = Value::call("*", [imaginary.clone(), Value::atom("i")]);
            Value::call("+", [real.clone(), imaginary])
        }
        // REDUCE's antiderivatives have no `abs` in their logarithms.
        ("Ln", [inner]) if parts(inner).0 == "abs" => Value::call("log", parts(inner).1),
        _ => Value::call(FUNCTIONS.iter().find(|it| it.1 == head)?.0, operands),
    })
}
