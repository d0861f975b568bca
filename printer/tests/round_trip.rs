//! Any tree, printed and read again, is the same tree, and each comment is printed once.

mod common;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use transcas_grammars::script::Operators;
use transcas_printer::{Comment, CommentKind, Node, NodeKind, print_statement};

fn words(list: &'static str) -> impl Strategy<Value = String> {
    select(list.split(' ').collect::<Vec<_>>()).prop_map(str::to_owned)
}

fn trees() -> impl Strategy<Value = Node> {
    let leaf = prop_oneof![
        words("a b' aRatherLongNameForAVariable o * ! % While").prop_map(NodeKind::Name),
        words("1 2. .5 1e-3").prop_map(NodeKind::Number),
        words("text \"\\ a\nb //").prop_map(NodeKind::Text),
    ];
    leaf.prop_map(Node::new).prop_recursive(7, 80, 3, |inner| {
        let call = |names, arity: std::ops::Range<usize>| {
            (words(names), prop::collection::vec(inner.clone(), arity))
                .prop_map(|(name, arguments)| Node::new(NodeKind::Call(name, arguments)))
        };
        prop_oneof![
            4 => call("+ - * / ^ . : = And Or := <-- else _ @ # .. << % /: Nth", 2..3),
            2 => call("- + Not ` @ _ ! ++", 1..2),
            2 => call("if While ToString", 1..4),
            3 => call("f someLongFunctionName List Prog Nth *", 0..5),
        ]
    })
}

/// Gives numbered comments to the nodes that `choices` picks.
fn annotate(node: &mut Node, choices: &mut impl Iterator<Item = u8>, count: &mut usize) {
    for comments in [&mut node.leading, &mut node.trailing] {
        if choices.next() == Some(0) {
            let text = format!("<{count}>\n<{}>", *count + 1);
            comments.push(Comment {
                kind: CommentKind::Plain,
                text,
                blank_after: false,
            });
            *count += 2;
        }
    }
    if let NodeKind::Call(_, arguments) = &mut node.kind {
        arguments
            .iter_mut()
            .for_each(|argument| annotate(argument, choices, count));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printing_and_reading_gives_the_same_tree(tree in trees()) {
        let text = print_statement(&tree, &Operators::standard());
        prop_assert_eq!(common::read(&text), tree, "{}", text);
    }

    #[test]
    fn no_comment_is_lost(tree in trees(), choices in prop::collection::vec(0..5u8, 1..60)) {
        let (mut commented, mut count) = (tree.clone(), 0);
        annotate(&mut commented, &mut choices.into_iter().cycle(), &mut count);
        let text = print_statement(&commented, &Operators::standard());
        for number in 0..count {
            prop_assert_eq!(text.matches(&format!("// <{number}>\n")).count(), 1, "{}", text);
        }
        prop_assert_eq!(common::read(&text), tree, "{}", text);
    }
}
