//! The running program itself: its place in the source, time, and ending.

use std::time::Instant;

use super::count;
use crate::compile::Code;
use crate::engine::Engine;
use crate::unwind::Pending;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    // Recursion is bounded by the stack alone, and memory is freed as soon as it is unused.
    engine.define_native("MaxEvalDepth", 1, 1, |_, _| Ok(Value::TRUE));
    engine.define_native("GarbageCollect", 0, 0, |_, _| Ok(Value::TRUE));
    engine.define_native("Exit", 0, 1, |engine, arguments| {
        let status = arguments
            .first()
            .map_or(Ok(0), |status| count(engine, status))?;
        let status = u8::try_from(status);
        let status = status.map_err(|_| engine.expected("a status up to 255", &arguments[0]))?;
        Err(engine.resume(Pending::Quit(status.into())))
    });
    engine.define_form("GetTime", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            let start = Instant::now();
            body.run(engine)?;
            Ok(Value::number(&format!(
                "{:.6}",
                start.elapsed().as_secs_f64()
            )))
        }))
    });
    engine.define_form("CurrentFile", |engine, _, call| {
        let place = engine.place(call.origin());
        let name = place.as_ref().map_or("", |place| place.source.name());
        Ok(Code::Constant(Value::text(name)))
    });
    engine.define_form("CurrentLine", |engine, _, call| {
        let place = engine.place(call.origin());
        let line = place.map_or(0, |place| place.source.line_column(place.offset).0);
        Ok(Code::Constant(line.into()))
    });
}
