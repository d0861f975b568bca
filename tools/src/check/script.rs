//! The checks of script code. There a call of an unknown function is also how a symbolic term is
//! written, so only calls that are made for their effect, or as tests, count as undefined.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_book::cores;
use transcas_script::Engine;
use transcas_transform::{Finding, Lint};

use super::finding;
use crate::document::{Document, Node, Role};
use crate::language::Language;
use crate::names::{self, header_call};

#[derive(Default)]
struct Program<'d> {
    /// For each function, the numbers of arguments that it is defined for; `None` is any number.
    counts: FxHashMap<&'d str, Vec<Option<usize>>>,
    globals: FxHashSet<&'d str>,
    /// These see the locals of their callers.
    unfenced: FxHashSet<&'d str>,
}

pub(super) fn check(documents: &[Document]) -> Vec<Vec<Finding>> {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    transcas_transform::install(&mut engine);
    let mut program = Program::default();
    for document in documents {
        program.survey(document);
        // A translation's first statement says which library it has.
        if let Some(header) = document
            .root
            .parts
            .first()
            .map(|first| document.text_of(first))
            .filter(|first| first.starts_with("Runtime("))
        {
            let _ = engine
                .load(std::rc::Rc::new(transcas_reader::Source::new(
                    "",
                    format!("{header};"),
                )))
                .map_err(|unwind| engine.take_pending(unwind));
        }
    }
    let is_built_in = |name: &str| engine.has_function(name.into()) || engine.has_form(name.into());
    let mut findings = cores::map(documents, |document| program.findings(document));
    // Only this thread can ask the engine.
    for found in &mut findings {
        found.retain(|it| it.lint == Lint::UndeclaredVariable || !is_built_in(&it.subject));
    }
    findings
}

/// The name and arguments of `f(a, b)`.
fn call<'d>(document: &'d Document, node: &'d Node) -> Option<(&'d str, Vec<&'d Node>)> {
    let [name, open, arguments @ .., close] = &node.parts[..] else {
        return None;
    };
    let is_call = (document.token(open), document.token(close)) == ("(", ")")
        && document.token(name).starts_with(char::is_alphabetic)
        && name.role == Role::Mark;
    is_call.then(|| {
        (
            document.token(name),
            arguments
                .iter()
                .filter(|argument| argument.role == Role::Phrase)
                .collect(),
        )
    })
}

fn assignment<'d>(document: &Document, node: &'d Node) -> Option<(&'d Node, &'d Node)> {
    match &node.parts[..] {
        [target, mark, value] if matches!(document.token(mark), ":=" | "<--") => {
            Some((target, value))
        }
        _ => None,
    }
}

impl<'d> Program<'d> {
    fn survey(&mut self, document: &'d Document) {
        let definitions = names::definitions(&Language::Script, document);
        for definition in &definitions {
            let header = assignment(document, definition.whole)
                .and_then(|(header, _)| call(document, header_call(document, header)?));
            let count = header.filter(|(_, parameters)| {
                parameters.iter().all(|parameter| {
                    !document.text_of(parameter).starts_with("__")
                        && document.text_of(parameter) != "..."
                })
            });
            self.counts
                .entry(document.token(definition.name).trim_matches('"'))
                .or_default()
                .push(count.map(|(_, parameters)| parameters.len()));
        }
        // The start of each definition, and the furthest end of those up to it.
        let spans = definitions.iter().map(|definition| definition.whole.span);
        let mut reaches: Vec<(u32, u32)> = spans.map(|span| (span.start, span.end)).collect();
        reaches.sort_unstable();
        for index in 1..reaches.len() {
            reaches[index].1 = reaches[index].1.max(reaches[index - 1].1);
        }
        document.root.visit(&mut |node| {
            let first = || {
                node.parts
                    .get(2)
                    .map_or("", |first| document.text_of(first).trim_matches('"'))
            };
            match node.parts.first().map_or("", |head| document.token(head)) {
                "UnFence" => drop(self.unfenced.insert(first())),
                "Define" => self
                    .counts
                    .entry(first().split('(').next().unwrap_or_default())
                    .or_default()
                    .push(None),
                "Rule" | "Bodied" | "Infix" | "Prefix" | "Postfix" | "MacroRuleBase" => {
                    self.counts.entry(first()).or_default().push(None)
                }
                "LocalSymbols"
                | "Clear"
                | "SetGlobalLazyVariable"
                | "defvar"
                | "defparameter"
                | "Fluid"
                | "Global" => self
                    .globals
                    .extend(node.parts.iter().map(|part| document.token(part))),
                _ => {}
            }
            let is_outside = || {
                let begun = reaches.partition_point(|&(start, _)| start <= node.span.start);
                reaches[..begun]
                    .last()
                    .is_none_or(|&(_, end)| end < node.span.end)
            };
            self.globals.extend(
                assignment(document, node)
                    .filter(|_| is_outside())
                    .map(|(target, _)| document.token(target)),
            );
        });
    }

    fn findings(&self, document: &'d Document) -> Vec<Finding> {
        let (mut found, mut undefined) = (Vec::new(), FxHashSet::default());
        document.root.visit(&mut |node| {
            let is_run = |index: usize| {
                matches!(
                    node.parts.first().map(|first| document.token(first)),
                    Some("if" | "While" | "If" | "Until")
                ) && index == 2
            };
            let is_statement = |index: usize| {
                node.parts
                    .get(index + 1)
                    .is_some_and(|next| document.token(next) == ";")
                    && node
                        .parts
                        .get(index + 2)
                        .is_none_or(|after| document.token(after) != "]")
            };
            for (index, part) in node.parts.iter().enumerate() {
                let Some((name, arguments)) = call(document, part) else {
                    continue;
                };
                match self.counts.get(name) {
                    None if (is_run(index) || is_statement(index)) && undefined.insert(name) => {
                        found.push(finding(
                            Lint::UndefinedFunction,
                            name,
                            part.span,
                            format!("the function `{name}` is not defined"),
                        ))
                    }
                    Some(counts)
                        if counts
                            .iter()
                            .all(|count| count.is_some_and(|count| count != arguments.len())) =>
                    {
                        found.push(finding(
                            Lint::ArgumentCount,
                            name,
                            part.span,
                            format!(
                                "no definition of `{name}` takes {} arguments",
                                arguments.len()
                            ),
                        ));
                    }
                    _ => {}
                }
            }
        });
        for definition in names::definitions(&Language::Script, document) {
            if let Some((header, body)) = assignment(document, definition.whole)
                .filter(|_| !self.unfenced.contains(document.token(definition.name)))
            {
                self.undeclared(document, header, body, &mut found);
            }
        }
        found
    }

    fn undeclared(
        &self,
        document: &'d Document,
        header: &Node,
        body: &'d Node,
        found: &mut Vec<Finding>,
    ) {
        let mut declared: FxHashSet<&str> = header
            .leaves()
            .into_iter()
            .map(|leaf| document.token(leaf))
            .collect();
        body.visit(&mut |node| {
            if let Some("Local" | "MacroLocal" | "ForEach" | "Lambda" | "Fn" | "DoList" | "Bind") =
                node.parts.first().map(|head| document.token(head))
            {
                declared.extend(
                    node.parts[..node.parts.len() - 1]
                        .iter()
                        .flat_map(Node::leaves)
                        .map(|leaf| document.token(leaf)),
                );
            }
        });
        body.visit(&mut |node| {
            if let Some((target, _)) = assignment(document, node)
                && let name = document.token(target)
                && name.starts_with(char::is_alphabetic)
                && !self.globals.contains(name)
                && declared.insert(name)
            {
                found.push(finding(
                    Lint::UndeclaredVariable,
                    name,
                    target.span,
                    format!("`{name}` is assigned, but is neither local nor set at the top level"),
                ));
            }
        });
    }
}
