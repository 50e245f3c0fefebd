//! All that a manager keeps.

use std::time::Duration;

use bddtrace_ddi::{OperationSet, ReorderMethod};

use super::shift::Shift;
use crate::exchange::{Edge, Pool};
use crate::owner::Owner;
use crate::reorder::{Group, Trigger};

/// A manager whose one synthesis operation is the shift of a coding variable.
///
/// A method that is given a handle of another manager panics.
#[derive(Debug)]
pub struct More {
    pub(super) owner: Owner,
    pub(super) pool: Pool,
    pub(super) shift: Shift,
    pub(super) groups: Vec<Group>,
    pub(super) sifts_classically: bool,
    pub(super) automatic: Option<ReorderMethod>,
    pub(super) trigger: Trigger,
    /// The live nodes after the running operation was last interrupted, or 0.
    pub(super) size_after_interruption: usize,
    pub(super) statistics: Statistics,
    pub(super) emulated: OperationSet,
}

#[derive(Debug, Default)]
pub(super) struct Statistics {
    pub(super) level_exchanges: u64,
    pub(super) peak_live_nodes: usize,
    pub(super) peak_additional_nodes: usize,
    pub(super) reorderings: u64,
    pub(super) nodes_before_reordering: u64,
    pub(super) nodes_after_reordering: u64,
    pub(super) reorder_time: Duration,
    pub(super) nodes_sifted: u64,
}

impl More {
    pub(super) fn release_all(&mut self, edges: impl IntoIterator<Item = Edge>) {
        edges.into_iter().for_each(|edge| self.pool.release(edge));
    }
}
