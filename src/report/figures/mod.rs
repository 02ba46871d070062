//! The plots of a proved tube, with simulated trajectories in it.

mod phase;
mod rates;
mod slices;
mod states;

use super::history::Window;
use super::labels::{counted, timed, title};
use super::plot::{Figure, Row};
use crate::Verdict;
use crate::arith::decimal::Rounded;
use crate::certificate::{Proof, Tubes};
use crate::simulation::{Ensemble, Request, Timeline, Vector, affordable_periods};
use slices::Slices;

/// The most periods that are drawn from time 0.
const PERIODS: u32 = 400;
/// The most periods for which trajectories are pushed about in the cycle tube before a lap is drawn.
const SETTLING_PERIODS: u32 = 100;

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
    slices: Slices,
    heading: String,
}

/// What every figure is drawn from.
struct Scenes<'a> {
    verdict: &'a Verdict,
    /// From time 0, into the cycle tube if that is not too far off.
    approach: Scene<'a>,
    /// One lap of the cycle tube.
    lap: Scene<'a>,
    title: String,
    footer: String,
}

impl Scenes<'_> {
    fn plot(&self, name: &str, subject: &str, columns: &[(&str, f64)], rows: Vec<Row>, caption: Option<&str>) -> Plot {
        let figure = Figure {
            title: format!("{}: {subject}", self.title),
            columns: columns.iter().map(|&(heading, share)| (heading.to_owned(), share)).collect(),
            rows,
            footer: self.footer.clone(),
        };
        Plot { name: name.to_owned(), caption: caption.map(str::to_owned), svg: figure.svg() }
    }
}

/// Every figure of a certificate, given the name and the hash of its file. `plane` is the two states of
/// the phase plane, if there is to be one.
pub fn plots(verdict: &Verdict, file: &str, sha256: &str, plane: Option<[usize; 2]>) -> Vec<Plot> {
    let (statement, system, lap) = (verdict.statement(), verdict.system(), verdict.periods());
    let [arrival, entry] = match &verdict.certificate().proof {
        Proof::Ellipsoid(tubes) => entry_periods(tubes),
        Proof::Euler(proof) => entry_periods(&proof.tubes),
    };
    let affordable = affordable_periods(system);
    let (most, beyond) = (u64::from(affordable.min(PERIODS)), |periods: u64| periods + (periods / 4).max(lap.into()));
    // A wait in the funnel that cannot be drawn to its end is cut short.
    let periods = beyond(if entry < most { entry } else { arrival }).min(most) as u32;
    let request = Request { random: None, seed: 0, start: None };
    let approach = Ensemble::new(system, Timeline::new(system, periods, lap), request);

    // Trajectories that start in the cycle tube stay in it, however late the others arrive.
    let settling = (0.02_f64.ln() / verdict.contraction().ln()).ceil() as u32;
    let laps = settling.saturating_add(1).min(affordable.min(SETTLING_PERIODS) / lap).max(1);
    let start = |constants: &[f64]| cycle_start(verdict, constants);
    let cycle =
        Ensemble::new(system, Timeline::new(system, laps * lap, lap), Request { start: Some(&start), ..request });

    let (whole, last) = (Window::whole(statement, &approach), Window::last_lap(statement, &cycle));
    let heading = match u64::from(periods) > entry {
        true => "From the initial set".into(),
        false => format!("The first {} (entry is later)", counted(periods, "period")),
    };
    let scenes = Scenes {
        verdict,
        approach: Scene { slices: Slices::new(verdict, &whole, 0, plane), window: whole, heading },
        lap: Scene { slices: Slices::new(verdict, &last, entry, plane), window: last, heading: "One lap".into() },
        title: title(statement, file),
        footer: format!(
            "Proved: in the cycle tube from t = {} on, radius {}, contraction {}. Certificate {sha256:.12}",
            timed(statement, Rounded(verdict.entry_time())),
            Rounded(verdict.radius()),
            Rounded(verdict.contraction()),
        ),
    };
    let mut plots = vec![states::overview(&scenes)];
    plots.extend(states::sheets(&scenes));
    plots.extend(plane.map(|plane| phase::plot(&scenes, plane)));
    plots.push(rates::plot(&scenes));
    plots
}

/// In periods, when the last entry tube ends, and the entry time.
fn entry_periods<Start, Step>(tubes: &Tubes<Start, Step>) -> [u64; 2] {
    let waiting = tubes.funnel.as_ref().map_or(0, |funnel| u64::from(funnel.laps) * u64::from(funnel.tube.periods));
    let arrival = tubes.entry.tubes().iter().map(|tube| u64::from(tube.periods)).max().unwrap_or(0);
    [arrival, arrival + waiting]
}

/// The centre of the cycle tube's first section, for these symbols of the unknown constants.
fn cycle_start(verdict: &Verdict, constants: &[f64]) -> Vector {
    match &verdict.certificate().proof {
        Proof::Euler(proof) => Vector::from_row_slice(&proof.tubes.cycle.start.center),
        Proof::Ellipsoid(tubes) => {
            let start = &tubes.cycle.start;
            let shifts = start.shifts.iter().zip(constants).map(|(shift, &x)| Vector::from_row_slice(shift) * x);
            shifts.fold(Vector::from_row_slice(&start.center), |sum, shift| sum + shift)
        }
    }
}
