//! A simulation's trajectories, as a figure and as a table.

use super::history::{END_MARK, Window, input_rows, row_height};
use super::labels::{about, title};
use super::plot::{Figure, Ink, Mark, Row};
use crate::problem::{Scope, Statement};
use crate::simulation::Ensemble;

/// Each quantity over all the time and, unless there is a horizon, over the last lap. The inputs are below.
pub fn svg(statement: &Statement, file: &str, ensemble: &Ensemble) -> String {
    let (whole, lap) = (Window::whole(statement, ensemble), Window::last_lap(statement, ensemble));
    let (timeline, lap_start) = (&ensemble.timeline, lap.moments()[0].time);
    let target_from = timeline.moments.get(timeline.target_from).map(|moment| moment.time);
    let columns = match ensemble.system.scope {
        Scope::Horizon => vec![("Up to the horizon".into(), 1.0)],
        _ => vec![("From the start".into(), 3.0), (format!("The last lap, from t = {}", about(lap_start, 6)), 2.0)],
    };
    let windows = &[&whole, &lap][..columns.len()];
    let is_at_end = ensemble.system.scope == Scope::Horizon;
    let starts = [
        target_from.map(|time| if is_at_end { time * (1.0 - END_MARK) } else { time }),
        target_from.map(|time| (time - lap_start).max(0.0)),
    ];
    let row = |quantity: usize| {
        let panels = windows.iter().zip(starts).map(|(window, target_from)| {
            let mut marks = window.disturbed(quantity);
            marks.push(Mark::Graph(Ink::Nominal, window.graph(&ensemble.trajectories[0], quantity)));
            window.panel(quantity, marks, target_from)
        });
        Row { height: row_height(ensemble.quantities.len()), panels: panels.collect() }
    };
    let figure = Figure {
        title: format!("Simulation, not a proof: {}", title(statement, file)),
        rows: (0..ensemble.quantities.len()).map(row).chain(input_rows(windows)).collect(),
        columns,
        footer: "tubecert simulate: a few trajectories in floating point. Others may go further.".into(),
    };
    figure.svg()
}

/// A row for each trajectory at each moment. Names have only letters, digits and `_`, and start with
/// no digit, so no cell needs quoting or can be taken for a formula.
pub fn csv(statement: &Statement, ensemble: &Ensemble) -> String {
    let system = ensemble.system;
    let names = (ensemble.quantities.iter().map(|quantity| quantity.name))
        .chain(system.uncertain.iter().map(|uncertain| uncertain.name.as_str()))
        .chain(statement.control.iter().flat_map(|control| &control.pattern).map(|input| input.name.as_str()));
    let heading = |name| if matches!(name, "trajectory" | "t") { format!(",value.{name}") } else { format!(",{name}") };
    let mut text = format!("trajectory,t{}\n", names.map(heading).collect::<String>());
    let cell = |value: f64, digits| if value.is_finite() { format!(",{}", about(value, digits)) } else { ",".into() };
    for trajectory in &ensemble.trajectories {
        for (moment, row) in ensemble.timeline.moments.iter().zip(&trajectory.rows) {
            let inputs = system.segments[moment.segment].inputs.iter().map(|input| input.middle());
            text.extend([trajectory.name.clone(), cell(moment.time, 12)]);
            text.extend(row.iter().copied().chain(inputs).map(|value| cell(value, 10)));
            text.push('\n');
        }
    }
    text
}
