//! The commands of `tubecert`.

use clap::{CommandFactory, Parser};

use super::exit::{Outcome, Status};
use super::{certify, check, export, init, output, report, schema, simulate, synthesize};

const EXAMPLES: &str = "\
Examples:
  tubecert init tank.toml                            write a problem to start from
  tubecert certify tank.toml -o tank.cert.json       prove it
  tubecert check tank.cert.json --problem tank.toml  prove it again, from the certificate alone

Exit codes:
  0  everything asked for is proved
  1  not proved, or a certificate is rejected
  2  the problem file or the command line is wrong, or a file cannot be read or written";

/// Proves periodically controlled systems robust, with a certificate that a small checker re-verifies.
#[derive(Parser)]
#[command(name = "tubecert", version, after_help = EXAMPLES)]
pub enum Command {
    Certify(certify::Arguments),
    Check(check::Arguments),
    Synthesize(synthesize::Arguments),
    Export(export::Arguments),
    Report(report::Arguments),
    Simulate(simulate::Arguments),
    Init(init::Arguments),
    Schema(schema::Arguments),
    /// Print a script that completes tubecert's commands in a shell
    #[command(
        after_help = "Example:\n  tubecert completions bash > ~/.local/share/bash-completion/completions/tubecert"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub fn run(command: Command) -> Outcome {
    match command {
        Command::Certify(arguments) => certify::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Synthesize(arguments) => synthesize::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Init(arguments) => init::run(&arguments),
        Command::Schema(arguments) => schema::run(&arguments),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "tubecert", &mut script);
    output::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Status::Success)
}
