//! Reference-counted nodes with complement edges, and the level exchange that rewrites them in place.
//!
//! [`Nodes`] stores the nodes and exchanges one of them. [`Levels`] exchanges whole levels, for
//! reordering. [`Pool`] adds the unique tables that synthesis needs. A [`Forecast`] gives the sizes
//! that exchanges would lead to, and makes none.

mod copy;
mod forecast;
mod imagined;
mod interaction;
mod levels;
mod member;
pub(crate) mod memory;
mod node_set;
mod nodes;
mod pool;
mod rising;
mod sieve;
mod sinking;
mod table;

pub(crate) use forecast::{Forecast, Sizes};
pub(crate) use levels::{LOOKAHEAD, Levels};
pub(crate) use member::Member;
pub(crate) use nodes::{Edge, Label, NodeId, Nodes};
pub(crate) use pool::Pool;
pub(crate) use rising::Rising;
pub(crate) use sinking::Sinking;
pub(crate) use table::{UniqueTable, hash_pair};
