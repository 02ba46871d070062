//! Chooses the normals of each leg, from the last leg to the first.
//!
//! A normal that is wanted at the end of a leg is either carried back through it, by the adjoint, or left to be bounded by
//! the others that are. Its *weight* is the sum, over all gauges, of the share of their budgets that they lose if its faces move out
//! by 1. It is left once that would cost less than one budget, on the linearised solutions, and the normals that bound it
//! take over its weight. Each gauge starts one chain, so on average each loses less than its budget.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Instant;

use super::gauge::Gauge;
use super::track::Track;
use crate::arith::Interval;
use crate::check::faces::simplex::Program;
use crate::simulation::Vector;

/// The normals for each state beyond which weights are lowered.
const CROWD: f64 = 16.0;
/// The times of the slowest decay through which chains are carried before their lives are fixed.
const WARM: f64 = 3.0;
/// The most legs through which normals are carried back round the cycle.
const MOST_LEGS: usize = 6_000;

/// A normal at the start of a leg. It is scaled so that the linearised solutions reach about 1 along it.
#[derive(Clone)]
pub struct Link {
    pub normal: Vector,
    weight: f64,
    /// The leg and the gauge that it comes from, and the legs that it has been carried through.
    origin: (usize, usize),
    age: usize,
}

/// The gauges of each leg of a track, and the budget of each.
pub struct Chooser<'a> {
    pub track: &'a Track<'a>,
    pub gauges: &'a [Vec<Gauge>],
    pub budget: &'a dyn Fn(&Gauge) -> f64,
}

fn reach(gauge: &Gauge) -> f64 {
    gauge.reach[0] + gauge.reach[1]
}

/// Leaves out the links that the others bound well enough, but for those that are `pinned`. Ages count in whole `lap`s of legs.
fn thinned(mut links: Vec<Link>, gauges: &[Gauge], lap: usize, pinned: impl Fn(&Link) -> bool) -> Vec<Link> {
    /// Takes a row out of a programme whose offsets are 1.
    const AWAY: f64 = 1e4;
    // The oldest go first and then every second one, so that those which stay are evenly spaced, and the same in each lap.
    let rank = |link: &Link| (Reverse(link.age / lap), link.origin.0.trailing_zeros());
    links.sort_by(|a, b| rank(a).cmp(&rank(b)).then(a.weight.total_cmp(&b.weight)));
    let states = links[0].normal.len();
    let sides: Vec<Interval> = gauges[..states].iter().map(|gauge| Interval::within(30.0 * reach(gauge))).collect();
    let normals: Vec<Vector> = links.iter().flat_map(|link| [link.normal.clone(), -&link.normal]).collect();
    let mut program = Program::new(normals.iter().map(|normal| (normal.as_slice(), 1.0)), &sides);
    let (mut is_pinned, mut is_kept): (Vec<bool>, _) = (links.iter().map(pinned).collect(), vec![true; links.len()]);
    for k in 0..links.len() {
        if is_pinned[k] {
            continue;
        }
        [2 * k, 2 * k + 1].into_iter().for_each(|row| program.shift(row, AWAY));
        let solution = program.solve(normals[2 * k].as_slice());
        let loss = solution.point.map_or(f64::NAN, |point| normals[2 * k].dot(&Vector::from_vec(point)) - 1.0);
        if loss * links[k].weight <= 1.0 {
            for (row, multiplier) in solution.multipliers {
                (is_pinned[row / 2], links[row / 2].weight) =
                    (true, links[row / 2].weight + multiplier * links[k].weight);
            }
            is_kept[k] = false;
        } else {
            [2 * k, 2 * k + 1].into_iter().for_each(|row| program.shift(row, -AWAY));
        }
    }
    links.into_iter().zip(is_kept).filter_map(|(link, is_kept)| is_kept.then_some(link)).collect()
}

impl Chooser<'_> {
    /// The links at the start of a leg, given those that must be carried back from its end.
    fn before(&self, position: usize, carried: Vec<Link>) -> Vec<Link> {
        let (track, leg) = (self.track, &self.track.legs[position]);
        let crowding = (carried.len() as f64 / (CROWD * track.scales.len() as f64)).max(1.0);
        let back = |link: Link| {
            let [pushed, noise] = leg.added(track.system, &link.normal);
            let (normal, older) = (leg.maps[1].tr_mul(&link.normal), 1.0 - pushed - noise);
            // The subtraction loses its digits once little is left.
            let older =
                if link.age % 8 == 7 || older < 0.5 { track.reach(position, &normal).iter().sum() } else { older };
            let weight = link.weight * older / crowding;
            (older > 1e-6).then(|| Link { normal: normal / older, weight, age: link.age + 1, ..link })
        };
        let fresh = |(k, gauge): (usize, &Gauge)| {
            let (normal, weight) = (&gauge.normal / reach(gauge), reach(gauge) / (self.budget)(gauge));
            (reach(gauge) > 0.0).then_some(Link { normal, weight, origin: (position, k), age: 0 })
        };
        self.gauges[position].iter().enumerate().filter_map(fresh).chain(carried.into_iter().filter_map(back)).collect()
    }

    /// The links of each leg of a cycle. A chain that one lap has needed is kept in all, so the laps come to agree.
    /// Unless a bound `is_tight`, chains are short and so fewer are kept.
    pub fn round_cycle(&self, is_tight: bool, deadline: Instant) -> Option<Vec<Vec<Link>>> {
        let (count, mut lives, mut carried) = (self.track.legs.len(), BTreeMap::new(), Vec::new());
        let decay = self.track.rate * self.track.legs.iter().map(|leg| leg.length).sum::<f64>();
        for lap in (0..=MOST_LEGS / count).take_while(|_| Instant::now() <= deadline) {
            let is_warm = lap as f64 * decay >= WARM;
            let (mut all, mut is_settled) = (vec![Vec::new(); count], is_warm);
            for position in (0..count).rev() {
                all[position] = self.before(position, carried);
                let is_old = |link: &Link| lives.get(&link.origin).is_some_and(|&life| link.age < life);
                carried =
                    thinned(all[position].clone(), &self.gauges[position], if is_tight { count } else { 1 }, is_old);
                for link in carried.iter().filter(|_| is_warm) {
                    let life = lives.entry(link.origin).or_insert(0);
                    (is_settled, *life) = (is_settled && link.age < *life, (link.age + 1).max(*life));
                }
            }
            if is_settled {
                return Some(all);
            }
        }
        None
    }

    /// The links of each leg on the way to a cycle, whose first leg has these gauges and links.
    pub fn towards(&self, gauges: &[Gauge], links: &[Link]) -> Vec<Vec<Link>> {
        let count = self.track.legs.len();
        let (mut all, mut carried) = (vec![Vec::new(); count], thinned(links.to_vec(), gauges, usize::MAX, |_| false));
        for position in (0..count).rev() {
            all[position] = self.before(position, carried);
            carried = thinned(all[position].clone(), &self.gauges[position], count, |_| false);
        }
        all
    }
}
