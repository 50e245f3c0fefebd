//! Changing a manager's order.
//!
//! Level exchange moves nodes between levels, and a page has one level. So the nodes are copied
//! out, reordered there, and copied into a new store.

use std::time::Instant;

use bddtrace_ddi::{Error, Result};

use super::edge::Level;
use super::inspect;
use super::manager::Engine;
use super::stop::Stop;
use super::store::Store;
use crate::reorder::{self, Goal, reorder};

impl Engine {
    /// After an interruption: reorders if the live nodes and partial results call for it.
    pub(super) fn reorder_if_due(&mut self) -> Result<()> {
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
        self.trigger.reordered(store.held);
        let dead = self.core.dead_nodes();
        self.replace_store(store);
        (self.order, self.levels) = (reordered.order, levels);
        self.renamings.clear();
        self.imported(edges);
        // Only the salvage is dead. What the new order adds to it may be reborn, so it has died.
        let added = self.core.dead_nodes().saturating_sub(dead);
        self.core.with_live(|live, _| live.count_deaths(added));
        Ok(())
    }
}
