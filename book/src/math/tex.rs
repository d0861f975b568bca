//! Turns TeX formulas into MathML, and tells which of them are safe to hand to LaTeX.

use std::sync::LazyLock;

use pulldown_latex::config::DisplayMode;
use pulldown_latex::event::{Content, Event};
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Typeset;

const DEEPEST_GROUP: usize = 100;

/// The commands of LaTeX, amsmath and amssymb that do nothing but set mathematics.
static COMMANDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| include_str!("commands.txt").split_whitespace().collect());

pub(super) fn to_mathml(tex: &str, displayed: bool) -> Result<String, String> {
    check_groups(tex)?;
    check_numbers(tex)?;
    // The converter takes every blank to be one byte long.
    let tex = &tex.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ");
    let storage = Storage::new();
    let events: Result<Vec<Event>, _> = Parser::new(tex, &storage).collect();
    let events = events.map_err(|fault| {
        let message = fault.to_string();
        let first_line = message.lines().next().unwrap_or_default();
        first_line.trim_start_matches("parsing error: ").to_owned()
    })?;
    let is_markup = |event: &Event| matches!(event, Event::Content(Content::Function(name)) if name.contains(['<', '>', '&']));
    if events.iter().any(is_markup) {
        return Err("the name of an operator holds `<`, `>` or `&`".to_owned());
    }
    let display_mode = if displayed {
        DisplayMode::Block
    } else {
        DisplayMode::Inline
    };
    let settings = RenderConfig {
        display_mode,
        ..RenderConfig::default()
    };
    let mut mathml = String::new();
    let events = events.into_iter().map(Ok::<_, std::fmt::Error>);
    push_mathml(&mut mathml, events, settings).map_err(|fault| fault.to_string())?;
    if mathml.contains('\\') {
        // The converter does not undo escapes in text.
        for sign in ["%", "_", "&", "#", "$", "{", "}", " "] {
            mathml = mathml.replace(&format!("\\{sign}"), sign);
        }
    }
    // Browsers space a bar as a relation, and the converter leaves the other signs bare.
    mathml = mathml.replace("\"false\">|<", "\"false\" lspace=\"0\" rspace=\"0\">|<");
    Ok(mathml
        .replace("><</", ">&lt;</")
        .replace(">></", ">&gt;</")
        .replace(">&</", ">&amp;</"))
}

fn check_groups(tex: &str) -> Result<(), String> {
    let (mut depth, mut bytes) = (0usize, tex.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if bytes.next().is_none() => return Err("it ends in a `\\`".to_owned()),
            b'{' if depth == DEEPEST_GROUP => return Err("it is nested too deeply".to_owned()),
            b'{' => depth += 1,
            b'}' => depth = depth.checked_sub(1).ok_or("a `}` closes nothing")?,
            _ => {}
        }
    }
    if depth > 0 {
        Err("a `{` is never closed".to_owned())
    } else {
        Ok(())
    }
}

/// The converter panics on a number that is too long, and on a wide character in place of one.
fn check_numbers(tex: &str) -> Result<(), String> {
    let after = |mark: &'static str| {
        let places = tex.match_indices(mark);
        places.map(move |(at, _)| &tex[at + mark.len()..])
    };
    let is_whole_name = |rest: &&str| !rest.starts_with(|c: char| c.is_ascii_alphabetic());
    let codes = after("\\char").filter(is_whole_name);
    let counts = ["begin{alignat}", "begin{alignat*}", "begin{alignedat}"].map(after);
    for rest in codes.chain(counts.into_iter().flatten()) {
        let rest = rest.trim_start_matches([' ', '{', '\'', '"']);
        let is_digit = |byte: &u8| matches!(byte, b'0'..=b'9' | b'A'..=b'F');
        if !rest.starts_with('`') && !(1..=3).contains(&rest.bytes().take_while(is_digit).count()) {
            return Err("a small number is missing".to_owned());
        }
    }
    let is_wide = |rest: &str| !rest.bytes().take(6).all(|byte| byte.is_ascii());
    match tex.contains("color") && after("#").any(is_wide) {
        true => Err("a colour's number is not hexadecimal".to_owned()),
        false => Ok(()),
    }
}

/// Drops comments and line ends, and lifts `$...$` out of the text that it stands in.
///
/// A `%` on the last line can only mean a percent sign.
pub(super) fn tidied(tex: &str) -> String {
    let (mut kept, mut in_text) = (String::new(), true);
    for line in tex.split_inclusive('\n') {
        let mut escaped = false;
        for character in line.chars() {
            match character {
                '%' if !escaped && line.ends_with('\n') => break,
                '%' if !escaped => kept += "\\%",
                '\n' => kept.push(' '),
                '$' if !escaped => {
                    in_text = !in_text;
                    kept += if in_text { "\\text{" } else { "}" };
                }
                _ => kept.push(character),
            }
            escaped = character == '\\' && !escaped;
        }
    }
    kept
}

pub(super) fn logo(name: &str) -> Typeset {
    Typeset {
        tex: format!("\\text{{\\{name}}}"),
        mathml: format!("<math><mtext>{name}</mtext></math>"),
    }
}

/// A formula that pdflatex will set, and that can neither read a file nor define anything.
pub(crate) fn for_latex(tex: &str) -> Result<String, String> {
    let mut tex = tex.to_owned();
    // These are displays of their own, and cannot stand inside one.
    for (outer, inner) in [
        ("align", "aligned"),
        ("split", "aligned"),
        ("gather", "gathered"),
        ("equation", "gathered"),
    ] {
        for star in ["", "*"] {
            tex = tex.replace(&format!("{{{outer}{star}}}"), &format!("{{{inner}}}"));
        }
    }
    let (mut safe, mut rest) = (String::new(), tex.as_str());
    // The depth of braces inside the argument of a text command, once there is one.
    let mut in_text: Option<usize> = None;
    while let Some(character) = rest.chars().next() {
        let (mut token, mut after) = rest.split_at(character.len_utf8());
        match character {
            '\\' => {
                let letters = after.bytes().take_while(u8::is_ascii_alphabetic).count();
                (token, after) = rest.split_at(rest.ceil_char_boundary(1 + letters.max(1)));
                check_command(&token[1..], after, in_text.is_some())?;
                if token == "\\middle" && !safe.contains("\\left") {
                    return Err(token.to_owned());
                }
                if token.starts_with("\\text") && token != "\\textstyle" || token == "\\mbox" {
                    if !after.trim_start().starts_with('{') {
                        return Err(token.to_owned());
                    }
                    in_text = in_text.or(Some(0));
                }
            }
            '^' if after.starts_with('^') => return Err("^^".to_owned()),
            '#' | '$' => safe.push('\\'),
            // After an exponent, a prime would be a second one.
            '\'' if safe.ends_with('}') && safe.contains('^')
                || safe.chars().nth_back(1) == Some('^') =>
            {
                safe += "{}"
            }
            '_' | '&' if in_text.is_some() => safe.push('\\'),
            '^' if in_text.is_some() => token = "\\^{}",
            '{' => in_text = in_text.map(|depth| depth + 1),
            '}' => in_text = in_text.filter(|&depth| depth > 1).map(|depth| depth - 1),
            _ if character.is_control() => token = " ",
            _ => {}
        }
        match character.is_ascii() {
            true => safe += token,
            false => safe += &format!("{{\\text{{{token}}}}}"),
        }
        rest = after;
    }
    Ok(safe)
}

fn check_command(name: &str, after: &str, in_text: bool) -> Result<(), String> {
    let name = match name {
        "begin" => format!(
            "begin{}",
            after.split_inclusive('}').next().unwrap_or_default()
        ),
        _ => name.to_owned(),
    };
    let is_sign = name.len() == 1 && "\\{}|,;:! #$%&_".contains(&name);
    let suits_text = name.starts_with("text") || name.ends_with("TeX") || name.ends_with("quad");
    match is_sign || COMMANDS.contains(name.as_str()) && (suits_text || !in_text) {
        true => Ok(()),
        false => Err(format!("\\{name}")),
    }
}

/// The name of the command that sets a Greek letter or a mathematical sign.
pub(crate) fn symbol_command(symbol: char) -> Option<&'static str> {
    static SYMBOLS: LazyLock<FxHashMap<char, &str>> = LazyLock::new(|| {
        let meaning = |name: &'static str| {
            let mathml = to_mathml(&format!("\\{name}"), false).ok()?;
            let mut symbols = mathml.chars().filter(|character| !character.is_ascii());
            let symbol = symbols.next().filter(|_| symbols.next().is_none())?;
            Some((symbol, name))
        };
        include_str!("commands.txt")
            .split_whitespace()
            .rev()
            .filter_map(meaning)
            .collect()
    });
    SYMBOLS.get(&symbol).copied()
}
