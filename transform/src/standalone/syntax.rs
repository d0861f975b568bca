//! Reading, building and taking apart the printer's trees.

use std::rc::Rc;

use transcas_grammars::script::{self, Expr, ExprKind, Operators, Statements};
use transcas_printer::{Comment, Node, NodeKind};
use transcas_reader::Source;

pub(super) fn operators() -> Operators {
    let mut operators = Operators::standard();
    script::parse(transcas_runtime::portable::OPERATORS, &mut operators);
    operators
}

/// The statements of one of our own files. A test checks that they all parse.
pub(super) fn read(name: &str, text: &str, operators: &Operators) -> Vec<Node> {
    let mut statements = Statements::new(Rc::new(Source::new(name, text)));
    let all = std::iter::from_fn(|| statements.next_statement(operators));
    all.flatten().map(convert).collect()
}

fn convert(expression: Expr) -> Node {
    match expression.kind {
        ExprKind::Name(spelling) => name(&spelling),
        ExprKind::Number(digits) => number(digits),
        ExprKind::Text(contents) => text(&contents),
        ExprKind::Call(head, parts) => call(&head, parts.into_iter().map(convert)),
    }
}

pub(super) fn name(spelling: &str) -> Node {
    Node::new(NodeKind::Name(spelling.to_owned()))
}

pub(super) fn number(digits: impl ToString) -> Node {
    Node::new(NodeKind::Number(digits.to_string()))
}

pub(super) fn text(contents: &str) -> Node {
    Node::new(NodeKind::Text(contents.to_owned()))
}

pub(super) fn call(head: &str, operands: impl IntoIterator<Item = Node>) -> Node {
    Node::new(NodeKind::Call(head.to_owned(), Vec::from_iter(operands)))
}

pub(super) fn list(items: impl IntoIterator<Item = Node>) -> Node {
    call("List", items)
}

pub(super) fn block(statements: impl IntoIterator<Item = Node>) -> Node {
    call("Prog", statements)
}

pub(super) fn assign(target: Node, value: Node) -> Node {
    call(":=", [target, value])
}

pub(super) fn held(spelling: &str) -> Node {
    call("Hold", [name(spelling)])
}

pub(super) trait Tree {
    /// The head and operands of a call; for anything else, an empty head and none.
    fn parts(&self) -> (&str, &[Node]);
    fn operands_mut(&mut self) -> &mut [Node];
    fn as_name(&self) -> Option<&str>;
    fn as_text(&self) -> Option<&str>;
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Node));
    /// Takes on the comments and spacing of the node that it replaces.
    fn in_place_of(self, old: &Node) -> Node;

    fn head(&self) -> &str {
        self.parts().0
    }

    fn operands(&self) -> &[Node] {
        self.parts().1
    }
}

impl Tree for Node {
    fn parts(&self) -> (&str, &[Node]) {
        match &self.kind {
            NodeKind::Call(head, operands) => (head, operands),
            _ => ("", &[]),
        }
    }

    fn operands_mut(&mut self) -> &mut [Node] {
        match &mut self.kind {
            NodeKind::Call(_, operands) => operands,
            _ => &mut [],
        }
    }

    fn as_name(&self) -> Option<&str> {
        match &self.kind {
            NodeKind::Name(spelling) => Some(spelling),
            _ => None,
        }
    }

    fn as_text(&self) -> Option<&str> {
        match &self.kind {
            NodeKind::Text(contents) => Some(contents),
            _ => None,
        }
    }

    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Node)) {
        visitor(self);
        for operand in self.operands() {
            operand.visit(visitor);
        }
    }

    fn in_place_of(mut self, old: &Node) -> Node {
        if self.leading != old.leading {
            self.leading.splice(..0, old.leading.iter().cloned());
        }
        if self.trailing != old.trailing {
            self.trailing.extend(old.trailing.iter().cloned());
        }
        self.blank_before |= old.blank_before;
        self
    }
}

/// The statements of a block, or else the node as the only one.
pub(super) fn statements(node: Node) -> Vec<Node> {
    match node.kind {
        NodeKind::Call(head, all) if head == "Prog" && !all.is_empty() => all,
        _ => vec![node],
    }
}

/// The comments of `old` that are in none of the nodes that replace it.
pub(super) fn lost_comments(old: &Node, new: &[Node]) -> Vec<Comment> {
    let comments = |node: &Node| {
        let mut all = Vec::new();
        node.visit(&mut |part| all.extend(part.leading.iter().chain(&part.trailing).cloned()));
        all
    };
    let mut lost = comments(old);
    for kept in new.iter().flat_map(comments) {
        if let Some(at) = lost.iter().position(|comment| *comment == kept) {
            lost.remove(at);
        }
    }
    lost
}
