//! A named text, and places in it.

use std::ops::Range;
use std::sync::OnceLock;

use crate::Diagnostic;
use crate::decoding::{self, Storage};

/// A range of bytes in a decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    /// The same range, for slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The text of a file, with what is needed to give its bytes back.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    storage: Storage,
    line_starts: OnceLock<Vec<u32>>,
    /// The offsets inside characters, so that a column in a very long line needs no counting.
    inner_bytes: OnceLock<Vec<u32>>,
    excerpt: Option<Box<Excerpt>>,
}

/// Where a text was taken from, if it was pieced together from parts of another.
#[derive(Clone, Debug)]
struct Excerpt {
    original: Source,
    origins: Vec<(u32, u32)>,
}

impl Source {
    /// Takes text as it is.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            text: text.into(),
            storage: Storage::default(),
            line_starts: OnceLock::new(),
            inner_bytes: OnceLock::new(),
            excerpt: None,
        }
    }

    /// A text made of pieces of another, whose places are reported as those in the original.
    ///
    /// `origins` has, in order, where each piece starts here and where it starts there.
    pub fn excerpt(original: Source, text: String, origins: Vec<(u32, u32)>) -> Source {
        let mut source = Source::new(original.name(), text);
        source.excerpt = Some(Box::new(Excerpt { original, origins }));
        source
    }

    /// The file that a span's text was written in, and the span there.
    pub(crate) fn origin(&self, span: Span) -> (&Source, Span) {
        let Some(excerpt) = &self.excerpt else {
            return (self, span);
        };
        let pieces_before = excerpt
            .origins
            .partition_point(|&(here, _)| here <= span.start);
        let (here, there) = excerpt.origins[..pieces_before]
            .last()
            .copied()
            .unwrap_or_default();
        let start = there + (span.start - here);
        (
            &excerpt.original,
            Span::new(start, start + span.end.saturating_sub(span.start)),
        )
    }

    /// Decodes UTF-8, UTF-16 or Windows-1252, and turns every kind of line end into a line feed.
    ///
    /// The error names the file and has an empty span: render it against an empty source.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Diagnostic> {
        let name = name.into();
        match decoding::decode(bytes) {
            Ok((text, storage)) => Ok(Source {
                storage,
                ..Source::new(name, text)
            }),
            Err(reason) => Err(Diagnostic::error(
                Span::default(),
                format!("cannot read `{name}`: {reason}"),
            )),
        }
    }

    /// Undoes [`Source::decode`] on this source's text, as joined from its tokens.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.storage.encode(text)
    }

    /// The file's bytes with spans replaced, which must be in order. All else stays as stored.
    pub fn encode_edited(&self, edits: &[(Span, String)]) -> Vec<u8> {
        self.storage.encode_edited(&self.text, edits)
    }

    /// The same file with each carriage return that it had before a line feed.
    pub fn with_stored_line_ends(self) -> Source {
        match self.storage.with_returns(&self.text) {
            Some(text) => Source::new(self.name, text),
            None => self,
        }
    }

    /// The same file without form feeds at the start of lines, where they would hide markup.
    pub fn without_page_breaks(mut self) -> Source {
        if self.text.contains('\x0c') {
            self.text = self.storage.drop_page_breaks(&self.text);
            self.line_starts.take();
            self.inner_bytes.take();
        }
        self
    }

    /// A warning, if the file was taken for Windows-1252 and does not read like it.
    pub fn encoding_doubt(&self) -> Option<Diagnostic> {
        if !self.storage.is_guessed() {
            return None;
        }
        // Western words have few such characters in a row, and misread UTF-8 has these two.
        let mut run = 0;
        let (at, _) = self.text.char_indices().find(|&(_, character)| {
            run = if character.is_ascii() { 0 } else { run + 1 };
            run > 3 || matches!(character, 'Â' | 'Ã')
        })?;
        let message = "this file is not UTF-8, and is read as Windows-1252";
        let doubt = Diagnostic::warning(Span::new(at as u32, at as u32), message);
        Some(doubt.with_hint("if this text looks wrong, save the file as UTF-8"))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and column of an offset, both from 1. Columns count characters.
    pub fn line_column(&self, offset: u32) -> (usize, usize) {
        let (source, span) = self.origin(Span::new(offset, offset));
        let offset = source.text.floor_char_boundary(span.start as usize);
        let (line, range) = source.line_at(offset);
        (line, source.characters_in(range.start..offset) + 1)
    }

    fn characters_in(&self, range: Range<usize>) -> usize {
        if range.len() < 1000 {
            return self.text[range].chars().count();
        }
        let inner = self.inner_bytes.get_or_init(|| {
            let is_inner = |at: &u32| !self.text.is_char_boundary(*at as usize);
            (0..self.text.len() as u32).filter(is_inner).collect()
        });
        let before = |offset: usize| inner.partition_point(|&at| (at as usize) < offset);
        range.len() - (before(range.end) - before(range.start))
    }

    /// The number and the bytes of the line that holds an offset, without its line feed.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start as usize <= offset);
        let end = starts
            .get(line)
            .map_or(self.text.len(), |&next| next as usize - 1);
        (line, starts[line - 1] as usize..end)
    }
}
