//! Turns bytes into text with line feeds only, and back into exactly the same bytes.

use encoding_rs::WINDOWS_1252;

use crate::{Limit, Span};

/// Offsets are 32 bits wide, and decoding can triple the length.
const LARGEST_FILE: usize = 1 << 30;
const FORM_FEED: char = '\x0c';
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// How a text was stored.
#[derive(Clone, Debug, Default)]
pub(crate) struct Storage {
    encoding: Encoding,
    byte_order_mark: bool,
    /// The offset of each line feed that stands for another line end, in order.
    line_ends: Vec<(u32, LineEnd)>,
    /// The offset of the line that each dropped form feed stood before, in order.
    page_breaks: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

#[derive(Clone, Copy, Debug)]
enum LineEnd {
    Return,
    ReturnAndFeed,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Storage), String> {
    if bytes.len() > Limit::Size.bytes().min(LARGEST_FILE) {
        return Err(format!("it is larger than {}", Limit::Size));
    }
    let (encoding, byte_order_mark, body) = match bytes {
        [0xff, 0xfe, body @ ..] => (Encoding::Utf16Little, true, body),
        [0xfe, 0xff, body @ ..] => (Encoding::Utf16Big, true, body),
        [0xef, 0xbb, 0xbf, body @ ..] => (narrow_encoding(body), true, body),
        [1..=127, 0, 1..=127, 0, ..] => (Encoding::Utf16Little, false, bytes),
        [0, 1..=127, 0, 1..=127, ..] => (Encoding::Utf16Big, false, bytes),
        _ => (narrow_encoding(bytes), false, bytes),
    };
    let text = match encoding {
        Encoding::Utf8 => str::from_utf8(body).unwrap_or_default().to_owned(),
        Encoding::Utf16Little => decode_utf16(body, u16::from_le_bytes)?,
        Encoding::Utf16Big => decode_utf16(body, u16::from_be_bytes)?,
        Encoding::Windows1252 => WINDOWS_1252
            .decode_without_bom_handling(body)
            .0
            .into_owned(),
    };
    if is_binary(&text) {
        return Err("it holds binary data, not text".to_owned());
    }
    let (text, line_ends) = unify_line_ends(text);
    Ok((
        text,
        Storage {
            encoding,
            byte_order_mark,
            line_ends,
            page_breaks: Vec::new(),
        },
    ))
}

impl Storage {
    pub(crate) fn encode(&self, text: &str) -> Vec<u8> {
        self.bytes(&self.restore_line_ends(text, 0))
    }

    /// New lines end as the file's first line does.
    pub(crate) fn encode_edited(&self, text: &str, edits: &[(Span, String)]) -> Vec<u8> {
        let first_end = text.find('\n').unwrap_or(0);
        let line_end = self
            .restore_line_ends("\n", first_end)
            .replace(FORM_FEED, "");
        let (mut edited, mut start) = (String::new(), 0);
        for (span, replacement) in edits {
            edited += &self.restore_line_ends(&text[start..span.range().start], start);
            edited += &replacement.replace('\n', &line_end);
            start = span.range().end;
        }
        self.bytes(&(edited + &self.restore_line_ends(&text[start..], start)))
    }

    /// The text without the form feeds that start lines, which encoding will put back.
    pub(crate) fn drop_page_breaks(&mut self, text: &str) -> String {
        let (mut kept, mut dropped) = (String::with_capacity(text.len()), 0);
        let mut line_ends = self.line_ends.iter_mut().peekable();
        for line in text.split_inclusive('\n') {
            // With nothing after it, a form feed would have no line to be put back before.
            let rest = Some(line.trim_start_matches(FORM_FEED)).filter(|rest| !rest.is_empty());
            let rest = rest.unwrap_or(line);
            let count = line.len() - rest.len();
            self.page_breaks
                .extend(std::iter::repeat_n(kept.len() as u32, count));
            dropped += count as u32;
            kept += rest;
            let is_here = |(at, _): &&mut (u32, LineEnd)| *at < kept.len() as u32 + dropped;
            if let Some((at, _)) = line_ends.next_if(is_here) {
                *at -= dropped;
            }
        }
        kept
    }

    pub(crate) fn is_guessed(&self) -> bool {
        matches!(self.encoding, Encoding::Windows1252)
    }

    pub(crate) fn with_returns(&self, text: &str) -> Option<String> {
        let is_pair = |(_, end): &(u32, LineEnd)| matches!(end, LineEnd::ReturnAndFeed);
        let has_pairs = self.line_ends.iter().any(is_pair);
        has_pairs.then(|| self.restore_line_ends(text, 0))
    }

    fn bytes(&self, text: &str) -> Vec<u8> {
        let mark = if self.byte_order_mark {
            BYTE_ORDER_MARK
        } else {
            ""
        };
        let units = mark.encode_utf16().chain(text.encode_utf16());
        match self.encoding {
            Encoding::Utf8 => [mark.as_bytes(), text.as_bytes()].concat(),
            Encoding::Utf16Little => units.flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => units.flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => [mark.as_bytes(), &WINDOWS_1252.encode(text).0].concat(),
        }
    }

    /// The text is the part of the file that starts at `start`.
    fn restore_line_ends(&self, text: &str, start: usize) -> String {
        let mut restored = String::with_capacity(text.len());
        let earlier = self
            .line_ends
            .partition_point(|(at, _)| (*at as usize) < start);
        let mut line_ends = self.line_ends[earlier..].iter().peekable();
        let earlier = self
            .page_breaks
            .partition_point(|at| (*at as usize) < start);
        let mut page_breaks = self.page_breaks[earlier..].iter().peekable();
        for (offset, character) in text.char_indices() {
            while page_breaks
                .next_if(|at| **at as usize == start + offset)
                .is_some()
            {
                restored.push(FORM_FEED);
            }
            match line_ends.next_if(|(at, _)| *at as usize == start + offset) {
                Some((_, LineEnd::Return)) => restored.push('\r'),
                Some((_, LineEnd::ReturnAndFeed)) => restored.push_str("\r\n"),
                None => restored.push(character),
            }
        }
        restored
    }
}

fn narrow_encoding(bytes: &[u8]) -> Encoding {
    match std::str::from_utf8(bytes) {
        Ok(_) => Encoding::Utf8,
        Err(_) => Encoding::Windows1252,
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    const BROKEN: &str = "it starts like UTF-16 but is not valid UTF-16";
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return Err(BROKEN);
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .or(Err(BROKEN))
}

/// Old sources hold the odd control character, even a NUL, so only a crowd of them counts.
fn is_binary(text: &str) -> bool {
    let controls = text
        .bytes()
        .filter(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31))
        .count();
    controls > 2 && controls * 32 > text.len()
}

fn unify_line_ends(text: String) -> (String, Vec<(u32, LineEnd)>) {
    let mut line_ends = Vec::new();
    let Some((first, later)) = text.split_once('\r') else {
        return (text, line_ends);
    };
    let mut unified = String::with_capacity(text.len());
    unified.push_str(first);
    for piece in later.split('\r') {
        let (line_end, rest) = match piece.strip_prefix('\n') {
            Some(rest) => (LineEnd::ReturnAndFeed, rest),
            None => (LineEnd::Return, piece),
        };
        line_ends.push((unified.len() as u32, line_end));
        unified.push('\n');
        unified.push_str(rest);
    }
    (unified, line_ends)
}
