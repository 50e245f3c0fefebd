//! `bddtrace merge`.

use std::path::PathBuf;

use bddtrace_results::{self as results, Results};

use super::bench::presentation::Presentation;
use super::bench::site::warn_of_mixtures;
use crate::console::{bad_input, tell};
use crate::failure::Outcome;

/// Gather the shards of a benchmark in one results folder, and print its summary.
#[derive(clap::Args)]
pub struct Args {
    /// The results folders of the shards.
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The folder to gather them in. Without it, a single folder is only summarised.
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
}

pub fn run(args: Args) -> Outcome {
    let merged = match (&args.out, &args.shards[..]) {
        (Some(out), shards) => results::merge(shards, out),
        (None, [only]) => Results::load(only),
        (None, _) => return Err(bad_input("name a folder for the merged results with --out")),
    };
    let merged = merged.map_err(bad_input)?;
    if let missing @ 1.. = merged.missing().len() {
        tell(format!("{missing} planned runs are missing"));
    }
    warn_of_mixtures(&merged);
    args.presentation.show(&merged)
}
