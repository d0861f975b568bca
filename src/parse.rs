//! `transcas parse`: checks syntax, and shows files as the reader sees them.

use std::path::PathBuf;

use serde_json::{Value, json};
use transcas_grammars::lisp;
use transcas_reader::{Diagnostic, Grammar, Node, Source, Tree};
use transcas_tools::Language as Syntax;

use crate::code::{self, Code, Selection};
use crate::parallel;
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
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn parse(options: &Options) -> Result<(), Status> {
    let (mut files, mut outcome) = (Vec::new(), Ok(()));
    let mut go_on = |after: Result<(), Status>| match after {
        Err(Status::FaultyInput) => {
            outcome = after;
            Ok(())
        }
        Err(stop) => outcome.and(Err(stop)),
        Ok(()) => Ok(()),
    };
    for path in &options.paths {
        for file in options.selection.each(path)? {
            go_on(file.map(|file| files.push(file)))?;
        }
    }
    parallel::each_file(&files, || |file: &Code| parse_file(options, file), go_on)?;
    outcome
}

fn parse_file(options: &Options, file: &Code) -> Result<(), Status> {
    if let Some(fault) = &file.fault {
        return Err(report::faulty_input(fault));
    }
    let (source, text) = (&*file.source, file.source.text());
    let shows_tree = options.echo || options.tree || options.json;
    if !shows_tree && file.syntax == Syntax::Lisp && lisp::is_well_formed(text) {
        return Ok(());
    }
    let Some((tree, faults, grammar)) = file.syntax.tree(text) else {
        return parse_c(file, shows_tree);
    };
    report::diagnostics(&faults, source);
    if options.echo {
        report::output(&source.encode(&tree.echo(text)))?;
    } else if options.tree {
        report::output(tree.outline(grammar, text).as_bytes())?;
    } else if options.json {
        report::output(format!("{}\n", tree_json(grammar, source, &tree, &faults)).as_bytes())?;
    }
    faults.first().map_or(Ok(()), |_| Err(Status::FaultyInput))
}

/// Sound C may not parse before its macros are expanded, so in a folder only a limit fails it.
fn parse_c(file: &Code, shows_tree: bool) -> Result<(), Status> {
    let document = file.syntax.read(file.source.text());
    code::within_limits(&file.source, document.faults())?;
    if file.is_from_folder {
        return Ok(());
    }
    if shows_tree {
        return Err(code::untranslatable(file));
    }
    report::diagnostics(document.faults(), &file.source);
    document
        .faults()
        .first()
        .map_or(Ok(()), |_| Err(Status::FaultyInput))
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
