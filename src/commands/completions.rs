//! `bddtrace completions`.

use clap_complete::Shell;

use crate::console;
use crate::failure::{Exit, Outcome};

/// Print a script that completes bddtrace's commands and options in a shell.
#[derive(clap::Args)]
pub struct Args {
    /// The shell.
    shell: Shell,
}

pub fn run(args: Args, mut cli: clap::Command) -> Outcome {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, env!("CARGO_BIN_NAME"), &mut script);
    console::print(|out| out.write_all(&script))?;
    Ok(Exit::Fine.into())
}
