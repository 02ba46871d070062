//! Chooses the line that stands in for each kink, and ends a step where one is crossed.

use super::aim::Aim;
use super::plan::mean_square;
use crate::arith::Interval;
use crate::arith::chebyshev::Poly;
use crate::check::polynomial::inequality::Column;
use crate::check::polynomial::linear::{Linear, Operation};
use crate::check::polynomial::remainder::Remainders;
use crate::check::polynomial::section::Section;
use crate::check::polynomial::values::{Site, Values, kinks};
use crate::search::polynomial::floats::{at_time, in_time};
use crate::search::rounding::to_digits;

/// A line is kept unless the best one has a remainder smaller by this factor.
const WORTH_CHANGING: f64 = 1.4;
/// The share of a step's tolerance that crossing a kink may use.
const CROSSING_SHARE: f64 = 0.2;
/// How many times are tried in the search for a crossing.
const PROBES: usize = 64;

/// The line nearest to `max(x, 0)` on a range.
fn line(range: Interval) -> [f64; 2] {
    if range.low() >= 0.0 || range.high() <= 0.0 {
        return [f64::from(range.low() >= 0.0), 0.0];
    }
    let slope = range.high() / (range.high() - range.low());
    [slope, -0.5 * slope * range.low()].map(|value| to_digits(value, 4))
}

fn remainder([slope, intercept]: [f64; 2], range: Interval) -> f64 {
    let points = [range.low(), range.high(), 0.0_f64.max(range.low()).min(range.high())];
    points.into_iter().map(|x| (x.max(0.0) - slope * x - intercept).abs()).fold(0.0, f64::max)
}

/// The best lines for these ranges, unless `lines` are about as good.
pub fn better(lines: &[[f64; 2]], ranges: &[Interval]) -> Option<Vec<[f64; 2]>> {
    let is_poor =
        |(&own, &range): (&[f64; 2], &Interval)| remainder(own, range) > WORTH_CHANGING * remainder(line(range), range);
    lines.iter().zip(ranges).any(is_poor).then(|| ranges.iter().copied().map(line).collect())
}

/// The lines for the section that a step starts from. Each kink's range depends on the lines of those inside it.
pub fn first_lines(site: Site, section: &Section) -> Vec<[f64; 2]> {
    let tape = site.place.tape(site.system);
    let mut lines = vec![[0.5, 0.0]; kinks(tape).count()];
    for _ in 0..lines.len().min(4) {
        let linear =
            Values::new(site, tape, &section.center, &lines, 1e-6).map(|values| Linear::new(site, tape, values, 1e-3));
        let ranges = linear.and_then(|linear| Remainders::new(site, tape, &linear, &section.shape, 1e-3));
        let Some(next) = ranges.ok().and_then(|remainders| better(&lines, &remainders.ramps)) else { break };
        lines = next;
    }
    lines
}

/// The share of the step that comes before a kink, if it is the passing of time that crosses one, at a real cost.
pub fn before_crossing(site: Site, linear: &Linear, ranges: &[Interval], aim: &Aim, size: f64) -> Option<f64> {
    let columns = linear.columns(site.place.tape(site.system), site.system.states.len());
    let ramps =
        linear.operations.iter().zip(&columns[site.system.uncertain.len()..]).filter_map(|(operation, column)| {
            match operation {
                (_, Operation::Ramp { center, .. }) => Some((center, column)),
                _ => None,
            }
        });
    let share = |((center, column), &range): ((&Poly, &Column), &Interval)| {
        let curve = in_time(center);
        let probes: Vec<f64> = (0..=PROBES).map(|k| at_time(&curve, 2.0 * k as f64 / PROBES as f64 - 1.0)).collect();
        let swing = probes.iter().copied().fold(f64::MIN, f64::max) - probes.iter().copied().fold(f64::MAX, f64::min);
        let width = range.high() - range.low() - swing;
        let cost = 2.0 * aim.unit * remainder(line(range), range) * aim.size(&mean_square(column, aim.metric.nrows()));
        (swing > width && cost > CROSSING_SHARE * aim.tolerance.at(size).max(0.1 * size)).then(|| {
            let clear = probes.iter().take_while(|&&x| x * probes[0].signum() > 0.5 * width).count();
            (clear.saturating_sub(1) as f64 / PROBES as f64).clamp(0.25, 0.9)
        })
    };
    ramps.zip(ranges).filter_map(share).reduce(f64::min)
}
