//! The centre and size of a proved tube at the end of each period, as the paper tabulates them.

use nalgebra::DMatrix;
use serde_json::{Value, json};

use super::summary::aligned;
use crate::Verdict;
use crate::arith::decimal::{Rounded, up};
use crate::certificate::{Proof, Tube, Tubes};

/// One section of one tube.
struct Row {
    tube: String,
    /// Whole periods since time 0.
    period: u64,
    center: Vec<f64>,
    size: f64,
}

/// Each tube with its name, and the period from which it is known to hold every solution that it may.
fn stages<Start, Step>(tubes: &Tubes<Start, Step>) -> Vec<(String, u64, &Tube<Start, Step>)> {
    let entries = tubes.entry.tubes();
    let name = |k: usize| if entries.len() == 1 { "entry".to_owned() } else { format!("entry {}", k + 1) };
    let mut stages: Vec<_> = entries.iter().enumerate().map(|(k, tube)| (name(k), 0, *tube)).collect();
    let mut start = entries.iter().map(|tube| u64::from(tube.periods)).max().unwrap_or(0);
    if let Some(funnel) = &tubes.funnel {
        stages.push(("funnel".into(), start, &funnel.tube));
        start += u64::from(funnel.laps) * u64::from(funnel.tube.periods);
    }
    stages.push(("cycle".into(), start, &tubes.cycle));
    stages
}

/// The rows of all tubes, given the centre and size of a start, and of the end of a step that ends a period.
fn rows_of<Start, Step>(
    tubes: &Tubes<Start, Step>,
    start: impl Fn(&Start) -> (Vec<f64>, f64),
    end: impl Fn(&Step) -> Option<(Vec<f64>, f64)>,
) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, first, tube) in stages(tubes) {
        let sections = [start(&tube.start)].into_iter().chain(tube.steps.iter().filter_map(&end));
        rows.extend((first..).zip(sections).map(|(period, (center, size))| Row {
            tube: name.clone(),
            period,
            center,
            size,
        }));
    }
    rows
}

/// The name of the size, and the rows.
fn rows(verdict: &Verdict) -> (&'static str, Vec<Row>) {
    let (segments, states) = (verdict.system().segments.len(), verdict.states().len());
    let ends_period = |span: crate::certificate::Span| span.0 + 1 == segments && span.2 == 1.0;
    let longest_axis = |lower: &[f64], exponents: &[i32]| {
        let scale = |i: usize| exponents.get(i).map_or(1.0, |&exponent| 2_f64.powi(exponent));
        let entry = |i: usize, j: usize| lower[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)] * scale(i) * scale(j);
        DMatrix::from_fn(states, states, entry).symmetric_eigenvalues().max().sqrt()
    };
    match &verdict.certificate().proof {
        Proof::Euler(proof) => {
            let ball = |ball: &crate::certificate::NormBall| (ball.center.clone(), ball.radius);
            ("delta", rows_of(&proof.tubes, ball, |step| ends_period(step.span).then(|| ball(&step.end))))
        }
        Proof::Ellipsoid(tubes) => {
            let end = |step: &crate::certificate::EllipsoidStep| {
                let (center, shape) = step.center.last().zip(step.shape.last()).filter(|_| ends_period(step.span))?;
                Some((center.clone(), longest_axis(shape, &step.exponents)))
            };
            ("radius", rows_of(tubes, |start| (start.center.clone(), longest_axis(&start.shape, &[])), end))
        }
    }
}

fn time(verdict: &Verdict, row: &Row) -> f64 {
    nearest(verdict.system().period.middle() * row.period as f64, 12)
}

fn nearest(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

pub fn json(verdict: &Verdict) -> Value {
    let (size, rows) = rows(verdict);
    let object =
        |row: &Row| json!({"tube": row.tube, "t": time(verdict, row), "center": row.center, size: up(row.size, 6).0});
    rows.iter().map(object).collect()
}

pub fn text(verdict: &Verdict) -> String {
    let (size, rows) = rows(verdict);
    let size = if size == "delta" { "δ" } else { size };
    let mut table = vec![["tube".into(), "t".into(), size.into(), format!("centre ({})", verdict.states().join(", "))]];
    for row in &rows {
        let center: Vec<String> = row.center.iter().map(|&value| Rounded(nearest(value, 7)).to_string()).collect();
        let (time, size) = (Rounded(time(verdict, row)), up(row.size, 4));
        table.push([row.tube.clone(), time.to_string(), size.to_string(), format!("({})", center.join(", "))]);
    }
    let lines: Vec<String> = aligned(&table).map(|line| format!("    {line}")).collect();
    format!("  At each period:\n{}", lines.join("\n"))
}
