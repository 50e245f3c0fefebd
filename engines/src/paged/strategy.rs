//! An order of evaluating subproblems: all that tells `dfs`, `bfs` and `parallel` apart.

use std::sync::Arc;

use bddtrace_ddi::{Config, Counters, Description, OpenError, Settings};

use super::core::{CacheUse, Core};
use super::edge::Edge;
use super::options::Options;
use super::problem::Step;
use super::stop::Stop;
use crate::team::Team;

/// What a manager asks of its strategy.
pub trait Strategy: Send + 'static {
    /// Finds a step's result, and holds it where references are counted.
    fn solve(&mut self, core: &mut Core, step: Step) -> Result<Edge, Stop>;

    /// Its threads, which the collector uses too.
    fn team(&self) -> Option<&Arc<Team>> {
        None
    }

    /// Whether it is the plain recursion, whose work is the yardstick of a trace.
    fn is_textbook(&self) -> bool {
        false
    }

    /// Has operations go depth-first, or ends that. Says whether this changes anything.
    fn force_depth_first(&mut self, _is_forced: bool) -> bool {
        false
    }

    /// Nodes have moved, and pages have been taken back.
    fn nodes_moved(&mut self) {}

    /// Memory has run out. Says whether the strategy gave some up, or will now need less.
    fn economise(&mut self, _core: &mut Core) -> bool {
        false
    }

    fn report(&self, _counters: &mut Counters, _settings: &mut Settings) {}
}

/// A strategy that can be chosen by name.
pub trait OpenStrategy: Strategy + Sized {
    const DESCRIPTION: Description;
    const CACHE_USE: CacheUse;

    /// The threads that it will work on.
    fn threads(_config: &Config) -> Result<usize, OpenError> {
        Ok(1)
    }

    fn open(config: &Config, options: &Options) -> Result<Self, OpenError>;
}
