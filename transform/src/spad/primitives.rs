//! Calls out of the language: `$Lisp`, and the base library's `$Script`.
//!
//! A library operation that only makes one such call is written as that call, so that the sum of
//! two integers is `a + b`.

use std::rc::Rc;

use transcas_grammars::spad::{Term, TermKind, Typing};
use transcas_runtime::lisp::local_name;
use transcas_script::{Symbol, Value};

use super::Elaborator;
use super::code::{call, global, plain_call};
use super::constructors::Definition;
use super::expressions::Typed;
use super::failure::{Checked, refuse};
use super::terms::{self, Head, is_named, operation_name};
use super::types::{ConstructorId, Shape, Signature, Type};
use crate::tree::{Expr, Kind, Op, VariableId};

#[derive(Clone)]
pub(super) struct Primitive {
    name: Symbol,
    signature: Signature,
    parameters: Vec<VariableId>,
    code: Expr,
}

impl Elaborator {
    pub(super) fn foreign(
        &mut self,
        subject: &Term,
        language: &Term,
        arguments: Option<&[Term]>,
    ) -> Checked<Typed> {
        let Some(name) = operation_name(subject) else {
            return Ok(self.infer(subject)?.retyped(&Type::new(Shape::Foreign), 0));
        };
        let is_script = is_named(language, "Script");
        let spelling = if is_script {
            name
        } else {
            Symbol::new(&local_name(name.as_str()))
        };
        let operands = arguments
            .unwrap_or_default()
            .iter()
            .map(|argument| self.foreign_argument(argument, language));
        let operands = operands.collect::<Checked<Vec<_>>>()?;
        let code = match arguments {
            Some(_) if is_script => call(spelling.as_str(), operands),
            Some(_)
                if self.engine.has_function(spelling) || matches!(name.as_str(), "AND" | "OR") =>
            {
                plain_call(spelling, operands)
            }
            None if matches!(&*subject.kind, TermKind::Integer(_) | TermKind::Text(_)) => {
                self.infer(subject)?.code
            }
            None if is_script || self.engine.has_global(spelling) => global(spelling),
            _ => return refuse(subject, format!("the Lisp runtime has no `{name}`")),
        };
        Ok(Typed::new(code, Type::new(Shape::Foreign)))
    }

    /// An argument that means nothing in SPAD is Lisp too.
    fn foreign_argument(&mut self, argument: &Term, language: &Term) -> Checked<Expr> {
        if let TermKind::Integer(digits) = &*argument.kind {
            return Ok(Expr::new(Kind::Literal(Value::number(digits))));
        }
        let value = self
            .infer(argument)
            .or_else(|failure| match &*argument.kind {
                TermKind::Name(_) => self.foreign(argument, language, None).map_err(|_| failure),
                TermKind::Apply(function, arguments) => self
                    .foreign(function, language, Some(arguments))
                    .map_err(|_| failure),
                _ => Err(failure),
            });
        Ok(value?.code)
    }

    /// Gives the operands back if the operation is no primitive.
    pub(super) fn inlined(
        &mut self,
        domain: &Type,
        name: Symbol,
        signature: &Signature,
        operands: Vec<Expr>,
    ) -> Result<Expr, Vec<Expr>> {
        // The subsets of the integers compute as the integers do.
        let domain = self.widened(domain);
        let Shape::Named(id, _) = domain.shape() else {
            return Err(operands);
        };
        let (primitives, pairs) = (self.primitives(*id), self.instantiation(&domain, &domain));
        let fits = |primitive: &&Primitive| {
            let is_same = |(own, given): (&Type, &Type)| {
                let own = self.substitute(own, &pairs);
                own == *given
                    || (self.narrowness(&own).is_some() && self.narrowness(given).is_some())
            };
            primitive.name == name
                && primitive.parameters.len() == operands.len()
                && primitive
                    .signature
                    .types()
                    .zip(signature.types())
                    .all(is_same)
        };
        let Some(primitive) = primitives.iter().find(fits) else {
            return Err(operands);
        };
        let mut code = primitive.code.clone();
        code.rewrite(&mut |node| {
            if let Some(index) = primitive
                .parameters
                .iter()
                .position(|&parameter| node.as_variable() == Some(parameter))
            {
                *node = operands[index].clone();
            }
        });
        Ok(code)
    }

    fn primitives(&mut self, id: ConstructorId) -> Rc<Vec<Primitive>> {
        let constructor = &self.constructors[id.0];
        let facts = constructor.facts.clone();
        let (None, Some(definition)) = (
            facts.primitives.get(),
            constructor
                .definition
                .clone()
                .filter(|_| constructor.is_from_library()),
        ) else {
            return facts.primitives.get().cloned().unwrap_or_default();
        };
        let own = self.generic_type(id);
        let found = self.inside(id, &definition, own.clone(), |this| {
            let mut found: Vec<Primitive> = definition
                .capsule
                .iter()
                .filter_map(|statement| this.primitive(statement))
                .collect();
            found.extend(this.inherited_primitives(&definition, &own));
            found
        });
        facts.primitives.get_or_init(|| Rc::new(found)).clone()
    }

    /// Those of a parent without parameters, for the names that the capsule does not define.
    fn inherited_primitives(&mut self, definition: &Definition, own: &Type) -> Vec<Primitive> {
        let Some(parent) = definition
            .parent
            .as_ref()
            .and_then(|parent| self.type_of(parent).ok())
        else {
            return Vec::new();
        };
        let Shape::Named(id, arguments) = parent.shape() else {
            return Vec::new();
        };
        let is_redefined = |primitive: &Primitive| {
            let is_alike = |head: Head| {
                head.name == primitive.name
                    && head.first_parameters().len() == primitive.parameters.len()
            };
            let mut defines_it = |part: &Term| match &*part.kind {
                TermKind::Define(head, _) => Head::of(head).is_some_and(is_alike),
                _ => false,
            };
            let mut statements = definition.capsule.iter();
            statements.any(|statement| terms::any(statement, &mut defines_it))
        };
        let primitives = self.primitives(*id);
        let inherited = primitives
            .iter()
            .filter(|primitive| arguments.is_empty() && !is_redefined(primitive));
        inherited
            .map(|primitive| Primitive {
                signature: primitive.signature.mapped(|of| of.replaced(&parent, own)),
                ..primitive.clone()
            })
            .collect()
    }

    fn primitive(&mut self, statement: &Term) -> Option<Primitive> {
        let TermKind::Define(head, body) = &*statement.kind else {
            return None;
        };
        let head = Head::of(head)?;
        let names: Vec<Symbol> = head
            .first_parameters()
            .iter()
            .filter_map(|parameter| terms::name_of(terms::declared(parameter).0))
            .collect();
        let mut used = Vec::new();
        let code = template(body, &mut |name| {
            used.push((name, self.variable(name, true)));
            used.last().map(|(_, id)| Expr::variable(*id))
        })?;
        // Each operand must still be evaluated once, and in its turn.
        used.iter().map(|(name, _)| name).eq(&names).then_some(())?;
        let signature = self.declared_signatures(&head).ok()?.into_iter().next()?;
        Some(Primitive {
            name: head.name,
            signature,
            parameters: used.into_iter().map(|(_, id)| id).collect(),
            code,
        })
    }
}

/// The code of a body that has only `$Script` calls, parameters and integers.
fn template(body: &Term, parameter: &mut dyn FnMut(Symbol) -> Option<Expr>) -> Option<Expr> {
    let script_name = |term: &Term| match &*term.kind {
        TermKind::Qualified(name, language) if is_named(language, "Script") => Some(name.clone()),
        _ => None,
    };
    match &*body.kind {
        TermKind::Name(name) => parameter(Symbol::new(name)),
        TermKind::Integer(digits) => Some(Expr::integer(digits.parse().ok()?)),
        TermKind::Typed(Typing::Pretend, value, _) => template(value, parameter),
        TermKind::Apply(function, arguments) => {
            let op = Op::of(operation_name(&script_name(function)?)?);
            Some(Expr::call(
                op,
                arguments
                    .iter()
                    .map(|argument| template(argument, parameter))
                    .collect::<Option<Vec<_>>>()?,
            ))
        }
        _ => {
            let name = script_name(body)?;
            if matches!(&*name.kind, TermKind::Integer(_)) {
                template(&name, parameter)
            } else {
                terms::name_of(&name).map(global)
            }
        }
    }
}
