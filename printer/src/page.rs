//! Collects lines of output, and puts comments above and after them.

use transcas_grammars::script::is_sign;

use crate::{Comment, CommentKind};

pub(crate) const WIDTH: usize = 100;
/// Deeper code is not indented further, so that it keeps some room.
const DEEPEST_INDENT: usize = 60;
const COMMENT_GAP: usize = 2;

#[derive(Default)]
pub(crate) struct Page<'tree> {
    finished: String,
    /// The code of the present line, without its indentation. A string in it may span lines.
    line: String,
    indent: usize,
    column: usize,
    /// Comments that wait for the end of the line.
    trailing: Vec<&'tree Comment>,
}

impl<'tree> Page<'tree> {
    pub(crate) fn indent(&self) -> usize {
        self.indent
    }

    pub(crate) fn at_line_start(&self) -> bool {
        self.line.is_empty()
    }

    pub(crate) fn has_room(&self, width: usize) -> bool {
        self.column + width <= WIDTH
    }

    /// Whether a comment waits, so that only punctuation may still go on this line.
    pub(crate) fn is_commented(&self) -> bool {
        !self.trailing.is_empty()
    }

    pub(crate) fn text(&mut self, text: &str) {
        let merges = self.line.ends_with(is_sign) && text.starts_with(is_sign)
            || self.line.ends_with('_') && text.starts_with('_');
        if merges {
            self.text(" ");
        }
        self.line.push_str(text);
        if is_plain(text) {
            self.column += text.len();
            return;
        }
        self.column = match text.rsplit_once('\n') {
            Some((_, last)) => last.chars().count(),
            None => self.column + text.chars().count(),
        };
    }

    pub(crate) fn new_line(&mut self, indent: usize) {
        if !self.line.is_empty() {
            self.end_line();
        }
        self.indent = indent.min(DEEPEST_INDENT);
        self.column = self.indent;
    }

    /// Puts an empty line above the present one.
    pub(crate) fn empty_line(&mut self) {
        if !self.finished.ends_with("\n\n") {
            self.finished.push('\n');
        }
    }

    pub(crate) fn comments_above(&mut self, comments: impl IntoIterator<Item = &'tree Comment>) {
        for comment in comments {
            for line in lines(comment) {
                self.push_line(self.indent, &line);
            }
            if comment.blank_after {
                self.empty_line();
            }
        }
    }

    pub(crate) fn comments_after(&mut self, comments: &'tree [Comment]) {
        self.trailing.extend(comments);
    }

    pub(crate) fn finish(mut self) -> String {
        self.new_line(0);
        self.finished
    }

    fn end_line(&mut self) {
        let mut code = std::mem::take(&mut self.line);
        let comments: Vec<_> = self.trailing.drain(..).flat_map(lines).collect();
        let widest = comments
            .iter()
            .map(|line| line.chars().count())
            .max()
            .unwrap_or(0);
        let column = self.column + COMMENT_GAP;
        match comments.split_first() {
            Some((first, later)) if column + widest <= WIDTH || self.indent + widest > WIDTH => {
                code.extend([&" ".repeat(COMMENT_GAP), first.as_str()]);
                self.push_line(self.indent, &code);
                later.iter().for_each(|line| self.push_line(column, line));
            }
            _ => {
                comments
                    .iter()
                    .for_each(|line| self.push_line(self.indent, line));
                self.push_line(self.indent, &code);
            }
        }
        code.clear();
        self.line = code;
    }

    fn push_line(&mut self, indent: usize, text: &str) {
        self.finished.extend(std::iter::repeat_n(' ', indent));
        self.finished.push_str(text);
        self.finished.push('\n');
    }
}

/// Whether the text takes one column for each byte.
pub(crate) fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii() && byte != b'\n')
}

fn lines(comment: &Comment) -> impl Iterator<Item = String> {
    let marker = match comment.kind {
        CommentKind::Plain => "//",
        CommentKind::Documentation => "///",
    };
    let lines = comment
        .text
        .split('\n')
        .flat_map(|line| line.trim_end().split('\r'));
    lines.map(move |line| {
        if line.is_empty() {
            marker.to_owned()
        } else {
            format!("{marker} {line}")
        }
    })
}
