//! Opening a job's trace, and why a replay may have no result.

use bddtrace_ddi::OpenError;
use bddtrace_traces::{Position, ReadOptions, Reader};

use crate::Job;

/// Why a replay has no result. A backend's failure is a result, not one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The trace cannot be read, or an operand breaks its operation's contract.
    #[error("{name}: {}{cause}", position.map(|at| format!("{at}: ")).unwrap_or_default())]
    Trace {
        /// The trace.
        name: String,
        /// The place, unless the fault is with the whole file.
        position: Option<Position>,
        /// What is wrong.
        cause: String,
    },
    /// The backend is missing, or does not take its options.
    #[error(transparent)]
    Open(#[from] OpenError),
    /// The system would not start the replay's thread.
    #[error("cannot start a thread with a large stack: {0}")]
    Thread(std::io::Error),
}

impl ReplayError {
    pub(crate) fn reading(job: &Job, error: &bddtrace_traces::Error) -> Self {
        Self::Trace {
            name: job.name.clone(),
            position: error.position(),
            cause: error.cause().to_string(),
        }
    }
}

pub(crate) fn open_trace(job: &Job) -> Result<Reader, ReplayError> {
    let options = ReadOptions::default().with_dialect(job.dialect);
    Reader::open_with(&job.path, options).map_err(|error| ReplayError::reading(job, &error))
}
