//! The patterns on the left of `<--`.
//!
//! Beyond Yacas, a pattern also matches a chain of pairs, and `__name` matches all the remaining
//! items as a script list. Translation rules rely on both to take Lisp forms apart.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::engine::Engine;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Object, Value};

pub(crate) struct Pattern {
    arguments: Vec<Matcher>,
    /// In the order in which matching binds them.
    variables: Vec<Symbol>,
    predicates: Vec<Value>,
}

enum Matcher {
    Atom(Symbol),
    Literal(Value),
    Bind(Symbol),
    /// A later use of the variable with this index, which must see an equal value.
    Same(usize),
    Compound {
        head: Box<Matcher>,
        items: Vec<Matcher>,
        rest: Option<Symbol>,
    },
}

/// What one glance tells of a value or a pattern: the atom that it is, or the head that it has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Outline(usize);

impl Outline {
    pub(crate) const ANY: Outline = Outline(0);
    const NUMBER: Outline = Outline(1);

    fn atom(name: Symbol) -> Outline {
        Outline(2 * name.index() + 2)
    }

    fn call(head: Symbol) -> Outline {
        Outline(2 * head.index() + 3)
    }

    #[inline(always)]
    pub(crate) fn of(value: &Value) -> Outline {
        match value {
            Value::Compound(call) => call.name().map_or(Outline::ANY, Outline::call),
            // `False` is also the empty chain of pairs.
            Value::Atom(name) if *name != symbol::FALSE => Outline::atom(*name),
            Value::Int(_) => Outline::NUMBER,
            _ => Outline::ANY,
        }
    }

    /// Whether a pattern of this outline can match a value of that one.
    #[inline(always)]
    pub(crate) fn admits(self, value: Outline) -> bool {
        self == value || self == Outline::ANY || value == Outline::ANY
    }
}

impl Object for Rc<Pattern> {
    fn type_name(&self) -> &'static str {
        "Pattern"
    }
}

impl Pattern {
    pub(crate) fn new(arguments: impl Iterator<Item = Value>, condition: Option<Value>) -> Pattern {
        let mut pattern = Pattern {
            arguments: vec![],
            variables: vec![],
            predicates: vec![],
        };
        pattern.arguments = arguments
            .map(|argument| pattern.matcher(&argument))
            .collect();
        pattern
            .predicates
            .extend(condition.filter(|condition| !condition.is_true()));
        pattern
    }

    pub(crate) fn arity(&self) -> usize {
        self.arguments.len()
    }

    /// Says whether the values match. If so, the variables become locals of the running block.
    pub(crate) fn declare_if_matching(
        &self,
        engine: &mut Engine,
        values: &[Value],
    ) -> Outcome<bool> {
        let bound = engine.in_open_frame(|engine| {
            if values.len() != self.arity() || !self.bind(engine, values, 0) {
                return Ok(None);
            }
            for predicate in &self.predicates {
                if !engine.eval(predicate)?.is_true() {
                    return Ok(None);
                }
            }
            let slots = 0..self.variables.len();
            Ok(Some(
                slots
                    .map(|slot| engine.slot(slot).clone())
                    .collect::<Vec<_>>(),
            ))
        })?;
        for (name, value) in self.variables.iter().zip(bound.iter().flatten()) {
            engine.push_local(*name, value.clone());
        }
        Ok(bound.is_some())
    }

    pub(crate) fn variables(&self) -> &[Symbol] {
        &self.variables
    }

    /// What must hold once the variables are bound.
    pub(crate) fn predicates(&self) -> &[Value] {
        &self.predicates
    }

    /// The head that the first argument must have, if only one will do.
    pub(crate) fn first_head(&self) -> Option<Symbol> {
        match self.arguments.first()? {
            Matcher::Compound { head, .. } => match **head {
                Matcher::Atom(name) if name != symbol::LIST => Some(name),
                _ => None,
            },
            _ => None,
        }
    }

    pub(crate) fn outline(&self, argument: usize) -> Outline {
        match self.arguments.get(argument) {
            Some(Matcher::Atom(name)) => Outline::atom(*name),
            Some(Matcher::Literal(Value::Int(_))) => Outline::NUMBER,
            Some(Matcher::Compound { head, .. }) => match **head {
                Matcher::Atom(name) => Outline::call(name),
                _ => Outline::ANY,
            },
            _ => Outline::ANY,
        }
    }

    pub(crate) fn head_of(engine: &mut Engine, value: &Value) -> Option<Symbol> {
        match value {
            Value::Compound(compound) => compound.name(),
            Value::Pair(pair) => name_of(engine, &pair.car()),
            _ => None,
        }
    }

    /// Matches the shapes, pushing each variable as a local; the first goes in `first_slot`.
    #[inline(always)]
    pub(crate) fn bind(&self, engine: &mut Engine, arguments: &[Value], first_slot: usize) -> bool {
        for (matcher, value) in self.arguments.iter().zip(arguments) {
            if !matcher.bind(engine, value, first_slot) {
                return false;
            }
        }
        true
    }

    fn matcher(&mut self, pattern: &Value) -> Matcher {
        let compound = match pattern {
            Value::Atom(name) => return Matcher::Atom(*name),
            Value::Compound(compound) => compound,
            _ => return Matcher::Literal(pattern.clone()),
        };
        if let Some(matcher) = self.variable(compound) {
            return matcher;
        }
        let head = Box::new(self.matcher(compound.head()));
        let mut parts: Vec<Value> = compound.arguments().collect();
        let rest = parts
            .last()
            .and_then(|last| last.as_call(symbol::BLANKS)?.exactly::<1>());
        let rest = rest.and_then(|[name]| name.as_atom());
        parts.truncate(parts.len() - usize::from(rest.is_some()));
        let items = parts.iter().map(|part| self.matcher(part)).collect();
        self.variables.extend(rest);
        Matcher::Compound { head, items, rest }
    }

    /// The matcher for `_name` or `name_Predicate`.
    fn variable(&mut self, compound: &Compound) -> Option<Matcher> {
        if compound.name() != Some(symbol::BLANK) {
            return None;
        }
        let mut parts = compound.arguments();
        let name = parts.next()?.as_atom()?;
        self.predicates
            .extend(parts.next().map(|predicate| match &predicate {
                Value::Compound(call) => {
                    call.rebuilt(call.head().clone(), call.arguments().chain([name.into()]))
                }
                _ => Value::Compound(Compound::new(predicate, [name.into()])),
            }));
        Some(
            match self.variables.iter().position(|&known| known == name) {
                Some(index) => Matcher::Same(index),
                None => {
                    self.variables.push(name);
                    Matcher::Bind(name)
                }
            },
        )
    }
}

impl Matcher {
    #[inline(always)]
    fn bind(&self, engine: &mut Engine, value: &Value, first_slot: usize) -> bool {
        match self {
            Matcher::Bind(name) => {
                engine.push_local(*name, value.clone());
                true
            }
            Matcher::Atom(name) => name_of(engine, value) == Some(*name),
            Matcher::Literal(literal) => literal.equals(value),
            Matcher::Same(index) => engine.slot(first_slot + index).equals(value),
            Matcher::Compound { head, items, rest } => match value {
                Value::Compound(compound) => {
                    bind_compound(engine, (head, items, *rest), compound, first_slot)
                }
                Value::Pair(_) => bind_pairs(engine, (head, items, *rest), value, first_slot),
                // `{__all}` takes the empty chain too, but `{}` must not match `False`.
                Value::Atom(symbol::FALSE) if rest.is_some() => {
                    bind_pairs(engine, (head, items, *rest), value, first_slot)
                }
                _ => false,
            },
        }
    }
}

type Parts<'a> = (&'a Matcher, &'a [Matcher], Option<Symbol>);

fn bind_compound(engine: &mut Engine, parts: Parts, value: &Compound, first_slot: usize) -> bool {
    let (head, items, rest) = parts;
    if !head.bind(engine, value.head(), first_slot) {
        return false;
    }
    let mut next = value.next();
    for item in items {
        match next {
            Some(cell) if item.bind(engine, cell.head(), first_slot) => next = cell.next(),
            _ => return false,
        }
    }
    let Some(name) = rest else {
        return next.is_none();
    };
    engine.push_local(
        name,
        Value::Compound(Compound::link(symbol::LIST.into(), next)),
    );
    true
}

fn bind_pairs(engine: &mut Engine, parts: Parts, value: &Value, first_slot: usize) -> bool {
    let (head, items, rest) = parts;
    let operator = (!matches!(head, Matcher::Atom(symbol::LIST))).then_some(head);
    let mut next = value.clone();
    for item in operator.into_iter().chain(items) {
        match next {
            Value::Pair(pair) if item.bind(engine, &pair.car(), first_slot) => next = pair.cdr(),
            _ => return false,
        }
    }
    let Some(name) = rest else {
        return next.is_false();
    };
    let Some(remaining) = script_list(next) else {
        return false;
    };
    engine.push_local(name, remaining);
    true
}

/// The items of a proper chain of pairs, as a script list.
fn script_list(mut chain: Value) -> Option<Value> {
    let mut items = SmallVec::<[Value; 8]>::new();
    while items.len() < items.inline_size()
        && let Value::Pair(pair) = &chain
    {
        items.push(pair.car());
        chain = pair.cdr();
    }
    if !chain.is_false() {
        items.extend(chain.pair_items()?);
    }
    Some(Value::call_taking(symbol::LIST, &mut items))
}

#[inline(always)]
fn name_of(engine: &mut Engine, value: &Value) -> Option<Symbol> {
    match value {
        Value::Atom(name) => Some(*name),
        Value::Record(_) => engine
            .hooks
            .pattern_name
            .and_then(|hook| hook(engine, value)),
        _ => None,
    }
}
