//! What a Lisp source has besides its data: comments, and the places of its forms and atoms.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_grammars::lisp::{Comment, CommentKind};
use transcas_reader::Span;
use transcas_runtime::lisp::{ReadForm, local_name, name_of_plain, string_of, symbol_name};
use transcas_script::{Engine, Value};

use crate::comments::{Outline, SourceComment, Spelling, dedent_after_first_line};

pub(super) fn comment(comment: Comment) -> SourceComment {
    let text = match comment.kind {
        CommentKind::Line => {
            let text = comment.text.trim_start_matches(';');
            text.strip_prefix(' ').unwrap_or(text).trim_end().to_owned()
        }
        CommentKind::Block => {
            let inside = comment.text.strip_prefix("#|").unwrap_or(comment.text);
            dedent_after_first_line(inside.strip_suffix("|#").unwrap_or(inside))
        }
    };
    SourceComment {
        span: comment.span,
        text,
    }
}

pub(super) fn reduce_comment(span: Span, source: &str) -> SourceComment {
    let written = &source[span.range()];
    let text = if written.starts_with('%') {
        let text = written.trim_start_matches('%');
        text.strip_prefix(' ').unwrap_or(text).trim_end().to_owned()
    } else if let Some(inside) = written.strip_prefix("/*") {
        dedent_after_first_line(inside.strip_suffix("*/").unwrap_or(inside))
    } else {
        let inside = written.get("comment".len()..).unwrap_or(written);
        dedent_after_first_line(inside.strip_suffix([';', '$']).unwrap_or(inside))
    };
    SourceComment { span, text }
}

/// Adds source text that leaves no code as comments, in place of the comments inside it.
pub(super) fn add_as_comments(comments: &mut Vec<SourceComment>, spans: &[Span], text: &str) {
    comments.extend(spans.iter().map(|&span| SourceComment {
        span,
        text: dedent_after_first_line(&text[span.start as usize..span.end as usize]),
    }));
    comments.sort_by_key(|comment| (comment.span.start, std::cmp::Reverse(comment.span.end)));
    comments.dedup_by(|inner, outer| inner.span.end <= outer.span.end);
}

/// `with_atoms` is for a form that has comments to place.
pub(super) fn of(engine: &mut Engine, form: &ReadForm, with_atoms: bool) -> Outline {
    let mut ends = FxHashMap::default();
    ends.reserve(form.places.lists.len());
    // An infix form starts where its first operand does, and the longer wins.
    for span in form.places.lists.values() {
        let end = ends.entry(span.start).or_default();
        *end = span.end.max(*end);
    }
    let atoms = match with_atoms {
        true => atoms(form, engine.extension()),
        false => Vec::new(),
    };
    Outline { ends, atoms }
}

fn atoms(form: &ReadForm, spellings: &mut Spellings) -> Vec<(Span, Spelling)> {
    let cars = &form.places.cars;
    let (mut atoms, mut waiting) = (Vec::with_capacity(cars.len()), vec![form.datum.clone()]);
    // A pair is passed over once it has been seen, since the data may be circular.
    let mut seen = FxHashSet::default();
    seen.reserve(cars.len());
    while let Some(part) = waiting.pop() {
        let (Value::Pair(pair), Some(address)) = (&part, part.address()) else {
            continue;
        };
        if seen.insert(address) {
            let item = pair.car();
            atoms.extend(
                spellings
                    .of(&item)
                    .and_then(|it| Some((*cars.get(&address)?, it))),
            );
            waiting.extend([pair.cdr(), item]);
        }
    }
    atoms.sort_by_key(|(span, _)| span.start);
    atoms
}

/// By the names of symbols.
#[derive(Default)]
struct Spellings(FxHashMap<String, Spelling>);

impl Spellings {
    fn of(&mut self, atom: &Value) -> Option<Spelling> {
        if let Some(name) = symbol_name(atom) {
            return Some(
                *self
                    .0
                    .entry(name)
                    .or_insert_with_key(|name| symbol_spelling(name)),
            );
        }
        let digits = || {
            Some(
                atom.to_integer()?
                    .to_string()
                    .trim_start_matches('-')
                    .to_owned(),
            )
        };
        Some(Spelling::of_text(&string_of(atom).or_else(digits)?))
    }
}

fn symbol_spelling(name: &str) -> Spelling {
    let spelled = local_name(name);
    // As data, any other name is written as a string; but it is more often a variable.
    match !name.contains(char::is_alphanumeric) && name_of_plain(&spelled).is_none() {
        true => Spelling::of_text(name),
        false => Spelling::of_name(&spelled),
    }
}
