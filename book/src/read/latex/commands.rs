//! What the common commands of LaTeX's text mode stand for.

use unicode_normalization::char::compose;

use crate::model::Style;

/// How a command or a declaration sets its text.
#[derive(Clone, Copy)]
pub(super) enum Face {
    Styled(Style),
    Code,
}

pub(super) fn face_of_command(name: &str) -> Option<Face> {
    match name {
        "emph" | "textit" | "textsl" | "underline" => Some(Face::Styled(Style::Emphasis)),
        "textbf" => Some(Face::Styled(Style::Strong)),
        "texttt" => Some(Face::Code),
        _ => None,
    }
}

pub(super) fn face_of_declaration(name: &str) -> Option<Face> {
    match name {
        "em" | "it" | "sl" | "itshape" | "slshape" => Some(Face::Styled(Style::Emphasis)),
        "bf" | "bfseries" => Some(Face::Styled(Style::Strong)),
        "tt" | "ttfamily" => Some(Face::Code),
        _ => None,
    }
}

/// How many arguments to drop with a command that only arranges the printed page.
pub(super) fn dropped_arguments(name: &str) -> Option<usize> {
    match name {
        "documentclass" | "usepackage" | "pagestyle" | "thispagestyle" | "pagenumbering"
        | "vspace" | "hspace" | "bibliographystyle" | "bibliography" | "cline" | "date"
        | "color" | "textcolor" | "hypersetup" | "noweboptions" => Some(1),
        "setlength" | "addtolength" | "setcounter" | "addtocounter" | "newtheorem"
        | "multicolumn" | "markboth" | "rule" => Some(2),
        "addcontentsline" | "newenvironment" | "renewenvironment" => Some(3),
        _ => None,
    }
}

pub(super) fn symbol(name: &str) -> Option<&str> {
    Some(match name {
        "%" | "&" | "#" | "_" | "$" | "{" | "}" | "TeX" | "LaTeX" => name,
        " " | "\n" | ";" | "quad" | "qquad" => " ",
        "," => "\u{202f}",
        "and" => "and ",
        "ldots" | "dots" => "…",
        "textbackslash" => "\\",
        "textasciitilde" => "~",
        "textasciicircum" => "^",
        "textless" => "<",
        "textgreater" => ">",
        "textbar" => "|",
        "copyright" => "©",
        "pounds" => "£",
        "dag" => "†",
        "S" => "§",
        "P" => "¶",
        "ss" => "ß",
        "ae" => "æ",
        "oe" => "œ",
        "aa" => "å",
        "AA" => "Å",
        "o" => "ø",
        "O" => "Ø",
        "l" => "ł",
        "L" => "Ł",
        "i" => "i",
        _ => return None,
    })
}

/// The combining mark of an accent command.
pub(super) fn accent(name: &str) -> Option<char> {
    Some(match name {
        "`" => '\u{300}',
        "'" => '\u{301}',
        "^" => '\u{302}',
        "~" => '\u{303}',
        "=" => '\u{304}',
        "u" => '\u{306}',
        "." => '\u{307}',
        "\"" => '\u{308}',
        "H" => '\u{30b}',
        "v" => '\u{30c}',
        "c" => '\u{327}',
        _ => return None,
    })
}

/// An accent on nothing is the sign itself, as in `\~{}`.
pub(super) fn accented(name: &str, mark: char, letter: Option<char>) -> String {
    match letter {
        Some(letter) => compose(letter, mark).map_or(format!("{letter}{mark}"), String::from),
        None => name.to_owned(),
    }
}

/// The environment that sets the same display without numbers, if this one is a display.
pub(super) fn display_environment(name: &str) -> Option<Option<&'static str>> {
    match name.trim_end_matches('*') {
        "equation" | "displaymath" => Some(None),
        "align" | "eqnarray" | "flalign" => Some(Some("aligned")),
        "gather" | "multline" => Some(Some("gathered")),
        _ => None,
    }
}
