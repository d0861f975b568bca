//! Why a term has no translation. Most failures only rule out one reading, so they must be cheap.

use std::rc::Rc;

use transcas_grammars::spad::Term;
use transcas_reader::Span;
use transcas_script::Symbol;

use super::Elaborator;
use super::types::{Field, Shape, Type};
use crate::tree::Kind;

const MOST_CANDIDATES_SHOWN: usize = 8;

pub(super) type Checked<T> = Result<T, Failure>;

#[derive(Clone)]
pub(super) struct Failure {
    pub(super) span: Span,
    pub(super) cause: Rc<Cause>,
}

pub(super) enum Cause {
    Unknown(Symbol),
    Unsupported(Rc<str>),
    Mismatch {
        found: Type,
        wanted: Type,
    },
    /// No meaning fits. Each candidate is a type, with the domain that it is from.
    Unresolved(Symbol, Vec<(Type, Option<Type>)>),
    Ambiguous(Symbol, Vec<(Type, Option<Type>)>),
}

impl Failure {
    pub(super) fn new(term: &Term, cause: Cause) -> Failure {
        Failure {
            span: term.span,
            cause: Rc::new(cause),
        }
    }

    /// Whether it stands whatever type the context wants.
    pub(super) fn is_definite(&self) -> bool {
        matches!(*self.cause, Cause::Unsupported(_))
    }
}

pub(super) fn refuse<T>(term: &Term, reason: impl Into<Rc<str>>) -> Checked<T> {
    Err(Failure::new(term, Cause::Unsupported(reason.into())))
}

impl Elaborator {
    pub(super) fn explanation(&self, failure: &Failure) -> String {
        let listed = |candidates: &[(Type, Option<Type>)]| {
            let shown = candidates
                .iter()
                .take(MOST_CANDIDATES_SHOWN)
                .map(|(of, from)| {
                    let from = from
                        .as_ref()
                        .map(|from| format!(" from {}", self.shown(from)));
                    self.shown(of) + &from.unwrap_or_default()
                });
            let more = candidates
                .len()
                .checked_sub(MOST_CANDIDATES_SHOWN + 1)
                .map(|more| format!("and {} more", more + 1));
            shown.chain(more).collect::<Vec<_>>().join("; ")
        };
        match &*failure.cause {
            Cause::Unknown(name) => format!("nothing named `{name}` is in scope"),
            Cause::Unsupported(reason) => reason.to_string(),
            Cause::Mismatch { found, wanted } => format!(
                "the types do not match: {} stands where {} is needed",
                self.shown(found),
                self.shown(wanted)
            ),
            Cause::Unresolved(name, candidates) => format!(
                "no meaning of `{name}` fits here; the candidates are {}",
                listed(candidates)
            ),
            Cause::Ambiguous(name, candidates) => format!(
                "several meanings of `{name}` fit here: {}",
                listed(candidates)
            ),
        }
    }

    fn shown(&self, of: &Type) -> String {
        let fields = |fields: &[Field]| {
            let each = fields.iter().map(|field| {
                field
                    .label
                    .map(|label| format!("{label}: "))
                    .unwrap_or_default()
                    + &self.shown(&field.of)
            });
            each.collect::<Vec<_>>().join(", ")
        };
        match of.shape() {
            Shape::Named(..) if self.is_own(of) => "%".to_owned(),
            Shape::Named(id, arguments) if arguments.is_empty() => {
                self.constructors[id.0].name.to_string()
            }
            Shape::Named(id, arguments) => {
                let arguments: Vec<String> = arguments
                    .iter()
                    .map(|argument| self.shown(argument))
                    .collect();
                format!("{}({})", self.constructors[id.0].name, arguments.join(", "))
            }
            Shape::Variable(id) => self.variables.all[id.0].wish.as_str().replace("Self", "%"),
            Shape::Computed(value) => match &value.code.kind {
                Kind::Literal(literal) => literal
                    .to_integer()
                    .map_or_else(|| "...".to_owned(), |integer| integer.to_string()),
                _ => "...".to_owned(),
            },
            Shape::Word(word) => format!("\"{word}\""),
            Shape::Record(parts) => format!("Record({})", fields(parts)),
            Shape::Union(parts) => format!("Union({})", fields(parts)),
            Shape::Cross(parts) => format!("({})", fields(parts)),
            Shape::Mapping(parts, result) => {
                format!("({}) -> {}", fields(parts), self.shown(result))
            }
            Shape::Enumeration(_) => "an enumeration".to_owned(),
            Shape::Attribute(name) => name.to_string(),
            Shape::Void => "Void".to_owned(),
            Shape::Exit => "Exit".to_owned(),
            Shape::Foreign => "a Lisp value".to_owned(),
            Shape::AnyType => "Type".to_owned(),
            Shape::Category => "Category".to_owned(),
        }
    }
}
