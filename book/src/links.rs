//! Finds where the links of a set of books lead.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::model::*;
use crate::names::{Names, suggestion};

/// Books that may link to each other.
pub(crate) struct Shelf<'a> {
    pub(crate) books: Vec<&'a Manuscript>,
    /// For each book, a name that no other has.
    pub(crate) names: Vec<String>,
    commands: FxHashMap<&'a str, Vec<Destination<'a>>>,
    anchors: FxHashMap<&'a str, Vec<Destination<'a>>>,
    /// Each Markdown file's first page, under the empty anchor, and its other anchors.
    in_files: FxHashMap<(&'a Path, &'a str), Destination<'a>>,
    /// By book, chapter and section. Section 0 is the chapter itself.
    numbered: FxHashMap<(&'a str, usize, usize), Destination<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    pub(crate) book: usize,
    pub(crate) page: usize,
    pub(crate) id: Option<&'a str>,
    /// The heading that it is under.
    pub(crate) heading: Option<&'a Heading>,
}

pub(crate) enum Resolved<'a> {
    Inside(Destination<'a>),
    Outside(&'a str),
    Broken(String),
}

impl<'a> Shelf<'a> {
    pub(crate) fn new(books: &'a [Book]) -> Shelf<'a> {
        let mut names = Names::default();
        names.unique(crate::theme::FOLDER.to_owned());
        let mut shelf = Shelf {
            books: books.iter().map(|book| &book.manuscript).collect(),
            names: books
                .iter()
                .map(|book| names.unique(book.name().to_owned()))
                .collect(),
            commands: FxHashMap::default(),
            anchors: FxHashMap::default(),
            in_files: FxHashMap::default(),
            numbered: FxHashMap::default(),
        };
        for (book, Book { manuscript, .. }) in books.iter().enumerate() {
            (0..manuscript.pages.len()).for_each(|page| shelf.add_page(book, page));
        }
        shelf
    }

    fn add_page(&mut self, book: usize, number: usize) {
        let (name, page) = (
            self.books[book].name.as_str(),
            &self.books[book].pages[number],
        );
        let mut here = Destination {
            book,
            page: number,
            id: None,
            heading: page.heading(),
        };
        self.numbered.insert((name, number, 0), here);
        let mut ids = vec![here];
        let mut section = 0;
        walk(&page.blocks, &mut |node| match node {
            Node::Block(Block::Heading(heading)) => {
                (here.id, here.heading) = (Some(heading.id.as_str()), Some(heading));
                if heading.level == Level::Section {
                    section += 1;
                    self.numbered.insert((name, number, section), here);
                }
                // In LaTeX, only a `\label` names a place.
                if self.books[book].format != Format::Pamphlet {
                    self.anchors.entry(&heading.id).or_default().push(here);
                }
                ids.push(here);
            }
            Node::Block(Block::Entry(entry)) => {
                for (name, id) in &entry.names {
                    let destination = Destination {
                        id: Some(id),
                        ..here
                    };
                    self.commands.entry(name).or_default().push(destination);
                    self.anchors.entry(name).or_default().push(destination);
                }
            }
            Node::Inline(Inline::Anchor(anchor)) => {
                let destination = Destination {
                    id: Some(&anchor.id),
                    ..here
                };
                self.anchors
                    .entry(&anchor.key)
                    .or_default()
                    .push(destination);
                ids.push(destination);
            }
            _ => {}
        });
        if let Some(path) = &page.path {
            for destination in ids {
                let key = (path.as_path(), destination.id.unwrap_or_default());
                self.in_files.entry(key).or_insert(destination);
            }
        }
    }

    /// Of several places with one name, the one on the same page or else in the same book wins.
    pub(crate) fn resolve<'b>(&self, book: usize, page: usize, link: &'b Link) -> Resolved<'b>
    where
        'a: 'b,
    {
        let nearest = |found: Option<&Vec<Destination<'a>>>| {
            let found = found?;
            let first_from =
                |start| found.get(found.partition_point(|at| (at.book, at.page) < start));
            let on_page = first_from((book, page)).filter(|at| (at.book, at.page) == (book, page));
            let in_book = first_from((book, 0)).filter(|at| at.book == book);
            on_page.or(in_book).or(found.first()).copied()
        };
        let (found, reason) = match &link.target {
            Target::Outside(address) => return Resolved::Outside(address),
            Target::Broken(reason) => (None, *reason),
            Target::Command(name) => (
                nearest(self.commands.get(name.as_str())),
                "no `*CMD` has that name",
            ),
            Target::Anchor(key) => {
                let found = nearest(self.anchors.get(key.as_str()));
                (
                    found.filter(|found| found.book == book),
                    "this book has no such anchor",
                )
            }
            Target::Page(path, _) if !self.in_files.contains_key(&(path.as_path(), "")) => {
                return Resolved::Outside(&link.written);
            }
            Target::Page(path, id) => {
                let key = (path.as_path(), id.as_deref().unwrap_or_default());
                (
                    self.in_files.get(&key).copied(),
                    "that page has no such heading",
                )
            }
            Target::Numbered { book, .. }
                if !self.books.iter().any(|known| known.name == *book) =>
            {
                (None, "that book is not among those given")
            }
            Target::Numbered {
                book,
                chapter,
                section,
                anchor,
            } => {
                let found = self
                    .numbered
                    .get(&(book.as_str(), *chapter, section.unwrap_or(0)));
                match (found, anchor) {
                    (Some(page), Some(key)) => {
                        let mut found = self.anchors.get(key.as_str()).into_iter().flatten();
                        let found =
                            found.find(|found| (found.book, found.page) == (page.book, page.page));
                        (found.copied(), "that chapter has no such anchor")
                    }
                    _ => (found.copied(), "that book has no such chapter or section"),
                }
            }
        };
        found.map_or_else(|| Resolved::Broken(reason.to_owned()), Resolved::Inside)
    }

    /// What a broken link may have meant.
    pub(crate) fn hint(&self, link: &Link) -> Option<String> {
        match &link.target {
            Target::Command(name) => {
                suggestion(name, self.commands.keys().copied(), name.len() / 4).or_else(|| {
                    (self.books.len() == 1)
                        .then(|| "if it is in another book, give that book too".to_owned())
                })
            }
            Target::Anchor(key) => suggestion(key, self.anchors.keys().copied(), 3),
            Target::Page(path, Some(id)) => {
                let on_page = self.in_files.keys().filter(|(file, _)| file == path);
                suggestion(id, on_page.map(|(_, id)| *id), 3)
            }
            _ => None,
        }
    }

    /// The words for a link that has none of its own.
    pub(crate) fn caption(&self, book: usize, link: &Link, resolved: &Resolved) -> String {
        let Resolved::Inside(destination) = resolved else {
            return link.written.trim_start_matches('#').to_owned();
        };
        let title = plain(&self.books[destination.book].title);
        match destination.heading {
            // In LaTeX prose, `\ref` stands for a number.
            Some(heading)
                if self.books[book].format == Format::Pamphlet && !heading.number.is_empty() =>
            {
                heading.number.clone()
            }
            Some(heading) if destination.book == book => plain(&heading.text),
            Some(heading) => format!("{title}: {}", plain(&heading.text)),
            None => title,
        }
    }
}

/// The links that a node is or holds directly.
pub(crate) fn links_of(node: Node<'_>) -> &[Link] {
    match node {
        Node::Block(Block::See(links)) => links,
        Node::Inline(Inline::Link(link)) => std::slice::from_ref(link),
        _ => &[],
    }
}
