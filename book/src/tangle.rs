//! Extracts the programs that a book holds.

use std::path::{Component, Path};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_reader::{Diagnostic, Source, Span};

pub use crate::chunks::Layout;
use crate::chunks::{Body, Chunks, Expansion, pamphlet};
use crate::model::*;
use crate::names::suggestion;

const MAIN_CHUNK: &str = "*";

#[derive(Default)]
pub struct Options {
    /// Leave out transcripts and headings, instead of writing them as comments.
    pub strip: bool,
    /// The chunks to write, in place of the main program and its files.
    pub roots: Vec<String>,
    pub layout: Layout,
}

#[derive(Default)]
pub struct Tangled {
    pub main: String,
    /// Each file that the book names, with its text. No name leads out of its folder.
    pub files: Vec<(String, String)>,
    pub errors: Vec<Problem>,
}

/// The code of a pamphlet. Its prose is not read at all.
pub fn pamphlet(source: Source, options: &Options) -> Tangled {
    let source = Rc::new(source);
    let definitions = pamphlet::definitions(source.text());
    let chunks = Chunks::of_pamphlet(&source, &definitions);
    let mut tangled = roots(&chunks, &source, options);
    tangled.errors.extend(unclosed(&source, &definitions));
    tangled
}

/// A pamphlet's program, whose places are those in the pamphlet.
///
/// It is the chunk `*`, or else the chunks that no other uses: the wanted ones, if there are any.
pub fn program(source: Source, is_wanted: &dyn Fn(&str) -> bool) -> Result<Source, Vec<Problem>> {
    let source = Rc::new(source);
    let definitions = pamphlet::definitions(source.text());
    let (chunks, layout) = (
        Chunks::of_pamphlet(&source, &definitions),
        Layout::default(),
    );
    let mut names = if chunks.has(MAIN_CHUNK) {
        vec![MAIN_CHUNK]
    } else {
        chunks.roots()
    };
    if names.iter().any(|name| is_wanted(name)) {
        names.retain(|name| is_wanted(name));
    }
    let mut expansion = Expansion::new(&chunks, &layout);
    expansion.origins = Some(Vec::new());
    names.iter().for_each(|name| expansion.root(name));
    let mut errors = expansion.problems;
    errors.extend(unclosed(&source, &definitions));
    errors.extend(
        names
            .is_empty()
            .then(|| no_root(&chunks, &source, MAIN_CHUNK)),
    );
    if !errors.is_empty() {
        return Err(errors);
    }
    let origins = expansion.origins.unwrap_or_default();
    Ok(Source::excerpt(
        Source::clone(&source),
        expansion.text,
        origins,
    ))
}

/// The name of each definition in a pamphlet.
pub fn chunk_names(pamphlet: &str) -> impl Iterator<Item = &str> {
    pamphlet::definitions(pamphlet)
        .into_iter()
        .map(|definition| definition.name)
}

/// The code of a book of any format.
pub fn book(book: &Book, options: &Options) -> Tangled {
    let code = book.manuscript.code();
    let mut chunks = Chunks::of_book(&book.sources, &code);
    let dialect = dialect(book);
    if !options.roots.is_empty() || book.manuscript.format == Format::Pamphlet {
        for code in &code {
            if let Role::File(name) = &code.role {
                chunks.define(name, Body::of(code, dialect));
            }
        }
        return roots(&chunks, &book.sources[0], options);
    }
    let mut programs = Programs {
        book,
        chunks: &chunks,
        options,
        language: main_language(&code),
        outputs: vec![(None, Expansion::new(&chunks, &options.layout))],
        numbers: FxHashMap::default(),
        heading: None,
        errors: Vec::new(),
    };
    if chunks.has(MAIN_CHUNK) {
        programs.outputs[0].1.root(MAIN_CHUNK);
        programs.language = None;
    }
    book.manuscript.walk(&mut |node| programs.visit(node));
    let mut tangled = Tangled {
        errors: programs.errors,
        ..Tangled::default()
    };
    for (name, expansion) in programs.outputs {
        tangled.errors.extend(expansion.problems);
        match name {
            Some(name) => tangled.files.push((name.to_owned(), expansion.text)),
            None => tangled.main = expansion.text,
        }
    }
    tangled
}

/// What would stop any of a book's code from being tangled.
pub(crate) fn problems(book: &Book) -> Vec<Problem> {
    let code = book.manuscript.code();
    let chunks = Chunks::of_book(&book.sources, &code);
    let in_files = code
        .iter()
        .filter(|code| matches!(code.role, Role::File(_)));
    let users: Vec<Body> = in_files.map(|code| Body::of(code, dialect(book))).collect();
    let mut problems = chunks.problems(&users);
    problems.extend(code.iter().filter_map(|code| escaping_file(book, code)));
    problems
}

fn roots(chunks: &Chunks, source: &Rc<Source>, options: &Options) -> Tangled {
    let main = [MAIN_CHUNK.to_owned()];
    let mut expansion = Expansion::new(chunks, &options.layout);
    for name in if options.roots.is_empty() {
        &main[..]
    } else {
        &options.roots
    } {
        match chunks.has(name) {
            true => expansion.root(name),
            false => expansion.problems.push(no_root(chunks, source, name)),
        }
    }
    Tangled {
        main: expansion.text,
        files: Vec::new(),
        errors: expansion.problems,
    }
}

fn no_root(chunks: &Chunks, source: &Source, name: &str) -> Problem {
    let roots: Vec<String> = chunks
        .roots()
        .iter()
        .take(8)
        .map(|root| format!("`{root}`"))
        .collect();
    let hint = match suggestion(name, chunks.names(), name.len() / 3) {
        Some(nearest) => nearest,
        None if roots.is_empty() => "a chunk starts with `<<name>>=` in column 1".to_owned(),
        None => format!("`-R` picks a chunk, such as {}", roots.join(", ")),
    };
    let message = format!("`{}` has no chunk `{name}`", source.name());
    let diagnostic = Diagnostic::error(Span::default(), message).with_hint(hint);
    Problem {
        source: Rc::new(Source::new("", "")),
        diagnostic,
    }
}

fn unclosed(source: &Rc<Source>, definitions: &[pamphlet::Definition]) -> Option<Problem> {
    let diagnostic = definitions.last()?.fault()?;
    Some(Problem {
        source: source.clone(),
        diagnostic,
    })
}

fn dialect(book: &Book) -> Option<Dialect> {
    (book.manuscript.format == Format::Markdown).then_some(Dialect::Markdown)
}

/// The language of the blocks that make the main program: script, or else the first one named.
fn main_language<'a>(code: &[&'a Code]) -> Option<&'a Code> {
    let blocks = || {
        code.iter()
            .copied()
            .filter(|code| code.role == Role::Program)
    };
    let is_prose =
        |code: &Code| matches!(code.language.as_str(), "text" | "console" | "sh" | "bash");
    let named = || blocks().find(|code| !code.language.is_empty() && !is_prose(code));
    let unnamed = || blocks().find(|code| code.language.is_empty());
    blocks()
        .find(|code| code.is_script())
        .or_else(named)
        .or_else(unnamed)
}

fn escaping_file(book: &Book, code: &Code) -> Option<Problem> {
    let Role::File(name) = &code.role else {
        return None;
    };
    let mut parts = Path::new(name).components();
    let stays = parts.all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    let place = Place::new(
        code.file,
        code.line_starts.first().map_or(0, |&start| start as usize),
        0,
    );
    let message =
        || format!("this code is for `{name}`, which is not a file inside the output folder");
    (!stays || Path::new(name).file_name().is_none())
        .then(|| book.warning(place, message()).into_error())
}

/// The main program and the named files, while a book's blocks are dealt out to them.
struct Programs<'a> {
    book: &'a Book,
    chunks: &'a Chunks<'a>,
    options: &'a Options,
    /// A block in the language of the main program.
    language: Option<&'a Code>,
    outputs: Vec<(Option<&'a str>, Expansion<'a, 'a>)>,
    numbers: FxHashMap<&'a str, usize>,
    /// The heading that no code has followed yet.
    heading: Option<String>,
    errors: Vec<Problem>,
}

impl<'a> Programs<'a> {
    fn visit(&mut self, node: Node<'a>) {
        match node {
            Node::Block(Block::Heading(heading)) => {
                self.heading = Some(plain(&heading.text).replace('\n', " "))
            }
            Node::Block(Block::Entry(entry)) => self.heading = Some(entry.title()),
            Node::Block(Block::Comment(blocks)) => walk(blocks, &mut |node| self.visit(node)),
            Node::Block(Block::Code(code)) => self.add(code),
            _ => {}
        }
    }

    fn add(&mut self, code: &'a Code) {
        let is_main =
            |main: &Code| main.language == code.language || main.is_script() && code.is_script();
        if let Some(error) = escaping_file(self.book, code) {
            return self.errors.push(error);
        }
        let number = match &code.role {
            Role::Program if self.language.is_some_and(is_main) => 0,
            Role::File(name) => *self
                .numbers
                .entry(name.trim_start_matches("./"))
                .or_insert_with(|| {
                    self.outputs.push((
                        Some(name),
                        Expansion::new(self.chunks, &self.options.layout),
                    ));
                    self.outputs.len() - 1
                }),
            _ => return,
        };
        let output = &mut self.outputs[number].1;
        let mut comments = Vec::new();
        if !self.options.strip && (code.is_script() || code.is_transcript()) {
            if !output.text.is_empty() {
                output.end_line();
            }
            comments.extend(self.heading.take());
            if code.is_transcript() {
                comments.extend(code.text.lines().map(str::to_owned));
            }
        }
        for comment in comments {
            output.text += format!("// {comment}").trim_end();
            output.end_line();
        }
        if !code.is_transcript() {
            output.block(Body::of(code, dialect(self.book)));
        }
    }
}
