//! Factoring polynomials over the integers.
//!
//! Several kernels become one by Kronecker's substitution. A polynomial in one is factored modulo
//! a prime beyond twice its factors' coefficients, and products of those factors are then tried.

use dashu_base::{BitTest, RemEuclid, UnsignedAbs};
use dashu_int::IBig;
use transcas_script::{Engine, Outcome};

use super::polynomial::{Kernel, Monomial, Polynomial};

/// The exponents of Mersenne primes.
const PRIME_BITS: [usize; 10] = [31, 61, 89, 127, 521, 607, 1279, 2203, 4423, 9689];
const HIGHEST_DEGREE: usize = 2000;

/// The number and the other factors whose product is the polynomial, in REDUCE's order.
pub(super) fn factorization(
    engine: &mut Engine,
    whole: &Polynomial,
) -> Outcome<(Polynomial, Vec<(Polynomial, usize)>)> {
    let mut found = factors(engine, whole)?;
    found.sort_by_cached_key(|(factor, _)| {
        // An `Err` ends each key, so that a factor comes after those that have more terms.
        let terms = factor.terms().map(|(it, by)| Ok((it.clone(), -by)));
        Vec::from_iter(terms.chain([Err(())]))
    });
    let each = found
        .iter()
        .flat_map(|(factor, count)| std::iter::repeat_n(factor, *count));
    Ok((each.fold(whole.clone(), |rest, it| rest.without(it)), found))
}

/// The irreducible factors that are not numbers, each with a positive leading coefficient and
/// with its multiplicity.
pub(super) fn factors(
    engine: &mut Engine,
    whole: &Polynomial,
) -> Outcome<Vec<(Polynomial, usize)>> {
    let mut found = Vec::new();
    for factor in distinct_factors(engine, whole)? {
        let quotients = std::iter::successors(whole.divided(&factor), |it| it.divided(&factor));
        let multiplicity = quotients.count();
        found.push((factor, multiplicity));
    }
    Ok(found)
}

fn distinct_factors(engine: &mut Engine, whole: &Polynomial) -> Outcome<Vec<Polynomial>> {
    let Some(kernel) = whole.main_kernel() else {
        return Ok(Vec::new());
    };
    let content = whole.content(kernel);
    let primitive = whole.without(&content).positive();
    let simple = primitive.without(&primitive.gcd(&primitive.derivative(kernel)));
    let mut found = match simple.kernels().len() {
        _ if simple.degree(kernel) == 1 => vec![simple],
        1 => in_one_kernel(engine, simple, kernel)?,
        _ => in_several_kernels(engine, simple, kernel)?,
    };
    found.extend(distinct_factors(engine, &content)?);
    Ok(found)
}

fn in_several_kernels(
    engine: &mut Engine,
    whole: Polynomial,
    main: &Kernel,
) -> Outcome<Vec<Polynomial>> {
    let radices = whole.kernels().into_iter();
    let radices: Vec<(usize, Kernel)> = radices.map(|it| (whole.degree(&it) + 1, it)).collect();
    let size = radices
        .iter()
        .fold(1usize, |size, it| size.saturating_mul(it.0));
    if size > HIGHEST_DEGREE {
        return Err(too_large(engine));
    }
    let packed = |monomial: &Monomial| {
        let digits = radices.iter().rev();
        let degree = digits.fold(0, |high, (radix, it)| high * radix + monomial.degree(it));
        Monomial::default().with_degree(main, degree)
    };
    let unpacked = |monomial: &Monomial| {
        let start = (Monomial::default(), monomial.degree(main));
        let step = |(low, rest): (Monomial, usize), (radix, kernel): &(usize, Kernel)| {
            (low.with_degree(kernel, rest % radix), rest / radix)
        };
        radices.iter().fold(start, step).0
    };
    let image = whole
        .terms()
        .map(|(it, by)| (packed(it), by.clone()))
        .collect();
    let parts = factors(engine, &image)?.into_iter();
    let parts = parts.flat_map(|(part, count)| std::iter::repeat_n(part, count));
    recombined(engine, whole, parts.collect(), |_, chosen| {
        let product = chosen
            .iter()
            .fold(Polynomial::constant(1), |all, it| &all * it);
        product
            .terms()
            .map(|(it, by)| (unpacked(it), by.clone()))
            .collect()
    })
}

/// The polynomial has no repeated factor.
fn in_one_kernel(
    engine: &mut Engine,
    whole: Polynomial,
    kernel: &Kernel,
) -> Outcome<Vec<Polynomial>> {
    let degree = whole.degree(kernel);
    if degree > HIGHEST_DEGREE {
        return Err(too_large(engine));
    }
    let dense = |it: &Polynomial| -> Dense {
        let all = (0..=it.degree(kernel)).map(|power| it.coefficient(kernel, power));
        all.map(|it| it.to_integer().unwrap_or_default()).collect()
    };
    let longest = whole
        .terms()
        .map(|(_, it)| it.unsigned_abs().bit_len())
        .max();
    let needed = 2 * longest.unwrap_or(0) + degree + degree.bit_len() + 2;
    let fields = PRIME_BITS.iter().filter(|bits| **bits > needed);
    let field = fields
        .map(|bits| Field((IBig::ONE << *bits) - 1))
        .find(|field| {
            let common = field.gcd(dense(&whole), dense(&whole.derivative(kernel)));
            common.len() == 1
        });
    let field = field.ok_or_else(|| too_large(engine))?;
    let parts = field.factors(engine, field.monic(dense(&whole)))?;
    recombined(engine, whole, parts, |rest, chosen| {
        let leading = dense(rest).split_off(rest.degree(kernel));
        let product = chosen.iter().fold(leading, |all, it| field.times(&all, it));
        let terms = product.into_iter().enumerate().map(|(power, it)| {
            let nearest = if &it * 2 > field.0 { it - &field.0 } else { it };
            (Monomial::default().with_degree(kernel, power), nearest)
        });
        let candidate: Polynomial = terms.collect();
        candidate.without(&candidate.content(kernel))
    })
}

fn too_large(engine: &mut Engine) -> transcas_script::Unwind {
    engine.fail("this polynomial is too large to factor")
}

/// The true factors, each of which `candidate` makes from some of the parts. Fewest come first.
fn recombined<Part>(
    engine: &mut Engine,
    mut rest: Polynomial,
    mut parts: Vec<Part>,
    candidate: impl Fn(&Polynomial, &[&Part]) -> Polynomial,
) -> Outcome<Vec<Polynomial>> {
    let (mut found, mut chosen) = (Vec::new(), vec![0]);
    while 2 * chosen.len() <= parts.len() {
        engine.step()?;
        let factor = candidate(&rest, &Vec::from_iter(chosen.iter().map(|at| &parts[*at])));
        let size = chosen.len();
        if let Some(quotient) = rest.divided(&factor) {
            found.push(factor.positive());
            rest = quotient;
            chosen.iter().rev().for_each(|at| drop(parts.remove(*at)));
            chosen = (0..size).collect();
        } else if let Some(last) = (0..size).rfind(|at| chosen[*at] + size - at < parts.len()) {
            let next = chosen[last] + 1;
            chosen.splice(last.., next..next + size - last);
        } else {
            chosen = (0..=size).collect();
        }
    }
    found.extend(rest.to_integer().is_none().then(|| rest.positive()));
    Ok(found)
}

/// Coefficients from the lowest power on, with no zero at the end.
type Dense = Vec<IBig>;

/// The integers modulo a prime.
struct Field(IBig);

impl Field {
    /// Splits by degree, and then by the method of Cantor and Zassenhaus.
    fn factors(&self, engine: &mut Engine, mut rest: Dense) -> Outcome<Vec<Dense>> {
        let variable = vec![IBig::ZERO, IBig::ONE];
        let (mut found, mut power, mut degree) = (Vec::new(), variable.clone(), 1);
        while rest.len() > 2 * degree {
            engine.step()?;
            power = self.power(&power, &self.0, &rest);
            let group = self.gcd(rest.clone(), self.minus(power.clone(), &variable));
            rest = self.divide(rest, &group).0;
            self.split(engine, group, degree, &mut found)?;
            degree += 1;
        }
        found.extend((rest.len() > 1).then_some(rest));
        Ok(found)
    }

    /// All the factors of `group` have this degree.
    fn split(
        &self,
        engine: &mut Engine,
        group: Dense,
        degree: usize,
        found: &mut Vec<Dense>,
    ) -> Outcome<()> {
        if group.len() <= degree + 1 {
            found.extend((group.len() > 1).then_some(group));
            return Ok(());
        }
        let half = self.0.pow(degree) / 2;
        for shift in 1u32.. {
            engine.step()?;
            let sign = self.power(&vec![shift.into(), IBig::ONE], &half, &group);
            let part = self.gcd(group.clone(), self.minus(sign, &vec![IBig::ONE]));
            if part.len() > 1 && part.len() < group.len() {
                self.split(engine, self.divide(group, &part).0, degree, found)?;
                return self.split(engine, part, degree, found);
            }
        }
        Ok(())
    }

    fn reduced(&self, raw: Dense) -> Dense {
        let mut all: Dense = raw
            .into_iter()
            .map(|it| it.rem_euclid(&self.0).into())
            .collect();
        while all.pop_if(|it| it.is_zero()).is_some() {}
        all
    }

    fn minus(&self, mut left: Dense, right: &Dense) -> Dense {
        left.resize(left.len().max(right.len()), IBig::ZERO);
        left.iter_mut().zip(right).for_each(|(a, b)| *a -= b);
        self.reduced(left)
    }

    fn times(&self, left: &Dense, right: &Dense) -> Dense {
        let mut product = vec![IBig::ZERO; left.len() + right.len()];
        for (shift, a) in left.iter().enumerate() {
            let places = product[shift..].iter_mut().zip(right);
            places.for_each(|(place, b)| *place += a * b);
        }
        self.reduced(product)
    }

    /// The quotient and the remainder, by a monic divisor.
    fn divide(&self, mut rest: Dense, divisor: &Dense) -> (Dense, Dense) {
        let mut quotient = Vec::new();
        while let Some(shift) = rest.len().checked_sub(divisor.len()) {
            let factor = IBig::from(rest.pop().unwrap_or_default().rem_euclid(&self.0));
            let places = rest[shift..].iter_mut().zip(divisor);
            places.for_each(|(place, it)| *place -= &factor * it);
            quotient.push(factor);
        }
        quotient.reverse();
        (quotient, self.reduced(rest))
    }

    fn power(&self, base: &Dense, exponent: &IBig, modulus: &Dense) -> Dense {
        let times = |a: &Dense, b: &Dense| self.divide(self.times(a, b), modulus).1;
        (0..exponent.bit_len())
            .rev()
            .fold(vec![IBig::ONE], |power, bit| {
                let square = times(&power, &power);
                if exponent.bit(bit) {
                    times(&square, base)
                } else {
                    square
                }
            })
    }

    fn monic(&self, raw: Dense) -> Dense {
        let all = self.reduced(raw);
        let leading = all.last().cloned().unwrap_or(IBig::ONE);
        let (mut remainders, mut multiples) = ((self.0.clone(), leading), (IBig::ZERO, IBig::ONE));
        while !remainders.1.is_zero() {
            let quotient = &remainders.0 / &remainders.1;
            remainders = (
                remainders.1.clone(),
                remainders.0 - &quotient * remainders.1,
            );
            multiples = (multiples.1.clone(), multiples.0 - quotient * multiples.1);
        }
        self.times(&all, &vec![multiples.0])
    }

    fn gcd(&self, left: Dense, right: Dense) -> Dense {
        let mut pair = (self.monic(left), self.monic(right));
        while !pair.1.is_empty() {
            pair = (pair.1.clone(), self.monic(self.divide(pair.0, &pair.1).1));
        }
        pair.0
    }
}
