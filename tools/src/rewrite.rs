//! Replaces each match of a pattern by a template.
//!
//! Where the template has the tokens that the pattern has, the file's own layout stays. Brackets are
//! found by trial: the result is parsed, and a piece that is no longer one node gets them.

use std::ops::Range;

use rustc_hash::FxHashSet;
use transcas_reader::Span;

use crate::document::{Document, Node, Role, span_of};
use crate::language::Language;
use crate::pattern::{Captures, Fragment, Pattern};

pub struct Template(Fragment);

impl Template {
    pub fn new(pattern: &Pattern, written: &str) -> Result<Template, String> {
        let fragment = Fragment::read(&pattern.language, written)?;
        let is_bound = |name: &str| {
            pattern
                .fragment
                .variables()
                .iter()
                .any(|known| known.name == name)
        };
        match fragment
            .variables()
            .iter()
            .find(|variable| !is_bound(&variable.name))
        {
            Some(unbound) => Err(format!(
                "the template has `?{}`, but the pattern does not",
                unbound.name
            )),
            None => Ok(Template(fragment)),
        }
    }
}

/// The new text of the file, or why the rewritten file would not be sound.
pub fn rewrite(
    document: &Document,
    pattern: &Pattern,
    template: &Template,
) -> Result<String, String> {
    let (language, mut bracketed) = (&pattern.language, FxHashSet::default());
    loop {
        let mut writer = Writer {
            document,
            pattern,
            template: &template.0,
            bracketed: &bracketed,
            text: String::new(),
            pieces: Vec::new(),
        };
        writer.run(document.root.span, &document.root.parts);
        let Writer { text, pieces, .. } = writer;
        if text == document.text {
            return Ok(text);
        }
        let result = language.read(&text);
        let torn = if language.is_lisp() {
            Vec::new()
        } else {
            torn_pieces(language, &result, &pieces, &bracketed)
        };
        match (
            torn.is_empty(),
            result
                .faults
                .get(document.faults.len()..)
                .unwrap_or_default(),
        ) {
            (false, _) => bracketed.extend(torn),
            (true, []) => return Ok(text),
            (true, [fault, ..]) => {
                return Err(format!("the result would not parse: {}", fault.message));
            }
        }
    }
}

/// The pieces to put in brackets next: the innermost that are no longer one node, through no fault
/// of the piece around them.
fn torn_pieces(
    language: &Language,
    result: &Document,
    pieces: &[Range<usize>],
    bracketed: &FxHashSet<usize>,
) -> Vec<usize> {
    let text = |piece: &Range<usize>| &result.text[piece.clone()];
    let is_whole = |piece: &Range<usize>| result.root.at(span_of(piece.clone())).is_some();
    let holds = |outer: &Range<usize>, inner: &Range<usize>| {
        outer.start <= inner.start && inner.end <= outer.end
    };
    let needs_brackets = |&number: &usize| {
        let piece = &pieces[number];
        let is_whole_in = |outer: &Range<usize>| {
            let inner = piece.start - outer.start..piece.end - outer.start;
            !is_whole(outer) && is_node(language, text(outer), inner)
        };
        !is_whole(piece)
            && !bracketed.contains(&number)
            && !pieces[..number]
                .iter()
                .rfind(|outer| holds(outer, piece))
                .is_some_and(is_whole_in)
            && is_node(language, &format!("({})", text(piece)), 1..piece.len() + 1)
    };
    let mut torn: Vec<usize> = (0..pieces.len()).filter(needs_brackets).collect();
    let all = torn.clone();
    torn.retain(|&outer| {
        all.iter()
            .all(|&inner| inner <= outer || !holds(&pieces[outer], &pieces[inner]))
    });
    torn
}

/// Whether the code can be parsed alone, and that part of it is then one node.
fn is_node(language: &Language, code: &str, part: Range<usize>) -> bool {
    language.surroundings().iter().any(|(before, after)| {
        let document = language.read(&format!("{before}{code}{after}"));
        document.faults.is_empty()
            && document
                .root
                .at(span_of(before.len() + part.start..before.len() + part.end))
                .is_some()
    })
}

struct Writer<'a> {
    document: &'a Document,
    pattern: &'a Pattern,
    template: &'a Fragment,
    bracketed: &'a FxHashSet<usize>,
    text: String,
    /// Each replacement, and each node put for a variable, in the order in which they start.
    pieces: Vec<Range<usize>>,
}

#[derive(PartialEq)]
enum Key {
    Variable(String),
    Token(String),
}

impl Key {
    fn is_variable(&self) -> bool {
        matches!(self, Key::Variable(_))
    }
}

/// A token of the pattern or the template, with the nodes of the file that it stands for.
struct Item<'a> {
    leaf: &'a Node,
    key: Key,
    nodes: &'a [Node],
}

impl<'a> Writer<'a> {
    /// Copies a stretch of the file, whose nodes are given, with its matches replaced.
    fn run(&mut self, span: Span, nodes: &'a [Node]) {
        let mut position = span.start as usize;
        for node in nodes.iter().filter(|node| node.role != Role::Faulty) {
            self.text += &self.document.text[position..node.span.start as usize];
            match self.pattern.captures(self.document, node) {
                Some(captures) => self.replace(node, &captures),
                None => self.run(node.span, &node.parts),
            }
            position = node.span.end as usize;
        }
        self.text += &self.document.text[position..span.end as usize];
    }

    fn piece(&mut self, write: impl FnOnce(&mut Self)) {
        let number = self.pieces.len();
        let (open, close) = if self.bracketed.contains(&number) {
            ("(", ")")
        } else {
            ("", "")
        };
        self.text += open;
        self.pieces.push(self.text.len()..0);
        write(self);
        self.pieces[number].end = self.text.len();
        self.text += close;
    }

    fn replace(&mut self, matched: &'a Node, captures: &Captures<'a>) {
        let captured = |leaf: &Node| {
            captures
                .iter()
                .find(|(start, _)| *start == leaf.span.start)
                .map(|(_, nodes)| *nodes)
        };
        let found = self.items(&self.pattern.fragment, &|leaf, _| {
            captured(leaf).unwrap_or_default()
        });
        let new = self.items(self.template, &|_, key| {
            found
                .iter()
                .find(|item| key.is_variable() && item.key == *key)
                .map_or(&[], |item| item.nodes)
        });
        let partners = partners(&found, &new);
        let gaps: Vec<Option<Span>> = (0..new.len())
            .map(|index| self.kept_gap(matched, &found, &new, &partners, index))
            .collect();
        let kept: Vec<Span> = gaps
            .iter()
            .flatten()
            .copied()
            .chain(new.iter().filter_map(|item| extent(item.nodes)))
            .collect();
        self.rescue_comments(matched.span, &kept);
        self.piece(|this| {
            for (index, item) in new.iter().enumerate() {
                this.text += match (gaps[index], index.checked_sub(1)) {
                    (Some(gap), _) => &this.document.text[gap.range()],
                    (None, Some(previous)) => this.template_gap(new[previous].leaf, item.leaf),
                    (None, None) => "",
                };
                match (extent(item.nodes), item.nodes) {
                    (Some(span), [_]) => this.piece(|this| this.run(span, item.nodes)),
                    (Some(span), _) => this.run(span, item.nodes),
                    (None, _) => {
                        this.text +=
                            &this.token(item, partners[index].map(|partner| &found[partner]))
                    }
                }
            }
        });
    }

    /// The tokens of a fragment, without the empty runs and their separators.
    fn items(
        &self,
        fragment: &'a Fragment,
        nodes_of: &dyn Fn(&Node, &Key) -> &'a [Node],
    ) -> Vec<Item<'a>> {
        let (mut items, mut drops_separator): (Vec<Item>, _) = (Vec::new(), false);
        for leaf in fragment.leaves() {
            let token = fragment.document.token(leaf);
            let key = fragment.variable(leaf).map_or_else(
                || Key::Token(self.pattern.language.folded(token).into_owned()),
                |variable| Key::Variable(variable.name.clone()),
            );
            let nodes = nodes_of(leaf, &key);
            if std::mem::take(&mut drops_separator) && matches!(token, "," | ";") {
                continue;
            }
            if key.is_variable() && nodes.is_empty() {
                drops_separator = items
                    .pop_if(|last| last.key == Key::Token(",".to_owned()))
                    .is_none();
                continue;
            }
            // A run of C's statements has its own last semicolon.
            drops_separator = key.is_variable()
                && nodes.len()
                    + usize::from(
                        fragment
                            .variable(leaf)
                            .is_some_and(|variable| variable.is_run),
                    )
                    > 1
                && nodes.last().is_some_and(|last| {
                    self.document.text_of(last).ends_with([';', '}'])
                        && last.role == Role::Phrase
                        && matches!(self.pattern.language, Language::C | Language::Cpp)
                });
            items.push(Item { leaf, key, nodes });
        }
        items
    }

    /// The file's own blanks and comments before an item, if both it and the one before have partners.
    fn kept_gap(
        &self,
        matched: &Node,
        found: &[Item],
        new: &[Item],
        partners: &[Option<usize>],
        index: usize,
    ) -> Option<Span> {
        let (before, own) = (partners[index.checked_sub(1)?]?, partners[index]?);
        let gap = Span::new(
            extent(found[before].nodes)?.end,
            extent(found[own].nodes)?.start,
        );
        let is_same = found[before].key == new[index - 1].key && found[own].key == new[index].key;
        let (left, right) = self.document.text.split_at(gap.start as usize);
        let is_beside_bracket = (found[own].key == new[index].key
            && right.starts_with(['(', ')', ',', '\'', '"']))
            || (found[before].key == new[index - 1].key && left.ends_with(['(', ')']));
        let has_tokens = || {
            let comments = self.comments_in(gap).iter().map(|comment| {
                self.document.text[comment.range()]
                    .split_whitespace()
                    .map(str::len)
                    .sum::<usize>()
            });
            self.document.text[gap.range()]
                .split_whitespace()
                .map(str::len)
                .sum::<usize>()
                > comments.sum()
        };
        (own == before + 1
            && gap.start <= gap.end
            && gap.end <= matched.span.end
            && (is_same || gap.start < gap.end || is_beside_bracket)
            && !has_tokens())
        .then_some(gap)
    }

    fn template_gap(&self, before: &Node, own: &Node) -> &'a str {
        let gap = &self.template.document.text[before.span.end as usize..own.span.start as usize];
        // What was dropped between them leaves one blank, or none beside a bracket.
        let is_tight = matches!(self.template.document.token(before), "(" | "[" | "{")
            || matches!(self.template.document.token(own), ")" | "]" | "}" | ",");
        match gap.trim().is_empty()
            || self
                .template
                .document
                .comments
                .iter()
                .any(|comment| before.span.end <= comment.start && comment.end <= own.span.start)
        {
            true => gap,
            false if is_tight => "",
            false => " ",
        }
    }

    /// Where case does not matter, a token takes the case of the one that it replaces.
    fn token(&self, item: &Item, partner: Option<&Item>) -> String {
        let written = self.template.document.token(item.leaf);
        let old = partner
            .filter(|partner| !partner.key.is_variable())
            .and_then(|partner| partner.nodes.first())
            .map(|node| self.document.token(node));
        match old {
            Some(old) if partner.is_some_and(|partner| partner.key == item.key) => old.to_owned(),
            Some(old)
                if self.pattern.language.folded(old) != old
                    && !old.contains(char::is_lowercase)
                    && self.pattern.language.folded(&written.to_uppercase()) == written =>
            {
                written.to_uppercase()
            }
            _ => written.to_owned(),
        }
    }

    fn comments_in(&self, span: Span) -> &'a [Span] {
        let comments = &self.document.comments[self
            .document
            .comments
            .partition_point(|comment| comment.start < span.start)..];
        &comments[..comments.partition_point(|comment| comment.end <= span.end)]
    }

    /// Writes, before the replacement, the comments of a match that have no place inside it.
    fn rescue_comments(&mut self, matched: Span, kept: &[Span]) {
        for comment in self.comments_in(matched).iter().filter(|comment| {
            !kept
                .iter()
                .any(|kept| kept.start <= comment.start && comment.end <= kept.end)
        }) {
            let text = self.document.text[comment.range()].trim_end();
            let line = &self.text[self.text.rfind('\n').map_or(0, |at| at + 1)..];
            let indent: String = line
                .chars()
                .map(|character| if character == '\t' { '\t' } else { ' ' })
                .collect();
            let is_closed = (text.starts_with("/*") && text.ends_with("*/"))
                || (text.starts_with("#|") && text.ends_with("|#"));
            self.text += &if is_closed {
                format!("{text} ")
            } else {
                format!("{text}\n{indent}")
            };
        }
    }
}

/// For each new item, the found one whose place it takes.
fn partners(found: &[Item], new: &[Item]) -> Vec<Option<usize>> {
    if found.len() == new.len()
        && found
            .iter()
            .zip(new)
            .all(|(one, other)| one.key.is_variable() == other.key.is_variable())
    {
        return (0..new.len()).map(Some).collect();
    }
    let is_same = |(one, other): &(&Item, &Item)| one.key == other.key;
    let start = found.iter().zip(new).take_while(is_same).count();
    let end = found[start..]
        .iter()
        .rev()
        .zip(new[start..].iter().rev())
        .take_while(is_same)
        .count();
    let partner = |index: usize| match new.len() - index {
        _ if index < start => Some(index),
        from_end if from_end <= end => Some(found.len() - from_end),
        _ => None,
    };
    (0..new.len()).map(partner).collect()
}

fn extent(nodes: &[Node]) -> Option<Span> {
    Some(Span::new(nodes.first()?.span.start, nodes.last()?.span.end))
}
