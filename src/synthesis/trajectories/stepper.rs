//! Follows many trajectories together through a stage, by the classical Runge–Kutta method.

use super::lanes::{LANES, Lanes, Machine, update};
use crate::synthesis::task::plant::{Part, Plant};

pub struct Stepper<'a> {
    plant: &'a Plant<'a>,
    longest_step: f64,
    rates: Machine<'a>,
    jumps: Vec<Machine<'a>>,
    watched: Machine<'a>,
    /// The states and the totals.
    pub carried: Vec<Lanes>,
    /// For each `safe` and `target` limit, its largest excess at the ends of the last stage's steps and on both
    /// sides of its jumps. At a horizon, a target's is that at the end alone.
    pub peaks: Vec<Lanes>,
    /// The weighted sum of a step's slopes.
    slopes: Vec<Lanes>,
    /// The states at its next stage.
    trial: Vec<Lanes>,
}

fn steps(length: f64, longest_step: f64) -> f64 {
    (length / longest_step - 1e-9).ceil().max(1.0)
}

/// The work of following one lane for a period, in arithmetic operations.
pub fn period_work(plant: &Plant, longest_step: f64) -> f64 {
    let stage = plant.rates.work() + 2.0 * plant.rates.outputs() as f64;
    let step = 4.0 * stage + plant.watched.work() + 4.0 * plant.path_limits as f64;
    let jumps =
        |jumps: &[usize]| jumps.iter().map(|&jump| plant.jumps[jump].work() + plant.watched.work()).sum::<f64>();
    let segments = plant.segments.iter();
    segments.map(|segment| step * steps(segment.length.middle(), longest_step) + jumps(&segment.jumps) + 20.0).sum()
}

impl<'a> Stepper<'a> {
    pub fn new(plant: &'a Plant, longest_step: f64) -> Self {
        let carried = vec![[0.0; LANES]; plant.rates.outputs()];
        let (rates, watched) = (Machine::new(&plant.rates), Machine::new(&plant.watched));
        let [peaks, trial] = [plant.path_limits, plant.states].map(|count| vec![[0.0; LANES]; count]);
        let jumps = plant.jumps.iter().map(Machine::new).collect();
        Self { plant, longest_step, rates, jumps, watched, slopes: carried.clone(), carried, peaks, trial }
    }

    /// Puts the lanes at these states, with no totals.
    pub fn restart(&mut self, states: &[Lanes]) {
        let (own, totals) = self.carried.split_at_mut(states.len());
        own.copy_from_slice(states);
        totals.fill([0.0; LANES]);
    }

    /// Puts one lane at these states, and at any totals that follow them.
    pub fn place(&mut self, lane: usize, carried: &[f64]) {
        for (k, own) in self.carried.iter_mut().enumerate() {
            own[lane] = carried.get(k).copied().unwrap_or(0.0);
        }
    }

    /// The values of the free input at this position in the menu.
    pub fn input(&mut self, position: usize) -> &mut Lanes {
        &mut self.rates.inputs()[self.plant.menu.inputs[position].index]
    }

    /// Gives one lane these values of the free inputs.
    pub fn choose(&mut self, lane: usize, values: &[f64]) {
        values.iter().enumerate().for_each(|(position, &value)| self.input(position)[lane] = value);
    }

    /// Follows a stage, with the free inputs as they were last set.
    pub fn advance(&mut self, stage: usize) {
        let (plant, slot) = (self.plant, &self.plant.slots[stage % self.plant.slots.len()]);
        for ((lanes, &value), choices) in self.rates.inputs().iter_mut().zip(&slot.inputs).zip(&plant.request.choices) {
            if choices.is_empty() {
                lanes.fill(value);
            }
        }
        self.watched.inputs().copy_from_slice(self.rates.inputs());
        self.peaks.fill([f64::NEG_INFINITY; LANES]);
        let segments = &plant.segments[plant.stages[stage].clone()];
        self.watch(segments[0].start.middle());
        for segment in segments {
            let start = segment.start.middle();
            for &jump in &segment.jumps {
                self.jump(jump, start);
                self.watch(start);
            }
            let count = steps(segment.length.middle(), self.longest_step);
            let length = segment.length.middle() / count;
            for k in 0..count as usize {
                let time = start + k as f64 * length;
                self.step(time, length);
                self.watch(time + length);
            }
        }
        if plant.has_horizon() && stage + 1 == plant.stages.len() {
            let targets = self.peaks.iter_mut().zip(&plant.limits).filter(|(_, limit)| limit.part == Part::Target);
            targets.for_each(|(peak, _)| peak.fill(f64::NEG_INFINITY));
            self.watch(plant.period);
        }
    }

    fn jump(&mut self, jump: usize, time: f64) {
        let (machine, states) = (&mut self.jumps[jump], &mut self.carried[..self.plant.states]);
        machine.time().fill(time);
        machine.inputs().copy_from_slice(self.rates.inputs());
        machine.states().copy_from_slice(states);
        machine.run();
        states.iter_mut().enumerate().for_each(|(k, state)| *state = *machine.output(k));
    }

    fn step(&mut self, time: f64, length: f64) {
        const SHARES: [f64; 4] = [0.0, 0.5, 0.5, 1.0];
        self.rates.states().copy_from_slice(&self.carried[..self.plant.states]);
        self.slopes.fill([0.0; LANES]);
        for (stage, weight) in [1.0, 2.0, 2.0, 1.0].into_iter().enumerate() {
            self.rates.time().fill(time + SHARES[stage] * length);
            self.rates.run();
            for (k, sum) in self.slopes.iter_mut().enumerate() {
                update(sum, self.rates.output(k), |sum, slope| sum + weight * slope);
            }
            let Some(ahead) = SHARES.get(stage + 1).map(|share| share * length) else { break };
            // An output may be a state's own register, so all are read before any is written.
            for (k, trial) in self.trial.iter_mut().enumerate() {
                *trial = self.carried[k];
                update(trial, self.rates.output(k), |state, slope| state + ahead * slope);
            }
            self.rates.states().copy_from_slice(&self.trial);
        }
        let sixth = length / 6.0;
        for (value, sum) in self.carried.iter_mut().zip(&self.slopes) {
            update(value, sum, |value, sum| value + sixth * sum);
        }
    }

    fn watch(&mut self, time: f64) {
        if self.peaks.is_empty() {
            return;
        }
        self.watched.time().fill(time);
        self.watched.states().copy_from_slice(&self.carried[..self.plant.states]);
        self.watched.run();
        for (peak, limit) in self.peaks.iter_mut().zip(&self.plant.limits) {
            let raise =
                |peak: f64, value: f64| if value.is_nan() { f64::INFINITY } else { peak.max(limit.excess(value)) };
            update(peak, self.watched.output(limit.quantity), raise);
        }
    }
}
