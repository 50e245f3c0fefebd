//! All that a manager keeps.

use std::time::Duration;

use bddtrace_ddi::OperationSet;
use rustc_hash::FxHashMap;

use super::computed::ComputedTable;
use super::store::{Id, Store};
use crate::owner::Owner;

/// A manager of complete BDDs.
///
/// A method that is given a handle of another manager panics.
#[derive(Debug)]
pub struct Complete {
    pub(super) owner: Owner,
    pub(super) store: Store,
    pub(super) nands: ComputedTable<2>,
    /// Results of the operations that are not synthesis.
    pub(super) others: ComputedTable<3>,
    /// The entries that a computed table may have however few the nodes are.
    pub(super) least_entries: usize,
    /// Whether it may have more as the nodes grow.
    pub(super) cache_grows: bool,
    /// How many handles each root has.
    pub(super) handles: FxHashMap<Id, u64>,
    /// Paths are completed up to the first variable, as in the paper, for functions that begin
    /// above this depth. Doing so for all would make n variables cost n²/2 nodes.
    pub(super) completed: u32,
    pub(super) node_limit: Option<u64>,
    pub(super) collector: Option<Collector>,
    pub(super) emulated: OperationSet,
}

/// The state of garbage collection, where it is asked for.
#[derive(Debug, Default)]
pub(super) struct Collector {
    pub(super) survivors: u64,
    pub(super) runs: u64,
    pub(super) time: Duration,
}

impl Complete {
    pub(super) fn most_entries(&self) -> usize {
        let by_nodes = usize::from(self.cache_grows) * self.store.held() as usize / 2;
        self.least_entries.max(by_nodes)
    }
}
