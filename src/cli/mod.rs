//! The command line. Without the feature `full` it is `check` alone.
//!
//! Each command is a file with `Arguments` and `run`. They share [`exit`], [`output`] and [`files`].

#[cfg(feature = "full")]
mod certify;
mod check;
#[cfg(feature = "full")]
mod commands;
mod exit;
#[cfg(feature = "full")]
mod export;
mod files;
#[cfg(feature = "full")]
mod init;
mod output;
#[cfg(feature = "full")]
mod progress;
#[cfg(feature = "full")]
mod schema;
mod summary;
#[cfg(feature = "full")]
mod trace;

use std::ffi::OsString;
use std::process::ExitCode;

use crate::input::text::is_unprintable;
use exit::Outcome;

/// Runs `tubecert`.
#[cfg(feature = "full")]
pub fn main() -> ExitCode {
    start(std::env::args_os().collect(), commands::run)
}

/// Verifies tubecert certificates. This is `tubecert check`, without the search.
#[derive(clap::Parser)]
#[command(name = "tubecert-check", version, about = "Verifies tubecert certificates", long_about = None)]
struct CheckAlone {
    #[command(flatten)]
    arguments: check::Arguments,
}

/// Runs `tubecert-check`. A first word `check` is passed over, so that it can stand in for `tubecert`.
pub fn check_main() -> ExitCode {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if words.len() > 2 && words[1] == "check" {
        words.remove(1);
    }
    start(words, |command: CheckAlone| check::run(&command.arguments))
}

/// Parses the command line, runs the command and reports any error.
fn start<Arguments: clap::Parser>(words: Vec<OsString>, run: fn(Arguments) -> Outcome) -> ExitCode {
    match Arguments::try_parse_from(&words) {
        Ok(arguments) => exit::code(run(arguments)),
        // clap would repeat the word as it is.
        Err(error)
            if error.use_stderr() && words.iter().any(|word| word.to_string_lossy().contains(is_unprintable)) =>
        {
            exit::code(Err(exit::Error::new(error.to_string().trim_start_matches("error: ").trim_end())))
        }
        Err(error) => error.exit(),
    }
}
