//! Values that are written by their parts: `[a, b]`, `[x for x in l]` and `(a, b)`.

use transcas_grammars::spad::{Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::calls::keep_least;
use super::code::{call, list};
use super::conversions::{cost, into_branch};
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure, refuse};
use super::loops::each_of;
use super::terms::{application, made, name_of};
use super::types::{Field, Shape, Type};
use crate::tree::Expr;

impl Elaborator {
    pub(super) fn bracket(
        &mut self,
        term: &Term,
        parts: &[Term],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        let Some(wanted) = wanted else {
            return self.inferred_bracket(term, parts);
        };
        if let Some([item]) = self.arguments_of(wanted, "List") {
            return self.list_of(term, parts, Some(&item.clone()));
        }
        if let Some([item]) = self
            .arguments_of(wanted, "Array")
            .filter(|_| self.language == Language::Aldor)
        {
            let items = self.list_of(term, parts, Some(&item.clone()))?;
            return Ok(items
                .map(|items| call("ArrayOf", [items]))
                .retyped(wanted, 0));
        }
        let direct = match wanted.shape() {
            Shape::Record(fields) => return self.record(term, fields, parts, wanted),
            Shape::Union(branches) => return self.union(term, branches, parts, wanted),
            _ => self.constructed(term, parts, wanted),
        };
        let represented = self
            .representation_of(wanted)
            .map(|representation| self.bracket(term, parts, Some(&representation)));
        match represented {
            // A capsule builds its own values before it has `construct` to call.
            Some(Ok(value)) => Ok(value.retyped(wanted, cost::REPRESENTATION)),
            Some(Err(failure)) => direct.map_err(|_| failure),
            None => direct,
        }
    }

    fn inferred_bracket(&mut self, term: &Term, parts: &[Term]) -> Checked<Typed> {
        let as_list = if self.language == Language::Spad {
            self.list_of(term, parts, None)
        } else {
            refuse(term, "no imported type has such a bracket")
        };
        if as_list.is_ok() {
            return as_list;
        }
        let mut imports = self.imports();
        imports.retain(|domain| {
            self.language == Language::Aldor || matches!(domain.shape(), Shape::Record(_))
        });
        let mut fits: Vec<Typed> = imports
            .into_iter()
            .filter_map(|domain| {
                self.bracket(term, parts, Some(&domain))
                    .ok()
                    .filter(|value| value.of == domain)
            })
            .collect();
        keep_least(&mut fits, |value| value.cost);
        fits.dedup_by(|one, other| one.of == other.of);
        match fits.len() {
            0 => as_list.map_err(|failure| {
                if self.language == Language::Spad {
                    failure
                } else {
                    Failure::new(term, Cause::Unknown("bracket".into()))
                }
            }),
            1 => Ok(fits.remove(0)),
            _ => Err(Failure::new(
                term,
                Cause::Ambiguous(
                    "[]".into(),
                    fits.into_iter().map(|value| (value.of, None)).collect(),
                ),
            )),
        }
    }

    /// A list of the parts, or of what the one part generates.
    pub(super) fn list_of(
        &mut self,
        term: &Term,
        parts: &[Term],
        item: Option<&Type>,
    ) -> Checked<Typed> {
        if parts.iter().any(|part| spliced(part).is_some()) {
            return self.spliced_list(term, parts, item);
        }
        let items = match parts {
            [only] if let TermKind::Collect(iterations, body) = &*only.kind => {
                self.collection(iterations, body, item)?
            }
            _ => self
                .items(term, parts, item)
                .or_else(|failure| match parts {
                    [source] if self.language == Language::Aldor => {
                        self.generated_items(source, item).map_err(|_| failure)
                    }
                    _ => Err(failure),
                })?,
        };
        let of = self.known("List", [items.of.clone()]);
        Ok(items.retyped(&of, 0))
    }

    /// `[a, :others]`, where the items of `others` are items too.
    fn spliced_list(&mut self, term: &Term, parts: &[Term], item: Option<&Type>) -> Checked<Typed> {
        let mut of = item.map(|item| self.known("List", [item.clone()]));
        let mut lists = Vec::new();
        for part in parts {
            let list = spliced(part)
                .cloned()
                .unwrap_or_else(|| made(TermKind::Bracket(vec![part.clone()]), term));
            let list = self.read(&list, of.as_ref())?;
            of.get_or_insert(list.of);
            lists.push(list.code);
        }
        Ok(Typed::new(
            call("append", lists),
            of.unwrap_or_else(|| Type::new(Shape::Void)),
        ))
    }

    fn generated_items(&mut self, source: &Term, item: Option<&Type>) -> Checked<Typed> {
        let (iterations, body) = each_of(source);
        self.collection(&iterations, &body, item)
    }

    /// The code of a list, with the type of its items.
    fn items(&mut self, term: &Term, parts: &[Term], item: Option<&Type>) -> Checked<Typed> {
        let mut types: Vec<Type> = Vec::from_iter(item.cloned());
        let mut failure = Failure::new(term, Cause::Unknown("[]".into()));
        for part in parts.iter().filter(|_| item.is_none()) {
            match self.infer(part) {
                Ok(value) if !types.contains(&value.of) => types.push(value.of),
                Ok(_) => {}
                Err(found) => failure = found,
            }
        }
        let mut best: Option<Typed> = None;
        for of in types {
            match parts
                .iter()
                .map(|part| self.check(part, &of))
                .collect::<Checked<Vec<Typed>>>()
            {
                Ok(values) => {
                    let cost = values
                        .iter()
                        .map(|value| value.cost)
                        .max()
                        .unwrap_or_default();
                    let items = Typed {
                        code: list(values.into_iter().map(|value| value.code).collect()),
                        of,
                        cost,
                    };
                    best = best
                        .into_iter()
                        .chain([items])
                        .min_by_key(|items| items.cost);
                }
                Err(found) => failure = found,
            }
        }
        best.ok_or(failure)
    }

    fn record(
        &mut self,
        term: &Term,
        fields: &[Field],
        parts: &[Term],
        of: &Type,
    ) -> Checked<Typed> {
        let value = |(index, field): (usize, &Field)| {
            let named = parts
                .iter()
                .find_map(|part| labelled(part).filter(|(label, _)| Some(*label) == field.label));
            named
                .map(|(_, value)| value)
                .or(parts.get(index).filter(|part| labelled(part).is_none()))
                .cloned()
        };
        let values: Vec<Option<Term>> = fields.iter().enumerate().map(value).collect();
        if fields.len() != parts.len() || values.iter().any(Option::is_none) {
            return Err(Failure::new(
                term,
                Cause::Unresolved("[]".into(), vec![(of.clone(), None)]),
            ));
        }
        let (values, _) = self.arguments(fields, &values, of)?;
        let cost = values.iter().map(|value| value.cost).sum();
        Ok(Typed {
            code: record_code(values),
            of: of.clone(),
            cost,
        })
    }

    fn union(
        &mut self,
        term: &Term,
        branches: &[Field],
        parts: &[Term],
        of: &Type,
    ) -> Checked<Typed> {
        let mut fits: Vec<(usize, Typed)> = Vec::new();
        for (index, branch) in branches.iter().enumerate() {
            let as_whole = if self.language == Language::Spad {
                self.bracket(term, parts, Some(&branch.of)).ok()
            } else {
                None
            };
            let as_content = match parts {
                [only] if let Some((label, value)) = labelled(only) => self
                    .check(value, &branch.of)
                    .ok()
                    .filter(|_| Some(label) == branch.label),
                [only] if branch.label.is_some() || as_whole.is_none() => {
                    self.check(only, &branch.of).ok()
                }
                _ => None,
            };
            fits.extend(
                as_content
                    .or(as_whole.map(|value| value.retyped(&branch.of, cost::INTO_UNION)))
                    .map(|value| (index, value)),
            );
        }
        keep_least(&mut fits, |(_, value)| value.cost);
        let described = || {
            branches
                .iter()
                .map(|branch| (branch.of.clone(), None))
                .collect()
        };
        match fits.pop() {
            Some((index, value)) if fits.is_empty() => Ok(value
                .map(|code| into_branch(code, branches, index))
                .retyped(of, 0)),
            Some(_) => Err(Failure::new(
                term,
                Cause::Ambiguous("[]".into(), described()),
            )),
            None => Err(Failure::new(
                term,
                Cause::Unresolved("[]".into(), described()),
            )),
        }
    }

    /// By the domain's own `construct` or `bracket`.
    fn constructed(&mut self, term: &Term, parts: &[Term], wanted: &Type) -> Checked<Typed> {
        let name = if self.language == Language::Spad {
            "construct"
        } else {
            "bracket"
        };
        let candidates = self.operations(wanted, name.into(), cost::WIDEN);
        if self.language == Language::Aldor {
            return self.choose(term, name.into(), candidates, Some(parts), Some(wanted));
        }
        let whole = [made(TermKind::Bracket(parts.to_vec()), term)];
        let (mut of_lists, mut failure) = (Vec::new(), None);
        for candidate in &candidates {
            if let [only] = &candidate.signature.arguments[..]
                && self.arguments_of(&only.of, "List").is_some()
            {
                match self.check(&whole[0], &only.of) {
                    Ok(_) => of_lists.push(candidate.clone()),
                    Err(found) => failure = Some(found),
                }
            }
        }
        match of_lists.is_empty() {
            true => self
                .choose(term, name.into(), candidates, Some(parts), Some(wanted))
                .map_err(|other| failure.unwrap_or(other)),
            false => self.choose(term, name.into(), of_lists, Some(&whole), Some(wanted)),
        }
    }

    pub(super) fn tuple(
        &mut self,
        term: &Term,
        parts: &[Term],
        wanted: Option<&Type>,
    ) -> Checked<Typed> {
        if let Some(wanted) = wanted {
            match (wanted.shape(), self.arguments_of(wanted, "Tuple")) {
                (Shape::Cross(fields) | Shape::Record(fields), _) => {
                    return self.record(term, fields, parts, wanted);
                }
                (_, Some([item])) if self.language == Language::Aldor => {
                    return Ok(self
                        .items(term, parts, Some(&item.clone()))?
                        .retyped(wanted, 0));
                }
                _ => {}
            }
        }
        let values = parts
            .iter()
            .map(|part| self.infer(part))
            .collect::<Checked<Vec<_>>>()?;
        let of = Type::new(Shape::Cross(
            values
                .iter()
                .map(|value| Field::plain(value.of.clone()))
                .collect(),
        ));
        Ok(Typed::new(record_code(values), of))
    }
}

fn record_code(values: Vec<Typed>) -> Expr {
    let codes: Vec<Expr> = values.into_iter().map(|value| value.code).collect();
    call("Record", codes)
}

fn spliced(part: &Term) -> Option<&Term> {
    application(part)
        .filter(|(name, lists)| name.as_str() == ":" && lists.len() == 1)
        .map(|(_, lists)| &lists[0])
}

/// `label == value`.
fn labelled(part: &Term) -> Option<(Symbol, &Term)> {
    match &*part.kind {
        TermKind::Define(label, value) => Some((name_of(label)?, value)),
        _ => None,
    }
}
