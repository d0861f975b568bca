//! Expands macros, which work on terms and know nothing of types.

use transcas_grammars::spad::{Term, TermKind};
use transcas_reader::Limit;
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::terms::{self, application, made, name_of, rebuilt};

/// A term here is much smaller than a Lisp form.
const TERMS_PER_FORM: usize = 10;

#[derive(Clone)]
struct Definition {
    name: Symbol,
    parameters: Option<Vec<Symbol>>,
    body: Term,
}

#[derive(Clone)]
pub(super) struct Macros {
    language: Language,
    visible: Vec<Definition>,
    /// A macro's own name means something else in its body.
    expanding: Vec<usize>,
    terms_made: usize,
    depth: usize,
}

impl Macros {
    pub(super) fn new(language: Language) -> Macros {
        Macros {
            language,
            visible: Vec::new(),
            expanding: Vec::new(),
            terms_made: 0,
            depth: 0,
        }
    }

    /// A definition of a macro becomes an empty sequence. No two parts of the result are shared.
    pub(super) fn expand_statement(&mut self, statement: &Term) -> Term {
        self.terms_made = 0;
        let expanded = self.expand(statement);
        let passed = match self.terms_made {
            usize::MAX => Limit::Nesting,
            _ if self.has_made_too_much() => Limit::Expansion,
            _ => return expanded,
        };
        let reason = format!("its macros expand beyond {passed}");
        made(TermKind::Error(reason.into()), statement)
    }

    fn has_made_too_much(&self) -> bool {
        self.terms_made / TERMS_PER_FORM > Limit::Expansion.count()
    }

    fn expand(&mut self, term: &Term) -> Term {
        self.terms_made = match self.depth > Limit::Nesting.count() / 2 {
            true => usize::MAX,
            false => self.terms_made.saturating_add(1),
        };
        if self.has_made_too_much() {
            return term.clone();
        }
        self.depth += 1;
        let outer = self.visible.len();
        let expanded = match &*term.kind {
            TermKind::Macro(head, body) if self.define(head, body) => {
                made(TermKind::Sequence(Vec::new()), term)
            }
            TermKind::Where(subject, context) => self.expand_where(term, subject, context),
            _ => self
                .expand_use(term)
                .unwrap_or_else(|| rebuilt(term, &mut |part| self.expand(part))),
        };
        if matches!(
            &*term.kind,
            TermKind::Define(..) | TermKind::Lambda(..) | TermKind::Where(..)
        ) {
            self.visible.truncate(outer);
        }
        self.depth -= 1;
        expanded
    }

    fn expand_where(&mut self, whole: &Term, subject: &Term, context: &[Term]) -> Term {
        let mut others = Vec::new();
        for part in context.iter().flat_map(terms::statements) {
            let is_macro = match &*part.kind {
                TermKind::Macro(head, body) => self.define(head, body),
                // In SPAD a name that is defined here only stands for its right side.
                TermKind::Define(head, body)
                    if self.language == Language::Spad && name_of(head).is_some() =>
                {
                    self.define(head, body)
                }
                _ => false,
            };
            others.extend((!is_macro).then_some(part));
        }
        let others: Vec<Term> = others.into_iter().map(|part| self.expand(part)).collect();
        let subject = self.expand(subject);
        if others.is_empty() {
            subject
        } else {
            made(TermKind::Where(subject, others), whole)
        }
    }

    fn define(&mut self, head: &Term, body: &Term) -> bool {
        let Some((name, parameters)) = application(terms::declared(head).0) else {
            return false;
        };
        let parameters = match name_of(terms::declared(head).0) {
            Some(_) => None,
            None => Some(
                parameters
                    .iter()
                    .filter_map(|parameter| name_of(terms::declared(parameter).0))
                    .collect(),
            ),
        };
        self.visible.push(Definition {
            name,
            parameters,
            body: body.clone(),
        });
        true
    }

    fn expand_use(&mut self, term: &Term) -> Option<Term> {
        let (name, arguments) = application(term)?;
        let count = name_of(term).is_none().then_some(arguments.len());
        let fits = |(index, known): &(usize, &Definition)| {
            known.name == name
                && known.parameters.as_ref().map(Vec::len) == count
                && !self.expanding.contains(index)
        };
        let (index, definition) = self.visible.iter().enumerate().rev().find(fits)?;
        let Definition {
            parameters, body, ..
        } = definition.clone();
        let arguments: Vec<Term> = arguments
            .iter()
            .map(|argument| self.expand(argument))
            .collect();
        let pairs: Vec<(Symbol, Term)> = parameters.into_iter().flatten().zip(arguments).collect();
        self.expanding.push(index);
        let mut expansion = self.expand(&filled(&body, &pairs));
        self.expanding.pop();
        // The body of a constructor keeps its place; anything else is placed where it is used.
        if !matches!(&*expansion.kind, TermKind::With(..) | TermKind::Add(..)) {
            expansion = placed(&expansion, term);
        }
        Some(expansion)
    }
}

fn filled(body: &Term, arguments: &[(Symbol, Term)]) -> Term {
    if arguments.is_empty() {
        return body.clone();
    }
    let argument =
        name_of(body).and_then(|name| arguments.iter().find(|(parameter, _)| *parameter == name));
    argument.map_or_else(
        || rebuilt(body, &mut |part| filled(part, arguments)),
        |(_, argument)| argument.clone(),
    )
}

fn placed(term: &Term, call: &Term) -> Term {
    let is_written_here = call.span.start <= term.span.start && term.span.end <= call.span.end;
    if is_written_here
        || matches!(
            &*term.kind,
            TermKind::With(..) | TermKind::Add(..) | TermKind::Define(..)
        )
    {
        return term.clone();
    }
    Term {
        span: call.span,
        ..rebuilt(term, &mut |part| placed(part, call))
    }
}
