//! Running a top-level operation, and trying it again if it was abandoned.

use bddtrace_ddi::{Error, Result};

use super::edge::Edge;
use super::manager::Engine;
use super::options::Gc;
use super::roots::Handle;
use super::stop::Stop;

/// What has been tried for one operation.
#[derive(Default)]
struct Recovery {
    interruptions: u32,
    collections: u32,
}

impl Engine {
    /// Runs a top-level operation. Nodes may move before each attempt, so an attempt reads its
    /// operands from their handles.
    pub(super) fn run(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Handle> {
        if self.is_collection_due() {
            self.collect(self.core.options.gc == Gc::Late);
        }
        if self.core.options.flush {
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
    fn measure(
        &mut self,
        attempt: impl FnOnce(&mut Self) -> Result<Edge, Stop>,
    ) -> Result<Edge, Stop> {
        let held = self.core.store.held;
        let mut live_before = 0;
        self.core
            .with_live(|live, _| live_before = live.begin_operation());
        let result = attempt(self);
        let history = &mut self.history;
        history.has_abandoned |= result.is_err();
        history.nodes_created += self.core.store.held - held;
        history.peak_nodes = history.peak_nodes.max(self.core.store.held);
        self.core.with_live(|live, _| {
            history.peak_additional_nodes = history
                .peak_additional_nodes
                .max(live.exact().recent_peak - live_before);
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
            helped = self.economise();
        }
        match stop {
            _ if helped => Ok(()),
            Stop::Memory => Err(Error::Memory),
            _ => Err(Error::NodeLimit),
        }
    }
}
