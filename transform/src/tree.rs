//! The tree that rules build and passes refine.
//!
//! It is script code with two liberties: each variable is an identity rather than a name, and a
//! few operators, such as `Let` and `Parallel`, exist only until a pass has lowered them.

use std::cell::LazyCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_script::{Compound, Origin, Symbol, Value, interned, symbol};

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) kind: Kind,
    /// The source form that this is the translation of.
    pub(crate) origin: Origin,
    /// A source form whose translation begins here, but goes on in later statements.
    pub(crate) opens: Origin,
    pub(crate) documentation: Option<Rc<str>>,
    /// Whether nothing uses the value.
    pub(crate) discarded: bool,
    /// The numbers of this node and its descendants in the last `Usage` analysis.
    pub(crate) extent: Range<u32>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    /// A global, or a name that the operator around it holds.
    Name(Symbol),
    Variable(VariableId),
    Truth(bool),
    Literal(Value),
    Call(Op, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VariableId(pub(crate) usize);

#[derive(Clone)]
pub(crate) struct VariableInfo {
    /// The name that it should have if nothing is in the way.
    pub(crate) wish: Symbol,
    /// Made by a rule, with no counterpart in the source.
    pub(crate) temporary: bool,
    /// A closure keeps the value that it had when the closure was made.
    pub(crate) is_copied: bool,
}

/// The variables of one top-level form. Rules see each as a record.
#[derive(Default, Clone)]
pub(crate) struct Variables {
    pub(crate) all: Vec<VariableInfo>,
    by_address: FxHashMap<usize, VariableId>,
}

macro_rules! operators {
    ($($variant:ident = $name:literal,)*) => {
        /// The heads that passes know about.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) enum Op { $($variant,)* Other(Symbol) }

        impl Op {
            pub(crate) fn symbol(self) -> Symbol {
                match self { $(Op::$variant => interned!($name),)* Op::Other(name) => name }
            }

            fn all() -> FxHashMap<Symbol, Op> {
                [$((Symbol::new($name), Op::$variant),)*].into_iter().collect()
            }
        }
    };
}

operators! {
    Prog = "Prog", List = "List", Nth = "Nth", Local = "Local", Assign = ":=",
    If = "If", IfStatement = "if", Else = "else", While = "While", Until = "Until",
    For = "For", DoList = "DoList",
    And = "And", Or = "Or", Not = "Not", Either = "Either", IsTrue = "IsTrue", Null = "null",
    Same = "=", Different = "!=", Equal = "==", Unequal = "!==",
    Less = "<", Greater = ">", AtMost = "<=", AtLeast = ">=",
    Plus = "+", Minus = "-", Times = "*", Increment = "++", Decrement = "--",
    Fn = "Fn", Define = "Define", Expander = "Expander", DefMacro = "defmacro", Keyed = "Keyed",
    Destructure = "Destructure", On = "On", Bind = "Bind", Box = "Box",
    Block = "Block", Return = "Return", Labels = "Labels", Label = "Label", Go = "Go",
    Catch = "catch", Throw = "throw", Protect = "unwindProtect",
    Values = "values", SetValues = "SetValues",
    Setf = "setf", Incf = "incf", Decf = "decf", Push = "push", Pop = "pop",
    Quote = "Quote", Key = "Key", Sym = "Sym", Char = "Char", Single = "Single", Double = "Double",
    Macro = "Macro", LocalSymbols = "LocalSymbols", Unquote = "@", Hole = "Untranslated",
    Let = "Let", Declare = "Declare", Parallel = "Parallel", Documented = "Documented",
    Template = "Template", MacroCall = "MacroCall", Assigned = "Assigned", IfUsed = "IfUsed",
}

thread_local! {
    static OPERATORS: LazyCell<FxHashMap<Symbol, Op>> = LazyCell::new(Op::all);
}

impl Op {
    pub(crate) fn of(name: Symbol) -> Op {
        OPERATORS
            .with(|known| known.get(&name).copied())
            .unwrap_or(Op::Other(name))
    }

    /// Its operands are data or a literal's text, not code.
    pub(crate) fn is_constant(self) -> bool {
        matches!(
            self,
            Op::Quote | Op::Key | Op::Sym | Op::Char | Op::Single | Op::Double
        )
    }

    /// With parameters and a body, it makes a closure.
    pub(crate) fn is_function(self) -> bool {
        matches!(self, Op::Fn | Op::Define | Op::Expander | Op::DefMacro)
    }

    /// Variables that first appear in its operands are bound by it, for its last operand.
    pub(crate) fn binds(self) -> bool {
        self.is_function() || matches!(self, Op::Destructure | Op::DoList | Op::On | Op::Block)
    }
}

impl Expr {
    pub(crate) fn new(kind: Kind) -> Expr {
        let (origin, opens) = (Origin::NOWHERE, Origin::NOWHERE);
        Expr {
            kind,
            origin,
            opens,
            documentation: None,
            discarded: false,
            extent: 0..0,
        }
    }

    pub(crate) fn call(op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::new(Kind::Call(op, operands.into()))
    }

    pub(crate) fn truth(truth: bool) -> Expr {
        Expr::new(Kind::Truth(truth))
    }

    pub(crate) fn variable(id: VariableId) -> Expr {
        Expr::new(Kind::Variable(id))
    }

    pub(crate) fn integer(integer: i64) -> Expr {
        Expr::new(Kind::Literal(Value::Int(integer)))
    }

    /// Finished script code, which no pass will see.
    pub(crate) fn verbatim(code: &Value) -> Expr {
        match (
            code,
            code.as_compound()
                .and_then(|call| Some((call, call.name()?))),
        ) {
            (_, Some((call, name))) => {
                let operands: Vec<Expr> = call
                    .arguments()
                    .map(|operand| Expr::verbatim(&operand))
                    .collect();
                Expr {
                    origin: call.origin(),
                    ..Expr::call(Op::of(name), operands)
                }
            }
            (Value::Atom(name), _) => Expr::new(Kind::Name(*name)),
            _ => Expr::new(Kind::Literal(code.clone())),
        }
    }

    pub(crate) fn op(&self) -> Option<Op> {
        match self.kind {
            Kind::Call(op, _) => Some(op),
            _ => None,
        }
    }

    pub(crate) fn is(&self, op: Op) -> bool {
        self.op() == Some(op)
    }

    pub(crate) fn is_truth(&self, truth: bool) -> bool {
        matches!(self.kind, Kind::Truth(found) if found == truth)
    }

    pub(crate) fn as_variable(&self) -> Option<VariableId> {
        match self.kind {
            Kind::Variable(id) => Some(id),
            _ => None,
        }
    }

    pub(crate) fn as_name(&self) -> Option<Symbol> {
        match self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        match &self.kind {
            Kind::Literal(value) => value.as_int(),
            _ => None,
        }
    }

    /// The operator and operands, for matching with slice patterns.
    pub(crate) fn parts(&self) -> Option<(Op, &[Expr])> {
        match &self.kind {
            Kind::Call(op, operands) => Some((*op, operands)),
            _ => None,
        }
    }

    pub(crate) fn parts_mut(&mut self) -> Option<(Op, &mut [Expr])> {
        match &mut self.kind {
            Kind::Call(op, operands) => Some((*op, operands)),
            _ => None,
        }
    }

    pub(crate) fn operands(&self) -> &[Expr] {
        self.parts().map_or(&[], |(_, operands)| operands)
    }

    pub(crate) fn operands_mut(&mut self) -> &mut [Expr] {
        self.parts_mut().map_or(&mut [], |(_, operands)| operands)
    }

    /// The statements of a block, or else the expression as the only one.
    pub(crate) fn statements(&self) -> &[Expr] {
        if self.is(Op::Prog) {
            self.operands()
        } else {
            std::slice::from_ref(self)
        }
    }

    pub(crate) fn into_statements(self) -> Vec<Expr> {
        let Kind::Call(Op::Prog, mut statements) = self.kind else {
            return vec![self];
        };
        if let Some(first) = statements.first_mut() {
            let opened = [self.opens, self.origin]
                .into_iter()
                .find(|at| *at != Origin::NOWHERE);
            first.opens = opened.unwrap_or(first.opens);
            first.documentation = self.documentation.or(first.documentation.take());
        }
        statements
    }

    /// Takes the expression, leaving `nil`.
    pub(crate) fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::truth(false))
    }

    /// Becomes `other`, which inherits what ties this node to the source.
    pub(crate) fn replace(&mut self, mut other: Expr) {
        if other.origin == Origin::NOWHERE {
            other.origin = self.origin;
        } else if self.origin != Origin::NOWHERE {
            other.opens = self.origin;
        }
        if self.opens != Origin::NOWHERE {
            other.opens = self.opens;
        }
        other.documentation = self.documentation.take().or(other.documentation);
        other.discarded = self.discarded;
        *self = other;
    }

    /// Evaluating it does nothing, and always gives the same value.
    pub(crate) fn is_constant(&self) -> bool {
        match &self.kind {
            Kind::Truth(_) | Kind::Literal(_) => true,
            Kind::Call(Op::Minus, operands) => {
                matches!(&operands[..], [n] if n.as_integer().is_some())
            }
            Kind::Call(op, _) => op.is_constant(),
            Kind::Name(_) | Kind::Variable(_) => false,
        }
    }

    pub(crate) fn is_closure(&self) -> bool {
        self.parts()
            .is_some_and(|(op, operands)| op.is_function() && operands.len() > 1)
    }

    /// Whether this node or one inside it passes the test.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.any(test))
    }

    pub(crate) fn mentions(&self, id: VariableId) -> bool {
        self.any(&mut |node| node.as_variable() == Some(id))
    }

    pub(crate) fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        self.operands()
            .iter()
            .for_each(|operand| operand.visit(visitor));
    }

    /// Changes each node after those inside it.
    pub(crate) fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.operands_mut()
            .iter_mut()
            .for_each(|operand| operand.rewrite(change));
        change(self);
    }

    /// The expression that the engine runs. Every variable must have been given a name.
    /// `place` gives the origin that a call gets for its own, or for the one around it.
    pub(crate) fn to_value(&self, outer: Origin, place: &impl Fn(Origin) -> Origin) -> Value {
        let origin = if self.origin == Origin::NOWHERE {
            outer
        } else {
            self.origin
        };
        match &self.kind {
            Kind::Name(name) => Value::Atom(*name),
            Kind::Truth(truth) => Value::Atom(truth_name(*truth)),
            Kind::Literal(value) => value.clone(),
            Kind::Variable(VariableId(index)) => Value::atom(&format!("variable {index}")),
            Kind::Call(op, operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| operand.to_value(origin, place));
                let call = Compound::new(op.symbol().into(), operands);
                call.set_origin(place(origin));
                Value::Compound(call)
            }
        }
    }
}

pub(crate) fn truth_name(truth: bool) -> Symbol {
    match truth {
        true => interned!("t"),
        false => interned!("nil"),
    }
}

impl Variables {
    /// A new variable, as rules see it.
    pub(crate) fn record(wish: Symbol, temporary: bool) -> Value {
        Value::record(interned!("Variable"), vec![wish.into(), temporary.into()])
    }

    pub(crate) fn is_record(value: &Value) -> bool {
        matches!(value, Value::Record(record) if record.kind() == interned!("Variable"))
    }

    pub(crate) fn fresh(&mut self, wish: Symbol) -> VariableId {
        self.all.push(VariableInfo {
            wish,
            temporary: true,
            is_copied: false,
        });
        VariableId(self.all.len() - 1)
    }

    /// The tree for what rules built.
    pub(crate) fn import(&mut self, value: &Value) -> Expr {
        Expr::new(match value {
            Value::Atom(name) => match *name {
                name if name == symbol::TRUE || name == truth_name(true) => Kind::Truth(true),
                name if name == symbol::FALSE || name == truth_name(false) => Kind::Truth(false),
                name => Kind::Name(name),
            },
            Value::Compound(call) => return self.import_call(call),
            Value::Record(record) if Variables::is_record(value) => {
                let address = value.address().unwrap_or_default();
                Kind::Variable(*self.by_address.entry(address).or_insert_with(|| {
                    let fields = record.items();
                    let wish = fields[0].as_atom().unwrap_or_else(|| "value".into());
                    self.all.push(VariableInfo {
                        wish,
                        temporary: fields[1].is_true(),
                        is_copied: false,
                    });
                    VariableId(self.all.len() - 1)
                }))
            }
            _ => Kind::Literal(value.clone()),
        })
    }

    fn import_call(&mut self, call: &Compound) -> Expr {
        let Some(op) = call.name().map(Op::of) else {
            return Expr::new(Kind::Literal(Value::Compound(call.clone())));
        };
        let mut operands = Vec::with_capacity(call.arity());
        for operand in call.arguments() {
            operands.push(self.import(&operand));
        }
        let mut expr = match (op, &mut operands[..]) {
            (Op::Documented, [text, subject]) => {
                if let Kind::Literal(Value::Text(text)) = &text.kind {
                    subject.documentation = Some(Rc::from(&*text.borrow()));
                }
                subject.take()
            }
            // Passes know one conditional, with three operands.
            (Op::If | Op::IfStatement, [test, then]) => {
                Expr::call(Op::If, [test.take(), then.take(), Expr::truth(false)])
            }
            (Op::Else, [first, otherwise]) if first.is(Op::If) => {
                first.operands_mut()[2] = otherwise.take();
                first.take()
            }
            _ => Expr::call(op, operands),
        };
        if call.origin() != Origin::NOWHERE {
            expr.origin = call.origin();
        }
        expr
    }
}
