//! `tubecert simulate`.

mod findings;
mod length;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::value_parser;

use super::exit::{Error, Outcome, Status};
use super::output::{self, shown};
use super::{files, progress};
use crate::Problem;
use crate::problem::Scope;
use crate::report::trajectories;
use crate::simulation::{Request, find_orbit, initial_center, with_natural_period};
use findings::Findings;
use length::{MOST_PERIODS, Run, most_periods};

const EXAMPLES: &str = "\
Examples:
  tubecert simulate tank.toml                              the cycle, its multipliers and the objective
  tubecert simulate tank.toml -o tank.svg -o tank.csv      and the trajectories
  tubecert simulate tank.toml --periods 50 --samples 20 --seed 7 --format csv

A simulation proves nothing, so the exit code is 0 whatever it shows.";

/// How long the search for a cycle may take.
const PATIENCE: Duration = Duration::from_secs(30);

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
    /// How many periods to follow [default: enough to settle, if that is quick]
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
    let Run { ensemble, is_cut_short } = match arguments.periods {
        Some(periods) if periods > most => {
            let advice = format!("ask for --periods {most} or less, or fewer --samples");
            return Err(Error(format!("that is too much to hold in memory: {advice}")));
        }
        Some(periods) => Run::of(system, cycle, request, periods),
        None if is_one_run => Run::of(system, cycle, request, 1),
        None => Run::until_settled(system, cycle, request),
    };
    let findings = Findings::new(statement, orbit.as_ref(), &ensemble, is_cut_short);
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
