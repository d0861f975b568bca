//! Where the code for a Standard Lisp program differs from that for a Common Lisp one.

use transcas_runtime::lisp::standard::{GROWING_LOOP, presented_constant, presented_name};
use transcas_script::Origin;

use crate::tree::{Expr, Kind, Op, Variables};

/// Rewrites a statement from the engine's names to those that a translation shows.
pub(super) fn present(expr: &mut Expr) {
    if expr.op().is_some_and(Op::is_constant) {
        let constant = presented_constant(&expr.to_value(Origin::NOWHERE, &|_| Origin::NOWHERE));
        expr.kind = Variables::default().import(&constant).kind;
    } else if let Kind::Call(op, operands) = &mut expr.kind {
        if let (Op::Fn, [subject]) | (Op::Macro, [subject, _, _]) = (*op, &mut operands[..])
            && let Kind::Name(name) = &mut subject.kind
        {
            *name = presented_name(*name);
        }
        *op = Op::of(presented_name(op.symbol()));
        operands.iter_mut().for_each(present);
    }
}

/// For code that runs without having been presented.
pub(super) fn use_own_loops(code: &mut Expr) {
    code.rewrite(&mut |node| {
        if let Kind::Call(op @ Op::DoList, _) = &mut node.kind {
            *op = Op::Other(GROWING_LOOP.into());
        }
    });
}
