//! Taking terms apart, and rebuilding them.

use std::rc::Rc;

use transcas_grammars::spad::{Iteration, Term, TermKind, Try, Typing};
use transcas_script::Symbol;

pub(super) fn name_of(term: &Term) -> Option<Symbol> {
    match &*term.kind {
        TermKind::Name(name) => Some(Symbol::new(name)),
        _ => None,
    }
}

/// The name in a place where `0`, `1` and strings name operations too.
pub(super) fn operation_name(term: &Term) -> Option<Symbol> {
    match &*term.kind {
        TermKind::Name(name) | TermKind::Text(name) => Some(Symbol::new(name)),
        TermKind::Integer(digits) if matches!(&**digits, "0" | "1") => Some(Symbol::new(digits)),
        _ => None,
    }
}

pub(super) fn is_named(term: &Term, wanted: &str) -> bool {
    matches!(&*term.kind, TermKind::Name(name) if &**name == wanted)
}

/// The name and the arguments of `f(a, b)`, or of a bare `f`.
pub(super) fn application(term: &Term) -> Option<(Symbol, &[Term])> {
    match &*term.kind {
        TermKind::Apply(function, arguments) => Some((operation_name(function)?, arguments)),
        _ => Some((name_of(term)?, &[])),
    }
}

/// The subject of `subject: Type`, with the type if there is one.
pub(super) fn declared(term: &Term) -> (&Term, Option<&Term>) {
    match &*term.kind {
        TermKind::Typed(Typing::Declare, subject, of) => (subject, Some(of)),
        _ => (term, None),
    }
}

pub(super) fn items(term: &Term) -> &[Term] {
    match &*term.kind {
        TermKind::Tuple(items) => items,
        _ => std::slice::from_ref(term),
    }
}

pub(super) fn statements(term: &Term) -> &[Term] {
    match &*term.kind {
        TermKind::Sequence(statements) => statements,
        _ => std::slice::from_ref(term),
    }
}

/// A term that the source does not have, placed where `like` is.
pub(super) fn made(kind: TermKind, like: &Term) -> Term {
    Term::new(kind, like.span)
}

pub(super) fn made_call(name: &str, arguments: impl Into<Vec<Term>>, like: &Term) -> Term {
    made(
        TermKind::Apply(made(TermKind::Name(name.into()), like), arguments.into()),
        like,
    )
}

/// The left side of a definition or of a lambda.
#[derive(Clone)]
pub(super) struct Head {
    pub(super) name: Symbol,
    /// One list for each pair of brackets: none for a constant, and several if it is curried.
    pub(super) parameters: Vec<Vec<Term>>,
    pub(super) result: Option<Term>,
}

impl Head {
    pub(super) fn of(term: &Term) -> Option<Head> {
        let (mut subject, result) = declared(term);
        let mut parameters = Vec::new();
        while let TermKind::Apply(function, arguments) = &*subject.kind {
            parameters.insert(0, spread_declarations(arguments));
            subject = function;
        }
        Some(Head {
            name: operation_name(subject)?,
            parameters,
            result: result.cloned(),
        })
    }

    pub(super) fn first_parameters(&self) -> &[Term] {
        self.parameters.first().map_or(&[], Vec::as_slice)
    }
}

/// Turns `(a, b): T` among parameters into `a: T, b: T`.
pub(super) fn spread_declarations(parameters: &[Term]) -> Vec<Term> {
    let spread = |parameter: &Term| match declared(parameter) {
        (names, Some(of)) => items(names)
            .iter()
            .map(|name| {
                made(
                    TermKind::Typed(Typing::Declare, name.clone(), of.clone()),
                    name,
                )
            })
            .collect(),
        _ => vec![parameter.clone()],
    };
    parameters.iter().flat_map(spread).collect()
}

/// Whether the term, or one inside it, passes the test.
pub(super) fn any(term: &Term, test: &mut dyn FnMut(&Term) -> bool) -> bool {
    let mut found = test(term);
    rebuilt(term, &mut |part| {
        found = found || any(part, test);
        part.clone()
    });
    found
}

/// A new term of the same kind, whose parts are changed in the order of writing.
pub(super) fn rebuilt(term: &Term, change: &mut dyn FnMut(&Term) -> Term) -> Term {
    use TermKind::*;
    type Change<'a> = &'a mut dyn FnMut(&Term) -> Term;
    let all = |terms: &[Term], change: Change| terms.iter().map(change).collect::<Vec<_>>();
    let iterations = |iterations: &[Iteration], change: Change| {
        let each = |iteration: &Iteration| match iteration {
            Iteration::For(variable, source) => Iteration::For(change(variable), change(source)),
            Iteration::Filter(test) => Iteration::Filter(change(test)),
            Iteration::While(test) => Iteration::While(change(test)),
            Iteration::Until(test) => Iteration::Until(change(test)),
        };
        iterations.iter().map(each).collect::<Vec<_>>()
    };
    let kind = match &*term.kind {
        Apply(function, arguments) => Apply(change(function), all(arguments, change)),
        Qualified(a, b) => Qualified(change(a), change(b)),
        Tuple(parts) => Tuple(all(parts, change)),
        Bracket(parts) => Bracket(all(parts, change)),
        Mapping(parameters, result) => Mapping(all(parameters, change), change(result)),
        Typed(typing, a, b) => Typed(*typing, change(a), change(b)),
        Assign(a, b) => Assign(change(a), change(b)),
        Define(a, b) => Define(change(a), change(b)),
        Macro(a, b) => Macro(change(a), change(b)),
        Lambda(a, b) => Lambda(change(a), change(b)),
        Sequence(parts) => Sequence(all(parts, change)),
        Exit(a, b) => Exit(change(a), change(b)),
        If(a, b, c) => If(change(a), change(b), c.as_ref().map(change)),
        And(a, b) => And(change(a), change(b)),
        Or(a, b) => Or(change(a), change(b)),
        Not(a) => Not(change(a)),
        Repeat(heads, body) => Repeat(iterations(heads, change), change(body)),
        Collect(heads, body) => Collect(iterations(heads, change), change(body)),
        Reduce(a, b) => Reduce(change(a), change(b)),
        Return(a) => Return(a.as_ref().map(change)),
        Yield(a) => Yield(change(a)),
        Generate(a) => Generate(change(a)),
        Throw(a) => Throw(change(a)),
        Try(attempt) => Try(rebuilt_attempt(attempt, change)),
        Select(a, b) => Select(change(a), change(b)),
        With(base, parts) => With(base.as_ref().map(&mut *change), all(parts, change)),
        Add(base, parts) => Add(base.as_ref().map(&mut *change), all(parts, change)),
        Where(a, parts) => Where(change(a), all(parts, change)),
        Marked(mark, parts) => Marked(*mark, all(parts, change)),
        Import(a, b) => Import(all(a, change), all(b, change)),
        Reexport(a, b) => Reexport(all(a, change), all(b, change)),
        leaf => leaf.clone(),
    };
    Term {
        kind: Rc::new(kind),
        span: term.span,
    }
}

fn rebuilt_attempt(attempt: &Try, change: &mut dyn FnMut(&Term) -> Term) -> Try {
    Try {
        body: change(&attempt.body),
        handlers: attempt
            .handlers
            .as_ref()
            .map(|(variable, handlers)| (change(variable), change(handlers))),
        cleanup: attempt.cleanup.as_ref().map(change),
    }
}
