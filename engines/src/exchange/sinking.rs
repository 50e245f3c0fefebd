//! The forecast for a block that goes down.
//!
//! The block's nodes are imagined as pairs of cofactors. A pair waits for the top level of its
//! halves. When the block passes that level, the pair is expanded by it into two new pairs, and
//! becomes a node of that level if anything outside the block refers to it. A real node stays if
//! it is still referred to without a pair.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::forecast::{Forecast, Sizes};
use super::imagined::{Imagined, Request};
use super::levels::Levels;
use super::member::Member;
use super::nodes::{Edge, Label, Node, NodeId};
use super::sieve::Sieve;

/// The pairs of one of the block's variables.
#[derive(Debug, Default)]
struct Rank {
    /// Those that wait, and some that have been expanded.
    table: Imagined,
    /// Those that wait, by level.
    queues: Vec<Vec<Member>>,
    waiting: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Sinking {
    sizes: Sizes,
    width: usize,
    /// Pairs are numbered on from the real nodes.
    numbers: Range<u32>,
    ranks: Vec<Rank>,
    /// In a block of several variables, each pair as a node of its top level. It has its children
    /// once it is expanded.
    pairs: Vec<Node>,
    /// For each node and pair, what has been added to its references from outside the block.
    gained: Vec<u32>,
    /// The pair for each real node of such a block.
    copies: Vec<Edge>,
    requests: Vec<Request>,
    fresh: Sieve<Member>,
    dead: Sieve<NodeId>,
}

impl Forecast for Sinking {
    fn begin(&mut self, levels: &Levels<'_>, block: Range<usize>) {
        let (nodes, width) = (levels.nodes(), block.len());
        (self.sizes, self.width) = (Sizes::of(levels, block.clone()), width);
        self.numbers = nodes.extent() as u32..nodes.extent() as u32;
        self.pairs.clear();
        self.gained.clear();
        self.gained.resize(nodes.extent(), 0);
        (self.ranks).resize_with(self.ranks.len().max(width), Rank::default);
        for rank in &mut self.ranks[..width] {
            rank.table.reset(0);
            rank.queues.iter_mut().for_each(empty);
            rank.queues.resize_with(levels.order().len() + 1, Vec::new);
            rank.waiting = 0;
        }
        for member in block.clone().flat_map(|level| levels.at(level)) {
            gain(&mut self.gained, member.low, -1);
            gain(&mut self.gained, member.high, -1);
        }
        if width > 1 {
            return self.copy_block(levels, block);
        }
        let members = levels.at(block.start).iter();
        self.requests.clear();
        (self.requests).extend(members.map(|member| [member.low, member.high]));
        self.make_pairs::<false>(levels, 0);
    }

    fn pass(&mut self, levels: &Levels<'_>, level: usize) -> Sizes {
        // A pair's halves are expanded before it.
        for rank in (0..self.width).rev() {
            if self.ranks[rank].queues[level].is_empty() {
                continue;
            }
            let mut waiting = std::mem::take(&mut self.ranks[rank].queues[level]);
            self.ranks[rank].waiting -= waiting.len();
            match self.width {
                1 => self.expand::<false>(levels, level, rank, &waiting),
                _ => self.expand::<true>(levels, level, rank, &waiting),
            }
            empty(&mut waiting);
            self.ranks[rank].queues[level] = waiting;
        }
        self.sizes
    }

    fn imagined(&self) -> usize {
        self.numbers.len()
    }
}

/// A long queue gives its memory back, or each level would keep the most that it ever had.
#[inline]
fn empty(queue: &mut Vec<Member>) {
    const LONGEST_KEPT: usize = 1 << 10;
    if queue.capacity() > LONGEST_KEPT {
        *queue = Vec::new();
    }
    queue.clear();
}

#[inline(always)]
fn gain(gained: &mut [u32], edge: Edge, references: i32) {
    let gained = &mut gained[edge.node().index()];
    *gained = gained.wrapping_add_signed(references);
}

/// A real node, or with `BLOCK` perhaps a pair.
#[inline(always)]
fn node<const BLOCK: bool>(real: &[Node], pairs: &[Node], edge: Edge) -> Node {
    let index = edge.node().index();
    if !BLOCK {
        return real[index];
    }
    let (pair, is_real) = (index.wrapping_sub(real.len()), index < real.len());
    let (nodes, index) = select_unpredictable(is_real, (real, index), (pairs, pair));
    nodes[index]
}

/// Without `BLOCK` there is one variable, so all halves are real and all pairs are referred to.
impl Sinking {
    /// Makes the first pairs, for a block of several variables.
    fn copy_block(&mut self, levels: &Levels<'_>, block: Range<usize>) {
        let nodes = levels.nodes();
        self.copies.resize(nodes.extent(), Edge::TRUE);
        for (rank, level) in block.clone().enumerate().rev() {
            let copy = |child: Edge| {
                let level = levels.by_label()[nodes[child.node()].label().index()];
                let copy = self.copies[child.node().index()].negated_if(child.is_complemented());
                Edge::either((level as usize) < block.end, copy, child)
            };
            let members = levels.at(level).iter();
            self.requests.clear();
            (self.requests).extend(
                members
                    .clone()
                    .map(|member| [copy(member.low), copy(member.high)]),
            );
            self.make_pairs::<true>(levels, rank);
            for (&Member { id, .. }, &[pair, _]) in members.zip(&self.requests) {
                self.copies[id.index()] = pair;
                self.gained[pair.node().index()] =
                    nodes[id].references.wrapping_add(self.gained[id.index()]);
            }
        }
    }

    #[inline(never)]
    fn expand<const BLOCK: bool>(
        &mut self,
        levels: &Levels<'_>,
        level: usize,
        rank: usize,
        waiting: &[Member],
    ) {
        let (label, real) = (Label::of(levels.order()[level]), levels.nodes().as_slice());
        let (pairs, gained) = (&self.pairs[..], &mut self.gained[..]);
        let mut dead = self.dead.refill(2 * waiting.len());
        self.requests.resize(2 * waiting.len(), [Edge::TRUE; 2]);
        for (pair, requests) in waiting.iter().zip(self.requests.as_chunks_mut::<2>().0) {
            for (side, half) in [pair.low, pair.high].into_iter().enumerate() {
                let (node, id) = (node::<BLOCK>(real, pairs, half), half.node());
                let is_top = node.label() == label;
                let references = node.references.wrapping_add(gained[id.index()]);
                let dies = (references | u32::from(!is_top)) == 0;
                // The next pair with this half must not count it again.
                gain(gained, half, dies.into());
                dead.offer(id, dies);
                for (request, child) in requests.iter_mut().zip([node.low, node.high]) {
                    request[side] =
                        Edge::either(is_top, child.negated_if(half.is_complemented()), half);
                }
            }
        }
        drop(dead);
        for id in self.dead.kept() {
            gain(gained, real[id.index()].low, -1);
            gain(gained, real[id.index()].high, -1);
        }

        self.make_pairs::<BLOCK>(levels, rank);
        let (gained, mut outside) = (&mut self.gained[..], 0);
        for (pair, &[[low, _], [high, _]]) in waiting.iter().zip(self.requests.as_chunks::<2>().0) {
            let is_node = !BLOCK || gained[pair.id.index()] != 0;
            outside += usize::from(is_node);
            gain(gained, low, is_node.into());
            gain(gained, high, is_node.into());
            if BLOCK {
                let node = &mut self.pairs[pair.id.index() - real.len()];
                (node.low, node.high) = (low, high);
            }
        }
        let made = self.fresh.kept().len();
        self.sizes.own = self.sizes.own + made - waiting.len();
        self.sizes.all = self.sizes.all + made + outside - waiting.len() - self.dead.kept().len();
    }

    /// Answers the requests, and has the new pairs wait for their levels.
    #[inline(never)]
    fn make_pairs<const BLOCK: bool>(&mut self, levels: &Levels<'_>, rank: usize) {
        let Rank {
            table,
            queues,
            waiting,
        } = &mut self.ranks[rank];
        if !table.has_room(self.requests.len()) {
            table.reset((6 * (*waiting + self.requests.len())).max(1024));
            queues.iter().for_each(|queue| table.add::<BLOCK>(queue));
        }
        table.answer::<BLOCK>(&mut self.requests, &mut self.numbers.end, &mut self.fresh);
        *waiting += self.fresh.kept().len();
        let (real, by_label, last) = (
            levels.nodes().as_slice(),
            levels.by_label(),
            queues.len() - 1,
        );
        for &pair in self.fresh.kept() {
            let [low, high] = [pair.low, pair.high].map(|half| {
                let label = node::<BLOCK>(real, &self.pairs, half).label();
                (by_label[label.index()], label)
            });
            let (level, top) = select_unpredictable(low.0 < high.0, low, high);
            queues[last.min(level as usize)].push(pair);
            if BLOCK {
                // With a reference of its own, it is never taken for a real node that dies.
                self.pairs.push(Node::new(top, Edge::TRUE, Edge::TRUE));
            }
        }
        if BLOCK {
            self.gained.resize(self.numbers.end as usize, 0);
        }
    }
}
