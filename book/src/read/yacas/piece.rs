//! A piece of a line that knows its place.

use std::mem;

use crate::model::Place;

#[derive(Clone, Copy)]
pub(super) struct Piece<'text> {
    pub(super) text: &'text str,
    pub(super) file: usize,
    pub(super) start: usize,
}

impl<'text> Piece<'text> {
    pub(super) fn part(self, start: usize, end: usize) -> Piece<'text> {
        Piece {
            text: &self.text[start..end],
            start: self.start + start,
            ..self
        }
    }

    pub(super) fn after(self, length: usize) -> Piece<'text> {
        self.part(length, self.text.len())
    }

    pub(super) fn trimmed(self) -> Piece<'text> {
        let start = self.text.len() - self.text.trim_start().len();
        self.part(start, start + self.text.trim().len())
    }

    pub(super) fn split(self, separator: &'text str) -> impl Iterator<Item = Piece<'text>> {
        let parts = self.text.split(separator).scan(0, move |next, part| {
            let start = mem::replace(next, *next + part.len() + separator.len());
            Some(self.part(start, start + part.len()).trimmed())
        });
        parts.filter(|part| !part.text.is_empty())
    }

    pub(super) fn place(self) -> Place {
        Place::new(self.file, self.start, self.text.len())
    }
}
