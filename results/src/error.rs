//! Why a results folder cannot be used.

use std::io;
use std::path::{Path, PathBuf};

/// Why a results folder could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResultsError {
    /// The system refused.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// A file is not in the format.
    #[error("{}: line {line}: {cause}", path.display())]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The line, from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The folder cannot be used for this purpose.
    #[error("{}: {cause}", path.display())]
    Refused {
        /// The folder.
        path: PathBuf,
        /// Why, and what to do.
        cause: String,
    },
}

impl ResultsError {
    /// For `map_err`: an I/O error at this path.
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io {
            path: path.to_owned(),
            source,
        }
    }

    pub(crate) fn refused(path: &Path, cause: impl ToString) -> Self {
        Self::Refused {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }

    pub(crate) fn malformed(path: &Path, line: usize, cause: impl ToString) -> Self {
        Self::Malformed {
            path: path.to_owned(),
            line,
            cause: cause.to_string(),
        }
    }
}
