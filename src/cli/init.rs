//! `tubecert init`.

use std::path::{Path, PathBuf};

use super::exit::{Error, Outcome, Status};
use super::files;
use super::output::{self, shown};

const STARTER: &str = include_str!("starter.toml");

/// Write a short commented problem that certifies as it stands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tubecert init\n  tubecert init room.toml")]
pub struct Arguments {
    /// The file to write, or - for standard output
    #[arg(default_value = "problem.toml")]
    file: PathBuf,
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let path = arguments.output.as_ref().unwrap_or(&arguments.file);
    if path.as_os_str() == "-" {
        output::print(STARTER.trim_end())?;
        return Ok(Status::Success);
    }
    files::check_output(path, [])?;
    if path.is_file() && !arguments.force {
        return Err(Error(format!("{} exists; name another file, or add --force to replace it", shown(path))));
    }
    files::write(path, STARTER.as_bytes())?;
    let (problem, certificate) = (as_word(path), as_word(&path.with_extension("cert.json")));
    output::print(&format!("wrote {problem}. To prove it:\n  tubecert certify {problem} -o {certificate}"))?;
    Ok(Status::Success)
}

/// A path as one word of a shell's command line.
fn as_word(path: &Path) -> String {
    let name = shown(path);
    let is_plain = |c: char| c.is_alphanumeric() || "._-".contains(c) || std::path::is_separator(c);
    if name.chars().all(is_plain) { name } else { format!("'{}'", name.replace('\'', r"'\''")) }
}
