//! Tubes whose faces follow the adjoint, for bounds just outside what the disturbances can reach.
//!
//! Such a face loses nothing to the linear part of the flow. A *chain* is one normal, carried back in time from the instant
//! at which it is a bounded quantity's. A [`track`] of [`leg`]s linearises the flow, each [`gauge`] says how much a quantity
//! may lose, and [`choice`] keeps the chains that this needs. [`carry`] then finds one step, and [`route`] all of them.

mod carry;
mod choice;
mod gauge;
mod ladder;
mod leg;
mod route;
mod track;

use std::cell::OnceCell;
use std::time::Instant;

use super::template::Knowledge;
use crate::certificate::faces::{FaceTube, Faces, Handover};
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::problem::System;
use crate::simulation::Vector;
use carry::{Arrival, Ends, Mould};
use choice::{Chooser, Link};
use gauge::{Gauge, Need, gauges, needs};
pub use ladder::Ladder;
use leg::Anchor;
use route::Caster;
use track::{Allowance, ROUGH, Surveyor, Track};

/// Where no bound is near, the share of its width that a quantity may gain: on the cycle, and on the way there.
const SLACK: [f64; 2] = [0.4, 1.5];
/// The shares of a quantity's slack that go to margins, to its own faces, and to the frame's misfit.
const NOISE: f64 = 0.25;
const CLEARANCE: f64 = 0.08;
const FRAME: f64 = 0.1;
/// A gauge's budget as a share of its slack, on the cycle and on the way there. Few chains lose as much as they may.
const ENDING: [f64; 2] = [0.7, 4.0];
/// The room at the start of the cycle, as a share of the margins of a lap.
const CLOSING: f64 = 0.3;
/// A set has arrived once it is within this share of the slack.
const NEAR: f64 = 0.15;
/// On the way, the frame may lose this share of a mode's decay for each width that the set has to spare.
const BLEND: f64 = 0.15;
/// The share of the nonlinear rest's spread that a margin grows by. It depends on whether speeds are taken on the faces, and
/// then on whether the set is on its way to the cycle.
const REST: [[f64; 2]; 2] = [[0.25, 0.7], [0.05, 0.08]];
/// The share by which margins widen a set on the way to the cycle.
const ENTRY_NOISE: f64 = 0.5;

/// A track with the gauges and the links of each leg.
struct Course<'a> {
    track: Track<'a>,
    gauges: Vec<Vec<Gauge>>,
    links: Vec<Vec<Link>>,
}

/// How carefully a tube is built.
#[derive(Clone, Copy, Debug)]
struct Care {
    /// A factor on all that is given away.
    generosity: f64,
    /// Whether a face's speed is taken on that face alone. That is dearer, and follows a one-sided nonlinear term.
    is_on_faces: bool,
}

/// How much each quantity may lose.
struct Thrift {
    care: Care,
    /// About how far solutions are from the cycle, in each state. None is 0.
    widths: Vector,
}

impl Thrift {
    fn new(cycle: &Track, gauges: &[Vec<Gauge>], care: Care) -> Self {
        let mean = |i: usize| gauges.iter().map(|gauges| gauges[i].reach[0]).sum::<f64>() / gauges.len() as f64;
        let widths = Vector::from_fn(cycle.scales.len(), |i, _| mean(i));
        let widest = widths.component_div(&cycle.scales).max();
        Self { care, widths: widths.sup(&(&cycle.scales * if widest > 1e-7 { 0.1 * widest } else { 1e-3 })) }
    }

    fn slack(&self, gauge: &Gauge, is_cycle: bool) -> f64 {
        let least = 0.5 * gauge.normal.abs().dot(&self.widths);
        let free =
            if is_cycle { SLACK[0] * gauge.reach[0].max(least) } else { SLACK[1] * (gauge.reach[0] + gauge.reach[1]) };
        // A start on a bound leaves no room, and another argument must show that.
        self.care.generosity * if gauge.clearance > 0.0 { free.min(gauge.clearance) } else { free }
    }

    fn moulds<'a>(&self, course: &'a Course) -> Option<Vec<Mould<'a>>> {
        let Course { track, gauges, links } = course;
        let Care { generosity, is_on_faces } = self.care;
        // In more dimensions, the points at which speeds are taken miss more.
        let [on_cycle, on_way] = REST[usize::from(is_on_faces)];
        let crowded = (self.widths.len() as f64 / 4.0).powi(2).max(1.0);
        let rest = if track.is_cycle { on_way.min(on_cycle * generosity * crowded) } else { on_way };
        let mould = |k: usize| {
            let states = &gauges[k][..self.widths.len()];
            let widths = states.iter().map(|gauge| gauge.reach[0] + gauge.reach[1]).collect();
            let clearances = states.iter().map(|gauge| CLEARANCE * self.slack(gauge, track.is_cycle)).collect();
            Mould::new(track.system, &track.legs[k], &links[k], [widths, clearances], rest, is_on_faces)
        };
        (0..track.legs.len()).map(mould).collect()
    }
}

/// All that is chosen before any face is placed.
struct Chains<'a> {
    surveyor: Surveyor<'a>,
    knowledge: &'a Knowledge,
    needs: Vec<Need<'a>>,
    thrift: Thrift,
    /// What a leg of the cycle may lose, and the most that noise in proportion to the widths is magnified.
    allowance: Allowance,
    gain: f64,
    cycle: Course<'a>,
    entry: OnceCell<Option<Course<'a>>>,
    settled: OnceCell<Option<Vec<Ends>>>,
}

impl<'a> Chains<'a> {
    /// There are none unless the nominal solution settles on a cycle about which the bounds hold to first order. Those that
    /// `known` shows are not aimed at.
    fn new(
        system: &'a System,
        knowledge: &'a Knowledge,
        known: Option<&Findings>,
        care: Care,
        deadline: Instant,
    ) -> Option<Self> {
        let (survey, needs) = (&knowledge.survey, needs(system, known));
        let (surveyor, scales) = (Surveyor { system, survey, deadline }, Vector::from_column_slice(&survey.scales));
        let mut rough = surveyor
            .cycle(&Anchor::initial(system), &Allowance { noise: scales * (1e-3 * survey.rate), share: ROUGH })?;
        let thrift = Thrift::new(&rough, &gauges(&rough, &[]), care);
        rough.legs.iter_mut().for_each(|leg| leg.noise = &thrift.widths * (survey.rate * leg.length));
        let (mut noise, mut share, mut gain) = (f64::MAX, ROUGH, 0.0_f64);
        for gauge in gauges(&rough, &needs).iter().flatten().filter(|gauge| gauge.reach[1] > 0.0) {
            (gauge.clearance > 0.0).then_some(())?;
            let (slack, width) = (thrift.slack(gauge, true), gauge.normal.abs().dot(&thrift.widths));
            noise = noise.min(NOISE * slack / gauge.reach[1]);
            (share, gain) = (share.min(FRAME * slack / gauge.reach[0]), gain.max(gauge.reach[1] / width));
        }
        let allowance = Allowance { noise: &thrift.widths * (noise * survey.rate), share };
        let track = surveyor.cycle(&rough.legs[0].anchors[0], &allowance)?;
        let (gauges, budget) = (gauges(&track, &needs), |gauge: &Gauge| ENDING[0] * thrift.slack(gauge, true));
        let links =
            Chooser { track: &track, gauges: &gauges, budget: &budget }.round_cycle(!needs.is_empty(), deadline)?;
        let (cycle, (entry, settled)) = (Course { track, gauges, links }, Default::default());
        Some(Self { surveyor, knowledge, needs, thrift, allowance, gain, cycle, entry, settled })
    }

    fn entry(&self) -> Option<Course<'a>> {
        let Self { thrift, cycle, allowance, .. } = self;
        let least_slack =
            |i: usize| cycle.gauges.iter().map(|gauges| thrift.slack(&gauges[i], true)).fold(f64::MAX, f64::min);
        let near = Vector::from_fn(thrift.widths.len(), |i, _| NEAR * least_slack(i));
        let track = self.surveyor.entry(&cycle.track, &near, |excess| Allowance {
            share: allowance.share.max(ROUGH.min(BLEND * excess.component_div(&thrift.widths).max())),
            noise: &allowance.noise + excess * (thrift.care.generosity * ENTRY_NOISE * cycle.track.rate / self.gain),
        })?;
        let mut gauges = gauges(&track, &self.needs);
        // A start that is one point has no width to measure by.
        for (gauges, leg) in gauges.iter_mut().zip(&track.legs) {
            gauges.iter_mut().for_each(|gauge| gauge.reach[1] = gauge.reach[1].max(leg.noise_along(&gauge.normal)));
        }
        let budget = |gauge: &Gauge| ENDING[1] * thrift.slack(gauge, false);
        let links =
            Chooser { track: &track, gauges: &gauges, budget: &budget }.towards(&cycle.gauges[0], &cycle.links[0]);
        Some(Course { track, gauges, links })
    }

    /// For each step and each bound on a state that is aimed at, whether the step shows it. Other bounds give `None`.
    fn verdicts<'b>(&'b self, tubes: &'b [FaceTube]) -> impl Iterator<Item = Option<bool>> + use<'a, 'b> {
        tubes.iter().flat_map(|tube| {
            let polytope = Polytope { system: self.surveyor.system, tube, step: &tube.steps[0], is_gap: false };
            let ranges = polytope.sides(Moment::During, 0.0);
            self.needs.iter().map(move |need| need.is_met(&ranges))
        })
    }

    /// An argument with no tube of gaps. It fails early if the cycle is too wide for a bound, and once the faces that
    /// are `drafted` reach their limit.
    fn build(&self, is_checked: bool, drafted: &Work, deadline: Instant) -> Option<Faces> {
        let (Surveyor { system, survey, .. }, cycle) = (self.surveyor, self.thrift.moulds(&self.cycle)?);
        let (maps, anchor) = (&self.knowledge.maps[0], &self.cycle.track.legs[0].anchors[0]);
        let caster =
            |is_checked, arrival| Caster { system, maps, is_checked, drafted, deadline, tubes: Vec::new(), arrival };
        let memory = (system.period.middle() * f64::from(survey.periods)).min(survey.rate.recip());
        let room = |link: &Link| CLOSING * memory * link.normal.abs().dot(&self.allowance.noise);
        let rooms: Vec<f64> = self.cycle.links[0].iter().map(room).collect();
        let too_wide = |tubes: &[FaceTube]| self.verdicts(tubes).any(|verdict| verdict == Some(false));
        let settled = self.settled.get_or_init(|| caster(false, Arrival::at(anchor)).settle(&cycle, &rooms, too_wide));
        let (settled, mut caster) = (settled.as_ref()?, caster(is_checked, Arrival::initial(system)));
        if !caster.has_arrived(&cycle, settled) {
            caster.follow(&self.thrift.moulds(self.entry.get_or_init(|| self.entry()).as_ref()?)?)?;
        }
        caster.close(&cycle, settled, &rooms, |tubes| self.verdicts(tubes).all(|verdict| verdict == Some(true)))?;
        Some(Faces { periods: survey.periods, entry: Handover::Into(0, 0), tubes: caster.tubes, gaps: None })
    }
}
