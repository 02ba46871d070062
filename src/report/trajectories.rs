//! A simulation's trajectories, as a figure and as a table.

use super::history::{Window, input_rows, row_height};
use super::labels::{about, title};
use super::plot::{Figure, Ink, Mark, Row};
use crate::problem::Statement;
use crate::simulation::Ensemble;

/// Each quantity over all the time and over the last lap, with the inputs below.
pub fn svg(statement: &Statement, file: &str, ensemble: &Ensemble) -> String {
    let (whole, lap) = (Window::whole(statement, ensemble), Window::last_lap(statement, ensemble));
    let lap_start = lap.moments()[0].time;
    let row = |quantity: usize| {
        let panels = [(&whole, lap_start), (&lap, 0.0)].map(|(window, target_from)| {
            let mut marks = window.disturbed(quantity);
            marks.push(Mark::Graph(Ink::Nominal, window.graph(&ensemble.trajectories[0], quantity)));
            window.panel(quantity, marks, Some(target_from))
        });
        Row { height: row_height(ensemble.quantities.len()), panels: panels.into() }
    };
    let figure = Figure {
        title: format!("Simulation, not a proof: {}", title(statement, file)),
        columns: vec![("From the start".into(), 3.0), (format!("The last lap, from t = {}", about(lap_start, 6)), 2.0)],
        rows: (0..ensemble.quantities.len()).map(row).chain(input_rows(&[&whole, &lap])).collect(),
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
