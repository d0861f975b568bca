//! Which directives of `format` a program uses, so that only their handlers are linked.

use std::collections::BTreeSet;

use transcas_printer::Node;

use super::library::Function;
use super::link::Fact;
use super::syntax::{Tree, call};

/// The directives in a text, if it is taken as a control string.
pub(super) fn directives(control: &str) -> Vec<char> {
    let (mut found, mut characters) = (Vec::new(), control.chars());
    while characters.any(|it| it == '~') {
        while let Some(next) = characters.next() {
            match next.to_ascii_uppercase() {
                '\'' => drop(characters.next()),
                '0'..='9' | ',' | ':' | '@' | '#' | 'V' | '+' | '-' => {}
                directive => {
                    found.push(directive);
                    break;
                }
            }
        }
    }
    found
}

/// The function, without the handlers of directives that no control string has.
pub(super) fn specialised(function: &Function, facts: &BTreeSet<Fact>) -> Function {
    fn prune(node: &mut Node, facts: &BTreeSet<Fact>) {
        node.operands_mut()
            .iter_mut()
            .for_each(|it| prune(it, facts));
        let is_used = |entry: &&Node| {
            let characters = entry
                .operands()
                .first()
                .and_then(Tree::as_text)
                .unwrap_or("\n");
            characters
                .chars()
                .any(|it| facts.contains(&Fact::Directive(it)))
        };
        if let ("list", entries) = node.parts() {
            *node = call("list", entries.iter().filter(is_used).cloned());
        }
    }
    let mut function = function.clone();
    if function.name == "Format'MakeHandlers" {
        prune(&mut function.body, facts);
    }
    function
}
