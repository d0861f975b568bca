//! The exact value of a decimal literal, as digits and a power of ten.

use dashu_int::IBig;
use dashu_ratio::RBig;

/// Arithmetic lines digits up, so a number with an exponent beyond this is not computed with.
pub(crate) const LARGEST_EXPONENT: u64 = 1_000_000;

/// `digits * 10 ^ exponent`
pub(crate) struct Scaled {
    digits: IBig,
    exponent: i64,
}

impl Scaled {
    /// Reads a number, perhaps with a sign.
    pub(crate) fn parse(text: &str) -> Option<Scaled> {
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

    pub(crate) fn to_rational(&self) -> RBig {
        let scale = IBig::from(10).pow(self.exponent.unsigned_abs() as usize);
        match self.exponent {
            0.. => RBig::from(&self.digits * scale),
            _ => RBig::from_parts_signed(self.digits.clone(), scale),
        }
    }
}
