//! Making a plan's runs as a Slurm job array, on nodes that share the results folder.
//!
//! Each submission is a *batch*: a folder `slurm/N` that says which runs each task makes. A task
//! appends to a journal of its own there, and the submitter copies from those into the results.

mod cluster;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::thread;
use std::time::{Duration, SystemTime};

use bddtrace_results::{Folder, Journal, Plan, RunId};
use serde::{Deserialize, Serialize};

use super::{Shard, SuiteError, runner, shard};
use crate::isolate::resident_limit;

const BATCH: &str = "batch.json";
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
}

#[derive(Serialize, Deserialize)]
struct Batch {
    /// Chosen before submitting, so that the job is found even if the submitter dies at once.
    job_name: String,
    tasks: Vec<Vec<RunId>>,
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
    let mut fruitless = 0;
    loop {
        let missing = shard.missing(folder.results());
        if missing.is_empty() {
            return Ok(());
        }
        let dir = submit(folder, &missing, program, submission, progress)?;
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

fn batch_dir(folder: &Folder, number: u32) -> PathBuf {
    folder.path().join("slurm").join(number.to_string())
}

fn journal(dir: &Path, task: usize) -> PathBuf {
    dir.join(format!("{task}.jsonl"))
}

fn read_batch(dir: &Path) -> Result<Batch, SuiteError> {
    let path = dir.join(BATCH);
    let bytes = fs::read(&path).map_err(SuiteError::at(&path))?;
    serde_json::from_slice(&bytes).map_err(|error| SuiteError::file(&path, error))
}

fn submit(
    folder: &Folder,
    runs: &[RunId],
    program: &Path,
    submission: &Submission,
    progress: &mut dyn FnMut(Progress),
) -> Result<PathBuf, SuiteError> {
    let limits = cluster::Limits::ask()?;
    let wanted = submission
        .tasks
        .unwrap_or_else(|| shard::heats(runs).count());
    let count = wanted.clamp(1, limits.tasks.min(runs.len()));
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
    )?;
    let job = job.trim().to_owned();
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
    let mut pause = Duration::from_millis(250);
    loop {
        let queued = cluster::is_queued(&batch.job_name)?;
        progress(Progress::Collected(collect(folder, dir, &batch)?));
        if !queued {
            folder.sync()?;
            return fs::write(dir.join("collected"), "").map_err(SuiteError::at(dir));
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause + pause / 8);
    }
}

fn collect(folder: &mut Folder, dir: &Path, batch: &Batch) -> Result<usize, SuiteError> {
    let before = folder.results().samples().len();
    for (task, runs) in batch.tasks.iter().enumerate() {
        if runs
            .iter()
            .all(|&run| folder.results().sample(run).is_some())
        {
            continue;
        }
        for sample in Journal::read(&journal(dir, task))? {
            if folder.results().sample(sample.run).is_none() {
                folder.add(sample)?;
            }
        }
    }
    Ok(folder.results().samples().len() - before)
}

/// On a node: makes the runs of this task of the batch in `dir`. A requeued task resumes.
pub fn run_task(dir: &Path) -> Result<(), SuiteError> {
    let mut batch = read_batch(dir)?;
    let task = std::env::var("SLURM_ARRAY_TASK_ID")
        .ok()
        .and_then(|id| id.parse().ok());
    let task = task.filter(|&task: &usize| task < batch.tasks.len());
    let task = task
        .ok_or_else(|| SuiteError::file(dir, "SLURM_ARRAY_TASK_ID names no task of this batch"))?;
    let results = dir.join("../..");
    let plan = Plan::load(&results)?;
    let (mut journal, done) = Journal::open(&journal(dir, task))?;
    let runs = &mut batch.tasks[task];
    runs.retain(|&run| plan.contains(run) && !done.iter().any(|sample| sample.run == run));
    runner::run(&plan, &results, runs, &mut |sample| {
        journal.append(&sample).and_then(|()| journal.sync())
    })
}
