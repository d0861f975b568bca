//! Aldor's exceptions: `Throw(domain)` and `Try(body, On(variable, handler))`.

use transcas_script::{Code, Compound, Engine, Pending, Scope, Value};

use crate::control::Compiled;

/// The exception that the pending error stands for.
#[derive(Default)]
struct Thrown(Option<Value>);

const MESSAGE: &str = "uncaught exception";

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("Try", attempt);
    engine.define_native("Throw", 1, 1, |engine, arguments| {
        let name = engine
            .call("Type'Text", arguments)?
            .as_name()
            .map_or("", |name| name.as_str());
        engine.extension::<Thrown>().0 = Some(arguments[0].clone());
        Err(engine.abort(format!("{MESSAGE} {name}")))
    });
}

fn attempt(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [body, clause] = call.exactly().ok_or("a body and a handler")?;
    let Some([Value::Atom(name), handler]) =
        clause.as_call("On".into()).and_then(Compound::exactly)
    else {
        return Err("a handler of the form `On(variable, body)`");
    };
    let (body, handler) = (
        scope.operand(engine, &body),
        scope.with_local(name).operand(engine, &handler),
    );
    Ok(Code::new(move |engine| {
        body.run(engine).or_else(|unwind| {
            let pending = engine.take_pending(unwind);
            let is_thrown =
                matches!(&pending, Pending::Fault(fault) if fault.message.starts_with(MESSAGE));
            let Some(exception) = engine.extension::<Thrown>().0.clone().filter(|_| is_thrown)
            else {
                return Err(engine.resume(pending));
            };
            engine.in_block(|engine| {
                engine.push_local(name, exception);
                handler.run(engine)
            })
        })
    }))
}
