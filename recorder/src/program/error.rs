//! What can go wrong in recording a program.

use std::io;
use std::path::{Path, PathBuf};

/// Why a program could not be recorded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The shim is not built for this system.
    #[error("recording another program needs 64-bit Linux")]
    Unsupported,
    /// The program would not start.
    #[error("cannot run {}: {cause}", program.display())]
    Start {
        /// The program.
        program: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A file or folder of the recording failed.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A trace could not be written.
    #[error(transparent)]
    Trace(#[from] bddtrace_traces::Error),
    /// A process could not go on sending.
    #[error(
        "recording stopped early in process {0}, for lack of memory or of space for temporary files"
    )]
    GaveUp(u32),
    /// A process sent nonsense.
    #[error(
        "process {0} sent a message that is not understood; if it is relinked, relink it with this bddtrace"
    )]
    Garbled(u32),
}

impl Error {
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::File {
            path: path.to_owned(),
            cause,
        }
    }
}
