//! Evaluation contexts: the expansion phase, the context switch and the reduction phase, as in
//! figures 4 to 6 of the paper. The context stack is the call stack of [`BreadthFirst::evaluate`].

use smallvec::SmallVec;

use super::kernel::{BLOCK, Kernel, Pair, Triple};
use super::lane::Lane;
use super::operators::Slot;
use super::queue::Chunk;
use super::state::{BreadthFirst, Expanded};
use super::wanted;
use crate::dfs::try_within;
use crate::paged::problem::{Kind, Step};
use crate::paged::rules::{self, Join};
use crate::paged::substitution::Image;
use crate::paged::{CacheSize, Core, Edge, Level, Node, Stop};

/// A group of operations is this share of the operator nodes that are free, which leaves it room
/// to grow as it is expanded.
const GROUP_SHARE: u64 = 16;
/// Up to this many steps are first tried depth-first.
const FEW_STEPS: usize = 4;
/// Wider levels of a Boolean operation would only push more useful entries out of the cache.
const WIDEST_CACHED: usize = 4096;

/// Why a context is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It has a whole operation, so it merges every repeated subproblem by itself.
    Whole,
    /// It has a part, and shares subproblems with other contexts through the computed cache.
    Part,
}

impl BreadthFirst {
    fn group_size(&self) -> usize {
        (self.capacity.saturating_sub(self.held) / GROUP_SHARE) as usize
    }

    /// Puts the held result of each step in its slot, a group of them to a context.
    pub(super) fn evaluate<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        steps: &[(Step, Slot)],
        role: Role,
    ) -> Result<(), Stop> {
        let group_size = self.group_size();
        // Few steps are likely to stay narrow, and without room a context is one operator node.
        let depth_first = match group_size {
            0 => u64::MAX,
            _ if role == Role::Part && steps.len() <= FEW_STEPS => self.trial,
            _ => 0,
        };
        let mut done = 0;
        let mut result = Ok(());
        while depth_first > 0 && done < steps.len() && result.is_ok() {
            let (step, slot) = steps[done];
            match try_within(core, step, depth_first) {
                Ok(Some(edge)) => {
                    self.operators.set_edge(slot, edge);
                    done += 1;
                }
                Ok(None) => break,
                Err(stop) => result = Err(stop),
            }
        }
        while done < steps.len() && result.is_ok() {
            let group = &steps[done..steps.len().min(done + group_size)];
            result = self
                .context(core, kernel, group, role)
                .map(|()| done += group.len());
        }
        if result.is_err() {
            for &(_, slot) in &steps[..done] {
                let edge = self.operators.get(slot);
                core.release(edge);
                core.salvage.push(edge);
            }
        }
        result
    }

    /// Evaluates one group in a context of its own, which may use half of the free operator nodes.
    fn context<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        group: &[(Step, Slot)],
        role: Role,
    ) -> Result<(), Stop> {
        let (held, expanded) = (self.held, self.expanded.len());
        let marks: SmallVec<[_; 4]> = self.lanes.iter().map(Lane::marks).collect();
        let threshold = held + (self.capacity - held) / 2;
        // Results that this context holds until it ends, where references are counted.
        let mut holds = Vec::new();
        let result = (self.preprocess(core, kernel, group))
            .and_then(|()| self.expansion(core, kernel, threshold, role))
            .and_then(|()| self.switch_context(core, kernel, &mut holds))
            .and_then(|()| self.reduction::<N, K>(core, expanded, &mut holds));
        if result.is_ok() {
            for &(_, slot) in group {
                let edge = self.operators.get(slot);
                self.operators.set_edge(slot, edge);
                core.hold(edge);
            }
        }
        holds.into_iter().for_each(|edge| core.release(edge));
        self.lanes
            .iter_mut()
            .zip(marks)
            .for_each(|(lane, marks)| lane.unwind(marks));
        self.expanded.truncate(expanded);
        self.held = held;
        result
    }

    /// The paper's `preprocess-op`, less the cache lookup, which waits until the level is merged.
    fn preprocess<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &Core,
        kernel: K,
        group: &[(Step, Slot)],
    ) -> Result<(), Stop> {
        self.queues
            .iter_mut()
            .for_each(|queues| queues.reset::<N>(core.store.levels()));
        let branches = &mut self.lanes[0].branches;
        for block in group.chunks(BLOCK) {
            for (at, &(step, slot)) in block.iter().enumerate() {
                branches.set(at, kernel, &core.store, step);
                self.operators
                    .set_edge(slot, Edge::from_word(branches.edges[at]));
            }
            let slot = |at: usize| block[at].1.negated_if(branches.is_negated(at));
            self.held += self.queues[0].push::<N>(branches, block.len(), slot);
        }
        self.queues[0].check()
    }

    /// Expands queue after queue from the top, until none is left or the next might pass the threshold.
    fn expansion<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        mut kernel: K,
        threshold: u64,
        role: Role,
    ) -> Result<(), Stop> {
        let mut before = None;
        while let Some((level, count)) = self.top()
            && self.held + 2 * count as u64 <= threshold
        {
            self.scout
                .keep_pace(core, self.joining.unwrap_or(level), count as u64)?;
            kernel = kernel.at(&core.store, level);
            let (lanes, distinct) = self.merge_level(core, kernel, level, count)?;
            self.visits.add(count as u64);
            // Only the kind and the variables matter, and an if-then-else is joined as a conjunction is.
            let example = kernel.unpack([0; N]);
            let is_shared =
                role == Role::Part || example.kind == Kind::RelProd || distinct <= WIDEST_CACHED;
            let cached = self.reuse.begins_band(before.replace(level), level) && is_shared
                || core.options.cache != CacheSize::Auto;
            let join = rules::join(core, example, level);
            self.expanded.push(Expanded {
                level,
                pair: kernel.as_pair(),
                lanes,
                join,
                cached,
            });
            let queued = self.expand_level(core, kernel, level, (lanes, cached))?;
            let held = self.held - (count - distinct) as u64 + queued;
            (self.peak_held, self.held) = (self.peak_held.max(self.held).max(held), held);
        }
        Ok(())
    }

    /// Has child contexts evaluate the operations that remain in the queues.
    fn switch_context<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        whole: K,
        holds: &mut Vec<Edge>,
    ) -> Result<(), Stop> {
        let (mut steps, mut kernel) = (Vec::new(), whole);
        while let Some((level, count)) = self.top() {
            let bytes = (steps.len() + count) * size_of::<(Step, Slot)>();
            if bytes as u64 > core.spare_bytes() {
                return Err(Stop::Memory);
            }
            kernel = kernel.at(&core.store, level);
            for queues in &mut self.queues {
                let waiting = queues.chunks::<N>(level).flat_map(Chunk::iter);
                steps.extend(
                    waiting.map(|(words, slot)| (Step::Open(kernel.unpack(words), false), slot)),
                );
                queues.clear(level);
            }
        }
        self.context_switches += u64::from(!steps.is_empty());
        self.evaluate_parts(core, whole, &steps, holds)
    }

    /// Evaluates the steps, and adds their results to `holds`.
    fn evaluate_parts<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        steps: &[(Step, Slot)],
        holds: &mut Vec<Edge>,
    ) -> Result<(), Stop> {
        if !steps.is_empty() {
            self.evaluate(core, kernel, steps, Role::Part)?;
        }
        if core.options.is_exact() {
            holds.extend(steps.iter().map(|&(_, slot)| self.operators.get(slot)));
        }
        Ok(())
    }

    /// Reduces the levels that were expanded from the `first` on, the lowest first.
    fn reduction<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        first: usize,
        holds: &mut Vec<Edge>,
    ) -> Result<(), Stop> {
        for at in (first..self.expanded.len()).rev() {
            let Expanded {
                level,
                pair,
                lanes,
                join,
                cached,
            } = self.expanded[at];
            let result = match join {
                Join::Node => self.join_by_nodes(core, level, lanes, holds),
                Join::Or => {
                    self.joining = Some(level);
                    let or = |node: Node| rules::or(node.low, node.high);
                    let result = self.join_by(core, Pair::CONJUNCTION, lanes, holds, or);
                    self.joining = None;
                    result
                }
                Join::Select(image) => self.select(core, image, lanes, holds),
            };
            if result == Err(Stop::Ceiling) {
                let reduced = self.lanes[..lanes]
                    .iter()
                    .flat_map(|lane| lane.batch().end..lane.top);
                core.salvage
                    .extend(reduced.map(|operator| self.operators.result(operator)));
            }
            result?;
            if cached {
                self.remember(core, K::from_pair(pair), lanes)?;
            }
            self.lanes[..lanes]
                .iter_mut()
                .for_each(|lane| _ = lane.batches.pop());
        }
        Ok(())
    }

    fn join_by_nodes(
        &mut self,
        core: &mut Core,
        level: Level,
        lanes: usize,
        holds: &mut Vec<Edge>,
    ) -> Result<(), Stop> {
        let made = self.make_nodes(core, level, lanes);
        // Nodes that were made before a failure have lived too. An operator node that was not
        // reached still gives its low branch.
        if core.options.is_exact() {
            for operator in self.lanes[..lanes].iter().flat_map(Lane::batch) {
                let edge = self.operators.get(Slot::result(operator));
                core.hold(edge);
                holds.push(edge);
            }
        }
        made
    }

    /// Joins the branches of each operator node by a further operation, all in one nested context.
    fn join_by<const N: usize, K: Kernel<N>>(
        &mut self,
        core: &mut Core,
        kernel: K,
        lanes: usize,
        holds: &mut Vec<Edge>,
        join: impl Fn(Node) -> Step,
    ) -> Result<(), Stop> {
        let most = self.group_size().clamp(1, 1 << 18);
        let mut steps = SmallVec::<[_; 16]>::new();
        for lane in 0..lanes {
            let batch = self.lanes[lane].batch();
            for start in batch.clone().step_by(wanted::BLOCK) {
                let (block, reducer) = (
                    start..batch.end.min(start + wanted::BLOCK),
                    &mut self.lanes[lane].reducer,
                );
                // SAFETY: the batch has been expanded, and no other thread runs.
                let wanted =
                    unsafe { reducer.gather(&self.operators, block, self.joining.is_some()) };
                if let Some(level) = self.joining.filter(|_| wanted.has_true) {
                    self.scout.note_cut(level);
                }
                for (node, slot) in wanted.iter() {
                    match join(node) {
                        Step::Done(edge) => self.operators.set_edge(slot, edge),
                        step => steps.push((step, slot)),
                    }
                }
                if steps.len() >= most {
                    self.evaluate_parts(core, kernel, &steps, holds)?;
                    steps.clear();
                }
            }
        }
        self.evaluate_parts(core, kernel, &steps, holds)
    }

    fn select(
        &mut self,
        core: &mut Core,
        image: Image,
        lanes: usize,
        holds: &mut Vec<Edge>,
    ) -> Result<(), Stop> {
        let test = match image {
            Image::Function(test) => test,
            Image::Variable(level) => {
                let batches = self.lanes[..lanes].iter().map(Lane::batch);
                let mut keeps_order = true;
                for batch in batches {
                    for operator in batch {
                        // SAFETY: the batch has been expanded, and no other thread runs.
                        let Node { low, high } =
                            unsafe { self.operators.branches_unchecked(operator) };
                        let top = core.store.level(low).min(core.store.level(high));
                        keeps_order &= (low == high) | (level < top);
                    }
                }
                if keeps_order {
                    return self.join_by_nodes(core, level, lanes, holds);
                }
                let test = core.store.make(level, Node::VARIABLE)?;
                core.hold(test);
                holds.push(test);
                test
            }
        };
        self.join_by(core, Triple, lanes, holds, |node| {
            rules::ite(test, node.high, node.low)
        })
    }
}
