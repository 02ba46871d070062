//! Follows one pattern accurately, with the adaptive integrator. Every reported figure comes from here.

use std::ops::Range;

use super::lanes::{LANES, Machine, Program};
use crate::certificate::Span;
use crate::problem::{Scope, System};
use crate::simulation::{Integrator, Matrix, Stride, Vector, find_orbit, initial_center};
use crate::synthesis::task::plant::{Plant, short};
use crate::{Failure, FailureKind};

/// The nodes and weights of Gauss's rule with four points, on `[0, 1]`.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];

/// A trajectory's way through one stage.
pub struct Passage {
    pub start: Vector,
    /// The states at the end, and then the totals over this stage alone.
    pub end: Vec<f64>,
    /// The low and high ends of each state, of the rate of each total, and of each watched quantity.
    pub ranges: Vec<[f64; 2]>,
    /// The derivative of the states at the end by those at the start.
    pub transition: Matrix,
}

pub const EMPTY_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// Widens a range to hold the finite ones of some values.
pub fn widen(range: &mut [f64; 2], values: &[f64]) {
    for &value in values.iter().filter(|value| value.is_finite()) {
        *range = [range[0].min(value), range[1].max(value)];
    }
}

/// The system under a pattern's values, with the plant's segments.
pub fn system_under(plant: &Plant, values: &[f64]) -> System {
    let stages = plant.stages.iter().zip(values.chunks(plant.menu.inputs.len()).cycle());
    let segments = stages.flat_map(|(stage, mode)| {
        plant.segments[stage.clone()].iter().cloned().map(move |mut segment| {
            plant.menu.inputs.iter().zip(mode).for_each(|(input, &value)| segment.inputs[input.index] = value.into());
            segment
        })
    });
    System { segments: segments.collect(), ..plant.system().clone() }
}

/// The integrals of a program's outputs over a stride, and their ranges.
fn integrate(program: &Program, system: &System, stride: &Stride) -> Vec<(f64, [f64; 2])> {
    let mut machine = Machine::new(program);
    let inputs = &system.segments[stride.segment].inputs;
    machine.inputs().iter_mut().zip(inputs).for_each(|(lanes, value)| lanes.fill(value.middle()));
    let mut in_batches = |batches: usize| {
        let mut found = vec![(0.0, EMPTY_RANGE); program.outputs()];
        let panels = (batches * LANES / GAUSS.len()) as f64;
        for batch in 0..batches {
            for lane in 0..LANES {
                let x = (((batch * LANES + lane) / GAUSS.len()) as f64 + GAUSS[lane % GAUSS.len()].0) / panels;
                machine.time()[lane] = stride.phase + x * stride.length;
                machine.states().iter_mut().zip(&stride.at(x)).for_each(|(lanes, &state)| lanes[lane] = state);
            }
            machine.run();
            for (k, (sum, range)) in found.iter_mut().enumerate() {
                let terms = machine.output(k).iter().zip(GAUSS.iter().cycle()).map(|(value, node)| value * node.1);
                *sum += terms.sum::<f64>() * stride.length / panels;
                widen(range, machine.output(k));
            }
        }
        found
    };
    // The stride resolves the states, but perhaps not an expression that varies faster than they do.
    let mut found = in_batches(1);
    for batches in [2, 8, 32, 128] {
        let coarser = std::mem::replace(&mut found, in_batches(batches));
        let differs = |((sum, [low, high]), (other, _)): (&(f64, [f64; 2]), &(f64, _))| {
            (sum - other).abs() > 1e-9 * stride.length * low.abs().max(high.abs()) + 1e-300
        };
        if !found.iter().zip(&coarser).any(differs) {
            break;
        }
    }
    found
}

/// The passages of some periods, as far as the trajectory and its totals can be followed.
pub fn follow(plant: &Plant, system: &System, start: Vector, periods: usize) -> Vec<Passage> {
    let mut integrator = Integrator::new(system, start);
    let mut passage = |stage: &Range<usize>| {
        let (start, mut strides) = (integrator.state.clone(), Vec::new());
        stage.clone().try_for_each(|segment| integrator.advance(Span(segment, 0.0, 1.0), &[], &mut strides)).ok()?;
        let mut end = integrator.state.as_slice().to_vec();
        end.resize(plant.rates.outputs(), 0.0);
        let mut ranges = vec![EMPTY_RANGE; end.len() + plant.watched.outputs()];
        let mut transition = Matrix::identity(plant.states, plant.states);
        for stride in &strides {
            transition = &stride.transition * transition;
            for x in [0.0, 0.5, 1.0] {
                ranges.iter_mut().zip(&stride.at(x)).for_each(|(range, &state)| widen(range, &[state]));
            }
            let mut found = integrate(&plant.rates, system, stride);
            if plant.watched.outputs() > 0 {
                found.extend(integrate(&plant.watched, system, stride));
            }
            for (k, (sum, range)) in found.iter().enumerate().skip(plant.states) {
                end.get_mut(k).into_iter().for_each(|total| *total += sum);
                widen(&mut ranges[k], range);
            }
        }
        end.iter().all(|value| value.is_finite()).then_some(Passage { start, end, ranges, transition })
    };
    (0..periods).flat_map(|_| &plant.stages).map_while(&mut passage).collect()
}

/// What a pattern achieves over the horizon, with nothing uncertain.
pub struct Measurement {
    pub cost: f64,
    /// The states at the end, and the totals.
    pub carried: Vec<f64>,
}

/// `cycle` is where the judge found the pattern's cycle to start. It serves if none has to attract.
pub fn measure(plant: &Plant, pattern: &[u32], cycle: Option<&[f64]>) -> Result<Measurement, Failure> {
    let system = system_under(plant, &plant.menu.values(pattern));
    let mut start = initial_center(&system);
    if plant.request.is_periodic {
        let orbit = find_orbit(&system, start, None).ok().filter(|orbit| orbit.periods == 1);
        let finding = "under the best pattern found, the initial centre does not settle on a cycle of one period";
        let advice = "start nearer the cycle that is wanted, or allow fewer values of the inputs";
        let neutral = cycle.filter(|_| system.scope == Scope::Bounds).map(Vector::from_row_slice);
        let found = orbit.map(|orbit| orbit.strides[0].start.clone()).or(neutral);
        start = found.ok_or(Failure::new(FailureKind::NoPattern, finding, advice))?;
    }
    let passages = follow(plant, &system, start, 1);
    if let Some(stage) = plant.stages.get(passages.len()) {
        let time = plant.segments[stage.start].start.middle();
        let finding = format!("under the best pattern found, the solution fails soon after t = {}", short(time, 6));
        return Err(Failure::new(
            FailureKind::NoPattern,
            finding,
            "keep the states away from there with [safe] bounds",
        ));
    }
    let mut carried = vec![0.0; plant.rates.outputs()];
    for (k, value) in passages.iter().flat_map(|passage| passage.end.iter().enumerate()) {
        carried[k] = if k < plant.states { *value } else { carried[k] + value };
    }
    let lanes: Vec<_> = carried.iter().map(|&value| [value; LANES]).collect();
    Ok(Measurement { cost: plant.cost(&lanes)[0], carried })
}
