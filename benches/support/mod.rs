//! What the benchmarks share.

use std::hint::black_box;

pub fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Thirty million plain Euler steps of the bioreactor: a unit of time that carries over between machines.
pub fn yardstick() -> [f64; 3] {
    let ([mut x, mut s, mut p], step) = black_box(([6.52, 12.5, 22.4], 1.0 / 400.0));
    for _ in 0..30_000_000 {
        let growth = 0.48 * (1.0 - p / 50.0) * s / (1.2 + s + s * s / 22.0);
        let slopes = [(growth - 0.15) * x, 0.15 * (28.7 - s) - growth * x / 0.4, -0.15 * p + (2.2 * growth + 0.2) * x];
        [x, s, p] = [x + step * slopes[0], s + step * slopes[1], p + step * slopes[2]];
    }
    black_box([x, s, p])
}
