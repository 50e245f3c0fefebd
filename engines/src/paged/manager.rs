//! All that a manager keeps.

use std::time::Duration;

use bddtrace_ddi::{Config, OpenError, OperationSet, ReorderMethod, Var};

use super::boolean::Solver;
use super::core::Core;
use super::edge::{Edge, Level};
use super::inspect::Walker;
use super::options::Options;
use super::prepared::Prepared;
use super::problem::Step;
use super::roots::Roots;
use super::stack::with_stack;
use super::stop::Stop;
use super::strategy::{OpenStrategy, Strategy};
use crate::reorder::{Group, Trigger};

/// What happens between operations.
#[derive(Default)]
pub(super) struct History {
    pub gc_runs: u64,
    pub gc_time: Duration,
    pub reorderings: u64,
    pub reorder_time: Duration,
    pub nodes_sifted: u64,
    pub nodes_before_reordering: u64,
    pub nodes_after_reordering: u64,
    pub nodes_created: u64,
    pub nodes_freed: u64,
    pub peak_nodes: u64,
    /// The largest tables of the stores that reordering has replaced.
    pub peak_table_slots: u64,
    pub peak_additional_nodes: u64,
    /// Whether an operation has been abandoned, so that work was lost or done again.
    pub has_abandoned: bool,
}

/// A BDD manager on paged storage. Use it as [`Dfs`](crate::Dfs), [`Bfs`](crate::Bfs) or
/// [`Parallel`](crate::Parallel).
///
/// A method that is given a handle of another manager panics.
pub struct Manager<S: ?Sized> {
    pub(super) core: Core,
    pub(super) roots: Roots,
    /// Each level's variable.
    pub(super) order: Vec<Var>,
    /// Each variable's level.
    pub(super) levels: Vec<Level>,
    pub(super) groups: Vec<Group>,
    pub(super) prepared: Prepared,
    pub(super) auto_reorder: Option<ReorderMethod>,
    pub(super) trigger: Trigger,
    /// The nodes held after the last collection or reordering.
    pub(super) survivors: u64,
    /// Those of them that were alive.
    pub(super) reached: u64,
    /// While fewer nodes are held, nothing is due before an operation. 0 has the next one look.
    pub(super) calm_below: u64,
    pub(super) walker: Walker,
    pub(super) history: History,
    pub(super) emulated: OperationSet,
    pub(super) strategy: S,
}

/// A manager of any strategy. All that a manager does is written for this one type, so it is
/// compiled once, in this crate.
pub(super) type Engine = Manager<dyn Strategy>;

impl Solver for Engine {
    #[inline(always)]
    fn core(&self) -> &Core {
        &self.core
    }

    /// Most operations of real tools are terminal cases or in the cache, and never reach the strategy.
    #[inline(always)]
    fn solve(&mut self, step: Step) -> Result<Edge, Stop> {
        let edge = match step {
            Step::Done(edge) => edge,
            Step::Open(problem, negate) => {
                let Some(edge) = self.core.cache.get::<false>(problem.key()) else {
                    return self.solve_anew(step);
                };
                self.core.tally.look_up(problem.kind, true);
                edge.negated_if(negate)
            }
        };
        self.core.hold(edge);
        Ok(edge)
    }

    #[inline(always)]
    fn release(&mut self, edge: Edge) {
        self.core.release(edge);
    }

    fn salvage(&mut self, edge: Edge) {
        self.core.release(edge);
        self.core.salvage.push(edge);
    }
}

impl<S: OpenStrategy> Manager<S> {
    pub(super) fn new(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&S::DESCRIPTION)?;
        let options = Options::read(config, S::threads(config)?)?;
        Ok(Self {
            strategy: S::open(config, &options)?,
            core: Core::new(options, S::CACHE_USE)?,
            roots: Roots::default(),
            order: Vec::new(),
            levels: Vec::new(),
            groups: Vec::new(),
            prepared: Prepared::default(),
            auto_reorder: None,
            trigger: Trigger::new(),
            survivors: 0,
            reached: 0,
            calm_below: 0,
            walker: Walker::default(),
            history: History::default(),
            emulated: OperationSet::default(),
        })
    }
}

impl Engine {
    #[inline(never)]
    fn solve_anew(&mut self, step: Step) -> Result<Edge, Stop> {
        self.core.operations += 1;
        with_stack(self.core.store.levels(), || {
            self.strategy.solve(&mut self.core, step)
        })
    }
}
