//! Files and commands. The engine reaches them only through the host that its owner gives it.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use transcas_reader::Source;

use super::{text, with_state};
use crate::algebra::LibraryFolder;
use crate::compile::Code;
use crate::engine::Engine;
use crate::symbol::Symbol;
use crate::unwind::Outcome;
use crate::value::Value;

/// The world outside the engine. Errors are messages for the user.
pub trait Host {
    fn exists(&self, path: &str) -> bool;

    /// Reads a file; `-` is standard input.
    fn read(&self, path: &str) -> Result<Source, String>;

    fn write(&self, path: &str, content: &str) -> Result<(), String>;

    /// Makes an empty file with a new name, and gives its path.
    fn temporary_file(&self) -> Result<String, String> {
        Err("this host makes no temporary files".to_owned())
    }

    /// Runs a shell command, and says whether it succeeded.
    fn run_command(&self, _command: &str) -> Result<bool, String> {
        Err("this host runs no commands".to_owned())
    }

    /// The next line of standard input, if there is one.
    fn read_line(&self) -> Option<String> {
        None
    }
}

/// The host, unless files are out of bounds.
#[derive(Default)]
struct Access(Option<Rc<dyn Host>>);

#[derive(Default)]
struct Files {
    /// Where to look for a file that is not found as it is named.
    folders: Vec<String>,
    used: FxHashSet<String>,
    /// How many are being loaded.
    open: usize,
}

enum Found {
    InLibrary(Rc<dyn LibraryFolder>, String),
    OnHost(String),
    Nowhere,
}

impl Engine {
    /// Lets programs use files, unless they run in a sandbox.
    pub fn set_host(&mut self, host: Box<dyn Host>) {
        *self.extension() = Access(Some(host.into()));
    }

    /// Reads a file as `Load` would.
    pub fn read_file(&mut self, name: &str) -> Outcome<Rc<Source>> {
        read(self, name)
    }

    /// Loads a file, unless it has been used before.
    pub(crate) fn use_file(&mut self, name: &str) -> Outcome<()> {
        match self.extension::<Files>().used.insert(name.to_owned()) {
            true => load(self, name).map(drop),
            false => Ok(()),
        }
    }
}

pub(super) fn install(engine: &mut Engine) {
    install_loading(engine);
    engine.define_native("FindFile", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        Ok(Value::text(match find(engine, &name)? {
            Found::InLibrary(_, path) | Found::OnHost(path) => path,
            Found::Nowhere => String::new(),
        }))
    });
    engine.define_native("DefaultDirectory", 1, 1, |engine, arguments| {
        let folder = text(engine, &arguments[0])?;
        engine.extension::<Files>().folders.push(folder);
        Ok(Value::TRUE)
    });
    engine.define_native("FileSize", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        Ok(read(engine, &name)?.text().len().into())
    });
    engine.define_form("ToFile", |engine, scope, call| {
        let ([name, body], call) = (scope.exact_operands(engine, call)?, call.clone());
        Ok(Code::new(move |engine| {
            let outcome = to_file(engine, &name, &body);
            call.traced(engine, outcome)
        }))
    });
    engine.define_native("TmpFile", 0, 0, |engine, _| {
        let made = host(engine)?.temporary_file();
        made.map(Value::text).map_err(|reason| engine.fail(reason))
    });
    engine.define_native("SystemCall", 1, 1, |engine, arguments| {
        let (command, host) = (text(engine, &arguments[0])?, host(engine)?);
        engine.flush()?;
        let ran = host.run_command(&command);
        ran.map(Value::from).map_err(|reason| engine.fail(reason))
    });
    engine.define_native("ReadCmdLineString", 1, 1, |engine, arguments| {
        let (prompt, host) = (text(engine, &arguments[0])?, host(engine)?);
        engine.write(&prompt).and_then(|()| engine.flush())?;
        let line = host.read_line().map(Value::text);
        line.ok_or_else(|| engine.fail("there is no line left to read"))
    });
    engine.define_form("Secure", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            with_state(engine, Access(None), |engine| body.run(engine))
        }))
    });
}

fn install_loading(engine: &mut Engine) {
    engine.define_native("Load", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        load(engine, &name)
    });
    engine.define_native("Use", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        engine.use_file(&name).map(|()| Value::TRUE)
    });
    // `NAME.def` lists, up to a `}`, the functions whose first call is to load `NAME`.
    engine.define_native("DefLoad", 1, 1, |engine, arguments| {
        let file: Rc<str> = text(engine, &arguments[0])?.into();
        let list = read(engine, &format!("{file}.def"))?;
        let mut tokens = transcas_grammars::script::Statements::new(list.clone());
        while let Some(token) = tokens.next_token()
            && let name = &list.text()[token.span.range()]
            && name != "}"
        {
            engine.defer_to_file(Symbol::new(name), file.clone());
        }
        Ok(Value::TRUE)
    });
    engine.define_native("DefLoadFunction", 1, 1, |engine, arguments| {
        let name = function_name(engine, &arguments[0])?;
        engine.load_function(name).map(|()| Value::TRUE)
    });
    engine.define_native("FindFunction", 1, 1, |engine, arguments| {
        let name = function_name(engine, &arguments[0])?;
        let file = engine.libraries.file_of(name);
        Ok(Value::text(file.as_deref().unwrap_or_default()))
    });
}

fn function_name(engine: &mut Engine, value: &Value) -> Outcome<Symbol> {
    let name = value.as_name();
    name.ok_or_else(|| engine.expected("the name of a function", value))
}

pub(super) fn read(engine: &mut Engine, name: &str) -> Outcome<Rc<Source>> {
    let found = find(engine, name)?;
    read_found(engine, name, &found)
}

fn read_found(engine: &mut Engine, name: &str, found: &Found) -> Outcome<Rc<Source>> {
    let source = match found {
        Found::InLibrary(folder, path) => folder.read(path),
        Found::OnHost(path) => host(engine)?.read(path),
        Found::Nowhere => host(engine)?.read(name),
    };
    source.map(Rc::new).map_err(|message| engine.fail(message))
}

fn load(engine: &mut Engine, name: &str) -> Outcome {
    engine.step()?;
    let found = find(engine, name)?;
    let source = read_found(engine, name, &found)?;
    let limit = transcas_reader::Limit::Nesting;
    if engine.extension::<Files>().open >= limit.count() / 5 {
        return Err(engine.fail(format!("loading `{name}` is nested too deeply for {limit}")));
    }
    engine.extension::<Files>().open += 1;
    let outcome = match found {
        Found::InLibrary(..) => engine.load_unplaced(source),
        _ => engine.load(source),
    };
    engine.extension::<Files>().open -= 1;
    outcome.map(|_| Value::TRUE)
}

/// The library comes first, so that no file in the working folder can stand in for one of its own.
fn find(engine: &mut Engine, name: &str) -> Outcome<Found> {
    if let Some(algebra) = &engine.algebra
        && let Some(path) = algebra.folder.find(name)
    {
        return Ok(Found::InLibrary(algebra.folder.clone(), path));
    }
    let host = host(engine)?;
    let folders = engine.extension::<Files>().folders.iter();
    let elsewhere = folders.map(|folder| Path::new(folder).join(name).display().to_string());
    let mut paths = std::iter::once(name.to_owned()).chain(elsewhere);
    let path = paths.find(|path| host.exists(path));
    Ok(path.map_or(Found::Nowhere, Found::OnHost))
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
