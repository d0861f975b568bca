//! After a syntax error: finds what is really wrong, and where the next form starts.
//!
//! The place where matching stopped often misleads. An unclosed bracket shows only at the end of
//! the text, and after an unclosed string every later quote pairs up with the wrong partner.

use super::Reader;
use super::matching::{Cause, Fault};
use crate::Limit;
use crate::grammar::TokenPattern;
use crate::{Diagnostic, Lexer, NodeKind, Span, Token};

/// Each restart may read to the end of the text again, so their number must be bounded.
const MOST_RESTARTS: u32 = 100;

/// What the brackets of a faulty form say about it.
struct Extent {
    /// The index after the form's last token.
    end: u32,
    /// A bracket that the closing bracket of an outer one passed over.
    passed_over: Option<u32>,
    /// The outermost bracket still open at the end of the text.
    left_open: Option<u32>,
}

impl<L: Lexer> Reader<'_, L> {
    /// Adds an error node for the faulty form that begins at token `start`.
    pub(super) fn recover(&mut self, text: &str, start: u32, fault: &Fault) {
        let (start, (end, diagnostic)) = match self.take_back_misquoted_forms(text) {
            Some((start, quote)) => (start, self.resume_after_quote(text, quote)),
            None => (start, self.diagnose(text, start, fault)),
        };
        self.add_error(start, end, diagnostic);
    }

    /// Adds an error node for the faulty part of a form that begins at token `start`.
    pub(super) fn recover_part(&mut self, text: &str, start: u32, fault: &Fault) {
        let (mut end, mut depth) = (start, 0usize);
        while let Some((index, token)) = self.significant(text, end) {
            if depth == 0 && self.ends_part(text, token) {
                break;
            }
            depth += usize::from(self.opens(text, token).is_some());
            depth -= usize::from(self.closes(text, token).is_some());
            end = index + 1;
        }
        let diagnostic = self.describe(text, fault, end);
        self.add_error(start, end, diagnostic);
    }

    pub(super) fn ends_part(&self, text: &str, token: Token) -> bool {
        self.closes(text, token).is_some() || is_among(&self.grammar.terminators, text, token)
    }

    /// Wrongly paired quotes can leave forms that look sound, so the fault may lie further back.
    /// Gives the first token of the form that is really at fault, and its unclosed quote.
    fn take_back_misquoted_forms(&mut self, text: &str) -> Option<(u32, u32)> {
        let nodes = self
            .tree
            .forms
            .iter()
            .map(|id| &self.tree.nodes[id.0 as usize]);
        let sound = nodes
            .enumerate()
            .rev()
            .take_while(|(_, node)| node.kind != NodeKind::ERROR);
        let suspects = sound.filter_map(|(form, node)| {
            let quote = node
                .tokens
                .clone()
                .find(|&index| self.ends_at_an_opening(text, index))?;
            Some((form, node.tokens.start, quote))
        });
        let (form, start, quote) = suspects.last()?;
        self.tree.forms.truncate(form);
        Some((start, self.first_wrong_quote(text, start, quote)))
    }

    /// Gives the index after the faulty form that begins at token `start`, and its diagnostic.
    fn diagnose(&mut self, text: &str, start: u32, fault: &Fault) -> (u32, Diagnostic) {
        let first = self.token(start);
        if self.closes(text, first).is_some() {
            let message = format!("this `{}` closes nothing", &text[first.span.range()]);
            let hint = "remove it, or look for a bracket that closes too early above it";
            return (
                start + 1,
                Diagnostic::error(first.span, message).with_hint(hint),
            );
        }
        let extent = self.extent(text, start, fault.position);
        let restart = extent
            .left_open
            .and_then(|open| self.restart_token(text, open, extent.end));
        let end = restart.unwrap_or(extent.end);
        if let Some(quote) = self.unclosed_quote(text, start, end) {
            return self.resume_after_quote(text, quote);
        }
        let passed_over = extent
            .passed_over
            .filter(|&open| open < fault.position.min(end));
        let diagnostic = match (passed_over, extent.left_open) {
            (Some(open), _) if self.is_bracket_fault(text, fault) => self.never_closed(text, open),
            (_, Some(open)) if fault.position >= end || self.is_bracket_fault(text, fault) => {
                self.never_closed(text, open)
            }
            _ => self.describe(text, fault, end),
        };
        self.restarts += u32::from(restart.is_some());
        (self.trim_trivia(end), diagnostic)
    }

    fn extent(&mut self, text: &str, start: u32, fault: u32) -> Extent {
        let mut open: Vec<(u32, usize)> = Vec::new();
        let mut counts = vec![0usize; self.grammar.brackets.len()];
        let mut extent = Extent {
            end: start,
            passed_over: None,
            left_open: None,
        };
        let terminators = &self.grammar.terminators;
        while let Some((index, token)) = self.significant(text, extent.end) {
            extent.end = index + 1;
            if let Some(pair) = self.opens(text, token) {
                open.push((index, pair));
                counts[pair] += 1;
            } else if let Some(pair) = self.closes(text, token).filter(|&pair| counts[pair] > 0) {
                while let Some((opener, popped)) = open.pop() {
                    counts[popped] -= 1;
                    if popped == pair {
                        break;
                    }
                    extent.passed_over.get_or_insert(opener);
                }
            }
            let can_end = terminators.is_empty() || is_among(terminators, text, token);
            if open.is_empty() && index >= fault && can_end {
                break;
            }
        }
        extent.left_open = open.first().map(|&(opener, _)| opener);
        extent
    }

    /// The first token after `after` that looks like the start of a form.
    fn restart_token(&self, text: &str, after: u32, end: u32) -> Option<u32> {
        let restarts = |&index: &u32| {
            let token = self.token(index);
            text[..token.span.start as usize].ends_with('\n')
                && is_among(&self.grammar.restarts, text, token)
        };
        (after + 1..end)
            .find(restarts)
            .filter(|_| self.restarts < MOST_RESTARTS)
    }

    /// The offset of the first line that starts inside `span` and looks like the start of a form.
    fn restart_line(&mut self, text: &str, span: Span) -> Option<u32> {
        let lines = text[span.range()].match_indices('\n');
        lines
            .map(|(at, _)| span.start + at as u32 + 1)
            .find(|&offset| {
                let first = self.token_at(text, offset).filter(|_| offset < span.end);
                first.is_some_and(|token| is_among(&self.grammar.restarts, text, token))
            })
    }

    /// The string, or like token, whose closing mark is missing.
    fn unclosed_quote(&mut self, text: &str, start: u32, end: u32) -> Option<u32> {
        let culprit = (start..end).find(|&index| {
            let role = self.grammar.role(self.token(index).kind);
            role.unclosed.is_some()
                || self.ends_at_an_opening(text, index)
                || !role.trivia && self.swallows_a_form(text, index)
        })?;
        Some(self.first_wrong_quote(text, start, culprit))
    }

    /// In `(f "a b) (g "c")` the last quote is the one left over, but the first is at fault.
    fn first_wrong_quote(&self, text: &str, start: u32, mut culprit: u32) -> u32 {
        let mark = |index: u32| text[self.token(index).span.range()].chars().next();
        let quote = mark(culprit).filter(|first| !first.is_alphanumeric());
        while let Some(earlier) = (start..culprit).rfind(|&index| mark(index) == quote) {
            let inside = text[self.token(culprit).span.range()].chars().nth(1);
            let starts_like_code = inside.is_some_and(|first| self.is_closing_mark(first));
            if !starts_like_code && !self.is_word(text, earlier + 1) {
                break;
            }
            culprit = earlier;
        }
        culprit
    }

    /// Whether a token of several lines runs straight into a word, as it does when its closing
    /// quote was meant to open a string.
    fn ends_at_an_opening(&self, text: &str, index: u32) -> bool {
        let token = self.token(index);
        !self.grammar.role(token.kind).trivia
            && self.is_word(text, index + 1)
            && text[token.span.range()].contains('\n')
    }

    /// Whether a token holds the start of a form, in whose brackets or comments it then ends.
    fn swallows_a_form(&mut self, text: &str, index: u32) -> bool {
        let span = self.token(index).span;
        let Some(mut offset) = self.restart_line(text, span) else {
            return false;
        };
        let mut depth = 0usize;
        while let Some(token) = self.token_at(text, offset) {
            if token.span.end >= span.end {
                return depth > 0 || self.grammar.role(token.kind).trivia;
            }
            depth += usize::from(self.opens(text, token).is_some());
            depth = depth.saturating_sub(usize::from(self.closes(text, token).is_some()));
            offset = token.span.end;
        }
        false
    }

    fn resume_after_quote(&mut self, text: &str, index: u32) -> (u32, Diagnostic) {
        let start = self.token(index).span.start;
        let rest = Span::new(start, text.len() as u32);
        let restart = self
            .restart_line(text, rest)
            .filter(|_| self.restarts < MOST_RESTARTS);
        self.restarts += 1;
        self.shorten_token(index, restart.map_or(rest.end, |line| line - 1));
        // Lexed alone, the token's first line shows what kind of unclosed thing it is.
        let line = text[rest.range()].lines().next().unwrap_or_default();
        let opening = line
            .char_indices()
            .skip(1)
            .map(|(at, _)| at)
            .chain([line.len()])
            .take(80);
        let (what, length) = opening
            .filter_map(|length| {
                let (kind, _) = self.lexer.token_at(&line[..length], 0);
                Some((self.grammar.role(kind).unclosed.as_deref()?, length))
            })
            .next()
            .unwrap_or(("quotation", line.len()));
        let span = Span::new(start, start + length as u32);
        let diagnostic = Diagnostic::error(span, format!("this {what} is never closed"));
        (index + 1, diagnostic.with_hint("add its closing mark"))
    }

    fn never_closed(&self, text: &str, opener: u32) -> Diagnostic {
        let token = self.token(opener);
        let message = format!("this `{}` is never closed", &text[token.span.range()]);
        let pair = self
            .opens(text, token)
            .map(|pair| &self.grammar.brackets[pair]);
        let closer = pair
            .and_then(|(_, closer)| closer.text.as_deref())
            .map_or("closing mark".to_owned(), |closer| format!("`{closer}`"));
        let hint = match self.restart_token(text, opener, self.tree.tokens.len() as u32) {
            Some(next) => {
                let line = text[..self.token(next).span.start as usize].lines().count() + 1;
                format!("line {line} starts another form; a {closer} is probably missing above it")
            }
            None => format!("add the missing {closer}"),
        };
        Diagnostic::error(token.span, message).with_hint(hint)
    }

    pub(super) fn describe(&self, text: &str, fault: &Fault, end: u32) -> Diagnostic {
        let found = self.tree.tokens.get(fault.position as usize);
        let span = found.map_or_else(|| self.token(self.trim_trivia(end) - 1).span, |at| at.span);
        match (&fault.cause, found) {
            (Cause::TooDeep, _) => {
                let message = format!("this is nested too deeply for {}", Limit::Nesting);
                Diagnostic::error(span, message).with_hint("split the form, or raise the limit")
            }
            (Cause::Expected(wanted), Some(token)) if span.range().is_empty() => {
                let found = self.grammar.role(token.kind).description();
                Diagnostic::error(span, format!("expected {wanted}, found the {found}"))
            }
            (Cause::Expected(wanted), Some(_)) => {
                let line = text[span.range()].lines().next().unwrap_or_default();
                let shown: String = line.chars().take(30).collect();
                Diagnostic::error(span, format!("expected {wanted}, found `{shown}`"))
            }
            (Cause::Expected(wanted), None) => Diagnostic::error(
                span,
                format!("expected {wanted} after this, but the text ends"),
            ),
        }
    }

    /// Whether matching stopped at a token that would be right had a bracket been closed.
    fn is_bracket_fault(&self, text: &str, fault: &Fault) -> bool {
        self.tree
            .tokens
            .get(fault.position as usize)
            .is_none_or(|&token| self.ends_part(text, token))
    }

    fn is_closing_mark(&self, character: char) -> bool {
        let closers = self.grammar.brackets.iter().map(|(_, closer)| closer);
        let mut marks = closers
            .chain(&self.grammar.terminators)
            .flat_map(|token| &token.text);
        marks.any(|mark| mark.starts_with(character))
    }

    fn is_word(&self, text: &str, index: u32) -> bool {
        let token = self.tree.tokens.get(index as usize);
        token.is_some_and(|token| is_among(&self.grammar.words, text, *token))
    }

    fn trim_trivia(&self, end: u32) -> u32 {
        let last = (0..end).rfind(|&index| !self.grammar.role(self.token(index).kind).trivia);
        last.map_or(end, |index| index + 1)
    }

    fn opens(&self, text: &str, token: Token) -> Option<usize> {
        self.grammar
            .brackets
            .iter()
            .position(|(open, _)| open.matches(token.kind, token.span, text))
    }

    fn closes(&self, text: &str, token: Token) -> Option<usize> {
        let mut closers = self.grammar.brackets.iter().map(|(_, closer)| closer);
        closers.position(|closer| closer.matches(token.kind, token.span, text))
    }

    fn token(&self, index: u32) -> Token {
        self.tree.tokens[index as usize]
    }
}

fn is_among(patterns: &[TokenPattern], text: &str, token: Token) -> bool {
    patterns
        .iter()
        .any(|pattern| pattern.matches(token.kind, token.span, text))
}
