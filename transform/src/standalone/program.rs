//! The statements of a translation, and what they define.

use std::collections::{BTreeMap, BTreeSet};

use transcas_printer::Node;
use transcas_reader::Span;

use super::expand::Expander;
use super::library::Function;
use super::syntax::{Tree, assign, block, call, name, number};

pub(super) struct Statement {
    /// The index of its file, and the place of its form there.
    pub(super) file: usize,
    pub(super) span: Span,
    pub(super) written: Node,
    /// What it has become. A macro's definition leaves nothing.
    pub(super) parts: Vec<Node>,
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) statements: Vec<Statement>,
    /// The functions that have one definition, at the top level, for the whole run.
    pub(super) fixed: BTreeMap<String, Function>,
    /// The others, which are looked up at each call.
    pub(super) changing: BTreeSet<String>,
    pub(super) globals: BTreeSet<String>,
    /// The globals that have a value before they are used.
    pub(super) bound: BTreeSet<String>,
}

impl Program {
    pub(super) fn new(mut statements: Vec<Statement>, expander: &mut Expander) -> Program {
        let mut program = Program::default();
        for statement in &statements {
            statement.written.visit(&mut |it| program.note_global(it));
        }
        expander.globals.extend(program.globals.iter().cloned());
        for statement in &mut statements {
            let parts = std::mem::take(&mut statement.parts).into_iter();
            let parts = parts.flat_map(accessors);
            for part in parts {
                if !expander.define(&part) {
                    statement.parts.push(expander.expand(&part));
                }
            }
            for part in &statement.parts {
                program.note_functions(part);
            }
        }
        program.statements = statements;
        program.let_change(|_| false);
        program
    }

    /// Lets the definitions of these functions change while the program runs.
    pub(super) fn let_change(&mut self, test: impl Fn(&str) -> bool) {
        self.changing
            .extend(self.fixed.keys().filter(|it| test(it)).cloned());
        self.fixed.retain(|name, _| !self.changing.contains(name));
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Node> {
        self.statements.iter().flat_map(|it| &it.parts)
    }

    fn note_global(&mut self, node: &Node) {
        let (declared, has_value) = match node.parts() {
            ("defvar" | "defparameter" | "defconstant", [global, value @ ..]) => {
                (vec![global], !value.is_empty())
            }
            ("DeclareSpecial", all) => (all.iter().collect(), false),
            ("Bind", [bindings, _]) => {
                let all = bindings.operands().iter();
                (all.filter_map(|it| it.operands().first()).collect(), false)
            }
            _ => return,
        };
        for global in declared.into_iter().filter_map(Tree::as_name) {
            if self.globals.insert(global.to_owned()) && has_value {
                self.bound.insert(global.to_owned());
            }
        }
    }

    fn note_functions(&mut self, statement: &Node) {
        let outer = Function::read(statement);
        statement.visit(&mut |node| {
            if let (":=" | "Define", [header, ..]) = node.parts()
                && !header.head().is_empty()
                && !(outer.is_some() && std::ptr::eq(node, statement))
            {
                self.changing.insert(header.head().to_owned());
            }
        });
        if let Some(function) = outer
            && let Some(earlier) = self.fixed.insert(function.name.clone(), function)
        {
            self.changing.insert(earlier.name);
        }
    }
}

/// The statement, with each `Accessors` in it as the definitions that it stands for.
fn accessors(mut statement: Node) -> Vec<Node> {
    let ("Accessors", [class, readers]) = statement.parts() else {
        for operand in statement.operands_mut() {
            let mut parts = accessors(std::mem::replace(operand, name("nil")));
            *operand = if parts.len() == 1 {
                parts.remove(0)
            } else {
                block(parts)
            };
        }
        return vec![statement];
    };
    let (object, new) = (name("object"), name("new"));
    let instance = call("Instance'Checked", [object.clone(), class.clone()]);
    let mut definitions = Vec::new();
    for (reader, index) in readers.operands().iter().filter_map(Tree::as_name).zip(2..) {
        let slot = [instance.clone(), number(index)];
        definitions.push(assign(
            call(reader, [object.clone()]),
            call("Nth", slot.clone()),
        ));
        let writer = call(&format!("Setf'{reader}"), [new.clone(), object.clone()]);
        let store = call("Setf'Item", [new.clone()].into_iter().chain(slot));
        definitions.push(assign(writer, store));
    }
    definitions
}
