//! Defining functions, macros and rules.

use std::rc::Rc;

use super::Compiled;
use crate::compile::{Code, Scope};
use crate::engine::Engine;
use crate::pattern::Pattern;
use crate::rules::{Condition, Kind, Rule, RuleBase, Tail};
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

/// The precedence of the one rule that `:=` makes.
const EQUATION_PRECEDENCE: i64 = 1025;

/// A primitive in its two spellings: the first holds its arguments, the second evaluates them.
macro_rules! primitive {
    ($engine:ident, $holding:literal, $evaluating:literal, $count:literal, $run:expr) => {
        $engine.define_form($holding, |_, scope, call| {
            let arguments: [Value; $count] = call.exactly().ok_or("another number of arguments")?;
            let (call, strict) = (call.clone(), scope.is_strict());
            Ok(Code::new(move |engine| {
                let outcome = $run(engine, &arguments, strict);
                call.traced(engine, outcome)
            }))
        });
        $engine.define_native($evaluating, $count, $count, |engine, arguments| {
            $run(engine, arguments, false)
        });
    };
}

pub(super) fn install(engine: &mut Engine) {
    primitive!(
        engine,
        "RuleBase",
        "MacroRuleBase",
        2,
        declaring(Kind::Function, Tail::Fixed)
    );
    primitive!(
        engine,
        "RuleBaseListed",
        "MacroRuleBaseListed",
        2,
        declaring(Kind::Function, Tail::Listed)
    );
    primitive!(
        engine,
        "DefMacroRuleBase",
        "MacroDefMacroRuleBase",
        2,
        declaring(Kind::Macro, Tail::Fixed)
    );
    primitive!(
        engine,
        "DefMacroRuleBaseListed",
        "MacroDefMacroRuleBaseListed",
        2,
        declaring(Kind::Macro, Tail::Listed)
    );
    primitive!(engine, "Rule", "MacroRule", 5, guarded_rule);
    primitive!(engine, "RulePattern", "MacroRulePattern", 5, matching_rule);
    primitive!(engine, "HoldArg", "MacroHoldArg", 2, hold_argument);
    engine.define_form("Function", |_, scope, call| {
        declaration(scope, call, Kind::Function)
    });
    engine.define_form("Macro", |_, scope, call| {
        declaration(scope, call, Kind::Macro)
    });
    engine.define_form("<--", pattern_rule);
    engine.define_native("Pattern'Create", 2, 2, |engine, arguments| {
        let parts = arguments[0].as_compound();
        let parts = parts.ok_or_else(|| engine.expected("a list of patterns", &arguments[0]))?;
        let pattern = Pattern::new(parts.arguments(), Some(arguments[1].clone()));
        Ok(Value::native(Rc::new(pattern)))
    });
    engine.define_native("Pattern'Matches", 2, 2, |engine, arguments| {
        let (pattern, values) = (pattern(engine, &arguments[0])?, arguments[1].as_compound());
        let values = values.ok_or_else(|| engine.expected("a list", &arguments[1]))?;
        let values: Vec<Value> = values.arguments().collect();
        pattern
            .declare_if_matching(engine, &values)
            .map(Value::from)
    });
    engine.define_native("UnFence", 2, 2, |engine, arguments| {
        base(engine, &arguments[0], &arguments[1])?.fenced = false;
        Ok(Value::TRUE)
    });
    engine.define_native("Retract", 2, 2, |engine, arguments| {
        let (name, arity) = signature(engine, &arguments[0], &arguments[1])?;
        engine.change_meaning(name)?.retract(arity);
        Ok(Value::TRUE)
    });
    engine.define_native("RuleBaseDefined", 2, 2, |engine, arguments| {
        let (name, arity) = signature(engine, &arguments[0], &arguments[1])?;
        Ok(has_base(engine, name, arity).into())
    });
    engine.define_native("RuleBaseArgList", 2, 2, |engine, arguments| {
        let parameters = &base(engine, &arguments[0], &arguments[1])?.parameters;
        Ok(Value::list(parameters.iter().map(|&name| name.into())))
    });
}

/// `name(parameters) := body`, which replaces the rules of that arity.
pub(super) fn equation(
    engine: &mut Engine,
    scope: &Scope,
    left: &Compound,
    body: Value,
) -> Compiled {
    let name = left.name().ok_or("a name on its left")?;
    let base = base_for(left, Kind::Function).ok_or("names as the parameters on its left")?;
    // A body that is a call of `Eval` is computed when the function is defined.
    let body = match body.as_call(symbol::EVAL) {
        Some(_) => scope.operand(engine, &body),
        None => Code::Constant(body),
    };
    Ok(defining(scope, name, base, body))
}

/// `Function(name, {parameters}) body` defines; `Function() name(parameters)` only declares.
fn declaration(scope: &Scope, call: &Compound, kind: Kind) -> Compiled {
    if let Some([Value::Compound(header)]) = call.exactly() {
        let name = header.name().ok_or("a name")?;
        let base = base_for(&header, kind).ok_or("names as parameters")?;
        return Ok(Code::new(move |engine| {
            if !has_base(engine, name, base.arity()) {
                engine.change_meaning(name)?.bases.push(base.clone());
            }
            Ok(Value::TRUE)
        }));
    }
    let [name, parameters, body] = call.exactly().ok_or("a name, parameters and a body")?;
    let name = name.as_name().ok_or("a name first")?;
    let base = parameters.as_list().and_then(|list| base_for(list, kind));
    Ok(defining(
        scope,
        name,
        base.ok_or("a list of parameter names")?,
        Code::Constant(body),
    ))
}

fn defining(scope: &Scope, name: Symbol, base: RuleBase, body: Code) -> Code {
    let strict = scope.is_strict();
    Code::new(move |engine| {
        let (body, condition) = (body.run(engine)?, Condition::Guard(Value::TRUE));
        let mut base = base.clone();
        base.insert(Rule {
            precedence: EQUATION_PRECEDENCE,
            condition,
            body,
            strict,
        });
        let meaning = engine.change_meaning(name)?;
        meaning.retract(base.arity());
        meaning.bases.push(base);
        Ok(Value::TRUE)
    })
}

fn base_for(header: &Compound, kind: Kind) -> Option<RuleBase> {
    let mut parameters = header.atoms()?;
    let listed = parameters.len() > 1
        && parameters
            .pop_if(|last| *last == symbol::ELLIPSIS)
            .is_some();
    Some(RuleBase::new(
        parameters,
        kind,
        if listed { Tail::Listed } else { Tail::Fixed },
    ))
}

/// `precedence # pattern_(condition) <-- body`, where precedence and condition are optional.
fn pattern_rule(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [left, body] = call.exactly().ok_or("two operands")?;
    let ranked = left.as_call(symbol::PRECEDENCE).and_then(Compound::exactly);
    let [precedence, left] = ranked.unwrap_or([Value::Int(0), left]);
    let guarded = left.as_call(symbol::BLANK).and_then(Compound::exactly);
    let [left, condition] = guarded.unwrap_or([left, Value::TRUE]);
    let left = left.as_compound().ok_or("a call on its left")?;
    let (name, arity) = (left.name().ok_or("a name on its left")?, left.arity());
    let pattern = Rc::new(Pattern::new(left.arguments(), Some(condition)));
    let (precedence, strict) = (scope.operand(engine, &precedence), scope.is_strict());
    Ok(Code::new(move |engine| {
        let precedence = precedence.run(engine)?;
        let precedence = integer(engine, &precedence)?;
        let condition = Condition::Pattern(pattern.clone());
        let rule = Rule {
            precedence,
            condition,
            body: body.clone(),
            strict,
        };
        let meaning = engine.change_meaning(name)?;
        if let Some(base) = meaning.base(arity) {
            base.insert(rule);
            return Ok(Value::TRUE);
        }
        let parameters = (1..=arity).map(|index| Symbol::new(&format!("arg{index}")));
        let mut base = RuleBase::new(parameters.collect(), Kind::Function, Tail::Fixed);
        base.binds_parameters = false;
        base.insert(rule);
        meaning.bases.push(base);
        Ok(Value::TRUE)
    }))
}

fn declaring(kind: Kind, tail: Tail) -> impl Fn(&mut Engine, &[Value], bool) -> Outcome {
    move |engine, arguments, _| {
        let parameters = arguments[1].as_list().and_then(Compound::atoms);
        let (Some(name), Some(parameters)) = (arguments[0].as_name(), parameters) else {
            return Err(engine.fail("a rule base needs a name and a list of parameter names"));
        };
        let meaning = engine.change_meaning(name)?;
        if meaning.base(parameters.len()).is_some() {
            return Err(engine.fail(format!("`{name}` already has a rule base of that arity")));
        }
        meaning.bases.push(RuleBase::new(parameters, kind, tail));
        Ok(Value::TRUE)
    }
}

fn guarded_rule(engine: &mut Engine, arguments: &[Value], strict: bool) -> Outcome {
    let precedence = integer(engine, &arguments[2])?;
    let (condition, body) = (Condition::Guard(arguments[3].clone()), arguments[4].clone());
    base(engine, &arguments[0], &arguments[1])?.insert(Rule {
        precedence,
        condition,
        body,
        strict,
    });
    Ok(Value::TRUE)
}

fn matching_rule(engine: &mut Engine, arguments: &[Value], strict: bool) -> Outcome {
    let precedence = integer(engine, &arguments[2])?;
    let given = engine.eval(&arguments[3])?;
    let pattern = pattern(engine, &given)?;
    if arguments[1].as_int() != i64::try_from(pattern.arity()).ok() {
        return Err(engine.fail("the pattern has another number of arguments than the rule"));
    }
    base(engine, &arguments[0], &arguments[1])?.insert(Rule {
        precedence,
        condition: Condition::Pattern(pattern),
        body: arguments[4].clone(),
        strict,
    });
    Ok(Value::TRUE)
}

fn pattern(engine: &mut Engine, value: &Value) -> Outcome<Rc<Pattern>> {
    let pattern = value.as_native().cloned();
    pattern.ok_or_else(|| engine.expected("a pattern", value))
}

fn hold_argument(engine: &mut Engine, arguments: &[Value], _: bool) -> Outcome {
    let (Some(name), Some(parameter)) = (arguments[0].as_name(), arguments[1].as_atom()) else {
        return Err(engine.fail("`HoldArg` needs the names of a function and of a parameter"));
    };
    for base in &mut engine.change_meaning(name)?.bases {
        if base.parameters.contains(&parameter) {
            base.held.push(parameter);
        }
    }
    Ok(Value::TRUE)
}

fn has_base(engine: &Engine, name: Symbol, arity: usize) -> bool {
    engine
        .meaning(name)
        .is_some_and(|meaning| meaning.bases.iter().any(|base| base.arity() == arity))
}

fn base<'a>(engine: &'a mut Engine, name: &Value, arity: &Value) -> Outcome<&'a mut RuleBase> {
    let (name, arity) = signature(engine, name, arity)?;
    if engine.change_meaning(name)?.base(arity).is_none() {
        return Err(engine.fail(format!("`{name}` has no rule base of arity {arity}")));
    }
    Ok(engine
        .change_meaning(name)?
        .base(arity)
        .expect("the base was just found"))
}

fn signature(engine: &mut Engine, name: &Value, arity: &Value) -> Outcome<(Symbol, usize)> {
    let arity = arity.as_int().and_then(|arity| usize::try_from(arity).ok());
    name.as_name()
        .zip(arity)
        .ok_or_else(|| engine.fail("expected a function's name and its arity"))
}

fn integer(engine: &mut Engine, precedence: &Value) -> Outcome<i64> {
    precedence
        .as_int()
        .ok_or_else(|| engine.fail("the precedence of a rule must be an integer"))
}
