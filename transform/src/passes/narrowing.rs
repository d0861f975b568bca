//! Moves the binding of a variable to where its value is first needed.

use rustc_hash::FxHashSet;

use super::facts::Facts;
use super::temporaries::binds_temporary;
use super::usage::Usage;
use crate::tree::{Expr, Kind, Op, VariableId, Variables};

/// Drops an initial constant that nothing reads: the first assignment becomes the binding. Says
/// whether there was one.
pub(super) fn bind_at_first_assignment(tree: &mut Expr, facts: &Facts) -> bool {
    let mut idle = FxHashSet::default();
    tree.visit(&mut |node| {
        if let Some((Op::Let, [target, value])) = node.parts() {
            idle.extend(target.as_variable().filter(|_| value.is_constant()));
        }
    });
    if idle.is_empty() {
        return false;
    }
    let usage = Usage::of(tree, facts);
    // Passes of a loop would no longer share the variable with a closure that outlives them.
    for closure in usage
        .closures
        .iter()
        .filter(|closure| closure.only_during.is_none())
    {
        idle.retain(|id| !closure.captured.contains(id));
    }
    let mut moved = FxHashSet::default();
    promote_assignments(tree, &usage, &idle, &mut moved);
    tree.rewrite(&mut |node| {
        if let Some((Op::Let, [target, _])) = node.parts()
            && let Some(id) = target.as_variable().filter(|id| moved.contains(id))
            && usage.uses(id).positions[0] == target.extent.start
        {
            node.kind = Kind::Truth(false);
        }
    });
    !moved.is_empty()
}

fn promote_assignments(
    expr: &mut Expr,
    usage: &Usage,
    idle: &FxHashSet<VariableId>,
    moved: &mut FxHashSet<VariableId>,
) {
    let (is_block, end) = (expr.is(Op::Prog), expr.extent.end);
    // A jump to a label could pass over the assignment.
    let statements = match expr.parts_mut() {
        Some((Op::Labels, [body])) => body.operands_mut(),
        _ => expr.operands_mut(),
    };
    for statement in statements {
        if let Some((Op::Assign, [target, value])) = statement
            .parts()
            .filter(|_| is_block && statement.discarded)
            && let Some(id) = target.as_variable().filter(|id| idle.contains(id))
            && let [_, first, .., last] | [_, first @ last] = usage.uses(id).positions[..]
            && first == target.extent.start
            && last < end
            && !value.mentions(id)
            && let Kind::Call(op, _) = &mut statement.kind
        {
            *op = Op::Let;
            moved.insert(id);
        }
        promote_assignments(statement, usage, idle, moved);
    }
}

/// Puts the value of a temporary in place of its only use, if nothing happens in between. Says
/// whether it may have changed the tree.
pub(super) fn inline_single_uses(tree: &mut Expr, variables: &Variables, facts: &Facts) -> bool {
    if !tree.any(&mut |node| binds_temporary(node, variables)) {
        return false;
    }
    let usage = Usage::of(tree, facts);
    let is_used_once =
        |id: &VariableId| variables.all[id.0].temporary && usage.uses(*id).positions.len() == 2;
    tree.rewrite(&mut |node| match &mut node.kind {
        Kind::Call(Op::Prog, statements) => {
            for index in (0..statements.len()).rev() {
                let (binding, later) = statements[index..].split_at_mut(1);
                if let Some((Op::Let, [target, value])) = binding[0].parts_mut()
                    && let Some(id) = target.as_variable().filter(is_used_once)
                    && let Some(next) = later
                        .iter_mut()
                        .find(|statement| !does_nothing_visible(statement))
                    && let Some(operand) =
                        first_operand(next).filter(|it| it.as_variable() == Some(id))
                {
                    *operand = value.take();
                    statements.remove(index);
                }
            }
        }
        Kind::Call(Op::DoList, operands) => {
            if let [item, _, body] = &mut operands[..]
                && let Some(id) = item.as_variable().filter(is_used_once)
                && let Kind::Call(Op::Prog, statements) = &mut body.kind
                && let Some((Op::Let, [target, value])) =
                    statements.first_mut().and_then(Expr::parts_mut)
                && value.as_variable() == Some(id)
            {
                *item = target.take();
                statements.remove(0);
            }
        }
        _ => {}
    });
    true
}

fn does_nothing_visible(statement: &Expr) -> bool {
    statement.is_constant()
        || matches!(statement.parts(), Some((Op::Let, [_, value])) if value.is_constant())
}

/// The variable or global that is read before anything else, as an operand.
fn first_operand(expr: &mut Expr) -> Option<&mut Expr> {
    let (index, is_operand) = match expr.parts()? {
        (Op::Block, _) => (1, false),
        (Op::Prog, _) => (0, false),
        (Op::DoList, _) => (1, true),
        (Op::Let | Op::Assign, [target, _]) if target.op().is_none() => (1, true),
        (Op::If | Op::Plus | Op::Minus | Op::Times | Op::Different | Op::Same | Op::Null, _) => {
            (0, true)
        }
        _ => return None,
    };
    let operand = expr.operands_mut().get_mut(index)?;
    if operand.op().is_some() {
        first_operand(operand)
    } else {
        is_operand.then_some(operand)
    }
}
