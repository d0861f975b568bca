//! Files. The engine reaches them only through the host that its owner gives it.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use transcas_reader::Source;

use super::{text, with_state};
use crate::compile::Code;
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

/// The world outside the engine. Errors are messages for the user.
pub trait Host {
    fn exists(&self, path: &str) -> bool;

    /// Reads a file; `-` is standard input.
    fn read(&self, path: &str) -> Result<Source, String>;

    fn write(&self, path: &str, content: &str) -> Result<(), String>;
}

/// The host, unless files are out of bounds.
#[derive(Default)]
struct Access(Option<Rc<dyn Host>>);

#[derive(Default)]
struct Files {
    /// Where to look for a file that is not found as it is named.
    folders: Vec<String>,
    used: FxHashSet<String>,
}

impl Engine {
    /// Lets programs use files, unless they run in a sandbox.
    pub fn set_host(&mut self, host: Box<dyn Host>) {
        *self.extension() = Access(Some(host.into()));
    }
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Load", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        load(engine, &name)
    });
    engine.define_native("Use", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        let is_new = engine.extension::<Files>().used.insert(name.clone());
        if is_new {
            load(engine, &name)
        } else {
            Ok(Value::TRUE)
        }
    });
    engine.define_native("FindFile", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        Ok(Value::text(find(engine, &name)?.unwrap_or_default()))
    });
    engine.define_native("DefaultDirectory", 1, 1, |engine, arguments| {
        let folder = text(engine, &arguments[0])?;
        engine.extension::<Files>().folders.push(folder);
        Ok(Value::TRUE)
    });
    engine.define_form("ToFile", |engine, scope, call| {
        let ([name, body], call) = (scope.exact_operands(engine, call)?, call.clone());
        Ok(Code::new(move |engine| {
            let outcome = to_file(engine, &name, &body);
            call.traced(engine, outcome)
        }))
    });
    engine.define_form("Secure", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            with_state(engine, Access(None), |engine| body.run(engine))
        }))
    });
}

pub(super) fn read(engine: &mut Engine, name: &str) -> Outcome<Rc<Source>> {
    let path = find(engine, name)?;
    let source = host(engine)?.read(path.as_deref().unwrap_or(name));
    source.map(Rc::new).map_err(|message| engine.fail(message))
}

fn load(engine: &mut Engine, name: &str) -> Outcome {
    engine.step()?;
    let source = read(engine, name)?;
    engine.load(source).map(|_| Value::TRUE)
}

fn find(engine: &mut Engine, name: &str) -> Outcome<Option<String>> {
    let host = host(engine)?;
    let folders = engine.extension::<Files>().folders.iter();
    let elsewhere = folders.map(|folder| Path::new(folder).join(name).display().to_string());
    Ok(std::iter::once(name.to_owned())
        .chain(elsewhere)
        .find(|path| host.exists(path)))
}

/// The file is written only when the body has ended well.
fn to_file(engine: &mut Engine, name: &Code, body: &Code) -> Outcome {
    let name = name.run(engine)?;
    let (name, host) = (text(engine, &name)?, host(engine)?);
    let (value, content) = engine.capture(|engine| body.run(engine))?;
    host.write(&name, &content)
        .map(|()| value)
        .map_err(|message| engine.fail(message))
}

fn host(engine: &mut Engine) -> Outcome<Rc<dyn Host>> {
    let host = engine
        .extension::<Access>()
        .0
        .clone()
        .filter(|_| !engine.is_sandboxed());
    host.ok_or_else(|| engine.fail("this code may not use files"))
}
