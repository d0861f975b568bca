//! The blocks of a LaTeX group or environment, while they are gathered.

use std::mem;

use super::commands::Face;
use crate::model::*;

#[derive(Default)]
pub(super) struct Body {
    pub(super) blocks: Vec<Block>,
    pub(super) paragraph: Vec<Inline>,
    pub(super) in_table: bool,
}

impl Body {
    pub(super) fn text(&mut self, text: &str) {
        let text = if self.paragraph.is_empty() {
            text.trim_ascii_start()
        } else {
            text
        };
        push_text(&mut self.paragraph, text);
    }

    pub(super) fn close_paragraph(&mut self) {
        if !self.paragraph.is_empty() {
            self.blocks
                .push(Block::Paragraph(mem::take(&mut self.paragraph)));
        }
    }

    pub(super) fn push(&mut self, block: Block) {
        self.close_paragraph();
        self.blocks.push(block);
    }

    pub(super) fn into_blocks(mut self) -> Vec<Block> {
        self.close_paragraph();
        self.blocks
    }

    pub(super) fn into_inlines(self) -> Vec<Inline> {
        let paragraphs = self.into_blocks().into_iter().map(|block| match block {
            Block::Paragraph(text) | Block::Heading(Heading { text, .. }) => text,
            Block::Code(code) => vec![Inline::Code(code.text)],
            _ => Vec::new(),
        });
        paragraphs.collect::<Vec<_>>().join(&Inline::Break)
    }

    pub(super) fn append(&mut self, inner: Body, face: Option<Face>) {
        if !inner.blocks.is_empty() {
            return inner
                .into_blocks()
                .into_iter()
                .for_each(|block| self.push(block));
        }
        match face {
            Some(Face::Code) => self.paragraph.push(Inline::Code(plain(&inner.paragraph))),
            Some(Face::Styled(style)) => {
                self.paragraph.push(Inline::Styled(style, inner.paragraph))
            }
            None => self.paragraph.extend(inner.paragraph),
        }
    }
}
