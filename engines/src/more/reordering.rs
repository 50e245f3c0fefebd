//! Reordering between operations, and the interruption of a shift (figure 7 of the paper).

use std::cmp::Reverse;
use std::time::Instant;

use bddtrace_ddi::{Error, Result};
use rustc_hash::FxHashSet;

use super::state::More;
use crate::exchange::{Label, Levels};
use crate::reorder::{self, Goal, Sifting};

impl More {
    /// Reorders all levels, between operations.
    pub(super) fn pursue(&mut self, goal: Goal<'_>) -> Result<()> {
        let outcome = self
            .change_order(|levels, groups, sifting| reorder::pursue(levels, groups, goal, sifting));
        if let Goal::Search(_) = goal {
            self.trigger.reordered(self.pool.nodes.live() as u64);
        }
        outcome
    }

    /// Reorders before an operation, if that is allowed and due.
    pub(super) fn reorder_if_due(&mut self) -> Result<()> {
        self.size_after_interruption = 0;
        match self.automatic {
            Some(method) if self.pool.nodes.live() as u64 >= self.trigger.threshold() => {
                unless_refused(self.pursue(Goal::Search(method)))
            }
            _ => Ok(()),
        }
    }

    /// Whether to reorder before an exchange of `waiting` nodes: if it might cross a limit, or the
    /// operation has gone far beyond the trigger. The diagram must have grown since the last time.
    pub(super) fn should_interrupt(&self, waiting: usize) -> bool {
        if self.automatic.is_none() {
            return false;
        }
        let (live, last) = (self.pool.nodes.live(), self.size_after_interruption);
        let room = (self.pool.nodes.room()).min(self.pool.node_limit.saturating_sub(live));
        // The reduction needs room too, for the nodes that are reached under both signs.
        let is_cramped = room < 2 * waiting + self.shift.passed.len() / 4;
        let is_overdue = live as u64 >= 2 * self.trigger.threshold().max(last as u64);
        is_overdue || (is_cramped && live > last + last / 8)
    }

    /// Reorders the levels from `top` to the coding variable, which is just above `level`, and
    /// those below it. The shift then goes on from there.
    pub(super) fn interrupt(&mut self, top: u32, level: u32) -> Result<()> {
        let Some(method) = self.automatic else {
            return Ok(());
        };
        self.shift.clear_schedule();
        self.shift.quantify_and_reduce(&mut self.pool)?;
        let (top, level) = (top as usize, level as usize);
        self.change_order(|levels, groups, sifting| {
            let blocks = [top..level, level..levels.order().len()];
            blocks.into_iter().try_for_each(|block| {
                unless_refused(reorder::search(levels, block, groups, method, sifting))
            })
        })?;
        self.size_after_interruption = self.pool.nodes.live();
        self.resume(level as u32);
        Ok(())
    }

    /// Finds the nodes of the coding variable again, and detaches those above that lead to one.
    fn resume(&mut self, level: u32) {
        let mut seen = FxHashSet::default();
        let mut above = Vec::new();
        let mut pending = self.shift.roots.clone();
        while let Some(edge) = pending.pop() {
            let is_coding = self.pool.nodes[edge.node()].label() == Label::CODING;
            if is_coding && seen.insert(edge.node()) {
                self.shift.schedule(&self.pool, edge.node());
            } else if self.pool.level(edge) < level && seen.insert(edge.node()) {
                above.push(edge.node());
                pending.extend(self.pool.nodes.children(edge));
            }
        }
        above.sort_by_key(|id| Reverse(self.pool.level(id.edge())));
        for id in above {
            let nodes = &self.pool.nodes;
            let children = nodes.children(id.edge()).map(|child| nodes[child.node()]);
            if (children.iter()).any(|child| child.is_detached() || child.label() == Label::CODING)
            {
                self.pool.detach(id);
                self.shift.passed.push(id);
            }
        }
        self.shift.passed.reverse();
    }

    fn change_order(
        &mut self,
        change: impl FnOnce(&mut Levels<'_>, &[reorder::Group], Sifting<'_>) -> Result<()>,
    ) -> Result<()> {
        let (start, before) = (Instant::now(), self.pool.nodes.live() as u64);
        let outcome = self.pool.with_levels(|levels| {
            let outcome = change(
                levels,
                &self.groups,
                Sifting::new(self.sifts_classically, None),
            );
            self.statistics.nodes_sifted += levels.nodes_sifted();
            outcome
        });
        if !matches!(outcome, Err(Error::Unsupported(_))) {
            self.statistics.reorderings += 1;
            self.statistics.nodes_before_reordering += before;
            self.statistics.nodes_after_reordering += self.pool.nodes.live() as u64;
        }
        let live = self.pool.nodes.live();
        self.pool.peak = self.pool.peak.max(live);
        self.statistics.peak_live_nodes = self.statistics.peak_live_nodes.max(live);
        self.statistics.reorder_time += start.elapsed();
        outcome
    }
}

/// An automatic reordering that the method refuses is no failure of the operation.
fn unless_refused(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(Error::Unsupported(_)) => Ok(()),
        outcome => outcome,
    }
}
