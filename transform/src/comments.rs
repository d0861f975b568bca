//! Attaches the comments of a source form to the nodes of its translation.
//!
//! Rules need not carry comments along. Each call knows the source form that it came from, and
//! each atom is matched with a token of that form; a comment then goes to the node of the nearest
//! form or token. Every comment is attached exactly once, whatever the rules dropped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use transcas_printer::{Comment, CommentKind, Node, NodeKind};
use transcas_reader::Span;
use transcas_script::{Origin, Value};

use crate::tree::{Expr, Kind, Op};

const DOCUMENTATION_WIDTH: usize = 96;
const ATOMS_WORTH_AN_INDEX: usize = 32;

#[derive(Clone)]
pub(crate) struct SourceComment {
    pub(crate) span: Span,
    /// Without its markers.
    pub(crate) text: String,
}

/// Where the parts of one top-level form were written.
#[derive(Clone, Default)]
pub(crate) struct Outline {
    /// The end of each compound form, by its start.
    pub(crate) ends: FxHashMap<u32, u32>,
    /// The atoms in order, each as its translation would be spelled.
    pub(crate) atoms: Vec<(Span, Spelling)>,
}

/// A hash of an atom's text. A collision could only move a comment to another atom nearby.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Spelling(u64);

impl Spelling {
    pub(crate) fn of_text(text: &str) -> Spelling {
        Spelling(FxBuildHasher.hash_one(text))
    }

    /// Leaves out the number that tells two variables of one name apart.
    pub(crate) fn of_name(name: &str) -> Spelling {
        Spelling::of_text(name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\''))
    }
}

/// The text of a file, and where it starts among origins.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub(crate) text: &'a str,
    pub(crate) start: Origin,
}

impl File<'_> {
    pub(crate) fn is_on_one_line(&self, from: u32, to: u32) -> bool {
        !self.text.as_bytes()[from as usize..to as usize].contains(&b'\n')
    }

    /// Whether only blanks, and among them an empty line, come just before the offset.
    pub(crate) fn has_empty_line_before(&self, offset: u32) -> bool {
        let before = &self.text[..offset as usize];
        let blanks = before[before.trim_end().len()..].bytes();
        blanks.filter(|&byte| byte == b'\n').count() > 1
    }

    fn comment(&self, comment: &SourceComment, side: Side) -> Comment {
        let after = &self.text[comment.span.end as usize..];
        let gap = &after[..after.len() - after.trim_start().len()];
        Comment {
            kind: CommentKind::Plain,
            text: comment.text.clone(),
            blank_after: side == Side::Before && gap.matches('\n').count() > 1,
        }
    }
}

/// The printer's nodes for the statements of one form, with the comments from inside that form.
pub(crate) fn attach(
    file: File,
    statements: &[Expr],
    span: Span,
    outline: &Outline,
    comments: &[SourceComment],
) -> Vec<Node> {
    let is_set_off = |&start: &u32| start > span.start && file.has_empty_line_before(start);
    if comments.is_empty() && outline.atoms.is_empty() && !outline.ends.keys().any(is_set_off) {
        let bare = |statement| node(statement, &mut 0, &mut FxHashMap::default());
        return statements.iter().map(bare).collect();
    }
    let mut survey = Survey {
        file,
        outline,
        claimed: vec![false; outline.atoms.len()],
        anchors: vec![],
        count: 0,
    };
    let mut roots = Vec::new();
    for statement in statements {
        roots.push(survey.count);
        survey.calls(statement, span);
    }
    let mut notes: FxHashMap<usize, Notes> = FxHashMap::default();
    for anchor in &survey.anchors {
        if anchor.span.start > span.start && file.has_empty_line_before(anchor.span.start) {
            notes.entry(anchor.node).or_default().blank_before = true;
        }
    }
    let mut places = (!comments.is_empty()).then(|| Places::new(&survey, span));
    for comment in comments {
        let fallback = match roots.last() {
            Some(&last) if comment.span.start >= span.end => (last, Side::After),
            _ => (0, Side::Before),
        };
        let (node, side) = places
            .as_mut()
            .and_then(|it| it.of(comment))
            .unwrap_or(fallback);
        let notes = notes.entry(node).or_default();
        if side == Side::Before && notes.leading.is_empty() {
            notes.blank_before = file.has_empty_line_before(comment.span.start);
        }
        if side == Side::Before {
            &mut notes.leading
        } else {
            &mut notes.trailing
        }
        .push(file.comment(comment, side));
    }
    statements
        .iter()
        .zip(roots)
        .map(|(statement, mut index)| node(statement, &mut index, &mut notes))
        .collect()
}

#[derive(PartialEq, Clone, Copy)]
enum Side {
    Before,
    After,
}

#[derive(Default)]
struct Notes {
    leading: Vec<Comment>,
    trailing: Vec<Comment>,
    blank_before: bool,
}

/// A node, numbered in the order of writing, with its place in the source.
struct Anchor {
    node: usize,
    span: Span,
    /// The node is only the first part of the span's translation.
    only_opens: bool,
}

struct Survey<'a> {
    file: File<'a>,
    outline: &'a Outline,
    claimed: Vec<bool>,
    anchors: Vec<Anchor>,
    count: usize,
}

impl Survey<'_> {
    /// Anchors an expression and all inside it. Inner forms have the first claim to their tokens.
    fn calls(&mut self, expr: &Expr, around: Span) {
        let mut atoms = Vec::new();
        let span = self.span_of(expr.origin).unwrap_or(around);
        self.collect(expr, span, &mut atoms);
        if atoms.is_empty() {
            return;
        }
        let first = self
            .outline
            .atoms
            .partition_point(|(token, _)| token.start < span.start);
        let later = &self.outline.atoms[first..];
        let end = first + later.partition_point(|(token, _)| token.end <= span.end);
        let tokens = &self.outline.atoms;
        // In a long form, searching for each atom from its start would take quadratic time.
        let mut index = (atoms.len() > ATOMS_WORTH_AN_INDEX).then(|| {
            let mut index: FxHashMap<Spelling, Vec<usize>> = FxHashMap::default();
            for at in (first..end).rev().filter(|&at| !self.claimed[at]) {
                index.entry(tokens[at].1).or_default().push(at);
            }
            index
        });
        for (node, spelling) in atoms {
            let found = match &mut index {
                Some(index) => index.get_mut(&spelling).and_then(Vec::pop),
                None => (first..end).find(|&at| !self.claimed[at] && tokens[at].1 == spelling),
            };
            if let Some(at) = found {
                self.claimed[at] = true;
                self.anchors.push(Anchor {
                    node,
                    span: self.outline.atoms[at].0,
                    only_opens: false,
                });
            }
        }
    }

    fn collect(&mut self, expr: &Expr, span: Span, atoms: &mut Vec<(usize, Spelling)>) {
        let node = self.count;
        self.count += 1;
        for (origin, only_opens) in [(expr.opens, true), (expr.origin, false)] {
            self.anchors.extend(self.span_of(origin).map(|span| Anchor {
                node,
                span,
                only_opens,
            }));
        }
        if !self.outline.atoms.is_empty() {
            // A label stands where its name does.
            let label = expr.operands().first().filter(|_| expr.is(Op::Label));
            atoms.extend(spelling(label.unwrap_or(expr)).map(|spelling| (node, spelling)));
        }
        for (index, operand) in expr.operands().iter().enumerate() {
            // These lists repeat names that the source has only once.
            let is_declaration = expr.is(Op::Local)
                || expr.is(Op::Label)
                || (index == 1 && expr.is_closure() && expr.operands().len() == 3);
            match self.span_of(operand.origin) {
                Some(_) => self.calls(operand, span),
                None if is_declaration => self.collect(operand, span, &mut Vec::new()),
                None => self.collect(operand, span, atoms),
            }
        }
    }

    fn span_of(&self, origin: Origin) -> Option<Span> {
        let start = origin.offset_from(self.file.start)?;
        Some(Span::new(start, *self.outline.ends.get(&start)?))
    }
}

/// Finds the places of a form's comments, which must come in order.
struct Places<'a> {
    file: File<'a>,
    form: Span,
    by_start: Vec<&'a Anchor>,
    by_end: Vec<&'a Anchor>,
    /// The compound forms that start after the last comment, the first of them last.
    unopened: Vec<(u32, u32)>,
    /// The ends of those that started before it.
    open: BinaryHeap<Reverse<u32>>,
}

impl<'a> Places<'a> {
    fn new(survey: &'a Survey, form: Span) -> Places<'a> {
        let mut by_start: Vec<&Anchor> = survey.anchors.iter().collect();
        let mut by_end = by_start.clone();
        by_start.sort_unstable_by_key(|anchor| (anchor.span.start, anchor.node));
        by_end.retain(|anchor| !anchor.only_opens);
        by_end.sort_unstable_by_key(|anchor| (anchor.span.end, Reverse(anchor.node)));
        let ends = survey.outline.ends.iter();
        let mut unopened: Vec<(u32, u32)> = ends.map(|(from, to)| (*from, *to)).collect();
        unopened.sort_unstable_by_key(|&span| Reverse(span));
        Places {
            file: survey.file,
            form,
            by_start,
            by_end,
            unopened,
            open: BinaryHeap::new(),
        }
    }

    /// The end of the innermost form around a comment.
    fn limit(&mut self, comment: Span) -> u32 {
        while let Some((_, to)) = self.unopened.pop_if(|(from, _)| *from < comment.start) {
            self.open.push(Reverse(to));
        }
        while self.open.peek().is_some_and(|to| to.0 < comment.end) {
            self.open.pop();
        }
        self.open.peek().map_or(self.form.end, |to| to.0)
    }

    fn of(&mut self, comment: &SourceComment) -> Option<(usize, Side)> {
        let (Span { start, end }, limit) = (comment.span, self.limit(comment.span));
        let line_start = self.file.text[..start as usize]
            .rfind('\n')
            .map_or(0, |at| at as u32 + 1);
        let earlier = &self.by_end[..self.by_end.partition_point(|it| it.span.end <= start)];
        // Closing brackets before a comment do not make it a comment on all that they close.
        let before = (earlier.iter().rev())
            .take_while(|anchor| anchor.span.end >= line_start)
            .find(|anchor| anchor.span.start >= line_start)
            .or(earlier.last());
        let next = self.by_start.partition_point(|it| it.span.start < end);
        let after = self.by_start.get(next).filter(|it| it.span.start < limit);
        let ends_its_line =
            !after.is_some_and(|anchor| self.file.is_on_one_line(end, anchor.span.start));
        match (before, after) {
            (Some(before), _)
                if ends_its_line && self.file.is_on_one_line(before.span.end, start) =>
            {
                Some((before.node, Side::After))
            }
            (_, Some(after)) => Some((after.node, Side::Before)),
            (before, None) => before.map(|before| (before.node, Side::After)),
        }
    }
}

fn spelling(atom: &Expr) -> Option<Spelling> {
    Some(match &atom.kind {
        Kind::Name(name) => Spelling::of_name(name.as_str()),
        Kind::Truth(truth) => Spelling::of_name(if *truth { "t" } else { "nil" }),
        Kind::Literal(Value::Text(text)) => Spelling::of_text(&text.borrow()),
        Kind::Literal(value) => Spelling::of_text(&value.to_integer()?.to_string()),
        _ => return None,
    })
}

fn node(expr: &Expr, next: &mut usize, notes: &mut FxHashMap<usize, Notes>) -> Node {
    let Notes {
        mut leading,
        trailing,
        blank_before,
    } = notes.remove(next).unwrap_or_default();
    *next += 1;
    leading.extend(expr.documentation.as_deref().map(documentation));
    let kind = match &expr.kind {
        Kind::Call(op, operands) => {
            let operands = operands.iter().map(|operand| node(operand, next, notes));
            NodeKind::Call(op.symbol().as_str().to_owned(), operands.collect())
        }
        Kind::Literal(value) => literal(value),
        _ => literal(&expr.to_value(Origin::NOWHERE, &|origin| origin)),
    };
    Node {
        kind,
        leading,
        trailing,
        blank_before,
    }
}

fn literal(value: &Value) -> NodeKind {
    match value {
        Value::Text(text) => NodeKind::Text(text.borrow().to_owned()),
        Value::Decimal(decimal) => NodeKind::Number(decimal.text().to_owned()),
        Value::Atom(name) => NodeKind::Name(name.as_str().to_owned()),
        _ => {
            let digits = value
                .to_integer()
                .map(|integer| integer.to_string())
                .unwrap_or_default();
            match digits.strip_prefix('-') {
                Some(digits) => {
                    NodeKind::Call("-".into(), vec![Node::new(NodeKind::Number(digits.into()))])
                }
                None => NodeKind::Number(digits),
            }
        }
    }
}

fn documentation(text: &str) -> Comment {
    Comment {
        kind: CommentKind::Documentation,
        text: wrapped(&dedent_after_first_line(text)),
        blank_after: false,
    }
}

/// Breaks the lines that would not fit the page; a docstring is often one long line.
fn wrapped(text: &str) -> String {
    let mut lines = Vec::new();
    for mut line in text.lines() {
        while let Some((end, _)) = line.char_indices().nth(DOCUMENTATION_WIDTH)
            && let Some((first, rest)) = line[..end].rfind(' ').map(|blank| line.split_at(blank))
            && !first.trim().is_empty()
        {
            lines.push(first.trim_end());
            line = rest.trim_start();
        }
        lines.push(line);
    }
    lines.join("\n")
}

/// The lines after the first were indented to suit the source around them.
pub(crate) fn dedent_after_first_line(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let filled = text.lines().skip(1).filter(|line| !line.trim().is_empty());
    let common = filled.map(indent).min().unwrap_or(0);
    let lines = text.lines().enumerate().map(|(number, line)| match number {
        0 => line.trim(),
        _ => line[common.min(indent(line))..].trim_end(),
    });
    lines
        .collect::<Vec<_>>()
        .join("\n")
        .trim_matches('\n')
        .to_owned()
}
