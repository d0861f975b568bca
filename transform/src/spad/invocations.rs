//! Reads the arguments for one meaning of a call, and writes the call.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::calls::{Callee, Candidate};
use super::code::{self, bind, block, closure, depends_on, global, plain_call};
use super::expressions::Typed;
use super::failure::Checked;
use super::names::{is_test, spelled};
use super::scope::{Binding, Place};
use super::terms::name_of;
use super::types::{Field, Instantiation, Shape, Signature, Type};
use crate::tree::{Expr, Op, VariableId};

impl Elaborator {
    /// A name without arguments: a constant, or a function as a value.
    pub(super) fn mentioned(
        &mut self,
        name: Symbol,
        candidate: &Candidate,
        wanted: Option<&Type>,
    ) -> Option<Typed> {
        let signature = &candidate.signature;
        let wants_function = wanted
            .map(|wanted| {
                self.representation_of(wanted)
                    .unwrap_or_else(|| wanted.clone())
            })
            .is_some_and(|wanted| matches!(wanted.shape(), Shape::Mapping(..)));
        if signature.is_constant
            || (signature.arguments.is_empty()
                && self.language == Language::Spad
                && !wants_function)
        {
            let fits = wanted.is_none_or(|wanted| self.may_convert(&signature.result, wanted));
            return fits.then(|| {
                Typed::new(
                    self.invocation(name, candidate, Vec::new()),
                    signature.result.clone(),
                )
            });
        }
        if wanted.is_some_and(|wanted| {
            !wants_function || !self.may_convert(&signature.as_type(), wanted)
        }) {
            return None;
        }
        let code = match &candidate.callee {
            Callee::Function(Binding {
                place: Place::Function(name),
                ..
            }) => Expr::call(Op::Fn, [global(*name)]),
            Callee::Function(
                binding @ Binding {
                    place: Place::Nested(id),
                    ..
                },
            ) => {
                self.touch(binding);
                Expr::variable(*id)
            }
            _ => {
                let names = ["a", "b", "c"].into_iter().cycle();
                let parameters: Vec<VariableId> = signature
                    .arguments
                    .iter()
                    .zip(names)
                    .map(|(_, name)| self.variable(name.into(), true))
                    .collect();
                closure(
                    &parameters,
                    self.invocation(
                        name,
                        candidate,
                        parameters.iter().copied().map(Expr::variable).collect(),
                    ),
                )
            }
        };
        Some(Typed::new(code, signature.as_type()))
    }

    /// `None` if the candidate is ruled out before its arguments are read.
    pub(super) fn applied(
        &mut self,
        name: Symbol,
        candidate: &Candidate,
        arguments: &[Term],
        wanted: Option<&Type>,
    ) -> Option<Checked<Typed>> {
        let Signature {
            arguments: formals,
            result,
            is_constant,
        } = &candidate.signature;
        let may_fit = wanted
            .is_none_or(|wanted| depends_on(result, formals) || self.may_convert(result, wanted));
        if !may_fit || (*is_constant && self.language == Language::Aldor) {
            return None;
        }
        if let Some(arranged) = arranged(formals, arguments) {
            return Some(self.with_arguments(name, candidate, &arranged));
        }
        match (&formals[..], arguments) {
            ([only], _) if self.arguments_of(&only.of, "Tuple").is_some() => {
                let packed = Term::new(
                    TermKind::Tuple(arguments.to_vec()),
                    arguments
                        .first()
                        .map(|first| first.span)
                        .unwrap_or_default(),
                );
                Some(self.with_arguments(name, candidate, &[Some(packed)]))
            }
            (_, [several]) if self.language == Language::Aldor => {
                let value = self.infer(several).ok()?;
                if !matches!(value.of.shape(), Shape::Cross(all) if all.len() == formals.len()) {
                    return None;
                }
                Some(self.in_layer(|this| {
                    let (mut statements, parts) = this.unpacked(value, several);
                    let value = this.with_arguments(
                        name,
                        candidate,
                        &parts.into_iter().map(Some).collect::<Vec<_>>(),
                    )?;
                    statements.push(value.code.clone());
                    Ok(value.map(|_| block(statements)))
                }))
            }
            _ => None,
        }
    }

    /// Statements that put several values into temporaries, and a term for each.
    pub(super) fn unpacked(&mut self, value: Typed, like: &Term) -> (Vec<Expr>, Vec<Term>) {
        let (whole, _) = self.temporary("parts", &value.of, like);
        let (mut statements, mut terms, mut pairs) =
            (vec![bind(whole, value.code)], Vec::new(), Vec::new());
        if let Shape::Cross(fields) | Shape::Record(fields) = value.of.shape() {
            for (index, field) in fields.iter().enumerate() {
                let (part, term) =
                    self.temporary("part", &self.substitute(&field.of, &pairs), like);
                statements.push(bind(
                    part,
                    code::field(Expr::variable(whole), fields, index),
                ));
                pairs.extend(
                    field
                        .parameter
                        .as_ref()
                        .map(|parameter| (parameter.variable, Type::variable(part))),
                );
                terms.push(term);
            }
        }
        (statements, terms)
    }

    fn with_arguments(
        &mut self,
        name: Symbol,
        candidate: &Candidate,
        arguments: &[Option<Term>],
    ) -> Checked<Typed> {
        let (values, pairs) = self.arguments(
            &candidate.signature.arguments,
            arguments,
            &candidate.signature.result,
        )?;
        let cost = values.iter().map(|value| value.cost).sum();
        let code = self.invocation(
            name,
            candidate,
            values.into_iter().map(|value| value.code).collect(),
        );
        Ok(Typed {
            code,
            of: self.substitute(&candidate.signature.result, &pairs),
            cost,
        })
    }

    /// Reads arguments, with what to put for the parameters that later types depend on.
    pub(super) fn arguments(
        &mut self,
        formals: &[Field],
        arguments: &[Option<Term>],
        result: &Type,
    ) -> Checked<(Vec<Typed>, Instantiation)> {
        let (mut values, mut pairs) = (Vec::new(), Vec::new());
        for (index, (formal, argument)) in formals.iter().zip(arguments).enumerate() {
            let of = if pairs.is_empty() {
                formal.of.clone()
            } else {
                self.substitute(&formal.of, &pairs)
            };
            let Some(argument) = argument else {
                values.extend(
                    formal
                        .parameter
                        .iter()
                        .flat_map(|parameter| parameter.default.clone())
                        .map(|default| Typed::new(default, of.clone())),
                );
                continue;
            };
            values.push(self.check(argument, &of)?);
            let later = formals[index + 1..]
                .iter()
                .map(|later| &later.of)
                .chain([result]);
            if let Some(parameter) = formal
                .parameter
                .as_ref()
                .filter(|parameter| later.into_iter().any(|of| of.mentions(parameter.variable)))
            {
                pairs.push((parameter.variable, self.argument_as_type(argument, &of)?));
            }
        }
        Ok((values, pairs))
    }

    fn invocation(&mut self, name: Symbol, candidate: &Candidate, operands: Vec<Expr>) -> Expr {
        let through = |function: Expr, operands: Vec<Expr>| {
            code::call("funcall", [vec![function], operands].concat())
        };
        match &candidate.callee {
            Callee::Value(function) => through(function.clone(), operands),
            Callee::Function(binding) => {
                self.touch(binding);
                match (binding.place, &self.context.capsule) {
                    (Place::Nested(id), _) if candidate.signature.is_constant => Expr::variable(id),
                    (Place::Nested(id), _) => through(Expr::variable(id), operands),
                    (Place::Function(name), _) if candidate.signature.is_constant => global(name),
                    (Place::Private(name), Some(capsule)) => plain_call(
                        ".",
                        [Expr::variable(capsule.variable), plain_call(name, operands)],
                    ),
                    (Place::Function(name), _) => plain_call(name, operands),
                    _ => plain_call(spelled(name), operands),
                }
            }
            Callee::Operation(domain, _) => {
                self.operation_call(domain, name, &candidate.signature, operands)
            }
        }
    }

    fn operation_call(
        &mut self,
        domain: &Type,
        name: Symbol,
        signature: &Signature,
        operands: Vec<Expr>,
    ) -> Expr {
        let operands = match self.inlined(domain, name, signature, operands) {
            Ok(code) => return code,
            Err(operands) => operands,
        };
        let spelling = spelled(name);
        let is_only = matches!(domain.shape(), Shape::Named(..))
            && self
                .exports(domain, name)
                .iter()
                .filter(|export| export.signature.arguments.len() == operands.len())
                .count()
                == 1;
        let is_among_own = signature
            .arguments
            .iter()
            .all(|argument| argument.of == *domain);
        let gives_implied = if is_test(spelling) {
            self.arguments_of(&signature.result, "Boolean").is_some()
        } else {
            signature.result == *domain
        };
        let select = |operation: Expr| plain_call(".", [self.code_of(domain), operation]);
        if is_only || (is_among_own && gives_implied) {
            return select(plain_call(spelling, operands));
        }
        let annotated = self.annotated_call(spelling, (signature, domain), operands, select);
        // Without any type, it would be taken for the test.
        if is_among_own && signature.result == *domain {
            plain_call("@", [annotated, self.code_of(domain)])
        } else {
            annotated
        }
    }
}

/// The argument for each parameter, or `None` for its default. It is `None` if they cannot match.
fn arranged(formals: &[Field], arguments: &[Term]) -> Option<Vec<Option<Term>>> {
    let mut arranged: Vec<Option<Term>> = vec![None; formals.len()];
    for (index, argument) in arguments.iter().enumerate() {
        let (index, value) = match &*argument.kind {
            TermKind::Define(keyword, value) => {
                let is_named = |formal: &Field| {
                    formal
                        .parameter
                        .as_ref()
                        .is_some_and(|parameter| Some(parameter.keyword) == name_of(keyword))
                };
                (formals.iter().position(is_named)?, value)
            }
            _ => (index, argument),
        };
        arranged
            .get_mut(index)?
            .replace(value.clone())
            .is_none()
            .then_some(())?;
    }
    let has_default = |formal: &Field| {
        formal
            .parameter
            .as_ref()
            .is_some_and(|parameter| parameter.default.is_some())
    };
    formals
        .iter()
        .zip(&arranged)
        .all(|(formal, argument)| argument.is_some() || has_default(formal))
        .then_some(arranged)
}
