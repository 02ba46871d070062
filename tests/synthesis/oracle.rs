//! Small systems with their own integrator, and brute force over their patterns.

use tubecert::{Options, Problem, Synthesized};

pub fn parsed(text: &str) -> Problem {
    Problem::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn synthesized(text: &str) -> Synthesized {
    tubecert::synthesize(&parsed(text), &patient()).unwrap()
}

/// Options under which a busy machine cannot fail a test.
pub fn patient() -> Options {
    let mut options = Options::default();
    options.timeout = std::time::Duration::from_secs(3600);
    options
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// Follows `y' = rates(t, y)` from `start` to `end` by extrapolated midpoint steps.
pub fn flow<const N: usize>(rates: impl Fn(f64, [f64; N]) -> [f64; N], y: [f64; N], start: f64, end: f64) -> [f64; N] {
    let ahead = |y: [f64; N], slope: [f64; N], h: f64| std::array::from_fn(|i| y[i] + h * slope[i]);
    let [coarse, fine] = [64, 128].map(|steps| {
        let h = (end - start) / f64::from(steps);
        (0..steps)
            .map(|k| start + h * f64::from(k))
            .fold(y, |y, t| ahead(y, rates(t + h / 2.0, ahead(y, rates(t, y), h / 2.0)), h))
    });
    std::array::from_fn(|i| (4.0 * fine[i] - coarse[i]) / 3.0)
}

/// The least `cost` over every sequence of modes, where `advance(slot, mode, y)` follows one slot.
pub fn least<State: Copy, Mode: Copy>(
    slots: std::ops::Range<usize>,
    modes: &[Mode],
    y: State,
    advance: &impl Fn(usize, Mode, State) -> State,
    cost: &impl Fn(State) -> f64,
) -> f64 {
    if slots.is_empty() {
        return cost(y);
    }
    let rest = |&mode: &Mode| least(slots.start + 1..slots.end, modes, advance(slots.start, mode, y), advance, cost);
    modes.iter().map(rest).fold(f64::INFINITY, f64::min)
}

/// A damped pendulum that is to stop at an angle.
pub fn pendulum(slots: usize, grid: usize) -> String {
    format!(
        r#"
        dynamics = {{ x = "v", v = "-sin(x) - 0.5*v + u" }}
        initial.center = [0.25, -0.5]
        control = {{ tau = 0.3, inputs.u = [-1, 0, 1] }}
        objective.reach = {{ x = 1.5, v = 0.2 }}
        synthesis = {{ slots = {slots}, grid = {grid}, domain = {{ x = [-2, 2], v = [-2, 2] }} }}
        "#
    )
}

pub fn pendulum_slot(_slot: usize, u: f64, y: [f64; 2]) -> [f64; 2] {
    flow(|_, [x, v]| [v, -x.sin() - 0.5 * v + u], y, 0.0, 0.3)
}

pub fn pendulum_distance([x, v]: [f64; 2]) -> f64 {
    (x - 1.5).hypot(v - 0.2)
}

pub fn pendulum_optimum(slots: usize, start: [f64; 2]) -> f64 {
    least(0..slots, &[-1.0, 0.0, 1.0], start, &pendulum_slot, &pendulum_distance)
}

/// The end of a slot of `x' = u - x`, and the integrals of `x` and of `x^2` over it.
pub fn lag(x: f64, u: f64, length: f64) -> [f64; 3] {
    let (gap, decay) = (x - u, (-length).exp());
    let square = u * u * length + 2.0 * u * gap * (1.0 - decay) + gap * gap * (1.0 - decay * decay) / 2.0;
    [u + gap * decay, u * length + gap * (1.0 - decay), square]
}
