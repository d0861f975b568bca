//! Comments, wherever they stand, all reach the translation and change nothing else in it.

use std::rc::Rc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use transcas_grammars::script::{Expr, ExprKind, Operators, Statements};
use transcas_reader::Source;
use transcas_transform::{Options, translate};

/// Tokens are set apart by blanks. The forms are those whose rules drop, move or repeat parts.
const PROGRAM: &str = "
    ( defmacro twice ( x ) `( + ,x ,x ) ) ( defmacro ignored ( &rest forms ) ( length forms ) )
    ( declaim ( inline f ) ) ( defstruct point ( x 0 ) y )
    ( defun f ( a &optional ( b 2 ) &key c ) ( declare ( fixnum a ) )
      ( let ( ( unused 1 ) d ) 'dropped
        ( cond ( ( null a ) ( ignored a ( b c ) ) ) ( t ( twice ( car b ) ) ) )
        ( do ( ( i 0 ( 1+ i ) ) ( j a ( cdr j ) ) ) ( ( > i 3 ) d ) ( push i d ) )
        ( loop for ( k . v ) in '( ( 1 . 2 ) ) when k collect v finally ( print c ) )
        ( case a ( ( 1 2 ) #( p q ) ) ( otherwise ( dribble a ) ) ) #+nothing ( skipped a ) ) )
    ( macrolet ( ( m ( ) 1 ) ) ( m ) ) 42";

fn translated(text: &str) -> String {
    translate(&[Source::new("a.lisp", text).into()], &Options::default())
        .ok()
        .unwrap()[0]
        .text()
}

fn shape(expr: &Expr) -> String {
    match &expr.kind {
        // A hole keeps its source text, comments included.
        ExprKind::Call(head, _) if head == "Untranslated" => head.clone(),
        ExprKind::Call(head, parts) => format!(
            "{head}({})",
            parts.iter().map(shape).collect::<Vec<_>>().join(",")
        ),
        ExprKind::Name(text) | ExprKind::Number(text) | ExprKind::Text(text) => text.clone(),
    }
}

fn shapes(script: &str) -> Vec<String> {
    let mut statements = Statements::new(Rc::new(Source::new("a.ys", script)));
    let operators = Operators::standard();
    std::iter::from_fn(|| statements.next_statement(&operators))
        .map(|statement| shape(&statement.unwrap()))
        .collect()
}

#[test]
fn no_comment_is_lost_or_repeated() {
    transcas_script::with_deep_stack(|| {
        let tokens: Vec<&str> = PROGRAM.split_whitespace().collect();
        let plain = shapes(&translated(PROGRAM));
        let config = Config {
            cases: 60,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let result =
            TestRunner::new(config).run(&prop::collection::vec(0..24, tokens.len()), |choices| {
                let mut text = String::new();
                for (index, (token, choice)) in tokens.iter().zip(&choices).enumerate() {
                    text += &match choice {
                        0 => format!("{token} ; note{index}. */\n"),
                        1 => format!("{token}\n\n;; note{index}.\n"),
                        2 => format!("{token} #| note{index}.\n more |# "),
                        _ => format!("{token} "),
                    };
                }
                let script = translated(&text);
                prop_assert_eq!(&shapes(&script), &plain);
                let comments: String = script
                    .lines()
                    .filter_map(|line| Some(line.split_once("//")?.1))
                    .collect();
                for (index, _) in choices
                    .iter()
                    .enumerate()
                    .filter(|(_, choice)| **choice < 3)
                {
                    prop_assert_eq!(
                        comments.matches(&format!("note{index}.")).count(),
                        1,
                        "{} in {}",
                        index,
                        script
                    );
                }
                Ok(())
            });
        result.unwrap();
    });
}
