//! Resolves overloading: finds the meanings of a name, and takes the one that fits at least cost.

use transcas_grammars::spad::Term;
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::global;
use super::conversions::cost;
use super::exports::Condition;
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure, refuse};
use super::scope::{Binding, Place};
use super::terms::operation_name;
use super::types::{Shape, Signature, Type, is_same_code};
use crate::tree::Expr;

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

/// A meaning that the call can have, with the value that it then gives.
struct Fit<'c> {
    candidate: &'c Candidate,
    value: Typed,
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
            return refuse(function, "this cannot name an operation");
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
        let (mut fits, mut failures) = (Vec::new(), Vec::new());
        for candidate in &candidates {
            let reading = match arguments {
                Some(arguments) => self.applied(name, candidate, arguments, wanted),
                None => self.mentioned(name, candidate, wanted).map(Ok),
            };
            match reading {
                Some(Ok(value)) => fits.extend(self.fit(candidate, value, wanted)),
                Some(Err(failure)) => failures.push(failure),
                None => {}
            }
        }
        keep_best(&mut fits);
        let Some((first, others)) = fits.split_first() else {
            let arguments = arguments.unwrap_or_default();
            return Err(self.blame(term, name, &candidates, failures, arguments));
        };
        if others.iter().all(|other| self.mean_the_same(first, other)) {
            return Ok(fits.swap_remove(0).value);
        }
        let meanings = fits.iter().map(|fit| fit.candidate.described());
        Err(Failure::new(
            term,
            Cause::Ambiguous(name, meanings.collect()),
        ))
    }

    /// `None` if the candidate's conditions fail, or its value does not convert.
    fn fit<'c>(
        &mut self,
        candidate: &'c Candidate,
        mut value: Typed,
        wanted: Option<&Type>,
    ) -> Option<Fit<'c>> {
        value.cost += candidate.cost;
        if let Callee::Operation(_, paths) = &candidate.callee {
            match self.decide(paths) {
                Some(true) => {}
                Some(false) => return None,
                None => value.cost += cost::UNPROVED,
            }
        }
        let value = match wanted {
            Some(wanted) if !value.of.is(&Shape::Exit) => self.converted(value, wanted)?,
            _ => value,
        };
        Some(Fit { candidate, value })
    }

    fn mean_the_same(&self, one: &Fit, other: &Fit) -> bool {
        (is_same_code(&one.value.code, &other.value.code)
            && self.agree(&one.value.of, &other.value.of))
            || self.differ_only_in_integers(one.candidate, other.candidate)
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
}

/// Keeps the cheapest meanings, and of those the ones that the languages prefer.
fn keep_best(fits: &mut Vec<Fit>) {
    keep_least(fits, |fit| fit.value.cost);
    // An operation of one of the types in its signature comes before one of a package.
    prefer(fits, |Fit { candidate, .. }| {
        let is_in_signature = |domain| candidate.signature.types().any(|of| of == domain);
        candidate.domain().is_none_or(is_in_signature)
    });
    prefer(fits, |fit| fit.candidate.domain().is_none());
    // A conversion that both of its ends export is one operation.
    let is_like_first = |fit: &Fit| fit.candidate.signature == fits[0].candidate.signature;
    if fits.iter().all(is_like_first) {
        prefer(fits, |Fit { candidate, .. }| {
            candidate.domain() == Some(&candidate.signature.result)
        });
    }
}

/// Of several readings, keeps those of the least rank.
pub(super) fn keep_least<T, Rank: Ord>(readings: &mut Vec<T>, rank: impl Fn(&T) -> Rank) {
    let least = readings.iter().map(&rank).min();
    readings.retain(|reading| Some(rank(reading)) == least);
}

/// Keeps the readings that pass the test, unless none does.
pub(super) fn prefer<T>(readings: &mut Vec<T>, mut test: impl FnMut(&T) -> bool) {
    let verdicts: Vec<bool> = readings.iter().map(&mut test).collect();
    if verdicts.contains(&true) {
        let mut verdicts = verdicts.into_iter();
        readings.retain(|_| verdicts.next() == Some(true));
    }
}
