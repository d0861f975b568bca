//! Names the variables. Each keeps its own name, unless that would hide a variable or a global
//! that is used in its scope; then it gets the first free number after it: `x2`, `x3`.

use std::ops::Range;

use rustc_hash::FxHashMap;
use transcas_script::Symbol;

use super::facts::Facts;
use super::usage::{Usage, Uses, any_in};
use crate::tree::{Expr, Kind, Op, VariableId, Variables};

pub(super) fn run(tree: &mut Expr, variables: &Variables, facts: &Facts) {
    let usage = Usage::of(tree, facts);
    let mut order: Vec<(VariableId, &Uses)> = usage.variables().collect();
    // The author's variables have first choice.
    order.sort_by_key(|(id, uses)| (variables.all[id.0].temporary, uses.positions[0], *id));
    let in_templates = names_in_templates(tree);
    let mut holders: FxHashMap<Symbol, Vec<&Uses>> = FxHashMap::default();
    let mut names: FxHashMap<VariableId, Symbol> = FxHashMap::default();
    for (id, uses) in order {
        let is_free = |name: &Symbol| {
            !matches!(name.as_str(), "t" | "nil")
                && !in_templates
                    .iter()
                    .any(|(extent, taken)| taken == name && uses.appears_in(extent))
                && !usage
                    .globals
                    .get(name)
                    .is_some_and(|positions| any_in(positions, &uses.scope))
                && !holders
                    .get(name)
                    .is_some_and(|others| others.iter().any(|other| collide(uses, other)))
        };
        let wish = variables.all[id.0].wish;
        let name = (1..)
            .map(|number| numbered(wish, number))
            .find(is_free)
            .unwrap_or(wish);
        holders.entry(name).or_default().push(uses);
        names.insert(id, name);
    }
    if !in_templates.is_empty() {
        tree.rewrite(&mut |node| {
            if node.is(Op::Macro) {
                hide_template_locals(node);
            }
        });
    }
    tree.rewrite(&mut |node| {
        if let Some(name) = node.as_variable().and_then(|id| names.get(&id)) {
            node.kind = Kind::Name(*name);
        }
    });
}

fn collide(one: &Uses, other: &Uses) -> bool {
    let hides = |inner: &Uses, outer: &Uses| {
        outer.scope.start <= inner.scope.start
            && inner.scope.end <= outer.scope.end
            && outer.appears_in(&inner.scope)
    };
    hides(one, other) || hides(other, one)
}

fn numbered(wish: Symbol, number: u32) -> Symbol {
    let separator = if wish.as_str().ends_with(|c: char| c.is_ascii_digit()) {
        "'"
    } else {
        ""
    };
    if number == 1 {
        wish
    } else {
        Symbol::new(&format!("{wish}{separator}{number}"))
    }
}

/// `LocalSymbols` renames every atom of a name, so a macro's locals must differ from all of them.
fn names_in_templates(tree: &Expr) -> Vec<(Range<u32>, Symbol)> {
    let mut names = Vec::new();
    tree.visit(&mut |node| {
        if node.is(Op::Macro) {
            node.visit(&mut |part| {
                let name = part.as_name().or(part.op().map(Op::symbol));
                names.extend(name.map(|name| (node.extent.clone(), name)));
            });
        }
    });
    names
}

/// Keeps a macro's own locals from capturing the variables of its operands.
fn hide_template_locals(definition: &mut Expr) {
    let mut locals = Vec::new();
    definition.visit(&mut |node| locals.extend(node.as_variable()));
    locals.sort();
    locals.dedup();
    if !locals.is_empty() {
        let mut operands: Vec<Expr> = locals.into_iter().map(Expr::variable).collect();
        operands.push(Expr::new(std::mem::replace(
            &mut definition.kind,
            Kind::Truth(false),
        )));
        definition.kind = Kind::Call(Op::LocalSymbols, operands);
    }
}
