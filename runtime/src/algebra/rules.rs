//! `let`, `clear` and `where`, and applying the rules that they make.
//!
//! A rule for a kernel applies when that kernel is made. A rule for a power or a product applies
//! to each term of a result. A rule for a sum is one for its leading term.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use transcas_script::{Engine, Outcome, Symbol, Value};

use super::expression::{any_part, flattened, parts, rewritten, substituted};
use super::fraction::Fraction;
use super::item::{Item, invalid};
use super::matching::{Bindings, has_variables, matches, variable_of};
use super::polynomial::{Kernel, Monomial, Polynomial};
use super::simplify::{self, simplify};
use super::{Operator, powers, properties, state, statements};

#[derive(Default, Clone)]
pub(super) struct Rules {
    /// Those for a kernel that has no variables.
    exact: BTreeMap<Kernel, Rc<Rule>>,
    /// By the head of the kernel, and in the order in which they are tried.
    general: FxHashMap<Symbol, Vec<Rc<Rule>>>,
    products: Vec<Rc<Rule>>,
}

struct Rule {
    left: Value,
    right: Value,
    condition: Value,
}

pub(super) fn operator(name: &str) -> Option<Operator> {
    Some(Operator::Written(match name {
        "=>" => |_, sides| Ok(Some(Item::Other(Value::call("=>", sides.to_vec())))),
        "_" => |_, name| {
            Ok(Some(
                Fraction::kernel(Value::call("_", name.to_vec())).into(),
            ))
        },
        "let" => |engine, all| add_all(engine, all, &Value::TRUE).map(|()| Some(Item::NOTHING)),
        "clearrules" => |engine, all| {
            all.iter().try_for_each(|it| clear_rules(engine, it))?;
            Ok(Some(Item::NOTHING))
        },
        "clear" => |engine, all| {
            all.iter().try_for_each(|it| clear(engine, it))?;
            Ok(Some(Item::NOTHING))
        },
        "forAll" => for_all,
        "Where" => locally,
        _ => return None,
    }))
}

/// Adds rules whose left sides are simplified already.
pub(super) fn add_standard(engine: &mut Engine, list: &Value) {
    for written in parts(list).1.iter().rev() {
        if let Some(rule) = Rule::read(written, &Value::TRUE) {
            state(engine).rules.insert(rule);
        }
    }
}

/// Gives a kernel a value, as an assignment to a call does.
pub(super) fn set(engine: &mut Engine, left: &Value, right: Value) -> Outcome<()> {
    add_all(
        engine,
        &[Value::call("=>", [left.clone(), right])],
        &Value::TRUE,
    )
}

pub(super) fn remove(engine: &mut Engine, left: &Value) {
    state(engine).rules.remove(left, None);
}

impl Rule {
    fn read(written: &Value, outer: &Value) -> Option<Rule> {
        let ("=>" | "==", sides) = parts(written) else {
            return None;
        };
        let [left, right] = <[Value; 2]>::try_from(sides).ok()?;
        let guarded = right.as_call("when".into()).and_then(|it| it.exactly());
        let [right, own] = guarded.unwrap_or([right, Value::TRUE]);
        // A variable needs its mark only once.
        let mut names = Bindings::new();
        any_part(&left, &mut |it| {
            names.extend(variable_of(it).map(|name| (name, it.clone())));
            false
        });
        let marked = rewritten(&left, &mut |it| match variable_of(it) {
            Some(_) => Some(it.clone()),
            None => it.as_atom().map(|_| substituted(it, &names)),
        });
        let bare = |code: &Value| rewritten(code, &mut variable_of);
        Some(Rule {
            left: marked,
            right: bare(&right),
            condition: bare(&Value::call("And", [outer.clone(), own])),
        })
    }

    fn apply(&self, engine: &mut Engine, ways: Vec<Bindings>) -> Outcome<Option<(usize, Item)>> {
        for (index, way) in ways.iter().enumerate() {
            if simplify(engine, &substituted(&self.condition, way))?.holds() {
                return Ok(Some((
                    index,
                    simplify(engine, &substituted(&self.right, way))?,
                )));
            }
        }
        Ok(None)
    }
}

/// Whether a left side is a product or a whole power, as opposed to one kernel.
fn is_product(left: &Value) -> bool {
    match parts(left) {
        ("*", _) => true,
        ("^", operands) => operands[1].as_int().is_some() || variable_of(&operands[1]).is_some(),
        _ => false,
    }
}

impl Rules {
    fn insert(&mut self, rule: Rule) {
        self.remove(&rule.left, Some(&rule.condition));
        let rule = Rc::new(rule);
        let head = rule.left.as_compound().and_then(|call| call.name());
        if is_product(&rule.left) {
            self.products.insert(0, rule.clone());
        }
        match head.filter(|_| has_variables(&rule.left)) {
            Some(head) => self.general.entry(head).or_default().insert(0, rule),
            None => drop(self.exact.insert(Kernel::new(rule.left.clone()), rule)),
        }
    }

    fn remove(&mut self, left: &Value, condition: Option<&Value>) {
        let is_other = |rule: &Rc<Rule>| {
            !rule.left.equals(left) || condition.is_some_and(|it| !it.equals(&rule.condition))
        };
        self.exact.remove(&Kernel::new(left.clone()));
        self.products.retain(is_other);
        let head = left.as_compound().and_then(|call| call.name());
        if let Some(rules) = head.and_then(|head| self.general.get_mut(&head)) {
            rules.retain(is_other);
        }
    }

    /// Drops all the rules of an operator.
    fn forget(&mut self, name: Symbol) {
        self.general.remove(&name);
        self.exact
            .retain(|left, _| left.value().as_call(name).is_none());
    }
}

/// The rules in a rule, a list of them, or a variable that holds one.
fn rules_in(engine: &mut Engine, written: &Value, condition: &Value) -> Outcome<Vec<Rule>> {
    engine.step()?;
    if let Some(rule) = Rule::read(written, condition) {
        return Ok(vec![rule]);
    }
    let value = match written.as_list() {
        Some(_) => written.clone(),
        None => simplify(engine, written)?.to_value(),
    };
    match parts(&value) {
        ("List", items) => {
            let lists = items.iter().map(|it| rules_in(engine, it, condition));
            Ok(lists
                .collect::<Outcome<Vec<_>>>()?
                .into_iter()
                .flatten()
                .collect())
        }
        _ => Rule::read(&value, condition)
            .map(|rule| vec![rule])
            .ok_or_else(|| invalid(engine, written, "rule")),
    }
}

/// Later statements come first, and the rules of one list in their order.
fn add_all(engine: &mut Engine, all: &[Value], condition: &Value) -> Outcome<()> {
    for written in all {
        for rule in rules_in(engine, written, condition)?.into_iter().rev() {
            let rule = normalised(engine, rule)?;
            state(engine).rules.insert(rule);
        }
    }
    Ok(())
}

/// The rule with a kernel, or a product of powers of kernels, on its left.
fn normalised(engine: &mut Engine, rule: Rule) -> Outcome<Rule> {
    let whole = left_side(engine, &rule.left)?;
    let leading = whole.above().terms().next();
    let leading =
        leading.filter(|(it, _)| !it.powers().is_empty() && whole.below().to_integer().is_some());
    let (monomial, _) =
        leading.ok_or_else(|| invalid(engine, &rule.left, "left side of a rule"))?;
    let left = Polynomial::term(monomial.clone(), 1.into());
    if whole == left.clone().into() {
        return Ok(Rule {
            left: left.to_value(),
            ..rule
        });
    }
    let leading = whole.terms().swap_remove(0);
    let others = rewritten(&(&whole - &leading).to_value(), &mut variable_of);
    let factor = leading.over(&left.clone().into()).map(|it| it.to_value());
    let difference = Value::call("-", [rule.right, others]);
    Ok(Rule {
        left: left.to_value(),
        right: Value::call("/", [difference, factor.unwrap_or(Value::Int(1))]),
        condition: rule.condition,
    })
}

/// The kernels of a left side stay as they are; only their operands are simplified.
fn left_side(engine: &mut Engine, left: &Value) -> Outcome<Fraction> {
    engine.step()?;
    let (head, operands) = parts(left);
    Ok(match (head, &operands[..]) {
        ("", _) => left
            .to_integer()
            .map_or_else(|| Fraction::kernel(left.clone()), Fraction::integer),
        ("+", [a, b]) => &left_side(engine, a)? + &left_side(engine, b)?,
        ("-", [a, b]) => &left_side(engine, a)? - &left_side(engine, b)?,
        ("-", [a]) => -&left_side(engine, a)?,
        ("*", [a, b]) => &left_side(engine, a)? * &left_side(engine, b)?,
        ("/", [a, b]) => {
            let quotient = left_side(engine, a)?.over(&left_side(engine, b)?);
            quotient.ok_or_else(|| engine.fail("zero divisor"))?
        }
        ("^", [base, Value::Int(degree @ 1..1000)]) => {
            let base = left_side(engine, base)?;
            (1..*degree).fold(base.clone(), |power, _| &power * &base)
        }
        ("^", [base, exponent]) => {
            let base = left_side(engine, base)?.to_value();
            Fraction::kernel(Value::call("^", [base, operand_pattern(engine, exponent)?]))
        }
        _ if !has_variables(left) => {
            let mut operands = simplify::each(engine, &operands)?;
            let sign = properties::normalise_operands(engine, head.into(), &mut operands);
            let call = Value::call(head, operands.iter().map(Item::to_value));
            &Fraction::kernel(call) * &Fraction::integer(if sign < 0 { -1 } else { 1 })
        }
        _ => {
            let operands = operands.iter().map(|it| operand_pattern(engine, it));
            Fraction::kernel(Value::call(head, operands.collect::<Outcome<Vec<_>>>()?))
        }
    })
}

fn operand_pattern(engine: &mut Engine, operand: &Value) -> Outcome {
    match has_variables(operand) {
        true => Ok(operand.clone()),
        false => Ok(simplify(engine, operand)?.to_value()),
    }
}

fn clear(engine: &mut Engine, written: &Value) -> Outcome<()> {
    if let Some(name) = written.as_atom() {
        statements::forget(engine, name);
        state(engine).rules.forget(name);
    }
    let (head, items) = parts(written);
    match head {
        "List" => items.iter().try_for_each(|it| clear(engine, it)),
        "=>" | "==" => clear_rules(engine, written),
        _ => {
            let left = left_side(engine, written)?
                .terms()
                .first()
                .map(|term| term.above().clone().positive().to_value());
            remove(engine, &left.unwrap_or_default());
            Ok(())
        }
    }
}

fn clear_rules(engine: &mut Engine, written: &Value) -> Outcome<()> {
    for rule in rules_in(engine, written, &Value::TRUE)? {
        let rule = normalised(engine, rule)?;
        state(engine)
            .rules
            .remove(&rule.left, Some(&rule.condition));
    }
    Ok(())
}

/// `forAll({variables}, condition, statement)`, where the condition may be left out.
fn for_all(engine: &mut Engine, operands: &[Value]) -> Outcome<Option<Item>> {
    let [names, conditions @ .., statement] = operands else {
        return Ok(None);
    };
    let names = parts(names).1.into_iter();
    let marks: Bindings = names
        .map(|it| (it.clone(), Value::call("_", [it])))
        .collect();
    let (word, items) = parts(&substituted(statement, &marks));
    match word {
        "let" => add_all(engine, &items, conditions.first().unwrap_or(&Value::TRUE))?,
        _ => items.iter().try_for_each(|it| clear(engine, it))?,
    }
    Ok(Some(Item::NOTHING))
}

fn locally(engine: &mut Engine, operands: &[Value]) -> Outcome<Option<Item>> {
    let [expression, rules] = operands else {
        return Ok(None);
    };
    let outer = state(engine).rules.clone();
    let added = add_all(engine, std::slice::from_ref(rules), &Value::TRUE);
    let value = added.and_then(|()| simplify(engine, expression));
    state(engine).rules = outer;
    simplify(engine, &value?.to_value()).map(Some)
}

/// What the rules make of a kernel.
pub(super) fn rewrite(engine: &mut Engine, kernel: &Value) -> Outcome<Option<Item>> {
    let rules = &state(engine).rules;
    let head = kernel.as_compound().and_then(|call| call.name());
    let general = head
        .and_then(|head| rules.general.get(&head))
        .into_iter()
        .flatten();
    let exact = rules.exact.get(&Kernel::new(kernel.clone()));
    for rule in Vec::from_iter(exact.into_iter().chain(general).cloned()) {
        if let Some((_, item)) = rule.apply(engine, matches(&rule.left, kernel, Vec::new()))? {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

/// The scalar with the rules for powers and products applied, and powers of roots multiplied out.
pub(super) fn reduced(engine: &mut Engine, whole: Fraction) -> Outcome<Fraction> {
    let above = reduced_polynomial(engine, whole.above())?;
    let below = reduced_polynomial(engine, whole.below())?;
    if above.is_none() && below.is_none() {
        return Ok(whole);
    }
    let above = above.unwrap_or_else(|| whole.above().clone().into());
    let below = below.unwrap_or_else(|| whole.below().clone().into());
    simplify::quotient(engine, &above, &below)
}

/// `None` if no term changes.
fn reduced_polynomial(engine: &mut Engine, whole: &Polynomial) -> Outcome<Option<Fraction>> {
    engine.step()?;
    let (mut kept, mut changed) = (Vec::new(), Vec::new());
    for (monomial, factor) in whole.terms() {
        match reduced_term(engine, monomial)? {
            Some((rest, value)) => {
                changed.push(&Fraction::from(Polynomial::term(rest, factor.clone())) * &value)
            }
            None => kept.push((monomial, factor)),
        }
    }
    Ok((!changed.is_empty()).then(|| {
        let kept = kept.into_iter().map(|(it, by)| (it.clone(), by.clone()));
        changed.push(Polynomial::from_iter(kept).into());
        changed.into_iter().sum()
    }))
}

/// What is left of a term when one rule has applied, and the value of the part that it took.
fn reduced_term(engine: &mut Engine, term: &Monomial) -> Outcome<Option<(Monomial, Fraction)>> {
    for (kernel, degree) in term.powers().iter().filter(|(_, degree)| *degree > 1) {
        if let Some((whole, value)) = powers::whole_power_of(kernel).filter(|it| it.0 <= *degree) {
            let value = simplify::scalar(engine, &value)?;
            let value = powers::whole_power(engine, &value, &(degree / whole).into())?;
            return Ok(Some((term.with_degree(kernel, degree % whole), value)));
        }
    }
    if term.powers().is_empty() {
        return Ok(None);
    }
    for rule in state(engine).rules.products.clone() {
        let ways = taking(&flattened(&rule.left, "*"), term, Vec::new());
        let (mut rests, ways): (Vec<_>, Vec<_>) = ways.into_iter().unzip();
        if let Some((way, value)) = rule.apply(engine, ways)? {
            return Ok(Some((rests.swap_remove(way), value.scalar(engine)?)));
        }
    }
    Ok(None)
}

/// Every way to take the factors out of a term, with what each leaves.
fn taking(factors: &[Value], term: &Monomial, known: Bindings) -> Vec<(Monomial, Bindings)> {
    let Some((first, others)) = factors.split_first() else {
        return vec![(term.clone(), known)];
    };
    let power = first.as_call("^".into()).filter(|_| is_product(first));
    let [base, exponent] = power
        .and_then(|it| it.exactly())
        .unwrap_or([first.clone(), Value::Int(1)]);
    let mut found = Vec::new();
    for (kernel, degree) in term.powers() {
        let taken = match exponent.as_int() {
            Some(wanted) => usize::try_from(wanted).ok().filter(|it| it <= degree),
            None => Some(*degree).filter(|it| *it > 1),
        };
        let Some(taken) = taken else { continue };
        for way in matches(&base, kernel.value(), known.clone()) {
            for way in matches(&exponent, &taken.into(), way) {
                found.extend(taking(
                    others,
                    &term.with_degree(kernel, degree - taken),
                    way,
                ));
            }
        }
    }
    found
}
