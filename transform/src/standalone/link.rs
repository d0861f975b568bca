//! Follows what a program needs through the runtime, definition by definition.
//!
//! What is reached depends on facts, such as which kinds of records are ever made, and the facts
//! depend on what is reached. So linking starts from no facts, and repeats until it finds no more.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use transcas_printer::Node;

use super::library::{Function, Library};
use super::lisp::{self, Symbols};
use super::lower::{Lowering, Style};
use super::program::Program;
use super::syntax::Tree;
use super::values::Values;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fact {
    /// Records of this kind are made.
    Kind(String),
    /// A function or global of this name is in the file.
    Linked(String),
    /// A global is assigned or bound.
    Changed(String),
    /// A control string of `format` may have this directive.
    Directive(char),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Global(String),
    /// A function, for this many arguments.
    Call(String, usize),
    /// The definition of a function that takes any number of arguments.
    Variadic(String),
    /// A function as a closure.
    Value(String),
    /// The keyword of this name.
    Keyword(String),
    /// The statements of a file that are no definitions.
    Effects(&'static str),
    Fact(Fact),
    /// A primitive that the portable runtime does not have.
    Lacking(String),
}

/// Lowered statements, and what they need in turn.
pub(super) struct Piece {
    pub(super) code: Vec<Node>,
    pub(super) needs: BTreeSet<Need>,
}

#[derive(Default)]
pub(super) struct Linked {
    pub(super) runtime: BTreeMap<Need, Piece>,
    /// One for each statement of the program.
    pub(super) program: Vec<Piece>,
    /// Statements that run after the runtime's definitions and before the program.
    pub(super) start: Vec<Node>,
    pub(super) constants: usize,
}

pub(super) struct Linker<'a> {
    pub(super) library: &'a Library,
    pub(super) program: &'a Program,
    pub(super) symbols: &'a Symbols,
    pub(super) values: Values,
    pub(super) facts: BTreeSet<Fact>,
    /// Globals that the linker has made up, with their first values.
    pub(super) made: BTreeMap<String, Node>,
    /// The names of the symbols in constants.
    pub(super) quoted: BTreeSet<String>,
    pub(super) constants: usize,
}

impl<'a> Linker<'a> {
    pub(super) fn new(library: &'a Library, program: &'a Program, symbols: &'a Symbols) -> Self {
        let functions = library
            .functions
            .values()
            .flatten()
            .chain(program.fixed.values());
        let bodies: Vec<_> = functions.map(|it| (it.name.as_str(), &it.body)).collect();
        Linker {
            library,
            program,
            symbols,
            values: Values::find(&bodies, symbols.late_functions(program, library)),
            facts: symbols.facts(),
            made: symbols.globals(),
            quoted: BTreeSet::new(),
            constants: 0,
        }
    }

    pub(super) fn link(&mut self) -> Linked {
        loop {
            let linked = self.round();
            let count = self.facts.len();
            self.facts
                .extend(linked.runtime.keys().filter_map(|need| match need {
                    Need::Fact(fact) => Some(fact.clone()),
                    Need::Call(it, _) | Need::Global(it) | Need::Value(it) => {
                        Some(Fact::Linked(it.clone()))
                    }
                    _ => None,
                }));
            if self.facts.len() == count {
                return linked;
            }
        }
    }

    fn round(&mut self) -> Linked {
        self.constants = 0;
        let mut linked = Linked::default();
        let mut pending = Vec::new();
        for statement in &self.program.statements {
            let (mut code, mut needs) = (Vec::new(), BTreeSet::new());
            for part in &statement.parts {
                let mut lowering = Lowering::new(self, Style::Program);
                code.extend(lowering.top_level(part));
                needs.append(&mut lowering.needs);
            }
            pending.extend(needs.iter().cloned());
            linked.program.push(Piece { code, needs });
        }
        let mut lowering = Lowering::new(self, Style::Runtime);
        linked.start = lowering.registrations();
        pending.extend(lowering.needs);
        while let Some(need) = pending.pop() {
            if let Entry::Vacant(entry) = linked.runtime.entry(need) {
                let mut lowering = Lowering::new(self, Style::Runtime);
                let code = lowering.supply(entry.key());
                pending.extend(lowering.needs.iter().cloned());
                entry.insert(Piece {
                    code,
                    needs: lowering.needs,
                });
            }
        }
        linked.constants = self.constants;
        linked
    }

    pub(super) fn definitions(&self, function: &str) -> &'a [Function] {
        match self.program.fixed.get(function) {
            Some(own) => std::slice::from_ref(own),
            None if self.program.changing.contains(function) => &[],
            None => self
                .library
                .functions
                .get(function)
                .map_or(&[], Vec::as_slice),
        }
    }

    pub(super) fn global(&self, global: &str) -> Option<Node> {
        let known = self.library.globals.get(global).map(|(value, _)| value);
        known.or(self.made.get(global)).cloned()
    }

    /// Whether the function is the runtime's to define, and it does not.
    pub(super) fn is_lacking(&self, function: &str) -> bool {
        self.definitions(function).is_empty()
            && !self.program.changing.contains(function)
            && self.symbols.is_reserved(function)
    }

    /// Notes the use of a variable that the runtime does not define.
    pub(super) fn note_variable(&self, variable: &str, needs: &mut BTreeSet<Need>) {
        if !self.program.globals.contains(variable) && lisp::is_standard_variable(variable) {
            needs.insert(Need::Lacking(variable.to_owned()));
        }
    }

    /// The outcome of a test of the runtime, if the facts settle it.
    pub(super) fn truth_of(&self, test: &Node) -> Option<bool> {
        let has = |fact: fn(String) -> Fact, subject: &Node| {
            Some(self.facts.contains(&fact(subject.as_name()?.to_owned())))
        };
        match test.parts() {
            ("", _) => (test.as_name()? == "False").then_some(false),
            ("Linked", [subject]) => has(Fact::Linked, subject),
            ("Record'HasKind", [x, kind]) if is_simple(x) && kind.head() == "Hold" => {
                (!has(Fact::Kind, kind.operands().first()?)?).then_some(false)
            }
            (test @ ("null" | "IsTrue"), [subject]) => {
                let (value, _) = self.library.globals.get(subject.as_name()?)?;
                let is_nil = value.as_name() == Some("nil") && !has(Fact::Changed, subject)?;
                is_nil.then_some(test == "null")
            }
            ("Not", [inner]) => Some(!self.truth_of(inner)?),
            ("And", [a, b]) => {
                if self.truth_of(a)? {
                    self.truth_of(b)
                } else {
                    Some(false)
                }
            }
            ("Or", [a, b]) => {
                if self.truth_of(a)? {
                    Some(true)
                } else {
                    self.truth_of(b)
                }
            }
            (head, operands) if operands.iter().all(is_simple) => {
                match self.library.functions.get(head)?.as_slice() {
                    [only] if !only.is_form => self.truth_of(&only.body),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// Whether leaving the expression out changes nothing.
fn is_simple(node: &Node) -> bool {
    matches!(node.head(), "" | "Nth") && node.operands().iter().all(is_simple)
}
