//! Builds the terms of operators and applications.

use transcas_reader::{Node, Span};

use super::{View, flat, items};
use crate::spad::lexeme::Class;
use crate::spad::{Dialect, Kind, Term, TermKind, Typing, scanner, spelling};

impl View<'_> {
    pub(super) fn application(&self, node: Node) -> TermKind {
        let (function, argument) = (self.child(node, 0), self.child(node, 1));
        match (&*function.kind, self.kind(node)) {
            // A string after `leave` is only a remark.
            (TermKind::Break, _) if matches!(*argument.kind, TermKind::Text(_)) => TermKind::Break,
            (TermKind::Break, _) => TermKind::Other("a value for the loop that is left"),
            (_, Kind::Selection) => TermKind::Apply(function, items(argument)),
            _ => TermKind::Apply(self.function(function), items(argument)),
        }
    }

    pub(super) fn prefix(&self, node: Node) -> TermKind {
        let (function, operand) = self.function_and_operand(node, 0);
        let is_plain = matches!(*function.kind, TermKind::Name(_));
        match (self.head(node), operand) {
            ("with", exports) => TermKind::With(None, body(exports)),
            ("add", definitions) => TermKind::Add(None, body(definitions)),
            ("return", value) => TermKind::Return(value),
            ("->", Some(result)) => TermKind::Mapping(Vec::new(), result),
            ("yield", Some(value)) => TermKind::Yield(value),
            ("not" | "^", Some(operand)) if is_plain => TermKind::Not(operand),
            (_, Some(operand)) => TermKind::Apply(function, items(operand)),
            (_, None) => (*function.kind).clone(),
        }
    }

    pub(super) fn infix(&self, node: Node) -> TermKind {
        let left = self.child(node, 0);
        let (function, right) = self.function_and_operand(node, 1);
        let is_plain = matches!(*function.kind, TermKind::Name(_));
        let (operator, right) = match (self.head(node), right) {
            ("with", exports) => return TermKind::With(Some(left), body(exports)),
            ("add", definitions) => return TermKind::Add(Some(left), body(definitions)),
            (_, None) => return TermKind::Apply(function, vec![left]),
            (operator, Some(right)) => (operator, right),
        };
        match operator {
            _ if !is_plain => TermKind::Apply(function, vec![left, right]),
            // A star asks Aldor to pack the values, which changes no answer.
            ":" | ":*" => TermKind::Typed(Typing::Declare, self.declared(left), right),
            "::" => TermKind::Typed(Typing::Coerce, left, right),
            "@" => TermKind::Typed(Typing::Restrict, left, right),
            "pretend" => TermKind::Typed(Typing::Pretend, left, right),
            "case" => TermKind::Typed(Typing::Case, left, right),
            "has" => TermKind::Typed(Typing::Has, left, right),
            "$" => self.qualified(left, right),
            "->" => TermKind::Mapping(items(left), right),
            ":=" => TermKind::Assign(left, right),
            "==" => TermKind::Define(self.definition_head(left), right),
            "==>" => TermKind::Macro(left, right),
            "+->" | "+->*" => TermKind::Lambda(left, right),
            "=>" => TermKind::Exit(left, right),
            "and" => TermKind::And(left, right),
            "or" => TermKind::Or(left, right),
            "where" => TermKind::Where(left, flat(right)),
            // What a function may throw has no bearing on what it does.
            "throw" | "except" => (*left.kind).clone(),
            "/" if self.reduces(&left) => TermKind::Reduce(self.declared(left), right),
            _ => TermKind::Apply(function, vec![left, right]),
        }
    }

    pub(super) fn qualified(&self, subject: Term, domain: Term) -> TermKind {
        let TermKind::Apply(function, arguments) = &*subject.kind else {
            return TermKind::Qualified(self.function(subject), domain);
        };
        let function = Term::new(TermKind::Qualified(function.clone(), domain), function.span);
        TermKind::Apply(function, arguments.clone())
    }

    /// The name of the operator that a node starts with.
    pub(super) fn operator(&self, node: Node) -> Term {
        let name = spelling::name(self.head(node), self.dialect);
        Term::new(TermKind::Name(name), node.head())
    }

    /// An operator with any `$` after it, and what follows. `before` children come ahead of it.
    fn function_and_operand(&self, node: Node, before: usize) -> (Term, Option<Term>) {
        let operator = self.operator(node);
        match node.children().nth(before) {
            Some(qualifier) if self.kind(qualifier) == Kind::Qualifier => {
                let span = Span::new(operator.span.start, qualifier.span().end);
                let kind = TermKind::Qualified(operator, self.child(qualifier, 0));
                (Term::new(kind, span), self.optional(node, before + 1))
            }
            _ => (operator, self.optional(node, before)),
        }
    }

    fn reduces(&self, left: &Term) -> bool {
        match &*left.kind {
            _ if self.dialect == Dialect::Aldor => false,
            TermKind::Text(_) => true,
            TermKind::Name(name) => {
                ["max", "min"].contains(&&**name) && !self.may_be_variable(name)
            }
            _ => false,
        }
    }

    /// Whether the file has the name in a place where it could be given a value.
    fn may_be_variable(&self, name: &str) -> bool {
        let tokens = self.tree.tokens().iter();
        let tokens = tokens.filter(|token| !Class::of(token.kind).is_trivia());
        let written = tokens.map(|token| &self.text[token.span.range()]);
        let mut pairs = written.clone().zip(written.skip(1));
        pairs.any(|(word, next)| word == name && [":=", ":", ",", ")", "in"].contains(&next))
    }

    /// A string in the place of a function is indexed, unless it spells an operator.
    fn function(&self, term: Term) -> Term {
        match &*term.kind {
            TermKind::Text(name)
                if self.dialect != Dialect::Aldor && scanner::is_operator(name) =>
            {
                self.declared(term)
            }
            _ => term,
        }
    }

    fn declared(&self, term: Term) -> Term {
        match &*term.kind {
            TermKind::Text(name) => Term::new(
                TermKind::Name(spelling::modern(name, self.dialect).into()),
                term.span,
            ),
            TermKind::Not(_)
            | TermKind::And(..)
            | TermKind::Or(..)
            | TermKind::Typed(Typing::Case, ..) => as_application(term),
            _ => term,
        }
    }

    /// In SPAD `:` binds so tightly that the result type of an operator lands on its last operand.
    fn definition_head(&self, head: Term) -> Term {
        let head = self.declared(head);
        if let TermKind::Apply(function, parameters) = &*head.kind
            && let [first @ .., last] = &parameters[..]
            && let TermKind::Typed(Typing::Declare, parameter, result) = &*last.kind
            && let TermKind::Typed(Typing::Declare, ..) = &*parameter.kind
        {
            let parameters = first.iter().chain([parameter]).cloned().collect();
            let before = &self.text[..result.span.start as usize];
            let colon = before.rfind(':').unwrap_or(before.len());
            let span = Span::new(head.span.start, before[..colon].trim_end().len() as u32);
            let call = Term::new(TermKind::Apply(function.clone(), parameters), span);
            return Term::new(
                TermKind::Typed(Typing::Declare, call, result.clone()),
                head.span,
            );
        }
        head
    }
}

/// An operator with a variant of its own is an ordinary function where it is defined.
fn as_application(term: Term) -> Term {
    let (name, operands) = match &*term.kind {
        TermKind::Not(operand) => ("not", vec![operand.clone()]),
        TermKind::And(left, right) => ("and", vec![left.clone(), right.clone()]),
        TermKind::Or(left, right) => ("or", vec![left.clone(), right.clone()]),
        TermKind::Typed(_, left, right) => ("case", vec![left.clone(), right.clone()]),
        _ => return term,
    };
    let function = Term::new(TermKind::Name(name.into()), term.span);
    Term::new(TermKind::Apply(function, operands), term.span)
}

pub(super) fn declared_name(term: Term) -> Term {
    match &*term.kind {
        TermKind::Text(name) => Term::new(TermKind::Name(name.clone()), term.span),
        _ => term,
    }
}

pub(super) fn as_call(term: &Term) -> Option<(&str, &[Term])> {
    match &*term.kind {
        TermKind::Apply(function, arguments) => match &*function.kind {
            TermKind::Name(name) => Some((name, arguments)),
            _ => None,
        },
        _ => None,
    }
}

/// The statements after `with` or `add`.
fn body(operand: Option<Term>) -> Vec<Term> {
    let statements = operand.map_or_else(Vec::new, flat).into_iter();
    statements
        .filter(|term| !matches!(&*term.kind, TermKind::Tuple(items) if items.is_empty()))
        .collect()
}
