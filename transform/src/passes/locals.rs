//! Turns `Let` into assignments under one `Local` per block, and counting loops into `For`.

use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::usage::{Usage, assigns};
use crate::tree::{Expr, Kind, Op, VariableId, Variables};

pub(super) fn run(tree: &mut Expr, variables: &Variables, facts: &Facts) {
    let usage = Usage::of(tree, facts);
    let mut reuse = Reuse {
        usage: &usage,
        variables,
        successors: FxHashMap::default(),
    };
    reuse.plan(tree, &[]);
    let successors = reuse.successors;
    tree.rewrite(&mut |node| match &mut node.kind {
        Kind::Call(Op::Prog, statements) => {
            *statements = count_with_for(declare(std::mem::take(statements), &successors));
        }
        Kind::Call(Op::Assigned, operands) => *node = operands.remove(0),
        _ => {}
    });
    if successors.is_empty() {
        return;
    }
    tree.rewrite(&mut |node| {
        if let Some(earlier) = node.as_variable().and_then(|id| successors.get(&id)) {
            node.kind = Kind::Variable(*earlier);
        }
    });
}

/// Lets a variable take over the local of an earlier one of its name that is no longer needed.
struct Reuse<'a> {
    usage: &'a Usage,
    variables: &'a Variables,
    successors: FxHashMap<VariableId, VariableId>,
}

impl Reuse<'_> {
    fn plan(&mut self, expr: &Expr, parameters: &[VariableId]) {
        if expr.is(Op::Prog) {
            self.plan_block(expr.operands(), parameters);
        }
        let header = expr.operands().first().filter(|_| expr.is_closure());
        let own: Vec<VariableId> = header
            .iter()
            .flat_map(|h| h.operands())
            .filter_map(Expr::as_variable)
            .collect();
        if let Some((last, others)) = expr.operands().split_last() {
            others.iter().for_each(|operand| self.plan(operand, &[]));
            self.plan(last, &own);
        }
    }

    fn plan_block(&mut self, statements: &[Expr], parameters: &[VariableId]) {
        let mut locals: Vec<(VariableId, u32)> = parameters
            .iter()
            .map(|&id| (id, self.usage.end_of_life(id)))
            .collect();
        for statement in statements {
            let Some((Op::Let, [target, ..])) = statement.parts() else {
                continue;
            };
            let Some(id) = target.as_variable() else {
                continue;
            };
            let wish = |id: VariableId| self.variables.all[id.0].wish;
            let end = self.usage.end_of_life(id);
            match locals
                .iter_mut()
                .find(|(earlier, free)| wish(*earlier) == wish(id) && *free < statement.extent.end)
            {
                Some((earlier, free)) => {
                    self.successors.insert(id, *earlier);
                    *free = end;
                }
                None => locals.push((id, end)),
            }
        }
    }
}

fn declare(statements: Vec<Expr>, successors: &FxHashMap<VariableId, VariableId>) -> Vec<Expr> {
    let (mut declared, mut lowered) = (Vec::new(), Vec::with_capacity(statements.len() + 1));
    for mut statement in statements {
        match &mut statement.kind {
            Kind::Call(op @ Op::Let, operands) => {
                *op = Op::Assign;
                declared.push(operands[0].clone());
                lowered.push(statement);
            }
            Kind::Call(Op::Declare, operands) => {
                declared.extend_from_slice(operands[0].operands());
                let initialisation = operands[1].take();
                statement.replace(initialisation);
                lowered.extend(statement.into_statements());
            }
            _ => lowered.push(statement),
        }
    }
    declared.retain(|name| {
        name.as_variable()
            .is_none_or(|id| !successors.contains_key(&id))
    });
    if !declared.is_empty() {
        lowered.insert(0, Expr::call(Op::Local, declared));
    }
    lowered
}

fn count_with_for(statements: Vec<Expr>) -> Vec<Expr> {
    let mut merged: Vec<Expr> = Vec::with_capacity(statements.len());
    for mut statement in statements {
        if let Some(start) = take_start(&mut merged, &statement)
            && let Kind::Call(op, operands) = &mut statement.kind
        {
            let mut body = operands[1].take().into_statements();
            let mut step = body.pop().unwrap_or(Expr::truth(false));
            shorten_step(&mut step, &start, &body);
            *operands = vec![start, operands[0].take(), step, Expr::call(Op::Prog, body)];
            *op = Op::For;
            statement.opens = std::mem::take(&mut operands[0].opens);
        }
        merged.push(statement);
    }
    merged
}

/// Removes the statement that starts a counting loop. It may pass others that only set constants.
fn take_start(earlier: &mut Vec<Expr>, repetition: &Expr) -> Option<Expr> {
    let sets_constant = |statement: &Expr| {
        assigned_variable(statement).is_some() && statement.operands()[1].is_constant()
    };
    let index = earlier
        .iter()
        .rposition(|start| counts(start, repetition) || !sets_constant(start))?;
    let is_independent =
        |passed: &Expr| assigned_variable(passed).is_some_and(|id| !earlier[index].mentions(id));
    (counts(&earlier[index], repetition) && earlier[index + 1..].iter().all(is_independent))
        .then(|| earlier.remove(index))
}

/// Whether `start` sets a variable that the loop tests, and steps as its last act.
fn counts(start: &Expr, repetition: &Expr) -> bool {
    let Some((Op::While, [test, body])) = repetition.parts() else {
        return false;
    };
    let [first, .., step] = body.statements() else {
        return false;
    };
    let body_locals = if first.is(Op::Local) {
        first.operands()
    } else {
        &[]
    };
    assigned_variable(start)
        .is_some_and(|id| assigned_variable(step) == Some(id) && test.mentions(id))
        && !body_locals
            .iter()
            .filter_map(Expr::as_variable)
            .any(|local| step.mentions(local))
        && !step.any(&mut |node| matches!(node.op(), Some(Op::Prog | Op::If | Op::Fn)))
}

fn assigned_variable(statement: &Expr) -> Option<VariableId> {
    statement
        .operands()
        .first()
        .filter(|_| statement.is(Op::Assign))?
        .as_variable()
}

/// Writes `i := i + 1` as `i++`, which stock Yacas has for integers only.
fn shorten_step(step: &mut Expr, start: &Expr, body: &[Expr]) {
    let Some(id) = assigned_variable(step) else {
        return;
    };
    if let Some((op @ (Op::Plus | Op::Minus), [old, amount])) = step.operands()[1].parts()
        && old.as_variable() == Some(id)
        && amount.as_integer() == Some(1)
        && start.operands()[1].as_integer().is_some()
        && !body.iter().any(|statement| assigns(statement, id))
    {
        let op = if op == Op::Plus {
            Op::Increment
        } else {
            Op::Decrement
        };
        step.kind = Kind::Call(op, vec![Expr::variable(id)]);
    }
}
