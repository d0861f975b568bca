//! Gives each closure the list of variables that it copies, and boxes those for which a copy
//! could go stale.

use std::iter::once;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::usage::{ClosureUse, Usage, assigns};
use crate::tree::{Expr, Kind, Op, VariableId, Variables};

pub(super) fn run(tree: &mut Expr, variables: &Variables, facts: &Facts) {
    let usage = Usage::of(tree, facts);
    let mut boxed = FxHashSet::default();
    for closure in &usage.closures {
        boxed.extend(
            closure.captured.iter().filter(|&&id| {
                !variables.all[id.0].is_copied && could_go_stale(id, closure, &usage)
            }),
        );
    }
    let closures = usage
        .closures
        .iter()
        .map(|closure| (closure.extent.start, closure))
        .collect();
    Boxing {
        boxed,
        closures,
        usage: &usage,
    }
    .expression(tree);
}

fn could_go_stale(id: VariableId, closure: &ClosureUse, usage: &Usage) -> bool {
    let uses = usage.uses(id);
    let made = closure.extent.start;
    uses.assigned_by_closure
        || uses
            .assignments
            .iter()
            .any(|assigned| match &closure.only_during {
                Some(call) => (call.start..call.end).contains(assigned) && *assigned >= made,
                None => {
                    *assigned >= made
                        || usage
                            .loops_within(uses)
                            .any(|pass| pass.contains(assigned) && pass.contains(&made))
                }
            })
}

struct Boxing<'a> {
    /// The variables that hold a box at the point reached.
    boxed: FxHashSet<VariableId>,
    closures: FxHashMap<u32, &'a ClosureUse>,
    usage: &'a Usage,
}

impl Boxing<'_> {
    fn expression(&mut self, expr: &mut Expr) {
        if expr
            .as_variable()
            .is_some_and(|id| self.boxed.contains(&id))
        {
            *expr = Expr::call(Op::Nth, [expr.take(), Expr::integer(1)]);
            return;
        }
        self.spell_out_step(expr);
        let (extent, discarded, is_closure) =
            (expr.extent.clone(), expr.discarded, expr.is_closure());
        let Kind::Call(op, operands) = &mut expr.kind else {
            return;
        };
        match (*op, &mut operands[..]) {
            (Op::Let, [target, value]) => {
                self.expression(value);
                if target
                    .as_variable()
                    .is_some_and(|id| self.boxed.contains(&id))
                {
                    *value = Expr::call(Op::Box, [value.take()]);
                }
            }
            (Op::Declare, [_, statement]) => {
                let boxing =
                    self.before_boxing(std::slice::from_mut(statement), extent.start..extent.end);
                *statement = Expr::call(
                    Op::Prog,
                    Vec::from_iter(once(statement.take()).chain(boxing)),
                );
            }
            (binder, [header @ .., body]) if binder.binds() && !header.is_empty() => {
                let mut boxing = self.before_boxing(header, extent.start..body.extent.start);
                self.expression(body);
                if !boxing.is_empty() {
                    boxing.extend(body.take().into_statements());
                    *body = Expr::call(Op::Prog, boxing);
                }
            }
            (_, operands) => operands
                .iter_mut()
                .for_each(|operand| self.expression(operand)),
        }
        // Storing into an item gives `True`, not the value; a macro's operand may be one.
        if *op == Op::Assign
            && !discarded
            && matches!(operands[0].op(), Some(Op::Nth | Op::Unquote))
        {
            *op = Op::Setf;
        }
        if let Some(closure) = self
            .closures
            .get(&extent.start)
            .filter(|c| is_closure && !c.captured.is_empty())
        {
            let names: Vec<Expr> = closure
                .captured
                .iter()
                .copied()
                .map(Expr::variable)
                .collect();
            operands.insert(1, Expr::call(Op::List, names));
        }
    }

    /// Converts code that binds variables to plain values, and gives the statements that box them.
    fn before_boxing(&mut self, parts: &mut [Expr], binding: std::ops::Range<u32>) -> Vec<Expr> {
        let own_scope = |id: &&VariableId| {
            let uses = self.usage.uses(**id);
            binding.contains(&uses.positions[0]) && uses.scope.start <= binding.start
        };
        let mut bound: Vec<VariableId> = self.boxed.iter().filter(own_scope).copied().collect();
        bound.sort();
        self.boxed.retain(|id| !bound.contains(id));
        parts.iter_mut().for_each(|part| self.expression(part));
        self.boxed.extend(&bound);
        let boxing = |id| {
            Expr::call(
                Op::Assign,
                [
                    Expr::variable(id),
                    Expr::call(Op::Box, [Expr::variable(id)]),
                ],
            )
        };
        bound.into_iter().map(boxing).collect()
    }

    /// Turns `incf(x, n)` into `x := x + n`, unless computing `n` might change `x` first.
    fn spell_out_step(&self, expr: &mut Expr) {
        let Some((op @ (Op::Incf | Op::Decf), [target, amount @ ..])) = expr.parts_mut() else {
            return;
        };
        let is_steady = |amount: &Expr| match target.as_variable() {
            Some(id) if !self.usage.uses(id).assigned_by_closure => !assigns(amount, id),
            _ => amount.op().is_none(),
        };
        if target.op().is_none() && amount.iter().all(is_steady) {
            let amount = amount.first_mut().map_or(Expr::integer(1), Expr::take);
            let sum = Expr::call(
                if op == Op::Incf { Op::Plus } else { Op::Minus },
                [target.clone(), amount],
            );
            expr.kind = Kind::Call(Op::Assign, vec![target.take(), sum]);
        }
    }
}
