//! The translation of a constructor: its exports, and the definitions and state of its capsule.

use transcas_grammars::spad::{Mark, Term, TermKind, Typing};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::categories::{Clause, ClauseKind, default_definitions};
use super::code::{bind, block, call, closure, global, nothing, plain_call, unset};
use super::constructors::Definition;
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure};
use super::functions::parameter_name;
use super::names::spelled;
use super::scope::Place;
use super::terms::{self, Head, declared, items, made, name_of};
use super::types::{ConstructorId, Shape, Signature, Type};
use crate::tree::{Expr, Op, VariableId};

type Function = (Vec<VariableId>, Typed);

impl Elaborator {
    /// `layer` counts the extensions up to this definition.
    pub(super) fn constructor_code(
        &mut self,
        id: ConstructorId,
        definition: &Definition,
        layer: usize,
    ) -> Expr {
        let mut parameters = match self.parameters(id) {
            Ok(parameters) => parameters,
            Err(failure) => return self.hole(&definition.whole, &failure),
        };
        let (body, own) = (self.body(id), self.constructors[id.0].own);
        let clauses = body.layers.get(layer).map_or(&[][..], Vec::as_slice);
        let exports = self.inside(id, definition, Type::variable(own), |this| {
            this.clause_codes(clauses, &definition.whole)
        });
        let own_type = if definition.is_category {
            Type::variable(own)
        } else {
            self.generic_type(id)
        };
        let capsule = self.inside(id, definition, own_type, |this| this.capsule(definition));
        parameters.push(own);
        let kind = match (definition.is_extension, definition.is_category) {
            (true, _) => "Extend",
            (_, true) => "Category",
            _ => "Domain",
        };
        let parts = block(
            [
                vec![call(
                    "Exports",
                    [block([exports, vec![nothing()]].concat())],
                )],
                capsule,
                vec![nothing()],
            ]
            .concat(),
        );
        plain_call(
            kind,
            [
                global(self.constructors[id.0].spelling),
                closure(&parameters, parts),
            ],
        )
    }

    fn clause_codes(&mut self, clauses: &[Clause], whole: &Term) -> Vec<Expr> {
        let own = self
            .context
            .capsule
            .as_ref()
            .map_or_else(|| Type::new(Shape::AnyType), |capsule| capsule.own.clone());
        let mut code_of = |clause: &Clause| {
            let code = match &clause.kind {
                ClauseKind::Is(parent) => call("Is", [self.code_of(parent)]),
                ClauseKind::Export(name, signature) => {
                    call("Export", [self.signature_code(*name, signature, &own)])
                }
                ClauseKind::If(condition, then, otherwise) => Expr::call(
                    Op::If,
                    [
                        self.condition_code(condition),
                        block(self.clause_codes(then, whole)),
                        block(self.clause_codes(otherwise, whole)),
                    ],
                ),
                ClauseKind::Failed(failure) => self.hole(
                    &Term {
                        span: clause.span,
                        ..whole.clone()
                    },
                    failure,
                ),
            };
            self.at(clause.span, code)
        };
        clauses.iter().map(&mut code_of).collect()
    }

    fn capsule(&mut self, definition: &Definition) -> Vec<Expr> {
        let defaults = definition.exports.iter().flat_map(default_definitions);
        let local = definition
            .context
            .iter()
            .filter(|statement| matches!(&*statement.kind, TermKind::Define(..)));
        let statements: Vec<Term> = local
            .cloned()
            .chain(defaults)
            .chain(definition.capsule.iter().cloned())
            .collect();
        let mut codes = Vec::new();
        if let Some(parent) = &definition.parent {
            codes.push(match self.type_of(parent) {
                Ok(of) => {
                    self.adopt(&of);
                    call("Parent", [self.code_of(&of)])
                }
                Err(failure) => self.hole(parent, &failure),
            });
        }
        self.survey(&statements);
        let is_reordered = needs_later_definitions(&statements);
        let mut postponed = Vec::new();
        for statement in &statements {
            self.context.frame().direct = (!is_reordered).then(|| statement.clone());
            let place = if is_reordered && !defines_anything(statement) {
                &mut postponed
            } else {
                &mut codes
            };
            place.push(self.member(statement));
        }
        codes.extend(postponed);
        let hoisted = std::mem::take(&mut self.context.frame().hoisted);
        hoisted
            .into_iter()
            .map(|id| bind(id, unset()))
            .chain(codes)
            .collect()
    }

    /// Until the capsule says otherwise, its values are those of its parent.
    fn adopt(&mut self, parent: &Type) {
        if let Some(capsule) = self
            .context
            .capsule
            .as_mut()
            .filter(|_| self.language == Language::Spad)
        {
            capsule.representation = Some(parent.clone());
            self.bind("Rep".into(), Place::Alias, parent.clone());
            self.import(parent);
        }
    }

    /// Takes in what any definition of the capsule may rely on, wherever it stands.
    fn survey(&mut self, statements: &[Term]) {
        self.each_member(statements, &mut |this, statement| match &*statement.kind {
            TermKind::Import(..) => drop(this.declare(statement)),
            TermKind::Assign(target, value) | TermKind::Define(target, value) => name_of(target)
                .into_iter()
                .for_each(|name| _ = this.defines_type(name, value)),
            _ => {}
        });
        self.each_member(statements, &mut |this, statement| {
            drop(this.announce(statement))
        });
    }

    fn each_member(&mut self, statements: &[Term], visit: &mut dyn FnMut(&mut Elaborator, &Term)) {
        for statement in statements {
            match &*statement.kind {
                TermKind::Sequence(inner)
                | TermKind::Marked(
                    Mark::Local | Mark::Define | Mark::Export | Mark::Default,
                    inner,
                ) => self.each_member(inner, visit),
                TermKind::If(test, then, otherwise) => {
                    let facts = self.facts_from(test, true);
                    self.assuming(facts, |this| {
                        this.each_member(std::slice::from_ref(then), visit)
                    });
                    self.each_member(otherwise.as_slice(), visit);
                }
                _ => visit(self, statement),
            }
        }
    }

    fn announce(&mut self, statement: &Term) -> Checked<()> {
        match &*statement.kind {
            TermKind::Typed(Typing::Declare, names, of) => {
                let signature = self.signature_of(of)?;
                if signature.is_constant {
                    return self.declare(statement).map(drop);
                }
                items(names)
                    .iter()
                    .filter_map(terms::operation_name)
                    .for_each(|name| self.add_private(name, &signature));
            }
            TermKind::Assign(target, _) => {
                if let (Some(name), Some(of)) = (name_of(declared(target).0), declared(target).1) {
                    let (of, place) = (self.type_of(of)?, self.new_place(name));
                    self.settle(name, place, &of, None);
                }
            }
            TermKind::Define(head, _) => {
                let Some(head) = Head::of(head) else {
                    return Ok(());
                };
                if let Some(signature) = self.written_signature(&head)?.filter(|signature| {
                    !self.is_category(&signature.result) || !signature.is_constant
                }) && self.declared_signatures(&head)?.is_empty()
                {
                    self.add_private(head.name, &signature);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn own_type(&self) -> Type {
        self.context
            .capsule
            .as_ref()
            .map_or_else(|| Type::new(Shape::Void), |capsule| capsule.own.clone())
    }

    fn add_private(&mut self, name: Symbol, signature: &Signature) {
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
        let (mut written, mut hinted) = (Vec::new(), Vec::new());
        for part in head
            .first_parameters()
            .iter()
            .map(|part| {
                declared(part)
                    .1
                    .or(Some(part).filter(|part| matches!(&*part.kind, TermKind::Text(_))))
            })
            .chain([head.result.as_ref()])
        {
            written.push(part.map(|of| self.type_of(of)).transpose()?);
        }
        for parameter in head.first_parameters() {
            hinted.push(
                parameter_name(parameter)
                    .and_then(|name| self.binding(name))
                    .filter(|known| known.place == Place::Declared)
                    .map(|known| known.of),
            );
        }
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
        let mut prefer = |test: &mut dyn FnMut(&Signature) -> bool| {
            let preferred: Vec<Signature> = signatures
                .iter()
                .filter(|known| test(known))
                .cloned()
                .collect();
            if !preferred.is_empty() {
                signatures = preferred;
            }
        };
        prefer(&mut |known| fits(known, &written, true));
        prefer(&mut |known| fits(known, &hinted, true));
        prefer(&mut |known| {
            exports
                .iter()
                .find(|export| export.signature == *known)
                .is_none_or(|export| self.decide(&export.paths) == Some(true))
        });
        Ok(signatures)
    }

    /// One statement of a capsule. What fails in it becomes a hole.
    fn member(&mut self, statement: &Term) -> Expr {
        let code = match &*statement.kind {
            TermKind::Sequence(inner)
            | TermKind::Marked(Mark::Local | Mark::Define | Mark::Export | Mark::Default, inner) => {
                let codes: Vec<Expr> = inner
                    .iter()
                    .map(|statement| self.member(statement))
                    .collect();
                return block(codes);
            }
            TermKind::If(test, then, otherwise) if defines_anything(statement) => {
                self.test(test).map(|condition| {
                    let facts = self.facts_from(test, true);
                    let then = self.assuming(facts, |this| this.member(then));
                    Expr::call(
                        Op::If,
                        [
                            condition,
                            then,
                            otherwise
                                .as_ref()
                                .map_or(nothing(), |otherwise| self.member(otherwise)),
                        ],
                    )
                })
            }
            TermKind::Define(head, body)
                if name_of(head).is_some_and(|name| self.defines_type(name, body)) =>
            {
                Ok(nothing())
            }
            TermKind::Define(head, body) => self.definition(statement, head, body),
            TermKind::Where(inner, context) if let TermKind::Define(head, body) = &*inner.kind => {
                self.definition(
                    statement,
                    head,
                    &made(TermKind::Where(body.clone(), context.clone()), body),
                )
            }
            TermKind::Typed(Typing::Declare, ..) => self.announce(statement).map(|()| nothing()),
            _ => {
                self.begin_definition(false);
                self.effect(statement)
            }
        };
        let code = code.unwrap_or_else(|failure| self.hole(statement, &failure));
        self.at(statement.span, code)
    }

    fn definition(&mut self, statement: &Term, head_term: &Term, body: &Term) -> Checked<Expr> {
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
        let (kind, header) = match self.private_spelling(head.name, &signature) {
            Some(spelling) => (
                if signature.is_constant {
                    "PrivateConstant"
                } else {
                    "Private"
                },
                plain_call(spelling, places),
            ),
            None => {
                let header = self.annotated_call(
                    spelled(head.name),
                    (&signature, &self.own_type()),
                    places,
                    |header| header,
                );
                (
                    if signature.is_constant {
                        "Constant"
                    } else {
                        "Operation"
                    },
                    header,
                )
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
        let least = fits.iter().map(|(rank, ..)| *rank).min();
        fits.retain(|(rank, ..)| Some(*rank) == least);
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

fn defines_anything(statement: &Term) -> bool {
    terms::any(statement, &mut |part| {
        matches!(&*part.kind, TermKind::Define(..))
    })
}

/// Whether a statement that runs when the domain is built mentions an operation defined after it.
fn needs_later_definitions(statements: &[Term]) -> bool {
    let mut later: Vec<Symbol> = Vec::new();
    statements.iter().rev().any(|statement| {
        let runs = matches!(
            &*statement.kind,
            TermKind::Assign(..) | TermKind::Apply(..) | TermKind::Repeat(..)
        );
        terms::any(statement, &mut |part| {
            if let (TermKind::Define(head, _), false) = (&*part.kind, runs) {
                later.extend(Head::of(head).map(|head| head.name));
            }
            let name = terms::operation_name(part)
                .filter(|name| name.as_str().starts_with(char::is_alphabetic));
            runs && name.is_some_and(|name| later.contains(&name))
        })
    })
}
