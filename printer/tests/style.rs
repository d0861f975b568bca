//! Where lines break and comments go.

mod common;

use transcas_grammars::script::Operators;
use transcas_printer::{Comment, CommentKind, Node, NodeKind, print_comments, print_statement};

fn print(node: &Node) -> String {
    print_statement(node, &Operators::standard())
}

fn comment(text: &str) -> Comment {
    Comment {
        kind: CommentKind::Plain,
        text: text.to_owned(),
        blank_after: false,
    }
}

/// Comments the name `before` above and the name `after` behind, wherever they stand.
fn print_commented(text: &str, note: &str) -> String {
    fn annotate(node: &mut Node, note: &str) {
        match &mut node.kind {
            NodeKind::Name(name) if name == "before" => node.leading.push(comment(note)),
            NodeKind::Name(name) if name == "after" => node.trailing.push(comment(note)),
            NodeKind::Call(_, parts) => parts.iter_mut().for_each(|part| annotate(part, note)),
            _ => {}
        }
    }
    let mut node = common::read(text);
    annotate(&mut node, note);
    print(&node)
}

#[test]
fn well_laid_out_code_is_printed_as_it_is() {
    for statement in include_str!("style.ys").split("\n\n") {
        assert_eq!(
            print(&common::read(statement)).trim_end(),
            statement.trim_end()
        );
    }
}

#[test]
fn comments_stay_with_their_nodes() {
    for expected in [
        "f(a, after);  // note\n",
        "f(\n  after,  // note\n  b\n);\n",
        "f(\n  a,\n  // note\n  before\n);\n",
        "if (a) [ after; ]  // note\nelse [ b; ];\n",
        "if (a) [ b; ]\n// note\nelse if (before) [ c; ];\n",
        "if (after) [  // note\n  b;\n];\n",
        "after  // note\n  + b;\n",
        "f(x) := [\n  // note\n  before + 1;\n  after;  // note\n];\n",
    ] {
        assert_eq!(print_commented(expected, "note"), expected);
    }
}

#[test]
fn a_trailing_comment_without_room_goes_above() {
    let note = "n".repeat(95);
    assert_eq!(
        print_commented("after;", &note),
        format!("// {note}\nafter;\n")
    );
}

#[test]
fn documentation_has_three_slashes() {
    let comment = Comment {
        kind: CommentKind::Documentation,
        blank_after: true,
        ..comment("a\n\nb")
    };
    assert_eq!(print_comments(&[comment]), "/// a\n///\n/// b\n\n");
}

#[test]
fn deep_nesting_stays_on_the_page() {
    for (open, close) in [
        ("f(a, ", ")"),
        ("g(", ")"),
        ("[ a; ", "; ]"),
        ("a - (", ")"),
        ("-(", ")"),
    ] {
        let tree = common::read(&format!("{}b{};", open.repeat(500), close.repeat(500)));
        let text = print(&tree);
        assert!(text.lines().all(|line| line.len() <= 100), "{text}");
        assert_eq!(common::read(&text), tree);
    }
}
