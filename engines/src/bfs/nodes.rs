//! Making the nodes of one level, on one thread or, if it is wide, on all.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::lane::Lane;
use super::operators::Slot;
use super::reduce::Target;
use super::state::BreadthFirst;
use super::wanted::BLOCK;
use crate::paged::{Core, Cursor, Level, PAGE_NODES, Stop};
use crate::team::{Apart, Team};

/// The operator nodes that a thread takes to reduce at a time.
const STRIDE: usize = 2 * BLOCK;

/// The nodes that the rest of a level's `count` operator nodes will make, if it goes on as it began.
/// The table then grows only once.
fn expected(made: u64, done: usize, count: usize) -> usize {
    made as usize * (count - done) / done.max(1)
}

impl BreadthFirst {
    /// Gives each operator node of the last batches its node at this level.
    #[inline]
    pub(super) fn make_nodes(
        &mut self,
        core: &mut Core,
        level: Level,
        shares: usize,
    ) -> Result<(), Stop> {
        let count: usize = self.lanes[..shares]
            .iter()
            .map(|lane| lane.batch().len())
            .sum();
        if core.store.held + count as u64 > core.store.ceiling {
            return self.make_nodes_singly(core, level, shares);
        }
        match self.team.clone().filter(|_| shares > 1) {
            None => self.make_nodes_alone(core, level),
            Some(team) => self.make_nodes_together(core, &team, level, count),
        }
    }

    #[inline(always)]
    fn make_nodes_alone(&mut self, core: &mut Core, level: Level) -> Result<(), Stop> {
        let (lane, held) = (&mut self.lanes[0], core.store.held);
        let (batch, mut start) = (lane.batch(), lane.batch().start);
        while start < batch.end {
            let (block, mut cursor) = (
                start..batch.end.min(start + BLOCK),
                core.store.cursor(level),
            );
            if cursor.room() < block.len() {
                let expected = expected(core.store.held - held, start - batch.start, batch.len());
                core.store
                    .reserve(level, 1, expected, self.team.as_deref())?;
            }
            let target = Target {
                store: &core.store,
                operators: &self.operators,
                level,
            };
            // SAFETY: the batch is the lane's, the cursor the level's, and no other thread runs.
            let outcome = unsafe {
                lane.reducer.reduce::<false>(
                    target,
                    (block, batch.clone()),
                    &mut cursor,
                    &mut lane.tally,
                )
            };
            // SAFETY: reduction moves the cursor only within the level's pages.
            unsafe { core.store.set_cursor(level, cursor) };
            core.store.held += std::mem::take(&mut lane.reducer.created);
            outcome?;
            start += BLOCK;
        }
        Ok(())
    }

    /// Each thread takes the blocks of its own batch, and then any that are left. They pause only
    /// for the table to grow.
    #[inline(never)]
    fn make_nodes_together(
        &mut self,
        core: &mut Core,
        team: &Team,
        level: Level,
        count: usize,
    ) -> Result<(), Stop> {
        let batches = self
            .lanes
            .iter()
            .map(|lane| (Apart(AtomicUsize::new(lane.batch().start)), lane.batch()));
        let (batches, held) = (Vec::from_iter(batches), core.store.held);
        // A stride may take one page more than it fills.
        let pages = batches.len() * (STRIDE / PAGE_NODES + 1);
        loop {
            let left: usize = batches
                .iter()
                .map(|(next, batch)| batch.end.saturating_sub(next.0.load(Relaxed)))
                .sum();
            if left == 0 {
                return Ok(());
            }
            let expected = expected(core.store.held - held, count - left, count);
            core.store.reserve(level, pages, expected, Some(team))?;
            let target = Target {
                store: &core.store,
                operators: &self.operators,
                level,
            };
            let failure = OnceLock::new();
            team.each(&mut self.lanes, &|own, lane: &mut Lane| {
                let cursors = &mut lane.reducer.cursors;
                cursors.resize(cursors.len().max(level.index() + 1), Cursor::default());
                let mut cursor = cursors[level.index()];
                let mut work = || {
                    for (next, batch) in batches[own..].iter().chain(&batches[..own]) {
                        while target.store.has_room(level, pages)
                            && let first = next.0.fetch_add(STRIDE, Relaxed)
                            && first < batch.end
                        {
                            for start in (first..batch.end.min(first + STRIDE)).step_by(BLOCK) {
                                let span = (start..batch.end.min(start + BLOCK), batch.clone());
                                // SAFETY: no other thread gets this block. The cursor is this lane's own, and is
                                // dropped when nodes move. The levels below, which the branches name, are finished.
                                unsafe {
                                    lane.reducer.reduce::<true>(
                                        target,
                                        span,
                                        &mut cursor,
                                        &mut lane.tally,
                                    )
                                }?;
                            }
                        }
                    }
                    Ok(())
                };
                work().unwrap_or_else(|stop| _ = failure.set(stop));
                lane.reducer.cursors[level.index()] = cursor;
            });
            for lane in &mut self.lanes {
                core.store.held += std::mem::take(&mut lane.reducer.created);
            }
            failure.into_inner().map_or(Ok(()), Err)?;
        }
    }

    /// The same near the limit on nodes, which must not be passed.
    #[cold]
    fn make_nodes_singly(
        &mut self,
        core: &mut Core,
        level: Level,
        shares: usize,
    ) -> Result<(), Stop> {
        let operators = &mut self.operators;
        for operator in self.lanes[..shares].iter().flat_map(Lane::batch) {
            let node = operators.branches(operator);
            core.tally.table_accesses += u64::from(node.low != node.high);
            let edge = core
                .store
                .make_counting(level, node, &mut core.tally.nodes_visited)?;
            operators.set_edge(Slot::result(operator), edge);
        }
        Ok(())
    }
}
