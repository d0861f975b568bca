//! Resolves overloading: finds the meanings of a name, and takes the one that fits at least cost.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::{self, bind, block, closure, depends_on, global, plain_call};
use super::conversions::cost;
use super::exports::Condition;
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure};
use super::names::{is_test, spelled};
use super::scope::{Binding, Place};
use super::terms::{name_of, operation_name};
use super::types::{Field, Instantiation, Shape, Signature, Type, is_same_code};
use crate::tree::{Expr, Op, VariableId};

#[derive(Clone)]
pub(super) enum Callee {
    Operation(Type, Vec<Vec<Condition>>),
    Function(Binding),
    Value(Expr),
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) callee: Callee,
    pub(super) signature: Signature,
    pub(super) cost: u32,
}

impl Candidate {
    fn described(&self) -> (Type, Option<Type>) {
        (self.signature.as_type(), self.domain().cloned())
    }

    fn domain(&self) -> Option<&Type> {
        match &self.callee {
            Callee::Operation(domain, _) => Some(domain),
            _ => None,
        }
    }
}

impl Elaborator {
    /// A name, with its arguments if it is applied.
    pub(super) fn call(
        &mut self,
        term: &Term,
        function: &Term,
        arguments: Option<&[Term]>,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let Some(name) = operation_name(function) else {
            return super::failure::refuse(function, "this cannot name an operation");
        };
        let variable = self.value_of(name);
        let by_variable = variable.map(|value| match arguments {
            Some(arguments) => self.applied_value(term, function, &value, arguments, wanted),
            None => wanted.map_or(Ok(value.clone()), |wanted| {
                self.convert(value, wanted, term)
            }),
        });
        let word = || self.word(name, wanted).filter(|_| arguments.is_none());
        if let Some(value) = by_variable.clone().and_then(Result::ok).or_else(word) {
            return Ok(value);
        }
        let candidates = self.candidates(name, arguments.unwrap_or_default(), wanted);
        self.choose(term, name, candidates, arguments, wanted)
            .or_else(|failure| match by_variable {
                Some(by_variable)
                    if arguments.is_none() || matches!(*failure.cause, Cause::Unknown(_)) =>
                {
                    by_variable
                }
                _ => self
                    .built_in(term, name, arguments, wanted)
                    .unwrap_or(Err(failure)),
            })
    }

    fn value_of(&mut self, name: Symbol) -> Option<Typed> {
        let binding = self.binding(name)?;
        self.touch(&binding);
        Some(match binding.place {
            Place::Local(id) | Place::Parameter(id) => Typed::new(Expr::variable(id), binding.of),
            Place::Global(name) => Typed::new(global(name), binding.of),
            Place::Alias => Typed::new(self.code_of(&binding.of), Type::new(Shape::AnyType)),
            _ => return None,
        })
    }

    /// The functions in scope, and the operations of the domains that are imported or involved.
    pub(super) fn candidates(
        &mut self,
        name: Symbol,
        arguments: &[Term],
        wanted: Option<&Type>,
    ) -> Vec<Candidate> {
        let as_candidate = |binding: Binding| Candidate {
            signature: Signature::of(&binding.of),
            callee: Callee::Function(binding),
            cost: 0,
        };
        let mut candidates: Vec<Candidate> =
            self.functions(name).into_iter().map(as_candidate).collect();
        let own = self
            .context
            .capsule
            .as_ref()
            .map(|capsule| capsule.own.clone());
        let mut domains: Vec<(Type, u32)> = own.into_iter().map(|own| (own, 0)).collect();
        let imported = self
            .imports()
            .into_iter()
            .map(|domain| (domain, cost::OTHER_DOMAIN))
            .collect::<Vec<_>>();
        let mut involved: Vec<Type> = wanted.cloned().into_iter().collect();
        for argument in arguments {
            involved.extend(self.infer(argument).ok().map(|value| value.of));
        }
        let parts = involved
            .iter()
            .flat_map(|of| self.branches(of).unwrap_or_default())
            .map(|branch| branch.of)
            .collect::<Vec<_>>();
        let text = self.known("String", []);
        let inner = involved
            .iter()
            .chain(&parts)
            .flat_map(|of| of.shape().parts())
            .filter(|of| !matches!(of.shape(), Shape::Computed(_)))
            .cloned()
            .collect::<Vec<_>>();
        let penalty = if self.language == Language::Aldor {
            cost::NOT_IMPORTED
        } else {
            cost::OTHER_DOMAIN
        };
        let involved = involved
            .into_iter()
            .chain(parts)
            .map(|domain| (domain, penalty));
        for (domain, cost) in imported
            .into_iter()
            .chain(involved)
            .chain([(text, 2 * cost::OTHER_DOMAIN)])
            .chain(inner.into_iter().map(|domain| (domain, cost::NOT_IMPORTED)))
        {
            if !domains.iter().any(|(known, _)| *known == domain) && self.is_domain(&domain) {
                domains.push((domain, cost));
            }
        }
        for (domain, cost) in domains {
            candidates.extend(self.operations(&domain, name, cost));
        }
        candidates
    }

    fn is_domain(&self, of: &Type) -> bool {
        match of.shape() {
            Shape::Variable(id) => self.is_own(of) || self.is_category(&self.type_of_variable(*id)),
            _ => !self.is_category(of),
        }
    }

    pub(super) fn operations(&mut self, domain: &Type, name: Symbol, cost: u32) -> Vec<Candidate> {
        let exports = self.exports(domain, name);
        exports
            .iter()
            .map(|export| Candidate {
                callee: Callee::Operation(domain.clone(), export.paths.clone()),
                signature: export.signature.clone(),
                cost,
            })
            .collect()
    }

    pub(super) fn choose(
        &mut self,
        term: &Term,
        name: Symbol,
        candidates: Vec<Candidate>,
        arguments: Option<&[Term]>,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let (mut fits, mut failures): (Vec<(&Candidate, Typed, Type)>, Vec<Failure>) =
            (Vec::new(), Vec::new());
        for candidate in &candidates {
            let reading = match arguments {
                Some(arguments) => self.applied(name, candidate, arguments, wanted),
                None => self.mentioned(name, candidate, wanted).map(Ok),
            };
            match reading {
                Some(Ok(value)) => {
                    let natural = value.of.clone();
                    let penalty = match &candidate.callee {
                        Callee::Operation(_, paths) => self
                            .decide(paths)
                            .map_or(Some(cost::UNPROVED), |holds| holds.then_some(0)),
                        _ => Some(0),
                    };
                    let value =
                        penalty.map(|penalty| value.retyped(&natural, penalty + candidate.cost));
                    let value = value.and_then(|value| match wanted {
                        Some(wanted) if !natural.is(&Shape::Exit) => self.converted(value, wanted),
                        _ => Some(value),
                    });
                    fits.extend(value.map(|value| (candidate, value, natural)));
                }
                Some(Err(failure)) => failures.push(failure),
                None => {}
            }
        }
        let Some(least) = fits.iter().map(|(_, value, _)| value.cost).min() else {
            return Err(self.blame(
                term,
                name,
                &candidates,
                failures,
                arguments.unwrap_or_default(),
            ));
        };
        fits.retain(|(_, value, _)| value.cost == least);
        // An operation of one of the types in its signature comes before one of a package.
        let is_at_home = |candidate: &Candidate| {
            candidate
                .domain()
                .is_none_or(|domain| candidate.signature.types().any(|of| of == domain))
        };
        if fits.iter().any(|(candidate, ..)| is_at_home(candidate)) {
            fits.retain(|(candidate, ..)| is_at_home(candidate));
        }
        if fits
            .iter()
            .any(|(candidate, ..)| candidate.domain().is_none())
        {
            fits.retain(|(candidate, ..)| candidate.domain().is_none());
        }
        // A conversion that both of its ends export is one operation.
        if fits
            .iter()
            .all(|(candidate, ..)| candidate.signature == fits[0].0.signature)
        {
            let is_of_result =
                |candidate: &Candidate| candidate.domain() == Some(&candidate.signature.result);
            if fits.iter().any(|(candidate, ..)| is_of_result(candidate)) {
                fits.retain(|(candidate, ..)| is_of_result(candidate));
            }
        }
        let (first, value, _) = &fits[0];
        if fits[1..].iter().all(|(other, other_value, _)| {
            (is_same_code(&value.code, &other_value.code) && self.agree(&value.of, &other_value.of))
                || self.differ_only_in_integers(first, other)
        }) {
            return Ok(fits.swap_remove(0).1);
        }
        Err(Failure::new(
            term,
            Cause::Ambiguous(
                name,
                fits.iter()
                    .map(|(candidate, ..)| candidate.described())
                    .collect(),
            ),
        ))
    }

    fn agree(&self, one: &Type, other: &Type) -> bool {
        one == other || (self.narrowness(one).is_some() && self.narrowness(other).is_some())
    }

    /// Such operations of one domain agree wherever both apply.
    fn differ_only_in_integers(&self, one: &Candidate, other: &Candidate) -> bool {
        one.domain()
            .zip(other.domain())
            .is_some_and(|(one, other)| self.agree(one, other))
            && one
                .signature
                .types()
                .zip(other.signature.types())
                .all(|(one, other)| self.agree(one, other))
    }

    /// The failure that best explains why no candidate fits.
    fn blame(
        &mut self,
        term: &Term,
        name: Symbol,
        candidates: &[Candidate],
        mut failures: Vec<Failure>,
        arguments: &[Term],
    ) -> Failure {
        let is_unknown = |failure: &Failure| matches!(*failure.cause, Cause::Unknown(_));
        let inner = arguments
            .iter()
            .filter_map(|argument| self.infer(argument).err())
            .find(|failure| {
                failure.is_definite()
                    || (is_unknown(failure)
                        && !failures.is_empty()
                        && failures.iter().all(is_unknown))
            });
        let is_one_place = failures.iter().all(|failure| {
            failure.span == failures[0].span && !matches!(*failure.cause, Cause::Mismatch { .. })
        });
        match inner {
            Some(failure) => failure,
            None if candidates.is_empty() => Failure::new(term, Cause::Unknown(name)),
            None if !failures.is_empty()
                && is_one_place
                && !arguments.iter().any(|argument| {
                    argument.span == failures[0].span && self.infer(argument).is_ok()
                }) =>
            {
                failures.swap_remove(0)
            }
            None => Failure::new(
                term,
                Cause::Unresolved(name, candidates.iter().map(Candidate::described).collect()),
            ),
        }
    }

    /// A name without arguments: a constant, or a function as a value.
    fn mentioned(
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
    fn applied(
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
                let value = self.infer(several).ok().filter(|value| matches!(value.of.shape(), Shape::Cross(parts) if parts.len() == formals.len()))?;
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
