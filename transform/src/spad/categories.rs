//! Reads the expression of a category into the categories and signatures that it names.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::spad::{Mark, Term, TermKind, Typing};
use transcas_reader::Span;
use transcas_script::Symbol;

use super::Elaborator;
use super::constructors::Definition;
use super::exports::Condition;
use super::failure::{Cause, Checked, Failure, refuse};
use super::scope::Place;
use super::terms::{self, application, declared, items, operation_name};
use super::types::{Shape, Signature, Type};

pub(super) struct Clause {
    pub(super) kind: ClauseKind,
    pub(super) span: Span,
}

pub(super) enum ClauseKind {
    Is(Type),
    Export(Symbol, Signature),
    If(Condition, Vec<Clause>, Vec<Clause>),
    Failed(Failure),
}

/// Each parent and signature comes with the conditions that it stands under.
#[derive(Default)]
pub(super) struct Body {
    /// Those of the definition, and then of each extension.
    pub(super) layers: Vec<Vec<Clause>>,
    pub(super) parents: Vec<(Type, Vec<Condition>)>,
    pub(super) signatures: FxHashMap<Symbol, Vec<(Signature, Vec<Condition>)>>,
}

impl Body {
    pub(super) fn new(layers: Vec<Vec<Clause>>) -> Body {
        let mut body = Body::default();
        layers.iter().for_each(|clauses| body.add(clauses, &[]));
        Body { layers, ..body }
    }

    fn add(&mut self, clauses: &[Clause], conditions: &[Condition]) {
        for clause in clauses {
            match &clause.kind {
                ClauseKind::Is(parent) => self.parents.push((parent.clone(), conditions.to_vec())),
                ClauseKind::Export(name, signature) => self
                    .signatures
                    .entry(*name)
                    .or_default()
                    .push((signature.clone(), conditions.to_vec())),
                ClauseKind::If(condition, then, otherwise) => {
                    self.add(then, &[conditions, condition.conjuncts()].concat());
                    self.add(
                        otherwise,
                        &[conditions, &[Condition::Not(Rc::new(condition.clone()))]].concat(),
                    );
                }
                ClauseKind::Failed(_) => {}
            }
        }
    }
}

impl Elaborator {
    pub(super) fn clauses_of(&mut self, definition: &Definition) -> Vec<Clause> {
        match (&definition.exports, &definition.parent) {
            (Some(exports), _) => self.clauses(std::slice::from_ref(exports)),
            // A domain that names no category has that of its parent.
            (None, Some(parent)) => vec![Clause {
                kind: self
                    .type_of(parent)
                    .map_or_else(ClauseKind::Failed, ClauseKind::Is),
                span: parent.span,
            }],
            (None, None) => Vec::new(),
        }
    }

    fn clauses(&mut self, terms: &[Term]) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for term in terms {
            if let Err(failure) = self.add_clauses(term, &mut clauses) {
                clauses.push(Clause {
                    kind: ClauseKind::Failed(failure),
                    span: term.span,
                });
            }
        }
        clauses
    }

    fn add_clauses(&mut self, term: &Term, clauses: &mut Vec<Clause>) -> Checked<()> {
        let mut add = |kind| {
            clauses.push(Clause {
                kind,
                span: term.span,
            })
        };
        match &*term.kind {
            TermKind::With(base, parts) => {
                clauses.extend(self.clauses(&[base.as_slice(), parts].concat()))
            }
            TermKind::Sequence(parts)
            | TermKind::Tuple(parts)
            | TermKind::Marked(Mark::Export, parts) => clauses.extend(self.clauses(parts)),
            TermKind::Apply(join, parts) if terms::is_named(join, "Join") => {
                clauses.extend(self.clauses(parts))
            }
            TermKind::Marked(Mark::Default, _) | TermKind::Reexport(..) => {}
            TermKind::Import(..) => drop(self.declare(term)?),
            TermKind::If(test, then, otherwise) => {
                let condition = self.condition_of(test)?;
                let then = self.assuming(condition.facts(), |this| {
                    this.clauses(std::slice::from_ref(then))
                });
                add(ClauseKind::If(
                    condition,
                    then,
                    self.clauses(otherwise.as_slice()),
                ));
            }
            TermKind::Typed(Typing::Declare, names, of) => {
                let signature = self.signature_of(of)?;
                for name in items(names) {
                    let Some(name) = operation_name(name) else {
                        return refuse(name, "this cannot name an operation");
                    };
                    add(ClauseKind::Export(name, signature.clone()));
                }
            }
            TermKind::Error(reason) => return refuse(term, reason.clone()),
            _ => {
                let parent = self.category_or_attribute(term)?;
                if !parent.is(&Shape::AnyType) {
                    add(ClauseKind::Is(parent));
                }
            }
        }
        Ok(())
    }

    fn category_or_attribute(&mut self, term: &Term) -> Checked<Type> {
        self.type_of(term)
            .or_else(|failure| match (&*failure.cause, application(term)) {
                (Cause::Unknown(unknown), Some((name, arguments)))
                    if *unknown == name && name.as_str().starts_with(char::is_lowercase) =>
                {
                    let words = [name]
                        .into_iter()
                        .chain(arguments.iter().filter_map(operation_name))
                        .map(Symbol::as_str);
                    Ok(Type::new(Shape::Attribute(Symbol::new(
                        &words.collect::<Vec<_>>().join(" "),
                    ))))
                }
                _ => Err(failure),
            })
    }

    /// SPAD writes the type of a constant as `constant -> T`.
    pub(super) fn signature_of(&mut self, term: &Term) -> Checked<Signature> {
        if let TermKind::Mapping(arguments, result) = &*term.kind
            && matches!(&arguments[..], [word] if terms::is_named(word, "constant"))
        {
            return Ok(Signature {
                arguments: Vec::new(),
                result: self.type_of(result)?,
                is_constant: true,
            });
        }
        Ok(Signature::of(&self.type_of(term)?))
    }

    /// A category that is written in place is a constructor over the variables around it.
    pub(super) fn anonymous_category(&mut self, term: &Term) -> Checked<Type> {
        if !default_definitions(term).is_empty() {
            return refuse(
                term,
                "defaults are supported only in the definition of a category",
            );
        }
        let id = self.add_constructor("with ...".into(), "AnyType".into(), None);
        let own = self.constructors[id.0].own;
        let clauses = self.in_layer(|this| {
            this.bind("%".into(), Place::Alias, Type::variable(own));
            this.clauses(std::slice::from_ref(term))
        });
        let body = Body::new(vec![clauses]);
        let mut variables = self.context.visible_variables();
        let conditions = |conditions: &[Condition], variable| {
            conditions
                .iter()
                .any(|condition| condition.mentions(variable))
        };
        variables.retain(|&variable| {
            body.parents
                .iter()
                .any(|(parent, under)| parent.mentions(variable) || conditions(under, variable))
                || body
                    .signatures
                    .values()
                    .flatten()
                    .any(|(signature, under)| {
                        signature.types().any(|of| of.mentions(variable))
                            || conditions(under, variable)
                    })
        });
        let facts = &self.constructors[id.0].facts;
        facts.body.get_or_init(|| Rc::new(body));
        facts.parameters.get_or_init(|| Ok(variables.clone()));
        Ok(Type::new(Shape::Named(
            id,
            variables.into_iter().map(Type::variable).collect(),
        )))
    }

    pub(super) fn condition_of(&mut self, term: &Term) -> Checked<Condition> {
        Ok(match &*term.kind {
            TermKind::And(a, b) => {
                let first = self.condition_of(a)?;
                let second = self.assuming(first.facts(), |this| this.condition_of(b))?;
                Condition::All([first.conjuncts(), second.conjuncts()].concat())
            }
            TermKind::Or(a, b) => {
                Condition::Any(vec![self.condition_of(a)?, self.condition_of(b)?])
            }
            TermKind::Not(a) => Condition::Not(Rc::new(self.condition_of(a)?)),
            TermKind::Typed(Typing::Has, domain, category) => {
                let domain = self.type_of(domain)?;
                self.membership(&domain, category)?
            }
            TermKind::Apply(is, sides) if terms::is_named(is, "is") && sides.len() == 2 => {
                Condition::Same(self.type_of(&sides[0])?, self.type_of(&sides[1])?)
            }
            _ => {
                let boolean = self.known("Boolean", []);
                Condition::Computed(Type::of_value(self.check(term, &boolean)?.code, boolean))
            }
        })
    }

    fn membership(&mut self, domain: &Type, category: &Term) -> Checked<Condition> {
        let parts = match &*category.kind {
            TermKind::With(base, parts) => [base.as_slice(), parts].concat(),
            TermKind::Apply(join, parts) if terms::is_named(join, "Join") => parts.clone(),
            TermKind::Sequence(parts) => parts.clone(),
            _ => {
                return match declared(category) {
                    (name, Some(of)) => {
                        let Some(name) = operation_name(name) else {
                            return refuse(name, "this cannot name an operation");
                        };
                        Ok(Condition::Exports(
                            domain.clone(),
                            name,
                            self.signature_of(of)?,
                        ))
                    }
                    _ => Ok(Condition::Has(
                        domain.clone(),
                        self.category_or_attribute(category)?,
                    )),
                };
            }
        };
        self.in_layer(|this| {
            if matches!(&*category.kind, TermKind::With(..)) {
                this.bind("%".into(), Place::Alias, domain.clone());
            }
            Ok(Condition::All(
                parts
                    .iter()
                    .map(|part| this.membership(domain, part))
                    .collect::<Checked<_>>()?,
            ))
        })
    }
}

/// The definitions after each `default` in a category, under the conditions that they have there.
pub(super) fn default_definitions(category: &Term) -> Vec<Term> {
    let within = |part: &Term| terms::made(TermKind::Sequence(default_definitions(part)), part);
    match &*category.kind {
        TermKind::Marked(Mark::Default, definitions) => definitions.clone(),
        TermKind::With(base, parts) => base
            .iter()
            .chain(parts)
            .flat_map(default_definitions)
            .collect(),
        TermKind::Sequence(parts) => parts.iter().flat_map(default_definitions).collect(),
        TermKind::If(test, then, otherwise)
            if [then]
                .into_iter()
                .chain(otherwise)
                .any(|part| !default_definitions(part).is_empty()) =>
        {
            vec![terms::made(
                TermKind::If(test.clone(), within(then), otherwise.as_ref().map(within)),
                category,
            )]
        }
        _ => Vec::new(),
    }
}
