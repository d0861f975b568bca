//! The scheme that spells Lisp names as script names. Different names get different spellings.
//!
//! A spelling is segments joined by `'`. A segment is a run of the name's letters, digits and
//! inner hyphens, or a word for one other character. `docs/names.md` has the rules with examples.

const WORDS: &[(char, &str)] = &[
    ('+', "plus"),
    ('-', "minus"),
    ('*', "star"),
    ('/', "slash"),
    ('=', "eq"),
    ('<', "lt"),
    ('>', "gt"),
    ('!', "bang"),
    ('?', "query"),
    ('$', "dollar"),
    ('%', "percent"),
    ('&', "amp"),
    ('.', "dot"),
    ('^', "caret"),
    ('_', "under"),
    ('@', "atsign"),
    ('~', "tilde"),
    (':', "colon"),
    ('#', "sharp"),
    (' ', "blank"),
    ('(', "lparen"),
    (')', "rparen"),
    ('[', "lbracket"),
    (']', "rbracket"),
    ('{', "lbrace"),
    ('}', "rbrace"),
];

/// Words that say how to read the next segment, and the word for a name with no characters.
const LITERAL: &str = "lit";
const LOWER_CASE: &str = "lc";
const CODE_POINT: &str = "ucs";
const EMPTY: &str = "noname";

/// Lower-case names that mean something to Yacas or its library.
const RESERVED: &[&str] = &[
    "if",
    "else",
    "o",
    "gamma",
    "aLeftAssign",
    "aRightAssign",
    "foreachtail",
    "tDistribution",
];

/// Capitalised names that are followed by `'` and a lower-case name for other reasons.
const RESERVED_PREFIXES: &[&str] = &["Setf", "Package", "Plot2D", "Plot3DS"];

/// The spelling of a symbol's name, without its package.
pub fn local_name(symbol_name: &str) -> String {
    let is_one_word = symbol_name.starts_with(|first: char| first.is_ascii_uppercase())
        && (symbol_name.bytes()).all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    if is_one_word {
        let mut spelling = symbol_name.to_ascii_lowercase();
        spelling.extend(RESERVED.contains(&spelling.as_str()).then_some('\''));
        return spelling;
    }
    let inside_earmuffs = symbol_name
        .strip_prefix('*')
        .and_then(|rest| rest.strip_suffix('*'));
    if let Some(inside) = inside_earmuffs.filter(|inside| is_one_run(inside)) {
        return format!("'{}'", segments(inside).join("'"));
    }
    let segments = segments(symbol_name);
    let mut spelling = segments.join("'");
    if spelling.starts_with(|first: char| first.is_ascii_digit()) {
        spelling.insert(0, '\'');
    } else if RESERVED.contains(&spelling.as_str())
        || (segments.len() == 1 && !is_one_run(symbol_name))
    {
        spelling.push('\'');
    }
    spelling
}

/// The symbol name that a script name spells, if it has only letters, digits, inner hyphens and
/// perhaps earmuffs. These are the names that `Quote` and `Key` accept bare.
pub fn name_of_plain(script_name: &str) -> Option<String> {
    let mut name = String::with_capacity(2 * script_name.len());
    for character in script_name.trim_matches('\'').chars() {
        if character == '\'' || character.is_ascii_uppercase() {
            name.push('-');
        }
        if character != '\'' {
            name.push(character.to_ascii_uppercase());
        }
    }
    if !is_one_run(&name) {
        return None;
    }
    if script_name.starts_with('\'') && script_name.ends_with('\'') {
        name = format!("*{name}*");
    }
    (local_name(&name) == script_name).then_some(name)
}

/// The package, if it shows one, and the name of the symbol that has this script name.
pub fn name_of_spelling(script_name: &str) -> Option<(Option<String>, String)> {
    if !script_name.starts_with(|first: char| first.is_ascii_uppercase()) {
        return Some((None, name_of_local(script_name)?));
    }
    let (package, local) = match script_name.strip_prefix("Package'") {
        Some(rest) => rest.split_once("''")?,
        None => script_name.split_once('\'')?,
    };
    let (package, name) = (name_of_segments(package)?, name_of_local(local)?);
    (qualified_name(&package, &name) == script_name).then_some((Some(package), name))
}

fn name_of_local(spelling: &str) -> Option<String> {
    let name = name_of_plain(spelling).or_else(|| name_of_segments(spelling.trim_matches('\'')))?;
    (local_name(&name) == spelling).then_some(name)
}

fn name_of_segments(spelling: &str) -> Option<String> {
    let (mut name, mut segments, mut in_run) = (String::new(), spelling.split('\''), false);
    while let Some(segment) = segments.next() {
        let word = WORDS.iter().find(|(_, word)| *word == segment);
        let follows_run = std::mem::take(&mut in_run);
        match (segment, word) {
            (EMPTY, _) => {}
            ("", _) => name.push('_'),
            (LOWER_CASE, _) => name += segments.next()?,
            (CODE_POINT, _) => name.push(char::from_u32(segments.next()?.parse().ok()?)?),
            (_, Some((character, _))) => name.push(*character),
            _ => {
                let run = match segment {
                    LITERAL => segments.next()?,
                    _ => segment,
                };
                for (at, character) in run.char_indices() {
                    if (at == 0 && follows_run) || (at > 0 && character.is_ascii_uppercase()) {
                        name.push('-');
                    }
                    name.push(character.to_ascii_uppercase());
                }
                in_run = true;
            }
        }
    }
    Some(name)
}

/// The spelling of a symbol that has to show its package.
pub(super) fn qualified_name(package_name: &str, symbol_name: &str) -> String {
    let package = segments(package_name);
    let local = local_name(symbol_name);
    if let [only] = package.as_slice()
        && is_one_run(package_name)
        && only.starts_with(|first: char| first.is_ascii_alphabetic())
        && !RESERVED_PREFIXES.contains(&capitalised(only).as_str())
    {
        return format!("{}'{local}", capitalised(only));
    }
    format!("Package'{}''{local}", package.join("'"))
}

/// The spelling of a symbol that only its number tells from others.
pub(super) fn numbered_name(symbol_name: &str, number: u64) -> String {
    let stem = symbol_name.trim_end_matches(|last: char| last.is_ascii_digit());
    let stem = local_name(stem).replace('\'', "");
    let stem = stem.trim_start_matches(|first: char| first.is_ascii_digit());
    format!(
        "{}'{number}",
        capitalised(if stem.is_empty() { "g" } else { stem })
    )
}

fn capitalised(segment: &str) -> String {
    segment[..1].to_ascii_uppercase() + &segment[1..]
}

fn segments(name: &str) -> Vec<String> {
    let mut segments = Vec::new();
    let mut rest = name;
    while let Some(first) = rest.chars().next() {
        let mut length = run_length(rest);
        if length > 0 {
            push_run(&mut segments, &rest[..length], length == name.len());
        } else if first.is_ascii_lowercase() {
            length = rest.bytes().take_while(u8::is_ascii_lowercase).count();
            segments.extend([LOWER_CASE.to_owned(), rest[..length].to_owned()]);
        } else {
            length = first.len_utf8();
            let joins_runs = first == '_'
                && run_length(&rest[1..]) > 0
                && name[..name.len() - rest.len()]
                    .ends_with(|last: char| last.is_ascii_uppercase() || last.is_ascii_digit());
            match WORDS.iter().find(|(character, _)| *character == first) {
                _ if joins_runs => segments.push(String::new()),
                Some((_, word)) => segments.push((*word).to_owned()),
                None => segments.extend([CODE_POINT.to_owned(), u32::from(first).to_string()]),
            }
        }
        rest = &rest[length..];
    }
    if segments.is_empty() {
        segments.push(EMPTY.to_owned());
    }
    segments
}

fn push_run(segments: &mut Vec<String>, run: &str, is_whole_name: bool) {
    let mut spelling = String::new();
    for (index, part) in run.to_ascii_lowercase().split('-').enumerate() {
        match part.starts_with(|first: char| first.is_ascii_digit()) {
            _ if index == 0 => spelling.push_str(part),
            true => spelling.extend(["'", part]),
            false => spelling.push_str(&capitalised(part)),
        }
    }
    let first = spelling.split('\'').next().unwrap_or_default();
    // A word on its own takes a trailing mark instead, so that `EQ` can be `eq`.
    if is_word(first) && !(is_whole_name && first == spelling) {
        segments.push(LITERAL.to_owned());
    }
    segments.extend(spelling.split('\'').map(str::to_owned));
}

fn is_word(segment: &str) -> bool {
    [LITERAL, LOWER_CASE, CODE_POINT, EMPTY].contains(&segment)
        || WORDS.iter().any(|(_, word)| *word == segment)
}

fn is_one_run(name: &str) -> bool {
    !name.is_empty() && run_length(name) == name.len()
}

/// The length of the leading capitals and digits, with the single hyphens between them.
fn run_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_plain = |at: usize| {
        bytes
            .get(at)
            .is_some_and(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
    };
    (0..)
        .find(|&at| !(is_plain(at) || (at > 0 && bytes.get(at) == Some(&b'-') && is_plain(at + 1))))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    const FRAGMENTS: &[&str] = &[
        "A", "O", "1", "955", "-", "*", "+", "a", "λ", "PLUS", "LIT", "LC", "UCS", "NONAME", "SETF",
    ];

    fn all_names(most_fragments: usize) -> Vec<String> {
        let mut names = vec![String::new()];
        for _ in 0..most_fragments {
            let longer = |name: &String| {
                FRAGMENTS
                    .iter()
                    .map(|end| format!("{name}{end}"))
                    .collect::<Vec<_>>()
            };
            names = names
                .iter()
                .flat_map(longer)
                .chain([String::new()])
                .collect();
        }
        names
    }

    #[test]
    fn spells_the_documented_examples() {
        for (name, spelling) in [
            ("MERGE-TERMS", "mergeTerms"),
            ("MACROEXPAND-1", "macroexpand'1"),
            ("1+", "'1'plus"),
            ("*FOO-BAR*", "'fooBar'"),
            ("LIST*", "list'star"),
            ("STRING<=", "string'lt'eq"),
            ("$DIFF", "dollar'diff"),
            ("/=", "slash'eq"),
            ("+", "plus'"),
            ("PLUS", "plus"),
            ("IF", "if'"),
            ("x", "lc'x"),
            ("$PLUS", "dollar'lit'plus"),
            ("λ", "ucs'955"),
        ] {
            assert_eq!(local_name(name), spelling);
        }
        assert_eq!(qualified_name("TROPICAL", "ADD"), "Tropical'add");
        assert_eq!(qualified_name("A.B", "C"), "Package'a'dot'b''c");
        assert_eq!(numbered_name("TEMP123", 7), "Temp'7");
    }

    #[test]
    fn different_symbols_get_different_valid_names() {
        let mut owners = HashMap::new();
        let mut claim = |spelling: String, owner: (Option<String>, String)| {
            assert!(
                spelling
                    .chars()
                    .all(|c| c == '\'' || c.is_ascii_alphanumeric())
            );
            assert!(!spelling.starts_with(|c: char| c.is_ascii_digit()));
            assert_eq!(spelling.starts_with(char::is_uppercase), owner.0.is_some());
            assert_eq!(*owners.entry(spelling).or_insert(owner.clone()), owner);
        };
        for name in all_names(4) {
            claim(local_name(&name), (None, name));
        }
        for package in all_names(2) {
            for name in all_names(2) {
                claim(
                    qualified_name(&package, &name),
                    (Some(package.clone()), name),
                );
            }
        }
    }

    #[test]
    fn plain_names_are_read_back_and_no_others() {
        for name in all_names(4) {
            if let Some(back) = name_of_plain(&local_name(&name)) {
                assert_eq!(back, name);
            }
        }
        for name in ["A-1", "2D-POINT", "*PRINT-BASE*", "EQ", "IF"] {
            assert_eq!(name_of_plain(&local_name(name)).as_deref(), Some(name));
        }
        assert_eq!(name_of_plain("plus'"), None);
        assert_eq!(name_of_plain("True"), None);
    }
}
