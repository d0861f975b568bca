//! Whatever a system definition or a file says, each file gets one place in the load order.
#![no_main]

use std::path::Path;

use transcas_fuzz::{language, lettered, lower_limits};
use transcas_tools::{Member, load_order};

// Form feeds part the system definition and up to three files.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lower_limits();
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let Some(language) = &language(letter) else {
        return;
    };
    let mut texts = source.text().split('\x0c');
    let system = texts.next().unwrap_or_default();
    let names = match letter {
        b'r' => ["a.red", "package.red", "b/b.red"],
        _ => ["a.lisp", "package.lisp", "b/b.lisp"],
    };
    let members = names.map(|name| Member {
        path: Path::new(name),
        language,
        text: texts.next().unwrap_or_default(),
    });
    let order = load_order(&members, &[("a.asd".into(), system.to_owned())], &[]);
    let mut all = [order.loaded, order.left_out].concat();
    all.sort_unstable();
    assert_eq!(all, [0, 1, 2]);
});
