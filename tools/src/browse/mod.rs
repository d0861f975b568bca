//! A static site that shows a code base: each file beside its translation, with uses linked to
//! definitions, and definitions to their callers.

mod index;

use std::fmt::Write;

use transcas_book::theme::{self, Findable, Frame, escaped, push_escaped};
use transcas_book::{Content, Product};
use transcas_reader::Span;
use transcas_transform::Translation;

use self::index::{Index, Place};
use crate::document::{Document, Node, Role};
use crate::language::{Language, each_file};

const STYLE: &str = include_str!("browse.css");

pub struct Page<'a> {
    /// The file's path below the code base's folder, with `/` between its parts.
    pub name: String,
    pub language: Language,
    pub document: Document,
    pub translation: Option<&'a Translation>,
}

/// What all pages need of one file. Unlike a [`Page`], threads can share it.
struct Listed<'a> {
    name: &'a str,
    document: &'a Document,
    holes: Option<usize>,
}

struct Site<'a> {
    pages: Vec<Listed<'a>>,
    index: Index,
}

pub fn browse(pages: &[Page]) -> Vec<Product> {
    let listed = pages.iter().map(|page| Listed {
        name: &page.name,
        document: &page.document,
        holes: page.translation.map(Translation::untranslated_form_count),
    });
    let site = Site {
        pages: listed.collect(),
        index: Index::of(pages),
    };
    let findable = |(name, &place): (&String, &Place)| Findable {
        address: site.address(place),
        title: name.clone(),
        context: pages[place.0].name.clone(),
        text: String::new(),
    };
    let definitions = site
        .index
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
    let files = pages.iter().enumerate().map(|(file, page)| {
        let sections = page.translation.map(Translation::sections);
        (&page.language, (file, sections.unwrap_or_default()))
    });
    products.extend(each_file(files, |language, (file, sections)| {
        let (name, listing) = (
            site.pages[file].name,
            site.listing(language, file, &sections),
        );
        site.framed(site.file_name(file), name, Some(file), &listing)
    }));
    products
}

impl Site<'_> {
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
                escaped(page.name)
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
                .holes
                .map(|count| count.to_string())
                .unwrap_or_default();
            let _ = writeln!(
                html,
                "<tr><td><a href=\"{}\">{}</a></td><td>{}</td><td>{holes}</td></tr>",
                self.file_name(file),
                escaped(page.name),
                page.document.text.lines().count()
            );
        }
        html + "</table>\n"
    }

    /// One row for each top-level form, so that a form and its translation start on one line.
    fn listing(&self, language: &Language, file: usize, sections: &[(Span, String)]) -> String {
        let source = self.lines(language, self.pages[file].document, Some(file));
        let mut source = source.into_iter().zip(1..).peekable();
        let text: String = sections.iter().map(|(_, code)| code.as_str()).collect();
        let script = Language::Script.read(&text);
        let mut translated = self.lines(&Language::Script, &script, None).into_iter();
        let rows = sections.iter().map(|(span, code)| {
            (
                self.index.place(file, span.end.saturating_sub(1)).1,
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
        for name in &self.index.defined[file] {
            let symbol = &self.index.symbols[name];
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
    fn lines(&self, language: &Language, document: &Document, file: Option<usize>) -> Vec<String> {
        let Document {
            text,
            comments,
            root,
            ..
        } = document;
        let leaves = root
            .leaves()
            .into_iter()
            .filter(|leaf| leaf.span != root.span || !root.parts.is_empty());
        let mut marks: Vec<(Span, String, &str)> = leaves
            .filter_map(|leaf| {
                self.markup(language, document, file, leaf)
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
        language: &Language,
        document: &Document,
        file: Option<usize>,
        leaf: &Node,
    ) -> Option<(String, &'static str)> {
        let token = document.token(leaf);
        if let Some((file, symbol)) = file.zip(self.index.symbols.get(&*language.folded(token))) {
            let here = self.index.place(file, leaf.span.start);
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
        let before = &document.text[..leaf.span.start as usize];
        let class = match token.chars().next()? {
            '"' => "string",
            '0'..='9' => "numeral",
            letter
                if letter.is_alphabetic()
                    && (leaf.role == Role::Mark
                        || (language.is_lisp() && before.ends_with('('))) =>
            {
                "keyword"
            }
            _ => return None,
        };
        Some((format!("<span class=\"{class}\">"), "</span>"))
    }
}
