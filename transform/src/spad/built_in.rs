//! What the languages define themselves, where no operation of that name fits.
//!
//! A function here gives `None` if the call is not of the kind that it reads.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::{call, list, nothing, text, when};
use super::conversions::cost;
use super::expressions::Typed;
use super::failure::Checked;
use super::terms::{made, made_call};
use super::types::{Field, Shape, Type};
use crate::tree::{Expr, Op};

impl Elaborator {
    pub(super) fn built_in(
        &mut self,
        term: &Term,
        name: Symbol,
        arguments: Option<&[Term]>,
        wanted: Option<&Type>,
    ) -> Option<Checked<Typed>> {
        let wanted = wanted.filter(|wanted| !wanted.is(&Shape::Void));
        let capsule = self.context.capsule.as_ref();
        let own_and_representation = capsule
            .and_then(|capsule| Some((capsule.own.clone(), capsule.representation.clone()?)));
        let is_spad = self.language == Language::Spad;
        Some(match (name.as_str(), arguments, own_and_representation) {
            ("true", None, _) => Ok(self.boolean(Expr::truth(true))),
            ("false", None, _) => Ok(self.boolean(Expr::truth(false))),
            ("void", Some([]) | None, _) => Ok(Typed::statement(nothing())),
            ("..", Some(ends @ [_, ..]), _) if is_spad => self.segment(term, ends, wanted),
            ("by", Some(parts @ [_, ..]), _) if is_spad => {
                let candidates = self.candidates("BY".into(), parts, wanted);
                self.choose(term, "BY".into(), candidates, arguments, wanted)
            }
            ("rep", Some([value]), Some((from, to))) | ("per", Some([value]), Some((to, from))) => {
                self.check(value, &from).map(|value| value.retyped(&to, 0))
            }
            ("construct" | "bracket" | "record" | "union", Some(parts), _) => {
                Ok(self.bracket(term, parts, wanted).ok()?)
            }
            ("assert", Some([test]), _) => self.assertion(test),
            ("elt" | "qelt" | "apply", Some([record, label]), _) => {
                Ok(self.member_of(record, label)?)
            }
            ("setelt" | "setelt!" | "set!", Some([record, label, value]), _) => {
                let place = self.member_of(record, label)?;
                self.stored(place, value)
            }
            ("copy", Some([record]), _) => Ok(self.record_copy(record)?),
            ("explode", Some([record]), _) => Ok(without_labels(self.record_copy(record)?)),
            ("=", Some([one, other]), _) => self.enumeration_test(Op::Same, one, other)?,
            ("~=", Some([one, other]), _) => self.enumeration_test(Op::Different, one, other)?,
            _ => self.type_as_value(term, name, arguments)?,
        })
    }

    pub(super) fn error_call(&mut self, message: &Term) -> Checked<Typed> {
        let message = match &*message.kind {
            TermKind::Bracket(parts) => {
                let parts = parts.iter().map(|part| Ok(self.infer(part)?.code));
                list(parts.collect::<Checked<_>>()?)
            }
            _ => {
                let string = self.known("String", []);
                let value = self.infer(message);
                value.or_else(|_| self.check(message, &string))?.code
            }
        };
        Ok(Typed::exit(call("Error", [message])))
    }

    /// `low..high`, or `low..`.
    fn segment(&mut self, term: &Term, ends: &[Term], wanted: Option<&Type>) -> Checked<Typed> {
        let name = Symbol::new("SEGMENT");
        let low = self.infer(&ends[0]).ok().map(|low| self.widened(&low.of));
        let mut candidates = self.candidates(name, ends, wanted);
        if let Some(item) = low {
            let domain = match ends {
                [_] => self.known("UniversalSegment", [item]),
                _ => self.known("Segment", [item]),
            };
            candidates.extend(self.operations(&domain, name, cost::WIDEN));
        }
        self.choose(term, name, candidates, Some(ends), wanted)
    }

    fn assertion(&mut self, test: &Term) -> Checked<Typed> {
        let fails = Expr::call(Op::Not, [self.test(test)?]);
        let error = call("Error", [text("an assertion failed")]);
        Ok(Typed::statement(when(fails, error)))
    }

    fn member_of(&mut self, record: &Term, label: &Term) -> Option<Typed> {
        let record = self.infer(record).ok()?;
        self.selected(&record, std::slice::from_ref(label))
    }

    fn record_copy(&mut self, record: &Term) -> Option<Typed> {
        let record = self.infer(record).ok()?;
        let mut views = self.views(&record).into_iter();
        let view = views.find(|view| matches!(view.of.shape(), Shape::Record(_)))?;
        Some(Typed::new(call("copySeq", [view.code]), view.of))
    }

    fn enumeration_test(&mut self, op: Op, one: &Term, other: &Term) -> Option<Checked<Typed>> {
        let mut types = [one, other]
            .into_iter()
            .filter_map(|side| Some(self.infer(side).ok()?.of));
        let of = types.find(|of| matches!(of.shape(), Shape::Enumeration(_)))?;
        let sides = self
            .check(one, &of)
            .and_then(|one| Ok([one.code, self.check(other, &of)?.code]));
        Some(sides.map(|sides| self.boolean(Expr::call(op, sides))))
    }

    fn type_as_value(
        &mut self,
        term: &Term,
        name: Symbol,
        arguments: Option<&[Term]>,
    ) -> Option<Checked<Typed>> {
        if self.constructor_named(name).is_none() && !matches!(name.as_str(), "Record" | "Union") {
            return None;
        }
        let written = match arguments {
            Some(arguments) => made_call(name.as_str(), arguments, term),
            None => made(TermKind::Name(name.as_str().into()), term),
        };
        Some(self.type_of(&written).map(|value| {
            let of = match self.is_category(&value) {
                true => Shape::Category,
                false => Shape::AnyType,
            };
            Typed::new(self.code_of(&value), Type::new(of))
        }))
    }
}

/// A record as the several values of its fields.
fn without_labels(record: Typed) -> Typed {
    let Shape::Record(fields) = record.of.shape() else {
        return record;
    };
    let unlabelled = fields.iter().map(|field| Field {
        label: None,
        ..field.clone()
    });
    let of = Type::new(Shape::Cross(unlabelled.collect()));
    record.retyped(&of, 0)
}
