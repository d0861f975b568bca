//! Writes a book in the Yacas book format.
//!
//! The format has no tables, nested lists or bold type, so those are simplified. A formula in
//! TeX goes in through `*EVAL`.

use std::mem;

use super::markdown::with_noweb_references;
use crate::links::{Resolved, Shelf};
use crate::math;
use crate::model::*;

pub(super) fn document(shelf: &Shelf, number: usize) -> String {
    let book = shelf.books[number];
    let (text, labels) = (String::new(), Vec::new());
    let mut writer = Writer {
        text,
        shelf,
        number,
        page: 0,
        file: None,
        testing: Testing::Ignored,
        labels,
    };
    if !book.blurb.is_empty() {
        writer.aside("*BLURB", &book.blurb);
    }
    writer.titled("\t\t\t\t", &book.title);
    for (page, Page { blocks, .. }) in book.pages.iter().enumerate() {
        writer.page = page;
        blocks.iter().for_each(|block| writer.block(block));
    }
    writer.text.trim_matches('\n').to_owned() + "\n"
}

struct Writer<'a> {
    text: String,
    shelf: &'a Shelf<'a>,
    number: usize,
    page: usize,
    /// What the labels written so far mean for the next code.
    file: Option<String>,
    testing: Testing,
    /// The labels of a heading's footnotes and anchors, which must wait for its line to end.
    labels: Vec<String>,
}

/// Whether there is room for a label, which needs a line of its own.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    Paragraph,
    Line,
}

impl Writer<'_> {
    fn fresh_line(&mut self) {
        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
    }

    fn blank_line(&mut self) {
        self.fresh_line();
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn label(&mut self, line: &str) {
        self.fresh_line();
        self.text.extend([line, "\n"]);
        self.testing = Testing::Ignored;
    }

    fn titled(&mut self, start: &str, text: &[Inline]) {
        self.blank_line();
        let line = self.line(text);
        self.text.extend([start, &line, "\n"]);
        self.flush_labels();
    }

    fn flush_labels(&mut self) {
        for label in mem::take(&mut self.labels) {
            self.label(&label);
        }
    }

    fn aside(&mut self, label: &str, blocks: &[Block]) {
        self.blank_line();
        self.label(label);
        self.run_on(blocks);
    }

    /// Writes blocks with no blank line, which would end an item or an aside.
    fn run_on(&mut self, blocks: &[Block]) {
        for block in blocks {
            match block {
                Block::Paragraph(text) | Block::Heading(Heading { text, .. }) => {
                    self.inlines(text, Room::Paragraph);
                    self.fresh_line();
                }
                Block::Code(code) => self.code(code),
                Block::List(list) => self.items(list),
                Block::Quote(inner) | Block::Lead(inner) => self.run_on(inner),
                block => self.block(block),
            }
        }
    }

    fn block(&mut self, block: &Block) {
        self.blank_line();
        match block {
            Block::Heading(heading) => {
                let start = ["\t\t\t", "\t\t", "\t    ", "*HEAD "][heading.level as usize];
                self.titled(start, &heading.text);
                if heading.level == Level::Minor {
                    self.testing = Testing::Ignored;
                }
            }
            Block::Entry(entry) => {
                self.titled(&format!("*CMD {} --- ", entry.title()), &entry.summary);
                self.testing = Testing::Ignored;
            }
            Block::Badge(badge) => self.label(match badge {
                Badge::Library => "*STD",
                Badge::BuiltIn => "*CORE",
                Badge::Unix => "*UNIX",
                Badge::Windows => "*MSWIN",
                Badge::Macintosh => "*MAC",
            }),
            Block::Rubric(Rubric::Call) => self.label("*CALL"),
            Block::Rubric(Rubric::Parameters) => self.label("*PARMS"),
            Block::Rubric(Rubric::Description) => self.label("*DESC"),
            Block::Rubric(rubric) => {
                self.label(if *rubric == Rubric::Example {
                    "*EG"
                } else {
                    "*E.G."
                });
                self.testing = Testing::Tested;
            }
            Block::See(links) => {
                let names: Vec<&str> = links.iter().map(|link| link.written.as_str()).collect();
                self.label(&format!("*SEE {}", names.join(", ")));
            }
            Block::Lead(blocks) => self.aside("*INTRO", blocks),
            Block::Comment(blocks) => self.aside("*REM", blocks),
            Block::Quote(blocks) => blocks.iter().for_each(|block| self.block(block)),
            Block::Table(table) => self.table(table),
            Block::PageBreak => self.label("*NEWPAGE"),
            Block::Rule | Block::Html(_) => {}
            Block::Paragraph(_) | Block::Code(_) | Block::List(_) => {
                self.run_on(std::slice::from_ref(block))
            }
        }
    }

    fn items(&mut self, list: &List) {
        for (index, item) in (0..).zip(&list.items) {
            self.fresh_line();
            self.testing = Testing::Ignored;
            self.text += &list
                .start
                .map_or("*\t".to_owned(), |start| format!("*\t{}. ", start + index));
            self.run_on(item);
        }
    }

    /// Each row becomes an item, since code would be tangled.
    fn table(&mut self, table: &Table) {
        for row in &table.rows {
            let cells: Vec<String> = row.iter().map(|cell| self.line(cell)).collect();
            self.label(&format!("*\t{}", cells.join(" -- ")));
            self.flush_labels();
        }
    }

    fn code(&mut self, code: &Code) {
        let file = match &code.role {
            Role::File(name) => Some(name.clone()),
            _ => None,
        };
        if file != self.file {
            self.label(&format!("*YSFILE {}", file.as_deref().unwrap_or("-")));
            self.file = file;
        }
        if code.testing != self.testing && code.text.contains("In>") {
            self.label(match code.testing {
                Testing::Tested => "*TEST",
                Testing::Skipped => "*TEST notest",
                Testing::Ignored => "*SEE",
            });
            self.testing = code.testing;
        }
        let text = match &code.role {
            Role::Chunk(name, dialect) => format!(
                "<<{name}>>=\n{}",
                with_noweb_references(&code.text, *dialect)
            ),
            _ => code.text.clone(),
        };
        self.fresh_line();
        if text.starts_with(char::is_whitespace) {
            self.text += "\t*\n";
        }
        text.lines()
            .for_each(|line| self.text.extend(["\t", line, "\n"]));
    }

    fn line(&mut self, inlines: &[Inline]) -> String {
        let outer = mem::take(&mut self.text);
        self.inlines(inlines, Room::Line);
        mem::replace(&mut self.text, outer)
            .replace('\n', " ")
            .trim()
            .to_owned()
    }

    fn inline_label(&mut self, label: String, room: Room) {
        match room {
            Room::Paragraph => self.label(&label),
            Room::Line => self.labels.push(label),
        }
    }

    fn inlines(&mut self, inlines: &[Inline], room: Room) {
        for inline in inlines {
            match inline {
                Inline::Text(text) | Inline::Image(_, text) => self.words(text),
                Inline::Code(code) if is_balanced(code) => {
                    self.text += &format!("{{{}}}", code.replace('\n', " "))
                }
                Inline::Code(code) => self.words(code),
                Inline::Styled(_, inner) => {
                    let inner = self.line(inner).replace("<i>", "").replace("</i>", "");
                    self.text += &format!("<i>{inner}</i>");
                }
                Inline::Formula(formula) => self.formula(formula, room),
                Inline::Link(link) => self.link(link),
                Inline::Footnote(blocks) => {
                    let mut parts = Vec::new();
                    walk(blocks, &mut |node| match node {
                        Node::Block(Block::Paragraph(text)) => parts.push(self.line(text)),
                        Node::Block(Block::Code(code)) => {
                            parts.push(self.line(&[Inline::Code(code.text.clone())]))
                        }
                        _ => {}
                    });
                    self.inline_label(format!("*FOOT {}", parts.join(" ")), room);
                }
                Inline::Anchor(anchor) if !anchor.terms.is_empty() => {
                    self.inline_label(format!("*A {}", anchor.key), room)
                }
                Inline::Break if room == Room::Paragraph => self.label("*BREAK"),
                Inline::Break => self.text.push(' '),
                Inline::Anchor(_) | Inline::Html(_) => {}
            }
        }
        if room == Room::Paragraph {
            self.flush_labels();
        }
    }

    fn words(&mut self, text: &str) {
        for character in text.chars() {
            let at_line_start = self.text.ends_with('\n');
            match character {
                _ if at_line_start && character.is_whitespace() => {}
                '*' if at_line_start => self.text += " *",
                '$' => self.text += "{$}",
                '<' | '>' => self.text.extend(['\\', character]),
                '—' => self.text += "---",
                '–' if self.text.ends_with(' ') => self.text += "--",
                _ => self.text.push(character),
            }
        }
    }

    fn formula(&mut self, formula: &Formula, room: Room) {
        let written = formula.as_written().replace('\n', " ");
        let is_simple = formula
            .written
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric())
            && formula.written.len() == 1;
        match formula.typeset {
            None => self.words(&written),
            _ if formula.notation == Notation::Script
                || is_simple && math::parses(&formula.written) =>
            {
                self.text += &written
            }
            _ if room == Room::Line => {
                self.text += &format!("{{{}}}", formula.written.replace('\n', " "))
            }
            _ => self.label(&format!(
                "*EVAL \"{}\"",
                written.replace('\\', "\\\\").replace('"', "\\\"")
            )),
        }
    }

    fn link(&mut self, link: &Link) {
        let resolved = self.shelf.resolve(self.number, self.page, link);
        let text = self.line(&link.text);
        let address = match (&link.target, &resolved) {
            (Target::Command(name), _) => return self.text += &format!("<*{name}*>"),
            _ if self.shelf.books[self.number].format == Format::Yacas => link.written.clone(),
            (_, Resolved::Outside(address)) => address.replace('|', "%7C"),
            (_, Resolved::Inside(place)) => {
                let section = place
                    .heading
                    .and_then(|heading| heading.number.split_once('.'));
                let section = section.map_or(String::new(), |(_, section)| format!("{section}/"));
                format!(
                    "yacasdoc://{}/{}/{section}",
                    self.shelf.names[place.book], place.page
                )
            }
            (_, Resolved::Broken(_)) => return self.text += &text,
        };
        self.text += &match text.is_empty() || text == address {
            true if address.contains("://") => format!("<*{address}*>"),
            true => format!("<*{address}|{address}*>"),
            false => format!("<*{text}|{address}*>"),
        };
    }
}

fn is_balanced(code: &str) -> bool {
    let depth = code.bytes().try_fold(0usize, |depth, byte| match byte {
        b'{' => Some(depth + 1),
        b'}' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}
