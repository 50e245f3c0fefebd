//! `bddtrace worker`: the fresh child of each measured run.

use std::path::PathBuf;

use bddtrace_player::isolate::Assignment;
use bddtrace_player::suite::slurm;

use crate::failure::{Exit, Failure, Outcome};
use crate::{mappings, registry};

/// Carry out one replay for a parent bddtrace.
#[derive(clap::Args)]
pub struct Args {
    /// Instead, make the runs of this Slurm task of the batch in DIR.
    #[arg(long, value_name = "DIR")]
    slurm_batch: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    if let Some(dir) = args.slurm_batch {
        slurm::run_task(&dir).map_err(Failure::bad_input)?;
        return Ok(Exit::Fine.into());
    }
    let assignment = Assignment::receive()
        .map_err(|error| Failure::bad_input(format!("no assignment from a parent: {error}")))?;
    // Our engines choose for themselves which of their mappings get huge pages.
    if !registry::is_engine(assignment.backend()) {
        mappings::advise_all();
    }
    match registry::find(assignment.backend()) {
        Ok(backend) => (backend.serve)(&assignment),
        Err(unknown) => assignment.reject(unknown.message),
    }
}
