//! An expression whose syntax is settled, measured once so that layout takes linear time.

use std::borrow::Cow;

use crate::Comment;
use crate::page::is_plain;

/// The width of something that cannot stand on one line.
pub(crate) const UNBOUNDED: usize = 1 << 20;
/// The most that may follow a hugged argument, as the list does in `mapcar(Fn(.., [ ]), list)`.
const SHORT_TAIL: usize = 40;

pub(crate) struct Shape<'tree> {
    pub(crate) form: Form<'tree>,
    pub(crate) leading: Vec<&'tree Comment>,
    pub(crate) trailing: &'tree [Comment],
    pub(crate) blank_before: bool,
    /// The width on one line.
    pub(crate) width: usize,
    /// The width up to the `[` of a block that the shape can hug.
    pub(crate) opening: usize,
    /// A trailing comment falls at the end, so nothing but punctuation may follow on the line.
    pub(crate) ends_commented: bool,
    holds_block: bool,
}

pub(crate) enum Form<'tree> {
    Atom(Cow<'tree, str>),
    Bracketed(Box<Shape<'tree>>),
    /// The operator comes with any blank that it needs.
    Prefix(String, Box<Shape<'tree>>),
    /// A postfix operator, or a bracketed index.
    Suffix(Box<[Shape<'tree>; 2]>),
    /// Operands joined by operators of one precedence. The first has an empty operator.
    Chain(Vec<Link<'tree>>),
    /// An assignment or a rule, whose right side stays on the operator's line.
    Definition(&'tree str, Box<[Shape<'tree>; 2]>),
    Items(Items<'tree>),
    Block(Vec<Shape<'tree>>),
    /// A head such as `While (test)`, and its body.
    Bodied(Box<[Shape<'tree>; 2]>),
    /// The parts between the `else`s.
    Branches(Vec<Shape<'tree>>),
}

pub(crate) struct Link<'tree> {
    pub(crate) operator: &'tree str,
    pub(crate) spaced: bool,
    pub(crate) operand: Shape<'tree>,
}

/// Arguments, list elements or an index, between brackets.
pub(crate) struct Items<'tree> {
    pub(crate) open: String,
    pub(crate) items: Vec<Shape<'tree>>,
    pub(crate) close: &'static str,
}

impl<'tree> Shape<'tree> {
    pub(crate) fn new(mut form: Form<'tree>) -> Shape<'tree> {
        let leading = form.lift_comments();
        let (mut inside, mut broken, mut ends_commented) = (0, false, false);
        let mut holds_block = form.is_block();
        for part in form.parts() {
            inside += part.width;
            broken |= ends_commented || !part.leading.is_empty();
            ends_commented = part.ends_commented;
            holds_block |= part.holds_block;
        }
        let width = if broken {
            UNBOUNDED
        } else {
            inside + form.punctuation()
        };
        Shape {
            leading,
            trailing: &[],
            blank_before: false,
            width: width.min(UNBOUNDED),
            opening: form.opening().min(UNBOUNDED),
            ends_commented,
            holds_block,
            form,
        }
    }

    /// The width as a part that more must follow on the same line.
    fn inner_width(&self) -> usize {
        if self.ends_commented || !self.leading.is_empty() {
            UNBOUNDED
        } else {
            self.width
        }
    }
}

impl<'tree> Form<'tree> {
    pub(crate) fn is_block(&self) -> bool {
        matches!(self, Form::Block(_))
    }

    fn parts(&self) -> impl Iterator<Item = &Shape<'tree>> {
        let (shapes, links): (&[Shape], &[Link]) = match self {
            Form::Atom(_) => (&[], &[]),
            Form::Bracketed(inner) | Form::Prefix(_, inner) => (std::slice::from_ref(inner), &[]),
            Form::Suffix(pair) | Form::Definition(_, pair) | Form::Bodied(pair) => (&pair[..], &[]),
            Form::Chain(links) => (&[], links),
            Form::Items(Items { items, .. }) | Form::Block(items) | Form::Branches(items) => {
                (items, &[])
            }
        };
        shapes.iter().chain(links.iter().map(|link| &link.operand))
    }

    /// Takes the leading comments of the parts that always start on the form's first line.
    fn lift_comments(&mut self) -> Vec<&'tree Comment> {
        let take = |part: &mut Shape<'tree>| std::mem::take(&mut part.leading);
        match self {
            Form::Atom(_) | Form::Items(_) | Form::Block(_) => Vec::new(),
            Form::Bracketed(inner) | Form::Prefix(_, inner) => take(inner),
            Form::Suffix(pair) => take(&mut pair[0]),
            Form::Chain(links) => take(&mut links[0].operand),
            Form::Branches(branches) => take(&mut branches[0]),
            Form::Definition(_, pair) | Form::Bodied(pair) => {
                let mut comments = take(&mut pair[0]);
                if pair[1].form.is_block() {
                    comments.extend(take(&mut pair[1]));
                }
                comments
            }
        }
    }

    /// The width on one line, without the parts.
    fn punctuation(&self) -> usize {
        match self {
            Form::Atom(text) if is_plain(text) => text.len(),
            Form::Atom(text) => text
                .split('\n')
                .map(|line| line.chars().count())
                .max()
                .unwrap_or(0),
            Form::Bracketed(_) => "()".len(),
            Form::Prefix(operator, _) => operator.len(),
            Form::Suffix(_) => 0,
            Form::Chain(links) => links.iter().map(Link::operator_width).sum(),
            Form::Definition(_, pair) if pair[1].form.is_block() => UNBOUNDED,
            Form::Definition(operator, _) => operator.len() + 2,
            Form::Items(Items { open, items, close }) => {
                open.len() + ", ".len() * items.len().saturating_sub(1) + close.len()
            }
            Form::Block(statements) => match statements.as_slice() {
                [] => "[]".len(),
                [only] if !only.holds_block && !matches!(only.form, Form::Branches(_)) => {
                    "[ ; ]".len()
                }
                _ => UNBOUNDED,
            },
            Form::Bodied(_) => " ".len(),
            Form::Branches(branches) => " else ".len() * (branches.len() - 1),
        }
    }

    fn opening(&self) -> usize {
        match self {
            Form::Block(statements) if !statements.is_empty() => "[".len(),
            Form::Bracketed(inner) => "(".len() + inner.opening,
            Form::Prefix(operator, inner) => operator.len() + inner.opening,
            Form::Definition(_, pair) | Form::Bodied(pair) if pair[1].leading.is_empty() => {
                let joint = if let Form::Definition(sign, _) = self {
                    sign.len() + 2
                } else {
                    1
                };
                pair[0].inner_width() + joint + pair[1].opening
            }
            Form::Items(items) => items.hug().map_or(UNBOUNDED, |(_, opening)| opening),
            _ => UNBOUNDED,
        }
    }
}

impl Link<'_> {
    pub(crate) fn operator_width(&self) -> usize {
        self.operator.len() + 2 * usize::from(self.spaced)
    }
}

impl Items<'_> {
    /// The item whose block can open on the first line, and the width up to that `[`.
    pub(crate) fn hug(&self) -> Option<(usize, usize)> {
        let width = |items: &[Shape]| {
            items
                .iter()
                .map(|item| item.inner_width() + 2)
                .sum::<usize>()
        };
        let index = self
            .items
            .iter()
            .rposition(|item| item.opening < UNBOUNDED)?;
        let (before, hugged) = (&self.items[..index], &self.items[index]);
        let tail_is_short = match self.items[index + 1..].split_last() {
            None => true,
            Some((last, between)) => {
                let plain = last.leading.is_empty() && hugged.trailing.is_empty();
                plain && width(between) + last.width <= SHORT_TAIL
            }
        };
        let opening = self.open.len() + width(before) + hugged.opening;
        (tail_is_short && hugged.leading.is_empty()).then_some((index, opening))
    }
}
