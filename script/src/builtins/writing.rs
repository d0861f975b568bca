//! Printing, and sending what is printed elsewhere.

use super::{ANY, count, text};
use crate::compile::Code;
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

/// The last character printed, wherever it went. Yacas spaces tokens across calls by it.
#[derive(Default)]
struct LastCharacter(Option<char>);

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("WriteString", 1, 1, |engine, arguments| {
        let text = text(engine, &arguments[0])?;
        write_text(engine, &text)
    });
    engine.define_native("Write", 0, ANY, |engine, arguments| {
        arguments
            .iter()
            .try_fold(Value::TRUE, |_, value| write_value(engine, value))
    });
    engine.define_native("FullForm", 1, 1, |engine, arguments| {
        let form = engine.full_form(&arguments[0])?;
        engine.write(&(form + "\n")).map(|()| arguments[0].clone())
    });
    engine.define_library_native("Echo", 1, ANY, echo);
    engine.define_library_native("NewLine", 0, 1, |engine, arguments| {
        repeat(engine, "\n", arguments)
    });
    engine.define_library_native("Space", 0, 1, |engine, arguments| {
        repeat(engine, " ", arguments)
    });
    engine.define_form("ToString", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            engine
                .capture(|engine| body.run(engine))
                .map(|(_, text)| Value::text(text))
        }))
    });
    engine.define_form("ToStdout", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            engine.uncaptured(|engine| body.run(engine))
        }))
    });
}

/// Strings are printed bare, and other values with a blank after them. A lone list is spread.
fn echo(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let items = match (arguments, arguments[0].as_list()) {
        ([_], Some(list)) => list.arguments().collect(),
        _ => arguments.to_vec(),
    };
    for item in &items {
        if let Value::Text(text) = item {
            write_text(engine, &text.borrow())?;
        } else {
            write_value(engine, item)?;
            write_text(engine, " ")?;
        }
    }
    write_text(engine, "\n")
}

fn repeat(engine: &mut Engine, text: &str, arguments: &[Value]) -> Outcome {
    let times = match arguments.first() {
        Some(Value::Int(..0)) => 0,
        Some(times) => count(engine, times)?,
        None => 1,
    };
    (0..times).try_fold(Value::TRUE, |_, _| {
        engine.step().and_then(|()| write_text(engine, text))
    })
}

fn write_value(engine: &mut Engine, value: &Value) -> Outcome {
    let previous = engine.extension::<LastCharacter>().0;
    let text = engine.text_after(previous, value)?;
    write_text(engine, &text)
}

fn write_text(engine: &mut Engine, text: &str) -> Outcome {
    *engine.extension() = LastCharacter(text.chars().next_back());
    engine.write(text).map(|()| Value::TRUE)
}
