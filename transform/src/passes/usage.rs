//! Where each variable is bound, used, assigned and captured.
//!
//! Nodes are numbered in the order in which they are written, so "inside" and "after" are
//! comparisons of numbers. A variable is bound where it first appears.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use transcas_script::Symbol;

use super::facts::Facts;
use crate::tree::{Expr, Kind, Op, VariableId};

type Positions = SmallVec<[u32; 6]>;

#[derive(Default)]
pub(super) struct Usage {
    variables: FxHashMap<VariableId, Uses>,
    pub(super) globals: FxHashMap<Symbol, Positions>,
    pub(super) closures: Vec<ClosureUse>,
    loops: Vec<Range<u32>>,
}

#[derive(Default)]
pub(super) struct Uses {
    /// The block or binding form that it belongs to.
    pub(super) scope: Range<u32>,
    /// All its appearances in order, the binding first.
    pub(super) positions: Positions,
    /// The ends of the expressions that assign it.
    pub(super) assignments: Positions,
    pub(super) assigned_by_closure: bool,
    pub(super) captured: bool,
    /// How many closures are around its binding.
    depth: usize,
}

pub(super) struct ClosureUse {
    pub(super) extent: Range<u32>,
    pub(super) captured: Vec<VariableId>,
    /// The call that takes the closure and is done with it on return, if there is one.
    pub(super) only_during: Option<Range<u32>>,
}

impl Usage {
    pub(super) fn of(tree: &mut Expr, facts: &Facts) -> Usage {
        number(tree, &mut 0);
        let mut walk = Walk {
            usage: Usage::default(),
            facts,
            open_closures: Vec::new(),
        };
        walk.expression(tree, &tree.extent, None);
        walk.usage
    }

    pub(super) fn uses(&self, id: VariableId) -> &Uses {
        &self.variables[&id]
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = (VariableId, &Uses)> {
        self.variables.iter().map(|(id, uses)| (*id, uses))
    }

    /// The loops that may run several times during one life of the variable.
    pub(super) fn loops_within(&self, uses: &Uses) -> impl Iterator<Item = &Range<u32>> {
        let binding = uses.positions[0];
        self.loops
            .iter()
            .filter(move |extent| !extent.contains(&binding))
    }

    /// The position after which the variable is no longer needed.
    pub(super) fn end_of_life(&self, id: VariableId) -> u32 {
        let uses = self.uses(id);
        let last = uses.positions[uses.positions.len() - 1]
            .max(uses.assignments.iter().copied().max().unwrap_or(0));
        let repeating = self
            .loops_within(uses)
            .filter(|extent| uses.appears_in(extent));
        repeating.map(|extent| extent.end - 1).fold(last, u32::max)
    }
}

impl Uses {
    pub(super) fn appears_in(&self, extent: &Range<u32>) -> bool {
        any_in(&self.positions, extent)
    }
}

/// Whether one of the ascending positions lies in the extent.
pub(super) fn any_in(positions: &[u32], extent: &Range<u32>) -> bool {
    let first = positions.partition_point(|&position| position < extent.start);
    positions
        .get(first)
        .is_some_and(|&position| position < extent.end)
}

pub(super) fn assigns(expr: &Expr, id: VariableId) -> bool {
    expr.any(&mut |node| {
        targets(node)
            .iter()
            .any(|target| target.as_variable() == Some(id))
    })
}

/// The operands that a call assigns to.
pub(crate) fn targets(expr: &Expr) -> &[Expr] {
    use Op::*;
    let target = match expr.parts() {
        Some((Assign | Parallel | SetValues | Setf | Incf | Decf | Pop, [target, ..])) => target,
        Some((Increment | Decrement | Assigned, [target]) | (Push, [_, target])) => target,
        _ => return &[],
    };
    if target.is(List) {
        target.operands()
    } else {
        std::slice::from_ref(target)
    }
}

fn number(expr: &mut Expr, next: &mut u32) {
    let start = *next;
    *next += 1;
    expr.operands_mut()
        .iter_mut()
        .for_each(|operand| number(operand, next));
    expr.extent = start..*next;
}

struct Walk<'a> {
    usage: Usage,
    facts: &'a Facts<'a>,
    open_closures: Vec<usize>,
}

impl Walk<'_> {
    fn expression(&mut self, expr: &Expr, scope: &Range<u32>, parent: Option<&Expr>) {
        let (op, operands) = match &expr.kind {
            Kind::Variable(id) => return self.variable(*id, expr.extent.start, scope),
            Kind::Name(name) => {
                return self
                    .usage
                    .globals
                    .entry(*name)
                    .or_default()
                    .push(expr.extent.start);
            }
            Kind::Call(op, operands) if !op.is_constant() => (*op, operands),
            _ => return,
        };
        let scope = if op == Op::Prog || op.binds() {
            &expr.extent
        } else {
            scope
        };
        // A macro may run its operands in any order and any number of times.
        if matches!(
            op,
            Op::While | Op::Until | Op::For | Op::DoList | Op::Labels | Op::MacroCall
        ) {
            self.usage.loops.push(expr.extent.clone());
        }
        if let (Op::Labels, [body]) = (op, &operands[..]) {
            let labels = body
                .operands()
                .iter()
                .filter(|statement| statement.is(Op::Label));
            for label in labels
                .flat_map(Expr::operands)
                .filter_map(Expr::as_variable)
            {
                self.variable(label, expr.extent.start, &expr.extent);
            }
        }
        if expr.is_closure() {
            self.open_closure(expr, parent);
        }
        let names_function = matches!((op, operands.len()), (Op::Fn, 1) | (Op::MacroCall, _));
        for operand in &operands[usize::from(names_function)..] {
            self.expression(operand, scope, Some(expr));
        }
        if expr.is_closure() {
            self.open_closures.pop();
        }
        self.assignments(expr);
    }

    fn open_closure(&mut self, closure: &Expr, parent: Option<&Expr>) {
        let is_downward = |call: &&Expr| {
            matches!(call.op(), Some(Op::Other(name)) if self.facts.language.downward.contains(&name))
                && closure.is(Op::Fn)
        };
        let only_during = parent.filter(is_downward).map(|call| call.extent.clone());
        self.open_closures.push(self.usage.closures.len());
        self.usage.closures.push(ClosureUse {
            extent: closure.extent.clone(),
            captured: Vec::new(),
            only_during,
        });
    }

    fn variable(&mut self, id: VariableId, position: u32, scope: &Range<u32>) {
        let depth = self.open_closures.len();
        let bound_here = || Uses {
            scope: scope.clone(),
            depth,
            ..Uses::default()
        };
        let uses = self.usage.variables.entry(id).or_insert_with(bound_here);
        uses.positions.push(position);
        for &index in self.open_closures.iter().skip(uses.depth) {
            uses.captured = true;
            let captured = &mut self.usage.closures[index].captured;
            if !captured.contains(&id) {
                captured.push(id);
            }
        }
    }

    fn assignments(&mut self, expr: &Expr) {
        for id in targets(expr).iter().filter_map(Expr::as_variable) {
            let uses = self.usage.variables.entry(id).or_default();
            uses.assignments.push(expr.extent.end - 1);
            uses.assigned_by_closure |= uses.depth < self.open_closures.len();
        }
        // The statement of a `Declare` gives the variables their first values.
        if let Some((Op::Declare, [declared, _])) = expr.parts() {
            for id in declared.operands().iter().filter_map(Expr::as_variable) {
                self.usage
                    .variables
                    .entry(id)
                    .or_default()
                    .assignments
                    .clear();
            }
        }
    }
}
