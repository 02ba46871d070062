//! Steers the rounds of Newton's method: how exact each is, and when to stop.
//!
//! A round cannot gain more than a digit or two, so the early ones work with few digits and few terms.

use super::Stumble;
use super::newton::Residual;

pub const MAX_ROUNDS: usize = 24;
pub const MAX_DIGITS: f64 = 56.0;
/// A round need not be more exact than this share of the residual that it has to correct.
const ROUND_GAIN: f64 = 0.02;
/// The share of the goal that the error of the products should take.
const ERROR_SHARE: f64 = 0.3;
/// Each binary digit of the products gains about this many of the error, since more terms lie near a finer cut.
const GAIN_PER_DIGIT: f64 = 0.8;
/// A round that leaves more than this share of the residual is slow, and so many in a row are too many.
const SLOW: f64 = 0.7;
const SLOW_ROUNDS: usize = 3;

pub struct Rounds {
    /// The residual that is aimed for, in budgets.
    pub goal: f64,
    degree: usize,
    /// The factor by which the next round may be less exact than the last one must be.
    pub coarseness: f64,
    previous: f64,
    /// The error of the last round that had too few digits, if it had all that were thought needed.
    exact_error: f64,
    done: usize,
    slow: usize,
}

/// What to do about a round's residual.
pub struct Review {
    /// By how many binary digits the precision is too low. It may be negative.
    pub lacking: f64,
    /// Whether further rounds will gain little.
    pub is_stalled: bool,
    /// Why they will not reach the goal, if they will not.
    pub stumble: Option<Stumble>,
}

impl Rounds {
    pub fn new(goal: f64, degree: usize) -> Self {
        Self { goal, degree, coarseness: 1.0, previous: f64::INFINITY, exact_error: f64::INFINITY, done: 0, slow: 0 }
    }

    /// The digits for the next round, of these for the last one.
    pub fn digits(&self, exact: f64) -> u8 {
        (exact - self.coarseness.log2()).clamp(6.0, MAX_DIGITS).round() as u8
    }

    /// The equation has changed, so the next residual is not compared with the last.
    pub fn restart(&mut self) {
        (self.previous, self.slow) = (f64::INFINITY, 0);
    }

    /// This residual has proved too large, so the goal is put below it. It gives the digits that that takes.
    pub fn tighten(&mut self, residual: Residual) -> f64 {
        let before = self.goal;
        self.goal = self.goal.min(0.5 * residual.total);
        (before / self.goal).log2().min(4.0)
    }

    pub fn review(&mut self, residual: Residual) -> Review {
        let Residual { total, error, truncation } = residual;
        let excess = error / (ERROR_SHARE * self.goal * self.coarseness);
        let (is_exact, lacks_digits) = (self.coarseness < 2.0, self.done > 0 && excess > 1.7);
        let is_imprecise = lacks_digits && error > SLOW * self.exact_error;
        self.exact_error = if lacks_digits { error } else { f64::INFINITY };
        self.slow = if total > SLOW * self.previous && !lacks_digits { self.slow + 1 } else { 0 };
        let is_truncated = self.done > 1 && truncation > 0.8 * self.goal && truncation > 0.2 * total;
        let stumble = if !total.is_finite() {
            Some(Stumble::Undefined)
        } else if is_truncated {
            Some(Stumble::Long(
                Residual { truncation: truncation / self.goal, ..residual }.stretch(self.degree).min(0.8),
            ))
        } else if self.slow >= SLOW_ROUNDS || (self.done > 1 && total - error > 3.0 * self.previous) {
            Some(Stumble::Long(0.5))
        } else {
            is_imprecise.then_some(Stumble::Imprecise)
        };
        let lacking = match lacks_digits {
            true => excess.log2() / GAIN_PER_DIGIT,
            false if is_exact && self.done > 0 => excess.log2().clamp(-1.0, 0.0),
            false => 0.0,
        };
        self.coarseness = if self.degree == 1 { 1.0 } else { (ROUND_GAIN * (total - error) / self.goal).max(1.0) };
        (self.previous, self.done) = (total, self.done + 1);
        Review { lacking, is_stalled: self.slow > 0 || stumble.is_some(), stumble }
    }
}
