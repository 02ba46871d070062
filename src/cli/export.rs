//! `tubecert export`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::exit::{Error, Outcome, Status};
use super::output::{self, printable, shown};
use super::{files, progress};
use crate::Verdict;
use crate::arith::decimal::Rounded;
use crate::check::Snapshot;

const EXAMPLES: &str = "\
Examples:
  tubecert export tank.cert.json --times 0,0.5,2*pi
  tubecert export tank.cert.json --format csv -o tube.csv

At each time, every solution lies in one of the ellipsoids (y - center)' inverse(shape) (y - center) <= 1,
and also in that ellipsoid's box, from low to high.";

/// The default times: in each period, at most before the entry time, and in a run to a horizon.
const PERIOD_TIMES: u32 = 20;
const ENTRY_TIMES: u32 = 2000;
const RUN_TIMES: u32 = 200;
/// A large system gets fewer of them, so that one ellipsoid at each has about this many entries in all.
const ENTRIES: usize = 2_000_000;

/// Check a certificate, and print its tube's section at chosen times
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The certificate
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Times from 0 on, as numbers or constant expressions [default: evenly through the entry and one lap, or to the horizon]
    #[arg(long, value_name = "T1,T2,...", value_delimiter = ',', allow_hyphen_values = true)]
    times: Vec<String>,
    /// The format [default: csv if the output is named *.csv, and json otherwise]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Csv,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let destination = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
    if let Some(path) = destination {
        files::check_output(path, [arguments.certificate.as_path()])?;
    }
    let bytes = files::read_certificate(&arguments.certificate)?;
    let spinner = progress::spinner("checking");
    let result = crate::check_any_claim(&bytes);
    drop(spinner);
    let verdict = match result {
        Ok(verdict) => verdict,
        Err(rejection) => {
            output::note(&format!(
                "rejected: {}: {}",
                shown(&arguments.certificate),
                printable(&files::explain(&rejection, &bytes))
            ));
            return Ok(Status::NotProved);
        }
    };
    let mut times = times(&arguments.times, &verdict)?;
    if arguments.times.is_empty() {
        let stride = (times.len() * verdict.states().len().pow(2)).div_ceil(ENTRIES).min(times.len() - 1);
        let last = times.len() - 1;
        times = (0..last).step_by(stride).chain([last]).map(|k| times[k]).collect();
    }
    let sections = verdict.sections(&times);
    let is_named_csv = destination.is_some_and(|path| files::has_extension(path, "csv"));
    let text = match arguments.format.unwrap_or(if is_named_csv { Format::Csv } else { Format::Json }) {
        Format::Json => as_json(&times, &sections),
        Format::Csv => as_csv(verdict.states(), &times, &sections),
    };
    match destination {
        Some(path) => files::write(path, format!("{text}\n").as_bytes())?,
        None => output::print(&text)?,
    }
    Ok(Status::Success)
}

fn times(asked: &[String], verdict: &Verdict) -> Result<Vec<f64>, Error> {
    let period = verdict.system().period;
    let Some(entry) = verdict.proved().entry else {
        let evenly = (0..=RUN_TIMES).map(|k| tidy(period.middle() * f64::from(k) / f64::from(RUN_TIMES)));
        let within = |time: f64| time.min(period.high());
        return if asked.is_empty() { Ok(evenly.map(within).collect()) } else { given(asked, verdict, period.high()) };
    };
    if !asked.is_empty() {
        return given(asked, verdict, f64::INFINITY);
    }
    let (arrival, each) = (entry.after_periods as f64, f64::from(PERIOD_TIMES));
    let on_entry = (each * arrival).min(ENTRY_TIMES.into()) as u32;
    let periods = (0..on_entry).map(|k| arrival * f64::from(k) / f64::from(on_entry));
    let periods = periods.chain((0..=PERIOD_TIMES * entry.tube_periods).map(|k| arrival + f64::from(k) / each));
    Ok(periods.map(|periods| tidy(periods * period.middle())).collect())
}

/// The same time, without the digits that only rounding put there.
fn tidy(time: f64) -> f64 {
    format!("{time:.13e}").parse().unwrap_or(time)
}

fn given(asked: &[String], verdict: &Verdict, end: f64) -> Result<Vec<f64>, Error> {
    let time = |text: &String| match crate::input::constant(verdict.statement(), text) {
        Ok(time) if time > end => {
            Err(Error(format!("--times: `{}` is after the horizon, where nothing is proved", printable(text))))
        }
        Ok(time) if time >= 0.0 => Ok(time),
        Ok(_) => Err(Error(format!("--times: `{}` is before time 0", printable(text)))),
        Err(message) => Err(Error(format!("--times: {}", printable(&message)))),
    };
    asked.iter().map(time).collect()
}

/// The low ends, and the high ends.
fn ends(ranges: &[[f64; 2]]) -> [Vec<f64>; 2] {
    [0, 1].map(|end| ranges.iter().map(|range| range[end]).collect())
}

/// A list with one time on each line.
fn as_json(times: &[f64], sections: &[Vec<Snapshot>]) -> String {
    let line = |(time, section): (&f64, &Vec<Snapshot>)| {
        let ellipsoids = section.iter().map(|Snapshot { center, shape, ranges, .. }| {
            let [low, high] = ends(ranges);
            json!({"center": center, "shape": shape, "low": low, "high": high})
        });
        json!({"t": time, "ellipsoids": ellipsoids.collect::<Value>()}).to_string()
    };
    format!("[{}]", times.iter().zip(sections).map(line).collect::<Vec<_>>().join(",\n "))
}

/// A row for each ellipsoid. A state's name has only letters, digits and `_`, and no heading starts
/// with one, so no cell needs quoting or can be taken for a formula.
fn as_csv(states: &[String], times: &[f64], sections: &[Vec<Snapshot>]) -> String {
    let mut headings = vec!["t".to_owned(), "ellipsoid".to_owned()];
    for part in ["center", "low", "high"] {
        headings.extend(states.iter().map(|state| format!("{part}.{state}")));
    }
    headings.extend(states.iter().flat_map(|row| states.iter().map(move |column| format!("shape.{row}.{column}"))));
    let mut lines = vec![headings.join(",")];
    for (&time, section) in times.iter().zip(sections) {
        for (k, Snapshot { center, shape, ranges, .. }) in section.iter().enumerate() {
            let [low, high] = ends(ranges);
            let cells =
                [time, (k + 1) as f64].into_iter().chain(center.clone()).chain(low).chain(high).chain(shape.concat());
            lines.push(cells.map(|cell| Rounded(cell).to_string()).collect::<Vec<_>>().join(","));
        }
    }
    lines.join("\n")
}
