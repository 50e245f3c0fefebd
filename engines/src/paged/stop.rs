//! The reasons to abandon an operation.

use bddtrace_ddi::OpenError;

/// Why an operation was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The memory budget is used up.
    Memory,
    /// The nodes held have reached the store's ceiling.
    Ceiling,
    /// The operation has used the steps that it was allowed.
    Steps,
}

impl From<Stop> for OpenError {
    fn from(_: Stop) -> Self {
        Self::Memory
    }
}
