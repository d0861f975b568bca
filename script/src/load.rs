//! Running files, and loading libraries when one of their names is first used.

use std::cell::Cell;
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_grammars::script::{Expr, ExprKind, Operators, Statements};
use transcas_reader::{Diagnostic, Source};

use crate::compile::Scope;
use crate::engine::Engine;
use crate::origin::Origin;
use crate::symbol::Symbol;
use crate::unwind::{Fault, Outcome, Pending, Unwind};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Libraries {
    functions: FxHashMap<&'static str, Vec<Rc<Library>>>,
    globals: FxHashMap<&'static str, Rc<Library>>,
    offered: FxHashMap<Symbol, Supplier>,
    /// Those of the offered names that are known to be functions.
    offered_functions: FxHashSet<Symbol>,
    /// The files that `.def` files have promised functions in.
    files: FxHashMap<Symbol, Rc<str>>,
}

/// Defines the function or global of a name.
type Supplier = fn(&mut Engine, Symbol) -> Outcome<()>;

struct Library {
    name: &'static str,
    text: &'static str,
    strict: bool,
    loaded: Cell<bool>,
}

impl Libraries {
    pub(crate) fn file_of(&self, name: Symbol) -> Option<Rc<str>> {
        self.files.get(&name).cloned()
    }

    pub(crate) fn has_global(&self, name: Symbol) -> bool {
        self.globals.contains_key(name.as_str())
    }

    /// Whether something is yet to be loaded on the global's first use.
    pub(crate) fn awaits_global(&self, name: Symbol) -> bool {
        let library = self.globals.get(name.as_str());
        library.is_some_and(|library| !library.loaded.get()) || self.offered.contains_key(&name)
    }

    pub(crate) fn has_function(&self, name: Symbol) -> bool {
        let libraries = self.functions.get(name.as_str());
        libraries.is_some_and(|libraries| libraries.iter().any(|library| !library.loaded.get()))
            || self.offered_functions.contains(&name)
    }
}

impl Engine {
    /// Runs a file statement by statement, and gives the last one's value.
    pub fn load(&mut self, source: Rc<Source>) -> Outcome {
        let start = self.add_source(source.clone());
        self.in_file(false, |engine| engine.run_statements(source, start))
    }

    /// Runs a text whose errors are blamed on the code that called into it.
    pub(crate) fn load_unplaced(&mut self, source: Rc<Source>) -> Outcome {
        self.in_file(false, |engine| {
            engine.run_statements(source, Origin::NOWHERE)
        })
    }

    /// Makes the first use of a function load a file.
    pub(crate) fn defer_to_file(&mut self, name: Symbol, file: Rc<str>) {
        self.libraries.files.insert(name, file);
        self.definitions.change(name);
    }

    /// Runs a file as strict code.
    pub fn load_strictly(&mut self, source: Rc<Source>) -> Outcome {
        let start = self.add_source(source.clone());
        self.in_file(true, |engine| engine.run_statements(source, start))
    }

    /// Runs one statement of the file being loaded.
    pub fn run_statement(&mut self, statement: &Value) -> Outcome {
        let resolved = self.resolved(statement);
        self.eval_in(&Scope::open().strict_if(self.strict), &resolved)
    }

    /// A statement as the file being loaded has asked to have it read.
    pub fn resolved(&self, statement: &Value) -> Value {
        self.resolver
            .map_or_else(|| statement.clone(), |resolve| resolve(statement))
    }

    /// Offers a strict library, to be loaded when a name that it defines is first used.
    /// Its definitions must start in column 1.
    pub fn add_library(&mut self, name: &'static str, text: &'static str) {
        self.index_library(Library {
            name,
            text,
            strict: true,
            loaded: Cell::new(false),
        });
    }

    /// Offers a function or global whose definition is only made when its name is first used.
    pub fn offer(&mut self, name: Symbol, supplier: Supplier) {
        self.libraries.offered.insert(name, supplier);
        self.mark_settled(name, false);
    }

    /// As `offer`, for a function, which counts as defined from now on.
    pub fn offer_function(&mut self, name: Symbol, supplier: Supplier) {
        self.offer(name, supplier);
        self.libraries.offered_functions.insert(name);
        self.definitions.change(name);
    }

    fn accept_offer(&mut self, name: Symbol) -> Outcome<()> {
        let supplier = self.libraries.offered.remove(&name);
        self.libraries.offered_functions.remove(&name);
        supplier.map_or(Ok(()), |supply| {
            self.in_file(true, |engine| {
                engine.in_frame(|engine| supply(engine, name).map(|()| Value::TRUE))
            })
            .map(drop)
        })
    }

    /// Offers a part of the prelude, which may leave expressions symbolic.
    pub(crate) fn add_prelude(&mut self, name: &'static str, text: &'static str) {
        self.index_library(Library {
            name,
            text,
            strict: false,
            loaded: Cell::new(false),
        });
    }

    fn index_library(&mut self, library: Library) {
        let library = Rc::new(library);
        self.variables.unsettle();
        for definition in library.text.lines().filter_map(Definition::starting) {
            match definition {
                Definition::Global(name) => {
                    drop(self.libraries.globals.insert(name, library.clone()))
                }
                Definition::Function(name) => {
                    let libraries = self.libraries.functions.entry(name).or_default();
                    if !libraries
                        .last()
                        .is_some_and(|last| Rc::ptr_eq(last, &library))
                    {
                        libraries.push(library.clone());
                    }
                }
            }
        }
    }

    pub(crate) fn load_function(&mut self, name: Symbol) -> Outcome<()> {
        self.accept_offer(name)?;
        if let Some(file) = self.libraries.file_of(name) {
            self.in_frame(|engine| engine.use_file(&file))?;
        }
        let libraries = self
            .libraries
            .functions
            .get(name.as_str())
            .cloned()
            .unwrap_or_default();
        libraries
            .iter()
            .try_for_each(|library| self.load_library(library))
    }

    #[cold]
    pub(crate) fn load_global(&mut self, name: Symbol) -> Outcome<()> {
        self.accept_offer(name)?;
        let library = self.libraries.globals.get(name.as_str()).cloned();
        library.map_or(Ok(()), |library| self.load_library(&library))
    }

    fn load_library(&mut self, library: &Library) -> Outcome<()> {
        if library.loaded.replace(true) {
            return Ok(());
        }
        // The program's own operators must not change how a library reads, nor the reverse.
        let operators = mem::replace(&mut self.operators, Rc::new(Operators::standard()));
        let source = Rc::new(Source::new(library.name, library.text));
        let outcome = self.in_file(library.strict, |engine| {
            engine.in_frame(|engine| engine.run_statements(source, Origin::NOWHERE))
        });
        self.operators = operators;
        outcome.map(drop)
    }

    fn in_file(&mut self, strict: bool, work: impl FnOnce(&mut Engine) -> Outcome) -> Outcome {
        let outer = (mem::replace(&mut self.strict, strict), self.resolver.take());
        let outcome = work(self);
        (self.strict, self.resolver) = outer;
        outcome
    }

    fn run_statements(&mut self, source: Rc<Source>, start: Origin) -> Outcome {
        let mut statements = Statements::new(source.clone());
        let mut value = Value::TRUE;
        while let Some(statement) = statements.next_statement(&self.operators) {
            let statement = statement.map_err(|error| self.syntax_error(error, &source, start))?;
            if start != Origin::NOWHERE {
                self.statement = start.advanced(statement.span.start);
            }
            value = self.run_statement(&Value::from_syntax(&statement, start))?;
        }
        Ok(value)
    }

    pub(crate) fn syntax_error(
        &mut self,
        error: Diagnostic,
        source: &Source,
        start: Origin,
    ) -> Unwind {
        let origin = start.advanced(error.span.start);
        let fault = if origin == Origin::NOWHERE {
            let (line, column) = source.line_column(error.span.start);
            let message = format!("{}:{line}:{column}: {}", source.name(), error.message);
            Fault {
                message,
                ..Fault::default()
            }
        } else {
            Fault {
                message: error.message.clone(),
                diagnostic: Some(error),
                ..Fault::default()
            }
        };
        let unwind = self.resume(Pending::Fault(Box::new(fault)));
        self.trace(unwind, None, origin)
    }
}

impl Value {
    /// The expression of a syntax tree whose file begins at `start`.
    pub fn from_syntax(syntax: &Expr, start: Origin) -> Value {
        match &syntax.kind {
            ExprKind::Name(name) => Value::atom(name),
            ExprKind::Number(literal) => Value::number(literal),
            ExprKind::Text(content) => Value::text(content),
            ExprKind::Call(head, arguments) => {
                let arguments = arguments.iter().map(|part| Value::from_syntax(part, start));
                let call = crate::Compound::new(Value::atom(head), arguments);
                call.set_origin(start.advanced(syntax.span.start));
                Value::Compound(call)
            }
        }
    }
}

/// What a line of a library begins to define.
enum Definition<'a> {
    Function(&'a str),
    Global(&'a str),
}

impl Definition<'_> {
    fn starting(line: &str) -> Option<Definition<'_>> {
        let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '\'';
        let is_rule = line.starts_with(|c: char| c.is_ascii_digit());
        let line = match is_rule {
            true => line.split_once("# ")?.1.trim_start_matches('('),
            false => line,
        };
        let (word, rest) = line.split_at(line.find(|c| !is_name_part(c))?);
        match (word, rest.strip_prefix('(')) {
            ("", _) => None,
            ("Define" | "Macro" | "Function" | "RuleBase" | "RuleBaseListed", Some(inner)) => {
                let name = match inner.strip_prefix('"') {
                    Some(quoted) => quoted.split('"').next(),
                    None => inner.split(|c| !is_name_part(c)).next(),
                };
                name.map(Definition::Function)
            }
            (_, Some(inner)) => {
                let has_only_names = inner.chars().all(|c| is_name_part(c) || ", ".contains(c));
                let defines =
                    is_rule || has_only_names || inner.contains(":=") || inner.contains("<--");
                defines.then_some(Definition::Function(word))
            }
            _ => rest.starts_with(" :=").then_some(Definition::Global(word)),
        }
    }
}
