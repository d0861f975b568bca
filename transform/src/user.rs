//! Translates a language that a user's grammar and rule files define.
//!
//! A node is the call `Kind(parts...)`, whose parts are its child nodes and the text of its own
//! tokens. The rules of `Translate` give finished script code, so no pass follows them.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::user::UserLanguage;
use transcas_reader::{Diagnostic, Grammar, Node, Source, Span, Token};
use transcas_script::{Compound, Engine, Origin, Outcome, Pending, Sandbox, Value, Watch};

use crate::comments::{Outline, SourceComment, dedent_after_first_line};
use crate::translation::{Form, Hole, Runtime, Translation};
use crate::tree::{Expr, Kind, Op};
use crate::{Options, RulesError, rules};

#[derive(Default)]
struct Work {
    start: Origin,
    spans: FxHashMap<usize, Span>,
    /// The nodes being translated, innermost last.
    open: Vec<Span>,
    holes: Vec<Diagnostic>,
    refusal: Option<String>,
    trace: Option<Vec<Diagnostic>>,
}

/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate_with_grammar(
    language: &UserLanguage,
    sources: &[Rc<Source>],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    engine.set_sandbox(Sandbox::default());
    rules::install(&mut engine);
    engine.define_native("Script", 1, 1, |engine, arguments| {
        script(engine, &arguments[0])
    });
    engine.define_native("Each", 1, 1, |engine, arguments| {
        let parts = arguments[0]
            .as_list()
            .ok_or_else(|| engine.expected("a list of nodes", &arguments[0]))?;
        let nodes = parts
            .arguments()
            .filter(|part| part.as_compound().is_some());
        Ok(Value::list(
            nodes
                .map(|node| script(engine, &node))
                .collect::<Outcome<Vec<_>>>()?,
        ))
    });
    engine.define_native("Refuse", 1, 1, |engine, arguments| {
        let reason = arguments[0]
            .as_name()
            .map_or_else(|| engine.show(&arguments[0]), |text| text.to_string());
        engine.extension::<Work>().refusal = Some(reason.clone());
        Err(engine.abort(reason))
    });
    for source in &options.rules {
        rules::load(&mut engine, source)?;
    }
    sources
        .iter()
        .inspect(|source| options.announce(source))
        .map(|source| translate_file(&mut engine, language, source, options))
        .collect()
}

fn translate_file(
    engine: &mut Engine,
    language: &UserLanguage,
    source: &Rc<Source>,
    options: &Options,
) -> Result<Translation, RulesError> {
    let (tree, text) = (language.parse(source.text()), source.text());
    let start = engine.add_source(source.clone());
    *engine.extension() = Work {
        start,
        trace: options.traces.then(Vec::new),
        ..Work::default()
    };
    let (trivia, tokens): (Vec<Token>, Vec<Token>) = tree
        .tokens()
        .iter()
        .partition(|token| language.grammar().is_trivia(token.kind));
    let mut forms = Vec::new();
    let _watch = Watch::begin(source.name());
    for node in tree.forms() {
        engine.set_sandbox(Sandbox::default());
        let mut builder = Builder {
            grammar: language.grammar(),
            text,
            tokens: &tokens,
            spans: FxHashMap::default(),
        };
        let datum = builder.datum(node);
        let ends = builder.spans.values().fold(
            FxHashMap::default(),
            |mut ends: FxHashMap<u32, u32>, span| {
                ends.entry(span.start)
                    .and_modify(|end| *end = span.end.max(*end))
                    .or_insert(span.end);
                ends
            },
        );
        engine.extension::<Work>().spans = builder.spans;
        let code = match node.diagnostic() {
            Some(fault) => hole(engine, fault.clone()),
            None => {
                script(engine, &datum).map_err(|unwind| rules::fault(engine, unwind, source))?
            }
        };
        let holes: Vec<Hole> = engine
            .extension::<Work>()
            .holes
            .drain(..)
            .map(|diagnostic| Hole { diagnostic })
            .collect();
        let outline = Outline {
            ends,
            atoms: Vec::new(),
        };
        forms.push(Form {
            span: node.span(),
            outline,
            statements: vec![Expr::verbatim(&code)],
            count: 1,
            untranslated_count: usize::from(!holes.is_empty()),
            holes,
        });
    }
    let comments = trivia
        .iter()
        .filter(|token| !text[token.span.range()].trim().is_empty());
    let comment = |token: &Token| {
        let written = text[token.span.range()].trim_end();
        let end = token.span.start + u32::try_from(written.len()).unwrap_or(0);
        SourceComment {
            span: Span::new(token.span.start, end),
            text: dedent_after_first_line(without_marks(written)),
        }
    };
    Ok(Translation {
        source: source.clone(),
        start,
        runtime: Runtime::None,
        header: Expr::new(Kind::Call(Op::Prog, Vec::new())),
        forms,
        comments: comments.map(comment).collect(),
        warnings: engine.extension::<Work>().trace.take().unwrap_or_default(),
        unechoed: None,
        findings: Vec::new(),
    })
}

/// A comment opens with a run of signs, and a block comment closes with that run's mirror image.
fn without_marks(comment: &str) -> &str {
    let text = comment.trim_start_matches(|sign: char| "/*#%;-!({|<".contains(sign));
    let closing = [
        ("/*", "*/"),
        ("(*", "*)"),
        ("#|", "|#"),
        ("{", "}"),
        ("<!--", "-->"),
    ]
    .into_iter()
    .find(|(opening, _)| comment.starts_with(opening));
    closing
        .and_then(|(_, closing)| text.strip_suffix(closing))
        .unwrap_or(text)
}

struct Builder<'a> {
    grammar: &'a Grammar,
    text: &'a str,
    tokens: &'a [Token],
    spans: FxHashMap<usize, Span>,
}

impl Builder<'_> {
    fn datum(&mut self, node: Node) -> Value {
        let (mut parts, mut position) = (Vec::new(), node.span().start);
        for child in node.children() {
            parts.extend(self.texts(position, child.span().start));
            parts.push(self.datum(child));
            position = child.span().end;
        }
        parts.extend(self.texts(position, node.span().end));
        let datum = Value::call(self.grammar.node_name(node.kind()), parts);
        self.spans
            .extend(datum.address().map(|address| (address, node.span())));
        datum
    }

    fn texts(&self, start: u32, end: u32) -> Vec<Value> {
        let tokens = self.tokens[self
            .tokens
            .partition_point(|token| token.span.start < start)..]
            .iter();
        tokens
            .take_while(|token| token.span.end <= end)
            .map(|token| Value::text(&self.text[token.span.range()]))
            .collect()
    }
}

/// The code for a node. A node that no rule takes, or that a rule refuses, becomes a hole.
fn script(engine: &mut Engine, node: &Value) -> Outcome {
    let work = engine.extension::<Work>();
    let span = node
        .address()
        .and_then(|address| work.spans.get(&address))
        .or(work.open.last())
        .copied()
        .unwrap_or_default();
    work.open.push(span);
    let outcome = engine.eval(&Value::call(
        "Translate",
        [Value::call("Hold", [node.clone()])],
    ));
    engine.extension::<Work>().open.pop();
    let kind = node
        .as_compound()
        .and_then(Compound::name)
        .map_or("", |name| name.as_str());
    let code = match outcome {
        Ok(code) if code.as_call("Translate".into()).is_some() => {
            let mut shown = engine.show(node);
            shown.truncate(shown.floor_char_boundary(200));
            hole(
                engine,
                Diagnostic::error(span, format!("no rule translates this `{kind}`"))
                    .with_hint(format!("the node is {shown}")),
            )
        }
        Ok(code) => code,
        Err(unwind) => match (
            engine.take_pending(unwind),
            engine.extension::<Work>().refusal.take(),
        ) {
            (Pending::Fault(_), Some(reason)) => hole(engine, Diagnostic::error(span, reason)),
            (pending, _) => return Err(engine.resume(pending)),
        },
    };
    if engine.extension::<Work>().trace.is_some() {
        let rule = rules::take_last_template(engine).map(|place| {
            format!(
                " by the rule at {}:{}",
                place.source.name(),
                place.source.line_column(place.offset).0
            )
        });
        let step = Diagnostic::warning(
            span,
            format!(
                "`{kind}` became `{}`{}",
                engine.show(&code),
                rule.unwrap_or_default()
            ),
        );
        engine
            .extension::<Work>()
            .trace
            .iter_mut()
            .for_each(|trace| trace.push(step.clone()));
    }
    if let Value::Compound(call) = &code {
        call.set_origin(engine.extension::<Work>().start.advanced(span.start));
    }
    Ok(code)
}

fn hole(engine: &mut Engine, diagnostic: Diagnostic) -> Value {
    let reason = Value::text(format!("not translated: {}", diagnostic.message));
    engine.extension::<Work>().holes.push(diagnostic);
    Value::call("Check", [Value::FALSE, reason])
}
