//! The tubes in the plane of two states.

use super::slices::{Run, Slice};
use super::{Plot, Scene, Scenes};
use crate::report::labels::label;
use crate::report::plot::outline::{corners, hull};
use crate::report::plot::{Axis, Ink, Mark, Panel, Row, extent};
use crate::simulation::{Moment, Trajectory};

/// In pixels.
const SIDE: u32 = 350;
/// The most trajectories in a panel, times the periods that it spans.
const TURNS: u64 = 60;

const CAPTION: &str = "The shadow that the proved sets cast on the plane of two states. Where several run side by side, \
    the space between is shaded too.";
const JUMPS: &str = "Some of the space that a jump passes over may be shaded, though no solution is there.";
const LINES: &str = "The lines are simulated.";
const STROBED: &str = "On the left, they join one point of each period.";

pub(super) fn plot(scenes: &Scenes, plane: [usize; 2]) -> Plot {
    let row = Row { height: SIDE, panels: scenes.all().into_iter().map(|scene| panel(scenes, scene, plane)).collect() };
    let Scene { window, has_trajectories, .. } = &scenes.approach;
    let caption = [
        Some(CAPTION),
        (!scenes.verdict.system().jumps.is_empty()).then_some(JUMPS),
        has_trajectories.then_some(LINES),
        (*has_trajectories && window.periods() > TURNS).then_some(STROBED),
    ];
    let caption = caption.into_iter().flatten().collect::<Vec<_>>().join(" ");
    scenes.plot("phase", "the phase plane", scenes.columns([1.0; 2]), vec![row], Some(caption))
}

/// The way in that `scene` shows, if any, and on top of it any cycle tube.
fn panel(scenes: &Scenes, scene: &Scene, plane: [usize; 2]) -> Panel {
    let window = &scene.window;
    let cycle = scenes.lap.iter().flat_map(|(lap, _)| &lap.runs);
    let runs: Vec<&Run> = scene.runs.iter().filter(|run| run.area != Ink::CycleTube).chain(cycle).collect();
    let shadows = runs.iter().flat_map(|run| &run.slices).flat_map(|slice| slice.shadow.clone());
    let all = [Mark::Polygon(Ink::CycleTube, shadows.collect())];
    let ranges = [0, 1].map(|k| extent(&all, k));
    let mut marks: Vec<Mark> = runs.iter().flat_map(|run| swept(run, plane, ranges)).collect();

    let path = |trajectory: &Trajectory| {
        let [xs, ys] = plane.map(|state| window.graph(trajectory, state));
        // One moment of each period shows the drift, where the turns themselves would blot everything out.
        let moments = window.moments().iter().zip(xs.into_iter().zip(ys));
        let is_first = |moment: &Moment| moment.phase == 0.0 && moment.before_jump.is_none();
        let shown = moments.filter(|(moment, _)| window.periods() <= TURNS || is_first(moment));
        // No solution is on the way of a jump, so the line has a gap there.
        let points = shown.map(|(moment, (x, y))| [Some([x[1], y[1]]), moment.before_jump.map(|_| [f64::NAN; 2])]);
        points.flatten().flatten().collect()
    };
    let mut lines = window.chosen(plane[0]);
    lines.drain(..lines.len().saturating_sub((TURNS / window.periods()) as usize));
    lines.extend(window.ensemble.trajectories.first().map(|nominal| (Ink::Nominal, nominal)));
    lines.retain(|_| scene.has_trajectories);
    // Trajectories on their way in go behind the cycle tube, which they would otherwise hide.
    let place = marks.iter().position(|mark| runs.len() > 1 && matches!(mark, Mark::Polygon(Ink::CycleTube, _)));
    let place = place.unwrap_or(marks.len());
    marks.splice(place..place, lines.into_iter().map(|(ink, trajectory)| Mark::Curve(ink, path(trajectory))));
    let axis = |k: usize| Axis::padded(&label(window.statement, window.ensemble.quantities[plane[k]].name), ranges[k]);
    Panel { x: axis(0), y: axis(1), marks, note: String::new() }
}

/// Convex pieces that cover the area that a stage sweeps, to within half a pixel of these ranges.
fn swept(run: &Run, plane: [usize; 2], ranges: [[f64; 2]; 2]) -> Vec<Mark> {
    let in_pixels = |slice: &Slice| {
        let [[left, right], [bottom, top]] =
            [0, 1].map(|k| slice.ranges[plane[k]].map(|end| f64::from(SIDE) * end / (ranges[k][1] - ranges[k][0])));
        [left, right, bottom, top]
    };
    let kept = corners(&run.slices.iter().map(in_pixels).collect::<Vec<_>>(), 0.5);
    let piece =
        |ends: &[usize]| hull(run.slices[ends[0]..=ends[1]].iter().flat_map(|one| one.shadow.clone()).collect());
    kept.windows(2).map(|ends| Mark::Polygon(run.area, piece(ends))).collect()
}
