//! Between Standard Lisp's data and their text.

use dashu_int::IBig;
use transcas_grammars::rlisp::{self, Form, FormKind};
use transcas_script::{Engine, Outcome, Value};

use super::{Identifiers, inverted};
use crate::lisp::arguments::string;
use crate::lisp::{Places, intern, string_of, symbol_name};

/// Portable Standard Lisp prints this many significant digits of a float.
const FLOAT_DIGITS: usize = 6;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Sl'Id", 1, 1, |engine, arguments| {
        let name = string(engine, &arguments[0])?;
        Ok(identifier(engine, &name))
    });
    engine.define_native("Sl'AtomText", 2, 2, |_, arguments| {
        Ok(atom_text(&arguments[0], arguments[1].is_true()).map_or(Value::FALSE, Value::text))
    });
    engine.define_native("Sl'Characters", 1, 1, |engine, arguments| {
        let text = string(engine, &arguments[0])?;
        let characters: Vec<Value> = text
            .chars()
            .map(|it| identifier(engine, it.encode_utf8(&mut [0; 4])))
            .collect();
        Ok(Value::pairs(characters, Value::FALSE))
    });
    engine.define_native("Sl'Read", 1, 1, read);
}

pub fn identifier(engine: &mut Engine, name: &str) -> Value {
    intern(&engine.extension::<Identifiers>().0, &inverted(name))
}

/// The data that a form stands for. The places of its parts are added to `places`.
pub fn datum(engine: &mut Engine, form: &Form, places: &mut Places) -> Value {
    match &form.kind {
        FormKind::Name(name) => identifier(engine, name),
        FormKind::Integer(digits) => match digits.contains('x') {
            true => IBig::from_str_radix(&digits.replace("0x", ""), 16)
                .unwrap_or_default()
                .into(),
            false => Value::number(digits),
        },
        FormKind::Float(float) => (*float).into(),
        FormKind::Text(text) => Value::text(text),
        FormKind::Vector(items) => Value::array(
            items
                .iter()
                .map(|item| datum(engine, item, places))
                .collect(),
        ),
        FormKind::List(items, tail) => {
            let mut list = tail
                .as_ref()
                .map_or(Value::FALSE, |tail| datum(engine, tail, places));
            for item in items.iter().rev() {
                list = Value::cons(datum(engine, item, places), list);
                places.cars.extend(list.address().zip(item.span));
            }
            places.lists.extend(list.address().zip(form.span));
            places.kept.push(list.clone());
            list
        }
    }
}

/// The first datum of a text, and how many characters it takes; `nil` twice if there is none.
fn read(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let text = string(engine, &arguments[0])?;
    let Some((form, rest)) = rlisp::read_datum(&text) else {
        return engine.return_values(Value::FALSE, [Value::FALSE]);
    };
    let value = datum(engine, &form, &mut Places::default());
    engine.return_values(
        value,
        [text[..text.len() - rest.len()].chars().count().into()],
    )
}

pub(super) fn atom_text(atom: &Value, with_escapes: bool) -> Option<String> {
    if let Some(name) = symbol_name(atom) {
        return Some(if with_escapes {
            escaped(&inverted(&name))
        } else {
            inverted(&name)
        });
    }
    match (atom, string_of(atom)) {
        (_, Some(text)) if with_escapes => Some(format!("\"{}\"", text.replace('"', "\"\""))),
        (_, Some(text)) => Some(text),
        (Value::Double(float), _) => Some(float_text(float.get())),
        _ => atom.to_integer().map(|integer| integer.to_string()),
    }
}

fn escaped(name: &str) -> String {
    let mut text = String::new();
    for (index, character) in name.chars().enumerate() {
        let is_plain = character.is_ascii_lowercase()
            || (index > 0 && (character.is_ascii_digit() || character == '_'));
        text.extend((!is_plain).then_some('!'));
        text.push(character);
    }
    text
}

/// As C's `%g`, but always with a point.
fn float_text(float: f64) -> String {
    let trimmed = |digits: &str| match digits.split_once('.') {
        Some((whole, fraction)) => format!("{whole}.{:0<1}", fraction.trim_end_matches('0')),
        None => format!("{digits}.0"),
    };
    let scientific = format!("{float:.*e}", FLOAT_DIGITS - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: isize = exponent.parse().unwrap_or_default();
    match (FLOAT_DIGITS - 1)
        .checked_add_signed(-exponent)
        .filter(|_| exponent >= -4)
    {
        Some(decimals) => trimmed(&format!("{float:.decimals$}")),
        None => format!("{}e{exponent:+03}", trimmed(mantissa)),
    }
}
