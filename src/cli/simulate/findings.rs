//! What a simulation found, in words and in JSON. Every figure is an estimate.

use serde_json::{Map, Value, json};

use crate::cli::summary::aligned;
use crate::diagnosis::why_no_cycle;
use crate::input::text::shortened;
use crate::problem::{Objective, Scope, Statement};
use crate::report::labels::{about, counted, label};
use crate::simulation::linalg::modulus;
use crate::simulation::{CycleFigures, Ensemble, NoOrbit, Orbit, Role, Sighting, first_period_objective};

/// The most multipliers in the text.
const MULTIPLIERS: usize = 8;

pub struct Findings<'a> {
    statement: &'a Statement,
    ensemble: &'a Ensemble<'a>,
    /// The cycle, or why there is none. None is sought under a horizon.
    cycle: Option<Result<CycleFigures, String>>,
    first_period: Option<f64>,
    /// Whether the trajectories end outside the target, and may not have settled.
    is_cut_short: bool,
}

fn range([low, high]: [f64; 2]) -> String {
    format!("[{}, {}]", about(low, 6), about(high, 6))
}

fn values(seen: [Sighting; 2]) -> [f64; 2] {
    seen.map(|sighting| sighting.value)
}

impl<'a> Findings<'a> {
    pub fn new(
        statement: &'a Statement,
        orbit: Option<&Result<Orbit, NoOrbit>>,
        ensemble: &'a Ensemble<'a>,
        is_cut_short: bool,
    ) -> Self {
        let cycle = orbit.map(|orbit| match orbit {
            Ok(orbit) => Ok(CycleFigures::new(ensemble.system, orbit)),
            Err(NoOrbit::Unsettled { .. }) if !ensemble.system.has_period => {
                Err("the trajectory does not come to rest, and with no period only an equilibrium is sought".into())
            }
            Err(failure) => Err(why_no_cycle(ensemble.system, failure, "the trajectory")),
        });
        Self { statement, ensemble, cycle, first_period: first_period_objective(ensemble.system), is_cut_short }
    }

    /// Lines that may hold unprintable text from the problem file.
    pub fn lines(&self) -> Vec<String> {
        let (system, timeline) = (self.ensemble.system, &self.ensemble.timeline);
        let mut lines = Vec::new();
        if !system.has_period {
            let period = about(system.period.middle(), 6);
            lines.push(format!("The problem has no period, so {period} is taken as one."));
        }
        match &self.cycle {
            Some(Ok(cycle)) => lines.extend(self.cycle_lines(cycle)),
            Some(Err(reason)) => {
                let remark =
                    if system.scope == Scope::Bounds { " With prove = \"bounds\", none is needed." } else { "" };
                lines.push(format!("No attracting cycle was found: {reason}.{remark}"));
            }
            None => {}
        }
        lines.extend(self.objective_line());
        lines.extend(self.ensemble_lines());
        lines.extend(self.ensemble.watches().iter().map(|watch| {
            let part = match system.settle_by {
                Some(deadline) if watch.part == "target" => format!("target from t = {}", about(deadline.middle(), 6)),
                None if watch.part == "target" && self.is_one_run() => "target at the horizon".into(),
                _ => watch.part.into(),
            };
            let name = watch.name;
            let required = format!("[{}, {}]", about(watch.required[0], 12), about(watch.required[1], 12));
            match watch.breach() {
                None if watch.is_passed() => {
                    format!(
                        "{part}: {name} was seen in {}, past {required} by less than the simulation's error",
                        range(values(watch.seen))
                    )
                }
                None => format!("{part}: {name} was seen in {}, within {required}", range(values(watch.seen))),
                Some(Sighting { value, time, trajectory }) => {
                    let (value, time) = (about(value, 8), about(time, 6));
                    format!("{part}: {name} LEAVES {required}: it is {value} at t = {time} on trajectory {trajectory}")
                }
            }
        }));
        if timeline.target_from == timeline.moments.len() {
            lines.push("target: not watched, since the simulation ends before `settle_by`".into());
        }
        if self.is_cut_short {
            let periods = counted(timeline.periods, "period");
            lines.push(format!(
                "The state may not have settled in {periods}, and may yet reach the target: try more --periods."
            ));
        }
        lines
    }

    fn is_one_run(&self) -> bool {
        self.ensemble.system.scope == Scope::Horizon
    }

    fn cycle_lines(&self, cycle: &CycleFigures) -> Vec<String> {
        let (system, periods) = (self.ensemble.system, counted(cycle.periods, "period"));
        let lap = about(system.period.middle() * f64::from(cycle.periods), 6);
        let mut lines = vec![match system.has_period {
            true => format!("Undisturbed, the state settles on a cycle of {periods}, which lasts {lap}:"),
            false => "Undisturbed, the state comes to rest:".into(),
        }];
        let start = if system.segments[0].jumps.is_empty() { "at its start" } else { "before its jump at 0" };
        let mut table = vec![["state", start, "range"].map(String::from)];
        for ((name, &point), &ends) in system.states.iter().zip(&cycle.point).zip(&cycle.ranges) {
            table.push([label(self.statement, name), about(point, 6).to_string(), range(ends)]);
        }
        if !system.has_period {
            table[0][1] = "at rest".into();
            table.iter_mut().for_each(|row| row[2].clear());
        }
        lines.extend(aligned(&table).map(|row| format!("  {row}")));
        // A conjugate pair is written once.
        let distinct = cycle.multipliers.iter().filter(|value| value.im >= 0.0 || value.im.is_nan());
        let mut written: Vec<String> = (distinct.clone().take(MULTIPLIERS))
            .map(|value| match (about(value.re, 4), about(value.im, 4), about(modulus(*value), 4)) {
                (re, im, size) if value.im > 0.0 => format!("{re} ± {im}i (modulus {size})"),
                (re, ..) => re.to_string(),
            })
            .collect();
        written.extend((distinct.count() > MULTIPLIERS).then(|| "and smaller ones".into()));
        lines.push(format!("multipliers: {}", written.join(", ")));
        lines
    }

    fn cycle_objective(&self) -> Option<f64> {
        self.cycle.as_ref()?.as_ref().ok()?.objective
    }

    fn objective_line(&self) -> Option<String> {
        let (subject, first) = match self.statement.objective.as_ref()? {
            Objective::Maximize(text) | Objective::Minimize(text) => {
                (format!("mean of {}", shortened(text, 40)), "over")
            }
            Objective::Reach(_) => ("distance".into(), "after"),
        };
        let written = |value: f64| if value.is_finite() { about(value, 6).to_string() } else { "undefined".into() };
        let later = self.cycle_objective().map(|value| format!(", and {} on the cycle", written(value)));
        let (start, span) =
            (written(self.first_period?), if self.is_one_run() { "the run" } else { "the first period" });
        Some(format!("objective: the {subject} is {start} {first} {span}{}", later.unwrap_or_default()))
    }

    fn count(&self, role: Role) -> usize {
        self.ensemble.trajectories.iter().filter(|trajectory| trajectory.role == role).count()
    }

    fn ensemble_lines(&self) -> Vec<String> {
        let Ensemble { timeline, quantities, trajectories, .. } = self.ensemble;
        let who = match (self.count(Role::Random), self.count(Role::Worst)) {
            (0, 0) => "The nominal trajectory".to_owned(),
            (random, worst) => format!("The nominal, {random} random and {worst} worst-case trajectories"),
        };
        let mut lines = vec![format!("{who}, to t = {}:", about(timeline.end(), 6))];
        let late = if self.is_one_run() { "at the horizon" } else { "in the last lap" };
        let mut table = vec![["", "throughout", late].map(String::from)];
        for (k, quantity) in quantities.iter().enumerate() {
            let seen = |from| self.ensemble.extremes(k, from).map_or("none".into(), |seen| range(values(seen)));
            table.push([label(self.statement, quantity.name), seen(0), seen(timeline.late(self.ensemble.system))]);
        }
        lines.extend(aligned(&table).map(|row| format!("  {row}")));
        let stalls = trajectories.iter().filter_map(|one| Some((one.stalled_at?, &one.name)));
        if let Some((time, name)) = stalls.clone().min_by(|a, b| a.0.total_cmp(&b.0)) {
            let (count, time) = (stalls.count(), about(time, 6));
            lines.push(format!("{count} of them diverged or became undefined, first {name} at t = {time}"));
        }
        lines
    }

    pub fn json(&self, seed: u64) -> Value {
        let ensemble = self.ensemble;
        let by_state = |values: Vec<Value>| ensemble.system.states.iter().cloned().zip(values).collect::<Value>();
        let mut object = Map::from_iter([("status".into(), "simulated".into()), ("proof".into(), false.into())]);
        match &self.cycle {
            Some(Ok(cycle)) => {
                let multipliers =
                    cycle.multipliers.iter().map(|x| json!({"re": x.re, "im": x.im, "modulus": modulus(*x)}));
                let figures = json!({
                    "periods": cycle.periods,
                    "point": by_state(cycle.point.iter().map(|x| json!(x)).collect()),
                    "range": by_state(cycle.ranges.iter().map(|ends| json!(ends)).collect()),
                    "multipliers": multipliers.collect::<Value>(),
                });
                object.insert("cycle".into(), figures);
            }
            Some(Err(reason)) => {
                object.extend([("cycle".into(), Value::Null), ("reason".into(), reason.as_str().into())])
            }
            None => object.extend([("cycle".into(), Value::Null)]),
        }
        let objective = json!({"first_period": self.first_period, "cycle": self.cycle_objective()});
        object.extend(self.statement.objective.is_some().then(|| ("objective".into(), objective)));
        let ranges = |from| {
            let named = ensemble.quantities.iter().enumerate();
            named.map(|(k, quantity)| (quantity.name, json!(ensemble.extremes(k, from).map(values)))).collect::<Value>()
        };
        let trajectories =
            ensemble.trajectories.iter().map(|one| json!({"name": one.name, "stalled_at": one.stalled_at}));
        let bounds = ensemble.watches().into_iter().map(|watch| {
            let breach = watch.breach().map(|at| json!({"value": at.value, "t": at.time, "trajectory": at.trajectory}));
            json!({"part": watch.part, "name": watch.name, "seen": values(watch.seen), "breach": breach})
        });
        let late = ranges(ensemble.timeline.late(ensemble.system));
        let claim = match ensemble.system.scope {
            Scope::Convergence => "convergence",
            Scope::Bounds => "bounds",
            Scope::Horizon => "horizon",
        };
        let rest = [
            ("claim", claim.into()),
            ("period", (!self.is_one_run()).then(|| about(ensemble.system.period.middle(), 12).0).into()),
            ("seed", seed.into()),
            ("end_time", about(ensemble.timeline.end(), 12).0.into()),
            ("is_cut_short", self.is_cut_short.into()),
            ("trajectories", trajectories.collect()),
            ("range", ranges(0)),
            ("last_lap_range", if self.is_one_run() { Value::Null } else { late.clone() }),
            ("bounds", bounds.collect()),
        ];
        object.extend(rest.map(|(key, value)| (key.to_owned(), value)));
        object.extend(self.is_one_run().then(|| ("final_range".into(), late)));
        object.into()
    }
}
