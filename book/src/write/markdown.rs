//! Writes a book as one Markdown file, with its formulas in TeX.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::chunks::{Token, tokens};
use crate::links::{Resolved, Shelf, links_of};
use crate::model::*;

pub(super) fn document(shelf: &Shelf, number: usize) -> String {
    let book = shelf.books[number];
    let mut writer = Writer {
        shelf,
        number,
        page: 0,
        footnotes: Vec::new(),
        linked: linked(shelf, number),
    };
    let mut parts = vec![
        format!("# {}", writer.line(&book.title)),
        writer.blocks(&book.blurb),
    ];
    for (page, Page { blocks, .. }) in book.pages.iter().enumerate() {
        writer.page = page;
        parts.extend([writer.anchor(""), writer.blocks(blocks)]);
    }
    for (index, footnote) in writer.footnotes.iter().enumerate() {
        parts.push(hanging(&format!("[^{}]: ", index + 1), footnote, 4));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

/// The places in a book that some link leads to. Only they need anchors.
fn linked<'a>(shelf: &'a Shelf<'a>, book: usize) -> FxHashSet<(usize, &'a str)> {
    let mut linked = FxHashSet::default();
    for (number, from) in shelf.books.iter().enumerate() {
        for (page, Page { blocks, .. }) in from.pages.iter().enumerate() {
            walk(blocks, &mut |node| {
                for link in links_of(node) {
                    if let Resolved::Inside(place) = shelf.resolve(number, page, link)
                        && place.book == book
                    {
                        linked.insert((place.page, place.id.unwrap_or_default()));
                    }
                }
            });
        }
    }
    linked
}

fn anchor_name(page: usize, id: &str) -> String {
    format!(
        "p{page}-{}",
        id.replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
    )
}

struct Writer<'a> {
    shelf: &'a Shelf<'a>,
    number: usize,
    page: usize,
    footnotes: Vec<String>,
    linked: FxHashSet<(usize, &'a str)>,
}

impl Writer<'_> {
    fn blocks(&mut self, blocks: &[Block]) -> String {
        let mut parts: Vec<String> = blocks.iter().map(|block| self.block(block)).collect();
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }

    fn block(&mut self, block: &Block) -> String {
        match block {
            Block::Heading(heading) => {
                let marks = "#".repeat(heading.level as usize + 2);
                format!(
                    "{marks} {}{}",
                    self.anchor(&heading.id),
                    self.line(&heading.text)
                )
            }
            Block::Entry(entry) => {
                let mut anchors = String::new();
                for (name, id) in &entry.names {
                    anchors += &self.anchor(id);
                    anchors.extend((!name.contains('!')).then(|| index_comment(name)));
                }
                let dash = if entry.summary.is_empty() {
                    ""
                } else {
                    " — "
                };
                format!(
                    "### {}{dash}{}{anchors}",
                    code_span(&entry.title()),
                    self.line(&entry.summary)
                )
            }
            Block::Badge(badge) => format!("*{}*", badge.text()),
            Block::Rubric(rubric) => format!("**{}**", rubric.text()),
            Block::See(links) => {
                let links: Vec<String> = links.iter().map(|link| self.link(link)).collect();
                format!("**See also:** {}", links.join(", "))
            }
            Block::Paragraph(text) => self.paragraph(text),
            Block::Lead(blocks) => self.blocks(blocks),
            Block::Quote(blocks) => format!("> {}", self.blocks(blocks).replace('\n', "\n> ")),
            Block::Comment(blocks) => {
                let parts = blocks.iter().map(|block| match block {
                    Block::Paragraph(text) => {
                        format!("<!-- {} -->", plain(text).replace("--", "- -").trim())
                    }
                    block => self.block(block),
                });
                parts.collect::<Vec<_>>().join("\n\n")
            }
            Block::Code(code) => fence(code),
            Block::List(list) => {
                let items = (0..).zip(&list.items).map(|(index, item)| {
                    let mark = list
                        .start
                        .map_or("- ".to_owned(), |start| format!("{}. ", start + index));
                    hanging(&mark, &self.blocks(item), mark.len())
                });
                items.collect::<Vec<_>>().join("\n")
            }
            Block::Table(table) => self.table(table),
            Block::Rule => "***".to_owned(),
            Block::PageBreak => String::new(),
            Block::Html(html) => html.trim_end().to_owned(),
        }
    }

    fn table(&mut self, table: &Table) -> String {
        let mut row = |cells: &Vec<Vec<Inline>>| {
            let cell = |cell: &Vec<Inline>| self.line(cell).replace("\\|", "|").replace('|', "\\|");
            format!(
                "| {} |",
                cells.iter().map(cell).collect::<Vec<_>>().join(" | ")
            )
        };
        let mut rows: Vec<String> = table.rows.iter().map(&mut row).collect();
        let rules = table.columns.iter().map(|alignment| match alignment {
            Alignment::Left => "---|",
            Alignment::Centre => ":-:|",
            Alignment::Right => "--:|",
        });
        rows.insert(rows.len().min(1), format!("|{}", rules.collect::<String>()));
        rows.join("\n")
    }

    fn paragraph(&mut self, inlines: &[Inline]) -> String {
        let text = self.inlines(inlines);
        let mut lines: Vec<String> = Vec::new();
        // A comment that starts a line would make a block of HTML, so it joins the next words.
        let mut held = String::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let mut line = line;
            while line.starts_with("<!--")
                && let Some((comment, rest)) = line.split_once("-->")
            {
                held.extend([comment, "-->"]);
                line = rest.trim_start();
            }
            if !line.is_empty() {
                let (words, end) = line
                    .strip_suffix(" \\")
                    .map_or((line, ""), |words| (words, " \\"));
                lines.push([&guarded(words), &std::mem::take(&mut held), end].concat());
            }
        }
        match lines.last_mut() {
            Some(last) => *last += &held,
            None => return held.replace("--><!--", "-->\n\n<!--"),
        }
        lines.join("\n")
    }

    fn line(&mut self, inlines: &[Inline]) -> String {
        self.inlines(inlines)
            .replace(" \\\n", "<br>")
            .replace('\n', " ")
    }

    fn anchor(&self, id: &str) -> String {
        match self.linked.contains(&(self.page, id)) {
            true => format!("<a id=\"{}\"></a>", anchor_name(self.page, id)),
            false => String::new(),
        }
    }

    fn inlines(&mut self, inlines: &[Inline]) -> String {
        let mut text = String::new();
        for inline in inlines {
            let piece = match inline {
                Inline::Text(words) => escaped(words),
                Inline::Code(code) => code_span(code),
                Inline::Styled(style, inner) => {
                    let mark = match style {
                        Style::Emphasis => "*",
                        Style::Strong => "**",
                        Style::Struck => "~~",
                    };
                    let inner = self.inlines(inner);
                    let words = inner.trim();
                    if words.is_empty() {
                        inner
                    } else {
                        inner.replacen(words, &[mark, words, mark].concat(), 1)
                    }
                }
                Inline::Formula(formula) => match &formula.typeset {
                    Some(typeset) if formula.displayed => format!("$${}$$", typeset.tex.trim()),
                    Some(typeset) => format!("${}$", typeset.tex.trim()),
                    None => escaped(&formula.as_written()),
                },
                Inline::Link(link) => self.link(link),
                Inline::Image(key, words) => {
                    format!(
                        "![{}]({})",
                        escaped(words),
                        self.shelf.books[self.number].images[key].name
                    )
                }
                Inline::Footnote(blocks) => {
                    let footnote = self.blocks(blocks);
                    self.footnotes.push(footnote);
                    format!("[^{}]", self.footnotes.len())
                }
                Inline::Anchor(anchor) if anchor.terms.is_empty() => self.anchor(&anchor.id),
                Inline::Anchor(anchor) => {
                    let terms: Vec<String> = anchor.terms.iter().map(|term| plain(term)).collect();
                    self.anchor(&anchor.id) + &index_comment(&terms.join("!"))
                }
                Inline::Break => " \\\n".to_owned(),
                Inline::Html(html) => html.clone(),
            };
            // Side by side, two spans of code or two formulas would read as one.
            if [('`', '`'), ('$', '$'), ('!', '[')]
                .iter()
                .any(|&(end, start)| text.ends_with(end) && piece.starts_with(start))
            {
                text += "<!---->";
            }
            text += &piece;
        }
        text
    }

    fn link(&mut self, link: &Link) -> String {
        let resolved = self.shelf.resolve(self.number, self.page, link);
        let text = match link.text.is_empty() {
            true => escaped(&self.shelf.caption(self.number, link, &resolved)),
            false => self.inlines(&link.text),
        };
        let mut address = match resolved {
            Resolved::Inside(place) if place.book != self.number => {
                format!("{}.md", self.shelf.names[place.book])
            }
            Resolved::Inside(_) => String::new(),
            Resolved::Outside(address) => address.to_owned(),
            Resolved::Broken(_) => return text,
        };
        if let Resolved::Inside(place) = resolved {
            let _ = write!(
                address,
                "#{}",
                anchor_name(place.page, place.id.unwrap_or_default())
            );
        }
        for sign in [' ', '(', ')', '<', '>', '\\'] {
            address = address.replace(sign, &format!("%{:02X}", u32::from(sign)));
        }
        format!("[{text}]({address})")
    }
}

fn index_comment(entry: &str) -> String {
    format!("<!-- index: {} -->", entry.replace("-->", "-- >"))
}

fn escaped(text: &str) -> String {
    let mut markdown = String::with_capacity(text.len());
    for character in text.chars() {
        if "\\`*_[]<$&~|#{".contains(character) {
            markdown.push('\\');
        }
        markdown.push(character);
    }
    markdown
}

/// Keeps a line of prose from starting a list, a quotation or a heading.
fn guarded(line: &str) -> String {
    let after_digits = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &line[..line.len() - after_digits.len()];
    let marks: &[char] = if digits.is_empty() {
        &['-', '+', '>', '=']
    } else {
        &['.', ')']
    };
    if after_digits.starts_with(marks) {
        format!("{digits}\\{after_digits}")
    } else {
        line.to_owned()
    }
}

fn backticks(code: &str, least: usize) -> String {
    let longest = code
        .split(|character| character != '`')
        .map(str::len)
        .max()
        .unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code_span(code: &str) -> String {
    let (mark, code) = (backticks(code, 1), code.replace('\n', " "));
    let pad = if mark.len() > 1 { " " } else { "" };
    format!("{mark}{pad}{code}{pad}{mark}")
}

fn fence(code: &Code) -> String {
    let (mut info, mut text) = (code.language.clone(), code.text.clone());
    match &code.role {
        Role::File(name) => info += &format!(" file=\"{name}\""),
        Role::Chunk(name, dialect) => {
            info += &format!(" <<{name}>>=");
            text = with_noweb_references(&code.text, *dialect);
        }
        _ => {}
    }
    if code.testing != Testing::Tested && code.text.contains("In>") {
        info += " notest";
    }
    let mark = backticks(&text, 3);
    format!("{mark}{}\n{text}{mark}", info.trim())
}

/// Code without its escapes, and with each reference as `<<name>>`.
pub(super) fn with_noweb_references(code: &str, dialect: Dialect) -> String {
    let mut text = String::new();
    for line in code.lines() {
        for (token, _) in tokens(line, Some(dialect)) {
            match token {
                Token::Text(piece) => text += piece,
                Token::Reference(name) => text.extend(["<<", name, ">>"]),
                Token::Escape => {}
            }
        }
        text.push('\n');
    }
    text
}

fn hanging(mark: &str, text: &str, indent: usize) -> String {
    let lines = text
        .split('\n')
        .enumerate()
        .map(|(index, line)| match index {
            0 => format!("{mark}{line}"),
            _ if line.is_empty() => String::new(),
            _ => format!("{:indent$}{line}", ""),
        });
    lines.collect::<Vec<_>>().join("\n")
}
