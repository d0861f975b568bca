//! Parses the notation of grammar files. Names are resolved later.

use chumsky::prelude::*;

use crate::{Diagnostic, Fixity, Limit, Span};

/// A name, or the inside of a quoted text, with its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'text> {
    pub(super) text: &'text str,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Item<'text> {
    Directive(Word<'text>, Vec<Term<'text>>),
    Rule(Definition<'text>),
}

#[derive(Clone, Debug)]
pub(super) struct Definition<'text> {
    pub(super) name: Word<'text>,
    pub(super) label: Option<Word<'text>>,
    pub(super) extends: bool,
    pub(super) body: Term<'text>,
}

#[derive(Clone, Debug)]
pub(super) enum Term<'text> {
    Name(Word<'text>),
    Literal(Word<'text>),
    /// The terms before `~`, and those after it.
    Sequence(Vec<Term<'text>>, Vec<Term<'text>>),
    Choice(Vec<Term<'text>>),
    Repeat(Box<Term<'text>>, Repetition, Span),
    Ahead(Box<Term<'text>>),
    NotAhead(Box<Term<'text>>),
    Operator(Fixity, Vec<Term<'text>>),
    Loosest(Box<Term<'text>>),
    Recover(Box<Term<'text>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repetition {
    Optional,
    Any,
    AtLeastOnce,
}

type Extra<'text> = extra::Err<Simple<'text, char>>;

pub(super) fn parse(text: &str) -> Result<Vec<Item<'_>>, Diagnostic> {
    check_nesting(text)?;
    items().parse(text).into_result().map_err(|errors| {
        let span = errors
            .first()
            .map_or(Span::default(), |error| span_of(*error.span()));
        Diagnostic::error(span, "this is not grammar notation")
            .with_hint("a rule is `name = terms;` and a directive is `%name arguments;`")
    })
}

/// The parser recurses at each bracket, and has no guard of its own.
fn check_nesting(text: &str) -> Result<(), Diagnostic> {
    let (mut depth, mut awaited) = (0usize, None);
    for (at, byte) in text.bytes().enumerate() {
        match (awaited, byte) {
            (Some(end), _) if byte == end || byte == b'\n' => awaited = None,
            (None, b'"' | b'\'') => awaited = Some(byte),
            (None, b'#') => awaited = Some(b'\n'),
            (None, b'(') => depth += 1,
            (None, b')') => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > Limit::Nesting.count() {
            let message = format!("this is nested too deeply for {}", Limit::Nesting);
            return Err(Diagnostic::error(Span::new(at as u32, at as u32), message));
        }
    }
    Ok(())
}

fn items<'text>() -> impl Parser<'text, &'text str, Vec<Item<'text>>, Extra<'text>> {
    let argument = name().map(Term::Name).or(literal().map(Term::Literal));
    let directive = just('%')
        .ignore_then(name())
        .then(argument.repeated().collect())
        .map(|(name, arguments)| Item::Directive(name, arguments));
    let rule = name()
        .then(literal().or_not())
        .then(mark("=").to(false).or(mark("+=").to(true)))
        .then(term())
        .map(|(((name, label), extends), body)| {
            Item::Rule(Definition {
                name,
                label,
                extends,
                body,
            })
        });
    blanks().ignore_then(
        directive
            .or(rule)
            .then_ignore(mark(";"))
            .repeated()
            .collect(),
    )
}

fn term<'text>() -> impl Parser<'text, &'text str, Term<'text>, Extra<'text>> {
    recursive(|term| {
        let group = term.clone().delimited_by(mark("("), mark(")"));
        let fixity = choice((
            mark("@prefix").to(Fixity::Prefix),
            mark("@infix").to(Fixity::Infix),
            mark("@postfix").to(Fixity::Postfix),
            mark("@bodied").to(Fixity::Bodied),
        ));
        let parts = term
            .separated_by(mark(","))
            .collect()
            .delimited_by(mark("("), mark(")"));
        let primary = choice((
            name().map(Term::Name),
            literal().map(Term::Literal),
            group.clone(),
            mark("@recover")
                .ignore_then(group.clone())
                .map(|inner| Term::Recover(Box::new(inner))),
            mark("@loosest")
                .ignore_then(group)
                .map(|inner| Term::Loosest(Box::new(inner))),
            fixity
                .then(parts)
                .map(|(fixity, parts)| Term::Operator(fixity, parts)),
        ));
        let repetition = choice((
            mark("?").to(Repetition::Optional),
            mark("*").to(Repetition::Any),
            mark("+").to(Repetition::AtLeastOnce),
        ));
        let repeated = primary
            .then(repetition.or_not())
            .map_with(|(inner, repetition), extra| match repetition {
                Some(times) => Term::Repeat(Box::new(inner), times, span_of(extra.span())),
                None => inner,
            });
        let element =
            mark("&")
                .or(mark("!"))
                .or_not()
                .then(repeated)
                .map(|(sign, inner)| match sign {
                    Some("&") => Term::Ahead(Box::new(inner)),
                    Some(_) => Term::NotAhead(Box::new(inner)),
                    None => inner,
                });
        let elements = element.repeated().at_least(1).collect::<Vec<_>>().boxed();
        let sequence = elements
            .clone()
            .then(mark("~").ignore_then(elements).or_not())
            .map(|(mut tried, required)| match required {
                None if tried.len() == 1 => tried.remove(0),
                _ => Term::Sequence(tried, required.unwrap_or_default()),
            });
        sequence
            .separated_by(mark("|"))
            .at_least(1)
            .collect::<Vec<_>>()
            .map(|mut options| {
                if options.len() == 1 {
                    options.remove(0)
                } else {
                    Term::Choice(options)
                }
            })
    })
}

fn name<'text>() -> impl Parser<'text, &'text str, Word<'text>, Extra<'text>> + Clone {
    text::ascii::ident()
        .map_with(|text, extra| Word {
            text,
            span: span_of(extra.span()),
        })
        .then_ignore(blanks())
}

fn literal<'text>() -> impl Parser<'text, &'text str, Word<'text>, Extra<'text>> + Clone {
    let quoted = |quote: char| {
        let inside = any().filter(move |&character| character != quote && character != '\n');
        inside
            .repeated()
            .at_least(1)
            .to_slice()
            .delimited_by(just(quote), just(quote))
    };
    quoted('"')
        .or(quoted('\''))
        .map_with(|text, extra| Word {
            text,
            span: span_of(extra.span()),
        })
        .then_ignore(blanks())
}

fn mark<'text>(
    text: &'text str,
) -> impl Parser<'text, &'text str, &'text str, Extra<'text>> + Clone {
    just(text).then_ignore(blanks())
}

fn blanks<'text>() -> impl Parser<'text, &'text str, (), Extra<'text>> + Clone {
    let comment = just('#').then(none_of('\n').repeated()).ignored();
    text::whitespace()
        .then(comment.then(text::whitespace()).repeated())
        .ignored()
}

fn span_of(span: SimpleSpan) -> Span {
    Span::new(span.start as u32, span.end as u32)
}
