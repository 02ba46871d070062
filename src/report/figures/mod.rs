//! The plots of a proved tube, with simulated trajectories in it.

mod phase;
mod rates;
mod slices;
mod states;

use super::history::Window;
use super::labels::{timed, title};
use super::plot::{Figure, Ink, Row};
use crate::certificate::{Proof, Versioned};
use crate::check::printed::Precision;
use crate::check::proved::Entry;
use crate::simulation::{Ensemble, Quantity, Request, Timeline, Vector, affordable_periods};
use crate::{Verdict, check};
use slices::{Run, Sampler, Slice};

/// The most periods that are simulated from time 0. The tubes are drawn on without them.
const PERIODS: u32 = 5000;
/// A system with more states is not simulated, since each stride would take seconds.
const SIMULATED_STATES: usize = 100;
/// The most periods for which trajectories are pushed about in the cycle tube before a lap is drawn.
const SETTLING_PERIODS: u32 = 100;
/// They have settled once the proof has shrunk their gaps to this share.
const SETTLED: f64 = 0.02;
/// The plot from time 0 goes on past the entry time by one part in this many.
const OVERRUN: u64 = 4;
/// It has at least this many periods.
const LEAST_PERIODS: u64 = 4;

const FROM_THE_INITIAL_SET: Request = Request { random: None, seed: 0, start: None };

/// One finished figure.
pub struct Plot {
    /// The name of its file, without the ending.
    pub name: String,
    /// What a page says under it. A plot with none is left out of the page.
    pub caption: Option<String>,
    pub svg: String,
}

/// A stretch of time, with the trajectories and the tubes in it.
struct Scene<'a> {
    window: Window<'a>,
    runs: Vec<Run>,
    heading: String,
    /// Whether the window's trajectories are solutions that the tubes hold.
    has_trajectories: bool,
}

/// What every figure is drawn from.
struct Scenes<'a> {
    verdict: &'a Verdict,
    /// From time 0 to past the entry time, or to the horizon.
    approach: Scene<'a>,
    /// One lap of the cycle tube, and its slice at each moment of the trajectories.
    lap: Option<(Scene<'a>, Vec<Slice>)>,
    title: String,
    footer: String,
}

impl Scenes<'_> {
    /// The scene of each column.
    fn all(&self) -> Vec<&Scene<'_>> {
        [&self.approach].into_iter().chain(self.lap.as_ref().map(|(lap, _)| lap)).collect()
    }

    /// The heading and the share of the width of each of those columns.
    fn columns(&self, shares: [f64; 2]) -> Vec<(String, f64)> {
        self.all().into_iter().map(|scene| scene.heading.clone()).zip(shares).collect()
    }

    fn plot(
        &self,
        name: &str,
        subject: &str,
        columns: Vec<(String, f64)>,
        rows: Vec<Row>,
        caption: Option<String>,
    ) -> Plot {
        let figure = Figure { title: format!("{}: {subject}", self.title), columns, rows, footer: self.footer.clone() };
        Plot { name: name.to_owned(), caption, svg: figure.svg() }
    }
}

/// Every figure of a certificate, given the name and the hash of its file. `plane` is the two states of
/// the phase plane, if there is to be one.
pub fn plots(verdict: &Verdict, file: &str, sha256: &str, plane: Option<[usize; 2]>) -> Vec<Plot> {
    let (statement, system, entry) = (verdict.statement(), verdict.system(), verdict.proved().entry);
    let has_radius = matches!(verdict.stored(), Versioned::One(_));
    let sampler = Sampler { verdict, plane, has_radius };
    let (first_late, lap) = entry.map_or((1, 1), |entry| (first_late_period(verdict, entry), entry.tube_periods));
    let overrun = entry.map_or(0, |_| {
        (first_late / OVERRUN).max(LEAST_PERIODS.saturating_sub(first_late)).max(1).next_multiple_of(lap.into())
    });
    let shown = 0..first_late + overrun;
    let is_simulated = system.states.len() <= SIMULATED_STATES;
    let affordable = if is_simulated { affordable_periods(system).min(PERIODS).max(lap) } else { lap };
    // A simulation that is cut short still ends with a whole lap, which gives the second column its times.
    let simulated = u32::try_from(shown.end).ok().filter(|&all| all <= affordable).unwrap_or(affordable / lap * lap);
    let timeline = Timeline::new(system, simulated, lap);
    let approach = match is_simulated {
        true => Ensemble::new(system, timeline, FROM_THE_INITIAL_SET),
        false => Ensemble { system, timeline, quantities: Quantity::all(system), trajectories: Vec::new() },
    };
    let in_cycle = in_the_cycle(verdict, affordable);

    let run = |area, line, slices: Vec<Slice>| Some(Run { area, line, slices }).filter(|run| !run.slices.is_empty());
    let runs = [
        run(
            if entry.is_some() { Ink::EntryTube } else { Ink::RunTube },
            Ink::Entry,
            sampler.through(0..first_late, &shown),
        ),
        run(Ink::CycleTube, Ink::Cycle, sampler.through(first_late..shown.end, &shown)),
    ];
    let lap = entry.map(|_| {
        let periods = first_late..first_late + u64::from(lap);
        let window = Window::last_lap(statement, in_cycle.as_ref().unwrap_or(&approach));
        let has_trajectories = in_cycle.is_some() || (is_simulated && u64::from(simulated) >= periods.end);
        let slices = sampler.through(periods.clone(), &periods);
        let at_moments = if has_trajectories { sampler.at(&instants(&window, first_late)) } else { slices.clone() };
        let scene = Scene {
            window,
            runs: run(Ink::CycleTube, Ink::Cycle, slices).into_iter().collect(),
            heading: match (system.is_autonomous, lap) {
                (true, _) => "After entry".into(),
                (false, 1) => "Each period after entry".into(),
                (false, _) => format!("Each {lap} periods after entry"),
            },
            has_trajectories,
        };
        (scene, at_moments)
    });
    let scenes = Scenes {
        verdict,
        approach: Scene {
            window: Window::whole(statement, &approach).lasting(shown.end),
            runs: runs.into_iter().flatten().collect(),
            heading: if entry.is_some() { "From the start" } else { "From the start to the horizon" }.into(),
            has_trajectories: is_simulated,
        },
        lap,
        title: title(statement, file),
        footer: footer(verdict, sha256),
    };
    let mut plots = vec![states::overview(&scenes)];
    plots.extend(states::sheets(&scenes));
    plots.extend(plane.map(|plane| phase::plot(&scenes, plane)));
    plots.extend(has_radius.then(|| rates::plot(&scenes)));
    plots
}

/// The first period of the first lap from the entry time on.
fn first_late_period(verdict: &Verdict, entry: Entry) -> u64 {
    let (period, lap) = (verdict.system().period, u64::from(entry.tube_periods));
    let wait = (entry.time - (period * entry.after_periods as f64).high()) / (period.low() * lap as f64);
    // No plot can tell a later time from this one, and sums of periods then fit.
    entry.after_periods + lap * wait.ceil().min(1e15) as u64
}

fn footer(verdict: &Verdict, sha256: &str) -> String {
    let extent = match verdict.printed_entry(Precision::Brief) {
        Some(entry) => format!("for all time; the entry time is {}", timed(verdict.statement(), entry)),
        None => "up to the horizon, and no further".into(),
    };
    format!("Proved {extent}. Certificate {sha256:.12}")
}

/// The moments of a window, as instants of the proof from its period `first` on.
fn instants(window: &Window, first: u64) -> Vec<(f64, Vec<check::Window>)> {
    let (moments, segments) = (window.moments(), &window.ensemble.system.segments);
    let timed = moments.iter().map(|moment| {
        let (period, segment) = (first + u64::from(moment.period - moments[0].period), &segments[moment.segment]);
        let share = ((moment.phase - segment.start.middle()) / segment.length.middle()).clamp(0.0, 1.0);
        (moment.time - moments[0].time, vec![check::Window { period, segment: moment.segment, during: [share; 2] }])
    });
    timed.collect()
}

/// Trajectories from the centre of the cycle tube, where the certificate stores one. They stay in that tube,
/// however late the others arrive.
fn in_the_cycle(verdict: &Verdict, affordable: u32) -> Option<Ensemble<'_>> {
    let Versioned::One(certificate) = verdict.stored() else { return None };
    let start = |constants: &[f64]| match &certificate.proof {
        Proof::Euler(proof) => Vector::from_row_slice(&proof.tubes.cycle.start.center),
        Proof::Ellipsoid(tubes) => {
            let start = &tubes.cycle.start;
            let shifts = start.shifts.iter().zip(constants).map(|(shift, &x)| Vector::from_row_slice(shift) * x);
            shifts.fold(Vector::from_row_slice(&start.center), |sum, shift| sum + shift)
        }
    };
    let (system, lap) = (verdict.system(), verdict.periods());
    let settling = (SETTLED.ln() / verdict.contraction().ln()).ceil() as u32;
    let laps = settling.saturating_add(1).min(affordable.min(SETTLING_PERIODS) / lap).max(1);
    let request = Request { start: Some(&start), ..FROM_THE_INITIAL_SET };
    Some(Ensemble::new(system, Timeline::new(system, laps * lap, lap), request))
}
