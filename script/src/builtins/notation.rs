//! Expressions as text, spaced and bracketed as Yacas prints them.
//!
//! This notation loses structure: `a+(b+c)` comes out as `a+b+c`. Translations are laid out by
//! the printer crate instead.

use transcas_grammars::script::{Fixity, LOOSEST, is_sign};

use crate::engine::Engine;
use crate::symbol;
use crate::unwind::Outcome;
use crate::value::{Compound, Value};

/// The most of a compound value that a message shows, in bytes.
const MESSAGE_LENGTH: usize = 400;

impl Engine {
    /// A value as text, for messages. A long compound value is cut short.
    pub fn show(&self, value: &Value) -> String {
        let mut writer = Writer::new(self, None, MESSAGE_LENGTH);
        if writer.expression(value, LOOSEST).is_none() {
            writer.text.push_str("...");
        }
        writer.text
    }

    /// A value as `Write` prints it.
    pub fn text_of(&mut self, value: &Value) -> Outcome<String> {
        self.text_after(None, value)
    }

    /// The same, with a blank first if the text would run together with the `previous` character.
    pub(super) fn text_after(&mut self, previous: Option<char>, value: &Value) -> Outcome<String> {
        let mut writer = Writer::new(self, previous, usize::MAX);
        let text = writer.expression(value, LOOSEST).map(|()| writer.text);
        text.ok_or_else(|| self.fail(TOO_DEEP))
    }

    /// A value in prefix form, with a line for each nested call.
    pub(super) fn full_form(&mut self, value: &Value) -> Outcome<String> {
        let mut writer = Writer::new(self, None, usize::MAX);
        let text = writer.full_form(value, 0).map(|()| writer.text);
        text.ok_or_else(|| self.fail(TOO_DEEP))
    }
}

const TOO_DEEP: &str = "cannot print a value that is nested so deeply, or that contains itself";
/// Indentation makes the size of a full form grow with the square of its depth.
const DEEPEST_FULL_FORM: usize = 10_000;

/// Its methods give `None` when they run out of room or of stack.
struct Writer<'engine> {
    engine: &'engine Engine,
    text: String,
    previous: Option<char>,
    room: usize,
}

impl Writer<'_> {
    fn new(engine: &Engine, previous: Option<char>, room: usize) -> Writer<'_> {
        Writer {
            engine,
            text: String::new(),
            previous,
            room,
        }
    }

    fn token(&mut self, token: &str) {
        let in_word = |character: char| character.is_ascii_alphanumeric() || character == '\'';
        if let (Some(previous), Some(next)) = (self.previous, token.chars().next())
            && (in_word(previous) && (in_word(next) || next == '_')
                || is_sign(previous) && is_sign(next))
        {
            self.text.push(' ');
        }
        self.text.push_str(token);
        self.previous = token.chars().next_back();
    }

    /// Writes a value in a place that admits operators up to `limit`.
    fn expression(&mut self, value: &Value, limit: u32) -> Option<()> {
        if self.text.len() > self.room || !self.engine.has_stack_to_compile() {
            return None;
        }
        match value {
            Value::Compound(call) => self.compound(call, limit),
            Value::Pair(pair) => self.sequence("Pair(", &[pair.car(), pair.cdr()], ")"),
            Value::Int(_) | Value::Big(_) | Value::Decimal(_) => {
                let digits = leaf(value);
                self.bracketed(limit < LOOSEST && digits.starts_with('-'), |writer| {
                    writer.token(&digits);
                    Some(())
                })
            }
            _ => {
                self.token(&leaf(value));
                Some(())
            }
        }
    }

    fn compound(&mut self, call: &Compound, limit: u32) -> Option<()> {
        let arguments: Vec<Value> = call.arguments().collect();
        let name = call.name().map_or("", |name| name.as_str());
        let operator = |fixity| self.engine.operators.get(fixity, name);
        let placed = match arguments.as_slice() {
            [left, right] => operator(Fixity::Infix).map(|infix| (Some(left), infix, Some(right))),
            [only] => operator(Fixity::Prefix)
                .map(|prefix| (None, prefix, Some(only)))
                .or_else(|| operator(Fixity::Postfix).map(|postfix| (Some(only), postfix, None))),
            _ => None,
        };
        if let Some((left, operator, right)) = placed {
            return self.bracketed(limit < operator.precedence, |writer| {
                left.map_or(Some(()), |left| {
                    writer.expression(left, operator.left_precedence)
                })?;
                writer.token(name);
                right.map_or(Some(()), |right| {
                    writer.expression(right, operator.right_precedence)
                })
            });
        }
        match (call.name(), arguments.as_slice(), operator(Fixity::Bodied)) {
            (Some(symbol::LIST), items, _) => self.sequence("{", items, "}"),
            (Some(symbol::PROG), statements, _) => self.block(statements),
            (Some(symbol::NTH), [base, index], _) => {
                self.expression(base, 0)?;
                self.sequence("[", std::slice::from_ref(index), "]")
            }
            (_, [before @ .., body], Some(bodied)) => {
                self.bracketed(limit < bodied.precedence, |writer| {
                    writer.token(name);
                    writer.sequence("(", before, ")")?;
                    writer.expression(body, bodied.precedence)
                })
            }
            _ => {
                self.expression(call.head(), 0)?;
                self.sequence("(", &arguments, ")")
            }
        }
    }

    fn bracketed(
        &mut self,
        needed: bool,
        write: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        if !needed {
            return write(self);
        }
        self.token("(");
        write(self).map(|()| self.token(")"))
    }

    fn sequence(&mut self, open: &str, items: &[Value], close: &str) -> Option<()> {
        self.token(open);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.token(",");
            }
            self.expression(item, LOOSEST)?;
        }
        self.token(close);
        Some(())
    }

    fn block(&mut self, statements: &[Value]) -> Option<()> {
        self.token("[");
        for statement in statements {
            self.expression(statement, LOOSEST)?;
            self.token(";");
        }
        self.token("]");
        Some(())
    }

    fn full_form(&mut self, value: &Value, depth: usize) -> Option<()> {
        match value {
            Value::Compound(call) => {
                if depth > DEEPEST_FULL_FORM || !self.engine.has_stack_to_compile() {
                    return None;
                }
                self.text.push('(');
                self.full_form(call.head(), depth + 1)?;
                for argument in call.arguments() {
                    if argument.as_compound().is_some() {
                        self.text.extend(["\n", &"  ".repeat(depth + 2)]);
                    }
                    self.full_form(&argument, depth + 1)?;
                }
                self.text.push(')');
            }
            Value::Array(_) => self.text.push_str("[GenericObject]"),
            _ => self.text.extend([&leaf(value), " "]),
        }
        Some(())
    }
}

fn leaf(value: &Value) -> String {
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
        Value::Array(_) => "\"Array\"".into(),
        Value::Compound(_) => "Call".into(),
        Value::Pair(_) => "Pair".into(),
        Value::Record(record) => record.kind().to_string(),
        Value::Closure(_) => "Closure".into(),
        Value::Native(object) => object.type_name().into(),
    }
}
