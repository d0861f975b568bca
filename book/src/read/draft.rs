//! A book while it is being read: what the readers of all formats share.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_reader::{Diagnostic, Source};

use super::{Files, Format, Markup};
use crate::math;
use crate::model::*;

/// Readers flatten what is nested deeper, so that no writer needs a guard of its own.
pub(super) const NESTING_LIMIT: usize = 48;
const LONGEST_PAGE_NAME: usize = 48;

pub(super) struct Draft<'files> {
    pub(super) book: Book,
    pub(super) files: &'files dyn Files,
    pub(super) markup: Markup,
    pub(super) folder: PathBuf,
    pub(super) ids: Names,
    /// The Markdown file being read.
    pub(super) path: Option<PathBuf>,
    page_names: Names,
}

/// Makes names unique by numbering the repeats.
#[derive(Default)]
pub(crate) struct Names(FxHashMap<String, usize>);

impl<'files> Draft<'files> {
    pub(super) fn new(
        path: &Path,
        format: Format,
        markup: Markup,
        files: &'files dyn Files,
    ) -> Self {
        let mut page_names = Names::default();
        page_names.unique(crate::index::PAGE.to_owned());
        let front = Page {
            name: page_names.unique("index".to_owned()),
            path: (format == Format::Markdown).then(|| super::targets::normalised(path)),
            blocks: Vec::new(),
        };
        Draft {
            path: front.path.clone(),
            book: Book {
                name: book_name(path),
                format,
                title: Vec::new(),
                blurb: Vec::new(),
                pages: vec![front],
                sources: Vec::new(),
                images: Vec::new(),
                problems: Vec::new(),
            },
            files,
            markup,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            ids: Names::default(),
            page_names,
        }
    }

    pub(super) fn add_source(&mut self, source: Source) -> (usize, Rc<Source>) {
        let source = Rc::new(source);
        self.book.sources.push(source.clone());
        (self.book.sources.len() - 1, source)
    }

    pub(super) fn warn(&mut self, place: Place, message: impl Into<String>, hint: Option<String>) {
        let problem = self.book.warning(place, message).with_hint(hint);
        self.book.problems.push(problem);
    }

    pub(super) fn fail(&mut self, place: Place, message: impl Into<String>, hint: &str) {
        self.book.problems.push(Problem {
            source: self.book.sources[place.file].clone(),
            diagnostic: Diagnostic::error(place.span, message).with_hint(hint),
        });
    }

    /// Adds a block at the top level. A chapter's heading starts a page.
    pub(super) fn push(&mut self, block: Block) {
        match &block {
            Block::Heading(heading) if heading.level == Level::Chapter => {
                self.start_page(&slug(&plain(&heading.text)));
            }
            _ => {}
        }
        self.push_on_this_page(block);
    }

    pub(super) fn push_on_this_page(&mut self, block: Block) {
        if let Some(page) = self.book.pages.last_mut() {
            page.blocks.push(block);
        }
    }

    pub(super) fn start_page(&mut self, name: &str) {
        let name = name.chars().take(LONGEST_PAGE_NAME).collect();
        self.book.pages.push(Page {
            name: self.page_names.unique(name),
            path: self.path.clone(),
            blocks: Vec::new(),
        });
    }

    pub(super) fn heading(&mut self, level: Level, text: Vec<Inline>) -> Heading {
        Heading {
            level,
            number: String::new(),
            id: self.ids.unique(slug(&plain(&text))),
            text,
        }
    }

    pub(super) fn anchor(&mut self, key: &str, terms: Vec<Vec<Inline>>) -> Inline {
        Inline::Anchor(Box::new(Anchor {
            key: key.to_owned(),
            id: self
                .ids
                .unique(format!("at-{}", slug(&key.replace('!', " ")))),
            terms,
        }))
    }

    /// Typesets a formula, or warns and keeps it as text.
    pub(super) fn formula(&mut self, mut formula: Formula) -> Inline {
        if self.markup != Markup::Ignored {
            match math::typeset(&formula) {
                Ok(typeset) => formula.typeset = Some(typeset),
                Err(reason) => {
                    let hint = match formula.notation {
                        Notation::Script => {
                            "a formula is a script expression; `{$}` is a dollar sign"
                        }
                        Notation::Tex => "a formula here is TeX; `\\$` is a dollar sign",
                    };
                    let message = format!("this formula does not parse: {reason}");
                    self.warn(formula.place, message, Some(hint.to_owned()));
                }
            }
        }
        Inline::Formula(Box::new(formula))
    }

    pub(super) fn finish(mut self) -> Book {
        if self.book.title.is_empty() {
            self.book.title = vec![Inline::Text(self.book.name.clone())];
        }
        if !is_numbered_by_hand(&self.book) {
            number_headings(&mut self.book);
        }
        self.book
    }
}

impl Names {
    pub(crate) fn unique(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.0.contains_key(&name) {
            let repeats = self.0.entry(wanted.clone()).or_default();
            *repeats += 1;
            name = format!("{wanted}-{repeats}");
        }
        self.0.insert(name.clone(), 0);
        name
    }
}

/// The anchor that GitHub gives a heading, so that links work there too.
pub(crate) fn slug(title: &str) -> String {
    let kept = title
        .trim()
        .chars()
        .filter_map(|character| match character {
            ' ' | '\n' | '-' => Some('-'),
            _ => (character.is_alphanumeric() || character == '_').then_some(character),
        });
    let slug: String = kept.flat_map(char::to_lowercase).collect();
    if slug.is_empty() {
        "section".to_owned()
    } else {
        slug
    }
}

fn book_name(path: &Path) -> String {
    let folder = path.parent().and_then(Path::file_name);
    let name = match folder {
        Some(folder) if super::manual::is_front_page(path) => folder,
        _ => path.file_stem().unwrap_or_default(),
    };
    let name = name.to_string_lossy();
    let name = name.strip_suffix(".book").unwrap_or(&name);
    match name.trim_matches('.') {
        "" => "book".to_owned(),
        name => name.to_owned(),
    }
}

fn is_numbered_by_hand(book: &Book) -> bool {
    let titles = || book.pages.iter().filter_map(Page::heading);
    let numbered =
        titles().filter(|title| plain(&title.text).starts_with(|c: char| c.is_ascii_digit()));
    numbered.count() * 2 > titles().count()
}

fn number_headings(book: &mut Book) {
    for (chapter, page) in book.pages.iter_mut().enumerate().skip(1) {
        let mut section = 0;
        for block in &mut page.blocks {
            let Block::Heading(heading) = block else {
                continue;
            };
            if heading.level == Level::Chapter {
                heading.number = chapter.to_string();
            } else if heading.level == Level::Section {
                section += 1;
                heading.number = format!("{chapter}.{section}");
            }
        }
    }
}
