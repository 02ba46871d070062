//! `tubecert certify`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::Map;

use super::exit::{Error, Outcome, Status};
use super::output::{self, printable, shown};
use super::{failure, files, progress, summary, trace};
use crate::arith::decimal::{Rounded, down, up};
use crate::problem::{System, Uncertain};
use crate::{Certified, DeltaBound, Margin, Norm, Options, Problem, Rule};

const EXAMPLES: &str = "\
Examples:
  tubecert certify tank.toml                               prove it, and write nothing
  tubecert certify tank.toml -o tank.cert.json             keep the certificate
  tubecert certify tank.toml --maximize disturbance        find the robustness margin
  tubecert certify tank.toml --rule euler --norm euclidean --bound paper --step 1/400 --trace";

const EULER: &str = "Rule euler (each of these implies --rule euler)";

/// Search for a proof that a problem is robust, and check it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem file. If it has no pattern, one is synthesised first
    problem: PathBuf,
    /// Write the certificate here, once the checker has accepted it
    #[arg(short, long, value_name = "CERT")]
    output: Option<PathBuf>,
    /// How each step is proved
    #[arg(long, value_enum, default_value = "auto")]
    rule: RuleName,
    /// Find the largest scale of this set that can be proved, and certify the problem so scaled
    #[arg(long, value_enum, value_name = "SET")]
    maximize: Option<SetName>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Also print the tube's centre and size at the end of each period
    #[arg(long)]
    trace: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// The fixed norm [default: auto]
    #[arg(long, value_enum, help_heading = EULER)]
    norm: Option<NormName>,
    /// The formula for δ [default: sharp]
    #[arg(long, value_enum, help_heading = EULER)]
    bound: Option<BoundName>,
    /// The longest Euler step, such as 0.01 or 1/400 [default: chosen by the search]
    #[arg(long, value_name = "DT", allow_negative_numbers = true, help_heading = EULER)]
    step: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RuleName {
    Auto,
    Euler,
    Ellipsoid,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum NormName {
    Auto,
    Euclidean,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum BoundName {
    Sharp,
    Paper,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SetName {
    Disturbance,
    Initial,
    Parameters,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    // Thirty years is for ever, and still a time that a clock can hold.
    seconds.map(|seconds| Duration::from_secs_f64(seconds.min(1e9))).ok_or("give a number of seconds above 0")
}

impl Arguments {
    fn options(&self, problem: &Problem) -> Result<Options, Error> {
        let flags =
            [("--norm", self.norm.is_some()), ("--bound", self.bound.is_some()), ("--step", self.step.is_some())];
        let rule = match (self.rule, flags.into_iter().find(|(_, is_given)| *is_given)) {
            (RuleName::Ellipsoid, Some((flag, _))) => {
                return Err(Error(format!("{flag} belongs to --rule euler, and cannot go with --rule ellipsoid")));
            }
            (RuleName::Ellipsoid, None) => Rule::Ellipsoid,
            (RuleName::Auto, None) => Rule::Auto,
            (RuleName::Euler, _) | (RuleName::Auto, Some(_)) => Rule::Euler,
        };
        let step = |text: &String| match crate::input::constant(&problem.statement, text) {
            Ok(step) if step > 0.0 => Ok(step),
            Ok(_) => Err(Error::new("--step must be above 0")),
            Err(message) => Err(Error(format!("--step: {}", printable(&message)))),
        };
        Ok(Options {
            rule,
            norm: if self.norm == Some(NormName::Euclidean) { Norm::Euclidean } else { Norm::Auto },
            bound: if self.bound == Some(BoundName::Paper) { DeltaBound::Paper } else { DeltaBound::Sharp },
            step: self.step.as_ref().map(step).transpose()?,
            timeout: self.timeout,
            any_claim: true,
        })
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let problem = Problem::load(&arguments.problem)?;
    let options = arguments.options(&problem)?;
    if let Some(output) = &arguments.output {
        files::check_output(output, problem.files())?;
        if files::has_extension(output, "toml") {
            return Err(Error(format!("{} is a name for a problem; end a certificate's in .cert.json", shown(output))));
        }
    }
    let spinner =
        progress::spinner(if problem.has_pattern { "searching for a proof" } else { "synthesising and proving" });
    let scaled =
        |margin| crate::maximize(&problem, margin, &options).map(|(scale, certified)| (Some(scale), certified));
    let result = match arguments.maximize {
        None => crate::certify(&problem, &options).map(|certified| (None, certified)),
        Some(SetName::Disturbance) => scaled(Margin::Disturbance),
        Some(SetName::Initial) => scaled(Margin::Initial),
        Some(SetName::Parameters) => scaled(Margin::Parameters),
    };
    drop(spinner);
    match result {
        Ok((scale, certified)) => succeed(arguments, &problem, scale, &certified),
        Err(why) => {
            failure::report(&why, "not certified", &arguments.problem, arguments.output.as_deref(), arguments.json)
        }
    }
}

/// A line for each range of the constants, rounded inwards so that all of it is proved.
fn scaled_ranges(system: &System, set: SetName) -> Vec<String> {
    let constants = if matches!(set, SetName::Parameters) { &system.uncertain[..system.constants] } else { &[] };
    let line = |constant: &Uncertain| {
        let (low, high) = ((constant.middle - constant.half).high(), (constant.middle + constant.half).low());
        let mut ends = (4..=15).map(|digits| [up(low, digits), down(high, digits)]);
        let [low, high] = ends.find(|ends| ends[1].0 - ends[0].0 > 0.99 * (high - low))?;
        Some(format!("    {} = [{low}, {high}]", printable(&constant.name)))
    };
    constants.iter().filter_map(line).collect()
}

fn succeed(arguments: &Arguments, problem: &Problem, scale: Option<f64>, certified: &Certified) -> Outcome {
    if let Some(path) = &arguments.output {
        files::write(path, certified.bytes())?;
    }
    let verdict = certified.verdict();
    if arguments.json {
        let mut object = Map::from_iter([("status".into(), "certified".into())]);
        object.extend(summary::json(verdict));
        object.extend(scale.map(|scale| ("scale".into(), scale.into())));
        object.insert("certificate_sha256".into(), files::sha256(certified.bytes()).into());
        object.insert("problem_sha256".into(), files::problem_sha256(verdict.statement()).into());
        object.extend(arguments.trace.then(|| ("trace".into(), trace::json(verdict))));
        output::print_json(&object.into())?;
        return Ok(Status::Success);
    }
    let mut lines = vec![format!(": {}: {}", shown(&arguments.problem), summary::headline(verdict))];
    if let Some((scale, name)) = scale.zip(arguments.maximize) {
        let set = match name {
            SetName::Initial => "initial set",
            SetName::Disturbance => "disturbance",
            SetName::Parameters => "ranges of the parameters",
        };
        let warning = if scale < 1.0 { ", so the problem as written is not proved" } else { "" };
        lines.push(format!("  This holds with the {set} scaled by {}{warning}.", Rounded(scale)));
        lines.extend(scaled_ranges(verdict.system(), name));
    }
    if !problem.has_pattern {
        lines.push("  The pattern was synthesised. `tubecert synthesize` writes it into a problem file.".into());
    }
    lines.push(summary::text(verdict));
    lines.extend(summary::warnings(verdict).iter().map(|line| format!("  {line}")));
    lines.extend(arguments.trace.then(|| trace::text(verdict)));
    let size = certified.bytes().len().div_ceil(1000);
    lines.extend(arguments.output.as_ref().map(|path| format!("wrote {} ({size} kB)", shown(path))));
    output::print_verdict("certified", true, &lines.join("\n"))?;
    Ok(Status::Success)
}
