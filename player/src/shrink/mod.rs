//! Cutting a trace down to a few operations on which a backend still fails in the same way.
//!
//! A trace becomes a program whose steps name each other's results. Each smaller program is run on
//! a reference in this process, which gives it the right sizes, fingerprints and answers, and then
//! as a checked replay on the backend in a child.

mod oracle;
mod outcome;
mod program;
mod rewrite;
mod search;

use std::path::Path;
use std::time::{Duration, Instant};

use bddtrace_ddi::{Config, Open};

use crate::Job;
use crate::isolate::Isolation;

pub use outcome::{ShrinkError, Shrunk};

/// A search for a small failing trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrinker {
    /// How the backend's children are run. The time limit applies to the whole trace.
    pub isolation: Isolation,
    /// How the reference is opened.
    pub reference: Config,
    /// The search ends after this long, with the smallest trace so far.
    pub patience: Duration,
}

impl Shrinker {
    /// A search of at most ten minutes, with the reference's defaults.
    pub fn new(isolation: Isolation) -> Self {
        Self {
            isolation,
            reference: Config::default(),
            patience: Duration::from_secs(600),
        }
    }

    /// Shrinks the job's trace into `out`, with `R` as the reference. Gives `None`, and writes
    /// nothing, if the job's backend agrees with the reference throughout.
    ///
    /// `out` is rewritten as the search goes, and `progress` is told its number of operations.
    pub fn run<R: Open>(
        &self,
        job: &Job,
        out: &Path,
        progress: &mut (dyn FnMut(usize) + Send),
    ) -> Result<Option<Shrunk>, ShrinkError> {
        self.search(oracle::write::<R>, job, out, progress)
    }

    fn search(
        &self,
        oracle: oracle::Oracle,
        job: &Job,
        out: &Path,
        progress: &mut (dyn FnMut(usize) + Send),
    ) -> Result<Option<Shrunk>, ShrinkError> {
        let deadline = Instant::now() + self.patience;
        let task = search::Task {
            isolation: &self.isolation,
            reference: &self.reference,
            job,
            out,
            deadline,
            oracle,
        };
        let searched = crate::replay::on_large_stack(|| task.run(progress))?;
        searched.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
