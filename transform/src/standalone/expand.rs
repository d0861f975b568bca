//! The first step: expands macros, and rewrites places, loops and conditionals in a few forms
//! that mean the same on every engine.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_printer::{Node, NodeKind};

use super::syntax::{Tree, assign, block, call, list, name, number, statements};

/// Macros that call themselves are left as calls of unknown functions at this depth.
const DEEPEST: usize = 200;

#[derive(Default)]
pub(super) struct Expander {
    macros: FxHashMap<String, Macro>,
    /// Variables that a call may assign.
    pub(super) globals: FxHashSet<String>,
    expansions: usize,
    depth: usize,
}

#[derive(Clone)]
struct Macro {
    parameters: Vec<Node>,
    /// Names that are new in each expansion.
    private: Vec<Node>,
    body: Node,
}

impl Expander {
    /// Notes the statement if it defines a macro, and says whether it does.
    pub(super) fn define(&mut self, statement: &Node) -> bool {
        let (private, definition) = match statement.parts() {
            ("LocalSymbols", [private @ .., inner]) => (private, statements(inner.clone())),
            _ => (&[][..], vec![statement.clone()]),
        };
        let ("Macro", [head, parameters, body]) = definition[0].parts() else {
            return false;
        };
        let definition = Macro {
            parameters: parameters.operands().to_vec(),
            private: private.to_vec(),
            body: body.clone(),
        };
        let head = head.as_name().or(head.as_text()).unwrap_or_default();
        self.macros.insert(head.to_owned(), definition);
        true
    }

    pub(super) fn expand(&mut self, node: &Node) -> Node {
        let (head, operands) = node.parts();
        if matches!(head, "" | "Hold" | "Quote" | "Linked") {
            return node.clone();
        }
        if let Some(rewritten) = self.rewritten(head, operands) {
            self.depth += 1;
            let expanded = self.expand(&rewritten);
            self.depth -= 1;
            return expanded.in_place_of(node);
        }
        let has_header = matches!(head, ":=" | "Define" | "Form" | "defmacro");
        let parts = operands.iter().enumerate().map(|(index, operand)| {
            match has_header && index == 0 && !operand.head().is_empty() {
                true => {
                    let parameters = operand.operands().iter().map(|it| self.expand(it));
                    call(operand.head(), parameters).in_place_of(operand)
                }
                false => self.expand(operand),
            }
        });
        call(head, parts).in_place_of(node)
    }

    fn rewritten(&mut self, head: &str, operands: &[Node]) -> Option<Node> {
        if let Some(expansion) = self.macro_call(head, operands) {
            return Some(expansion);
        }
        let one = number(1);
        Some(match (head, operands) {
            // Our own engine has records built in, and would ignore definitions of their names.
            ("Record'Create", _) => call("Record'New", operands.to_vec()),
            ("Fn", [function]) if function.as_name() == Some("Record'Create") => {
                call("Fn", [name("Record'New")])
            }
            ("Record'Is", _) => call("Record'HasKind", operands.to_vec()),
            ("if", _) => call("If", operands.to_vec()),
            ("else", [first, otherwise]) => {
                let branches = first.operands().iter().chain([otherwise]);
                call("If", branches.map(unwrapped)).in_place_of(first)
            }
            ("For", [start, test, step, body]) => {
                let body = statements(body.clone()).into_iter().chain([step.clone()]);
                block([start.clone(), call("While", [test.clone(), block(body)])])
            }
            ("++" | "incf", [place]) => call("incf", [place.clone(), one]),
            ("--" | "decf", [place]) => call("decf", [place.clone(), one]),
            ("incf", [place, amount]) => self.step(place, "+", amount),
            ("decf", [place, amount]) => self.step(place, "-", amount),
            ("setf", [place, value]) => self.update(None, place, Some(value), |place, parts| {
                store(place, parts[0].clone())
            }),
            ("push", [item, place]) => self.update(Some(item), place, None, |place, parts| {
                store(place, call("cons", [parts[0].clone(), place.clone()]))
            }),
            ("pop", [place]) => self.update(None, place, None, pop),
            (":=", [target, value]) if target.head() == "Nth" => {
                call("setf", [target.clone(), value.clone()])
            }
            (":=", [targets, values]) if targets.head() == "List" => {
                distribute(targets, values.clone())
            }
            ("SetValues", [targets, producer]) => {
                distribute(targets, call("Values'Receive", [producer.clone()]))
            }
            ("Either", []) => name("nil"),
            ("Either", [only]) => only.clone(),
            ("Either", [first, others @ ..]) if others.len() > 1 => {
                call("Either", [first.clone(), call("Either", others.to_vec())])
            }
            ("Bind", [bindings, body]) => {
                let side = |at| {
                    let all = bindings.operands().iter();
                    list(all.filter_map(|it| it.operands().get(at).cloned()))
                };
                let mark = call("Bind'Names", [call("Hold", [side(0)]), side(1)]);
                call("Unbind", [mark, body.clone()])
            }
            ("Labels", [body]) => labels(body),
            ("Recursive", _) => recursive(operands),
            ("handlerCase", [form, clauses @ ..]) => handler_case(form, clauses),
            _ => return None,
        })
    }

    fn macro_call(&mut self, head: &str, operands: &[Node]) -> Option<Node> {
        let definition = self.macros.get(head)?;
        if definition.parameters.len() != operands.len() || self.depth > DEEPEST {
            return None;
        }
        self.expansions += 1;
        Some(definition.filled(&definition.body, operands, self.expansions))
    }

    /// The place is read after the amount is computed.
    fn step(&self, place: &Node, operator: &str, amount: &Node) -> Node {
        let change = |place: &Node, parts: &[Node]| {
            store(place, call(operator, [place.clone(), parts[0].clone()]))
        };
        if is_plain(amount) {
            return self.update(None, place, Some(amount), change);
        }
        self.update(None, place, Some(amount), |place, parts| {
            let kept = name("Place'amount");
            let keep = assign(kept.clone(), parts[0].clone());
            block([call("Local", [kept.clone()]), keep, change(place, &[kept])])
        })
    }

    /// Evaluates `before` and the operands of a place once and in order. `build` is given the place
    /// in terms of their values, and then `before` or `after`.
    fn update(
        &self,
        before: Option<&Node>,
        place: &Node,
        after: Option<&Node>,
        build: impl Fn(&Node, &[Node]) -> Node,
    ) -> Node {
        let mut place = place.clone();
        let mut before = before.cloned();
        let mut assigned = FxHashSet::default();
        let mut is_calm = true;
        for part in place.operands().iter().chain(after) {
            is_calm &= is_plain(part);
            note_assigned(part, &mut assigned);
        }
        let is_stable = |part: &Node| match part.as_name() {
            Some(variable) => {
                is_calm || !(self.globals.contains(variable) || assigned.contains(variable))
            }
            None => is_plain(part),
        };
        let in_order = place.operands().is_empty();
        let (mut locals, mut steps) = (Vec::new(), Vec::new());
        let early = before.iter_mut().filter(|_| !in_order);
        for part in early.chain(place.operands_mut()) {
            if !is_stable(part) {
                let local = name(&format!("Place'{}", locals.len() + 1));
                steps.push(assign(
                    local.clone(),
                    std::mem::replace(part, local.clone()),
                ));
                locals.push(local);
            }
        }
        let others: Vec<Node> = before.into_iter().chain(after.cloned()).collect();
        let result = build(&place, &others);
        match locals.is_empty() {
            true => result,
            false => block(
                [call("Local", locals)]
                    .into_iter()
                    .chain(steps)
                    .chain([result]),
            ),
        }
    }
}

impl Macro {
    fn filled(&self, template: &Node, operands: &[Node], serial: usize) -> Node {
        let position = |among: &[Node], it: &Node| among.iter().position(|one| one.kind == it.kind);
        if let ("@", [parameter]) = template.parts()
            && let Some(index) = position(&self.parameters, parameter)
        {
            return operands[index].clone();
        }
        match &template.kind {
            NodeKind::Name(spelling) if position(&self.private, template).is_some() => {
                name(&format!("Private'{serial}'{spelling}"))
            }

            NodeKind::Call(head, parts) => call(
                head,
                parts.iter().map(|it| self.filled(it, operands, serial)),
            ),
            other => Node::new(other.clone()),
        }
    }
}

/// A block of one statement needs no brackets as the operand of `If`.
fn unwrapped(node: &Node) -> Node {
    match node.parts() {
        ("Prog", [only]) if only.head() != "Local" => only.clone().in_place_of(node),
        _ => node.clone(),
    }
}

fn is_plain(node: &Node) -> bool {
    matches!(node.head(), "" | "Key" | "Char" | "Quote" | "Sym")
}

/// Notes every name that the node may assign, and some more.
fn note_assigned(node: &Node, assigned: &mut FxHashSet<String>) {
    node.visit(&mut |part| {
        let targets = match part.parts() {
            ("List" | "If" | "if" | "else" | "Prog" | "+" | "-" | "*" | "Nth" | "cons", _) => &[],
            (":=" | "SetValues", [targets, _]) if targets.head() == "List" => targets.operands(),
            (":=" | "setf", operands) => &operands[..1.min(operands.len())],
            // Any other call may be that of a macro.
            (_, operands) => operands,
        };
        assigned.extend(targets.iter().filter_map(Tree::as_name).map(str::to_owned));
    });
}

fn store(place: &Node, value: Node) -> Node {
    let writer = match place.head() {
        "" => return assign(place.clone(), value),
        "Nth" => "Setf'Item".to_owned(),
        reader => format!("Setf'{reader}"),
    };
    call(
        &writer,
        [value].into_iter().chain(place.operands().to_vec()),
    )
}

fn pop(place: &Node, _: &[Node]) -> Node {
    let old = name("Place'old");
    block([
        call("Local", [old.clone()]),
        assign(old.clone(), place.clone()),
        store(place, call("cdr", [old.clone()])),
        call("car", [old]),
    ])
}

/// Assigns the items of a script list to places, and gives the first.
fn distribute(targets: &Node, values: Node) -> Node {
    let all = name("Place'values");
    let nth = |index: usize| call("Values'Nth", [all.clone(), number(index)]);
    let mut steps = vec![call("Local", [all.clone()]), assign(all.clone(), values)];
    for (target, index) in targets.operands().iter().zip(1..) {
        steps.push(call("setf", [target.clone(), nth(index)]));
    }
    steps.push(nth(1));
    block(steps)
}

fn labels(body: &Node) -> Node {
    let (mut names, mut steps, mut parts) = (Vec::new(), Vec::new(), vec![Vec::new()]);
    for statement in body.operands() {
        match (statement.parts(), parts.last_mut()) {
            (("Label", [label]), _) => {
                names.push(name(label.as_name().unwrap_or_default()));
                let mark = assign(label.clone(), call("Label", [number(names.len())]));
                steps.push(mark);
                parts.push(Vec::new());
            }
            (_, part) => part.into_iter().for_each(|it| it.push(statement.clone())),
        }
    }
    let parts = parts.into_iter().enumerate();
    let parts = parts.filter(|(_, part)| !part.is_empty());
    steps.extend(parts.map(|(index, part)| call("FromLabel", [number(index), block(part)])));
    steps.insert(0, call("Local", names));
    call("WithLabels", [block(steps)])
}

fn recursive(assignments: &[Node]) -> Node {
    let mut steps = assignments.to_vec();
    for assignment in assignments {
        if let [variable, function] = assignment.operands()
            && let [_, captured, _] = function.operands()
        {
            let bare = |node: &Node| Node::new(node.kind.clone());
            let captured = list(captured.operands().iter().map(bare));
            steps.push(call("Recapture", [bare(variable), captured]));
        }
    }
    block(steps)
}

/// The outcome is the number of a clause and the condition, or 0 and the values of the form.
fn handler_case(form: &Node, clauses: &[Node]) -> Node {
    let (outcome, point) = (name("Handler'outcome"), name("Handler'exit"));
    let part = |index: usize| call("MathNth", [outcome.clone(), number(index)]);
    let mut choice = call("Values'Return", [part(2)]);
    for (index, clause) in clauses.iter().enumerate().rev() {
        let body = match clause.operands() {
            [_, variable, body] => {
                let local = call("Local", [variable.clone()]);
                block([local, assign(variable.clone(), part(2)), body.clone()])
            }
            all => block(all.last().cloned()),
        };
        let is_taken = call("=", [part(1), number(index + 1)]);
        choice = call("If", [is_taken, body.in_place_of(clause), choice]);
    }
    let types = list(
        clauses
            .iter()
            .filter_map(|it| it.operands().first().cloned()),
    );
    let handlers = call("Condition'Leaving", [types, point.clone()]);
    let guarded = call(
        "Values'Receive",
        [call("handlerBind", [handlers, form.clone()])],
    );
    let attempt = call("Block", [point, list([number(0), guarded])]);
    block([
        call("Local", [outcome.clone()]),
        assign(outcome, attempt),
        choice,
    ])
}
