//! The shipped problems, at full size.

use tubecert::{Problem, Synthesized};

use crate::oracle::{assert_near, patient};
use crate::support::shipped;

fn example(name: &str) -> Problem {
    Problem::load(shipped(&format!("examples/synthesize/{name}.toml"))).unwrap()
}

/// The result for an example, which has to certify.
fn solved(name: &str) -> Synthesized {
    let found = tubecert::synthesize(&example(name), &patient()).unwrap();
    tubecert::certify(found.problem(), &patient()).unwrap();
    found
}

#[test]
fn the_bioreactor_beats_the_paper() {
    assert_near(solved("bioreactor").objective().unwrap(), 3.66446, 5e-6);
    assert!(tubecert::synthesis::unpolished_objective(&example("bioreactor")).unwrap().unwrap() >= 3.664);
}

#[test]
fn the_capped_bioreactor_beats_a_steady_feed() {
    let found = solved("bioreactor_capped");
    assert!(found.objective().unwrap() >= 3.5, "{:?}", found.objective());
}

#[test]
fn a_periodic_feed_beats_a_steady_one_of_the_same_mean() {
    let found = solved("bioreactor_mean_feed");
    assert!(found.objective().unwrap() >= 3.0553, "{:?}", found.objective());
    assert_near(found.pattern("Sf").unwrap().iter().sum::<f64>() / 48.0, 32.9, 0.01 + 1e-8);
}

#[test]
fn the_heating_schedule_is_near_that_of_an_integer_programme() {
    let found = solved("heating_schedule");
    assert!((2.022..=2.05).contains(&found.objective().unwrap()), "{:?}", found.objective());
}

#[test]
fn the_boost_converter_gets_the_best_of_its_patterns() {
    assert_near(solved("boost_converter").objective().unwrap(), 0.04913, 5e-6);
    let unpolished = tubecert::synthesis::unpolished_objective(&example("boost_converter"));
    assert_near(unpolished.unwrap().unwrap(), 0.04913, 5e-6);
}
