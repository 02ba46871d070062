//! How far a solution can be from the Euler polygon: the paper's δ, and a sharper one.

use crate::arith::{Interval, larger};
use crate::certificate::DeltaBound;

/// The distance `r` obeys `r' <= growth_rate * r + bending * t + push`, with `t` from the start of
/// each Euler step.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    /// `λ`.
    pub growth_rate: f64,
    /// `C`.
    pub bending: f64,
    /// `γω + ρ`.
    pub push: f64,
}

/// `φ_k(x)`, the sum of `x^j / (j + k)!`.
fn phi(k: u32, x: Interval) -> Interval {
    let factorial = |k: u32| (1..=k).map(f64::from).product::<f64>();
    if x.magnitude() <= 1.0 {
        // 1 + x/(k+1) (1 + x/(k+2) (...)). Each late bracket is within 1 of 1, by a geometric series.
        let series = (k + 1..=k + 18).rev().fold(Interval::new(0.0, 2.0), |tail, j| x * tail / f64::from(j) + 1.0);
        series / factorial(k)
    } else {
        (0..k).fold(x.exp(), |lower, j| (lower - Interval::ONE / factorial(j)) / x)
    }
}

impl Growth {
    /// Upper bounds on δ after `count` steps of length `step` from `start`, and on δ all the way
    /// (Coq: `sharp_delta_bound`, `paper_delta_ge_sharp`, `delta_max_at_ends`).
    pub fn delta(self, bound: DeltaBound, start: f64, step: Interval, count: u32) -> (Interval, Interval) {
        let (rate, bending, push) =
            (Interval::point(self.growth_rate), Interval::point(self.bending), Interval::point(self.push));
        let repeat = |first: Interval, factor: Interval, added: Interval| {
            let last = (0..count).fold(first, |value, _| value * factor + added);
            // The exact sequence is monotone, since `factor` is positive.
            (last, Interval::point(larger(first.high(), last.high())))
        };
        let term = |k: u32, rate: Interval| step.powi(k as i32) * phi(k, rate * step);
        if bound == DeltaBound::Sharp {
            return repeat(start.into(), term(0, rate), push * term(1, rate) + bending * term(2, rate));
        }
        // The paper's three formulas, each the solution of (δ²)' = μ δ² + (C t + b)² / ν.
        let (mu, nu) = match self.growth_rate {
            0.0 => (Interval::ONE, Interval::ONE),
            ..0.0 => (rate, -rate),
            _ => (rate * 3.0, rate),
        };
        let added = push.square() * term(1, mu) + (push * term(2, mu) + bending * term(3, mu)) * bending * 2.0;
        let (last, largest) = repeat(Interval::point(start).square(), term(0, mu), added / nu);
        (last.sqrt_of_square(), largest.sqrt_of_square())
    }
}
