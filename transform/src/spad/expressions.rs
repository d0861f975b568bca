//! Gives each term its type and its code.
//!
//! A term is read against the type that its context wants, if that is known. Since a call tries
//! each of its meanings, a term may be read many times, so the results are remembered.

use std::rc::Rc;

use transcas_grammars::spad::{Term, TermKind, Try, Typing};
use transcas_runtime::spad::Language;

use super::Elaborator;
use super::code::{bind, block, call, nothing, text};
use super::conversions::is_branch;
use super::failure::{Checked, refuse};
use super::terms::{self, made, made_call, name_of};
use super::types::{Shape, Type};
use crate::tree::{Expr, Op};

/// One definition may take this many readings of its terms.
const MOST_READINGS: usize = 400_000;
const DEEPEST: usize = 3_000;

type ReadOne<'a> = dyn Fn(&mut Elaborator, Option<&Type>) -> Checked<Typed> + 'a;
type ReadBoth<'a> = dyn FnMut(&mut Elaborator, &Type) -> Checked<(Typed, Typed)> + 'a;

#[derive(Clone)]
pub(super) struct Typed {
    pub(super) code: Expr,
    pub(super) of: Type,
    pub(super) cost: u32,
}

impl Typed {
    pub(super) fn new(code: Expr, of: Type) -> Typed {
        Typed { code, of, cost: 0 }
    }

    pub(super) fn statement(code: Expr) -> Typed {
        Typed::new(code, Type::new(Shape::Void))
    }

    pub(super) fn exit(code: Expr) -> Typed {
        Typed::new(code, Type::new(Shape::Exit))
    }

    pub(super) fn retyped(self, of: &Type, cost: u32) -> Typed {
        Typed {
            code: self.code,
            of: of.clone(),
            cost: self.cost + cost,
        }
    }

    pub(super) fn map(self, change: impl FnOnce(Expr) -> Expr) -> Typed {
        Typed {
            code: change(self.code),
            ..self
        }
    }
}

impl Elaborator {
    pub(super) fn check(&mut self, term: &Term, wanted: &Type) -> Checked<Typed> {
        self.read(term, Some(wanted))
    }

    pub(super) fn infer(&mut self, term: &Term) -> Checked<Typed> {
        self.read(term, None)
    }

    pub(super) fn effect(&mut self, term: &Term) -> Checked<Expr> {
        Ok(self.check(term, &Type::new(Shape::Void))?.code)
    }

    pub(super) fn test(&mut self, term: &Term) -> Checked<Expr> {
        let boolean = self.known("Boolean", []);
        Ok(self.check(term, &boolean)?.code)
    }

    pub(super) fn boolean(&mut self, code: Expr) -> Typed {
        Typed::new(code, self.known("Boolean", []))
    }

    pub(super) fn read(&mut self, term: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        let wanted = wanted.filter(|wanted| !wanted.is(&Shape::Foreign));
        let key = (Rc::as_ptr(&term.kind), wanted.cloned(), self.context.visit);
        if let Some((_, known)) = self.context.memo.get(&key) {
            return known.clone();
        }
        self.readings += 1;
        if self.readings > MOST_READINGS || self.depth > DEEPEST {
            return refuse(
                term,
                "this has too many possible readings; declare the types of some of its parts",
            );
        }
        self.depth += 1;
        let result = self.read_anew(term, wanted);
        self.depth -= 1;
        let result = result.and_then(|value| match wanted {
            Some(wanted) if !value.of.is(&Shape::Exit) => self.convert(value, wanted, term),
            _ => Ok(value),
        });
        let result = result.or_else(|failure| self.implicit_function(term, wanted).ok_or(failure));
        self.context
            .memo
            .insert(key, (term.clone(), result.clone()));
        result
    }

    fn read_anew(&mut self, term: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        use TermKind::*;
        let valued = wanted.filter(|wanted| !wanted.is(&Shape::Void));
        if let Some(category) = valued.filter(|wanted| self.is_category(wanted))
            && !matches!(
                &*term.kind,
                If(..) | Sequence(_) | Exit(..) | Return(_) | Throw(_) | Never
            )
        {
            let domain = self.type_of(term)?;
            return Ok(self::Typed::new(self.code_of(&domain), category.clone()));
        }
        match &*term.kind {
            Name(_) => self.call(term, term, None, wanted),
            Qualified(subject, domain) => self.qualified(term, subject, domain, None, wanted),
            Apply(function, arguments) => self.application(term, function, arguments, wanted),
            Integer(_) | Float(_) | Text(_) | Quoted(_) => self.literal(term, valued),
            Tuple(parts) if parts.is_empty() => Ok(self::Typed::statement(nothing())),
            Tuple(parts) => self.tuple(term, parts, valued),
            Bracket(parts) => self.bracket(term, parts, valued),
            Typed(Typing::Declare, ..) | Import(..) | Marked(..) | Define(..) => self.declare(term),
            Typed(typing, subject, of) => self.typing(term, *typing, subject, of),
            Assign(target, value) => self.assignment(term, target, value),
            Lambda(head, body) => self.lambda(term, head, body, valued),
            Sequence(statements) => self.sequence(statements, wanted),
            Exit(..) => self.sequence(std::slice::from_ref(term), wanted),
            If(test, then, otherwise) => self.conditional(
                test,
                wanted,
                &|this, wanted| this.placed(then, wanted),
                otherwise.as_ref().map(std::slice::from_ref),
            ),
            And(..) | Or(..) | Not(_) => self.connective(term, valued),
            Repeat(iterations, body) => self.repetition(iterations, body, valued.is_some()),
            Collect(iterations, body) => self.collection_as_value(term, iterations, body, valued),
            Reduce(operator, operand) => self.reduction(term, operator, operand, valued),
            Break | Iterate => self.loop_exit(term),
            Return(value) => self.returned(term, value.as_ref()),
            Yield(item) => self.yielded(term, item),
            Generate(body) => self.generator(term, body, valued),
            Never => Ok(self::Typed::exit(call(
                "Error",
                [text("reached a `never`")],
            ))),
            Throw(exception) => Ok(self::Typed::exit(call(
                "Throw",
                [self.check(exception, &Type::new(Shape::AnyType))?.code],
            ))),
            Try(attempt) => self.attempt(attempt, wanted),
            Select(subject, cases) => self.selection(subject, cases, wanted),
            Where(subject, context) => self.sequence(
                &[&context[..], std::slice::from_ref(subject)].concat(),
                wanted,
            ),
            Mapping(..) | With(..) | Add(..) => {
                let of = self.type_of(term)?;
                Ok(self::Typed::new(
                    self.code_of(&of),
                    Type::new(Shape::AnyType),
                ))
            }
            Error(reason) => refuse(term, reason.clone()),
            Other(what) => refuse(term, format!("{what} is not supported")),
            _ => refuse(term, "this cannot stand inside an expression"),
        }
    }

    /// Reads a statement, whose code then knows its place in the source.
    pub(super) fn placed(&mut self, term: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        let value = self.read(term, wanted)?;
        Ok(if matches!(&*term.kind, TermKind::Sequence(_)) {
            value
        } else {
            value.map(|code| self.at(term.span, code))
        })
    }

    pub(super) fn sequence(
        &mut self,
        statements: &[Term],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let is_direct = self
            .context
            .frame()
            .direct
            .as_ref()
            .is_some_and(|direct| std::ptr::eq(terms::statements(direct), statements));
        self.announce_functions(statements);
        let mut codes = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            let rest = &statements[index + 1..];
            if is_direct {
                self.context.frame().direct = Some(statement.clone());
            }
            let value = match as_exit(statement) {
                Some((test, value)) => {
                    let otherwise = Some(rest).filter(|rest| !rest.is_empty());
                    let then =
                        |this: &mut Elaborator, wanted: Option<&Type>| this.read(&value, wanted);
                    self.conditional(&test, wanted, &then, otherwise)?
                        .map(|code| self.at(statement.span, code))
                }
                None if rest.is_empty() => self.placed(statement, wanted)?,
                None => {
                    codes.push(self.placed(statement, Some(&Type::new(Shape::Void)))?.code);
                    self.learn_from_exit(statement);
                    continue;
                }
            };
            return Ok(value.map(|last| block([codes, vec![last]].concat())));
        }
        Ok(Typed::statement(nothing()))
    }

    /// After `if test then error ...`, the test is known to have failed.
    fn learn_from_exit(&mut self, statement: &Term) {
        let TermKind::If(test, then, None) = &*statement.kind else {
            return;
        };
        let leaves = |last: &Term| {
            matches!(
                &*last.kind,
                TermKind::Return(_) | TermKind::Break | TermKind::Iterate
            ) || terms::application(last).is_some_and(|(name, _)| name.as_str() == "error")
        };
        if terms::statements(then).last().is_some_and(leaves) {
            let facts = self.facts_from(test, false);
            self.context.facts.extend(facts);
        }
    }

    fn conditional(
        &mut self,
        test: &Term,
        wanted: Option<&Type>,
        then: &ReadOne,
        otherwise: Option<&[Term]>,
    ) -> Checked<Typed> {
        let void = Type::new(Shape::Void);
        let condition = self.test(test)?;
        let read_then = |this: &mut Elaborator, wanted: Option<&Type>| {
            let facts = this.facts_from(test, true);
            this.assuming(facts, |this| then(this, wanted))
        };
        let read_otherwise = |this: &mut Elaborator, wanted: Option<&Type>| {
            let facts = this.facts_from(test, false);
            this.assuming(facts, |this| match otherwise {
                Some(statements) => this.sequence(statements, wanted),
                // The source promises that a value is not needed here.
                None if wanted.is_some_and(|wanted| *wanted != void) => Ok(Typed::exit(call(
                    "Error",
                    [text("no branch gives a value")],
                ))),
                None => Ok(Typed::statement(nothing())),
            })
        };
        let mut both = |this: &mut Elaborator, wanted: &Type| -> Checked<(Typed, Typed)> {
            Ok((
                read_then(this, Some(wanted))?,
                read_otherwise(this, Some(wanted))?,
            ))
        };
        let (first, second) = match wanted.or(otherwise.is_none().then_some(&void)) {
            Some(wanted) => both(self, wanted)?,
            None => {
                let inferred = [read_then(self, None), read_otherwise(self, None)];
                self.joined(&inferred, &mut both).map_or_else(
                    || {
                        inferred
                            .into_iter()
                            .try_for_each(|branch| branch.map(drop))
                            .and_then(|()| both(self, &void))
                    },
                    Ok,
                )?
            }
        };
        let of = if first.of.is(&Shape::Exit) {
            second.of
        } else {
            first.of
        };
        Ok(Typed {
            code: Expr::call(Op::If, [condition, first.code, second.code]),
            of,
            cost: first.cost.max(second.cost),
        })
    }

    /// Reads two branches as the type of one of them: the one that costs least.
    fn joined(
        &mut self,
        inferred: &[Checked<Typed>; 2],
        both: &mut ReadBoth,
    ) -> Option<(Typed, Typed)> {
        if let [Ok(first), Ok(second)] = inferred
            && (first.of == second.of || first.of.is(&Shape::Exit) || second.of.is(&Shape::Exit))
        {
            return Some((first.clone(), second.clone()));
        }
        let types = inferred
            .iter()
            .flatten()
            .map(|value| &value.of)
            .filter(|of| !of.is(&Shape::Exit) && !of.is(&Shape::Void));
        types
            .filter_map(|of| both(self, of).ok())
            .min_by_key(|(first, second)| first.cost + second.cost)
    }

    fn connective(&mut self, term: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        let (op, name, operands) = match &*term.kind {
            TermKind::And(a, b) => (Op::And, "and", vec![a.clone(), b.clone()]),
            TermKind::Or(a, b) => (Op::Or, "or", vec![a.clone(), b.clone()]),
            TermKind::Not(a) => (Op::Not, "not", vec![a.clone()]),
            _ => return refuse(term, "this is no connective"),
        };
        let mut logical = || -> Checked<Typed> {
            let mut codes = vec![self.test(&operands[0])?];
            if let Some(second) = operands.get(1) {
                let facts = self.facts_from(&operands[0], op == Op::And);
                codes.push(self.assuming(facts, |this| this.test(second))?);
            }
            Ok(self.boolean(Expr::call(op, codes)))
        };
        logical().or_else(|failure| {
            self.read(&made_call(name, operands, term), wanted)
                .map_err(|_| failure)
        })
    }

    fn typing(&mut self, term: &Term, typing: Typing, subject: &Term, of: &Term) -> Checked<Typed> {
        match typing {
            Typing::Has => {
                let condition = self.condition_of(term)?;
                return Ok(self.boolean(self.condition_code(&condition)));
            }
            Typing::Case => {
                let (value, branches, index) = self.case_of(subject, of)?;
                return Ok(self.boolean(is_branch(value.code, &branches, index)));
            }
            _ => {}
        }
        let target = self.type_of(of)?;
        if self.language == Language::Spad {
            self.import(&target);
        }
        let value = match typing {
            Typing::Coerce => self.coercion(term, subject, &target)?,
            Typing::Pretend => self
                .infer(subject)
                .or_else(|failure| self.check(subject, &target).map_err(|_| failure))?,
            _ => self.check(subject, &target)?,
        };
        Ok(Typed::new(value.code, target))
    }

    fn returned(&mut self, term: &Term, value: Option<&Term>) -> Checked<Typed> {
        let (Some(label), result) = (
            self.context.frame().exit,
            self.context.frame().result.clone(),
        ) else {
            return refuse(term, "`return` stands outside any function");
        };
        let value = value.map_or(Ok(Typed::statement(nothing())), |value| {
            self.read(value, result.as_ref())
        })?;
        self.context.frame().result.get_or_insert(value.of);
        Ok(Typed::exit(Expr::call(
            Op::Return,
            [Expr::variable(label), value.code],
        )))
    }

    fn attempt(&mut self, attempt: &Try, wanted: Option<&Type>) -> Checked<Typed> {
        let mut value = self.read(&attempt.body, wanted)?;
        if let Some((name, handlers)) = &attempt.handlers {
            let Some(name) = name_of(name) else {
                return refuse(name, "`catch` needs a name");
            };
            let (variable, handler) = self.in_layer(|this| {
                (
                    this.local(name, &Type::new(Shape::AnyType)),
                    this.read(handlers, wanted.or(Some(&value.of))),
                )
            });
            let handler = handler?;
            let clause = Expr::call(Op::On, [Expr::variable(variable), handler.code]);
            value = Typed {
                code: call("Try", [value.code, clause]),
                of: if value.of.is(&Shape::Exit) {
                    handler.of
                } else {
                    value.of
                },
                cost: value.cost,
            };
        }
        let cleanup = attempt
            .cleanup
            .as_ref()
            .map(|cleanup| self.effect(cleanup))
            .transpose()?;
        Ok(cleanup.into_iter().fold(value, |value, cleanup| {
            value.map(|code| Expr::call(Op::Protect, [code, cleanup]))
        }))
    }

    fn selection(&mut self, subject: &Term, cases: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        let value = self.infer(subject)?;
        self.in_layer(|this| {
            let (variable, name) = this.temporary("selected", &value.of, subject);
            let is_union = this.branches(&value.of).is_some();
            let with_test = |case: &Term| {
                let TermKind::Exit(key, result) = &*case.kind else {
                    return case.clone();
                };
                let test = match is_union {
                    true => made(
                        TermKind::Typed(Typing::Case, name.clone(), key.clone()),
                        key,
                    ),
                    false => made_call("=", [name.clone(), key.clone()], key),
                };
                made(TermKind::Exit(test, result.clone()), case)
            };
            let tests: Vec<Term> = terms::statements(cases).iter().map(with_test).collect();
            Ok(this
                .sequence(&tests, wanted)?
                .map(|code| block([bind(variable, value.code), code])))
        })
    }
}

/// The test and value of `test => value`, which may stand under `if` without a sequence of its own.
fn as_exit(statement: &Term) -> Option<(Term, Term)> {
    match &*statement.kind {
        TermKind::Exit(test, value) => Some((test.clone(), value.clone())),
        TermKind::If(outer, then, None) => as_exit(then)
            .map(|(test, value)| (made(TermKind::And(outer.clone(), test), outer), value)),
        _ => None,
    }
}
