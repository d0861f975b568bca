//! `transcas parse`: checks syntax, and shows files as the reader sees them.

use std::path::PathBuf;
use std::rc::Rc;

use serde_json::{Value, json};
use transcas_grammars::lisp;
use transcas_grammars::rlisp::{self, Dialect};
use transcas_grammars::script::{self, Operators};
use transcas_grammars::spad;
use transcas_reader::{Diagnostic, Grammar, Node, Source, Tree};

use crate::files::{self, Input, Language};
use crate::report::{self, Status};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Files or folders; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print each file back from its tree, byte for byte
    #[arg(long, group = "view")]
    echo: bool,
    /// Print each tree as an outline
    #[arg(long, group = "view")]
    tree: bool,
    /// Print each tree as one line of JSON
    #[arg(long, group = "view")]
    json: bool,
    /// The language, in place of what the extension says
    #[arg(long, value_name = "L")]
    lang: Option<Language>,
}

pub(crate) fn parse(options: &Options) -> Result<(), Status> {
    let mut outcome = Ok(());
    for input in files::inputs(&options.paths, options.lang)? {
        match parse_file(options, &input) {
            Err(Status::FaultyInput) => outcome = Err(Status::FaultyInput),
            Err(stop) => return outcome.and(Err(stop)),
            Ok(()) => {}
        }
    }
    outcome
}

fn parse_file(options: &Options, input: &Input) -> Result<(), Status> {
    let source = input.read()?;
    let text = source.text();
    let with_faults = |tree: Tree| {
        let faults = tree.diagnostics().cloned().collect();
        (tree, faults)
    };
    let ((tree, faults), grammar): ((Tree, Vec<Diagnostic>), _) = match input.language {
        Language::Lisp => (with_faults(lisp::parse(text).into_tree()), lisp::grammar()),
        Language::Rlisp => (
            rlisp::parse(text, Dialect::Rlisp, Rc::default()),
            rlisp::grammar(),
        ),
        Language::StandardLisp => (
            rlisp::parse(text, Dialect::StandardLisp, Rc::default()),
            rlisp::grammar(),
        ),
        Language::Spad | Language::Fricas | Language::Axiom | Language::Aldor => {
            let dialect = input.language.spad_dialect(text);
            (spad::parse(text, dialect), spad::grammar(dialect))
        }
        Language::Script => (
            with_faults(script::parse(text, &mut Operators::standard())),
            script::grammar(),
        ),
    };
    faults
        .iter()
        .for_each(|fault| report::diagnostic(fault, &source));
    if options.echo {
        report::output(&source.encode(&tree.echo(text)))?;
    } else if options.tree {
        report::output(tree.outline(grammar, text).as_bytes())?;
    } else if options.json {
        report::output(format!("{}\n", tree_json(grammar, &source, &tree, &faults)).as_bytes())?;
    }
    faults.first().map_or(Ok(()), |_| Err(Status::FaultyInput))
}

fn tree_json(grammar: &Grammar, source: &Source, tree: &Tree, faults: &[Diagnostic]) -> Value {
    let forms = tree
        .forms()
        .map(|form| node_json(grammar, source.text(), form));
    let diagnostics = faults.iter().map(|fault| diagnostic_json(source, fault));
    let mut object = json!({ "file": source.name() });
    object["forms"] = forms.collect();
    object["diagnostics"] = diagnostics.collect();
    object
}

fn node_json(grammar: &Grammar, text: &str, node: Node) -> Value {
    let span = node.span();
    let mut object =
        json!({ "kind": grammar.node_name(node.kind()), "start": span.start, "end": span.end });
    if node.children().len() == 0 {
        object["text"] = text[span.range()].into();
        return object;
    }
    if let Some(head) = node.own_head() {
        object["head"] = text[head.range()].into();
    }
    object["children"] = node
        .children()
        .map(|child| node_json(grammar, text, child))
        .collect();
    object
}

fn diagnostic_json(source: &Source, fault: &Diagnostic) -> Value {
    let (line, column) = source.line_column(fault.span.start);
    json!({ "line": line, "column": column, "message": fault.message, "hint": fault.hint })
}
