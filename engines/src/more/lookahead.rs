//! Prefetching for the loops of a shift, which know their nodes in advance. It changes no result.

use crate::exchange::{LOOKAHEAD, Label, NodeId, Pool};

/// Loads a node far ahead, and the children of a nearer one. `ahead` gives the node at a distance.
#[inline]
pub(super) fn children(pool: &Pool, ahead: impl Fn(usize) -> Option<NodeId>) {
    if let Some(id) = ahead(3 * LOOKAHEAD) {
        pool.nodes.prefetch(id);
    }
    if let Some(id) = ahead(2 * LOOKAHEAD) {
        pool.nodes.prefetch_children(id);
    }
}

/// Prepares the exchange of the `waiting` nodes with the variable `below`.
#[inline]
pub(super) fn exchange(pool: &Pool, waiting: &[NodeId], below: Label) {
    children(pool, |distance| waiting.get(distance).copied());
    if let Some(&id) = waiting.get(LOOKAHEAD) {
        let [low, high] = pool.nodes.children(id.edge());
        let [f00, f01] = pool.nodes.cofactors(low, below);
        let [f10, f11] = pool.nodes.cofactors(high, below);
        for (low, high) in [(low, high), (f00, f10), (f01, f11)] {
            pool.prefetch_slot(Label::CODING, low, high);
        }
        for grandchild in [f00, f01, f10, f11] {
            pool.nodes.prefetch(grandchild.node());
        }
    }
}
