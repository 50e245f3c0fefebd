//! Place/transition nets.

use std::fmt;

use crate::fault::{Fault, Place};

#[derive(Clone, Debug, Default)]
pub(crate) struct Net {
    pub(crate) places: Vec<NetPlace>,
    pub(crate) transitions: Vec<Transition>,
    /// Disjoint sets of places, of which the file says that each holds one token at most.
    pub(crate) units: Vec<Vec<usize>>,
    pub(crate) warnings: Vec<Fault>,
}

#[derive(Clone, Debug)]
pub(crate) struct NetPlace {
    pub(crate) id: Box<str>,
    /// `None` unless it differs from the id.
    pub(crate) name: Option<String>,
    pub(crate) defined: Place,
    pub(crate) tokens: u64,
}

impl fmt::Display for NetPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{name:?} (id {:?})", self.id),
            None => write!(f, "{:?}", self.id),
        }
    }
}

/// The tokens that a transition takes from a place, and gives to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub(crate) place: usize,
    pub(crate) taken: u64,
    pub(crate) given: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) id: Box<str>,
    pub(crate) arcs: Vec<Arc>,
}

impl Transition {
    pub(crate) fn new(id: &str) -> Self {
        let (id, arcs) = (id.into(), Vec::new());
        Self { id, arcs }
    }

    /// Leaves one arc for each place that it takes from or gives to.
    pub(crate) fn merge_arcs(&mut self) {
        self.arcs.retain(|arc| arc.taken > 0 || arc.given > 0);
        self.arcs.sort_by_key(|arc| arc.place);
        self.arcs.dedup_by(|arc, kept| {
            if arc.place == kept.place {
                kept.taken = kept.taken.saturating_add(arc.taken);
                kept.given = kept.given.saturating_add(arc.given);
            }
            arc.place == kept.place
        });
    }
}
