//! The primitives that reach the terminal and the clock.
//!
//! In a sandbox, every use of the keyboard or `sleep` is an error, and error output is dropped.

use std::io::{self, Write};
use std::time::{Duration, Instant, SystemTime};

use transcas_script::{Engine, Outcome, Value, number};

use super::arguments::string;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Text'Emit", 1, 1, |engine, arguments| {
        let text = string(engine, &arguments[0])?;
        engine.write(&text).map(|()| Value::TRUE)
    });
    engine.define_native("Text'EmitError", 1, 1, |engine, arguments| {
        let text = string(engine, &arguments[0])?;
        engine.flush()?;
        Ok((!engine.is_sandboxed() && io::stderr().write_all(text.as_bytes()).is_ok()).into())
    });
    engine.define_native("Text'Flush", 0, 0, |engine, _| {
        engine.flush().map(|()| Value::TRUE)
    });
    engine.set_global(
        "Lisp'Version".into(),
        Value::text(env!("CARGO_PKG_VERSION")),
    );
    engine.define_native("File'KeyboardLine", 0, 0, |engine, _| {
        outside_sandbox(engine)?;
        engine.flush()?;
        let mut line = String::new();
        let count = io::stdin().read_line(&mut line).unwrap_or_default();
        Ok(if count > 0 {
            Value::text(line)
        } else {
            Value::FALSE
        })
    });
    install_clock(engine);
}

/// When the runtime was loaded.
struct Start(Instant);

impl Default for Start {
    fn default() -> Start {
        Start(Instant::now())
    }
}

fn install_clock(engine: &mut Engine) {
    *engine.extension() = Start::default();
    engine.define_native("Time'Microseconds", 0, 0, |engine, _| {
        let elapsed = engine.extension::<Start>().0.elapsed();
        Ok(Value::Int(elapsed.as_micros() as i64))
    });
    engine.define_native("Time'UnixSeconds", 0, 0, |_, _| {
        let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Ok(Value::Int(elapsed.as_secs() as i64))
    });
    engine.define_native("Time'Sleep", 1, 1, |engine, arguments| {
        outside_sandbox(engine)?;
        engine.flush()?;
        let seconds = number::to_double(&arguments[0]).unwrap_or_default();
        std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
        Ok(Value::FALSE)
    });
}

pub(super) fn outside_sandbox(engine: &mut Engine) -> Outcome<()> {
    match engine.is_sandboxed() {
        true => Err(engine.fail("code that runs while translating cannot use files or wait")),
        false => Ok(()),
    }
}
