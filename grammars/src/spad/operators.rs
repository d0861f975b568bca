//! How tightly each operator binds.
//!
//! An operator has two powers, and a greater one binds tighter. It is taken only if its left power
//! exceeds the right power of the operator whose operand is being read.

use transcas_reader::{Binding, Fixity, OperatorTable};

use super::Dialect;

/// The left power of a word that its place in the grammar already calls for.
const ANYWHERE: u32 = 3000;

pub(super) struct Operators(pub(super) Dialect);

impl Operators {
    fn powers(&self, fixity: Fixity, name: &str) -> Option<(u32, u32)> {
        match (self.0, fixity, name) {
            (Dialect::Aldor, Fixity::Infix, _) => aldor_infix(name),
            (Dialect::Aldor, Fixity::Prefix, _) => aldor_prefix(name),
            (Dialect::Axiom, Fixity::Infix, "mod" | "div") => spad_infix("rem"),
            (Dialect::Axiom, Fixity::Prefix, "^") => spad_prefix("not"),
            (_, Fixity::Infix, _) => spad_infix(name),
            (_, Fixity::Prefix, _) => spad_prefix(name),
            _ => None,
        }
    }
}

impl OperatorTable for Operators {
    fn binding(&self, fixity: Fixity, name: &str) -> Option<Binding> {
        self.powers(fixity, name).map(|(left, right)| Binding {
            precedence: ANYWHERE - left,
            right_associative: right < left,
        })
    }

    fn operand_limit(&self, fixity: Fixity, name: &str) -> Option<u32> {
        self.powers(fixity, name)
            .map(|(_, right)| ANYWHERE - right - 1)
    }
}

fn spad_infix(name: &str) -> Option<(u32, u32)> {
    Some(match name {
        "with" => (2000, 400),
        "->" => (1002, 1001),
        ":" | "::" | "@" => (996, 997),
        "pretend" => (995, 996),
        "+->" => (995, 112),
        "^" | "**" => (901, 900),
        "*" | "/" | "quo" | "rem" | "exquo" => (800, 801),
        "+" | "-" => (700, 701),
        ".." => (401, 699),
        "=" | "~=" | "^=" | "<" | "<=" | ">" | ">=" | "<<" | ">>" => (400, 400),
        "case" | "has" | "in" | "is" | "isnt" => (400, 400),
        "add" => (400, 120),
        "and" | "/\\" => (250, 251),
        "or" | "\\/" => (200, 201),
        ":=" => (125, 124),
        "=>" => (123, 103),
        "==" | "==>" => (122, 121),
        "where" => (121, 104),
        "," => (110, 111),
        "|" => (108, 111),
        _ => return None,
    })
}

fn spad_prefix(name: &str) -> Option<(u32, u32)> {
    Some(match name {
        "with" => (1000, 400),
        "->" => (1001, 1002),
        "#" => (999, 998),
        "add" => (900, 120),
        "-" => (701, 700),
        "=" => (400, 700),
        "not" | "~" => (260, 259),
        "return" | "yield" => (202, 201),
        ":" => (194, 195),
        "for" => (130, 400),
        "while" | "until" => (130, 190),
        "repeat" => (130, 110),
        // The stroke of a reduction.
        "/" => (ANYWHERE, 1000),
        "in" => (ANYWHERE, 400),
        "by" => (ANYWHERE, 200),
        "then" | "else" | "catch" | "finally" | "macro" => (ANYWHERE, 114),
        "|" => (ANYWHERE, 111),
        "free" | "local" => (ANYWHERE, 109),
        _ => return None,
    })
}

fn aldor_infix(name: &str) -> Option<(u32, u32)> {
    Some(match name {
        "with" | "add" | "except" | "throw" => (110, 110),
        "$" => (100, 100),
        "->" | "->*" | "<-" => (90, 89),
        "::" | "@" | "pretend" => (80, 80),
        "^" | "**" => (70, 69),
        "*" | "/" | "\\" => (60, 60),
        "quo" | "rem" | "mod" | "exquo" => (50, 50),
        "+" | "-" => (40, 40),
        ".." | "by" => (30, 30),
        "=" | "~=" | "^=" | "<" | "<=" | ">" | ">=" | "<<" | ">>" => (20, 20),
        "case" | "has" | "is" | "isnt" => (20, 20),
        "and" | "or" | "/\\" | "\\/" => (10, 10),
        _ => return None,
    })
}

fn aldor_prefix(name: &str) -> Option<(u32, u32)> {
    match name {
        "+" | "-" | "=" | "~=" | "^=" | "<" | "<=" | ">" | ">=" | "<<" | ">>" => aldor_infix(name),
        "case" | "is" | "isnt" => aldor_infix(name),
        ":" | ":*" => Some((ANYWHERE, 79)),
        _ => None,
    }
}
