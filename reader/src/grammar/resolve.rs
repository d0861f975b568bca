//! Turns parsed notation into a grammar: names become numbers, and directives take effect.

use std::collections::HashMap;

use super::notation::{Definition, Item, Term, Word};
use super::{Grammar, Guarded, KindSet, Pattern, Rule, TokenPattern, TokenRole};
use crate::{Diagnostic, Lexer, NodeKind, Span, TokenKind};

pub(super) fn resolve(items: &[Item], lexer: &mut dyn Lexer) -> Result<Grammar, Diagnostic> {
    let role = |name: &str| TokenRole {
        name: name.to_owned(),
        ..TokenRole::default()
    };
    let grammar = Grammar {
        tokens: lexer.kind_names().into_iter().map(role).collect(),
        node_names: vec!["Error".to_owned()],
        ..Grammar::default()
    };
    let mut resolver = Resolver {
        grammar,
        lexer,
        rules: HashMap::new(),
    };
    let definitions = items.iter().filter_map(|item| match item {
        Item::Rule(definition) => Some(definition),
        Item::Directive(..) => None,
    });
    for definition in definitions.clone() {
        resolver.declare(definition.name)?;
    }
    for definition in definitions {
        resolver.define(definition)?;
    }
    for item in items {
        if let Item::Directive(name, arguments) = item {
            resolver.obey(*name, arguments)?;
        }
    }
    let Some(&form) = resolver.rules.get("form") else {
        return Err(
            Diagnostic::error(Span::default(), "the grammar has no rule named `form`")
                .with_hint("`form` says what one top-level form is"),
        );
    };
    Ok(Grammar {
        form,
        ..resolver.grammar
    })
}

struct Resolver<'text, 'lexer> {
    grammar: Grammar,
    lexer: &'lexer mut dyn Lexer,
    rules: HashMap<&'text str, usize>,
}

impl<'text> Resolver<'text, '_> {
    fn declare(&mut self, name: Word<'text>) -> Result<(), Diagnostic> {
        let index = self.rules.len();
        let taken = name.text == "Error" || self.token_kind(name).is_ok();
        if taken || self.rules.insert(name.text, index).is_some() {
            return Err(Diagnostic::error(
                name.span,
                format!("`{}` is already defined", name.text),
            ));
        }
        Ok(())
    }

    fn define(&mut self, definition: &Definition) -> Result<(), Diagnostic> {
        let Word { text: name, span } = definition.name;
        let node = name.starts_with(char::is_uppercase).then(|| {
            self.grammar.node_names.push(name.to_owned());
            NodeKind(self.grammar.node_names.len() as u16 - 1)
        });
        if definition.extends && node.is_none() {
            return Err(
                Diagnostic::error(span, "only a rule that makes a node can use `+=`")
                    .with_hint("start its name with a capital"),
            );
        }
        let body = self.pattern(&definition.body)?;
        self.grammar.rules.push(Rule {
            name: name.to_owned(),
            span,
            label: definition.label.map(|label| label.text.to_owned()),
            node,
            extends: definition.extends,
            memoised: false,
            body,
        });
        Ok(())
    }

    fn obey(&mut self, name: Word, arguments: &[Term]) -> Result<(), Diagnostic> {
        match (name.text, arguments) {
            ("trivia", _) => {
                for token in self.tokens(name, arguments)? {
                    self.grammar.tokens[usize::from(token.kind.0)].trivia = true;
                }
            }
            ("unclosed", [Term::Name(token), Term::Literal(what)]) => {
                let kind = self.token_kind(*token)?;
                self.grammar.tokens[usize::from(kind.0)].unclosed = Some(what.text.to_owned());
            }
            ("brackets", [_, _]) => {
                let mut pair = self.tokens(name, arguments)?.into_iter();
                self.grammar.brackets.extend(pair.next().zip(pair.next()));
            }
            ("restart", _) => self.grammar.restarts = self.tokens(name, arguments)?,
            ("word", _) => self.grammar.words = self.tokens(name, arguments)?,
            ("terminator", _) => self.grammar.terminators = self.tokens(name, arguments)?,
            ("memoise", [Term::Name(rule)]) => match self.rules.get(rule.text) {
                Some(&index) if !self.grammar.rules[index].extends => {
                    self.grammar.rules[index].memoised = true;
                }
                _ => {
                    return Err(Diagnostic::error(
                        rule.span,
                        "expected a rule defined with `=`",
                    ));
                }
            },
            _ => return Err(malformed_directive(name)),
        }
        Ok(())
    }

    fn tokens(&mut self, directive: Word, terms: &[Term]) -> Result<Vec<TokenPattern>, Diagnostic> {
        let token = |term| match self.pattern(term)? {
            Pattern::Token(token) => Ok(token),
            _ => Err(malformed_directive(directive)),
        };
        terms.iter().map(token).collect()
    }

    fn pattern(&mut self, term: &Term) -> Result<Pattern, Diagnostic> {
        Ok(match term {
            Term::Name(name) => match self.rules.get(name.text) {
                Some(&index) => Pattern::Rule(index),
                None => Pattern::Token(TokenPattern {
                    kind: self.token_kind(*name)?,
                    text: None,
                }),
            },
            Term::Literal(literal) => Pattern::Token(self.literal(*literal)?),
            Term::Sequence(tried, required) => {
                let mut parts = self.patterns(tried)?;
                parts.extend(self.patterns(required)?);
                Pattern::Sequence {
                    parts,
                    required: tried.len(),
                }
            }
            Term::Choice(options) => {
                Pattern::Choice(self.patterns(options)?.into_iter().map(unguarded).collect())
            }
            Term::Repeat(item, times, span) => {
                let item = Box::new(unguarded(self.pattern(item)?));
                Pattern::Repeat {
                    item,
                    times: *times,
                    span: *span,
                }
            }
            Term::Ahead(inner) => Pattern::Ahead(Box::new(self.pattern(inner)?)),
            Term::NotAhead(inner) => Pattern::NotAhead(Box::new(self.pattern(inner)?)),
            Term::Operator(fixity, parts) => Pattern::Operator {
                fixity: *fixity,
                parts: self.patterns(parts)?,
            },
            Term::Recover(inner) => Pattern::Recover(Box::new(self.pattern(inner)?)),
            Term::Loosest(inner) => Pattern::Loosest(Box::new(self.pattern(inner)?)),
        })
    }

    fn patterns(&mut self, terms: &[Term]) -> Result<Vec<Pattern>, Diagnostic> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    fn literal(&mut self, literal: Word) -> Result<TokenPattern, Diagnostic> {
        let (kind, length) = self.lexer.token_at(literal.text, 0);
        if length != literal.text.len() {
            let message = format!("`{}` is not one token of this language", literal.text);
            return Err(Diagnostic::error(literal.span, message));
        }
        Ok(TokenPattern {
            kind,
            text: Some(literal.text.into()),
        })
    }

    fn token_kind(&self, name: Word) -> Result<TokenKind, Diagnostic> {
        let index = self
            .grammar
            .tokens
            .iter()
            .position(|role| role.name == name.text);
        index.map(|index| TokenKind(index as u16)).ok_or_else(|| {
            Diagnostic::error(
                name.span,
                format!("`{}` is neither a rule nor a token", name.text),
            )
        })
    }
}

fn unguarded(pattern: Pattern) -> Guarded {
    Guarded {
        first: KindSet::ALL,
        pattern,
    }
}

fn malformed_directive(name: Word) -> Diagnostic {
    Diagnostic::error(name.span, "unknown directive, or wrong arguments").with_hint(
        "there are `%trivia TOKEN...`, `%unclosed TOKEN \"what\"`, `%brackets \"(\" \")\"`, \
         `%restart TOKEN...`, `%terminator TOKEN...`, `%word TOKEN...` and `%memoise rule`",
    )
}
