//! Lets the code of an RLISP program take part in reading it: the conditions of `#if`, and
//! statement parsers, for which `scan` and `xread` read on in the file.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::rlisp::{self, CUSTOM, Dialect, Form, Host, Reads, Syntax};
use transcas_reader::{Source, Span};
use transcas_runtime::lisp::standard::{datum, identifier, inverted};
use transcas_runtime::lisp::{Places, string_of, symbol_name};
use transcas_script::{Engine, Outcome, Symbol, Value};

use super::decimals;
use crate::lisp::algebraic::has_evaluator;
use crate::rules::explain;

/// The syntax in force, which carries from file to file.
#[derive(Default)]
struct SharedSyntax(Rc<RefCell<Syntax>>);

/// The file that is being read.
#[derive(Default)]
pub(super) struct Cursor {
    source: Option<Rc<Source>>,
    /// The token that a parser knows as `cursym!*`.
    current: Span,
    /// The end of the token before it.
    taken_until: u32,
    /// The places of the forms that parsers have been given for the present statement.
    places: Places,
    /// The starts of the statements whose parsers are running.
    open: Vec<u32>,
    /// What each parser gave, by the start of its statement.
    results: FxHashMap<u32, Value>,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Parser'NextWord", 0, 0, |engine, _| next_word(engine));
    engine.define_native("Parser'Expression", 1, 1, |engine, arguments| {
        expression(engine, arguments[0].is_true())
    });
    engine.define_native("Parser'TakesList", 1, 1, |engine, arguments| {
        Ok((reads(engine, &arguments[0]) == Some(Reads::Listing)).into())
    });
    engine.define_native("Parser'IsStatement", 1, 1, |engine, arguments| {
        Ok(reads(engine, &arguments[0]).is_some().into())
    });
}

/// The functions that the program's hooks may call without its defining them.
pub(in crate::lisp) fn lent_functions(engine: &mut Engine) -> Vec<Symbol> {
    let names = Evaluator(engine).ask("Hook'LentNames", &[]);
    let names = names
        .and_then(|names| names.pair_items())
        .unwrap_or_default();
    names.iter().filter_map(Value::as_atom).collect()
}

/// Takes on a running program's `raise`, and the marks and operators of its own reader.
pub(super) fn adopt_system_syntax(engine: &mut Engine) {
    if let Some(text) = Evaluator(engine).ask("Parser'SystemSyntax", &[]) {
        let text = string_of(&text).unwrap_or_default();
        rlisp::parse(&text, Dialect::Rlisp, syntax(engine));
    }
}

pub(super) fn syntax(engine: &mut Engine) -> Rc<RefCell<Syntax>> {
    engine.extension::<SharedSyntax>().0.clone()
}

impl Cursor {
    pub(super) fn at_start(source: &Rc<Source>) -> Cursor {
        Cursor {
            source: Some(source.clone()),
            ..Cursor::default()
        }
    }
}

/// A statement as data, with the results of its parsers in their places.
pub(super) fn statement_datum(engine: &mut Engine, form: &Form) -> (Value, Places) {
    let datum = placed_datum(engine, form);
    let cursor = engine.extension::<Cursor>();
    cursor.results.clear();
    (datum, std::mem::take(&mut cursor.places))
}

/// Whether a parser has run for the statement that starts here.
pub(super) fn has_result(engine: &mut Engine, start: u32) -> bool {
    engine.extension::<Cursor>().results.contains_key(&start)
}

fn placed_datum(engine: &mut Engine, form: &Form) -> Value {
    let cursor = engine.extension::<Cursor>();
    let (mut places, source) = (std::mem::take(&mut cursor.places), cursor.source.clone());
    let exact = source
        .filter(|_| has_evaluator(engine))
        .and_then(|source| decimals::made_exact(form, source.text()));
    let datum = datum(engine, exact.as_ref().unwrap_or(form), &mut places);
    let marker = identifier(engine, CUSTOM);
    let cursor = engine.extension::<Cursor>();
    cursor.places = places;
    match cursor.results.is_empty() {
        true => datum,
        false => with_results(cursor, &marker, datum),
    }
}

fn with_results(cursor: &Cursor, marker: &Value, form: Value) -> Value {
    let Value::Pair(first) = &form else {
        return form;
    };
    if first.car().is(marker) {
        let span = form.address().and_then(|at| cursor.places.lists.get(&at));
        let result = span.and_then(|span| cursor.results.get(&span.start));
        return result.cloned().unwrap_or(form);
    }
    let mut rest = form.clone();
    while let Value::Pair(pair) = rest {
        pair.set_car(with_results(cursor, marker, pair.car()));
        rest = pair.cdr();
    }
    form
}

fn source(engine: &mut Engine) -> Outcome<Rc<Source>> {
    let source = engine.extension::<Cursor>().source.clone();
    source.ok_or_else(|| engine.abort("no statement is being read"))
}

/// Moves on by one token, and gives its meaning, its spelling, and the spelling of the next.
fn next_word(engine: &mut Engine) -> Outcome {
    let (source, syntax) = (source(engine)?, syntax(engine));
    let word_at = |offset: u32| rlisp::word_at(source.text(), offset as usize, &syntax.borrow());
    let cursor = engine.extension::<Cursor>();
    let Some(word) = word_at(cursor.current.end) else {
        return Err(engine.abort("the file ends inside this statement"));
    };
    cursor.taken_until = std::mem::replace(&mut cursor.current, word.span).end;
    let next = word_at(word.span.end).map_or(Value::FALSE, |next| {
        datum(engine, &next.written, &mut Places::default())
    });
    let [meaning, written] =
        [word.meaning, word.written].map(|form| datum(engine, &form, &mut Places::default()));
    engine.return_values(meaning, [written, next])
}

/// Reads the expression that starts with the current token. The next token then follows it.
fn expression(engine: &mut Engine, is_procedure: bool) -> Outcome {
    let (source, syntax) = (source(engine)?, syntax(engine));
    let start = engine.extension::<Cursor>().current.start as usize;
    let host = Evaluator(engine);
    let read = rlisp::expression_at(source.text(), start, is_procedure, &syntax, host);
    let (form, end) = read.map_err(|fault| engine.abort(fault.message))?;
    engine.extension::<Cursor>().current = Span::new(end as u32, end as u32);
    Ok(placed_datum(engine, &form))
}

fn reads(engine: &mut Engine, word: &Value) -> Option<Reads> {
    let word = inverted(&symbol_name(word)?);
    let declared = syntax(engine).borrow().statement(&word);
    declared.or_else(|| Evaluator(engine).statement(&word))
}

pub(super) struct Evaluator<'e>(pub(super) &'e mut Engine);

impl Evaluator<'_> {
    /// The value of a call, unless that is nil or the call fails.
    fn ask(&mut self, function: &str, arguments: &[Value]) -> Option<Value> {
        let value = self.0.call(function, arguments);
        let value = value.map_err(|unwind| self.0.take_pending(unwind)).ok()?;
        (!value.is_false()).then_some(value)
    }

    fn refusal(&mut self, reason: String) -> Value {
        let marker = identifier(self.0, "*refused*");
        Value::pairs([marker, Value::text(reason)], Value::FALSE)
    }

    fn ask_about(&mut self, function: &str, word: &str, indicator: &str) -> Option<Value> {
        let arguments = [word, indicator].map(|name| identifier(self.0, name));
        self.ask(function, &arguments)
    }
}

impl Host for Evaluator<'_> {
    /// As in REDUCE, a condition that fails is false.
    fn holds(&mut self, condition: &Form) -> bool {
        let condition = datum(self.0, condition, &mut Places::default());
        self.ask("eval", &[condition]).is_some()
    }

    fn statement(&mut self, word: &str) -> Option<Reads> {
        let parser = self.ask_about("Sl'get", word, "stat")?;
        if syntax(self.0).borrow().is_withdrawn(word) {
            return None;
        }
        Reads::with_parser(&inverted(&symbol_name(&parser).unwrap_or_default()))
    }

    fn is_delimiter(&mut self, word: &str) -> bool {
        self.ask_about("flagp", word, "delim").is_some()
    }

    fn parse_statement(&mut self, offset: usize) -> Option<usize> {
        let start = u32::try_from(offset).ok()?;
        let cursor = self.0.extension::<Cursor>();
        cursor.current = Span::new(start, start);
        let is_circular = cursor.open.last() == Some(&start);
        cursor.open.push(start);
        let outcome = match is_circular {
            true => Err(self.0.abort("its parser asks for the statement itself")),
            false => self.0.call("Parser'Run", &[]),
        };
        let cursor = self.0.extension::<Cursor>();
        cursor.open.pop();
        let end = cursor.taken_until;
        let (result, end) = match outcome {
            Ok(Value::Pair(result)) if end > start => (result.car(), Some(end as usize)),
            Ok(Value::Pair(_)) => (self.refusal("its parser reads nothing".into()), None),
            Ok(_) => return None,
            Err(unwind) => {
                let reason = explain(self.0, unwind).0;
                (self.refusal(reason), None)
            }
        };
        self.0.extension::<Cursor>().results.insert(start, result);
        end
    }
}
