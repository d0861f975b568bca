//! Declarations, imports and assignments. A variable belongs to the whole of its function.

use std::rc::Rc;

use transcas_grammars::spad::{Mark, Term, TermKind, Typing};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::{assign, bind, block, global, nothing};
use super::expressions::Typed;
use super::failure::{Checked, refuse};
use super::scope::{Binding, Fact, Place};
use super::terms::{self, declared, items, made, made_call, name_of};
use super::types::{Shape, Type};
use crate::tree::{Expr, Op};

impl Elaborator {
    pub(super) fn declare(&mut self, term: &Term) -> Checked<Typed> {
        match &*term.kind {
            TermKind::Import(items, domains) => {
                for domain in (if domains.is_empty() { items } else { domains })
                    .iter()
                    .flat_map(terms::items)
                {
                    let domain = self.type_of(domain)?;
                    self.import(&domain);
                }
            }
            TermKind::Marked(Mark::Inline, _) => {}
            TermKind::Marked(Mark::Fluid, _) => return refuse(term, "`fluid` is not supported"),
            TermKind::Marked(mark, parts) => {
                let mut codes = Vec::new();
                for part in parts.iter().flat_map(items) {
                    let subject = match &*part.kind {
                        TermKind::Assign(target, _) => target,
                        _ => part,
                    };
                    let names = items(declared(subject).0).iter().filter_map(name_of);
                    self.context
                        .frame()
                        .free
                        .extend(names.filter(|_| *mark == Mark::Free));
                    let is_bare = name_of(part).is_some()
                        || (*mark == Mark::Free && declared(part).1.is_some());
                    codes.extend((!is_bare).then(|| self.effect(part)).transpose()?);
                }
                return Ok(Typed::statement(block(codes)));
            }
            TermKind::Typed(Typing::Declare, names, of) => {
                let of = self.type_of(of)?;
                self.import(&of);
                let layer = self.context.frame().layer;
                for name in items(names).iter().filter_map(name_of) {
                    if self.own_binding(name).is_none_or(|known| known.of != of) {
                        self.bind_in(layer, name, Place::Declared, of.clone(), None);
                    }
                }
            }
            TermKind::Define(head, body) => return self.local_definition(term, head, body),
            _ => return refuse(term, "this is no declaration"),
        }
        Ok(Typed::statement(nothing()))
    }

    fn own_binding(&self, name: Symbol) -> Option<Binding> {
        self.binding(name)
            .filter(|binding| binding.frame == self.context.frames.len() - 1)
    }

    pub(super) fn assignment(
        &mut self,
        term: &Term,
        target: &Term,
        value: &Term,
    ) -> Checked<Typed> {
        let (subject, of) = declared(target);
        match &*subject.kind {
            TermKind::Name(name) if of.is_none() && self.defines_type(Symbol::new(name), value) => {
                Ok(Typed::statement(nothing()))
            }
            TermKind::Name(name) => {
                let of = of.map(|of| self.type_of(of)).transpose()?;
                self.assign_variable(term, Symbol::new(name), of, value)
            }
            TermKind::Tuple(targets) | TermKind::Bracket(targets) => {
                self.assign_several(term, targets, value)
            }
            TermKind::Apply(container, indices) => {
                if let Some(place) = self
                    .infer(container)
                    .ok()
                    .and_then(|container| self.selected(&container, indices))
                {
                    return self.stored(place, value);
                }
                let arguments = [
                    std::slice::from_ref(container),
                    indices,
                    std::slice::from_ref(value),
                ]
                .concat();
                match self.language {
                    Language::Aldor => self.infer(&made_call("set!", arguments, term)),
                    Language::Spad => self
                        .infer(&made_call("setelt!", arguments.clone(), term))
                        .or_else(|failure| {
                            self.infer(&made_call("setelt", arguments, term))
                                .map_err(|_| failure)
                        }),
                }
            }
            TermKind::Qualified(name, language) if terms::is_named(language, "Lisp") => {
                let place = self.foreign(name, language, None)?.code;
                Ok(self
                    .infer(value)?
                    .map(|value| Expr::call(Op::Assign, [place, value])))
            }
            _ => refuse(target, "this cannot be assigned to"),
        }
    }

    /// Makes the name stand for the value, if that is a type.
    pub(super) fn defines_type(&mut self, name: Symbol, value: &Term) -> bool {
        let is_type = match (&*value.kind, terms::application(value)) {
            (TermKind::Mapping(..) | TermKind::With(..) | TermKind::Quoted(_), _) => {
                self.language == Language::Aldor || !matches!(&*value.kind, TermKind::Quoted(_))
            }
            (_, Some((head, _))) => match self.binding(head) {
                Some(binding) => binding.place == Place::Alias || self.is_category(&binding.of),
                None => {
                    self.constructor_named(head).is_some()
                        || ["Record", "Union", "Cross", "Join", "Enumeration"]
                            .contains(&head.as_str())
                }
            },
            _ => false,
        };
        let Some(of) = is_type.then(|| self.type_of(value).ok()).flatten() else {
            return false;
        };
        if let Some(capsule) = self
            .context
            .capsule
            .as_mut()
            .filter(|_| name.as_str() == "Rep")
        {
            capsule.representation = Some(of.clone());
        }
        if self.language == Language::Spad {
            self.import(&of);
        }
        let layer = self.context.frame().layer;
        self.bind_in(layer, name, Place::Alias, of, None);
        true
    }

    pub(super) fn assign_variable(
        &mut self,
        term: &Term,
        name: Symbol,
        declared: Option<Type>,
        value: &Term,
    ) -> Checked<Typed> {
        let hint = self.declared_type(name);
        let existing = self.assignable(name, declared.as_ref());
        let of = declared
            .clone()
            .or(hint.clone())
            .or(existing.as_ref().map(|known| known.of.clone()));
        // A variable that was first assigned in another branch may have another type in this one.
        let may_change = declared.is_none()
            && existing
                .as_ref()
                .and_then(|known| known.inferred_in)
                .is_some_and(|branch| !self.context.open_branches.contains(&branch));
        let assigned = self
            .read(value, of.as_ref())
            .map(|value| (value, of.is_some()))
            .or_else(|failure| match may_change {
                true => self
                    .infer(value)
                    .map(|value| (value, false))
                    .map_err(|_| failure),
                false => Err(failure),
            });
        let (value, was_known) = assigned?;
        let of = match of.filter(|_| was_known) {
            Some(of) => of,
            None if self.is_assigned_twice(name) => self.widened(&value.of),
            None => value.of.clone(),
        };
        let inferred_in = self
            .context
            .open_branches
            .last()
            .copied()
            .filter(|_| declared.is_none() && hint.is_none());
        let binding = match existing {
            Some(known) if known.of == of => known,
            Some(known) => self.settle(name, known.place, &of, inferred_in),
            None => {
                let place = self.new_place(name);
                self.settle(name, place, &of, inferred_in)
            }
        };
        Ok(Typed::new(self.store(term, &binding, value.code), of))
    }

    /// The variable that an assignment to the name changes, unless it makes a new one.
    fn assignable(&self, name: Symbol, declared: Option<&Type>) -> Option<Binding> {
        let known = self.binding(name)?;
        if matches!(
            known.place,
            Place::Alias | Place::Declared | Place::Parameter(_)
        ) {
            return None;
        }
        let depth = self.context.frames.len() - 1;
        let frame = &self.context.frames[depth];
        let is_free = frame.free.contains(&name) || frame.is_generator;
        // Aldor assigns to an outer variable after `free`, and SPAD to one of the capsule.
        let reaches_outer = match self.language {
            Language::Aldor => is_free,
            Language::Spad => known.frame == 0 && (is_free || declared.is_none()),
        };
        let has_its_type = declared.is_none_or(|declared| *declared == known.of);
        (known.frame == depth || (reaches_outer && has_its_type)).then_some(known)
    }

    pub(super) fn new_place(&mut self, name: Symbol) -> Place {
        if self.context.is_top_level() {
            return Place::Global(self.global_spelling(name));
        }
        let id = self.variable(name, false);
        self.context.frame().untouched.push(id);
        Place::Local(id)
    }

    pub(super) fn settle(
        &mut self,
        name: Symbol,
        place: Place,
        of: &Type,
        inferred_in: Option<usize>,
    ) -> Binding {
        if let Place::Local(id) = place {
            self.variable_types.insert(id, of.clone());
            self.import_for(&Type::variable(id), of);
        } else {
            self.import(of);
        }
        let (layer, frame) = (self.context.frame().layer, self.context.frames.len() - 1);
        self.bind_in(layer, name, place, of.clone(), inferred_in);
        Binding {
            place,
            of: of.clone(),
            frame,
            inferred_in,
        }
    }

    /// A statement that always runs, before any other use, can bind the variable itself.
    pub(super) fn store(&mut self, statement: &Term, binding: &Binding, value: Expr) -> Expr {
        let id = match binding.place {
            Place::Local(id) | Place::Nested(id) => id,
            Place::Global(name) | Place::Function(name) => {
                return Expr::call(Op::Assign, [global(name), value]);
            }
            _ => return value,
        };
        let stale = self
            .context
            .facts
            .iter_mut()
            .filter(|fact| matches!(fact, Fact::Branch(variable, ..) if *variable == id));
        stale.for_each(|fact| *fact = Fact::Forgotten);
        let frame = self.context.frame();
        let is_direct = frame
            .direct
            .as_ref()
            .is_some_and(|direct| Rc::ptr_eq(&direct.kind, &statement.kind));
        if is_direct
            && frame
                .untouched
                .extract_if(.., |untouched| *untouched == id)
                .count()
                > 0
        {
            return block([bind(id, value), Expr::variable(id)]);
        }
        self.touch(binding);
        assign(id, value)
    }

    fn is_assigned_twice(&mut self, name: Symbol) -> bool {
        let mut count = 0;
        let is_target = |target: &Term| name_of(target) == Some(name);
        let mut is_second = |part: &Term| {
            if let TermKind::Assign(targets, _) = &*part.kind {
                count += usize::from(items(targets).iter().any(is_target));
            }
            count > 1
        };
        self.context
            .frame()
            .body
            .as_ref()
            .is_none_or(|body| terms::any(body, &mut is_second))
    }

    fn assign_several(&mut self, term: &Term, targets: &[Term], value: &Term) -> Checked<Typed> {
        let mut wanted = Vec::new();
        for target in targets {
            wanted.push(match declared(target) {
                (_, Some(of)) => Some(self.type_of(of)?),
                (name, None) => name_of(name).and_then(|name| match self.own_binding(name) {
                    Some(known) => Some(known.of),
                    None => self.declared_type(name),
                }),
            });
        }
        self.in_layer(|this| {
            let (mut statements, parts) = this.held_apart(value, &wanted)?;
            for (target, part) in targets.iter().zip(parts) {
                statements.push(this.effect(&made(TermKind::Assign(target.clone(), part), term))?);
            }
            Ok(Typed::statement(block(statements)))
        })
    }

    /// Statements that put one value for each target into a temporary, and a term for each.
    fn held_apart(
        &mut self,
        value: &Term,
        wanted: &[Option<Type>],
    ) -> Checked<(Vec<Expr>, Vec<Term>)> {
        if let TermKind::Tuple(values) = &*value.kind
            && values.len() == wanted.len()
        {
            let parts = values.iter().zip(wanted);
            let parts = parts.map(|(part, wanted)| self.read(part, wanted.as_ref()));
            let parts = parts.collect::<Checked<Vec<_>>>()?;
            let held = parts.into_iter().map(|part| {
                let (id, name) = self.temporary("new", &part.of, value);
                (bind(id, part.code), name)
            });
            return Ok(held.unzip());
        }
        let whole = self.infer(value)?;
        let is_several = |view: &Typed| match view.of.shape() {
            Shape::Cross(parts) | Shape::Record(parts) => parts.len() == wanted.len(),
            _ => false,
        };
        match self.views(&whole).into_iter().find(is_several) {
            Some(whole) => Ok(self.unpacked(whole, value)),
            None => refuse(value, "this does not give one value for each target"),
        }
    }
}
