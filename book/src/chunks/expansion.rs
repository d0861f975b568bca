//! Writes chunks out with their references filled in, column for column as notangle does.

use rustc_hash::FxHashSet;

use transcas_reader::Limit;

use super::{Body, Chunks, Token, reference_place, tokens};
use crate::model::{Dialect, Place, Problem};

const LEVELS_PER_CHUNK: usize = 5;
/// What a reference counts for, since it takes time even if it gives no text.
const REFERENCE_WEIGHT: usize = 64;
const TAB_STOP: usize = 8;

/// How expanded code is laid out.
#[derive(Clone, Default)]
pub struct Layout {
    /// Keep tabs and indent with them, with stops this far apart. Otherwise they become spaces.
    pub tab_width: Option<usize>,
    /// The format of the line that marks each change of origin, as notangle's `-L` takes it.
    pub line_format: Option<String>,
}

/// Code being written out.
pub(crate) struct Expansion<'a, 'text> {
    chunks: &'a Chunks<'text>,
    layout: &'a Layout,
    pub(crate) text: String,
    /// If wanted, where each piece of the text starts, and where it starts in its file.
    pub(crate) origins: Option<Vec<(u32, u32)>>,
    pub(crate) problems: Vec<Problem>,
    reported: FxHashSet<(usize, u32)>,
    open: Vec<bool>,
    depth: usize,
    references: usize,
    /// The blanks that stand before the enclosing Markdown references.
    margin: String,
    /// The file and line that a compiler takes the current line for.
    marked: Option<(usize, usize)>,
}

/// Where the next piece of a chunk goes.
#[derive(Clone, Copy)]
struct Cursor {
    indent: usize,
    /// The column in the source line, plus the indent once that is written.
    column: usize,
    /// The column in the source line alone, by which tabs expand.
    source_column: usize,
    at_line_start: bool,
    at_chunk_start: bool,
}

impl<'a, 'text> Expansion<'a, 'text> {
    pub(crate) fn new(chunks: &'a Chunks<'text>, layout: &'a Layout) -> Self {
        Expansion {
            chunks,
            layout,
            text: String::new(),
            origins: None,
            problems: Vec::new(),
            reported: FxHashSet::default(),
            open: vec![false; chunks.chunks.len()],
            depth: 0,
            references: 0,
            margin: String::new(),
            marked: None,
        }
    }

    /// Writes a chunk that is known to exist.
    pub(crate) fn root(&mut self, name: &str) {
        let number = self.chunks.numbers[name];
        self.marked = None;
        self.chunk(number, 0, true);
        self.end_line();
    }

    /// Writes code that is no chunk.
    pub(crate) fn block(&mut self, body: Body) {
        if !body.text.is_empty() {
            self.bodies(&[body], 0, true);
            self.end_line();
        }
    }

    pub(crate) fn end_line(&mut self) {
        self.text.push('\n');
        self.marked = self.marked.map(|(file, line)| (file, line + 1));
    }

    fn chunk(&mut self, number: usize, indent: usize, at_line_start: bool) {
        (self.open[number], self.depth) = (true, self.depth + 1);
        self.bodies(&self.chunks.chunks[number].bodies, indent, at_line_start);
        (self.open[number], self.depth) = (false, self.depth - 1);
    }

    fn bodies(&mut self, bodies: &[Body], indent: usize, at_line_start: bool) {
        let mut cursor = Cursor {
            indent,
            column: indent,
            source_column: 0,
            at_line_start,
            at_chunk_start: true,
        };
        let mut is_first = true;
        for &body in bodies {
            for (line, start) in body
                .lines()
                .filter(|(line, _)| !self.chunks.vanishes(line, body))
            {
                if !std::mem::take(&mut is_first) {
                    self.end_line();
                    cursor = Cursor {
                        indent,
                        column: 0,
                        source_column: 0,
                        at_line_start: true,
                        at_chunk_start: false,
                    };
                }
                for (token, offset) in tokens(line, body.dialect) {
                    match token {
                        Token::Escape => cursor.source_column += 1,
                        Token::Text(text) => self.piece(text, body, start + offset, &mut cursor),
                        Token::Reference(name) => {
                            let outer = self.margin.len();
                            self.indent(&mut cursor);
                            let mut indent = cursor.column;
                            if body.dialect == Some(Dialect::Markdown) {
                                self.margin += &line[..offset];
                                indent = 0;
                            }
                            self.reference(
                                name,
                                reference_place(body, name, start + offset),
                                indent,
                            );
                            self.margin.truncate(outer);
                            cursor.column += name.len() + 4;
                            cursor.source_column += name.len() + 4;
                            cursor.at_chunk_start = false;
                        }
                    }
                }
            }
        }
    }

    fn reference(&mut self, name: &str, place: Place, indent: usize) {
        let chunks = self.chunks;
        self.references += 1;
        let too_large = self.text.len() + self.references * REFERENCE_WEIGHT > Limit::Size.bytes();
        let too_deep = self.depth >= Limit::Nesting.count() / LEVELS_PER_CHUNK;
        let found = chunks.numbers.get(name).copied();
        match found {
            Some(number) if !self.open[number] && !too_large && !too_deep => {
                self.chunk(number, indent, false);
            }
            _ if too_large && !self.problems.is_empty() => {}
            _ if !self.reported.insert((place.file, place.span.start)) => {}
            None => self.problems.push(chunks.undefined(name, place)),
            Some(number) if self.open[number] => self.problems.push(chunks.cyclic(name, place)),
            Some(_) => {
                let limit = if too_large {
                    Limit::Size
                } else {
                    Limit::Nesting
                };
                let message = format!("the expansion of `{name}` goes beyond {limit}");
                self.problems.push(chunks.error(place, message));
            }
        }
    }

    fn piece(&mut self, text: &str, body: Body, start: usize, cursor: &mut Cursor) {
        self.mark_line(body.file, start, cursor);
        self.indent(cursor);
        cursor.at_chunk_start = false;
        let keeps_tabs = body.dialect != Some(Dialect::Noweb)
            || self.layout.tab_width.is_some()
            || self.layout.line_format.is_some();
        let mut start = start;
        for run in text.split_inclusive('\t') {
            if let Some(origins) = &mut self.origins {
                origins.push((self.text.len() as u32, start as u32));
            }
            start += run.len();
            let words = run.strip_suffix('\t').unwrap_or(run);
            self.text += words;
            cursor.column += words.len();
            cursor.source_column += words.len();
            if words.len() == run.len() {
                break;
            } else if keeps_tabs {
                let width = self.layout.tab_width.unwrap_or(1).max(1);
                cursor.column += width - cursor.column % width;
                self.text.push('\t');
            } else {
                let blanks = TAB_STOP - cursor.source_column % TAB_STOP;
                cursor.column += blanks;
                cursor.source_column += blanks;
                self.text.extend(std::iter::repeat_n(' ', blanks));
            }
        }
    }

    fn indent(&mut self, cursor: &mut Cursor) {
        if std::mem::take(&mut cursor.at_line_start) && self.layout.line_format.is_none() {
            self.text += &self.margin;
            self.blanks(cursor.indent);
            cursor.column = cursor.indent;
        }
    }

    fn blanks(&mut self, count: usize) {
        let (tabs, spaces) = match self.layout.tab_width {
            Some(width @ 2..) => (count / width, count % width),
            _ => (0, count),
        };
        self.text.extend(std::iter::repeat_n('\t', tabs));
        self.text.extend(std::iter::repeat_n(' ', spaces));
    }

    fn mark_line(&mut self, file: usize, start: usize, cursor: &Cursor) {
        let Some(format) = &self.layout.line_format else {
            return;
        };
        let source = &self.chunks.sources[file];
        let (line, _) = source.line_column(start as u32);
        if self.marked.replace((file, line)) == Some((file, line)) {
            return;
        }
        if cursor.column > 0 {
            self.text.push('\n');
        }
        self.text += &line_mark(format, source.name(), line);
        if !cursor.at_chunk_start {
            self.blanks(cursor.column);
        }
    }
}

impl Chunks<'_> {
    /// Whether a line only refers to an empty chunk, in a dialect that replaces whole lines.
    fn vanishes(&self, line: &str, body: Body) -> bool {
        let is_empty = |name| {
            let chunk = self.numbers.get(name).map(|&number| &self.chunks[number]);
            chunk.is_some_and(|chunk| chunk.bodies.iter().all(|body| body.text.is_empty()))
        };
        body.dialect != Some(Dialect::Noweb)
            && tokens(line, body.dialect)
                .any(|(token, _)| matches!(token, Token::Reference(name) if is_empty(name)))
    }
}

/// Fills in `%F` (file), `%L` (line, or `%-1L` and the like), `%N` (line end) and `%%`.
fn line_mark(format: &str, file: &str, line: usize) -> String {
    let (mut mark, mut rest) = (String::new(), format);
    while let Some((before, after)) = rest.split_once('%') {
        mark += before;
        let adjustment = after
            .split_once('L')
            .and_then(|(amount, _)| Some((amount.parse::<i32>().ok()?, amount.len())));
        let (text, length) = match (after.bytes().next(), adjustment) {
            (Some(b'F'), _) => (file.to_owned(), 1),
            (Some(b'L'), _) => (line.to_string(), 1),
            (Some(b'N'), _) => ("\n".to_owned(), 1),
            (Some(b'%'), _) => ("%".to_owned(), 1),
            (_, Some((amount, length))) => {
                ((line as i64 + i64::from(amount)).to_string(), length + 1)
            }
            _ => ("%".to_owned(), 0),
        };
        mark += &text;
        rest = &after[length..];
    }
    mark + rest
}
