//! A book while it is being read: what the readers of all formats share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use transcas_reader::{Diagnostic, Limit, Source};

use super::{Files, Markup};
use crate::math;
use crate::model::*;
use crate::names::Names;

/// Readers flatten what is nested deeper, so that no writer needs a guard of its own.
pub(super) const NESTING_LIMIT: usize = 48;
const LONGEST_PAGE_NAME: usize = 48;

pub(super) struct Draft<'files> {
    pub(super) book: Manuscript,
    pub(super) gathered: Gathered,
    /// The number of its first source. A page of a manual has a draft of its own.
    pub(super) first_file: usize,
    pub(super) files: &'files dyn Files,
    pub(super) markup: Markup,
    pub(super) folder: PathBuf,
    pub(super) ids: Names,
    /// The Markdown file being read.
    pub(super) path: Option<PathBuf>,
    page_names: Names,
    /// The bytes that repeated footnotes, macros and files have added.
    growth: usize,
    /// One refusal is enough.
    is_refused: bool,
}

/// What reading finds beside the text.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) sources: Vec<Arc<Source>>,
    pub(super) faults: Vec<Fault>,
    pub(super) images: Vec<(ImageKey, PathBuf)>,
}

/// A book in a form that can leave its thread.
pub(super) struct Finished(Manuscript, Gathered);

impl<'files> Draft<'files> {
    pub(super) fn new(
        path: &Path,
        format: Format,
        markup: Markup,
        files: &'files dyn Files,
    ) -> Self {
        let mut page_names = Names::default();
        page_names.unique(INDEX_PAGE.to_owned());
        let front = Page {
            name: page_names.unique("index".to_owned()),
            path: (format == Format::Markdown).then(|| super::targets::normalised(path)),
            blocks: Vec::new(),
        };
        Draft {
            path: front.path.clone(),
            book: Manuscript {
                name: book_name(path),
                format,
                title: Vec::new(),
                blurb: Vec::new(),
                pages: vec![front],
                images: BTreeMap::new(),
            },
            gathered: Gathered::default(),
            first_file: 0,
            files,
            markup,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            ids: Names::default(),
            page_names,
            growth: 0,
            is_refused: false,
        }
    }

    pub(super) fn add_source(&mut self, source: Source) -> (usize, Arc<Source>) {
        let (source, sources) = (Arc::new(source), &mut self.gathered.sources);
        sources.push(source.clone());
        (self.first_file + sources.len() - 1, source)
    }

    pub(super) fn warn(&mut self, place: Place, message: impl Into<String>, hint: Option<String>) {
        let fault = Fault::warning(place, message, hint);
        self.gathered.faults.push(fault);
    }

    pub(super) fn fail(&mut self, place: Place, message: impl Into<String>, hint: &str) {
        self.gathered.faults.push(Fault {
            file: place.file,
            diagnostic: Diagnostic::error(place.span, message).with_hint(hint),
        });
    }

    /// Whether so many levels may be open at a place. If not, the book is refused.
    pub(super) fn may_nest(&mut self, depth: usize, place: Place) -> bool {
        if depth > Limit::Nesting.count() {
            self.refuse(place, "this is nested too deeply for", Limit::Nesting);
        }
        !self.is_refused
    }

    /// Whether a copy of so many bytes may be added. If not, the book is refused.
    pub(super) fn may_grow(&mut self, bytes: usize, place: Place) -> bool {
        self.growth = self.growth.saturating_add(bytes);
        if self.growth > Limit::Size.bytes() {
            self.refuse(place, "this makes the book larger than", Limit::Size);
        }
        !self.is_refused
    }

    fn refuse(&mut self, place: Place, reason: &str, limit: Limit) {
        if !std::mem::replace(&mut self.is_refused, true) {
            self.gathered.faults.push(Fault {
                file: place.file,
                diagnostic: Diagnostic::error(place.span, format!("{reason} {limit}")),
            });
        }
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

    pub(super) fn finish(mut self) -> Finished {
        if self.book.title.is_empty() {
            self.book.title = vec![Inline::Text(self.book.name.clone())];
        }
        if !is_numbered_by_hand(&self.book) {
            number_headings(&mut self.book);
        }
        let book = (self.book.name).replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        for ((key, path), number) in self.gathered.images.drain(..).zip(1..) {
            let extension = super::targets::extension(&path);
            let name = format!("images/{book}-{number}.{extension}");
            self.book.images.insert(key, Image { path, name });
        }
        Finished(self.book, self.gathered)
    }
}

impl Gathered {
    pub(super) fn append(&mut self, later: Gathered) {
        self.sources.extend(later.sources);
        self.faults.extend(later.faults);
        self.images.extend(later.images);
    }
}

impl Finished {
    pub(super) fn into_book(self) -> Book {
        let Finished(manuscript, gathered) = self;
        let sources = gathered.sources.into_iter().map(Arc::unwrap_or_clone);
        let mut book = Book {
            manuscript,
            sources: sources.map(Rc::new).collect(),
            problems: Vec::new(),
        };
        let faults = gathered.faults.into_iter();
        book.problems = faults.map(|fault| book.problem(fault)).collect();
        book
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

fn is_numbered_by_hand(book: &Manuscript) -> bool {
    let titles = || book.pages.iter().filter_map(Page::heading);
    let numbered =
        titles().filter(|title| plain(&title.text).starts_with(|c: char| c.is_ascii_digit()));
    numbered.count() * 2 > titles().count()
}

fn number_headings(book: &mut Manuscript) {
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
