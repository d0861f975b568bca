//! Turns optional, rest and keyword parameters and patterns into statements that take a list apart.

use transcas_printer::Node;

use super::syntax::{Tree, assign, block, call, list, name, statements};

/// The parameter that holds the arguments after the required ones.
pub(super) const MORE: &str = "Arguments";

/// How many arguments a function takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Arity {
    Exactly(usize),
    AtLeast(usize),
}

pub(super) fn arity(parameters: &[Node]) -> Arity {
    let is_required = |it: &&Node| matches!(it.head(), "" | "Held");
    match parameters.iter().take_while(is_required).count() {
        all if all == parameters.len() => Arity::Exactly(all),
        required => Arity::AtLeast(required),
    }
}

/// Plain parameters and a body that do the same.
pub(super) fn simplified(parameters: &[Node], body: &Node) -> (Vec<Node>, Node) {
    let Arity::AtLeast(count) = arity(parameters) else {
        return (parameters.to_vec(), body.clone());
    };
    let (required, others) = parameters.split_at(count);
    let mut unpacking = Unpacking::default();
    unpacking.pattern(others, &name(MORE), &name(MORE));
    let plain = required.iter().cloned().chain([name(MORE)]).collect();
    (plain, unpacking.before(body))
}

/// Runs `body` with the pattern bound to `items`. `whole` is what a `Whole` parameter sees.
pub(super) fn destructured(
    pattern: &[Node],
    items: Node,
    whole: Option<Node>,
    body: &Node,
) -> Node {
    let mut unpacking = Unpacking::default();
    let cursor = unpacking.cursor(items);
    unpacking.pattern(pattern, &cursor, whole.as_ref().unwrap_or(&cursor));
    unpacking.before(body)
}

#[derive(Default)]
struct Unpacking {
    steps: Vec<Node>,
    cursors: usize,
}

impl Unpacking {
    fn before(self, body: &Node) -> Node {
        block(self.steps.into_iter().chain(statements(body.clone())))
    }

    fn cursor(&mut self, items: Node) -> Node {
        self.cursors += 1;
        let cursor = name(&format!("{MORE}'{}", self.cursors));
        self.bind(&cursor, items);
        cursor
    }

    fn bind(&mut self, target: &Node, value: Node) {
        if target.head() == "List" {
            let cursor = self.cursor(value);
            return self.pattern(target.operands(), &cursor, &cursor);
        }
        // The value may be computed from an outer variable of the same name.
        let mut is_shadowed = false;
        value.visit(&mut |part| is_shadowed |= part.kind == target.kind);
        let value = if is_shadowed {
            self.cursor(value)
        } else {
            value
        };
        self.steps
            .push(call("Local", [Node::new(target.kind.clone())]));
        self.steps.push(assign(target.clone(), value));
    }

    fn pattern(&mut self, parameters: &[Node], cursor: &Node, whole: &Node) {
        let on_cursor = |function: &str| call(function, [cursor.clone()]);
        let advance = assign(cursor.clone(), on_cursor("Arguments'Rest"));
        let has = |head: &str| parameters.iter().any(|it| it.head() == head);
        let mut keys = None;
        for parameter in parameters {
            match parameter.parts() {
                ("Whole", [target]) => self.bind(target, whole.clone()),
                ("Rest", [target]) => self.bind(target, cursor.clone()),
                ("Optional", parts) => {
                    self.defaulted(parts, on_cursor("consp"), on_cursor("car"));
                    self.steps.push(advance.clone());
                }
                ("Keyed" | "OtherKeys", parts) => {
                    if keys.is_none() {
                        let known = parameters.iter().filter(|it| it.head() == "Keyed");
                        let known = known.filter_map(|it| Some(keyed(it.operands())?.0));
                        let known = if has("OtherKeys") {
                            name("True")
                        } else {
                            list(known)
                        };
                        let check = call("Arguments'Keys", [cursor.clone(), known]);
                        let any = call("!=", [cursor.clone(), name("nil")]);
                        keys = Some(check.clone());
                        self.steps.push(call("If", [any, check]));
                    }
                    if let Some((key, parts)) = keyed(parts) {
                        let is_given = call("Arguments'Has", [cursor.clone(), key]);
                        self.defaulted(parts, is_given, name("Arguments'Found"));
                    }
                }
                _ => {
                    self.bind(parameter, on_cursor("Arguments'Next"));
                    self.steps.push(advance.clone());
                }
            }
        }
        if keys.is_none() && !has("Rest") {
            self.steps.push(on_cursor("Arguments'End"));
        }
    }

    /// `parts` are the target, and perhaps a default and a variable for whether it was given.
    fn defaulted(&mut self, parts: &[Node], is_given: Node, value: Node) {
        let default = parts.get(1).cloned().unwrap_or_else(|| name("nil"));
        if let Some(target) = parts.first() {
            self.bind(target, call("If", [is_given.clone(), value, default]));
        }
        if let Some(flag) = parts.get(2) {
            self.bind(flag, is_given);
        }
    }
}

/// The key of a keyword parameter, and the parts after it.
fn keyed(parts: &[Node]) -> Option<(Node, &[Node])> {
    let (first, others) = parts.split_first()?;
    Some(match first.as_name() {
        Some(variable) => (call("Key", [name(variable)]), parts),
        None => (first.clone(), others),
    })
}
