//! Sums up a file of REDUCE, and finds the packages that `create!-package` lists.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_grammars::rlisp::{Dialect, Form, Host, LISTING, Statements};

use super::summary::{Item, Meaning, Names, Space, Summary};
use super::{Member, Unit, folder_of, stem};

/// Each package, with its header first, and the folder that it governs.
pub(super) fn units(members: &[Member], summaries: &[Summary]) -> Vec<(Unit, PathBuf)> {
    let mut modules: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, member) in members.iter().enumerate() {
        if member.path.extension().is_none_or(|it| it != "tst") {
            modules.entry(stem(member.path)).or_default().push(index);
        }
    }
    let package = |(header, summary): (usize, &Summary)| {
        let (name, others) = summary.modules.split_first()?;
        // An old copy of a header, under another name, is no header.
        if *name != stem(members[header].path) && modules.contains_key(name) {
            return None;
        }
        let folder = folder_of(members[header].path);
        let module = |name: &String| {
            let namesakes = modules.get(name)?.iter().copied();
            let below = namesakes.filter(|&index| members[index].path.starts_with(folder));
            below.min_by_key(|&index| members[index].path.components().count())
        };
        let unit = Unit {
            name: name.clone(),
            members: [header]
                .into_iter()
                .chain(others.iter().filter_map(module))
                .collect(),
            requires: Vec::new(),
            is_loaded: true,
        };
        Some((unit, folder.to_owned()))
    };
    summaries.iter().enumerate().filter_map(package).collect()
}

pub(super) fn summary(text: &str, dialect: Dialect, names: &mut Names) -> Summary {
    let mut survey = Survey {
        names,
        summary: Summary::default(),
        item: Item::default(),
    };
    let mut statements = Statements::new(text, dialect, Rc::default(), NoConditionHolds);
    while let Some(statement) = statements.read() {
        survey.item.runs = true;
        match &statement.form {
            Ok(form) => {
                survey.effects(form);
                survey.mentions(form);
            }
            // It may be written in syntax that another file declares.
            Err(_) => {
                let words = text[statement.span.range()].split_whitespace();
                words.for_each(|word| survey.mention(Space::Package, word));
            }
        }
        survey.summary.add(std::mem::take(&mut survey.item));
    }
    survey.summary
}

struct NoConditionHolds;

impl Host for NoConditionHolds {
    fn holds(&mut self, _: &Form) -> bool {
        false
    }
}

struct Survey<'a> {
    names: &'a mut Names,
    summary: Summary,
    item: Item,
}

impl Survey<'_> {
    /// Notes what a statement defines and loads when it runs.
    fn effects(&mut self, form: &Form) {
        let (operator, operands) = match form.as_call() {
            Some((LISTING, [word, items @ ..])) => (word.as_name().unwrap_or_default(), items),
            Some(call) => call,
            None => return,
        };
        let first = operands.first().map(words).unwrap_or_default();
        let all = || operands.iter().flat_map(words);
        match (operator, operands) {
            ("procedure", [_, kind, ..]) => {
                let is_macro = words(kind)
                    .iter()
                    .any(|kind| ["macro", "smacro", "inline", "fexpr"].contains(kind));
                self.procedure(&first, is_macro);
            }
            ("de", _) => self.procedure(&first, false),
            ("df" | "dm" | "ds", _) => self.procedure(&first, true),
            ("create-package", _) if self.summary.modules.is_empty() => {
                self.summary.modules = first.into_iter().map(str::to_lowercase).collect();
            }
            ("load-package" | "load_package" | "load" | "evload" | "imports", _) => {
                self.summary.loads.extend(all().map(str::to_owned));
            }
            ("fluid" | "global", _) => self.define(Space::Value, &first, Meaning::Declared),
            ("infix" | "flagop" | "rlistat", _) => self.syntax(&all().collect::<Vec<_>>()),
            ("put", [_, property, _]) => match words(property)[..] {
                ["stat" | "newnam"] => self.syntax(&first),
                ["formfn" | "setqfn"] => self.define(Space::Operator, &first, Meaning::Macro),
                _ => {}
            },
            ("quote" | "lambda" | "function", _) => {}
            _ => operands.iter().for_each(|part| self.effects(part)),
        }
    }

    fn procedure(&mut self, name: &[&str], is_macro: bool) {
        self.item.runs = false;
        let meaning = if is_macro {
            Meaning::Macro
        } else {
            Meaning::Function
        };
        self.define(Space::Operator, name, meaning);
    }

    /// A use is either unreadable without it, or reads as a call.
    fn syntax(&mut self, words: &[&str]) {
        self.define(Space::Package, words, Meaning::Syntax);
        self.define(Space::Operator, words, Meaning::Macro);
    }

    fn mentions(&mut self, form: &Form) {
        match (form.as_name(), form.as_call()) {
            (Some(name), _) => self.mention(Space::Value, name),
            (_, Some(("quote", _))) => {}
            (_, Some((operator, operands))) => {
                self.mention(Space::Operator, operator);
                operands.iter().for_each(|part| self.mentions(part));
            }
            _ => form.items().iter().for_each(|part| self.mentions(part)),
        }
    }

    fn define(&mut self, space: Space, names: &[&str], meaning: Meaning) {
        let names = names.iter().map(|name| self.names.get(space, name));
        self.item.defines.extend(names.map(|name| (name, meaning)));
    }

    fn mention(&mut self, space: Space, name: &str) {
        self.item.mentions.push(self.names.get(space, name));
    }
}

/// The names in `x`, `'x` and `'(x y)`.
fn words(form: &Form) -> Vec<&str> {
    match (form.as_name(), form.as_call()) {
        (Some(name), _) => vec![name],
        (_, Some(("quote", [datum]))) => words(datum),
        _ => form.items().iter().filter_map(Form::as_name).collect(),
    }
}
