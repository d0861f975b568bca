//! Cuts books into the passages that the search finds: one for each heading and entry.

use super::body::encoded;
use crate::cores;
use crate::links::Shelf;
use crate::model::*;
use crate::theme::Findable;

pub(super) fn findables(shelf: &Shelf) -> Vec<Findable> {
    let books = shelf.books.iter().enumerate();
    let pages = books.flat_map(|(number, book)| book.pages.iter().map(move |page| (number, page)));
    let found = cores::map(pages, |(number, page)| on_page(shelf, number, page));
    found.into_iter().flatten().collect()
}

fn on_page(shelf: &Shelf, number: usize, page: &Page) -> Vec<Findable> {
    let (mut findables, book) = (Vec::new(), shelf.books[number]);
    let book_title = plain(&book.title);
    let address = encoded(&format!(
        "{}{}.html",
        super::folder(shelf, number),
        page.name
    ));
    let chapter = page.heading().map(|heading| plain(&heading.text));
    let context = match &chapter {
        Some(chapter) if shelf.books.len() > 1 => format!("{book_title} › {chapter}"),
        Some(chapter) => chapter.clone(),
        None => book_title.clone(),
    };
    let is_prose = |block: &Block| match block {
        Block::Heading(heading) => heading.level == Level::Minor,
        block => !matches!(block, Block::Entry(_)),
    };
    if chapter.is_none() {
        let opening = page
            .blocks
            .iter()
            .take_while(|block| is_prose(block))
            .count();
        let text = format!("{} {}", words(&book.blurb), words(&page.blocks[..opening]));
        let (address, title) = (address.clone(), book_title.clone());
        findables.push(Findable {
            address,
            title,
            context: String::new(),
            text,
        });
    }
    for passage in page.blocks.chunk_by(|_, next| is_prose(next)) {
        let (title, id, rest) = match passage {
            [Block::Entry(entry), ..] => (entry.title(), entry.id(), passage),
            [first @ Block::Heading(heading), rest @ ..] if !is_prose(first) => {
                (plain(&heading.text), heading.id.as_str(), rest)
            }
            _ => continue,
        };
        let address = format!("{address}#{}", encoded(id));
        findables.push(Findable {
            address,
            title,
            context: context.clone(),
            text: words(rest),
        });
    }
    findables
}

/// The text of blocks, with single blanks between words.
pub(super) fn words(blocks: &[Block]) -> String {
    let mut words = String::new();
    let mut add = |text: &str| {
        text.split_whitespace()
            .for_each(|word| words.extend([word, " "]))
    };
    walk(blocks, &mut |node| match node {
        Node::Block(Block::Paragraph(text) | Block::Heading(Heading { text, .. })) => {
            add(&plain(text))
        }
        Node::Block(Block::Entry(entry)) => add(&(plain(&entry.summary) + ".")),
        Node::Block(Block::Code(code)) => add(&code.text),
        Node::Block(Block::Table(table)) => table
            .rows
            .iter()
            .flatten()
            .for_each(|cell| add(&plain(cell))),
        _ => {}
    });
    words.pop();
    words
}
