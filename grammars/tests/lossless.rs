//! Whatever the input, the tokens cover it, and the forms lie in order inside it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use transcas_grammars::lisp;
use transcas_grammars::rlisp::{self, Dialect};
use transcas_grammars::script::{self, Operators};
use transcas_reader::{Source, Tree};

fn texts() -> impl Strategy<Value = String> {
    let pieces =
        r##"( ) ( ) [ ] { } " " ; , . ' ` # #| |# | \ #\ #+ #$ $ /* */ // - * := a 1 é if"##;
    let mut pieces: Vec<_> = pieces.split(' ').collect();
    pieces.extend([" ", "\n", "\n(", "\na"]);
    let piece = prop_oneof![
        20 => prop::sample::select(pieces).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

fn check(source: &Source, tree: &Tree) {
    assert_eq!(tree.echo(source.text()), source.text());
    let mut end = 0;
    for form in tree.forms() {
        assert!(end <= form.span().start && form.span().start < form.span().end);
        end = form.span().end;
    }
    for diagnostic in tree.diagnostics() {
        assert!(diagnostic.render(source, false).contains("test:"));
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
    fn lisp_tokens_cover_the_text(text in texts()) {
        check(&Source::new("test", &text), &lisp::parse(&text).into_tree());
    }

    #[test]
    fn script_tokens_cover_the_text(text in texts()) {
        check(&Source::new("test", &text), &script::parse(&text, &mut Operators::standard()));
    }

    #[test]
    fn rlisp_tokens_cover_the_text(text in texts()) {
        let (tree, _) = rlisp::parse(&text, Dialect::Rlisp, Default::default());
        check(&Source::new("test", &text), &tree);
    }

    #[test]
    fn decoding_can_be_undone(
        mark in prop::sample::select(vec![&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]),
        body in prop::collection::vec(prop_oneof![any::<u8>(), 10..14u8, 97..99u8], 0..24),
    ) {
        let bytes = [mark, &body].concat();
        if let Ok(source) = Source::decode("test", &bytes) {
            prop_assert!(!source.text().contains('\r'));
            prop_assert_eq!(source.encode(source.text()), bytes);
        }
    }
}
