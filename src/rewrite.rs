//! `transcas rewrite`: structural search and replace.

use std::path::PathBuf;

use similar::{DiffTag, TextDiff};
use transcas_reader::{Diagnostic, Source, Span};
use transcas_tools::{Language as Syntax, Pattern, Template};

use crate::code::{self, Code, Selection};
use crate::report::{self, Status};
use crate::{files, pairs, pamphlet, parallel};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Files or folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What to find, in the files' language; `?x` is one node and `?xs...` a run of them
    #[arg(
        long,
        value_name = "PATTERN",
        required_unless_present = "rules",
        allow_hyphen_values = true
    )]
    find: Option<String>,
    /// What to put in its place; without this, the matches are listed
    #[arg(
        long,
        value_name = "TEMPLATE",
        requires = "find",
        allow_hyphen_values = true
    )]
    replace: Option<String>,
    /// Apply, in order, the pairs of `find:` and `replace:` lines in this file
    #[arg(long, value_name = "FILE", conflicts_with = "find")]
    rules: Option<PathBuf>,
    /// Change the files, in place of printing a diff
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn rewrite(options: &Options) -> Result<(), Status> {
    let pairs = match (&options.rules, &options.find, &options.replace) {
        (Some(path), ..) => pairs::read(path, "replace")?,
        (_, Some(find), Some(replace)) => vec![(find.clone(), replace.clone())],
        _ if options.write => {
            return Err(report::wrong_call(
                "there is nothing to write",
                "say what to put with `--replace`",
            ));
        }
        _ => Vec::new(),
    };
    let mut files = options.selection.read(&options.paths)?;
    let mut patterns = Patterns::new(&pairs, options.find.as_deref());
    // In a folder of several languages, a pattern is for those in which it can be read.
    let mut suits = |file: &Code| !file.is_from_folder || patterns.of(&file.syntax).is_ok();
    if files.iter().any(&mut suits) {
        files.retain(suits);
    }
    let (mut contents, mut diffs) = (Vec::new(), String::new());
    let keep = |change: Result<Option<Change>, Status>| {
        match change? {
            Some(Change::Content(path, content)) => contents.push((path, content)),
            Some(Change::Diff(diff)) => diffs += &diff,
            None => {}
        }
        Ok(())
    };
    let start = || {
        let (mut patterns, pairs) = (Patterns::new(&pairs, options.find.as_deref()), &pairs);
        move |file: &Code| change(options, pairs, &mut patterns, file)
    };
    parallel::each_file(&files, start, keep)?;
    // Nothing is written until every file is known to be sound.
    for (path, content) in contents {
        files::write_atomically(&path, &content).map_err(report::faulty_input)?;
    }
    report::output(diffs.as_bytes())
}

enum Change {
    Content(PathBuf, Vec<u8>),
    Diff(String),
}

/// What is to become of a file. With nothing to put in, this only lists the matches.
fn change(
    options: &Options,
    pairs: &[(String, String)],
    patterns: &mut Patterns,
    file: &Code,
) -> Result<Option<Change>, Status> {
    let (name, old) = (file.source.name(), file.source.text());
    if pamphlet::is_pamphlet(&file.path) || (options.write && file.path.as_os_str() == "-") {
        return Err(report::wrong_call(
            format!("`{name}` cannot be rewritten in place"),
            "put the code in a file of its own",
        ));
    }
    let patterns = patterns.of(&file.syntax).as_ref().map_err(|reason| {
        report::wrong_call(
            reason,
            "write the pattern in the language of the files; `--lang` picks one in a folder",
        )
    })?;
    let new = match &patterns[..] {
        [pattern] if pairs.is_empty() => return list(file, pattern).map(|()| None),
        _ => rewritten(file, patterns, pairs)?,
    };
    if new == old {
        return Ok(None);
    }
    let content = encoded(&file.source, &new)?;
    Ok(Some(if options.write {
        Change::Content(file.path.clone(), content)
    } else {
        let diff = TextDiff::from_lines(old, new.as_str());
        Change::Diff(diff.unified_diff().header(name, name).to_string())
    }))
}

type Read = Result<Vec<Pattern>, String>;

/// The patterns as each language reads them, which is done when its first file is met.
struct Patterns<'a> {
    written: Vec<&'a str>,
    known: Vec<(Syntax, Read)>,
}

impl<'a> Patterns<'a> {
    fn new(pairs: &'a [(String, String)], find: Option<&'a str>) -> Patterns<'a> {
        let of_pairs = pairs.iter().map(|(find, _)| find.as_str());
        Patterns {
            written: of_pairs.chain(find.filter(|_| pairs.is_empty())).collect(),
            known: Vec::new(),
        }
    }

    fn of(&mut self, syntax: &Syntax) -> &Read {
        let index = self.known.iter().position(|(known, _)| known == syntax);
        let index = index.unwrap_or_else(|| {
            let read = self.written.iter().map(|find| Pattern::new(syntax, find));
            self.known.push((syntax.clone(), read.collect()));
            self.known.len() - 1
        });
        &self.known[index].1
    }
}

fn warn_of_faults(file: &Code, faults: &[Diagnostic]) -> Result<(), Status> {
    code::within_limits(&file.source, faults)?;
    if let Some(fault) = faults.first() {
        let message = format!("matches here may be missed: {}", fault.message);
        report::diagnostic(&Diagnostic::warning(fault.span, message), &file.source);
    }
    Ok(())
}

fn list(file: &Code, pattern: &Pattern) -> Result<(), Status> {
    let (document, source) = (file.syntax.read(file.source.text()), &file.source);
    warn_of_faults(file, document.faults())?;
    pattern.find(&document).into_iter().try_for_each(|span| {
        let ((line, column), text) = (
            source.line_column(span.start),
            source.text()[span.range()]
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        );
        report::output(format!("{}:{line}:{column}: {text}\n", source.name()).as_bytes())
    })
}

fn rewritten(
    file: &Code,
    patterns: &[Pattern],
    pairs: &[(String, String)],
) -> Result<String, Status> {
    let mut text = file.source.text().to_owned();
    for (index, (pattern, (_, replace))) in patterns.iter().zip(pairs).enumerate() {
        let document = file.syntax.read(&text);
        let template = Template::new(pattern, replace).map_err(|reason| {
            report::wrong_call(
                reason,
                "a template is code, with the variables of its pattern",
            )
        })?;
        warn_of_faults(file, if index == 0 { document.faults() } else { &[] })?;
        text = transcas_tools::rewrite(&document, pattern, &template)
            .map_err(|reason| report::faulty_input(format!("{}: {reason}", file.source.name())))?;
    }
    Ok(text)
}

/// The file's bytes, of which only what has changed is encoded anew.
fn encoded(source: &Source, text: &str) -> Result<Vec<u8>, Status> {
    let [old, new] = [source.text(), text].map(|text| {
        text.split_inclusive('\n')
            .flat_map(|line| {
                line.strip_suffix('\n')
                    .map_or([line, ""], |line| [line, "\n"])
            })
            .collect::<Vec<&str>>()
    });
    let starts: Vec<u32> = [0]
        .into_iter()
        .chain(old.iter().scan(0, |end, part| {
            *end += u32::try_from(part.len()).ok()?;
            Some(*end)
        }))
        .collect();
    let steps = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new);
    let changed = steps
        .iter()
        .map(similar::DiffOp::as_tag_tuple)
        .filter(|(tag, ..)| *tag != DiffTag::Equal);
    let edits: Vec<(Span, String)> = changed
        .map(|(_, old, parts)| {
            (
                Span::new(starts[old.start], starts[old.end]),
                new[parts].concat(),
            )
        })
        .collect();
    let bytes = source.encode_edited(&edits);
    match Source::decode("", &bytes) {
        Ok(decoded) if decoded.text() == text => Ok(bytes),
        _ => Err(report::faulty_input(format!(
            "the encoding of `{}` cannot hold the replacement",
            source.name()
        ))),
    }
}
