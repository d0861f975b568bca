//! `#if`, `#define` and `#eval`, which may stand anywhere.

use super::lexemes::{self, spelled};
use super::lexer::RlispLexer;
use super::{Host, read_datum};

impl<H: Host> RlispLexer<H> {
    /// Obeys the directive that the text starts with, and gives the length of what it leaves out.
    pub(super) fn directive(&mut self, text: &str) -> Option<usize> {
        let (word, mut rest) = directive_at(text)?;
        match word.as_str() {
            "if" => rest = self.choose_branch(rest),
            "else" | "elif" => rest = skip_branch(rest, &["endif"]).1,
            "define" => {
                let (name, after_name) = read_datum(rest)?;
                let (meaning, after) = read_datum(after_name)?;
                self.syntax.borrow_mut().alias(&name, &meaning);
                rest = after;
            }
            "eval" => rest = self.condition(rest).1,
            _ => {}
        }
        Some(text.len() - rest.len())
    }

    /// The text from the start of the first branch whose condition holds.
    fn choose_branch<'text>(&mut self, mut text: &'text str) -> &'text str {
        loop {
            let (holds, branch) = self.condition(text);
            if holds {
                return branch;
            }
            let (word, rest) = skip_branch(branch, &["elif", "else", "endif"]);
            if word != "elif" {
                return rest;
            }
            text = rest;
        }
    }

    fn condition<'text>(&mut self, text: &'text str) -> (bool, &'text str) {
        read_datum(text).map_or((false, text), |(form, rest)| (self.host.holds(&form), rest))
    }
}

/// The word of the `#word` or `!#word` that the text starts with, and the text after it.
fn directive_at(text: &str) -> Option<(String, &str)> {
    let rest = text.strip_prefix("!#").or_else(|| text.strip_prefix('#'))?;
    let length = lexemes::first(rest).1;
    let word = spelled(&rest[..length]);
    ["if", "elif", "else", "endif", "define", "eval"]
        .contains(&word.as_str())
        .then(|| (word, &rest[length..]))
}

/// Skips to the first of these directives that belongs to the present `#if`.
fn skip_branch<'text>(mut text: &'text str, ends: &[&str]) -> (String, &'text str) {
    let mut depth = 0usize;
    while !text.is_empty() {
        let Some((word, rest)) = directive_at(text) else {
            text = &text[lexemes::first(text).1..];
            continue;
        };
        match word.as_str() {
            end if depth == 0 && ends.contains(&end) => return (word, rest),
            "if" => depth += 1,
            "endif" => depth = depth.saturating_sub(1),
            _ => {}
        }
        text = rest;
    }
    (String::new(), text)
}
