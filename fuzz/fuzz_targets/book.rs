//! Every book format, with its chunks and transcripts, can be read, checked, tangled and woven.
#![no_main]

use std::path::Path;

use transcas_book::{Format, Markup, OneFile, Output, doctest, tangle};
use transcas_fuzz::{lettered, lower_limits, show};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lower_limits();
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let format = match letter {
        b't' => Format::Yacas,
        b'm' => Format::Markdown,
        _ => Format::Pamphlet,
    };
    // Every file that it includes is itself, and two of those in one text would be thousands.
    if source.text().to_lowercase().matches("*include").count() > 1 {
        return;
    }
    let text = OneFile(source.text());
    let books = [transcas_book::read(Path::new("a"), format, Markup::Safe, &text).unwrap()];
    for problem in transcas_book::check(&books).iter().take(3) {
        show([&problem.diagnostic], &problem.source);
    }
    let outputs = [Output::Html, Output::Latex, Output::Markdown, Output::Text];
    transcas_book::weave(&books, outputs[bytes.len() % outputs.len()]);
    doctest::script(&books);
    let options = tangle::Options::default();
    match format {
        Format::Pamphlet => {
            let _ = tangle::program(source.clone(), &|_| true);
            tangle::pamphlet(source.clone(), &options)
        }
        _ => tangle::book(&books[0], &options),
    };
});
