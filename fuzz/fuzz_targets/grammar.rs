//! A grammar file is refused with a fault that can be shown, or reads any text without loss.
#![no_main]

use transcas_grammars::user::UserLanguage;
use transcas_reader::Source;

// A form feed parts the grammar from the text.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (notation, text) = input.split_once('\x0c').unwrap_or((input, "a + 1;"));
    match UserLanguage::load(notation) {
        Ok(language) => assert_eq!(language.parse(text).echo(text), text),
        Err(fault) => drop(fault.render(&Source::new("a", notation), false)),
    }
});
