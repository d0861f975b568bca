//! What is in scope at one place: names, imported domains, and what tests have shown.

use rustc_hash::FxHashMap;
use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::constructors::Home;
use super::exports::Condition;
use super::expressions::Typed;
use super::failure::Checked;
use super::names::spelled;
use super::terms::made;
use super::types::{ConstructorId, Shape, Type};
use crate::tree::{VariableId, VariableInfo};

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) place: Place,
    pub(super) of: Type,
    /// The index of the function that it belongs to, among those around it.
    pub(super) frame: usize,
    /// For a variable whose type is that of its first value: the branch that assigned it.
    pub(super) inferred_in: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Local(VariableId),
    /// A parameter of a constructor.
    Parameter(VariableId),
    /// A function that is defined inside another.
    Nested(VariableId),
    Global(Symbol),
    Function(Symbol),
    /// An operation that the capsule does not export.
    Private(Symbol),
    /// The name stands for the type.
    Alias,
    /// The type that a variable of this name will have.
    Declared,
}

impl Place {
    fn is_overloadable(self) -> bool {
        matches!(
            self,
            Place::Nested(_) | Place::Function(_) | Place::Private(_)
        )
    }
}

#[derive(Default, Clone)]
pub(super) struct Layer {
    bindings: FxHashMap<Symbol, Vec<Binding>>,
    imports: Vec<Type>,
}

/// A function, or the top level of a capsule or file.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) layer: usize,
    pub(super) result: Option<Type>,
    pub(super) exit: Option<VariableId>,
    pub(super) is_generator: bool,
    /// The type of what a generator yields, once it is known.
    pub(super) yielded: Option<Type>,
    /// The labels for `break` and `iterate`.
    pub(super) loops: Vec<(VariableId, VariableId)>,
    /// Variables that must exist from the start, and those that nothing has mentioned yet.
    pub(super) hoisted: Vec<VariableId>,
    pub(super) untouched: Vec<VariableId>,
    pub(super) free: Vec<Symbol>,
    pub(super) body: Option<Term>,
    /// The statement that runs exactly once in each call, if one is being read.
    pub(super) direct: Option<Term>,
}

#[derive(Clone)]
pub(super) enum Fact {
    Holds(Condition),
    /// The variable does, or does not, hold this branch of its union.
    Branch(VariableId, usize, bool),
    Forgotten,
}

pub(super) struct Capsule {
    pub(super) constructor: ConstructorId,
    pub(super) own: Type,
    pub(super) variable: VariableId,
    pub(super) representation: Option<Type>,
}

impl Capsule {
    pub(super) fn new(constructor: ConstructorId, own: Type, variable: VariableId) -> Capsule {
        Capsule {
            constructor,
            own,
            variable,
            representation: None,
        }
    }
}

type MemoKey = (*const TermKind, Option<Type>, usize);

pub(super) struct Context {
    pub(super) home: Home,
    pub(super) capsule: Option<Capsule>,
    pub(super) layers: Vec<Layer>,
    pub(super) frames: Vec<Frame>,
    pub(super) facts: Vec<Fact>,
    pub(super) open_branches: Vec<usize>,
    /// The term is kept so that its address stays its own.
    pub(super) memo: FxHashMap<MemoKey, (Term, Checked<Typed>)>,
    /// Tells apart the times that one layer is entered.
    pub(super) visit: usize,
}

impl Context {
    pub(super) fn new(home: Home) -> Context {
        Context {
            home,
            capsule: None,
            layers: vec![Layer::default()],
            frames: vec![Frame::default()],
            facts: Vec::new(),
            open_branches: vec![0],
            memo: FxHashMap::default(),
            visit: 0,
        }
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub(super) fn is_top_level(&self) -> bool {
        self.capsule.is_none() && self.frames.len() == 1
    }

    pub(super) fn visible_variables(&self) -> Vec<VariableId> {
        let bindings = self
            .layers
            .iter()
            .flat_map(|layer| layer.bindings.values().flatten());
        let places = bindings.filter_map(|binding| match binding.place {
            Place::Local(id) | Place::Parameter(id) => Some(id),
            _ => None,
        });
        let mut variables: Vec<VariableId> = places
            .chain(self.capsule.as_ref().map(|capsule| capsule.variable))
            .collect();
        variables.sort();
        variables.dedup();
        variables
    }
}

impl Elaborator {
    pub(super) fn within<T>(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Elaborator) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    pub(super) fn in_layer<T>(&mut self, work: impl FnOnce(&mut Elaborator) -> T) -> T {
        let (visit, facts) = (self.next_number(), self.context.facts.len());
        let outer = std::mem::replace(&mut self.context.visit, visit);
        self.context.layers.push(Layer::default());
        let result = work(self);
        self.context.layers.pop();
        self.context.facts.truncate(facts);
        self.context.visit = outer;
        result
    }

    /// Runs `work` for code that runs only where the facts hold.
    pub(super) fn assuming<T>(
        &mut self,
        facts: Vec<Fact>,
        work: impl FnOnce(&mut Elaborator) -> T,
    ) -> T {
        let (outer, branch) = (self.context.facts.len(), self.next_number());
        self.context.facts.extend(facts);
        self.context.open_branches.push(branch);
        let result = work(self);
        self.context.open_branches.pop();
        self.context.facts.truncate(outer);
        result
    }

    fn next_number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }

    pub(super) fn variable(&mut self, name: Symbol, temporary: bool) -> VariableId {
        let wish = if name.as_str() == "Self" || name.as_str() == "t" {
            name
        } else {
            spelled(name)
        };
        // In SPAD only the variables of a capsule are shared with closures.
        let is_copied = self.language == Language::Spad && self.context.frames.len() > 1;
        self.variables.all.push(VariableInfo {
            wish,
            temporary,
            is_copied,
        });
        VariableId(self.variables.all.len() - 1)
    }

    pub(super) fn type_of_variable(&self, id: VariableId) -> Type {
        self.variable_types
            .get(&id)
            .cloned()
            .unwrap_or_else(|| Type::new(Shape::AnyType))
    }

    /// A new variable of the innermost layer.
    pub(super) fn local(&mut self, name: Symbol, of: &Type) -> VariableId {
        let id = self.variable(name, false);
        self.variable_types.insert(id, of.clone());
        self.import_for(&Type::variable(id), of);
        self.bind(name, Place::Local(id), of.clone());
        id
    }

    /// A variable of the elaborator's own, and a term that means it.
    pub(super) fn temporary(&mut self, wish: &str, of: &Type, like: &Term) -> (VariableId, Term) {
        let id = self.variable(wish.into(), true);
        // No source has a name with a blank. The same place gets the same name at each reading.
        let layers = &self.context.layers;
        let count = layers.last().map_or(0, |layer| layer.bindings.len());
        let name = format!("{} {count}", layers.len());
        self.variable_types.insert(id, of.clone());
        self.bind(Symbol::new(&name), Place::Local(id), of.clone());
        (id, made(TermKind::Name(name.into()), like))
    }

    pub(super) fn bind(&mut self, name: Symbol, place: Place, of: Type) {
        self.bind_in(self.context.layers.len() - 1, name, place, of, None);
    }

    pub(super) fn bind_in(
        &mut self,
        layer: usize,
        name: Symbol,
        place: Place,
        of: Type,
        inferred_in: Option<usize>,
    ) {
        let frame = self.context.frames.len() - 1;
        let is_global =
            layer == 0 && self.context.is_top_level() && !matches!(place, Place::Parameter(_));
        let layer = if is_global {
            &mut self.globals
        } else {
            &mut self.context.layers[layer]
        };
        let bindings = layer.bindings.entry(name).or_default();
        bindings.retain(|known| known.place.is_overloadable());
        bindings.push(Binding {
            place,
            of,
            frame,
            inferred_in,
        });
    }

    fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.context
            .layers
            .iter()
            .rev()
            .chain((self.context.home != Home::Library).then_some(&self.globals))
    }

    /// The variable, alias or declaration that a name means.
    pub(super) fn binding(&self, name: Symbol) -> Option<Binding> {
        self.layers()
            .filter_map(|layer| layer.bindings.get(&name))
            .flatten()
            .find(|binding| !binding.place.is_overloadable())
            .cloned()
    }

    /// The type that a declaration has given a name, if it has no value yet.
    pub(super) fn declared_type(&self, name: Symbol) -> Option<Type> {
        let binding = self.binding(name)?;
        (binding.place == Place::Declared).then_some(binding.of)
    }

    /// The functions of a name, of which an inner one hides an outer one of the same type.
    pub(super) fn functions(&self, name: Symbol) -> Vec<Binding> {
        let mut found: Vec<Binding> = Vec::new();
        for binding in self
            .layers()
            .filter_map(|layer| layer.bindings.get(&name))
            .flatten()
        {
            if binding.place.is_overloadable() && !found.iter().any(|inner| inner.of == binding.of)
            {
                found.push(binding.clone());
            }
        }
        found
    }

    /// Notes that code uses a variable, which must then exist unless it has been bound.
    pub(super) fn touch(&mut self, binding: &Binding) {
        if let (Place::Local(id) | Place::Nested(id), Some(frame)) =
            (binding.place, self.context.frames.get_mut(binding.frame))
        {
            frame
                .hoisted
                .extend(frame.untouched.extract_if(.., |untouched| *untouched == id));
        }
    }

    pub(super) fn import(&mut self, domain: &Type) {
        if !self.layers().any(|layer| layer.imports.contains(domain)) && !self.is_category(domain) {
            let index = self.context.frame().layer;
            let layer = if self.context.is_top_level() && self.context.home != Home::Library {
                &mut self.globals
            } else {
                &mut self.context.layers[index]
            };
            layer.imports.push(domain.clone());
        }
    }

    /// Imports what a declaration does: the type of a value, or a domain itself.
    pub(super) fn import_for(&mut self, declared: &Type, of: &Type) {
        if !self.is_category(of) {
            self.import(of);
        } else if self.context.capsule.is_some() || self.context.frames.len() > 1 {
            self.import(declared);
        }
    }

    pub(super) fn imports(&mut self) -> Vec<Type> {
        let always: &[&str] = match self.language {
            Language::Spad => &["Boolean", "Integer", "NonNegativeInteger"],
            Language::Aldor => &[
                "Boolean",
                "String",
                "Character",
                "TextWriter",
                "WriterManipulator",
            ],
        };
        let mut imports: Vec<Type> = always.iter().map(|name| self.known(name, [])).collect();
        imports.extend(
            self.layers()
                .flat_map(|layer| layer.imports.iter().cloned()),
        );
        imports
    }

    pub(super) fn is_own(&self, of: &Type) -> bool {
        self.context
            .capsule
            .as_ref()
            .is_some_and(|capsule| capsule.own == *of)
    }

    pub(super) fn is_category(&self, of: &Type) -> bool {
        match of.shape() {
            Shape::Named(id, _) => self.constructors[id.0].is_category(),
            Shape::Variable(id) => self.type_of_variable(*id).is(&Shape::Category),
            shape => matches!(shape, Shape::AnyType | Shape::Category),
        }
    }

    /// A spelling that neither the runtime nor the program has a global or function of.
    pub(super) fn global_spelling(&mut self, name: Symbol) -> Symbol {
        let plain = spelled(name);
        let spellings = (0..).map(|number| match number {
            0 => plain,
            1 if !self.taken.contains(&plain) => Symbol::new(&format!("{plain}'")),
            _ => Symbol::new(&format!("{plain}'{}", number + 1)),
        });
        let is_free = |spelling: &Symbol| {
            !(self.taken.contains(spelling)
                || self.engine.has_function(*spelling)
                || self.engine.has_form(*spelling)
                || self.engine.has_global(*spelling))
        };
        let spelling = spellings.into_iter().find(is_free).unwrap_or(plain);
        self.taken.insert(spelling);
        spelling
    }
}
