//! What linking has to know of Standard Lisp, beyond what it shares with Common Lisp.

use std::collections::BTreeSet;

use transcas_printer::{Node, NodeKind};
use transcas_runtime::lisp::local_name;
use transcas_runtime::lisp::standard::{inverted, resolved_name};

use super::program::{Program, Statement};
use super::syntax::{Tree, block, call, held, name};

/// A function of Common Lisp, and those of Standard Lisp that use symbols as it does.
const LIKENESSES: [(&str, &str); 5] = [
    ("eval", "Sl'eval lispeval errorset errorset'star evlis"),
    (
        "set",
        "Sl'eval lispeval errorset errorset'star evlis Sl'set Sl'boundp fluid global share \
        fluidp globalp unfluid",
    ),
    (
        "intern",
        "Sl'intern compress mkid int2id on off onoff switch",
    ),
    ("fboundp", "getd putd remd copyd DefineMacro DefineFexpr"),
    (
        "compile",
        "Sl'apply lispapply apply1 apply2 apply3 putd Sl'map Sl'mapc Sl'mapcar Sl'maplist \
        Sl'mapcan Sl'mapcon Sl'sort sassoc",
    ),
];

/// The special forms that Common Lisp does not have.
pub(super) const OPERATORS: &str = "DE DF DM PROCEDURE FOR FOREACH WHILE REPEAT WHERE";

pub(super) fn likenesses(function: &str) -> impl Iterator<Item = &'static str> {
    let has = move |entry: &&(&str, &str)| entry.1.split_whitespace().any(|it| it == function);
    LIKENESSES.iter().filter(has).map(|entry| entry.0)
}

/// The script name of the function or variable that an identifier names.
pub(super) fn spelling(symbol: &str) -> String {
    resolved_name(local_name(symbol).as_str().into()).to_string()
}

/// A switch declares its variable, whose name it computes.
pub(super) fn switch_variables(program: &Program) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for part in program.parts() {
        part.visit(&mut |node| {
            let variable = node.as_name().filter(|it| it.starts_with("star'"));
            found.extend(variable.map(str::to_owned));
        });
    }
    found
}

/// Gives the statements of a translation the names that the runtime's own files use.
pub(super) fn resolve(statements: &mut [Statement]) {
    // Nothing can end a run on stock Yacas but the end of the file.
    if let Some(last) = statements
        .last_mut()
        .filter(|it| it.written.head() == "bye")
    {
        last.written = name("nil");
    }
    for statement in statements {
        resolve_code(&mut statement.written);
        statement.parts = vec![statement.written.clone()];
    }
}

fn resolve_code(node: &mut Node) {
    let rename = |name: &mut String| *name = resolved_name(name.as_str().into()).to_string();
    let NodeKind::Call(head, operands) = &mut node.kind else {
        return;
    };
    match (head.as_str(), &mut operands[..]) {
        ("Fluid" | "Global", names) => {
            let declarer = format!("Sl'Declare{head}");
            let each = names.iter().filter_map(Tree::as_name).flat_map(|it| {
                [
                    call("defvar", [name(it), name("nil")]),
                    call(&declarer, [held(it)]),
                ]
            });
            node.kind = block(each.collect::<Vec<_>>()).kind;
            return;
        }
        // There a string is an object, which `=` would compare by identity.
        (test @ ("=" | "!="), sides) if sides.iter().any(|it| it.as_text().is_some()) => {
            *head = if test == "=" { "equal" } else { "neq" }.to_owned();
        }
        (
            "Sym",
            [
                Node {
                    kind: NodeKind::Text(text),
                    ..
                },
            ],
        ) => *text = inverted(text),
        ("Fn", [subject]) | ("Macro", [subject, _, _]) => {
            if let NodeKind::Name(function) = &mut subject.kind {
                rename(function);
            }
        }
        _ => {}
    }
    rename(head);
    operands.iter_mut().for_each(resolve_code);
}
