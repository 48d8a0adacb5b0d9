//! The command line: one file for each command, and the only code that prints.

mod console;
mod monitor;
mod stats;
mod status;
mod sweep;
mod verify;

use crate::error::{Kind, Result};
use clap::{Parser, Subcommand};
use console::note;
use std::process::ExitCode;

/// Exact quasi-orders of 2, coach counts, cycle sums and Euler-tour lengths.
///
/// Numbers are read exactly: 1e12, 2.5e9, 2^32, 10^9+7, 1_000_000 and 1,000,000 all work.
#[derive(Parser)]
#[command(name = "quasiorder", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a table for the odd b in [FROM, TO]; the same command again resumes
    Sweep(Box<sweep::Args>),
    /// Show how far a dataset has come
    Status(status::Args),
    /// Check that a dataset is complete and right
    Verify(verify::Args),
    /// Show a dataset's statistics beside what theory predicts
    Stats(stats::Args),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Sweep(args) => sweep::run(*args),
        Command::Status(args) => status::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Stats(args) => stats::run(&args),
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    // Committed chunks are safe at any moment, so a bug can end the process on the spot.
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        note(format_args!(
            "error: internal fault at {place}: {}. Please report it",
            panic.payload_as_str().unwrap_or("unknown")
        ));
        std::process::exit(1);
    }));
    let Err(error) = run(Cli::parse().command) else { return ExitCode::SUCCESS };
    let (code, prefix) = match error.kind() {
        Kind::ClosedPipe => return ExitCode::SUCCESS,
        Kind::Failed => (1, "error: "),
        Kind::Usage => (2, "error: "),
        Kind::Interrupted => (130, ""),
    };
    note(format_args!("{prefix}{error}"));
    ExitCode::from(code)
}
