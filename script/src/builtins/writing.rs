//! Printing values.

use super::text;
use crate::compile::Code;
use crate::engine::Engine;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_native("WriteString", 1, 1, |engine, arguments| {
        let text = text(engine, &arguments[0])?;
        engine.write(&text).map(|()| Value::TRUE)
    });
    engine.define_native("Write", 0, usize::MAX, |engine, arguments| {
        let shown: Vec<String> = arguments.iter().map(|value| engine.show(value)).collect();
        engine.write(&shown.join(" ")).map(|()| Value::TRUE)
    });
    engine.define_native("NewLine", 0, 0, |engine, _| {
        engine.write("\n").map(|()| Value::TRUE)
    });
    engine.define_form("ToString", |engine, scope, call| {
        let [body] = scope.exact_operands(engine, call)?;
        Ok(Code::new(move |engine| {
            engine.capture(|engine| body.run(engine)).map(Value::text)
        }))
    });
}

impl Engine {
    /// A value as text, for messages.
    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Unbound => "Unbound".into(),
            Value::Atom(name) => name.to_string(),
            Value::Int(integer) => integer.to_string(),
            Value::Big(integer) => integer.to_string(),
            Value::Single(float) => format!("Single({:?})", float.get()),
            Value::Double(float) => format!("Double({:?})", float.get()),
            Value::Char(character) => format!("Char(\"{}\")", character.get()),
            Value::Decimal(decimal) => decimal.text().into(),
            Value::Text(text) => format!("\"{}\"", text.borrow()),
            Value::Compound(call) => {
                let parts: Vec<String> = call.arguments().map(|part| self.show(&part)).collect();
                format!("{}({})", self.show(call.head()), parts.join(","))
            }
            Value::Pair(_) => "Pair".into(),
            Value::Array(_) => "Array".into(),
            Value::Record(record) => record.kind().to_string(),
            Value::Closure(_) => "Closure".into(),
            Value::Native(object) => object.type_name().into(),
        }
    }
}
