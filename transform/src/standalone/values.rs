//! Finds the functions that may give several values, and makes sure that those which do set the
//! register of values however they end. Other functions leave the register alone.

use rustc_hash::FxHashSet;
use transcas_printer::Node;

use super::library::Function;
use super::syntax::{Tree, call, name};

/// These set the register themselves. So does what a macro is given as a received operand.
const SOURCES: [&str; 3] = ["Values'Return", "Closure'Call", "@"];

/// The operand whose values a call receives.
pub(super) fn received_operand(head: &str) -> Option<usize> {
    match head {
        "Values'Receive" | "multipleValueList" | "multipleValueProg1" | "unwindProtect" => Some(0),
        "catch" | "throw" => Some(1),
        _ => None,
    }
}

#[derive(Clone)]
pub(super) struct Values {
    /// The functions that may give several values.
    several: FxHashSet<String>,
}

impl Values {
    /// Finds them among names with bodies, given those whose bodies are not known.
    pub(super) fn find<'a>(
        bodies: &[(&str, &Node)],
        unknown: impl Iterator<Item = &'a str>,
    ) -> Values {
        let sources = unknown.chain(SOURCES);
        let mut values = Values {
            several: sources.map(str::to_owned).collect(),
        };
        loop {
            let count = values.several.len();
            for (function, body) in bodies {
                if !values.several.contains(*function) && values.are_several(body) {
                    values.several.insert((*function).to_owned());
                }
            }
            if values.several.len() == count {
                return values;
            }
        }
    }

    pub(super) fn come_from(&self, function: &str) -> bool {
        self.several.contains(function)
    }

    pub(super) fn must_register(&self, function: &Function) -> bool {
        let name = function.name.as_str();
        self.come_from(name) && !function.is_form && !SOURCES.contains(&name) && name != "values"
    }

    pub(super) fn are_several(&self, node: &Node) -> bool {
        match node.parts() {
            ("values", [_]) => false,
            ("Block", [label, body]) => {
                let mut found = self.are_several(body);
                each_return(&mut body.clone(), label, &mut |value| {
                    found |= self.are_several(value);
                });
                found
            }
            (head, operands) => match first_tail(head, operands.len()) {
                Some(first) => operands[first..].iter().any(|it| self.are_several(it)),
                None => self.come_from(head),
            },
        }
    }

    /// The expression, changed so that the register holds its values after it has run.
    pub(super) fn registered(&self, node: &Node) -> Node {
        let (head, operands) = node.parts();
        let mut node = node.clone();
        if matches!(head, "values" | "error" | "Return" | "Go" | "throw") {
            return node;
        }
        if !self.are_several(&node) && head != "Prog" {
            return call("values", [node]);
        }
        let receive = |it: &mut Node| *it = call("Values'Receive", [it.clone()]);
        match (head, node.operands_mut()) {
            ("Prog", []) => return call("values", [node]),
            ("If", [test, then]) => {
                let whole = call("If", [test.clone(), then.clone(), name("nil")]);
                return self.registered(&whole.in_place_of(&node));
            }
            ("Block", [label, body]) => {
                each_return(body, label, &mut |value| receive(value));
                receive(body);
                return call("Values'Return", [node]);
            }
            ("Either", [first, _]) => *first = call("values", [first.clone()]),
            _ => {}
        }
        let first = first_tail(head, operands.len()).unwrap_or(operands.len());
        for tail in &mut node.operands_mut()[first..] {
            *tail = self.registered(tail);
        }
        node
    }
}

/// From which operand on a form's operands give its value.
fn first_tail(head: &str, count: usize) -> Option<usize> {
    match head {
        "If" => Some(count.min(1)),
        "Prog" | "Either" | "Unbind" | "Destructure" => Some(count.saturating_sub(1)),
        _ => None,
    }
}

/// Visits the values that are returned to a label.
fn each_return(node: &mut Node, label: &Node, visit: &mut impl FnMut(&mut Node)) {
    let is_own = node
        .operands()
        .first()
        .is_some_and(|it| it.kind == label.kind);
    if is_own && node.head() == "Block" {
        return;
    }
    for operand in node.operands_mut() {
        each_return(operand, label, visit);
    }
    if is_own && node.head() == "Return" {
        if let [own] = node.operands() {
            *node = call("Return", [own.clone(), name("nil")]).in_place_of(node);
        }
        visit(&mut node.operands_mut()[1]);
    }
}
