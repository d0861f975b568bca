//! Loops that give a value: collections, generators and reductions.

use transcas_grammars::spad::{Iteration, Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::{block, call, closure, nothing, when};
use super::expressions::Typed;
use super::failure::{Checked, refuse};
use super::loops::each_of;
use super::terms::{made, operation_name};
use super::types::{Shape, Type};
use crate::tree::{Expr, Op};

impl Elaborator {
    /// The code of the list that a collection makes, with the type of its items.
    pub(super) fn collection(
        &mut self,
        iterations: &[Iteration],
        body: &Term,
        item: Option<&Type>,
    ) -> Checked<Typed> {
        let mut found = Typed::statement(nothing());
        let repeated = self.iterate(iterations, body, &mut |this| {
            found = this.read(body, item)?;
            Ok(call("Keep", [found.code.take()]))
        })?;
        let of = item.cloned().unwrap_or(found.of);
        Ok(Typed {
            code: call("Collect", [repeated]),
            of,
            cost: found.cost,
        })
    }

    /// A collection without square brackets, which in Aldor is a generator.
    pub(super) fn collection_as_value(
        &mut self,
        term: &Term,
        iterations: &[Iteration],
        body: &Term,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        if self.language == Language::Spad {
            return self.bracket(term, std::slice::from_ref(term), wanted);
        }
        let pass = made(TermKind::Yield(body.clone()), body);
        let repeated = made(TermKind::Repeat(iterations.to_vec(), pass), term);
        self.generator(term, &repeated, wanted)
    }

    pub(super) fn generator(
        &mut self,
        term: &Term,
        body: &Term,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let mut item =
            wanted.and_then(|wanted| self.arguments_of(wanted, "Generator")?.first().cloned());
        let (_, code) = self.in_function(
            body,
            Some(Type::new(Shape::Void)),
            |_| Ok(Vec::new()),
            |this| {
                this.context.frame().is_generator = true;
                this.context.frame().yielded = item.clone();
                let code = this.effect(body);
                item = this.context.frame().yielded.take();
                code.map(Typed::statement)
            },
        )?;
        let Some(item) = item else {
            return refuse(
                term,
                "this generator yields nothing, so its type is unknown",
            );
        };
        Ok(Typed::new(
            call("Generate", [closure(&[], code.code)]),
            self.known("Generator", [item]),
        ))
    }

    pub(super) fn yielded(&mut self, term: &Term, item: &Term) -> Checked<Typed> {
        if !self.context.frame().is_generator {
            return refuse(term, "`yield` stands outside `generate`");
        }
        let wanted = self.context.frame().yielded.clone();
        let value = self.read(item, wanted.as_ref())?;
        self.context.frame().yielded = wanted.or(Some(value.of));
        Ok(Typed::statement(call("Yield", [value.code])))
    }

    pub(super) fn reduction(
        &mut self,
        term: &Term,
        operator: &Term,
        operand: &Term,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let (iterations, body) = match &*operand.kind {
            TermKind::Bracket(parts)
                if let [only] = &parts[..]
                    && let TermKind::Collect(iterations, body) = &*only.kind =>
            {
                (iterations.clone(), body.clone())
            }
            _ => each_of(operand),
        };
        let name = operation_name(operator).map_or("", Symbol::as_str);
        if let "and" | "or" = name {
            let (verdict, is_and) = (self.variable("verdict".into(), true), name == "and");
            let search = self.iterate(&iterations, &body, &mut |this| {
                let test = this.test(&body)?;
                let decides = if is_and {
                    Expr::call(Op::Not, [test])
                } else {
                    test
                };
                Ok(when(
                    decides,
                    Expr::call(Op::Return, [Expr::variable(verdict), Expr::truth(!is_and)]),
                ))
            })?;
            let code = Expr::call(
                Op::Block,
                [
                    Expr::variable(verdict),
                    block([search, Expr::truth(is_and)]),
                ],
            );
            return Ok(self.boolean(code));
        }
        let reduce_as = |this: &mut Elaborator, item: Option<&Type>| {
            let items = this.collection(&iterations, &body, item)?;
            this.folded(term, operator, items)
        };
        wanted
            .and_then(|wanted| reduce_as(self, Some(wanted)).ok())
            .map_or_else(|| reduce_as(self, None), Ok)
    }

    fn folded(&mut self, term: &Term, operator: &Term, items: Typed) -> Checked<Typed> {
        let identity = match operation_name(operator).map_or("", Symbol::as_str) {
            "+" | "gcd" => Some(TermKind::Integer("0".into())),
            "*" | "lcm" => Some(TermKind::Integer("1".into())),
            "append" | "setUnion" | "union" => Some(TermKind::Bracket(Vec::new())),
            _ => None,
        };
        let of = if identity.is_some() && self.narrowness(&items.of) == Some(2) {
            self.known("NonNegativeInteger", [])
        } else {
            items.of.clone()
        };
        let start = identity.and_then(|identity| self.check(&made(identity, term), &of).ok());
        self.in_layer(|this| {
            let [(a, first), (b, second)] = ["a", "b"].map(|wish| this.temporary(wish, &of, term));
            let combine = closure(
                &[a, b],
                this.check(
                    &made(TermKind::Apply(operator.clone(), vec![first, second]), term),
                    &of,
                )?
                .code,
            );
            let all = start
                .into_iter()
                .fold(items.code, |items, start| call("cons", [start.code, items]));
            Ok(Typed {
                code: call("Fold", [combine, all]),
                of: of.clone(),
                cost: items.cost,
            })
        })
    }
}
