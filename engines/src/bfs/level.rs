//! Merging and expanding one level, on one thread or, if it is wide, on all, and remembering its results.

use super::kernel::Kernel;
use super::lane::{Lane, Visit};
use super::queue::Queues;
use super::state::BreadthFirst;
use crate::paged::{Core, Level, Stop};
use crate::team::Team;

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
    pub(super) fn top(&mut self) -> Option<(Level, usize)> {
        let level = self.queues.iter_mut().filter_map(Queues::top).min()?;
        Some((
            level,
            self.queues.iter().map(|queues| queues.len(level)).sum(),
        ))
    }

    /// Merges a level's `count` requests. Gives how many lanes have a batch of it, and the number
    /// of distinct problems.
    #[inline]
    pub(super) fn merge_level<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        level: Level,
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
        };
        each(self.team.as_deref(), lanes, |share, lane| {
            // SAFETY: a slot is queued once, after `set_edge` has checked it or a lane has expanded it.
            unsafe { lane.merge(kernel, visit, queues, count, (share, shares)) };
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
        level: Level,
        (shares, cached): (usize, bool),
    ) -> Result<u64, Stop> {
        let visit = Visit {
            core,
            operators: &self.operators,
            level,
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

    /// Moves the problems of the last batches, with their results, to the computed cache.
    #[inline(never)]
    pub(super) fn remember<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        shares: usize,
    ) -> Result<(), Stop> {
        let operators = &self.operators;
        for lane in &mut self.lanes[..shares] {
            let problems = lane.problems::<N>();
            let entries = problems.iter().zip(lane.batch());
            let entries = entries
                .map(|(&words, operator)| (kernel.unpack(words).key(), operators.result(operator)));
            if core.options.is_exact() {
                entries.for_each(|(key, result)| core.cache.put::<true>(key, result));
            } else {
                (entries.clone().take(AHEAD)).for_each(|(key, _)| core.cache.prefetch(key));
                for (at, (key, result)) in entries.enumerate() {
                    if let Some(&ahead) = problems.get(at + AHEAD) {
                        core.cache.prefetch(kernel.unpack(ahead).key());
                    }
                    core.cache.put::<false>(key, result);
                }
            }
            core.insertions += problems.len() as u64;
            lane.forget_problems::<N>();
        }
        core.tend()
    }
}
