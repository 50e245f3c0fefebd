//! Making a plan's runs as a Slurm job array, on nodes that share the results folder.
//!
//! Each submission is a *batch*: a folder `slurm/N` that says which runs each task makes. A task
//! appends to a journal of its own there, and the submitter copies from those into the results.

mod batch;
mod cluster;
mod queue;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::thread;
use std::time::{Duration, SystemTime};

use bddtrace_results::{Folder, RunId};

pub use self::batch::run_task;
use self::batch::{BATCH, Batch, batch_dir, collect, read_batch};
use self::queue::Queued;
use super::{Shard, SuiteError, shard};
use crate::isolate::resident_limit;

/// The file of a batch that names its cluster, if that is not the default one.
const CLUSTER: &str = "cluster";
/// Submissions in a row that may finish no run.
const FRUITLESS_LIMIT: u32 = 2;
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const SCRIPT: &str = "#!/bin/sh\ncd \"$3\" && exec \"$1\" worker --slurm-batch \"$2\"\n";

/// How to submit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Submission {
    /// The partition.
    pub partition: Option<String>,
    /// Whether each task has a node to itself.
    pub exclusive: bool,
    /// The most tasks in the array. Without it there is one for each trace and round.
    pub tasks: Option<usize>,
    /// Further arguments of `sbatch`, which override ours.
    pub sbatch_args: Vec<String>,
}

/// A step of [`run_missing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// A job was submitted.
    Submitted {
        /// Slurm's id for it.
        job: String,
        /// Its tasks.
        tasks: usize,
        /// Their runs.
        runs: usize,
    },
    /// So many more runs were collected.
    Collected(usize),
    /// No task is running, and those that wait give these reasons.
    Waiting(String),
    /// Tasks ended in these states, and left runs to be submitted again.
    Lost(String),
}

/// Submits the runs of a shard that a folder lacks, waits, and submits again what is still missing.
///
/// Jobs that an earlier call left in the queue are waited for first. Given the arguments
/// `worker --slurm-batch DIR`, `program` must call [`run_task`].
pub fn run_missing(
    folder: &mut Folder,
    shard: Shard,
    program: &Path,
    submission: &Submission,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), SuiteError> {
    wait_for_earlier(folder, progress)?;
    let (mut fruitless, mut submission) = (0, submission.clone());
    loop {
        let missing = shard.missing(folder.results());
        if missing.is_empty() {
            return Ok(());
        }
        let limits = cluster::Limits::ask()?;
        let wanted = submission
            .tasks
            .unwrap_or_else(|| shard::heats(&missing).count());
        let count = wanted.clamp(1, limits.tasks.min(missing.len()));
        let dir = match submit(
            folder,
            &missing,
            (count, &limits),
            program,
            &submission,
            progress,
        ) {
            Err(refusal) if count > 1 && cluster::is_too_many(&refusal) => {
                submission.tasks = Some(count / 2);
                continue;
            }
            submitted => submitted?,
        };
        wait(folder, &dir, progress)?;
        let gained = shard.missing(folder.results()).len() < missing.len();
        fruitless = if gained { 0 } else { fruitless + 1 };
        if fruitless == FRUITLESS_LIMIT {
            return Err(SuiteError::Slurm(format!(
                "{fruitless} jobs in a row finished none of the {} missing runs; see the logs in {}",
                missing.len(),
                dir.display()
            )));
        }
    }
}

/// Waits for the folder's jobs that have not been collected, if it has any, and collects them.
pub fn wait_for_earlier(
    folder: &mut Folder,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), SuiteError> {
    let batches = (1..)
        .map(|number| batch_dir(folder, number))
        .take_while(|dir| dir.join(BATCH).exists());
    let open: Vec<_> = batches
        .filter(|dir| !dir.join("collected").exists())
        .collect();
    open.iter().try_for_each(|dir| wait(folder, dir, progress))
}

fn submit(
    folder: &Folder,
    runs: &[RunId],
    (count, limits): (usize, &cluster::Limits),
    program: &Path,
    submission: &Submission,
    progress: &mut dyn FnMut(Progress),
) -> Result<PathBuf, SuiteError> {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let mut batch = Batch {
        job_name: format!("bddtrace-{:x}-{:x}", now.as_micros(), process::id()),
        tasks: vec![Vec::new(); count],
    };
    shard::deal(runs, count).for_each(|(task, run)| batch.tasks[task].push(run));

    let used = (1..).take_while(|&number| batch_dir(folder, number).join(BATCH).exists());
    let dir = batch_dir(folder, used.last().unwrap_or(0) + 1);
    let (script, partial) = (dir.join("task.sh"), dir.join("batch.partial"));
    fs::create_dir_all(&dir)
        .and_then(|()| fs::write(&script, SCRIPT))
        .and_then(|()| fs::write(&partial, serde_json::to_vec(&batch)?))
        .and_then(|()| fs::rename(&partial, dir.join(BATCH)))
        .map_err(SuiteError::at(&dir))?;

    let plan = folder.results().plan();
    let conditions = &plan.conditions;
    let threads = plan
        .backends
        .iter()
        .map(|backend| backend.threads())
        .max()
        .unwrap_or(1);
    let megabytes = resident_limit(conditions.memory_bytes, plan.check).div_ceil(1 << 20);
    let megabytes = megabytes
        .saturating_mul(conditions.jobs as u64)
        .saturating_add(128);
    let here = std::env::current_dir().map_err(SuiteError::at(Path::new(".")))?;
    let job = cluster::call(
        Command::new("sbatch")
            .args(["--parsable", "--ntasks=1", "--output=%a.log"])
            // A requeued task starts its script again, which must not erase its log.
            .arg("--open-mode=append")
            .arg(format!(
                "--cpus-per-task={}",
                threads.saturating_mul(conditions.jobs)
            ))
            .args(limits.allots_memory.then(|| format!("--mem={megabytes}M")))
            .args(
                submission
                    .partition
                    .iter()
                    .map(|name| format!("--partition={name}")),
            )
            .args(submission.exclusive.then_some("--exclusive"))
            .arg(format!("--array=0-{}", count - 1))
            .args(&submission.sbatch_args)
            .args(["--job-name", &batch.job_name, "--chdir"])
            .args([&dir, &script, program, &dir, &here]),
    );
    // A refusal may be a timeout after which the job is queued all the same, so its batch stays.
    let job = job?.trim().to_owned();
    if let Some((_, cluster)) = job.split_once(';') {
        fs::write(dir.join(CLUSTER), cluster).map_err(SuiteError::at(&dir))?;
    }
    progress(Progress::Submitted {
        job,
        tasks: count,
        runs: runs.len(),
    });
    Ok(dir)
}

fn wait(
    folder: &mut Folder,
    dir: &Path,
    progress: &mut dyn FnMut(Progress),
) -> Result<(), SuiteError> {
    let batch = read_batch(dir)?;
    let job = Queued {
        name: &batch.job_name,
        cluster: fs::read_to_string(dir.join(CLUSTER)).ok(),
    };
    let list = |names: &BTreeSet<String>| Vec::from_iter(names.clone()).join(", ");
    // Every job waits a moment for no reason, until the scheduler has looked at it.
    let (mut pause, mut told) = (Duration::from_millis(250), BTreeSet::from(["None".into()]));
    let tasks = loop {
        let tasks = job.tasks()?;
        progress(Progress::Collected(collect(folder, dir, &batch)?));
        if !tasks.may_go_on() {
            break tasks;
        }
        if !tasks.is_active && !tasks.waiting.is_subset(&told) {
            progress(Progress::Waiting(list(&tasks.waiting)));
            told.extend(tasks.waiting);
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause + pause / 8);
    };
    if !tasks.lost.is_empty() {
        progress(Progress::Lost(list(&tasks.lost)));
    }
    if !tasks.stuck.is_empty() {
        job.cancel()?;
    }
    folder.sync()?;
    fs::write(dir.join("collected"), "").map_err(SuiteError::at(dir))?;
    match tasks.stuck.is_empty() {
        true => Ok(()),
        false => Err(SuiteError::Slurm(format!(
            "tasks of {} could never start ({}), and were cancelled; change --partition or --sbatch-arg",
            batch.job_name,
            list(&tasks.stuck)
        ))),
    }
}
