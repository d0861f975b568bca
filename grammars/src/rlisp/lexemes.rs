//! The pieces of RLISP text that no declaration can change, and what they spell.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(subpattern exponent = r"[eE][-+]?[0-9]+")]
pub(super) enum Lexeme {
    #[regex(r"[ \t\n\r\x0b\x0c]+")]
    Blank,
    #[regex(r"%[^\n]*", allow_greedy = true)]
    Comment,
    #[regex(r"([a-zA-Z_]|!(?s:.))([a-zA-Z0-9_]|!(?s:.)|::[a-zA-Z])*")]
    Name,
    #[regex(r"[0-9]+(\.[0-9]*)?(?&exponent)?|0[xX][0-9a-fA-F]+")]
    Number,
    #[regex(r#""([^"]|"")*""#)]
    String,
    #[regex(r#""([^"]|"")*"#)]
    OpenString,
    /// Any other single character.
    #[regex(r#"[^ \t\n\r\x0b\x0c%a-zA-Z0-9_"]"#, priority = 1)]
    Mark,
}

/// The lexeme that a text starts with, and its length.
pub(super) fn first(text: &str) -> (Lexeme, usize) {
    if let Some((_, length)) = character_reference(text) {
        let after = Some(first(&text[length..])).filter(|(next, _)| *next == Lexeme::Name);
        return (Lexeme::Name, length + after.map_or(0, |(_, more)| more));
    }
    let mut lexer = Lexeme::lexer(text);
    match lexer.next() {
        Some(Ok(lexeme)) => (lexeme, lexer.span().end),
        _ => (Lexeme::Mark, text.chars().next().map_or(0, char::len_utf8)),
    }
}

/// The text after any blanks and `%` comments.
pub(super) fn skip_blanks(mut text: &str) -> &str {
    while let (Lexeme::Blank | Lexeme::Comment, length) = first(text) {
        text = &text[length..];
    }
    text
}

/// The length of the `comment ...;` or `/* ... */` that a text starts with.
pub(super) fn block_comment(text: &str) -> Option<usize> {
    const WORD: &str = "comment";
    let end = if let Some(inside) = text.strip_prefix("/*") {
        inside.find("*/").map(|length| length + 4)
    } else if text.get(..WORD.len())?.eq_ignore_ascii_case(WORD) && first(text).1 == WORD.len() {
        text.find([';', '$']).map(|length| length + 1)
    } else {
        return None;
    };
    Some(end.unwrap_or(text.len()))
}

/// What becomes of the letters of a name that are not escaped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Folded,
    Kept,
}

/// The name that is written, as it is read at first: in lower case, and without its escapes.
pub(super) fn spelled(written: &str) -> String {
    spelled_in(Case::Folded, written)
}

pub(super) fn spelled_in(case: Case, written: &str) -> String {
    let mut name = String::with_capacity(written.len());
    let (special, length) = character_reference(written).unzip();
    name.extend(special);
    let mut characters = written[length.unwrap_or(0)..].chars();
    while let Some(character) = characters.next() {
        name.push(match character {
            '!' => characters.next().unwrap_or('!'),
            _ if case == Case::Kept => character,
            _ => character.to_ascii_lowercase(),
        });
    }
    name
}

/// The content of a string, where `""` is a quote and `#x41;` or `#alpha;` one character.
pub(super) fn content(written: &str) -> String {
    let inside = written[1..written.len() - 1].replace("\"\"", "\"");
    let mut pieces = inside.split('#');
    let mut content = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .split_once(';')
            .and_then(|(name, rest)| Some((named_character(name)?, rest)))
        {
            Some((character, rest)) => content.extend([character].into_iter().chain(rest.chars())),
            None => content.extend(["#", piece]),
        }
    }
    content
}

/// The character that the `#name;` or `!#name;` at the start of a text stands for, and its length.
fn character_reference(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix("!#").or_else(|| text.strip_prefix('#'))?;
    let end = rest
        .find(|next: char| !next.is_ascii_alphanumeric())
        .filter(|&end| rest[end..].starts_with(';'))?;
    Some((
        named_character(&rest[..end])?,
        text.len() - rest.len() + end + 1,
    ))
}

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     omicron pi rho sigmaf sigma tau upsilon phi chi psi omega";

/// The character that `#name;` stands for.
fn named_character(name: &str) -> Option<char> {
    let marks = [
        ("hash", '#'),
        ("quot", '"'),
        ("amp", '&'),
        ("dollar", '$'),
        ("percnt", '%'),
        ("semi", ';'),
    ];
    if let Some((_, mark)) = marks.iter().find(|(known, _)| *known == name) {
        return Some(*mark);
    }
    if let Some((_, code)) = GREEK
        .split(' ')
        .zip(0..)
        .find(|(letter, _)| letter.eq_ignore_ascii_case(name))
    {
        return char::from_u32(
            code + u32::from(if name.starts_with(char::is_uppercase) {
                'Α'
            } else {
                'α'
            }),
        );
    }
    let (digits, radix) = match name.strip_prefix(['u', 'U']) {
        Some(digits) => (digits, 10),
        None => (name.strip_prefix(['x', 'X']).unwrap_or(name), 16),
    };
    let is_plain = digits.chars().all(|digit| digit.is_ascii_alphanumeric());
    u32::from_str_radix(digits, radix)
        .ok()
        .filter(|_| is_plain)
        .and_then(char::from_u32)
}
