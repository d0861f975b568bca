//! When a value of one type may stand for one of another, and what each such step costs.
//!
//! Of the readings of a call, the cheapest is taken.

use transcas_grammars::spad::{Term, TermKind, Typing};
use transcas_runtime::spad::Language;

use super::Elaborator;
use super::code::{call, global, ordinal};
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure, refuse};
use super::scope::Fact;
use super::terms::{declared, is_named, made, made_call, operation_name};
use super::types::{Field, Shape, Type};
use crate::tree::Expr;

pub(super) mod cost {
    pub(crate) const OTHER_DOMAIN: u32 = 1;
    pub(crate) const DISCARD: u32 = 2;
    pub(crate) const WIDEN: u32 = 4;
    pub(crate) const KNOWN_BRANCH: u32 = 6;
    pub(crate) const SMALL_LITERAL: u32 = 10;
    pub(crate) const REPRESENTATION: u32 = 10;
    pub(crate) const DOMAIN_CONSTANT: u32 = 12;
    pub(crate) const INTO_UNION: u32 = 14;
    pub(crate) const NOT_IMPORTED: u32 = 16;
    pub(crate) const UNPROVED: u32 = 30;
    pub(crate) const NARROW: u32 = 40;
    pub(crate) const UNKNOWN_BRANCH: u32 = 50;
}

/// Each is a subset of the one before, with the same representation.
const INTEGERS: [&str; 3] = ["Integer", "NonNegativeInteger", "PositiveInteger"];

impl Elaborator {
    /// How many steps below `Integer` a type is.
    pub(super) fn narrowness(&self, of: &Type) -> Option<u32> {
        let Shape::Named(id, _) = of.shape() else {
            return None;
        };
        let name = self.constructors[id.0].name.as_str();
        (0..)
            .zip(INTEGERS)
            .find(|(_, known)| *known == name && self.language == Language::Spad)
            .map(|(steps, _)| steps)
    }

    /// The same type with `Integer` for each of its subsets.
    pub(super) fn widened(&mut self, of: &Type) -> Type {
        if self.narrowness(of).is_some() {
            self.known("Integer", [])
        } else {
            of.clone()
        }
    }

    /// In SPAD, the type that a value of the capsule's own domain also has.
    pub(super) fn representation_of(&self, of: &Type) -> Option<Type> {
        let capsule = self
            .context
            .capsule
            .as_ref()
            .filter(|capsule| self.language == Language::Spad && capsule.own == *of)?;
        capsule
            .representation
            .clone()
            .filter(|representation| representation != of)
    }

    /// The cost of a conversion that needs no code.
    fn relabelling(&self, from: &Type, to: &Type, may_unwrap: bool) -> Option<u32> {
        if from == to || [from, to].iter().any(|of| of.is(&Shape::Foreign)) || from.is(&Shape::Exit)
        {
            return Some(0);
        }
        if let (Some(from), Some(to)) = (self.narrowness(from), self.narrowness(to)) {
            return Some(if from > to {
                (from - to) * cost::WIDEN
            } else {
                cost::NARROW + to - from
            });
        }
        let is_small = |of: &Type| self.arguments_of(of, "SingleInteger").is_some();
        match (self.narrowness(from), self.narrowness(to)) {
            (None, Some(0)) if is_small(from) => return Some(2 * cost::WIDEN),
            (None, Some(_)) if is_small(from) => return Some(cost::NARROW),
            (Some(_), None) if is_small(to) => return Some(2 * cost::NARROW),
            _ => {}
        }
        let unwrapped = |of: &Type| self.representation_of(of).filter(|_| may_unwrap);
        let direct = unwrapped(from)
            .and_then(|from| self.relabelling(&from, to, false))
            .or_else(|| self.relabelling(from, &unwrapped(to)?, false));
        if let Some(direct) = direct {
            return Some(direct + cost::REPRESENTATION);
        }
        let labels = |fields: &[Field]| fields.iter().map(|field| field.label).collect::<Vec<_>>();
        let is_alike = match (from.shape(), to.shape()) {
            (Shape::Named(one, _), Shape::Named(other, _)) => {
                one == other
                    && ["List", "Vector", "Segment"]
                        .contains(&self.constructors[one.0].name.as_str())
            }
            (Shape::Record(one), Shape::Record(other))
            | (Shape::Union(one), Shape::Union(other)) => labels(one) == labels(other),
            (Shape::Mapping(one, _), Shape::Mapping(other, _))
            | (Shape::Cross(one), Shape::Cross(other)) => one.len() == other.len(),
            (Shape::Word(_), Shape::Named(..)) => {
                return self.arguments_of(to, "String").map(|_| cost::WIDEN);
            }
            _ => return (self.is_category(from) && self.is_category(to)).then_some(0),
        };
        let parts = from
            .shape()
            .parts()
            .zip(to.shape().parts())
            .map(|(from, to)| {
                self.relabelling(
                    from,
                    to,
                    may_unwrap || !self.is_own(from) && !self.is_own(to),
                )
            });
        is_alike
            .then(|| parts.sum::<Option<u32>>())
            .flatten()
            .map(|parts| parts + cost::REPRESENTATION)
    }

    /// The branches of a union, or of the capsule's own domain if a union represents it.
    pub(super) fn branches(&self, of: &Type) -> Option<Vec<Field>> {
        match self.representation_of(of).as_ref().unwrap_or(of).shape() {
            Shape::Union(branches) => Some(branches.clone()),
            _ => None,
        }
    }

    /// Whether some value of the type could be converted.
    pub(super) fn may_convert(&self, from: &Type, to: &Type) -> bool {
        from == to
            || self
                .converted(Typed::new(global("nil"), from.clone()), to)
                .is_some()
    }

    pub(super) fn convert(&self, value: Typed, to: &Type, term: &Term) -> Checked<Typed> {
        let found = value.of.clone();
        self.converted(value, to).ok_or_else(|| {
            Failure::new(
                term,
                Cause::Mismatch {
                    found,
                    wanted: to.clone(),
                },
            )
        })
    }

    pub(super) fn converted(&self, value: Typed, to: &Type) -> Option<Typed> {
        if let Some(cost) = self.relabelling(&value.of, to, true) {
            return Some(value.retyped(to, cost));
        }
        if to.is(&Shape::Void) {
            return Some(value.retyped(to, cost::DISCARD));
        }
        if self.language == Language::Aldor {
            return None;
        }
        self.injected(&value, to).or_else(|| {
            let projections = self.projections(&value).into_iter();
            let converted =
                projections.filter_map(|branch| match self.relabelling(&branch.of, to, true) {
                    Some(cost) => Some(branch.retyped(to, cost)),
                    None => self
                        .injected(&branch, to)
                        .filter(|_| branch.cost < value.cost + cost::UNKNOWN_BRANCH),
                });
            converted.min_by_key(|branch| branch.cost)
        })
    }

    fn injected(&self, value: &Typed, to: &Type) -> Option<Typed> {
        let branches = self.branches(to)?;
        let costs = branches.iter().enumerate().filter_map(|(index, branch)| {
            Some((self.relabelling(&value.of, &branch.of, true)?, index))
        });
        let (cost, index) = costs.min()?;
        let extra = if self.is_own(to) {
            cost::REPRESENTATION
        } else {
            0
        };
        Some(Typed {
            code: into_branch(value.code.clone(), &branches, index),
            of: to.clone(),
            cost: value.cost + cost + extra + cost::INTO_UNION,
        })
    }

    /// The value as each branch that it may hold.
    pub(super) fn projections(&self, value: &Typed) -> Vec<Typed> {
        let branches = self.branches(&value.of).unwrap_or_default();
        let mut possible: Vec<usize> = (0..branches.len()).collect();
        for fact in &self.context.facts {
            if let Fact::Branch(variable, branch, holds) = fact
                && value.code.as_variable() == Some(*variable)
            {
                possible.retain(|index| (index == branch) == *holds);
            }
        }
        let cost = value.cost
            + if possible.len() == 1 {
                cost::KNOWN_BRANCH
            } else {
                cost::UNKNOWN_BRANCH
            };
        let projection = |index: usize| Typed {
            code: from_branch(value.code.clone(), &branches, index),
            of: branches[index].of.clone(),
            cost,
        };
        possible.into_iter().map(projection).collect()
    }

    /// The value itself, and then each other type that it can be taken as.
    pub(super) fn views(&self, value: &Typed) -> Vec<Typed> {
        let mut views = vec![value.clone()];
        if self.language == Language::Spad {
            views.extend(self.projections(value));
            let represented = views.iter().filter_map(|view| {
                Some(
                    view.clone()
                        .retyped(&self.representation_of(&view.of)?, cost::REPRESENTATION),
                )
            });
            views.extend(represented.collect::<Vec<_>>());
        }
        views
    }

    /// `subject :: target`.
    pub(super) fn coercion(
        &mut self,
        term: &Term,
        subject: &Term,
        target: &Type,
    ) -> Checked<Typed> {
        let inferred = self.infer(subject);
        if let Ok(value) = &inferred {
            let narrowed = self.views(value).into_iter().find_map(|view| {
                Some((self.narrowness(&view.of)?, self.narrowness(target)?, view))
            });
            if let Some((from, to, value)) = narrowed.filter(|(from, to, _)| from < to) {
                let check = if to == 1 { "NonNegative" } else { "Positive" };
                return Ok(Typed {
                    code: call(check, [value.code]),
                    of: target.clone(),
                    cost: value.cost + from,
                });
            }
        }
        let direct = inferred
            .ok()
            .and_then(|value| self.converted(value, target));
        if let Some(direct) = &direct
            && !(self.branches(target).is_some() && self.is_own(target))
        {
            return Ok(direct.clone());
        }
        let by_operation = self.check(&made_call("coerce", [subject.clone()], term), target);
        by_operation.or_else(|failure| {
            let otherwise = direct.or_else(|| self.check(subject, target).ok());
            otherwise
                .or_else(|| self.coercion_through_union(term, subject, target))
                .ok_or(failure)
        })
    }

    fn coercion_through_union(
        &mut self,
        term: &Term,
        subject: &Term,
        target: &Type,
    ) -> Option<Typed> {
        let through = self
            .branches(target)?
            .into_iter()
            .filter(|branch| !matches!(branch.of.shape(), Shape::Word(_)));
        let coerced = through.filter_map(|branch| {
            self.check(&made_call("coerce", [subject.clone()], term), &branch.of)
                .ok()
        });
        let coerced = coerced.min_by_key(|value| value.cost)?;
        self.converted(coerced, target)
    }

    /// The union that `subject case branch` tests, its branches, and the index of that one.
    pub(super) fn case_of(
        &mut self,
        subject: &Term,
        branch: &Term,
    ) -> Checked<(Typed, Vec<Field>, usize)> {
        let value = self.infer(subject)?;
        let Some(branches) = self.branches(&value.of) else {
            return refuse(subject, "`case` needs a union here");
        };
        let by_label = branches
            .iter()
            .position(|known| known.label.is_some() && known.label == operation_name(branch));
        let index = match by_label {
            Some(index) => index,
            None => {
                let wanted = self.type_of(branch)?;
                let costs = branches.iter().enumerate().filter_map(|(index, known)| {
                    Some((self.relabelling(&known.of, &wanted, true)?, index))
                });
                costs
                    .min()
                    .ok_or_else(|| {
                        Failure::new(
                            branch,
                            Cause::Mismatch {
                                found: wanted,
                                wanted: value.of.clone(),
                            },
                        )
                    })?
                    .1
            }
        };
        Ok((value, branches, index))
    }

    /// What is known once a test has come out one way.
    pub(super) fn facts_from(&mut self, test: &Term, outcome: bool) -> Vec<Fact> {
        match (&*test.kind, outcome) {
            (TermKind::Not(inner), _) => self.facts_from(inner, !outcome),
            (TermKind::And(a, b), true) | (TermKind::Or(a, b), false) => {
                let first = self.facts_from(a, outcome);
                let second = self.assuming(first.clone(), |this| this.facts_from(b, outcome));
                [first, second].concat()
            }
            (TermKind::Typed(Typing::Has, ..), true) => self
                .condition_of(test)
                .map(|condition| condition.facts())
                .unwrap_or_default(),
            (TermKind::Apply(is, _), true) if is_named(is, "is") => self
                .condition_of(test)
                .map(|condition| condition.facts())
                .unwrap_or_default(),
            (TermKind::Typed(Typing::Case, subject, branch), _) => {
                let subject = match &*subject.kind {
                    TermKind::Assign(target, _) => made((*declared(target).0.kind).clone(), target),
                    _ => subject.clone(),
                };
                let tested = self.case_of(&subject, branch).ok();
                Vec::from_iter(tested.and_then(|(value, _, index)| {
                    Some(Fact::Branch(value.code.as_variable()?, index, outcome))
                }))
            }
            _ => Vec::new(),
        }
    }
}

fn may_fail(branches: &[Field]) -> bool {
    matches!(branches, [_, second] if second.of.is(&Shape::Word("failed".into())))
}

pub(super) fn into_branch(value: Expr, branches: &[Field], index: usize) -> Expr {
    match (may_fail(branches), index) {
        (true, 0) => call("Succeeded", [value]),
        (true, _) if value.is_constant() => global("Failed"),
        _ => call("Branch", [ordinal(index), value]),
    }
}

pub(super) fn from_branch(union: Expr, branches: &[Field], index: usize) -> Expr {
    match (may_fail(branches), index) {
        (true, 0) => call("Result", [union]),
        _ => call("FromBranch", [union, ordinal(index)]),
    }
}

pub(super) fn is_branch(union: Expr, branches: &[Field], index: usize) -> Expr {
    match (may_fail(branches), index) {
        (true, 0) => call("Not", [call("IsFailed", [union])]),
        (true, _) => call("IsFailed", [union]),
        _ => call("IsBranch", [union, ordinal(index)]),
    }
}
