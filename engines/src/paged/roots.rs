//! The table behind handles. Clients hold its slots, so nodes are free to move.
//!
//! Each result takes a slot of its own, so an operation pays for no search. Only the slots whose
//! [key](Roots::key) is asked for are matched with others of the same function.

use std::collections::hash_map::Entry;

use bddtrace_ddi::NodeKey;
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
    is_keyed: bool,
}

/// A function's key, and the slots that have been given it.
struct Keyed {
    key: NodeKey,
    slots: u32,
}

#[derive(Default)]
pub struct Roots {
    owner: Owner,
    slots: Vec<Root>,
    free: Vec<u32>,
    keyed: FxHashMap<Edge, Keyed>,
    keys_given: u64,
}

impl Roots {
    #[inline]
    fn root(&mut self, handle: &Handle) -> &mut Root {
        &mut self.slots[self.owner.read(&handle.0) as usize]
    }

    #[inline]
    pub fn edge(&self, handle: &Handle) -> Edge {
        self.slots[self.owner.read(&handle.0) as usize].edge
    }

    #[inline]
    pub fn known_variable_set(&mut self, handle: &Handle) -> &mut bool {
        &mut self.root(handle).is_variable_set
    }

    /// Equal functions have one key, which lasts while a handle that was asked is held.
    pub fn key(&mut self, handle: &Handle) -> NodeKey {
        let root = self.root(handle);
        let (edge, was_keyed) = (root.edge, std::mem::replace(&mut root.is_keyed, true));
        let keyed = self.keyed.entry(edge).or_insert_with(|| {
            self.keys_given += 1;
            Keyed {
                key: NodeKey(self.keys_given),
                slots: 0,
            }
        });
        keyed.slots += u32::from(!was_keyed);
        keyed.key
    }

    #[inline]
    pub fn acquire(&mut self, edge: Edge) -> Handle {
        let root = Root {
            edge,
            handles: 1,
            is_variable_set: false,
            is_keyed: false,
        };
        let slot = self.free.pop().unwrap_or_else(|| self.add_slot(root));
        self.slots[slot as usize] = root;
        Handle(self.owner.issue(slot))
    }

    #[cold]
    fn add_slot(&mut self, root: Root) -> u32 {
        self.slots.push(root);
        u32::try_from(self.slots.len() - 1).expect("fewer than 2^32 results are held")
    }

    #[inline]
    pub fn duplicate(&mut self, handle: &Handle) -> Handle {
        self.root(handle).handles += 1;
        Handle(self.owner.issue(self.owner.read(&handle.0)))
    }

    /// Gives the edge if this was the last handle of its slot.
    #[inline]
    pub fn release(&mut self, handle: Handle) -> Option<Edge> {
        let slot = self.owner.read(&handle.0);
        let root = &mut self.slots[slot as usize];
        root.handles -= 1;
        if root.handles > 0 {
            return None;
        }
        let edge = root.edge;
        if root.is_keyed {
            self.give_key_up(edge);
        }
        self.free.push(slot);
        Some(edge)
    }

    #[cold]
    fn give_key_up(&mut self, edge: Edge) {
        if let Entry::Occupied(mut keyed) = self.keyed.entry(edge) {
            keyed.get_mut().slots -= 1;
            if keyed.get().slots == 0 {
                keyed.remove();
            }
        }
    }

    /// The function of each slot that is held.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.slots
            .iter()
            .filter(|root| root.handles > 0)
            .map(|root| root.edge)
    }

    /// Replaces each of the [`edges`](Self::edges), in their order.
    pub fn replace(&mut self, mut moved: impl FnMut(Edge) -> Edge) {
        let mut old = std::mem::take(&mut self.keyed);
        for root in self.slots.iter_mut().filter(|root| root.handles > 0) {
            let keyed = root.is_keyed.then(|| old.remove(&root.edge)).flatten();
            root.edge = moved(root.edge);
            self.keyed.extend(keyed.map(|keyed| (root.edge, keyed)));
        }
    }
}
