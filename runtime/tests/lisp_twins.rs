//! The script definitions in `twins.ys` agree with the natives of the same names.

use std::collections::BTreeSet;

use transcas_reader::Source;
use transcas_runtime::lisp::{self, FormReader, TopLevel};
use transcas_script::{Engine, Value, with_deep_stack};

const TWINS: &str = include_str!("../lisp/twins.ys");

/// Most of the calls fail, so they are spared the printing of a message.
const PREAMBLE: &str = r#"Runtime("common-lisp", 1);
Define(error(datum, Rest(arguments)), Check(False, "refused"));"#;

const SAMPLES: &str = "nil 0 1 2 -7 5/2 -2.5 1d0 100000000000000000000 car \"ab\" #(1 2) (1) \
    ((a . 1) (2 . b)) ((((1 2) 3) 4) (5 6) (7) 8 9 10 11 12 13 14) (1 2 . 3)";

#[test]
fn twins_agree_with_natives() {
    let names: BTreeSet<&str> = TWINS.lines().filter_map(defined_name).collect();
    with_deep_stack(|| {
        let mut engine = Engine::new(Box::new(std::io::sink()));
        transcas_runtime::install(&mut engine);
        let script = format!("{PREAMBLE}{}", renamed(&names));
        engine
            .load(Source::new("twins.ys", script).into())
            .expect("the twins load");
        let count = samples(&mut engine).len();
        let singles = (0..count).map(|only| vec![only]);
        let pairs = (0..count * count).map(|both| vec![both / count, both % count]);
        let choices: Vec<Vec<usize>> = singles
            .chain(pairs)
            .chain([vec![], vec![3, 2, 4]])
            .collect();
        for name in &names {
            for choice in &choices {
                let native = results(&mut engine, name, choice);
                // What a native refuses is undefined, so its twin may be more lenient.
                if native.is_some() {
                    let twin = results(&mut engine, &format!("Twin'{name}"), choice);
                    assert_eq!(twin, native, "{name} on samples {choice:?}");
                }
            }
        }
    });
}

fn defined_name(line: &str) -> Option<&str> {
    let (name, _) = line
        .strip_prefix("Define(")
        .unwrap_or(line)
        .split_once('(')?;
    let is_helper = name.starts_with("Number'");
    (!name.is_empty() && name.chars().all(is_name_part) && !is_helper).then_some(name)
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '\''
}

/// The file with every definition and call of its functions under a new name.
fn renamed(names: &BTreeSet<&str>) -> String {
    let rename = |piece: &str| match piece.strip_suffix('(') {
        Some(name) if names.contains(name) => format!("Twin'{piece}"),
        _ => piece.to_owned(),
    };
    TWINS
        .split_inclusive(|character| !is_name_part(character))
        .map(rename)
        .collect()
}

fn samples(engine: &mut Engine) -> Vec<Value> {
    let source = Source::new("samples", SAMPLES);
    let mut reader = FormReader::new(&source);
    std::iter::from_fn(|| match reader.read(engine)? {
        TopLevel::Form(form) => Some(form.datum),
        _ => panic!("a sample cannot be read"),
    })
    .collect()
}

/// The printed values of a call on fresh samples, or `None` if it fails.
fn results(engine: &mut Engine, name: &str, choice: &[usize]) -> Option<String> {
    let arguments: Vec<Value> = choice
        .iter()
        .map(|&at| samples(engine).swap_remove(at))
        .collect();
    let call = Value::call("multipleValueList", [Value::call(name, arguments)]);
    let printed = Value::call("prin1ToString", [call]);
    let printed = engine
        .eval_strictly(&printed)
        .map_err(|unwind| engine.take_pending(unwind));
    lisp::string_of(&printed.ok()?)
}
