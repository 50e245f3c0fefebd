//! What a recording came to.

use bddtrace_traces::Totals;

/// The counts of a finished recording.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The counts of the trace.
    pub totals: Totals,
    /// Operands whose making was not recorded, and which the trace builds node by node.
    pub rebuilt_operands: u64,
    /// The operations that building them takes. They are among the trace's operations.
    pub rebuilt_nodes: u64,
    /// Calls that did work which the trace does not hold.
    pub skipped_calls: u64,
}
