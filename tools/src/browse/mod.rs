//! A static site that shows a code base: each file beside its translation, with uses linked to
//! definitions, and definitions to their callers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use transcas_book::theme::{self, Findable, Frame, escaped, push_escaped};
use transcas_book::{Content, Product};
use transcas_reader::Span;
use transcas_transform::Translation;

use crate::document::{Document, Node, Role, span_of};
use crate::language::Language;
use crate::names;

const STYLE: &str = include_str!("browse.css");

pub struct Page<'a> {
    /// The file's path below the code base's folder, with `/` between its parts.
    pub name: String,
    pub language: Language,
    pub document: Document,
    pub translation: Option<&'a Translation>,
}

/// A file, and a line in it.
type Place = (usize, usize);

#[derive(Default)]
struct Symbol {
    definitions: Vec<Place>,
    /// The definitions that mention it.
    callers: BTreeSet<(String, Place)>,
}

struct Site<'a> {
    pages: &'a [Page<'a>],
    line_starts: Vec<Vec<u32>>,
    symbols: BTreeMap<String, Symbol>,
}

pub fn browse(pages: &[Page]) -> Vec<Product> {
    let site = Site::new(pages);
    let findable = |(name, &place): (&String, &Place)| Findable {
        address: site.address(place),
        title: name.clone(),
        context: pages[place.0].name.clone(),
        text: String::new(),
    };
    let definitions = site
        .symbols
        .iter()
        .flat_map(|(name, symbol)| symbol.definitions.iter().map(move |place| (name, place)));
    let files = pages
        .iter()
        .enumerate()
        .map(|(file, page)| findable((&page.name, &(file, 1))));
    let mut products = theme::files(&definitions.map(findable).chain(files).collect::<Vec<_>>());
    products.push(Product {
        name: format!("{}/browse.css", theme::FOLDER),
        content: Content::Bytes(STYLE.into()),
    });
    products.push(site.framed("index.html".to_owned(), "Sources", None, &site.overview()));
    products.extend((0..pages.len()).map(|file| {
        site.framed(
            site.file_name(file),
            &pages[file].name,
            Some(file),
            &site.listing(file),
        )
    }));
    products
}

fn name_of(page: &Page, node: &Node) -> String {
    page.language.folded(page.document.token(node)).into_owned()
}

impl<'a> Site<'a> {
    fn new(pages: &'a [Page<'a>]) -> Site<'a> {
        let starts = |page: &Page| {
            [0].into_iter()
                .chain(
                    page.document
                        .text
                        .match_indices('\n')
                        .map(|(at, _)| span_of(0..at + 1).end),
                )
                .collect()
        };
        let mut site = Site {
            pages,
            line_starts: pages.iter().map(starts).collect(),
            symbols: BTreeMap::new(),
        };
        let definitions: Vec<_> = pages
            .iter()
            .map(|page| names::definitions(&page.language, &page.document))
            .collect();
        let all = || {
            definitions
                .iter()
                .enumerate()
                .flat_map(|(file, definitions)| {
                    definitions.iter().map(move |definition| (file, definition))
                })
        };
        for (file, definition) in all() {
            let place = site.place(file, definition.name.span.start);
            site.symbols
                .entry(
                    name_of(&pages[file], definition.name)
                        .trim_matches('"')
                        .to_owned(),
                )
                .or_default()
                .definitions
                .push(place);
        }
        for (file, definition) in all() {
            let caller = (
                name_of(&pages[file], definition.name),
                site.place(file, definition.name.span.start),
            );
            for leaf in definition
                .whole
                .leaves()
                .into_iter()
                .filter(|leaf| leaf.span != definition.name.span)
            {
                site.symbols
                    .get_mut(&name_of(&pages[file], leaf))
                    .map(|symbol| symbol.callers.insert(caller.clone()));
            }
        }
        site
    }

    fn place(&self, file: usize, offset: u32) -> Place {
        (
            file,
            self.line_starts[file].partition_point(|&start| start <= offset),
        )
    }

    /// All pages lie in one folder, and no character of a name can upset an address.
    fn file_name(&self, file: usize) -> String {
        let spell = |character: char| match character {
            _ if character.is_ascii_alphanumeric() || "._-".contains(character) => {
                character.to_string()
            }
            '/' => "~".to_owned(),
            _ => format!("~{:x}~", u32::from(character)),
        };
        self.pages[file].name.chars().map(spell).collect::<String>() + ".html"
    }

    fn address(&self, (file, line): Place) -> String {
        format!("{}#L{line}", self.file_name(file))
    }

    fn framed(&self, name: String, title: &str, current: Option<usize>, main: &str) -> Product {
        let mut sidebar = String::from("<ul>");
        for (file, page) in self.pages.iter().enumerate() {
            let mark = if current == Some(file) {
                " aria-current=\"page\""
            } else {
                ""
            };
            let _ = write!(
                sidebar,
                "<li><a href=\"{}\"{mark}>{}</a></li>",
                self.file_name(file),
                escaped(&page.name)
            );
        }
        let main = format!(
            "<link rel=\"stylesheet\" href=\"{}/browse.css\">\n<h1>{}</h1>\n{main}",
            theme::FOLDER,
            escaped(title)
        );
        let frame = Frame {
            title: &escaped(title),
            banner: "<a href=\"index.html\">Sources</a>",
            sidebar: &(sidebar + "</ul>"),
            main: &main,
            root: "",
        };
        Product {
            name,
            content: Content::Document(frame.page()),
        }
    }

    fn overview(&self) -> String {
        let mut html =
            String::from("<table><tr><th>File</th><th>Lines</th><th>Forms with holes</th></tr>\n");
        for (file, page) in self.pages.iter().enumerate() {
            let holes = page
                .translation
                .map(|translation| translation.untranslated_form_count().to_string())
                .unwrap_or_default();
            let _ = writeln!(
                html,
                "<tr><td><a href=\"{}\">{}</a></td><td>{}</td><td>{holes}</td></tr>",
                self.file_name(file),
                escaped(&page.name),
                page.document.text.lines().count()
            );
        }
        html + "</table>\n"
    }

    /// One row for each top-level form, so that a form and its translation start on one line.
    fn listing(&self, file: usize) -> String {
        let page = &self.pages[file];
        let mut source = self.lines(page, Some(file)).into_iter().zip(1..).peekable();
        let sections = page
            .translation
            .map(Translation::sections)
            .unwrap_or_default();
        let text: String = sections.iter().map(|(_, code)| code.as_str()).collect();
        let script = Page {
            name: String::new(),
            language: Language::Script,
            document: Language::Script.read(&text),
            translation: None,
        };
        let mut translated = self.lines(&script, None).into_iter();
        let rows = sections.iter().map(|(span, code)| {
            (
                self.place(file, span.end.saturating_sub(1)).1,
                code.lines().count(),
            )
        });
        let mut html = format!(
            "<div class=\"listing{}\">\n",
            if sections.is_empty() { "" } else { " paired" }
        );
        for (last_line, count) in rows.chain([(usize::MAX, 0)]) {
            html += "<div class=\"row\"><pre class=\"source\">";
            while let Some((line, number)) = source.next_if(|(_, number)| *number <= last_line) {
                let _ = writeln!(
                    html,
                    "<span id=\"L{number}\"><a class=\"line\" href=\"#L{number}\">{number}</a>{line}</span>"
                );
            }
            let code: Vec<String> = translated.by_ref().take(count).collect();
            html += &if code.is_empty() {
                "</pre></div>\n".to_owned()
            } else {
                format!(
                    "</pre><pre class=\"translation\">\n{}\n</pre></div>\n",
                    code.join("\n")
                )
            };
        }
        html + "</div>\n" + &self.callers(file)
    }

    fn callers(&self, file: usize) -> String {
        let mut html =
            String::from("<h2>Definitions and their callers</h2>\n<dl class=\"callers\">\n");
        for (name, symbol) in &self.symbols {
            let own: Vec<&Place> = symbol
                .definitions
                .iter()
                .filter(|place| place.0 == file)
                .collect();
            let Some(&&first) = own.first() else { continue };
            let anchors: String = own
                .iter()
                .map(|(_, line)| format!("<span id=\"C{line}\"></span>"))
                .collect();
            let links: Vec<String> = symbol
                .callers
                .iter()
                .map(|(caller, place)| {
                    format!(
                        "<a href=\"{}\">{}</a>",
                        self.address(*place),
                        escaped(caller)
                    )
                })
                .collect();
            let callers = if links.is_empty() {
                "Nothing here mentions it.".to_owned()
            } else {
                links.join(", ")
            };
            let _ = writeln!(
                html,
                "<dt>{anchors}<a href=\"#L{}\">{}</a></dt><dd>{callers}</dd>",
                first.1,
                escaped(name)
            );
        }
        html + "</dl>\n"
    }

    /// Each line as HTML. Names are linked only in a file of the code base.
    fn lines(&self, page: &Page, file: Option<usize>) -> Vec<String> {
        let Document {
            text,
            comments,
            root,
            ..
        } = &page.document;
        let leaves = root
            .leaves()
            .into_iter()
            .filter(|leaf| leaf.span != root.span || !root.parts.is_empty());
        let mut marks: Vec<(Span, String, &str)> = leaves
            .filter_map(|leaf| {
                self.markup(page, file, leaf)
                    .map(|(open, close)| (leaf.span, open, close))
            })
            .collect();
        marks.extend(
            comments
                .iter()
                .map(|&span| (span, "<span class=\"comment\">".to_owned(), "</span>")),
        );
        marks.sort_by_key(|(span, ..)| span.start);
        let (mut html, mut position) = (String::new(), 0);
        for (span, open, close) in marks {
            push_escaped(&mut html, &text[position..span.start as usize]);
            let lines: Vec<String> = text[span.range()]
                .split('\n')
                .map(|line| format!("{open}{}{close}", escaped(line)))
                .collect();
            html += &lines.join("\n");
            position = span.end as usize;
        }
        push_escaped(&mut html, &text[position..]);
        html.lines().map(str::to_owned).collect()
    }

    fn markup(
        &self,
        page: &Page,
        file: Option<usize>,
        leaf: &Node,
    ) -> Option<(String, &'static str)> {
        let token = page.document.token(leaf);
        if let Some((file, symbol)) = file.zip(self.symbols.get(&*page.language.folded(token))) {
            let here = self.place(file, leaf.span.start);
            let nearest = symbol
                .definitions
                .iter()
                .find(|place| place.0 == file)
                .or(symbol.definitions.first())?;
            return Some(match symbol.definitions.contains(&here) {
                true => (
                    format!(
                        "<a class=\"defined\" href=\"#C{}\" title=\"Callers\">",
                        here.1
                    ),
                    "</a>",
                ),
                false => (format!("<a href=\"{}\">", self.address(*nearest)), "</a>"),
            });
        }
        let before = &page.document.text[..leaf.span.start as usize];
        let class = match token.chars().next()? {
            '"' => "string",
            '0'..='9' => "numeral",
            letter
                if letter.is_alphabetic()
                    && (leaf.role == Role::Mark
                        || (page.language.is_lisp() && before.ends_with('('))) =>
            {
                "keyword"
            }
            _ => return None,
        };
        Some((format!("<span class=\"{class}\">"), "</span>"))
    }
}
