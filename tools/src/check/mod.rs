//! The checks that need only the shape of the source, for all the files of one program.

mod script;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_reader::{Diagnostic, Span};
use transcas_transform::{Finding, Lint};

use crate::document::{Document, Node};
use crate::language::{Language, each_file};
use crate::names;
use crate::pattern::Pattern;

/// The heads of forms that make the names in them global.
const DECLARERS: [&str; 8] = [
    "special",
    "defvar",
    "defparameter",
    "defmvar",
    "fluid",
    "global",
    "declaim",
    "proclaim",
];

pub struct PatternCheck {
    pub pattern: Pattern,
    pub message: String,
}

/// Adds to each file's findings, and drops those of the translator that the source shows to be false.
pub fn check(
    language: &Language,
    documents: &[Document],
    patterns: &[PatternCheck],
    findings: &mut [Vec<Finding>],
) {
    let files = || documents.iter().map(|document| (language, document));
    let mut program = Declared::default();
    for declared in each_file(files(), Declared::by) {
        program.defined.extend(declared.defined);
        program.global.extend(declared.global);
    }
    let mut of_shape = each_file(files(), |language, document| {
        program.findings(language, document)
    });
    let mut of_scripts = match language {
        Language::Script => script::check(documents),
        _ => Vec::new(),
    };
    for (index, (document, found)) in documents.iter().zip(findings).enumerate() {
        found.retain(|finding| !program.refutes(finding));
        found.append(&mut of_shape[index]);
        for PatternCheck { pattern, message } in patterns {
            let matches = pattern.find(document).into_iter();
            found.extend(matches.map(|span| finding(Lint::Pattern, "", span, message.clone())));
        }
        if let Some(more) = of_scripts.get_mut(index) {
            found.append(more);
        }
        found.sort_by_key(|finding| finding.diagnostic.span.start);
    }
}

/// The names that a file, or a whole program, gives a meaning.
#[derive(Default)]
struct Declared {
    defined: FxHashSet<String>,
    global: FxHashSet<String>,
}

impl Declared {
    fn by(language: &Language, document: &Document) -> Declared {
        let fold = |name: &Node| language.folded(document.token(name)).into_owned();
        let is_declarer =
            |head: &Node| DECLARERS.contains(&&*language.folded(document.token(head)));
        let mut global = FxHashSet::default();
        document.root.visit(&mut |node| {
            global.extend(
                captured_by_macro(language, document, node)
                    .into_iter()
                    .map(fold),
            );
            if node.parts.iter().take(2).any(is_declarer) {
                global.extend(node.leaves().into_iter().map(fold));
            }
        });
        let definitions = names::definitions(language, document);
        let defined = definitions.iter().map(|it| fold(it.name)).collect();
        Declared { defined, global }
    }

    /// A definition may be hidden from the translator by a hole or a reader conditional.
    fn refutes(&self, finding: &Finding) -> bool {
        let name = &finding.subject;
        match finding.lint {
            Lint::UndefinedFunction => self.defined.contains(name),
            Lint::UndeclaredVariable => self.defined.contains(name) || self.global.contains(name),
            _ => false,
        }
    }

    fn findings(&self, language: &Language, document: &Document) -> Vec<Finding> {
        let mut found = Vec::from_iter(document.faults.iter().map(|fault| Finding {
            lint: Lint::Syntax,
            subject: String::new(),
            diagnostic: fault.clone(),
        }));
        for form in &document.root.parts {
            unused_variables(language, document, form, &self.global, &mut found);
            form.visit(&mut |node| found.extend(unreachable_clause(language, document, node)));
        }
        found
    }
}

/// The names in a macro's definition, apart from its parameters. Its uses may rely on any of them.
fn captured_by_macro<'d>(
    language: &Language,
    document: &Document,
    node: &'d Node,
) -> Vec<&'d Node> {
    let [_, head, _, parameters, body @ ..] = &node.parts[..] else {
        return Vec::new();
    };
    if language.folded(document.token(head)) != "defmacro" {
        return Vec::new();
    }
    let parameters: Vec<&str> = parameters
        .leaves()
        .into_iter()
        .map(|name| document.token(name))
        .collect();
    body.iter()
        .flat_map(Node::leaves)
        .filter(|name| !parameters.contains(&document.token(name)))
        .collect()
}

fn finding(lint: Lint, subject: &str, span: Span, message: String) -> Finding {
    Finding {
        lint,
        subject: subject.to_owned(),
        diagnostic: Diagnostic::warning(span, message),
    }
}

fn unused_variables(
    language: &Language,
    document: &Document,
    form: &Node,
    global: &FxHashSet<String>,
    found: &mut Vec<Finding>,
) {
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    form.leaves().into_iter().for_each(|leaf| {
        *counts
            .entry(language.folded(document.token(leaf)))
            .or_default() += 1
    });
    // A template binds variables for the code that it is filled with.
    if language.is_lisp() && counts.contains_key("`") {
        return;
    }
    form.visit(&mut |node| {
        for local in names::locals(language, document, node) {
            let name = language.folded(document.token(local));
            if counts.get(&name) == Some(&1)
                && !global.contains(&*name)
                && !name.contains(['*', '$', ':'])
            {
                found.push(finding(
                    Lint::UnusedVariable,
                    &name,
                    local.span,
                    format!("the variable `{name}` is never used"),
                ));
            }
        }
    });
}

/// The clause of a `cond`, or the `else`, after a test that always holds.
fn unreachable_clause(language: &Language, document: &Document, node: &Node) -> Option<Finding> {
    let is = |node: Option<&Node>, word: &str| {
        node.is_some_and(|node| language.folded(document.token(node)) == word)
    };
    let unreachable = match &node.parts[..] {
        [_, head, clauses @ .., _] if language.is_lisp() && is(Some(head), "cond") => clauses.get(
            clauses
                .iter()
                .position(|clause| is(clause.parts.first(), "(") && is(clause.parts.get(1), "t"))?
                + 1,
        )?,
        [head, test, _, _, _, otherwise]
            if matches!(language, Language::Reduce(_))
                && is(Some(head), "if")
                && is(Some(test), "t") =>
        {
            otherwise
        }
        [first, word, otherwise]
            if is(Some(word), "else")
                && is(first.parts.first(), "if")
                && is(first.parts.get(2), "True") =>
        {
            otherwise
        }
        _ => return None,
    };
    Some(finding(
        Lint::UnreachableClause,
        "",
        unreachable.span,
        "this is never reached: a test before it always holds".to_owned(),
    ))
}
