//! A running Lisp program may `read` any text, and `format` with any control string.
#![no_main]

use std::cell::RefCell;

use transcas_fuzz::{lettered, lower_limits};
use transcas_reader::Source;
use transcas_script::{Engine, Sandbox, Value};
use transcas_transform::Options;

const PROGRAM: &str = r#"
(defun reading (text)
  (let ((*read-eval* nil) (*print-circle* t))
    (with-input-from-string (input text)
      (loop for form = (read input nil input) until (eq form input) do (prin1-to-string form)))))
(defun formatting (control)
  (format nil control 3 '(1 (2 "b") #\c) 2.5 "text" -7/2 nil '((a 1) (b 2)) 1234567 1d-9))
"#;

thread_local! {
    // Starting an engine takes a thousand times as long as reading a form.
    static ENGINE: RefCell<Engine> = RefCell::new(started());
}

fn started() -> Engine {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    transcas_transform::install(&mut engine);
    let source = Source::new("a", PROGRAM).into();
    let translations = transcas_transform::translate(&[source], &Options::default());
    let translations = translations.ok().expect("there is no rule file");
    assert!(translations[0].run(&mut engine).is_ok());
    for name in ["reading", "formatting"] {
        assert!(engine.call(name, &[Value::text("~a")]).is_ok());
    }
    lower_limits();
    engine
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let name = match letter {
        b'f' => "formatting",
        _ => "reading",
    };
    ENGINE.with_borrow_mut(|engine| {
        engine.set_sandbox(Sandbox::default());
        if let Err(unwind) = engine.call(name, &[Value::text(source.text())]) {
            engine.take_pending(unwind);
        }
    });
});
