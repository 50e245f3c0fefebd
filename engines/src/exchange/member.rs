//! The entries of a level's list.

use super::nodes::{Edge, NodeId, Nodes};

/// A node in the list of its level, with a copy of its children.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Member {
    pub(crate) id: NodeId,
    pub(crate) low: Edge,
    pub(crate) high: Edge,
}

impl Member {
    pub(super) fn of(nodes: &Nodes, id: NodeId) -> Self {
        let [low, high] = nodes.children(id.edge());
        Self { id, low, high }
    }
}
