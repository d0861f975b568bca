//! Reading expressions and tokens from the current input, without evaluating them.

use std::rc::Rc;

use regex::Regex;
use rustc_hash::FxHashMap;
use transcas_grammars::script::Statements;
use transcas_reader::Source;

use super::{files, text, with_state};
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::origin::Origin;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

const END_OF_FILE: &str = "EndOfFile";

/// What `FromString` or `FromFile` has opened.
#[derive(Default)]
struct CurrentInput(Option<Input>);

struct Input {
    source: Rc<Source>,
    /// None once another tokenizer has read on, until the default one takes over again.
    statements: Option<Statements>,
    consumed: usize,
}

impl Input {
    fn statements(&mut self) -> &mut Statements {
        self.statements.get_or_insert_with(|| {
            let rest = &self.source.text()[std::mem::take(&mut self.consumed)..];
            self.source = Source::new(self.source.name(), rest).into();
            Statements::new(self.source.clone())
        })
    }

    /// The next token, whose length is measured in a text that starts with it.
    fn take(&mut self, length: fn(&str) -> Option<usize>) -> Option<Value> {
        let text = self.source.text();
        let rest = Some(text[self.consumed..].trim_start()).filter(|rest| !rest.is_empty())?;
        let token = &rest[..length(rest).unwrap_or(rest.len())];
        self.consumed = text.len() - rest.len() + token.len();
        self.statements = None;
        Some(Value::from_spelling(token))
    }
}

#[derive(Default, Clone, Copy)]
enum Tokenizer {
    #[default]
    Script,
    /// A token is a tag, or the text up to the next one.
    Xml,
    CommonLisp,
}

fn xml_token_length(text: &str) -> Option<usize> {
    match text.starts_with('<') {
        true => text.find('>').map(|end| end + 1),
        false => text.find('<'),
    }
}

fn lisp_token_length(text: &str) -> Option<usize> {
    match text.strip_prefix('"') {
        Some(rest) => rest.find('"').map(|end| end + 2),
        None => text
            .find(|c: char| c.is_whitespace() || "()'`,\"".contains(c))
            .map(|end| end.max(1)),
    }
}

type Opener = fn(&mut Engine, &str) -> Outcome<Rc<Source>>;

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("FromString", |engine, scope, call| {
        redirect(engine, scope, call, |_, text| {
            Ok(Source::new("<string>", text).into())
        })
    });
    engine.define_form("FromFile", |engine, scope, call| {
        redirect(engine, scope, call, files::read)
    });
    engine.define_native("Read", 0, 0, |engine, _| {
        let operators = engine.operators.clone();
        let input = current_input(engine)?;
        let statement = input.statements().next_statement(&operators);
        let source = input.source.clone();
        if let Some(Ok(statement)) = &statement {
            let end = statement.span.end as usize;
            input.consumed = end + source.text()[end..].find(';').map_or(0, |at| at + 1);
        }
        match statement {
            None => Ok(Value::atom(END_OF_FILE)),
            Some(Ok(statement)) => Ok(Value::from_syntax(&statement, Origin::NOWHERE)),
            Some(Err(fault)) => Err(engine.syntax_error(fault, &source, Origin::NOWHERE)),
        }
    });
    engine.define_native("ReadToken", 0, 0, |engine, _| {
        Ok(next_token(engine)?.unwrap_or_else(|| Value::atom(END_OF_FILE)))
    });
    engine.define_library_native("ReadRest", 0, 0, |engine, _| {
        let input = current_input(engine)?;
        let rest = Value::text(&input.source.text()[input.consumed..]);
        (input.consumed, input.statements) = (input.source.text().len(), None);
        Ok(rest)
    });
    engine.define_library_native("MatchRegex", 3, 3, match_regex);
    macro_rules! tokenizer {
        ($name:literal, $kind:ident) => {
            engine.define_native($name, 0, 0, |engine, _| {
                *engine.extension() = Tokenizer::$kind;
                Ok(Value::TRUE)
            });
        };
    }
    tokenizer!("DefaultTokenizer", Script);
    tokenizer!("XmlTokenizer", Xml);
    tokenizer!("CommonLispTokenizer", CommonLisp);
    engine.define_native("LispRead", 0, 0, |engine, _| read_prefix_form(engine, None));
    engine.define_native("LispReadListed", 0, 0, |engine, _| {
        read_prefix_form(engine, Some(symbol::LIST))
    });
}

#[derive(Default)]
struct Regexes(FxHashMap<String, Regex>);

/// `MatchRegex(regex, text, start)` is what the regex matches at that byte, counted from 1.
fn match_regex(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (pattern, Value::Text(whole)) = (text(engine, &arguments[0])?, &arguments[1]) else {
        return Err(engine.expected("a string", &arguments[1]));
    };
    let (whole, start) = (
        whole.borrow(),
        arguments[2]
            .as_int()
            .and_then(|start| usize::try_from(start).ok()?.checked_sub(1)),
    );
    let rest = start
        .and_then(|start| whole.get(start..))
        .ok_or_else(|| engine.expected("the place of a character", &arguments[2]))?;
    if !engine.extension::<Regexes>().0.contains_key(&pattern) {
        let regex = Regex::new(&format!(r"\A(?:{pattern})"))
            .map_err(|error| engine.fail(error.to_string()))?;
        engine
            .extension::<Regexes>()
            .0
            .insert(pattern.clone(), regex);
    }
    Ok(Value::text(
        engine.extension::<Regexes>().0[&pattern]
            .find(rest)
            .map_or("", |found| found.as_str()),
    ))
}

fn redirect(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    open: Opener,
) -> Result<Code, &'static str> {
    let ([what, body], call) = (scope.exact_operands(engine, call)?, call.clone());
    Ok(Code::new(move |engine| {
        let what = what.run(engine)?;
        let source = text(engine, &what).and_then(|what| open(engine, &what));
        let source = call.traced(engine, source)?;
        let input = CurrentInput(Some(Input {
            source,
            statements: None,
            consumed: 0,
        }));
        with_state(engine, input, |engine| body.run(engine))
    }))
}

fn current_input(engine: &mut Engine) -> Outcome<&mut Input> {
    if engine.extension::<CurrentInput>().0.is_none() {
        return Err(engine.fail("there is nothing to read outside `FromString` and `FromFile`"));
    }
    Ok(engine
        .extension::<CurrentInput>()
        .0
        .as_mut()
        .expect("the input was just found"))
}

fn next_token(engine: &mut Engine) -> Outcome<Option<Value>> {
    let tokenizer: Tokenizer = *engine.extension();
    let input = current_input(engine)?;
    Ok(match tokenizer {
        Tokenizer::Xml => input.take(xml_token_length),
        Tokenizer::CommonLisp => input.take(lisp_token_length),
        Tokenizer::Script => input.statements().next_token().map(|token| {
            input.consumed = token.span.end as usize;
            Value::from_syntax(&token, Origin::NOWHERE)
        }),
    })
}

/// Reads `(f a b)` as a call of `f` or, if there is a `head`, as a call of that.
fn read_prefix_form(engine: &mut Engine, head: Option<Symbol>) -> Outcome {
    let (open, close) = (Value::atom("("), Value::atom(")"));
    let mut unclosed: Vec<Vec<Value>> = Vec::new();
    while let Some(mut item) = next_token(engine)? {
        if item.is(&open) {
            unclosed.push(head.into_iter().map(Value::from).collect());
            continue;
        }
        if item.is(&close)
            && let Some(parts) = unclosed.pop()
        {
            let mut parts = parts.into_iter();
            item = Value::Compound(Compound::new(
                parts.next().unwrap_or(symbol::LIST.into()),
                parts,
            ));
        }
        match unclosed.last_mut() {
            Some(parts) => parts.push(item),
            None => return Ok(item),
        }
    }
    if unclosed.is_empty() {
        return Ok(Value::atom(END_OF_FILE));
    }
    Err(engine.fail("the input ends before a `(` is closed"))
}
