//! What a search comes to.

use bddtrace_ddi::OpenError;
use bddtrace_results::{RunResult, Status};

use crate::ReplayError;
use crate::isolate::IsolateError;

/// What a search came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk {
    /// The operations of the trace that was given.
    pub operations_before: usize,
    /// The operations of the trace that was written.
    pub operations: usize,
    /// The replays that it took.
    pub replays: u64,
    /// Whether no rewrite was left to try.
    pub is_minimal: bool,
    /// The backend's replay of the trace that was written.
    pub failure: RunResult,
}

/// Why there was no search.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The trace cannot be read.
    #[error(transparent)]
    Replay(#[from] ReplayError),
    /// A trace cannot be written.
    #[error(transparent)]
    Write(#[from] bddtrace_traces::Error),
    /// There is no room for the candidates.
    #[error("cannot use a temporary folder: {0}")]
    Scratch(#[from] std::io::Error),
    /// The reference does not open.
    #[error("the reference: {0}")]
    Open(#[from] OpenError),
    /// The reference cannot carry the trace out.
    #[error("the reference cannot replay the trace: {0}")]
    Reference(#[from] bddtrace_ddi::Error),
    /// The backend cannot be run.
    #[error(transparent)]
    Isolate(#[from] IsolateError),
    /// The backend stopped without crashing or being wrong.
    #[error("the backend ends with {0}, which is neither a crash nor a wrong answer: {1}")]
    Unfinished(Status, String),
}
