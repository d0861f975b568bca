//! The primitives that reach outside the engine: the terminal, files and the clock.
//!
//! A file operation that fails gives NIL, and the library signals the condition. In a sandbox,
//! every use of files, the keyboard or `sleep` is an error, and error output is dropped.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant, SystemTime};

use transcas_reader::Source;
use transcas_script::{Engine, Object, Outcome, Value, number};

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
    install_files(engine);
    install_clock(engine);
}

fn install_files(engine: &mut Engine) {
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
    engine.define_native("File'Read", 2, 2, |engine, arguments| {
        Ok(
            fs::read(path(engine, &arguments[0])?).map_or(Value::FALSE, |bytes| {
                match arguments[1].is_true() {
                    true => Value::text(bytes.into_iter().map(char::from).collect::<String>()),
                    false => Value::text(String::from_utf8_lossy(&bytes)),
                }
            }),
        )
    });
    // Code is decoded as it is for `run`, whereas data is read as it is.
    engine.define_native("File'Source", 1, 1, |engine, arguments| {
        let name = path(engine, &arguments[0])?;
        match fs::read(&name).map(|bytes| Source::decode(name, &bytes)) {
            Ok(Ok(source)) => Ok(Value::text(source.text())),
            Ok(Err(fault)) => Err(engine.fail(fault.message)),
            Err(_) => Ok(Value::FALSE),
        }
    });
    engine.define_native("File'Create", 3, 3, |engine, arguments| {
        let (is_binary, appends) = (arguments[1].is_true(), arguments[2].is_true());
        let mut options = File::options();
        options
            .write(true)
            .create(true)
            .append(appends)
            .truncate(!appends);
        Ok(options
            .open(path(engine, &arguments[0])?)
            .map_or(Value::FALSE, |file| {
                Value::native(OutputFile {
                    writer: RefCell::new(BufWriter::new(file)),
                    is_binary,
                })
            }))
    });
    engine.define_native("File'Write", 2, 2, |engine, arguments| {
        let text = string(engine, &arguments[1])?;
        on_output(engine, &arguments[0], |file| match file.is_binary {
            true => file
                .writer
                .borrow_mut()
                .write_all(&Vec::from_iter(text.chars().map(|it| it as u8))),
            false => file.writer.borrow_mut().write_all(text.as_bytes()),
        })
    });
    engine.define_native("File'Flush", 1, 1, |engine, arguments| {
        on_output(engine, &arguments[0], |file| {
            file.writer.borrow_mut().flush()
        })
    });
    engine.define_native("File'TrueName", 1, 1, |engine, arguments| {
        Ok(
            fs::canonicalize(path(engine, &arguments[0])?).map_or(Value::FALSE, |full| {
                Value::text(format!(
                    "{}{}",
                    full.display(),
                    if full.is_dir() { "/" } else { "" }
                ))
            }),
        )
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
    // The names in a folder; if the second argument is true, only those of folders.
    engine.define_native("File'Names", 2, 2, |engine, arguments| {
        let entries = fs::read_dir(path(engine, &arguments[0])?)
            .into_iter()
            .flatten()
            .flatten();
        let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_dir());
        let wanted = entries.filter(|entry| arguments[1].is_false() || is_folder(entry));
        let names = wanted.map(|entry| Value::text(entry.file_name().to_string_lossy()));
        Ok(Value::pairs(names.collect::<Vec<_>>(), Value::FALSE))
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

fn install_clock(engine: &mut Engine) {
    engine
        .extension::<Option<Instant>>()
        .get_or_insert_with(Instant::now);
    engine.define_native("Time'Microseconds", 0, 0, |engine, _| {
        let elapsed = engine
            .extension::<Option<Instant>>()
            .map(|start| start.elapsed());
        Ok(Value::Int(elapsed.unwrap_or_default().as_micros() as i64))
    });
    engine.define_native("Time'UnixSeconds", 0, 0, |_, _| {
        Ok(Value::Int(
            SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_secs() as i64,
        ))
    });
    engine.define_native("Time'Sleep", 1, 1, |engine, arguments| {
        outside_sandbox(engine)?;
        engine.flush()?;
        let seconds = number::to_double(&arguments[0]).unwrap_or_default();
        std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
        Ok(Value::FALSE)
    });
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

fn outside_sandbox(engine: &mut Engine) -> Outcome<()> {
    match engine.is_sandboxed() {
        true => Err(engine.fail("code that runs while translating cannot use files or wait")),
        false => Ok(()),
    }
}
