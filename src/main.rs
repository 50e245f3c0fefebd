//! The `bddtrace` command.

mod commands;
mod console;
mod failure;
mod output;
mod registry;
mod values;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    commands::Cli::parse().run().unwrap_or_else(|failure| {
        // With standard error closed there is no one left to tell.
        let _ = writeln!(std::io::stderr(), "bddtrace: {}", failure.message);
        failure.exit.into()
    })
}
