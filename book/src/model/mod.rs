//! The document model, which every reader builds and every writer consumes.

mod book;
mod format;
mod walk;

use std::collections::BTreeMap;
use std::path::PathBuf;

use transcas_reader::Span;

pub(crate) use book::Fault;
pub use book::{Book, Problem};
pub use format::Format;
use walk::walk_inlines;
pub(crate) use walk::{plain, push_text, walk};

/// The name that no chapter's page may take.
pub(crate) const INDEX_PAGE: &str = "book-index";

/// All that a book shows. Unlike a [`Book`], threads can share it.
pub(crate) struct Manuscript {
    /// The file's name without extensions, by which other books refer to this one.
    pub(crate) name: String,
    pub(crate) format: Format,
    pub(crate) title: Vec<Inline>,
    pub(crate) blurb: Vec<Block>,
    /// The front page, then a page for each chapter.
    pub(crate) pages: Vec<Page>,
    pub(crate) images: BTreeMap<ImageKey, Image>,
}

/// A span in one of a book's sources.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) file: usize,
    pub(crate) span: Span,
}

pub(crate) struct Page {
    /// Unique in the book, and safe as a file name.
    pub(crate) name: String,
    /// The Markdown file that the page is from.
    pub(crate) path: Option<PathBuf>,
    /// On all pages but the first, these start with the chapter's heading.
    pub(crate) blocks: Vec<Block>,
}

/// The first file of the part that was read on its own, and the image's place in that part.
pub(crate) type ImageKey = (usize, usize);

pub(crate) struct Image {
    pub(crate) path: PathBuf,
    /// Where the copy goes, relative to the output.
    pub(crate) name: String,
}

#[derive(Clone)]
pub(crate) enum Block {
    Heading(Heading),
    /// The head of a reference entry.
    Entry(Entry),
    Badge(Badge),
    Rubric(Rubric),
    See(Vec<Link>),
    Paragraph(Vec<Inline>),
    /// The summary that opens a chapter.
    Lead(Vec<Block>),
    Quote(Vec<Block>),
    /// Not shown, though its code is tangled.
    Comment(Vec<Block>),
    Code(Code),
    List(List),
    Table(Table),
    Rule,
    PageBreak,
    Html(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Chapter,
    Section,
    Subsection,
    Minor,
}

#[derive(Clone)]
pub(crate) struct Heading {
    pub(crate) level: Level,
    /// Such as `3.2`. Empty below sections, and where the author numbers the headings.
    pub(crate) number: String,
    pub(crate) text: Vec<Inline>,
    pub(crate) id: String,
}

#[derive(Clone)]
pub(crate) struct Entry {
    /// Each name, with its anchor. There is at least one.
    pub(crate) names: Vec<(String, String)>,
    pub(crate) summary: Vec<Inline>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Badge {
    Library,
    BuiltIn,
    Unix,
    Windows,
    Macintosh,
}

/// A fixed small heading in a reference entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rubric {
    Call,
    Parameters,
    Description,
    Examples,
    Example,
}

#[derive(Clone)]
pub(crate) struct List {
    /// The first number, if the items are numbered.
    pub(crate) start: Option<u64>,
    pub(crate) items: Vec<Vec<Block>>,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Alignment>,
    /// The first row is the head. Each has a cell for every column.
    pub(crate) rows: Vec<Vec<Vec<Inline>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alignment {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Default)]
pub(crate) struct Code {
    /// Every line ends in a line feed.
    pub(crate) text: String,
    /// As a Markdown fence names it, in lower case. It may be empty.
    pub(crate) language: String,
    pub(crate) role: Role,
    pub(crate) testing: Testing,
    pub(crate) file: usize,
    /// For each line, where it starts in the file.
    pub(crate) line_starts: Vec<u32>,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// Part of no program.
    #[default]
    Illustration,
    Program,
    File(String),
    Chunk(String, Dialect),
}

/// How code refers to chunks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// `<<name>>` anywhere, with noweb's escapes and tab stops.
    Noweb,
    /// `\getchunk{name}` at the start of a line.
    Axiom,
    /// `<<name>>` alone on a line, so that shifts and the like need no escape.
    Markdown,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Testing {
    #[default]
    Ignored,
    Skipped,
    Tested,
}

#[derive(Clone)]
pub(crate) enum Inline {
    Text(String),
    Code(String),
    Styled(Style, Vec<Inline>),
    Formula(Box<Formula>),
    Link(Box<Link>),
    /// One of the book's images, and the text that stands for it.
    Image(ImageKey, String),
    Footnote(Vec<Block>),
    Anchor(Box<Anchor>),
    Break,
    Html(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Emphasis,
    Strong,
    Struck,
}

#[derive(Clone)]
pub(crate) struct Formula {
    pub(crate) written: String,
    pub(crate) notation: Notation,
    pub(crate) displayed: bool,
    /// Text that goes inside a display, after the formula.
    pub(crate) punctuation: String,
    /// Absent if the formula does not parse.
    pub(crate) typeset: Option<Typeset>,
    pub(crate) place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Script,
    Tex,
}

#[derive(Clone)]
pub(crate) struct Typeset {
    pub(crate) tex: String,
    pub(crate) mathml: String,
}

#[derive(Clone)]
pub(crate) struct Link {
    /// If empty, the title of the destination is shown.
    pub(crate) text: Vec<Inline>,
    pub(crate) target: Target,
    /// The target as the author spelled it.
    pub(crate) written: String,
    pub(crate) place: Place,
}

#[derive(Clone)]
pub(crate) enum Target {
    /// An address that is safe to follow, or a file that exists.
    Outside(String),
    /// A reference entry in any book.
    Command(String),
    /// An anchor in this book.
    Anchor(String),
    /// A Markdown file, and perhaps an anchor in it.
    Page(PathBuf, Option<String>),
    Numbered {
        book: String,
        chapter: usize,
        section: Option<usize>,
        anchor: Option<String>,
    },
    /// Known to lead nowhere, for this reason.
    Broken(&'static str),
}

#[derive(Clone)]
pub(crate) struct Anchor {
    /// What links call it.
    pub(crate) key: String,
    pub(crate) id: String,
    /// Its index entry and sub-entries, if it has any.
    pub(crate) terms: Vec<Vec<Inline>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Block(&'a Block),
    Inline(&'a Inline),
}

impl Manuscript {
    /// Visits all that is shown, in order.
    pub(crate) fn walk<'a>(&'a self, visit: &mut dyn FnMut(Node<'a>)) {
        walk_inlines(&self.title, visit);
        walk(&self.blurb, visit);
        for page in &self.pages {
            walk(&page.blocks, visit);
        }
    }

    /// Every code block in order, with those in comments.
    pub(crate) fn code(&self) -> Vec<&Code> {
        fn collect<'a>(node: Node<'a>, found: &mut Vec<&'a Code>) {
            match node {
                Node::Block(Block::Code(code)) => found.push(code),
                Node::Block(Block::Comment(blocks)) => {
                    walk(blocks, &mut |node| collect(node, found));
                }
                _ => {}
            }
        }
        let mut found = Vec::new();
        self.walk(&mut |node| collect(node, &mut found));
        found
    }
}

impl Place {
    pub(crate) fn new(file: usize, start: usize, length: usize) -> Place {
        let span = Span::new(start as u32, (start + length) as u32);
        Place { file, span }
    }
}

impl Page {
    pub(crate) fn heading(&self) -> Option<&Heading> {
        match self.blocks.first() {
            Some(Block::Heading(heading)) if heading.level == Level::Chapter => Some(heading),
            _ => None,
        }
    }
}

impl Level {
    pub(crate) fn at_depth(depth: usize) -> Level {
        let named = [Level::Chapter, Level::Section, Level::Subsection];
        named.get(depth).copied().unwrap_or(Level::Minor)
    }
}

impl Entry {
    pub(crate) fn title(&self) -> String {
        let names: Vec<&str> = self.names.iter().map(|(name, _)| name.as_str()).collect();
        names.join(", ")
    }

    pub(crate) fn id(&self) -> &str {
        &self.names[0].1
    }
}

impl Badge {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Badge::Library => "Standard library",
            Badge::BuiltIn => "Built in",
            Badge::Unix => "Unix",
            Badge::Windows => "Windows",
            Badge::Macintosh => "Macintosh",
        }
    }
}

impl Rubric {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Rubric::Call => "Calling format",
            Rubric::Parameters => "Parameters",
            Rubric::Description => "Description",
            Rubric::Examples => "Examples",
            Rubric::Example => "Example",
        }
    }
}

impl Code {
    pub(crate) fn push_line(&mut self, line: &str, start: usize) {
        self.text.extend([line, "\n"]);
        self.line_starts.push(start as u32);
    }

    /// Each line, with where it starts in the file.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (&str, usize)> {
        let starts = self.line_starts.iter().map(|&start| start as usize);
        self.text.split_terminator('\n').zip(starts)
    }

    pub(crate) fn is_transcript(&self) -> bool {
        let text = self.text.trim_start();
        text.starts_with("In>") || text.starts_with("Out>")
    }

    pub(crate) fn is_script(&self) -> bool {
        matches!(self.language.as_str(), "ys" | "yacas" | "script")
    }
}

impl Formula {
    pub(crate) fn new(written: &str, notation: Notation, displayed: bool, place: Place) -> Formula {
        Formula {
            written: written.trim().to_owned(),
            notation,
            displayed,
            punctuation: String::new(),
            typeset: None,
            place,
        }
    }

    /// With its dollars, which is how one that does not parse is shown.
    pub(crate) fn as_written(&self) -> String {
        let mark = if self.displayed { "$$" } else { "$" };
        [mark, &self.written, mark, &self.punctuation].concat()
    }
}
