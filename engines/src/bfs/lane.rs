//! One thread's stacks, and its share of a level on the way down.

use std::ops::Range;

#[cfg(target_arch = "x86_64")]
use super::avx512;
use super::kernel::{BLOCK, Branches, Kernel};
use super::merge::{self, Duplicates, own_requests};
use super::operators::{Operators, Slot};
use super::places::SLACK;
use super::queue::{CHUNK, Chunk, Queues};
use super::reduce::Reducer;
use super::vectors::Vectors;
use crate::paged::problem::Step;
use crate::paged::region::Region;
use crate::paged::vector::with_best_instructions;
use crate::paged::{Core, Edge, Level, Stop, Tally};
use crate::prefetch::{prefetch, prefetch_to_write};

/// A level that is being expanded.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub core: &'a Core,
    pub operators: &'a Operators,
    pub level: Level,
}

/// The tops of a lane's stacks.
#[derive(Clone, Copy)]
pub struct Marks {
    operators: usize,
    problems: usize,
    batches: usize,
}

#[repr(align(128))]
pub struct Lane {
    /// Its part of the operator nodes, the first of them that is free, and the most that were used.
    stack: Range<usize>,
    pub top: usize,
    peak: usize,
    /// The operator nodes of each level that awaits reduction, the lowest level last.
    pub batches: Vec<Range<usize>>,
    /// The distinct problems of the level in hand, above those that are kept for the computed cache.
    problems: Region<u32>,
    problems_len: usize,
    problems_peak: usize,
    duplicates: Duplicates,
    /// The requests of a chunk that are this lane's.
    own: [u32; CHUNK],
    collisions: [u8; 256 + 16],
    pub branches: Branches,
    /// What the computed cache has for each problem of a block, or the spare bit.
    results: [u32; BLOCK],
    pub vectors: Vectors,
    /// The requests that the last expansion queued, and the results that it found in the cache.
    pub queued: u64,
    pub recalled: u64,
    pub tally: Tally,
    pub reducer: Reducer,
}

impl Lane {
    pub fn new(stack: Range<usize>, memory: u64, vectors: Vectors) -> Result<Self, Stop> {
        let words = (memory / 4).min(u32::MAX.into()) as usize;
        Ok(Self {
            top: stack.start,
            peak: stack.start,
            stack,
            batches: Vec::new(),
            problems: Region::new(words)?,
            problems_len: 0,
            problems_peak: 0,
            duplicates: Duplicates::new(memory)?,
            own: [0; CHUNK],
            collisions: [0; _],
            branches: Branches::default(),
            results: [0; BLOCK],
            vectors,
            queued: 0,
            recalled: 0,
            tally: Tally::default(),
            reducer: Reducer::new(vectors),
        })
    }

    pub fn marks(&self) -> Marks {
        Marks {
            operators: self.top,
            problems: self.problems_len,
            batches: self.batches.len(),
        }
    }

    pub fn unwind(&mut self, marks: Marks) {
        (self.top, self.problems_len) = (marks.operators, marks.problems);
        self.batches.truncate(marks.batches);
    }

    /// The memory that it will have touched after a level with so many requests for it, at most.
    pub fn bytes<const N: usize>(&self, requests: usize) -> u64 {
        let operators = self.peak.max(self.top + requests) - self.stack.start;
        let problems = self.problems_peak.max(self.problems_len + N * requests);
        4 * (2 * operators + problems) as u64 + self.duplicates.bytes(requests)
    }

    pub fn give_back(&mut self) {
        self.duplicates.clear();
        self.problems.trim(0);
        (self.peak, self.problems_peak) = (self.top, 0);
    }

    /// Whether its stacks could take a whole level of so many requests.
    pub fn has_room<const N: usize>(&self, requests: usize) -> bool {
        self.top + requests <= self.stack.end
            && self.problems_len + N * (requests + SLACK) <= self.problems.len()
            && self.duplicates.has_room(requests)
    }

    /// Makes a batch of the distinct problems in its share of a level's `count` requests.
    ///
    /// # Safety
    /// The requests' slots must be distinct ones of the visit's operator nodes, which other threads
    /// use meanwhile only to merge other shares.
    #[inline(always)]
    pub unsafe fn merge<const N: usize, K: Kernel<N>>(
        &mut self,
        kernel: K,
        visit: Visit<'_>,
        queues: &[Queues],
        count: usize,
        (share, shares): (usize, usize),
    ) {
        let problems =
            &mut self.problems.as_mut_slice()[self.problems_len..][..N * (count + SLACK)];
        let mut places = (self.duplicates).begin::<N>(problems.as_chunks_mut().0, shares, self.top);
        let mut taken = 0;
        // Each lane begins with its own requests, so that two seldom write to one cache line.
        for producer in (share..queues.len()).chain(0..share) {
            for mut chunk in queues[producer].chunks::<N>(visit.level) {
                #[cfg(target_arch = "x86_64")]
                if self.vectors.are_on()
                    && let Some(places) = places.as_pairs()
                {
                    let mut chunk = Chunk {
                        words: chunk.words,
                        len: chunk.len,
                    };
                    // SAFETY: the caller's promise, and a request is in one share only.
                    unsafe {
                        if shares > 1 {
                            chunk = avx512::own_requests(chunk, (share, shares), &mut self.own);
                            // Other threads write to the same lines of slots.
                            let slots = chunk
                                .iter()
                                .step_by(4)
                                .map(|(_, slot)| visit.operators.address(slot));
                            slots.for_each(|slot| prefetch_to_write(slot));
                        }
                        merge::merge_vectors(places, chunk, visit.operators, &mut self.collisions);
                    }
                    taken += chunk.len;
                    continue;
                }
                if shares > 1 {
                    chunk = own_requests::<N>(chunk, (share, shares), &mut self.own);
                }
                taken += chunk.len;
                let count = |words, is_repeat| {
                    if kernel.as_pair().is_none() {
                        self.tally.look_up(kernel.unpack(words).kind, is_repeat);
                    }
                };
                with_best_instructions(
                    #[inline(always)]
                    // SAFETY: as above.
                    || unsafe { merge::merge(&mut places, chunk, visit.operators, count) },
                );
            }
        }
        let distinct = places.distinct;
        if let Some(pair) = kernel.as_pair() {
            let kind = pair.kind() as usize;
            self.tally.lookups[kind] += taken as u64;
            self.tally.hits[kind] += (taken - distinct) as u64;
        }
        self.batches.push(self.top..self.top + distinct);
        (self.top, self.problems_len) = (self.top + distinct, self.problems_len + N * distinct);
        (self.peak, self.problems_peak) = (
            self.peak.max(self.top),
            self.problems_peak.max(self.problems_len),
        );
    }

    /// The operator nodes of the last batch.
    pub fn batch(&self) -> Range<usize> {
        self.batches.last().cloned().unwrap_or_default()
    }

    /// The problems of the last batch, until they are [forgotten](Self::forget_problems).
    pub fn problems<const N: usize>(&self) -> &[[u32; N]] {
        let start = self.problems_len - N * self.batch().len();
        self.problems.as_slice()[start..self.problems_len]
            .as_chunks()
            .0
    }

    pub fn forget_problems<const N: usize>(&mut self) {
        self.problems_len -= N * self.batch().len();
    }

    /// Shannon-expands the last batch. If `cached`, it looks in the computed cache too, and keeps
    /// the problems.
    ///
    /// # Safety
    /// The batch must have been merged for this visit, and lie in this lane's stack of operator
    /// nodes, which no other thread uses meanwhile.
    #[inline(always)]
    pub unsafe fn expand<const N: usize, K: Kernel<N>>(
        &mut self,
        kernel: K,
        visit: Visit<'_>,
        cached: bool,
        queues: &mut Queues,
    ) {
        let Visit {
            core,
            operators,
            level,
        } = visit;
        let (first, start) = (
            Slot::result(self.batch().start),
            self.problems_len - N * self.batch().len(),
        );
        let batch = self.problems.as_slice()[start..self.problems_len]
            .as_chunks::<N>()
            .0;
        let (branches, tally) = (&mut self.branches, &mut self.tally);
        let (mut queued, mut recalled) = (0, 0);
        for (number, block) in batch.chunks(BLOCK).enumerate() {
            let later = &batch[number * BLOCK + block.len()..];
            for &word in later[..later.len().min(BLOCK)].as_flattened() {
                prefetch(core.store.address(Edge::from_word(word)));
            }
            if cached {
                recalled += recall(kernel, core, block, &mut self.results, tally);
            }
            let (first, results) = (
                first.after(2 * number * BLOCK),
                cached.then_some(&self.results),
            );
            #[cfg(target_arch = "x86_64")]
            if self.vectors.are_on()
                && let Some(pair) = kernel.as_pair()
            {
                let block = (block.as_flattened().as_chunks().0, results);
                // SAFETY: the caller's promise.
                queued += unsafe {
                    avx512::expand(
                        (pair, &core.store),
                        block,
                        (operators, first),
                        branches,
                        queues,
                    )
                };
                continue;
            }
            queued += with_best_instructions(
                #[inline(always)]
                || {
                    // SAFETY: the caller's promise.
                    unsafe { kernel.expand(core, block, level, branches) };
                    for (at, &result) in results
                        .iter()
                        .flat_map(|results| &results[..block.len()])
                        .enumerate()
                    {
                        // Every join gives a function back when both branches are that function.
                        if result != Edge::SPARE_BIT {
                            let step = Step::Done(Edge::from_word(result));
                            branches.set(2 * at, kernel, &core.store, step);
                            branches.set(2 * at + 1, kernel, &core.store, step);
                        }
                    }
                    let count = 2 * block.len();
                    // SAFETY: these are slots of the batch.
                    unsafe { operators.set_edges_unchecked(first, &branches.edges[..count]) };
                    queues.push::<N>(branches, count, |at| {
                        first.after(at).negated_if(branches.is_negated(at))
                    })
                },
            );
        }
        (self.queued, self.recalled) = (queued, recalled);
        if !cached {
            self.forget_problems::<N>();
        }
    }
}

/// Looks a block of problems up in the computed cache, and gives the number found.
#[inline(never)]
fn recall<const N: usize>(
    kernel: impl Kernel<N>,
    core: &Core,
    problems: &[[u32; N]],
    results: &mut [u32; BLOCK],
    tally: &mut Tally,
) -> u64 {
    let problems = || problems.iter().map(|&words| kernel.unpack(words));
    problems().for_each(|problem| core.cache.prefetch(problem.key()));
    let mut found = 0;
    for (problem, result) in problems().zip(results) {
        let edge = core.cache.get::<true>(problem.key());
        *result = edge.map_or(Edge::SPARE_BIT, Edge::word);
        found += u64::from(edge.is_some());
        if kernel.as_pair().is_none() {
            tally.hits[problem.kind as usize] += u64::from(edge.is_some());
        }
    }
    if let Some(pair) = kernel.as_pair() {
        tally.hits[pair.kind() as usize] += found;
    }
    found
}
