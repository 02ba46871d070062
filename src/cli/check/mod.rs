//! `tubecert check`, which is also all of `tubecert-check`.

mod changes;
mod judge;
mod junit;
mod pairing;

use std::path::PathBuf;

use rayon::prelude::*;

use super::exit::{Outcome, Status};
use super::{files, output};
use judge::Judgement;

const EXAMPLES: &str = "\
Examples:
  tubecert check tank.cert.json
  tubecert check tank.cert.json --problem tank.toml --max-radius 0.3
  tubecert check certificates --problem problems --junit results.xml

tubecert-check takes the same arguments. The exit code is 0 if every certificate is valid, 1 if one is
rejected or missing, and 2 if a problem file or the command line is wrong, or a file cannot be read or written.";

/// Verify certificates, with no search and no trust in their figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Certificate files, and folders to search for *.cert.json
    #[arg(required = true, value_name = "CERT")]
    certificates: Vec<PathBuf>,
    /// Require this problem; or, for a folder, NAME.toml for each NAME.cert.json, and the reverse
    #[arg(long, value_name = "FILE|FOLDER")]
    problem: Option<PathBuf>,
    /// Require a certificate for the problems in every subfolder, and not only in those that have certificates
    #[arg(long, requires = "problem")]
    all_subfolders: bool,
    /// Reject a certificate whose radius is above this, or that claims no convergence
    #[arg(long, value_name = "RADIUS", value_parser = limit, allow_negative_numbers = true)]
    max_radius: Option<f64>,
    /// Reject a certificate whose contraction factor is above this, or that claims no convergence
    #[arg(long, value_name = "FACTOR", value_parser = limit, allow_negative_numbers = true)]
    max_contraction: Option<f64>,
    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print a line of JSON for each certificate
    #[arg(long)]
    json: bool,
}

fn limit(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|limit: &f64| limit.is_finite() && *limit >= 0.0).ok_or("give a number, 0 or more")
}

pub fn run(arguments: &Arguments) -> Outcome {
    let pairs = pairing::pairs(&arguments.certificates, arguments.problem.as_deref(), arguments.all_subfolders)?;
    if let Some(junit) = &arguments.junit {
        files::check_output(junit, pairs.iter().flat_map(pairing::Pair::files))?;
    }
    let is_alone = pairs.len() == 1;
    let judgements: Vec<Judgement> = judge_all(&pairs, arguments);
    for judgement in &judgements {
        judgement.print(arguments.json, is_alone)?;
    }
    let valid = judgements.iter().filter(|judgement| judgement.status == Status::Success).count();
    let total = format!("{valid} valid, {} rejected", judgements.len() - valid);
    let is_weaker =
        |judgement: &&Judgement| judgement.status == Status::Success && judgement.claim() != Some("convergence");
    if let weaker @ 1.. = judgements.iter().filter(is_weaker).count()
        && !is_alone
    {
        output::note(&format!("note: convergence is not claimed by {weaker} of the valid certificates"));
    }
    match (arguments.json, is_alone) {
        (false, _) => output::print(&total)?,
        (true, false) => output::note(&total),
        (true, true) => {}
    }
    if let Some(junit) = &arguments.junit {
        files::write(junit, junit::document(&judgements).as_bytes())?;
    }
    Ok(judgements.iter().map(|judgement| judgement.status).max().unwrap_or(Status::NotProved))
}

fn judge_all(pairs: &[pairing::Pair], arguments: &Arguments) -> Vec<Judgement> {
    #[cfg(feature = "full")]
    let counter = super::progress::counter("checking", pairs.len());
    let judgements = pairs.par_iter().map(|pair| judge::judge(pair, arguments));
    #[cfg(feature = "full")]
    let judgements = judgements.inspect(|_| counter.inc(1));
    judgements.collect()
}
