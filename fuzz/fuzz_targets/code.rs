//! Every language's parser gives its text back, and every fault can be shown.
#![no_main]

use transcas_book::Keep;
use transcas_fuzz::{language, lettered, lower_limits, show};
use transcas_grammars::{lisp, spad};
use transcas_tools::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lower_limits();
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let (Some(language), text) = (language(letter), source.text()) else {
        return;
    };
    let Some((tree, faults, _)) = language.tree(text) else {
        return;
    };
    assert_eq!(source.encode(&tree.echo(text)), bytes[1..]);
    show(&faults, &source);
    match language {
        Language::Lisp => assert!(faults.is_empty() || !lisp::is_well_formed(text)),
        Language::Spad(dialect) => drop(spad::read(text, dialect)),
        Language::Script => drop(transcas_book::untangle(text, Keep::DocumentationAndCode)),
        _ => {}
    }
});
