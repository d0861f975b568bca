//! Turns the events of one Markdown file into blocks.

use std::ops::Range;
use std::vec;

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag, TagEnd};
use rustc_hash::FxHashMap;
use transcas_reader::Source;

use super::Markup;
use super::draft::{Draft, NESTING_LIMIT};
use super::manual::anchor_for;
use crate::model::*;

const EXTENSIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_MATH)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES);

/// A block at the top level of a file. A heading has its number of `#`, and no level yet.
pub(super) enum Part {
    Heading(usize, Heading),
    Block(Block),
}

type Placed<'text> = (Event<'text>, Range<usize>);

pub(super) fn parts(draft: &mut Draft, source: Source) -> Vec<Part> {
    let (file, source) = draft.add_source(source);
    let text = source.text();
    let mut options = EXTENSIONS;
    options.set(
        Options::ENABLE_YAML_STYLE_METADATA_BLOCKS,
        text.lines()
            .next()
            .is_some_and(|line| line.trim_end() == "---"),
    );
    let (mut body, mut footnotes) = (Vec::new(), FxHashMap::default());
    let (mut nesting, mut is_within_limit) = (Nesting::default(), true);
    let events = Parser::new_ext(text, options).into_offset_iter();
    let mut events = events.take_while(|(event, range)| {
        let place = Place::new(file, range.start, range.len());
        is_within_limit &= draft.may_nest(nesting.after(event), place);
        is_within_limit
    });
    while let Some(placed) = events.next() {
        if let Event::Start(Tag::FootnoteDefinition(label)) = &placed.0 {
            footnotes.insert(label.to_lowercase(), inside(&mut events));
        } else {
            body.push(placed);
        }
    }
    if !is_within_limit {
        return Vec::new();
    }
    let events = body.into_iter();
    let mut reader = Reader {
        draft,
        file,
        text,
        events,
        footnotes,
        depth: 0,
        in_footnote: false,
    };
    let mut parts = Vec::new();
    while let Some((next, _)) = reader.events.as_slice().first() {
        let marks = match next {
            Event::Start(Tag::Heading { level, .. }) => *level as usize,
            _ => 0,
        };
        parts.extend(reader.block().map(|block| match block {
            Block::Heading(heading) => Part::Heading(marks, heading),
            block => Part::Block(block),
        }));
    }
    parts
}

/// Counts the open tags, and the `[` of links that a block has opened and not closed.
#[derive(Default)]
struct Nesting {
    tags: usize,
    brackets: usize,
    is_in_code: bool,
}

impl Nesting {
    fn after(&mut self, event: &Event) -> usize {
        let levels = |tag| usize::from(!matches!(tag, TagEnd::Item | TagEnd::Paragraph));
        match event {
            Event::Start(tag) => {
                self.tags += levels(tag.to_end());
                self.is_in_code = matches!(tag, Tag::CodeBlock(_) | Tag::MetadataBlock(_));
                self.brackets *= usize::from(is_inline(event));
            }
            Event::End(end) => (self.tags, self.is_in_code) = (self.tags - levels(*end), false),
            // The parser gives each bracket that is no link as a text of its own.
            Event::Text(text) if !self.is_in_code => match text.as_bytes() {
                b"[" | b"![" => self.brackets += 1,
                b"]" => self.brackets = self.brackets.saturating_sub(1),
                _ => {}
            },
            _ => {}
        }
        self.tags + self.brackets
    }
}

/// The events up to the end of the tag that has just started.
fn inside<'text>(events: &mut impl Iterator<Item = Placed<'text>>) -> Vec<Placed<'text>> {
    let mut depth = 1;
    let within = events.take_while(|(event, _)| {
        depth +=
            i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
        depth > 0
    });
    within.collect()
}

struct Reader<'a, 'files, 'text> {
    draft: &'a mut Draft<'files>,
    file: usize,
    text: &'text str,
    events: vec::IntoIter<Placed<'text>>,
    footnotes: FxHashMap<String, Vec<Placed<'text>>>,
    depth: usize,
    in_footnote: bool,
}

impl<'text> Reader<'_, '_, 'text> {
    fn peek(&self) -> Option<&Event<'text>> {
        self.events.as_slice().first().map(|(event, _)| event)
    }

    /// Passes the end of the enclosing tag, if it is next.
    fn ends(&mut self) -> bool {
        let ends = matches!(self.peek(), None | Some(Event::End(_)));
        if ends {
            self.events.next();
        }
        ends
    }

    fn blocks(&mut self) -> Vec<Block> {
        if self.depth >= NESTING_LIMIT {
            return vec![Block::Paragraph(self.flattened())];
        }
        self.depth += 1;
        let mut blocks = Vec::new();
        while !self.ends() {
            blocks.extend(self.block());
        }
        self.depth -= 1;
        blocks
    }

    fn block(&mut self) -> Option<Block> {
        if self.peek().is_some_and(is_inline) {
            return Some(Block::Paragraph(self.run_of_inlines()));
        }
        let (Event::Start(tag), range) = self.events.next()? else {
            return Some(Block::Rule);
        };
        Some(match tag {
            Tag::Paragraph => Block::Paragraph(self.inlines()),
            Tag::Heading { id, .. } => {
                let text = self.inlines();
                let mut heading = self.draft.heading(Level::Minor, text);
                if let Some(id) = id {
                    heading.id = id.into_string();
                }
                Block::Heading(heading)
            }
            Tag::CodeBlock(kind) => self.code(&kind, range),
            Tag::HtmlBlock => return self.html_block(),
            Tag::List(start) => {
                let mut items = Vec::new();
                while !self.ends() {
                    self.events.next();
                    items.push(self.blocks());
                }
                Block::List(List { start, items })
            }
            Tag::Table(columns) => self.table(&columns),
            Tag::MetadataBlock(_) => Block::Comment(vec![Block::Paragraph(self.flattened())]),
            _ => Block::Quote(self.blocks()),
        })
    }

    fn code(&mut self, kind: &CodeBlockKind, range: Range<usize>) -> Block {
        let mut code = match kind {
            CodeBlockKind::Fenced(info) => fenced(info),
            CodeBlockKind::Indented => Code {
                testing: Testing::Tested,
                ..Code::default()
            },
        };
        code.file = self.file;
        for (event, range) in inside(&mut self.events) {
            let Event::Text(text) = event else { continue };
            let mut start = range.start;
            for line in text.split_inclusive('\n') {
                if code.text.is_empty() || code.text.ends_with('\n') {
                    code.line_starts.push(start as u32);
                }
                code.text.push_str(line);
                start += line.len();
            }
        }
        if !code.text.is_empty() && !code.text.ends_with('\n') {
            code.text.push('\n');
        }
        if code.language == "math" {
            return Block::Paragraph(vec![self.formula(&code.text, true, self.place(&range))]);
        }
        Block::Code(code)
    }

    fn html_block(&mut self) -> Option<Block> {
        let html = plain(&self.flattened());
        if self.draft.markup == Markup::WithRawHtml {
            return Some(Block::Html(html));
        }
        let mut shown = Vec::new();
        self.harmless_html(html.trim(), &mut shown);
        (!shown.is_empty()).then_some(Block::Paragraph(shown))
    }

    /// Comments, line breaks and anchors mean what they say. Any other HTML is text.
    fn harmless_html(&mut self, html: &str, inlines: &mut Vec<Inline>) {
        let between = |start, end| html.strip_prefix(start)?.strip_suffix(end);
        let comment = between("<!--", "-->").filter(|comment| !comment.contains("-->"));
        let anchor = between("<a id=\"", "\">").filter(|id| !id.contains('"'));
        if let Some(entry) = comment.and_then(|comment| comment.trim().strip_prefix("index:")) {
            let terms = entry
                .split('!')
                .map(|term| vec![Inline::Text(term.trim().to_owned())]);
            inlines.push(self.draft.anchor(entry.trim(), terms.collect()));
        } else if let Some(id) =
            anchor.filter(|_| self.peek() == Some(&Event::InlineHtml("</a>".into())))
        {
            self.events.next();
            inlines.push(anchor_for(id.to_owned()));
        } else if matches!(html, "<br>" | "<br/>" | "<br />") {
            inlines.push(Inline::Break);
        } else if comment.is_none() {
            push_text(inlines, html);
        }
    }

    fn table(&mut self, columns: &[pulldown_cmark::Alignment]) -> Block {
        let mut rows = Vec::new();
        while !self.ends() {
            self.events.next();
            let mut row = Vec::new();
            while !self.ends() {
                self.events.next();
                row.push(self.inlines());
            }
            row.resize(columns.len(), Vec::new());
            rows.push(row);
        }
        let columns = columns.iter().map(|column| match column {
            pulldown_cmark::Alignment::Center => Alignment::Centre,
            pulldown_cmark::Alignment::Right => Alignment::Right,
            _ => Alignment::Left,
        });
        Block::Table(Table {
            columns: columns.collect(),
            rows,
        })
    }

    /// The inlines up to the end of the enclosing tag.
    fn inlines(&mut self) -> Vec<Inline> {
        if self.depth >= NESTING_LIMIT {
            return self.flattened();
        }
        self.depth += 1;
        let inlines = self.run_of_inlines();
        self.depth -= 1;
        self.ends();
        inlines
    }

    fn run_of_inlines(&mut self) -> Vec<Inline> {
        let mut inlines = Vec::new();
        while self.peek().is_some_and(is_inline)
            && let Some((event, range)) = self.events.next()
        {
            let place = self.place(&range);
            match event {
                Event::Text(text) => push_text(&mut inlines, &text),
                Event::SoftBreak => push_text(&mut inlines, "\n"),
                Event::HardBreak => inlines.push(Inline::Break),
                Event::Code(code) => inlines.push(Inline::Code(code.into_string())),
                Event::TaskListMarker(true) => push_text(&mut inlines, "\u{2611} "),
                Event::TaskListMarker(false) => push_text(&mut inlines, "\u{2610} "),
                Event::InlineMath(tex) => inlines.push(self.formula(&tex, false, place)),
                Event::DisplayMath(tex) => inlines.push(self.formula(&tex, true, place)),
                Event::InlineHtml(html) if self.draft.markup == Markup::WithRawHtml => {
                    inlines.push(Inline::Html(html.into_string()));
                }
                Event::InlineHtml(html) => self.harmless_html(&html, &mut inlines),
                Event::FootnoteReference(label) => inlines.push(self.footnote(&label, range)),
                Event::Start(tag) => inlines.push(self.span(tag, place)),
                _ => {}
            }
        }
        inlines
    }

    fn formula(&mut self, tex: &str, displayed: bool, place: Place) -> Inline {
        let formula = Formula::new(tex, Notation::Tex, displayed, place);
        self.draft.formula(formula)
    }

    fn span(&mut self, tag: Tag, place: Place) -> Inline {
        let inner = self.inlines();
        match tag {
            Tag::Link {
                link_type: LinkType::Email,
                dest_url,
                ..
            } => self.draft.link(inner, &format!("mailto:{dest_url}"), place),
            Tag::Link { dest_url, .. } => self.draft.link(inner, &dest_url, place),
            Tag::Image { dest_url, .. } => self.draft.image(plain(&inner), &dest_url, place),
            Tag::Strong => Inline::Styled(Style::Strong, inner),
            Tag::Strikethrough => Inline::Styled(Style::Struck, inner),
            _ => Inline::Styled(Style::Emphasis, inner),
        }
    }

    /// A footnote inside a footnote stays as it is written: paper has no place for it.
    fn footnote(&mut self, label: &str, range: Range<usize>) -> Inline {
        let definition = self.footnotes.get(&label.to_lowercase());
        let place = self.place(&range);
        let fits = |events: &&Vec<Placed>| {
            let written = events.first().zip(events.last());
            let length =
                written.map_or(0, |(first, last)| last.1.end.saturating_sub(first.1.start));
            !self.in_footnote
                && self
                    .draft
                    .may_grow(length + size_of_val(&events[..]), place)
        };
        let Some(definition) = definition.filter(fits).cloned() else {
            return Inline::Text(self.text[range].to_owned());
        };
        let outer = std::mem::replace(&mut self.events, definition.into_iter());
        self.in_footnote = true;
        let blocks = self.blocks();
        self.in_footnote = false;
        self.events = outer;
        Inline::Footnote(blocks)
    }

    /// The words up to the end of the enclosing tag.
    fn flattened(&mut self) -> Vec<Inline> {
        let mut words = Vec::new();
        for (event, _) in inside(&mut self.events) {
            match event {
                Event::Text(text)
                | Event::Code(text)
                | Event::Html(text)
                | Event::InlineMath(text) => {
                    push_text(&mut words, &text);
                }
                Event::SoftBreak | Event::End(TagEnd::Paragraph | TagEnd::Item) => {
                    push_text(&mut words, "\n")
                }
                _ => {}
            }
        }
        words
    }

    fn place(&self, range: &Range<usize>) -> Place {
        Place::new(self.file, range.start, range.len())
    }
}

fn is_inline(event: &Event) -> bool {
    match event {
        Event::Start(tag) => matches!(
            tag,
            Tag::Emphasis | Tag::Strong | Tag::Strikethrough | Tag::Link { .. } | Tag::Image { .. }
        ),
        Event::End(_) | Event::Rule => false,
        _ => true,
    }
}

/// Reads what follows a fence: a language, `notest`, and `file=NAME`, `name=NAME` or `<<NAME>>=`.
fn fenced(info: &str) -> Code {
    let mut code = Code {
        role: Role::Program,
        testing: Testing::Tested,
        ..Code::default()
    };
    let chunk = |name: &str| Role::Chunk(name.to_owned(), Dialect::Markdown);
    let mut info = info;
    if let Some((before, name)) = info.split_once("<<")
        && let Some((name, _)) = name.rsplit_once(">>")
    {
        (info, code.role) = (before, chunk(name));
    }
    let mut quoted = false;
    let words = info.split(|character| {
        quoted ^= character == '"';
        !quoted && matches!(character, ' ' | '\t' | ',' | '{' | '}')
    });
    for word in words.filter(|word| !word.is_empty()) {
        match word
            .split_once('=')
            .map(|(key, value)| (key, value.trim_matches('"')))
        {
            Some(("file", name)) => code.role = Role::File(name.to_owned()),
            Some(("name" | "chunk", name)) => code.role = chunk(name),
            None if word == "notest" => code.testing = Testing::Skipped,
            None if word.starts_with('#') => code.role = chunk(&word[1..]),
            None if code.language.is_empty() => {
                code.language = word.trim_start_matches('.').to_lowercase()
            }
            _ => {}
        }
    }
    code
}
