//! The constructors of a program. Each one's parameters and category are worked out when they are
//! first needed, since constructors mention each other in cycles.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::spad::{Mark, Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::categories::Body;
use super::failure::{Checked, refuse};
use super::names::spelled;
use super::primitives::Primitive;
use super::scope::{Capsule, Context, Place};
use super::terms::{self, Head, declared, is_named, items, name_of};
use super::types::{ConstructorId, Shape, Type};
use crate::tree::VariableId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Library,
    /// The index of the program's file.
    File(usize),
}

/// The definition of a constructor, or an extension of one, as it is written.
pub(super) struct Definition {
    pub(super) whole: Term,
    pub(super) head: Head,
    /// The declarations of its `where`.
    pub(super) context: Vec<Term>,
    pub(super) is_category: bool,
    pub(super) is_extension: bool,
    pub(super) exports: Option<Term>,
    pub(super) parent: Option<Term>,
    /// The capsule of a domain, or the defaults of a category.
    pub(super) capsule: Vec<Term>,
    pub(super) home: Home,
}

pub(super) struct Constructor {
    pub(super) name: Symbol,
    pub(super) spelling: Symbol,
    /// `None` for a category that is written in place.
    pub(super) definition: Option<Rc<Definition>>,
    pub(super) extensions: Vec<Rc<Definition>>,
    /// What `%` stands for in its exports.
    pub(super) own: VariableId,
    pub(super) facts: Rc<Facts>,
}

#[derive(Default)]
pub(super) struct Facts {
    pub(super) parameters: OnceCell<Checked<Vec<VariableId>>>,
    pub(super) body: OnceCell<Rc<Body>>,
    pub(super) primitives: OnceCell<Rc<Vec<Primitive>>>,
    is_reading_parameters: Cell<bool>,
    is_reading_body: Cell<bool>,
}

impl Constructor {
    pub(super) fn is_anonymous(&self) -> bool {
        self.definition.is_none()
    }

    pub(super) fn is_category(&self) -> bool {
        self.definition
            .as_ref()
            .is_none_or(|definition| definition.is_category)
    }

    pub(super) fn is_from_library(&self) -> bool {
        self.definition
            .as_ref()
            .is_some_and(|definition| definition.home == Home::Library)
    }
}

impl Definition {
    /// `None` if the statement defines no constructor.
    pub(super) fn of(whole: &Term, language: Language, home: Home) -> Option<Definition> {
        let (mut context, mut is_extension) = (Vec::new(), false);
        let mut bare = |mut term: Term| loop {
            term = match &*term.kind {
                TermKind::Where(inner, declarations) => {
                    context.extend_from_slice(declarations);
                    inner.clone()
                }
                TermKind::Marked(mark, inner) if inner.len() == 1 => {
                    is_extension |= *mark == Mark::Extend;
                    inner[0].clone()
                }
                _ => return term,
            };
        };
        let TermKind::Define(head, body) = &*bare(whole.clone()).kind else {
            return None;
        };
        let (head, body) = (
            Head::of(head).filter(|head| head.parameters.len() < 2)?,
            bare(body.clone()),
        );
        let is_category = head
            .result
            .as_ref()
            .is_some_and(|result| is_named(result, "Category"));
        let (base, capsule) = match &*body.kind {
            TermKind::Add(base, capsule) => (base.clone(), capsule.clone()),
            _ if is_category || language == Language::Spad => (Some(body.clone()), Vec::new()),
            _ => return None,
        };
        let (exports, parent) = if is_category {
            (base, None)
        } else {
            (head.result.clone(), base)
        };
        Some(Definition {
            whole: whole.clone(),
            head,
            context,
            is_category,
            is_extension,
            exports,
            parent,
            capsule,
            home,
        })
    }
}

impl Elaborator {
    /// A later constructor hides an earlier one of its name, and one of the library.
    pub(super) fn register(&mut self, definition: Rc<Definition>) -> Option<ConstructorId> {
        let name = definition.head.name;
        if definition.is_extension {
            let id = self.constructor_named(name)?;
            self.constructors[id.0].extensions.push(definition);
            return Some(id);
        }
        let spelling = if self.library.defines(name) {
            spelled(name)
        } else {
            self.global_spelling(name)
        };
        let id = self.add_constructor(name, spelling, Some(definition));
        self.by_name.insert(name, id);
        Some(id)
    }

    pub(super) fn add_constructor(
        &mut self,
        name: Symbol,
        spelling: Symbol,
        definition: Option<Rc<Definition>>,
    ) -> ConstructorId {
        let id = ConstructorId(self.constructors.len());
        let own = self.variable("Self".into(), false);
        self.constructors.push(Constructor {
            name,
            spelling,
            definition,
            extensions: Vec::new(),
            own,
            facts: Rc::default(),
        });
        id
    }

    pub(super) fn constructor_named(&mut self, name: Symbol) -> Option<ConstructorId> {
        let name = self
            .abbreviations
            .get(&name)
            .copied()
            .filter(|_| !self.by_name.contains_key(&name))
            .unwrap_or(name);
        match self.by_name.get(&name) {
            Some(id) => Some(*id),
            None => self
                .library
                .definition(name)
                .and_then(|definition| self.register(definition)),
        }
    }

    /// A type that the language relies on. If even the library lacks it, nothing has the type.
    pub(super) fn known(&mut self, name: &str, arguments: impl Into<Vec<Type>>) -> Type {
        let id = self.constructor_named(name.into());
        Type::new(id.map_or(Shape::Attribute(name.into()), |id| {
            Shape::Named(id, arguments.into())
        }))
    }

    /// The arguments of a type, if it is made by the constructor of that name.
    pub(super) fn arguments_of<'t>(&self, of: &'t Type, name: &str) -> Option<&'t [Type]> {
        match of.shape() {
            Shape::Named(id, arguments) if self.constructors[id.0].name.as_str() == name => {
                // An Aldor program may have a `List` of its own, with another representation.
                let is_representation = |statement: &Term| match &*statement.kind {
                    TermKind::Define(head, _) => is_named(head, "Rep"),
                    _ => false,
                };
                let constructor = &self.constructors[id.0];
                let is_rival = self.language == Language::Aldor
                    && !constructor.is_from_library()
                    && constructor
                        .definition
                        .iter()
                        .flat_map(|definition| &definition.capsule)
                        .any(is_representation);
                (!is_rival).then_some(arguments)
            }
            _ => None,
        }
    }

    pub(super) fn parameters(&mut self, id: ConstructorId) -> Checked<Vec<VariableId>> {
        let Constructor {
            facts, definition, ..
        } = &self.constructors[id.0];
        let (facts, definition) = (facts.clone(), definition.clone());
        let (None, Some(definition)) = (facts.parameters.get(), definition) else {
            return facts.parameters.get().cloned().unwrap_or(Ok(Vec::new()));
        };
        if facts.is_reading_parameters.replace(true) {
            return refuse(
                &definition.whole,
                "the types of a constructor's parameters depend on the constructor",
            );
        }
        let parameters = self.within(Context::new(definition.home), |this| {
            this.read_parameters(&definition)
        });
        facts.parameters.get_or_init(|| parameters).clone()
    }

    fn read_parameters(&mut self, definition: &Definition) -> Checked<Vec<VariableId>> {
        let mut types: FxHashMap<Symbol, &Term> = FxHashMap::default();
        let (mut variables, parameters) = (Vec::new(), definition.head.first_parameters());
        let declarations = definition
            .context
            .iter()
            .flat_map(terms::statements)
            .flat_map(items)
            .chain(parameters);
        // In `where a, b: T` the type may have been read as that of `b` alone.
        let mut waiting = Vec::new();
        for (names, of) in declarations.map(declared) {
            waiting.extend(items(names).iter().filter_map(name_of));
            types.extend(
                of.into_iter()
                    .flat_map(|of| {
                        waiting
                            .drain(..)
                            .map(move |name| (name, of))
                            .collect::<Vec<_>>()
                    })
                    .filter(|(name, of)| {
                        parameters.iter().map(declared).all(|(parameter, own)| {
                            name_of(parameter) != Some(*name)
                                || own.is_none_or(|own| std::ptr::eq(own, *of))
                        })
                    }),
            );
            if parameters
                .iter()
                .any(|parameter| std::ptr::eq(declared(parameter).0, names))
            {
                waiting.clear();
            }
        }
        for parameter in parameters {
            let Some(name) = name_of(declared(parameter).0) else {
                return refuse(parameter, "a constructor's parameter must be a name");
            };
            let variable = self.variable(name, false);
            self.bind(name, Place::Parameter(variable), Type::new(Shape::AnyType));
            variables.push((name, variable, parameter));
        }
        // A parameter's type may mention a later parameter.
        for is_last_round in [false, true] {
            for &(name, variable, parameter) in &variables {
                let Some(of) = types.get(&name) else {
                    return refuse(parameter, "this parameter has no type");
                };
                match self.type_of(of) {
                    _ if self.variable_types.contains_key(&variable) => {}
                    Ok(of) => {
                        self.variable_types.insert(variable, of.clone());
                        self.bind(name, Place::Parameter(variable), of);
                    }
                    Err(failure) if is_last_round => return Err(failure),
                    Err(_) => {}
                }
            }
        }
        Ok(variables
            .into_iter()
            .map(|(_, variable, _)| variable)
            .collect())
    }

    /// The constructor applied to its own parameters.
    pub(super) fn generic_type(&mut self, id: ConstructorId) -> Type {
        let parameters = self.parameters(id).unwrap_or_default();
        Type::new(Shape::Named(
            id,
            parameters.into_iter().map(Type::variable).collect(),
        ))
    }

    /// Runs `work` among the parameters of a constructor, where `%` means `own`.
    pub(super) fn inside<T>(
        &mut self,
        id: ConstructorId,
        definition: &Definition,
        own: Type,
        work: impl FnOnce(&mut Elaborator) -> T,
    ) -> T {
        let parameters = self.parameters(id).unwrap_or_default();
        let mut context = Context::new(definition.home);
        context.capsule = Some(Capsule::new(id, own.clone(), self.constructors[id.0].own));
        self.within(context, |this| {
            this.bind("%".into(), Place::Alias, own.clone());
            for (parameter, variable) in definition.head.first_parameters().iter().zip(parameters) {
                let of = this.type_of_variable(variable);
                this.import_for(&Type::variable(variable), &of);
                name_of(declared(parameter).0)
                    .into_iter()
                    .for_each(|name| this.bind(name, Place::Parameter(variable), of.clone()));
            }
            for statement in definition.context.iter().flat_map(terms::statements) {
                if matches!(&*statement.kind, TermKind::Import(..)) {
                    let _ = this.declare(statement);
                }
            }
            work(this)
        })
    }

    /// What a category has, or what a domain exports.
    pub(super) fn body(&mut self, id: ConstructorId) -> Rc<Body> {
        let constructor = &self.constructors[id.0];
        let (facts, own) = (constructor.facts.clone(), constructor.own);
        if facts.body.get().is_some() || facts.is_reading_body.replace(true) {
            self.has_seen_cycle |= facts.body.get().is_none();
            return facts.body.get().cloned().unwrap_or_default();
        }
        let layers: Vec<Rc<Definition>> = constructor
            .definition
            .iter()
            .chain(&constructor.extensions)
            .cloned()
            .collect();
        let generic = self.generic_type(id);
        self.variable_types.insert(own, generic);
        let layers = layers.iter().map(|layer| {
            self.inside(id, layer, Type::variable(own), |this| {
                this.clauses_of(layer)
            })
        });
        let body = Rc::new(Body::new(layers.collect()));
        facts.body.get_or_init(|| body).clone()
    }
}
