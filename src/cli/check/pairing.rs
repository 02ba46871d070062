//! Finds the certificates to check, and the problem that each must prove.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::Problem;
use crate::certificate::FORMAT;
use crate::cli::exit::Error;
use crate::cli::files::has_extension;
use crate::cli::output::{self, shown};
use crate::input::is_foreign;

const SUFFIX: &str = ".cert.json";

/// One thing to give a verdict on.
pub enum Pair {
    Certificate {
        path: PathBuf,
        problem: Option<PathBuf>,
    },
    /// A certificate, and the problem file of its name, which does not exist.
    Orphan {
        path: PathBuf,
        expected: PathBuf,
    },
    /// A problem with no certificate, and the name that one would have.
    Unproved {
        problem: PathBuf,
        expected: PathBuf,
    },
    /// A folder with no certificate.
    Empty(PathBuf),
}

impl Pair {
    /// The files that are read.
    pub fn files(&self) -> Vec<&Path> {
        match self {
            Self::Certificate { path, problem } => [path].into_iter().chain(problem).map(PathBuf::as_path).collect(),
            Self::Orphan { path, .. } | Self::Unproved { problem: path, .. } => vec![path],
            Self::Empty(_) => Vec::new(),
        }
    }
}

/// Pairs `A/B.cert.json` under a given folder with `A/B.toml` under a folder of problems. A
/// certificate that is given by itself pairs by its file name.
pub fn pairs(given: &[PathBuf], problem: Option<&Path>, all_subfolders: bool) -> Result<Vec<Pair>, Error> {
    let problems = problem.filter(|problem| problem.is_dir());
    if let (Some(file), None) = (problem, problems) {
        // One mistake in it is reported once, and before any work.
        Problem::load(file)?;
    }
    let mut pairs = Vec::new();
    let mut claimed = HashSet::new();
    for root in given {
        let found = match root.is_dir() {
            true => walk(root, is_certificate)?.into_iter().map(|name| (root.join(&name), name)).collect(),
            false => vec![(root.clone(), root.file_name().unwrap_or_default().into())],
        };
        if found.is_empty() {
            pairs.push(Pair::Empty(root.clone()));
        }
        for (path, name) in found {
            let expected = problems.map(|folder| folder.join(problem_name(&name)));
            claimed.extend(expected.clone());
            pairs.push(match expected {
                Some(expected) if !expected.is_file() && path.exists() => Pair::Orphan { path, expected },
                _ => Pair::Certificate { path, problem: expected.or(problem.map(Path::to_owned)) },
            });
        }
    }
    if let Some(folder) = problems {
        let mut left_out = Vec::new();
        for name in walk(folder, |path| has_extension(path, "toml"))? {
            let (problem, subfolder) = (folder.join(&name), name.parent().unwrap_or(Path::new("")));
            let is_mirrored =
                subfolder.as_os_str().is_empty() || given.iter().any(|root| root.join(subfolder).is_dir());
            if claimed.contains(&problem) {
                continue;
            } else if is_foreign(&problem) {
                output::note(&format!("note: {} has no [dynamics] or [initial], and is passed over", shown(&problem)));
            } else if !is_mirrored && !all_subfolders {
                left_out.push(shown(&folder.join(subfolder)));
            } else {
                pairs.push(Pair::Unproved { problem, expected: name.with_extension(&SUFFIX[1..]) });
            }
        }
        left_out.sort();
        left_out.dedup();
        if !left_out.is_empty() {
            output::note(&format!(
                "note: not required without --all-subfolders: the problems in {}",
                left_out.join(", ")
            ));
        }
    }
    Ok(pairs)
}

/// `A/B.toml`, for `A/B.cert.json` or `A/B.json`.
fn problem_name(certificate: &Path) -> PathBuf {
    let stem = certificate.with_extension("");
    if has_extension(&stem, "cert") { stem } else { certificate.to_owned() }.with_extension("toml")
}

/// Whether a file is named as a certificate, or is other JSON that begins as one.
fn is_certificate(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let begins_as_one = || {
        let mut start = Vec::new();
        let is_read = File::open(path).and_then(|file| file.take(128).read_to_end(&mut start)).is_ok();
        is_read && String::from_utf8_lossy(&start).contains(&format!("\"{FORMAT}\""))
    };
    name.ends_with(SUFFIX) || (name.ends_with(".json") && begins_as_one())
}

/// The wanted files under `root`, as sorted paths from it. Hidden entries, links to folders, pipes and
/// devices are passed over.
fn walk(root: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let (mut found, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = pending.pop() {
        let unreadable = |error| Error(format!("cannot read {}: {error}", shown(&root.join(&folder))));
        for entry in fs::read_dir(root.join(&folder)).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (path, name) = (entry.path(), folder.join(entry.file_name()));
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                pending.push(name);
            } else if (path.is_file() || !path.exists()) && is_wanted(&path) {
                // A broken link is kept, so that it is reported.
                found.push(name);
            }
        }
    }
    found.sort();
    Ok(found)
}
