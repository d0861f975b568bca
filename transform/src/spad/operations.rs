//! The definitions of a capsule: which signature each is of, and its code.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::calls::{keep_least, prefer};
use super::code::{closure, nothing, plain_call};
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure};
use super::functions::parameter_name;
use super::names::spelled;
use super::scope::Place;
use super::terms::{Head, declared, made};
use super::types::{Shape, Signature, Type};
use crate::tree::{Expr, VariableId};

type Function = (Vec<VariableId>, Typed);

impl Elaborator {
    fn own_type(&self) -> Type {
        self.context
            .capsule
            .as_ref()
            .map_or_else(|| Type::new(Shape::Void), |capsule| capsule.own.clone())
    }

    pub(super) fn add_private(&mut self, name: Symbol, signature: &Signature) {
        let (own, known) = (self.own_type(), self.functions(name));
        let exports = self.exports(&own, name);
        if exports
            .iter()
            .any(|export| export.signature.types().eq(signature.types()))
            || self.private_spelling(name, signature).is_some()
        {
            return;
        }
        // The defaults of many categories share one domain, and so do its extensions.
        let constructor = self
            .context
            .capsule
            .as_ref()
            .map(|capsule| &self.constructors[capsule.constructor.0]);
        let prefix = constructor
            .filter(|constructor| constructor.is_category())
            .map(|constructor| format!("{}'", constructor.name));
        let number = known
            .iter()
            .filter(|binding| matches!(binding.place, Place::Private(_)))
            .count()
            + usize::from(!exports.is_empty());
        let suffix = if number > 0 {
            format!("'{}", number + 1)
        } else {
            String::new()
        };
        let spelling = Symbol::new(&format!(
            "{}{}{suffix}",
            prefix.unwrap_or_default(),
            spelled(name)
        ));
        self.bind_in(0, name, Place::Private(spelling), signature.as_type(), None);
    }

    fn private_spelling(&self, name: Symbol, signature: &Signature) -> Option<Symbol> {
        self.functions(name)
            .into_iter()
            .find_map(|known| match known.place {
                Place::Private(spelling) if known.of == signature.as_type() => Some(spelling),
                _ => None,
            })
    }

    /// The exported and private signatures that a definition could be of, those that fit best.
    pub(super) fn declared_signatures(&mut self, head: &Head) -> Checked<Vec<Signature>> {
        let own = self.own_type();
        let exports = self.exports(&own, head.name);
        let private = self
            .functions(head.name)
            .into_iter()
            .filter(|known| matches!(known.place, Place::Private(_)))
            .map(|known| Signature::of(&known.of));
        let mut signatures: Vec<Signature> = exports
            .iter()
            .map(|export| export.signature.clone())
            .chain(private)
            .collect();
        if self.language == Language::Aldor {
            let written = self.written_signature(head)?;
            signatures.retain(|known| {
                written
                    .as_ref()
                    .map_or(head.parameters.is_empty(), |written| known == written)
            });
            return Ok(signatures);
        }
        signatures.retain(|known| known.arguments.len() == head.first_parameters().len());
        let written = self.types_in_head(head)?;
        let parameters = head.first_parameters().iter();
        let hinted: Vec<Option<Type>> = parameters
            .map(|parameter| self.declared_type(parameter_name(parameter)?))
            .collect();
        let representation = self.representation_of(&own).unwrap_or_else(|| own.clone());
        let fits = |known: &Signature, given: &[Option<Type>], is_exact: bool| {
            let is_same = |known: &Type, given: &Type| {
                known == given
                    || (!is_exact
                        && known.replaced(&own, &representation)
                            == given.replaced(&own, &representation))
            };
            known
                .types()
                .zip(given)
                .all(|(known, given)| given.as_ref().is_none_or(|given| is_same(known, given)))
        };
        signatures.retain(|known| fits(known, &written, false));
        prefer(&mut signatures, |known| fits(known, &written, true));
        prefer(&mut signatures, |known| fits(known, &hinted, true));
        prefer(&mut signatures, |known| {
            exports
                .iter()
                .find(|export| export.signature == *known)
                .is_none_or(|export| self.decide(&export.paths) == Some(true))
        });
        Ok(signatures)
    }

    /// The type of each parameter and then of the result, where the head gives it.
    fn types_in_head(&mut self, head: &Head) -> Checked<Vec<Option<Type>>> {
        let parameters = head.first_parameters().iter().map(|parameter| {
            let is_word = matches!(&*parameter.kind, TermKind::Text(_));
            declared(parameter).1.or(is_word.then_some(parameter))
        });
        let written = parameters.chain([head.result.as_ref()]);
        written
            .map(|of| of.map(|of| self.type_of(of)).transpose())
            .collect()
    }

    pub(super) fn definition(
        &mut self,
        statement: &Term,
        head_term: &Term,
        body: &Term,
    ) -> Checked<Expr> {
        self.begin_definition(true);
        let Some(head) = Head::of(head_term) else {
            return self.effect(statement);
        };
        let signatures = self.declared_signatures(&head)?;
        let (signature, function) = match &signatures[..] {
            [] if head.parameters.is_empty() => return self.effect(statement),
            [] => {
                let (signature, function) = self.inferred_function(head_term, &head, body)?;
                self.add_private(head.name, &signature);
                (signature, function)
            }
            [only] => {
                let function = self.operation_body(&head, only, body);
                (
                    only.clone(),
                    function
                        .unwrap_or_else(|failure| self.failed_body(&head, only, body, &failure)),
                )
            }
            several => self.best_reading(head_term, &head, several, body)?,
        };
        self.defined.push((head.name, signature.clone()));
        let (variables, value) = function;
        let places: Vec<Expr> = variables.iter().map(|_| nothing()).collect();
        let private = self.private_spelling(head.name, &signature);
        let kind = match (private, signature.is_constant) {
            (Some(_), true) => "PrivateConstant",
            (Some(_), false) => "Private",
            (None, true) => "Constant",
            (None, false) => "Operation",
        };
        let header = match private {
            Some(spelling) => plain_call(spelling, places),
            None => {
                let meaning = (&signature, &self.own_type());
                self.annotated_call(spelled(head.name), meaning, places, |header| header)
            }
        };
        Ok(plain_call(kind, [header, closure(&variables, value.code)]))
    }

    fn operation_body(
        &mut self,
        head: &Head,
        signature: &Signature,
        body: &Term,
    ) -> Checked<Function> {
        if head.parameters.is_empty() && !signature.arguments.is_empty() {
            // `f: A -> B == g` defines `f(x)` as `g(x)`.
            let names: Vec<Term> = (1..=signature.arguments.len())
                .map(|number| made(TermKind::Name(format!("x{number}").into()), body))
                .collect();
            let applied = made(TermKind::Apply(body.clone(), names.clone()), body);
            return self.function(
                &[names],
                &signature.arguments,
                Some(&signature.result),
                &applied,
            );
        }
        self.function(
            &head.parameters,
            &signature.arguments,
            Some(&signature.result),
            body,
        )
    }

    /// The operation still exists, and raises its hole only when it is called.
    fn failed_body(
        &mut self,
        head: &Head,
        signature: &Signature,
        body: &Term,
        failure: &Failure,
    ) -> Function {
        let names = head
            .first_parameters()
            .iter()
            .map(parameter_name)
            .chain(std::iter::repeat(None));
        let variables = signature
            .arguments
            .iter()
            .zip(names)
            .map(|(_, name)| self.variable(name.unwrap_or_else(|| "x".into()), false))
            .collect();
        (variables, Typed::exit(self.hole(body, failure)))
    }

    /// Without types in its head, a definition is of the one signature that its body fits best.
    fn best_reading(
        &mut self,
        term: &Term,
        head: &Head,
        signatures: &[Signature],
        body: &Term,
    ) -> Checked<(Signature, Function)> {
        let own = self.own_type();
        let (mut fits, mut first_failure) = (Vec::new(), None);
        for signature in signatures {
            self.readings = 0;
            match self.operation_body(head, signature, body) {
                Ok(function) => {
                    let is_defined = self.defined.contains(&(head.name, signature.clone()));
                    let foreign_parts = signature.types().filter(|of| **of != own).count();
                    fits.push((
                        (is_defined, function.1.cost, foreign_parts),
                        signature,
                        function,
                    ));
                }
                Err(failure) => drop(first_failure.get_or_insert(failure)),
            }
        }
        keep_least(&mut fits, |(rank, ..)| *rank);
        match (fits.pop(), first_failure) {
            (Some((_, signature, function)), _) if fits.is_empty() => {
                Ok((signature.clone(), function))
            }
            (None, Some(failure)) => Err(failure),
            _ => Err(Failure::new(
                term,
                Cause::Ambiguous(
                    head.name,
                    signatures
                        .iter()
                        .map(|signature| (signature.as_type(), None))
                        .collect(),
                ),
            )),
        }
    }
}
