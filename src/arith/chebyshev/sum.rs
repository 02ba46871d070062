//! Adds up multiples and products of polynomials, with a running bound on the rounding.
//!
//! With `u = 2^-53`, a coefficient that is the rounded product of two floats is off by at most `u` times
//! itself, and an addition by at most `u` times its result (Higham, *Accuracy and Stability of Numerical
//! Algorithms*, 3.3), besides underflow.

use std::cell::Cell;

use super::{Poly, Term, VARIABLES, padded};
use crate::arith::Interval;

/// The most that one meter counts. It keeps the roundings in a sum far below `2^32`, and the terms that are made
/// under one meter below 1 GiB.
const CAPACITY: u64 = 1 << 28;
/// The most terms that a sum keeps. The smaller ones go into the error.
const MAX_TERMS: usize = 20_000;
/// What starting a sum counts as.
const OVERHEAD: u64 = 32;
/// The lowest bit of each degree.
const LOW_BITS: u64 = 0x1111_1111_1111_1111;

/// Counts the coefficients that are touched. Once it is full, every result is undefined, at next to no cost.
#[derive(Debug, Default)]
pub struct Meter(Cell<u64>);

impl Meter {
    /// A meter that is full after at most `room` more.
    pub fn with_room(room: u64) -> Self {
        Self(Cell::new(CAPACITY.saturating_sub(room)))
    }

    pub fn count(&self) -> u64 {
        self.0.get()
    }

    #[inline]
    pub fn charge(&self, count: u64) {
        self.0.set(self.0.get().saturating_add(count));
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.0.get() > CAPACITY
    }
}

/// A polynomial that is being added up.
pub struct Sum<'a> {
    meter: &'a Meter,
    terms: Vec<(Term, f64)>,
    /// A hash table, at most half full, of 1 more than each term's position. Its length is a power of 2.
    slots: Vec<u32>,
    error: f64,
    /// The magnitudes of all that has been rounded.
    rounded: f64,
    /// Coefficients below this go into the error at the end.
    cut: f64,
    is_zero: bool,
}

/// A low bit for each variable that a term has.
#[inline]
fn present(Term(degrees): Term) -> u64 {
    (degrees | degrees >> 1 | degrees >> 2 | degrees >> 3) & LOW_BITS
}

impl<'a> Sum<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        meter.charge(OVERHEAD);
        Self { meter, terms: Vec::new(), slots: Vec::new(), error: 0.0, rounded: 0.0, cut: 0.0, is_zero: true }
    }

    /// The slot that holds a term, or the empty one where it belongs.
    #[inline]
    fn slot(&self, term: Term) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = (term.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> mask.leading_zeros()) as usize & mask;
        while self.slots[slot] != 0 && self.terms[self.slots[slot] as usize - 1].0 != term {
            slot = (slot + 1) & mask;
            self.meter.charge(1);
        }
        slot
    }

    /// Makes room for this many terms in all.
    #[cold]
    fn grow(&mut self, count: usize) {
        self.slots = vec![0; (4 * count).next_power_of_two()];
        self.terms.reserve(count.saturating_sub(self.terms.len()));
        for position in 0..self.terms.len() {
            let slot = self.slot(self.terms[position].0);
            self.slots[slot] = position as u32 + 1;
        }
    }

    /// Adds a term, whose coefficient is exact or has been rounded once.
    #[inline]
    pub fn add(&mut self, term: Term, coefficient: f64) {
        self.is_zero = false;
        if self.meter.is_full() {
            return;
        }
        self.meter.charge(1);
        if 2 * self.terms.len() >= self.slots.len() {
            self.grow(2 * self.terms.len() + 4);
        }
        let slot = self.slot(term);
        self.rounded += coefficient.abs();
        if let Some(position) = self.slots[slot].checked_sub(1) {
            let total = &mut self.terms[position as usize].1;
            *total += coefficient;
            self.rounded += total.abs();
        } else {
            self.terms.push((term, coefficient));
            self.slots[slot] = self.terms.len() as u32;
        }
    }

    /// Adds the product of two terms, by `T_a T_b = (T_(a+b) + T_|a-b|) / 2` in each variable that both have.
    #[inline]
    fn add_pair(&mut self, a: Term, b: Term, coefficient: f64) {
        let (sum, overflows) = a.0.overflowing_add(b.0);
        if overflows || (a.0 ^ b.0 ^ sum) & LOW_BITS != 0 {
            // A degree is too high to store.
            self.error += coefficient.abs();
            return;
        }
        let (mut falls, mut shared) = ([0; VARIABLES], 0);
        for (variable, _) in Term(present(a) & present(b)).factors() {
            falls[shared] = (2 * a.degree(variable).min(b.degree(variable)) as u64) << (4 * variable);
            shared += 1;
        }
        let (share, mut degrees) = (coefficient / f64::from(1 << shared), sum);
        self.add(Term(degrees), share);
        // In Gray's code, each subset of the shared variables differs from the last in one of them.
        for count in 1..1_u32 << shared {
            let changed = count.trailing_zeros() as usize;
            let is_lowered = (count ^ count >> 1) >> changed & 1 == 1;
            degrees = if is_lowered { degrees - falls[changed] } else { degrees + falls[changed] };
            self.add(Term(degrees), share);
        }
    }

    /// Adds `a * b`. A pair of terms whose product is below `cut` goes into the error.
    pub fn product(&mut self, a: &Poly, b: &Poly, cut: f64) -> &mut Self {
        if (a.is_zero() && b.bound().is_finite()) || (b.is_zero() && a.bound().is_finite()) {
            return self;
        }
        self.is_zero = false;
        self.cut = self.cut.max(cut);
        self.error += a.error * (b.norm + b.error) + b.error * a.norm;
        self.meter.charge((a.terms.len() + b.terms.len()) as u64);
        if self.slots.is_empty() {
            self.grow(a.terms.len() + b.terms.len() + 1);
        }
        // The terms of `a` get smaller, so ever fewer of `b` are needed.
        let (mut needed, mut tail) = (b.terms.len(), 0.0);
        for &(first, x) in &a.terms {
            while needed > 0 && (x * b.terms[needed - 1].1).abs() < cut {
                needed -= 1;
                tail += b.terms[needed].1.abs();
            }
            self.error += x.abs() * tail;
            self.meter.charge(needed as u64);
            for &(second, y) in &b.terms[..needed] {
                if self.meter.is_full() {
                    return self;
                }
                self.add_pair(first, second, x * y);
            }
        }
        self
    }

    /// Adds `factor * poly`.
    pub fn scaled(&mut self, factor: impl Into<Interval>, poly: &Poly) -> &mut Self {
        let factor: Interval = factor.into();
        if (poly.is_zero() && factor.is_defined()) || (factor == Interval::ZERO && poly.bound().is_finite()) {
            return self;
        }
        self.is_zero = false;
        let middle = factor.middle();
        self.error += (factor - middle).magnitude() * poly.norm + factor.magnitude() * poly.error;
        if self.slots.is_empty() {
            self.grow(poly.terms.len() + 1);
        }
        poly.terms.iter().for_each(|&(term, coefficient)| self.add(term, middle * coefficient));
        self
    }

    /// The total. The sum must not be used again.
    pub fn finish(&mut self) -> Poly {
        let error = padded(self.error + self.rounded * f64::EPSILON);
        if self.is_zero {
            return Poly::ZERO;
        } else if self.meter.is_full() || !error.is_finite() {
            return Poly::UNDEFINED;
        }
        self.meter.charge(4 * self.terms.len() as u64);
        let (mut terms, mut dropped) = (std::mem::take(&mut self.terms), 0.0);
        terms.retain(|(_, coefficient)| {
            let is_kept = coefficient.abs() >= self.cut;
            dropped += if is_kept { 0.0 } else { coefficient.abs() };
            is_kept
        });
        Poly { error: padded(error + dropped), ..Poly::exact(terms) }.truncated(MAX_TERMS)
    }
}
