//! The running program itself: its place in the source, settings, time, and ending.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::{compound, count, text};
use crate::compile::Code;
use crate::engine::Engine;
use crate::origin::{Origin, Place};
use crate::unwind::{Outcome, Pending};
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("MaxEvalDepth", 1, 1, |engine, arguments| {
        let depth = count(engine, &arguments[0])?;
        engine.set_deepest(depth.try_into().unwrap_or(u32::MAX));
        Ok(Value::TRUE)
    });
    // Memory is freed as soon as it is unused.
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
    install_places(engine);
    install_settings(engine);
    install_annotations(engine);
}

/// In a library, which has no places, the current place is that of the statement being run.
fn install_places(engine: &mut Engine) {
    fn at(origin: Origin, describe: fn(Option<Place>) -> Value) -> Code {
        Code::new(move |engine| {
            let place = engine.place(origin);
            Ok(describe(place.or_else(|| engine.place(engine.statement))))
        })
    }
    fn place_of(engine: &Engine, expression: &Value) -> Option<Place> {
        engine.place(expression.as_compound()?.origin())
    }
    fn file(place: Option<Place>) -> Value {
        Value::text(place.as_ref().map_or("", |place| place.source.name()))
    }
    fn line(place: Option<Place>) -> Value {
        let line = place.map(|place| place.source.line_column(place.offset).0);
        line.unwrap_or(0).into()
    }
    engine.define_form("CurrentFile", |_, _, call| Ok(at(call.origin(), file)));
    engine.define_form("CurrentLine", |_, _, call| Ok(at(call.origin(), line)));
    engine.define_native("DebugFile", 1, 1, |engine, arguments| {
        Ok(file(place_of(engine, &arguments[0])))
    });
    engine.define_native("DebugLine", 1, 1, |engine, arguments| {
        Ok(line(place_of(engine, &arguments[0])))
    });
}

/// The names of the functions that a prompt is to read and to print with.
#[derive(Default)]
struct Pretty([String; 2]);

fn install_settings(engine: &mut Engine) {
    fn get<const WHICH: usize>(engine: &mut Engine, _: &[Value]) -> Outcome {
        Ok(Value::text(&engine.extension::<Pretty>().0[WHICH]))
    }
    fn set<const WHICH: usize>(engine: &mut Engine, arguments: &[Value]) -> Outcome {
        let name = arguments.first().map(|name| text(engine, name));
        engine.extension::<Pretty>().0[WHICH] = name.transpose()?.unwrap_or_default();
        Ok(Value::TRUE)
    }
    engine.define_native("PrettyReader'Get", 0, 0, get::<0>);
    engine.define_native("PrettyReader'Set", 0, 1, set::<0>);
    engine.define_native("PrettyPrinter'Get", 0, 0, get::<1>);
    engine.define_native("PrettyPrinter'Set", 0, 1, set::<1>);
    engine.define_native("Version", 0, 0, |_, _| Ok(Value::text("1.3.6")));
    engine.define_native("SystemName", 0, 0, |_, _| {
        Ok(Value::text(match std::env::consts::OS {
            "linux" => "Linux",
            "macos" => "MacOSX",
            "windows" => "Windows",
            _ => "Unknown",
        }))
    });
    for name in ["InDebugMode", "IsPromptShown", "IsExitRequested"] {
        engine.define_native(name, 0, 0, |_, _| Ok(Value::FALSE));
    }
    engine.define_native("Library'Missing", 1, 1, |engine, arguments| {
        let what = text(engine, &arguments[0])?;
        Err(engine.missing_library(&what))
    });
}

/// By address. Each annotated value is kept alive, so that its address is not used again.
#[derive(Default)]
struct Annotations(FxHashMap<usize, (Value, Value)>);

fn install_annotations(engine: &mut Engine) {
    engine.define_native("ExtraInfo'Set", 2, 2, |engine, arguments| {
        let call = compound(engine, &arguments[0])?;
        let copy = call.rebuilt(call.head().clone(), call.arguments());
        let entry = copy
            .address()
            .map(|at| (at, (copy.clone(), arguments[1].clone())));
        engine.extension::<Annotations>().0.extend(entry);
        Ok(copy)
    });
    engine.define_native("ExtraInfo'Get", 1, 1, |engine, arguments| {
        let Annotations(known) = engine.extension();
        let entry = arguments[0].address().and_then(|at| known.get(&at));
        Ok(entry.map_or(Value::FALSE, |(_, annotation)| annotation.clone()))
    });
}
