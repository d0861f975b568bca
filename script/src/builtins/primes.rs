//! Testing for primes, and factoring.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use crate::engine::Engine;
use crate::unwind::Outcome;
use crate::value::Value;

/// As witnesses, these decide primality below 3 * 10^24.
const SMALL_PRIMES: [u8; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

pub(super) fn install(engine: &mut Engine) {
    // As in Yacas, it knows the primes of a table, and for 0 gives the last of them.
    engine.define_native("FastIsPrime", 1, 1, |engine, arguments| {
        const LAST: i64 = 65537;
        let has_no_divisor = |n: i64| (2..=n.isqrt()).all(|divisor| n % divisor != 0);
        Ok(Value::Int(
            match i64::try_from(super::integer(engine, &arguments[0])?) {
                Ok(0) => LAST,
                Ok(number @ 2..=LAST) => has_no_divisor(number).into(),
                _ => 0,
            },
        ))
    });
    engine.define_library_native("IsPrime", 1, 1, |_, arguments| {
        Ok(natural(&arguments[0])
            .is_some_and(|number| is_prime(&number))
            .into())
    });
    engine.define_library_native("Factors", 1, 1, |engine, arguments| {
        let Some(number) = natural(&arguments[0]).filter(|number| *number > UBig::ONE) else {
            return Ok(Value::Unbound);
        };
        let primes = prime_factors(engine, number)?;
        let power =
            |run: &[UBig]| Value::list([IBig::from(run[0].clone()).into(), run.len().into()]);
        Ok(Value::list(primes.chunk_by(PartialEq::eq).map(power)))
    });
}

fn natural(value: &Value) -> Option<UBig> {
    value.to_integer()?.try_into().ok()
}

/// The Miller-Rabin test.
fn is_prime(number: &UBig) -> bool {
    if let Some(prime) = small_factor(number) {
        return *number == prime;
    }
    let below = number - 1u8;
    let Some(twos) = below.trailing_zeros() else {
        return false;
    };
    let odd = &below >> twos;
    SMALL_PRIMES.into_iter().all(|witness| {
        let start = power_modulo(witness, &odd, number);
        let squares =
            std::iter::successors(Some(start.clone()), |power| Some(power.sqr() % number));
        start.is_one() || squares.take(twos).any(|power| power == below)
    })
}

fn small_factor(number: &UBig) -> Option<UBig> {
    SMALL_PRIMES
        .into_iter()
        .find(|&prime| number % prime == 0)
        .map(UBig::from)
}

fn power_modulo(base: u8, exponent: &UBig, modulus: &UBig) -> UBig {
    (0..exponent.bit_len()).rev().fold(UBig::ONE, |power, bit| {
        power.sqr() * if exponent.bit(bit) { base } else { 1 } % modulus
    })
}

/// In ascending order, with repeats.
fn prime_factors(engine: &mut Engine, number: UBig) -> Outcome<Vec<UBig>> {
    let (mut waiting, mut primes) = (vec![number], Vec::new());
    while let Some(number) = waiting.pop() {
        if is_prime(&number) {
            primes.push(number);
        } else {
            let factor = small_factor(&number).map_or_else(|| split(engine, &number), Ok)?;
            waiting.extend([number / &factor, factor]);
        }
    }
    primes.sort();
    Ok(primes)
}

/// A proper factor of a composite number, by Pollard's rho method.
fn split(engine: &mut Engine, number: &UBig) -> Outcome<UBig> {
    let mut increment = 1u64;
    let (mut slow, mut fast) = (UBig::ONE, UBig::ONE);
    loop {
        engine.step()?;
        let advance = |point: &UBig| (point.sqr() + increment) % number;
        (slow, fast) = (advance(&slow), advance(&advance(&fast)));
        let factor = (&slow + number - &fast).gcd(number);
        if factor == *number {
            increment += 1;
        } else if !factor.is_one() {
            return Ok(factor);
        }
    }
}
