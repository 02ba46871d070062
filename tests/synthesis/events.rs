//! Doses that enter through a jump, runs to a horizon, and kinks.

use crate::oracle::*;
use crate::support::{Folder, edited};

/// One of four doses at the start of each of eight slots, into a compartment that halves in a slot.
const DOSED: &str = "
    dynamics.x = '-ln(2)*x'
    initial.center.x = 0
    control = { tau = 1, inputs.dose = [0, 1, 2, 3] }
    jump = [{ every = 1, set.x = 'x + dose' }]
    synthesis.slots = 8
";

#[test]
fn the_doses_are_the_best_of_all() {
    // The level at the end is the sum of the doses, each halved once for every slot that is left.
    let found = synthesized(&format!("objective.reach.x = '347/256'{DOSED}"));
    let level = found.pattern("dose").unwrap().iter().fold(0.0, |x, dose| (x + dose) / 2.0);
    assert_eq!(level, 347.0 / 256.0);
    assert_near(found.objective().unwrap(), 0.0, 1e-7);
}

#[test]
fn a_jump_within_a_slot_takes_that_slots_input() {
    let text = edited(&format!("objective.reach.x = 'sqrt(2)'{DOSED}"), "every = 1", "at = 7.5");
    assert_eq!(synthesized(&text).pattern("dose").unwrap()[7], 2.0);
}

#[test]
fn a_horizon_may_end_within_the_pattern_or_repeat_it() {
    let level = |doses: &[f64], slots: usize| doses.iter().cycle().take(slots).fold(0.0, |x, dose| (x + dose) / 2.0);
    let short = synthesized(&format!("horizon = 3\nobjective.reach.x = 2.125{DOSED}"));
    assert_eq!(level(&short.pattern("dose").unwrap()[..3], 3), 2.125);
    assert_eq!(short.pattern("dose").unwrap().len(), 8);

    let goal = level(&[1.0, 0.0, 3.0, 2.0, 0.0, 0.0, 1.0, 3.0], 11);
    let long = synthesized(&format!("horizon = 11\nobjective.reach.x = {goal}{DOSED}"));
    assert_near(long.objective().unwrap(), (level(long.pattern("dose").unwrap(), 11) - goal).abs(), 1e-7);
    assert!(long.objective().unwrap() < 0.01);
}

#[test]
fn a_kink_in_the_dynamics_and_the_cost_is_followed() {
    // More than 1 is wasted, and the cost is the distance from a ramp that the saturated input can just follow.
    let found = synthesized(
        "horizon = 4
        dynamics.x = 'min(u, 1)'
        initial.center.x = 0
        control = { tau = 0.5, inputs.u = [0, 0.5, 1, 2] }
        objective.minimize = 'abs(x - clamp(t - 1, 0, 2)) + 0.01*u'
        synthesis.slots = 8",
    );
    assert_eq!(found.pattern("u").unwrap(), [0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
    assert_near(found.objective().unwrap(), 0.005, 1e-5);
}

#[test]
fn what_does_not_go_with_a_horizon_exits_2() {
    let folder = Folder::new();
    folder.write("a.toml", format!("horizon = 11\nobjective.reach.x = 1{DOSED}"));
    folder.tubecert("synthesize a.toml --all-starts -o a.csv").exits(2).warns("repeats before the `horizon`");
    folder.write("a.toml", format!("horizon = 8\nobjective.reach.x = 1{DOSED}synthesis.horizon = 'periodic'"));
    folder.tubecert("synthesize a.toml").exits(2).warns("no cycle to optimise");
}
