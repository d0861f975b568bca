//! What algebraic mode needs beyond its rules: knowing which code is algebraic, finding the
//! operators that have no counterpart, and the final spelling of that code.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use transcas_runtime::algebra;
use transcas_runtime::lisp::{standard, string_of};
use transcas_script::{Engine, Origin, Symbol, Value};

use super::dialect;
use super::draft::Draft;
use crate::rules::explain;
use crate::translation::Form;
use crate::tree::{Expr, Kind, Op};

/// The statements whose operands name what they declare.
const DECLARING: &str = "operator array matrix linear even odd symmetric antisymmetric";
/// Variables of REDUCE that nothing here gives a value.
const UNSET: [&str; 4] = ["ws", "hipow'star", "high''pow", "low''pow"];

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Mode {
    Algebraic,
    #[default]
    Symbolic,
}

/// The procedure by which a program shows that it has an evaluator of its own.
pub(super) const EVALUATOR: &str = "aeval";

/// Set if the sources that are being read define the evaluator, or are written for one.
#[derive(Default)]
struct BringsEvaluator(bool);

pub(super) fn expect_evaluator(engine: &mut Engine, is_whole_system: bool) {
    engine.extension::<BringsEvaluator>().0 = true;
    let flagged = engine.call("Evaluator'Expect", &[is_whole_system.into()]);
    flagged
        .map_err(|unwind| explain(engine, unwind).0)
        .expect("the built-in rules load");
}

pub(super) fn has_evaluator(engine: &mut Engine) -> bool {
    engine.extension::<BringsEvaluator>().0 || engine.has_function(EVALUATOR.into())
}

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("HasEvaluator", 0, 0, |engine, _| {
        Ok(has_evaluator(engine).into())
    });
    engine.define_native("MarkAlgebraic", 0, 0, |engine, _| {
        *engine.extension() = Mode::Algebraic;
        Ok(Value::TRUE)
    });
    engine.define_native("IsAlgebraicSwitch", 1, 1, |_, arguments| {
        let name = string_of(&arguments[0]).unwrap_or_default();
        Ok(algebra::is_switch(&name).into())
    });
    engine.define_native("SettingWarning", 2, 2, |_, arguments| {
        let name = string_of(&arguments[0]).unwrap_or_default();
        Ok(algebra::setting_warning(&name, arguments[1].is_true())
            .map_or(Value::FALSE, Value::text))
    });
}

/// The mode of the top-level form that the rules have just been applied to.
pub(super) fn current_mode(engine: &mut Engine) -> &mut Mode {
    engine.extension()
}

/// Visits the algebraic parts of a tree, each before those inside it.
fn visit(expr: &mut Expr, mode: Mode, visitor: &mut dyn FnMut(&mut Expr)) {
    let inner = match expr.op().map(|op| op.symbol().as_str()) {
        Some("Algebraic") => Mode::Algebraic,
        Some("Symbolic") => Mode::Symbolic,
        _ => mode,
    };
    if mode == Mode::Algebraic {
        visitor(expr);
    }
    for operand in expr.operands_mut() {
        visit(operand, inner, visitor);
    }
}

/// Algebraic mode has one meaning for each name, whichever Lisp has a function of that name.
fn plain(name: Symbol) -> &'static str {
    let name = name.as_str();
    let bare = name.strip_prefix("Sl'").or(name.strip_prefix("Cl'"));
    bare.unwrap_or(name)
}

fn subject(expr: &Expr) -> Option<&'static str> {
    expr.as_name().or(expr.op().map(Op::symbol)).map(plain)
}

/// Makes a hole of each algebraic call that neither the program nor the runtime defines, and gives
/// the names of the others.
pub(super) fn settle_operators(drafts: &mut [Draft]) -> FxHashSet<Symbol> {
    let mut declared = FxHashSet::default();
    for form in drafts.iter_mut().flat_map(|draft| &mut draft.forms) {
        form.unit.tree.visit(&mut |node| match node.parts() {
            Some((Op::Define | Op::Assign, [target, ..])) => declared.extend(subject(target)),
            Some((op, items)) if DECLARING.split(' ').any(|it| it == plain(op.symbol())) => {
                declared.extend(items.iter().filter_map(subject));
            }
            _ => {}
        });
    }
    let mut called = FxHashSet::default();
    for draft in drafts {
        for form in &mut draft.forms {
            visit(
                &mut Rc::make_mut(&mut form.unit).tree,
                form.mode,
                &mut |node| {
                    let Some(name) = subject(node).filter(|name| !declared.contains(name)) else {
                        return called.extend(node.op().map(Op::symbol));
                    };
                    let is_unknown = match node.op() {
                        Some(Op::Other(_)) if name.starts_with(char::is_lowercase) => {
                            name != "when" && !algebra::has_operator(name)
                        }
                        Some(_) => false,
                        None => UNSET.contains(&name),
                    };
                    if !is_unknown {
                        return called.extend(node.op().map(Op::symbol));
                    }
                    let start = node.origin.offset_from(draft.start);
                    let span = start
                        .and_then(|at| Some(at as usize..*form.outline.ends.get(&at)? as usize));
                    let written = span.map_or(name, |span| &draft.source.text()[span]);
                    let reason = format!(
                        "`{name}` is not declared, and has no counterpart in algebraic mode"
                    );
                    let operands = [reason, written.to_owned()]
                        .map(|it| Expr::new(Kind::Literal(Value::text(it))));
                    node.kind = Kind::Call(Op::Hole, operands.into());
                },
            );
        }
    }
    called
}

/// Spells the algebraic code of a finished statement as the runtime reads it.
pub(super) fn present(statement: &mut Expr, mode: Mode) {
    visit(statement, mode, &mut |node| match &mut node.kind {
        Kind::Name(name) => *name = plain(*name).into(),
        Kind::Call(Op::Double, digits) if digits.len() == 1 => node.kind = digits.remove(0).kind,
        Kind::Call(op, _) => {
            *op = Op::of(Symbol::new(match plain(op.symbol()) {
                "Equation" => "==",
                "DoList" => "ForEach",
                other => other,
            }));
        }
        _ => {}
    });
}

/// Makes the algebraic parts of code runnable, where it runs without having been printed and read.
pub(super) fn resolve_parts(code: &mut Expr) {
    if code
        .op()
        .is_some_and(|op| op.symbol().as_str() == "Algebraic")
    {
        dialect::present(code);
        present(code, Mode::Symbolic);
        let written = code.to_value(Origin::NOWHERE, &|_| Origin::NOWHERE);
        *code = Expr::verbatim(&standard::resolve(&written));
    } else {
        code.operands_mut().iter_mut().for_each(resolve_parts);
    }
}

/// Puts `Algebraic()` or `Symbolic()` before each form that is in another mode than the last.
pub(super) fn with_changes_of_mode(forms: impl Iterator<Item = (Mode, Form)>) -> Vec<Form> {
    let mut current = Mode::Symbolic;
    let forms = forms.map(|(mode, mut form)| {
        if !form.statements.is_empty() && std::mem::replace(&mut current, mode) != mode {
            let name = if mode == Mode::Algebraic {
                "Algebraic"
            } else {
                "Symbolic"
            };
            form.statements
                .insert(0, Expr::call(Op::of(name.into()), []));
        }
        form
    });
    forms.collect()
}
