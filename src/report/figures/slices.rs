//! Samples the proved tubes, and keeps of each section only what is drawn.

use std::ops::Range;

use rayon::prelude::*;

use crate::Verdict;
use crate::arith::larger;
use crate::check::{Snapshot, Window};
use crate::problem::System;
use crate::report::history::LINEAR_PERIODS;
use crate::report::plot::outline::hull;
use crate::report::plot::{Ink, Point};
use crate::simulation::Matrix;
use crate::simulation::linalg::largest_eigenvalue;

/// The corners of the polygon that stands for an ellipse.
const CORNERS: u32 = 48;
/// With more periods than this in a panel, each is a few pixels wide, and is drawn as its whole range.
pub const DISTINCT_PERIODS: u64 = 100;
/// The instants that are sampled where periods are told apart: a few for each pixel.
const INSTANTS: usize = 2400;
/// The least and the most instants in one period.
const PHASES: [usize; 2] = [12, 600];
/// Where periods are not told apart, up to this many times as many are sampled, if that is cheap.
const MORE_INSTANTS: usize = 10;
/// The entries of shapes that are cheap to compute, which takes about a second.
const CHEAP_ENTRIES: usize = 400_000;
/// The most entries of shapes for the instants of one panel. A large system gets fewer instants, down to this many.
const ENTRIES: usize = 6_000_000;
const LEAST_INSTANTS: usize = 60;
/// The slices that one thread takes at a time. Each call for a view has a cost of its own.
const BATCH: usize = 200;
/// The most entries of shapes in a batch, which bounds the memory that hundreds of states take.
const BATCH_ENTRIES: usize = 10_000_000;

/// All the solutions, at one time or throughout one period.
#[derive(Clone)]
pub struct Slice {
    /// The time in the panel.
    pub time: f64,
    /// The low and high end of each state.
    pub ranges: Vec<[f64; 2]>,
    /// The longest semi-axis of any section.
    pub radius: f64,
    /// The largest local rate, or NaN if none is proved.
    pub rate: f64,
    /// The convex hull of the sections' shadows in the phase plane.
    pub shadow: Vec<Point>,
}

/// The slices before the entry time, or those after it.
pub struct Run {
    pub area: Ink,
    pub line: Ink,
    pub slices: Vec<Slice>,
}

/// What to sample, and for which drawings.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub verdict: &'a Verdict,
    pub plane: Option<[usize; 2]>,
    /// Whether the radius is drawn.
    pub has_radius: bool,
}

/// About `count` instants of one period, in order, with both ends of each segment that is sampled.
fn phases(system: &System, count: usize) -> Vec<(usize, f64)> {
    let stride = system.segments.len().div_ceil(INSTANTS);
    let segments = system.segments.iter().enumerate().step_by(stride).flat_map(|(k, segment)| {
        let parts = (count as f64 * segment.length.middle() / system.period.middle()).ceil().max(1.0);
        (0..=parts as usize).map(move |part| (k, part as f64 / parts))
    });
    segments.collect()
}

/// All of some periods, or if they are over `most`, the first ones and then others to the last, evenly on the axis.
fn chosen(periods: &Range<u64>, most: u64, is_logarithmic: bool) -> Vec<u64> {
    let (count, half) = (periods.end - periods.start, most.div_ceil(2));
    if count <= 2 * half {
        return periods.clone().collect();
    }
    let spread = (1..half).map(|k| match is_logarithmic {
        true => ((half as f64 * (count as f64 / half as f64).powf(k as f64 / half as f64)) as u64).min(count - 1),
        false => half - 1 + (u128::from(count - half) * u128::from(k) / u128::from(half)) as u64,
    });
    let mut all: Vec<u64> = (0..half).chain(spread).chain([count - 1]).map(|k| periods.start + k).collect();
    all.dedup();
    all
}

impl Sampler<'_> {
    fn usual_instants(&self) -> usize {
        (ENTRIES / self.verdict.states().len().pow(2)).clamp(LEAST_INSTANTS, INSTANTS)
    }

    /// The slices through some periods, in a panel that shows the periods `panel`.
    pub fn through(&self, periods: Range<u64>, panel: &Range<u64>) -> Vec<Slice> {
        let (system, in_panel) = (self.verdict.system(), panel.end - panel.start);
        let usual = self.usual_instants();
        let fewest = (PHASES[0] * usual / INSTANTS).max(1);
        let phases = phases(system, (usual / in_panel.min(usual as u64) as usize).clamp(fewest, PHASES[1]));
        let window = |period: u64, &(segment, share): &(usize, f64)| Window { period, segment, during: [share; 2] };
        let start = |period: u64| (period - panel.start) as f64 * system.period.middle();
        if in_panel <= DISTINCT_PERIODS && in_panel as usize * phases.len() <= MORE_INSTANTS * usual {
            let instants = periods.flat_map(|period| phases.iter().map(move |phase| window(period, phase)));
            let timed = instants.map(|instant| {
                let segment = &system.segments[instant.segment];
                (start(instant.period) + (segment.start + segment.length * instant.during[0]).middle(), vec![instant])
            });
            return self.at(&timed.collect::<Vec<_>>());
        }
        let sections = self.verdict.view(&[window(periods.start, &phases[0])]).concat().len();
        let instants =
            (CHEAP_ENTRIES / (sections * (system.states.len() + 2).pow(2))).clamp(usual, MORE_INSTANTS * usual);
        let chosen = chosen(&periods, (instants / phases.len()).max(2) as u64, in_panel > LINEAR_PERIODS);
        let whole = |&period: &u64| (start(period), phases.iter().map(|phase| window(period, phase)).collect());
        let slices = self.at(&chosen.iter().map(whole).collect::<Vec<_>>());
        // Each is drawn on to the next that is sampled.
        let ends = chosen.iter().skip(1).chain([&periods.end]).map(|&next| start(next));
        slices.into_iter().zip(ends).flat_map(|(slice, time)| [slice.clone(), Slice { time, ..slice }]).collect()
    }

    /// For each time in a panel, the slice that holds the solutions in some windows.
    pub fn at(&self, samples: &[(f64, Vec<Window>)]) -> Vec<Slice> {
        let batch = |samples: &[(f64, Vec<Window>)]| {
            let windows: Vec<Window> = samples.iter().flat_map(|(_, windows)| windows).copied().collect();
            let mut views = self.verdict.view(&windows).into_iter();
            let slice = |(time, windows): &(f64, Vec<Window>)| {
                let snapshots: Vec<Snapshot> = views.by_ref().take(windows.len()).flatten().collect();
                Slice::new(*time, &snapshots, self.plane, self.has_radius)
            };
            samples.iter().map(slice).collect::<Vec<_>>()
        };
        let most = BATCH.min(BATCH_ENTRIES / self.verdict.states().len().pow(2));
        let size = samples.first().map_or(1, |(_, windows)| most.div_ceil(windows.len()));
        samples.par_chunks(size).flat_map_iter(batch).collect()
    }
}

impl Run {
    /// Some figure of the slices, over time.
    pub fn graph(&self, figure: impl Fn(&Slice) -> f64) -> Vec<Point> {
        self.slices.iter().map(|slice| [slice.time, figure(slice)]).collect()
    }
}

impl Slice {
    fn new(time: f64, tubes: &[Snapshot], plane: Option<[usize; 2]>, has_radius: bool) -> Self {
        let states = tubes[0].center.len();
        let range = |i: usize| {
            let ranges = tubes.iter().map(|tube| tube.ranges[i]);
            ranges.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], ends| [low.min(ends[0]), high.max(ends[1])])
        };
        let radius = |tube: &Snapshot| largest_eigenvalue(&Matrix::from_fn(states, states, |i, j| tube.shape[i][j]));
        let shadows = plane.into_iter().flat_map(|plane| tubes.iter().flat_map(move |tube| shadow(tube, plane)));
        Self {
            time,
            ranges: (0..states).map(range).collect(),
            radius: if has_radius { tubes.iter().map(radius).fold(0.0, larger).sqrt() } else { f64::NAN },
            rate: tubes.iter().filter_map(|tube| tube.rate).fold(f64::NAN, f64::max),
            shadow: hull(shadows.collect()),
        }
    }

    pub fn middle(&self, state: usize) -> f64 {
        self.ranges[state][0].midpoint(self.ranges[state][1])
    }
}

/// Points around a section's shadow in the plane of two states: its ellipse, pressed into its box.
fn shadow(Snapshot { center, shape, ranges, .. }: &Snapshot, [i, j]: [usize; 2]) -> impl Iterator<Item = Point> {
    let width = shape[i][i].sqrt();
    let shear = shape[i][j] / width;
    let height = (shape[j][j] - shear * shear).max(0.0).sqrt();
    let within = |state: usize, offset: f64| (center[state] + offset).max(ranges[state][0]).min(ranges[state][1]);
    (0..CORNERS).map(move |k| {
        let (sine, cosine) = (std::f64::consts::TAU * f64::from(k) / f64::from(CORNERS)).sin_cos();
        [within(i, width * cosine), within(j, shear * cosine + height * sine)]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tube(center: [f64; 2], shape: [[f64; 2]; 2]) -> Snapshot {
        Snapshot::around_ellipsoids(&center.map(Into::into), &[], |i, j| shape[i][j].into())
    }

    #[test]
    fn a_shadow_is_the_edge_of_the_ellipse_within_the_box() {
        // The inverse of this shape is [[2, -1], [-1, 1]].
        let mut tube = tube([3.0, -1.0], [[1.0, 1.0], [1.0, 2.0]]);
        for [x, y] in shadow(&tube, [0, 1]).map(|[x, y]| [x - 3.0, y + 1.0]) {
            assert!((2.0 * x * x - 2.0 * x * y + y * y - 1.0).abs() < 1e-9, "{x} {y}");
        }
        tube.cut_to(&[[0.0, 3.5], [-9.0, 9.0]]);
        assert_eq!(shadow(&tube, [0, 1]).map(|[x, _]| x).fold(0.0, f64::max), 3.5);
    }

    #[test]
    fn a_slice_covers_tubes_that_run_side_by_side() {
        let tubes = [tube([0.0, 0.0], [[4.0, 0.0], [0.0, 1.0]]), tube([5.0, 0.0], [[1.0, 0.0], [0.0, 9.0]])];
        let slice = Slice::new(0.0, &tubes, None, true);
        let figures = slice.ranges.as_flattened().iter().chain([&slice.radius]);
        assert!(figures.zip([-2.0, 6.0, -3.0, 3.0, 3.0]).all(|(found, wanted)| (found - wanted).abs() < 1e-9));
        assert!(slice.rate.is_nan());
    }

    #[test]
    fn many_periods_are_sampled_from_the_first_to_the_last() {
        assert_eq!(chosen(&(10..14), 6, false), [10, 11, 12, 13]);
        assert_eq!(chosen(&(10..43), 6, false), [10, 11, 12, 22, 32, 42]);
        assert_eq!(chosen(&(0..3100), 6, true), [0, 1, 2, 30, 306, 3099]);
    }
}
