//! `tubecert synthesize`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::certify::seconds;
use super::exit::{Error, Outcome, Status};
use super::output::{self, printable, shown};
use super::{failure, files, progress, summary};
use crate::input::text::shortened;
use crate::pipeline::synthesize_watched;
use crate::problem::Objective;
use crate::synthesis::{AllStarts, Watch, short};
use crate::{Failure, Options, Problem, Synthesized};

const EXAMPLES: &str = "\
Examples:
  tubecert synthesize tank.toml -o tank_solved.toml                  choose a pattern
  tubecert synthesize tank.toml --all-starts --grid 20 -o tank.csv   one for every grid point";

/// Choose the pattern that optimises a problem's objective within its bounds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file, with `control.inputs`
    problem: PathBuf,
    /// Write the problem with its pattern here, or the table of --all-starts
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a CSV table with the value and a pattern for every grid point
    #[arg(long, requires = "output")]
    all_starts: bool,
    /// Grid points on each axis, in place of the problem's
    #[arg(long, value_name = "POINTS", value_parser = clap::value_parser!(u32).range(2..=1_000_000))]
    grid: Option<u32>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut problem = Problem::load(&arguments.problem)?;
    if let Some((request, grid)) = problem.synthesis.as_mut().zip(arguments.grid) {
        request.grid = Some(grid as usize);
    }
    if let Some(output) = &arguments.output {
        files::check_output(output, problem.files())?;
        if arguments.all_starts && files::has_extension(output, "toml") {
            return Err(Error(format!("{} is a name for a problem; end the table's in .csv", shown(output))));
        }
    }
    let bar = progress::bar();
    let listener = |stage: &str, done: usize, total: usize| progress::show(&bar, stage, done, total);
    let watch = Watch::new(arguments.timeout, &listener);
    if let Some(path) = arguments.output.as_ref().filter(|_| arguments.all_starts) {
        let table = AllStarts::new(&problem, &watch).and_then(|table| {
            bar.suspend(|| output::note(&table.estimate().to_string()));
            Ok((table.csv()?, table.estimate().points as usize))
        });
        bar.finish_and_clear();
        return table
            .map_or_else(|failure| fail(arguments, &failure), |(csv, rows)| tabulate(arguments, path, &csv, rows));
    }
    let result = synthesize_watched(&problem, &Options::default(), &watch);
    bar.finish_and_clear();
    result.map_or_else(|failure| fail(arguments, &failure), |found| succeed(arguments, &found))
}

fn tabulate(arguments: &Arguments, path: &Path, csv: &str, rows: usize) -> Outcome {
    files::write(path, csv.as_bytes())?;
    if arguments.json {
        output::print_json(&json!({"status": "found", "starts": rows}))?;
    } else {
        output::print(&format!("wrote {} ({rows} starts, {} kB)", shown(path), csv.len().div_ceil(1000)))?;
    }
    Ok(Status::Success)
}

fn succeed(arguments: &Arguments, found: &Synthesized) -> Outcome {
    if let Some(path) = &arguments.output {
        files::write(path, found.text().as_bytes())?;
    }
    if arguments.json {
        output::print_json(&to_json(found))?;
        return Ok(Status::Success);
    }
    let mut lines = vec![format!(": {}", shown(&arguments.problem))];
    lines.extend(describe(found).iter().map(|line| format!("  {}", printable(line))));
    lines.extend(arguments.output.as_ref().map(|path| format!("wrote {}", shown(path))));
    output::print_verdict("found", true, &lines.join("\n"))?;
    Ok(Status::Success)
}

fn to_json(found: &Synthesized) -> Value {
    let pattern: Map<_, _> = found.pattern.iter().map(|(name, values)| (name.clone(), json!(values))).collect();
    let averages: Map<_, _> = found.averages.iter().map(|(name, mean)| (name.clone(), json!(mean))).collect();
    let certified = found.certified.is_some();
    json!({"status": "found", "objective": found.objective(), "pattern": pattern, "averages": averages, "certified": certified})
}

fn describe(found: &Synthesized) -> Vec<String> {
    let problem = found.problem();
    let is_periodic = problem.synthesis.as_ref().is_some_and(|request| request.is_periodic);
    let horizon = match problem.statement.horizon {
        Some(_) => "over the run",
        None if is_periodic => "on the cycle",
        None => "over the first period",
    };
    let mut lines = Vec::new();
    if let Some((objective, value)) = problem.statement.objective.as_ref().zip(found.objective()) {
        let subject = match objective {
            Objective::Maximize(text) | Objective::Minimize(text) => format!("the mean of {}", shortened(text, 40)),
            Objective::Reach(_) => "the final distance".into(),
        };
        lines.push(format!("objective: {subject} is {} {horizon}, undisturbed", short(value, 6)));
    }
    lines.extend(found.averages.iter().map(|(name, mean)| format!("average: {name} is {} {horizon}", short(*mean, 6))));
    for (name, values) in &found.pattern {
        let runs = values.chunk_by(|a, b| a == b).map(|run| match run.len() {
            1 => short(run[0], 6).to_string(),
            slots => format!("{} ({slots} slots)", short(run[0], 6)),
        });
        lines.push(format!("pattern: {name} = {}", shortened(&runs.collect::<Vec<_>>().join(", "), 400)));
    }
    lines.push(match &found.certified {
        Some(certified) => format!("Its bounds are certified: {}.", summary::headline(certified.verdict())),
        None => "Nothing is proved yet: `tubecert certify` does that.".into(),
    });
    lines
}

fn fail(arguments: &Arguments, failure: &Failure) -> Outcome {
    failure::report(failure, "not found", &arguments.problem, arguments.output.as_deref(), arguments.json)
}
