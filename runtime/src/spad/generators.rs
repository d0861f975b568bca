//! `Generate(Fn({}, captured, body))`, whose body stops at each `Yield` until `Next` is called.
//!
//! Only the statements around a `Yield` can be suspended. Each saves its locals and its position
//! on the way out, and takes them back on the way in.

use std::cell::RefCell;
use std::rc::Rc;

use transcas_script::{Code, Compound, Engine, Object, Outcome, Scope, Symbol, Value, symbol};

use crate::control::{Compiled, with_exit};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Generate", generate);
    engine.define_native("Next", 1, 1, |engine, arguments| {
        let has_item = generator(engine, &arguments[0])?.advance(engine)?;
        arguments[0].suspect_cycle();
        Ok(has_item.into())
    });
    engine.define_native("Current", 1, 1, |engine, arguments| {
        Ok(generator(engine, &arguments[0])?.current.borrow().clone())
    });
}

fn generator<'v>(engine: &mut Engine, value: &'v Value) -> Outcome<&'v Generator> {
    value
        .as_native()
        .ok_or_else(|| engine.expected("a generator", value))
}

struct Generator {
    body: Rc<Step>,
    /// `None` while it runs, and once it has ended.
    suspended: RefCell<Option<Vec<Saved>>>,
    current: RefCell<Value>,
}

impl Object for Generator {
    fn type_name(&self) -> &'static str {
        "Generator"
    }

    fn visit_parts(&self, visit: &mut dyn FnMut(&Value)) {
        let suspended = self.suspended.borrow();
        let locals = suspended.iter().flatten().flat_map(|saved| &saved.locals);
        locals.chain([&*self.current.borrow()]).for_each(visit);
    }

    fn clear(&self) {
        self.suspended.take();
        self.current.take();
    }
}

impl Generator {
    fn advance(&self, engine: &mut Engine) -> Outcome<bool> {
        let Some(mut saved) = self.suspended.take() else {
            return Ok(false);
        };
        let Some(item) = engine.in_frame(|engine| self.body.run(engine, &mut saved))? else {
            return Ok(false);
        };
        self.current.replace(item);
        self.suspended.replace(Some(saved));
        Ok(true)
    }
}

fn generate(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let parts: Vec<Value> = call
        .exactly()
        .and_then(|[function]| Some(function.as_call("Fn".into())?.arguments().collect()))
        .ok_or("a closure")?;
    let (captured, body) = match &parts[..] {
        [_, body] => (Vec::new(), body),
        [_, Value::Compound(captured), body] => (captured.atoms().ok_or("names to capture")?, body),
        _ => return Err("a closure"),
    };
    let captures: Vec<Code> = captured
        .iter()
        .map(|&name| scope.operand(engine, &name.into()))
        .collect();
    let body = Rc::new(Step::sequence(
        engine,
        &Scope::function(true),
        captured,
        std::slice::from_ref(body),
    )?);
    Ok(Code::new(move |engine| {
        let locals = captures
            .iter()
            .map(|capture| capture.run(engine))
            .collect::<Outcome<_>>()?;
        let suspended = RefCell::new(Some(vec![Saved {
            position: 0,
            locals,
        }]));
        Ok(Value::native(Generator {
            body: body.clone(),
            suspended,
            current: RefCell::new(Value::FALSE),
        }))
    }))
}

/// What one suspended statement needs to go on. The outermost one's is last.
#[derive(Default)]
struct Saved {
    position: usize,
    locals: Vec<Value>,
}

enum Step {
    Plain(Code),
    Yield(Code),
    Sequence {
        locals: Vec<Symbol>,
        readers: Vec<transcas_script::Variable>,
        steps: Vec<Step>,
    },
    Choice(Code, Vec<Step>),
    Loop(Code, Box<Step>),
    Block(Symbol, Box<Step>),
}

impl Step {
    fn compile(engine: &mut Engine, scope: &Scope, code: &Value) -> Result<Step, &'static str> {
        let Some(call) = code.as_compound().filter(|_| yields(code)) else {
            return Ok(Step::Plain(scope.operand(engine, code)));
        };
        let operands: Vec<Value> = call.arguments().collect();
        let mut inner = |code: &Value| Step::compile(engine, scope, code);
        match (call.name().map_or("", Symbol::as_str), &operands[..]) {
            ("Yield", [item]) => Ok(Step::Yield(scope.operand(engine, item))),
            ("Prog", [first, rest @ ..])
                if let Some(locals) = first.as_call(symbol::LOCAL).and_then(Compound::atoms) =>
            {
                Step::sequence(engine, scope, locals, rest)
            }
            ("Prog", statements) => Step::sequence(engine, scope, Vec::new(), statements),
            ("if" | "If", [test, branches @ ..]) => {
                let branches = branches.iter().map(inner).collect::<Result<_, _>>()?;
                Ok(Step::Choice(scope.operand(engine, test), branches))
            }
            ("else", [Value::Compound(first), otherwise]) => inner(&Value::call(
                "If",
                first.arguments().chain([otherwise.clone()]),
            )),
            ("While", [test, body]) => {
                let body = Box::new(inner(body)?);
                Ok(Step::Loop(scope.operand(engine, test), body))
            }
            ("For", [start, test, step, body]) => {
                let pass = Value::call(symbol::PROG, [body.clone(), step.clone()]);
                let repeated = Value::call("While", [test.clone(), pass]);
                Step::sequence(engine, scope, Vec::new(), &[start.clone(), repeated])
            }
            ("Block", [Value::Atom(label), body]) => {
                let body = Step::compile(engine, &scope.with_local(*label), body)?;
                Ok(Step::Block(*label, Box::new(body)))
            }
            _ => Err("each `Yield` to be a statement, inside only blocks, `if`, `While` and `For`"),
        }
    }

    fn sequence(
        engine: &mut Engine,
        scope: &Scope,
        locals: Vec<Symbol>,
        statements: &[Value],
    ) -> Result<Step, &'static str> {
        let scope = scope.with_locals(locals.iter().copied());
        let steps = statements
            .iter()
            .map(|statement| Step::compile(engine, &scope, statement))
            .collect::<Result<_, _>>()?;
        Ok(Step::Sequence {
            readers: locals.iter().map(|&name| scope.variable(name)).collect(),
            locals,
            steps,
        })
    }

    /// Runs to the next item, or gives `None` at the end. With anything `saved`, it resumes.
    fn run(&self, engine: &mut Engine, saved: &mut Vec<Saved>) -> Outcome<Option<Value>> {
        let resumed = saved.pop();
        let mut own = Saved::default();
        let item = match self {
            Step::Plain(code) => code.run(engine).map(|_| None)?,
            Step::Yield(_) if resumed.is_some() => None,
            Step::Yield(item) => Some(item.run(engine)?),
            Step::Sequence {
                locals,
                readers,
                steps,
            } => engine.in_block(|engine| {
                let Saved {
                    position,
                    locals: values,
                } = resumed.unwrap_or_default();
                let values = values.into_iter().chain(std::iter::repeat(Value::Unbound));
                locals
                    .iter()
                    .zip(values)
                    .for_each(|(&name, value)| engine.push_local(name, value));
                for (position, step) in steps.iter().enumerate().skip(position) {
                    if let Some(item) = step.run(engine, saved)? {
                        let locals = readers
                            .iter()
                            .map(|local| Ok(local.get(engine)?.unwrap_or_default()))
                            .collect::<Outcome<_>>()?;
                        own = Saved { position, locals };
                        return Ok(Some(item));
                    }
                }
                Ok(None)
            })?,
            Step::Choice(test, branches) => {
                own.position = resumed.map_or_else(
                    || test.test(engine).map(|holds| usize::from(!holds)),
                    |resumed| Ok(resumed.position),
                )?;
                branches
                    .get(own.position)
                    .map_or(Ok(None), |branch| branch.run(engine, saved))?
            }
            Step::Loop(test, body) => {
                let mut item = if resumed.is_some() {
                    body.run(engine, saved)?
                } else {
                    None
                };
                while item.is_none() && test.test(engine)? {
                    engine.step()?;
                    item = body.run(engine, saved)?;
                }
                item
            }
            Step::Block(label, body) => {
                let mut item = None;
                with_exit(engine, |engine, tag| {
                    engine.in_block(|engine| {
                        engine.push_local(*label, Value::Int(tag));
                        item = body.run(engine, saved)?;
                        Ok(Value::FALSE)
                    })
                })?;
                item
            }
        };
        saved.extend(item.is_some().then_some(own));
        Ok(item)
    }
}

fn yields(code: &Value) -> bool {
    code.as_compound()
        .is_some_and(|call| match call.name().map_or("", Symbol::as_str) {
            "Yield" => true,
            "Generate" => false,
            _ => call.arguments().any(|part| yields(&part)),
        })
}
