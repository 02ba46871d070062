//! `tubecert simulate`.

mod findings;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::value_parser;

use super::exit::{Error, Outcome, Status};
use super::output::{self, shown};
use super::{files, progress};
use crate::Problem;
use crate::problem::System;
use crate::report::trajectories;
use crate::simulation::{Ensemble, Orbit, Request, Timeline, affordable_periods, find_orbit, initial_center};
use findings::Findings;

const EXAMPLES: &str = "\
Examples:
  tubecert simulate tank.toml                              the cycle, its multipliers and the objective
  tubecert simulate tank.toml -o tank.svg -o tank.csv      and the trajectories
  tubecert simulate tank.toml --periods 50 --samples 20 --seed 7 --format csv

A simulation proves nothing, so the exit code is 0 whatever it shows.";

/// How long the search for a cycle may take.
const PATIENCE: Duration = Duration::from_secs(30);
/// The most numbers that a simulation may hold.
const NUMBERS: f64 = 5e7;

/// Take a quick look at a problem: its cycle, and some disturbed trajectories. This is not a proof
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file
    problem: PathBuf,
    /// Write the trajectories to this *.csv or *.svg file. It can be given more than once
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The format, whatever the file is named. With no file, the trajectories go to standard output
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// How many periods to follow [default: enough to settle, up to 200]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000), allow_negative_numbers = true)]
    periods: Option<u32>,
    /// How many random trajectories to follow [default: 8, or fewer for a large system]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=1000), allow_negative_numbers = true)]
    samples: Option<u16>,
    /// The seed of the random trajectories
    #[arg(long, value_name = "N", default_value = "0", allow_negative_numbers = true)]
    seed: u64,
    /// Print the findings as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
    Svg,
}

impl Arguments {
    fn format_of(&self, path: &Path) -> Result<Format, Error> {
        let named = path.extension().and_then(|end| clap::ValueEnum::from_str(end.to_str()?, true).ok());
        let unknown =
            || Error(format!("cannot tell the format of {}: name it *.csv or *.svg, or add --format", shown(path)));
        self.format.or(named).ok_or_else(unknown)
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let piped = arguments.format.filter(|_| arguments.output.is_empty());
    if piped.is_some() && arguments.json {
        return Err(Error::new("--json and --format would both print; add -o FILE for the trajectories"));
    }
    let problem = Problem::load(&arguments.problem)?;
    if !problem.has_pattern {
        let file = shown(&arguments.problem);
        return Err(Error(format!(
            "{file} has no pattern to simulate; `tubecert synthesize {file} -o FILE` finds one"
        )));
    }
    for path in &arguments.output {
        files::check_output(path, problem.files())?;
        arguments.format_of(path)?;
    }

    let (statement, system) = (problem.statement(), problem.system());
    let spinner = progress::spinner("simulating");
    let orbit = find_orbit(system, initial_center(system), Some(Instant::now() + PATIENCE));
    let periods = arguments.periods.unwrap_or_else(|| settling_periods(system, orbit.as_ref().ok()));
    let request = Request { random: arguments.samples.map(usize::from), seed: arguments.seed, start: None };
    check_size(system, periods, &request)?;
    let timeline = Timeline::new(system, periods, orbit.as_ref().map_or(1, |orbit| orbit.periods));
    let ensemble = Ensemble::new(system, timeline, request);
    let findings = Findings::new(statement, &orbit, &ensemble);
    drop(spinner);

    let file = arguments.problem.file_name().unwrap_or_default().to_string_lossy();
    let written = |format| match format {
        Format::Csv => trajectories::csv(statement, &ensemble),
        Format::Svg => trajectories::svg(statement, &file, &ensemble),
    };
    let mut lines = vec![format!("simulation, not a proof: {}", shown(&arguments.problem))];
    lines.extend(findings.lines().iter().map(|line| format!("  {}", output::printable(line))));
    for path in &arguments.output {
        files::write(path, written(arguments.format_of(path)?).as_bytes())?;
        lines.push(format!("wrote {}", shown(path)));
    }
    match piped {
        Some(format) => {
            output::note(&lines.join("\n"));
            output::print(written(format).trim_end())?;
        }
        None if arguments.json => output::print_json(&findings.json(arguments.seed))?,
        None => output::print(&lines.join("\n"))?,
    }
    Ok(Status::Success)
}

/// Whole laps, enough for a gap to shrink a thousandfold if that is quick to follow.
fn settling_periods(system: &System, orbit: Option<&Orbit>) -> u32 {
    let most = affordable_periods(system).min(200);
    let Some(orbit) = orbit else { return most.min(20) };
    let laps = (1e-3_f64.ln() / orbit.multiplier.ln()).ceil().clamp(2.0, 1e3) as u32 + 1;
    laps.min(most / orbit.periods).max(1) * orbit.periods
}

/// Refuses a simulation that would not fit in memory.
fn check_size(system: &System, periods: u32, request: &Request) -> Result<(), Error> {
    let (states, segments) = (system.states.len(), system.segments.len());
    let width = states + system.safe.len() + system.target.len() + system.uncertain.len() + 4;
    let rows = segments.max(16) * (request.random.unwrap_or(8) + 4);
    let most = (NUMBERS / (rows * width + segments.max(8) * states * states) as f64).max(1.0) as u32;
    if periods > most {
        return Err(Error(format!(
            "that is too much to hold in memory: ask for --periods {most} or less, or fewer --samples"
        )));
    }
    Ok(())
}
