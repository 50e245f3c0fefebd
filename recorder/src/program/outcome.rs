//! What recording a program yields.

use std::path::PathBuf;
use std::process::ExitStatus;

use bddtrace_ddi::Fidelity;
use bddtrace_traces::Ending;

use super::error::Error;
use crate::tally::Tally;

/// The trace of one manager.
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordedTrace {
    /// Its file.
    pub path: PathBuf,
    /// The package that made the calls' results.
    pub package: String,
    /// Its counts.
    pub summary: Tally,
    /// How much of the client's work it is.
    pub fidelity: Fidelity,
    /// Whether the client got to its end.
    pub ending: Ending,
}

/// A version of a package that the recorder does not understand.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the program's {package} is not recorded, since {reason}")]
#[non_exhaustive]
pub struct Refusal {
    /// CUDD or BuDDy.
    pub package: String,
    /// What is unknown about it.
    pub reason: String,
}

/// What came of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct RecordedRun {
    /// How the program ended.
    pub status: ExitStatus,
    /// A trace for each manager that did any work.
    pub traces: Vec<RecordedTrace>,
    /// The packages that could not be read, and so have no trace.
    pub refusals: Vec<Refusal>,
    /// Whether any process loaded the interposer. A static or set-user-ID program does not.
    pub was_preloaded: bool,
    /// What went wrong on the way. The program is never stopped for it.
    pub errors: Vec<Error>,
}
