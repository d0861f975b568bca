//! Polynomials with integer coefficients, in kernels that are ordered as REDUCE orders them.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use dashu_base::{Gcd, Signed};
use dashu_int::IBig;
use transcas_script::Value;

use super::expression::sorting_key;

/// What a polynomial treats as a variable: a name, or a call that does not simplify.
#[derive(Clone)]
pub(super) struct Kernel(Rc<(String, Value)>);

impl Kernel {
    pub(super) fn new(value: Value) -> Kernel {
        Kernel(Rc::new((sorting_key(&value), value)))
    }

    /// A kernel that is written as `value`. Among stand-ins it sorts by its rank, and then as this.
    pub(super) fn stand_in(&self, rank: usize, value: Value) -> Kernel {
        Kernel(Rc::new((format!("{rank:020}{}", self.0.0), value)))
    }

    pub(super) fn value(&self) -> &Value {
        &self.0.1
    }
}

impl Ord for Kernel {
    fn cmp(&self, other: &Kernel) -> Ordering {
        self.0.0.cmp(&other.0.0)
    }
}

impl PartialOrd for Kernel {
    fn partial_cmp(&self, other: &Kernel) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Kernel) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Kernel {}

/// Powers in the order of their kernels. The least monomial of a polynomial is its leading one.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Monomial(Vec<(Kernel, usize)>);

impl Monomial {
    pub(super) fn powers(&self) -> &[(Kernel, usize)] {
        &self.0
    }

    pub(super) fn degree(&self, kernel: &Kernel) -> usize {
        let power = self.0.iter().find(|(own, _)| own == kernel);
        power.map_or(0, |(_, degree)| *degree)
    }

    pub(super) fn with_degree(&self, kernel: &Kernel, degree: usize) -> Monomial {
        let mut powers = self.0.clone();
        match powers.binary_search_by(|(own, _)| own.cmp(kernel)) {
            Ok(at) if degree == 0 => drop(powers.remove(at)),
            Ok(at) => powers[at].1 = degree,
            Err(_) if degree == 0 => {}
            Err(at) => powers.insert(at, (kernel.clone(), degree)),
        }
        Monomial(powers)
    }

    fn times(&self, other: &Monomial) -> Monomial {
        let mut powers = [&self.0[..], &other.0].concat();
        powers.sort_by(|a, b| a.0.cmp(&b.0));
        powers.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        Monomial(powers)
    }

    fn over(&self, other: &Monomial) -> Option<Monomial> {
        other.0.iter().try_fold(self.clone(), |rest, (kernel, by)| {
            Some(rest.with_degree(kernel, rest.degree(kernel).checked_sub(*by)?))
        })
    }

    fn gcd(&self, other: &Monomial) -> Monomial {
        let least =
            |(kernel, own): &(Kernel, usize)| (kernel.clone(), other.degree(kernel).min(*own));
        Monomial(self.0.iter().map(least).filter(|it| it.1 > 0).collect())
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        let orders = self.0.iter().zip(&other.0);
        let mut orders = orders.map(|(a, b)| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        let first = orders.find(|order| order.is_ne());
        first.unwrap_or_else(|| other.0.len().cmp(&self.0.len()))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Polynomial(BTreeMap<Monomial, IBig>);

impl Polynomial {
    pub(super) fn constant(integer: impl Into<IBig>) -> Polynomial {
        Polynomial::term(Monomial::default(), integer.into())
    }

    pub(super) fn term(monomial: Monomial, coefficient: IBig) -> Polynomial {
        Polynomial::from_iter([(monomial, coefficient)])
    }

    pub(super) fn power(kernel: &Kernel, degree: usize) -> Polynomial {
        Polynomial::term(Monomial::default().with_degree(kernel, degree), IBig::ONE)
    }

    /// The leading term first.
    pub(super) fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &IBig)> {
        self.0.iter()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_one(&self) -> bool {
        self.to_integer().is_some_and(|integer| integer.is_one())
    }

    /// Whether its leading coefficient is.
    pub(super) fn is_negative(&self) -> bool {
        self.0.values().next().is_some_and(Signed::is_negative)
    }

    pub(super) fn to_integer(&self) -> Option<IBig> {
        match self.terms().next() {
            None => Some(IBig::ZERO),
            Some((monomial, coefficient)) => monomial.0.is_empty().then(|| coefficient.clone()),
        }
    }

    pub(super) fn main_kernel(&self) -> Option<&Kernel> {
        Some(&self.0.keys().next()?.0.first()?.0)
    }

    pub(super) fn kernels(&self) -> Vec<Kernel> {
        let powers = self.0.keys().flat_map(Monomial::powers);
        in_order(powers.map(|(kernel, _)| kernel.clone()).collect())
    }

    pub(super) fn degree(&self, kernel: &Kernel) -> usize {
        self.0.keys().map(|it| it.degree(kernel)).max().unwrap_or(0)
    }

    pub(super) fn coefficient(&self, kernel: &Kernel, degree: usize) -> Polynomial {
        let terms = self.terms().filter(|(it, _)| it.degree(kernel) == degree);
        terms
            .map(|(monomial, factor)| (monomial.with_degree(kernel, 0), factor.clone()))
            .collect()
    }

    /// By degree, leaving out those that are zero.
    pub(super) fn coefficients(&self, kernel: &Kernel) -> BTreeMap<usize, Polynomial> {
        let mut all = BTreeMap::<usize, Polynomial>::new();
        for (monomial, factor) in self.terms() {
            let coefficient = all.entry(monomial.degree(kernel)).or_default();
            coefficient.add_term(monomial.with_degree(kernel, 0), factor.clone());
        }
        all
    }

    pub(super) fn derivative(&self, kernel: &Kernel) -> Polynomial {
        let lowered = |(monomial, factor): (&Monomial, &IBig)| {
            let degree = monomial.degree(kernel);
            Some((
                monomial.with_degree(kernel, degree.checked_sub(1)?),
                factor * degree,
            ))
        };
        self.terms().filter_map(lowered).collect()
    }

    /// The largest term that divides each of its terms.
    pub(super) fn common_term(&self) -> Polynomial {
        common_term(self.terms())
    }

    /// The quotient, if the division leaves nothing.
    pub(super) fn divided(&self, divisor: &Polynomial) -> Option<Polynomial> {
        let (leading, by) = divisor.terms().next()?;
        let (mut rest, mut quotient) = (self.clone(), Polynomial::default());
        while let Some((monomial, factor)) = rest.0.first_key_value() {
            let monomial = monomial.over(leading).filter(|_| (factor % by).is_zero())?;
            let factor = factor / by;
            for (other, coefficient) in divisor.terms() {
                rest.add_term(monomial.times(other), -(&factor * coefficient));
            }
            quotient.add_term(monomial, factor);
        }
        Some(quotient)
    }

    /// The quotient by one of its factors.
    pub(super) fn without(&self, factor: &Polynomial) -> Polynomial {
        self.divided(factor).unwrap_or_default()
    }

    /// With a positive leading coefficient.
    pub(super) fn gcd(&self, other: &Polynomial) -> Polynomial {
        if self.is_zero() || other.is_zero() {
            return (self + other).positive();
        }
        if self.0.len() == 1 || other.0.len() == 1 {
            return common_term(self.terms().chain(other.terms()));
        }
        let Some(kernel) = self.main_kernel().min(other.main_kernel()) else {
            return Polynomial::constant(1);
        };
        let contents = [self.content(kernel), other.content(kernel)];
        let mut pair = (self.without(&contents[0]), other.without(&contents[1]));
        while !pair.1.is_zero() {
            let rest = pair.0.pseudo_remainder(&pair.1, kernel);
            pair = (pair.1, rest.without(&rest.content(kernel)));
        }
        (&pair.0 * &contents[0].gcd(&contents[1])).positive()
    }

    /// The greatest common divisor of its coefficients in a kernel.
    pub(super) fn content(&self, kernel: &Kernel) -> Polynomial {
        let mut coefficients: Vec<Polynomial> = self.coefficients(kernel).into_values().collect();
        coefficients.sort_by_key(|it| it.0.len());
        coefficients
            .iter()
            .fold(Polynomial::default(), |common, it| {
                if common.is_one() {
                    common
                } else {
                    common.gcd(it)
                }
            })
    }

    pub(super) fn positive(self) -> Polynomial {
        if self.is_negative() { -&self } else { self }
    }

    fn pseudo_remainder(&self, divisor: &Polynomial, kernel: &Kernel) -> Polynomial {
        let degree = divisor.degree(kernel);
        let (leading, mut rest) = (divisor.coefficient(kernel, degree), self.clone());
        while let Some(excess) = rest.degree(kernel).checked_sub(degree)
            && !rest.is_zero()
        {
            let factor =
                &rest.coefficient(kernel, degree + excess) * &Polynomial::power(kernel, excess);
            rest = &(&rest * &leading) - &(&factor * divisor);
        }
        rest
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: IBig) {
        match self.0.remove(&monomial).unwrap_or_default() + coefficient {
            sum if sum.is_zero() => {}
            sum => drop(self.0.insert(monomial, sum)),
        }
    }
}

/// Each kernel once.
pub(super) fn in_order(mut kernels: Vec<Kernel>) -> Vec<Kernel> {
    kernels.sort();
    kernels.dedup();
    kernels
}

fn common_term<'a>(terms: impl Iterator<Item = (&'a Monomial, &'a IBig)>) -> Polynomial {
    let terms = terms.map(|(it, factor)| (it.clone(), factor * factor.signum()));
    let common = terms.reduce(|a, b| (a.0.gcd(&b.0), a.1.gcd(b.1).into()));
    common.into_iter().collect()
}

impl FromIterator<(Monomial, IBig)> for Polynomial {
    fn from_iter<Terms: IntoIterator<Item = (Monomial, IBig)>>(terms: Terms) -> Polynomial {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in terms {
            sum.add_term(monomial, coefficient);
        }
        sum
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        for (monomial, coefficient) in other.terms() {
            sum.add_term(monomial.clone(), coefficient.clone());
        }
        sum
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial(self.terms().map(|(it, by)| (it.clone(), -by)).collect())
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self + &-other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: &Polynomial) -> Polynomial {
        let pairs = self
            .terms()
            .flat_map(|a| other.terms().map(move |b| (a, b)));
        pairs.map(|(a, b)| (a.0.times(b.0), a.1 * b.1)).collect()
    }
}
