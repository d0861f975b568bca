//! The `transcas` command.

use std::process::ExitCode;

use transcas_reader::Source;
use transcas_script::{Engine, Pending, with_deep_stack};

fn main() -> ExitCode {
    with_deep_stack(|| {
        let mut engine = Engine::new(Box::new(std::io::stdout()));
        transcas_runtime::install(&mut engine);
        for path in std::env::args().skip(2) {
            let text = std::fs::read_to_string(&path).unwrap_or_default();
            let outcome = engine.load(Source::new(path, text).into());
            if let Err(unwind) = outcome.and_then(|_| engine.flush()) {
                if let Pending::Fault(fault) | Pending::Halt(fault) = engine.take_pending(unwind) {
                    eprintln!("error: {}", fault.message);
                }
                return ExitCode::FAILURE;
            }
        }
        ExitCode::SUCCESS
    })
}
