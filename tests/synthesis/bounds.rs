//! `safe` and `target` bounds, which must hold with the disturbance on.

use tubecert::FailureKind;

use crate::oracle::*;
use crate::support::{Folder, edited};

/// The disturbance can hold `x` 0.1 above or below where it would be.
fn heater(bounds: &str) -> String {
    format!(
        "definitions.power = 'x^2'
        dynamics.x = 'u - x + w'
        disturbance.bounds.w = [-0.1, 0.1]
        initial = {{ center.x = 0.3, radius = 0.01 }}
        control = {{ tau = 0.5, inputs.u = {{ min = 0, max = 1, count = 101 }} }}
        objective.maximize = 'x'
        synthesis = {{ slots = 6, grid = 20, horizon = 'periodic' }}
        {bounds}"
    )
}

/// The objective of a problem's pattern, which has to certify.
fn certified_objective(text: &str) -> f64 {
    let found = synthesized(text);
    tubecert::certify(found.problem(), &patient()).unwrap();
    found.objective().unwrap()
}

#[test]
fn bounds_are_backed_off_by_little_more_than_the_disturbance() {
    for bounds in ["target.x = [-inf, 0.8]", "safe.x = [0, 0.8]", "target.power = [-inf, 0.64]"] {
        let objective = certified_objective(&heater(bounds));
        assert!((0.66..=0.7).contains(&objective), "{bounds}: {objective}");
    }
    let objective = certified_objective(&edited(&heater("target.x = [0.4, inf]"), "maximize", "minimize"));
    assert!((0.5..=0.54).contains(&objective), "{objective}");
}

#[test]
fn a_bound_that_does_not_bind_costs_nothing() {
    assert_near(certified_objective(&heater("safe.x = [0, 2]")), 1.0, 1e-8);
}

#[test]
fn a_start_nearer_the_bound_than_the_later_tube_allows_is_no_obstacle() {
    let objective = certified_objective(&edited(&heater("safe.x = [0, 0.8]"), "center.x = 0.3", "center.x = 0.76"));
    assert!((0.65..=0.7).contains(&objective), "{objective}");
}

#[test]
fn a_switched_input_gets_the_best_pattern_that_leaves_room_for_the_tube() {
    let text = edited(&heater("target.x = [-inf, 0.9]"), "count = 101", "count = 2");
    let text = edited(&edited(&text, "tau = 0.5", "tau = 0.25"), "slots = 6", "slots = 14");
    let cycle_peak = |bits: u32| {
        let mut x = 0.0;
        let states = (0..14 * 8).map(|slot| {
            x = lag(x, f64::from(bits >> (slot % 14) & 1), 0.25)[0];
            x
        });
        states.fold(0.0, f64::max)
    };
    let best_below = |peak: f64| (0..1 << 14).filter(|&bits| cycle_peak(bits) <= peak).map(u32::count_ones).max();
    assert_eq!(best_below(0.8), best_below(0.77));
    assert!(best_below(0.8) < best_below(0.9));
    assert_near(certified_objective(&text), f64::from(best_below(0.8).unwrap()) / 14.0, 1e-7);
}

#[test]
fn a_bound_beside_a_singularity_is_left_until_a_tube_is_found() {
    // No tube can be proved about the undisturbed optimum, since the tank could run dry there.
    let text = edited(&heater("target.x = [0.005, inf]"), "u - x", "u - sqrt(x)");
    let objective = certified_objective(&edited(&text, "maximize", "minimize"));
    assert!((0.029..0.25).contains(&objective), "{objective}");
}

#[test]
fn a_band_narrower_than_the_tube_is_named() {
    let failure = tubecert::synthesize(&parsed(&heater("target.x = [0.5, 0.65]")), &patient()).unwrap_err();
    assert_eq!(failure.kind(), FailureKind::NoPattern);
    let message = failure.to_string();
    assert!(message.contains("the target bound x") && message.contains("the tube about"), "{message}");
}

#[test]
fn certify_synthesises_a_missing_pattern() {
    let folder = Folder::new();
    for text in [heater("target.x = [-inf, 0.8]"), heater("")] {
        folder.write("a.toml", text);
        folder.tubecert("certify a.toml -o a.cert.json --timeout 3600").exits(0).prints("was synthesised");
        folder.tubecert("synthesize a.toml -o b.toml").exits(0);
        folder.tubecert("check a.cert.json --problem b.toml").exits(0);
    }
    let scale = folder.tubecert("certify a.toml --maximize initial --json --timeout 3600").exits(0).json();
    assert!(scale["objective"]["cycle"][0].as_f64().unwrap() > 0.8, "{scale}");

    folder.write("a.toml", heater("target.x = [2, 3]"));
    let json = folder.tubecert("certify a.toml --json --timeout 3600").exits(1).json();
    assert_eq!((json["status"].as_str(), json["kind"].as_str()), (Some("not-certified"), Some("no-pattern")));
}

#[test]
fn coarse_levels_between_two_bounds_get_the_best_pattern() {
    // There are 3^13 patterns, and few keep the band. On the cycle, `x` is a weighted mean of the inputs.
    const SLOTS: usize = 13;
    let text = "dynamics.x = '(u - x)/4'
        initial.center.x = 1
        control = { tau = 1, inputs.u = [0, 1, 2] }
        objective.minimize = '(1 + 0.6*sin(2*pi*t/13))*u'
        target.x = [0.5, 1.2]
        synthesis = { slots = 13, horizon = 'periodic' }";
    let (kept, turn) = ((-0.25_f64).exp(), std::f64::consts::TAU / SLOTS as f64);
    let prices: [f64; SLOTS] =
        std::array::from_fn(|k| 1.0 + 0.6 * ((turn * k as f64).cos() - (turn * (k + 1) as f64).cos()) / turn);
    let cost_within = |number: usize, [low, high]: [f64; 2]| {
        let inputs: [f64; SLOTS] = std::array::from_fn(|k| (number / 3_usize.pow(k as u32) % 3) as f64);
        let step = |x: f64, u: &f64| u + (x - u) * kept;
        let mut x = inputs.iter().fold(0.0, step) / (1.0 - kept.powi(SLOTS as i32));
        let is_kept = inputs.iter().all(|u| {
            x = step(x, u);
            (low..=high).contains(&x)
        });
        is_kept.then(|| inputs.iter().zip(prices).map(|(u, price)| u * price).sum::<f64>() / SLOTS as f64)
    };
    let least = |band| (0..3_usize.pow(SLOTS as u32)).filter_map(|k| cost_within(k, band)).fold(f64::MAX, f64::min);
    let found = synthesized(text).objective().unwrap();
    assert!((least([0.5, 1.2]) - 1e-6..least([0.502, 1.198]) + 1e-6).contains(&found), "{found}");
}
