//! The operator table of the script language, which a program can change while it is read.

use rustc_hash::FxHashMap;
use transcas_reader::{Binding, Fixity, OperatorTable};

use super::{Expr, ExprKind};

/// The precedence of a whole statement.
pub const LOOSEST: u32 = 60_000;

const STANDARD: &[(Fixity, u32, &str)] = &[
    (Fixity::Prefix, 0, "` @ _"),
    (Fixity::Prefix, 50, "+ -"),
    (Fixity::Prefix, 100, "Not"),
    (Fixity::Postfix, 5, "++ --"),
    (Fixity::Postfix, 30, "! !!"),
    (Fixity::Infix, 0, "_"),
    (Fixity::Infix, 10, "<< >>"),
    (Fixity::Infix, 20, "^"),
    (Fixity::Infix, 30, "/ . X o"),
    (Fixity::Infix, 40, "*"),
    (Fixity::Infix, 50, "*** & % |"),
    (Fixity::Infix, 70, "+ - :"),
    (Fixity::Infix, 90, "= != < > <= >= == !== <> <=>"),
    (Fixity::Infix, 600, "@ /@ .."),
    (Fixity::Infix, 1000, "And"),
    (Fixity::Infix, 1010, "Or"),
    (Fixity::Infix, 2000, "AddTo"),
    (Fixity::Infix, 9900, "#"),
    (Fixity::Infix, 10_000, ":= <-- <- =>"),
    (Fixity::Infix, 11_000, "Where"),
    (Fixity::Infix, 20_000, "/: /::"),
    (Fixity::Infix, LOOSEST, "else"),
    (Fixity::Bodied, 0, "Defun"),
    (Fixity::Bodied, 5, "if TD"),
    (
        Fixity::Bodied,
        LOOSEST,
        "While Until For ForEach Function Macro TemplateFunction",
    ),
    (
        Fixity::Bodied,
        LOOSEST,
        "Rule MacroRule RulePattern MacroRulePattern TraceRule Assert",
    ),
    (
        Fixity::Bodied,
        LOOSEST,
        "FromFile FromString ToFile ToString ToStdout",
    ),
    (
        Fixity::Bodied,
        LOOSEST,
        "Subst LocalSymbols BackQuote D Deriv Integrate Limit",
    ),
    (
        Fixity::Bodied,
        LOOSEST,
        "Taylor Taylor1 Taylor2 Taylor3 InverseTaylor TSum TExplicitSum",
    ),
];

/// A smaller precedence binds tighter. The left and right ones guide only Yacas's `Write`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub precedence: u32,
    pub left_precedence: u32,
    pub right_precedence: u32,
    pub right_associative: bool,
}

#[derive(Clone, Debug)]
pub struct Operators {
    /// For each name, its meaning under each fixity.
    table: FxHashMap<Box<str>, [Option<Operator>; 4]>,
    longest: usize,
    /// For each fixity, a bit for each first byte. It spares most tokens a search of the table.
    initials: [u128; 4],
}

fn initial(name: &str) -> u128 {
    1 << (name.bytes().next().unwrap_or_default() % 128)
}

impl Operators {
    /// The operators that Yacas has after start-up.
    pub fn standard() -> Operators {
        let mut operators = Operators {
            table: FxHashMap::default(),
            longest: 0,
            initials: [0; 4],
        };
        for &(fixity, precedence, names) in STANDARD {
            for name in names.split(' ') {
                operators.declare(fixity, name, precedence);
            }
        }
        for name in ["^", ":", "And", ":=", "else"] {
            operators.adjust(name, |operator| operator.right_associative = true);
        }
        operators.adjust("-", |operator| operator.right_precedence = 40);
        operators
    }

    /// Declares a left-associative operator, in place of any with that name and fixity.
    pub fn declare(&mut self, fixity: Fixity, name: &str, precedence: u32) {
        self.longest = self.longest.max(name.len());
        self.initials[fixity as usize] |= initial(name);
        self.table.entry(name.into()).or_default()[fixity as usize] = Some(Operator {
            precedence,
            left_precedence: precedence,
            right_precedence: precedence,
            right_associative: false,
        });
    }

    /// What the name is under each fixity, in the order of their numbers.
    pub fn meanings(&self, name: &str) -> [Option<Operator>; 4] {
        self.table.get(name).copied().unwrap_or_default()
    }

    pub fn get(&self, fixity: Fixity, name: &str) -> Option<Operator> {
        if self.initials[fixity as usize] & initial(name) == 0 {
            return None;
        }
        self.table.get(name)?[fixity as usize]
    }

    pub fn get_mut(&mut self, fixity: Fixity, name: &str) -> Option<&mut Operator> {
        self.table.get_mut(name)?[fixity as usize].as_mut()
    }

    /// The precedence that `OpPrecedence` gives: the infix one first.
    pub fn precedence(&self, name: &str) -> Option<u32> {
        let fixities = [
            Fixity::Infix,
            Fixity::Prefix,
            Fixity::Postfix,
            Fixity::Bodied,
        ];
        fixities
            .into_iter()
            .find_map(|fixity| Some(self.get(fixity, name)?.precedence))
    }

    /// Obeys the declarations in a statement whose arguments are known without running code.
    pub fn obey_declarations(&mut self, statement: &Expr) {
        let mut waiting = vec![statement];
        while let Some(statement) = waiting.pop() {
            let ExprKind::Call(head, arguments) = &statement.kind else {
                continue;
            };
            match (head.as_str(), arguments.as_slice()) {
                ("Prog" | "LocalSymbols", parts) => waiting.extend(parts.iter().rev()),
                (_, [name, rest @ ..]) if let ExprKind::Text(name) = &name.kind => {
                    let precedence = rest.first().map(|given| self.constant(given, 0));
                    self.obey(head, name, precedence);
                }
                _ => {}
            }
        }
    }

    fn obey(&mut self, head: &str, name: &str, precedence: Option<Option<u32>>) {
        match (head, precedence) {
            ("Infix", Some(Some(level))) => self.declare(Fixity::Infix, name, level),
            ("Prefix", Some(Some(level))) => self.declare(Fixity::Prefix, name, level),
            ("Postfix", Some(Some(level))) => self.declare(Fixity::Postfix, name, level),
            ("Postfix", None) => self.declare(Fixity::Postfix, name, 0),
            ("Bodied", Some(Some(level))) => self.declare(Fixity::Bodied, name, level),
            ("RightAssociative", None) => self.adjust(name, |it| it.right_associative = true),
            ("LeftPrecedence", Some(Some(level))) => {
                self.adjust(name, |operator| operator.left_precedence = level);
            }
            ("RightPrecedence", Some(Some(level))) => {
                self.adjust(name, |operator| operator.right_precedence = level);
            }
            _ => {}
        }
    }

    fn constant(&self, expression: &Expr, depth: usize) -> Option<u32> {
        const DEEPEST: usize = 32;
        let inner = |part| self.constant(part, depth + 1);
        match &expression.kind {
            ExprKind::Number(digits) => digits.parse().ok(),
            ExprKind::Call(head, arguments) if depth < DEEPEST => {
                match (head.as_str(), arguments.as_slice()) {
                    ("+", [left, right]) => inner(left)?.checked_add(inner(right)?),
                    ("-", [left, right]) => inner(left)?.checked_sub(inner(right)?),
                    ("OpPrecedence", [name]) if let ExprKind::Text(name) = &name.kind => {
                        self.precedence(name)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn adjust(&mut self, name: &str, change: impl FnOnce(&mut Operator)) {
        if let Some(operator) = self.get_mut(Fixity::Infix, name) {
            change(operator);
        }
    }
}

impl OperatorTable for Operators {
    fn binding(&self, fixity: Fixity, name: &str) -> Option<Binding> {
        let Operator {
            precedence,
            right_associative,
            ..
        } = self.get(fixity, name)?;
        Some(Binding {
            precedence,
            right_associative,
        })
    }

    /// An unknown run of signs is split if it is an infix operator and then a prefix one.
    fn split(&self, token: &str) -> Option<usize> {
        if token.len() > 2 * self.longest || !token.chars().all(is_sign) {
            return None;
        }
        (1..token.len()).rev().find(|&length| {
            let (infix, prefix) = token.split_at(length);
            self.get(Fixity::Infix, infix).is_some() && self.get(Fixity::Prefix, prefix).is_some()
        })
    }
}

/// Whether a character joins its like in one operator token.
pub fn is_sign(character: char) -> bool {
    r"~`!@#$^&*-=+:<>?/\|".contains(character)
}
