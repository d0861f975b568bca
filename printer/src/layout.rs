//! Breaks shapes into lines, from the outside in and without ever going back.
//!
//! Throughout, `rest` is the width of what must follow a shape on its last line.

use crate::deeper;
use crate::page::{Page, WIDTH};
use crate::shape::{Form, Items, Link, Shape, UNBOUNDED};

const STEP: usize = 2;
/// Items no wider than this share lines.
const SHORT_ITEM: usize = 28;
/// With less room than this left, a part that must break starts on a new line.
const LEAST_ROOM: usize = 24;

pub(crate) fn top_level<'tree>(page: &mut Page<'tree>, mut shape: Shape<'tree>) {
    // At top level, a call that ends in a block is a definition, and is laid out as one.
    let last = match &mut shape.form {
        Form::Items(Items { items, .. }) => items.last_mut(),
        Form::Bodied(pair) => pair.last_mut(),
        _ => None,
    };
    if let Some(block) = last.filter(|last| last.form.is_block() && last.opening < UNBOUNDED) {
        block.width = UNBOUNDED;
        shape.width = UNBOUNDED;
    }
    Layout { page }.statement(&shape);
}

struct Layout<'page, 'tree> {
    page: &'page mut Page<'tree>,
}

impl<'tree> Layout<'_, 'tree> {
    fn statement(&mut self, shape: &Shape<'tree>) {
        if matches!(shape.form, Form::Branches(_)) {
            self.commented(shape, |this| this.broken(shape, 1));
        } else {
            self.shape(shape, 1);
        }
        self.page.text(";");
    }

    fn shape(&mut self, shape: &Shape<'tree>, rest: usize) {
        self.commented(shape, |this| {
            if this.fits(shape, rest) {
                this.flat(&shape.form)
            } else {
                this.broken(shape, rest)
            }
        });
    }

    fn commented(&mut self, shape: &Shape<'tree>, write: impl FnOnce(&mut Self)) {
        self.page.comments_above(shape.leading.iter().copied());
        deeper(|| write(self));
        self.page.comments_after(shape.trailing);
    }

    fn fits(&self, shape: &Shape, rest: usize) -> bool {
        self.page.has_room(shape.width + rest)
    }

    /// Whether a shape may start on this line, after what is there.
    fn may_join(&self, shape: &Shape) -> bool {
        shape.leading.is_empty() && !self.page.is_commented()
    }

    fn flat(&mut self, form: &Form<'tree>) {
        match form {
            Form::Atom(text) => self.page.text(text),
            Form::Bracketed(inner) => self.flat_parts("(", std::slice::from_ref(inner), "", ")"),
            Form::Prefix(name, inner) => self.flat_parts(name, std::slice::from_ref(inner), "", ""),
            Form::Suffix(pair) => self.flat_parts("", &pair[..], "", ""),
            Form::Chain(links) => {
                for link in links {
                    self.joint(link);
                    self.flat_part(&link.operand);
                }
            }
            Form::Definition(name, pair) => {
                self.flat_parts("", &pair[..], &format!(" {name} "), "")
            }
            Form::Items(Items { open, items, close }) => self.flat_parts(open, items, ", ", close),
            Form::Block(statements) if statements.is_empty() => self.page.text("[]"),
            Form::Block(statements) => self.flat_parts("[ ", statements, "; ", "; ]"),
            Form::Bodied(pair) => self.flat_parts("", &pair[..], " ", ""),
            Form::Branches(branches) => self.flat_parts("", branches, " else ", ""),
        }
    }

    fn flat_parts(&mut self, open: &str, parts: &[Shape<'tree>], between: &str, close: &str) {
        self.page.text(open);
        for (index, part) in parts.iter().enumerate() {
            self.page.text(if index == 0 { "" } else { between });
            self.flat_part(part);
        }
        self.page.text(close);
    }

    fn flat_part(&mut self, shape: &Shape<'tree>) {
        self.commented(shape, |this| this.flat(&shape.form));
    }

    fn joint(&mut self, link: &Link) {
        let gap = if link.spaced { " " } else { "" };
        [gap, link.operator, gap]
            .into_iter()
            .for_each(|text| self.page.text(text));
    }

    fn broken(&mut self, shape: &Shape<'tree>, rest: usize) {
        let indent = self.page.indent();
        match &shape.form {
            Form::Atom(text) => self.page.text(text),
            Form::Bracketed(inner) => {
                self.after("(", inner, rest + 1);
                self.closer(")");
            }
            Form::Prefix(name, inner) => self.after(name, inner, rest),
            Form::Suffix(pair) => {
                let [base, suffix] = &**pair;
                self.shape(base, suffix.width.min(LEAST_ROOM));
                if !self.page.has_room(suffix.width.min(LEAST_ROOM)) {
                    self.page.new_line(indent + STEP);
                }
                self.shape(suffix, rest);
            }
            Form::Chain(links) => self.chain(links, indent + STEP, rest),
            Form::Definition(name, pair) => self.definition(name, pair, rest),
            Form::Items(items) => self.items(items, rest),
            Form::Block(statements) => self.block(statements, indent),
            Form::Bodied(pair) => self.bodied(pair, rest),
            Form::Branches(branches) => self.branches(branches, rest),
        }
    }

    /// Writes a mark and then a shape, on a new line if a pile of marks has filled this one.
    fn after(&mut self, mark: &str, shape: &Shape<'tree>, rest: usize) {
        if !self
            .page
            .has_room(mark.len() + (shape.width + rest).min(LEAST_ROOM))
        {
            self.page.new_line(self.page.indent() + STEP);
        }
        self.page.text(mark);
        self.shape(shape, rest.min(LEAST_ROOM));
    }

    fn closer(&mut self, mark: &str) {
        if !self.page.has_room(mark.len() + 1) {
            self.page.new_line(self.page.indent());
        }
        self.page.text(mark);
    }

    fn chain(&mut self, links: &[Link<'tree>], indent: usize, rest: usize) {
        let fill = links.iter().all(|link| link.operand.width <= SHORT_ITEM);
        for (index, link) in links.iter().enumerate() {
            let rest = if index + 1 == links.len() { rest } else { 0 };
            let fits = self.fits(&link.operand, link.operator_width() + rest);
            // In `x + f(a, [`, the block does all the breaking that is needed.
            let hugs = links.len() == 2
                && link.operand.width == UNBOUNDED
                && self
                    .page
                    .has_room(link.operator_width() + link.operand.opening);
            let selects = link.operator == "." && !link.spaced;
            if index == 0 || self.may_join(&link.operand) && (fill && fits || hugs || selects) {
                self.joint(link);
            } else {
                self.page.new_line(indent);
                self.page.text(link.operator);
                self.page.text(" ");
            }
            self.shape(&link.operand, rest);
        }
    }

    fn definition(&mut self, name: &str, [left, right]: &[Shape<'tree>; 2], rest: usize) {
        let indent = self.page.indent();
        self.shape(left, name.len() + "  [".len());
        self.page.text(" ");
        self.page.text(name);
        if let Form::Block(statements) = &right.form {
            self.page.text(" ");
            return self.commented(right, |this| this.block(statements, indent));
        }
        let can_break = !matches!(right.form, Form::Atom(_)) && self.page.has_room(2 * LEAST_ROOM);
        let stays =
            can_break || self.fits(right, rest + 1) || self.page.has_room(right.opening + 1);
        self.blank_or_line(stays && self.may_join(right), indent + STEP);
        self.shape(right, rest);
    }

    fn blank_or_line(&mut self, same_line: bool, indent: usize) {
        if same_line {
            self.page.text(" ")
        } else {
            self.page.new_line(indent)
        }
    }

    fn items(&mut self, list: &Items<'tree>, rest: usize) {
        let Items { open, items, close } = list;
        if let Some((index, _)) = list
            .hug()
            .filter(|&(_, opening)| self.page.has_room(opening))
        {
            return self.hugged(list, index, rest);
        }
        if items.is_empty() || self.can_hug_only_item(list) {
            return self.hugged(list, 0, rest);
        }
        let indent = self.page.indent();
        // A long signature breaks by itself, so that the body after it is not indented twice.
        if let [
            signature @ Shape {
                form: Form::Items(inner),
                ..
            },
            body,
        ] = items.as_slice()
            && let Form::Block(statements) = &body.form
            && signature.leading.is_empty()
            && body.leading.is_empty()
            && self
                .page
                .has_room(open.len() + inner.open.len() + LEAST_ROOM)
        {
            self.page.text(open);
            self.shape(signature, ", [".len());
            self.page.text(", ");
            self.commented(body, |this| this.block(statements, indent));
            return self.page.text(close);
        }
        let is_short =
            |item: &Shape| item.width <= SHORT_ITEM || matches!(item.form, Form::Atom(_));
        let total: usize = items.iter().map(|item| item.width + ", ".len()).sum();
        let fill = items.iter().all(is_short) || indent + total <= WIDTH;
        self.page.text(open);
        for (index, item) in items.iter().enumerate() {
            let comma = if index + 1 == items.len() { "" } else { "," };
            let shares =
                fill && index > 0 && self.may_join(item) && self.fits(item, comma.len() + 1);
            self.blank_or_line(shares, indent + STEP);
            self.shape(item, comma.len());
            self.page.text(comma);
        }
        self.page.new_line(indent);
        self.page.text(close);
    }

    /// In `f(g(` and `Quote({`, the inner brackets do the breaking.
    fn can_hug_only_item(&self, list: &Items) -> bool {
        let [
            only @ Shape {
                form: Form::Items(inner),
                ..
            },
        ] = list.items.as_slice()
        else {
            return false;
        };
        let fits_alone = self.page.indent() + STEP + only.width <= WIDTH;
        let room = self
            .page
            .has_room(list.open.len() + inner.open.len() + LEAST_ROOM);
        room && only.leading.is_empty() && (!fits_alone || inner.open == "{")
    }

    /// Keeps the items in line with the brackets, and lets only the one at `index` break.
    fn hugged(&mut self, list: &Items<'tree>, index: usize, rest: usize) {
        self.page.text(&list.open);
        for (position, item) in list.items.iter().enumerate() {
            self.page.text(if position == 0 { "" } else { ", " });
            if position == index {
                let later = list.items[index + 1..]
                    .iter()
                    .map(|item| item.width + ", ".len());
                self.shape(item, later.sum::<usize>() + list.close.len() + rest);
            } else {
                self.flat_part(item);
            }
        }
        self.closer(list.close);
    }

    fn block(&mut self, statements: &[Shape<'tree>], indent: usize) {
        self.page.text("[");
        for (index, statement) in statements.iter().enumerate() {
            self.page.new_line(indent + STEP);
            if statement.blank_before && index > 0 {
                self.page.empty_line();
            }
            self.statement(statement);
        }
        if !statements.is_empty() {
            self.page.new_line(indent);
        }
        self.page.text("]");
    }

    fn bodied(&mut self, [head, body]: &[Shape<'tree>; 2], rest: usize) {
        let indent = self.page.indent();
        self.head(head);
        if let Form::Block(statements) = &body.form {
            self.page.text(" ");
            return self.commented(body, |this| this.block(statements, indent));
        }
        let stays = self.fits(body, rest + 1) || self.page.has_room(body.opening + 1);
        self.blank_or_line(stays && self.may_join(body), indent + STEP);
        self.shape(body, rest);
    }

    /// A long test hangs from its `if (`, deeper than the body so that the two stand apart.
    fn head(&mut self, head: &Shape<'tree>) {
        const AFTER: usize = " [".len();
        if let Form::Items(Items { open, items, close }) = &head.form
            && let [
                test @ Shape {
                    form: Form::Chain(links),
                    ..
                },
            ] = items.as_slice()
            && !self.fits(head, AFTER)
        {
            let indent = self.page.indent() + 2 * STEP;
            self.page.text(open);
            self.commented(test, |this| this.chain(links, indent, close.len() + AFTER));
            self.page.text(close);
        } else {
            self.shape(head, AFTER);
        }
    }

    fn branches(&mut self, branches: &[Shape<'tree>], rest: usize) {
        let indent = self.page.indent() + if self.page.at_line_start() { 0 } else { STEP };
        let mut block_was_broken = false;
        for (index, branch) in branches.iter().enumerate() {
            let rest = if index + 1 == branches.len() { rest } else { 0 };
            let joins = block_was_broken && self.may_join(branch);
            if index > 0 {
                self.blank_or_line(joins, indent);
                self.page.text("else ");
            }
            let has_block = match &branch.form {
                Form::Bodied(pair) => pair[1].form.is_block(),
                other => other.is_block(),
            };
            // After `] else`, a block on one line would be hard to spot.
            block_was_broken = has_block && (joins || !self.fits(branch, rest));
            if block_was_broken {
                self.commented(branch, |this| this.broken(branch, rest));
            } else {
                self.shape(branch, rest);
            }
        }
    }
}
