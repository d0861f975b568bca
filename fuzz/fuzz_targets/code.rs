//! Every language's parser gives its text back, and every fault can be shown.
#![no_main]

use std::path::Path;

use transcas_grammars::{rlisp, spad};
use transcas_reader::Source;
use transcas_tools::{Language, Member};

// The first byte picks the language.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, bytes)) = bytes.split_first() else {
        return;
    };
    let Ok(source) = Source::decode("a", bytes) else {
        return;
    };
    let language = &match choice % 7 {
        0 => Language::Lisp,
        1 => Language::Reduce(rlisp::Dialect::Rlisp),
        2 => Language::Reduce(rlisp::Dialect::StandardLisp),
        3 => Language::Spad(spad::Dialect::Fricas),
        4 => Language::Spad(spad::Dialect::Axiom),
        5 => Language::Spad(spad::Dialect::Aldor),
        _ => Language::Script,
    };
    let text = source.text();
    let (tree, faults, _) = language.tree(text).unwrap();
    assert_eq!(source.encode(&tree.echo(text)), bytes);
    for fault in faults.iter().take(5) {
        fault.render(&source, false);
    }
    match language {
        Language::Spad(dialect) => drop(spad::read(text, *dialect)),
        Language::Script => drop(transcas_book::untangle(
            text,
            transcas_book::Keep::Documentation,
        )),
        _ => {}
    }
    let path = Path::new("a");
    let systems = [("a.asd".into(), text.to_owned())];
    transcas_tools::load_order(
        &[Member {
            path,
            language,
            text,
        }],
        &systems,
        &[],
    );
});
