//! A batch's folder: which runs each task makes, and the journal of each.

use std::fs;
use std::path::{Path, PathBuf};

use bddtrace_results::{Folder, Journal, Plan, RunId};
use serde::{Deserialize, Serialize};

use crate::suite::{SuiteError, runner};

pub const BATCH: &str = "batch.json";

#[derive(Serialize, Deserialize)]
pub struct Batch {
    /// Chosen before submitting, so that the job is found even if the submitter dies at once.
    pub job_name: String,
    pub tasks: Vec<Vec<RunId>>,
}

pub fn batch_dir(folder: &Folder, number: u32) -> PathBuf {
    folder.path().join("slurm").join(number.to_string())
}

fn journal(dir: &Path, task: usize) -> PathBuf {
    dir.join(format!("{task}.jsonl"))
}

pub fn read_batch(dir: &Path) -> Result<Batch, SuiteError> {
    let path = dir.join(BATCH);
    let bytes = fs::read(&path).map_err(SuiteError::at(&path))?;
    serde_json::from_slice(&bytes).map_err(|error| SuiteError::file(&path, error))
}

pub fn collect(folder: &mut Folder, dir: &Path, batch: &Batch) -> Result<usize, SuiteError> {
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
