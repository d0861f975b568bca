//! Splits a noweb file or an Axiom pamphlet into prose and chunks, without copying.

use std::ops::Range;

use transcas_reader::{Diagnostic, Span};

use crate::lines::lines;
use crate::model::Dialect;

pub(crate) struct Definition<'text> {
    pub(crate) name: &'text str,
    pub(crate) dialect: Dialect,
    pub(crate) code: Range<usize>,
    /// The code with the marks that open and close it. What lies outside is prose.
    pub(crate) whole: Range<usize>,
    /// An Axiom chunk needs its `\end{chunk}`.
    closed: bool,
}

impl Definition<'_> {
    pub(crate) fn fault(&self) -> Option<Diagnostic> {
        let opening = Span::new(self.whole.start as u32, self.code.start as u32);
        let fault = || Diagnostic::error(opening, "this chunk is never closed");
        (!self.closed).then(|| fault().with_hint("`\\end{chunk}` must start a line"))
    }
}

pub(crate) fn definitions(text: &str) -> Vec<Definition<'_>> {
    let mut found = Vec::new();
    let mut open: Option<Definition> = None;
    for (line, start) in lines(text) {
        let next = (start + line.len() + 1).min(text.len());
        let dialect = open.as_ref().map(|open| open.dialect);
        let opening = match dialect {
            Some(Dialect::Axiom) => None,
            Some(_) => noweb_name(line),
            None => noweb_name(line).or_else(|| axiom_name(line)),
        };
        let closing_mark = match dialect {
            Some(Dialect::Axiom) => line.starts_with("\\end{chunk}").then_some(next - start),
            Some(_) if opening.is_some() => Some(0),
            Some(_) => prose_mark(line, next - start),
            None => None,
        };
        if let Some(length) = closing_mark
            && let Some(mut ended) = open.take()
        {
            (ended.code.end, ended.whole.end, ended.closed) = (start, start + length, true);
            found.push(ended);
        }
        if let Some((name, dialect)) = opening {
            let (code, whole) = (next..text.len(), start..text.len());
            let closed = dialect == Dialect::Noweb;
            open = Some(Definition {
                name,
                dialect,
                code,
                whole,
                closed,
            });
        }
    }
    found.extend(open);
    found
}

/// The name that follows a `<<`, which ends at the first `>>` outside quoted code.
pub(crate) fn name_length(text: &str) -> Option<usize> {
    let end = text.find(">>")?;
    let Some(quote) = text[..end].find("[[") else {
        return Some(end);
    };
    let after = quote + text[quote..].find("]]")? + 2;
    Some(after + text[after..].find(">>")?)
}

fn noweb_name(line: &str) -> Option<(&str, Dialect)> {
    let rest = line.strip_prefix("<<")?;
    let (name, after) = rest.split_at(name_length(rest)?);
    (after.trim_ascii_end() == ">>=").then_some((name, Dialect::Noweb))
}

fn axiom_name(line: &str) -> Option<(&str, Dialect)> {
    let (name, _) = line.strip_prefix("\\begin{chunk}{")?.rsplit_once('}')?;
    Some((name, Dialect::Axiom))
}

/// The length of an `@` that opens prose, which takes a whole `@ %def` line.
fn prose_mark(line: &str, whole_line: usize) -> Option<usize> {
    let rest = line.strip_prefix('@')?;
    if rest.starts_with(" %def ") {
        return Some(whole_line);
    }
    rest.chars()
        .next()
        .is_none_or(char::is_whitespace)
        .then_some(1)
}

/// The inside of a `[[...]]` that starts the text. The last two of a run of `]` close it.
pub(crate) fn quoted_code(text: &str) -> Option<&str> {
    let rest = text.strip_prefix("[[")?;
    let close = rest[..rest.floor_char_boundary(1000)].find("]]")?;
    let run = rest[close..]
        .bytes()
        .take_while(|&byte| byte == b']')
        .count();
    Some(&rest[..close + run - 2])
}
