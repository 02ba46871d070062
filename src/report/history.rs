//! Quantities over time, with their bounds and the inputs: the parts that a report's figure and a
//! simulation's share.

use std::ops::Range;

use super::labels::{about, label, with_unit};
use super::plot::{Axis, Ink, Mark, Panel, Point, Row, extent};
use crate::problem::Statement;
use crate::simulation::{Ensemble, Moment, Role, Trajectory};

/// The most random trajectories in a panel.
const RANDOM: usize = 40;
/// The most worst cases in a panel, beyond those that aim at its own quantity.
const OTHER_WORST_CASES: usize = 4;
/// With more periods than this in a panel, one trajectory cannot be told from another.
const DISTINCT_PERIODS: u64 = 48;
/// With more changes of the inputs than this in a panel, they would blot it out.
const DISTINCT_SEGMENTS: u64 = 400;
/// With more periods than this in a proof's first column, a linear axis would hide the start-up in its first pixels.
pub const LINEAR_PERIODS: u64 = 1000;
/// The length of the mark for a target at the horizon, as a share of the run.
pub const END_MARK: f64 = 0.03;

/// Part of an ensemble's timeline, as one column of a figure.
pub struct Window<'a> {
    pub statement: &'a Statement,
    pub ensemble: &'a Ensemble<'a>,
    moments: Range<usize>,
    /// The time that is drawn as 0.
    origin: f64,
    length: f64,
    pub axis: Axis,
}

impl<'a> Window<'a> {
    /// All of the timeline.
    pub fn whole(statement: &'a Statement, ensemble: &'a Ensemble<'a>) -> Self {
        Self::new(statement, ensemble, 0, "time")
    }

    /// Its last lap.
    pub fn last_lap(statement: &'a Statement, ensemble: &'a Ensemble<'a>) -> Self {
        Self::new(statement, ensemble, ensemble.timeline.last_lap, "time in the cycle")
    }

    fn new(statement: &'a Statement, ensemble: &'a Ensemble<'a>, first: usize, words: &str) -> Self {
        let timeline = &ensemble.timeline;
        let origin = timeline.moments[first].time;
        let length = timeline.end() - origin;
        let axis = Axis::tight(&with_unit(statement, words, "t"), [0.0, length]);
        Self { statement, ensemble, moments: first..timeline.moments.len(), origin, length, axis }
    }

    /// The same, drawn for this many periods, though the trajectories may stop earlier.
    pub fn lasting(self, periods: u64) -> Self {
        let (period, label) = (self.ensemble.system.period.middle(), &self.axis.label);
        let length = periods as f64 * period;
        let axis = match periods > LINEAR_PERIODS {
            true => Axis::logarithmic(&format!("{label}, logarithmic"), [0.5 * period, length]),
            false => Axis::tight(label, [0.0, length]),
        };
        Self { axis, length, ..self }
    }

    /// Whether the trajectories go on to its end.
    pub fn is_simulated(&self) -> bool {
        self.origin + self.length <= self.ensemble.timeline.end() * (1.0 + 1e-9)
    }

    pub fn moments(&self) -> &[Moment] {
        &self.ensemble.timeline.moments[self.moments.clone()]
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn periods(&self) -> u64 {
        (self.length / self.ensemble.system.period.middle()).round().max(1.0) as u64
    }

    /// Whether it has too many periods to tell one trajectory from another.
    pub fn is_dense(&self) -> bool {
        self.periods() > DISTINCT_PERIODS
    }

    /// A panel over this window, tall enough for its marks.
    pub fn plain_panel(&self, label: &str, marks: Vec<Mark>) -> Panel {
        Panel { x: self.axis.clone(), y: Axis::padded(label, extent(&marks, 1)), marks, note: String::new() }
    }

    /// One column of a trajectory's rows, against the time in the window.
    pub fn graph(&self, trajectory: &Trajectory, column: usize) -> Vec<Point> {
        let rows = trajectory.rows.iter().skip(self.moments.start);
        self.moments().iter().zip(rows).map(|(moment, row)| [moment.time - self.origin, row[column]]).collect()
    }

    /// The graphs of a quantity along the [`Self::chosen`] trajectories.
    pub fn disturbed(&self, quantity: usize) -> Vec<Mark> {
        self.chosen(quantity).into_iter().map(|(ink, one)| Mark::Graph(ink, self.graph(one, quantity))).collect()
    }

    /// The disturbed trajectories to draw for a quantity. They are few in a dense window.
    pub fn chosen(&self, quantity: usize) -> Vec<(Ink, &'a Trajectory)> {
        let (random, others) = if self.is_dense() { (2, 0) } else { (RANDOM, OTHER_WORST_CASES) };
        let of_role = |role| self.ensemble.trajectories.iter().filter(move |trajectory| trajectory.role == role);
        let name = self.ensemble.quantities[quantity].name;
        let (own, rest): (Vec<_>, Vec<_>) =
            of_role(Role::Worst).partition(|one| one.name.rsplit('.').next() == Some(name));
        let others = if own.is_empty() { others.max(2) } else { others };
        let worst = rest.into_iter().take(others).chain(own).map(|one| (Ink::Worst, one));
        of_role(Role::Random).take(random).map(|one| (Ink::Random, one)).chain(worst).collect()
    }

    /// A panel of these marks and the quantity's bounds, with the target from the time `target_from`
    /// on. A bound so far off that it would flatten the rest is named in a note.
    pub fn panel(&self, quantity: usize, mut marks: Vec<Mark>, target_from: Option<f64>) -> Panel {
        let quantity = &self.ensemble.quantities[quantity];
        let [low, high] = extent(&marks, 1);
        let near = low - 1.5 * (high - low)..=high + 1.5 * (high - low);
        let mut notes = Vec::new();
        let bounds =
            [(Ink::Safe, "safe", quantity.safe, Some(0.0)), (Ink::Target, "target", quantity.target, target_from)];
        for (ink, part, ends, from) in bounds {
            let Some(from) = from else { continue };
            for (end, sign) in ends.into_iter().zip(["≥", "≤"]).filter(|(end, _)| end.is_finite()) {
                if near.contains(&end) {
                    marks.push(Mark::Graph(ink, vec![[from, end], [self.length(), end]]));
                } else {
                    notes.push(format!("{part} {sign} {}", about(end, 12)));
                }
            }
        }
        let note = if notes.is_empty() { String::new() } else { format!("off scale: {}", notes.join(", ")) };
        Panel { note, ..self.plain_panel(&label(self.statement, quantity.name), marks) }
    }

    fn input(&self, input: usize, name: &str) -> Panel {
        let segments = &self.ensemble.system.segments;
        if !self.is_simulated() || self.periods().saturating_mul(segments.len() as u64) > DISTINCT_SEGMENTS {
            let values = || segments.iter().map(|segment| segment.inputs[input].middle());
            let [low, high] = [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)];
            let edges = [low, high].map(|value| Mark::Graph(Ink::Input, vec![[0.0, value], [self.length, value]]));
            let between = Mark::Band(Ink::InputRange, vec![[0.0, low, high], [self.length, low, high]]);
            return self.plain_panel(&label(self.statement, name), [between].into_iter().chain(edges).collect());
        }
        let steps = self.moments().windows(2).flat_map(|pair| {
            let value = segments[pair[0].segment].inputs[input].middle();
            [[pair[0].time - self.origin, value], [pair[1].time - self.origin, value]]
        });
        self.plain_panel(&label(self.statement, name), vec![Mark::Curve(Ink::Input, steps.collect())])
    }
}

/// A row for each input, with these windows as its columns.
pub fn input_rows(windows: &[&Window]) -> Vec<Row> {
    let inputs = windows[0].statement.control.iter().flat_map(|control| &control.pattern).enumerate();
    let row = |k, name| Row { height: 64, panels: windows.iter().map(|window| window.input(k, name)).collect() };
    inputs.map(|(k, input)| row(k, &input.name)).collect()
}

/// The height of each row, when there are this many quantities.
pub fn row_height(quantities: usize) -> u32 {
    (380 / quantities as u32).clamp(96, 220)
}
