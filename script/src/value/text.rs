//! Strings. They are UTF-8, and can be indexed and changed by character, as Lisp needs.

use std::cell::{Cell, Ref, RefCell};
use std::ops::Range;

pub struct Text {
    content: RefCell<String>,
    /// If this is also the number of bytes, a character's index is its byte offset.
    char_count: Cell<usize>,
    /// Programs index a string near where they last did, so a search starts there.
    cursor: Cell<Cursor>,
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    index: u32,
    offset: u32,
}

impl Text {
    pub(super) fn new(content: String) -> Text {
        Text {
            char_count: Cell::new(count_chars(&content)),
            cursor: Cell::default(),
            content: RefCell::new(content),
        }
    }

    /// The content. No script code may run while the guard lives.
    #[inline]
    pub fn borrow(&self) -> Ref<'_, str> {
        Ref::map(self.content.borrow(), String::as_str)
    }

    pub fn char_count(&self) -> usize {
        self.char_count.get()
    }

    pub fn char_at(&self, index: usize) -> Option<char> {
        self.borrow()[self.offset_of(index)..].chars().next()
    }

    /// The characters whose indices are in the range, as far as there are any.
    pub fn slice(&self, range: Range<usize>) -> Ref<'_, str> {
        let start = self.offset_of(range.start);
        let end = self.offset_of(range.end).max(start);
        Ref::map(self.borrow(), |content| &content[start..end])
    }

    /// Replaces a character, and says whether the index was in range.
    pub fn set_char(&self, index: usize, character: char) -> bool {
        let Some(old) = self.char_at(index) else {
            return false;
        };
        let offset = self.offset_of(index);
        self.content.borrow_mut().replace_range(
            offset..offset + old.len_utf8(),
            character.encode_utf8(&mut [0; 4]),
        );
        self.move_cursor(index, offset);
        true
    }

    pub fn replace(&self, content: String) {
        self.char_count.set(count_chars(&content));
        self.cursor.take();
        self.content.replace(content);
    }

    /// Where a character starts, or the end of the content if there is no such character.
    fn offset_of(&self, index: usize) -> usize {
        let (content, count) = (self.borrow(), self.char_count());
        if count == content.len() || index >= count {
            return index.min(count) + (content.len() - count);
        }
        let cursor = self.cursor.get();
        let cursor = (cursor.index as usize, cursor.offset as usize);
        let known = [(0, 0), cursor, (count, content.len())].into_iter();
        let (near, from) = known
            .min_by_key(|(near, _)| near.abs_diff(index))
            .unwrap_or_default();
        let width = |(_, character): (usize, char)| character.len_utf8();
        let offset = match index.checked_sub(near) {
            Some(ahead) => {
                from + content[from..]
                    .char_indices()
                    .take(ahead)
                    .map(width)
                    .sum::<usize>()
            }
            None => {
                from - content[..from]
                    .char_indices()
                    .rev()
                    .take(near - index)
                    .map(width)
                    .sum::<usize>()
            }
        };
        self.move_cursor(index, offset);
        offset
    }

    fn move_cursor(&self, index: usize, offset: usize) {
        let fitting = u32::try_from(index).ok().zip(u32::try_from(offset).ok());
        let (index, offset) = fitting.unwrap_or_default();
        self.cursor.set(Cursor { index, offset });
    }
}

fn count_chars(content: &str) -> usize {
    match content.is_ascii() {
        true => content.len(),
        false => content.chars().count(),
    }
}

#[cfg(test)]
mod tests {
    use super::Text;

    #[test]
    fn indexing_in_any_order_agrees_with_a_vector_of_characters() {
        let mut characters: Vec<char> = "plain, then ünïcödé → 𝔸 and plain".chars().collect();
        let (text, count) = (Text::new(characters.iter().collect()), characters.len());
        for turn in 0..2000 {
            let (index, end) = (turn * 7 % (count + 2), turn * 11 % (count + 2));
            assert_eq!(text.char_at(index), characters.get(index).copied());
            let part: String = characters.iter().take(end).skip(index).collect();
            assert_eq!(*text.slice(index..end), part);
            // The second thousand makes it ASCII again.
            let new = if turn < 1000 {
                ['a', 'é', '→', '𝔸'][turn % 4]
            } else {
                'b'
            };
            assert_eq!(text.set_char(end, new), end < count);
            characters
                .get_mut(end)
                .into_iter()
                .for_each(|old| *old = new);
        }
    }
}
