//! Finds the largest scale of the disturbance, the initial set or the constants' ranges that can be proved.

use std::time::Instant;

use super::strategies::prove;
use super::table::Persistence;
use crate::arith::decimal::Rounded;
use crate::problem::{Initial, Statement, System};
use crate::search::rounding::to_digits;
use crate::{Certified, Failure, FailureKind, Margin, Options};

/// The ratio of a scale that failed to one that was proved, at which the search stops.
const RESOLUTION: f64 = 1.05;
/// The scales tried lie between the inverse of this and this.
const EXTENT: f64 = 1e9;

/// The statement with one set scaled about its centre. The arithmetic is left to the checker, so it is exact.
pub fn scaled(statement: &Statement, margin: Margin, scale: f64) -> Statement {
    if scale == 1.0 {
        return statement.clone();
    }
    let scale = Rounded(scale);
    let radius = |radius: &mut String| *radius = format!("{scale}*({radius})");
    let range = |range: &mut [String; 2]| {
        let [low, high] = range.clone();
        *range = ['-', '+'].map(|sign| format!("(({low}) + ({high}))/2 {sign} {scale}*(({high}) - ({low}))/2"));
    };
    let mut statement = statement.clone();
    match (margin, &mut statement.initial) {
        (Margin::Initial, Initial::Ball(ball)) => radius(&mut ball.radius),
        (Margin::Initial, Initial::Box(ranges)) => ranges.iter_mut().for_each(range),
        (Margin::Parameters, _) => statement.uncertain.iter_mut().for_each(|each| range(&mut each.range)),
        (Margin::Disturbance, _) => {
            statement.disturbance_ball.iter_mut().for_each(|ball| radius(&mut ball.radius));
            statement.disturbance_box.iter_mut().for_each(|each| range(&mut each.range));
        }
    }
    statement
}

fn check_scalable(system: &System, margin: Margin) -> Result<(), Failure> {
    let (parts, name) = match margin {
        Margin::Initial => (&system.initial.axes[..], "initial set"),
        Margin::Disturbance => (&system.uncertain[system.constants..], "disturbance"),
        Margin::Parameters => (&system.uncertain[..system.constants], "box of parameters"),
    };
    if parts.iter().any(|part| part.half.low() > 0.0) {
        return Ok(());
    }
    let finding = format!("the {name} has no width, so no scale of it differs from another");
    let advice = match margin {
        Margin::Parameters => "write a parameter as [low, high]".into(),
        _ => format!("give the {name} a radius or a range"),
    };
    Err(Failure::new(FailureKind::BadRequest, finding, advice))
}

/// Brackets the limit, and then bisects. The timeout is for each scale that is tried.
pub fn largest_scale(statement: &Statement, margin: Margin, options: &Options) -> Result<(f64, Certified), Failure> {
    System::compile(statement).map_or(Ok(()), |system| check_scalable(&system, margin))?;
    let attempt = |scale: f64| {
        let persistence = if scale == 1.0 { Persistence::Full } else { Persistence::Brief };
        prove(&scaled(statement, margin, scale), options, Instant::now() + options.timeout, persistence)
    };
    // If even the least scale fails, the set is not the obstacle, and that failure says what is.
    let (mut scale, mut failed) = (1.0, f64::INFINITY);
    let mut proved = loop {
        match attempt(scale) {
            Ok(certified) => break (scale, certified),
            Err(failure) if failure.kind == FailureKind::BadRequest => return Err(failure),
            Err(failure) if scale <= 1.0 / EXTENT => {
                return Err(Failure { finding: format!("even at scale {scale:e}, {}", failure.finding), ..failure });
            }
            Err(_) => (failed, scale) = (scale, to_digits(scale * scale.min(0.25), 2).max(1.0 / EXTENT)),
        }
    };
    while failed > proved.0 * RESOLUTION && proved.0 < EXTENT {
        let middle = (proved.0 * failed).sqrt().max(failed / 8.0);
        let scale = to_digits(if failed.is_finite() { middle } else { (proved.0 * proved.0.max(3.0)).min(EXTENT) }, 3);
        match attempt(scale) {
            Ok(certified) => proved = (scale, certified),
            Err(_) => failed = scale,
        }
    }
    Ok(proved)
}
