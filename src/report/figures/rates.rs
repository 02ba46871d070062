//! The radius of the tubes and their local rate, over time.

use super::{Plot, Scene, Scenes};
use crate::report::labels::unit;
use crate::report::plot::{Axis, Ink, Mark, Panel, Row, extent};

const CAPTION: &str = "The radius is the Euclidean distance from a tube's centre to its furthest point. The local rate λ \
    bounds how fast two solutions can part, in the tube's own norm: they approach wherever it is below 0. It may be \
    above 0, so long as a whole lap contracts, counting any change of norm from its end to its start.";

pub(super) fn plot(scenes: &Scenes) -> Plot {
    let both = [&scenes.approach, &scenes.lap];
    let radii = both.map(|scene| radius(scene, scenes.verdict.radius()));
    let rows = [radii, both.map(rate)].map(|panels| Row { height: 140, panels: panels.into() });
    let columns = [(&*scenes.approach.heading, 5.0), ("One lap of the cycle tube", 3.0)];
    scenes.plot("rates", "the radius and the local rate", &columns, rows.into(), Some(CAPTION))
}

fn level(scene: &Scene, ink: Ink, value: f64) -> Mark {
    Mark::Graph(ink, vec![[0.0, value], [scene.window.length(), value]])
}

fn radius(scene: &Scene, proved: f64) -> Panel {
    let lines = scene.slices.0.iter().map(|run| Mark::Graph(run.line, run.graph(|slice| slice.radius)));
    let marks: Vec<Mark> = [level(scene, Ink::Claimed, proved)].into_iter().chain(lines).collect();
    Panel { y: Axis::of_sizes("radius", extent(&marks, 1)), ..scene.window.plain_panel("", marks) }
}

fn rate(scene: &Scene) -> Panel {
    let mut marks = vec![level(scene, Ink::Zero, 0.0)];
    marks.extend(scene.slices.0.iter().map(|run| Mark::Graph(run.line, run.graph(|slice| slice.rate))));
    let per_time = unit(scene.window.statement, "t").map(|unit| format!(" (1/{unit})")).unwrap_or_default();
    let has_gap = scene.slices.0.iter().any(|run| run.slices[0].rate.is_nan());
    let note = if has_gap { "an entry tube of this rule needs no rate" } else { "" };
    Panel { note: note.into(), ..scene.window.plain_panel(&format!("local rate λ{per_time}"), marks) }
}
