//! Calls: compiling a call site, and calling a function from Rust.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::compile::{Code, Scope};
use crate::definitions::{Function, Target};
use crate::engine::{Engine, Trouble};
use crate::origin::Origin;
use crate::rules::Dispatch;
use crate::symbol::Symbol;
use crate::unwind::Outcome;
use crate::value::{Closure, Compound, Value};

type Arguments = SmallVec<[Value; 6]>;

/// The call of a core native. Naming each operand keeps its value in registers.
macro_rules! native_call {
    ($run:expr, $exit:expr, $operands:expr, $($value:ident)*) => {{
        let (run, exit, [$($value),*]) = ($run, $exit, $operands);
        Code::new(move |engine| {
            $(let $value = $value.run(engine)?;)*
            let mut arguments = ManuallyDrop::new([$($value),*]);
            let outcome = run(engine, &*arguments);
            arguments.iter_mut().for_each(Value::vacate);
            exit.leave(engine, outcome)
        })
    }};
}

/// The code of a call site, with a name for each operand's value and for its parameter.
macro_rules! site_call {
    ($site:expr, $operands:expr, $($value:ident $name:ident)*) => {{
        let (site, operands) = ($site, $operands);
        Code::new(move |engine| {
            let [$($value),*]: &[Code; _] = &operands;
            if !site.function.takes_values() {
                return site.call_generally(engine, &operands);
            }
            $(let $value = $value.run(engine)?;)*
            // The arguments may have loaded a file that changes the function.
            let target = site.function.target(engine)?;
            let outcome = if let Target::Rules(rules) = &*target
                && let Some((body, &[$($name),*])) = rules.plain()
            {
                if let Err(unwind) = engine.step() {
                    return site.exit.leave(engine, Err(unwind));
                }
                let frame = engine.enter_frame();
                $(engine.push_local($name, $value);)*
                let outcome = body.run(engine);
                engine.leave_frame(frame);
                outcome
            } else {
                site.invoke(engine, &target, [$($value),*])
            };
            site.exit.leave(engine, outcome)
        })
    }};
}

pub(crate) fn compile(engine: &mut Engine, scope: &Scope, name: Symbol, call: &Compound) -> Code {
    let arity = call.arity();
    if let Some(native) = engine
        .native(name)
        .filter(|native| native.core && native.accepts(arity))
    {
        let exit = Exit {
            name,
            origin: call.origin(),
            tail: scope.is_tail(),
        };
        return match arity {
            1 => native_call!(native.run, exit, fixed(engine, scope, call), a),
            2 => native_call!(native.run, exit, fixed(engine, scope, call), a b),
            3 => native_call!(native.run, exit, fixed(engine, scope, call), a b c),
            4 => native_call!(native.run, exit, fixed(engine, scope, call), a b c d),
            _ => {
                let operands = scope.operands(engine, call);
                Code::new(move |engine| {
                    engine.with_values(0, &operands, |engine, arguments| {
                        let outcome = (native.run)(engine, arguments);
                        exit.leave(engine, outcome)
                    })
                })
            }
        };
    }
    if let Some(native) = engine.replaced_native(name)
        && scope.is_strict()
        && native.accepts(arity)
    {
        let (operands, call) = (scope.operands(engine, call), call.clone());
        return Code::new(move |engine| {
            let mut arguments = run_all(engine, &operands)?;
            let outcome = (native.run)(engine, &arguments).and_then(|value| match value {
                Value::Unbound => engine.callee(name, arity).call(engine, &mut arguments),
                value => Ok(value),
            });
            engine.keep_values_if(false);
            call.traced(engine, outcome)
        });
    }
    let site = Site {
        function: engine.function(name, arity),
        exit: Exit {
            name,
            origin: call.origin(),
            tail: scope.is_tail(),
        },
        scope: scope.clone(),
        call: call.clone(),
        expansion: RefCell::default(),
    };
    match arity {
        0 => site_call!(site, fixed(engine, scope, call),),
        1 => site_call!(site, fixed(engine, scope, call), a p),
        2 => site_call!(site, fixed(engine, scope, call), a p b q),
        3 => site_call!(site, fixed(engine, scope, call), a p b q c r),
        4 => site_call!(site, fixed(engine, scope, call), a p b q c r d s),
        5 => site_call!(site, fixed(engine, scope, call), a p b q c r d s e t),
        _ => {
            let operands = scope.operands(engine, call);
            Code::new(move |engine| site.call_generally(engine, &operands))
        }
    }
}

/// A call whose head is no atom means nothing, so only its arguments are evaluated.
pub(crate) fn compile_headless(engine: &mut Engine, scope: &Scope, call: &Compound) -> Code {
    let (head, operands) = (call.head().clone(), scope.operands(engine, call));
    Code::new(move |engine| {
        Ok(Value::Compound(Compound::new(
            head.clone(),
            run_all(engine, &operands)?,
        )))
    })
}

fn fixed<const N: usize>(engine: &mut Engine, scope: &Scope, call: &Compound) -> [Code; N] {
    let mut arguments = call.arguments();
    std::array::from_fn(|_| scope.operand(engine, &arguments.next().unwrap_or_default()))
}

fn run_all(engine: &mut Engine, operands: &[Code]) -> Outcome<Arguments> {
    let mut values = Arguments::with_capacity(operands.len());
    for operand in operands {
        values.push(operand.run(engine)?);
    }
    Ok(values)
}

/// What happens when a call ends.
#[derive(Clone, Copy)]
struct Exit {
    name: Symbol,
    origin: Origin,
    tail: bool,
}

impl Exit {
    #[inline(always)]
    fn leave(&self, engine: &mut Engine, outcome: Outcome) -> Outcome {
        match outcome {
            Ok(_) => engine.keep_values_if(self.tail),
            // An exit that passes through keeps its values.
            Err(unwind) => return Err(engine.trace(unwind, Some(self.name), self.origin)),
        }
        outcome
    }
}

/// A call of a function that the program can define or redefine at any time.
struct Site {
    function: Rc<Function>,
    exit: Exit,
    scope: Scope,
    call: Compound,
    /// The compiled expansion, and the macro that it came from.
    expansion: RefCell<Option<(Rc<Target>, Rc<Code>)>>,
}

impl Site {
    // Kept apart so that plain recursion has small stack frames.
    #[inline(never)]
    fn invoke<const N: usize>(
        &self,
        engine: &mut Engine,
        target: &Target,
        mut arguments: [Value; N],
    ) -> Outcome {
        let strict = self.scope.is_strict();
        let outcome = engine.invoke(self.exit.name, target, &mut arguments, strict);
        arguments.iter_mut().for_each(Value::vacate);
        std::mem::forget(arguments);
        outcome
    }

    #[inline(never)]
    fn call_generally(&self, engine: &mut Engine, operands: &[Code]) -> Outcome {
        let target = &self.function.target(engine)?;
        match &**target {
            Target::Rules(rules) if rules.is_macro() => self.run_macro(engine, target, rules),
            Target::Rules(rules) if rules.holds_arguments => {
                let mut arguments = Arguments::new();
                for (index, (text, code)) in self.call.arguments().zip(operands).enumerate() {
                    arguments.push(match rules.holds(index) {
                        true => text,
                        false => code.run(engine)?,
                    });
                }
                self.call_current(engine, &mut arguments)
            }
            _ => engine.with_values(0, operands, |engine, all| self.call_current(engine, all)),
        }
    }

    /// Evaluating the arguments may have loaded a file that changes the function.
    fn call_current(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome {
        let (target, strict) = (self.function.target(engine)?, self.scope.is_strict());
        let outcome = engine.invoke(self.exit.name, &target, arguments, strict);
        self.exit.leave(engine, outcome)
    }

    fn run_macro(&self, engine: &mut Engine, target: &Rc<Target>, rules: &Dispatch) -> Outcome {
        engine.step()?;
        let known = self
            .expansion
            .borrow()
            .as_ref()
            .and_then(|(source, code)| Rc::ptr_eq(source, target).then(|| code.clone()));
        let code = match known {
            Some(code) => code,
            None => self.expand(engine, target, rules)?,
        };
        if self.scope.finds_locals_by_name() {
            return code.run(engine);
        }
        // The code after this call counts on its slots, whatever the expansion declares.
        let outcome = engine.in_block(|engine| code.run(engine));
        self.exit.leave(engine, outcome)
    }

    #[cold]
    fn expand(
        &self,
        engine: &mut Engine,
        target: &Rc<Target>,
        rules: &Dispatch,
    ) -> Outcome<Rc<Code>> {
        let expansion = rules.expand(engine, &self.call.arguments().collect::<Arguments>())?;
        if expansion.is_unbound() {
            return Ok(Rc::new(Code::Constant(Value::Compound(self.call.clone()))));
        }
        let code = Rc::new(self.scope.body(engine, &expansion));
        if rules.expands_alike() {
            self.expansion.replace(Some((target.clone(), code.clone())));
        }
        Ok(code)
    }
}

/// A function that Rust code calls often, found once. It follows later definitions.
pub struct Callee(Rc<Function>);

impl Callee {
    /// Calls it as strict code would. It may take the arguments; extra values are dropped.
    #[inline]
    pub fn call(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome {
        let target = self.0.target(engine)?;
        let value = engine.invoke(self.0.name, &target, arguments, true)?;
        engine.keep_values_if(false);
        Ok(value)
    }
}

impl Engine {
    pub fn callee(&mut self, name: Symbol, arity: usize) -> Callee {
        Callee(self.function(name, arity))
    }

    /// Calls a function, not a form, on values, as strict code would. Extra values are dropped.
    pub fn call(&mut self, name: impl Into<Symbol>, arguments: &[Value]) -> Outcome {
        let callee = self.callee(name.into(), arguments.len());
        match arguments {
            [only] => callee.call(self, &mut [only.clone()]),
            _ => callee.call(self, &mut Arguments::from(arguments)),
        }
    }

    /// Calls a function on values; if nothing applies, the result is the call itself.
    pub(crate) fn call_symbolically(&mut self, name: Symbol, arguments: &mut [Value]) -> Outcome {
        let target = self.function(name, arguments.len()).target(self)?;
        self.invoke(name, &target, arguments, false)
    }

    /// Calls a closure, which may take the arguments out of the slice. Extra values are dropped.
    #[inline]
    pub fn call_closure(&mut self, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let value = self.tail_call(closure, arguments)?;
        self.keep_values_if(false);
        Ok(value)
    }

    /// Calls a closure whose values, all of them, are those of the calling native.
    #[inline]
    pub fn tail_call(&mut self, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        self.step()?;
        closure.procedure.call(self, closure, arguments)
    }

    #[inline]
    pub(crate) fn invoke(
        &mut self,
        name: Symbol,
        target: &Target,
        arguments: &mut [Value],
        strict: bool,
    ) -> Outcome {
        self.step()?;
        let value = match target {
            Target::Rules(rules) if rules.is_macro() => self.run_expansion(rules, arguments)?,
            Target::Rules(rules) => rules.run(self, arguments)?,
            Target::Closure(closure) => return closure.procedure.call(self, closure, arguments),
            Target::Native(run, rules) => match (run(self, arguments)?, rules) {
                (Value::Unbound, Some(rules)) => rules.run(self, arguments)?,
                (value, _) => value,
            },
            Target::Undefined | Target::Lacking | Target::OtherArity => Value::Unbound,
        };
        if value.is_unbound() {
            self.unmatched(name, target, arguments, strict)
        } else {
            Ok(value)
        }
    }

    #[cold]
    fn run_expansion(&mut self, rules: &Dispatch, arguments: &[Value]) -> Outcome {
        let expansion = rules.expand(self, arguments)?;
        self.eval(&expansion)
    }

    #[inline(never)]
    fn unmatched(
        &mut self,
        name: Symbol,
        target: &Target,
        arguments: &mut [Value],
        strict: bool,
    ) -> Outcome {
        match target {
            Target::OtherArity if strict || self.native(name).is_some_and(|native| native.core) => {
                self.wrong_argument_count(name, arguments.len())
            }
            Target::Lacking => Err(self.missing_library(&format!("`{name}`"))),
            _ if !strict => Ok(Value::call_taking(name, arguments)),
            Target::Undefined => self.undefined(name),
            _ => {
                let call = self.show(&Value::call(name, arguments.iter().cloned()));
                Err(self.fail(format!("no rule applies to {call}")))
            }
        }
    }

    /// What calling an unknown function gives in strict code.
    #[cold]
    pub fn undefined(&mut self, name: Symbol) -> Outcome {
        self.report(Trouble::Undefined(name))
            .unwrap_or_else(|| Err(self.abort(format!("the function `{name}` is not defined"))))
    }

    #[cold]
    pub fn wrong_argument_count(&mut self, name: Symbol, count: usize) -> Outcome {
        self.report(Trouble::ArgumentCount(name, count))
            .unwrap_or_else(|| {
                let plural = if count == 1 { "" } else { "s" };
                Err(self.abort(format!("`{name}` does not take {count} argument{plural}")))
            })
    }
}
