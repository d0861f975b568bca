//! What can be declared of an operator: linearity, parity and symmetry.

use transcas_script::{Engine, Outcome, Symbol, Value};

use super::calculus::depends;
use super::fraction::Fraction;
use super::item::Item;
use super::polynomial::{Kernel, Polynomial};
use super::statements::name_of;
use super::{library, simplify, state};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Property {
    Plain,
    Linear,
    Even,
    Odd,
    Symmetric,
    Antisymmetric,
}

pub(super) fn declare(engine: &mut Engine, written: &Value, property: Property) -> Outcome<()> {
    let name = name_of(engine, written)?;
    if property != Property::Plain || !super::has_operator(name.as_str()) {
        let known = state(engine).properties.entry(name).or_insert(property);
        *known = if property == Property::Plain {
            *known
        } else {
            property
        };
    }
    Ok(())
}

/// A call of an operator, in the one form that its declared property allows.
pub(super) fn with_properties(
    engine: &mut Engine,
    name: Symbol,
    mut operands: Vec<Item>,
) -> Outcome<Item> {
    let declared = state(engine).properties.get(&name).copied();
    let first = operands.first().and_then(Item::to_scalar);
    let sign = match (declared, first) {
        (Some(Property::Odd), Some(first)) if first.is_zero() => 0,
        (Some(Property::Linear), Some(first)) if operands.len() > 1 => {
            return linear(engine, name, &first, &operands[1..]).map(Item::from);
        }
        _ => normalise_operands(engine, name, &mut operands),
    };
    let call = Value::call(name, operands.iter().map(Item::to_value));
    match sign {
        0 => Ok(Item::integer(0)),
        1 => simplify::kernel(engine, call),
        _ => simplify::kernel(engine, call)?.map(&mut |it| Ok(-it)),
    }
}

/// Gives the operands the signs and the order that the operator's parity or symmetry prefers, and
/// says by what the call must be multiplied to keep its value: 1, -1 or 0.
pub(super) fn normalise_operands(engine: &mut Engine, name: Symbol, operands: &mut [Item]) -> i32 {
    let declared = state(engine).properties.get(&name).copied();
    let key = |it: &Item| Kernel::new(it.to_value());
    match declared.or_else(|| library::parity(name.as_str())) {
        Some(parity @ (Property::Even | Property::Odd)) => {
            let first = operands.first().and_then(Item::to_scalar);
            let Some(negative) = first.filter(|it| it.above().is_negative()) else {
                return 1;
            };
            operands[0] = (-&negative).into();
            if parity == Property::Odd { -1 } else { 1 }
        }
        Some(Property::Symmetric) => {
            operands.sort_by_key(key);
            1
        }
        Some(Property::Antisymmetric) => {
            let mut sign = 1;
            for (at, later) in operands.iter().enumerate() {
                let orders = operands[..at]
                    .iter()
                    .map(|it| key(later).cmp(&key(it)) as i32);
                sign *= orders.product::<i32>();
            }
            operands.sort_by_key(key);
            sign
        }
        _ => 1,
    }
}

fn linear(
    engine: &mut Engine,
    name: Symbol,
    first: &Fraction,
    others: &[Item],
) -> Outcome<Fraction> {
    let (variable, mut sum) = (others[0].to_value(), Fraction::integer(0));
    for term in first.terms() {
        let (free, bound) = separated(engine, &term, &variable);
        let operands = [bound.to_value()]
            .into_iter()
            .chain(others.iter().map(Item::to_value));
        let value = simplify::kernel(engine, Value::call(name, operands))?.scalar(engine)?;
        sum = &sum + &simplify::product(engine, &free, &value)?;
    }
    Ok(sum)
}

/// A quotient as the factor that is free of a variable, and the rest.
pub(super) fn separated(
    engine: &mut Engine,
    whole: &Fraction,
    variable: &Value,
) -> (Fraction, Fraction) {
    let mut free_part = |part: &Polynomial| {
        let bound = part
            .kernels()
            .into_iter()
            .filter(|it| depends(engine, it.value(), variable));
        let content = bound.fold(part.clone().positive(), |rest, it| rest.content(&it));
        if part.is_negative() {
            -&content
        } else {
            content
        }
    };
    let free = Fraction::new(free_part(whole.above()), free_part(whole.below()));
    let bound = whole.over(&free).unwrap_or_else(|| Fraction::integer(1));
    (free, bound)
}
