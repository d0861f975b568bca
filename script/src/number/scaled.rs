//! The exact value of a decimal or an integer, as digits and a power of ten.

use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::value::Value;

/// Arithmetic lines digits up, so a literal beyond this is left symbolic.
const LARGEST_EXPONENT: u64 = 1_000_000;

/// `digits * 10 ^ exponent`
pub(crate) struct Scaled {
    pub(crate) digits: IBig,
    pub(crate) exponent: i64,
}

impl Scaled {
    pub(crate) fn of(value: &Value) -> Option<Scaled> {
        match value {
            Value::Decimal(decimal) => Scaled::parse(decimal.text()),
            _ => value.to_integer().map(|digits| Scaled {
                digits,
                exponent: 0,
            }),
        }
    }

    /// Whether a text is a number, perhaps with a sign.
    pub(crate) fn is_literal(text: &str) -> bool {
        Scaled::parse(text).is_some()
    }

    /// The digits when the last one stands for `10 ^ exponent`. Later ones are cut off.
    pub(crate) fn digits_at(&self, exponent: i64) -> IBig {
        let scale = IBig::from(10).pow(self.exponent.abs_diff(exponent) as usize);
        if exponent <= self.exponent {
            &self.digits * scale
        } else {
            &self.digits / scale
        }
    }

    /// The exponent that the number has when it is written as `0.d...`.
    pub(crate) fn magnitude(&self) -> i64 {
        if self.digits.is_zero() {
            return 0;
        }
        (&self.digits).unsigned_abs().ilog(&10u8.into()) as i64 + 1 + self.exponent
    }

    pub(crate) fn times(&self, other: &Scaled) -> Scaled {
        Scaled {
            digits: &self.digits * &other.digits,
            exponent: self.exponent + other.exponent,
        }
    }

    pub(crate) fn to_rational(&self) -> RBig {
        let exponent = self.exponent.min(0);
        let one = Scaled {
            digits: IBig::ONE,
            exponent: 0,
        };
        RBig::from_parts_signed(self.digits_at(exponent), one.digits_at(exponent))
    }

    fn parse(text: &str) -> Option<Scaled> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
        let exponent: i64 = if exponent.is_empty() {
            0
        } else {
            exponent.parse().ok()?
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let unsigned = whole.strip_prefix(['-', '+']).unwrap_or(whole);
        let all_digits = unsigned
            .bytes()
            .chain(fraction.bytes())
            .all(|byte| byte.is_ascii_digit());
        if !all_digits || exponent.unsigned_abs() > LARGEST_EXPONENT {
            return None;
        }
        let digits = [whole, fraction].concat().parse().ok()?;
        Some(Scaled {
            digits,
            exponent: exponent - fraction.len() as i64,
        })
    }
}
