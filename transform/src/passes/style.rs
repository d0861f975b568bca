//! Chooses among equivalent spellings: `if` or `If`, `:=` or `Define`, a block or none.

use super::facts::Facts;
use crate::tree::{Expr, Kind, Op};

pub(super) fn statement(expr: &mut Expr, facts: &Facts) {
    if expr.is(Op::If) {
        let chain = if_chain(expr.take(), facts);
        *expr = chain;
    } else {
        expression(expr, facts);
    }
}

fn if_chain(mut conditional: Expr, facts: &Facts) -> Expr {
    let [test, then, otherwise] = conditional.operands_mut() else {
        return conditional;
    };
    expression(test, facts);
    if then.discarded && then.is_truth(false) {
        then.kind = Kind::Call(Op::Prog, Vec::new());
    }
    block(then, facts);
    let first = vec![test.take(), then.take()];
    let mut otherwise = otherwise.take();
    conditional.kind = match otherwise.op() {
        _ if otherwise.is_truth(false) => Kind::Call(Op::IfStatement, first),
        Some(Op::If) => Kind::Call(
            Op::Else,
            vec![
                Expr::call(Op::IfStatement, first),
                if_chain(otherwise, facts),
            ],
        ),
        _ => {
            block(&mut otherwise, facts);
            Kind::Call(
                Op::Else,
                vec![Expr::call(Op::IfStatement, first), otherwise],
            )
        }
    };
    conditional
}

fn block(expr: &mut Expr, facts: &Facts) {
    if !expr.is(Op::Prog) {
        let is_empty = expr.discarded && expr.is_truth(false);
        *expr = Expr::call(Op::Prog, Vec::from_iter((!is_empty).then(|| expr.take())));
    }
    expr.operands_mut()
        .iter_mut()
        .for_each(|part| statement(part, facts));
}

fn is_chain(expr: &Expr) -> bool {
    matches!(expr.parts(), Some((Op::If, [_, _, otherwise])) if otherwise.is(Op::If))
}

/// Whether the expression reads better as a statement in a block.
fn is_statement_like(expr: &Expr) -> bool {
    match expr.parts() {
        Some((Op::Prog | Op::While | Op::Until | Op::For | Op::DoList, _)) => true,
        Some((Op::If, [_, then, otherwise])) => {
            expr.discarded
                || is_chain(otherwise)
                || is_statement_like(then)
                || is_statement_like(otherwise)
        }
        _ => false,
    }
}

fn expression(expr: &mut Expr, facts: &Facts) {
    if is_statement_like(expr) && matches!(expr.op(), Some(Op::Prog | Op::If)) {
        return block(expr, facts);
    }
    let Kind::Call(op, operands) = &mut expr.kind else {
        return;
    };
    if op.is_constant() {
        return;
    }
    respell(op, operands, facts);
    let Some((last, others)) = operands.split_last_mut() else {
        return;
    };
    others
        .iter_mut()
        .for_each(|operand| expression(operand, facts));
    let defines_function =
        *op == Op::Macro || (*op == Op::Assign && matches!(others[0].op(), Some(Op::Other(_))));
    let wants_block = match op {
        Op::While | Op::Until | Op::For | Op::DoList | Op::Labels | Op::Block | Op::Bind => true,
        Op::Define | Op::DefMacro | Op::Destructure => true,
        _ if defines_function => {
            is_statement_like(last)
                || last
                    .op()
                    .is_some_and(|op| op.binds() || matches!(op, Op::If | Op::Assign | Op::Bind))
        }
        _ => op.binds() && (is_statement_like(last) || is_chain(last)),
    };
    if wants_block {
        block(last, facts)
    } else {
        expression(last, facts)
    }
}

fn respell(op: &mut Op, operands: &mut Vec<Expr>, facts: &Facts) {
    match (*op, &mut operands[..]) {
        (Op::If, [_, _, otherwise]) if otherwise.is_truth(false) => operands.truncate(2),
        (Op::While, [test, _]) if test.is_truth(true) => test.kind = Kind::Name("True".into()),
        (Op::Define, [header, _]) if is_plain(header, facts) => *op = Op::Assign,
        (Op::Keyed, [key, name, ..])
            if key.is(Op::Key) && key.operands()[0].as_name() == name.as_name() =>
        {
            operands.remove(0);
        }
        (Op::MacroCall, [name, _globals, ..]) => {
            *op = name.as_name().map_or(*op, Op::Other);
            operands.drain(..2);
        }
        // `And` groups to the right and `Or` to the left, so neither needs brackets.
        (Op::And, [_, _, _, ..]) => {
            let rest = operands.split_off(1);
            operands.push(Expr::call(Op::And, rest));
        }
        (Op::Or, [_, _, _, ..]) => {
            let firsts: Vec<Expr> = operands.drain(..operands.len() - 1).collect();
            operands.insert(0, Expr::call(Op::Or, firsts));
        }
        _ => {}
    }
}

/// Whether `:=` can define the function. It leaves definitions of other arities in place.
fn is_plain(header: &Expr, facts: &Facts) -> bool {
    matches!(header.op(), Some(Op::Other(name)) if facts.is_defined_once(name))
        && header
            .operands()
            .iter()
            .all(|parameter| parameter.as_name().is_some())
}
