//! Matches the translation of a macro's use against the macro's template; see `templates.ys`.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_script::{Compound, Engine, Outcome, Symbol, Value, symbol};

use super::forms::is_evaluating;
use crate::passes::targets;
use crate::tree::{Expr, Op, Variables};

#[derive(Default)]
struct Templates {
    by_name: FxHashMap<Symbol, Template>,
    /// The macros with a use that had to be expanded.
    expanded: FxHashSet<Symbol>,
}

struct Template {
    parameters: Vec<Symbol>,
    /// The parameter that stands for a run of statements.
    rest: Option<Symbol>,
    tree: Value,
    assigned: Vec<Symbol>,
    /// No local around a use may hide these.
    globals: Vec<Symbol>,
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Template'Define", 4, 4, define);
    engine.define_native("Template'Call", 2, 2, call);
    engine.define_native("Template'Forget", 1, 1, |engine, arguments| {
        let templates = engine.extension::<Templates>();
        Ok(arguments[0]
            .as_atom()
            .and_then(|name| templates.by_name.remove(&name))
            .is_some()
            .into())
    });
}

pub(super) fn expanded(engine: &mut Engine) -> FxHashSet<Symbol> {
    std::mem::take(&mut engine.extension::<Templates>().expanded)
}

/// `Template'Define(name, parameters, hasRest, tree)` gives the script macro, or `False`.
fn define(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (Some(name), Some(parameters)) = (
        arguments[0].as_atom(),
        arguments[1].as_list().and_then(Compound::atoms),
    ) else {
        return Ok(Value::FALSE);
    };
    let rest = parameters
        .last()
        .copied()
        .filter(|_| arguments[2].is_true());
    let Some(template) = Template::new(parameters, rest, &arguments[3]) else {
        return Ok(Value::FALSE);
    };
    engine
        .extension::<Templates>()
        .by_name
        .insert(name, template);
    Ok(Value::call(
        Op::Macro.symbol(),
        [name.into(), arguments[1].clone(), arguments[3].clone()],
    ))
}

/// `Template'Call(name, tree)` gives a call of the macro if that means the same, or else the tree.
fn call(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (name, tree) = (
        arguments[0].as_atom().filter(|_| !is_evaluating(engine)),
        &arguments[1],
    );
    let templates = engine.extension::<Templates>();
    let Some((name, template)) = name.and_then(|name| Some((name, templates.by_name.get(&name)?)))
    else {
        return Ok(tree.clone());
    };
    let Some(operands) = template.operands_in(tree) else {
        templates.expanded.insert(name);
        return Ok(tree.clone());
    };
    let globals = Value::list(template.globals.iter().map(|&global| global.into()));
    Ok(Value::call(
        Op::MacroCall.symbol(),
        [name.into(), globals].into_iter().chain(operands),
    ))
}

impl Template {
    fn new(parameters: Vec<Symbol>, rest: Option<Symbol>, tree: &Value) -> Option<Template> {
        let expr = Variables::default().import(tree);
        let has = |part: &Expr, name: Symbol| part.any(&mut |node| hole_of(node) == Some(name));
        // What a closure captures depends on the operands, so it cannot be written in advance.
        let is_unfit = expr.any(&mut |node| {
            node.is(Op::Hole)
                || (node.is_closure() && node.any(&mut |part| part.is(Op::Unquote)))
                || (!node.is(Op::Prog)
                    && rest.is_some()
                    && node.operands().iter().any(|part| hole_of(part) == rest))
        });
        if is_unfit || !parameters.iter().all(|&name| has(&expr, name)) {
            return None;
        }
        let (mut assigned, mut globals) = (Vec::new(), Vec::new());
        expr.visit(&mut |node| {
            assigned.extend(targets(node).iter().filter_map(hole_of));
            if !node.is(Op::Unquote) && !node.is_constant() {
                globals.extend(node.operands().iter().filter_map(Expr::as_name));
            }
        });
        globals.extend(expr.as_name());
        Some(Template {
            parameters,
            rest,
            tree: tree.clone(),
            assigned,
            globals,
        })
    }

    fn operands_in(&self, tree: &Value) -> Option<Vec<Value>> {
        let mut found = Match {
            rest: self.rest,
            holes: FxHashMap::default(),
            variables: Vec::new(),
        };
        found.parts(&self.tree, tree).then_some(())?;
        let operand = |name: &Symbol| {
            let operand = found
                .holes
                .get(name)
                .filter(|operand| !found.has_own_variable(operand))?
                .clone();
            Some(if self.assigned.contains(name) {
                Value::call(Op::Assigned.symbol(), [operand])
            } else {
                operand
            })
        };
        self.parameters.iter().map(operand).collect()
    }
}

fn hole_of(expr: &Expr) -> Option<Symbol> {
    expr.operands()
        .first()
        .filter(|_| expr.is(Op::Unquote))?
        .as_name()
}

fn hole_in(pattern: &Value) -> Option<Symbol> {
    pattern
        .as_call(symbol::UNQUOTE)?
        .arguments()
        .next()?
        .as_atom()
}

struct Match {
    rest: Option<Symbol>,
    holes: FxHashMap<Symbol, Value>,
    /// Each variable that the template binds, with the one that the use binds in its place.
    variables: Vec<(Value, Value)>,
}

impl Match {
    fn parts(&mut self, pattern: &Value, tree: &Value) -> bool {
        if let Some(name) = hole_in(pattern) {
            return self.fill(name, tree.clone());
        }
        // A constant that needs no `Quote` means the same inside one.
        let quoted = pattern
            .as_call(Op::Quote.symbol())
            .and_then(|quote| hole_in(&quote.arguments().next()?));
        if let Some(name) = quoted.filter(|_| tree.as_call(Op::Quote.symbol()).is_none()) {
            return Variables::default().import(tree).is_constant()
                && self.fill(name, tree.clone());
        }
        match (pattern, tree) {
            (Value::Compound(pattern), Value::Compound(tree)) => {
                pattern.head().is(tree.head()) && self.operands(pattern, tree)
            }
            _ if Variables::is_record(pattern) && Variables::is_record(tree) => {
                match self
                    .variables
                    .iter()
                    .find(|(own, theirs)| own.is(pattern) || theirs.is(tree))
                {
                    Some((own, theirs)) => own.is(pattern) && theirs.is(tree),
                    None => {
                        self.variables.push((pattern.clone(), tree.clone()));
                        true
                    }
                }
            }
            (Value::Decimal(own), Value::Decimal(theirs)) => own.text() == theirs.text(),
            _ => pattern.equals(tree),
        }
    }

    fn operands(&mut self, pattern: &Compound, tree: &Compound) -> bool {
        let patterns: Vec<Value> = pattern.arguments().collect();
        let mut operands: Vec<Value> = tree.arguments().collect();
        let run = patterns
            .iter()
            .position(|pattern| self.rest.is_some() && hole_in(pattern) == self.rest);
        if let Some(start) = run.filter(|_| operands.len() >= patterns.len()) {
            let statements: Vec<Value> = operands
                .drain(start..=start + operands.len() - patterns.len())
                .collect();
            let reaches_out = |statement: &Value| {
                let op = statement.as_compound().and_then(Compound::name).map(Op::of);
                matches!(op, Some(Op::Label | Op::Let | Op::Declare))
            };
            if statements.iter().any(reaches_out) {
                return false;
            }
            operands.insert(start, Value::call(symbol::PROG, statements));
        }
        patterns.len() == operands.len()
            && patterns
                .iter()
                .zip(&operands)
                .all(|(pattern, operand)| self.parts(pattern, operand))
    }

    fn fill(&mut self, name: Symbol, operand: Value) -> bool {
        self.holes
            .entry(name)
            .or_insert_with(|| operand.clone())
            .equals(&operand)
    }

    fn has_own_variable(&self, tree: &Value) -> bool {
        match tree {
            Value::Compound(call) => call
                .arguments()
                .any(|operand| self.has_own_variable(&operand)),
            _ => self.variables.iter().any(|(_, theirs)| theirs.is(tree)),
        }
    }
}
