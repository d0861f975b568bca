//! From the grammar's tree to prefix forms, as REDUCE's own reader gives them.

use transcas_reader::{Diagnostic, Node, Span};

use super::form::{Form, FormKind};
use super::lexemes::{self, Case, Lexeme};
use super::syntax::Syntax;
use super::{CUSTOM, Kind, LISTING, RLISP};

/// The operators that collect any number of operands.
const COLLECTING: [&str; 4] = ["plus", "times", "and", "or"];

pub(super) struct View<'a> {
    pub(super) text: &'a str,
    pub(super) syntax: &'a Syntax,
}

type Built = Result<Form, Diagnostic>;

impl View<'_> {
    pub(super) fn form(&self, node: Node) -> Built {
        let children: Vec<Node> = node.children().collect();
        let head = &self.text[node.head().range()];
        let form = match (RLISP.kind(node), &children[..]) {
            (Kind::Statement | Kind::Fragment | Kind::Condition, [inner]) => {
                return self.form(*inner);
            }
            (Kind::Row, _) => return self.row(node, &children),
            (Kind::Brackets, [inner]) => return self.form(*inner),
            (Kind::Brackets, []) => Form::name("nil"),
            (Kind::Brackets, _) => Form::call("*comma*", self.each(&children)?),
            (Kind::Nothing, _) => return Ok(Form::name("nil")),
            (
                Kind::Name
                | Kind::Mentioned
                | Kind::Operator
                | Kind::Action
                | Kind::ProcedureType
                | Kind::Label,
                _,
            ) => self.syntax.meaning(head),
            (Kind::Number | Kind::Text | Kind::DataAtom, _) => atom(head, self.syntax.case),
            (Kind::Finish, _) => Form::call("end", []),
            (Kind::Infix, [left, right]) => self.infix(head, *left, *right)?,
            (Kind::Prefix, [operand]) => {
                let operator = self.syntax.meaning(head);
                Form::call(
                    operator
                        .as_name()
                        .and_then(|name| self.syntax.unary(name))
                        .unwrap_or_default(),
                    [self.form(*operand)?],
                )
            }
            (Kind::Moded | Kind::Applied | Kind::Word, _) => {
                Form::list([vec![self.syntax.meaning(head)], self.each(&children)?].concat())
            }
            (Kind::Listing | Kind::Rules, _) => Form::call(
                LISTING,
                [
                    vec![self.syntax.meaning(head)],
                    self.unbracketed(&children)?,
                ]
                .concat(),
            ),
            (Kind::Custom, _) => Form::call(CUSTOM, [self.syntax.meaning(head)]),
            (Kind::Return, []) => Form::call("return", [Form::name("nil")]),
            (Kind::If, _) => Form::call("cond", self.clauses(node)?),
            (Kind::Block, _) => self.block(&children)?,
            (Kind::For, _) => self.counted_loop(&children)?,
            (Kind::Lambda, [parameters @ .., body]) => Form::call(
                "lambda",
                [Form::list(self.unbracketed(parameters)?), self.form(*body)?],
            ),
            (Kind::Procedure, [kinds @ .., heading, body]) => {
                self.procedure(node, kinds, *heading, *body)?
            }
            (Kind::DataList, _) => self.data_list(&children)?,
            (Kind::DataVector, _) => Form {
                kind: FormKind::Vector(self.each(&children)?),
                span: None,
            },
            (kind, _) => Form::call(operator_of(kind), self.each(&children)?),
        };
        Ok(form.at(node.span()))
    }

    fn each(&self, nodes: &[Node]) -> Result<Vec<Form>, Diagnostic> {
        nodes.iter().map(|node| self.form(*node)).collect()
    }

    fn infix(&self, written: &str, left: Node, right: Node) -> Built {
        let (operator, mut first) = (self.syntax.meaning(written), self.form(left)?);
        let is_chain = RLISP.kind(left) == Kind::Infix
            && first.as_call().is_some_and(|(name, _)| {
                operator.as_name() == Some(name) && COLLECTING.contains(&name)
            });
        if let (true, FormKind::List(items, _)) = (is_chain, &mut first.kind) {
            items.push(self.form(right)?);
            return Ok(first);
        }
        Ok(Form::list([operator, first, self.form(right)?]))
    }

    /// Brackets with no or several items are the arguments of what stands before them. The rest
    /// of a row applies from the right.
    fn row(&self, row: Node, primaries: &[Node]) -> Built {
        let mut parts: Vec<(u32, Form)> = Vec::new();
        for &primary in primaries {
            let is_arguments =
                RLISP.kind(primary) == Kind::Brackets && primary.children().len() != 1;
            match parts.pop_if(|_| is_arguments) {
                Some((start, function)) => {
                    let arguments = self.each(&primary.children().collect::<Vec<_>>())?;
                    let span = Span::new(start, primary.span().end);
                    parts.push((
                        start,
                        Form::list([vec![function], arguments].concat()).at(span),
                    ));
                }
                None => parts.push((primary.span().start, self.form(primary)?)),
            }
        }
        let (_, mut form) = parts
            .pop()
            .ok_or_else(|| Diagnostic::error(row.span(), "an expression is missing"))?;
        for (start, function) in parts.into_iter().rev() {
            if !matches!(function.kind, FormKind::Name(_) | FormKind::List(..)) {
                return Err(Diagnostic::error(
                    function.span.unwrap_or(row.span()),
                    "an operator is missing after this",
                ));
            }
            form = Form::list([function, form]).at(Span::new(start, row.span().end));
        }
        Ok(form)
    }

    fn clauses(&self, mut conditional: Node) -> Result<Vec<Form>, Diagnostic> {
        let mut clauses = Vec::new();
        loop {
            let parts: Vec<Node> = conditional.children().collect();
            clauses.push(Form::list(self.each(&parts[..2])?));
            let Some(&otherwise) = parts.get(2) else {
                return Ok(clauses);
            };
            let mut inside = otherwise.children();
            match inside
                .next()
                .filter(|first| inside.len() == 0 && RLISP.kind(*first) == Kind::If)
            {
                Some(next) if RLISP.kind(otherwise) == Kind::Row => conditional = next,
                _ => {
                    clauses.push(Form::list([Form::name("t"), self.form(otherwise)?]));
                    return Ok(clauses);
                }
            }
        }
    }

    fn block(&self, parts: &[Node]) -> Built {
        let (mut variables, mut integers, mut statements) = (Vec::new(), Vec::new(), Vec::new());
        let mut bare = Vec::new();
        for &part in parts {
            if RLISP.kind(part) != Kind::Declaration {
                let statement = self.form(part)?;
                if RLISP.kind(part) != Kind::Label && statement.items().is_empty() {
                    bare.push(statements.len());
                }
                statements.push(statement);
                continue;
            }
            let is_integer = self
                .syntax
                .meaning(&self.text[part.head().range()])
                .as_name()
                == Some("integer");
            for local in part.children() {
                let variable = self
                    .syntax
                    .meaning(&self.text[local.head().range()])
                    .at(local.head());
                let initial = local
                    .children()
                    .next()
                    .map(|value| self.form(value))
                    .transpose()?;
                let initial = initial.or_else(|| is_integer.then(|| Form::integer(0)));
                statements
                    .extend(initial.map(|value| Form::call("setq", [variable.clone(), value])));
                integers.extend(is_integer.then(|| variable.clone()));
                variables.push(variable);
            }
        }
        // In a `prog` every atom is a label, which is meant only if something goes to it.
        for index in bare {
            let name = statements[index].as_name();
            if !statements.iter().any(|statement| goes_to(statement, name)) {
                statements[index] = Form::call("progn", [statements[index].clone()]);
            }
        }
        if !integers.is_empty() {
            statements.insert(0, Form::call("declare", [Form::call("integer", integers)]));
        }
        Ok(Form::call(
            "prog",
            [vec![Form::list(variables)], statements].concat(),
        ))
    }

    /// `(for variable (start step end) action body)`.
    fn counted_loop(&self, parts: &[Node]) -> Built {
        let mut forms = self.each(parts)?;
        let mut bounds: Vec<Form> = forms.drain(1..parts.len() - 2).collect();
        if bounds.len() == 2 {
            bounds.insert(1, Form::integer(1));
        }
        forms.insert(1, Form::list(bounds));
        Ok(Form::call("for", forms))
    }

    /// The items of a list that may be written in brackets.
    fn unbracketed(&self, nodes: &[Node]) -> Result<Vec<Form>, Diagnostic> {
        let forms = self.each(nodes)?;
        Ok(match &forms[..] {
            [_] if self.text[nodes[0].span().range()]
                .trim_matches(['(', ')', ' '])
                .is_empty() =>
            {
                Vec::new()
            }
            [only] => match only.as_call() {
                Some(("*comma*", items)) => items.to_vec(),
                _ => forms,
            },
            _ => forms,
        })
    }

    /// `(procedure name type parameters body)`.
    fn procedure(&self, whole: Node, kinds: &[Node], heading: Node, body: Node) -> Built {
        let parts: Vec<Node> = heading.children().collect();
        let mut names = self.each(&parts)?;
        if parts.len() == 3
            && RLISP.kind(parts[1]) == Kind::Operator
            && !self.text[heading.span().range()].contains(',')
        {
            names.swap(0, 1);
        }
        let name = names.remove(0);
        let is_only_annotation = |kind: &Form| {
            matches!(
                kind.as_name(),
                Some("asserted" | "integer" | "real" | "scalar")
            )
        };
        let kind = self
            .each(kinds)?
            .into_iter()
            .find(|kind| !is_only_annotation(kind));
        let keyword = Some(self.syntax.meaning(&self.text[whole.head().range()]));
        let kind =
            kind.or(keyword.filter(|it| matches!(it.as_name(), Some("listproc" | "matrixproc"))));
        Ok(Form::call(
            "procedure",
            [
                name,
                kind.unwrap_or_else(|| Form::name("expr")),
                Form::list(names),
                self.form(body)?,
            ],
        ))
    }

    fn data_list(&self, parts: &[Node]) -> Built {
        let (items, tail) = match parts.split_last() {
            Some((last, items)) if RLISP.kind(*last) == Kind::Tail => {
                (items, last.children().next())
            }
            _ => (parts, None),
        };
        let tail = tail.map(|tail| self.form(tail).map(Box::new)).transpose()?;
        Ok(Form {
            kind: FormKind::List(self.each(items)?, tail),
            span: None,
        })
    }
}

fn goes_to(form: &Form, label: Option<&str>) -> bool {
    match form.as_call() {
        Some(("go", [target])) => label.is_some() && target.as_name() == label,
        _ => form.items().iter().any(|part| goes_to(part, label)),
    }
}

/// The operator of a node whose children are simply its operands.
fn operator_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Where => "where",
        Kind::List => "list",
        Kind::Group => "progn",
        Kind::Go => "go",
        Kind::Return => "return",
        Kind::While => "while",
        Kind::Repeat => "repeat",
        Kind::ForEach => "foreach",
        Kind::ForAll => "forall",
        Kind::Function => "function",
        Kind::Backquoted | Kind::DataBackquoted => "backquote",
        _ => "quote",
    }
}

pub(super) fn atom(written: &str, case: Case) -> Form {
    let unsigned = written
        .strip_prefix(['+', '-'])
        .map_or(written, str::trim_start);
    let sign = if written.starts_with('-') { "-" } else { "" };
    let kind = match lexemes::first(unsigned) {
        (Lexeme::String, _) => FormKind::Text(lexemes::content(written)),
        (Lexeme::Number, length) if length == unsigned.len() => {
            let number = format!("{sign}{}", unsigned.to_ascii_lowercase());
            match number.parse().ok().filter(|_| number.contains(['.', 'e'])) {
                Some(float) => FormKind::Float(float),
                None => FormKind::Integer(number),
            }
        }
        _ => FormKind::Name(lexemes::spelled_in(case, written)),
    };
    Form { kind, span: None }
}
