//! Running a top-level operation, and trying it again if it was abandoned.

use bddtrace_ddi::{Error, Result};

use super::edge::Edge;
use super::manager::Engine;
use super::options::Gc;
use super::reclaim::Purpose;
use super::roots::Handle;
use super::stop::Stop;

type Attempt<'a> = &'a mut dyn FnMut(&mut Engine) -> Result<Edge, Stop>;

/// What has been tried for one operation.
#[derive(Default)]
struct Recovery {
    interruptions: u32,
    collections: u32,
}

impl Engine {
    /// Runs a top-level operation. Nodes may move before each attempt, so an attempt reads its
    /// operands from their handles.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Handle> {
        let held = self.core.store.held;
        let edge = if held < self.calm_below {
            let outcome = attempt(self);
            self.count_nodes_since(held);
            outcome.or_else(|stop| self.retry(stop, &mut attempt))
        } else {
            self.run_carefully(&mut attempt)
        };
        Ok(self.roots.acquire(edge?))
    }

    /// Does whatever is due before the operation, and notes for how long nothing more will be.
    #[inline(never)]
    fn run_carefully(&mut self, attempt: Attempt<'_>) -> Result<Edge> {
        if self.core.store.held >= self.collection_point() {
            self.collect(match self.core.options.gc {
                Gc::Late => Purpose::Routine,
                _ => Purpose::Room,
            });
        }
        if self.core.store.held >= self.reordering_point() {
            self.reorder_if_due()?;
        }
        if self.core.options.flush {
            self.core.flush_cache();
        }
        if !self.core.options.flush && !self.core.options.is_exact() {
            self.calm_below = self.collection_point().min(self.reordering_point());
        }
        self.core.store.ceiling = self.node_limit().min(self.reordering_ceiling(0));
        self.measure(attempt)
            .or_else(|stop| self.retry(stop, attempt))
    }

    fn node_limit(&self) -> u64 {
        self.core.options.node_limit.unwrap_or(u64::MAX)
    }

    #[cold]
    fn retry(&mut self, stop: Stop, attempt: Attempt<'_>) -> Result<Edge> {
        self.history.has_abandoned = true;
        let outcome = self.persist(stop, attempt);
        self.strategy.force_depth_first(false);
        outcome
    }

    fn persist(&mut self, mut stop: Stop, attempt: Attempt<'_>) -> Result<Edge> {
        let mut recovery = Recovery::default();
        loop {
            self.calm_below = 0;
            if stop == Stop::Ceiling && self.core.store.ceiling < self.node_limit() {
                // A breadth-first attempt leaves the lowest levels of its result, which tell
                // sifting nothing of the levels above. A depth-first one leaves whole cofactors.
                if self.strategy.force_depth_first(true) {
                    self.core.salvage.clear();
                }
                let threshold = self.trigger.threshold();
                self.reorder_if_due()?;
                let has_reordered = self.trigger.threshold() > threshold;
                recovery.interruptions = if has_reordered {
                    0
                } else {
                    recovery.interruptions + 1
                };
            } else {
                self.make_room(stop, &mut recovery)?;
            }
            let reorder_at = self.reordering_ceiling(recovery.interruptions);
            self.core.store.ceiling = self.node_limit().min(reorder_at);
            match self.measure(attempt) {
                Ok(edge) => return Ok(edge),
                Err(next) => stop = next,
            }
        }
    }

    /// Adds empty levels at the bottom, making room for them as for an operation.
    pub(super) fn add_levels(&mut self, count: u32) -> Result<()> {
        let mut recovery = Recovery::default();
        while let Err(stop) = self.core.store.add_levels(count) {
            if !self.repack() {
                self.make_room(stop, &mut recovery)?;
            }
        }
        Ok(())
    }

    /// Makes one attempt, and counts the nodes that it made and needed.
    fn measure(&mut self, attempt: Attempt<'_>) -> Result<Edge, Stop> {
        let held = self.core.store.held;
        let mut live_before = 0;
        self.core
            .with_live(|live, _| live_before = live.begin_operation());
        let result = attempt(self);
        self.count_nodes_since(held);
        let history = &mut self.history;
        self.core.with_live(|live, _| {
            history.peak_additional_nodes = history
                .peak_additional_nodes
                .max(live.exact().recent_peak - live_before);
        });
        result
    }

    #[inline(always)]
    fn count_nodes_since(&mut self, held: u64) {
        self.history.nodes_created += self.core.store.held - held;
        self.history.peak_nodes = self.history.peak_nodes.max(self.core.store.held);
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
            self.collect(Purpose::Room);
            recovery.collections += 1;
            let freed_enough = self.core.store.held < held - held / 16;
            helped = recovery.collections == 1
                || freed_enough && recovery.collections < MOST_COLLECTIONS;
        }
        self.core.salvage.clear();
        if !helped && stop == Stop::Memory {
            helped = self.economise();
        }
        match stop {
            _ if helped => Ok(()),
            Stop::Memory => Err(Error::Memory),
            _ => Err(Error::NodeLimit),
        }
    }
}
