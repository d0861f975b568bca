//! Works out what each pattern can start with, and refuses grammars that would never stop.

use super::{Grammar, Guarded, KindSet, Pattern, Repetition};
use crate::Diagnostic;

/// How a pattern can start.
#[derive(Clone, Copy, Default, PartialEq)]
struct Start {
    first: KindSet,
    can_be_empty: bool,
}

pub(super) fn analyse(grammar: &mut Grammar) -> Result<(), Diagnostic> {
    let mut starts = vec![Start::default(); grammar.rules.len()];
    loop {
        let before = starts.clone();
        for (index, rule) in grammar.rules.iter().enumerate().rev() {
            starts[index] = start(&rule.body, &starts, &mut |_| ());
        }
        if starts == before {
            break;
        }
    }
    refuse_left_recursion(grammar, &starts)?;
    if starts[grammar.form].can_be_empty {
        let span = grammar.rules[grammar.form].span;
        return Err(Diagnostic::error(
            span,
            "a form must hold at least one token",
        ));
    }
    grammar
        .rules
        .iter_mut()
        .try_for_each(|rule| set_guards(&mut rule.body, &starts))
}

/// Also reports each rule that the pattern can call before it has taken a token.
fn start(pattern: &Pattern, rules: &[Start], calls: &mut dyn FnMut(usize)) -> Start {
    match pattern {
        Pattern::Token(token) => Start {
            first: KindSet::of(token.kind),
            can_be_empty: false,
        },
        Pattern::Operator { .. } => Start {
            first: KindSet::ALL,
            can_be_empty: false,
        },
        Pattern::Rule(index) => {
            calls(*index);
            rules[*index]
        }
        Pattern::Sequence { parts, required } => {
            let mut first = KindSet::default();
            for (index, part) in parts.iter().enumerate() {
                let part = start(part, rules, calls);
                // A required part reports any other token, so it must not be guarded away.
                first = first.union(if index < *required {
                    part.first
                } else {
                    KindSet::ALL
                });
                if !part.can_be_empty {
                    return Start {
                        first,
                        can_be_empty: false,
                    };
                }
            }
            Start {
                first,
                can_be_empty: true,
            }
        }
        Pattern::Choice(options) => options.iter().fold(Start::default(), |all, option| {
            let option = start(&option.pattern, rules, calls);
            let can_be_empty = all.can_be_empty || option.can_be_empty;
            Start {
                first: all.first.union(option.first),
                can_be_empty,
            }
        }),
        Pattern::Repeat { item, times, .. } => {
            let item = start(&item.pattern, rules, calls);
            Start {
                can_be_empty: item.can_be_empty || *times != Repetition::AtLeastOnce,
                ..item
            }
        }
        Pattern::Ahead(inner) | Pattern::NotAhead(inner) => {
            start(inner, rules, calls);
            Start {
                first: KindSet::default(),
                can_be_empty: true,
            }
        }
        Pattern::Loosest(inner) => start(inner, rules, calls),
        Pattern::Recover(inner) => Start {
            first: KindSet::ALL,
            ..start(inner, rules, calls)
        },
    }
}

fn refuse_left_recursion(grammar: &Grammar, starts: &[Start]) -> Result<(), Diagnostic> {
    for (index, rule) in grammar.rules.iter().enumerate() {
        let mut reached = vec![false; starts.len()];
        let mut waiting = vec![index];
        while let Some(caller) = waiting.pop() {
            start(&grammar.rules[caller].body, starts, &mut |called| {
                if !std::mem::replace(&mut reached[called], true) {
                    waiting.push(called);
                }
            });
        }
        if reached[index] {
            return Err(
                Diagnostic::error(rule.span, format!("`{}` is left-recursive", rule.name))
                    .with_hint("match the first operand, then repeat a rule defined with `+=`"),
            );
        }
    }
    Ok(())
}

fn set_guards(pattern: &mut Pattern, rules: &[Start]) -> Result<(), Diagnostic> {
    match pattern {
        Pattern::Token(_) | Pattern::Rule(_) => Ok(()),
        Pattern::Sequence { parts, .. } | Pattern::Operator { parts, .. } => parts
            .iter_mut()
            .try_for_each(|part| set_guards(part, rules)),
        Pattern::Choice(options) => options
            .iter_mut()
            .try_for_each(|option| guard(option, rules)),
        Pattern::Repeat { item, times, span } => {
            let can_be_empty = start(&item.pattern, rules, &mut |_| ()).can_be_empty;
            if can_be_empty && *times != Repetition::Optional {
                return Err(Diagnostic::error(
                    *span,
                    "this repeats something that can be empty",
                ));
            }
            guard(item, rules)
        }
        Pattern::Ahead(inner)
        | Pattern::NotAhead(inner)
        | Pattern::Loosest(inner)
        | Pattern::Recover(inner) => set_guards(inner, rules),
    }
}

fn guard(guarded: &mut Guarded, rules: &[Start]) -> Result<(), Diagnostic> {
    let start = start(&guarded.pattern, rules, &mut |_| ());
    guarded.first = if start.can_be_empty {
        KindSet::ALL
    } else {
        start.first
    };
    set_guards(&mut guarded.pattern, rules)
}
