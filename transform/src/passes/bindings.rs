//! Lowers `Let` of several variables, and of globals.
//!
//! `Let(x, value)` is a statement that binds `x` for the rest of its block, and
//! `Let({x, y}, {a, b})` computes all the values first. For a global, that is a dynamic binding.

use crate::tree::{Expr, Kind, Op, Variables};

pub(super) fn lower(tree: &mut Expr, variables: &mut Variables) {
    tree.rewrite(&mut |node| {
        if let Kind::Call(Op::Prog, statements) = &mut node.kind
            && statements.iter().any(needs_lowering)
        {
            *statements = lower_block(std::mem::take(statements), variables);
        }
    });
}

fn needs_lowering(statement: &Expr) -> bool {
    matches!(statement.parts(), Some((Op::Let, [target, _])) if target.as_variable().is_none())
}

fn lower_block(statements: Vec<Expr>, variables: &mut Variables) -> Vec<Expr> {
    // Backwards, since a dynamic binding encloses all that follows it.
    let mut later: Vec<Expr> = Vec::new();
    for mut statement in statements.into_iter().rev() {
        if !needs_lowering(&statement) {
            later.push(statement);
            continue;
        }
        let (lexical, dynamic) = split(bindings_of(&mut statement), variables);
        if !dynamic.is_empty() {
            later.reverse();
            later = vec![bind(dynamic, later)];
        }
        later.extend(lexical.into_iter().rev());
    }
    later.reverse();
    later
}

fn bindings_of(statement: &mut Expr) -> Vec<(Expr, Expr)> {
    match statement.operands_mut() {
        [targets, values] if targets.is(Op::List) => {
            let pairs = targets.operands_mut().iter_mut().zip(values.operands_mut());
            pairs
                .map(|(target, value)| (target.take(), value.take()))
                .collect()
        }
        [target, value] => vec![(target.take(), value.take())],
        _ => Vec::new(),
    }
}

/// The `Let` statements to run first, and the assignments for `Bind`.
fn split(bindings: Vec<(Expr, Expr)>, variables: &mut Variables) -> (Vec<Expr>, Vec<Expr>) {
    let computes_lexical =
        |(target, value): &(Expr, Expr)| target.as_name().is_none() && !value.is_constant();
    let last_computed = bindings.iter().rposition(computes_lexical);
    let (mut lexical, mut dynamic) = (Vec::new(), Vec::new());
    for (index, (target, mut value)) in bindings.into_iter().enumerate() {
        if target.as_name().is_none() {
            lexical.push(Expr::call(Op::Let, [target, value]));
            continue;
        }
        if Some(index) < last_computed && !value.is_constant() {
            let early = Expr::variable(variables.fresh("value".into()));
            lexical.push(Expr::call(Op::Let, [early.clone(), value]));
            value = early;
        }
        dynamic.push(Expr::call(Op::Assign, [target, value]));
    }
    (lexical, dynamic)
}

fn bind(mut assignments: Vec<Expr>, mut body: Vec<Expr>) -> Expr {
    // An inner binding joins this one if its values cannot depend on it.
    let is_independent = |assignment: &Expr| {
        let [target, value] = assignment.operands() else {
            return false;
        };
        (value.is_constant() || value.as_variable().is_some())
            && assignments
                .iter()
                .all(|outer| outer.operands()[0].as_name() != target.as_name())
    };
    if let [only] = &mut body[..]
        && let Some((Op::Bind, [inner, inner_body])) = only.parts_mut()
        && inner.operands().iter().all(is_independent)
    {
        assignments.extend(inner.operands_mut().iter_mut().map(Expr::take));
        return Expr::call(
            Op::Bind,
            [Expr::call(Op::List, assignments), inner_body.take()],
        );
    }
    Expr::call(
        Op::Bind,
        [
            Expr::call(Op::List, assignments),
            Expr::call(Op::Prog, body),
        ],
    )
}
