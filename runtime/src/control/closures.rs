//! `Fn`, `Define`, `Recursive` and `Destructure`.
//!
//! A closure copies the locals that it names. A variable that is shared and assigned is a `Box`.

use std::cell::OnceCell;
use std::rc::Rc;

use transcas_script::{
    Closure, Code, Compound, Engine, Outcome, Procedure, Scope, Symbol, Value, Variable, symbol,
};

use super::Compiled;
use super::parameters::Parameters;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Fn", |engine, scope, call| match call.exactly() {
        Some([name]) => named_function(call, &name),
        None => lambda(engine, scope, call, Convention::Call),
    });
    engine.define_form("Define", define);
    engine.define_form("Recursive", recursive);
    engine.define_form("Destructure", destructure);
    engine.define_native("Box", 1, 1, |_, arguments| {
        Ok(Value::array(arguments.to_vec()))
    });
}

/// How a closure receives its arguments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Convention {
    Call,
    /// It is given a form and an environment, and the form's operands fill the parameters.
    Expander,
}

/// The code of one closure, or of several that call each other.
struct Group {
    captured: Vec<Symbol>,
    members: Vec<Member>,
    convention: Convention,
    strict: bool,
}

struct Member {
    header: Compound,
    body: Value,
    /// The members that this one refers to, by name and index.
    siblings: Vec<(Symbol, usize)>,
    compiled: OnceCell<Result<(Parameters, Code), &'static str>>,
}

impl Member {
    /// Reads `parameters, body` or `parameters, captured, body`.
    fn parse(call: &Compound) -> Result<(Member, Vec<Symbol>), &'static str> {
        let parts = call.exactly().or_else(|| {
            call.exactly()
                .map(|[header, body]| [header, Value::list([]), body])
        });
        let Some([Value::Compound(header), captured, body]) = parts else {
            return Err("parameters and a body");
        };
        let captured = captured
            .as_list()
            .and_then(Compound::atoms)
            .ok_or("a list of names to capture")?;
        Ok((
            Member {
                header,
                body,
                siblings: Vec::new(),
                compiled: OnceCell::new(),
            },
            captured,
        ))
    }

    fn name(&self) -> Option<Symbol> {
        self.header.name().filter(|&name| name != symbol::LIST)
    }
}

impl Group {
    #[cold]
    fn compile(
        &self,
        engine: &mut Engine,
        member: &Member,
    ) -> Result<(Parameters, Code), &'static str> {
        let siblings = member.siblings.iter().map(|(name, _)| *name);
        let mut scope =
            Scope::function(self.strict).with_locals(self.captured.iter().copied().chain(siblings));
        if self.convention == Convention::Expander {
            scope = scope.with_local("Environment".into());
        }
        let parameters = Parameters::compile(engine, &mut scope, &member.header)?;
        Ok((parameters, scope.body(engine, &member.body)))
    }

    fn capture(&self, engine: &mut Engine, scope: &Scope) -> Vec<Code> {
        self.captured
            .iter()
            .map(|&name| scope.operand(engine, &name.into()))
            .collect()
    }
}

impl Procedure for Group {
    fn call(&self, engine: &mut Engine, closure: &Rc<Closure>, arguments: &mut [Value]) -> Outcome {
        let member = &self.members[closure.member];
        let (parameters, body) = match member.compiled.get_or_init(|| self.compile(engine, member))
        {
            Ok(compiled) => compiled,
            Err(expected) => return Err(engine.abort(format!("a function needs {expected}"))),
        };
        engine.in_frame(|engine| {
            for (&name, value) in self.captured.iter().zip(&closure.captured) {
                engine.push_local(name, value.clone());
            }
            for &(name, index) in &member.siblings {
                engine.push_local(name, sibling(closure, index));
            }
            let fits = match self.convention {
                Convention::Call => parameters.bind_arguments(engine, arguments)?,
                Convention::Expander => bind_form(engine, member, parameters, arguments)?,
            };
            if !fits {
                return engine.wrong_argument_count(
                    member.name().unwrap_or_else(|| "Fn".into()),
                    arguments.len(),
                );
            }
            body.run(engine)
        })
    }

    fn name(&self) -> Option<Symbol> {
        self.members[0].name()
    }
}

#[inline]
fn sibling(closure: &Rc<Closure>, member: usize) -> Value {
    if closure.member == member {
        return Value::Closure(closure.clone());
    }
    Closure::value(closure.procedure.clone(), member, closure.captured.clone())
}

#[inline(never)]
fn bind_form(
    engine: &mut Engine,
    member: &Member,
    parameters: &Parameters,
    arguments: &[Value],
) -> Outcome<bool> {
    let [form @ Value::Pair(pair), environment] = arguments else {
        return Ok(false);
    };
    engine.push_local("Environment".into(), environment.clone());
    parameters.bind_list(
        engine,
        pair.cdr(),
        form,
        &Value::Compound(member.header.clone()),
    )?;
    Ok(true)
}

fn run_all(engine: &mut Engine, codes: &[Code]) -> Outcome<Vec<Value>> {
    let mut values = Vec::with_capacity(codes.len());
    for code in codes {
        values.push(code.run(engine)?);
    }
    Ok(values)
}

/// Code that makes the closure that the arguments of `call` describe.
pub(crate) fn lambda(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    convention: Convention,
) -> Compiled {
    let (member, captured) = Member::parse(call)?;
    let group = Rc::new(Group {
        captured,
        members: vec![member],
        convention,
        strict: scope.is_strict(),
    });
    if group.captured.is_empty() {
        return Ok(Code::Constant(Closure::value(group, 0, Vec::new())));
    }
    let captures = group.capture(engine, scope);
    Ok(Code::new(move |engine| {
        Ok(Closure::value(
            group.clone(),
            0,
            run_all(engine, &captures)?,
        ))
    }))
}

fn named_function(call: &Compound, name: &Value) -> Compiled {
    let (name, call) = (
        name.as_atom().ok_or("the name of a function")?,
        call.clone(),
    );
    Ok(Code::new(move |engine| {
        match engine.function_value(name)? {
            Some(function) => Ok(function),
            None => {
                let outcome = engine.undefined(name);
                call.traced(engine, outcome)
            }
        }
    }))
}

fn define(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let name = Member::parse(call)?
        .0
        .name()
        .ok_or("a name with parameters first")?;
    let function = lambda(engine, scope, call, Convention::Call)?;
    Ok(Code::new(move |engine| {
        if let Value::Closure(closure) = function.run(engine)? {
            engine.define_closure(name, Some(closure))?;
        }
        Ok(Value::TRUE)
    }))
}

/// `Recursive(a := Fn(...), b := Fn(...))`, where each closure may capture any of the names.
fn recursive(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let mut definitions = Vec::new();
    for assignment in call.arguments() {
        let parts = assignment
            .as_call(symbol::ASSIGN)
            .and_then(Compound::exactly);
        let Some([Value::Atom(name), Value::Compound(function)]) = parts else {
            return Err("assignments of closures to names");
        };
        definitions.push((name, Member::parse(&function)?));
    }
    let names: Vec<Symbol> = definitions.iter().map(|(name, _)| *name).collect();
    let mut group = Group {
        captured: vec![],
        members: vec![],
        convention: Convention::Call,
        strict: scope.is_strict(),
    };
    for (_, (mut member, captured)) in definitions {
        for name in captured {
            match names.iter().position(|&known| known == name) {
                Some(index) => member.siblings.push((name, index)),
                None if group.captured.contains(&name) => {}
                None => group.captured.push(name),
            }
        }
        group.members.push(member);
    }
    let variables: Vec<Variable> = names.iter().map(|&name| scope.variable(name)).collect();
    let (captures, group) = (group.capture(engine, scope), Rc::new(group));
    Ok(Code::new(move |engine| {
        let captured = run_all(engine, &captures)?;
        for (index, variable) in variables.iter().enumerate() {
            variable.set(
                engine,
                Closure::value(group.clone(), index, captured.clone()),
            )?;
        }
        Ok(Value::TRUE)
    }))
}

/// `Destructure({parameters}, list, body)`.
fn destructure(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [pattern, list, body] = call.exactly().ok_or("a pattern, a list and a body")?;
    let (list, mut inner) = (scope.operand(engine, &list), scope.clone());
    let parameters = Parameters::compile(
        engine,
        &mut inner,
        pattern.as_list().ok_or("a pattern first")?,
    )?;
    let (body, call) = (inner.result(engine, &body), call.clone());
    Ok(Code::new(move |engine| {
        let list = list.run(engine)?;
        engine.in_block(|engine| {
            let bound = parameters.bind_list(engine, list.clone(), &list, &pattern);
            call.traced(engine, bound)?;
            body.run(engine)
        })
    }))
}
