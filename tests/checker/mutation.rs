//! A changed certificate is either rejected, or still holds every simulated trajectory.

use serde_json::Value;
use tubecert::Verdict;
use tubecert::certificate::Certificate;
use tubecert::check::{Snapshot, derive};
use tubecert::problem::System;
use tubecert::simulation::{Grid, Matrix, Scenario, Vector};

use crate::support::{Dice, all_valid, judge, parsed_in, places, rounds, valid};

/// How many periods a trajectory is followed for, at most.
const PERIODS: usize = 6;

/// The verdict on a proof, under the strongest claim that it supports.
fn strongest(value: &Value) -> Option<Verdict> {
    let mut certificate = Certificate::read(value.to_string().as_bytes()).ok()?;
    let system = System::compile(&certificate.problem).ok()?;
    certificate.claim = derive(&system, &certificate.proof).ok()?.claim(&system, 0.0);
    tubecert::check(&certificate.write()).ok()
}

fn is_inside(state: &Vector, section: &Snapshot) -> bool {
    let shape = Matrix::from_fn(state.len(), state.len(), |i, j| section.shape[i][j]);
    let offset = state - Vector::from_column_slice(&section.center);
    offset.dot(&shape.cholesky().unwrap().solve(&offset)) <= 1.0 + 1e-4
}

/// Whether a trajectory of `system`, steered as far as it goes in a random direction, keeps to the verdict.
fn holds_a_worst_case(verdict: &Verdict, system: &System, dice: &mut Dice) -> bool {
    let grid = Grid::new(system, 12);
    let mut scenario = Scenario::nominal(system, 1 + dice.below(PERIODS * grid.0.len()));
    let direction = Vector::from_fn(system.states.len(), |_, _| dice.signed());
    scenario = scenario.steered(system, &scenario.follow(system, &grid).0, &direction);
    let (cells, stall) = scenario.follow(system, &grid);
    let samples = cells.iter().flatten().flat_map(|stride| [1e-9, 0.5].map(|x| (stride.time(system, x), stride.at(x))));
    let (times, states): (Vec<f64>, Vec<Vector>) = samples.unzip();
    let holds = |((&time, state), sections): ((&f64, &Vector), Vec<Snapshot>)| {
        let figures = verdict.figures();
        let ranges = if time < verdict.entry_time() { &figures.range } else { &figures.cycle_range };
        let is_in_range = ranges.iter().zip(state).all(|(range, x)| {
            let [low, high] = range.range;
            (x - x.clamp(low, high)).abs() <= 1e-5 * (high - low)
        });
        is_in_range && sections.iter().any(|section| is_inside(state, section))
    };
    stall.is_none() && times.iter().zip(&states).zip(verdict.sections(&times)).all(holds)
}

/// Scales a number, or an expression, by `1 + change`.
fn nudge(value: &mut Value, change: f64) {
    match value {
        Value::String(text) => *text = format!("{} * ({text})", 1.0 + change),
        Value::Number(number) => *value = (number.as_f64().unwrap() * (1.0 + change) + 1e-3 * change).into(),
        _ => unreachable!("only leaves are chosen"),
    }
}

/// The leaves to change together: one of the problem, one of the proof, or all under one key of a tube.
fn choose(certificate: &Value, dice: &mut Dice) -> Vec<String> {
    let is_of_problem = dice.below(2) == 0;
    let is_open = |(pointer, value): &(String, &Value)| match is_of_problem {
        true => pointer.starts_with("/problem") && value.is_string() && !pointer.contains("name"),
        false => pointer.starts_with("/proof") && value.is_f64() && !pointer.contains("span"),
    };
    let leaves: Vec<String> = places(certificate).into_iter().filter(is_open).map(|(pointer, _)| pointer).collect();
    let chosen = dice.pick(&leaves).clone();
    let kind = |pointer: &str| pointer.replace(|c: char| c.is_ascii_digit() || c == '/', "").replace("steps", "start");
    if dice.below(2) == 0 {
        vec![chosen]
    } else {
        leaves.into_iter().filter(|leaf| kind(leaf) == kind(&chosen)).collect()
    }
}

#[test]
fn changes_up_to_the_edge_of_acceptance_keep_every_trajectory() {
    let (mut accepted, mut rejected) = (0, 0);
    // The search's own certificates have little to spare, so a wrong acceptance would show in them.
    let shipped = ["certificates", "certificates/euler"].into_iter().flat_map(parsed_in);
    let small = shipped.filter(|(_, certificate)| certificate.to_string().len() < 45_000);
    for (name, certificate) in all_valid().into_iter().chain(small) {
        for seed in 0..rounds(8) {
            let mut dice = Dice::new(seed);
            let leaves = choose(&certificate, &mut dice);
            let (mut good, mut bad, mut furthest) = (0.0, *dice.pick(&[-1.0, 0.5, 4.0]), None);
            for _ in 0..6 {
                let (change, mut changed) = (0.5 * (good + bad), certificate.clone());
                leaves.iter().for_each(|leaf| nudge(changed.pointer_mut(leaf).unwrap(), change));
                match strongest(&changed) {
                    Some(verdict) => (good, furthest, accepted) = (change, Some(verdict), accepted + 1),
                    None => (bad, rejected) = (change, rejected + 1),
                }
            }
            let Some(verdict) = furthest else { continue };
            let holds = (0..3).all(|_| holds_a_worst_case(&verdict, verdict.system(), &mut dice));
            assert!(holds, "{name}, with {leaves:?} changed by {good}");
        }
    }
    eprintln!("{accepted} changes accepted, and {rejected} rejected");
    assert!(accepted > 100 && rejected > 100);
}

#[test]
fn the_simulation_does_catch_a_disturbance_that_was_not_proved() {
    for name in ["decay", "spiral", "euler-frame"] {
        let verdict = judge(&valid(name)).unwrap();
        let (mut harsher, mut dice) = (verdict.system().clone(), Dice::new(0));
        harsher.uncertain.iter_mut().for_each(|uncertain| uncertain.half = uncertain.half * 30.0);
        assert!(!(0..5).all(|_| holds_a_worst_case(&verdict, &harsher, &mut dice)), "{name}");
    }
}
