//! Why a suite stops.

use std::io;
use std::path::{Path, PathBuf};

use bddtrace_results::ResultsError;

use crate::isolate::IsolateError;

/// Why a suite could not be planned or go on. The runs that have finished are kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SuiteError {
    /// A file is unreadable or wrong.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// Where in it and why.
        cause: String,
    },
    /// The suite asks for something that cannot be.
    #[error("{0}")]
    Invalid(String),
    /// Slurm refused, or lost runs again and again.
    #[error("{0}")]
    Slurm(String),
    /// A child could not be started.
    #[error(transparent)]
    Isolate(#[from] IsolateError),
    /// The results folder cannot be used.
    #[error(transparent)]
    Results(#[from] ResultsError),
}

impl SuiteError {
    pub(super) fn file(path: &Path, cause: impl ToString) -> Self {
        Self::File {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }

    pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::file(path, error)
    }
}
