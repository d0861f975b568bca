//! Comments. `++` text becomes the documentation of the definition or export that it is about.

use rustc_hash::FxHashMap;
use transcas_grammars::spad::{Remark, RemarkKind};
use transcas_reader::Span;
use transcas_script::Origin;

use super::code::head;
use crate::comments::{SourceComment, dedent_after_first_line};
use crate::tree::{Expr, Op};

pub(super) struct Remarks<'a> {
    text: &'a str,
    /// `None` for one that has become documentation.
    all: Vec<(Span, Option<RemarkKind>)>,
}

impl<'a> Remarks<'a> {
    pub(super) fn new(text: &'a str, remarks: &[Remark]) -> Remarks<'a> {
        Remarks {
            text,
            all: remarks
                .iter()
                .map(|remark| (remark.span, Some(remark.kind)))
                .collect(),
        }
    }

    pub(super) fn document(
        &mut self,
        statement: &mut Expr,
        start: Origin,
        ends: &FxHashMap<u32, u32>,
    ) {
        let mut visit = |node: &mut Expr, is_outermost: bool| {
            let Some(span) = node
                .origin
                .offset_from(start)
                .and_then(|at| Some(Span::new(at, *ends.get(&at)?)))
            else {
                return;
            };
            let defines = matches!(head(node), "Export" | "Operation" | "Constant" | "Private")
                || (is_outermost && (node.is(Op::Assign) || node.operands().len() > 1));
            if defines {
                let mut lines = self.take_before(span.start, is_outermost);
                lines.extend(if is_outermost {
                    Vec::new()
                } else {
                    self.take_after(span.end)
                });
                node.documentation = (!lines.is_empty()).then(|| lines.join("\n").into());
            }
        };
        statement
            .operands_mut()
            .iter_mut()
            .for_each(|part| part.rewrite(&mut |node| visit(node, false)));
        visit(statement, true);
    }

    fn is_blank(&self, from: u32, to: u32) -> bool {
        self.text
            .get(from as usize..to as usize)
            .is_some_and(|gap| gap.trim_matches([' ', '\t', '\n', '\r', ';']).is_empty())
    }

    /// SPAD writes a constructor's `++` lines before it, and Aldor any `+++` lines.
    fn take_before(&mut self, mut start: u32, takes_any: bool) -> Vec<&'a str> {
        let mut lines = Vec::new();
        for index in (0..self.all.partition_point(|(span, _)| span.start < start)).rev() {
            let (span, kind) = self.all[index];
            if !self.is_blank(span.end, start)
                || !(kind == Some(RemarkKind::LeadingDocumentation)
                    || (takes_any && kind == Some(RemarkKind::Documentation)))
            {
                break;
            }
            lines.insert(0, self.take(index));
            start = span.start;
        }
        lines
    }

    fn take_after(&mut self, mut end: u32) -> Vec<&'a str> {
        let mut lines = Vec::new();
        for index in self.all.partition_point(|(span, _)| span.start < end)..self.all.len() {
            let (span, kind) = self.all[index];
            if kind != Some(RemarkKind::Documentation) || !self.is_blank(end, span.start) {
                break;
            }
            lines.push(self.take(index));
            end = span.end;
        }
        lines
    }

    fn take(&mut self, index: usize) -> &'a str {
        self.all[index].1 = None;
        without_marks(&self.text[self.all[index].0.range()], '+')
    }

    pub(super) fn into_comments(self) -> Vec<SourceComment> {
        let comment = |(span, kind): (Span, Option<RemarkKind>)| {
            let written = &self.text[span.range()];
            let text = match kind? {
                RemarkKind::Comment => without_marks(written, '-').to_owned(),
                RemarkKind::Skipped => dedent_after_first_line(written),
                _ => without_marks(written, '+').to_owned(),
            };
            Some(SourceComment { span, text })
        };
        self.all.iter().copied().filter_map(comment).collect()
    }
}

fn without_marks(comment: &str, mark: char) -> &str {
    let text = comment.trim_start_matches(mark);
    text.strip_prefix(' ').unwrap_or(text).trim_end()
}
