//! Reads certificates, and writes files whole or not at all.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use super::exit::Error;
use super::output::shown;
use crate::certificate::{FORMAT, limits};
use crate::check::{Reason, Rejection};
pub use crate::input::text::sha256;
use crate::problem::Statement;

/// Reads a certificate. Of one that is too large, it reads just enough for the checker to reject it.
pub fn read_certificate(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Error(format!("cannot read {}: {error}", shown(path))))
}

/// Why a file was rejected, and what it seems to be if it is no certificate at all.
pub fn explain(rejection: &Rejection, bytes: &[u8]) -> String {
    let start = &bytes[..bytes.len().min(1 << 16)];
    let holds = |text: &str| start.windows(text.len()).any(|window| window == text.as_bytes());
    let hint = if !matches!(rejection.reason(), Reason::Malformed(_)) {
        return rejection.to_string();
    } else if bytes.trim_ascii().is_empty() {
        "it is empty"
    } else if start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff") {
        "it has been saved as UTF-16, and a certificate is UTF-8"
    } else if start.starts_with(b"version https://git-lfs") {
        "it is a Git LFS pointer, so run `git lfs pull`"
    } else if holds("\n<<<<<<< ") {
        "it has a merge conflict, so certify the problem again"
    } else if holds("dynamics") && !holds(FORMAT) {
        "it looks like a problem file, which goes to `tubecert certify` or after --problem"
    } else if holds("\"status\"") && !holds(FORMAT) {
        "it looks like the output of --json, and `tubecert certify` writes the certificate with -o"
    } else {
        return rejection.to_string();
    };
    format!("{rejection}; {hint}")
}

/// The SHA-256 of a statement as compact JSON. Comments and layout in the problem file do not change it.
pub fn problem_sha256(statement: &Statement) -> String {
    sha256(&serde_json::to_vec(statement).expect("a statement holds only strings and lists"))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Fails, before any long work, if `output` has no folder to go in or is one of the command's `inputs`.
pub fn check_output<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
    let existing = output.canonicalize().ok();
    let cause = if output.as_os_str() == "-" {
        "give the name of a file".into()
    } else if output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator) {
        "it is a folder".into()
    } else if !folder_of(output).is_dir() {
        format!("there is no folder {}", shown(folder_of(output)))
    } else if existing.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == existing) {
        "that would overwrite an input of this command".into()
    } else {
        return Ok(());
    };
    Err(Error(format!("cannot write {}: {cause}", shown(output))))
}

/// Writes a file atomically: a run that fails or is interrupted leaves the old file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|error| Error(format!("cannot write {}: {error}", shown(path))))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe is written to, and never replaced.
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    // A symbolic link stays, and its target is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut draft =
        tempfile::Builder::new().prefix(".tubecert-").make_in(folder_of(&target), |at| fs::File::create_new(at))?;
    draft.write_all(bytes)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
}
