//! Tells FriCAS's dialect from Axiom's.

use super::lexeme::{Class, Lexeme};
use super::{Dialect, parse, scanner};

/// FriCAS, unless the text has more of Axiom's spellings or can be read only as Axiom's.
pub fn dialect_of(text: &str) -> Dialect {
    let mut lexemes = scanner::scan(text, Dialect::Axiom);
    lexemes.retain(|lexeme| !lexeme.class.is_trivia());
    let count = |is_sign: fn(Lexeme, Lexeme) -> bool| {
        let pairs = lexemes.windows(2);
        pairs.filter(|pair| is_sign(pair[0], pair[1])).count()
    };
    let (likely, other) = if count(is_old) > count(is_new) {
        (Dialect::Axiom, Dialect::Fricas)
    } else {
        (Dialect::Fricas, Dialect::Axiom)
    };
    let is_sound = |dialect| parse(text, dialect).1.is_empty();
    if !is_sound(likely) && is_sound(other) {
        other
    } else {
        likely
    }
}

fn is_old(lexeme: Lexeme, next: Lexeme) -> bool {
    match lexeme.class {
        Class::Name => {
            ["$", "leave", "setelt"].contains(&lexeme.text) || lexeme.text.ends_with("_!")
        }
        Class::Text => lexeme.text == "\"**\"" && next.is(&[":"]),
        _ => lexeme.is(&["**", "^="]) || lexeme.is(&[",", "("]) && next.is(&["{"]),
    }
}

fn is_new(lexeme: Lexeme, next: Lexeme) -> bool {
    lexeme.is(&["import"]) && next.is(&["from"]) || lexeme.text == "setelt!"
}
