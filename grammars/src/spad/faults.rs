//! Says what is wrong with a statement that holds a faulty token.

use transcas_reader::{Diagnostic, Limit, Span, Token, Tree};

use super::lexeme::Class;

pub(super) fn diagnostics(text: &str, tree: &Tree) -> Vec<Diagnostic> {
    let explained = |node: transcas_reader::Node| {
        explain(text, tree, node.span()).or(node.diagnostic().cloned())
    };
    tree.errors().filter_map(explained).collect()
}

/// The place where matching stopped would mislead: a string may have swallowed a bracket.
pub(super) fn explain(text: &str, tree: &Tree, statement: Span) -> Option<Diagnostic> {
    let faulty = tokens_in(tree, statement)
        .iter()
        .filter(|token| Class::of(token.kind) == Class::Faulty);
    let is_opener = |token: &&Token| text[token.span.range()].starts_with(['(', '[', '{']);
    if let Some(beyond) = faulty.clone().filter(is_opener).nth(Limit::Nesting.count()) {
        let message = format!("this is nested too deeply for {}", Limit::Nesting);
        return Some(Diagnostic::error(beyond.span, message));
    }
    let span = faulty
        .min_by_key(|token| !text[token.span.range()].starts_with('"'))?
        .span;
    let written = text[span.range()].lines().next()?;
    let message = match written.as_bytes() {
        [b'"', ..] => "this string is never closed".to_owned(),
        [b'(' | b'[' | b'{'] => format!("this `{written}` is never closed"),
        [b')' | b']' | b'}'] => format!("this `{written}` closes nothing"),
        [mark @ (b')' | b'#'), _, ..] => {
            let mark = char::from(*mark);
            format!("a conditional needs `{mark}if`, and then `{mark}endif`")
        }
        [b'0'..=b'9', ..] => "this number has a digit too large for its radix".to_owned(),
        _ => format!("`{}` has no meaning here", written.escape_debug()),
    };
    Some(Diagnostic::error(span, message))
}

pub(super) fn tokens_in(tree: &Tree, span: Span) -> &[Token] {
    let tokens = tree.tokens();
    let first = tokens.partition_point(|token| token.span.start < span.start);
    let end = tokens.partition_point(|token| token.span.start < span.end);
    &tokens[first..end]
}
