//! What the engine asks of an operator table. The table may change between top-level forms.

/// Where an operator stands among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
    /// Before a list of arguments and one last operand, as in `While (test) body`.
    Bodied,
}

/// How tightly an operator binds. A smaller precedence binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub precedence: u32,
    pub right_associative: bool,
}

pub trait OperatorTable {
    fn binding(&self, fixity: Fixity, name: &str) -> Option<Binding>;

    /// The limit for the operand of an operator that binds differently on its two sides.
    /// A prefix operator that has one is taken only within the limit, as an infix operator is.
    fn operand_limit(&self, _fixity: Fixity, _name: &str) -> Option<u32> {
        None
    }

    /// For a token that is no infix operator: the length of a first part to read as one.
    fn split(&self, _token: &str) -> Option<usize> {
        None
    }
}

/// The table of a language without operators.
#[derive(Clone, Copy, Debug)]
pub struct NoOperators;

impl OperatorTable for NoOperators {
    fn binding(&self, _fixity: Fixity, _name: &str) -> Option<Binding> {
        None
    }
}
