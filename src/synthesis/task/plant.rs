//! The problem in the form that synthesis works with: slots, choices, limits and vector programs.

use std::fmt;
use std::ops::Range;

use super::menu::{Menu, Pattern};
use super::slots::{Slot, Timetable};
use crate::arith::decimal::Rounded;
use crate::input::Synthesis;
use crate::problem::{Bound, Control, Goal, Scope, Segment, System};
use crate::synthesis::trajectories::lanes::{LANES, Lanes, Program, update};
use crate::{Failure, FailureKind, Problem};

const MOST_SLOTS: usize = 10_000;
/// The most slots times free inputs and limits. Each such pair takes memory in every lane.
const MOST_ENTRIES: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Safe,
    Target,
    Average,
}

/// One finite end of a bound.
pub struct Limit {
    pub part: Part,
    pub name: String,
    /// The position of its bound among the `safe` and `target` bounds, or else among the averages.
    pub quantity: usize,
    /// 1 for a high end, and -1 for a low one.
    pub sign: f64,
    pub end: f64,
}

impl Limit {
    /// How far a value is past the end. It is negative within it.
    pub fn excess(&self, value: f64) -> f64 {
        self.sign * (value - self.end)
    }
}

/// A float to some significant digits, for a message.
pub fn short(value: f64, digits: usize) -> Rounded {
    Rounded(format!("{value:.0$e}", digits - 1).parse().unwrap_or(value))
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = ["safe", "target", "average"][self.part as usize];
        let relation = if self.sign > 0.0 { "<=" } else { ">=" };
        write!(out, "the {part} bound {} {relation} {}", self.name, short(self.end, 12))
    }
}

/// A trajectory carries its states and then its *totals*: the integrals of the objective's expression
/// and of each averaged quantity.
pub struct Plant<'a> {
    pub problem: &'a Problem,
    pub request: &'a Synthesis,
    pub control: &'a Control,
    pub states: usize,
    /// The period, or the horizon.
    pub period: f64,
    /// These three are the [`Timetable`]'s.
    pub slots: Vec<Slot>,
    pub stages: Vec<Range<usize>>,
    pub segments: Vec<Segment>,
    pub menu: Menu,
    /// The `safe` and `target` limits, and after them those on averages.
    pub limits: Vec<Limit>,
    /// How many are `safe` and `target` limits.
    pub path_limits: usize,
    /// The derivatives of the states and the totals.
    pub rates: Program,
    /// The states after each jump.
    pub jumps: Vec<Program>,
    /// The quantity of each `safe` bound and each `target` bound.
    pub watched: Program,
}

pub fn bad_request(finding: impl Into<String>, advice: impl Into<String>) -> Failure {
    Failure::new(FailureKind::BadRequest, finding, advice)
}

fn limits(system: &System, request: &Synthesis) -> Vec<Limit> {
    let of_part = |part: Part| move |bound: &Bound| (part, bound.name.clone(), [bound.low, bound.high]);
    let bounds = system.safe.iter().map(of_part(Part::Safe)).chain(system.target.iter().map(of_part(Part::Target)));
    let averages = request.averages.iter().map(|(name, ends)| (Part::Average, name.clone(), *ends));
    let ends = bounds.enumerate().chain(averages.enumerate()).flat_map(|(quantity, (part, name, [low, high]))| {
        [(-1.0, low), (1.0, high)].map(|(sign, end)| Limit { part, name: name.clone(), quantity, sign, end })
    });
    ends.filter(|limit| limit.end.is_finite()).collect()
}

impl<'a> Plant<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Failure> {
        let (system, statement) = (&problem.system, &problem.statement);
        let (Some(request), Some(control)) = (&problem.synthesis, &statement.control) else {
            let advice = "list the values that an input may take, as in `inputs.u = [0, 1]` under [control]";
            return Err(bad_request("the problem has no `control.inputs` to choose from", advice));
        };
        let limits = limits(system, request);
        if system.objective.is_none() && limits.is_empty() {
            let advice = "give an [objective], a [safe] or [target] bound, or an `average`";
            return Err(bad_request("nothing in the problem makes one pattern better than another", advice));
        }
        let menu = Menu::new(request);
        let most = MOST_SLOTS.min(MOST_ENTRIES / (menu.inputs.len() + limits.len()));
        let Timetable { slots, stages, segments } = Timetable::new(statement, control)?;
        if stages.len() > most {
            let span = if stages.len() > slots.len() { " up to the horizon" } else { "" };
            let finding = format!("synthesis takes at most {most} slots here, not {}{span}", stages.len());
            return Err(bad_request(finding, "use fewer, longer slots"));
        }
        let (mut rates, mut watched) = (Program::new(system), Program::new(system));
        rates.add_tape(system, &system.dynamics);
        match &system.objective {
            Some(Goal::Mean { value, .. }) => rates.add_tape(system, value),
            _ => rates.add_zero(),
        }
        for (name, _) in &request.averages {
            system.states.iter().position(|state| state == name).inspect(|&state| rates.add_state(state));
            control.pattern.iter().position(|input| input.name == *name).inspect(|&input| rates.add_input(input));
        }
        system.safe.iter().chain(&system.target).for_each(|bound| watched.add_tape(system, &bound.value));
        let jumps = system.jumps.iter().map(|jump| {
            let mut program = Program::new(system);
            program.add_tape(system, jump);
            program
        });
        Ok(Self {
            problem,
            request,
            control,
            states: system.states.len(),
            period: system.period.middle(),
            slots,
            stages,
            segments,
            jumps: jumps.collect(),
            menu,
            path_limits: limits.iter().filter(|limit| limit.part != Part::Average).count(),
            limits,
            rates,
            watched,
        })
    }

    pub fn system(&self) -> &'a System {
        &self.problem.system
    }

    pub fn has_horizon(&self) -> bool {
        self.system().scope == Scope::Horizon
    }

    /// Whether the pattern repeats before a horizon. A choice then acts at several times, which dynamic
    /// programming cannot follow.
    pub fn repeats(&self) -> bool {
        self.stages.len() > self.slots.len()
    }

    /// Whether a pattern is judged on its cycle too.
    pub fn needs_cycle(&self) -> bool {
        !self.has_horizon() && (self.request.is_periodic || self.path_limits > 0)
    }

    /// Where a trajectory carries the total of a limit on an average.
    pub fn total_of(&self, limit: &Limit) -> usize {
        self.states + 1 + limit.quantity
    }

    /// The objective is this times the cost, which is always minimised.
    pub fn orientation(&self) -> f64 {
        if matches!(self.system().objective, Some(Goal::Mean { is_maximized: true, .. })) { -1.0 } else { 1.0 }
    }

    /// The cost that trajectories have run up so far.
    pub fn running_cost(&self, carried: &[Lanes]) -> Lanes {
        let factor = self.orientation() / self.period;
        carried[self.states].map(|total| factor * total)
    }

    /// The states that the objective is to reach, and their goals.
    pub fn goals(&self) -> impl Iterator<Item = (usize, f64)> {
        let goals = if let Some(Goal::Reach(goals)) = &self.system().objective { &goals[..] } else { &[] };
        goals.iter().map(|(state, goal)| (*state, goal.middle()))
    }

    /// The cost of ending the period here.
    pub fn final_cost(&self, carried: &[Lanes]) -> Lanes {
        let mut square = [0.0; LANES];
        for (state, goal) in self.goals() {
            update(&mut square, &carried[state], |sum, x| sum + (x - goal) * (x - goal));
        }
        square.map(f64::sqrt)
    }

    /// The whole cost of trajectories that have run for one period.
    pub fn cost(&self, carried: &[Lanes]) -> Lanes {
        let mut cost = self.running_cost(carried);
        update(&mut cost, &self.final_cost(carried), |running, last| running + last);
        cost
    }

    /// The problem's own pattern, moved to the nearest choices.
    pub fn given_pattern(&self) -> Pattern {
        let levels = |slot: &'_ Slot| -> Pattern {
            self.menu.inputs.iter().map(|input| input.nearest(slot.inputs[input.index])).collect()
        };
        self.slots.iter().flat_map(levels).collect()
    }

    /// The problem's control with this pattern.
    pub fn control_for(&self, pattern: &[u32]) -> Control {
        let mut control = self.control.clone();
        for (k, input) in self.menu.inputs.iter().enumerate() {
            let levels = pattern.iter().skip(k).step_by(self.menu.inputs.len());
            // A slot past the horizon gets the lowest value.
            for (value, &level) in
                control.pattern[input.index].values.iter_mut().zip(levels.chain(std::iter::repeat(&0)))
            {
                value.clone_from(&input.choices[level as usize].text);
            }
        }
        control
    }
}
