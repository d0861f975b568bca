//! What each name means when it is called.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::compile::Form;
use crate::engine::Engine;
use crate::rules::{Dispatch, RuleBase};
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Closure, Procedure, Value};

/// A function written in Rust. Its arguments are evaluated, and their number is checked.
pub type NativeFn = fn(&mut Engine, &[Value]) -> Outcome;

#[derive(Clone, Copy)]
pub(crate) struct Native {
    pub(crate) run: NativeFn,
    least: usize,
    most: usize,
    /// A core native cannot be redefined. Any other can, and can decline a call.
    pub(crate) core: bool,
}

impl Native {
    pub(crate) fn accepts(&self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }
}

#[derive(Default)]
pub(crate) struct Definitions {
    entries: FxHashMap<Symbol, Entry>,
    constants: FxHashMap<Symbol, Value>,
}

#[derive(Default)]
struct Entry {
    form: Option<Form>,
    meaning: Meaning,
    /// One for each number of arguments that compiled code calls it with.
    functions: Vec<Rc<Function>>,
    value: Option<Value>,
}

#[derive(Default, Clone)]
pub(crate) struct Meaning {
    pub(crate) native: Option<Native>,
    pub(crate) closure: Option<Rc<Closure>>,
    pub(crate) bases: Vec<RuleBase>,
    /// Arities at which the program has dropped the library native.
    retracted: Vec<usize>,
}

/// A name and an arity, with what they meant when last called.
pub(crate) struct Function {
    pub(crate) name: Symbol,
    arity: usize,
    target: RefCell<Option<Rc<Target>>>,
    /// Whether the target is known, and holds none of its arguments.
    takes_values: Cell<bool>,
}

pub(crate) enum Target {
    Undefined,
    /// As `Undefined`, but the name is one that only Yacas's library can give its meaning.
    Lacking,
    /// The name is defined, but not for this number of arguments.
    OtherArity,
    Native(NativeFn, Option<Dispatch>),
    Closure(Rc<Closure>),
    Rules(Dispatch),
}

impl Function {
    #[inline(always)]
    pub(crate) fn target(&self, engine: &mut Engine) -> Outcome<Rc<Target>> {
        let known = self.target.borrow().clone();
        known.map_or_else(|| self.resolve(engine), Ok)
    }

    #[inline(always)]
    pub(crate) fn takes_values(&self) -> bool {
        self.takes_values.get()
    }

    fn forget(&self) {
        self.takes_values.set(false);
        self.target.take();
    }

    #[cold]
    fn resolve(&self, engine: &mut Engine) -> Outcome<Rc<Target>> {
        let native = engine.native(self.name);
        if !native.is_some_and(|native| native.core && native.accepts(self.arity)) {
            engine.load_function(self.name)?;
        }
        let meaning = &engine.definitions.entry(self.name).meaning;
        let target = Rc::new(match meaning.target(self.arity) {
            Target::Undefined if engine.lacks_library_for(self.name) => Target::Lacking,
            target => target,
        });
        let holds = matches!(&*target, Target::Rules(rules) if rules.holds_arguments);
        self.takes_values.set(!holds);
        self.target.replace(Some(target.clone()));
        Ok(target)
    }
}

impl Meaning {
    fn target(&self, arity: usize) -> Target {
        let exact = self.bases.iter().find(|base| base.arity() == arity);
        let base = exact.or_else(|| self.bases.iter().find(|base| base.packs(arity)));
        let rules = base.map(|base| Dispatch::new(base.clone()));
        let native = self
            .native
            .filter(|n| n.accepts(arity) && !self.retracted.contains(&arity));
        match (native, rules, &self.closure) {
            (Some(native), rules, _) => Target::Native(native.run, rules),
            (None, Some(rules), _) => Target::Rules(rules),
            (None, None, Some(closure)) => Target::Closure(closure.clone()),
            (None, None, None) if self.is_empty() => Target::Undefined,
            (None, None, None) => Target::OtherArity,
        }
    }

    fn is_empty(&self) -> bool {
        self.native.is_none() && self.closure.is_none() && self.bases.is_empty()
    }

    pub(crate) fn base(&mut self, arity: usize) -> Option<&mut RuleBase> {
        self.bases.iter_mut().find(|base| base.arity() == arity)
    }

    pub(crate) fn retract(&mut self, arity: usize) {
        self.bases.retain(|base| base.arity() != arity);
        self.closure = None;
        if self.native.is_some_and(|native| !native.core) {
            self.retracted.push(arity);
        }
    }
}

impl Definitions {
    fn entry(&mut self, name: Symbol) -> &mut Entry {
        self.entries.entry(name).or_default()
    }

    /// Undefines the natives that are not of the core, and gives them.
    pub(crate) fn take_library_natives(&mut self) -> FxHashMap<Symbol, Native> {
        self.forget_compiled();
        let entries = self.entries.iter_mut();
        entries
            .filter_map(|(name, entry)| Some((*name, entry.meaning.native.take_if(|n| !n.core)?)))
            .collect()
    }

    pub(crate) fn forget_compiled(&mut self) {
        for function in self.entries.values().flat_map(|entry| &entry.functions) {
            function.forget();
        }
    }

    /// The meaning of a name, about to change: callers will look it up again.
    pub(crate) fn change(&mut self, name: Symbol) -> &mut Meaning {
        let entry = self.entry(name);
        entry.value = None;
        for function in &entry.functions {
            function.forget();
        }
        &mut entry.meaning
    }
}

impl Engine {
    /// Defines a core built-in, which programs cannot redefine. `most` may be `usize::MAX`.
    pub fn define_native(&mut self, name: &str, least: usize, most: usize, run: NativeFn) {
        self.definitions.change(name.into()).native = Some(Native {
            run,
            least,
            most,
            core: true,
        });
    }

    /// Defines a library function. A program may redefine it, and when it returns
    /// `Value::Unbound` the call goes on to the rules of that name.
    pub fn define_library_native(&mut self, name: &str, least: usize, most: usize, run: NativeFn) {
        self.definitions.change(name.into()).native = Some(Native {
            run,
            least,
            most,
            core: false,
        });
    }

    pub fn define_form(&mut self, name: &str, form: Form) {
        self.note_new_form(name.into());
        self.definitions.entry(name.into()).form = Some(form);
    }

    /// Gives a name one value in all code compiled from now on.
    pub fn define_constant(&mut self, name: &str, value: Value) {
        self.set_global(name.into(), value.clone());
        self.definitions.constants.insert(name.into(), value);
    }

    /// Makes every call of `name` a call of the closure; `None` leaves it undefined.
    pub fn define_closure(&mut self, name: Symbol, closure: Option<Rc<Closure>>) -> Outcome<()> {
        let meaning = self.change_meaning(name)?;
        *meaning = Meaning {
            closure,
            native: meaning.native.filter(|n| n.core),
            ..Meaning::default()
        };
        Ok(())
    }

    /// The function of that name as a closure, which later definitions do not alter.
    pub fn function_value(&mut self, name: Symbol) -> Outcome<Option<Value>> {
        if let Some(value) = &self.definitions.entry(name).value {
            return Ok(Some(value.clone()));
        }
        self.load_function(name)?;
        let Entry { meaning, value, .. } = self.definitions.entry(name);
        *value = match &meaning.closure {
            Some(closure) if meaning.native.is_none() => Some(Value::Closure(closure.clone())),
            _ if meaning.is_empty() || meaning.bases.iter().any(RuleBase::is_macro) => None,
            _ => {
                let named = Named {
                    name,
                    meaning: meaning.clone(),
                    targets: OnceCell::new(),
                };
                Some(Closure::value(Rc::new(named), 0, Vec::new()))
            }
        };
        Ok(value.clone())
    }

    /// Whether the name has a definition other than a form, now or once its library is loaded.
    pub fn has_function(&self, name: Symbol) -> bool {
        self.meaning(name)
            .is_some_and(|meaning| !meaning.is_empty())
            || self.libraries.has_function(name)
    }

    /// Whether a rule of the function wants a first argument with that head.
    pub fn has_rule_for(&self, function: Symbol, head: Symbol) -> bool {
        let bases = self
            .meaning(function)
            .map_or(&[][..], |meaning| &meaning.bases);
        bases.iter().any(|base| base.has_rule_for(head))
    }

    pub fn has_form(&self, name: Symbol) -> bool {
        self.form(name).is_some()
    }

    pub(crate) fn change_meaning(&mut self, name: Symbol) -> Outcome<&mut Meaning> {
        // A library that was loaded later would overwrite the change.
        self.load_function(name)?;
        Ok(self.definitions.change(name))
    }

    pub(crate) fn meaning(&self, name: Symbol) -> Option<&Meaning> {
        self.definitions
            .entries
            .get(&name)
            .map(|entry| &entry.meaning)
    }

    pub(crate) fn function(&mut self, name: Symbol, arity: usize) -> Rc<Function> {
        let functions = &mut self.definitions.entry(name).functions;
        if let Some(function) = functions.iter().find(|function| function.arity == arity) {
            return function.clone();
        }
        let function = Rc::new(Function {
            name,
            arity,
            target: RefCell::default(),
            takes_values: Cell::new(false),
        });
        functions.push(function.clone());
        function
    }

    pub(crate) fn form(&self, name: Symbol) -> Option<Form> {
        self.definitions.entries.get(&name)?.form
    }

    pub(crate) fn native(&self, name: Symbol) -> Option<Native> {
        self.meaning(name)?.native
    }

    pub(crate) fn constant(&self, name: Symbol) -> Option<Value> {
        match name {
            symbol::TRUE | symbol::FALSE => Some(Value::Atom(name)),
            _ => self.definitions.constants.get(&name).cloned(),
        }
    }

    pub(crate) fn is_declaring_macro(&self, name: Symbol) -> bool {
        self.meaning(name)
            .is_some_and(|meaning| meaning.bases.iter().any(RuleBase::declares_locals))
    }
}

/// A named function as a value.
struct Named {
    name: Symbol,
    meaning: Meaning,
    targets: OnceCell<Box<Known>>,
}

/// What a named function means with each number of arguments that it has had.
struct Known {
    arity: usize,
    target: Target,
    others: OnceCell<Box<Known>>,
}

impl Procedure for Named {
    fn call(&self, engine: &mut Engine, _: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let count = arguments.len();
        let mut rest = &self.targets;
        loop {
            let known = rest.get_or_init(|| {
                Box::new(Known {
                    arity: count,
                    target: self.meaning.target(count),
                    others: OnceCell::new(),
                })
            });
            if known.arity == count {
                return engine.invoke(self.name, &known.target, arguments, true);
            }
            rest = &known.others;
        }
    }

    fn name(&self) -> Option<Symbol> {
        Some(self.name)
    }

    fn arity(&self) -> Option<usize> {
        match &self.meaning.bases[..] {
            [only] if !only.packs(only.arity() + 1) => Some(only.arity()),
            _ => None,
        }
    }
}
