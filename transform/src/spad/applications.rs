//! Applications of things other than a plain name: values, fields and `$`.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;

use super::Elaborator;
use super::calls::{Callee, Candidate};
use super::code::field;
use super::conversions::{cost, from_branch};
use super::expressions::Typed;
use super::failure::{Checked, refuse};
use super::terms::{application, is_named, name_of, operation_name};
use super::types::{Field, Shape, Signature, Type};
use crate::tree::{Expr, Op};

impl Elaborator {
    pub(super) fn application(
        &mut self,
        term: &Term,
        function: &Term,
        arguments: &[Term],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        match &*function.kind {
            TermKind::Name(name)
                if let ("error", [message]) = (&**name, arguments)
                    && self.functions("error".into()).is_empty() =>
            {
                self.error_call(message)
            }
            TermKind::Name(name) if &**name == "is" => {
                let condition = self.condition_of(term)?;
                Ok(self.boolean(self.condition_code(&condition)))
            }
            TermKind::Name(_) => self.call(term, function, Some(arguments), wanted),
            TermKind::Integer(_) if arguments.is_empty() => self.read(function, wanted),
            TermKind::Qualified(subject, domain) => {
                self.qualified(term, subject, domain, Some(arguments), wanted)
            }
            _ => match self.infer(function) {
                Ok(value) => self.applied_value(term, function, &value, arguments, wanted),
                Err(failure) => self
                    .curried(term, function, arguments, wanted)
                    .ok_or(failure),
            },
        }
    }

    /// `f(a)(b)`, where only `b` tells which `f` is meant.
    fn curried(
        &mut self,
        term: &Term,
        function: &Term,
        arguments: &[Term],
        wanted: Option<&Type>,
    ) -> Option<Typed> {
        let (name, first) = application(function)?;
        let mut results: Vec<Type> = Vec::new();
        for candidate in self.candidates(name, first, None) {
            let result = candidate.signature.result;
            if matches!(result.shape(), Shape::Mapping(..)) && !results.contains(&result) {
                results.push(result);
            }
        }
        let candidates = results.iter().filter_map(|result| {
            let value = self.check(function, result).ok()?;
            Some(Candidate {
                callee: Callee::Value(value.code),
                signature: Signature::of(result),
                cost: value.cost,
            })
        });
        let candidates = candidates.collect();
        self.choose(term, name, candidates, Some(arguments), wanted)
            .ok()
    }

    /// A function is called, a record gives a field, and anything else goes to `elt` or `apply`.
    pub(super) fn applied_value(
        &mut self,
        term: &Term,
        function: &Term,
        value: &Typed,
        arguments: &[Term],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let mut failure = None;
        if let Some(selected) = self.selected(value, arguments) {
            return wanted.map_or(Ok(selected.clone()), |wanted| {
                self.convert(selected, wanted, term)
            });
        }
        for view in self.views(value) {
            if let Shape::Mapping(..) = view.of.shape() {
                let candidate = Candidate {
                    callee: Callee::Value(view.code),
                    signature: Signature::of(&view.of),
                    cost: view.cost,
                };
                match self.choose(
                    term,
                    name_of(function).unwrap_or_else(|| "the function".into()),
                    vec![candidate],
                    Some(arguments),
                    wanted,
                ) {
                    Ok(value) => return Ok(value),
                    Err(found) => failure = Some(found),
                }
            }
        }
        let name = if self.language == Language::Spad {
            "elt"
        } else {
            "apply"
        };
        let arguments = [std::slice::from_ref(function), arguments].concat();
        let candidates = self.candidates(name.into(), &arguments, wanted);
        self.choose(term, name.into(), candidates, Some(&arguments), wanted)
            .map_err(|other| failure.unwrap_or(other))
    }

    /// The field of a record, or the branch of a union, that the one argument names.
    pub(super) fn selected(&self, value: &Typed, arguments: &[Term]) -> Option<Typed> {
        let [label] = arguments else { return None };
        let position = |fields: &[Field]| {
            fields
                .iter()
                .position(|field| field.label.is_some() && field.label == operation_name(label))
        };
        self.views(value)
            .into_iter()
            .find_map(|view| match view.of.shape() {
                Shape::Record(fields) => position(fields).map(|index| {
                    let earlier = fields[..index].iter().enumerate();
                    let value_of = |(at, known): (usize, &Field)| {
                        Some((
                            known.parameter.as_ref()?.variable,
                            Type::of_value(field(view.code.clone(), fields, at), known.of.clone()),
                        ))
                    };
                    let of = self.substitute(
                        &fields[index].of,
                        &earlier.filter_map(value_of).collect::<Vec<_>>(),
                    );
                    Typed {
                        code: field(view.code.clone(), fields, index),
                        of,
                        cost: value.cost,
                    }
                }),
                Shape::Union(fields) => position(fields).map(|index| Typed {
                    code: from_branch(view.code.clone(), fields, index),
                    of: fields[index].of.clone(),
                    cost: value.cost,
                }),
                _ => None,
            })
    }

    /// `subject$domain`, perhaps applied.
    pub(super) fn qualified(
        &mut self,
        term: &Term,
        subject: &Term,
        domain: &Term,
        arguments: Option<&[Term]>,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        if is_named(domain, "Lisp")
            || (is_named(domain, "Script") && self.constructor_named("Script".into()).is_none())
        {
            return self.foreign(subject, domain, arguments);
        }
        let domain = self.type_of(domain)?;
        if self.language == Language::Spad {
            self.import(&domain);
        }
        let is_literal = matches!(&*subject.kind, TermKind::Text(_)) && arguments.is_none();
        let Some(name) = operation_name(subject).filter(|_| !is_literal) else {
            return match (&*subject.kind, arguments) {
                (TermKind::Integer(_), None) if self.language == Language::Spad => {
                    self.coercion(term, subject, &domain)
                }
                (_, None) => self.check(subject, &domain),
                (_, Some(_)) => refuse(subject, "`$` needs the name of an operation"),
            };
        };
        let mut candidates = self.operations(&domain, name, 0);
        if self.is_own(&domain) {
            let private = self.functions(name).into_iter();
            candidates.extend(private.map(|binding| Candidate {
                signature: Signature::of(&binding.of),
                callee: Callee::Function(binding),
                cost: 0,
            }));
        }
        if self.narrowness(&domain).is_some_and(|steps| steps > 0) {
            let integer = self.known("Integer", []);
            candidates.extend(self.operations(&integer, name, cost::WIDEN));
        }
        self.choose(term, name, candidates, arguments, wanted)
            .or_else(|failure| {
                let is_structure = matches!(
                    domain.shape(),
                    Shape::Record(_) | Shape::Union(_) | Shape::Void
                );
                let result = Some(&domain)
                    .filter(|_| {
                        matches!(name.as_str(), "construct" | "bracket" | "record" | "union")
                    })
                    .or(wanted);
                let built_in = if is_structure {
                    self.built_in(term, name, arguments, result)
                } else {
                    None
                };
                built_in.unwrap_or(Err(failure))
            })
    }

    /// Assigns to what `selected` gave.
    pub(super) fn stored(&mut self, mut place: Typed, value: &Term) -> Checked<Typed> {
        let new = self.check(value, &place.of)?.code;
        let target = match place.code.op().map(|op| op.symbol().as_str()) {
            Some("." | "Nth") => place.code.take(),
            _ => return refuse(value, "assignment to a branch of a union is not supported"),
        };
        Ok(place.map(|_| Expr::call(Op::Setf, [target, new])))
    }
}
