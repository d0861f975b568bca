//! Algebraic statements as script code.
//!
//! Blocks, loops and jumps stay the script's. Every other expression is built as data, with the
//! values of the local variables in it, and then simplified.

use transcas_grammars::script::{Operators, Statements};
use transcas_reader::Source;
use transcas_script::{Code, Compound, Engine, Origin, Outcome, Scope, Symbol, Value, Variable};

use super::expression::{any_part, contains, parts, substituted};
use super::lisp_data::{from_lisp, to_lisp};
use super::simplify::simplify;
use super::{Item, rules, state, statements, switches};
use crate::control::Compiled;
use crate::lisp::standard;

const RULES: &str = include_str!("../../algebra/rules.ys");

const CONTROL: &str = "Prog If if else While Until For ForEach Block Return Labels Label Go Local \
    Define := ++ -- DestructiveAppend Untranslated Symbolic";

pub(crate) fn install(engine: &mut Engine) {
    engine.define_native("Algebraic", 0, 0, |engine, _| {
        engine.resolve_file_with(resolve);
        Ok(Value::TRUE)
    });
    engine.define_native("Symbolic", 0, 0, |engine, _| {
        engine.resolve_file_with(standard::resolve);
        Ok(Value::TRUE)
    });
    engine.define_form("Algebra'Value", |engine, scope, call| {
        simplifying(engine, scope, call, |item| item.to_value())
    });
    engine.define_form("Algebra'Holds", |engine, scope, call| {
        simplifying(engine, scope, call, |item| item.holds().into())
    });
    engine.define_form("Algebra'Set", assignment);
    engine.define_native("Algebra'Defined", 1, 1, |engine, arguments| {
        state(engine).procedures.extend(arguments[0].as_name());
        Ok(Value::FALSE)
    });
    engine.define_native("Algebra'FromLisp", 1, 1, |engine, arguments| {
        from_lisp(engine, &arguments[0])
    });
    engine.define_native("Algebra'ToLisp", 1, 1, |engine, arguments| {
        to_lisp(engine, &arguments[0])
    });
}

/// The code for `Algebraic(expression)` among Lisp code.
pub(crate) fn in_symbolic_code(expression: &Value) -> Value {
    Value::call("Algebra'ToLisp", [resolve(expression)])
}

pub(super) fn is_control(head: &str) -> bool {
    CONTROL.split_whitespace().any(|it| it == head)
}

/// The script function behind an algebraic procedure, apart from Lisp's of that name.
pub(super) fn procedure_name(name: &str) -> Symbol {
    Symbol::new(&format!("Algebraic'{name}"))
}

/// The code for an algebraic statement.
pub(super) fn resolve(code: &Value) -> Value {
    let (head, operands) = parts(code);
    let Some(call) = code.as_compound().filter(|_| is_control(head)) else {
        return wrapped("Algebra'Value", code);
    };
    let like = |head: &str, operands: Vec<Value>| call.rebuilt(Value::atom(head), operands);
    let each = |operands: &[Value]| operands.iter().map(resolve).collect::<Vec<_>>();
    let test = |test: &Value| wrapped("Algebra'Holds", test);
    match (head, &operands[..]) {
        ("Local" | "Label" | "Go" | "Untranslated", _) | ("Symbolic", []) => code.clone(),
        ("Symbolic", [lisp]) => like("Algebra'FromLisp", vec![standard::resolve(lisp)]),
        ("If" | "if" | "While" | "Until", [first, rest @ ..]) => {
            like(head, [vec![test(first)], each(rest)].concat())
        }
        ("For", [start, until, step, body]) => like(
            head,
            vec![resolve(start), test(until), resolve(step), resolve(body)],
        ),
        ("ForEach", [name, list, body]) => {
            let items = resolve(&like("Items", vec![list.clone()]));
            like(head, vec![name.clone(), items, resolve(body)])
        }
        ("Block" | "Return" | "DestructiveAppend", [name, rest @ ..]) => {
            like(head, [vec![name.clone()], each(rest)].concat())
        }
        (":=" | "Define", [Value::Compound(header), body]) => {
            let name = header.name().map_or("", Symbol::as_str);
            let header = Value::call(procedure_name(name), header.arguments());
            let noted = Value::call("Algebra'Defined", [Value::text(name)]);
            Value::call("Prog", [like(head, vec![header, resolve(body)]), noted])
        }
        (":=", [name, value]) => like("Algebra'Set", vec![name.clone(), resolve(value)]),
        ("++" | "--", [name]) => {
            let next = like(&head[1..], vec![name.clone(), Value::Int(1)]);
            like("Algebra'Set", vec![name.clone(), resolve(&next)])
        }
        _ => like(head, each(&operands)),
    }
}

fn wrapped(form: &str, expression: &Value) -> Value {
    match expression {
        Value::Compound(call) => call.rebuilt(Value::atom(form), [expression.clone()]),
        _ => Value::call(form, [expression.clone()]),
    }
}

fn simplifying(
    engine: &mut Engine,
    scope: &Scope,
    call: &Compound,
    finish: fn(Item) -> Value,
) -> Compiled {
    let [expression] = call.exactly().ok_or("one expression")?;
    let (template, call) = (Template::of(engine, scope, &expression), call.clone());
    let tests = call.name() == Some("Algebra'Holds".into());
    Ok(Code::new(move |engine| {
        let outcome = start(engine).and_then(|()| match template.build(engine)? {
            Value::Int(number) if tests => Ok((number != 0).into()),
            Value::Int(number) if state(engine).settings.modulus.is_none() => {
                Ok(Value::Int(number))
            }
            built if built.is_true() || built.is_false() => Ok(built),
            built => {
                let item = simplify(engine, &built)?;
                switches::in_domain(engine, item).map(finish)
            }
        });
        outcome.map_err(|unwind| engine.trace_if_unplaced(unwind, call.origin()))
    }))
}

/// Loads the rules of the elementary functions, before the first expression.
fn start(engine: &mut Engine) -> Outcome<()> {
    if std::mem::replace(&mut state(engine).is_started, true) {
        return Ok(());
    }
    let source = Source::new("algebra/rules.ys", RULES);
    let mut lists = Statements::new(source.into());
    let operators = Operators::standard();
    while let Some(list) = lists.next_statement(&operators) {
        let list = list.map_err(|fault| engine.abort(fault.message))?;
        rules::add_standard(engine, &Value::from_syntax(&list, Origin::NOWHERE));
    }
    Ok(())
}

fn assignment(engine: &mut Engine, scope: &Scope, call: &Compound) -> Compiled {
    let [name, value] = call.exactly().ok_or("a variable and a value")?;
    let name = name.as_atom().ok_or("a variable first")?;
    let (variable, value) = (scope.variable(name), scope.operand(engine, &value));
    Ok(Code::new(move |engine| {
        let value = value.run(engine)?;
        match variable {
            Variable::Slot(_) => variable.set(engine, value.clone())?,
            _ => statements::assign(engine, name, value.clone())?,
        }
        Ok(value)
    }))
}

/// How to build an expression from the locals of the running code.
enum Template {
    Data(Value),
    Code(Code),
    Call(Symbol, Vec<Template>),
    /// A rule, whose code must not run yet, and the locals in it.
    Held(Value, Vec<(Value, Code)>),
}

impl Template {
    fn of(engine: &mut Engine, scope: &Scope, expression: &Value) -> Template {
        let is_local = |it: &Value| {
            let variable = it.as_atom().map(|name| scope.variable(name));
            matches!(variable, Some(Variable::Slot(_)))
        };
        let (head, operands) = parts(expression);
        match head {
            "" if is_local(expression) => Template::Code(scope.operand(engine, expression)),
            "" => Template::Data(expression.clone()),
            "=>" | "let" | "clearrules" | "forAll" | "_" => {
                let mut locals = Vec::new();
                // A variable of a pattern is not the local of that name.
                let is_free = |it: &Value| !contains(expression, &Value::call("_", [it.clone()]));
                any_part(expression, &mut |it| {
                    locals.extend(
                        (is_local(it) && is_free(it))
                            .then(|| (it.clone(), scope.operand(engine, it))),
                    );
                    false
                });
                Template::Held(expression.clone(), locals)
            }
            "And" | "Or" => {
                let tests = operands.iter().map(|it| wrapped("Algebra'Holds", it));
                Template::Code(scope.operand(engine, &Value::call(head, tests)))
            }
            _ if is_control(head) => Template::Code(scope.operand(engine, &resolve(expression))),
            _ => {
                let operands = operands.iter().map(|it| Template::of(engine, scope, it));
                Template::Call(head.into(), operands.collect())
            }
        }
    }

    fn build(&self, engine: &mut Engine) -> Outcome {
        match self {
            Template::Data(value) => Ok(value.clone()),
            Template::Code(code) => code.run(engine),
            Template::Held(rule, locals) => {
                let values = locals
                    .iter()
                    .map(|(name, it)| Ok((name.clone(), it.run(engine)?)));
                Ok(substituted(rule, &values.collect::<Outcome<Vec<_>>>()?))
            }
            Template::Call(head, operands) => {
                let operands = operands.iter().map(|it| it.build(engine));
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                Ok(folded(*head, &operands).unwrap_or_else(|| Value::call(*head, operands)))
            }
        }
    }
}

/// Counting in loops needs no polynomials.
fn folded(head: Symbol, operands: &[Value]) -> Option<Value> {
    let [Value::Int(a), Value::Int(b)] = *operands else {
        return None;
    };
    match head.as_str() {
        "+" => a.checked_add(b).map(Value::Int),
        "-" => a.checked_sub(b).map(Value::Int),
        "*" => a.checked_mul(b).map(Value::Int),
        "<=" => Some((a <= b).into()),
        ">=" => Some((a >= b).into()),
        _ => None,
    }
}
