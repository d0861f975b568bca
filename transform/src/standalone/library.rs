//! The definitions of a portable runtime, by name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use transcas_printer::Node;

use super::expand::Expander;
use super::parameters::{Arity, arity};
use super::syntax::{self, Tree, call};

#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: String,
    pub(super) parameters: Vec<Node>,
    pub(super) body: Node,
    /// A macro of the engine that runs the file.
    pub(super) is_form: bool,
    pub(super) file: &'static str,
}

impl Function {
    /// Reads `f(x) := body`, `Define(f(x), body)`, `Form(f(x), body)` or a rule without a guard.
    pub(super) fn read(statement: &Node) -> Option<Function> {
        let (header, body) = match statement.parts() {
            (":=" | "Define" | "Form", [header, body]) => (header.clone(), body),
            ("<--", [rule, body]) => {
                let (head, patterns) = match rule.parts() {
                    ("#", [_precedence, pattern]) => pattern.parts(),
                    pattern => pattern,
                };
                let names = patterns.iter().flat_map(|it| it.operands().to_vec());
                (call(head, names), body)
            }
            _ => return None,
        };
        (!matches!(header.head(), "" | "List" | "Nth")).then(|| Function {
            name: header.head().to_owned(),
            parameters: header.operands().to_vec(),
            body: body.clone(),
            is_form: statement.head() == "Form",
            file: "",
        })
    }

    pub(super) fn arity(&self) -> Arity {
        arity(&self.parameters)
    }
}

#[derive(Default)]
pub(super) struct Library {
    /// A name has at most one definition that takes any number of arguments. Those of fixed
    /// numbers beside it are quicker ways to do the same.
    pub(super) functions: FxHashMap<String, Vec<Function>>,
    pub(super) globals: FxHashMap<String, (Node, &'static str)>,
    /// The other statements of each file, which run if anything in the file is linked.
    pub(super) effects: BTreeMap<&'static str, Vec<Node>>,
}

impl Library {
    pub(super) fn read(
        files: impl Iterator<Item = (&'static str, &'static str)>,
        expander: &mut Expander,
    ) -> Library {
        let operators = syntax::operators();
        let mut statements = Vec::new();
        for (file, text) in files {
            let all = syntax::read(file, text, &operators).into_iter();
            statements.extend(all.filter(|it| !expander.define(it)).map(|it| (file, it)));
        }
        let mut library = Library::default();
        for (file, statement) in statements {
            library.add(expander.expand(&statement), file);
        }
        expander.globals.extend(library.globals.keys().cloned());
        library
    }

    fn add(&mut self, statement: Node, file: &'static str) {
        if let Some(function) = Function::read(&statement) {
            let known = self.functions.entry(function.name.clone()).or_default();
            if known.iter().all(|it| it.arity() != function.arity()) {
                known.push(Function { file, ..function });
            }
        } else if let (":=", [target, value]) = statement.parts()
            && let Some(global) = target.as_name()
        {
            let entry = self.globals.entry(global.to_owned());
            entry.or_insert_with(|| (value.clone(), file));
        } else {
            self.effects.entry(file).or_default().push(statement);
        }
    }
}
