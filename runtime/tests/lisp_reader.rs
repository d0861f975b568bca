//! The reader that the translator uses, and the way from data back to script.

use transcas_reader::{Source, Span};
use transcas_runtime::lisp::{self, FormReader, ReadForm, TopLevel};
use transcas_script::{Engine, Value, with_deep_stack};

fn with_engine(test: impl FnOnce(&mut Engine) + Send) {
    with_deep_stack(|| {
        let mut engine = Engine::new(Box::new(std::io::sink()));
        transcas_runtime::install(&mut engine);
        let request = Source::new("start.ys", "Runtime(\"common-lisp\", 1);");
        engine.load(request.into()).expect("the runtime loads");
        test(&mut engine);
    });
}

fn read_all(engine: &mut Engine, text: &str) -> Vec<TopLevel> {
    let source = Source::new("test.lisp", text);
    let mut reader = FormReader::new(&source);
    std::iter::from_fn(|| reader.read(engine)).collect()
}

fn read_one(engine: &mut Engine, text: &str) -> ReadForm {
    match read_all(engine, text).pop() {
        Some(TopLevel::Form(form)) => form,
        _ => panic!("`{text}` is not a form"),
    }
}

/// Each top-level item as its kind and its text.
fn outline(engine: &mut Engine, text: &str) -> Vec<String> {
    let line = |kind, span: Span| format!("{kind} {}", &text[span.range()]);
    let describe = |item: TopLevel| match item {
        TopLevel::Form(form) => line("form", form.span),
        TopLevel::Skipped(span) => line("skipped", span),
        TopLevel::Error { diagnostic, .. } => line("error", diagnostic.span),
    };
    read_all(engine, text).into_iter().map(describe).collect()
}

#[test]
fn a_faulty_form_does_not_stop_the_others() {
    with_engine(|engine| {
        assert_eq!(
            outline(engine, "(a nowhere:b) 1/0 (c) ,d #\\nonesuch (e . f) 1e99"),
            [
                "error nowhere:b",
                "error 1/0",
                "form (c)",
                "error ,d",
                "error #\\nonesuch",
                "form (e . f)",
                "error 1e99",
            ]
        );
    });
}

#[test]
fn a_conditional_that_vanishes_passes_its_place_on() {
    with_engine(|engine| {
        assert_eq!(
            outline(
                engine,
                "#+sbcl #+sbcl a b '#+sbcl c #-sbcl d #+unix e #-unix (no:f)"
            ),
            [
                "skipped #+sbcl #+sbcl a b",
                "form '#+sbcl c #-sbcl d",
                "form e",
                "skipped #-unix (no:f)",
            ]
        );
    });
}

#[test]
fn lists_and_elements_know_their_places() {
    with_engine(|engine| {
        let text = "(f #+sbcl g '(x y))";
        let ReadForm { datum, places, .. } = read_one(engine, text);
        let Value::Pair(first) = &datum else {
            panic!("a list was read")
        };
        let second = first.cdr().address().expect("a second pair");
        assert_eq!(
            &text[places.lists[&datum.address().expect("a pair")].range()],
            text
        );
        assert_eq!(&text[places.cars[&second].range()], "'(x y)");
        assert_eq!(places.skipped, [Span::new(3, 11)]);
    });
}

#[test]
fn quoted_data_evaluate_to_what_was_read() {
    with_engine(|engine| {
        for text in [
            "-1/2",
            "nil",
            "(a (b . -1) + :k :|a b| *x* if |lower| \"s\" transcas::q)",
            "(-1.5 1d-12 1e20 #\\a #\\Space 123456789012345678901234567890)",
            "#(1 a (b))",
            "#2a((1 2) (3 4))",
            "#*101",
            "#c(1 -2)",
        ] {
            let datum = read_one(engine, text).datum;
            let expression = lisp::quoted(engine, &datum).expect("a written form");
            let rebuilt = engine.eval_strictly(&expression).expect("it evaluates");
            let same = engine
                .call("equalp", &[datum, rebuilt])
                .expect("they compare");
            assert!(same.is_true(), "{text}");
        }
    });
}

#[test]
fn an_uninterned_symbol_keeps_its_identity_when_quoted() {
    with_engine(|engine| {
        let datum = read_one(engine, "(#1=#:g #1# #:g)").datum;
        let expression = lisp::quoted(engine, &datum).expect("a written form");
        let rebuilt = engine.eval_strictly(&expression).expect("it evaluates");
        let items = rebuilt.pair_items().expect("a list");
        assert!(items[0].is(&items[1]) && !items[0].is(&items[2]));
    });
}

#[test]
fn circular_data_have_no_written_form() {
    with_engine(|engine| {
        for text in ["#1=(a . #1#)", "#1=(#1# #1#)", "#1=#(#1#)"] {
            let datum = read_one(engine, text).datum;
            assert!(lisp::quoted(engine, &datum).is_none(), "{text}");
        }
    });
}

#[test]
fn script_names_show_the_package_where_it_is_needed() {
    with_engine(|engine| {
        let symbols = read_one(engine, "(car merge-terms transcas::add :test)").datum;
        let names: Vec<&str> = (symbols.pair_items().expect("a list").iter())
            .map(|symbol| lisp::script_name(engine, symbol).as_str())
            .collect();
        assert_eq!(names, ["car", "mergeTerms", "Transcas'add", "Keyword'test"]);
    });
}
