//! Writes the blocks and inlines of one page as HTML.

use std::fmt::Write;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;

use crate::chunks::{Token, tokens};
use crate::highlight::{self, Class};
use crate::index::Term;
use crate::lines::lines;
use crate::links::{Destination, Resolved, Shelf};
use crate::model::*;
use crate::theme::{escaped, push_escaped};

const UNSAFE_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'/');

/// For each chunk, its page, its number and its first definition.
pub(super) type ChunkIds<'a> = FxHashMap<&'a str, (usize, usize, &'a Code)>;

pub(super) fn chunk_ids(book: &Manuscript) -> ChunkIds<'_> {
    let mut ids = ChunkIds::default();
    for (page, Page { blocks, .. }) in book.pages.iter().enumerate() {
        walk(blocks, &mut |node| {
            if let Node::Block(Block::Code(code)) = node
                && let Role::Chunk(name, _) = &code.role
            {
                let number = ids.len() + 1;
                ids.entry(name).or_insert((page, number, code));
            }
        });
    }
    ids
}

pub(super) fn encoded(path: &str) -> String {
    utf8_percent_encode(path, UNSAFE_IN_PATH).to_string()
}

pub(super) struct Body<'a> {
    pub(super) html: String,
    shelf: &'a Shelf<'a>,
    book: usize,
    page: usize,
    chunks: &'a ChunkIds<'a>,
    footnotes: Vec<&'a [Block]>,
    /// Inside a link, or in a copy of a heading, there can be no link, anchor or footnote.
    is_label: bool,
}

impl<'a> Body<'a> {
    pub(super) fn new(
        shelf: &'a Shelf<'a>,
        book: usize,
        page: usize,
        chunks: &'a ChunkIds<'a>,
    ) -> Self {
        Body {
            html: String::new(),
            shelf,
            book,
            page,
            chunks,
            footnotes: Vec::new(),
            is_label: false,
        }
    }

    /// A heading as the contents show it.
    pub(super) fn label(mut self, heading: &'a Heading) -> String {
        self.is_label = true;
        self.number(heading);
        self.element("<span>", &heading.text, "</span>");
        self.html
    }

    pub(super) fn title(&mut self, book: &'a Manuscript) {
        self.element("<h1>", &book.title, "</h1>\n");
        if !book.blurb.is_empty() {
            self.division("<div class=\"lead\">\n", &book.blurb, "</div>\n");
        }
    }

    /// The page, with its footnotes.
    pub(super) fn finish(mut self) -> String {
        if self.footnotes.is_empty() {
            return self.html;
        }
        self.html += "<ol class=\"footnotes\">\n";
        let mut number = 0;
        while let Some(&blocks) = self.footnotes.get(number) {
            number += 1;
            let back = format!("<a href=\"#cite:{number}\" aria-label=\"Back\">↑</a></li>\n");
            self.division(&format!("<li id=\"note:{number}\">"), blocks, &back);
        }
        self.html + "</ol>\n"
    }

    pub(super) fn index(&mut self, terms: &'a [Term]) {
        let groups = || terms.chunk_by(|one, other| one.initial == other.initial);
        self.html += "<h1>Index</h1>\n<nav class=\"letters\">\n";
        for (number, group) in groups().enumerate() {
            let _ = writeln!(
                self.html,
                "<a href=\"#letter-{number}\">{}</a>",
                group[0].initial
            );
        }
        self.html += "</nav>\n";
        self.is_label = true;
        for (number, group) in groups().enumerate() {
            let _ = writeln!(
                self.html,
                "<h2 id=\"letter-{number}\">{}</h2>\n<div class=\"terms\">",
                group[0].initial
            );
            group.iter().for_each(|term| self.term(term));
            self.html += "</div>\n";
        }
    }

    fn term(&mut self, term: &'a Term) {
        let _ = write!(self.html, "<div style=\"--depth:{}\">", term.depth);
        match term.places.first() {
            Some(first) => self.element(
                &format!("<a href=\"{}\">", self.address(first)),
                &term.text,
                "</a>",
            ),
            None => self.inlines(&term.text),
        }
        for (number, place) in term.places.iter().enumerate().skip(1) {
            let _ = write!(
                self.html,
                ", <a href=\"{}\">[{}]</a>",
                self.address(place),
                number + 1
            );
        }
        self.html += "</div>\n";
    }

    pub(super) fn blocks(&mut self, blocks: &'a [Block]) {
        blocks.iter().for_each(|block| self.block(block));
    }

    fn division(&mut self, open: &str, blocks: &'a [Block], close: &str) {
        self.html += open;
        self.blocks(blocks);
        self.html += close;
    }

    fn element(&mut self, open: &str, inlines: &'a [Inline], close: &str) {
        self.html += open;
        self.inlines(inlines);
        self.html += close;
    }

    fn block(&mut self, block: &'a Block) {
        match block {
            Block::Heading(heading) => {
                let rank = heading.level as usize + 1;
                let _ = write!(self.html, "<h{rank} id=\"{}\">", escaped(&heading.id));
                self.number(heading);
                self.inlines(&heading.text);
                self.close_heading(&heading.id, rank);
            }
            Block::Entry(entry) => self.entry(entry),
            Block::Badge(badge) => {
                self.html
                    .extend(["<span class=\"badge\">", badge.text(), "</span>\n"])
            }
            Block::Rubric(rubric) => self.html.extend(["<h5>", rubric.text(), "</h5>\n"]),
            Block::See(links) => {
                self.html += "<p class=\"see\"><b>See also</b>";
                for (index, link) in links.iter().enumerate() {
                    self.html += if index == 0 { " " } else { ", " };
                    self.link(link);
                }
                self.html += "</p>\n";
            }
            Block::Paragraph(text)
                if text
                    .iter()
                    .all(|inline| matches!(inline, Inline::Anchor(_))) =>
            {
                self.inlines(text);
            }
            Block::Paragraph(text) => self.element("<p>", text, "</p>\n"),
            Block::Lead(blocks) => self.division("<div class=\"lead\">\n", blocks, "</div>\n"),
            Block::Quote(blocks) => self.division("<blockquote>\n", blocks, "</blockquote>\n"),
            Block::Code(code) => self.code(code),
            Block::List(list) => {
                self.html += &match list.start {
                    None => "<ul>\n".to_owned(),
                    Some(1) => "<ol>\n".to_owned(),
                    Some(start) => format!("<ol start=\"{start}\">\n"),
                };
                list.items
                    .iter()
                    .for_each(|item| self.division("<li>", item, "</li>\n"));
                self.html += if list.start.is_some() {
                    "</ol>\n"
                } else {
                    "</ul>\n"
                };
            }
            Block::Table(table) => self.table(table),
            Block::Rule => self.html += "<hr>\n",
            Block::Html(html) => self.html += html,
            Block::Comment(_) | Block::PageBreak => {}
        }
    }

    fn number(&mut self, heading: &Heading) {
        if !heading.number.is_empty() {
            let _ = write!(
                self.html,
                "<span class=\"number\">{}</span>",
                heading.number
            );
        }
    }

    fn close_heading(&mut self, id: &str, rank: usize) {
        let link = format!(
            "<a class=\"self\" href=\"#{}\" aria-label=\"Link here\">#</a>",
            encoded(id)
        );
        let _ = writeln!(self.html, "{link}</h{rank}>");
    }

    fn entry(&mut self, entry: &'a Entry) {
        self.html += "<h2 class=\"entry\">";
        for (index, (name, id)) in entry.names.iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            let _ = write!(
                self.html,
                "{comma}<code id=\"{}\">{}</code>",
                escaped(id),
                escaped(name)
            );
        }
        if !entry.summary.is_empty() {
            self.element(" <span>— ", &entry.summary, "</span>");
        }
        self.close_heading(entry.id(), 2);
    }

    fn table(&mut self, table: &'a Table) {
        self.html += "<div class=\"table\"><table>\n";
        for (index, row) in table.rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            self.html += "<tr>";
            for (cell, alignment) in row.iter().zip(&table.columns) {
                let class = match alignment {
                    Alignment::Left => "",
                    Alignment::Centre => " class=\"centre\"",
                    Alignment::Right => " class=\"right\"",
                };
                self.element(&format!("<{tag}{class}>"), cell, &format!("</{tag}>"));
            }
            self.html += "</tr>\n";
        }
        self.html += "</table></div>\n";
    }

    fn code(&mut self, code: &Code) {
        self.html += "<figure class=\"code\">";
        let dialect = match &code.role {
            Role::Chunk(name, dialect) => {
                let first = self
                    .chunks
                    .get(name.as_str())
                    .filter(|(.., first)| std::ptr::eq(*first, code));
                let _ = match first {
                    Some((_, number, _)) => write!(
                        self.html,
                        "<figcaption id=\"chunk:{number}\">⟨{}⟩ ≡",
                        escaped(name)
                    ),
                    None => write!(self.html, "<figcaption>⟨{}⟩ +≡", escaped(name)),
                };
                self.html += "</figcaption>";
                Some(*dialect)
            }
            Role::File(name) => {
                let _ = write!(self.html, "<figcaption>{}</figcaption>", escaped(name));
                (!self.chunks.is_empty()).then_some(Dialect::Markdown)
            }
            _ => None,
        };
        self.html += "<pre><code>";
        let marks = highlight::marks(code);
        let mut marks = &marks[..];
        for (line, start) in lines(&code.text) {
            for (token, offset) in tokens(line, dialect) {
                match token {
                    Token::Text(text) => self.highlighted(text, start + offset, &mut marks),
                    Token::Reference(name) => self.chunk_link(name),
                    Token::Escape => {}
                }
            }
            self.html.push('\n');
        }
        self.html += "</code></pre></figure>\n";
    }

    /// Writes the piece of a block that starts at `start`, and drops the marks that it passes.
    fn highlighted(
        &mut self,
        text: &str,
        start: usize,
        marks: &mut &[(std::ops::Range<usize>, Class)],
    ) {
        let (mut written, end) = (0, start + text.len());
        while let [(range, class), later @ ..] = *marks
            && range.start < end
        {
            let (from, to) = (
                range.start.saturating_sub(start),
                range.end.min(end).saturating_sub(start),
            );
            if from < to {
                push_escaped(&mut self.html, &text[written..from]);
                self.html
                    .extend(["<span class=\"", class_name(*class), "\">"]);
                push_escaped(&mut self.html, &text[from..to]);
                self.html += "</span>";
                written = to;
            }
            if range.end > end {
                break;
            }
            *marks = later;
        }
        push_escaped(&mut self.html, &text[written..]);
    }

    fn chunk_link(&mut self, name: &str) {
        let shown = format!("⟨{}⟩", escaped(name));
        match self.chunks.get(name) {
            Some(&(page, number, _)) => {
                let page = self.address(&Destination {
                    book: self.book,
                    page,
                    id: None,
                    heading: None,
                });
                let _ = write!(self.html, "<a href=\"{page}#chunk:{number}\">{shown}</a>");
            }
            None => self.html += &shown,
        }
    }

    fn inlines(&mut self, inlines: &'a [Inline]) {
        for inline in inlines {
            match inline {
                Inline::Text(text) => push_escaped(&mut self.html, text),
                Inline::Code(code) => self.html.extend(["<code>", &escaped(code), "</code>"]),
                Inline::Styled(Style::Emphasis, inner) => self.element("<em>", inner, "</em>"),
                Inline::Styled(Style::Strong, inner) => {
                    self.element("<strong>", inner, "</strong>")
                }
                Inline::Styled(Style::Struck, inner) => self.element("<del>", inner, "</del>"),
                Inline::Formula(formula) => self.formula(formula),
                Inline::Link(link) => self.link(link),
                Inline::Image(key, text) => {
                    let name = &self.shelf.books[self.book].images[key].name;
                    let _ = write!(self.html, "<img src=\"{name}\" alt=\"{}\">", escaped(text));
                }
                Inline::Footnote(_) | Inline::Anchor(_) | Inline::Html(_) if self.is_label => {}
                Inline::Footnote(blocks) => {
                    self.footnotes.push(blocks);
                    let number = self.footnotes.len();
                    let _ = write!(
                        self.html,
                        "<sup><a id=\"cite:{number}\" href=\"#note:{number}\">{number}</a></sup>"
                    );
                }
                Inline::Anchor(anchor) => {
                    self.html
                        .extend(["<span id=\"", &escaped(&anchor.id), "\"></span>"])
                }
                Inline::Break => self.html += "<br>\n",
                Inline::Html(html) => self.html += html,
            }
        }
    }

    fn formula(&mut self, formula: &Formula) {
        match &formula.typeset {
            Some(typeset) if formula.displayed => {
                self.html
                    .extend(["<span class=\"display\">", &typeset.mathml, "</span>"]);
            }
            Some(typeset) => self.html += &typeset.mathml,
            None => {
                self.html.extend([
                    "<code class=\"unparsed\">",
                    &escaped(&formula.as_written()),
                    "</code>",
                ]);
            }
        }
    }

    fn link(&mut self, link: &'a Link) {
        let resolved = self.shelf.resolve(self.book, self.page, link);
        let address = match &resolved {
            _ if self.is_label => None,
            Resolved::Inside(destination) => Some(self.address(destination)),
            Resolved::Outside(address) => Some(escaped(address)),
            Resolved::Broken(_) => None,
        };
        if let Some(address) = &address {
            let _ = write!(self.html, "<a href=\"{address}\">");
        }
        if link.text.is_empty() {
            push_escaped(
                &mut self.html,
                &self.shelf.caption(self.book, link, &resolved),
            );
        }
        self.inlines(&link.text);
        if address.is_some() {
            self.html += "</a>";
        }
    }

    fn address(&self, destination: &Destination) -> String {
        let Destination { book, page, id, .. } = *destination;
        let folder = match book == self.book {
            true => String::new(),
            false => format!("../{}", super::folder(self.shelf, book)),
        };
        let file = encoded(&format!(
            "{folder}{}.html",
            self.shelf.books[book].pages[page].name
        ));
        id.map_or(file.clone(), |id| format!("{file}#{}", encoded(id)))
    }
}

fn class_name(class: Class) -> &'static str {
    match class {
        Class::Comment => "comment",
        Class::String => "string",
        Class::Number => "numeral",
        Class::Keyword => "keyword",
        Class::Function => "function",
        Class::Prompt => "prompt",
        Class::Output => "output",
    }
}
