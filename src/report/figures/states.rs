//! Each state over time, with its tube, its bounds and the inputs: the paper's figure.

use super::{Plot, Scene, Scenes};
use crate::report::history::{input_rows, row_height};
use crate::report::plot::{Ink, Mark, Panel, Row};

/// The most rows in one figure, so that it fits on a printed page.
const SHEET_ROWS: usize = 8;
/// The most rows in the overview.
const OVERVIEW_ROWS: usize = 3;

const CAPTION: &str = "Every solution stays in the shaded tubes. The middle column is one lap of the cycle tube, on its \
    own scale, and the right column is the same lap with the centre taken away. Simulated lines are no part of the \
    proof: some have random disturbances, and each worst case is steered to push one quantity furthest.";

/// The first few states, small enough to go in a README or a slide.
pub(super) fn overview(scenes: &Scenes) -> Plot {
    let count = scenes.verdict.states().len().min(OVERVIEW_ROWS);
    let row = |k| Row { height: 228 / count as u32, panels: histories(scenes, k).into() };
    let columns = [(&*scenes.approach.heading, 5.0), ("One lap of the cycle tube", 3.0)];
    scenes.plot("overview", "the proved tube", &columns, (0..count).map(row).collect(), None)
}

/// Every state, bounded definition and input, in as many figures as that takes.
pub(super) fn sheets(scenes: &Scenes) -> Vec<Plot> {
    let Scenes { approach, lap, .. } = scenes;
    let count = lap.window.ensemble.quantities.len();
    let row = |k| {
        let panels = histories(scenes, k).into_iter().chain([offsets(lap, k)]);
        Row { height: row_height(count), panels: panels.collect() }
    };
    let mut inputs = input_rows(&[&approach.window, &lap.window, &lap.window]);
    inputs.iter_mut().for_each(|row| row.panels[1..].iter_mut().for_each(|panel| panel.y.label.clear()));
    let rows: Vec<Row> = (0..count).map(row).chain(inputs).collect();
    let total = rows.len().div_ceil(SHEET_ROWS);
    let columns = [(&*approach.heading, 5.0), (&*lap.heading, 3.0), ("Offset from the centre", 3.0)];
    let sheet = |(k, rows): (usize, &[Row])| {
        let name = if k == 1 { "states".into() } else { format!("states-{k}") };
        let part = if total == 1 { String::new() } else { format!(" ({k} of {total})") };
        let caption = if k == 1 { CAPTION } else { "" };
        scenes.plot(&name, &format!("the states over time{part}"), &columns, rows.to_vec(), Some(caption))
    };
    (1..).zip(rows.chunks(rows.len().div_ceil(total))).map(sheet).collect()
}

/// A quantity from time 0, and through one lap.
fn histories(scenes: &Scenes, quantity: usize) -> [Panel; 2] {
    let entry = Some(scenes.verdict.entry_time()).filter(|&time| time < scenes.approach.window.length());
    let mut panels = [(&scenes.approach, entry), (&scenes.lap, Some(0.0))].map(|(scene, target_from)| {
        let window = &scene.window;
        let (areas, lines) = if quantity < scenes.verdict.states().len() {
            tubes(scene, quantity)
        } else {
            let nominal = Mark::Graph(Ink::Nominal, window.graph(&window.ensemble.trajectories[0], quantity));
            (proved_range(scenes, scene, quantity, target_from), vec![nominal])
        };
        let simulated = if window.is_dense() { Vec::new() } else { window.disturbed(quantity) };
        window.panel(quantity, [areas, simulated, lines].concat(), target_from)
    });
    panels[0].marks.extend(entry.map(|time| Mark::Upright(Ink::EntryTime, time)));
    panels[1].y.label.clear();
    panels
}

/// The band and the centre of each stage.
fn tubes(scene: &Scene, state: usize) -> (Vec<Mark>, Vec<Mark>) {
    let stages = scene.slices.0.iter().map(|run| {
        let columns = run.slices.iter().map(|slice| [slice.time, slice.ranges[state][0], slice.ranges[state][1]]);
        (Mark::Band(run.area, columns.collect()), Mark::Graph(Ink::Center, run.graph(|slice| slice.center[state])))
    });
    stages.unzip()
}

/// A definition has no tube, but it has the range that was proved for each of its bounds.
fn proved_range(scenes: &Scenes, scene: &Scene, quantity: usize, target_from: Option<f64>) -> Vec<Mark> {
    let name = scene.window.ensemble.quantities[quantity].name;
    let bands = scenes.verdict.bounds().into_iter().filter(|bound| bound.name == name).filter_map(|bound| {
        let from = if bound.part == "safe" { 0.0 } else { target_from? };
        let ends = [from, scene.window.length()].map(|time| [time, bound.proved[0], bound.proved[1]]);
        Some(Mark::Band(Ink::ProvedRange, ends.into()))
    });
    bands.collect()
}

/// A state less the tube's centre, or a definition less its nominal value. It shows a tube that is
/// too thin to see beside the cycle's own swing.
fn offsets(Scene { window, slices, .. }: &Scene, quantity: usize) -> Panel {
    let nominal = window.graph(&window.ensemble.trajectories[0], quantity);
    let mut center: Vec<f64> = nominal.iter().map(|point| point[1]).collect();
    center.resize(window.moments().len(), f64::NAN);
    let mut marks = Vec::new();
    for run in slices.0.iter().filter(|_| quantity < window.ensemble.system.states.len()) {
        let columns = run.slices.iter().map(|slice| {
            center[slice.moment] = slice.center[quantity];
            let [low, high] = slice.ranges[quantity].map(|end| end - slice.center[quantity]);
            [slice.time, low, high]
        });
        marks.push(Mark::Band(run.area, columns.collect()));
    }
    for (ink, trajectory) in window.chosen(quantity) {
        let points = window.graph(trajectory, quantity).into_iter().zip(&center);
        marks.push(Mark::Graph(ink, points.map(|([time, value], center)| [time, value - center]).collect()));
    }
    marks.push(Mark::Graph(Ink::Center, vec![[0.0, 0.0], [window.length(), 0.0]]));
    window.plain_panel("", marks)
}
