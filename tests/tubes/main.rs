//! Hostile trajectories stay in the tube of every shipped certificate, or of those in the folder `TUBECERT_CERTIFICATES`.
//!
//! They come from a floating-point integrator that shares only the compiled equations with the checker.
#![cfg(feature = "full")]

mod edge;
mod interior;
mod reached;
#[allow(dead_code)]
#[path = "../cli/written.rs"]
mod written;

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tubecert::Verdict;
use tubecert::certificate::Versioned;

/// The integrator's error, as a share of the tube's size.
const TOLERANCE: f64 = 1e-6;

fn shipped(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The certificates in a folder and its subfolders.
fn certificates(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| certificates(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.to_string_lossy().ends_with(".cert.json").then_some(path)),
    }
}

fn checked(path: &Path) -> Verdict {
    let bytes = fs::read(path).unwrap();
    tubecert::check_any_claim(&bytes).unwrap_or_else(|rejection| panic!("{}: {rejection}", path.display()))
}

#[test]
fn no_trajectory_leaves_a_shipped_tube() {
    let paths = certificates(std::env::var_os("TUBECERT_CERTIFICATES").map_or(shipped("certificates"), PathBuf::from));
    let compared = paths.par_iter().map(|path| {
        let (verdict, name) = (checked(path), path.display().to_string());
        let is_first_version = matches!(verdict.stored(), Versioned::One(_));
        if is_first_version {
            edge::assert_none_leaves(&verdict, &name);
        }
        if !is_first_version || verdict.system().constants > 0 {
            assert_eq!(interior::escape(&verdict, 1.0), None, "{name}");
        }
        reached::assert_held(&verdict, path.file_name().unwrap().to_str().unwrap().trim_end_matches(".cert.json"))
    });
    assert!(compared.sum::<usize>() > 100);
}

#[test]
fn a_tube_of_version_2_that_is_shrunk_is_caught() {
    for certificate in [written::tolerance(), written::dose(), written::ramp()] {
        let verdict = tubecert::check_any_claim(certificate.to_string().as_bytes()).unwrap();
        assert_eq!(interior::escape(&verdict, 1.0), None);
        assert!(interior::escape(&verdict, 0.5).is_some(), "{certificate}");
    }
}
