//! Floats of any precision, which give the digits that Yacas's library was tuned for.
//!
//! A float is a binary fixed-point number times a power of ten. Its fraction is a whole number of
//! 16-bit words, so it carries hidden digits beyond those that it claims and prints.

use std::cmp::Ordering;

use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

const WORD: usize = 16;
/// A number with a larger whole part is written with an exponent.
const LARGEST_PLAIN: u16 = 9999;

/// `mantissa / 2 ^ (16 * words) * 10 ^ tens`
#[derive(Clone)]
pub(crate) struct Float {
    mantissa: IBig,
    words: usize,
    tens: i64,
    /// How many digits the fraction is kept to.
    carried: usize,
    /// How many bits it claims are exact.
    bits: usize,
}

pub(crate) fn digits_to_bits(digits: usize, base: u8) -> usize {
    (digits as f64 * f64::from(base).log2()).ceil() as usize
}

pub(crate) fn bits_to_digits(bits: usize, base: u8) -> usize {
    (bits as f64 / f64::from(base).log2()).floor() as usize
}

fn words_for(digits: usize, base: u8) -> usize {
    match digits {
        0 => 0,
        _ => digits * (base.ilog2() as usize + 1) / WORD + 1,
    }
}

fn ten_to(exponent: u64) -> IBig {
    IBig::from(10).pow(exponent as usize)
}

fn bit_length(integer: &IBig) -> usize {
    integer.unsigned_abs().bit_len()
}

/// Shifts towards zero.
fn shifted_down(integer: &IBig, bits: usize) -> IBig {
    IBig::from_parts(integer.sign(), integer.unsigned_abs() >> bits)
}

impl Float {
    pub(crate) fn whole(mantissa: IBig, precision: usize) -> Float {
        Float {
            mantissa,
            words: 0,
            tens: 0,
            carried: precision,
            bits: 0,
        }
    }

    /// Reads a number to at least `precision` digits, and to all that it has.
    pub(crate) fn parse(text: &str, base: u8, precision: usize) -> Option<Float> {
        let marks: &[char] = if base <= 10 { &['e', 'E'] } else { &[] };
        let (number, exponent) = text.split_once(marks).unwrap_or((text, ""));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = [whole, fraction].concat();
        let carried = precision.max(fraction.len());
        let words = words_for(carried, base);
        let scaled = IBig::from_str_radix(&digits, base.into()).ok()? << (words * WORD);
        let significant = match digits.trim_start_matches(['-', '0']).len() {
            0 => fraction.len() + 1,
            count => count,
        };
        let float = Float {
            mantissa: scaled / IBig::from(base).pow(fraction.len()),
            words,
            tens: match exponent {
                "" => 0,
                _ => exponent.parse::<i32>().ok()?.into(),
            },
            carried,
            bits: digits_to_bits(precision.max(significant), base),
        };
        Some(float.trimmed())
    }

    /// A finite double, with all the digits of its binary value.
    pub(crate) fn from_double(double: f64, precision: usize) -> Option<Float> {
        let scientific = format!("{double:.52e}");
        let (number, exponent) = scientific.split_once('e')?;
        let text = match exponent.parse::<i32>().ok()? {
            exponent @ -4..=52 => {
                let plain = format!("{double:.0$}.", (52 - exponent) as usize);
                let (whole, rest) = plain.split_once('.')?;
                format!("{whole}.{}", rest.trim_end_matches(['0', '.']))
            }
            _ => format!("{}e{exponent}", number.trim_end_matches('0')),
        };
        Float::parse(&text, 10, digits_to_bits(precision, 10))
    }

    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    pub(crate) fn exponent(&self) -> i64 {
        self.tens
    }

    pub(crate) fn sign(&self) -> Ordering {
        self.mantissa.cmp(&IBig::ZERO)
    }

    /// The integer, if it is held as one.
    pub(crate) fn to_whole(&self) -> Option<IBig> {
        (self.words == 0 && self.tens == 0).then(|| self.mantissa.clone())
    }

    pub(crate) fn to_rational(&self) -> RBig {
        let (above, below) = self.quotient();
        RBig::from_parts_signed(above, below)
    }

    pub(crate) fn negated(self) -> Float {
        Float {
            mantissa: -self.mantissa,
            ..self
        }
    }

    pub(crate) fn plus(self, other: Float, precision: usize) -> Float {
        let bits = digits_to_bits(precision, 10);
        let (most_bits, carried) = (self.bits.max(other.bits), self.carried.max(other.carried));
        let (left, right) = Float::aligned(self.settled(), other.settled());
        let mantissa = left.mantissa + right.mantissa;
        let sum = Float {
            tens: if mantissa.is_zero() { 0 } else { left.tens },
            mantissa,
            words: left.words,
            carried,
            bits,
        };
        Float {
            // A sum may be cancelled next, so it is allowed a digit for each bit.
            carried: bits.max(most_bits),
            ..sum.trimmed().settled()
        }
    }

    pub(crate) fn times(self, other: Float, precision: usize) -> Float {
        let bits = digits_to_bits(precision, 10);
        let carried = bits_to_digits(bits.max(self.bits).max(other.bits), 10);
        let (left, right) = (self.trimmed().settled(), other.trimmed().settled());
        let product = Float {
            mantissa: left.mantissa * right.mantissa,
            words: left.words + right.words,
            tens: left.tens + right.tens,
            carried,
            bits,
        };
        product.trimmed().settled()
    }

    /// The quotient, unless the divisor is zero.
    pub(crate) fn over(mut self, divisor: Float, precision: usize) -> Option<Float> {
        let bits = digits_to_bits(precision, 10)
            .max(self.bits)
            .max(divisor.bits);
        let digits = bits_to_digits(bits, 10);
        let needed = words_for(digits, 10);
        let divisor = Some(divisor.within(needed)).filter(|divisor| divisor.sign().is_ne())?;
        self = self.widened(divisor.words);
        if !self.mantissa.is_zero() {
            let (size, leading) = (divisor.size() + needed, divisor.leading_word());
            let missing = size.saturating_sub(self.size() + 1);
            if missing > 0 {
                self.scale_up((missing * WORD * 3 / 10) as u64);
            }
            while self.size() < size || self.leading_word() < leading {
                self.scale_up(1);
            }
        }
        let is_short = bit_length(&divisor.mantissa) <= WORD;
        let quotient = Float {
            mantissa: self.mantissa / divisor.mantissa,
            words: self.words - divisor.words,
            tens: self.tens - divisor.tens,
            carried: if is_short { self.carried } else { digits },
            bits,
        };
        Some(quotient.within(needed))
    }

    /// The root of the magnitude.
    pub(crate) fn square_root(mut self, precision: usize) -> Float {
        if self.tens % 2 != 0 {
            self.scale_up(1);
        }
        let words = words_for(precision, 10).max(self.words);
        let square = self.widened(2 * words);
        Float {
            mantissa: square.mantissa.unsigned_abs().sqrt().into(),
            words,
            tens: square.tens / 2,
            carried: precision,
            bits: digits_to_bits(precision, 10),
        }
    }

    pub(crate) fn compare(self, other: Float) -> Ordering {
        if self.sign() != other.sign() {
            return self.sign().cmp(&other.sign());
        }
        let (left, right) = Float::aligned(self.settled(), other.settled());
        left.mantissa.cmp(&right.mantissa)
    }

    /// The last word is rounded off first, so that `0.1 * 10` counts as 1.
    pub(crate) fn floor(mut self) -> IBig {
        if self.words == 0 {
            self = self.carrying(None);
        }
        self.round_last_word();
        self.mantissa = match u64::try_from(self.tens) {
            Ok(tens) => self.mantissa * ten_to(tens),
            Err(_) => self.mantissa / ten_to(self.tens.unsigned_abs()),
        };
        let kept = self.carrying(None);
        kept.mantissa >> (kept.words * WORD)
    }

    /// The `n` for which the magnitude is below `2 ^ n` and at least half of that.
    pub(crate) fn bit_count(&self) -> i64 {
        if self.mantissa.is_zero() {
            return 0;
        }
        let (above, below) = self.quotient();
        let gap = bit_length(&above) as i64 - bit_length(&below) as i64;
        let (up, down) = (gap.min(0).unsigned_abs() as usize, gap.max(0) as usize);
        gap + i64::from(above.abs() << up >= below << down)
    }

    /// The same number, claiming another precision. No digit is lost by claiming less.
    pub(crate) fn with_bits(self, bits: usize) -> Float {
        let kept = match bits < self.bits {
            true => self,
            false => self.carrying(Some(bits_to_digits(bits, 10))),
        };
        Float { bits, ..kept }
    }

    /// An integer with room for a fraction, ready to be divided by another.
    pub(crate) fn with_fraction(self) -> Float {
        self.carrying(None)
    }

    /// Whether a double could hold it.
    pub(crate) fn is_small(&self) -> bool {
        self.carried <= f64::MANTISSA_DIGITS as usize && self.tens.abs() < 1021
    }

    /// The digits that it claims.
    pub(crate) fn text(&self) -> String {
        self.text_in(10, bits_to_digits(self.bits.max(1), 10))
    }

    /// Later places are cut off, unless the next one is the highest digit.
    pub(crate) fn text_in(&self, base: u8, places: usize) -> String {
        let mut shown = self.clone();
        if places < shown.carried {
            shown.round_last_word();
        }
        let mut shown = shown.carrying(Some(places));
        let point = shown.words * WORD;
        loop {
            let whole = shifted_down(&shown.mantissa, point).abs();
            if whole.is_zero() || shown.tens == 0 && whole <= LARGEST_PLAIN.into() {
                break;
            }
            shown.scale_down((bit_length(&whole).saturating_sub(WORD) * 3 / 10).max(1) as u64);
        }
        let unit = IBig::from(base).pow(places);
        let digits = ((((&shown.mantissa).abs() * &unit * base) >> point) + 1u8) / base;
        if digits.is_zero() {
            return "0".to_owned();
        }
        let sign = if shown.sign().is_lt() { "-" } else { "" };
        let whole = (&digits / &unit).in_radix(base).to_string();
        let fraction = (digits % &unit + unit).in_radix(base).to_string();
        let number = format!("{sign}{whole}.{}", fraction[1..].trim_end_matches('0'));
        match shown.tens {
            0 => number,
            tens => format!("{number}e{tens}"),
        }
    }

    fn quotient(&self) -> (IBig, IBig) {
        let (up, down) = (self.tens.max(0), self.tens.min(0));
        (
            &self.mantissa * ten_to(up.unsigned_abs()),
            ten_to(down.unsigned_abs()) << (self.words * WORD),
        )
    }

    /// In words, with at least one before the point.
    fn size(&self) -> usize {
        bit_length(&self.mantissa)
            .div_ceil(WORD)
            .max(self.words + 1)
    }

    fn leading_word(&self) -> IBig {
        shifted_down(&self.mantissa, (self.size() - 1) * WORD).abs()
    }

    fn scale_up(&mut self, places: u64) {
        self.mantissa *= ten_to(places);
        self.tens -= places as i64;
    }

    fn scale_down(&mut self, places: u64) {
        self.mantissa /= ten_to(places);
        self.tens += places as i64;
    }

    fn round_last_word(&mut self) {
        if self.words > 1 {
            let half = self.mantissa.signum() << (WORD - 1);
            self.mantissa = shifted_down(&(&self.mantissa + half), WORD) << WORD;
        }
    }

    fn with_words(self, words: usize) -> Float {
        let mantissa = match words.checked_sub(self.words) {
            Some(0) => self.mantissa,
            Some(more) => self.mantissa << (more * WORD),
            None => shifted_down(&self.mantissa, (self.words - words) * WORD),
        };
        Float {
            mantissa,
            words,
            ..self
        }
    }

    fn widened(self, words: usize) -> Float {
        let words = words.max(self.words);
        self.with_words(words)
    }

    /// With just the fraction that so many digits need; by default, those that it carries.
    fn carrying(self, digits: Option<usize>) -> Float {
        let carried = digits.unwrap_or(self.carried);
        Float {
            carried,
            ..self.with_words(words_for(carried, 10))
        }
    }

    /// Without the words of zeros that end its fraction.
    fn trimmed(self) -> Float {
        let zeros = self.mantissa.trailing_zeros().unwrap_or(usize::MAX);
        let words = self.words.saturating_sub(zeros / WORD);
        self.with_words(words)
    }

    /// Cut down to the digits that it carries. An integer stays exact.
    fn settled(self) -> Float {
        if self.words == 0 && self.tens == 0 {
            return self;
        }
        let words = words_for(self.carried, 10);
        self.within(words)
    }

    /// Cut down to so many words and one decimal digit.
    fn within(self, words: usize) -> Float {
        let fraction = words.min(self.words);
        let mut kept = self.with_words(fraction);
        while let Some(excess) = bit_length(&kept.mantissa).checked_sub(words * WORD + 4)
            && (excess > 0 || shifted_down(&kept.mantissa, words * WORD).abs() > 10.into())
        {
            kept.scale_down((excess * 3 / 10).max(1) as u64);
        }
        kept
    }

    fn aligned(left: Float, right: Float) -> (Float, Float) {
        let (words, tens) = (left.words.max(right.words), left.tens.min(right.tens));
        let align = |float: Float| {
            let mut float = float.with_words(words);
            if float.tens > tens {
                float.scale_up(float.tens.abs_diff(tens));
            }
            float
        };
        (align(left), align(right))
    }
}
