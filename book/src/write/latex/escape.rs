//! Makes any text safe for pdflatex.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::math::symbol_command;
use crate::model::{Fault, Place};

/// How long a word of code may grow before a line may break inside it.
const LONGEST_RUN: usize = 24;

pub(super) fn prose(text: &str) -> String {
    let mut latex = String::with_capacity(text.len());
    // A quote that starts a piece of text opens only if a word follows.
    let mut opens = text.chars().nth(1).is_none_or(char::is_alphanumeric) && text.len() > 1;
    for character in text.chars() {
        match character {
            '"' if opens => latex += "\\textquotedblleft{}",
            '"' => latex += "\\textquotedblright{}",
            '\'' => latex.push('\''),
            '\n' if latex.ends_with('\n') => {}
            '\n' => latex.push('\n'),
            '-' | ',' if !latex.ends_with(character) => latex.push(character),
            _ => push_literal(&mut latex, character),
        }
        opens = character.is_whitespace() || "([".contains(character);
    }
    latex
}

/// Text for a typewriter font, with its blanks kept and its tabs expanded.
pub(super) fn code(text: &str) -> String {
    let (mut latex, mut column, mut run) = (String::with_capacity(text.len()), 0, 0);
    for character in text.chars() {
        let width = if character == '\t' { 8 - column % 8 } else { 1 };
        column += width;
        run += 1;
        if character.is_whitespace() {
            latex += &"\\ ".repeat(width);
            run = 0;
        } else if run > LONGEST_RUN && (run > 2 * LONGEST_RUN || !character.is_alphanumeric()) {
            push_literal(&mut latex, character);
            latex += "\\linebreak[0]{}%\n";
            run = LONGEST_RUN * 2 / 3;
        } else {
            push_literal(&mut latex, character);
        }
    }
    latex
}

fn push_literal(latex: &mut String, character: char) {
    match character {
        '\\' => *latex += "\\textbackslash{}",
        '^' => *latex += "\\textasciicircum{}",
        '~' => *latex += "\\textasciitilde{}",
        '\'' => *latex += "\\textquotesingle{}",
        '`' => *latex += "\\textasciigrave{}",
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => latex.extend(['\\', character]),
        // Brackets could be taken for an option, and the rest could join in a ligature.
        '[' | ']' | '<' | '>' => latex.extend(['{', character, '}']),
        '-' | ',' if latex.ends_with(character) => latex.extend(['{', '}', character]),
        _ if character.is_control() => latex.push(' '),
        _ => latex.push(character),
    }
}

/// An address for `\href`, in a form that survives being the argument of another command.
pub(super) fn address(address: &str) -> String {
    let mut latex = String::new();
    for byte in address.bytes() {
        let _ = match byte {
            b'#' | b'%' | b'&' => write!(latex, "\\{}", char::from(byte)),
            _ if byte.is_ascii_alphanumeric() || b":/?=.,;-_+@!*()".contains(&byte) => {
                write!(latex, "{}", char::from(byte))
            }
            _ => write!(latex, "\\%{byte:02X}"),
        };
    }
    latex
}

pub(super) fn label(page: usize, id: &str) -> String {
    let mut label = format!("p{page}:");
    for byte in id.bytes() {
        let _ = match byte {
            b'-' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => write!(label, "{}", char::from(byte)),
            _ => write!(label, ".{byte:02x}"),
        };
    }
    label
}

/// Gives a meaning to each character beyond ASCII, and warns of those that have no glyph.
pub(super) fn declarations(sources: &[&str], body: &str, faults: &mut Vec<Fault>) -> String {
    let characters: BTreeSet<char> = body
        .chars()
        .filter(|character| !character.is_ascii())
        .collect();
    let (mut latex, mut missing) = (String::new(), Vec::new());
    for character in characters {
        let code = u32::from(character);
        let meaning = meaning(character).unwrap_or_else(|| {
            let in_fonts =
                matches!(character, '\u{a0}'..='\u{17f}' | '\u{2010}'..='\u{2026}' | '€' | '™');
            missing.extend((!in_fonts).then_some(character));
            format!("{{\\scriptsize[U+{code:04X}]}}")
        });
        let _ = writeln!(
            latex,
            "\\bookcharacter{{{character}}}{{{code:04X}}}{{{meaning}}}"
        );
    }
    if let Some(&first) = missing.first() {
        let found = |(file, source): (usize, &&str)| {
            Some(Place::new(file, source.find(first)?, first.len_utf8()))
        };
        let place = sources
            .iter()
            .enumerate()
            .find_map(found)
            .unwrap_or_default();
        let message = format!(
            "pdflatex's fonts lack {} of this book's characters, such as `{first}`",
            missing.len()
        );
        let hint = "each is printed as its code; HTML shows them all".to_owned();
        faults.push(Fault::warning(place, message, Some(hint)));
    }
    latex
}

fn meaning(character: char) -> Option<String> {
    let math = match character {
        '−' => "-".to_owned(),
        '☐' => "\\square".to_owned(),
        '☑' => "\\boxtimes".to_owned(),
        '\u{2000}'..='\u{200a}' | '\u{202f}' => "\\,".to_owned(),
        '\u{200b}'..='\u{200d}' | '\u{fe0f}' | '\u{feff}' => String::new(),
        '₀'..='₉' => format!("{{}}_{}", u32::from(character) - u32::from('₀')),
        '⁰' | '⁴'..='⁹' => format!("{{}}^{}", u32::from(character) - u32::from('⁰')),
        _ => format!("\\{}", symbol_command(character)?),
    };
    Some(format!("\\ensuremath{{{math}}}"))
}
