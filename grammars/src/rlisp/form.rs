//! Prefix forms: what an RLISP statement or a Lisp datum means as Standard Lisp data.

use transcas_reader::Span;

#[derive(Clone, Debug)]
pub struct Form {
    pub kind: FormKind,
    /// Where it was written. A part that only the syntax implies has none.
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum FormKind {
    /// An identifier, with its escapes removed.
    Name(String),
    /// Its digits, perhaps after `-` or `0x`.
    Integer(String),
    Float(f64),
    Text(String),
    /// The items, and what ends the list if that is not `nil`.
    List(Vec<Form>, Option<Box<Form>>),
    Vector(Vec<Form>),
}

impl Form {
    pub(super) fn name(name: &str) -> Form {
        Form {
            kind: FormKind::Name(name.to_owned()),
            span: None,
        }
    }

    pub(super) fn integer(integer: u32) -> Form {
        Form {
            kind: FormKind::Integer(integer.to_string()),
            span: None,
        }
    }

    pub(super) fn list(items: impl IntoIterator<Item = Form>) -> Form {
        Form {
            kind: FormKind::List(items.into_iter().collect(), None),
            span: None,
        }
    }

    pub(super) fn call(operator: &str, operands: impl IntoIterator<Item = Form>) -> Form {
        Form::list([Form::name(operator)].into_iter().chain(operands))
    }

    pub(super) fn at(self, span: Span) -> Form {
        Form {
            span: Some(span),
            ..self
        }
    }

    /// For a form that is used far from where it was written, perhaps in another file.
    pub(super) fn without_places(&self) -> Form {
        let each = |forms: &[Form]| forms.iter().map(Form::without_places).collect();
        let kind = match &self.kind {
            FormKind::List(items, tail) => FormKind::List(
                each(items),
                tail.as_deref().map(Form::without_places).map(Box::new),
            ),
            FormKind::Vector(items) => FormKind::Vector(each(items)),
            atom => atom.clone(),
        };
        Form { kind, span: None }
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            FormKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The items of a list; an atom has none.
    pub fn items(&self) -> &[Form] {
        match &self.kind {
            FormKind::List(items, _) => items,
            _ => &[],
        }
    }

    /// The name that a list starts with, and the items after it.
    pub fn as_call(&self) -> Option<(&str, &[Form])> {
        let (operator, operands) = self.items().split_first()?;
        Some((operator.as_name()?, operands))
    }

    /// The datum of `'datum`.
    pub(super) fn as_quoted(&self) -> Option<&Form> {
        match self.as_call()? {
            ("quote", [datum]) => Some(datum),
            _ => None,
        }
    }
}
