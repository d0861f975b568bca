//! Removes the temporaries and the parallel assignments that the order of evaluation can do
//! without.

use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::usage::{Usage, assigns};
use crate::tree::{Expr, Kind, Op, VariableId, Variables};

/// Says whether it may have changed the tree.
pub(super) fn run(tree: &mut Expr, variables: &Variables, facts: &Facts) -> bool {
    if !tree.any(&mut |node| node.is(Op::Parallel) || binds_temporary(node, variables)) {
        return false;
    }
    let usage = Usage::of(tree, facts);
    let mut copies: FxHashMap<VariableId, Expr> = FxHashMap::default();
    tree.rewrite(&mut |node| match node.parts() {
        None => {
            if let Some(copy) = node.as_variable().and_then(|id| copies.get(&id)) {
                *node = Expr {
                    extent: node.extent.clone(),
                    ..copy.clone()
                };
            }
        }
        Some((Op::Let, [target, value])) => {
            if let Some(id) = target.as_variable()
                && variables.all[id.0].temporary
                && can_stand_for(value, id, &usage)
            {
                copies.insert(id, value.clone());
                node.kind = Kind::Truth(false);
            }
        }
        Some((Op::Parallel, _)) => assign_in_sequence(node, &usage, facts),
        _ => {}
    });
    true
}

pub(super) fn binds_temporary(node: &Expr, variables: &Variables) -> bool {
    matches!(node.parts(), Some((Op::Let | Op::DoList, [target, ..]))
        if target.as_variable().is_some_and(|id| variables.all[id.0].temporary))
}

/// Whether each use of the temporary may evaluate `value` instead.
fn can_stand_for(value: &Expr, temporary: VariableId, usage: &Usage) -> bool {
    let uses = usage.uses(temporary);
    if !uses.assignments.is_empty() {
        return false;
    }
    let Some(original) = value.as_variable().map(|id| usage.uses(id)) else {
        // Two copies of a string or a list would be two objects.
        let has_identity = match value.parts() {
            Some((Op::Quote, [datum])) => datum.as_name().is_none(),
            _ => matches!(value.kind, Kind::Literal(transcas_script::Value::Text(_))),
        };
        return value.is_constant() && (uses.positions.len() <= 2 || !has_identity);
    };
    let life = uses.positions[0]..usage.end_of_life(temporary);
    original.assignments.is_empty()
        || !(uses.captured
            || original.assigned_by_closure
            || original.assignments.iter().any(|at| life.contains(at)))
}

/// Lowers `Parallel({a, b}, {x, y})`, whose value is `nil`.
fn assign_in_sequence(node: &mut Expr, usage: &Usage, facts: &Facts) {
    let [targets, values] = node.operands_mut() else {
        return;
    };
    let mut statements = match safe_order(targets.operands(), values.operands(), usage, facts) {
        Some(order) => {
            let (targets, values) = (targets.operands_mut(), values.operands_mut());
            order
                .into_iter()
                .map(|at| Expr::call(Op::Assign, [targets[at].take(), values[at].take()]))
                .collect()
        }
        None => vec![Expr::call(Op::Assign, [targets.take(), values.take()])],
    };
    statements.push(Expr::truth(false));
    node.kind = Kind::Call(Op::Prog, statements);
}

/// An order in which no assignment changes what a later value sees.
fn safe_order(
    targets: &[Expr],
    values: &[Expr],
    usage: &Usage,
    facts: &Facts,
) -> Option<Vec<usize>> {
    let sees = |value: &Expr, target: &Expr| match &target.kind {
        _ if value.any(&mut |node| node.is(Op::Unquote)) => true,
        Kind::Variable(id) => {
            value.mentions(*id) || (usage.uses(*id).captured && !is_pure(value, facts))
        }
        Kind::Name(name) => {
            !is_pure(value, facts) || value.any(&mut |node| node.as_name() == Some(*name))
        }
        _ => true,
    };
    // A value may be computed late if nothing that overtakes it can tell.
    let commute = |late: &Expr, early: &Expr| {
        (is_pure(late, facts) && is_pure(early, facts)) || is_out_of_reach(late, early, usage)
    };
    let mut waiting: Vec<usize> = (0..targets.len()).collect();
    let mut order = Vec::new();
    while !waiting.is_empty() {
        let next = waiting.iter().position(|&candidate| {
            waiting
                .iter()
                .filter(|&&other| other != candidate)
                .all(|&other| {
                    !sees(&values[other], &targets[candidate])
                        && (other > candidate || commute(&values[other], &values[candidate]))
                })
        })?;
        order.push(waiting.remove(next));
    }
    Some(order)
}

fn is_pure(expr: &Expr, facts: &Facts) -> bool {
    let Some((op, operands)) = expr.parts() else {
        return true;
    };
    let op_is_pure = match op {
        Op::Other(name) => facts.language.pure.contains(&name),
        _ => matches!(op, Op::Plus | Op::Minus | Op::Times),
    };
    op.is_constant() || (op_is_pure && operands.iter().all(|operand| is_pure(operand, facts)))
}

/// Whether `late` is arithmetic on variables that `early` cannot change.
fn is_out_of_reach(late: &Expr, early: &Expr, usage: &Usage) -> bool {
    !late.any(&mut |node| match &node.kind {
        Kind::Variable(id) => usage.uses(*id).assigned_by_closure || assigns(early, *id),
        Kind::Call(op, _) => !matches!(op, Op::Plus | Op::Minus | Op::Times),
        Kind::Name(_) => true,
        Kind::Truth(_) | Kind::Literal(_) => false,
    })
}
