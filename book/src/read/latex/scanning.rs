//! Takes marks, names and raw arguments from the prose of a pamphlet.

use super::Reader;
use crate::model::Place;

impl<'text> Reader<'_, '_, 'text> {
    /// The prose from here to the next chunk.
    pub(super) fn rest(&self) -> &'text str {
        let end = self
            .chunks
            .front()
            .map_or(self.text.len(), |chunk| chunk.whole.start);
        &self.text[self.at..end]
    }

    pub(super) fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    /// The text up to a mark, which is passed too; or all the rest.
    pub(super) fn until(&mut self, mark: &str) -> &'text str {
        let text = self.rest().split(mark).next().unwrap_or_default();
        self.at += text.len();
        self.eat(mark);
        text
    }

    pub(super) fn command_name(&mut self) -> &'text str {
        let rest = self.rest();
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let name = &rest[..rest.ceil_char_boundary(letters.max(1))];
        self.at += name.len();
        if letters > 0 {
            self.eat("*");
            while name != "verb" && self.eat(" ") {}
        }
        name
    }

    pub(super) fn option(&mut self) -> Option<&'text str> {
        (!self.rest().starts_with("[[") && self.eat("[")).then(|| self.until("]"))
    }

    /// A group without its braces, or else one token.
    pub(super) fn raw_argument(&mut self) -> &'text str {
        let start = self.at;
        if !self.eat("{") {
            if self.eat("\\") {
                self.command_name();
            } else {
                self.at += self.rest().ceil_char_boundary(1);
            }
            return self.text[start..self.at].trim_end();
        }
        let (rest, mut depth, mut deepest) = (self.rest(), 1, 1);
        let end = rest.bytes().position(|byte| {
            depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
            deepest = deepest.max(depth);
            depth == 0
        });
        self.draft.may_nest(deepest, Place::new(0, start, 1));
        let group = &rest[..end.unwrap_or(rest.len())];
        self.at += group.len();
        self.eat("}");
        group
    }

    /// Counts the group or the environment that has just begun, even if it is shown flat.
    pub(super) fn open(&mut self) {
        self.unclosed += 1;
        let place = Place::new(0, self.at, 0);
        if !self.draft.may_nest(self.unclosed, place) {
            self.chunks.clear();
            self.at = self.text.len();
        }
    }

    pub(super) fn close(&mut self) {
        self.unclosed = self.unclosed.saturating_sub(1);
    }
}
