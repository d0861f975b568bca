//! The primitives for files and folders.
//!
//! One that fails gives NIL, and the library signals the condition. In a sandbox each is an error.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::time::SystemTime;

use transcas_reader::Source;
use transcas_script::{Engine, Object, Outcome, Value};

use super::arguments::string;
use super::system::outside_sandbox;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("File'Read", 2, 2, read);
    engine.define_native("File'Source", 1, 1, source);
    engine.define_native("File'Create", 3, 3, create);
    engine.define_native("File'Write", 2, 2, write);
    engine.define_native("File'Names", 2, 2, names);
    engine.define_native("File'TrueName", 1, 1, true_name);
    engine.define_native("File'Flush", 1, 1, |engine, arguments| {
        on_output(engine, &arguments[0], |file| {
            file.writer.borrow_mut().flush()
        })
    });
    engine.define_native("File'Size", 1, 1, |engine, arguments| {
        let facts = fs::metadata(path(engine, &arguments[0])?);
        Ok(facts.map_or(Value::FALSE, |facts| Value::Int(facts.len() as i64)))
    });
    engine.define_native("File'Modified", 1, 1, |engine, arguments| {
        let time = fs::metadata(path(engine, &arguments[0])?).and_then(|facts| facts.modified());
        let age = time
            .ok()
            .and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
        Ok(Value::Int(age.unwrap_or_default().as_secs() as i64))
    });
    engine.define_native("File'Home", 0, 0, |engine, _| {
        outside_sandbox(engine)?;
        Ok(Value::text(
            std::env::home_dir().unwrap_or_default().to_string_lossy(),
        ))
    });
    engine.define_native("File'Delete", 1, 1, |engine, arguments| {
        Ok(fs::remove_file(path(engine, &arguments[0])?).is_ok().into())
    });
    engine.define_native("File'Rename", 2, 2, |engine, arguments| {
        Ok(
            fs::rename(path(engine, &arguments[0])?, path(engine, &arguments[1])?)
                .is_ok()
                .into(),
        )
    });
    engine.define_native("File'MakeDirectory", 1, 1, |engine, arguments| {
        Ok(fs::create_dir_all(path(engine, &arguments[0])?)
            .is_ok()
            .into())
    });
}

/// `File'Read(name, isBinary)`. Each byte of a binary file is one character.
fn read(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Ok(bytes) = fs::read(path(engine, &arguments[0])?) else {
        return Ok(Value::FALSE);
    };
    Ok(match arguments[1].is_true() {
        true => Value::text(bytes.into_iter().map(char::from).collect::<String>()),
        false => Value::text(String::from_utf8_lossy(&bytes)),
    })
}

/// Code is decoded as it is for `run`, whereas data is read as it is.
fn source(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let name = path(engine, &arguments[0])?;
    match fs::read(&name).map(|bytes| Source::decode(name, &bytes)) {
        Ok(Ok(source)) => Ok(Value::text(source.text())),
        Ok(Err(fault)) => Err(engine.fail(fault.message)),
        Err(_) => Ok(Value::FALSE),
    }
}

/// `File'Create(name, isBinary, appends)`.
fn create(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (is_binary, appends) = (arguments[1].is_true(), arguments[2].is_true());
    let opened = File::options()
        .write(true)
        .create(true)
        .append(appends)
        .truncate(!appends)
        .open(path(engine, &arguments[0])?);
    Ok(opened.map_or(Value::FALSE, |file| {
        let writer = RefCell::new(BufWriter::new(file));
        Value::native(OutputFile { writer, is_binary })
    }))
}

fn write(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let text = string(engine, &arguments[1])?;
    on_output(engine, &arguments[0], |file| {
        let mut writer = file.writer.borrow_mut();
        match file.is_binary {
            true => writer.write_all(&Vec::from_iter(text.chars().map(|it| it as u8))),
            false => writer.write_all(text.as_bytes()),
        }
    })
}

/// `File'Names(folder, wantsOnlyFolders)`.
fn names(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let entries = fs::read_dir(path(engine, &arguments[0])?);
    let entries = entries.into_iter().flatten().flatten();
    let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_dir());
    let wanted = entries.filter(|entry| arguments[1].is_false() || is_folder(entry));
    let names = wanted.map(|entry| Value::text(entry.file_name().to_string_lossy()));
    Ok(Value::pairs(names.collect::<Vec<_>>(), Value::FALSE))
}

/// That of a folder ends in a slash.
fn true_name(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Ok(full) = fs::canonicalize(path(engine, &arguments[0])?) else {
        return Ok(Value::FALSE);
    };
    let end = if full.is_dir() { "/" } else { "" };
    Ok(Value::text(format!("{}{end}", full.display())))
}

struct OutputFile {
    writer: RefCell<BufWriter<File>>,
    is_binary: bool,
}

impl Object for OutputFile {
    fn type_name(&self) -> &'static str {
        "File"
    }
}

fn on_output(
    engine: &mut Engine,
    file: &Value,
    work: impl Fn(&OutputFile) -> io::Result<()>,
) -> Outcome {
    match work(
        file.as_native()
            .ok_or_else(|| engine.expected("a file", file))?,
    ) {
        Ok(()) => Ok(Value::TRUE),
        Err(error) => Err(engine.fail(format!("cannot write to a file: {error}"))),
    }
}

fn path(engine: &mut Engine, name: &Value) -> Outcome<String> {
    outside_sandbox(engine)?;
    string(engine, name)
}
