//! The verdict on one certificate: the checker's, and then that of the command's other demands.

use std::path::Path;

use serde_json::{Map, Value};

use super::pairing::Pair;
use super::{Arguments, changes};
use crate::arith::decimal::Rounded;
use crate::cli::exit::{Error, Status};
use crate::cli::output::{self, printable, shown};
use crate::cli::{files, summary};
use crate::input::text::shortened;
use crate::{Problem, Verdict};

/// All that is printed about one pair. It is small, whatever the size of the certificate.
pub struct Judgement {
    pub status: Status,
    /// The certificate, or else the problem or folder that lacks one.
    pub subject: String,
    /// The reason for a rejection, or the main figures.
    pub headline: String,
    /// How the problem file differs from the problem that was proved.
    pub changes: Vec<String>,
    /// Names that look alike.
    pub warnings: Vec<String>,
    /// Each hash, under its name in `--json`.
    pub hashes: Vec<(&'static str, String)>,
    /// The paths and the figures, for `--json`.
    fields: Map<String, Value>,
    /// What was proved, in words.
    proved: Option<String>,
    /// A full account of a mistake in a file, for standard error.
    diagnostic: Option<String>,
}

/// Why a pair fails, and with what exit code.
type Refusal = (Status, String);

fn rejected(reason: String) -> Result<(), Refusal> {
    Err((Status::NotProved, reason))
}

pub fn judge(pair: &Pair, arguments: &Arguments) -> Judgement {
    let (subject, certificate, problem) = match pair {
        Pair::Certificate { path, problem } => (path, Some(path), problem.as_ref()),
        Pair::Orphan { path, .. } => (path, Some(path), None),
        Pair::Unproved { problem, .. } => (problem, None, Some(problem)),
        Pair::Empty(folder) => (folder, None, None),
    };
    let paths = [("file", Some(subject)), ("certificate", certificate), ("problem", problem)];
    let mut judgement = Judgement {
        status: Status::Success,
        subject: shown(subject),
        headline: String::new(),
        changes: Vec::new(),
        warnings: Vec::new(),
        hashes: Vec::new(),
        fields: paths
            .into_iter()
            .filter_map(|(key, path)| Some((key.into(), path?.to_string_lossy().into())))
            .collect(),
        proved: None,
        diagnostic: None,
    };
    let result = match pair {
        Pair::Certificate { path, problem } => judgement.examine(path, problem.as_deref(), arguments),
        Pair::Orphan { path, expected } => (judgement.examine(path, None, arguments))
            .and_then(|()| rejected(format!("it has no problem file: {} does not exist", shown(expected)))),
        Pair::Unproved { expected, .. } => rejected(format!("it has no certificate named {}", shown(expected))),
        Pair::Empty(_) => rejected("no certificate (*.cert.json) is in this folder".into()),
    };
    if let Err((status, reason)) = result {
        (judgement.status, judgement.headline) = (status, printable(&clipped(&reason)));
    }
    judgement
}

/// Cuts the middle from a reason that quotes at length from a file. The place is at one end.
fn clipped(reason: &str) -> String {
    match reason.char_indices().nth_back(150) {
        Some((tail, _)) if tail > 450 => format!("{}{}", shortened(&reason[..tail], 400), &reason[tail..]),
        _ => reason.to_owned(),
    }
}

impl Judgement {
    fn examine(&mut self, path: &Path, problem: Option<&Path>, arguments: &Arguments) -> Result<(), Refusal> {
        let bytes = files::read_certificate(path).map_err(|error| self.bad_input("it cannot be read".into(), error))?;
        if bytes.len() <= crate::certificate::limits::FILE_BYTES {
            self.hashes.push(("certificate_sha256", files::sha256(&bytes)));
        }
        let load = |file| {
            Problem::load(file)
                .map_err(|error| self.bad_input(format!("{}: {}", shown(file), error.message()), error.into()))
        };
        let loaded = problem.map(load).transpose()?;
        let verdict = crate::check_any_claim(&bytes)
            .map_err(|rejection| (Status::NotProved, files::explain(&rejection, &bytes)))?;
        self.hashes.push(("problem_sha256", files::problem_sha256(verdict.statement())));
        if let Some((file, loaded)) = problem.zip(loaded) {
            self.hashes.extend(loaded.file_sha256.as_ref().map(|hash| ("problem_file_sha256", hash.clone())));
            if let Err(changes) = changes::compare(verdict.statement(), &loaded) {
                self.changes = changes;
                return rejected(format!("it is stale: it proves another problem than {}", shown(file)));
            }
        }
        self.fields.extend(summary::json(&verdict));
        self.headline = summary::headline(&verdict);
        self.warnings = summary::warnings(&verdict);
        self.proved = Some(summary::text(&verdict));
        within_limits(&verdict, arguments)
    }

    fn bad_input(&mut self, reason: String, error: Error) -> Refusal {
        self.diagnostic = Some(error.0);
        (Status::BadInput, reason)
    }

    /// Prints the verdict. A valid certificate that is checked alone is also put into words.
    pub fn print(&self, is_json: bool, is_alone: bool) -> Result<(), Error> {
        let is_valid = self.status == Status::Success;
        let word = if is_valid { "valid" } else { "rejected" };
        self.diagnostic.iter().for_each(|diagnostic| output::error(diagnostic));
        if is_json {
            let mut object = Map::from_iter([("status".into(), word.into())]);
            if !is_valid {
                let changes = self.changes.iter().map(|change| format!("; {change}"));
                object.insert("reason".into(), format!("{}{}", self.headline, changes.collect::<String>()).into());
            }
            object.extend(self.fields.clone());
            object.extend(self.hashes.iter().map(|(key, hash)| ((*key).into(), hash.as_str().into())));
            return output::print_json(&object.into());
        }
        let mut lines = vec![format!(": {}: {}", self.subject, self.headline)];
        lines.extend(self.changes.iter().map(|change| format!("  {change}")));
        lines.extend(self.proved.clone().filter(|_| is_valid && is_alone));
        lines.extend(self.warnings.iter().cloned().chain(self.hash_lines()).map(|line| format!("  {line}")));
        output::print_verdict(word, is_valid, &lines.join("\n"))
    }

    /// What the certificate claims, by its name in `--json`, if its proof holds.
    pub fn claim(&self) -> Option<&str> {
        self.fields.get("claim")?.as_str()
    }

    pub fn hash_lines(&self) -> impl Iterator<Item = String> {
        self.hashes
            .iter()
            .map(|(key, hash)| format!("sha256 {hash}  {}", key.trim_end_matches("_sha256").replace('_', " ")))
    }
}

fn within_limits(verdict: &Verdict, arguments: &Arguments) -> Result<(), Refusal> {
    let figures = verdict.figures();
    let limits = [
        ("radius", figures.radius, arguments.max_radius),
        ("contraction", figures.contraction, arguments.max_contraction),
    ];
    let broken = limits.into_iter().filter_map(|(name, figure, limit)| match (figure.map(Rounded), Rounded(limit?)) {
        (Some(figure), limit) => {
            (figure.0 > limit.0).then(|| format!("its {name}, {figure}, is above --max-{name} {limit}"))
        }
        (None, _) => Some(format!("it does not claim convergence, so it has no {name} for --max-{name}")),
    });
    let broken: Vec<String> = broken.collect();
    if broken.is_empty() { Ok(()) } else { rejected(broken.join("; ")) }
}
