//! Visits the blocks and inlines of the document model.

use super::{Block, Entry, Heading, Inline, Node};

pub(crate) fn walk<'a>(blocks: &'a [Block], visit: &mut dyn FnMut(Node<'a>)) {
    for block in blocks {
        visit(Node::Block(block));
        match block {
            Block::Heading(Heading { text, .. })
            | Block::Entry(Entry { summary: text, .. })
            | Block::Paragraph(text) => walk_inlines(text, visit),
            Block::Lead(inner) | Block::Quote(inner) => walk(inner, visit),
            Block::List(list) => list.items.iter().for_each(|item| walk(item, visit)),
            Block::Table(table) => {
                let cells = table.rows.iter().flatten();
                cells.for_each(|cell| walk_inlines(cell, visit));
            }
            _ => {}
        }
    }
}

pub(super) fn walk_inlines<'a>(inlines: &'a [Inline], visit: &mut dyn FnMut(Node<'a>)) {
    for inline in inlines {
        visit(Node::Inline(inline));
        match inline {
            Inline::Styled(_, inner) => walk_inlines(inner, visit),
            Inline::Link(link) => walk_inlines(&link.text, visit),
            Inline::Footnote(blocks) => walk(blocks, visit),
            Inline::Anchor(anchor) => anchor
                .terms
                .iter()
                .for_each(|term| walk_inlines(term, visit)),
            _ => {}
        }
    }
}

/// The words alone, without markup, footnotes or anchors.
pub(crate) fn plain(inlines: &[Inline]) -> String {
    let mut words = String::new();
    for inline in inlines {
        match inline {
            Inline::Text(text) | Inline::Code(text) | Inline::Image(_, text) => words += text,
            Inline::Styled(_, inner) => words += &plain(inner),
            Inline::Link(link) => words += &plain(&link.text),
            Inline::Formula(formula) => words += &formula.written,
            Inline::Break => words.push(' '),
            Inline::Footnote(_) | Inline::Anchor(_) | Inline::Html(_) => {}
        }
    }
    words
}

/// Appends text, joining it to any that comes just before.
pub(crate) fn push_text(inlines: &mut Vec<Inline>, text: &str) {
    match inlines.last_mut() {
        _ if text.is_empty() => {}
        Some(Inline::Text(last)) => last.push_str(text),
        _ => inlines.push(Inline::Text(text.to_owned())),
    }
}
