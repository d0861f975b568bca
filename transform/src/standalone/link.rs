//! Follows what a program needs through the runtime, definition by definition.
//!
//! What is reached depends on facts, such as which kinds of records are ever made, and the facts
//! depend on what is reached. So linking starts from no facts, and repeats until it finds no more.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use transcas_printer::Node;

use super::library::{Function, Library};
use super::lisp::{self, Symbols};
use super::lower::{Lowering, Style, forwarded, is_immediate, value_name, variadic_name};
use super::parameters::Arity;
use super::program::Program;
use super::syntax::{Tree, assign, block, call, held, list, name, number, text};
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

#[derive(Default)]
pub(super) struct Linked {
    /// The code for each need, and what that needs in turn.
    pub(super) runtime: BTreeMap<Need, (Vec<Node>, BTreeSet<Need>)>,
    /// The same for each statement of the program.
    pub(super) program: Vec<(Vec<Node>, BTreeSet<Need>)>,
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
            linked.program.push((code, needs));
        }
        let mut lowering = Lowering::new(self, Style::Runtime);
        linked.start = lowering.registrations();
        pending.extend(lowering.needs);
        while let Some(need) = pending.pop() {
            if let Entry::Vacant(entry) = linked.runtime.entry(need) {
                let mut lowering = Lowering::new(self, Style::Runtime);
                let code = lowering.supply(entry.key());
                pending.extend(lowering.needs.iter().cloned());
                entry.insert((code, lowering.needs));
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

impl Lowering<'_, '_> {
    fn supply(&mut self, need: &Need) -> Vec<Node> {
        match need {
            Need::Call(function, count) => self.callable(function, *count),
            Need::Variadic(function) => {
                let mut all = self.linker.definitions(function).iter();
                let variadic = all.find(|it| matches!(it.arity(), Arity::AtLeast(_)));
                variadic
                    .map(|it| self.own_definition(it))
                    .unwrap_or_default()
            }
            Need::Global(global) => {
                let value = self.linker.global(global).unwrap_or_else(|| name("nil"));
                if let Some((_, file)) = self.linker.library.globals.get(global) {
                    self.needs.insert(Need::Effects(file));
                }
                let lowered = self.value(&value);
                vec![match is_immediate(&value) {
                    true => assign(name(global), lowered),
                    false => on_first_use(global, lowered),
                }]
            }
            Need::Value(function) => {
                let closure = self.closure_of(function);
                let named = self.call("WithName", vec![held(function), closure]);
                vec![on_first_use(&value_name(function), named)]
            }
            Need::Keyword(symbol) => {
                let keyword = self.call("Keyword", vec![text(symbol)]);
                vec![assign(name(&lisp::keyword_name(symbol)), keyword)]
            }
            Need::Effects(file) => {
                let effects = self.linker.library.effects.get(file).into_iter().flatten();
                effects.map(|it| self.statement(it)).collect()
            }
            Need::Fact(_) | Need::Lacking(_) => Vec::new(),
        }
    }

    /// The definition, unless it is among the program's statements.
    fn own_definition(&mut self, function: &Function) -> Vec<Node> {
        if self.linker.program.fixed.contains_key(&function.name) {
            return Vec::new();
        }
        self.needs.insert(Need::Effects(function.file));
        self.definition(&super::format::specialised(function, &self.linker.facts))
    }

    /// An engine leaves a call as it is if nothing is defined for its name and number of arguments,
    /// so every call in the file gets a definition, if only one that raises the error.
    fn callable(&mut self, function: &str, count: usize) -> Vec<Node> {
        let definitions = self.linker.definitions(function);
        if let Some(exact) = definitions
            .iter()
            .find(|it| it.arity() == Arity::Exactly(count))
        {
            return self.own_definition(exact);
        }
        let arguments = forwarded(Arity::Exactly(count));
        let required = definitions.iter().find_map(|it| match it.arity() {
            Arity::AtLeast(required) if required <= count => Some(required),
            _ => None,
        });
        let body = if let Some(required) = required {
            let more = arguments[required..]
                .iter()
                .rfold(name("False"), |rest, it| {
                    self.call("cons", vec![it.clone(), rest])
                });
            self.needs.insert(Need::Variadic(function.to_owned()));
            call(
                &variadic_name(function),
                arguments[..required].iter().cloned().chain([more]),
            )
        } else if !definitions.is_empty() {
            self.call("Trouble'ArgumentCount", vec![text(function), number(count)])
        } else if self.linker.is_lacking(function) {
            self.lacking(function)
        } else {
            let current = self.call("Function'Named", vec![held(function)]);
            self.call("Closure'Call", vec![current, list(arguments.clone())])
        };
        vec![assign(call(function, arguments), body)]
    }

    fn lacking(&mut self, function: &str) -> Node {
        self.needs.insert(Need::Lacking(function.to_owned()));
        self.call("NotPortable", vec![text(function)])
    }

    fn closure_of(&mut self, function: &str) -> Node {
        let definitions = self.linker.definitions(function);
        let (arity, body) = match definitions.iter().map(Function::arity).max() {
            Some(arity @ Arity::AtLeast(_)) => {
                self.needs.insert(Need::Variadic(function.to_owned()));
                (arity, call(&variadic_name(function), forwarded(arity)))
            }
            Some(arity) => (arity, self.call(function, forwarded(arity))),
            None => (Arity::AtLeast(0), self.lacking(function)),
        };
        let mut closure = self.call("Closure", vec![list(forwarded(arity)), list([]), body]);
        if matches!(arity, Arity::AtLeast(_)) {
            closure = self.call("WithMore", vec![closure]);
        }
        match self.linker.values.come_from(function) {
            true => self.call("WithValues", vec![closure]),
            false => closure,
        }
    }
}

/// Whether leaving the expression out changes nothing.
fn is_simple(node: &Node) -> bool {
    matches!(node.head(), "" | "Nth") && node.operands().iter().all(is_simple)
}

/// A global that has no value evaluates to its own name.
fn on_first_use(global: &str, value: Node) -> Node {
    let is_unset = call("Equals", [name(global), held(global)]);
    let compute = call("If", [is_unset, call("Set", [name(global), value])]);
    assign(call(global, []), block([compute, name(global)]))
}
