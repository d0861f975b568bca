//! The commonest statements and conditions, which the form around them runs without a call.

use super::assignment::variable;
use crate::compile::{Code, Scope, Variable};
use crate::engine::Engine;
use crate::origin::Origin;
use crate::symbol::{self, Symbol};
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

/// An expression whose value is not used.
#[repr(u8)]
pub(super) enum Statement {
    Declare(Box<[Symbol]>),
    Assign(usize, Code),
    Run(Code),
}

impl Statement {
    pub(super) fn compile(engine: &mut Engine, scope: &Scope, expression: &Value) -> Statement {
        let fused = scope.may_fuse(engine).then_some(expression);
        let call = |head| fused?.as_call(head);
        if let Some(names) = call(symbol::LOCAL).and_then(Compound::atoms) {
            return Statement::Declare(names.into());
        }
        if let Some([name, value]) = call(symbol::ASSIGN).and_then(Compound::exactly)
            && let Ok(Variable::Slot(slot)) = variable(scope, &name)
        {
            return Statement::Assign(slot, scope.operand(engine, &value));
        }
        Statement::Run(scope.operand(engine, expression))
    }

    /// The statements of a block that declares nothing, or else the one statement.
    pub(super) fn sequence(engine: &mut Engine, scope: &Scope, body: &Value) -> Vec<Statement> {
        let declares = |part: Value| scope.before(engine, &part).finds_locals_by_name();
        match body.as_call(symbol::PROG) {
            Some(block) if scope.may_fuse(engine) && !block.arguments().any(declares) => {
                let parts = block.arguments();
                parts
                    .map(|part| Statement::compile(engine, scope, &part))
                    .collect()
            }
            _ => vec![Statement::compile(engine, scope, body)],
        }
    }

    #[inline(always)]
    pub(super) fn run(&self, engine: &mut Engine) -> Outcome<()> {
        match self {
            Statement::Run(code) => code.run(engine)?.discard(),
            Statement::Assign(slot, value) => {
                let value = value.run(engine)?;
                engine.set_slot(*slot, value);
            }
            Statement::Declare(names) => {
                for &name in names {
                    engine.push_local(name, Value::Unbound);
                }
            }
        }
        Ok(())
    }
}

#[repr(u8)]
pub(super) enum Condition {
    /// Holds if the code's being this atom is as the flag says.
    Is(Code, Symbol, bool),
    /// Code that must give a truth value, and the place of the form to blame if it does not.
    Truth(Code, Origin),
}

impl Condition {
    pub(super) fn compile(
        engine: &mut Engine,
        scope: &Scope,
        test: &Value,
        origin: Origin,
    ) -> Condition {
        if let Some(call) = test.as_compound().filter(|_| scope.may_fuse(engine))
            && let Some(head @ (symbol::EQUAL | symbol::UNEQUAL)) = call.name()
            && let Some([operand, Value::Atom(name)]) = call.exactly()
            && let Some(Value::Atom(constant)) = engine.constant(name)
        {
            let operand = scope.operand(engine, &operand);
            return Condition::Is(operand, constant, head == symbol::EQUAL);
        }
        Condition::Truth(scope.operand(engine, test), origin)
    }

    #[inline(always)]
    pub(super) fn holds(&self, engine: &mut Engine) -> Outcome<bool> {
        match self {
            Condition::Is(code, atom, wanted) => {
                let value = code.run(engine)?;
                let is_same = value.as_atom() == Some(*atom);
                value.discard();
                Ok(is_same == *wanted)
            }
            Condition::Truth(code, origin) => code
                .test(engine)
                .map_err(|unwind| engine.trace_if_unplaced(unwind, *origin)),
        }
    }
}
