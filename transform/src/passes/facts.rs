//! What passes may assume about a language's library and about the whole program.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_script::Symbol;

use super::truth;
use crate::tree::{Expr, Kind, Op};

/// Properties of a compatibility library's functions, by script name.
#[derive(Default)]
pub(crate) struct Language {
    /// They return one value, which is `True` or `False`.
    pub(crate) predicates: FxHashSet<Symbol>,
    /// They change nothing.
    pub(crate) pure: FxHashSet<Symbol>,
    /// They do not keep a closure after they return.
    pub(crate) downward: FxHashSet<Symbol>,
    /// They never return.
    pub(crate) diverging: FxHashSet<Symbol>,
    /// They evaluate code, or change definitions, while the program runs.
    pub(crate) reflective: FxHashSet<Symbol>,
}

pub(crate) struct Facts<'a> {
    pub(super) language: &'a Language,
    program: Option<Program>,
}

#[derive(Default)]
struct Program {
    predicates: FxHashSet<Symbol>,
    definition_counts: FxHashMap<Symbol, usize>,
    used: FxHashSet<Symbol>,
    /// Template macros with a use that could not stay a call.
    expanded: FxHashSet<Symbol>,
    reflects: bool,
}

impl<'a> Facts<'a> {
    /// For code that runs before the whole program is known.
    pub(crate) fn of_language(language: &'a Language) -> Facts<'a> {
        Facts {
            language,
            program: None,
        }
    }

    pub(crate) fn of_program(
        language: &'a Language,
        trees: &[&Expr],
        expanded: FxHashSet<Symbol>,
    ) -> Facts<'a> {
        let mut program = Program {
            expanded,
            ..Program::default()
        };
        let mut bodies = Vec::new();
        for tree in trees {
            survey(tree, &mut program, &mut bodies);
        }
        program.reflects = !program.used.is_disjoint(&language.reflective);
        bodies.retain(|(name, _)| !program.reflects && program.definition_counts[name] == 1);
        // Assume the best of all, so that recursive predicates are found, and strike out the rest.
        program.predicates = bodies.iter().map(|(name, _)| *name).collect();
        let mut facts = Facts {
            language,
            program: Some(program),
        };
        loop {
            let failed = bodies.extract_if(.., |(_, body)| !truth::is_boolean(body, &facts));
            let failed: Vec<Symbol> = failed.map(|(name, _)| name).collect();
            match &mut facts.program {
                Some(program) if !failed.is_empty() => {
                    program.predicates.retain(|p| !failed.contains(p))
                }
                _ => return facts,
            }
        }
    }

    pub(crate) fn may_define_at_run_time(&self) -> bool {
        self.program.as_ref().is_none_or(|program| program.reflects)
    }

    pub(super) fn is_predicate(&self, name: Symbol) -> bool {
        self.language.predicates.contains(&name)
            || self
                .program
                .as_ref()
                .is_some_and(|program| program.predicates.contains(&name))
    }

    /// Whether no other definition of the function, perhaps with other parameters, can exist.
    pub(super) fn is_defined_once(&self, name: Symbol) -> bool {
        self.program
            .as_ref()
            .is_some_and(|program| program.definition_counts.get(&name) == Some(&1))
    }

    /// Drops the definitions that nothing in the program can reach.
    pub(super) fn select_definitions(&self, tree: &mut Expr) {
        let uses = |name: &Expr| match (&self.program, name.as_name()) {
            (Some(program), Some(name)) => program.used.contains(&name),
            _ => true,
        };
        tree.rewrite(&mut |node| {
            let kept = match node.parts_mut() {
                Some((Op::IfUsed, [name, statement])) => {
                    Vec::from_iter(uses(name).then(|| statement.take()))
                }
                Some((Op::Template, [name, template, expander])) => {
                    let expanded = self.program.as_ref().zip(name.as_name());
                    let expanded =
                        expanded.is_some_and(|(program, name)| program.expanded.contains(&name));
                    let keeps_template = uses(name) || !expanded;
                    let keeps_expander = !keeps_template || self.may_define_at_run_time();
                    let choices = [(keeps_template, template), (keeps_expander, expander)];
                    choices
                        .into_iter()
                        .filter(|(kept, _)| *kept)
                        .map(|(_, part)| part.take())
                        .collect()
                }
                // Its uses must not see the later definition of the name.
                Some((
                    Op::Macro | Op::MacroCall,
                    [
                        Expr {
                            kind: Kind::Name(name),
                            ..
                        },
                        ..,
                    ],
                )) => {
                    if self.program.is_some() && !self.is_defined_once(*name) {
                        *name = Symbol::new(&format!("First'{name}"));
                    }
                    return;
                }
                _ => return,
            };
            node.replace(Expr::call(Op::Prog, kept));
        });
    }
}

fn survey<'t>(tree: &'t Expr, program: &mut Program, bodies: &mut Vec<(Symbol, &'t Expr)>) {
    let Some((op, operands)) = tree.parts() else {
        return;
    };
    let (defined, inside) = match (op, operands) {
        (Op::Define, [header, .., body]) => (header.op().map(|op| (op.symbol(), body)), operands),
        (Op::Macro, [name, _, body]) => (name.as_name().map(|name| (name, body)), operands),
        // The conditional statement must not count as its own reason.
        (Op::IfUsed, _) => (None, &[][..]),
        (Op::MacroCall | Op::Fn | Op::Quote, [name, ..]) => {
            program.used.extend(name.as_name());
            (None, operands)
        }
        (Op::Setf, [place, _]) => {
            program.used.extend(
                place
                    .op()
                    .map(|op| Symbol::new(&format!("Setf'{}", op.symbol()))),
            );
            (None, operands)
        }
        _ => (None, operands),
    };
    if let Op::Other(name) = op {
        program.used.insert(name);
    }
    if let Some((name, body)) = defined {
        *program.definition_counts.entry(name).or_default() += 1;
        bodies.push((name, body));
    }
    // A header names a definition, which is no use of it.
    let header = inside
        .first()
        .filter(|_| matches!(op, Op::Define | Op::DefMacro));
    let parameters = header.map_or(&[][..], Expr::operands);
    for operand in parameters
        .iter()
        .chain(&inside[usize::from(header.is_some())..])
    {
        survey(operand, program, bodies);
    }
}
