//! Lines that speak to the compiler: SPAD's `)` commands and Aldor's `#` directives.

use rustc_hash::FxHashSet;

use super::Dialect;
use super::lexeme::Class;

pub(super) struct Directives<'text> {
    dialect: Dialect,
    asserted: FxHashSet<&'text str>,
    /// The token index of each conditional whose chosen branch is being read.
    open: Vec<usize>,
}

impl<'text> Directives<'text> {
    pub(super) fn new(dialect: Dialect) -> Self {
        Directives {
            dialect,
            asserted: FxHashSet::default(),
            open: Vec::new(),
        }
    }

    /// The token at the start of a line, if it is a directive. It will have the given index.
    pub(super) fn at(&mut self, rest: &'text str, index: usize) -> Option<(Class, usize)> {
        let line = rest.lines().next()?;
        let (word, argument) = split(line, self.dialect)?;
        let is_aldor = self.dialect == Dialect::Aldor;
        let class = match word {
            "if" => return Some(self.choose_branch(rest, index)),
            "else" | "elseif" | "endif" if self.open.pop().is_some() => {
                return Some(self.skip_to_end(rest));
            }
            "else" | "elseif" | "endif" => Class::Faulty,
            "fin" if !is_aldor => return Some((Class::Skipped, rest.len())),
            "quit" if is_aldor => return Some((Class::Skipped, rest.len())),
            "pile" if is_aldor => Class::PileDirective,
            "endpile" if is_aldor => Class::EndPileDirective,
            "assert" => {
                self.asserted.insert(first_word(argument));
                Class::Skipped
            }
            "unassert" => {
                self.asserted.remove(first_word(argument));
                Class::Skipped
            }
            "include" | "reinclude" | "error" => Class::Command,
            _ if is_abbreviation(word) => Class::Command,
            _ => Class::Skipped,
        };
        Some((class, line.len()))
    }

    pub(super) fn unclosed(self) -> Vec<usize> {
        self.open
    }

    /// Skips from an `if` to the first branch that holds.
    fn choose_branch(&mut self, rest: &str, index: usize) -> (Class, usize) {
        for (word, argument, end) in branches(rest, self.dialect) {
            if word == "endif" {
                return (Class::Skipped, end);
            }
            if word == "else" || self.asserted.contains(first_word(argument)) {
                self.open.push(index);
                return (Class::Skipped, end);
            }
        }
        (Class::Faulty, rest.len())
    }

    fn skip_to_end(&self, rest: &str) -> (Class, usize) {
        branches(rest, self.dialect)
            .find(|&(word, ..)| word == "endif")
            .map_or((Class::Faulty, rest.len()), |(.., end)| {
                (Class::Skipped, end)
            })
    }
}

/// The directives of the conditional that `rest` starts in: word, argument and end offset.
fn branches(rest: &str, dialect: Dialect) -> impl Iterator<Item = (&str, &str, usize)> {
    let (mut offset, mut depth) = (0, 0usize);
    rest.split('\n').filter_map(move |line| {
        let start = offset;
        offset += line.len() + 1;
        let (word, argument) = split(line, dialect)?;
        match word {
            "if" if start > 0 => depth += 1,
            "endif" if depth > 0 => depth -= 1,
            "if" | "elseif" | "else" | "endif" if depth == 0 => {
                return Some((word, argument, start + line.len()));
            }
            _ => {}
        }
        None
    })
}

/// The word of a directive, and the rest of its line.
pub(super) fn split(line: &str, dialect: Dialect) -> Option<(&str, &str)> {
    let body = match dialect {
        Dialect::Aldor => line.strip_prefix('#')?.trim_start(),
        _ => line
            .strip_prefix(')')
            .filter(|body| body.starts_with(char::is_alphabetic))?,
    };
    let argument = body.trim_start_matches(char::is_alphabetic);
    Some((&body[..body.len() - argument.len()], argument.trim()))
}

/// A command may be cut short.
pub(super) fn is_abbreviation(word: &str) -> bool {
    word.len() >= 2 && "abbreviations".starts_with(word)
}

fn first_word(argument: &str) -> &str {
    argument.split_whitespace().next().unwrap_or_default()
}
