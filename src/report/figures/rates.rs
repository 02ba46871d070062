//! The radius of a version 1 proof's tubes and their local rate, over time. They show how the proof works,
//! and not what it proves, so the page leaves them out.

use super::{Plot, Scene, Scenes};
use crate::report::labels::unit;
use crate::report::plot::{Axis, Ink, Mark, Panel, Row, extent};

pub(super) fn plot(scenes: &Scenes) -> Plot {
    let radii = scenes.all().into_iter().map(|scene| radius(scene, scenes.verdict.radius())).collect();
    let rows = [radii, scenes.all().into_iter().map(rate).collect()].map(|panels| Row { height: 140, panels });
    scenes.plot("rates", "the radius and the local rate", scenes.columns([5.0, 3.0]), rows.into(), None)
}

fn level(scene: &Scene, ink: Ink, value: f64) -> Mark {
    Mark::Graph(ink, vec![[0.0, value], [scene.window.length(), value]])
}

fn radius(scene: &Scene, proved: f64) -> Panel {
    let lines = scene.runs.iter().map(|run| Mark::Graph(run.line, run.graph(|slice| slice.radius)));
    let marks: Vec<Mark> = [level(scene, Ink::Claimed, proved)].into_iter().chain(lines).collect();
    Panel { y: Axis::of_sizes("radius", extent(&marks, 1)), ..scene.window.plain_panel("", marks) }
}

fn rate(scene: &Scene) -> Panel {
    let mut marks = vec![level(scene, Ink::Zero, 0.0)];
    marks.extend(scene.runs.iter().map(|run| Mark::Graph(run.line, run.graph(|slice| slice.rate))));
    let per_time = unit(scene.window.statement, "t").map(|unit| format!(" (1/{unit})")).unwrap_or_default();
    let has_gap = scene.runs.iter().any(|run| run.slices[0].rate.is_nan());
    let note = if has_gap { "an entry tube of this rule needs no rate" } else { "" };
    Panel { note: note.into(), ..scene.window.plain_panel(&format!("local rate λ{per_time}"), marks) }
}
