//! Finds what is wrong in books.

use std::collections::BTreeMap;

use transcas_reader::Severity;

use crate::links::{Resolved, Shelf, links_of};
use crate::model::*;
use crate::names::MOST_HINTS;
use crate::tangle;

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
