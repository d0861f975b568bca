//! The translation of a constructor: its exports, and the statements of its capsule.

use transcas_grammars::spad::{Mark, Term, TermKind, Typing};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::categories::{Clause, ClauseKind, default_definitions};
use super::code::{bind, block, call, closure, global, nothing, plain_call, unset};
use super::constructors::Definition;
use super::failure::Checked;
use super::scope::Place;
use super::terms::{self, Head, declared, items, made, name_of};
use super::types::{ConstructorId, Shape, Type};
use crate::tree::{Expr, Op};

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

    /// One statement of a capsule. What fails in it becomes a hole.
    fn member(&mut self, statement: &Term) -> Expr {
        use Mark::{Default, Define, Export, Local};
        let code = match &*statement.kind {
            TermKind::Sequence(inner)
            | TermKind::Marked(Local | Define | Export | Default, inner) => {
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
