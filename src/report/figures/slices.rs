//! Samples the proved tubes, and keeps of each section only what is drawn.

use rayon::prelude::*;

use crate::Verdict;
use crate::arith::larger;
use crate::check::{Snapshot, Stage};
use crate::report::history::Window;
use crate::report::plot::outline::hull;
use crate::report::plot::{Ink, Point};
use crate::simulation::Matrix;
use crate::simulation::linalg::largest_eigenvalue;

/// The corners of the polygon that stands for an ellipse.
const CORNERS: u32 = 48;

/// Each stage, with the inks of its area and of its lines.
const STAGES: [(Stage, Ink, Ink); 3] = [
    (Stage::Entry, Ink::EntryTube, Ink::Entry),
    (Stage::Funnel, Ink::FunnelTube, Ink::Funnel),
    (Stage::Cycle, Ink::CycleTube, Ink::Cycle),
];

/// The tubes of one stage at one time.
pub struct Slice {
    /// The time in the window, and the number of that moment there.
    pub time: f64,
    pub moment: usize,
    /// It is NaN where several tubes run side by side.
    pub center: Vec<f64>,
    /// The low and high end of each state.
    pub ranges: Vec<[f64; 2]>,
    /// The longest semi-axis of any section.
    pub radius: f64,
    /// The largest local rate, or NaN if none is proved.
    pub rate: f64,
    /// The convex hull of the sections' shadows in the phase plane.
    pub shadow: Vec<Point>,
}

/// One stage through a window.
pub struct Run {
    pub area: Ink,
    pub line: Ink,
    pub slices: Vec<Slice>,
}

/// The stages that a window meets, in their order.
pub struct Slices(pub Vec<Run>);

impl Slices {
    /// The tubes through a window whose first period is the proof's period number `first`.
    pub fn new(verdict: &Verdict, window: &Window, first: u64, plane: Option<[usize; 2]>) -> Self {
        let (moments, period) = (window.moments(), verdict.system().period.middle());
        // One tube gives way to another between periods, so both sides of that are sampled.
        let proof_time = |number: u32, phase: f64| {
            let number = (first + u64::from(number - moments[0].period)) as f64;
            let nudge = 4e-15 * (number + 1.0) * period;
            number * period + phase.min(period - nudge).max(nudge)
        };
        let mut samples = Vec::new();
        for (k, moment) in moments.iter().enumerate() {
            if k > 0 && moments[k - 1].period < moment.period {
                samples.push((k, proof_time(moment.period - 1, period)));
            }
            samples.push((k, proof_time(moment.period, moment.phase)));
        }
        let slice_all = |samples: &[(usize, f64)]| {
            let sections = verdict.sections(&samples.iter().map(|&(_, time)| time).collect::<Vec<_>>());
            let slices = samples.iter().zip(sections).flat_map(|(&(k, _), section)| {
                let time = moments[k].time - moments[0].time;
                let stages = section.chunk_by(|a, b| a.stage == b.stage);
                stages.map(|tubes| (tubes[0].stage, Slice::new(time, k, tubes, plane))).collect::<Vec<_>>()
            });
            slices.collect::<Vec<_>>()
        };
        let mut all: Vec<_> = samples.par_chunks(64).flat_map_iter(slice_all).collect();
        let runs = STAGES.map(|(stage, area, line)| Run {
            area,
            line,
            slices: all.extract_if(.., |(own, _)| *own == stage).map(|(_, slice)| slice).collect(),
        });
        Self(runs.into_iter().filter(|run| !run.slices.is_empty()).collect())
    }
}

impl Run {
    /// Some figure of the slices, over time.
    pub fn graph(&self, figure: impl Fn(&Slice) -> f64) -> Vec<Point> {
        self.slices.iter().map(|slice| [slice.time, figure(slice)]).collect()
    }
}

impl Slice {
    fn new(time: f64, moment: usize, tubes: &[Snapshot], plane: Option<[usize; 2]>) -> Self {
        let states = tubes[0].center.len();
        let range = |i: usize| {
            tubes.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], tube| {
                let reach = tube.shape[i][i].sqrt();
                [low.min(tube.center[i] - reach), high.max(tube.center[i] + reach)]
            })
        };
        let radius = |tube: &Snapshot| largest_eigenvalue(&Matrix::from_fn(states, states, |i, j| tube.shape[i][j]));
        let shadows = plane.into_iter().flat_map(|plane| tubes.iter().flat_map(move |tube| ellipse(tube, plane)));
        Self {
            time,
            moment,
            center: if let [only] = tubes { only.center.clone() } else { vec![f64::NAN; states] },
            ranges: (0..states).map(range).collect(),
            radius: tubes.iter().map(radius).fold(0.0, larger).sqrt(),
            rate: tubes.iter().filter_map(|tube| tube.rate).fold(f64::NAN, f64::max),
            shadow: hull(shadows.collect()),
        }
    }
}

/// Points around a section's shadow in the plane of two states.
fn ellipse(Snapshot { center, shape, .. }: &Snapshot, [i, j]: [usize; 2]) -> impl Iterator<Item = Point> {
    let width = shape[i][i].sqrt();
    let shear = shape[i][j] / width;
    let height = (shape[j][j] - shear * shear).max(0.0).sqrt();
    (0..CORNERS).map(move |k| {
        let (sine, cosine) = (std::f64::consts::TAU * f64::from(k) / f64::from(CORNERS)).sin_cos();
        [center[i] + width * cosine, center[j] + shear * cosine + height * sine]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tube(center: [f64; 2], shape: [[f64; 2]; 2]) -> Snapshot {
        Snapshot {
            stage: Stage::Entry,
            center: center.into(),
            shape: shape.map(Vec::from).into(),
            ranges: Vec::new(),
            rate: None,
        }
    }

    #[test]
    fn a_shadow_is_the_edge_of_the_ellipse() {
        // The inverse of this shape is [[2, -1], [-1, 1]].
        for [x, y] in ellipse(&tube([3.0, -1.0], [[1.0, 1.0], [1.0, 2.0]]), [0, 1]).map(|[x, y]| [x - 3.0, y + 1.0]) {
            assert!((2.0 * x * x - 2.0 * x * y + y * y - 1.0).abs() < 1e-12, "{x} {y}");
        }
    }

    #[test]
    fn a_slice_covers_tubes_that_run_side_by_side() {
        let tubes = [tube([0.0, 0.0], [[4.0, 0.0], [0.0, 1.0]]), tube([5.0, 0.0], [[1.0, 0.0], [0.0, 9.0]])];
        let slice = Slice::new(0.0, 0, &tubes, None);
        assert_eq!((slice.ranges, slice.radius), (vec![[-2.0, 6.0], [-3.0, 3.0]], 3.0));
        assert!(slice.center[0].is_nan() && slice.rate.is_nan());
    }
}
