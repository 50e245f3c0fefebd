//! Changing a manager's order.
//!
//! Level exchange moves nodes between levels, and a page has one level. So the nodes are copied
//! out, reordered there, and copied back.

use std::sync::Arc;
use std::time::Instant;

use bddtrace_ddi::{Error, Result, Snapshot};

use super::collect::Marks;
use super::edge::{Edge, Level};
use super::inspect;
use super::manager::Engine;
use super::reclaim::Purpose;
use super::stop::Stop;
use super::store::Store;
use crate::reorder::{self, Goal, Sifting, reorder};

impl Engine {
    /// The nodes held at which an operation is interrupted, to see whether reordering is due.
    ///
    /// Dead nodes count towards it, so it leaves room for them; and more room each time, so that
    /// the operation ends.
    pub(super) fn reordering_ceiling(&self, interruptions: u32) -> u64 {
        if self.auto_reorder.is_none() {
            return u64::MAX;
        }
        let threshold = self.trigger.threshold();
        (threshold.max(self.reached + threshold / 2))
            .saturating_mul(1 << (interruptions / 2).min(32))
            .saturating_add(self.survivors - self.reached)
    }

    /// The nodes held from which it is cheaper to look before an operation than to abandon it.
    pub(super) fn reordering_point(&self) -> u64 {
        self.reordering_ceiling(0) - self.trigger.threshold() / 4
    }

    /// Reorders if the live nodes and partial results call for it.
    pub(super) fn reorder_if_due(&mut self) -> Result<()> {
        self.collect(Purpose::ReorderingAt(self.trigger.threshold()));
        let result = match self.auto_reorder {
            Some(method) if self.reached >= self.trigger.threshold() => {
                self.reorder_collected(Goal::Search(method))
            }
            _ => Ok(()),
        };
        self.core.salvage.clear();
        match result {
            // The method does not suit this diagram, so it is not tried again before that has grown.
            Err(Error::Unsupported(_)) => self.trigger.reordered(self.reached),
            result => result?,
        }
        Ok(())
    }

    pub(super) fn change_order(&mut self, goal: Goal<'_>) -> Result<()> {
        self.collect(Purpose::ReorderingAt(0));
        self.reorder_collected(goal)
    }

    /// Reorders, and gives up whatever memory can be spared before it fails for lack of it.
    fn reorder_collected(&mut self, goal: Goal<'_>) -> Result<()> {
        let start = Instant::now();
        // A search that is short of room does not fail, but settles for a worse order.
        if self.core.spare_bytes() < self.core.store.idle_bytes() {
            self.repack();
        }
        let result = loop {
            match self.copy_reordered(goal) {
                Err(Error::Memory) if self.repack() || self.economise() => {}
                result => break result,
            }
        };
        self.history.reorder_time += start.elapsed();
        result
    }

    /// A failure changes nothing.
    fn copy_reordered(&mut self, goal: Goal<'_>) -> Result<()> {
        let core = &self.core;
        // Without complement edges, two nodes may be one in the copy.
        let fewest = core.store.held / if core.store.complement { 1 } else { 2 };
        if reorder::bytes_for(fewest) > core.spare_bytes() {
            return Err(Error::Memory);
        }
        let reordered = reorder(
            self.export(),
            &self.order,
            if core.options.heeds_groups {
                &self.groups
            } else {
                &[]
            },
            goal,
            Sifting::new(
                core.options.sifts_classically,
                self.strategy.team().map(Arc::as_ref),
            ),
            core.spare_bytes(),
        )?;
        let mut levels = self.levels.clone();
        for (level, var) in (0..).zip(&reordered.order) {
            levels[var.index()] = Level(level);
        }
        let (before, dead) = (core.store.held, core.dead_nodes());
        let edges = self.rebuild(&levels, &reordered.snapshot)?;

        let (history, after) = (&mut self.history, self.core.store.held);
        history.reorderings += 1;
        history.nodes_sifted += reordered.nodes_sifted;
        history.nodes_before_reordering += before;
        history.nodes_after_reordering += after;
        history.peak_nodes = history.peak_nodes.max(after);
        self.trigger.reordered(after);
        (self.order, self.levels) = (reordered.order, levels);
        self.prepared.order_changed();
        self.imported(edges);
        // Only the salvage is dead. What the new order adds to it may be reborn, so it has died.
        let added = self.core.dead_nodes().saturating_sub(dead);
        self.core.with_live(|live, _| live.count_deaths(added));
        Ok(())
    }

    /// Makes the snapshot all that the store has, and gives its roots. A failure changes nothing.
    fn rebuild(&mut self, levels: &[Level], snapshot: &Snapshot) -> Result<Vec<Edge>> {
        let core = &mut self.core;
        let limit = core.options.node_limit.unwrap_or(u64::MAX);
        let most = snapshot.nodes().len() as u64 * if core.store.complement { 1 } else { 2 };
        // Fresh pages take longer than sifting a small diagram, so the old ones serve if all is sure to fit.
        if most <= limit && core.store.most_bytes_for(most) <= core.spare_bytes() {
            Marks::new(&core.store, std::iter::empty()).compact(&mut core.store, false);
            core.store.ceiling = u64::MAX;
            return Ok(inspect::import(&mut core.store, levels, snapshot).expect("there is room"));
        }
        let copy = || {
            let mut store = Store::new(core.options.memory, core.options.complement)?;
            store.allowance = core.spare_bytes();
            store.add_levels(core.store.levels())?;
            let edges = inspect::import(&mut store, levels, snapshot)?;
            Ok((store, edges))
        };
        let (store, edges) = copy().map_err(|_: Stop| Error::Memory)?;
        if store.held > limit {
            return Err(Error::NodeLimit);
        }
        self.replace_store(store);
        Ok(edges)
    }
}
