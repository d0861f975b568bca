//! Reads a term as a type.

use transcas_grammars::spad::{Term, TermKind, Typing};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::exports::Condition;
use super::failure::{Cause, Checked, Failure, refuse};
use super::scope::{Fact, Place};
use super::terms::{application, declared, items, name_of, operation_name, spread_declarations};
use super::types::{Field, Parameter, Shape, Type};
use crate::tree::VariableId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    /// The names are part of the type, as in a record.
    Labels,
    Keywords,
}

impl Elaborator {
    pub(super) fn type_of(&mut self, term: &Term) -> Checked<Type> {
        Ok(Type::new(match &*term.kind {
            TermKind::Text(word) => Shape::Word(Symbol::new(word)),
            TermKind::Quoted(labels) => {
                Shape::Enumeration(items(labels).iter().filter_map(name_of).collect())
            }
            TermKind::Tuple(parts) if parts.is_empty() => Shape::Void,
            TermKind::Tuple(parts) => {
                Shape::Cross(self.in_layer(|this| this.fields(parts, Naming::Keywords))?)
            }
            TermKind::Mapping(parameters, result) => {
                return self.in_layer(|this| {
                    Ok(Type::new(Shape::Mapping(
                        this.fields(parameters, Naming::Keywords)?,
                        this.type_of(result)?,
                    )))
                });
            }
            TermKind::With(..) => return self.anonymous_category(term),
            TermKind::Typed(Typing::Declare, _, of) => return self.type_of(of),
            TermKind::Typed(Typing::Pretend | Typing::Restrict, domain, category) => {
                let (domain, category) = (self.type_of(domain)?, self.type_of(category)?);
                self.context
                    .facts
                    .push(Fact::Holds(Condition::Has(domain.clone(), category)));
                return Ok(domain);
            }
            TermKind::Add(..) => {
                return refuse(term, "a domain must be defined at the top level of a file");
            }
            _ => return self.named_type(term),
        }))
    }

    fn named_type(&mut self, term: &Term) -> Checked<Type> {
        let Some((name, arguments)) = application(term) else {
            return self.computed_type(term);
        };
        if let Some(binding) = self.binding(name).filter(|_| arguments.is_empty()) {
            match binding.place {
                Place::Alias => return Ok(binding.of),
                Place::Declared => {}
                _ if self.is_category(&binding.of) || self.constructor_named(name).is_none() => {
                    return self.computed_type(term);
                }
                _ => {}
            }
        }
        Ok(Type::new(match (name.as_str(), arguments) {
            ("Void", []) => Shape::Void,
            ("Exit", []) => Shape::Exit,
            ("Type", []) => Shape::AnyType,
            ("Category", []) => Shape::Category,
            ("Join", _) => return self.anonymous_category(term),
            ("Record", _) => {
                Shape::Record(self.in_layer(|this| this.fields(arguments, Naming::Labels))?)
            }
            ("Union", _) => {
                Shape::Union(self.in_layer(|this| this.fields(arguments, Naming::Labels))?)
            }
            ("Cross", _) => {
                Shape::Cross(self.in_layer(|this| this.fields(arguments, Naming::Keywords))?)
            }
            ("Enumeration", _) => {
                Shape::Enumeration(arguments.iter().filter_map(operation_name).collect())
            }
            ("Mapping", [result, parameters @ ..]) => Shape::Mapping(
                self.fields(parameters, Naming::Keywords)?,
                self.type_of(result)?,
            ),
            ("SubDomain", [base, _]) => return self.type_of(base),
            _ => return self.constructed_type(term, name, arguments),
        }))
    }

    fn constructed_type(&mut self, term: &Term, name: Symbol, arguments: &[Term]) -> Checked<Type> {
        let Some(id) = self.constructor_named(name) else {
            return match self.functions(name).is_empty() && self.binding(name).is_none() {
                true => Err(Failure::new(term, Cause::Unknown(name))),
                false => self.computed_type(term),
            };
        };
        let Ok(parameters) = self.parameters(id) else {
            return refuse(
                term,
                format!("the parameters of `{name}` have no translation"),
            );
        };
        if parameters.len() != arguments.len() {
            return refuse(
                term,
                format!("`{name}` takes {} arguments", parameters.len()),
            );
        }
        let mut pairs: Vec<(VariableId, Type)> = Vec::new();
        // Types first, since the type of a value may mention a later parameter.
        for wants_types in [true, false] {
            for (&parameter, argument) in parameters.iter().zip(arguments) {
                let formal = self.type_of_variable(parameter);
                if self.is_category(&formal) == wants_types {
                    let formal = if wants_types {
                        formal
                    } else {
                        self.substitute(&formal, &pairs)
                    };
                    pairs.push((parameter, self.argument_as_type(argument, &formal)?));
                }
            }
        }
        pairs.sort_by_key(|(parameter, _)| parameters.iter().position(|known| known == parameter));
        Ok(Type::new(Shape::Named(
            id,
            pairs.into_iter().map(|(_, argument)| argument).collect(),
        )))
    }

    /// An argument that later types depend on.
    pub(super) fn argument_as_type(&mut self, argument: &Term, formal: &Type) -> Checked<Type> {
        match self.is_category(formal) {
            true => self.type_of(argument),
            false => Ok(Type::of_value(
                self.check(argument, formal)?.code,
                formal.clone(),
            )),
        }
    }

    fn computed_type(&mut self, term: &Term) -> Checked<Type> {
        let value = self.infer(term)?;
        match self.is_category(&value.of) || value.of.is(&Shape::Foreign) {
            true => Ok(Type::of_value(value.code, value.of)),
            false => Err(Failure::new(
                term,
                Cause::Mismatch {
                    found: value.of,
                    wanted: Type::new(Shape::AnyType),
                },
            )),
        }
    }

    /// In Aldor each name is bound, in the present layer, for the types that follow it.
    pub(super) fn fields(&mut self, terms: &[Term], naming: Naming) -> Checked<Vec<Field>> {
        let mut fields = Vec::new();
        for term in &spread_declarations(terms) {
            let (declaration, default) = match &*term.kind {
                TermKind::Define(declaration, default) => (declaration, Some(default)),
                _ => (term, None),
            };
            let (name, of) = match declared(declaration) {
                (name, Some(of)) => (operation_name(name), self.type_of(of)?),
                (of, None) => (None, self.type_of(of)?),
            };
            let default = default
                .map(|default| self.check(default, &of))
                .transpose()?
                .map(|default| default.code);
            let parameter = name
                .filter(|_| self.language == Language::Aldor)
                .map(|keyword| Parameter {
                    keyword,
                    variable: self.dependency(keyword, &of),
                    default,
                });
            fields.push(Field {
                label: name.filter(|_| naming == Naming::Labels),
                of,
                parameter,
            });
        }
        Ok(fields)
    }

    /// Parameters of one name share a variable, so that a type that is written twice is one type.
    fn dependency(&mut self, name: Symbol, of: &Type) -> VariableId {
        let id = self
            .dependencies
            .get(&name)
            .copied()
            .unwrap_or_else(|| self.variable(name, false));
        self.dependencies.insert(name, id);
        self.variable_types.insert(id, of.clone());
        self.bind(name, Place::Local(id), of.clone());
        id
    }
}
