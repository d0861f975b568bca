//! Lays books out as a site: a page for each chapter, with contents, index and search.

mod body;
mod search;

use std::fmt::Write;

use crate::cores;
use crate::index::{self, Term};
use crate::links::Shelf;
use crate::model::*;
use crate::product::{Content, Product};
use crate::theme::{self, Frame, escaped};
use body::{Body, chunk_ids, encoded};

/// How many chapters and books on each side the sidebar lists, so that a site grows linearly.
const SIDEBAR_REACH: usize = 40;

pub(super) fn site(shelf: &Shelf) -> Vec<Product> {
    let volumes = cores::map(0..shelf.books.len(), |number| Volume::new(shelf, number));
    let stops = volumes
        .iter()
        .flat_map(|volume| (0..volume.stops.len()).map(move |page| (volume, page)));
    let pages = cores::map(stops, |(volume, page)| volume.page(page));
    let (mut products, mut pages) = (Vec::new(), pages.into_iter());
    for volume in &volumes {
        products.extend(pages.by_ref().take(volume.stops.len()));
        products.extend(super::images(volume.book, &folder(shelf, volume.number)));
    }
    if shelf.books.len() > 1 {
        products.push(shelf_page(shelf));
    }
    let has_math = |product: &Product| matches!(&product.content, Content::Document(page) if page.contains("<math"));
    if products.iter().any(has_math) {
        products.extend(theme::math_font());
    }
    products.extend(theme::files(&search::findables(shelf)));
    products
}

/// A single book is at the root of its site. Several have a folder each.
fn folder(shelf: &Shelf, book: usize) -> String {
    match shelf.books.len() {
        1 => String::new(),
        _ => format!("{}/", shelf.names[book]),
    }
}

fn shelf_page(shelf: &Shelf) -> Product {
    let mut main = String::from("<h1>Books</h1>\n");
    for (number, book) in shelf.books.iter().enumerate() {
        let (address, title) = (
            encoded(&folder(shelf, number)),
            escaped(&plain(&book.title)),
        );
        let _ = writeln!(main, "<h2><a href=\"{address}index.html\">{title}</a></h2>");
        let _ = writeln!(main, "<p>{}</p>", escaped(&search::words(&book.blurb)));
    }
    let sidebar = format!("<ul>\n{}</ul>\n", book_links(shelf, "", None));
    let frame = Frame {
        title: "Books",
        banner: "Books",
        sidebar: &sidebar,
        main: &main,
        root: "",
    };
    Product {
        name: "index.html".to_owned(),
        content: Content::Document(frame.page()),
    }
}

fn book_links(shelf: &Shelf, root: &str, except: Option<usize>) -> String {
    let count = shelf.books.len();
    let near = except.map_or(0..count, |own| {
        own.saturating_sub(SIDEBAR_REACH)..count.min(own + SIDEBAR_REACH)
    });
    let rest =
        (near.len() < count).then(|| format!("<li><a href=\"{root}index.html\">…</a></li>\n"));
    let others = near.filter(|&book| Some(book) != except);
    let link = |book: usize| {
        let (address, title) = (
            encoded(&folder(shelf, book)),
            escaped(&plain(&shelf.books[book].title)),
        );
        format!("<li><a href=\"{root}{address}index.html\">{title}</a></li>\n")
    };
    others.map(link).chain(rest).collect()
}

/// One book of a site.
struct Volume<'a> {
    shelf: &'a Shelf<'a>,
    number: usize,
    book: &'a Manuscript,
    terms: Vec<Term<'a>>,
    chunks: body::ChunkIds<'a>,
    /// The book's pages, and then its index if it has one.
    stops: Vec<Stop>,
    root: &'static str,
}

/// A page as the navigation shows it.
struct Stop {
    name: String,
    address: String,
    title: String,
    /// As HTML, with its number.
    label: String,
}

impl<'a> Volume<'a> {
    fn new(shelf: &'a Shelf<'a>, number: usize) -> Self {
        let book = shelf.books[number];
        let root = if shelf.books.len() == 1 { "" } else { "../" };
        let (terms, chunks) = (index::terms(book, number), chunk_ids(book));
        let mut volume = Volume {
            shelf,
            number,
            book,
            terms,
            chunks,
            stops: Vec::new(),
            root,
        };
        let stop = |name: &str, title: &str, label: Option<String>| Stop {
            name: format!("{name}.html"),
            address: format!("{}.html", encoded(name)),
            title: escaped(title),
            label: label.unwrap_or_else(|| escaped(title)),
        };
        for page in &book.pages {
            let stop = match page.heading() {
                Some(heading) => stop(
                    &page.name,
                    &plain(&heading.text),
                    Some(volume.body(0).label(heading)),
                ),
                None => stop(&page.name, &plain(&book.title), None),
            };
            volume.stops.push(stop);
        }
        if !volume.terms.is_empty() {
            volume.stops.push(stop(INDEX_PAGE, "Index", None));
        }
        volume
    }

    fn body(&self, page: usize) -> Body<'_> {
        Body::new(self.shelf, self.number, page, &self.chunks)
    }

    fn page(&self, number: usize) -> Product {
        let mut body = self.body(number);
        match self.book.pages.get(number) {
            Some(page) if number == 0 => {
                body.title(self.book);
                body.blocks(&page.blocks);
                self.contents(&mut body.html);
            }
            Some(page) => body.blocks(&page.blocks),
            None => body.index(&self.terms),
        }
        let main = body.finish() + &self.turns(number);
        let (front, this) = (&self.stops[0], &self.stops[number]);
        let title = match number {
            0 => front.title.clone(),
            _ => format!("{} – {}", this.title, front.title),
        };
        let banner = format!("<a href=\"index.html\">{}</a>", front.title);
        let frame = Frame {
            title: &title,
            banner: &banner,
            sidebar: &self.sidebar(number),
            main: &main,
            root: self.root,
        };
        Product {
            name: folder(self.shelf, self.number) + &this.name,
            content: Content::Document(frame.page()),
        }
    }

    /// The front page of a manual has the author's own contents.
    fn contents(&self, html: &mut String) {
        let is_manual = self
            .book
            .pages
            .last()
            .is_some_and(|last| last.path != self.book.pages[0].path);
        if is_manual || self.stops.len() == 1 {
            return;
        }
        html.push_str("<nav class=\"contents\">\n<h2>Contents</h2>\n<ul>\n");
        for (number, Stop { address, label, .. }) in self.stops.iter().enumerate().skip(1) {
            let _ = writeln!(
                html,
                "<li><a href=\"{address}\">{label}</a>{}</li>",
                self.sections(number, address)
            );
        }
        html.push_str("</ul>\n</nav>\n");
    }

    fn sidebar(&self, current: usize) -> String {
        let mut html = String::from("<ul>\n");
        let last = self.stops.len() - 1;
        let near =
            current.saturating_sub(SIDEBAR_REACH).max(1)..(current + SIDEBAR_REACH).min(last);
        let mut next = 0;
        for number in [0]
            .into_iter()
            .chain(near)
            .chain((last > 0).then_some(last))
        {
            if number > next {
                html += "<li><a href=\"index.html\">…</a></li>\n";
            }
            next = number + 1;
            let Stop { address, label, .. } = &self.stops[number];
            let (mark, sections) = match number == current {
                true => (" aria-current=\"page\"", self.sections(number, "")),
                false => ("", String::new()),
            };
            let _ = writeln!(
                html,
                "<li><a href=\"{address}\"{mark}>{label}</a>{sections}</li>"
            );
        }
        html += "</ul>\n";
        if self.shelf.books.len() > 1 {
            let others = book_links(self.shelf, self.root, Some(self.number));
            let _ = writeln!(
                html,
                "<ul class=\"others\" aria-label=\"Other books\">\n{others}</ul>"
            );
        }
        html
    }

    /// The list of a page's sections and reference entries.
    fn sections(&self, page: usize, address: &str) -> String {
        let mut items = String::new();
        for block in self
            .book
            .pages
            .get(page)
            .map_or(&[][..], |page| &page.blocks)
        {
            let (class, id, label) = match block {
                Block::Heading(heading) if heading.level == Level::Section => {
                    ("", heading.id.as_str(), self.body(page).label(heading))
                }
                Block::Entry(entry) => (" class=\"entry\"", entry.id(), escaped(&entry.title())),
                _ => continue,
            };
            let _ = writeln!(
                items,
                "<li{class}><a href=\"{address}#{}\">{label}</a></li>",
                encoded(id)
            );
        }
        if items.is_empty() {
            items
        } else {
            format!("\n<ul>\n{items}</ul>\n")
        }
    }

    fn turns(&self, page: usize) -> String {
        let mut html = String::from("<nav class=\"turn\" aria-label=\"Pages\">\n");
        for (number, relation, word) in [
            (page.checked_sub(1), "prev", "Previous"),
            (Some(page + 1), "next", "Next"),
        ] {
            if let Some(Stop { address, title, .. }) =
                number.and_then(|number| self.stops.get(number))
            {
                let _ = writeln!(
                    html,
                    "<a rel=\"{relation}\" href=\"{address}\"><small>{word}</small>{title}</a>"
                );
            }
        }
        html + "</nav>\n"
    }
}
