//! Running top-level operations: when to collect and reorder, and retrying what was abandoned.

use std::time::{Duration, Instant};

use bddtrace_ddi::{Config, Error, OpenError, OperationSet, ReorderMethod, Result, Var};
use rustc_hash::FxHashMap;

use super::boolean::Solver;
use super::collect::Marks;
use super::core::Core;
use super::edge::{Edge, Level};
use super::inspect::{self, Walker};
use super::options::{Gc, Options};
use super::problem::Step;
use super::roots::{Handle, Roots};
use super::stack::with_stack;
use super::stop::Stop;
use super::store::Store;
use super::strategy::{OpenStrategy, Strategy};
use super::substitution::Substitution;
use crate::reorder::{Goal, Trigger, reorder};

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
    pub(super) groups: Vec<Vec<Var>>,
    /// The renamings prepared for the current order, by their id.
    pub(super) renamings: FxHashMap<u64, Substitution>,
    substitutions_made: u32,
    pub(super) auto_reorder: Option<ReorderMethod>,
    trigger: Trigger,
    /// The nodes held after the last collection or reordering.
    survivors: u64,
    pub(super) walker: Walker,
    pub(super) history: History,
    pub(super) emulated: OperationSet,
    pub(super) strategy: S,
}

/// A manager of any strategy. All that a manager does is written for this one type, so it is
/// compiled once, in this crate.
pub(super) type Engine = Manager<dyn Strategy>;

impl Solver for Engine {
    fn core(&self) -> &Core {
        &self.core
    }

    fn solve(&mut self, step: Step) -> Result<Edge, Stop> {
        if let Step::Done(edge) = step {
            self.core.hold(edge);
            return Ok(edge);
        }
        with_stack(self.core.store.levels(), || {
            self.strategy.solve(&mut self.core, step)
        })
    }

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
            core: Core::new(options)?,
            roots: Roots::default(),
            order: Vec::new(),
            levels: Vec::new(),
            groups: Vec::new(),
            renamings: FxHashMap::default(),
            substitutions_made: 0,
            auto_reorder: None,
            trigger: Trigger::new(),
            survivors: 0,
            walker: Walker::default(),
            history: History::default(),
            emulated: OperationSet::default(),
        })
    }
}

impl Engine {
    /// A handle for an edge that comes with a hold.
    pub(super) fn adopt(&mut self, edge: Edge) -> Handle {
        let (handle, is_first) = self.roots.acquire(edge);
        if !is_first {
            self.core.release(edge);
        }
        handle
    }

    /// A number that no substitution in the computed cache has.
    pub(super) fn substitution_number(&mut self) -> u32 {
        if self.substitutions_made == Substitution::NUMBERS {
            self.substitutions_made = 0;
            self.renamings.clear();
            self.core.flush_cache();
        }
        self.substitutions_made += 1;
        self.substitutions_made - 1
    }

    /// Runs a top-level operation. Nodes may move before each attempt, so an attempt reads its
    /// operands from their handles.
    pub(super) fn run(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Handle> {
        if self.is_collection_due() {
            self.collect(self.core.options.gc == Gc::Late);
        }
        if self.core.options.flush && self.core.insertions > 0 {
            self.core.flush_cache();
        }
        let mut recovery = Recovery::default();
        loop {
            let limit = self.core.options.node_limit.unwrap_or(u64::MAX);
            let reorder_at = self.auto_reorder.map_or(u64::MAX, |_| {
                // Dead nodes count towards the ceiling, so leave room for them; and more room each
                // time, so that the operation ends.
                let threshold = self.trigger.threshold();
                threshold
                    .max(self.survivors + threshold / 2)
                    .saturating_mul(1 << (recovery.interruptions / 2).min(32))
            });
            self.core.store.ceiling = limit.min(reorder_at);
            match self.measure(&mut attempt) {
                Ok(edge) => return Ok(self.adopt(edge)),
                Err(Stop::Ceiling) if reorder_at < limit => {
                    recovery.interruptions += 1;
                    self.reorder_if_due()?;
                }
                Err(stop) => self.make_room(stop, &mut recovery)?,
            }
        }
    }

    /// Makes one attempt, and counts the nodes that it made and needed.
    fn measure(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Edge, Stop> {
        let held = self.core.store.held;
        let mut live_before = 0;
        self.core
            .with_live(|live, _| (live_before, live.recent_peak) = (live.nodes, live.nodes));
        let result = attempt(self);
        let history = &mut self.history;
        history.nodes_created += self.core.store.held - held;
        history.peak_nodes = history.peak_nodes.max(self.core.store.held);
        self.core.with_live(|live, _| {
            history.peak_additional_nodes = history
                .peak_additional_nodes
                .max(live.recent_peak - live_before);
        });
        result
    }

    /// Takes the next way out of a lack of memory or nodes: collect, have the strategy use less,
    /// shrink the cache, give up.
    fn make_room(&mut self, stop: Stop, recovery: &mut Recovery) -> Result<()> {
        /// A bound on the attempts at one operation, in case the cache keeps losing its progress.
        const MOST_COLLECTIONS: u32 = 64;
        let held = self.core.store.held;
        let mut helped = false;
        if self.core.options.gc != Gc::Off {
            // The partial results survive, and the next attempt finds them in the cache.
            self.collect(false);
            recovery.collections += 1;
            let freed_enough = self.core.store.held < held - held / 16;
            helped = recovery.collections == 1
                || freed_enough && recovery.collections < MOST_COLLECTIONS;
        }
        self.core.salvage.clear();
        if !helped && stop == Stop::Memory {
            helped = self.strategy.economise(&mut self.core) || self.core.shrink_cache();
        }
        match stop {
            _ if helped => Ok(()),
            Stop::Memory => Err(Error::Memory),
            _ => Err(Error::NodeLimit),
        }
    }

    fn is_collection_due(&mut self) -> bool {
        /// Below this many nodes, a dead share is not worth a collection.
        const FEWEST: u64 = 1 << 10;
        /// The fewest nodes at which a late collection runs.
        const FIRST_LATE: u64 = 1 << 21;
        /// Beyond this many survivors memory counts for more than time, so they do not double.
        const LARGE: u64 = 1 << 23;
        let held = self.core.store.held;
        match self.core.options.gc {
            Gc::Off => false,
            Gc::Always => true,
            Gc::Late => {
                let growth = self.survivors.min(LARGE.max(self.survivors / 2));
                held >= FIRST_LATE.max(self.survivors + growth)
            }
            Gc::DeadShare(share) => {
                let live = self.core.live().map_or(held, |live| live.nodes);
                held >= FEWEST && (held - live) * 100 >= share * held
            }
        }
    }

    /// Frees the nodes that neither a handle nor the salvage reaches. A `lazy` collection stops
    /// after marking if few are dead.
    fn collect(&mut self, lazy: bool) {
        let start = Instant::now();
        let Self { core, roots, .. } = self;
        let held = core.store.held;
        core.with_live(|live, store| live.execute(store, 0));
        let mut collection = |parallel| {
            let mut marks = match core
                .live()
                .filter(|_| core.options.counting && core.salvage.is_empty())
            {
                Some(live) => Marks::new(&core.store, live.indices().map(Edge::to)),
                None => {
                    let marks = Marks::new(
                        &core.store,
                        roots.edges().chain(core.salvage.iter().copied()),
                    );
                    marks.trace(&core.store, parallel);
                    marks
                }
            };
            if lazy && marks.count() > held - held / 8 {
                return false;
            }
            marks.compact(&mut core.store, parallel);
            roots.replace(|edge| marks.moved(edge));
            core.salvage
                .iter_mut()
                .for_each(|edge| *edge = marks.moved(*edge));
            let spare = core.spare_bytes();
            core.cache.forward(&marks, spare, parallel);
            true
        };
        let moved = match self.strategy.team() {
            Some(team) => team.install(|| collection(team.threads() > 1)),
            None => collection(false),
        };
        self.history.nodes_freed += held - self.core.store.held;
        self.survivors = self.core.store.held;
        if moved {
            self.nodes_moved();
        }
        self.history.gc_runs += 1;
        self.history.gc_time += start.elapsed();
    }

    fn nodes_moved(&mut self) {
        self.core
            .with_live(|live, store| live.recount(store, self.roots.edges()));
        self.core.rebalance();
        self.strategy.nodes_moved();
    }

    /// After an interruption: reorders if the live nodes and partial results call for it.
    fn reorder_if_due(&mut self) -> Result<()> {
        self.collect(false);
        let result = match self.auto_reorder {
            Some(method) if self.survivors >= self.trigger.threshold() => {
                self.reorder_collected(Goal::Search(method))
            }
            _ => Ok(()),
        };
        self.core.salvage.clear();
        match result {
            // The method does not suit this diagram, so it is not tried again before that has grown.
            Err(Error::Unsupported(_)) => self.trigger.reordered(self.survivors),
            result => result?,
        }
        Ok(())
    }

    pub(super) fn change_order(&mut self, goal: Goal<'_>) -> Result<()> {
        self.collect(false);
        self.reorder_collected(goal)
    }

    /// Level exchange moves nodes between levels, and a page has one level. So the nodes are
    /// copied out, reordered there, and copied into a new store. A failure changes nothing.
    fn reorder_collected(&mut self, goal: Goal<'_>) -> Result<()> {
        let start = Instant::now();
        let result = with_stack(self.core.store.levels(), || self.copy_reordered(goal));
        self.history.reorder_time += start.elapsed();
        result
    }

    fn copy_reordered(&mut self, goal: Goal<'_>) -> Result<()> {
        let core = &mut self.core;
        let snapshot = inspect::export(
            &core.store,
            &self.order,
            self.roots.edges().chain(core.salvage.iter().copied()),
        );
        let reordered = reorder(
            snapshot,
            &self.order,
            &self.groups,
            goal,
            core.spare_bytes(),
        )?;
        let mut levels = self.levels.clone();
        for (level, var) in (0..).zip(&reordered.order) {
            levels[var.index()] = Level(level);
        }
        let copy = || {
            let mut store = Store::new(core.options.memory, core.options.complement)?;
            store.allowance = core.spare_bytes();
            store.add_levels(core.store.levels())?;
            let edges = inspect::import(&mut store, &levels, &reordered.snapshot)?;
            Ok((store, edges))
        };
        let (store, edges) = copy().map_err(|_: Stop| Error::Memory)?;
        if core
            .options
            .node_limit
            .is_some_and(|limit| store.held > limit)
        {
            return Err(Error::NodeLimit);
        }

        let history = &mut self.history;
        history.reorderings += 1;
        history.nodes_sifted += reordered.nodes_sifted;
        history.nodes_before_reordering += core.store.held;
        history.nodes_after_reordering += store.held;
        history.peak_nodes = history.peak_nodes.max(store.held);
        history.peak_table_slots = history.peak_table_slots.max(core.store.peak_table_slots());
        self.survivors = store.held;
        self.trigger.reordered(store.held);
        core.store = store;
        core.flush_cache();
        let mut edges = edges.into_iter();
        self.roots
            .replace(|_| edges.next().expect("the snapshot begins with the roots"));
        (self.order, self.levels) = (reordered.order, levels);
        self.renamings.clear();
        self.nodes_moved();
        Ok(())
    }
}

/// What has been tried for one operation.
#[derive(Default)]
struct Recovery {
    interruptions: u32,
    collections: u32,
}
