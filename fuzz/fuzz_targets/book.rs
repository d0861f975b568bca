//! Every book format, with its formulas and chunks, can be read, checked, tangled and woven.
#![no_main]

use std::path::Path;

use transcas_book::{Format, Markup, OneFile, Output, doctest, tangle};
use transcas_reader::{Limit, Source};

// The first byte picks the format and the output.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else {
        return;
    };
    let Ok(source) = Source::decode("a", bytes) else {
        return;
    };
    Limit::Steps.set(1);
    Limit::Size.set(1);
    let format = [Format::Yacas, Format::Markdown, Format::Pamphlet][usize::from(choice % 3)];
    let outputs = [Output::Html, Output::Latex, Output::Markdown, Output::Text];
    let text = OneFile(source.text());
    let books = [transcas_book::read(Path::new("a"), format, Markup::Safe, &text).unwrap()];
    for problem in transcas_book::check(&books).iter().take(5) {
        problem.diagnostic.render(&problem.source, false);
    }
    transcas_book::weave(&books, outputs[usize::from(choice / 3 % 4)]);
    doctest::script(&books);
    let options = tangle::Options::default();
    match format {
        Format::Pamphlet => tangle::pamphlet(source.clone(), &options),
        _ => tangle::book(&books[0], &options),
    };
});
