//! The labels that may start a line of a Yacas book.

use crate::model::{Badge, Rubric};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Include,
    Aside(Aside),
    Anchor,
    Footnote,
    Head,
    Eval,
    Entry,
    Badge(Badge),
    Rubric(Rubric),
    Test,
    See,
    File,
    Break,
    NewPage,
}

/// A label that takes the lines after it too.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aside {
    Blurb,
    Lead,
    Comment,
}

pub(super) const LABELS: &[(&str, Label)] = &[
    ("*INCLUDE", Label::Include),
    ("*BLURB", Label::Aside(Aside::Blurb)),
    ("*INTRO", Label::Aside(Aside::Lead)),
    ("*REM", Label::Aside(Aside::Comment)),
    ("*A", Label::Anchor),
    ("*FOOT", Label::Footnote),
    ("*HEAD", Label::Head),
    ("*EVAL", Label::Eval),
    ("*CMD", Label::Entry),
    ("*FUNC", Label::Entry),
    ("*STD", Label::Badge(Badge::Library)),
    ("*CORE", Label::Badge(Badge::BuiltIn)),
    ("*UNIX", Label::Badge(Badge::Unix)),
    ("*MSWIN", Label::Badge(Badge::Windows)),
    ("*MAC", Label::Badge(Badge::Macintosh)),
    ("*CALL", Label::Rubric(Rubric::Call)),
    ("*PARMS", Label::Rubric(Rubric::Parameters)),
    ("*DESC", Label::Rubric(Rubric::Description)),
    ("*E.G.", Label::Rubric(Rubric::Examples)),
    ("*EG", Label::Rubric(Rubric::Example)),
    ("*TEST", Label::Test),
    ("*SEE", Label::See),
    ("*YSFILE", Label::File),
    ("*BREAK", Label::Break),
    ("*NEWPAGE", Label::NewPage),
];

pub(super) fn looks_like_label(word: &str) -> bool {
    let name = &word[1..];
    let capitals = name
        .bytes()
        .all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'.' | b':'));
    capitals && name.starts_with(|c: char| c.is_ascii_uppercase())
        || LABELS
            .iter()
            .any(|(label, _)| label.eq_ignore_ascii_case(word))
}
