//! `part` and `arglength`, which see an expression as it is printed.

use transcas_script::{Engine, Outcome, Value};

use super::expression::{joined, parts, prefix_form};
use super::item::{Item, invalid};
use super::layout;
use super::simplify::{self, simplify};

pub(super) fn operand_count(engine: &mut Engine, whole: &Item) -> Outcome<Item> {
    Ok(match prefix_form(&as_printed(engine, whole.to_value())?) {
        ("", _) => Item::integer(-1),
        (_, operands) => Item::integer(operands.len()),
    })
}

/// Index 0 is the operator, and negative ones count from the end.
pub(super) fn part(engine: &mut Engine, whole: &Item, path: &[Item]) -> Outcome<Option<Item>> {
    let (mut found, mut is_arranged) = (whole.to_value(), false);
    for index in path {
        if !is_arranged && !is_container(&found) {
            (found, is_arranged) = (as_printed(engine, found)?, true);
        }
        let (head, operands) = prefix_form(&found);
        let next = match index.to_integer().and_then(|it| isize::try_from(it).ok()) {
            Some(0) if !head.is_empty() => Some(Value::atom(head)),
            Some(at @ 1..) => operands.get(at.unsigned_abs() - 1).cloned(),
            Some(at @ ..0) => operands.iter().nth_back(at.unsigned_abs() - 1).cloned(),
            _ => None,
        };
        let Some(next) = next else { return Ok(None) };
        found = next;
    }
    simplify(engine, &found).map(Some)
}

/// A copy with one part replaced.
pub(super) fn with_part(engine: &mut Engine, whole: &Value, path: &[usize], new: Value) -> Outcome {
    replaced(engine, whole.clone(), path, new, false)
}

fn replaced(
    engine: &mut Engine,
    mut whole: Value,
    path: &[usize],
    new: Value,
    mut is_arranged: bool,
) -> Outcome {
    let Some((first, rest)) = path.split_first() else {
        return Ok(new);
    };
    if !is_arranged && !is_container(&whole) {
        (whole, is_arranged) = (as_printed(engine, whole)?, true);
    }
    let (head, mut operands) = prefix_form(&whole);
    let Some(part) = first.checked_sub(1).and_then(|at| operands.get_mut(at)) else {
        return Err(invalid(engine, &(*first).into(), "index"));
    };
    *part = replaced(engine, part.clone(), rest, new, is_arranged)?;
    Ok(match head {
        "plus" => joined("+", operands),
        "times" => joined("*", operands),
        _ => Value::call(parts(&whole).0, operands),
    })
}

fn is_container(expression: &Value) -> bool {
    matches!(parts(expression).0, "List" | "==" | "mat")
}

fn as_printed(engine: &mut Engine, expression: Value) -> Outcome {
    if !matches!(parts(&expression).0, "+" | "-" | "*" | "/") {
        return Ok(expression);
    }
    let scalar = simplify::scalar(engine, &expression)?;
    layout::arranged(engine, &scalar)
}
