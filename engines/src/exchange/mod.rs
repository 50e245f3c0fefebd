//! Reference-counted nodes with complement edges, and the level exchange that rewrites them in place.
//!
//! [`Nodes`] stores the nodes and exchanges one of them. [`Levels`] exchanges whole levels, for
//! reordering. [`Pool`] adds the unique tables that synthesis needs.

mod copy;
mod interaction;
mod levels;
mod member;
pub(crate) mod memory;
mod nodes;
mod pool;
mod table;

pub(crate) use levels::{LOOKAHEAD, Levels};
pub(crate) use member::Member;
pub(crate) use nodes::{Edge, Label, NodeId, Nodes};
pub(crate) use pool::Pool;
pub(crate) use table::{UniqueTable, hash_pair};
