//! The centre and size of a proved tube at the end of each period, as the paper tabulates them.

use nalgebra::DMatrix;
use serde_json::{Value, json};

use super::summary::aligned;
use crate::Verdict;
use crate::arith::Interval;
use crate::arith::decimal::{Rounded, up};
use crate::certificate::{Proof, Tube, Tubes, Versioned};
use crate::check::{Snapshot, Stage, Window, radius};

/// The most rows before the entry time of a version 2 proof, which may wait for very many periods.
const ENTRY_ROWS: u64 = 200;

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

/// The rows of a version 2 proof, whose tubes have no one centre: the middle and half the diagonal of the box
/// around all solutions, at the start of a period and at the end of the last.
fn boxes(verdict: &Verdict) -> Vec<Row> {
    let (arrival, lap) =
        verdict.proved().entry.map_or((1, 0), |entry| (entry.after_periods, entry.tube_periods.into()));
    let early = (0..arrival).step_by(arrival.div_ceil(ENTRY_ROWS).max(1) as usize);
    let periods: Vec<u64> = early.chain(arrival..=arrival + lap).collect();
    let last_segment = verdict.system().segments.len() - 1;
    let window = |&period: &u64| match period == arrival + lap {
        true => Window { period: period - 1, segment: last_segment, during: [1.0; 2] },
        false => Window { period, segment: 0, during: [0.0; 2] },
    };
    let views = verdict.view(&periods.iter().map(window).collect::<Vec<_>>());
    let row = |(period, snapshots): (u64, Vec<Snapshot>)| {
        let ranges = (0..verdict.states().len()).map(|i| {
            let ranges = snapshots.iter().map(|snapshot| Interval::new(snapshot.ranges[i][0], snapshot.ranges[i][1]));
            ranges.reduce(Interval::hull).unwrap_or(Interval::UNDEFINED)
        });
        let ranges: Vec<Interval> = ranges.collect();
        let tube = match (lap, snapshots[0].stage) {
            (0, _) => "run",
            (_, Stage::Cycle) => "cycle",
            _ => "entry",
        };
        let center = ranges.iter().map(|range| range.middle()).collect();
        Row { tube: tube.into(), period, center, size: radius::of_box(&ranges) }
    };
    periods.into_iter().zip(views).map(row).collect()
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
    let Versioned::One(certificate) = verdict.stored() else { return ("radius", boxes(verdict)) };
    match &certificate.proof {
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
    let heading = if verdict.lap().is_some() { "At each period" } else { "At the start and at the horizon" };
    format!("  {heading}:\n{}", lines.join("\n"))
}
