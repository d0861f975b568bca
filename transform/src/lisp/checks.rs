//! Finds faults that only show once macros are expanded and variables are resolved.

use std::cell::Cell;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::{name_of_spelling, standard};
use transcas_script::{Engine, Origin, Symbol};

use crate::Lint;
use crate::tree::{Expr, Kind, Op};

/// A fault, and the name that it is about, as the source spells it.
pub(super) struct Fault {
    pub(super) origin: Origin,
    pub(super) lint: Lint,
    pub(super) subject: String,
    pub(super) message: String,
}

pub(super) fn find(
    engine: &mut Engine,
    trees: &[&Expr],
    undefined: &[(Origin, Symbol)],
) -> Vec<Fault> {
    let is_standard_lisp = standard::is_loaded(engine);
    let spelled = |name: Symbol| {
        let name = if is_standard_lisp {
            standard::presented_name(name)
        } else {
            name
        };
        name_of_spelling(name.as_str())
            .map_or_else(|| name.to_string(), |(_, name)| name.to_lowercase())
    };
    let fault = |origin: Origin, lint: Lint, name: Symbol, message: &str| Fault {
        origin,
        lint,
        subject: spelled(name),
        message: message.replace("{}", &format!("`{}`", spelled(name))),
    };
    let mut faults: Vec<Fault> = undefined
        .iter()
        .map(|&(origin, name)| {
            fault(
                origin,
                Lint::UndefinedFunction,
                name,
                "the function {} is not defined",
            )
        })
        .collect();
    let (mut counts, mut declared): (
        FxHashMap<Symbol, Vec<RangeInclusive<usize>>>,
        FxHashSet<Symbol>,
    ) = Default::default();
    for tree in trees {
        tree.visit(&mut |node| match node.parts() {
            Some((Op::Define, [header, ..])) => counts
                .entry(header.op().map_or(Op::Define.symbol(), Op::symbol))
                .or_default()
                .push(accepted_counts(header.operands())),
            Some((Op::Bind, [bindings, _])) => declared.extend(
                bindings
                    .operands()
                    .iter()
                    .filter_map(|binding| binding.operands().first()?.as_name()),
            ),
            Some((Op::Other(head), names))
                if [
                    "defvar",
                    "defparameter",
                    "defconstant",
                    "DeclareSpecial",
                    "Fluid",
                    "Global",
                ]
                .contains(&head.as_str()) =>
            {
                declared.extend(names.iter().map_while(Expr::as_name));
            }
            _ => {}
        });
    }
    for tree in trees {
        each_with_place(tree, &mut |node, origin| match node.parts() {
            Some((Op::Other(name), arguments))
                if counts.get(&name).is_some_and(|counts| {
                    counts.iter().all(|count| !count.contains(&arguments.len()))
                }) =>
            {
                faults.push(fault(
                    origin,
                    Lint::ArgumentCount,
                    name,
                    &format!("no definition of {{}} takes {} arguments", arguments.len()),
                ));
            }
            Some((
                Op::Assign,
                [
                    Expr {
                        kind: Kind::Name(name),
                        ..
                    },
                    _,
                ],
            )) if !engine.has_global(*name) && declared.insert(*name) => {
                faults.push(fault(
                    origin,
                    Lint::UndeclaredVariable,
                    *name,
                    "{} is assigned, but never declared",
                ));
            }
            _ => {}
        });
    }
    faults
}

fn accepted_counts(parameters: &[Expr]) -> RangeInclusive<usize> {
    let count = |head: &str| {
        parameters
            .iter()
            .filter(|parameter| {
                parameter
                    .op()
                    .is_some_and(|op| op.symbol().as_str() == head)
            })
            .count()
    };
    let required = parameters
        .iter()
        .filter(|parameter| parameter.op().is_none())
        .count();
    let is_open = required + count("Optional") < parameters.len();
    required..=if is_open {
        usize::MAX
    } else {
        parameters.len()
    }
}

/// Visits each node with its place, or the last one before it.
pub(super) fn each_with_place(tree: &Expr, visit: &mut dyn FnMut(&Expr, Origin)) {
    let nearest = Cell::new(Origin::NOWHERE);
    tree.visit(&mut |node| {
        nearest.set(if node.origin == Origin::NOWHERE {
            nearest.get()
        } else {
            node.origin
        });
        visit(node, nearest.get());
    });
}
