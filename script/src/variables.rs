//! Globals, and the stack of locals.
//!
//! Compiled code reaches its locals by slot. Each also carries its name, because `Eval` and
//! unfenced functions look names up while they run.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Engine, Trouble};
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Variables {
    globals: Vec<Value>,
    /// Expressions that give globals their values when these are first read.
    lazy: FxHashMap<Symbol, Value>,
    /// Globals that `Protect` has forbidden to get a value.
    pub(crate) protected: FxHashSet<Symbol>,
    locals: Vec<Local>,
    /// Where slot 0 of the running code is.
    base: usize,
    /// A search by name sees no local below this.
    fence: usize,
}

struct Local {
    name: Symbol,
    value: Value,
}

impl Engine {
    /// Runs `work` with fresh slots and none of the caller's locals in sight.
    #[inline(always)]
    pub fn in_frame<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let fence = mem::replace(&mut self.variables.fence, self.variables.locals.len());
        let result = self.in_open_frame(work);
        self.variables.fence = fence;
        result
    }

    /// Runs `work` with fresh slots; the caller's locals can still be found by name.
    #[inline(always)]
    pub(crate) fn in_open_frame<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let base = mem::replace(&mut self.variables.base, self.variables.locals.len());
        let result = self.in_block(work);
        self.variables.base = base;
        result
    }

    /// Runs `work`, and then drops the locals that it pushed.
    #[inline(always)]
    pub fn in_block<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let height = self.variables.locals.len();
        let result = work(self);
        while self.variables.locals.len() > height {
            if let Some(local) = self.variables.locals.pop() {
                local.value.discard();
            }
        }
        result
    }

    /// Fills the next slot. The compiled code must expect it, through `Scope::with_local`.
    #[inline(always)]
    pub fn push_local(&mut self, name: Symbol, value: Value) {
        self.variables.locals.push(Local { name, value });
    }

    /// The content of a slot, which may be `Unbound`.
    #[inline(always)]
    pub fn slot(&self, slot: usize) -> &Value {
        &self.variables.locals[self.variables.base + slot].value
    }

    #[inline(always)]
    pub(crate) fn set_slot(&mut self, slot: usize, value: Value) {
        let local = &mut self.variables.locals[self.variables.base + slot];
        mem::replace(&mut local.value, value).discard();
    }

    #[cold]
    pub(crate) fn slot_name(&self, slot: usize) -> Symbol {
        self.variables.locals[self.variables.base + slot].name
    }

    /// The value of a global. A library that defines it is loaded first.
    #[inline]
    pub fn global(&mut self, name: Symbol) -> Outcome<Option<Value>> {
        match self.variables.globals.get(name.index()) {
            None | Some(Value::Unbound) => self.global_from_library(name),
            Some(value) => Ok(Some(value.clone())),
        }
    }

    /// Whether a global has a value, now or once its library is loaded.
    pub fn has_global(&self, name: Symbol) -> bool {
        let value = self.variables.globals.get(name.index());
        value.is_some_and(|value| !value.is_unbound()) || self.libraries.has_global(name)
    }

    #[cold]
    fn global_from_library(&mut self, name: Symbol) -> Outcome<Option<Value>> {
        self.load_global(name)?;
        if let Some(expression) = self.variables.lazy.remove(&name) {
            let value = self.in_frame(|engine| engine.eval(&expression))?;
            self.set_global(name, value);
        }
        Ok(self
            .variables
            .globals
            .get(name.index())
            .filter(|value| !value.is_unbound())
            .cloned())
    }

    pub(crate) fn is_protected(&self, name: Symbol) -> bool {
        matches!(name, symbol::TRUE | symbol::FALSE) || self.variables.protected.contains(&name)
    }

    /// Stores a global's value, or `Unbound`, and returns what it held.
    #[inline]
    pub fn swap_global(&mut self, name: Symbol, value: Value) -> Outcome {
        if self
            .variables
            .globals
            .get(name.index())
            .is_none_or(Value::is_unbound)
        {
            // A library that was loaded later would overwrite the value.
            self.load_global(name)?;
            // A lazy value is replaced, or cleared, like any other.
            self.variables.lazy.remove(&name);
        }
        if !self.variables.protected.is_empty() && self.is_protected(name) {
            return Err(self.fail(format!("`{name}` is protected")));
        }
        Ok(self.replace_global(name, value))
    }

    /// Stores a global's value, or `Unbound`, with no library loaded first.
    #[inline]
    pub fn set_global(&mut self, name: Symbol, value: Value) {
        self.replace_global(name, value).discard();
    }

    /// Makes a global take the value of `expression` when it is next read.
    pub(crate) fn set_lazy_global(&mut self, name: Symbol, expression: Value) -> Outcome<()> {
        self.swap_global(name, Value::Unbound)?;
        self.variables.lazy.insert(name, expression);
        Ok(())
    }

    #[inline]
    fn replace_global(&mut self, name: Symbol, value: Value) -> Value {
        let globals = &mut self.variables.globals;
        if globals.len() <= name.index() {
            globals.resize(name.index() + 1, Value::Unbound);
        }
        mem::replace(&mut globals[name.index()], value)
    }

    /// The value of the nearest variable of that name.
    pub(crate) fn lookup(&mut self, name: Symbol) -> Outcome<Option<Value>> {
        match self.find_local(name) {
            Some(local) => Ok((!local.value.is_unbound()).then(|| local.value.clone())),
            None => self.global(name),
        }
    }

    /// Assigns to the nearest variable of that name.
    pub(crate) fn assign(&mut self, name: Symbol, value: Value) -> Outcome<()> {
        match self.find_local(name) {
            Some(local) => local.value = value,
            None => self.swap_global(name, value)?.discard(),
        }
        Ok(())
    }

    pub(crate) fn visible_locals(&self) -> impl Iterator<Item = Symbol> {
        let visible = &self.variables.locals[self.variables.fence..];
        visible.iter().rev().map(|local| local.name)
    }

    fn find_local(&mut self, name: Symbol) -> Option<&mut Local> {
        let visible = &mut self.variables.locals[self.variables.fence..];
        visible.iter_mut().rev().find(|local| local.name == name)
    }

    /// What reading a variable with no value gives in strict code.
    #[cold]
    pub fn unbound(&mut self, name: Symbol) -> Outcome {
        self.report(Trouble::Unbound(name))
            .unwrap_or_else(|| Err(self.abort(format!("the variable `{name}` has no value"))))
    }
}
