//! What a Lisp source has besides its data: comments, and the places of its forms and atoms.

use transcas_grammars::lisp::{Comment, CommentKind};
use transcas_reader::Span;
use transcas_runtime::lisp::{ReadForm, local_name, name_of_plain, string_of, symbol_name};
use transcas_script::Value;

use crate::comments::{Outline, SourceComment, comparable, dedent_after_first_line};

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
pub(super) fn of(form: &ReadForm, with_atoms: bool) -> Outline {
    // An infix form starts where its first operand does. The longer wins, whatever the table's order.
    let lists = form.places.lists.values();
    let mut spans: Vec<(u32, u32)> = lists.map(|span| (span.start, span.end)).collect();
    spans.sort_unstable();
    let ends = spans.into_iter().collect();
    let (mut atoms, mut waiting) = (
        Vec::new(),
        Vec::from_iter(with_atoms.then(|| form.datum.clone())),
    );
    // A pair is passed over once it has been seen, since the data may be circular.
    let mut seen = rustc_hash::FxHashSet::default();
    seen.reserve(if with_atoms {
        form.places.cars.len()
    } else {
        0
    });
    while let Some(part) = waiting.pop() {
        let (Value::Pair(pair), Some(address)) = (&part, part.address()) else {
            continue;
        };
        if seen.insert(address) {
            let span = form.places.cars.get(&address).copied();
            atoms.extend(span.and_then(|span| Some((span, spelling(&pair.car())?))));
            waiting.extend([pair.cdr(), pair.car()]);
        }
    }
    atoms.sort_by_key(|(span, _)| span.start);
    Outline { ends, atoms }
}

fn spelling(atom: &Value) -> Option<String> {
    if let Some(name) = symbol_name(atom) {
        let spelled = local_name(&name);
        // As data, any other name is written as a string; but it is more often a variable.
        let is_operator =
            !name.contains(char::is_alphanumeric) && name_of_plain(&spelled).is_none();
        return Some(if is_operator {
            name
        } else {
            comparable(&spelled)
        });
    }
    string_of(atom).or_else(|| {
        Some(
            atom.to_integer()?
                .to_string()
                .trim_start_matches('-')
                .to_owned(),
        )
    })
}
