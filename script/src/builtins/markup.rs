//! Text with other things in it: script between `<?` and `?>`, and XML tags.

use transcas_reader::Source;

use super::{files, text};
use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("PatchString", 1, 1, |engine, arguments| {
        let template = text(engine, &arguments[0])?;
        let (_, patched) = engine.capture(|engine| patch(engine, &template))?;
        Ok(Value::text(patched))
    });
    engine.define_native("PatchLoad", 1, 1, |engine, arguments| {
        let name = text(engine, &arguments[0])?;
        let template = files::read(engine, &name)?;
        patch(engine, template.text())
    });
    engine.define_native("XmlExplodeTag", 1, 1, |engine, arguments| {
        match text(engine, &arguments[0])?.strip_prefix('<') {
            Some(tag) => explode(tag).ok_or_else(|| engine.expected("a tag", &arguments[0])),
            None => Ok(arguments[0].clone()),
        }
    });
}

fn patch(engine: &mut Engine, mut template: &str) -> Outcome {
    engine.step()?;
    while let Some((before, rest)) = template.split_once("<?") {
        let parts = rest.split_once("?>");
        let (code, after) = parts.ok_or_else(|| engine.fail("a `<?` needs a `?>` after it"))?;
        engine.write(before)?;
        engine.load_unplaced(Source::new("<patch>", code).into())?;
        template = after;
    }
    engine.write(template).map(|()| Value::TRUE)
}

/// `XmlTag(name, attributes, kind)` for what follows a `<`. The last attribute comes first.
fn explode(tag: &str) -> Option<Value> {
    let inside = tag.trim_end().strip_suffix('>')?.trim_end();
    let (kind, inside) = match (inside.strip_prefix('/'), inside.strip_suffix('/')) {
        (Some(inside), _) => ("Close", inside),
        (_, Some(inside)) => ("OpenClose", inside),
        _ => ("Open", inside),
    };
    let (name, mut rest) = inside
        .split_once(char::is_whitespace)
        .unwrap_or((inside, ""));
    let upper = |name: &str| Value::text(name.trim().to_ascii_uppercase());
    let mut attributes = Vec::new();
    while !rest.trim().is_empty() {
        let (key, quoted) = rest.split_once('=')?;
        let (value, after) = quoted.trim_start().strip_prefix('"')?.split_once('"')?;
        attributes.push(Value::list([upper(key), Value::text(value)]));
        rest = after;
    }
    let attributes = Value::list(attributes.into_iter().rev());
    Some(Value::call(
        "XmlTag",
        [upper(name), attributes, Value::text(kind)],
    ))
}
