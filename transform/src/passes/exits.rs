//! Replaces jumps by structure, where that removes the block or the label altogether.

use super::truth::negate;
use crate::tree::{Expr, Op, VariableId};

pub(super) fn run(tree: &mut Expr) {
    tree.rewrite(&mut |node| {
        let structured = match node.parts_mut() {
            Some((Op::Block, [label, body])) => {
                label
                    .as_variable()
                    .and_then(|label| match body.mentions(label) {
                        true => without_returns(body.clone(), label),
                        false => Some(body.take()),
                    })
            }
            Some((Op::Labels, [body])) => without_labels(body),
            _ => None,
        };
        if let Some(structured) = structured {
            node.replace(structured);
        }
    });
}

/// The body of a block, rewritten so that each return is simply its last value.
fn without_returns(mut body: Expr, label: VariableId) -> Option<Expr> {
    if !body.mentions(label) {
        return Some(body);
    }
    let stays = |parts: &[Expr]| !parts.iter().any(|part| part.mentions(label));
    let (op, operands) = body.parts_mut()?;
    match (op, operands) {
        (Op::Return, [target, value @ ..])
            if target.as_variable() == Some(label) && stays(value) =>
        {
            let value = value.first_mut().map_or(Expr::truth(false), Expr::take);
            body.replace(value);
        }
        (Op::If, [test, branches @ ..]) if !test.mentions(label) => {
            for branch in branches {
                *branch = without_returns(branch.take(), label)?;
            }
        }
        (Op::Bind | Op::Block | Op::Catch | Op::Destructure | Op::Either, [firsts @ .., last])
            if stays(firsts) =>
        {
            *last = without_returns(last.take(), label)?;
        }
        (Op::While, [test, pass]) if test.is_truth(true) => {
            let structured = loop_with_test(pass.take().into_statements(), label)?;
            body.replace(structured);
        }
        (Op::Labels, [block]) => {
            // A return at the very end may as well come after the labels.
            let mut statements = block.take().into_statements();
            let last = statements
                .pop_if(|last| last.is(Op::Return) && !last.any(&mut |node| node.is(Op::Go)))?;
            *block = Expr::call(Op::Prog, statements);
            let value = without_returns(last, label).filter(|_| !body.mentions(label))?;
            return Some(Expr::call(Op::Prog, [body, value]));
        }
        (Op::Prog, _) => {
            let mut statements = flattened(body);
            let first = statements
                .iter()
                .position(|statement| statement.mentions(label))?;
            let rest = statements.split_off(first + 1);
            let returning = statements.pop()?;
            statements.push(without_returns(
                followed_by(returning, rest, label)?,
                label,
            )?);
            return Some(Expr::call(Op::Prog, statements));
        }
        _ => return None,
    }
    Some(body)
}

/// Moves `rest` into the one branch of `statement` that does not return.
fn followed_by(mut statement: Expr, mut rest: Vec<Expr>, label: VariableId) -> Option<Expr> {
    let is_endless =
        matches!(statement.parts(), Some((Op::While, [test, _])) if test.is_truth(true));
    if rest.is_empty() || (is_endless && rest.iter().all(Expr::is_constant)) {
        return Some(statement);
    }
    let Some((Op::If, [_, then, otherwise])) = statement.parts_mut() else {
        return None;
    };
    let open = match (
        always_returns(then, label),
        always_returns(otherwise, label),
    ) {
        (true, false) => otherwise,
        (false, true) => then,
        _ => return None,
    };
    rest.insert(0, open.take());
    *open = Expr::call(Op::Prog, rest);
    Some(statement)
}

/// An endless loop whose first statement is its only way out is a `While`.
fn loop_with_test(mut pass: Vec<Expr>, label: VariableId) -> Option<Expr> {
    let Some((Op::If, [test, leaving, staying])) = pass.first_mut()?.parts_mut() else {
        return None;
    };
    let (test, leaving) = (test.take(), leaving.take());
    pass[0] = staying.take();
    let repeated = Expr::call(Op::While, [negate(test), Expr::call(Op::Prog, pass)]);
    if repeated.mentions(label) || !always_returns(&leaving, label) {
        return None;
    }
    Some(Expr::call(
        Op::Prog,
        [repeated, without_returns(leaving, label)?],
    ))
}

fn always_returns(expr: &Expr, label: VariableId) -> bool {
    match expr.parts() {
        Some((Op::Return, [target, ..])) => target.as_variable() == Some(label),
        Some((Op::Prog, [.., last])) => always_returns(last, label),
        Some((Op::If, [_, branches @ ..])) => {
            branches.iter().all(|branch| always_returns(branch, label))
        }
        _ => false,
    }
}

fn flattened(expr: Expr) -> Vec<Expr> {
    if expr.is(Op::Prog) {
        expr.into_statements()
            .into_iter()
            .flat_map(flattened)
            .collect()
    } else {
        vec![expr]
    }
}

/// The statements among labels as a plain block, if nothing jumps or the one jump is a loop.
fn without_labels(body: &mut Expr) -> Option<Expr> {
    let mut jumps = Vec::new();
    body.visit(&mut |node| jumps.extend(label_of(node, Op::Go)));
    let mut statements = body.take().into_statements();
    statements.retain(|statement| {
        label_of(statement, Op::Label).is_none_or(|label| jumps.contains(&label))
    });
    let labels = statements.iter().enumerate();
    let labels: Vec<_> = labels
        .filter_map(|(at, statement)| Some((at, label_of(statement, Op::Label)?)))
        .collect();
    match labels[..] {
        [] => statements.push(Expr::truth(false)),
        [(at, label)]
            if jumps.iter().filter(|&&jump| jump == label).count() == 1
                && statements.last().and_then(|last| label_of(last, Op::Go)) == Some(label) =>
        {
            statements.pop();
            let pass = Expr::call(Op::Prog, statements.split_off(at + 1));
            statements[at] = Expr::call(Op::While, [Expr::truth(true), pass]);
        }
        _ => {
            *body = Expr::call(Op::Prog, statements);
            return None;
        }
    }
    Some(Expr::call(Op::Prog, statements))
}

fn label_of(expr: &Expr, op: Op) -> Option<VariableId> {
    expr.operands()
        .first()
        .filter(|_| expr.is(op))?
        .as_variable()
}
