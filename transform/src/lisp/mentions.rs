//! Which functions and globals code mentions itself, and the state that those stand for.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_runtime::lisp::{is_standard, symbol_of_script_name};
use transcas_script::{Engine, Symbol};

use super::reach::is_defined;
use super::waiting::State;
use crate::passes::targets;
use crate::tree::{Expr, Kind, Op};

const USES_PROPERTIES: &str = "
    get Setf'get remprop symbolPlist Setf'symbolPlist Sl'get put flag flagp remflag Sl'remprop deflist";
const USES_FUNCTIONS: &str = "
    Define fboundp symbolFunction fdefinition Setf'symbolFunction Setf'fdefinition getd putd remd
    copyd";
pub(super) const USES_ANYTHING: &str = "
    eval load symbolValue Setf'symbolValue set boundp progv Sl'eval lispeval errorset Sl'set Sl'boundp";

/// What code mentions. An assignment to `x` counts as a call of `Setf'x`.
#[derive(Default, Clone)]
pub(super) struct Mentions {
    pub(super) functions: FxHashSet<Symbol>,
    pub(super) globals: FxHashSet<Symbol>,
}

impl Mentions {
    pub(super) fn of(expr: &Expr) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.add(expr);
        mentions
    }

    pub(super) fn of_call(name: Symbol) -> Mentions {
        Mentions {
            functions: [name].into_iter().collect(),
            ..Mentions::default()
        }
    }

    pub(super) fn add(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Name(name) => drop(self.globals.insert(*name)),
            Kind::Call(Op::Fn, operands) if operands.len() == 1 => {
                self.functions.extend(operands[0].as_name())
            }
            Kind::Call(op, operands) if !op.is_constant() && *op != Op::Unquote => {
                self.functions.insert(op.symbol());
                let places = targets(expr)
                    .iter()
                    .filter_map(|place| place.as_name().or(place.op().map(Op::symbol)));
                self.functions.extend(places.map(setter));
                let called = operands
                    .first()
                    .filter(|_| *op == Op::MacroCall)
                    .and_then(Expr::as_name);
                self.functions.extend(called.map(template_of));
                operands
                    .iter()
                    .skip(usize::from(called.is_some()))
                    .for_each(|operand| self.add(operand));
            }
            _ => {}
        }
    }

    pub(super) fn calls_any(&self, names: &'static str) -> bool {
        thread_local! {
            static LISTS: RefCell<FxHashMap<&'static str, Vec<Symbol>>> = RefCell::default();
        }
        LISTS.with_borrow_mut(|lists| {
            let symbols = || names.split_whitespace().map(Symbol::new).collect();
            let symbols = lists.entry(names).or_insert_with(symbols);
            symbols.iter().any(|name| self.functions.contains(name))
        })
    }

    /// Whether it may use any part of the state.
    pub(super) fn uses_anything(&self) -> bool {
        self.calls_any(USES_ANYTHING)
    }

    pub(super) fn state(&self, engine: &mut Engine) -> Vec<State> {
        let own = self
            .globals
            .iter()
            .filter(|&&name| !is_standard_name(engine, name));
        let mut state: Vec<State> = own.map(|&name| State::Global(name)).collect();
        // A function that no definition names may be made by a waiting form.
        let is_unknown = |name: &Symbol| {
            name.as_str()
                .starts_with(|first: char| !first.is_ascii_uppercase())
                && Op::of(*name) == Op::Other(*name)
                && !(engine.has_function(*name) || engine.has_form(*name))
                && !is_defined(engine, *name)
        };
        let calls_unknown = self
            .functions
            .iter()
            .filter(|name| name.as_str().contains(char::is_alphabetic))
            .any(is_unknown);
        state.extend((calls_unknown || self.calls_any(USES_FUNCTIONS)).then_some(State::Functions));
        state.extend(self.calls_any(USES_PROPERTIES).then_some(State::Properties));
        state.extend(self.uses_anything().then_some(State::Anything));
        state
    }
}

pub(super) fn setter(name: Symbol) -> Symbol {
    Symbol::new(&format!("Setf'{name}"))
}

/// The name under which the mentions of a macro's template, as opposed to its expander, are kept.
pub(super) fn template_of(name: Symbol) -> Symbol {
    Symbol::new(&format!("Template'{name}"))
}

pub(super) fn is_standard_name(engine: &mut Engine, name: Symbol) -> bool {
    name.as_str() == "Environment"
        || (engine.has_global(name)
            && symbol_of_script_name(engine, name).is_some_and(|symbol| is_standard(&symbol)))
}
