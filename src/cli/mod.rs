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
#[cfg(feature = "full")]
mod failure;
mod files;
#[cfg(feature = "full")]
mod init;
mod output;
#[cfg(feature = "full")]
mod progress;
#[cfg(feature = "full")]
mod report;
#[cfg(feature = "full")]
mod schema;
#[cfg(feature = "full")]
mod simulate;
mod summary;
#[cfg(feature = "full")]
mod synthesize;
#[cfg(feature = "full")]
mod trace;

use std::ffi::OsString;
use std::process::ExitCode;

use exit::{Outcome, Status};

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
    let error = match Arguments::try_parse_from(&words) {
        Ok(arguments) => return exit_code(run(arguments)),
        Err(error) => error,
    };
    // clap repeats a wrong word as it is, so the message is made from printable ones.
    let shown = words.iter().map(|word| output::printable(&word.to_string_lossy()));
    Arguments::try_parse_from(shown).err().unwrap_or(error).exit()
}

fn exit_code(outcome: Outcome) -> ExitCode {
    let status = outcome.unwrap_or_else(|error| {
        output::error(&error.0);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
