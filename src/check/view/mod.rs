//! The sections of a proved tube at given times, in plain floats, for export and plots.
//! No verdict depends on this.

mod adjoint;
mod argument;
mod faces;
mod polynomial;
mod snapshot;
mod tubes;
mod window;

pub use super::tube::Stage;
pub use snapshot::Snapshot;
pub use window::Window;

use super::Verdict;
use super::ellipsoid::EllipsoidRule;
use super::euler::EulerRule;
use crate::arith::Interval;
use crate::certificate::{Proof, Versioned};

impl Verdict {
    /// For each time, from 0 up to any horizon, ellipsoids whose union holds every solution. At the time of a
    /// jump, they hold it both before and after.
    #[doc(hidden)]
    pub fn sections(&self, times: &[f64]) -> Vec<Vec<Snapshot>> {
        let system = self.system();
        let windows: Vec<Vec<Window>> = times.iter().map(|&time| Window::around(system, time)).collect();
        let mut views = self.view(&windows.concat()).into_iter();
        let section = |(&time, windows): (&f64, &Vec<Window>)| {
            let mut snapshots: Vec<Snapshot> = views.by_ref().take(windows.len()).flatten().collect();
            if windows.is_empty() {
                snapshots.push(self.whole_range(self.proved().entry.is_some_and(|entry| time >= entry.time)));
            } else if time == 0.0 && !system.segments[0].jumps.is_empty() {
                let start = system.initial.axes.iter().map(|axis| axis.middle + axis.half * Interval::UNIT);
                snapshots.insert(0, Snapshot::around_box(&start.collect::<Vec<_>>()));
            }
            snapshots
        };
        times.iter().zip(&windows).map(section).collect()
    }

    /// For each window, one or more snapshots whose union holds every solution throughout it.
    #[doc(hidden)]
    pub fn view(&self, windows: &[Window]) -> Vec<Vec<Snapshot>> {
        let (system, proved) = (self.system(), self.proved());
        let is_late = |window: &Window| proved.entry.is_some_and(|entry| window.period >= entry.after_periods);
        let mut views = match self.stored() {
            Versioned::One(certificate) => match &certificate.proof {
                Proof::Ellipsoid(tubes) => tubes::view(system, &EllipsoidRule, tubes, windows),
                Proof::Euler(proof) => match EulerRule::of(system, proof) {
                    Ok(rule) => tubes::view(system, &rule, &proof.tubes, windows),
                    Err(_) => vec![Vec::new(); windows.len()],
                },
            },
            Versioned::Two(certificate) => {
                let mut views = argument::view(system, &certificate.proof.argument, windows);
                for (_, snapshots) in windows.iter().zip(&mut views).filter(|(window, _)| is_late(window)) {
                    snapshots.iter_mut().for_each(|snapshot| snapshot.stage = Stage::Cycle);
                }
                views
            }
        };
        for (window, snapshots) in windows.iter().zip(&mut views) {
            // The late ranges hold from the entry time, which a target may have put after the tube's own.
            let start = (system.period * window.period as f64).high();
            let whole = self.whole_range(is_late(window) && proved.entry.is_some_and(|entry| start >= entry.time));
            snapshots.iter_mut().for_each(|snapshot| snapshot.cut_to(&whole.ranges));
            if snapshots.is_empty() || !snapshots.iter().all(Snapshot::is_finite) {
                *snapshots = vec![whole];
            }
        }
        views
    }

    /// The box of the states' ranges, at all times or from the entry time on.
    fn whole_range(&self, is_late: bool) -> Snapshot {
        let proved = self.proved();
        let (stage, ranges) = if is_late { (Stage::Cycle, &proved.late) } else { (Stage::Entry, &proved.always) };
        Snapshot { stage, ..Snapshot::around_box(&ranges[..self.states().len()]) }
    }
}
