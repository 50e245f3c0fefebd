//! The table behind handles. Clients hold its slots, so nodes are free to move.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::edge::Edge;
use crate::owner::{Owned, Owner};

/// An owned reference to a function of a [`Manager`](crate::Manager).
#[derive(Debug)]
pub struct Handle(Owned<u32>);

#[derive(Clone, Copy)]
struct Root {
    edge: Edge,
    handles: u64,
    /// Whether the function has been found to be a conjunction of variables.
    is_variable_set: bool,
}

#[derive(Default)]
pub struct Roots {
    owner: Owner,
    slots: Vec<Root>,
    free: Vec<u32>,
    by_edge: FxHashMap<Edge, u32>,
}

impl Roots {
    /// Equal functions share a slot.
    #[inline]
    pub fn slot(&self, handle: &Handle) -> u32 {
        self.owner.read(&handle.0)
    }

    #[inline]
    fn root(&mut self, handle: &Handle) -> &mut Root {
        let slot = self.slot(handle);
        &mut self.slots[slot as usize]
    }

    #[inline]
    pub fn edge(&self, handle: &Handle) -> Edge {
        self.slots[self.slot(handle) as usize].edge
    }

    pub fn known_variable_set(&mut self, handle: &Handle) -> &mut bool {
        &mut self.root(handle).is_variable_set
    }

    /// A handle to the edge, and whether it is the only one.
    pub fn acquire(&mut self, edge: Edge) -> (Handle, bool) {
        let vacancy = match self.by_edge.entry(edge) {
            Entry::Occupied(slot) => {
                let handle = Handle(self.owner.issue(*slot.get()));
                return (self.duplicate(&handle), false);
            }
            Entry::Vacant(vacancy) => vacancy,
        };
        let root = Root {
            edge,
            handles: 1,
            is_variable_set: false,
        };
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(root);
            self.slots.len() as u32 - 1
        });
        self.slots[slot as usize] = root;
        (Handle(self.owner.issue(*vacancy.insert(slot))), true)
    }

    pub fn duplicate(&mut self, handle: &Handle) -> Handle {
        self.root(handle).handles += 1;
        Handle(self.owner.issue(self.slot(handle)))
    }

    /// Gives the edge if this was the last handle to it.
    pub fn release(&mut self, handle: Handle) -> Option<Edge> {
        let slot = self.slot(&handle);
        let root = &mut self.slots[slot as usize];
        root.handles -= 1;
        if root.handles > 0 {
            return None;
        }
        self.by_edge.remove(&root.edge);
        self.free.push(slot);
        Some(root.edge)
    }

    /// Each function that is held, once.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.slots
            .iter()
            .filter(|root| root.handles > 0)
            .map(|root| root.edge)
    }

    /// Replaces each of the [`edges`](Self::edges), in their order.
    pub fn replace(&mut self, mut moved: impl FnMut(Edge) -> Edge) {
        self.by_edge.clear();
        for (slot, root) in (0..)
            .zip(&mut self.slots)
            .filter(|(_, root)| root.handles > 0)
        {
            root.edge = moved(root.edge);
            self.by_edge.insert(root.edge, slot);
        }
    }
}
