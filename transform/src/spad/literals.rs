//! Literals. In SPAD they have types of their own; in Aldor a domain converts their text.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::{Symbol, Value};

use super::Elaborator;
use super::calls::{Callee, Candidate};
use super::code::{call, text};
use super::conversions::cost;
use super::expressions::Typed;
use super::failure::{Checked, refuse};
use super::terms::{made, made_call, operation_name};
use super::types::{Shape, Type};
use crate::tree::{Expr, Kind, Op};

impl Elaborator {
    pub(super) fn literal(&mut self, term: &Term, wanted: Option<&Type>) -> Checked<Typed> {
        let is_spad = self.language == Language::Spad;
        match &*term.kind {
            TermKind::Quoted(name) => match operation_name(name) {
                Some(name)
                    if wanted.is_some_and(|of| matches!(of.shape(), Shape::Enumeration(_)))
                        && let Some(label) = self.word(name, wanted) =>
                {
                    Ok(label)
                }
                Some(name) => Ok(Typed::new(
                    Expr::call(Op::Sym, [text(name.as_str())]),
                    self.known("Symbol", []),
                )),
                None => refuse(term, "only a name can be quoted"),
            },
            TermKind::Text(content) if is_spad => Ok(self
                .word(Symbol::new(content), wanted)
                .unwrap_or_else(|| Typed::new(text(content), self.known("String", [])))),
            TermKind::Integer(digits) if is_spad => self.whole_number(term, digits, wanted),
            TermKind::Float(digits) if is_spad => self.decimal(term, digits, wanted),
            TermKind::Text(content) => self.converted_literal(term, "string", content, wanted),
            TermKind::Float(digits) => self.converted_literal(term, "float", digits, wanted),
            TermKind::Integer(digits) if operation_name(term).is_some() => {
                self.call(term, term, None, wanted).or_else(|failure| {
                    self.converted_literal(term, "integer", digits, wanted)
                        .map_err(|_| failure)
                })
            }
            TermKind::Integer(digits) => self.converted_literal(term, "integer", digits, wanted),
            _ => refuse(term, "this is no literal"),
        }
    }

    /// A name or string as the one value of a type like `"failed"`, or as one of an enumeration.
    pub(super) fn word(&self, word: Symbol, wanted: Option<&Type>) -> Option<Typed> {
        let (own, wanted) = (Type::new(Shape::Word(word)), wanted?);
        let is_wanted = *wanted == own
            || self
                .branches(wanted)
                .is_some_and(|branches| branches.iter().any(|branch| branch.of == own));
        match wanted.shape() {
            Shape::Enumeration(labels) if labels.contains(&word) => {
                Some(Typed::new(text(word.as_str()), wanted.clone()))
            }
            _ => is_wanted.then(|| Typed::new(text(word.as_str()), own)),
        }
    }

    fn whole_number(&mut self, term: &Term, digits: &str, wanted: Option<&Type>) -> Checked<Typed> {
        let is_zero = digits.bytes().all(|digit| digit == b'0');
        let of = match is_zero {
            true => self.known("NonNegativeInteger", []),
            false => self.known("PositiveInteger", []),
        };
        let number = Typed::new(number(digits), of);
        let Some(wanted) = wanted else {
            return Ok(number);
        };
        if self.arguments_of(wanted, "SingleInteger").is_some() {
            return Ok(number.retyped(wanted, cost::SMALL_LITERAL));
        }
        let plain = self.convert(number, wanted, term);
        if self.narrowness(wanted).is_some() || operation_name(term).is_none() {
            return plain;
        }
        let constant = self
            .call(term, term, None, Some(wanted))
            .ok()
            .filter(|constant| !constant.code.is_constant() || plain.is_err());
        // Where an integer represents the domain, its own constant still comes first.
        let constant = constant
            .filter(|_| plain.is_err() || self.branches(wanted).is_none() || self.is_own(wanted));
        constant.map_or(plain, |constant| {
            Ok(constant.retyped(wanted, cost::DOMAIN_CONSTANT))
        })
    }

    fn decimal(&mut self, term: &Term, digits: &str, wanted: Option<&Type>) -> Checked<Typed> {
        let target = wanted.cloned().unwrap_or_else(|| self.known("Float", []));
        if self.arguments_of(&target, "DoubleFloat").is_some() {
            return Ok(Typed::new(Expr::call(Op::Double, [number(digits)]), target));
        }
        let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent
            .parse::<i64>()
            .ok()
            .and_then(|exponent| exponent.checked_sub_unsigned(fraction.len() as u64));
        let Some(exponent) = exponent else {
            return refuse(term, "this exponent is too large");
        };
        let integer = |digits: String| made(TermKind::Integer(digits.into()), term);
        let size = integer(exponent.unsigned_abs().to_string());
        let exponent = if exponent < 0 {
            made_call("-", [size], term)
        } else {
            size
        };
        let mantissa = integer(format!("{whole}{fraction}"));
        let parts = [mantissa, exponent, integer("10".to_owned())];
        self.check(&made_call("float", parts, term), &target)
    }

    fn converted_literal(
        &mut self,
        term: &Term,
        converter: &str,
        content: &str,
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let candidates = self.candidates(converter.into(), &[], wanted);
        let is_converter = |candidate: &Candidate| match &candidate.signature.arguments[..] {
            _ if matches!(candidate.callee, Callee::Value(_)) => false,
            [only] => self.arguments_of(&only.of, "Literal").is_some(),
            _ => false,
        };
        let candidates = candidates.into_iter().filter(is_converter).collect();
        let literal = self.known("Literal", []);
        let value = self.in_layer(|this| {
            let (variable, name) = this.temporary("literal", &literal, term);
            let mut value =
                this.choose(term, converter.into(), candidates, Some(&[name]), wanted)?;
            value.code.rewrite(&mut |node| {
                if node.as_variable() == Some(variable) {
                    *node = text(content);
                }
            });
            Ok(value)
        })?;
        Ok(
            value.map(|code| match code.op().map(|op| op.symbol().as_str()) {
                Some("parseInteger") => number(content),
                Some("ParseDouble") => call("Double", [number(content)]),
                _ => code,
            }),
        )
    }
}

fn number(digits: &str) -> Expr {
    Expr::new(Kind::Literal(Value::number(digits)))
}
