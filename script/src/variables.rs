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

// In this order, `base` and `fence` are not saved by one wide load, which would have to wait for
// the two narrow stores before it.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Variables {
    globals: Vec<Value>,
    /// Expressions that give globals their values when these are first read.
    lazy: FxHashMap<Symbol, Value>,
    /// Globals that `Protect` has forbidden to get a value.
    pub(crate) protected: FxHashSet<Symbol>,
    /// Where slot 0 of the running code is.
    base: usize,
    /// Those from `top` on are spare, and own nothing.
    locals: Vec<Local>,
    top: usize,
    /// By symbol, whether it is known that nothing waits to give the global a value.
    settled: Vec<bool>,
    /// A search by name sees no local below this.
    fence: usize,
}

/// What leaving a frame restores.
pub(crate) struct Frame {
    base: usize,
    fence: usize,
    top: usize,
}

#[derive(Clone)]
struct Local {
    name: Symbol,
    value: Value,
}

impl Local {
    #[inline(never)]
    fn read(&self) -> Value {
        match &self.value {
            Value::Atom(atom) => Value::Atom(*atom),
            Value::Compound(compound) => Value::Compound(compound.clone()),
            Value::Unbound => Value::Atom(self.name),
            other => other.clone(),
        }
    }
}

impl Variables {
    #[inline(always)]
    fn drop_locals_from(&mut self, height: usize) {
        let top = mem::replace(&mut self.top, height);
        for local in &mut self.locals[height..top] {
            local.value.vacate();
        }
    }

    #[cold]
    fn grow_to(&mut self, index: usize) -> &mut Local {
        const STRIDE: usize = 256;
        let spare = Local {
            name: symbol::FALSE,
            value: Value::Unbound,
        };
        self.locals.resize(index + STRIDE, spare);
        &mut self.locals[index]
    }

    /// Notes that any global may now have a library to get its value from.
    pub(crate) fn unsettle(&mut self) {
        self.settled.clear();
    }
}

impl Engine {
    /// Runs `work` with fresh slots and none of the caller's locals in sight.
    #[inline(always)]
    pub fn in_frame<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let frame = self.enter_frame();
        let result = work(self);
        self.leave_frame(frame);
        result
    }

    #[inline(always)]
    pub(crate) fn enter_frame(&mut self) -> Frame {
        let top = self.variables.top;
        Frame {
            base: mem::replace(&mut self.variables.base, top),
            fence: mem::replace(&mut self.variables.fence, top),
            top,
        }
    }

    #[inline(always)]
    pub(crate) fn leave_frame(&mut self, frame: Frame) {
        self.variables.drop_locals_from(frame.top);
        (self.variables.base, self.variables.fence) = (frame.base, frame.fence);
    }

    /// Runs `work` with fresh slots; the caller's locals can still be found by name.
    #[inline(always)]
    pub(crate) fn in_open_frame<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let base = mem::replace(&mut self.variables.base, self.variables.top);
        let result = self.in_block(work);
        self.variables.base = base;
        result
    }

    /// Runs `work`, and then drops the locals that it pushed.
    #[inline(always)]
    pub fn in_block<T>(&mut self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let height = self.variables.top;
        let result = work(self);
        self.variables.drop_locals_from(height);
        result
    }

    /// Fills the next slot. The compiled code must expect it, through `Scope::with_local`.
    #[inline(always)]
    pub fn push_local(&mut self, name: Symbol, value: Value) {
        let top = self.variables.top;
        self.variables.top = top + 1;
        let local = match self.variables.locals.get_mut(top) {
            Some(local) => local,
            None => self.variables.grow_to(top),
        };
        local.name = name;
        mem::forget(mem::replace(&mut local.value, value));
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

    /// The value of a local in an expression: one that has none stands for itself.
    #[inline(always)]
    pub(crate) fn read_slot(&self, slot: usize) -> Value {
        let local = &self.variables.locals[self.variables.base + slot];
        match &local.value {
            Value::Pair(pair) => Value::Pair(pair.clone()),
            Value::Int(integer) => Value::Int(*integer),
            Value::Record(record) => Value::Record(record.clone()),
            _ => local.read(),
        }
    }

    /// The value of a global. A library that defines it is loaded first.
    #[inline(always)]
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
        if self.is_settled(name) {
            return Ok(None);
        }
        self.settle(name)?;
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
    #[inline(always)]
    pub fn swap_global(&mut self, name: Symbol, value: Value) -> Outcome {
        let is_free = self.variables.protected.is_empty() && self.is_settled(name);
        match self.variables.globals.get_mut(name.index()) {
            Some(global) if is_free => Ok(mem::replace(global, value)),
            _ => self.swap_global_with_checks(name, value),
        }
    }

    #[inline(never)]
    fn swap_global_with_checks(&mut self, name: Symbol, value: Value) -> Outcome {
        if !self.is_settled(name) {
            let global = self.variables.globals.get(name.index());
            if global.is_none_or(Value::is_unbound) {
                // A library that was loaded later would overwrite the value.
                self.settle(name)?;
            } else if !self.libraries.awaits_global(name) {
                self.mark_settled(name, true);
            }
            // A lazy value is replaced, or cleared, like any other.
            self.variables.lazy.remove(&name);
        }
        if !self.variables.protected.is_empty() && self.is_protected(name) {
            return Err(self.fail(format!("`{name}` is protected")));
        }
        Ok(self.replace_global(name, value))
    }

    #[inline(always)]
    fn is_settled(&self, name: Symbol) -> bool {
        self.variables.settled.get(name.index()) == Some(&true)
    }

    fn settle(&mut self, name: Symbol) -> Outcome<()> {
        self.load_global(name)?;
        self.mark_settled(name, true);
        Ok(())
    }

    pub(crate) fn mark_settled(&mut self, name: Symbol, is_settled: bool) {
        let settled = &mut self.variables.settled;
        settled.resize(settled.len().max(name.index() + 1), false);
        settled[name.index()] = is_settled;
    }

    /// Stores a global's value, or `Unbound`, with no library loaded first.
    #[inline(always)]
    pub fn set_global(&mut self, name: Symbol, value: Value) {
        self.replace_global(name, value).discard();
    }

    /// Makes a global take the value of `expression` when it is next read.
    pub(crate) fn set_lazy_global(&mut self, name: Symbol, expression: Value) -> Outcome<()> {
        self.swap_global(name, Value::Unbound)?;
        self.variables.lazy.insert(name, expression);
        self.mark_settled(name, false);
        Ok(())
    }

    #[inline(always)]
    fn replace_global(&mut self, name: Symbol, value: Value) -> Value {
        match self.variables.globals.get_mut(name.index()) {
            Some(global) => mem::replace(global, value),
            None => self.add_global(name, value),
        }
    }

    #[cold]
    fn add_global(&mut self, name: Symbol, value: Value) -> Value {
        self.variables.globals.resize(name.index(), Value::Unbound);
        self.variables.globals.push(value);
        Value::Unbound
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
        let visible = &self.variables.locals[self.variables.fence..self.variables.top];
        visible.iter().rev().map(|local| local.name)
    }

    fn find_local(&mut self, name: Symbol) -> Option<&mut Local> {
        let visible = &mut self.variables.locals[self.variables.fence..self.variables.top];
        visible.iter_mut().rev().find(|local| local.name == name)
    }

    /// What reading a variable with no value gives in strict code.
    #[cold]
    pub fn unbound(&mut self, name: Symbol) -> Outcome {
        self.report(Trouble::Unbound(name))
            .unwrap_or_else(|| Err(self.abort(format!("the variable `{name}` has no value"))))
    }
}
