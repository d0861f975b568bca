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
mod embedded;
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

/// `Runtime(name, format)`, where Common Lisp may also name its main package.
fn request_runtime(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (name, format) = (&arguments[0], &arguments[1]);
    if !matches!(format, Value::Int(1..=FORMAT_VERSION)) {
        let format = engine.show(format);
        return Err(engine.abort(format!("format {format} needs a newer release of transcas")));
    }
    engine.make_file_strict();
    let is_named = |known: &str| name.equals(&Value::text(known));
    let mut typed = [spad::Language::Spad, spad::Language::Aldor].into_iter();
    if let Some(language) = typed.find(|language| is_named(language.runtime_name())) {
        spad::request(engine, language)?;
    } else if is_named(lisp::standard::RUNTIME_NAME) {
        lisp::standard::request(engine)?;
    } else if is_named(lisp::RUNTIME_NAME) {
        let package = match arguments.get(2) {
            Some(given) => lisp::string_of(given)
                .ok_or_else(|| engine.expected("the name of a package", given))?,
            None => lisp::DEFAULT_PACKAGE.to_owned(),
        };
        lisp::request(engine, &package)?;
    } else {
        return Err(engine.expected("the name of a runtime", name));
    }
    Ok(Value::TRUE)
}
