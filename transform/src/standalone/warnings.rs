//! Finds what a program does that cannot be exact on stock Yacas.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use transcas_printer::{Node, NodeKind};
use transcas_reader::{Diagnostic, Span};
use transcas_runtime::lisp::{character_denoted, local_name, name_of_spelling};

use super::format::directives;
use super::link::{Linked, Linker, Need, Piece};
use super::lisp::{is_float, is_operator, symbols_in};
use super::program::Statement;
use super::syntax::Tree;
use crate::Translation;

/// These reach what is not portable only with data or arguments that get a warning of their own.
const GUARDED: &str = "Arrays'Zero Stream'Write close finishOutput Format'Real \
    abs random";

/// Counts in this range may be depths. Smaller ones fit the stack, and larger ones would not fit
/// that of the source's own system either.
const DEPTHS: RangeInclusive<u64> = 1500..=200_000;

/// The same for functions that take more stack, since they recur within one of these forms.
const COSTLY_DEPTHS: RangeInclusive<u64> = 500..=200_000;
const COSTLY: [&str; 8] = [
    "Fn",
    "Block",
    "WithLabels",
    "catch",
    "unwindProtect",
    "DoList",
    "DoGrowingList",
    "DoTimes",
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Algebra,
    Floats,
    Eval,
    Reading,
    Files,
    Clock,
    WideText,
    Recursion,
    Primitive(String),
}

impl Reason {
    fn of_primitive(primitive: &str) -> Reason {
        match primitive.split('\'').next().unwrap_or_default() {
            "Float" | "Single" | "Double" | "float" | "integerDecodeFloat" => Reason::Floats,
            "Algebraic" => Reason::Algebra,
            "Reader" => Reason::Reading,
            "File" => Reason::Files,
            "Time" => Reason::Clock,
            _ => Reason::Primitive(primitive.to_owned()),
        }
    }

    fn diagnostic(&self, span: Span) -> Diagnostic {
        let (what, workaround) = match self {
            Reason::Algebra => (
                "algebraic mode is a part of the engine of transcas",
                "`transcas run` runs the translation that is made without `--standalone`",
            ),
            Reason::Floats => ("stock Yacas has no machine floats", "compute with ratios"),
            Reason::Eval => (
                "`eval` there takes only calls of functions, `quote`, `if` and `progn`",
                "build closures in place of forms",
            ),
            Reason::Reading => (
                "the Lisp reader is not in the file",
                "quote the data in the source",
            ),
            Reason::Files => (
                "files and the keyboard cannot be used there",
                "quote input, and print results",
            ),
            Reason::Clock => ("there is no clock", "time the whole run from outside"),
            Reason::WideText => ("strings there hold only ASCII", "spell the text in ASCII"),
            Reason::Recursion => (
                "this recursion may go deeper than the stack of stock Yacas",
                "use a loop, or run `ulimit -s 1000000` and then `yacas --stacksize 2000000`",
            ),
            Reason::Primitive(name) => (
                &*format!("this needs `{name}`, which the portable runtime lacks"),
                "`transcas run` runs the translation that is made without `--standalone`",
            ),
        };
        Diagnostic::warning(span, format!("not portable: {what}")).with_hint(workaround)
    }
}

/// The first place for each reason, with the index of its file.
pub(super) fn find(
    linker: &Linker,
    linked: &Linked,
    translations: &[Translation],
) -> Vec<(usize, Diagnostic)> {
    let survey = Survey {
        linker,
        tainted: tainted(linked),
        calls_data: calls_data(linker),
    };
    let deep = deep_functions(linker);
    let (mut seen, mut warnings) = (BTreeSet::new(), Vec::new());
    for (statement, Piece { needs, .. }) in linker.program.statements.iter().zip(&linked.program) {
        let mut found: Vec<(Reason, String)> = Vec::new();
        for need in needs {
            let word = name_of(need)
                .and_then(name_of_spelling)
                .unwrap_or_default()
                .1;
            found.extend(survey.tainted.get(need).map(|it| (it.clone(), word)));
        }
        for part in &statement.parts {
            part.visit(&mut |node| survey.inspect(node, &mut found));
            if let (":=" | "Define", [header, ..]) = part.parts()
                && deep.contains(header.head())
            {
                found.push((Reason::Recursion, String::new()));
            }
        }
        if deep.contains("") && !statement.parts.is_empty() && recurs_locally(&statement.written) {
            found.push((Reason::Recursion, String::new()));
        }
        if seen.contains(&Reason::Algebra) {
            break;
        }
        for (reason, word) in found {
            if seen.insert(reason.clone()) {
                let span = place(statement, translations[statement.file].source.text(), &word);
                warnings.push((statement.file, reason.diagnostic(span)));
            }
        }
    }
    warnings
}

/// Where the word first stands in the statement's form, or else the form.
fn place(statement: &Statement, source: &str, word: &str) -> Span {
    let form = source[statement.span.range()].to_ascii_uppercase();
    let is_apart = |rest: Option<char>| rest.is_none_or(|it| "()' \t\n\"".contains(it));
    let found = form.match_indices(word).map(|(at, _)| at).find(|&at| {
        is_apart(form[..at].chars().next_back()) && is_apart(form[at + word.len()..].chars().next())
    });
    found
        .filter(|_| !word.is_empty())
        .map_or(statement.span, |at| Span {
            start: statement.span.start + at as u32,
            end: statement.span.start + (at + word.len()) as u32,
        })
}

fn name_of(need: &Need) -> Option<&str> {
    match need {
        Need::Call(it, _) | Need::Global(it) | Need::Value(it) | Need::Variadic(it) => Some(it),
        Need::Lacking(it) => Some(it),
        Need::Keyword(_) | Need::Effects(_) | Need::Fact(_) => None,
    }
}

/// The parts of the runtime that lead to a primitive with no twin.
fn tainted(linked: &Linked) -> BTreeMap<&Need, Reason> {
    let mut tainted = BTreeMap::new();
    loop {
        let count = tainted.len();
        for (need, Piece { needs, .. }) in &linked.runtime {
            let is_guarded = GUARDED
                .split_whitespace()
                .any(|it| Some(it) == name_of(need));
            let reason = match need {
                Need::Lacking(primitive) => Some(Reason::of_primitive(primitive)),
                _ if is_guarded || tainted.contains_key(need) => None,
                _ => needs.iter().find_map(|it| tainted.get(it)).cloned(),
            };
            tainted.extend(reason.map(|it| (need, it)));
        }
        if tainted.len() == count {
            return tainted;
        }
    }
}

/// Whether the program may call a function whose symbol it takes from data.
fn calls_data(linker: &Linker) -> bool {
    let is_taken = |it: &Node| matches!(it.head(), "car" | "first" | "cdr" | "cadr" | "second");
    let mut found = linker.symbols.calls_any("eval symbolFunction fdefinition");
    found |= linker.symbols.is_standard_lisp && linker.symbols.calls_any("compile");
    for part in linker.program.parts() {
        part.visit(&mut |node| {
            found |= match node.parts() {
                ("apply", [function, ..]) => is_taken(function) || function.as_name().is_some(),
                ("funcall" | "mapcar", [function, ..]) => is_taken(function),
                _ => false,
            }
        });
    }
    found
}

struct Survey<'a> {
    linker: &'a Linker<'a>,
    tainted: BTreeMap<&'a Need, Reason>,
    calls_data: bool,
}

impl Survey<'_> {
    fn is_keyboard(&self, stream: Option<&Node>) -> bool {
        match stream.map_or(Some("nil"), Tree::as_name) {
            Some("nil" | "'standardInput'") => {
                !self.linker.program.globals.contains("'standardInput'")
            }
            other => matches!(other, Some("t" | "'terminalIo'" | "'queryIo'")),
        }
    }

    fn inspect(&self, node: &Node, found: &mut Vec<(Reason, String)>) {
        let mut note = |reason, word: &str| found.push((reason, word.to_owned()));
        if let Some(text) = node.as_text() {
            if !text.is_ascii() {
                note(Reason::WideText, "");
            }
            if directives(text).iter().any(|it| "FEG$".contains(*it)) {
                note(Reason::Floats, "");
            }
        }
        for (_, symbol) in symbols_in(node) {
            self.inspect_symbol(&symbol, &mut |reason| note(reason, &symbol));
        }
        self.inspect_call(node, &mut note);
    }

    fn inspect_symbol(&self, symbol: &str, note: &mut dyn FnMut(Reason)) {
        let symbols = self.linker.symbols;
        let global = self.linker.global(&local_name(symbol));
        if global.as_ref().is_some_and(is_float) && symbols.calls_any("symbolValue eval") {
            note(Reason::Floats);
        }
        let is_beyond_eval = match symbol {
            "QUOTE" | "IF" | "PROGN" | "FUNCTION" => false,
            "LAMBDA" => symbols.calls_any("eval coerce compile"),
            _ => symbols.calls_any("eval") && symbols.is_macro(symbol),
        };
        if is_beyond_eval {
            note(Reason::Eval);
        } else if self.calls_data
            && !is_operator(symbol)
            && let Some(reason) = self.against_function(symbol)
        {
            note(reason);
        }
    }

    /// Why the function that a symbol names is not portable.
    fn against_function(&self, symbol: &str) -> Option<Reason> {
        let need = Need::Value(self.linker.symbols.spelling(symbol));
        self.tainted.get(&need).cloned()
    }

    fn inspect_call(&self, node: &Node, note: &mut dyn FnMut(Reason, &str)) {
        let (head, operands) = node.parts();
        match (head, operands) {
            ("expt", [_, power])
                if power.head() == "/"
                    || power.head() == "-" && power.operands()[0].head() == "/" =>
            {
                note(Reason::Floats, "EXPT");
            }
            ("abs", _) if self.linker.symbols.calls_any("complex") => note(Reason::Floats, "ABS"),
            ("coerce" | "makeArray" | "makeSequence", _) => {
                let mut types = operands.iter().flat_map(symbols_in).map(|(_, it)| it);
                if let Some(float) = types.find(|it| it.ends_with("FLOAT")) {
                    note(Reason::Floats, &float);
                }
            }
            ("Char", [written]) if written.as_text().and_then(character_denoted) > Some('\x7f') => {
                note(Reason::WideText, "");
            }
            ("codeChar", [code]) if integer(code) > Some(127) => {
                note(Reason::WideText, "CODE-CHAR")
            }
            ("yOrNP" | "yesOrNoP" | "Sl'read" | "readch", _) => note(Reason::Files, ""),
            ("readLine" | "readChar" | "listen", _) if self.is_keyboard(operands.first()) => {
                note(Reason::Files, "")
            }
            ("Quote", [kind]) if kind.as_name() == Some("storageCondition") => {
                note(Reason::Recursion, "STORAGE-CONDITION");
            }
            _ if matches!(head, "funcall" | "apply" | "reduce") || head.starts_with("map") => {
                // A function that is passed by its symbol.
                let passed = operands.iter().take(if head == "map" { 2 } else { 1 });
                for (_, symbol) in passed.flat_map(symbols_in) {
                    if let Some(reason) = self.against_function(&symbol) {
                        note(reason, &symbol);
                    }
                }
            }
            _ => {}
        }
    }
}

fn integer(node: &Node) -> Option<u64> {
    match &node.kind {
        NodeKind::Number(digits) => digits.parse().ok(),
        _ => None,
    }
}

/// Whether an argument is one step smaller or larger than a variable, as in `n - 1` or `cdr(l)`.
fn is_step(argument: &Node) -> bool {
    match argument.parts() {
        ("+" | "-", [_, step]) => integer(step).is_some(),
        (head, _) => matches!(head, "cdr" | "rest" | "cddr" | "'1'plus" | "'1'minus"),
    }
}

fn recurs_locally(statement: &Node) -> bool {
    let mut found = false;
    statement.visit(&mut |group| {
        if group.head() == "Recursive" {
            group.visit(&mut |it| {
                found |= it.head() == "funcall" && it.operands().iter().any(is_step)
            });
        }
    });
    found
}

/// The functions that recur step by step, and are reached from a statement that also reaches a
/// large count. The empty name stands for local functions.
fn deep_functions<'a>(linker: &Linker<'a>) -> BTreeSet<&'a str> {
    let mut definitions: BTreeMap<&str, &Node> = BTreeMap::new();
    let mut actions = Vec::new();
    for part in linker.program.parts() {
        match part.parts() {
            (":=" | "Define" | "defvar", [target, .., value]) => {
                definitions.insert(target.as_name().unwrap_or(target.head()), value);
                actions.extend(target.as_name().map(|_| value));
            }
            _ => actions.push(part),
        }
    }
    let reached = |start: &'a Node| {
        let (mut names, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(code) = pending.pop() {
            code.visit(&mut |node| {
                let name = node.as_name().unwrap_or(node.head());
                pending.extend(definitions.get(name).filter(|_| names.insert(name)));
            });
        }
        names
    };
    let is_stepping = |function: &&str| {
        let mut found = false;
        definitions[function].visit(&mut |node| {
            found |= node.operands().iter().any(is_step)
                && definitions
                    .get(node.head())
                    .is_some_and(|it| reached(it).contains(function));
        });
        found
    };
    let stepping: BTreeSet<&str> = definitions.keys().copied().filter(is_stepping).collect();
    let mut deep = BTreeSet::new();
    for action in actions {
        let names = reached(action);
        let code = || names.iter().map(|it| definitions[it]).chain([action]);
        let has_count = |depths| code().any(|it| has_count(it, depths));
        deep.extend(names.intersection(&stepping).filter(|it| {
            let mut is_costly = false;
            definitions[**it].visit(&mut |node| is_costly |= COSTLY.contains(&node.head()));
            has_count(if is_costly { &COSTLY_DEPTHS } else { &DEPTHS })
        }));
        if has_count(&COSTLY_DEPTHS) && code().any(recurs_locally) {
            deep.insert("");
        }
    }
    deep
}

/// A number in a list of data, or as a factor or a modulus, is taken to be no count.
fn has_count(code: &Node, depths: &RangeInclusive<u64>) -> bool {
    match code.parts() {
        ("Quote" | "*" | "/" | "mod" | "rem" | "floor" | "truncate" | "gcd", _) => false,
        ("expt", [base, power]) => {
            let value = integer(base).zip(integer(power));
            let value = value.and_then(|(base, power)| base.checked_pow(power.try_into().ok()?));
            value.is_some_and(|it| depths.contains(&it))
        }
        ("", _) => integer(code).is_some_and(|it| depths.contains(&it)),
        (_, operands) => operands.iter().any(|it| has_count(it, depths)),
    }
}
