//! The engine and the grammar notation, on a language of one-character tokens.

use transcas_reader::{Grammar, Lexer, NoOperators, Reader, Source, TokenKind};

struct Letters;

impl Lexer for Letters {
    fn kind_names(&self) -> Vec<&str> {
        vec!["LETTER", "SIGN"]
    }

    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        (
            TokenKind(u16::from(!text.as_bytes()[offset].is_ascii_alphabetic())),
            1,
        )
    }
}

fn outline(notation: &str, text: &str) -> String {
    let grammar = Grammar::load(notation, &mut Letters).unwrap();
    let mut reader = Reader::new(&grammar, Letters);
    while reader.read_form(text, &NoOperators).is_some() {}
    reader.into_tree().outline(&grammar, text)
}

#[test]
fn backtracking_undoes_an_extension() {
    let notation =
        r#"form = Name (Call "!" | Other); Name = LETTER; Call += "("; Other = "(" "?";"#;
    assert_eq!(
        outline(notation, "f(!"),
        "Call 0..2 \"(\"\n  Name 0..1 \"f\"\n"
    );
    assert_eq!(
        outline(notation, "f(?"),
        "Name 0..1 \"f\"\nOther 1..3 \"(?\"\n"
    );
}

#[test]
fn memoisation_tames_exponential_backtracking() {
    let notation = r#"%memoise Nest; form = Nest "!" | Nest "?"; Nest = "(" form | LETTER;"#;
    let text = "(".repeat(60) + "a" + &"?".repeat(61);
    assert_eq!(outline(notation, &text).matches("Nest").count(), 61);
}

#[test]
fn faulty_grammars_are_refused_with_a_place() {
    for (notation, column, message) in [
        ("form = a;", 8, "`a` is neither a rule nor a token"),
        ("form = a; a = SIGN? form;", 1, "`form` is left-recursive"),
        (
            "form = SIGN (LETTER?)*;",
            13,
            "this repeats something that can be empty",
        ),
        ("form = SIGN?;", 1, "a form must hold at least one token"),
        ("form = SIGN; form = SIGN;", 14, "`form` is already defined"),
        (
            "form = \"ab\";",
            8,
            "`ab` is not one token of this language",
        ),
        ("form = (SIGN;", 13, "this is not grammar notation"),
        (
            "%colour; form = SIGN;",
            2,
            "unknown directive, or wrong arguments",
        ),
        ("a = SIGN;", 1, "the grammar has no rule named `form`"),
    ] {
        let fault = Grammar::load(notation, &mut Letters).unwrap_err();
        assert_eq!(
            (fault.span.start + 1, fault.message.as_str()),
            (column, message)
        );
    }
}

#[test]
fn encodings_and_line_ends_decode_alike() {
    let stored: [&[u8]; 5] = [
        b"\xc3\xa9\na",
        b"\xef\xbb\xbf\xc3\xa9\r\na",
        b"\xe9\ra",
        b"\xff\xfe\xe9\0\r\0\n\0a\0",
        b"\xfe\xff\0\xe9\0\n\0a",
    ];
    for bytes in stored {
        let source = Source::decode("test", bytes).unwrap();
        assert_eq!(source.text(), "é\na");
        assert_eq!(source.encode(source.text()), bytes);
    }
    let fault = Source::decode("a.out", b"\x7fELF\x02\x01\x01\0\0\0").unwrap_err();
    assert_eq!(
        fault.message,
        "cannot read `a.out`: it holds binary data, not text"
    );
}
