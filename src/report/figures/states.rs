//! Each state over time, with its tube, its bounds and the inputs: the paper's figure.

use super::slices::Slice;
use super::{Plot, Scene, Scenes};
use crate::report::history::{END_MARK, input_rows, row_height};
use crate::report::plot::{Ink, Mark, Panel, Point, Row};
use crate::simulation::Quantity;

/// The most rows in one figure, so that it fits on a printed page.
const SHEET_ROWS: usize = 8;
/// With more quantities than this, only those with bounds and the first states are drawn.
const ROWS: usize = 32;
/// The most rows in the overview.
const OVERVIEW_ROWS: usize = 3;
/// The shares of the width for the start, and for each view of the cycle.
const SHARES: [f64; 2] = [5.0, 3.0];

const SHADING: &str = "Every solution stays in the shaded areas, which are the proved sets at sampled times.";
const PERIODIC: &str = "The middle column is the time after the entry, on its own scale, and repeats for ever. The right \
    column is the same with the middle of the shaded area taken away.";
const DENSE: &str = "On the left, single periods are too short to see, so each is shaded over its whole range.";
const SOME: &str = "Not every state is drawn. The table above has them all.";
const LINES: &str =
    "The lines are simulated, and are no part of the proof. The nominal one has everything uncertain at its middle.";
const WORST_CASES: &str = "Each worst case is steered to push one quantity furthest.";
const CUT_SHORT: &str = "On the left, the simulation stops early, and the proof goes on.";

/// The first few states, small enough to go in a README or a slide.
pub(super) fn overview(scenes: &Scenes) -> Plot {
    let count = scenes.verdict.states().len().min(OVERVIEW_ROWS);
    let row = |k| Row { height: 228 / count as u32, panels: histories(scenes, k) };
    scenes.plot("overview", "the proved tube", scenes.columns(SHARES), (0..count).map(row).collect(), None)
}

/// Every state, bounded definition and input, in as many figures as that takes.
pub(super) fn sheets(scenes: &Scenes) -> Vec<Plot> {
    let (quantities, lap) = (&scenes.approach.window.ensemble.quantities, scenes.lap.as_ref());
    let drawn = drawn(quantities);
    let count = drawn.len();
    let row = |k| {
        let panels = histories(scenes, k).into_iter().chain(lap.map(|(lap, slices)| offsets(lap, slices, k)));
        Row { height: row_height(count), panels: panels.collect() }
    };
    let windows = scenes.all().into_iter().chain(lap.map(|(lap, _)| lap)).map(|scene| &scene.window);
    let mut inputs = input_rows(&windows.collect::<Vec<_>>());
    inputs.iter_mut().for_each(|row| row.panels[1..].iter_mut().for_each(|panel| panel.y.label.clear()));
    let rows: Vec<Row> = drawn.into_iter().map(row).chain(inputs).collect();
    let total = rows.len().div_ceil(SHEET_ROWS);
    let mut columns = scenes.columns(SHARES);
    columns.extend(lap.map(|_| ("Offset from the middle".into(), SHARES[1])));
    let is_merged = scenes.approach.window.periods() > super::slices::DISTINCT_PERIODS;
    let mut marks = rows.iter().flat_map(|row| &row.panels).flat_map(|panel| &panel.marks);
    let caption = [
        Some(SHADING),
        (count < quantities.len()).then_some(SOME),
        is_merged.then_some(DENSE),
        lap.map(|_| PERIODIC),
        scenes.approach.has_trajectories.then_some(LINES),
        marks.any(|mark| matches!(mark, Mark::Graph(Ink::Worst, _))).then_some(WORST_CASES),
        (scenes.approach.has_trajectories && !scenes.approach.window.is_simulated()).then_some(CUT_SHORT),
    ];
    let sheet = |(k, rows): (usize, &[Row])| {
        let name = if k == 1 { "states".into() } else { format!("states-{k}") };
        let part = if total == 1 { String::new() } else { format!(" ({k} of {total})") };
        let caption = caption.into_iter().flatten().filter(|_| k == 1).collect::<Vec<_>>().join(" ");
        scenes.plot(&name, &format!("the states over time{part}"), columns.clone(), rows.to_vec(), Some(caption))
    };
    (1..).zip(rows.chunks(rows.len().div_ceil(total))).map(sheet).collect()
}

/// The positions of the quantities that get a row.
fn drawn(quantities: &[Quantity]) -> Vec<usize> {
    let mut all: Vec<usize> = (0..quantities.len()).collect();
    if all.len() > ROWS {
        let is_free = |&k: &usize| !quantities[k].safe.iter().chain(&quantities[k].target).any(|end| end.is_finite());
        all.sort_by_key(is_free);
        all.truncate(all.partition_point(|k| !is_free(k)).clamp(SHEET_ROWS, ROWS));
    }
    all
}

/// A quantity from time 0, and through any lap.
fn histories(scenes: &Scenes, quantity: usize) -> Vec<Panel> {
    let verdict = scenes.verdict;
    let entry = verdict.proved().entry.map(|entry| entry.time);
    let at_the_end = scenes.approach.window.length() * (1.0 - END_MARK);
    // From when the late ranges hold, and from when the target does, in each column.
    let starts = [[entry, verdict.target_time()].map(|time| time.unwrap_or(at_the_end)), [0.0; 2]];
    let panel = |(scene, [late_from, target_from]): (&Scene, [f64; 2])| {
        let window = &scene.window;
        let mut marks = match quantity < verdict.states().len() {
            true => scene.runs.iter().map(|run| band(run.area, &run.slices, |slice| slice.ranges[quantity])).collect(),
            false => proved_range(scenes, scene, quantity, late_from),
        };
        if scene.has_trajectories {
            marks.extend(if window.is_dense() { Vec::new() } else { window.disturbed(quantity) });
            marks.push(Mark::Graph(Ink::Nominal, window.graph(&window.ensemble.trajectories[0], quantity)));
        }
        window.panel(quantity, marks, Some(target_from))
    };
    let mut panels: Vec<Panel> = scenes.all().into_iter().zip(starts).map(panel).collect();
    panels[0].marks.extend(entry.map(|time| Mark::Upright(Ink::EntryTime, time)));
    panels[1..].iter_mut().for_each(|panel| panel.y.label.clear());
    panels
}

fn band(ink: Ink, slices: &[Slice], ends: impl Fn(&Slice) -> [f64; 2]) -> Mark {
    Mark::Band(ink, slices.iter().map(|slice| [slice.time, ends(slice)[0], ends(slice)[1]]).collect())
}

/// A definition has no tube, but it has the range that was proved for each of its bounds.
fn proved_range(scenes: &Scenes, scene: &Scene, quantity: usize, late_from: f64) -> Vec<Mark> {
    let name = scene.window.ensemble.quantities[quantity].name;
    let bands = scenes.verdict.bounds().into_iter().filter(|bound| bound.name == name).map(|bound| {
        let (ink, from) = if bound.part == "safe" { (Ink::ProvedRange, 0.0) } else { (Ink::LateRange, late_from) };
        Mark::Band(ink, [from, scene.window.length()].map(|time| [time, bound.proved[0], bound.proved[1]]).into())
    });
    bands.collect()
}

/// A state less the middle of its tube, or a definition less its nominal value. It shows a tube that is
/// too thin to see beside the cycle's own swing. `slices` are those at the trajectories' moments.
fn offsets(scene: &Scene, slices: &[Slice], quantity: usize) -> Panel {
    let (window, mut marks) = (&scene.window, Vec::new());
    let middles: Vec<f64> = if quantity < window.ensemble.system.states.len() {
        marks
            .push(band(Ink::CycleTube, slices, |slice| slice.ranges[quantity].map(|end| end - slice.middle(quantity))));
        slices.iter().map(|slice| slice.middle(quantity)).collect()
    } else {
        let nominal = window.ensemble.trajectories.first();
        nominal.into_iter().flat_map(|nominal| window.graph(nominal, quantity)).map(|point| point[1]).collect()
    };
    for (ink, trajectory) in window.chosen(quantity).into_iter().filter(|_| scene.has_trajectories) {
        let points = window.graph(trajectory, quantity).into_iter().zip(&middles).zip(window.moments());
        // A slice is that after the jumps at its time.
        let after_jumps = points.filter(|(_, moment)| moment.before_jump.is_none());
        let offsets: Vec<Point> = after_jumps.map(|(([time, value], middle), _)| [time, value - middle]).collect();
        marks.push(Mark::Graph(ink, offsets));
    }
    marks.push(Mark::Graph(Ink::Zero, vec![[0.0, 0.0], [window.length(), 0.0]]));
    window.plain_panel("", marks)
}
