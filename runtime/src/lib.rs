//! The primitives and compatibility libraries that translations run on.
//!
//! A translation names its runtime in its first statement, `Runtime("common-lisp", 1)`. Until
//! then a script sees none of the runtime's names.
//!
//! ```
//! use transcas_reader::Source;
//! use transcas_script::{Engine, with_deep_stack};
//!
//! let shown = with_deep_stack(|| {
//!     let mut engine = Engine::new(Box::new(std::io::sink()));
//!     transcas_runtime::install(&mut engine);
//!     let text = r#"Runtime("common-lisp", 1); prin1ToString(reverse(list(1, 2)));"#;
//!     let value = engine.load(Source::new("a.ys", text).into()).ok()?;
//!     transcas_runtime::lisp::string_of(&value)
//! });
//! assert_eq!(shown.as_deref(), Some("(2 1)"));
//! ```

pub mod algebra;
mod control;
pub mod lisp;
pub mod portable;
pub mod spad;

use transcas_script::{Engine, Outcome, Value};

/// The newest format of translations. Every older one keeps running.
pub const FORMAT_VERSION: i64 = 1;

/// Lets scripts on this engine ask for a runtime.
pub fn install(engine: &mut Engine) {
    engine.define_native("Runtime", 2, 3, request_runtime);
}

fn request_runtime(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !arguments[1]
        .as_int()
        .is_some_and(|version| (1..=FORMAT_VERSION).contains(&version))
    {
        let version = engine.show(&arguments[1]);
        return Err(engine.abort(format!(
            "format {version} needs a newer release of transcas"
        )));
    }
    engine.make_file_strict();
    if arguments[0].equals(&Value::text(lisp::standard::RUNTIME_NAME)) {
        return lisp::standard::request(engine).map(|()| Value::TRUE);
    }
    for language in [spad::Language::Spad, spad::Language::Aldor] {
        if arguments[0].equals(&Value::text(language.runtime_name())) {
            return spad::request(engine, language).map(|()| Value::TRUE);
        }
    }
    if !arguments[0].equals(&Value::text(lisp::RUNTIME_NAME)) {
        return Err(engine.expected("the name of a runtime", &arguments[0]));
    }
    let package = arguments.get(2).map(|name| {
        lisp::string_of(name).ok_or_else(|| engine.expected("the name of a package", name))
    });
    lisp::request(
        engine,
        package
            .transpose()?
            .as_deref()
            .unwrap_or(lisp::DEFAULT_PACKAGE),
    )?;
    Ok(Value::TRUE)
}
