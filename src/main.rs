//! The `bddtrace` command.

mod collision;
mod commands;
mod console;
mod failure;
mod mappings;
mod output;
mod registry;
mod values;

use std::io::Write;
use std::process::ExitCode;

use clap::FromArgMatches;

use commands::Cli;

fn main() -> ExitCode {
    let line = Cli::grammar().get_matches();
    let cli = Cli::from_arg_matches(&line).unwrap_or_else(|error| error.exit());
    collision::check(&line)
        .and_then(|()| cli.run())
        .unwrap_or_else(|failure| {
            // With standard error closed there is no one left to tell.
            let _ = writeln!(std::io::stderr(), "bddtrace: {}", failure.message);
            failure.exit.into()
        })
}
