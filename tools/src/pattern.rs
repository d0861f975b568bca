//! Patterns, written in the language of the files. `?x` is one node and `?xs...` a run of them.

use rustc_hash::FxHashSet;
use transcas_reader::Span;

use crate::document::{Document, Node, Role, span_of};
use crate::language::Language;

/// A name that every language reads as an identifier stands in for each variable.
const STAND_IN: &str = "zqvariable";

/// A piece of code with variables in it.
pub(crate) struct Fragment {
    pub(crate) document: Document,
    span: Span,
    variables: Vec<Variable>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) is_run: bool,
}

pub struct Pattern {
    pub(crate) language: Language,
    pub(crate) fragment: Fragment,
    /// It has several runs, and no variable twice.
    has_independent_runs: bool,
}

/// What each token of a pattern has matched, by the token's start. An empty run has no nodes.
pub(crate) type Captures<'d> = Vec<(u32, &'d [Node])>;

impl Fragment {
    pub(crate) fn read(language: &Language, written: &str) -> Result<Fragment, String> {
        // Only in C is the semicolon part of its statement.
        let keeps_end = language.is_lisp() || matches!(language, Language::C | Language::Cpp);
        let code = written
            .trim()
            .trim_end_matches(|end| end == ';' && !keeps_end);
        let (text, variables) = with_stand_ins(code.trim_end());
        let mut first_fault = None;
        // In C a run of statements must look like one.
        let as_statements = variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.is_run)
            .fold(text.clone(), |text, (index, _)| {
                text.replace(
                    &format!("{} }}", stand_in(index)),
                    &format!("{}; }}", stand_in(index)),
                )
            });
        for (text, (before, after)) in [&text, &as_statements].into_iter().flat_map(|text| {
            language
                .surroundings()
                .iter()
                .map(move |around| (text, around))
        }) {
            let document = language.read(&format!("{before}{text}{after}"));
            if document.faults.is_empty() {
                return Ok(Fragment {
                    document,
                    span: span_of(before.len()..before.len() + text.len()),
                    variables,
                });
            }
            first_fault = first_fault.or(document.faults.into_iter().next());
        }
        Err(format!(
            "`{written}` cannot be parsed: {}",
            first_fault.map(|fault| fault.message).unwrap_or_default()
        ))
    }

    pub(crate) fn leaves(&self) -> Vec<&Node> {
        let mut leaves = self.document.root.leaves();
        leaves.retain(|leaf| self.span.start <= leaf.span.start && leaf.span.end <= self.span.end);
        leaves
    }

    pub(crate) fn variable(&self, node: &Node) -> Option<&Variable> {
        let token = match &node.parts[..] {
            [run, end]
                if self.document.token(end) == ";"
                    && self.variable(run).is_some_and(|variable| variable.is_run) =>
            {
                run
            }
            _ => node,
        };
        self.variables.get(
            self.document
                .token(token)
                .strip_prefix(STAND_IN)?
                .strip_suffix('q')?
                .parse::<usize>()
                .ok()?,
        )
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        &self.variables
    }
}

fn stand_in(index: usize) -> String {
    format!("{STAND_IN}{index}q")
}

fn with_stand_ins(written: &str) -> (String, Vec<Variable>) {
    let (mut text, mut variables, mut rest, mut is_in_string) =
        (String::new(), Vec::new(), written, false);
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        is_in_string ^= character == '"' && !text.ends_with('\\');
        // After a letter it is part of a name, as in SPAD's `zero?`.
        if character != '?'
            || is_in_string
            || text.ends_with(char::is_alphanumeric)
            || !rest.starts_with(char::is_alphabetic)
        {
            text.push(character);
            continue;
        }
        let (name, after) = rest.split_at(
            rest.find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len()),
        );
        text += &stand_in(variables.len());
        variables.push(Variable {
            name: name.to_owned(),
            is_run: after.starts_with("..."),
        });
        rest = after.strip_prefix("...").unwrap_or(after);
    }
    (text, variables)
}

impl Pattern {
    pub fn new(language: &Language, written: &str) -> Result<Pattern, String> {
        let fragment = Fragment::read(language, written)?;
        let names: FxHashSet<&str> = fragment
            .variables
            .iter()
            .map(|variable| variable.name.as_str())
            .collect();
        let runs = fragment
            .variables
            .iter()
            .filter(|variable| variable.is_run)
            .count();
        let has_independent_runs = runs > 1 && names.len() == fragment.variables.len();
        let pattern = Pattern {
            language: language.clone(),
            fragment,
            has_independent_runs,
        };
        match pattern.root() {
            Some(root) if pattern.fragment.variable(root).is_none() => Ok(pattern),
            Some(_) => Err("a pattern must be more than a variable".to_owned()),
            None => Err(format!("`{written}` is not one expression or statement")),
        }
    }

    fn root(&self) -> Option<&Node> {
        let Fragment { document, span, .. } = &self.fragment;
        document.root.parts.iter().find_map(|form| form.at(*span))
    }

    /// The places of all matches, nested ones too, in order.
    pub fn find(&self, document: &Document) -> Vec<Span> {
        let mut found = Vec::new();
        self.search(document, &document.root.parts, &mut found);
        found
    }

    fn search(&self, document: &Document, nodes: &[Node], found: &mut Vec<Span>) {
        for node in nodes.iter().filter(|node| node.role != Role::Faulty) {
            found.extend(self.captures(document, node).map(|_| node.span));
            self.search(document, &node.parts, found);
        }
    }

    pub(crate) fn captures<'d>(
        &self,
        document: &'d Document,
        node: &'d Node,
    ) -> Option<Captures<'d>> {
        let mut attempt = Attempt {
            pattern: self,
            document,
            captures: Vec::new(),
            bound: Vec::new(),
            hopeless: FxHashSet::default(),
        };
        attempt
            .shapes_agree(self.root()?, node)
            .then_some(attempt.captures)
    }
}

struct Attempt<'p, 'd> {
    pattern: &'p Pattern,
    document: &'d Document,
    captures: Captures<'d>,
    bound: Vec<(&'p str, &'d [Node])>,
    /// Runs of the pattern and of the file that do not agree, whatever came before them.
    hopeless: FxHashSet<(*const Node, *const Node, usize)>,
}

impl<'p, 'd> Attempt<'p, 'd> {
    fn shapes_agree(&mut self, wanted: &'p Node, node: &'d Node) -> bool {
        let Pattern {
            language, fragment, ..
        } = self.pattern;
        if !wanted.parts.is_empty() {
            return !node.parts.is_empty() && self.runs_agree(&wanted.parts, &node.parts);
        }
        self.captures
            .push((wanted.span.start, std::slice::from_ref(node)));
        node.parts.is_empty()
            && language.folded(fragment.document.token(wanted))
                == language.folded(self.document.token(node))
    }

    /// Brackets that only group do not matter.
    fn part_agrees(&mut self, wanted: &'p Node, node: &'d Node) -> bool {
        let Pattern {
            language, fragment, ..
        } = self.pattern;
        if let Some(variable) = fragment.variable(wanted) {
            let is_operand = node.role == Role::Phrase
                || self.document.token(node).starts_with(char::is_alphabetic);
            let is_several = language.applies_without_brackets()
                && node.parts.len() > 3
                && self.document.token(&node.parts[0]) == "("
                && self.document.token(&node.parts[2]) == ",";
            return is_operand
                && !is_several
                && self.bind(wanted, variable, std::slice::from_ref(node));
        }
        match (
            grouped(&fragment.document, wanted),
            grouped(self.document, node),
        ) {
            (None, Some(inner))
                if !language.is_lisp()
                    && self.document.token(&node.parts[0])
                        != fragment
                            .document
                            .token(wanted.parts.first().unwrap_or(wanted)) =>
            {
                self.part_agrees(wanted, inner)
            }
            (Some(inner), None)
                if language.applies_without_brackets()
                    && !self.document.text_of(node).starts_with('(') =>
            {
                self.part_agrees(inner, node)
            }
            _ => self.shapes_agree(wanted, node),
        }
    }

    /// Remembers failures, since several runs in one list would otherwise take exponential time.
    fn runs_agree(&mut self, wanted: &'p [Node], nodes: &'d [Node]) -> bool {
        let key = (wanted.as_ptr(), nodes.as_ptr(), nodes.len());
        if self.hopeless.contains(&key) {
            return false;
        }
        let agrees = self.runs_agree_anew(wanted, nodes);
        if !agrees && self.pattern.has_independent_runs {
            self.hopeless.insert(key);
        }
        agrees
    }

    fn runs_agree_anew(&mut self, wanted: &'p [Node], nodes: &'d [Node]) -> bool {
        let fragment = &self.pattern.fragment;
        let run = |node: &'p Node| fragment.variable(node).filter(|variable| variable.is_run);
        let is_separator = |node: &Node| matches!(fragment.document.token(node), "," | ";");
        // An empty run takes its separator with it.
        if let [one, other, rest @ ..] = wanted
            && let Some((place, variable)) =
                [(one, other), (other, one)]
                    .into_iter()
                    .find_map(|(place, beside)| {
                        Some((place, run(place).filter(|_| is_separator(beside))?))
                    })
            && self
                .tentatively(|this| this.bind(place, variable, &[]) && this.runs_agree(rest, nodes))
        {
            return true;
        }
        match (wanted, nodes) {
            ([first, rest @ ..], _) if let Some(variable) = run(first) => {
                (0..=nodes.len()).any(|count| {
                    self.tentatively(|this| {
                        this.runs_agree(rest, &nodes[count..])
                            && this.bind(first, variable, &nodes[..count])
                    })
                })
            }
            ([first, rest @ ..], [node, others @ ..]) => self
                .tentatively(|this| this.part_agrees(first, node) && this.runs_agree(rest, others)),
            _ => wanted.is_empty() && nodes.is_empty(),
        }
    }

    fn tentatively(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        let (captures, bound) = (self.captures.len(), self.bound.len());
        attempt(self) || {
            self.captures.truncate(captures);
            self.bound.truncate(bound);
            false
        }
    }

    /// A variable that is written twice must match the same tokens twice.
    fn bind(&mut self, place: &Node, variable: &'p Variable, nodes: &'d [Node]) -> bool {
        let tokens = |nodes: &'d [Node]| {
            nodes
                .iter()
                .flat_map(Node::leaves)
                .map(|leaf| self.pattern.language.folded(self.document.token(leaf)))
                .collect::<Vec<_>>()
        };
        let agrees = self
            .bound
            .iter()
            .filter(|(name, _)| *name == variable.name)
            .all(|(_, earlier)| tokens(earlier) == tokens(nodes));
        self.bound.push((&variable.name, nodes));
        self.captures.push((place.span.start, nodes));
        agrees
    }
}

fn grouped<'n>(document: &Document, node: &'n Node) -> Option<&'n Node> {
    match &node.parts[..] {
        [open, inner, close] if (document.token(open), document.token(close)) == ("(", ")") => {
            Some(inner)
        }
        _ => None,
    }
}
