//! Builds the data that are written with `#`.

use rustc_hash::FxHashSet;
use transcas_grammars::lisp::{Form, Kind};
use transcas_reader::{Diagnostic, Span};
use transcas_script::{Value, symbol};

use super::builder::{Builder, Built, Failure, Forms, fault};
use super::tokens;
use crate::lisp::{characters, make_symbol, standard_symbol};

impl Builder<'_> {
    pub(super) fn dispatch(&mut self, form: Form, forms: &mut Forms) -> Built {
        let span = form.span();
        let after_sharp = &form.head()[1..];
        let rest = after_sharp.trim_start_matches(|digit: char| digit.is_ascii_digit());
        let argument: Option<usize> = after_sharp[..after_sharp.len() - rest.len()].parse().ok();
        let needed = || argument.ok_or_else(|| fault(span, "a number must follow this `#`"));
        let text = rest.get(1..).unwrap_or_default();
        match form.kind() {
            Kind::Character => characters::denoted(text)
                .map(Value::from)
                .ok_or_else(|| fault(span, format!("no character is named `{text}`"))),
            Kind::Uninterned => Ok(make_symbol(&tokens::name(text, self.settings(span)?.case))),
            Kind::Radix => {
                let radix = match rest.as_bytes()[0].to_ascii_lowercase() {
                    b'b' => 2,
                    b'o' => 8,
                    b'x' => 16,
                    _ => needed()?,
                };
                let number = (2..=36)
                    .contains(&radix)
                    .then(|| tokens::rational(text, radix as u32));
                let number = number
                    .flatten()
                    .unwrap_or_else(|| Err(format!("this is not a rational in radix {radix}")));
                number.map_err(|message| fault(span, message))
            }
            Kind::Vector => {
                let items = self
                    .items(form)?
                    .0
                    .into_iter()
                    .map(|(item, _)| item)
                    .collect();
                Ok(Value::array(self.filled(items, argument, span)?))
            }
            Kind::BitVector => {
                let bits = text
                    .chars()
                    .map(|bit| Some(Value::Int(bit.to_digit(2)?.into())));
                let bits = bits
                    .collect::<Option<_>>()
                    .ok_or_else(|| fault(span, "a bit is 0 or 1"))?;
                let bits = Value::pairs(self.filled(bits, argument, span)?, Value::FALSE);
                let element_type = standard_symbol(self.engine, "BIT");
                self.run(span, |engine| {
                    engine.call("Arrays'Vector", &[element_type, bits])
                })
            }
            Kind::Array => {
                let arguments = [needed()?.into(), self.datum(forms)?.0];
                self.run(span, |engine| engine.call("Arrays'Literal", &arguments))
            }
            Kind::Complex => match self.datum(forms)?.0.pair_items() {
                Some(parts) if parts.len() == 2 => {
                    self.run(span, |engine| engine.call("complex", &parts))
                }
                _ => Err(fault(span, "`#c` needs a list of two reals")),
            },
            Kind::Pathname => self.made_by("pathname", span, forms),
            Kind::Structure => self.made_by("Instance'Read", span, forms),
            Kind::ReadEval => self.evaluated(span, forms),
            Kind::Label => self.labelled(needed()?, span, forms),
            Kind::Reference => (self.labels.get(&needed()?).cloned())
                .ok_or_else(|| fault(span, "no form before this has that label")),
            _ => Err(Failure::Syntax(
                Diagnostic::error(span, "this `#` syntax is not standard")
                    .with_hint("give the file that defines its reader macro before this one"),
            )),
        }
    }

    /// The items, with the last repeated up to the stated length.
    fn filled(
        &mut self,
        mut items: Vec<Value>,
        length: Option<usize>,
        span: Span,
    ) -> Built<Vec<Value>> {
        match (length, items.last().cloned()) {
            (None, _) | (Some(0), None) => {}
            (Some(length), Some(last)) if length >= items.len() => {
                self.run(span, |engine| {
                    engine.reserve(length.saturating_mul(size_of::<Value>()))
                })?;
                items.resize(length, last);
            }
            _ => return Err(fault(span, "the elements do not suit the stated length")),
        }
        Ok(items)
    }

    fn made_by(&mut self, function: &str, span: Span, forms: &mut Forms) -> Built {
        let (datum, _) = self.datum(forms)?;
        self.run(span, |engine| engine.call(function, &[datum]))
    }

    fn evaluated(&mut self, span: Span, forms: &mut Forms) -> Built {
        let allowed = self.run(span, |engine| engine.global("'readEval'".into()))?;
        if allowed.is_some_and(|allowed| allowed.is_false()) {
            return Err(fault(span, "can't read #. while *READ-EVAL* is NIL"));
        }
        let value = self.made_by("eval", span, forms)?;
        self.places
            .evaluated
            .push(Span::new(span.start, forms.end()));
        Ok(value)
    }

    fn labelled(&mut self, label: usize, span: Span, forms: &mut Forms) -> Built {
        let stand_in = make_symbol("LABEL");
        if self.labels.insert(label, stand_in.clone()).is_some() {
            return Err(fault(span, "this label is already in use"));
        }
        let (datum, _) = self.datum(forms)?;
        if datum.is(&stand_in) {
            return Err(fault(span, "a label cannot stand for itself alone"));
        }
        replace_within(&datum, &stand_in);
        self.labels.insert(label, datum.clone());
        Ok(datum)
    }
}

/// Puts `datum` wherever it holds `stand_in`.
fn replace_within(datum: &Value, stand_in: &Value) {
    let (mut waiting, mut seen) = (vec![datum.clone()], FxHashSet::default());
    while let Some(object) = waiting.pop() {
        if !seen.insert(object.address()) {
            continue;
        }
        let mut patched = |part: Value| match part.is(stand_in) {
            true => datum.clone(),
            false => {
                waiting.push(part.clone());
                part
            }
        };
        let row = match &object {
            Value::Pair(pair) => {
                pair.set_car(patched(pair.car()));
                pair.set_cdr(patched(pair.cdr()));
                continue;
            }
            Value::Array(array) => &**array,
            Value::Record(record) if record.kind() != symbol::SYMBOL => record,
            _ => continue,
        };
        for part in row.items_mut().iter_mut() {
            *part = patched(std::mem::take(part));
        }
    }
}
