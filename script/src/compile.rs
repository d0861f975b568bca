//! Compiles expressions to closures.
//!
//! Compiling runs no script code and cannot fail: a malformed form becomes code that raises, since
//! the expression may be data that is never evaluated.

use std::rc::Rc;

use crate::engine::Engine;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};
use crate::{call, forms};

/// Compiles the calls of one name, whose arguments are not simply evaluated in order.
/// The error says what the form expects.
pub type Form = fn(&mut Engine, &Scope, &Compound) -> Result<Code, &'static str>;

/// Compiled code. The two commonest operands run without an indirect call.
pub enum Code {
    Constant(Value),
    Slot(usize),
    Closure(Box<dyn Fn(&mut Engine) -> Outcome>),
}

impl Code {
    pub fn new(run: impl Fn(&mut Engine) -> Outcome + 'static) -> Code {
        Code::Closure(Box::new(run))
    }

    #[inline(always)]
    pub fn run(&self, engine: &mut Engine) -> Outcome {
        match self {
            Code::Closure(run) => run(engine),
            Code::Slot(slot) => Ok(engine.read_slot(*slot)),
            Code::Constant(value) => Ok(value.clone()),
        }
    }

    /// Runs code that must give `True` or `False`.
    #[inline(always)]
    pub fn test(&self, engine: &mut Engine) -> Outcome<bool> {
        let value = self.run(engine)?;
        if let Value::Atom(atom @ (symbol::TRUE | symbol::FALSE)) = value {
            std::mem::forget(value);
            return Ok(atom == symbol::TRUE);
        }
        not_a_truth_value(engine, value)
    }
}

#[cold]
fn not_a_truth_value(engine: &mut Engine, value: Value) -> Outcome<bool> {
    let shown = engine.show(&value);
    Err(engine.fail(format!("a condition must be True or False, not {shown}")))
}

/// Where compiled code finds a variable.
#[derive(Clone, Copy)]
pub enum Variable {
    Slot(usize),
    Global(Symbol),
    /// Looked up while running, among the visible locals and then the globals.
    Named(Symbol),
}

impl Variable {
    /// The variable's value, if it has one.
    #[inline]
    pub fn get(self, engine: &mut Engine) -> Outcome<Option<Value>> {
        match self {
            Variable::Slot(slot) => {
                Ok(Some(engine.slot(slot)).filter(|v| !v.is_unbound()).cloned())
            }
            Variable::Global(name) => engine.global(name),
            Variable::Named(name) => engine.lookup(name),
        }
    }

    #[inline(always)]
    pub fn set(self, engine: &mut Engine, value: Value) -> Outcome<()> {
        match self {
            Variable::Slot(slot) => engine.set_slot(slot, value),
            Variable::Global(name) => engine.swap_global(name, value)?.discard(),
            Variable::Named(name) => engine.assign(name, value)?,
        }
        Ok(())
    }
}

/// What the compiler knows at one place in the code. Cloning is cheap.
#[derive(Clone)]
pub struct Scope {
    locals: Option<Rc<ScopeLocal>>,
    lookup: Lookup,
    strict: bool,
    tail: bool,
}

struct ScopeLocal {
    name: Symbol,
    slot: usize,
    outer: Option<Rc<ScopeLocal>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Lookup {
    /// A name that has no slot is a global.
    Fenced,
    /// A name that has no slot may be a local of a caller.
    Open,
    /// Locals are declared while running, so slots are unknown.
    ByName,
}

impl Scope {
    /// The scope of a body that runs in `Engine::in_frame`.
    pub fn function(strict: bool) -> Scope {
        Scope {
            locals: None,
            lookup: Lookup::Fenced,
            strict,
            tail: true,
        }
    }

    /// The scope of code that runs in `Engine::in_open_frame`.
    pub(crate) fn open() -> Scope {
        Scope {
            locals: None,
            lookup: Lookup::Open,
            strict: false,
            tail: false,
        }
    }

    pub(crate) fn strict_if(self, strict: bool) -> Scope {
        Scope { strict, ..self }
    }

    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// Whether the value of the code here is that of its function, extra values included.
    pub fn is_tail(&self) -> bool {
        self.tail
    }

    /// The scope of code whose extra values someone is waiting for.
    pub fn receiving(&self) -> Scope {
        Scope {
            tail: true,
            ..self.clone()
        }
    }

    /// The scope after `Engine::push_local`.
    pub fn with_local(&self, name: Symbol) -> Scope {
        let slot = self.locals.as_ref().map_or(0, |local| local.slot + 1);
        let local = ScopeLocal {
            name,
            slot,
            outer: self.locals.clone(),
        };
        Scope {
            locals: Some(Rc::new(local)),
            ..self.clone()
        }
    }

    pub fn with_locals(&self, names: impl IntoIterator<Item = Symbol>) -> Scope {
        names
            .into_iter()
            .fold(self.clone(), |scope, name| scope.with_local(name))
    }

    pub fn variable(&self, name: Symbol) -> Variable {
        let mut locals = std::iter::successors(self.locals.as_ref(), |local| local.outer.as_ref());
        match (self.lookup, locals.find(|local| local.name == name)) {
            (Lookup::ByName, _) | (Lookup::Open, None) => Variable::Named(name),
            (_, Some(local)) => Variable::Slot(local.slot),
            (Lookup::Fenced, None) => Variable::Global(name),
        }
    }

    /// Compiles an expression of which only the first value counts.
    pub fn operand(&self, engine: &mut Engine, expression: &Value) -> Code {
        if self.tail {
            return Scope {
                tail: false,
                ..self.clone()
            }
            .result(engine, expression);
        }
        self.result(engine, expression)
    }

    /// Compiles the arguments of a call as operands.
    pub fn operands(&self, engine: &mut Engine, call: &Compound) -> Vec<Code> {
        call.arguments()
            .map(|argument| self.operand(engine, &argument))
            .collect()
    }

    /// Compiles an expression whose value is that of the form around it.
    pub fn result(&self, engine: &mut Engine, expression: &Value) -> Code {
        let code = match expression {
            Value::Atom(name) => self.read(engine, *name),
            Value::Compound(compound) if engine.library_governs(self) => {
                let code = self.call(engine, compound);
                Code::new(move |engine| engine.within_depth(&code))
            }
            Value::Compound(compound) => self.call(engine, compound),
            _ => Code::Constant(expression.clone()),
        };
        match engine.is_observed {
            true => forms::reporting(expression.clone(), code),
            false => code,
        }
    }

    /// Compiles the call of a function, even if there is a form of that name.
    pub fn function_call(&self, engine: &mut Engine, call: &Compound) -> Code {
        match call.name() {
            Some(name) => call::compile(engine, self, name, call),
            None => call::compile_headless(engine, self, call),
        }
    }

    /// Compiles all that runs in one frame or block.
    pub fn body(&self, engine: &mut Engine, expression: &Value) -> Code {
        self.before(engine, expression).result(engine, expression)
    }

    /// The scope for `statement` and what follows it in its block.
    pub(crate) fn before(&self, engine: &Engine, statement: &Value) -> Scope {
        let by_name = self.lookup == Lookup::ByName || declares_locals(engine, statement);
        Scope {
            lookup: if by_name { Lookup::ByName } else { self.lookup },
            ..self.clone()
        }
    }

    /// Whether a form may run its parts in its own way, with nothing to see or count them.
    pub(crate) fn may_fuse(&self, engine: &Engine) -> bool {
        !engine.is_observed && !engine.library_governs(self)
    }

    pub(crate) fn finds_locals_by_name(&self) -> bool {
        self.lookup == Lookup::ByName
    }

    fn read(&self, engine: &Engine, name: Symbol) -> Code {
        // A library knows nothing of a runtime's constants, and has locals of their names.
        let is_hidden =
            engine.library_governs(self) && !matches!(name, symbol::TRUE | symbol::FALSE);
        if let Some(constant) = engine.constant(name).filter(|_| !is_hidden) {
            return Code::Constant(constant);
        }
        let strict = self.strict;
        let or_missing = move |engine: &mut Engine, found: Option<Value>| match found {
            Some(value) => Ok(value),
            None if strict => engine.unbound(name),
            None => Ok(Value::Atom(name)),
        };
        match self.variable(name) {
            Variable::Slot(slot) => Code::Slot(slot),
            Variable::Global(_) => Code::new(move |engine| {
                let found = engine.global(name)?;
                or_missing(engine, found)
            }),
            Variable::Named(_) => Code::new(move |engine| {
                let found = engine.lookup(name)?;
                or_missing(engine, found)
            }),
        }
    }

    fn call(&self, engine: &mut Engine, call: &Compound) -> Code {
        if !engine.has_stack_to_compile() {
            return Code::new(|engine| Err(engine.abort("an expression is nested too deeply")));
        }
        let name = call.name().filter(|&it| !engine.library_keeps(self, it));
        let Some((name, form)) = name.and_then(|name| Some((name, engine.form(name)?))) else {
            return self.function_call(engine, call);
        };
        form(engine, self, call).unwrap_or_else(|expected| {
            let origin = call.origin();
            Code::new(move |engine| {
                let unwind = engine.fail(format!("`{name}` needs {expected}"));
                Err(engine.trace(unwind, Some(name), origin))
            })
        })
    }
}

/// Whether running the expression may add locals to the block around it.
fn declares_locals(engine: &Engine, expression: &Value) -> bool {
    let Value::Compound(call) = expression else {
        return false;
    };
    match call.name() {
        Some(symbol::LOCAL | symbol::MACRO_LOCAL | symbol::PATTERN_MATCHES) => true,
        Some(symbol::PROG) => false,
        Some(name) if engine.is_declaring_macro(name) => true,
        _ => {
            engine.has_stack_to_compile()
                && call
                    .arguments()
                    .any(|argument| declares_locals(engine, &argument))
        }
    }
}
