//! Builds terms from the tree: statements, declarations and control.

mod operations;

use std::cell::Cell;

use transcas_reader::{Limit, Node, Span, Tree};

use super::{Dialect, Iteration, Kind, Mark, Term, TermKind, Try, Typing};
use super::{directives, faults, language, spelling};

/// Whatever walks a term recurses, with large frames.
const LEVELS_PER_TERM: u64 = 5;
const STACK_MARGIN: usize = 128 * 1024;
const STACK_SEGMENT: usize = 2 * 1024 * 1024;

pub(super) struct View<'read> {
    text: &'read str,
    tree: &'read Tree,
    dialect: Dialect,
    depth: Cell<u32>,
}

impl<'read> View<'read> {
    pub(super) fn new(text: &'read str, tree: &'read Tree, dialect: Dialect) -> Self {
        View {
            text,
            tree,
            dialect,
            depth: Cell::new(0),
        }
    }

    pub(super) fn statements<'tree>(&self, nodes: impl Iterator<Item = Node<'tree>>) -> Vec<Term> {
        let mut statements = Vec::new();
        for node in nodes {
            let term = self.term(node);
            // The macros in `macro { ... }` are in force after the braces.
            if self.kind(node) == Kind::Marked {
                statements.extend(flat(term));
            } else {
                statements.push(shared_declaration(term));
            }
        }
        statements
    }

    fn term(&self, node: Node) -> Term {
        let depth = self.depth.get();
        if u64::from(depth) >= Limit::Nesting.get() / LEVELS_PER_TERM {
            let reason = format!("this is nested too deeply for {}", Limit::Nesting);
            return Term::new(TermKind::Error(reason.into()), node.span());
        }
        self.depth.set(depth + 1);
        let term = stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || match self.kind(node) {
            Kind::Block if self.dialect == Dialect::Axiom && self.head(node) == "{" => {
                self.set(node)
            }
            Kind::Parentheses | Kind::Block => self.group(node),
            _ => Term::new(self.meaning(node), node.span()),
        });
        self.depth.set(depth);
        term
    }

    fn group(&self, node: Node) -> Term {
        let only_groups = self.kind(node) == Kind::Parentheses;
        let terms = match node.children().len() {
            0 | 1 if only_groups => self.terms(node),
            _ => self.statements(node.children()),
        };
        let kind = match &terms[..] {
            [] if only_groups => TermKind::Tuple(terms),
            [only] => match &*only.kind {
                TermKind::Tuple(_) if only_groups => (*only.kind).clone(),
                TermKind::Exit(..) if !only_groups => TermKind::Sequence(terms),
                _ => return only.clone(),
            },
            _ => TermKind::Sequence(terms),
        };
        Term::new(kind, node.span())
    }

    fn set(&self, node: Node) -> Term {
        let brace = Term::new(TermKind::Name("brace".into()), node.head());
        let members = Term::new(self.bracket(node), node.span());
        Term::new(TermKind::Apply(brace, vec![members]), node.span())
    }

    fn bracket(&self, node: Node) -> TermKind {
        TermKind::Bracket(self.terms(node).into_iter().flat_map(items).collect())
    }

    fn meaning(&self, node: Node) -> TermKind {
        let written = &self.text[node.span().range()];
        match self.kind(node) {
            Kind::Error => TermKind::Error(
                faults::explain(self.text, self.tree, node.span())
                    .or(node.diagnostic().cloned())
                    .map_or_else(Default::default, |fault| fault.message.into()),
            ),
            Kind::Name => self.name(written),
            Kind::Word | Kind::Operator => TermKind::Name(spelling::name(written, self.dialect)),
            Kind::Integer => TermKind::Integer(spelling::integer(written)),
            Kind::Float if written.contains('r') => TermKind::Other("a float with a radix"),
            Kind::Float => TermKind::Float(spelling::numeral(written).into()),
            Kind::Text => TermKind::Text(spelling::string(written, self.dialect)),
            Kind::Quoted if self.dialect == Dialect::Aldor => {
                TermKind::Quoted(Term::new(TermKind::Tuple(self.terms(node)), node.span()))
            }
            Kind::Quoted => TermKind::Quoted(self.child(node, 0)),
            Kind::Commas | Kind::Names => TermKind::Tuple(self.terms(node)),
            Kind::Bracket => self.bracket(node),
            Kind::Call | Kind::Juxtaposition | Kind::Selection => self.application(node),
            Kind::Infix | Kind::Binding | Kind::Declared | Kind::Where | Kind::Exit => {
                self.infix(node)
            }
            Kind::Steps => TermKind::Sequence(self.terms(node)),
            Kind::Qualified | Kind::Home => {
                self.qualified(self.child(node, 0), self.child(node, 1))
            }
            Kind::Prefix | Kind::Mention | Kind::Not => self.prefix(node),
            Kind::Reduction => TermKind::Reduce(self.operator(node), self.child(node, 0)),
            Kind::If => TermKind::If(
                self.child(node, 0),
                self.child(node, 1),
                self.optional(node, 2),
            ),
            Kind::Loop => {
                let body = node.children().len() - 1;
                let iterations = self.iterations(node.children().take(body));
                TermKind::Repeat(iterations, self.child(node, body))
            }
            Kind::Collect => TermKind::Collect(
                self.iterations(node.children().skip(1)),
                self.child(node, 0),
            ),
            Kind::Select => TermKind::Select(self.child(node, 0), self.child(node, 1)),
            Kind::Try => self.attempt(node),
            Kind::Control => self.control(node),
            Kind::Import | Kind::Export => self.import(node),
            Kind::Marked | Kind::Outer => self.marked(node),
            Kind::Command => self.command(written),
            Kind::Label => TermKind::Other("a label"),
            // Their parents read these.
            Kind::Parentheses
            | Kind::Block
            | Kind::Qualifier
            | Kind::From
            | Kind::To
            | Kind::For
            | Kind::Filter
            | Kind::While
            | Kind::Until
            | Kind::Catch
            | Kind::Finally => TermKind::Other("a clause on its own"),
        }
    }

    fn name(&self, written: &str) -> TermKind {
        match (self.dialect, written) {
            (_, "break") | (Dialect::Axiom, "leave") => TermKind::Break,
            (_, "iterate") => TermKind::Iterate,
            _ => TermKind::Name(spelling::name(written, self.dialect)),
        }
    }

    fn iterations<'tree>(&self, nodes: impl Iterator<Item = Node<'tree>>) -> Vec<Iteration> {
        let iteration = |node| match self.kind(node) {
            Kind::For => Iteration::For(self.child(node, 0), self.source(node)),
            Kind::Filter => Iteration::Filter(self.child(node, 0)),
            Kind::Until => Iteration::Until(self.child(node, 0)),
            _ => Iteration::While(self.child(node, 0)),
        };
        nodes.map(iteration).collect()
    }

    /// In SPAD `by` is no operator, but a part of `for`.
    fn source(&self, node: Node) -> Term {
        let [_, range, step] = node.children().collect::<Vec<_>>()[..] else {
            return self.child(node, 1);
        };
        let between = Span::new(range.span().end, step.span().start);
        let word = faults::tokens_in(self.tree, between)
            .iter()
            .find(|token| &self.text[token.span.range()] == "by");
        let by = Term::new(
            TermKind::Name("by".into()),
            word.map_or(between, |word| word.span),
        );
        let span = Span::new(range.span().start, step.span().end);
        Term::new(
            TermKind::Apply(by, vec![self.term(range), self.term(step)]),
            span,
        )
    }

    fn attempt(&self, node: Node) -> TermKind {
        let handlers = match self.clause(node, Kind::Catch).as_deref() {
            None | Some([]) => None,
            Some([variable, handlers]) => Some((variable.clone(), handlers.clone())),
            Some([phrase, ..]) => match operations::as_call(phrase) {
                Some(("in", [variable, handlers])) => Some((variable.clone(), handlers.clone())),
                _ => return TermKind::Other("`catch` without `in`"),
            },
        };
        TermKind::Try(Try {
            body: self.child(node, 0),
            handlers,
            cleanup: self
                .clause(node, Kind::Finally)
                .and_then(|mut terms| terms.pop()),
        })
    }

    fn control(&self, node: Node) -> TermKind {
        let operand = node.children().next_back().map(|last| self.term(last));
        match (self.head(node), operand) {
            ("return", value) => TermKind::Return(value),
            ("break", None) => TermKind::Break,
            ("iterate", None) => TermKind::Iterate,
            ("never", _) => TermKind::Never,
            ("generate", Some(body)) => TermKind::Generate(body),
            ("yield", Some(value)) => TermKind::Yield(value),
            ("throw" | "except", Some(exception)) => TermKind::Throw(exception),
            ("assert", Some(test)) => TermKind::Apply(self.operator(node), vec![test]),
            ("do", Some(action)) => {
                let nothing = Term::new(TermKind::Tuple(Vec::new()), node.head());
                TermKind::Sequence(vec![action, nothing])
            }
            ("goto", _) => TermKind::Other("`goto`"),
            ("delay", _) => TermKind::Other("`delay`"),
            ("ref", _) => TermKind::Other("`ref`"),
            _ => TermKind::Other("a jump out of a labelled loop"),
        }
    }

    fn import(&self, node: Node) -> TermKind {
        let first = node.children().next();
        let named = first.filter(|&first| ![Kind::From, Kind::To].contains(&self.kind(first)));
        let named = named.map_or_else(Vec::new, |named| self.governed(named));
        match (self.head(node), self.clause(node, Kind::From)) {
            _ if self.clause(node, Kind::To).is_some() => TermKind::Other("`export ... to`"),
            ("inline", domains) => TermKind::Marked(Mark::Inline, domains.unwrap_or(named)),
            ("export", Some(domains)) => TermKind::Reexport(named, domains),
            ("export", None) => TermKind::Marked(Mark::Export, named),
            (_, domains) => TermKind::Import(named, domains.unwrap_or_default()),
        }
    }

    fn marked(&self, node: Node) -> TermKind {
        let governed = node.children().flat_map(|child| self.governed(child));
        let mark = match self.head(node) {
            "macro" => {
                let macros: Vec<Term> = governed.map(as_macro).collect();
                return match &macros[..] {
                    [only] => (*only.kind).clone(),
                    _ => TermKind::Sequence(macros),
                };
            }
            "default" => Mark::Default,
            "define" => Mark::Define,
            "extend" => Mark::Extend,
            "fluid" => Mark::Fluid,
            "free" => Mark::Free,
            "local" => Mark::Local,
            _ => return TermKind::Other("`fix`"),
        };
        TermKind::Marked(mark, governed.collect())
    }

    fn governed(&self, node: Node) -> Vec<Term> {
        flat(self.term(node)).into_iter().flat_map(items).collect()
    }

    fn command(&self, line: &str) -> TermKind {
        let (word, argument) = directives::split(line, self.dialect).unwrap_or_default();
        let words: Vec<&str> = argument.split_whitespace().collect();
        match (word, &words[..]) {
            ("error", _) => TermKind::Other("`#error`"),
            ("include" | "reinclude", [first, ..]) => {
                TermKind::Include(argument.split('"').nth(1).unwrap_or(first).into())
            }
            (_, [_, short, long, ..]) => TermKind::Abbreviation(
                spelling::name(short, self.dialect),
                spelling::name(long, self.dialect),
            ),
            _ => TermKind::Error("this command lacks an argument".into()),
        }
    }

    fn clause(&self, node: Node, kind: Kind) -> Option<Vec<Term>> {
        let clause = node.children().find(|&child| self.kind(child) == kind)?;
        Some(self.terms(clause))
    }

    fn terms(&self, node: Node) -> Vec<Term> {
        node.children().map(|child| self.term(child)).collect()
    }

    fn child(&self, node: Node, index: usize) -> Term {
        self.optional(node, index)
            .expect("the grammar requires this part")
    }

    fn optional(&self, node: Node, index: usize) -> Option<Term> {
        node.children().nth(index).map(|child| self.term(child))
    }

    fn head(&self, node: Node) -> &'read str {
        &self.text[node.head().range()]
    }

    fn kind(&self, node: Node) -> Kind {
        language(self.dialect).kind(node)
    }
}

/// The items of a tuple, or the one term.
fn items(term: Term) -> Vec<Term> {
    match &*term.kind {
        TermKind::Tuple(items) => items.clone(),
        _ => vec![term],
    }
}

/// The statements of a sequence, or the one statement.
fn flat(term: Term) -> Vec<Term> {
    match &*term.kind {
        TermKind::Sequence(statements) => statements.clone(),
        _ => vec![shared_declaration(term)],
    }
}

/// As a statement, `a, b: T` declares both names.
fn shared_declaration(term: Term) -> Term {
    let is_name = |item: &Term| {
        matches!(
            *item.kind,
            TermKind::Name(_) | TermKind::Text(_) | TermKind::Integer(_)
        )
    };
    if let TermKind::Tuple(items) = &*term.kind
        && let [first @ .., last] = &items[..]
        && let TermKind::Typed(Typing::Declare, name, declared) = &*last.kind
        && first.iter().all(is_name)
    {
        let span = Span::new(items[0].span.start, name.span.end);
        let names = first
            .iter()
            .chain([name])
            .cloned()
            .map(operations::declared_name);
        let names = Term::new(TermKind::Tuple(names.collect()), span);
        return Term::new(
            TermKind::Typed(Typing::Declare, names, declared.clone()),
            term.span,
        );
    }
    term
}

fn as_macro(term: Term) -> Term {
    let kind = match &*term.kind {
        TermKind::Define(head, body) => TermKind::Macro(head.clone(), body.clone()),
        TermKind::Macro(..) | TermKind::Error(_) => return term,
        _ => TermKind::Other("`macro` without a definition"),
    };
    Term::new(kind, term.span)
}
