//! Expanding and reducing one level, on one thread or, if it is wide, on all.

use std::ops::Range;

use super::kernel::Kernel;
use super::lane::{Lane, Visit};
use super::operators::Slot;
use super::queue::Queues;
use super::reduce::{BLOCK, Target};
use super::state::BreadthFirst;
use crate::paged::{Core, Cursor, Edge, Level, PAGE_NODES, Stop};
use crate::team::Team;

/// The operator nodes that each thread reduces between two chances for the table to grow.
const ROUND: usize = 32 * BLOCK;
/// Shorter queues are not checked against the memory budget.
const FEWEST_CLAIMING: usize = 256;
/// How many problems ahead their entries in the computed cache are asked for.
const AHEAD: usize = 32;

/// Runs `work` on each item, at the same time if there are several.
#[inline(always)]
fn each<T: Send>(team: Option<&Team>, items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    match (team, items) {
        (_, [only]) => work(0, only),
        (Some(team), items) => team.each(items, &work),
        (None, _) => unreachable!("there is a thread for each lane"),
    }
}

impl BreadthFirst {
    /// The highest level whose queue is not empty, and that queue's length.
    #[inline]
    pub(super) fn top<const N: usize>(&mut self) -> Option<(Level, usize)> {
        let level = self.queues.iter_mut().filter_map(Queues::top).min()?;
        let words: usize = self.queues.iter().map(|queues| queues.len(level)).sum();
        Some((level, words / (N + 1)))
    }

    /// Merges a level's `count` requests. Gives how many lanes have a batch of it, and the number
    /// of distinct problems.
    #[inline]
    pub(super) fn merge_level<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        (level, vars): (Level, Edge),
        count: usize,
    ) -> Result<(usize, usize), Stop> {
        let shares = if count >= self.grain {
            self.lanes.len()
        } else {
            1
        };
        if count >= FEWEST_CLAIMING {
            let share = |lane| {
                if lane < shares {
                    count.div_ceil(shares)
                } else {
                    0
                }
            };
            let parts = self.lanes.iter().zip(&self.queues).enumerate();
            let bytes = |(at, (lane, queues)): (usize, (&Lane, &Queues))| {
                lane.bytes::<N>(share(at)) + queues.bytes((N + 1) * share(at))
            };
            core.claim(parts.map(bytes).sum())?;
        }
        let (lanes, queues) = (&mut self.lanes[..shares], &self.queues);
        if !lanes.iter().all(|lane| lane.has_room::<N>(count)) {
            return Err(Stop::Memory);
        }
        let visit = Visit {
            core,
            operators: &self.operators,
            level,
            vars,
        };
        each(self.team.as_deref(), lanes, |share, lane| {
            // SAFETY: a slot is queued once, after `set_edge` has checked it or a lane has expanded it.
            unsafe { lane.merge::<N, K>(visit, queues, count, (share, shares)) };
        });
        self.queues
            .iter_mut()
            .for_each(|queues| queues.clear(level));
        Ok((shares, lanes.iter().map(|lane| lane.batch().len()).sum()))
    }

    /// Expands the batches of a level. Gives the number of requests that this queued.
    #[inline]
    pub(super) fn expand_level<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &Core,
        kernel: K,
        (level, vars): (Level, Edge),
        (shares, cached): (usize, bool),
    ) -> Result<u64, Stop> {
        let visit = Visit {
            core,
            operators: &self.operators,
            level,
            vars,
        };
        let expand = |_, (lane, queues): &mut (&mut Lane, &mut Queues)| {
            // SAFETY: `merge_level` made the batch, having checked that the lane's stack has room.
            unsafe { lane.expand(kernel, visit, cached, queues) }
        };
        let mut parts = self.lanes.iter_mut().zip(&mut self.queues).take(shares);
        match self.team.as_deref().filter(|_| shares > 1) {
            Some(team) => team.each(&mut Vec::from_iter(parts), &expand),
            None => parts.by_ref().for_each(|mut part| expand(0, &mut part)),
        }
        for lane in self.lanes[..shares].iter().filter(|_| cached) {
            self.reuse.observe(lane.batch().len() as u64, lane.recalled);
        }
        self.queues[..shares].iter().try_for_each(Queues::check)?;
        Ok(self.lanes[..shares].iter().map(|lane| lane.queued).sum())
    }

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
        let (held, mut done) = (core.store.held, 0);
        let stride = if shares == 1 { BLOCK } else { ROUND };
        for offset in (0..count).step_by(stride) {
            let part = |lane: &Lane| {
                let batch = lane.batch();
                batch.end.min(batch.start + offset)..batch.end.min(batch.start + offset + stride)
            };
            let round: usize = self.lanes[..shares]
                .iter()
                .map(|lane| part(lane).len())
                .sum();
            if round == 0 {
                break;
            }
            let pages = match shares {
                1 => usize::from(core.store.cursor(level).room() < round),
                _ => round / (PAGE_NODES - 1) + shares,
            };
            if pages > 0 {
                // The table grows once, for as many nodes as the level so far lets one expect.
                let expected = (core.store.held - held) as usize * (count - done) / done.max(1);
                core.store
                    .reserve(level, pages, expected, self.team.as_deref())?;
            }
            let outcome = self.make_round(core, level, shares, part);
            for lane in &mut self.lanes[..shares] {
                core.store.held += std::mem::take(&mut lane.reducer.created);
            }
            outcome?;
            done += round;
        }
        Ok(())
    }

    #[inline(always)]
    fn make_round(
        &mut self,
        core: &mut Core,
        level: Level,
        shares: usize,
        part: impl Fn(&Lane) -> Range<usize> + Sync,
    ) -> Result<(), Stop> {
        let mut cursor = core.store.cursor(level);
        let target = Target {
            store: &core.store,
            operators: &self.operators,
            level,
        };
        let Some(team) = self.team.as_deref().filter(|_| shares > 1) else {
            let lane = &mut self.lanes[0];
            let span = (part(lane), lane.batch());
            // SAFETY: the batch is the lane's, the cursor the level's, and no other thread runs.
            let outcome = unsafe {
                lane.reducer
                    .reduce::<false>(target, span, &mut cursor, &mut lane.tally)
            };
            // SAFETY: reduction moves the cursor only within the level's pages.
            unsafe { core.store.set_cursor(level, cursor) };
            return outcome;
        };
        let failure = std::sync::OnceLock::new();
        team.each(&mut self.lanes[..shares], &|_, lane: &mut Lane| {
            let (part, cursors) = (part(lane), &mut lane.reducer.cursors);
            cursors.resize(cursors.len().max(level.index() + 1), Cursor::default());
            let mut cursor = cursors[level.index()];
            let outcome = part.clone().step_by(BLOCK).try_for_each(|start| {
                let span = (start..part.end.min(start + BLOCK), part.clone());
                // SAFETY: the batch and the cursor are this lane's own, and the cursor is dropped
                // when nodes move. The levels below, which the branches name, are finished.
                unsafe {
                    lane.reducer
                        .reduce::<true>(target, span, &mut cursor, &mut lane.tally)
                }
            });
            lane.reducer.cursors[level.index()] = cursor;
            outcome.unwrap_or_else(|stop| _ = failure.set(stop));
        });
        failure.into_inner().map_or(Ok(()), Err)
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

    /// Moves the problems of the last batches, with their results, to the computed cache.
    #[inline(never)]
    pub(super) fn remember<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        vars: Edge,
        shares: usize,
    ) -> Result<(), Stop> {
        let operators = &self.operators;
        for lane in &mut self.lanes[..shares] {
            let problems = lane.problems::<N>();
            for (at, operator) in lane.batch().enumerate() {
                if let Some(&ahead) = problems.get(at + AHEAD) {
                    core.cache.prefetch(K::unpack(ahead, vars).key());
                }
                core.cache.put::<true>(
                    K::unpack(problems[at], vars).key(),
                    operators.result(operator),
                );
            }
            core.insertions += problems.len() as u64;
            lane.forget_problems::<N>();
        }
        core.tend()
    }
}
