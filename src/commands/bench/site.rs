//! Where a suite runs and keeps its results: here or on a cluster, whole or in part.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use bddtrace_metrics::Status;
use bddtrace_player::suite::slurm::{self, Progress, Submission};
use bddtrace_player::suite::{self, Shard, Suite, SuiteError};
use bddtrace_results::{Folder, Results};

use super::inputs::Inputs;
use crate::commands::replay::own_program;
use crate::console::{self, bad_input, tell};
use crate::failure::Failure;

const DEFAULT_ROOT: &str = "bddtrace-results";

#[derive(clap::Args)]
pub struct Site {
    /// The results folder [default: a numbered one in ./bddtrace-results].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Make only part I of N, for `bddtrace merge`.
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    cluster: Cluster,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
struct Cluster {
    /// Submit the runs as a Slurm job array, wait, and resubmit what is missing.
    #[arg(long)]
    slurm: bool,
    /// The partition to submit to.
    #[arg(long, value_name = "NAME", requires = "slurm")]
    partition: Option<String>,
    /// Give each task a node to itself.
    #[arg(long, requires = "slurm")]
    exclusive: bool,
    /// The most tasks in the array [default: one for each trace and repeat].
    #[arg(long, value_name = "N", requires = "slurm")]
    tasks: Option<NonZeroUsize>,
    /// A further argument of sbatch, such as --time=2:00:00.
    #[arg(
        long = "sbatch-arg",
        value_name = "ARG",
        allow_hyphen_values = true,
        requires = "slurm"
    )]
    sbatch_args: Vec<String>,
}

impl Site {
    /// Makes the runs that are missing. Gives all the results, and their folder.
    pub fn measure(self, suite: &Suite, inputs: Inputs) -> Result<(Results, PathBuf), Failure> {
        let (program, shard) = (own_program()?, self.shard.unwrap_or(Shard::WHOLE));
        let plan = suite.plan(&inputs.traces, &program).map_err(bad_input)?;
        let dir = match self.out {
            Some(dir) => dir,
            None => suite::next_folder(Path::new(DEFAULT_ROOT), &plan, shard).map_err(bad_input)?,
        };
        let mut folder = suite::open(&dir, plan, &inputs.traces).map_err(bad_input)?;
        drop(inputs);

        let filled = fill(&mut folder, shard, &program, self.cluster);
        let closed = folder.close().map_err(SuiteError::from);
        let results = filled.and(closed).map_err(|error| {
            bad_input(format!(
                "{error}; the finished runs are in {}, and the same command resumes",
                dir.display()
            ))
        })?;
        warn_of_mixtures(&results);
        Ok((results, dir))
    }
}

/// Says how the samples of a folder were not taken alike, whatever is printed of them.
pub fn warn_of_mixtures(results: &Results) {
    for mixture in results.mixtures() {
        tell(format!("warning: {mixture}"));
    }
}

/// Makes the runs that the folder lacks, here or on the cluster.
fn fill(
    folder: &mut Folder,
    shard: Shard,
    program: &Path,
    cluster: Cluster,
) -> Result<(), SuiteError> {
    let (done, missing) = (
        folder.results().samples().len(),
        shard.missing(folder.results()).len(),
    );
    if done > 0 {
        tell(format!("resuming: {done} runs are done, {missing} to go"));
    }
    let bar = console::progress_bar(missing as u64, "{wide_bar} {pos}/{len} runs, {eta} left");
    let mut report = |step| match step {
        Progress::Submitted { job, tasks, runs } => {
            bar.suspend(|| {
                tell(format!(
                    "submitted Slurm job {job}: {runs} runs in {tasks} tasks"
                ))
            });
        }
        Progress::Waiting(reasons) => {
            bar.suspend(|| tell(format!("Slurm has not started the tasks: {reasons}")))
        }
        Progress::Lost(states) => {
            bar.suspend(|| tell(format!("some Slurm tasks ended as {states}")))
        }
        Progress::Collected(runs) => bar.inc(runs as u64),
        _ => {}
    };
    bar.tick();
    let outcome = if cluster.slurm {
        let mut submission = Submission::default();
        submission.partition = cluster.partition;
        submission.exclusive = cluster.exclusive;
        submission.tasks = cluster.tasks.map(usize::from);
        submission.sbatch_args = cluster.sbatch_args;
        slurm::run_missing(folder, shard, program, &submission, &mut report)
    } else {
        slurm::wait_for_earlier(folder, &mut report).and_then(|()| {
            let plan = folder.results().plan().clone();
            suite::run_missing(folder, shard, &mut |sample| {
                let status = sample.result.status;
                if status != Status::Ok {
                    bar.suspend(|| tell(format!("{}: {status}", plan.describe(sample.run))));
                }
                bar.inc(1);
            })
        })
    };
    bar.finish_and_clear();
    outcome
}
