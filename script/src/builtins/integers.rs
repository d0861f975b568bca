//! Integer functions.

use dashu_base::{RemEuclid, Signed};

use crate::engine::Engine;
use crate::number;
use crate::value::Value;

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("Div", 2, 2, |engine, arguments| {
        match (arguments[0].to_integer(), arguments[1].to_integer()) {
            (Some(_), Some(divisor)) if divisor.is_zero() => Err(engine.fail("division by zero")),
            (Some(dividend), Some(divisor)) => Ok((dividend / divisor).into()),
            _ => Ok(Value::Unbound),
        }
    });
    engine.define_library_native("Mod", 2, 2, |_, arguments| {
        Ok(
            match (arguments[0].to_integer(), arguments[1].to_integer()) {
                (Some(dividend), Some(modulus)) if modulus.is_positive() => {
                    dashu_int::IBig::from(dividend.rem_euclid(modulus)).into()
                }
                _ => Value::Unbound,
            },
        )
    });
    engine.define_library_native("^", 2, 2, |_, arguments| {
        let exponent = arguments[1]
            .as_int()
            .and_then(|exponent| usize::try_from(exponent).ok());
        let power = number::fraction(&arguments[0]).zip(exponent);
        let power = power.and_then(|((above, below), n)| number::ratio(above.pow(n), below.pow(n)));
        Ok(power.unwrap_or_default())
    });
}
