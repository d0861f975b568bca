//! Puts finished code into the notation that `transcas_runtime::spad::resolve` reads.

use transcas_script::Value;

use super::code::{block, global, head, is_constructor, plain_call};
use crate::tree::{Expr, Kind, Op};

/// Before the passes: one reduction to 64 bits serves a whole sum or product.
pub(super) fn simplify_machine_arithmetic(code: &mut Expr) {
    let is_wrapped = |code: &Expr| head(code) == "Int64";
    code.rewrite(&mut |node| {
        if !is_wrapped(node)
            || !matches!(
                node.operands()[0].op(),
                Some(Op::Plus | Op::Minus | Op::Times)
            )
        {
            return;
        }
        let inner = &mut node.operands_mut()[0];
        let is_step = !inner.is(Op::Times) && inner.operands().iter().any(Expr::is_constant);
        if is_step || inner.operands().len() == 1 || inner.operands().iter().all(Expr::is_constant)
        {
            let inner = inner.take();
            return node.replace(inner);
        }
        for operand in inner
            .operands_mut()
            .iter_mut()
            .filter(|operand| is_wrapped(operand))
        {
            *operand = operand.operands_mut()[0].take();
        }
    });
}

/// After the passes.
pub(super) fn statement(code: &mut Expr) {
    drop_unset_values(code);
    if is_constructor(code) || head(code) == "Extend" {
        constructor(code);
    }
    function(code);
    code.rewrite(&mut |node| match node.kind {
        Kind::Truth(truth) => node.kind = global(if truth { "True" } else { "False" }).kind,
        Kind::Literal(Value::Unbound) => node.kind = global("False").kind,
        _ => {}
    });
}

/// A variable needs a first value only if a closure copies it, and a loop needs no value.
fn drop_unset_values(code: &mut Expr) {
    let mut captured = Vec::new();
    code.visit(&mut |node| {
        if let Some((Op::Fn, [_, names, _])) = node.parts() {
            captured.extend(names.operands().iter().filter_map(Expr::as_name));
        }
    });
    let is_unset = |code: &Expr| matches!(code.kind, Kind::Literal(Value::Unbound));
    let is_needless = |statement: &Expr| match statement.parts() {
        Some((Op::Assign, [name, value])) if is_unset(value) => {
            name.as_name().is_some_and(|name| !captured.contains(&name))
        }
        _ => false,
    };
    code.rewrite(&mut |node| {
        if let Kind::Call(Op::Prog, statements) = &mut node.kind {
            if statements.len() > 1 {
                statements.pop_if(|last| is_unset(last));
            }
            statements.retain(|statement| !is_needless(statement));
        }
    });
}

/// `Define(f(x), [ e; ])` becomes `f(x) := e`.
fn function(code: &mut Expr) {
    use Op::{Assign, Block, DoList, Else, For, IfStatement, While};
    let Kind::Call(op @ Op::Define, operands) = &mut code.kind else {
        return;
    };
    let [_, body] = &mut operands[..] else {
        return;
    };
    *op = Assign;
    if let [only] = body.operands_mut()
        && !matches!(
            only.op(),
            Some(IfStatement | Else | Assign | While | For | DoList | Block)
        )
    {
        let only = only.take();
        body.replace(only);
    }
}

/// `Domain(name, Fn({parameters, Self}, [ Exports(...); ... ]))` becomes a header and two blocks.
fn constructor(code: &mut Expr) {
    let Kind::Call(_, operands) = &mut code.kind else {
        return;
    };
    let [name, function] = &mut operands[..] else {
        return;
    };
    let [parameters, .., body] = function.operands_mut() else {
        return;
    };
    let implied: Vec<Expr> = parameters.operands().to_vec();
    let header = match (name.as_name(), implied.split_last()) {
        (Some(name), Some((_, parameters @ [_, ..]))) => plain_call(name, parameters),
        _ => name.take(),
    };
    let mut capsule = body.take().into_statements();
    let exports = capsule
        .iter()
        .position(|statement| head(statement) == "Exports")
        .map(|index| capsule.remove(index));
    let exports = exports
        .map(|mut exports| exports.operands_mut()[0].take().into_statements())
        .unwrap_or_default();
    let mut parts = [exports, capsule].map(|mut statements| {
        statements.retain(|statement| !statement.is_truth(false));
        block(statements)
    });
    parts[1].rewrite(&mut |node| definition(node, &implied));
    let count = if parts[1].operands().is_empty() { 1 } else { 2 };
    *operands = [header]
        .into_iter()
        .chain(parts.into_iter().take(count))
        .collect();
}

/// Moves the parameters of an operation's closure into its header.
fn definition(code: &mut Expr, implied: &[Expr]) {
    if !matches!(
        head(code),
        "Operation" | "Constant" | "Private" | "PrivateConstant"
    ) {
        return;
    }
    let Kind::Call(_, operands) = &mut code.kind else {
        return;
    };
    let [header, function] = &mut operands[..] else {
        return;
    };
    let [parameters, state @ .., body] = function.operands_mut() else {
        return;
    };
    let call = if head(header) == "@" {
        &mut header.operands_mut()[0]
    } else {
        &mut *header
    };
    for (place, parameter) in call
        .operands_mut()
        .iter_mut()
        .zip(parameters.operands_mut())
    {
        *(if head(place) == ":" {
            &mut place.operands_mut()[0]
        } else {
            place
        }) = parameter.take();
    }
    let is_state = |name: &&Expr| {
        implied
            .iter()
            .all(|known| known.as_name() != name.as_name())
    };
    let state: Vec<Expr> = state
        .iter()
        .flat_map(Expr::operands)
        .filter(is_state)
        .cloned()
        .collect();
    let state = (!state.is_empty()).then(|| Expr::call(Op::List, state));
    *operands = [header.take()]
        .into_iter()
        .chain(state)
        .chain([body.take()])
        .collect();
}
