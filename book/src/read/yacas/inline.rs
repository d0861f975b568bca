//! The markup inside a line of a Yacas book: code, formulas, emphasis and links.

use transcas_reader::Limit;

use super::piece::Piece;
use crate::math;
use crate::model::*;
use crate::read::draft::Draft;

/// The outer braces of code, and four levels inside them.
const DEEPEST_BRACES: usize = 5;

pub(super) fn inlines(draft: &mut Draft, line: Piece) -> Vec<Inline> {
    if line.text.len() > Limit::Nesting.count() && !braces_may_nest(draft, line) {
        return Vec::new();
    }
    let mut scanner = Scanner {
        draft,
        found: Vec::new(),
        before_emphasis: None,
        last_link_end: line.text.rfind("*>").map_or(0, |at| line.start + at),
    };
    let mut rest = line;
    while let Some(at) = rest.text.find(['{', '$', '\\', '<', '-']) {
        push_text(&mut scanner.found, &rest.text[..at]);
        rest = rest.after(at);
        let length = scanner.markup(rest).unwrap_or_else(|| {
            push_text(&mut scanner.found, &rest.text[..1]);
            1
        });
        rest = rest.after(length);
    }
    push_text(&mut scanner.found, rest.text);
    let Some((mut before, tag)) = scanner.before_emphasis else {
        return scanner.found;
    };
    push_text(&mut before, &tag);
    before.extend(scanner.found);
    before
}

fn braces_may_nest(draft: &mut Draft, line: Piece) -> bool {
    let mut depth: usize = 0;
    line.text.match_indices(['{', '}']).all(|(at, brace)| {
        depth = depth.saturating_add_signed(if brace == "{" { 1 } else { -1 });
        draft.may_nest(depth, line.part(at, at + 1).place())
    })
}

/// A link for each name in a list of reference entries.
pub(super) fn command_links(names: Piece) -> Vec<Link> {
    let link = |name: Piece| {
        let text = name.text.strip_suffix(',').unwrap_or(name.text).to_owned();
        Link {
            text: vec![Inline::Code(text.clone())],
            target: Target::Command(text.clone()),
            written: text,
            place: name.place(),
        }
    };
    names.split(",").map(link).collect()
}

struct Scanner<'a, 'files> {
    draft: &'a mut Draft<'files>,
    found: Vec<Inline>,
    /// While an `<i>` is open, what came before it, and the tag as it was spelled.
    before_emphasis: Option<(Vec<Inline>, String)>,
    /// Saves searching the rest of the line at each `<*` that is never closed.
    last_link_end: usize,
}

impl Scanner<'_, '_> {
    /// Takes the markup that starts here, if any does, and gives its length.
    fn markup(&mut self, rest: Piece) -> Option<usize> {
        let text = rest.text;
        let has_tag = |tag: &str| {
            text.get(..tag.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(tag))
        };
        match text.as_bytes() {
            [b'{', ..] => self.code(text),
            [b'$', ..] => self.formula(rest),
            [b'-', ..] => Some(self.dash(text)),
            [b'\\', b'<' | b'>', ..] => {
                push_text(&mut self.found, &text[1..2]);
                Some(2)
            }
            [b'<', b'*', ..] if self.last_link_end > rest.start + 2 => self.link(rest),
            _ if has_tag("<i>") && self.before_emphasis.is_none() => {
                self.before_emphasis =
                    Some((std::mem::take(&mut self.found), text[..3].to_owned()));
                Some(3)
            }
            _ if has_tag("</i>") => {
                let (before, _) = self.before_emphasis.take()?;
                let inner = std::mem::replace(&mut self.found, before);
                self.found.push(Inline::Styled(Style::Emphasis, inner));
                Some(4)
            }
            _ => None,
        }
    }

    fn code(&mut self, text: &str) -> Option<usize> {
        let mut depth = 0;
        let end = text.bytes().position(|byte| {
            depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
            depth == 0 || depth > DEEPEST_BRACES
        })?;
        (depth == 0 && end > 1).then(|| {
            self.found.push(Inline::Code(text[1..end].to_owned()));
            end + 1
        })
    }

    /// TeX's dashes. Two hyphens count only between blanks, so that `--option` is left alone.
    fn dash(&mut self, text: &str) -> usize {
        let length = text.len() - text.trim_start_matches('-').len();
        let after_blank =
            matches!(self.found.last(), Some(Inline::Text(last)) if last.ends_with(' '));
        let dash = match length {
            3 => "\u{2014}",
            2 if after_blank && matches!(text.as_bytes().get(2), None | Some(b' ')) => "\u{2013}",
            _ => &text[..length],
        };
        push_text(&mut self.found, dash);
        length
    }

    fn formula(&mut self, rest: Piece) -> Option<usize> {
        let displayed = rest.text.starts_with("$$");
        let mark = if displayed { "$$" } else { "$" };
        let inside = rest.after(mark.len());
        let end = inside.text.find('$').filter(|&end| {
            let written = &inside.text[..end];
            // Braces between dollars are code, unless they make lists in a sound formula.
            let plain = !written.contains(['{', '}', '"']);
            end > 0 && inside.text[end..].starts_with(mark) && (plain || math::parses(written))
        });
        let Some(end) = end else {
            let hint = "a formula must end on the line where it starts; `{$}` is a dollar sign";
            let place = rest.part(0, mark.len()).place();
            self.draft.warn(
                place,
                format!("this `{mark}` opens no formula"),
                Some(hint.to_owned()),
            );
            push_text(&mut self.found, mark);
            return Some(mark.len());
        };
        let length = end + 2 * mark.len();
        let place = rest.part(0, length).place();
        let mut formula = Formula::new(&inside.text[..end], Notation::Script, displayed, place);
        if displayed {
            let mut touching = rest.text[length..].split([' ', '\t', '-', '$', '{', '<']);
            formula.punctuation = touching.next().unwrap_or_default().to_owned();
        }
        let length = length + formula.punctuation.len();
        self.found.push(self.draft.formula(formula));
        Some(length)
    }

    fn link(&mut self, rest: Piece) -> Option<usize> {
        let end = rest.text[2..].find("*>")? + 2;
        let (inside, place) = (rest.part(2, end), rest.part(0, end + 2).place());
        if let Some(bar) = inside.text.rfind('|').filter(|&bar| bar > 0) {
            let text = inlines(self.draft, inside.part(0, bar));
            self.found
                .push(self.draft.link(text, &inside.text[bar + 1..], place));
        } else if inside.text.starts_with("yacasdoc://") {
            self.found
                .push(self.draft.link(Vec::new(), inside.text, place));
        } else if inside.text.contains("://") {
            let text = vec![Inline::Text(inside.text.to_owned())];
            self.found.push(self.draft.link(text, inside.text, place));
        } else {
            for (index, link) in command_links(inside).into_iter().enumerate() {
                push_text(&mut self.found, if index > 0 { ", " } else { "" });
                self.found.push(Inline::Link(Box::new(link)));
            }
        }
        Some(end + 2)
    }
}
