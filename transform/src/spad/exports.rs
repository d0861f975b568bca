//! Which categories a type is in and which operations it has, and under what conditions.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::scope::Fact;
use super::types::{ConstructorId, Shape, Signature, Type};
use crate::tree::VariableId;

const DEEPEST_PROOF: usize = 5;
const MOST_PATHS: usize = 12;

#[derive(Clone, PartialEq)]
pub(super) enum Condition {
    Has(Type, Type),
    Exports(Type, Symbol, Signature),
    Same(Type, Type),
    Computed(Type),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Rc<Condition>),
}

/// It holds if all the conditions of one of the paths do.
type Paths = Vec<Vec<Condition>>;

#[derive(Clone)]
pub(super) struct Ancestor {
    category: Type,
    paths: Paths,
}

#[derive(Clone)]
pub(super) struct Export {
    pub(super) signature: Signature,
    pub(super) paths: Paths,
}

/// By the constructor or category that is asked about, and the domain that stands for `%`.
#[derive(Default)]
pub(super) struct Known {
    generic: FxHashMap<ConstructorId, Rc<Vec<Ancestor>>>,
    ancestors: FxHashMap<(Type, Type), Rc<Vec<Ancestor>>>,
    exports: FxHashMap<(Type, Type, Symbol), Rc<Vec<Export>>>,
}

impl Condition {
    pub(super) fn conjuncts(&self) -> &[Condition] {
        match self {
            Condition::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub(super) fn facts(&self) -> Vec<Fact> {
        match self {
            Condition::All(parts) => parts.iter().flat_map(Condition::facts).collect(),
            _ => vec![Fact::Holds(self.clone())],
        }
    }

    pub(super) fn mentions(&self, variable: VariableId) -> bool {
        let found = std::cell::Cell::new(false);
        self.mapped(&|of| {
            found.set(found.get() || of.mentions(variable));
            of.clone()
        });
        found.get()
    }

    fn mapped(&self, change: &dyn Fn(&Type) -> Type) -> Condition {
        let all = |parts: &[Condition]| parts.iter().map(|part| part.mapped(change)).collect();
        match self {
            Condition::Has(domain, category) => Condition::Has(change(domain), change(category)),
            Condition::Exports(domain, name, signature) => {
                Condition::Exports(change(domain), *name, signature.mapped(change))
            }
            Condition::Same(one, other) => Condition::Same(change(one), change(other)),
            Condition::Computed(value) => Condition::Computed(change(value)),
            Condition::All(parts) => Condition::All(all(parts)),
            Condition::Any(parts) => Condition::Any(all(parts)),
            Condition::Not(part) => Condition::Not(Rc::new(part.mapped(change))),
        }
    }
}

fn add_paths(known: &mut Paths, paths: impl IntoIterator<Item = Vec<Condition>>) {
    let implies = |stronger: &[Condition], weaker: &[Condition]| {
        weaker.iter().all(|condition| stronger.contains(condition))
    };
    for path in paths {
        if !known.iter().any(|other| implies(&path, other)) {
            known.retain(|other| !implies(other, &path));
            known.extend((known.len() < MOST_PATHS).then_some(path));
        }
    }
}

impl Elaborator {
    /// What to put for the parameters of a constructor, and for its `%`.
    pub(super) fn instantiation(&mut self, of: &Type, domain: &Type) -> Vec<(VariableId, Type)> {
        let Shape::Named(id, arguments) = of.shape() else {
            return Vec::new();
        };
        let parameters = self
            .parameters(*id)
            .unwrap_or_default()
            .into_iter()
            .zip(arguments.iter().cloned());
        parameters
            .chain([(self.constructors[id.0].own, domain.clone())])
            .collect()
    }

    /// Runs `work`, and says whether all that it read was complete, so that its result may be kept.
    fn completely<T>(&mut self, work: impl FnOnce(&mut Elaborator) -> T) -> (T, bool) {
        let outer = std::mem::take(&mut self.has_seen_cycle);
        let result = work(self);
        let is_complete = !self.has_seen_cycle;
        self.has_seen_cycle |= outer;
        (result, is_complete)
    }

    /// The constructor itself and all that it descends from, in terms of its own parameters.
    fn generic_ancestors(&mut self, id: ConstructorId) -> Rc<Vec<Ancestor>> {
        if let Some(known) = self.known.generic.get(&id) {
            return known.clone();
        }
        // A category that descends from itself must not loop.
        self.known.generic.insert(id, Rc::default());
        let (ancestors, is_complete) = self.completely(|this| {
            let own = Type::variable(this.constructors[id.0].own);
            let mut all = vec![Ancestor {
                category: this.generic_type(id),
                paths: vec![Vec::new()],
            }];
            for (parent, conditions) in &this.body(id).parents {
                for Ancestor { category, paths } in this.ancestors(parent, &own).iter() {
                    let paths = paths.iter().map(|path| [conditions, &path[..]].concat());
                    match all.iter_mut().find(|known| known.category == *category) {
                        Some(known) => add_paths(&mut known.paths, paths),
                        None => all.push(Ancestor {
                            category: category.clone(),
                            paths: paths.collect(),
                        }),
                    }
                }
            }
            Rc::new(all)
        });
        if is_complete {
            self.known.generic.insert(id, ancestors.clone());
        } else {
            self.known.generic.remove(&id);
        }
        ancestors
    }

    fn ancestors(&mut self, category: &Type, domain: &Type) -> Rc<Vec<Ancestor>> {
        let Shape::Named(id, _) = category.shape() else {
            return Rc::new(vec![Ancestor {
                category: category.clone(),
                paths: vec![Vec::new()],
            }]);
        };
        let key = (category.clone(), domain.clone());
        if let Some(known) = self.known.ancestors.get(&key) {
            return known.clone();
        }
        let (generic, is_complete) = self.completely(|this| this.generic_ancestors(*id));
        let pairs = self.instantiation(category, domain);
        let instance = |ancestor: &Ancestor| Ancestor {
            category: self.substitute(&ancestor.category, &pairs),
            paths: self.paths_with(&ancestor.paths, &pairs),
        };
        let ancestors = Rc::new(generic.iter().map(instance).collect::<Vec<_>>());
        self.has_seen_cycle |= generic.is_empty();
        if is_complete && !generic.is_empty() {
            self.known.ancestors.insert(key, ancestors.clone());
        }
        ancestors
    }

    fn paths_with(&self, paths: &[Vec<Condition>], pairs: &[(VariableId, Type)]) -> Paths {
        let instance = |condition: &Condition| condition.mapped(&|of| self.substitute(of, pairs));
        paths
            .iter()
            .map(|path| path.iter().map(instance).collect())
            .collect()
    }

    fn exports_through(&mut self, category: &Type, domain: &Type, name: Symbol) -> Rc<Vec<Export>> {
        let key = (category.clone(), domain.clone(), name);
        if let Some(known) = self.known.exports.get(&key) {
            return known.clone();
        }
        let (exports, is_complete) = self.completely(|this| {
            let mut exports: Vec<Export> = Vec::new();
            for Ancestor { category, paths } in this.ancestors(category, domain).iter() {
                let Shape::Named(id, _) = category.shape() else {
                    continue;
                };
                for (signature, conditions) in
                    this.body(*id).signatures.get(&name).into_iter().flatten()
                {
                    let pairs = this.instantiation(category, domain);
                    let own = this
                        .paths_with(std::slice::from_ref(conditions), &pairs)
                        .concat();
                    let paths = paths
                        .iter()
                        .map(|path| [&path[..], &own].concat())
                        .collect();
                    add_export(
                        &mut exports,
                        Export {
                            signature: signature.mapped(|of| this.substitute(of, &pairs)),
                            paths,
                        },
                    );
                }
            }
            Rc::new(exports)
        });
        if is_complete {
            self.known.exports.insert(key, exports.clone());
        }
        exports
    }

    /// Where the exports of a type come from: its constructor or declaration, and what is assumed.
    fn sources(&mut self, domain: &Type) -> Vec<Type> {
        let mut sources = match domain.shape() {
            Shape::Named(..) => vec![domain.clone()],
            Shape::Variable(id) => vec![self.type_of_variable(*id)],
            Shape::Computed(value) => vec![value.of.clone()],
            Shape::Record(_) | Shape::Union(_) | Shape::Enumeration(_)
                if self.language == Language::Spad =>
            {
                vec![self.known("SetCategory", [])]
            }
            Shape::Enumeration(_) => ["PrimitiveType", "OutputType"]
                .map(|name| self.known(name, []))
                .into(),
            _ => Vec::new(),
        };
        for fact in &self.context.facts {
            match fact {
                Fact::Holds(Condition::Has(subject, category))
                | Fact::Holds(Condition::Same(subject, category))
                    if subject == domain =>
                {
                    sources.push(category.clone())
                }
                _ => {}
            }
        }
        sources
    }

    /// All of a domain's operations of one name, whether or not their conditions hold.
    pub(super) fn exports(&mut self, domain: &Type, name: Symbol) -> Rc<Vec<Export>> {
        let mut found: Vec<Rc<Vec<Export>>> = self
            .sources(domain)
            .iter()
            .map(|source| self.exports_through(source, domain, name))
            .collect();
        for fact in &self.context.facts {
            if let Fact::Holds(Condition::Exports(subject, assumed, signature)) = fact
                && (subject, *assumed) == (domain, name)
            {
                found.push(Rc::new(vec![Export {
                    signature: signature.clone(),
                    paths: vec![Vec::new()],
                }]));
            }
        }
        found.retain(|exports| !exports.is_empty());
        if found.len() == 1 {
            return found.remove(0);
        }
        let mut merged = Vec::new();
        found
            .iter()
            .flat_map(|exports| exports.iter().cloned())
            .for_each(|export| add_export(&mut merged, export));
        Rc::new(merged)
    }

    /// Whether the conditions hold; `None` if that depends on what the program is given.
    pub(super) fn decide(&mut self, paths: &[Vec<Condition>]) -> Option<bool> {
        self.decide_paths(paths, 0)
    }

    fn decide_paths(&mut self, paths: &[Vec<Condition>], depth: usize) -> Option<bool> {
        any_of(paths, |path| {
            all_of(path, |condition| self.holds(condition, depth + 1))
        })
    }

    fn holds(&mut self, condition: &Condition, depth: usize) -> Option<bool> {
        if self
            .context
            .facts
            .iter()
            .any(|fact| matches!(fact, Fact::Holds(assumed) if assumed == condition))
        {
            return Some(true);
        }
        match condition {
            _ if depth > DEEPEST_PROOF => None,
            Condition::All(parts) => all_of(parts, |part| self.holds(part, depth)),
            Condition::Any(parts) => any_of(parts, |part| self.holds(part, depth)),
            Condition::Not(part) => self.holds(part, depth).map(|holds| !holds),
            Condition::Same(one, other) if one == other => Some(true),
            Condition::Same(one, other) => {
                (!one.has_variables() && !other.has_variables()).then_some(false)
            }
            Condition::Computed(_) => None,
            Condition::Has(_, category) if category.is(&Shape::AnyType) => Some(true),
            Condition::Has(domain, category) => {
                let all: Vec<_> = self
                    .sources(domain)
                    .iter()
                    .map(|source| self.ancestors(source, domain))
                    .collect();
                let is_akin = |known: &&Ancestor| match (known.category.shape(), category.shape()) {
                    (Shape::Named(one, _), Shape::Named(other, _)) => one == other,
                    _ => known.category == *category,
                };
                let akin: Vec<&Ancestor> = all
                    .iter()
                    .flat_map(|ancestors| ancestors.iter())
                    .filter(is_akin)
                    .collect();
                let found = any_of(&akin, |known| match known.category == *category {
                    true => self.decide_paths(&known.paths, depth),
                    false => (!known.category.has_variables() && !category.has_variables())
                        .then_some(false),
                });
                found.filter(|&found| found || matches!(domain.shape(), Shape::Named(..)))
            }
            Condition::Exports(domain, name, signature) => {
                let exports = self.exports(domain, *name);
                let export = exports
                    .iter()
                    .find(|export| export.signature == *signature)?;
                self.decide_paths(&export.paths, depth)
                    .filter(|&found| found)
            }
        }
    }
}

fn add_export(exports: &mut Vec<Export>, export: Export) {
    let is_same = |known: &&mut Export| known.signature.types().eq(export.signature.types());
    match exports.iter_mut().find(is_same) {
        Some(known) => add_paths(&mut known.paths, export.paths),
        None => exports.push(export),
    }
}

fn any_of<T>(parts: &[T], mut decide: impl FnMut(&T) -> Option<bool>) -> Option<bool> {
    let mut verdict = Some(false);
    for part in parts {
        match decide(part) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => verdict = None,
        }
    }
    verdict
}

fn all_of<T>(parts: &[T], mut decide: impl FnMut(&T) -> Option<bool>) -> Option<bool> {
    any_of(parts, |part| decide(part).map(|holds| !holds)).map(|fails| !fails)
}
