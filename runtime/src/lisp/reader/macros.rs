//! Hands the forms that may use a program's own macro characters to `reader-macros.ys`.

use transcas_reader::Span;
use transcas_script::{Engine, Outcome, Value};

const MACRO_CHARACTERS: usize = 1;
const DISPATCHES: usize = 2;

/// What one step of the script's reader gave.
pub(super) struct Step {
    pub(super) datum: Option<Value>,
    pub(super) end: u32,
    pub(super) skipped: Vec<Span>,
}

/// Whether the text may use a macro character that the program has set.
pub(super) fn may_occur(engine: &mut Engine, text: &str) -> bool {
    let Ok(Some(Value::Record(table))) = engine.global("'readtable'".into()) else {
        return false;
    };
    let entries = [MACRO_CHARACTERS, DISPATCHES]
        .into_iter()
        .filter_map(|field| table.get(field)?.pair_items());
    entries
        .flatten()
        .filter_map(|entry| entry.pair_items())
        .any(|entry| match &entry[..] {
            [Value::Char(character), context, _] => occurs(text, character.get(), context),
            _ => false,
        })
}

/// The context is a dispatching character, or whether the character can be inside a token.
fn occurs(text: &str, character: char, context: &Value) -> bool {
    let (lower, upper) = (
        character.to_ascii_lowercase(),
        character.to_ascii_uppercase(),
    );
    let in_upper_case = (upper != lower).then(|| text.match_indices(upper));
    let mut places = text
        .match_indices(lower)
        .chain(in_upper_case.into_iter().flatten());
    places.any(|(at, _)| match context {
        Value::Char(dispatcher) => text[..at]
            .trim_end_matches(|digit: char| digit.is_ascii_digit())
            .ends_with(dispatcher.get()),
        _ => context.is_false() || !text[..at].ends_with(char::is_alphanumeric),
    })
}

/// A source as the script's reader sees it, which counts characters rather than bytes.
pub(super) struct ScriptSource {
    text: Value,
    /// The offset and the index at which the last step began.
    reached: (usize, usize),
}

impl ScriptSource {
    pub(super) fn new(source: &str) -> ScriptSource {
        ScriptSource {
            text: Value::text(source),
            reached: (0, 0),
        }
    }
}

/// Reads from `start`, which must not be before the last start.
pub(super) fn step(
    engine: &mut Engine,
    source: &str,
    copy: &mut ScriptSource,
    start: u32,
) -> Outcome<Step> {
    let (passed, text) = source.split_at(start as usize);
    let first = copy.reached.1 + passed[copy.reached.0..].chars().count();
    copy.reached = (passed.len(), first);
    let offset = |index: &Value| {
        let index = index.as_int().and_then(|it| usize::try_from(it).ok());
        let found = index.and_then(|index| text.char_indices().nth(index.saturating_sub(first)));
        start + found.map_or(text.len(), |(offset, _)| offset) as u32
    };
    let result = engine.call("Syntax'ReadSource", &[copy.text.clone(), first.into()])?;
    let items = |list: &Value| list.pair_items().unwrap_or_default();
    let [end, data, skipped] = &items(&result)[..] else {
        return Err(engine.expected("an index, data and ranges", &result));
    };
    let span = |range: &Value| match &items(range)[..] {
        [from, to] => Some(Span::new(offset(from), offset(to))),
        _ => None,
    };
    Ok(Step {
        datum: items(data).into_iter().next(),
        end: offset(end),
        skipped: items(skipped).iter().filter_map(span).collect(),
    })
}
