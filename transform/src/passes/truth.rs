//! Where a generalised truth value needs a test, and where it already is a boolean.

use super::facts::Facts;
use crate::tree::{Expr, Kind, Op};

/// Whether the expression always gives exactly one value, `True` or `False`.
pub(super) fn is_boolean(expr: &Expr, facts: &Facts) -> bool {
    let Some((op, operands)) = expr.parts() else {
        return matches!(expr.kind, Kind::Truth(_));
    };
    match (op, operands) {
        (Op::And | Op::Or | Op::Not | Op::IsTrue | Op::Null, _) => true,
        (Op::If, [_, branches @ ..]) => branches
            .iter()
            .all(|branch| diverges(branch, facts) || is_boolean(branch, facts)),
        (Op::Either, _) => operands.iter().all(|operand| is_boolean(operand, facts)),
        (Op::Prog | Op::Bind, [.., last]) => is_boolean(last, facts),
        (Op::MacroCall, [name, ..]) => name.as_name().is_some_and(|name| facts.is_predicate(name)),
        (Op::Other(name), _) => facts.is_predicate(name),
        _ => opposite(op).is_some(),
    }
}

/// Whether control never reaches the end of the expression.
pub(super) fn diverges(expr: &Expr, facts: &Facts) -> bool {
    match expr.parts() {
        Some((Op::Return | Op::Go | Op::Throw, _)) => true,
        Some((Op::While, [test, _])) => test.is_truth(true),
        Some((Op::Prog, [.., last])) => diverges(last, facts),
        Some((Op::If, [_, branches @ ..])) => branches.iter().all(|branch| diverges(branch, facts)),
        Some((Op::Other(name), _)) => facts.language.diverging.contains(&name),
        _ => false,
    }
}

/// A boolean that tells whether the expression's value is other than `nil`.
pub(super) fn test(mut expr: Expr, facts: &Facts) -> Expr {
    if is_boolean(&expr, facts) {
        return expr;
    }
    let is_number = expr.as_integer().is_some();
    let tested = match expr.parts_mut() {
        _ if is_number => Expr::truth(true),
        Some((Op::Either, operands)) => connect(
            Op::Or,
            operands
                .iter_mut()
                .map(|operand| test(operand.take(), facts)),
        ),
        Some((Op::If, [condition, then, otherwise])) if otherwise.is_truth(false) => {
            connect(Op::And, [condition.take(), test(then.take(), facts)])
        }
        Some((Op::If, [condition, then, otherwise])) if then.is_truth(true) => {
            connect(Op::Or, [condition.take(), test(otherwise.take(), facts)])
        }
        Some((Op::Prog, [.., last])) => {
            *last = test(last.take(), facts);
            return expr;
        }
        _ => return Expr::call(Op::Different, [expr, Expr::truth(false)]),
    };
    expr.replace(tested);
    expr
}

pub(super) fn negate(mut boolean: Expr) -> Expr {
    match &mut boolean.kind {
        Kind::Truth(truth) => *truth = !*truth,
        Kind::Call(Op::Not, operands) if operands.len() == 1 => return operands.remove(0),
        Kind::Call(op @ Op::Null, operands) => {
            *op = Op::Different;
            operands.push(Expr::truth(false));
        }
        Kind::Call(op, _) if opposite(*op).is_some() => *op = opposite(*op).unwrap_or(*op),
        _ => return Expr::call(Op::Not, [boolean]),
    }
    boolean
}

/// Joins booleans with `And` or `Or`, flat and without neutral operands.
pub(super) fn connect(op: Op, booleans: impl IntoIterator<Item = Expr>) -> Expr {
    let neutral = op == Op::And;
    let mut operands = Vec::new();
    for boolean in booleans {
        match boolean.kind {
            Kind::Call(inner, nested) if inner == op => operands.extend(nested),
            Kind::Truth(truth) if truth == neutral => {}
            _ => operands.push(boolean),
        }
    }
    if operands.len() > 1 {
        Expr::call(op, operands)
    } else {
        operands.pop().unwrap_or(Expr::truth(neutral))
    }
}

/// No number is unordered, since an invalid float operation is an error.
fn opposite(comparison: Op) -> Option<Op> {
    let pairs = [
        (Op::Same, Op::Different),
        (Op::Equal, Op::Unequal),
        (Op::Less, Op::AtLeast),
        (Op::Greater, Op::AtMost),
    ];
    let mut both_ways = pairs
        .into_iter()
        .flat_map(|(one, other)| [(one, other), (other, one)]);
    both_ways
        .find(|(known, _)| *known == comparison)
        .map(|(_, other)| other)
}
