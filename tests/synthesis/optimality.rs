//! Comparisons with brute force. There are too many patterns in each for synthesis to try them all.

use tubecert::synthesis::unpolished_objective;

use crate::oracle::*;

#[test]
fn a_distance_is_the_least_of_all_patterns() {
    let (text, optimum) = (pendulum(8, 400), pendulum_optimum(8, [0.25, -0.5]));
    assert_near(unpolished_objective(&parsed(&text)).unwrap().unwrap(), optimum, 1e-7);

    let found = synthesized(&text);
    let end = found.pattern("u").unwrap().iter().fold([0.25, -0.5], |y, &u| pendulum_slot(0, u, y));
    assert_near(found.objective().unwrap(), pendulum_distance(end), 1e-7);
    assert_near(found.objective().unwrap(), optimum, 1e-7);
}

#[test]
fn a_mean_with_two_inputs_a_fixed_one_time_and_uneven_slots_is_the_least() {
    let text = r#"
        parameters.k = [0.5, 1.5]
        dynamics = { x = "-k*x + a - b*x*y + load + w", y = "x - y^3 + sin(2*pi*t/3)" }
        disturbance.bounds.w = [0, 0.2]
        initial.box = { x = [0, 0.4], y = 0.5 }
        objective.minimize = "(y - cos(2*pi*t/3))^2 + 0.05*a^2 + 0.02*b"
        [control]
        durations = [0.5, 0.75, 0.25, 1, 0.5]
        inputs = { a = [1, -1, "1/3"], b = { min = 0, max = 2, count = 2 } }
        pattern.load = [0, 0.5, 0.5, -0.5, 0]
    "#;
    let (times, loads) = ([0.0, 0.5, 1.25, 1.5, 2.5, 3.0], [0.0, 0.5, 0.5, -0.5, 0.0]);
    let advance = |slot: usize, (a, b): (f64, f64), start: [f64; 3]| {
        let rates = |t: f64, [x, y, _]: [f64; 3]| {
            let (sin, cos) = (std::f64::consts::TAU * t / 3.0).sin_cos();
            [-x + a - b * x * y + loads[slot] + 0.1, x - y.powi(3) + sin, (y - cos).powi(2) + 0.05 * a * a + 0.02 * b]
        };
        flow(rates, start, times[slot], times[slot + 1])
    };
    let modes: Vec<_> = [1.0, -1.0, 1.0 / 3.0].into_iter().flat_map(|a| [(a, 0.0), (a, 2.0)]).collect();
    let optimum = least(0..5, &modes, [0.2, 0.5, 0.0], &advance, &|end| end[2] / 3.0);
    assert_near(unpolished_objective(&parsed(text)).unwrap().unwrap(), optimum, 1e-5);

    let found = synthesized(text);
    let (a, b) = (found.pattern("a").unwrap(), found.pattern("b").unwrap());
    let end = (0..5).fold([0.2, 0.5, 0.0], |y, slot| advance(slot, (a[slot], b[slot]), y));
    assert_near(found.objective().unwrap(), end[2] / 3.0, 1e-5);
    assert_near(found.objective().unwrap(), optimum, 1e-5);
    assert_eq!(found.pattern("load"), None);
}

#[test]
fn merging_trajectories_on_the_grid_keeps_the_optimum() {
    // The patterns outnumber the trajectories that are kept by fifty to one.
    let text = r#"
        dynamics.x = "u - x"
        initial.center.x = 0.9
        control = { tau = 0.25, inputs.u = [0, 1] }
        objective.minimize = "(x - 0.37)^2"
        synthesis = { slots = 20, grid = 500, domain.x = [0, 1] }
    "#;
    let advance = |_, u: f64, [x, sum]: [f64; 2]| {
        let [end, integral, square] = lag(x, u, 0.25);
        [end, sum + square - 0.74 * integral + 0.37 * 0.37 * 0.25]
    };
    let optimum = least(0..20, &[0.0, 1.0], [0.9, 0.0], &advance, &|end| end[1] / 5.0);
    assert_near(unpolished_objective(&parsed(text)).unwrap().unwrap(), optimum, 1e-8);
}

#[test]
fn a_stiff_system_is_followed_with_short_steps() {
    let text = r#"
        dynamics = { x = "y - x", y = "300*(u - y)" }
        initial.center = [0, 0]
        control = { tau = 0.5, inputs.u = [0, 1] }
        objective.reach.x = 0.6
        synthesis.slots = 4
    "#;
    let advance = |_, u: f64, [x, y]: [f64; 2]| [lag(x + (y - u) / 299.0, u, 0.5)[0], u];
    let optimum = least(0..4, &[0.0, 1.0], [0.0, 0.0], &advance, &|[x, _]| (x - 0.6).abs());
    assert_near(synthesized(text).objective().unwrap(), optimum, 1e-7);
}

#[test]
fn patterns_under_which_the_solution_fails_are_avoided() {
    // With the valve shut for long, the tank runs dry and the root is undefined.
    let text = r#"
        dynamics.h = "u - 0.5 - 0.2*sqrt(h)"
        initial.center.h = 1
        control = { tau = 0.5, inputs.u = [0, 1] }
        objective.minimize = "(h - 0.6)^2"
        synthesis = { slots = 13, grid = 50, domain.h = [-1, 3] }
    "#;
    let advance = |_, u: f64, y| flow(|_, [h, _]: [f64; 2]| [u - 0.5 - 0.2 * h.sqrt(), (h - 0.6).powi(2)], y, 0.0, 0.5);
    let optimum = least(0..13, &[0.0, 1.0], [1.0, 0.0], &advance, &|end| end[1] / 6.5);
    assert_near(synthesized(text).objective().unwrap(), optimum, 1e-7);
}

#[test]
fn an_unstable_system_is_balanced() {
    // Nearly every pattern ends hundreds away.
    let text = r#"
        dynamics.x = "x + u"
        initial.center.x = 0.1
        control = { tau = 0.5, inputs.u = { min = -1, max = 1, count = 21 } }
        objective.minimize = "(x - 0.5)^2"
        synthesis.slots = 14
    "#;
    let found = synthesized(text);
    let step = |x: &mut f64, u: &f64| {
        *x = (*x + u) * 0.5_f64.exp() - u;
        Some(*x)
    };
    assert!(found.pattern("u").unwrap().iter().scan(0.1, step).all(|x| (x - 0.5).abs() < 0.15));
    assert!(found.objective().unwrap() < 0.0045, "{:?}", found.objective());
}

#[test]
fn thirty_states_need_no_grid() {
    let chain: String = (1..30).map(|k| format!("dynamics.x{k} = '0.1*x{} - x{k}'\n", k - 1)).collect();
    let text = format!(
        "dynamics.x0 = 'u - x0'\n{chain}initial.center = {:?}\nobjective.reach.x0 = 0.4
        control = {{ tau = 0.25, inputs.u = [0, 1] }}\nsynthesis = {{ slots = 13, grid = 1000000 }}",
        [0; 30]
    );
    let optimum = least(0..13, &[0.0, 1.0], 0.0, &|_, u, x| lag(x, u, 0.25)[0], &|x| (x - 0.4).abs());
    assert_near(synthesized(&text).objective().unwrap(), optimum, 1e-7);
}
