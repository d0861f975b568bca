//! Finds what is wrong in books, and counts what is in them.

use std::collections::BTreeMap;
use std::fmt;

use transcas_reader::Severity;

use crate::links::{Resolved, Shelf, links_of};
use crate::model::*;
use crate::tangle;

/// Looking for a near name costs a pass over all names, so only the first few faults get one.
pub(crate) const MOST_HINTS: usize = 200;
/// Each report shows its whole line.
const MOST_ON_A_LINE: usize = 30;

/// Every fault of books that may link to each other, in order and each once.
///
/// Only a fault that leaves part of a book unread is an error.
pub fn check(books: &[Book]) -> Vec<Problem> {
    let shelf = Shelf::new(books);
    let mut problems = Vec::new();
    for (number, book) in books.iter().enumerate() {
        problems.extend(book.problems.iter().cloned());
        for mut problem in tangle::problems(book) {
            problem.diagnostic.severity = Severity::Warning;
            problems.push(problem);
        }
        let pages = book
            .manuscript
            .pages
            .iter()
            .map(|page| &page.blocks)
            .enumerate();
        for (page, blocks) in [(0, &book.manuscript.blurb)].into_iter().chain(pages) {
            walk(blocks, &mut |node| {
                for link in links_of(node) {
                    if let Resolved::Broken(reason) = shelf.resolve(number, page, link) {
                        let message = format!("broken link to `{}`: {reason}", link.written);
                        let hint = (problems.len() < MOST_HINTS).then(|| shelf.hint(link));
                        let fault = Fault::warning(link.place, message, hint.flatten());
                        problems.push(book.problem(fault));
                    }
                }
            });
        }
    }
    let keyed = problems.into_iter().map(|problem| {
        let Problem { source, diagnostic } = &problem;
        (
            (
                source.name().to_owned(),
                diagnostic.span.start,
                diagnostic.message.clone(),
            ),
            problem,
        )
    });
    let (mut last_line, mut count) = ((String::new(), 0), 0);
    let sorted = keyed.collect::<BTreeMap<_, _>>().into_iter();
    let kept = sorted.filter_map(|((file, start, _), problem)| {
        let line = (file, problem.source.line_column(start).0);
        count = if line == last_line { count + 1 } else { 1 };
        last_line = line;
        (count <= MOST_ON_A_LINE || problem.is_error()).then_some(problem)
    });
    kept.collect()
}

/// A hint that names the nearest of the known names, if it is within so many edits.
pub(crate) fn suggestion<'a>(
    wrong: &str,
    known: impl Iterator<Item = &'a str>,
    most_edits: usize,
) -> Option<String> {
    let wrong = wrong.to_lowercase();
    let near = known.filter(|name| name.len().abs_diff(wrong.len()) <= most_edits);
    let (edits, nearest) = near
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .min()?;
    (edits <= most_edits).then(|| format!("did you mean `{nearest}`?"))
}

/// How much of each thing a book shows.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub chapters: usize,
    pub sections: usize,
    pub subsections: usize,
    pub entries: usize,
    pub code_blocks: usize,
    pub inline_formulas: usize,
    pub displayed_formulas: usize,
    /// The formulas, of both kinds, that parse.
    pub typeset_formulas: usize,
    pub index_entries: usize,
    pub footnotes: usize,
    pub see_links: usize,
}

impl Statistics {
    pub fn of(book: &Book) -> Statistics {
        let mut counts = Statistics::default();
        book.manuscript.walk(&mut |node| match node {
            Node::Block(Block::Heading(heading)) => match heading.level {
                Level::Chapter => counts.chapters += 1,
                Level::Section => counts.sections += 1,
                Level::Subsection => counts.subsections += 1,
                Level::Minor => {}
            },
            Node::Block(Block::Entry(entry)) => {
                counts.entries += 1;
                counts.index_entries += entry.names.len();
            }
            Node::Block(Block::Code(_)) => counts.code_blocks += 1,
            Node::Block(Block::See(links)) => counts.see_links += links.len(),
            Node::Inline(Inline::Formula(formula)) => {
                counts.displayed_formulas += usize::from(formula.displayed);
                counts.inline_formulas += usize::from(!formula.displayed);
                counts.typeset_formulas += usize::from(formula.typeset.is_some());
            }
            Node::Inline(Inline::Anchor(anchor)) => {
                counts.index_entries += usize::from(!anchor.terms.is_empty())
            }
            Node::Inline(Inline::Footnote(_)) => counts.footnotes += 1,
            _ => {}
        });
        counts
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let counts = [
            ("chapters", self.chapters),
            ("sections", self.sections),
            ("subsections", self.subsections),
            ("entries", self.entries),
            ("code_blocks", self.code_blocks),
            ("inline_formulas", self.inline_formulas),
            ("displayed_formulas", self.displayed_formulas),
            ("typeset_formulas", self.typeset_formulas),
            ("index_entries", self.index_entries),
            ("footnotes", self.footnotes),
            ("see_links", self.see_links),
        ];
        out.write_str(
            &counts
                .map(|(name, count)| format!("{name}={count}"))
                .join(" "),
        )
    }
}
