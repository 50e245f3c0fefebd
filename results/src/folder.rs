//! The files of a results folder, and the rules that keep them from being overwritten.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::export::{json, samples_csv};
use crate::{Journal, Plan, Results, ResultsError, SCHEMA, Sample};

/// In a folder of results folders, the link to the newest.
pub const LATEST: &str = "latest";

const PLAN: &str = "plan.json";
const SAMPLES: &str = "samples.jsonl";
const TIDY: &str = "results.csv";
const PARTIAL: &str = "writing.partial";

/// A results folder that this process alone may add to.
#[derive(Debug)]
pub struct Folder {
    dir: PathBuf,
    journal: Journal,
    results: Results,
}

impl Folder {
    /// Starts a results folder, or resumes one with the same plan and at most as many repeats.
    pub fn open(dir: &Path, plan: Plan) -> Result<Self, ResultsError> {
        if let Some(fault) = plan.fault() {
            return Err(ResultsError::refused(dir, fault));
        }
        fs::create_dir_all(dir).map_err(ResultsError::at(dir))?;
        let samples_path = dir.join(SAMPLES);
        let has_samples = fs::metadata(&samples_path).is_ok_and(|file| file.len() > 0);
        if !dir.join(PLAN).exists() && (has_samples || dir.join(TIDY).exists()) {
            let cause = format!("it holds results but no {PLAN}; choose another folder");
            return Err(ResultsError::refused(dir, cause));
        }
        check_resumable(dir, &plan)?;
        let (journal, samples) = Journal::open(&samples_path)?;
        // Another process may have come and gone before we had the lock.
        let stored = check_resumable(dir, &plan)?;
        if stored.as_ref() != Some(&plan) {
            replace(&dir.join(PLAN), |out| json(&plan, out))?;
        }
        Ok(Self {
            dir: fs::canonicalize(dir).map_err(ResultsError::at(dir))?,
            journal,
            results: assemble(plan, samples, &samples_path)?,
        })
    }

    /// The folder's absolute path.
    pub fn path(&self) -> &Path {
        &self.dir
    }

    /// What it holds.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Records a finished run.
    pub fn add(&mut self, sample: Sample) -> Result<(), ResultsError> {
        let refuse = |fault| ResultsError::refused(&self.dir, fault);
        self.results.admit(sample.run).map_err(refuse)?;
        self.journal.append(&sample)?;
        self.results.add(sample).map_err(refuse)
    }

    /// Waits until the samples would survive a power cut too.
    pub fn sync(&self) -> Result<(), ResultsError> {
        self.journal.sync()
    }

    /// Brings the tidy CSV up to date, and gives the folder up.
    pub fn close(self) -> Result<Results, ResultsError> {
        self.sync()?;
        replace(&self.dir.join(TIDY), |out| samples_csv(&self.results, out))?;
        Ok(self.results)
    }
}

/// The stored plan, if there is one and `plan` may continue it.
fn check_resumable(dir: &Path, plan: &Plan) -> Result<Option<Plan>, ResultsError> {
    if !dir.join(PLAN).exists() {
        return Ok(None);
    }
    let stored = Plan::load(dir)?;
    let fewer = (plan.repeat < stored.repeat).then(|| format!("it has {} repeats", stored.repeat));
    match stored.difference(plan).or(fewer) {
        None => Ok(Some(stored)),
        Some(difference) => Err(ResultsError::refused(
            dir,
            format!(
                "it holds the results of another benchmark ({difference}); choose another folder"
            ),
        )),
    }
}

/// Writes a file so that it is either as it was or complete.
fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), ResultsError> {
    let partial = path.with_file_name(PARTIAL);
    let written = File::create(&partial).and_then(|file| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.into_inner()?.sync_data()?;
        fs::rename(&partial, path)
    });
    written.map_err(|error| {
        let _ = fs::remove_file(&partial);
        ResultsError::at(path)(error)
    })
}

impl Plan {
    /// Reads the plan of a results folder.
    pub fn load(dir: &Path) -> Result<Self, ResultsError> {
        #[derive(serde::Deserialize)]
        struct Versioned {
            schema: u32,
        }

        let path = dir.join(PLAN);
        let bytes = fs::read(&path).map_err(ResultsError::at(&path))?;
        let malformed =
            |error: serde_json::Error| ResultsError::malformed(&path, error.line(), error);
        let Versioned { schema } = serde_json::from_slice(&bytes).map_err(malformed)?;
        if schema != SCHEMA {
            let cause =
                format!("the format has version {schema}, and this bddtrace reads {SCHEMA}");
            return Err(ResultsError::refused(&path, cause));
        }
        let plan: Self = serde_json::from_slice(&bytes).map_err(malformed)?;
        match plan.fault() {
            None => Ok(plan),
            Some(fault) => Err(ResultsError::refused(&path, fault)),
        }
    }
}

fn assemble(plan: Plan, samples: Vec<Sample>, path: &Path) -> Result<Results, ResultsError> {
    let mut results = Results::new(plan);
    for (line, sample) in (1..).zip(samples) {
        let added = results.add(sample);
        added.map_err(|fault| ResultsError::malformed(path, line, fault))?;
    }
    Ok(results)
}

impl Results {
    /// Reads a results folder, or the latest one within a folder of them. It may be in use.
    pub fn load(dir: &Path) -> Result<Self, ResultsError> {
        let dir = &Self::locate(dir)?;
        let path = dir.join(SAMPLES);
        assemble(Plan::load(dir)?, Journal::read(&path)?, &path)
    }

    /// The folder that [`load`](Self::load) reads.
    pub fn locate(dir: &Path) -> Result<PathBuf, ResultsError> {
        let mut candidates = [dir.to_owned(), dir.join(LATEST)].into_iter();
        let found = candidates.find(|dir| dir.join(PLAN).exists());
        found.ok_or_else(|| {
            ResultsError::refused(dir, format!("not a results folder: there is no {PLAN}"))
        })
    }

    /// Whether a path is that of one of a results folder's own files.
    pub fn owns(path: &Path) -> bool {
        [PLAN, SAMPLES, TIDY]
            .iter()
            .any(|name| path.ends_with(name))
            && path.with_file_name(PLAN).exists()
    }
}

/// Gathers the shards of one benchmark in `out`, which may hold some of them already.
///
/// Two different samples of one run are refused before anything is written: either choice
/// between them would lose one.
pub fn merge(shards: &[PathBuf], out: &Path) -> Result<Results, ResultsError> {
    let mut sources = Vec::new();
    if out.join(PLAN).exists() {
        sources.push((out, Results::load(out)?));
    }
    for shard in shards {
        sources.push((shard, Results::load(shard)?));
    }
    let Some((first, widest)) = sources.iter().max_by_key(|(_, part)| part.plan().repeat) else {
        return Err(ResultsError::refused(out, "there is nothing to merge"));
    };
    let mut merged = Results::new(widest.plan().clone());
    for (dir, part) in &sources {
        if let Some(difference) = merged.plan().difference(part.plan()) {
            let cause = format!("not the benchmark of {}: {difference}", first.display());
            return Err(ResultsError::refused(dir, cause));
        }
        for sample in part.samples() {
            if merged.sample(sample.run) != Some(sample) && merged.add(sample.clone()).is_err() {
                let run = part.plan().describe(sample.run);
                let cause = format!("another folder has a different sample of {run}");
                return Err(ResultsError::refused(dir, cause));
            }
        }
    }
    let mut folder = Folder::open(out, merged.plan().clone())?;
    for sample in merged.samples() {
        if folder.results.sample(sample.run).is_none() {
            folder.add(sample.clone())?;
        }
    }
    folder.close()
}
