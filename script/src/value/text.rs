//! Strings. They are UTF-8, and can be indexed and changed by character, as Lisp needs.

use std::cell::{Cell, Ref, RefCell};

pub struct Text {
    content: RefCell<String>,
    /// While this holds, a character's index is its byte offset.
    ascii: Cell<bool>,
}

impl Text {
    pub(super) fn new(content: String) -> Text {
        Text {
            ascii: Cell::new(content.is_ascii()),
            content: RefCell::new(content),
        }
    }

    /// The content. No script code may run while the guard lives.
    pub fn borrow(&self) -> Ref<'_, str> {
        Ref::map(self.content.borrow(), String::as_str)
    }

    pub fn char_count(&self) -> usize {
        let content = self.borrow();
        if self.ascii.get() {
            content.len()
        } else {
            content.chars().count()
        }
    }

    pub fn char_at(&self, index: usize) -> Option<char> {
        self.locate(index).map(|(_, character)| character)
    }

    /// Replaces a character, and says whether the index was in range.
    pub fn set_char(&self, index: usize, character: char) -> bool {
        let Some((offset, old)) = self.locate(index) else {
            return false;
        };
        let range = offset..offset + old.len_utf8();
        self.content
            .borrow_mut()
            .replace_range(range, character.encode_utf8(&mut [0; 4]));
        self.ascii.set(self.ascii.get() && character.is_ascii());
        true
    }

    pub fn replace(&self, content: String) {
        self.ascii.set(content.is_ascii());
        self.content.replace(content);
    }

    fn locate(&self, index: usize) -> Option<(usize, char)> {
        let content = self.borrow();
        if self.ascii.get() {
            content
                .as_bytes()
                .get(index)
                .map(|&byte| (index, char::from(byte)))
        } else {
            content.char_indices().nth(index)
        }
    }
}
