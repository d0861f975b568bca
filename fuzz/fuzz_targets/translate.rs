//! Any source translates, with holes if need be, to a script that parses.
#![no_main]

use std::rc::Rc;

use transcas_fuzz::{language, lettered, lower_limits, show};
use transcas_reader::Source;
use transcas_tools::Language;
use transcas_transform::{Options, translate, translate_reduce, translate_spad};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lower_limits();
    if let Some((letter, source)) = lettered(bytes) {
        transcas_script::with_deep_stack(|| check(letter, Rc::new(source)));
    }
});

fn check(letter: u8, source: Rc<Source>) {
    let options = Options::default();
    let translations = match language(letter) {
        Some(Language::Lisp) => translate(&[source], &options),
        Some(Language::Reduce(dialect)) => translate_reduce(&[(dialect, source)], &options),
        Some(Language::Spad(dialect)) => translate_spad(&[(dialect, source)], &options),
        _ => return,
    };
    for translation in translations.ok().expect("there is no rule file") {
        let holes = translation.holes().map(|hole| &hole.diagnostic);
        show(holes, translation.source());
        let text = translation.text();
        let (_, faults, _) = Language::Script
            .tree(&text)
            .expect("scripts have a grammar");
        let fault = faults.iter().find(|fault| !fault.is_refusal());
        assert!(fault.is_none(), "{fault:?} in\n{text}");
    }
}
