//! The state of one running program.

use std::any::{Any, TypeId};
use std::io::Write;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::script::Operators;

use crate::algebra::Algebra;
use crate::compile::Scope;
use crate::definitions::Definitions;
use crate::exits::Tags;
use crate::limits::Limits;
use crate::load::Libraries;
use crate::number::Operation;
use crate::origin::{Origin, Sources};
use crate::output::Output;
use crate::symbol::Symbol;
use crate::unwind::{Outcome, Pending};
use crate::value::{Value, cycles};
use crate::variables::Variables;
use crate::{builtins, forms};

pub struct Engine {
    pub hooks: Hooks,
    pub(crate) variables: Variables,
    pub(crate) definitions: Definitions,
    pub(crate) libraries: Libraries,
    pub(crate) algebra: Option<Algebra>,
    pub(crate) operators: Rc<Operators>,
    pub(crate) limits: Limits,
    pub(crate) pending: Option<Pending>,
    pub(crate) tags: Tags,
    pub(crate) output: Output,
    pub(crate) sources: Sources,
    /// The place of the statement of a user's file that is being run.
    pub(crate) statement: Origin,
    /// Whether code is compiled to report to an observer.
    pub(crate) is_observed: bool,
    /// Whether the file being loaded asked for strict code.
    pub(crate) strict: bool,
    /// What the file being loaded asked to have done to each statement before it runs.
    pub(crate) resolver: Option<fn(&Value) -> Value>,
    /// Whether `/` gives decimals in place of ratios, as it does inside `N`.
    pub(crate) numeric_mode: bool,
    /// Set by a function that returns several values, and cleared after every call that is not
    /// in tail position. A receiver that finds it set therefore got the values in `values`.
    pub(crate) has_values: bool,
    values: Vec<Value>,
    extensions: FxHashMap<TypeId, Box<dyn Any>>,
}

/// How a runtime gives its language's meaning to what the script language leaves open.
#[derive(Default, Clone, Copy)]
pub struct Hooks {
    /// Sees trouble before the stack unwinds. With `None`, the engine does as it would have done.
    pub trouble: Option<fn(&mut Engine, Trouble) -> Option<Outcome>>,
    /// The atom that a value stands for in patterns, when they are matched against pairs.
    pub pattern_name: Option<fn(&mut Engine, &Value) -> Option<Symbol>>,
}

#[derive(Clone, Copy)]
pub enum Trouble<'a> {
    /// Strict code read a variable that has no value.
    Unbound(Symbol),
    /// Strict code called a function that does not exist.
    Undefined(Symbol),
    /// A function exists, but not with this many arguments.
    ArgumentCount(Symbol, usize),
    /// An operator has no numeric result for these operands.
    Arithmetic(Operation, &'a [Value]),
    StackExhausted,
    Fault(&'a str),
}

impl Engine {
    /// An engine with the built-in functions and the prelude, which prints to `output`.
    pub fn new(output: Box<dyn Write>) -> Engine {
        let mut engine = Engine {
            hooks: Hooks::default(),
            variables: Variables::default(),
            definitions: Definitions::default(),
            libraries: Libraries::default(),
            operators: Rc::new(Operators::standard()),
            limits: Limits::new(),
            pending: None,
            tags: Tags::default(),
            output: Output::new(output),
            sources: Sources::default(),
            algebra: None,
            statement: Origin::NOWHERE,
            is_observed: false,
            strict: false,
            resolver: None,
            numeric_mode: false,
            has_values: false,
            values: Vec::new(),
            extensions: FxHashMap::default(),
        };
        forms::install(&mut engine);
        builtins::install(&mut engine);
        engine
    }

    /// Evaluates an expression among the locals of the running code.
    pub fn eval(&mut self, expression: &Value) -> Outcome {
        match expression {
            Value::Atom(name) => Ok(self.lookup(*name)?.unwrap_or_else(|| expression.clone())),
            Value::Compound(_) => self.eval_in(&Scope::open(), expression),
            _ => Ok(expression.clone()),
        }
    }

    /// Evaluates an expression as strict code that sees only globals. Extra values pass through.
    pub fn eval_strictly(&mut self, expression: &Value) -> Outcome {
        let code = Scope::function(true).body(self, expression);
        self.in_frame(|engine| code.run(engine))
    }

    pub(crate) fn eval_in(&mut self, scope: &Scope, expression: &Value) -> Outcome {
        self.step()?;
        let code = scope.body(self, expression);
        self.in_open_frame(|engine| code.run(engine))
    }

    /// Makes the rest of the file being loaded strict: an unbound variable or a call that
    /// matches no definition raises an error instead of staying symbolic.
    pub fn make_file_strict(&mut self) {
        self.strict = true;
    }

    /// Passes the rest of the file being loaded through `resolve`, which lets a runtime give a
    /// name another meaning there than it has in libraries.
    pub fn resolve_file_with(&mut self, resolve: fn(&Value) -> Value) {
        self.resolver = Some(resolve);
    }

    pub fn operators(&self) -> &Operators {
        &self.operators
    }

    pub fn operators_mut(&mut self) -> &mut Operators {
        Rc::make_mut(&mut self.operators)
    }

    /// Frees unreachable cycles now. That also happens by itself, as programs run.
    pub fn collect_cycles(&mut self) {
        cycles::collect();
    }

    /// A runtime's own state, made on first use.
    pub fn extension<T: Any + Default>(&mut self) -> &mut T {
        let entry = self.extensions.entry(TypeId::of::<T>());
        let state = entry.or_insert_with(|| Box::new(T::default()));
        state
            .downcast_mut()
            .expect("extensions are keyed by their type")
    }

    /// The outcome of a native that returns `first` and more values.
    #[inline]
    pub fn return_values(
        &mut self,
        first: Value,
        rest: impl IntoIterator<Item = Value>,
    ) -> Outcome {
        self.forget_values();
        self.values.push(first.clone());
        rest.into_iter().for_each(|value| self.values.push(value));
        self.has_values = true;
        Ok(first)
    }

    /// The outcome of a native that returns any number of values; with none, callers see `False`.
    #[inline]
    pub fn return_all(&mut self, values: impl IntoIterator<Item = Value>) -> Outcome {
        self.forget_values();
        self.values.extend(values);
        self.has_values = true;
        Ok(self.values.first().cloned().unwrap_or(Value::FALSE))
    }

    /// All the values of the code that just gave `first`, if it gave other than one.
    #[inline]
    pub fn take_values(&mut self) -> Option<Vec<Value>> {
        std::mem::take(&mut self.has_values).then(|| std::mem::take(&mut self.values))
    }

    /// As `take_values`, but they are lent, which spares an allocation.
    #[inline]
    pub fn receive_values(&mut self) -> Option<&mut [Value]> {
        std::mem::take(&mut self.has_values).then_some(&mut self.values)
    }

    #[inline]
    fn forget_values(&mut self) {
        while let Some(value) = self.values.pop() {
            value.discard();
        }
    }

    /// Forgets extra values, unless they come from code in tail position.
    #[inline(always)]
    pub fn keep_values_if(&mut self, tail: bool) {
        self.has_values &= tail;
    }

    pub(crate) fn report(&mut self, trouble: Trouble) -> Option<Outcome> {
        self.hooks.trouble.and_then(|hook| hook(self, trouble))
    }
}
