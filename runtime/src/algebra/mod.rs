//! REDUCE's algebraic mode.
//!
//! A value is a script expression. Each use of it simplifies it again, under the assignments and
//! rules of that moment, to the normal form of `fraction`. What needs more than the algebra of
//! polynomials is asked of the user's Yacas library, through `library`.

mod calculus;
mod code;
mod division;
mod expression;
mod factoring;
mod fraction;
mod functions;
mod integration;
mod item;
mod layout;
mod library;
mod lisp_data;
mod matching;
mod matrices;
mod partial_fractions;
mod polynomial;
mod powers;
mod printing;
mod properties;
mod rules;
mod selection;
mod simplify;
mod solving;
mod statements;
mod switches;

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_script::{Engine, Outcome, Symbol, Value};

pub(crate) use self::code::{in_symbolic_code, install};
use self::item::Item;
pub use self::switches::{is_switch, setting_warning};

/// What the statements so far have set up.
#[derive(Default)]
struct State {
    is_started: bool,
    values: FxHashMap<Symbol, Value>,
    arrays: FxHashMap<Symbol, statements::Array>,
    procedures: FxHashSet<Symbol>,
    properties: FxHashMap<Symbol, properties::Property>,
    /// Each kernel with a variable that it depends on.
    dependencies: Vec<(Value, Value)>,
    rules: rules::Rules,
    settings: switches::Settings,
    layout: layout::Layout,
    arbitrary_constants: i64,
    warnings_given: FxHashSet<String>,
}

fn state(engine: &mut Engine) -> &mut State {
    engine.extension()
}

fn warn_once(engine: &mut Engine, message: String) -> Outcome<()> {
    let line = Value::text(format!("warning: {message}\n"));
    if state(engine).warnings_given.insert(message) {
        engine.call("Text'EmitError", &[line])?;
    }
    Ok(())
}

/// How an operator gets its operands. With `None`, it does not take such operands.
#[derive(Clone, Copy)]
enum Operator {
    Simplified(fn(&mut Engine, &[Item]) -> Outcome<Option<Item>>),
    Written(fn(&mut Engine, &[Value]) -> Outcome<Option<Item>>),
}

fn operator(name: &str) -> Option<Operator> {
    let groups = [
        simplify::operator,
        functions::operator,
        powers::operator,
        calculus::operator,
        matrices::operator,
        solving::operator,
        rules::operator,
        statements::operator,
    ];
    groups.iter().find_map(|group| group(name))
}

/// Whether algebraic code can call a function of this name without declaring it.
pub fn has_operator(name: &str) -> bool {
    operator(name).is_some() || library::is_elementary(name)
}
