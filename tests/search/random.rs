//! Random stable systems with a known answer, in skewed coordinates and wild units.
//!
//! Each is some damped rotations `z' = A z + b w`, seen through `x = units * (skew * z)`. In the nonlinear
//! ones each `z` is itself `v + v^3` of a skewed `v`. `RANDOM_SYSTEMS=1000` tries more.

use std::f64::consts::TAU;
use std::fmt::Write;

use nalgebra::DMatrix;

use crate::support::{encloses, parse, patient};

struct Draws(u64);

impl Draws {
    /// A number in a range, with three decimals.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64) * 1e3).round() / 1e3
    }
}

struct Model {
    /// Each pair of coordinates has a decay, a frequency and a push on its first member.
    modes: Vec<[f64; 3]>,
    /// Unit lower triangular, so that its inverse can be written exactly.
    skew: DMatrix<f64>,
    period: f64,
    is_nonlinear: bool,
}

const DISTURBANCE: f64 = 1e-3;

impl Model {
    fn new(draws: &mut Draws, is_nonlinear: bool) -> Self {
        let pairs = draws.between(1.0, 3.99) as usize;
        let mut mode =
            |_| [draws.between(0.3, 2.0).powi(2), draws.between(-2.0, 5.0).max(0.0), draws.between(0.2, 1.0)];
        let modes = (0..pairs).map(&mut mode).collect();
        let entry = |i: usize, j: usize| if j < i { draws.between(-2.0, 2.0) } else { f64::from(i == j) };
        Self {
            modes,
            skew: DMatrix::from_fn(2 * pairs, 2 * pairs, entry),
            period: draws.between(0.3, 3.0).powi(2),
            is_nonlinear,
        }
    }

    /// The problem, with state `i` in units of `10^powers[i]` and time in units of `10^clock`.
    fn text(&self, powers: &[i32], clock: i32) -> String {
        let mut text =
            format!("period = '{}e{clock}'\ndisturbance.bounds.w = [-{DISTURBANCE}, {DISTURBANCE}]\n", self.period);
        for (i, power) in powers.iter().enumerate() {
            let sum = |name: &str| (0..i).map(|j| format!(" + ({})*{name}{j}", self.skew[(i, j)])).collect::<String>();
            let [decay, frequency, push] = self.modes[i / 2];
            let drive = match i % 2 {
                0 => format!("{frequency}*z{} + {push}*w", i + 1),
                _ => format!("-{frequency}*z{}", i - 1),
            };
            let (cubic, slope) =
                if self.is_nonlinear { (format!(" + v{i}^3"), format!("/(1 + 3*v{i}^2)")) } else { Default::default() };
            writeln!(text, "definitions.v{i} = 'x{i}/1e{power} - (0{})'\ndefinitions.z{i} = 'v{i}{cubic}'", sum("v"))
                .unwrap();
            writeln!(text, "definitions.d{i} = '({drive} - {decay}*z{i}){slope}'").unwrap();
            writeln!(text, "dynamics.x{i} = '1e{power}*(d{i}{})/1e{clock}'", sum("d")).unwrap();
            writeln!(text, "initial.box.x{i} = ['0.0099e{power}', '0.0101e{power}']").unwrap();
        }
        text
    }

    /// How far the disturbance can take a state of the linear system: the integral of its impulse response's size.
    fn reach(&self, state: usize) -> f64 {
        let response = |t: f64| -> f64 {
            let each = self.modes.iter().enumerate().map(|(k, [decay, frequency, push])| {
                let (sine, cosine) = (frequency * t % TAU).sin_cos();
                push * (-decay * t).exp() * (self.skew[(state, 2 * k)] * cosine - self.skew[(state, 2 * k + 1)] * sine)
            });
            each.sum()
        };
        (0..30_000).map(|k| response((f64::from(k) + 0.5) * 0.005).abs() * 0.005).sum::<f64>() * DISTURBANCE
    }
}

#[test]
fn random_systems_are_certified_in_any_units() {
    let count = std::env::var("RANDOM_SYSTEMS").map_or(24, |count| count.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..count {
        let mut draws = Draws(0x9e37_79b9_7f4a_7c15u64.wrapping_mul(seed + 1));
        let model = Model::new(&mut draws, seed % 2 == 1);
        let mut wild = || 6 * draws.between(-1.49, 1.49).round() as i32;
        let states = model.skew.nrows();
        for (powers, clock) in [(vec![0; states], 0), ((0..states).map(|_| wild()).collect(), wild())] {
            let text = model.text(&powers, clock);
            match tubecert::certify(&parse(&text), &patient()) {
                Ok(certified) => {
                    for (i, power) in powers.iter().enumerate() {
                        // The cubic terms move the answer by under a thousandth.
                        let reach = 0.998 * model.reach(i) * 10f64.powi(*power);
                        encloses(certified.verdict().cycle_range(&format!("x{i}")), [-reach, reach], 20.0);
                    }
                    let slowest = model.modes.iter().map(|mode| mode[0]).fold(f64::MAX, f64::min);
                    assert!(certified.verdict().contraction() >= (-slowest * model.period).exp(), "{text}");
                }
                Err(failure) => failures.push(format!("seed {seed}: {failure}\n{text}")),
            }
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}
