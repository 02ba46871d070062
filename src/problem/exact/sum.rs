//! Sums of terms, each a rational times powers of some atoms.
//!
//! Every rewriting here is an identity. So equal sums have equal values, though equal values may have
//! different sums.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational as Rational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Under a root, an integer is split into the primes below this and one last factor.
pub const TRIAL_DIVISORS: u32 = 1_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    /// An integer above 1. Its exponent is between 0 and 1.
    Integer(BigInt),
    Pi,
    /// The value of a node, of which nothing is known. Its exponent is whole.
    Opaque(usize),
}

/// Atoms and their exponents, none of which is 0.
type Monomial = BTreeMap<Atom, Rational>;

fn is_positive(monomial: &Monomial) -> bool {
    !monomial.keys().any(|atom| matches!(atom, Atom::Opaque(_)))
}

/// Monomials and their coefficients, none of which is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum(BTreeMap<Monomial, Rational>);

impl Sum {
    pub fn rational(value: Rational) -> Self {
        Self::default().with_term(value, [])
    }

    pub fn one() -> Self {
        Self::rational(Rational::one())
    }

    pub fn atom(atom: Atom) -> Self {
        Self::default().with_term(Rational::one(), [(atom, Rational::one())])
    }

    /// Adds a term. The whole part of an integer's exponent moves into the coefficient.
    fn with_term(mut self, mut coefficient: Rational, powers: impl IntoIterator<Item = (Atom, Rational)>) -> Self {
        let mut monomial = Monomial::new();
        for (atom, exponent) in powers {
            *monomial.entry(atom).or_default() += exponent;
        }
        for (atom, exponent) in &mut monomial {
            if let (Atom::Integer(base), Some(whole)) = (atom, exponent.floor().to_integer().to_i32()) {
                coefficient *= Rational::from(base.clone()).pow(whole);
                *exponent -= BigInt::from(whole);
            }
        }
        monomial.retain(|_, exponent| !exponent.is_zero());
        coefficient += self.0.remove(&monomial).unwrap_or_default();
        if !coefficient.is_zero() {
            self.0.insert(monomial, coefficient);
        }
        self
    }

    /// About how many machine words it takes.
    pub fn size(&self) -> usize {
        let words = |integer: &BigInt| (integer.bits() / 64) as usize;
        let of_rational = |value: &Rational| 1 + words(value.numer()) + words(value.denom());
        let of_power = |(atom, exponent): (&Atom, &Rational)| match atom {
            Atom::Integer(base) => words(base) + of_rational(exponent),
            Atom::Pi | Atom::Opaque(_) => of_rational(exponent),
        };
        self.0.iter().map(|(monomial, value)| of_rational(value) + monomial.iter().map(of_power).sum::<usize>()).sum()
    }

    pub fn plus(&self, other: &Self) -> Self {
        other.0.iter().fold(self.clone(), |sum, (monomial, value)| sum.with_term(value.clone(), monomial.clone()))
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs.fold(Self::default(), |sum, (a, b)| sum.with_term(a.1 * b.1, a.0.clone().into_iter().chain(b.0.clone())))
    }

    fn only_term(&self) -> Option<(&Monomial, &Rational)> {
        self.0.first_key_value().filter(|_| self.0.len() == 1)
    }

    pub fn as_rational(&self) -> Option<Rational> {
        let term = self.only_term().filter(|(monomial, _)| monomial.is_empty());
        if self.0.is_empty() { Some(Rational::zero()) } else { term.map(|(_, value)| value.clone()) }
    }

    /// The reciprocal of a single term, whose value must not be 0.
    pub fn reciprocal(&self) -> Option<Self> {
        let (monomial, value) = self.only_term()?;
        Some(Self::default().with_term(value.recip(), monomial.iter().map(|(atom, power)| (atom.clone(), -power))))
    }

    /// A root of a single term whose factors are all positive.
    pub fn root(&self, degree: u32) -> Option<Self> {
        let (monomial, value) =
            self.only_term().filter(|(monomial, value)| is_positive(monomial) && value.is_positive())?;
        let factors = [(value.numer(), 1), (value.denom(), -1)].into_iter().flat_map(|(integer, sign)| {
            let powers = factors(integer.clone(), degree).into_iter();
            powers.map(move |(base, count)| (Atom::Integer(base), Rational::from(BigInt::from(count) * sign)))
        });
        let powers = monomial.clone().into_iter().chain(factors);
        Some(
            Self::default()
                .with_term(Rational::one(), powers.map(|(atom, power)| (atom, power / BigInt::from(degree)))),
        )
    }

    /// The sign, if every term is known to have the same one.
    pub fn sign(&self) -> Option<Ordering> {
        let mut signs =
            self.0.iter().map(|(monomial, value)| is_positive(monomial).then(|| value.cmp(&Rational::zero())));
        let first = signs.next().unwrap_or(Some(Ordering::Equal));
        first.filter(|_| signs.all(|sign| sign == first))
    }
}

/// Bases above 1 and their exponents, whose product is a positive integer.
fn factors(mut rest: BigInt, degree: u32) -> Vec<(BigInt, u32)> {
    let mut found = Vec::new();
    for divisor in 2..TRIAL_DIVISORS {
        while (&rest % divisor).is_zero() {
            rest /= divisor;
            found.push((divisor.into(), 1));
        }
    }
    let root = rest.nth_root(degree);
    if !rest.is_one() {
        found.push(if root.pow(degree) == rest { (root, degree) } else { (rest, 1) });
    }
    found
}
