//! `tubecert simulate`.

mod findings;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::value_parser;

use super::exit::{Error, Outcome, Status};
use super::output::{self, shown};
use super::{files, progress};
use crate::Problem;
use crate::problem::{Scope, System};
use crate::report::trajectories;
use crate::simulation::{
    Ensemble, Orbit, Request, Timeline, affordable_periods, find_orbit, initial_center, with_natural_period,
};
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
/// The most periods by default, which a plot can still show. A sampled controller's are short, so it gets more.
const PERIODS: u32 = 200;
const SAMPLED_PERIODS: u32 = 1_000;
/// The periods by default when there is no cycle to wait for.
const UNSETTLED_PERIODS: u32 = 20;
const MOST_PERIODS: u32 = 10_000;
/// The run lasts this many times `settle_by`, to show a later swing out of the target.
const PAST_DEADLINE: f64 = 1.5;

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
    /// How many periods to follow [default: enough to settle, up to 200, or 1000 with jumps]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MOST_PERIODS)), allow_negative_numbers = true)]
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

    let (statement, is_one_run) = (problem.statement(), problem.system().scope == Scope::Horizon);
    if is_one_run && arguments.periods.is_some() {
        return Err(Error::new("--periods does not go with a `horizon`, which says how long the run is"));
    }
    let spinner = progress::spinner("simulating");
    let deadline = Some(Instant::now() + PATIENCE);
    let paced = (!problem.system().has_period).then(|| with_natural_period(problem.system(), deadline));
    let system = paced.as_ref().unwrap_or(problem.system());
    let orbit = (!is_one_run).then(|| find_orbit(system, initial_center(system), deadline));
    let request = Request { random: arguments.samples.map(usize::from), seed: arguments.seed, start: None };
    let (cycle, most) = (orbit.as_ref().and_then(|orbit| orbit.as_ref().ok()), most_periods(system, &request));
    let periods = match arguments.periods {
        Some(periods) if periods > most => {
            let advice = format!("ask for --periods {most} or less, or fewer --samples");
            return Err(Error(format!("that is too much to hold in memory: {advice}")));
        }
        Some(periods) => periods,
        None if is_one_run => 1,
        None => settling_periods(system, cycle).min(most),
    };
    let timeline = Timeline::new(system, periods, cycle.map_or(1, |cycle| cycle.periods));
    let ensemble = Ensemble::new(system, timeline, request);
    let findings = Findings::new(statement, orbit.as_ref(), &ensemble);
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

/// Whole laps, enough for a gap to shrink a thousandfold and to pass `settle_by`, if that is quick to follow.
fn settling_periods(system: &System, orbit: Option<&Orbit>) -> u32 {
    let affordable = affordable_periods(system);
    let most = affordable.min(if system.jumps.is_empty() { PERIODS } else { SAMPLED_PERIODS });
    let lap = orbit.map_or(1, |orbit| orbit.periods);
    let laps = orbit
        .map_or(UNSETTLED_PERIODS, |orbit| (1e-3_f64.ln() / orbit.multiplier.ln()).ceil().clamp(2.0, 1e3) as u32 + 1);
    let due = system.settle_by.map_or(0.0, |deadline| PAST_DEADLINE * deadline.middle() / system.period.middle());
    let due = (due.ceil() as u32).min(affordable).min(MOST_PERIODS).div_ceil(lap);
    laps.min(most / lap).max(due).max(1) * lap
}

/// The most periods that fit in memory.
fn most_periods(system: &System, request: &Request) -> u32 {
    let (states, segments) = (system.states.len(), system.segments.len());
    let events = segments + system.segments.iter().map(|segment| segment.jumps.len()).sum::<usize>();
    let width = states + system.safe.len() + system.target.len() + system.uncertain.len() + 4;
    let rows = events.max(16) * (request.random.unwrap_or(8) + 4);
    (NUMBERS / (rows * width + events.max(8) * states * states) as f64).max(1.0) as u32
}
