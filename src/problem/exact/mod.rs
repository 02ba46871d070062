//! Constants held exactly, so that two of them can be shown equal: no enclosure can show that.

mod sum;

use std::cell::Cell;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational as Rational;
use num_traits::{Signed, ToPrimitive};

use super::limits;
use crate::arith::decimal::Decimal;
use crate::arith::{Function, Interval};
use sum::{Atom, Sum, TRIAL_DIVISORS};

/// A real number.
#[derive(Clone, Debug)]
pub(super) struct Exact {
    pub enclosure: Interval,
    /// A numerator, and a denominator whose value is not 0. There are none if a limit was passed.
    form: Option<(Sum, Sum)>,
}

impl Exact {
    fn new(enclosure: Interval, value: Option<Sum>) -> Self {
        let value = value.filter(|value| value.size() <= limits::EXACT_WORDS);
        Self { enclosure, form: value.map(|value| (value, Sum::one())) }
    }

    pub fn whole(value: i32) -> Self {
        Self::new(f64::from(value).into(), Some(Sum::rational(BigInt::from(value).into())))
    }

    pub fn pi() -> Self {
        Self::new(Interval::PI, Some(Sum::atom(Atom::Pi)))
    }

    /// A literal whose order and length are within the limits.
    pub fn decimal(value: &Decimal) -> Self {
        let (digits, exponent) = value.parts();
        let rational = format!("0{digits}").parse::<BigInt>().ok().zip(i32::try_from(exponent).ok());
        let scaled = rational.map(|(digits, exponent)| Rational::from(BigInt::from(10)).pow(exponent) * digits);
        Self::new(value.enclose(), scaled.map(Sum::rational))
    }

    /// The value of a node, which equals itself even if nothing else is known of it.
    pub fn of_node(node: usize, enclosure: Interval, value: Option<Self>) -> Self {
        match value.and_then(|value| value.form) {
            None => Self::new(enclosure, Some(Sum::atom(Atom::Opaque(node)))),
            form => Self { enclosure, form },
        }
    }

    /// Whether it is shown to be 0.
    pub fn is_zero(&self) -> bool {
        self.form.as_ref().is_some_and(|(above, _)| above.sign() == Some(Ordering::Equal))
    }

    fn as_sum(&self) -> Option<&Sum> {
        self.form.as_ref().filter(|(_, below)| *below == Sum::one()).map(|(above, _)| above)
    }

    pub fn as_rational(&self) -> Option<Rational> {
        self.as_sum()?.as_rational()
    }
}

/// Does exact arithmetic, up to a limit on the work. Past it, results have only their enclosures.
#[derive(Default)]
pub(super) struct Algebra {
    work: Cell<usize>,
}

impl Algebra {
    fn spend(&self, work: usize) -> Option<()> {
        self.work.set(self.work.get().saturating_add(work));
        (self.work.get() <= limits::EXACT_WORK).then_some(())
    }

    fn on_sums(&self, operation: fn(&Sum, &Sum) -> Sum, a: &Sum, b: &Sum) -> Option<Sum> {
        self.spend((a.size() + 1) * (b.size() + 1))?;
        Some(operation(a, b)).filter(|result| result.size() <= limits::EXACT_WORDS)
    }

    fn times(&self, a: &Sum, b: &Sum) -> Option<Sum> {
        if *b == Sum::one() { Some(a.clone()) } else { self.on_sums(Sum::times, a, b) }
    }

    pub fn add(&self, a: &Exact, b: &Exact) -> Exact {
        let form = a.form.as_ref().zip(b.form.as_ref()).and_then(|((p, q), (r, s))| {
            if q == s {
                return Some((self.on_sums(Sum::plus, p, r)?, q.clone()));
            }
            Some((self.on_sums(Sum::plus, &self.times(p, s)?, &self.times(r, q)?)?, self.times(q, s)?))
        });
        Exact { enclosure: a.enclosure + b.enclosure, form }
    }

    pub fn mul(&self, a: &Exact, b: &Exact) -> Exact {
        let both = a.form.as_ref().zip(b.form.as_ref());
        let form = both.and_then(|((p, q), (r, s))| Some((self.times(p, r)?, self.times(q, s)?)));
        Exact { enclosure: a.enclosure * b.enclosure, form }
    }

    pub fn neg(&self, a: &Exact) -> Exact {
        self.mul(a, &Exact::whole(-1))
    }

    pub fn sub(&self, a: &Exact, b: &Exact) -> Exact {
        self.add(a, &self.neg(b))
    }

    fn reciprocal(&self, a: &Exact) -> Exact {
        let enclosure = Interval::ONE / a.enclosure;
        let form =
            a.form.as_ref().filter(|_| enclosure.is_defined()).and_then(|(above, below)| match above.reciprocal() {
                Some(reciprocal) => Some((self.times(&reciprocal, below)?, Sum::one())),
                None => Some((below.clone(), above.clone())),
            });
        Exact { enclosure, form }
    }

    pub fn div(&self, a: &Exact, b: &Exact) -> Exact {
        Exact { enclosure: a.enclosure / b.enclosure, ..self.mul(a, &self.reciprocal(b)) }
    }

    fn whole_power(&self, base: &Exact, exponent: i32) -> Exact {
        let base = if exponent < 0 { self.reciprocal(base) } else { base.clone() };
        let (mut power, count) = (Exact::whole(1), exponent.unsigned_abs());
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            power = self.mul(&power, &power);
            if count >> bit & 1 == 1 {
                power = self.mul(&power, &base);
            }
        }
        power
    }

    fn root(&self, base: &Exact, degree: u32) -> Option<Exact> {
        let sum = base.as_sum()?;
        self.spend(sum.size() * TRIAL_DIVISORS as usize)?;
        Some(Exact::new(base.enclosure.pow(Interval::ONE / f64::from(degree)), Some(sum.root(degree)?)))
    }

    /// A power with a rational exponent, where it is defined.
    pub fn power(&self, base: &Exact, exponent: &Exact) -> Option<Exact> {
        let small = |integer: &BigInt| integer.to_i32().filter(|_| integer.abs() <= limits::WHOLE_EXPONENT.into());
        let exponent = exponent.as_rational()?;
        let (count, degree) = (small(exponent.numer())?, small(exponent.denom())?.unsigned_abs());
        Some(if degree == 1 {
            self.whole_power(base, count)
        } else {
            self.whole_power(&self.root(base, degree)?, count)
        })
    }

    /// The value of a function, where it is defined and one of the few that are known exactly.
    pub fn apply(&self, function: Function, x: &Exact) -> Option<Exact> {
        let is_one = || self.order(x, &Exact::whole(1)) == Some(Ordering::Equal);
        match function {
            Function::Whole(exponent) => Some(self.whole_power(x, exponent)),
            Function::Sqrt | Function::Sin | Function::Tan | Function::Tanh | Function::Atan if x.is_zero() => {
                Some(Exact::whole(0))
            }
            Function::Exp | Function::Cos if x.is_zero() => Some(Exact::whole(1)),
            Function::Sqrt => self.root(x, 2),
            Function::Ln if is_one() => Some(Exact::whole(0)),
            Function::Atan if is_one() => Some(self.div(&Exact::pi(), &Exact::whole(4))),
            _ => None,
        }
    }

    /// How `a` compares with `b`, if their enclosures or their exact forms show it.
    pub fn order(&self, a: &Exact, b: &Exact) -> Option<Ordering> {
        if a.enclosure.high() < b.enclosure.low() {
            return Some(Ordering::Less);
        }
        if a.enclosure.low() > b.enclosure.high() {
            return Some(Ordering::Greater);
        }
        let (above, below) = self.sub(a, b).form?;
        match above.sign()? {
            Ordering::Equal => Some(Ordering::Equal),
            sign => Some(if below.sign()? == sign { Ordering::Greater } else { Ordering::Less }),
        }
    }

    /// The whole number `k` for which `a = k * unit`, if there is shown to be one.
    pub fn multiple(&self, a: &Exact, unit: &Exact) -> Option<i32> {
        let ratio = self.div(a, unit);
        let guess = ratio.as_rational().map_or(ratio.enclosure.middle().round().to_i32(), |ratio| ratio.to_i32())?;
        self.sub(a, &self.mul(unit, &Exact::whole(guess))).is_zero().then_some(guess)
    }
}
