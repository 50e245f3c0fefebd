//! Sets of nodes.

use super::nodes::NodeId;

/// A set of nodes, at one bit each.
#[derive(Debug, Default)]
pub(super) struct NodeSet(Vec<u64>);

impl NodeSet {
    /// Makes room for the positions below `extent`.
    pub(super) fn cover(&mut self, extent: usize) {
        self.0.resize(self.0.len().max(extent.div_ceil(64)), 0);
    }

    pub(super) fn clear(&mut self) {
        self.0.fill(0);
    }

    #[inline]
    pub(super) fn contains(&self, id: NodeId) -> bool {
        self.0[id.index() / 64] >> (id.index() % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn insert(&mut self, id: NodeId) {
        self.0[id.index() / 64] |= 1 << (id.index() % 64);
    }

    /// Says whether the node was in the set.
    #[inline]
    pub(super) fn remove(&mut self, id: NodeId) -> bool {
        let was_member = self.contains(id);
        self.0[id.index() / 64] &= !(1 << (id.index() % 64));
        was_member
    }
}
