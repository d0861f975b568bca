//! Arranges Markdown into a book: one file split at its headings, or a folder of pages.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use transcas_reader::Source;

use super::Files;
use super::draft::{Draft, Gathered, slug};
use super::markdown::{self, Part};
use super::targets::normalised;
use crate::cores;
use crate::model::*;

pub(super) fn read(
    draft: &mut Draft,
    path: &Path,
    source: Source,
    shared: Option<&(dyn Files + Sync)>,
) {
    let mut parts = markdown::parts(draft, source);
    let titles = parts
        .iter()
        .filter(|part| matches!(part, Part::Heading(1, _)))
        .count();
    let is_manual = is_front_page(path);
    if (titles == 1 || is_manual)
        && let Some(title) = take_title(&mut parts)
    {
        draft.book.title = title.text;
        draft.push(Block::Paragraph(vec![anchor_for(title.id)]));
    }
    let pages = if is_manual {
        pages(draft, &parts)
    } else {
        Vec::new()
    };
    arrange(draft, parts, usize::from(!pages.is_empty()));
    for page in read_pages(draft, pages, shared) {
        draft.gathered.append(page.gathered);
        draft.path = Some(page.path);
        draft.start_page(&slug(&page.name));
        draft.push_on_this_page(Block::Heading(page.title));
        arrange(draft, page.parts, 1);
    }
}

/// Whether a file stands for all the Markdown in its folder.
pub(super) fn is_front_page(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == "index.md")
}

/// The pages that the front page links to, in its order, and then the rest by name.
fn pages(draft: &Draft, front: &[Part]) -> Vec<PathBuf> {
    let mut all = draft.files.below(&draft.folder);
    all.retain(|path| Format::of(path) == Some(Format::Markdown));
    let all: Vec<PathBuf> = all.iter().map(|path| normalised(path)).collect();
    let mut waiting: FxHashSet<&PathBuf> = all.iter().collect();
    waiting.retain(|path| Some(*path) != draft.path.as_ref());
    let mut linked = Vec::new();
    for part in front {
        let Part::Block(block) = part else { continue };
        // Links in lists and tables are the contents. A mention in a paragraph sets no order.
        if matches!(block, Block::List(_) | Block::Table(_)) {
            walk(std::slice::from_ref(block), &mut |node| {
                if let Node::Inline(Inline::Link(link)) = node
                    && let Target::Page(path, _) = &link.target
                {
                    linked.push(path);
                }
            });
        }
    }
    let ordered = linked.into_iter().chain(&all);
    ordered
        .filter(|path| waiting.remove(path))
        .cloned()
        .collect()
}

/// A page of a manual, before it has its place in the book.
struct Loose {
    path: PathBuf,
    name: String,
    title: Heading,
    parts: Vec<Part>,
    gathered: Gathered,
}

fn read_pages(
    draft: &mut Draft,
    paths: Vec<PathBuf>,
    shared: Option<&(dyn Files + Sync)>,
) -> Vec<Loose> {
    let mut pages = Vec::new();
    for path in paths {
        match draft.files.read(&path) {
            Ok(source) => pages.push((draft.gathered.sources.len() + pages.len(), path, source)),
            Err(reason) => draft.fail(Place::default(), reason, "it is a page of this manual"),
        }
    }
    let (folder, markup) = (&draft.folder, draft.markup);
    let read = |(file, path, source): (usize, PathBuf, Source), files: &dyn Files| {
        let mut draft = Draft::new(&path, Format::Markdown, markup, files);
        (draft.first_file, draft.folder) = (file, folder.clone());
        read_page(draft, path, source)
    };
    match shared {
        Some(files) => cores::map(pages, |page| read(page, files)),
        None => Vec::from_iter(pages.into_iter().map(|page| read(page, draft.files))),
    }
}

fn read_page(mut draft: Draft, path: PathBuf, source: Source) -> Loose {
    let relative = path
        .strip_prefix(normalised(&draft.folder))
        .unwrap_or(&path);
    let name = relative
        .with_extension("")
        .to_string_lossy()
        .replace(['/', '\\'], "-");
    let mut parts = markdown::parts(&mut draft, source);
    let mut title = take_title(&mut parts)
        .unwrap_or_else(|| draft.heading(Level::Chapter, vec![Inline::Text(name.clone())]));
    title.level = Level::Chapter;
    Loose {
        path,
        name,
        title,
        parts,
        gathered: draft.gathered,
    }
}

fn take_title(parts: &mut Vec<Part>) -> Option<Heading> {
    let first = parts
        .iter()
        .position(|part| matches!(part, Part::Heading(..)))?;
    match parts.remove(first) {
        Part::Heading(1, title) => Some(title),
        other => {
            parts.insert(first, other);
            None
        }
    }
}

/// Levels follow the nesting of the headings, whichever numbers of `#` the author chose.
fn arrange(draft: &mut Draft, parts: Vec<Part>, outer_depth: usize) {
    let mut open: Vec<usize> = Vec::new();
    for part in parts {
        draft.push(match part {
            Part::Block(block) => block,
            Part::Heading(marks, heading) => {
                open.retain(|&outer| outer < marks);
                let skips_far = marks > 4 && !open.is_empty();
                let level = if skips_far {
                    Level::Minor
                } else {
                    Level::at_depth(outer_depth + open.len())
                };
                open.push(marks);
                Block::Heading(Heading { level, ..heading })
            }
        });
    }
}

pub(super) fn anchor_for(id: String) -> Inline {
    let (key, terms) = (id.clone(), Vec::new());
    Inline::Anchor(Box::new(Anchor { key, id, terms }))
}
