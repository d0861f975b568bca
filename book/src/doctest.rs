//! Runs the `In>` and `Out>` examples of a book, or writes them as a script.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use similar::{ChangeTag, TextDiff};
use transcas_grammars::script::{self, Operators};
use transcas_reader::{Source, Span};
use transcas_script::{Engine, Outcome};

use crate::model::{Book, Code, Format, Problem, Testing};
use crate::session::{Answer, Session, as_statements, only_expression};
use crate::transcript::{self, Example};

#[derive(Default)]
pub struct Report {
    pub passed: usize,
    pub skipped: usize,
    pub failures: Vec<Failure>,
    /// Errors in inputs that have no answer, and so are not counted.
    pub warnings: Vec<Problem>,
}

pub struct Failure {
    pub source: Rc<Source>,
    /// The first line of the input.
    pub span: Span,
    pub input: String,
    /// The book's lines with `-`, and the engine's with `+`.
    pub difference: String,
    /// The edits that put the engine's answer in the book. An error gives none.
    pub mending: Vec<(Span, String)>,
}

/// Which examples of a book in the Yacas format share an engine.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    Book,
    /// Those of one `*CMD` entry. In algebra, a value that one entry gives `x` spoils the next.
    Entry,
}

/// Runs the examples in order. `prepare` adds what each new engine should have, and the
/// error is its message.
///
/// A book has one engine, but each Markdown page has its own.
pub fn run(
    book: &Book,
    sharing: Sharing,
    prepare: &dyn Fn(&mut Engine) -> Outcome<()>,
) -> Result<Report, String> {
    let mut report = Report::default();
    let mut sessions = FxHashMap::default();
    for code in transcripts(book) {
        let examples = transcript::examples(code);
        if code.testing == Testing::Skipped {
            report.skipped += examples
                .iter()
                .filter(|example| example.answer.is_some())
                .count();
            continue;
        }
        let page = match (book.manuscript.format, sharing) {
            (Format::Markdown, _) => (code.file, 0),
            (Format::Yacas, Sharing::Entry) => {
                let start = examples.first().map_or(0, |it| it.place.span.start);
                let before = &book.sources[code.file].text()[..start as usize];
                let entry = (code.file, before.rfind("\n*CMD").unwrap_or(0));
                sessions.retain(|known, _| *known == entry);
                entry
            }
            _ => (0, 0),
        };
        let session = match sessions.entry(page) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Session::prepared(prepare)?),
        };
        let _watch = transcas_script::Watch::begin(book.sources[code.file].name());
        for example in examples {
            let found = session.answer(&example.input);
            match (&example.answer, &found.value) {
                (Some(shown), _) => match failure(book, session, &example, shown, &found) {
                    Some(failure) => report.failures.push(failure),
                    None => report.passed += 1,
                },
                (None, Err(reason)) if significant(&example.printed).is_empty() => {
                    let message = format!("this input raises an error: {reason}");
                    report.warnings.push(book.warning(example.place, message));
                }
                _ => {}
            }
        }
    }
    Ok(report)
}

fn transcripts(book: &Book) -> impl Iterator<Item = &Code> {
    // A fence in another language may show a transcript without being one.
    let is_example = |code: &&Code| match book.manuscript.format {
        Format::Yacas => code.text.contains("In>"),
        _ => code.is_transcript() || code.is_script() && code.text.contains("In>"),
    };
    book.manuscript
        .code()
        .into_iter()
        .filter(|code| code.testing != Testing::Ignored)
        .filter(is_example)
}

fn failure(
    book: &Book,
    session: &Session,
    example: &Example,
    shown: &transcript::Answer,
    found: &Answer,
) -> Option<Failure> {
    let printed: Vec<&str> = found.printed.lines().collect();
    // An example that shows no printed text makes no claim about it.
    let claimed = significant(&example.printed);
    let prints_right = claimed.is_empty() || claimed == significant(&printed);
    let answers_right = found.value.as_ref().is_ok_and(|value| {
        let same = |text: &str| {
            text == value || session.reprinted(text).is_some_and(|text| text == *value)
        };
        same(&shown.text) || same(&shown.text.replace('\n', ""))
    });
    if prints_right && answers_right {
        return None;
    }
    let source = book.sources[example.place.file].clone();
    let margin = source.text()[..shown.place.span.start as usize]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    let indented = |text: &str| text.replace('\n', &format!("\n{margin}"));
    let (mut before, mut after, mut mending) = (String::new(), String::new(), Vec::new());
    if !prints_right {
        let lines = |lines: &[&str]| lines.iter().map(|line| format!("{line}\n")).collect();
        (before, after) = (lines(&example.printed), lines(&printed));
        let text: String = printed.iter().map(|line| format!("\n{line}")).collect();
        mending.push((example.printed_place.span, indented(&text)));
    }
    before += &format!("Out> {};\n", shown.text);
    match &found.value {
        Ok(value) => {
            after += &format!("Out> {value};\n");
            let end = if shown.has_semicolon { ";" } else { "" };
            mending.extend(
                (!answers_right)
                    .then(|| (shown.place.span, indented(&format!("Out> {value}{end}")))),
            );
        }
        Err(reason) => {
            after += &format!("error: {reason}\n");
            mending.clear();
        }
    }
    Some(Failure {
        span: example.place.span,
        input: example.input.clone(),
        difference: difference(&before, &after),
        mending,
        source,
    })
}

fn significant<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| !line.is_empty())
        .collect()
}

fn difference(before: &str, after: &str) -> String {
    let diff = TextDiff::from_lines(before, after);
    let marked = diff.iter_all_changes().map(|change| match change.tag() {
        ChangeTag::Delete => format!("- {change}"),
        ChangeTag::Insert => format!("+ {change}"),
        ChangeTag::Equal => format!("  {change}"),
    });
    marked.collect()
}

/// A script that tests the values of the examples, here or on Yacas.
pub fn script(books: &[Book]) -> String {
    let mut script = include_str!("doctest.ys").to_owned();
    let (mut operators, mut skipped) = (Operators::standard(), 0);
    for book in books {
        for code in transcripts(book) {
            let source = &book.sources[code.file];
            for example in transcript::examples(code) {
                if code.testing == Testing::Skipped {
                    skipped += usize::from(example.answer.is_some());
                    continue;
                }
                let (line, _) = source.line_column(example.place.span.start);
                let place = quoted(&format!("{}:{line}", source.name()));
                script += &statement(&place, &example, &mut operators);
            }
        }
    }
    script + &format!("\nDoctest'Finish({skipped});\n")
}

/// What does not parse is read when it is reached, so that it fails alone.
fn statement(place: &str, example: &Example, operators: &mut Operators) -> String {
    let input = example.input.trim().trim_end_matches(';');
    let statements = as_statements(&example.input, operators);
    let input = if !input.contains("//") && only_expression(input, operators).is_ok() {
        input.to_owned()
    } else {
        format!(
            "Eval(FromString({}) Read())",
            quoted(&format!("[{statements}\n];"))
        )
    };
    script::parse(&statements, operators);
    let Some(answer) = &example.answer else {
        return format!("TrapError(Doctest'Remember({input}), True);\n");
    };
    let expected = quoted(&answer.text.replace('\n', ""));
    format!("TrapError(Doctest'Compare({place}, {input}, {expected}), Doctest'Raised({place}));\n")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
