//! All that the breadth-first strategy keeps, within an operation and between them.

use std::sync::Arc;

use super::kernel::Pair;
use super::lane::Lane;
use super::operators::Operators;
use super::queue::Queues;
use super::reuse::Reuse;
use super::scout::Scout;
use super::visits::Visits;
use crate::paged::Level;
use crate::paged::rules::Join;
use crate::team::Team;

pub struct BreadthFirst {
    /// The most operator nodes to hold, as the user gave it.
    pub(super) threshold: Option<u64>,
    /// The most operator nodes to hold, lowered when memory runs out.
    pub(super) affordable: u64,
    /// The most that the operation in hand may hold.
    pub(super) capacity: u64,
    /// The expansions that an operation gets depth-first before it counts as wide.
    pub(super) narrow: u64,
    /// The same, raised while operations turn out narrow all the same.
    pub(super) trial: u64,
    pub(super) is_depth_first: bool,
    /// The requests from which a level is shared between the threads.
    pub(super) grain: usize,
    /// The threads, if there are several. Each has a lane, and queues that only it adds to.
    pub(super) team: Option<Arc<Team>>,
    pub(super) lanes: Vec<Lane>,
    pub(super) queues: Vec<Queues>,
    pub(super) operators: Operators,
    pub(super) expanded: Vec<Expanded>,
    /// The operator nodes held by all contexts, queued or expanded.
    pub(super) held: u64,
    pub(super) peak_held: u64,
    pub(super) context_switches: u64,
    pub(super) reuse: Reuse,
    pub(super) scout: Scout,
    /// The quantified level whose branches a nested context is joining.
    pub(super) joining: Option<Level>,
    pub(super) visits: Visits,
}

/// A level that awaits reduction. Its operator nodes are a batch in each of the first lanes.
#[derive(Clone, Copy)]
pub struct Expanded {
    pub level: Level,
    /// Its kernel, if that is a pair.
    pub pair: Option<Pair>,
    pub lanes: usize,
    pub join: Join,
    /// Whether its problems are kept, to be put in the computed cache.
    pub cached: bool,
}
