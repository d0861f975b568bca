//! What the targets share. The first byte of an input is a letter that says what the rest is.

use transcas_grammars::{rlisp, spad};
use transcas_reader::{Diagnostic, Limit, Source};
use transcas_tools::Language;

/// The letter, and the file that follows it.
pub fn lettered(bytes: &[u8]) -> Option<(u8, Source)> {
    let (&letter, file) = bytes.split_first()?;
    Some((letter, Source::decode("a", file).ok()?))
}

pub fn language(letter: u8) -> Option<Language> {
    Some(match letter {
        b'l' => Language::Lisp,
        b'r' => Language::Reduce(rlisp::Dialect::Rlisp),
        b'p' => Language::Reduce(rlisp::Dialect::StandardLisp),
        b's' => Language::Spad(spad::Dialect::Fricas),
        b'x' => Language::Spad(spad::Dialect::Axiom),
        b'a' => Language::Spad(spad::Dialect::Aldor),
        b'y' => Language::Script,
        b'c' => Language::C,
        _ => return None,
    })
}

/// Makes the limits so low that short inputs reach them, and soon.
pub fn lower_limits() {
    Limit::Size.set(1);
    Limit::Nesting.set(100);
    Limit::Expansion.set(1000);
    Limit::Steps.set(200_000);
    Limit::Memory.set(64);
    Limit::Stack.set(64);
}

pub fn show<'a>(faults: impl IntoIterator<Item = &'a Diagnostic>, source: &Source) {
    for fault in faults.into_iter().take(3) {
        fault.render(source, false);
    }
}
