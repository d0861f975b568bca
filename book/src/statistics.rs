//! Counts what is in a book.

use std::fmt;

use crate::model::*;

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
