//! Static types: domains, categories, and the values that are arguments of their constructors.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHasher;
use transcas_script::Symbol;

use crate::tree::{Expr, Kind, VariableId};

#[derive(Clone)]
pub(super) struct Type(Rc<Node>);

struct Node {
    shape: Shape,
    hash: u64,
    has_variables: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ConstructorId(pub(super) usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Named(ConstructorId, Vec<Type>),
    Variable(VariableId),
    Computed(Computed),
    /// A type of one value, such as `"failed"`.
    Word(Symbol),
    Record(Vec<Field>),
    Union(Vec<Field>),
    Cross(Vec<Field>),
    Mapping(Vec<Field>, Type),
    Enumeration(Vec<Symbol>),
    /// A property that a category states without defining it, such as `commutative("*")`.
    Attribute(Symbol),
    Void,
    /// The type of what never gives a value.
    Exit,
    /// The type of what `$Lisp` gives, which may be anything.
    Foreign,
    /// `Type`, the category of all domains.
    AnyType,
    Category,
}

/// A value that code computes.
#[derive(Clone)]
pub(super) struct Computed {
    pub(super) code: Expr,
    pub(super) of: Type,
}

/// A field, branch or parameter. Only its label and type tell two types apart.
#[derive(Clone)]
pub(super) struct Field {
    pub(super) label: Option<Symbol>,
    pub(super) of: Type,
    pub(super) parameter: Option<Parameter>,
}

#[derive(Clone)]
pub(super) struct Parameter {
    pub(super) keyword: Symbol,
    /// It stands for the value in the types that follow.
    pub(super) variable: VariableId,
    pub(super) default: Option<Expr>,
}

/// The type of an operation. A constant has no arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Signature {
    pub(super) arguments: Vec<Field>,
    pub(super) result: Type,
    pub(super) is_constant: bool,
}

/// What to put for each of some variables.
pub(super) type Instantiation = Vec<(VariableId, Type)>;

/// What to put for variables, with the code of each replacement made only when it is needed.
pub(super) struct Substitution<'a> {
    pub(super) pairs: &'a [(VariableId, Type)],
    pub(super) code_of: &'a dyn Fn(&Type) -> Expr,
}

impl Type {
    pub(super) fn new(shape: Shape) -> Type {
        let mut hasher = FxHasher::default();
        shape.hash(&mut hasher);
        let has_variables = match &shape {
            Shape::Variable(_) => true,
            Shape::Computed(value) => value.code.any(&mut |node| node.as_variable().is_some()),
            _ => shape.parts().any(Type::has_variables),
        };
        Type(Rc::new(Node {
            hash: hasher.finish(),
            shape,
            has_variables,
        }))
    }

    pub(super) fn variable(id: VariableId) -> Type {
        Type::new(Shape::Variable(id))
    }

    pub(super) fn of_value(code: Expr, of: Type) -> Type {
        code.as_variable().map_or_else(
            || Type::new(Shape::Computed(Computed { code, of })),
            Type::variable,
        )
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub(super) fn is(&self, shape: &Shape) -> bool {
        self.shape() == shape
    }

    pub(super) fn has_variables(&self) -> bool {
        self.0.has_variables
    }

    pub(super) fn mentions(&self, id: VariableId) -> bool {
        self.has_variables()
            && match self.shape() {
                Shape::Variable(own) => *own == id,
                Shape::Computed(value) => value.code.mentions(id),
                shape => shape.parts().any(|part| part.mentions(id)),
            }
    }

    pub(super) fn substituted(&self, by: &Substitution) -> Type {
        if !self.has_variables() {
            return self.clone();
        }
        let replacement = |id: VariableId| {
            by.pairs
                .iter()
                .find(|(known, _)| *known == id)
                .map(|(_, new)| new)
        };
        match self.shape() {
            Shape::Variable(id) => replacement(*id).unwrap_or(self).clone(),
            Shape::Computed(Computed { code, of }) => {
                let mut code = code.clone();
                code.rewrite(&mut |node| {
                    if let Some(new) = node.as_variable().and_then(replacement) {
                        *node = (by.code_of)(new);
                    }
                });
                Type::of_value(code, of.substituted(by))
            }
            _ => self.mapped(&|part| part.substituted(by)),
        }
    }

    /// The same shape around other parts.
    pub(super) fn mapped(&self, change: &dyn Fn(&Type) -> Type) -> Type {
        let all = |fields: &[Field]| {
            fields
                .iter()
                .map(|field| field.with(change(&field.of)))
                .collect()
        };
        Type::new(match self.shape() {
            Shape::Named(id, arguments) => {
                Shape::Named(*id, arguments.iter().map(change).collect())
            }
            Shape::Record(fields) => Shape::Record(all(fields)),
            Shape::Union(fields) => Shape::Union(all(fields)),
            Shape::Cross(fields) => Shape::Cross(all(fields)),
            Shape::Mapping(fields, result) => Shape::Mapping(all(fields), change(result)),
            _ => return self.clone(),
        })
    }

    pub(super) fn replaced(&self, old: &Type, new: &Type) -> Type {
        if self == old {
            new.clone()
        } else {
            self.mapped(&|part| part.replaced(old, new))
        }
    }
}

impl Shape {
    pub(super) fn parts(&self) -> impl Iterator<Item = &Type> {
        let (arguments, fields, result): (&[Type], &[Field], _) = match self {
            Shape::Named(_, arguments) => (arguments, &[], None),
            Shape::Record(fields) | Shape::Union(fields) | Shape::Cross(fields) => {
                (&[], fields, None)
            }
            Shape::Mapping(fields, result) => (&[], fields, Some(result)),
            _ => (&[], &[], None),
        };
        arguments
            .iter()
            .chain(fields.iter().map(|field| &field.of))
            .chain(result)
    }
}

impl Field {
    pub(super) fn plain(of: Type) -> Field {
        Field {
            label: None,
            of,
            parameter: None,
        }
    }

    pub(super) fn with(&self, of: Type) -> Field {
        Field { of, ..self.clone() }
    }
}

impl Signature {
    pub(super) fn of(declared: &Type) -> Signature {
        match declared.shape() {
            Shape::Mapping(arguments, result) => Signature {
                arguments: arguments.clone(),
                result: result.clone(),
                is_constant: false,
            },
            _ => Signature {
                arguments: Vec::new(),
                result: declared.clone(),
                is_constant: true,
            },
        }
    }

    pub(super) fn as_type(&self) -> Type {
        match self.is_constant {
            true => self.result.clone(),
            false => Type::new(Shape::Mapping(self.arguments.clone(), self.result.clone())),
        }
    }

    pub(super) fn mapped(&self, change: impl Fn(&Type) -> Type) -> Signature {
        let arguments = self
            .arguments
            .iter()
            .map(|field| field.with(change(&field.of)))
            .collect();
        Signature {
            arguments,
            result: change(&self.result),
            is_constant: self.is_constant,
        }
    }

    pub(super) fn types(&self) -> impl Iterator<Item = &Type> {
        self.arguments
            .iter()
            .map(|field| &field.of)
            .chain([&self.result])
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.shape() == other.shape())
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Field) -> bool {
        self.label == other.label && self.of == other.of
    }
}

impl Eq for Field {}

impl Hash for Field {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.of.hash(state);
    }
}

impl PartialEq for Computed {
    fn eq(&self, other: &Computed) -> bool {
        is_same_code(&self.code, &other.code)
    }
}

impl Eq for Computed {}

impl Hash for Computed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.code.as_integer().hash(state);
    }
}

pub(super) fn is_same_code(one: &Expr, other: &Expr) -> bool {
    match (&one.kind, &other.kind) {
        (Kind::Name(one), Kind::Name(other)) => one == other,
        (Kind::Variable(one), Kind::Variable(other)) => one == other,
        (Kind::Truth(one), Kind::Truth(other)) => one == other,
        (Kind::Literal(one), Kind::Literal(other)) => one.equals(other),
        (Kind::Call(op, operands), Kind::Call(other_op, others)) => {
            op == other_op
                && operands.len() == others.len()
                && operands
                    .iter()
                    .zip(others)
                    .all(|(one, other)| is_same_code(one, other))
        }
        _ => false,
    }
}
