//! The tubes in the plane of two states.

use super::slices::{Run, Slice};
use super::{Plot, Scene, Scenes};
use crate::report::labels::label;
use crate::report::plot::outline::{corners, hull};
use crate::report::plot::{Axis, Ink, Mark, Panel, Point, Row, extent};
use crate::simulation::Trajectory;

/// In pixels.
const SIDE: u32 = 350;
/// The most trajectories in a panel, times the periods that it spans.
const TURNS: usize = 60;

const CAPTION: &str = "The shadow that the tubes cast on the plane of two states. Where several entry tubes run side by \
    side, the gaps between them are shaded too. The right panel is the cycle tube alone, on its own scale. A very thin tube \
    is hidden by its centre line.";

pub(super) fn plot(scenes: &Scenes, plane: [usize; 2]) -> Plot {
    let Scenes { approach, lap, .. } = scenes;
    let row = Row { height: SIDE, panels: vec![panel(approach, lap, plane), panel(lap, lap, plane)] };
    let columns = [(&*approach.heading, 1.0), ("The cycle tube", 1.0)];
    scenes.plot("phase", "the phase plane", &columns, vec![row], Some(CAPTION))
}

/// The way in that `scene` shows, if any, and on top of it the cycle tube of `lap`.
fn panel(scene: &Scene, lap: &Scene, plane: [usize; 2]) -> Panel {
    let window = &scene.window;
    let runs: Vec<&Run> = scene.slices.0.iter().filter(|run| run.area != Ink::CycleTube).chain(&lap.slices.0).collect();
    let shadows = runs.iter().flat_map(|run| &run.slices).flat_map(|slice| slice.shadow.clone());
    let all = [Mark::Polygon(Ink::CycleTube, shadows.collect())];
    let ranges = [0, 1].map(|k| extent(&all, k));
    let mut marks: Vec<Mark> = runs.iter().flat_map(|run| swept(run, plane, ranges)).collect();

    let path = |trajectory: &Trajectory| {
        let [xs, ys] = plane.map(|state| window.graph(trajectory, state));
        xs.into_iter().zip(ys).map(|(x, y)| [x[1], y[1]]).collect()
    };
    let chosen = window.chosen(plane[0]);
    let shown = &chosen[chosen.len().saturating_sub(TURNS / window.periods())..];
    // Trajectories on their way in go behind the cycle tube, which they would otherwise hide.
    let place = marks.iter().position(|mark| runs.len() > 1 && matches!(mark, Mark::Polygon(Ink::CycleTube, _)));
    let place = place.unwrap_or(marks.len());
    marks.splice(place..place, shown.iter().map(|&(ink, trajectory)| Mark::Curve(ink, path(trajectory))));
    for Run { slices, .. } in &lap.slices.0 {
        let centers: Vec<Point> = slices.iter().map(|slice| plane.map(|state| slice.center[state])).collect();
        marks.extend([Mark::Dot(Ink::LapStart, centers[0]), Mark::Curve(Ink::Center, centers)]);
    }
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
