//! Rewrites the body of a generator for an engine that cannot suspend it.
//!
//! The body is run again for each item. `at` is 0 while statements run; minus the number of a
//! `Yield` while control leaves from it, and blocks save their locals; and that number while
//! control makes its way back, and blocks restore them.

use super::code::{block, call, global, head};
use crate::tree::{Expr, Op};

/// `Fn({}, captured, body)` becomes a closure that is given the generator and `at`, and gives `at`.
pub(super) fn resumable(function: &mut Expr) {
    if let [parameters, .., body] = function.operands_mut() {
        *parameters = Expr::call(Op::List, [generator(), at()]);
        *body = block([Yields::default().rewritten(body), at()]);
    }
}

#[derive(Default)]
struct Yields {
    count: i64,
}

impl Yields {
    /// Code that does nothing unless statements are running, or control must come back into it.
    fn guarded(&mut self, statement: &Expr) -> Expr {
        let (before, code) = (self.count, self.rewritten(statement));
        let is_inside = call("And", [compare(">", before), compare("<=", self.count)]);
        let test = if self.count == before {
            compare("=", 0)
        } else {
            call("Or", [compare("=", 0), is_inside])
        };
        call("If", [test, code])
    }

    fn rewritten(&mut self, code: &Expr) -> Expr {
        if !code.any(&mut |node| head(node) == "Yield") {
            return code.clone();
        }
        let rewritten = match (head(code), code.operands()) {
            ("Yield", [item]) => {
                self.count += 1;
                let leave = block([
                    call("Generator'Give", [generator(), item.clone()]),
                    set_at(-self.count),
                ]);
                call("If", [compare("=", 0), leave, set_at(0)])
            }
            ("Prog", [declaration, statements @ ..]) if declaration.is(Op::Local) => {
                self.with_locals(declaration, statements)
            }
            ("Prog", statements) => block(
                statements
                    .iter()
                    .map(|statement| self.guarded(statement))
                    .collect::<Vec<_>>(),
            ),
            ("if" | "If", [test, then, otherwise @ ..]) => {
                let then = self.rewritten(then);
                let takes_first = call(
                    "If",
                    [compare("=", 0), test.clone(), compare("<=", self.count)],
                );
                call(
                    "If",
                    [takes_first, then]
                        .into_iter()
                        .chain(otherwise.iter().map(|branch| self.rewritten(branch)))
                        .collect::<Vec<_>>(),
                )
            }
            ("else", [first, otherwise]) => self.rewritten(&call(
                "If",
                [first.operands(), std::slice::from_ref(otherwise)].concat(),
            )),
            ("While", [test, body]) => call(
                "While",
                [
                    call("If", [compare("=", 0), test.clone(), compare(">", 0)]),
                    self.rewritten(body),
                ],
            ),
            ("For", [start, test, step, body]) => self.rewritten(&block([
                start.clone(),
                call("While", [test.clone(), block([body.clone(), step.clone()])]),
            ])),
            ("Block", [label, body]) => call("Block", [label.clone(), self.rewritten(body)]),
            _ => return code.clone(),
        };
        Expr {
            origin: code.origin,
            ..rewritten
        }
    }

    fn with_locals(&mut self, declaration: &Expr, statements: &[Expr]) -> Expr {
        let locals = declaration.operands();
        let restore = locals.iter().rev().map(|local| {
            call(
                ":=",
                [local.clone(), call("Generator'Restore", [generator()])],
            )
        });
        let save = locals
            .iter()
            .map(|local| call("Generator'Save", [generator(), local.clone()]));
        let cleared = locals
            .iter()
            .map(|local| call(":=", [local.clone(), global("False")]));
        let enter = call(
            "If",
            [
                compare(">", 0),
                block(restore.collect::<Vec<_>>()),
                block(cleared.collect::<Vec<_>>()),
            ],
        );
        let leave = call("If", [compare("<", 0), block(save.collect::<Vec<_>>())]);
        let statements = statements.iter().map(|statement| self.guarded(statement));
        block(
            [declaration.clone(), enter]
                .into_iter()
                .chain(statements)
                .chain([leave])
                .collect::<Vec<_>>(),
        )
    }
}

fn generator() -> Expr {
    global("Generator'self")
}

fn at() -> Expr {
    global("Generator'at")
}

fn set_at(number: i64) -> Expr {
    call(":=", [at(), Expr::integer(number)])
}

fn compare(operator: &str, number: i64) -> Expr {
    call(operator, [at(), Expr::integer(number)])
}
