//! Turns a program into one that needs only the portable Lisp runtime.
//!
//! The part of the base library that it reaches becomes a first file, without the operations that
//! nothing calls, and the notation becomes plain calls.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_reader::{Source, Span};
use transcas_runtime::spad::{Language, resolve, written_types};
use transcas_script::{Origin, Symbol};

use super::Elaborator;
use super::code::{block, call, global, head, is_constructor, list, text};
use super::names::spelled;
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
    for statement in program.iter().filter(|statement| is_constructor(statement)) {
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
    let resolved = resolve(&statement.to_value(Origin::NOWHERE, &|origin| origin));
    let mut plain = Expr::verbatim(&resolved);
    make_portable(&mut plain, Origin::NOWHERE);
    plain.rewrite(&mut |node| node.documentation = documentation.remove(&node.origin));
    let statements = if is_constructor(statement) {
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

/// Replaces the forms that only our own engine has. Of the calls that come from one place in the
/// source, only the outermost keeps that place.
fn make_portable(code: &mut Expr, outer: Origin) {
    let origin = code.origin;
    let written = match (head(code), code.operands()) {
        ("Invoke", [_, _, types, ..]) => written_types(&types.to_value(origin, &|origin| origin)),
        _ => String::new(),
    };
    for operand in code.operands_mut() {
        make_portable(operand, origin);
    }
    match (head(code), code.operands_mut()) {
        ("Invoke", [domain, name, types, arguments @ ..]) => {
            let memory = Expr::call(Op::Quote, [Expr::call(Op::List, [Expr::integer(0)])]);
            let count = Expr::new(Kind::Literal(arguments.len().into()));
            let types = list(types.operands().to_vec());
            let request = [
                memory,
                domain.take(),
                name.take(),
                count,
                types,
                text(&written),
            ];
            *code = call(
                "funcall",
                [&[call("Domain'Found", request)], &*arguments].concat(),
            );
        }
        ("Try", [body, clause]) if let [variable, handler] = clause.operands() => {
            *code = attempt(body.take(), variable, handler);
        }
        // An operation's name may be that of a form, such as `push`.
        ("Fn", [header, _, ..]) => {
            if let Kind::Call(op, _) = &mut header.kind {
                *op = Op::List;
            }
        }
        ("Generate", [function]) => resumable(function),
        ("DoGrowingList", operands) => *code = call("DoList", operands),
        _ => {}
    }
    code.origin = if origin == outer {
        Origin::NOWHERE
    } else {
        origin
    };
}

/// The value of the body comes in a list, and an exception bare.
fn attempt(body: Expr, variable: &Expr, handler: &Expr) -> Expr {
    let outcome = || global("Try'outcome");
    let tag = call("Key", [global("exception")]);
    let handled = block([
        call("Local", [variable.clone()]),
        call(":=", [variable.clone(), outcome()]),
        handler.clone(),
    ]);
    let has_value = call("consp", [outcome()]);
    block([
        call("Local", [outcome()]),
        call(
            ":=",
            [outcome(), call("catch", [tag, call("list", [body])])],
        ),
        call("If", [has_value, call("car", [outcome()]), handled]),
    ])
}
