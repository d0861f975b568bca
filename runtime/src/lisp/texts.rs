//! The primitives on simple strings. Indices count characters.

use transcas_script::{Engine, Outcome, Value};

use super::arguments::{character, index, list, string};
use super::characters::{downcase, upcase};

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("Text'Make", 2, 2, |engine, arguments| {
        let (count, filler) = (
            index(engine, &arguments[0])?,
            character(engine, &arguments[1])?,
        );
        engine.reserve(count.saturating_mul(filler.len_utf8()))?;
        Ok(Value::text(filler.to_string().repeat(count)))
    });
    engine.define_native("Text'FromCharacters", 1, 1, |engine, arguments| {
        let items = list(engine, &arguments[0])?;
        let text: Outcome<String> = items.iter().map(|item| character(engine, item)).collect();
        Ok(Value::text(text?))
    });
    engine.define_native("Text'Join", 1, 1, |engine, arguments| {
        let parts = list(engine, &arguments[0])?;
        join(engine, &parts)
    });
    engine.define_native("Text'Concat", 0, usize::MAX, join);
    engine.define_native("Text'Slice", 3, 3, slice);
    engine.define_native("Text'Upper", 1, 1, |engine, arguments| {
        Ok(Value::text(
            string(engine, &arguments[0])?
                .chars()
                .map(upcase)
                .collect::<String>(),
        ))
    });
    engine.define_native("Text'Lower", 1, 1, |engine, arguments| {
        Ok(Value::text(
            string(engine, &arguments[0])?
                .chars()
                .map(downcase)
                .collect::<String>(),
        ))
    });
    engine.define_native("Text'Compare", 2, 2, compare);
    engine.define_native("Text'Delimited", 2, 2, delimited);
    engine.define_native("Text'ColumnAfter", 2, 2, |engine, arguments| {
        let text = string(engine, &arguments[0])?;
        Ok(Value::from(match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => index(engine, &arguments[1])? + text.chars().count(),
        }))
    });
}

fn join(engine: &mut Engine, parts: &[Value]) -> Outcome {
    let mut joined = String::new();
    for part in parts {
        joined += &string(engine, part)?;
    }
    engine.reserve(joined.len())?;
    Ok(Value::text(joined))
}

fn slice(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (start, end) = (index(engine, &arguments[1])?, index(engine, &arguments[2])?);
    let Value::Text(text) = &arguments[0] else {
        return Err(engine.expected("a string", &arguments[0]));
    };
    Ok(Value::text(&*text.slice(start..end)))
}

/// The order of two strings as -1, 0 or 1, and how many leading characters they share.
fn compare(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (left, right) = (
        string(engine, &arguments[0])?,
        string(engine, &arguments[1])?,
    );
    let shared = left
        .chars()
        .zip(right.chars())
        .take_while(|(a, b)| a == b)
        .count();
    engine.return_values(Value::Int(left.cmp(&right) as i64), [shared.into()])
}

/// The text between two delimiters, with a backslash before each of those and each backslash.
fn delimited(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let delimiter = character(engine, &arguments[1])?;
    let mut written = String::from(delimiter);
    for character in string(engine, &arguments[0])?.chars() {
        if character == delimiter || character == '\\' {
            written.push('\\');
        }
        written.push(character);
    }
    written.push(delimiter);
    Ok(Value::text(written))
}
