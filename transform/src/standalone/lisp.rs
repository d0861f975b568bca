//! What linking has to know of Lisp's symbols: the functions and variables that they lead to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use transcas_printer::Node;
use transcas_runtime::lisp::{
    DEFAULT_PACKAGE, local_name, name_of_plain, name_of_spelling, standard_names,
};

use super::format::directives;
use super::library::Library;
use super::link::Fact;
use super::lower::Lowering;
use super::program::{Program, Statement};
use super::standard_lisp;
use super::syntax::{Tree, call, held, list, name, number, text};
use crate::translation::Runtime;

static STANDARD: LazyLock<BTreeSet<&str>> = LazyLock::new(|| standard_names().collect());

const EXPANDING: &str = "macroexpand macroexpand'1 macroFunction getSetfExpansion";
const INTERNING: &str = "intern findSymbol gentemp Package'Accessible Package'AllSymbols \
    Package'Present Package'External aproposList apropos";
const REDEFINING: &str =
    "Setf'symbolFunction Setf'fdefinition fmakunbound fboundp compile Setf'macroFunction";
/// The standard's functions that only our own engine has.
const WITHOUT_TWIN: [&str; 4] = ["float", "integerDecodeFloat", "nameChar", "sxhash"];

/// A symbol's package, unless it is the main one or the standard one, and its name.
pub(super) type SymbolName = (Option<String>, String);

/// The names that a program uses.
#[derive(Default)]
pub(super) struct Symbols {
    main_package: String,
    pub(super) is_standard_lisp: bool,
    /// The functions that it calls or takes as values.
    pub(super) called: BTreeSet<String>,
    /// The symbols in its constants.
    pub(super) quoted: BTreeSet<SymbolName>,
    texts: BTreeSet<String>,
    has_computed_control: bool,
    /// The script names that symbols can lead to.
    spelled: BTreeMap<String, SymbolName>,
    macros: BTreeSet<String>,
}

impl Symbols {
    /// Surveys the statements, and takes out those that do nothing when the program runs.
    pub(super) fn survey(statements: &mut [Statement], runtime: Runtime) -> Symbols {
        let mut symbols = Symbols {
            main_package: DEFAULT_PACKAGE.to_owned(),
            is_standard_lisp: runtime == Runtime::StandardLisp,
            ..Symbols::default()
        };
        let is_expander = |it: &Node| {
            matches!(
                it.head(),
                "defmacro" | "DefineSetfExpander" | "DefineSetf" | "DefineSetter"
            )
        };
        for statement in statements.iter().filter(|it| !is_expander(&it.written)) {
            statement.written.visit(&mut |it| symbols.note(it));
        }
        let expands = symbols.calls_any(EXPANDING);
        for (index, statement) in statements.iter_mut().enumerate() {
            match statement.written.parts() {
                ("Runtime", operands) => {
                    if let Some(package) = operands.get(2).and_then(Tree::as_text) {
                        package.clone_into(&mut symbols.main_package);
                    }
                    statement.parts = Vec::from_iter((index > 0).then(|| call("StartFile", [])));
                }
                ("DeclareSpecial", _) | ("defvar", [_]) => statement.parts.clear(),
                (head, [header, ..]) if is_expander(&statement.written) => {
                    if head == "defmacro" {
                        symbols.macros.insert(header.head().to_owned());
                    }
                    match expands {
                        true => statement.written.visit(&mut |it| symbols.note(it)),
                        false => statement.parts.clear(),
                    }
                }
                _ => {}
            }
        }
        symbols
    }

    fn note(&mut self, node: &Node) {
        self.texts.extend(node.as_text().map(str::to_owned));
        self.quoted.extend(symbols_in(node));
        if let Some(control) = node.as_text().filter(|it| directives(it).contains(&'/')) {
            // The directive `~/name/` calls a function.
            self.quoted
                .extend(control.split('/').map(|it| (None, it.to_uppercase())));
        }
        let (head, operands) = node.parts();
        self.called.insert(head.to_owned());
        if self.is_standard_lisp {
            self.called
                .extend(standard_lisp::likenesses(head).map(str::to_owned));
        }
        match (head, operands) {
            ("DefineMacro" | "DefineFexpr" | "Macro", [subject, ..]) if self.is_standard_lisp => {
                let quoted = symbols_in(subject).into_iter().map(|it| local_name(&it.1));
                self.macros
                    .extend(quoted.chain(subject.as_name().map(str::to_owned)));
            }
            ("Fn", [function]) => {
                self.has_computed_control |= function.as_name() == Some("format");
                self.called.extend(function.as_name().map(str::to_owned));
            }
            ("format", [_, control, ..]) => {
                self.has_computed_control |= control.as_text().is_none()
            }
            ("setf" | "incf" | "decf" | "pop", [place, ..]) | ("push", [_, place]) => {
                self.called.insert(format!("Setf'{}", place.head()));
            }
            _ => {}
        }
    }

    pub(super) fn calls_any(&self, functions: &str) -> bool {
        functions
            .split_whitespace()
            .any(|it| self.called.contains(it))
    }

    /// Whether a symbol of the main package names a macro or a special operator.
    pub(super) fn is_macro(&self, symbol: &str) -> bool {
        self.macros.contains(&local_name(symbol))
            || STANDARD.contains(symbol) && is_operator(symbol)
            || self.is_standard_lisp && standard_lisp::OPERATORS.split(' ').any(|it| it == symbol)
    }

    /// The script name of the function or variable that a symbol of the main package names.
    pub(super) fn spelling(&self, symbol: &str) -> String {
        match self.is_standard_lisp {
            true => standard_lisp::spelling(symbol),
            false => local_name(symbol),
        }
    }

    /// The reverse, for any package.
    fn symbol_of(&self, spelling: &str) -> Option<SymbolName> {
        let (package, symbol) = name_of_spelling(spelling)?;
        Some((package.filter(|_| !self.is_standard_lisp), symbol))
    }

    /// Settles which of the program's definitions symbols can lead to, or change.
    pub(super) fn resolve(&mut self, program: &mut Program, library: &Library) {
        // A macro may quote its operands.
        for part in program.parts() {
            part.visit(&mut |it| self.quoted.extend(symbols_in(it)));
        }
        let interns = self.calls_any(INTERNING);
        let own = program.fixed.keys().chain(&program.changing);
        let switches = match self.is_standard_lisp {
            true => standard_lisp::switch_variables(program),
            false => BTreeSet::new(),
        };
        for spelling in own
            .chain(&program.globals)
            .chain(&self.macros)
            .chain(&switches)
        {
            let reader = spelling.strip_prefix("Setf'").unwrap_or(spelling);
            let symbol = self.symbol_of(reader);
            if let Some(symbol) = symbol.filter(|it| interns || self.quoted.contains(it)) {
                self.spelled.insert(reader.to_owned(), symbol);
            }
        }
        let plain = self.quoted.iter().filter(|(package, _)| package.is_none());
        let texts = self
            .texts
            .iter()
            .filter(|it| interns && STANDARD.contains(it.as_str()));
        for symbol in plain.map(|(_, it)| it).chain(texts) {
            let spelling = self.spelling(symbol);
            if STANDARD.contains(symbol.as_str())
                || self.is_standard_lisp && library.functions.contains_key(&spelling)
                || self.calls_any("set progv Setf'symbolValue")
                || self.calls_any(REDEFINING)
            {
                self.spelled.insert(spelling, (None, symbol.clone()));
            }
        }
        if self.calls_any(REDEFINING) {
            program.let_change(|it| {
                self.spelled
                    .contains_key(it.strip_prefix("Setf'").unwrap_or(it))
            });
        }
        if self.calls_any("makunbound progv") {
            program.bound.clear();
        }
    }

    /// The functions that the program calls, but whose definitions are not known beforehand.
    pub(super) fn late_functions<'a>(
        &'a self,
        program: &'a Program,
        library: &'a Library,
    ) -> impl Iterator<Item = &'a str> {
        let undefined = self.called.iter().filter(|it| {
            !program.fixed.contains_key(*it)
                && !library.functions.contains_key(*it)
                && !self.is_reserved(it)
        });
        undefined.chain(&program.changing).map(String::as_str)
    }

    /// Whether a function's name is the standard's or the runtime's rather than the program's.
    pub(super) fn is_reserved(&self, function: &str) -> bool {
        match name_of_spelling(function.strip_prefix("Setf'").unwrap_or(function)) {
            Some((package, name)) => package.is_none() && STANDARD.contains(name.as_str()),
            None => true,
        }
    }

    pub(super) fn facts(&self) -> BTreeSet<Fact> {
        let all = ('\n'..='~').filter(|_| self.has_computed_control);
        let mut quoted = self.quoted.iter().map(|(_, symbol)| symbol.as_str());
        let has_code = self.calls_any(INTERNING)
            || self.calls_any(EXPANDING)
            || quoted.any(|it| {
                STANDARD.contains(it) && is_operator(it) && !matches!(it, "QUOTE" | "FUNCTION")
            });
        let layouts = has_code.then(|| Fact::Linked("Layout'ForCode".to_owned()));
        let changed = self.spelled.keys().cloned().map(Fact::Changed);
        all.map(Fact::Directive)
            .chain(layouts)
            .chain(changed)
            .collect()
    }

    /// The globals that the runtime expects of the linker. The last two are filled in by `tables`.
    pub(super) fn globals(&self) -> BTreeMap<String, Node> {
        let spellings = self.spelled.iter().map(|(spelling, (package, symbol))| {
            let home = match package {
                Some(package) => package,
                None if STANDARD.contains(symbol.as_str()) => "COMMON-LISP",
                None => &self.main_package,
            };
            list([name(spelling), text(symbol), text(home)])
        });
        BTreeMap::from([
            ("Package'Main".to_owned(), text(&self.main_package)),
            (
                "Symbol'Spellings".to_owned(),
                call("Hold", [list(spellings)]),
            ),
            (STANDARD_NAMES.to_owned(), list([])),
            (CONSTANT_COUNT.to_owned(), number(0)),
        ])
    }

    /// The values of the globals that are known only when everything has been linked.
    pub(super) fn tables(&self, quoted: &BTreeSet<String>, constants: usize) -> [(&str, Node); 2] {
        let interns = self.calls_any(INTERNING);
        let is_needed = |it: &&&str| {
            interns
                || matches!(**it, "NIL" | "T")
                || quoted.contains(**it)
                || self.texts.contains(**it)
        };
        let names = STANDARD.iter().filter(is_needed).map(|it| text(it));
        [
            (STANDARD_NAMES, list(names)),
            (CONSTANT_COUNT, number(constants)),
        ]
    }
}

const STANDARD_NAMES: &str = "Package'StandardNames";
const CONSTANT_COUNT: &str = "Constant'Count";

pub(super) fn is_float(node: &Node) -> bool {
    matches!(node.head(), "Single" | "Double")
}

/// The global that holds a keyword.
pub(super) fn keyword_name(symbol: &str) -> String {
    format!("Keyword'{}", local_name(symbol))
}

pub(super) fn is_standard_variable(variable: &str) -> bool {
    name_of_plain(variable).is_some_and(|it| it.starts_with('*') && STANDARD.contains(it.as_str()))
}

/// The symbols that this very node names, if it is a constant.
pub(super) fn symbols_in(node: &Node) -> Vec<SymbolName> {
    fn bare(datum: &Node, found: &mut Vec<SymbolName>) {
        found.extend(datum.as_name().and_then(name_of_plain).map(|it| (None, it)));
        if let ("List" | ".", parts) = datum.parts() {
            parts.iter().for_each(|it| bare(it, found));
        }
    }
    let mut found = Vec::new();
    match node.parts() {
        ("Quote", [datum]) => bare(datum, &mut found),
        ("Sym", [symbol, package @ ..]) => {
            let package = package.first().and_then(Tree::as_text).map(str::to_owned);
            found.extend(symbol.as_text().map(|it| (package, it.to_owned())));
        }
        _ => {}
    }
    found
}

impl Lowering<'_, '_> {
    /// The statements that let symbols lead to the functions and variables that they name.
    pub(super) fn registrations(&mut self) -> Vec<Node> {
        let (symbols, mut code) = (self.linker.symbols, Vec::new());
        let library = self.linker.library;
        // The library calls these through their symbols.
        let macro_hook = self
            .linker
            .facts
            .contains(&Fact::Linked("macroexpand'1".to_owned()));
        if macro_hook {
            let hook = call("Fn", [name("funcall")]);
            code.push(call(":=", [name("'macroexpandHook'"), hook]));
        }
        for (spelling, (package, symbol)) in &symbols.spelled {
            let is_standard = package.is_none() && STANDARD.contains(symbol.as_str());
            self.linker.quoted.insert(symbol.clone());
            // Reading a global of the library gives it its first value.
            let value = library.globals.get(spelling).map(|(value, _)| value);
            if value.is_some_and(|it| !is_float(it)) && symbols.calls_any("symbolValue boundp eval")
            {
                code.push(name(spelling));
            }
            for function in [spelling.clone(), format!("Setf'{spelling}")] {
                let definitions = self.linker.definitions(&function);
                let is_wanted = function == *spelling || symbols.called.contains("fdefinition");
                let is_native = is_standard && WITHOUT_TWIN.contains(&function.as_str());
                if is_native || is_wanted && definitions.iter().any(|it| !it.is_form) {
                    let value = call("Fn", [name(&function)]);
                    code.push(call("Function'Define", [held(&function), value]));
                } else if function == *spelling
                    && (symbols.macros.contains(spelling) || (is_standard && is_operator(symbol)))
                {
                    code.push(call("Function'Absent", [held(spelling)]));
                }
            }
        }
        code.iter().map(|it| self.statement(it)).collect()
    }
}

/// Whether a standard symbol names a macro or a special operator.
pub(super) fn is_operator(symbol: &str) -> bool {
    let families = [
        "DEF",
        "WITH-",
        "DO",
        "MULTIPLE-VALUE-",
        "HANDLER-",
        "RESTART-",
        "PROG",
        "PPRINT-",
    ];
    let others = "AND ASSERT BLOCK CASE CATCH CCASE CHECK-TYPE COND CTYPECASE DECF DECLAIM \
        DESTRUCTURING-BIND ECASE ETYPECASE EVAL-WHEN FLET FORMATTER FUNCTION GO IF \
        IGNORE-ERRORS IN-PACKAGE INCF LABELS LAMBDA LET LET* LOCALLY LOOP \
        MACROLET NTH-VALUE OR POP PSETF PSETQ PUSH PUSHNEW QUOTE REMF RETURN RETURN-FROM \
        ROTATEF SETF SETQ SHIFTF STEP SYMBOL-MACROLET TAGBODY THE THROW TIME TRACE TYPECASE \
        UNLESS UNWIND-PROTECT WHEN";
    let is_type = matches!(symbol, "PROGRAM-ERROR") || symbol.starts_with("DOUBLE-");
    (families.iter().any(|it| symbol.starts_with(it)) && !is_type)
        || others.split_whitespace().any(|it| it == symbol)
}
