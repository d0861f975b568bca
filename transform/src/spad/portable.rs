//! Turns a program into one that needs only the portable Lisp runtime.
//!
//! The part of the base library that it reaches becomes a first file, without the operations that
//! nothing calls, and the notation becomes plain calls.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_reader::{Source, Span};
use transcas_runtime::spad::{Language, resolve, written_types};
use transcas_script::{Origin, Symbol, Value};

use super::Elaborator;
use super::code::{block, call, global, list, text};
use super::names::spelled;
use super::present::head;
use super::resumable::resumable;
use crate::comments::Outline;
use crate::translation::{Form, Runtime, Translation};
use crate::tree::{Expr, Kind, Op};

pub(crate) fn lowered(translations: &[Translation], language: Language) -> Vec<Translation> {
    let program: Vec<&Expr> = translations
        .iter()
        .flat_map(|file| &file.forms)
        .flat_map(|form| &form.statements)
        .collect();
    let library = needed_library(&program, language)
        .into_iter()
        .map(|constructor| Form {
            span: Span::default(),
            outline: Outline::default(),
            statements: vec![constructor],
            holes: Vec::new(),
            count: 0,
            untranslated_count: 0,
        });
    let first = translations.first().map(|first| Translation {
        source: Rc::new(Source::new("the base library", "")),
        forms: library.collect(),
        comments: Vec::new(),
        ..first.clone()
    });
    let mut files: Vec<Translation> = first
        .into_iter()
        .chain(translations.iter().cloned())
        .collect();
    for file in &mut files {
        file.runtime = Runtime::CommonLisp;
        for form in &mut file.forms {
            form.statements = form.statements.iter().flat_map(plain_statements).collect();
        }
    }
    files
}

fn needed_library(program: &[&Expr], language: Language) -> Vec<Expr> {
    let mut elaborator = Elaborator::new(language);
    let mut unused: FxHashMap<Symbol, Symbol> = elaborator
        .library
        .names()
        .map(|name| (spelled(name), name))
        .collect();
    for statement in program
        .iter()
        .filter(|statement| matches!(head(statement), "Domain" | "Category"))
    {
        unused.retain(|spelling, _| Some(*spelling) != name_of(&statement.operands()[0]));
    }
    let (mut constructors, mut mentioned): (Vec<Expr>, _) =
        (Vec::new(), BTreeSet::from(["Boolean"]));
    program
        .iter()
        .for_each(|statement| note_names(statement, &mut mentioned));
    loop {
        let count = mentioned.len();
        // `RecordType` and its like find their constructors by name.
        let names = mentioned.iter().map(|name| {
            name.strip_suffix("Type")
                .map_or_else(String::new, |kind| format!("{kind}Domain"))
        });
        for name in names.chain(mentioned.iter().map(|name| (*name).to_owned())) {
            constructors.extend(
                unused
                    .remove(&Symbol::new(&name))
                    .into_iter()
                    .flat_map(|name| elaborator.library_constructor(name)),
            );
        }
        let pruned: Vec<Expr> = constructors
            .iter()
            .map(|constructor| without_uncalled(constructor, &mentioned))
            .collect();
        pruned
            .iter()
            .for_each(|constructor| note_names(constructor, &mut mentioned));
        if mentioned.len() == count {
            return pruned;
        }
    }
}

fn note_names(code: &Expr, names: &mut BTreeSet<&'static str>) {
    code.visit(&mut |node| names.extend(name_of(node).map(Symbol::as_str)));
}

fn name_of(code: &Expr) -> Option<Symbol> {
    code.as_name().or(code.op().map(Op::symbol))
}

fn without_uncalled(constructor: &Expr, called: &BTreeSet<&str>) -> Expr {
    let is_needed = |statement: &Expr| match (head(statement), statement.operands()) {
        ("Export" | "Operation" | "Constant" | "Private" | "PrivateConstant", [header, ..]) => {
            called.contains(head(if head(header) == "@" {
                &header.operands()[0]
            } else {
                header
            }))
        }
        ("if", [_, then]) => !then.operands().is_empty(),
        _ => true,
    };
    let mut constructor = constructor.clone();
    constructor.rewrite(&mut |node| {
        if let Kind::Call(Op::Prog, statements) = &mut node.kind {
            statements.retain(is_needed);
        }
    });
    constructor
}

fn plain_statements(statement: &Expr) -> Vec<Expr> {
    let mut documentation = FxHashMap::default();
    statement.visit(&mut |node| {
        documentation.extend(node.documentation.clone().map(|text| (node.origin, text)))
    });
    let mut plain = imported(
        &resolve(&statement.to_value(Origin::NOWHERE, &|origin| origin)),
        Origin::NOWHERE,
    );
    plain.rewrite(&mut |node| node.documentation = documentation.remove(&node.origin));
    let statements = if matches!(head(statement), "Domain" | "Category") {
        plain.into_statements()
    } else {
        vec![plain]
    };
    let variables = statements
        .iter()
        .filter(|statement| statement.is(Op::Assign))
        .filter_map(|statement| statement.operands()[0].as_name());
    let declarations: Vec<Expr> = variables
        .map(|name| call("DeclareSpecial", [global(name)]))
        .collect();
    statements.into_iter().chain(declarations).collect()
}

/// The code as it is, but for the forms that only our own engine has.
fn imported(code: &Value, outer: Origin) -> Expr {
    let Value::Compound(compound) = code else {
        return code
            .as_atom()
            .map_or_else(|| Expr::new(Kind::Literal(code.clone())), global);
    };
    let name = compound.name().unwrap_or_else(|| "Prog".into());
    let mut operands: Vec<Expr> = compound
        .arguments()
        .map(|operand| imported(&operand, compound.origin()))
        .collect();
    let mut plain = match (name.as_str(), &mut operands[..]) {
        ("Invoke", [domain, name, types, arguments @ ..]) => {
            let written = compound
                .arguments()
                .nth(2)
                .map(|types| written_types(&types))
                .unwrap_or_default();
            let memory = Expr::call(Op::Quote, [Expr::call(Op::List, [Expr::integer(0)])]);
            let count = Expr::new(Kind::Literal(arguments.len().into()));
            let found = call(
                "Domain'Found",
                [
                    memory,
                    domain.take(),
                    name.take(),
                    count,
                    list(types.operands().to_vec()),
                    text(&written),
                ],
            );
            call("funcall", [&[found], &*arguments].concat())
        }
        ("Try", [body, clause]) if let [variable, handler] = clause.operands() => {
            let outcome = || global("Try'outcome");
            let attempt = call(
                "catch",
                [
                    call("Key", [global("exception")]),
                    call("list", [body.take()]),
                ],
            );
            let handled = block([
                call("Local", [variable.clone()]),
                call(":=", [variable.clone(), outcome()]),
                handler.clone(),
            ]);
            block([
                call("Local", [outcome()]),
                call(":=", [outcome(), attempt]),
                call(
                    "If",
                    [
                        call("consp", [outcome()]),
                        call("car", [outcome()]),
                        handled,
                    ],
                ),
            ])
        }
        // An operation's name may be that of a form, such as `push`.
        (
            "Fn",
            [
                Expr {
                    kind: Kind::Call(header, _),
                    ..
                },
                _,
                ..,
            ],
        ) => {
            *header = Op::List;
            Expr::call(Op::Fn, operands)
        }
        ("Generate", [function]) => {
            resumable(function);
            call("Generate", operands)
        }
        ("DoGrowingList", _) => call("DoList", operands),
        _ => Expr::call(Op::of(name), operands),
    };
    plain.origin = if compound.origin() == outer {
        Origin::NOWHERE
    } else {
        compound.origin()
    };
    plain
}
