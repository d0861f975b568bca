//! Shows a term with all its grouping: `a + b*c` is `(+ a (* b c))`.

use std::fmt::{Display, Formatter, Result};

use super::{Iteration, Term, TermKind, Typing};

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> Result {
        use TermKind::*;
        match &*self.kind {
            Name(text) | Integer(text) | Float(text) => out.write_str(text),
            Text(text) => write!(out, "{text:?}"),
            Quoted(term) => write!(out, "'{term}"),
            Apply(function, arguments) => list(out, function, arguments),
            Qualified(name, domain) => list(out, "Qualified", [name, domain]),
            Tuple(items) => list(out, "Tuple", items),
            Bracket(items) => list(out, "Bracket", items),
            Mapping(parameters, result) => list(out, "Mapping", parameters.iter().chain([result])),
            Typed(Typing::Declare, value, declared) => list(out, ":", [value, declared]),
            Typed(typing, value, wanted) => list(out, format!("{typing:?}"), [value, wanted]),
            Assign(place, value) => list(out, ":=", [place, value]),
            Define(head, body) => list(out, "==", [head, body]),
            Macro(head, body) => list(out, "==>", [head, body]),
            Lambda(head, body) => list(out, "+->", [head, body]),
            Sequence(statements) => list(out, "Sequence", statements),
            Exit(test, value) => list(out, "=>", [test, value]),
            If(test, yes, no) => list(out, "If", [test, yes].into_iter().chain(no)),
            And(left, right) => list(out, "And", [left, right]),
            Or(left, right) => list(out, "Or", [left, right]),
            Not(operand) => list(out, "Not", [operand]),
            Repeat(iterations, body) => list(out, Headed("Repeat", iterations), [body]),
            Collect(iterations, body) => list(out, Headed("Collect", iterations), [body]),
            Reduce(operator, operand) => list(out, "Reduce", [operator, operand]),
            Break | Iterate | Never | Include(_) | Abbreviation(..) | Other(_) | Error(_) => {
                write!(out, "{:?}", self.kind)
            }
            Return(value) => list(out, "Return", value),
            Yield(value) => list(out, "Yield", [value]),
            Generate(body) => list(out, "Generate", [body]),
            Throw(exception) => list(out, "Throw", [exception]),
            Try(parts) => {
                let handlers = parts
                    .handlers
                    .iter()
                    .flat_map(|(name, cases)| [name, cases]);
                list(
                    out,
                    "Try",
                    [&parts.body]
                        .into_iter()
                        .chain(handlers)
                        .chain(&parts.cleanup),
                )
            }
            Select(value, cases) => list(out, "Select", [value, cases]),
            With(base, exports) => divided(out, "With", base.as_slice(), exports),
            Add(base, definitions) => divided(out, "Add", base.as_slice(), definitions),
            Where(term, context) => list(out, "Where", [term].into_iter().chain(context)),
            Marked(mark, terms) => list(out, format!("{mark:?}"), terms),
            Import(items, domains) => divided(out, "Import", items, domains),
            Reexport(items, domains) => divided(out, "Reexport", items, domains),
        }
    }
}

impl Display for Iteration {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Iteration::For(variable, source) => list(out, "For", [variable, source]),
            Iteration::Filter(test) => list(out, "Filter", [test]),
            Iteration::While(test) => list(out, "While", [test]),
            Iteration::Until(test) => list(out, "Until", [test]),
        }
    }
}

struct Headed<'items, T>(&'static str, &'items [T]);

impl<T: Display> Display for Headed<'_, T> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(self.0)?;
        self.1.iter().try_for_each(|item| write!(out, " {item}"))
    }
}

fn divided(out: &mut Formatter, word: &'static str, before: &[Term], after: &[Term]) -> Result {
    list(out, format_args!("{} ;", Headed(word, before)), after)
}

fn list<'term>(
    out: &mut Formatter,
    head: impl Display,
    items: impl IntoIterator<Item = &'term Term>,
) -> Result {
    write!(out, "({head}")?;
    items
        .into_iter()
        .try_for_each(|item| write!(out, " {item}"))?;
    out.write_str(")")
}
