//! An axis with round ticks, for a range of any size, even an empty one.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// Values beyond this are drawn at the edge, so that no difference overflows.
const HUGE: f64 = 1e300;

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    /// The ends, or their logarithms. `low < high`, and both are finite.
    low: f64,
    high: f64,
    is_logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// From end to end of the range.
    pub fn tight(label: &str, [low, high]: [f64; 2]) -> Self {
        let [low, high] = if low <= high { [low, high].map(|end| end.clamp(-HUGE, HUGE)) } else { [0.0, 1.0] };
        let size = low.abs().max(high.abs());
        // A range that is lost in rounding is a constant.
        let room = match size {
            ..1e-290 => 1.0,
            _ if high - low < 1e-11 * size => 0.05 * size,
            _ => 0.0,
        };
        Self { label: label.to_owned(), low: low - room, high: high + room, is_logarithmic: false, ticks: Vec::new() }
    }

    /// With some room at each end.
    pub fn padded(label: &str, range: [f64; 2]) -> Self {
        let axis = Self::tight(label, range);
        let room = 0.07 * (axis.high - axis.low);
        Self { low: axis.low - room, high: axis.high + room, ..axis }
    }

    /// For sizes: from 0, or logarithmic if they are far apart.
    pub fn of_sizes(label: &str, [low, high]: [f64; 2]) -> Self {
        if low > 0.0 && high > 30.0 * low {
            let ends = [low.max(1e-6 * high).log10(), high.log10()];
            return Self { is_logarithmic: true, ..Self::padded(label, ends) };
        }
        Self::tight(label, [0.0, 1.1 * high])
    }

    /// From end to end of a range above 0, with the same room for each power of ten.
    pub fn logarithmic(label: &str, range: [f64; 2]) -> Self {
        Self { is_logarithmic: true, ..Self::tight(label, range.map(f64::log10)) }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end. Any beyond is at the end.
    pub(super) fn share(&self, value: f64) -> f64 {
        let position = if self.is_logarithmic { value.log10() } else { value };
        ((position - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// This axis with round ticks, at most `most + 1` of them.
    pub(super) fn ticked(&self, most: f64) -> Self {
        let least = ((self.high - self.low) / most.max(1.0)).max(if self.is_logarithmic { 1.0 } else { 0.0 });
        let order = least.log10().floor() as i32;
        let steps = [(1.0, order), (2.0, order), (5.0, order), (1.0, order + 1)];
        let steps = steps.map(|(digit, order)| (digit * 10_f64.powi(order), order));
        let multiples = |step: f64| (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
        let fitting = steps.iter().position(|(step, _)| *step >= least * (1.0 - 1e-9)).unwrap_or(3);
        // One tick alone gives no scale.
        let (step, order) = steps[fitting - usize::from(fitting > 0 && multiples(steps[fitting].0).count() < 2)];
        let size = self.low.abs().max(self.high.abs());
        let tick = |k: i64| match k as f64 * step {
            power if self.is_logarithmic => {
                let value = 10_f64.powf(power);
                (value, written(value, value, power as i32))
            }
            value => (value, written(value, size, order)),
        };
        Self { ticks: multiples(step).map(tick).collect(), ..self.clone() }
    }

    /// The characters in the longest tick label.
    pub(super) fn widest_tick(&self) -> usize {
        self.ticks.iter().map(|(_, text)| text.chars().count()).max().unwrap_or(0)
    }
}

/// A tick among values of about `size`, down to the digit of `10^order`.
fn written(value: f64, size: f64, order: i32) -> String {
    let text = if value == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e6).contains(&size) {
        format!("{value:.*}", (-order).max(0) as usize)
    } else {
        format!("{value:.*e}", ((value.abs().log10() + 1e-12).floor() as i32 - order).max(0) as usize)
    };
    text.replace('-', "−")
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (f64::from(end - start) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.iter().map(|tick| tick.0).collect() }
    }

    fn range(&self) -> Range<f64> {
        if self.is_logarithmic { 10_f64.powf(self.low)..10_f64.powf(self.high) } else { self.low..self.high }
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticked(4.0).ticks.into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(&Axis::tight("", [0.0, 144.0])), ["0", "50", "100"]);
        assert_eq!(labels(&Axis::tight("", [-0.21, 0.25])), ["−0.2", "0", "0.2"]);
        assert_eq!(labels(&Axis::tight("", [1.052_341, 1.052_379])), ["1.05235", "1.05236", "1.05237"]);
        assert_eq!(labels(&Axis::tight("", [0.0, 1.6e-7])), ["0", "5e−8", "1.0e−7", "1.5e−7"]);
        assert_eq!(labels(&Axis::of_sizes("", [1e-3, 1.0])), ["0.001", "0.01", "0.1", "1"]);
    }

    #[test]
    fn any_range_has_a_few_distinct_ticks() {
        let ends = [f64::NEG_INFINITY, -1e308, -1.0, 0.0, 5e-324, 1e-200, 1.0, 1.0 + 1e-15, 1.0 + 1e-9, 1e9, f64::NAN];
        for range in ends.into_iter().flat_map(|low| ends.map(|high| [low, high])) {
            for axis in [Axis::tight("", range), Axis::padded("", range), Axis::of_sizes("", range)] {
                let labels = labels(&axis);
                assert!((1..=6).contains(&labels.len()), "{range:?}: {labels:?}");
                assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{range:?}: {labels:?}");
            }
        }
    }
}
