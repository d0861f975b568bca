//! A formula, in script or in TeX, is typeset or shown as it is written.
#![no_main]

use std::path::Path;

use transcas_book::{Format, Markup, OneFile, Output};
use transcas_fuzz::lettered;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let formula = source.text().replace('\n', " ");
    let (format, text) = match letter {
        b't' => (Format::Yacas, format!("$${formula}$$")),
        _ => (Format::Markdown, format!("```math\n{formula}\n```")),
    };
    let book = transcas_book::read(Path::new("a"), format, Markup::Safe, &OneFile(&text));
    transcas_book::weave(&[book.unwrap()], Output::Latex);
});
