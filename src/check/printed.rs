//! The figures of a verdict as decimals to print. Each is true as it is written, and none seems to break a
//! bound that holds.

use num_rational::BigRational;

use super::Verdict;
use super::claim::digits;
use super::verdict::ALL_DIGITS;
use crate::arith::Interval;
use crate::arith::decimal::{Decimal, Rounded, down, up};
use crate::problem::{Bound, Ranged};

/// How many digits to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// For people: four digits of a range's width, and six of a time.
    Brief,
    /// For programs.
    Full,
}

/// The low and high ends of every range of a verdict.
#[derive(Clone, Debug)]
pub struct Ranges {
    /// Each state, at all times.
    pub always: Vec<[f64; 2]>,
    /// Each state, from the entry time on or at the horizon.
    pub late: Vec<[f64; 2]>,
    /// Each `safe` quantity at all times, and then each `target` quantity as late as `late`.
    pub bounds: Vec<[f64; 2]>,
    /// Over the first period, on the cycle, and up to the horizon.
    pub objective: [Option<[f64; 2]>; 3],
}

/// The float that prints as exactly this text's value, if the text is a short decimal.
fn literal(text: &str) -> Option<f64> {
    let decimal = Decimal::parse(text.strip_prefix('-').unwrap_or(text))?;
    text.parse().ok().filter(|_| decimal.parts().0.len() <= ALL_DIGITS)
}

/// The ends of a range that is proved to be within some bounds. An end takes as many digits as keep it within
/// them. One that touches a bound is that bound's own decimal, if it has one.
fn ends(range: Interval, bounds: &[(&Bound, &Ranged)], precision: Precision) -> [f64; 2] {
    let least = match precision {
        Precision::Brief => digits(range.magnitude(), range.high() - range.low(), 4).min(ALL_DIGITS),
        Precision::Full => ALL_DIGITS,
    };
    [0, 1].map(|end| {
        let round = |digits| if end == 0 { down(range.low(), digits).0 } else { up(range.high(), digits).0 };
        let passed = |value: f64| {
            bounds.iter().filter(move |(bound, _)| if end == 0 { value < bound.low } else { value > bound.high })
        };
        let within = (least..=ALL_DIGITS).map(round).find(|&value| passed(value).next().is_none());
        let touched = || passed(round(ALL_DIGITS)).find_map(|(_, stated)| literal(&stated.range[end]));
        within.or_else(touched).unwrap_or_else(|| round(ALL_DIGITS))
    })
}

impl Verdict {
    #[doc(hidden)]
    pub fn printed_ranges(&self, precision: Precision) -> Ranges {
        let (system, statement, proved) = (self.system(), self.statement(), self.proved());
        let (states, safe) = (system.states.len(), system.safe.len());
        let bounds: Vec<_> =
            (system.safe.iter().zip(&statement.safe)).chain(system.target.iter().zip(&statement.target)).collect();
        let of_states = |ranges: &[Interval], bounds: &[(&Bound, &Ranged)]| {
            let own = |i| bounds.iter().filter(|(bound, _)| bound.state == Some(i)).copied().collect::<Vec<_>>();
            (0..states).map(|i| ends(ranges[i], &own(i), precision)).collect::<Vec<_>>()
        };
        let (always, late) = (of_states(&proved.always, &bounds[..safe]), of_states(&proved.late, &bounds));
        let of_bound = |(k, bound): (usize, &(&Bound, &Ranged))| {
            let ranges = if k < safe { &proved.always } else { &proved.late };
            ends(ranges[states + k], std::slice::from_ref(bound), precision)
        };
        Ranges {
            always,
            late,
            bounds: bounds.iter().enumerate().map(of_bound).collect(),
            objective: proved.objectives().map(|range| range.map(|range| ends(range, &[], precision))),
        }
    }

    /// The length of some of the proof's periods, if it is exactly a short decimal.
    fn exact_time(&self, periods: u64) -> Option<Rounded> {
        let exact = self.system().exact_period.as_ref()? * BigRational::from_integer(periods.into());
        let text = format!("{:.*e}", ALL_DIGITS - 3, self.system().period.middle() * periods as f64);
        let decimal = Decimal::parse(&text)?;
        let (digits, exponent) = decimal.parts();
        let scale = BigRational::from_integer(10.into()).pow(exponent.try_into().ok()?);
        let written = scale * BigRational::from_integer(format!("0{digits}").parse().ok()?);
        text.parse().ok().filter(|_| written == exact).map(Rounded)
    }

    /// The same, or else a later time. For programs it keeps the digits that tell one period from the next.
    fn time_after(&self, periods: u64, precision: Precision) -> Rounded {
        let digits = if precision == Precision::Brief { 6 } else { 12 };
        self.exact_time(periods).unwrap_or_else(|| up((self.system().period * periods as f64).high(), digits))
    }

    /// The entry time, or a little after it.
    #[doc(hidden)]
    pub fn printed_entry(&self, precision: Precision) -> Option<Rounded> {
        let entry = self.proved().entry?;
        let is_end_of_period = entry.time <= (self.system().period * entry.after_periods as f64).high();
        Some(if is_end_of_period { self.time_after(entry.after_periods, precision) } else { up(entry.time, 6) })
    }

    /// The length of a lap, or a little more.
    #[doc(hidden)]
    pub fn printed_lap(&self, precision: Precision) -> Option<Rounded> {
        self.proved().entry.map(|entry| self.time_after(entry.lap_periods, precision))
    }

    /// The time from which the target holds, or a little after it, but not after any deadline.
    #[doc(hidden)]
    pub fn printed_target_time(&self, precision: Precision) -> Option<Rounded> {
        let (time, entry) = (self.target_time()?, self.printed_entry(precision)?);
        let deadline = self.system().settle_by.map_or(f64::INFINITY, Interval::high);
        let rounded = (4..ALL_DIGITS).map(|digits| up(time, digits).0).find(|&rounded| rounded <= deadline);
        let stated = self.statement().settle_by.as_deref().and_then(literal);
        Some(Rounded(rounded.or(stated).unwrap_or(up(time, ALL_DIGITS).0).min(entry.0)))
    }

    /// The horizon, as a decimal if it is exactly one, and else as the problem has it.
    #[doc(hidden)]
    pub fn printed_horizon(&self) -> Option<String> {
        let stated = self.statement().horizon.as_ref()?;
        Some(self.exact_time(1).map_or_else(|| stated.clone(), |time| time.to_string()))
    }
}
