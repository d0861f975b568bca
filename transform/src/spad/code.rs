//! Builds script code, for types too.

use transcas_script::{Symbol, Value};

use super::Elaborator;
use super::exports::Condition;
use super::names::spelled;
use super::types::{Field, Shape, Signature, Substitution, Type};
use crate::tree::{Expr, Kind, Op, VariableId};

/// A call of a function of the runtime.
pub(super) fn call(name: &str, operands: impl Into<Vec<Expr>>) -> Expr {
    Expr::call(Op::of(name.into()), operands)
}

/// A call that the passes take nothing for granted about, whatever its name.
pub(super) fn plain_call(name: impl Into<Symbol>, operands: impl Into<Vec<Expr>>) -> Expr {
    Expr::call(Op::Other(name.into()), operands)
}

pub(super) fn global(name: impl Into<Symbol>) -> Expr {
    Expr::new(Kind::Name(name.into()))
}

pub(super) fn text(content: &str) -> Expr {
    Expr::new(Kind::Literal(Value::text(content)))
}

pub(super) fn ordinal(index: usize) -> Expr {
    Expr::new(Kind::Literal((index + 1).into()))
}

pub(super) fn block(statements: impl Into<Vec<Expr>>) -> Expr {
    Expr::call(Op::Prog, statements)
}

pub(super) fn nothing() -> Expr {
    Expr::truth(false)
}

/// What a variable holds before it is assigned.
pub(super) fn unset() -> Expr {
    Expr::new(Kind::Literal(Value::Unbound))
}

pub(super) fn bind(variable: VariableId, value: Expr) -> Expr {
    Expr::call(Op::Let, [Expr::variable(variable), value])
}

pub(super) fn assign(variable: VariableId, value: Expr) -> Expr {
    Expr::call(Op::Assign, [Expr::variable(variable), value])
}

pub(super) fn when(test: Expr, then: Expr) -> Expr {
    Expr::call(Op::If, [test, then, nothing()])
}

pub(super) fn list(items: Vec<Expr>) -> Expr {
    if items.is_empty() {
        global("nil")
    } else {
        call("list", items)
    }
}

pub(super) fn closure(parameters: &[VariableId], body: Expr) -> Expr {
    let parameters: Vec<Expr> = parameters.iter().copied().map(Expr::variable).collect();
    Expr::call(Op::Fn, [Expr::call(Op::List, parameters), body])
}

pub(super) fn field(record: Expr, fields: &[Field], index: usize) -> Expr {
    match fields[index].label {
        Some(label) => {
            let word = spelled(label).as_str().trim_end_matches('\'');
            plain_call(".", [record, global(&*format!("{word}'{}", index + 1))])
        }
        None => Expr::call(Op::Nth, [record, ordinal(index)]),
    }
}

/// The name of a call, and else the empty text.
pub(super) fn head(code: &Expr) -> &'static str {
    code.op().map_or("", |op| op.symbol().as_str())
}

pub(super) fn is_constructor(statement: &Expr) -> bool {
    matches!(head(statement), "Domain" | "Category")
}

impl Elaborator {
    pub(super) fn code_of(&self, of: &Type) -> Expr {
        match &self.context.capsule {
            Some(capsule) if capsule.own == *of => Expr::variable(capsule.variable),
            _ => self.code_with(of, &|part| self.code_of(part)),
        }
    }

    fn code_with(&self, of: &Type, part: &dyn Fn(&Type) -> Expr) -> Expr {
        let fields = |fields: &[Field]| -> Vec<Expr> {
            let code = |(index, field): (usize, &Field)| {
                let code = if depends_on(&field.of, &fields[..index]) {
                    global("AnyType")
                } else {
                    part(&field.of)
                };
                field.label.map_or(code.clone(), |label| {
                    plain_call("Field", [text(label.as_str()), code])
                })
            };
            fields.iter().enumerate().map(code).collect()
        };
        match of.shape() {
            Shape::Named(id, _) if self.constructors[id.0].is_anonymous() => global("AnyType"),
            Shape::Named(id, arguments) if arguments.is_empty() => {
                global(self.constructors[id.0].spelling)
            }
            Shape::Named(id, arguments) => plain_call(
                self.constructors[id.0].spelling,
                arguments.iter().map(part).collect::<Vec<_>>(),
            ),
            Shape::Variable(id) => Expr::variable(*id),
            Shape::Computed(value) => value.code.clone(),
            Shape::Word(word) => text(word.as_str()),
            Shape::Record(parts) => call("RecordType", fields(parts)),
            Shape::Union(parts) => call("UnionType", fields(parts)),
            Shape::Cross(parts) => call("CrossType", fields(parts)),
            Shape::Mapping(parts, result) => {
                let result = if depends_on(result, parts) {
                    global("AnyType")
                } else {
                    part(result)
                };
                call("MappingType", [fields(parts), vec![result]].concat())
            }
            Shape::Enumeration(labels) => call(
                "EnumerationType",
                labels
                    .iter()
                    .map(|label| text(label.as_str()))
                    .collect::<Vec<_>>(),
            ),
            Shape::Attribute(name) => call("Attribute", [text(name.as_str())]),
            Shape::Void => global("Void"),
            Shape::Exit => global("Never"),
            Shape::Foreign | Shape::AnyType | Shape::Category => global("AnyType"),
        }
    }

    pub(super) fn substitute(&self, of: &Type, pairs: &[(VariableId, Type)]) -> Type {
        of.substituted(&Substitution {
            pairs,
            code_of: &|new| self.code_of(new),
        })
    }

    /// The code of each argument's type, and last the result's. `None` is the domain itself.
    fn signature_parts(&self, signature: &Signature, domain: &Type) -> Vec<Option<Expr>> {
        let part = |(index, of): (usize, &Type)| match depends_on(of, &signature.arguments[..index])
        {
            true => Some(global("AnyType")),
            false => (of != domain).then(|| self.code_of(of)),
        };
        signature.types().enumerate().map(part).collect()
    }

    /// `f(a : A, b) @ R`, where `select` may put something around the call before its result.
    pub(super) fn annotated_call(
        &self,
        name: Symbol,
        (signature, domain): (&Signature, &Type),
        operands: Vec<Expr>,
        select: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let mut types = self.signature_parts(signature, domain);
        let result = types.pop().flatten();
        let operands = operands
            .into_iter()
            .zip(types)
            .map(|(operand, of)| annotated(operand, ":", of));
        annotated(
            select(plain_call(name, operands.collect::<Vec<_>>())),
            "@",
            result,
        )
    }

    /// `f(A, B) @ R`.
    pub(super) fn signature_code(
        &self,
        name: Symbol,
        signature: &Signature,
        domain: &Type,
    ) -> Expr {
        let mut types: Vec<Expr> = self
            .signature_parts(signature, domain)
            .into_iter()
            .map(|of| of.unwrap_or_else(|| self.code_of(domain)))
            .collect();
        let result = types.pop();
        annotated(plain_call(spelled(name), types), "@", result)
    }

    pub(super) fn condition_code(&self, condition: &Condition) -> Expr {
        let all = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.condition_code(part))
                .collect::<Vec<_>>()
        };
        match condition {
            Condition::Has(domain, category) => {
                call("Has", [self.code_of(domain), self.code_of(category)])
            }
            Condition::Exports(domain, name, signature) => call(
                "Exports",
                [
                    self.code_of(domain),
                    self.signature_code(*name, signature, domain),
                ],
            ),
            Condition::Same(one, other) => {
                call("Type'Same", [self.code_of(one), self.code_of(other)])
            }
            Condition::Computed(value) => self.code_of(value),
            Condition::All(parts) => Expr::call(Op::And, all(parts)),
            Condition::Any(parts) => Expr::call(Op::Or, all(parts)),
            Condition::Not(part) => Expr::call(Op::Not, [self.condition_code(part)]),
        }
    }
}

fn annotated(code: Expr, mark: &str, of: Option<Expr>) -> Expr {
    match of {
        Some(of) => plain_call(mark, [code, of]),
        None => code,
    }
}

pub(super) fn depends_on(of: &Type, earlier: &[Field]) -> bool {
    earlier
        .iter()
        .filter_map(|field| field.parameter.as_ref())
        .any(|parameter| of.mentions(parameter.variable))
}
