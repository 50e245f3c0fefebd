//! The forecast for a block that goes up.
//!
//! Each function that depends on the block is split into its cofactors by the first of the block's
//! variables that it depends on, from the bottom up. The cofactors that depend on none are the new
//! nodes of their level. The block's own nodes are the splits that are referred to from above it.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::forecast::{Forecast, Sizes};
use super::imagined::{Imagined, Request};
use super::levels::Levels;
use super::member::Member;
use super::node_set::NodeSet;
use super::nodes::{Edge, Node, NodeId};
use super::sieve::Sieve;

/// A function as a node of the block.
#[derive(Clone, Copy, Debug)]
struct Split {
    halves: [Edge; 2],
    /// The place of its variable in the block.
    rank: u32,
    /// From above the block, and from other splits that have some.
    references: u32,
}

impl Split {
    /// The terminal's, which stands for every function that does not depend on the block.
    const NONE: Self = Self {
        halves: [Edge::TRUE; 2],
        rank: u32::MAX,
        references: 0,
    };
}

#[derive(Debug, Default)]
pub(crate) struct Rising {
    sizes: Sizes,
    block: Range<usize>,
    /// Imagined nodes are numbered on from the real ones.
    numbers: Range<u32>,
    /// The nodes, real or imagined, that depend on the block. Only their `splits` mean anything.
    dependent: NodeSet,
    splits: Vec<Split>,
    /// The nodes of the level that is being passed: those to split, and those that a cofactor may be.
    to_split: Sieve<Member>,
    known: Sieve<Member>,
    table: Imagined,
    requests: Vec<Request>,
    fresh: Sieve<Member>,
    unreferenced: [Sieve<NodeId>; 2],
}

impl Forecast for Rising {
    fn begin(&mut self, levels: &Levels<'_>, block: Range<usize>) {
        let nodes = levels.nodes();
        (self.sizes, self.block) = (Sizes::of(levels, block.clone()), block.clone());
        self.numbers = nodes.extent() as u32..nodes.extent() as u32;
        self.dependent.clear();
        self.cover(nodes.extent());
        for (rank, level) in (0..).zip(block) {
            for &Member { id, low, high } in levels.at(level) {
                self.dependent.insert(id);
                self.splits[id.index()] = Split {
                    halves: [low, high],
                    rank,
                    references: nodes[id].references,
                };
            }
        }
    }

    fn pass(&mut self, levels: &Levels<'_>, level: usize) -> Sizes {
        if self.block.clone().any(|own| levels.interact(own, level)) {
            match self.block.len() {
                1 => self.split_level::<false>(levels.nodes().as_slice(), levels.at(level)),
                _ => self.split_level::<true>(levels.nodes().as_slice(), levels.at(level)),
            }
        }
        self.sizes
    }

    fn imagined(&self) -> usize {
        self.numbers.len()
    }
}

#[inline(always)]
fn depends(dependent: &NodeSet, member: Member) -> bool {
    dependent.contains(member.low.node()) | dependent.contains(member.high.node())
}

/// Where the split of a function is.
#[inline(always)]
fn place(dependent: &NodeSet, id: NodeId) -> usize {
    select_unpredictable(dependent.contains(id), id.index(), 0)
}

/// Without `BLOCK` there is one variable, so no cofactor depends on it.
impl Rising {
    fn cover(&mut self, numbers: usize) {
        self.dependent.cover(numbers);
        (self.splits).resize(self.splits.len().max(numbers), Split::NONE);
    }

    #[inline(never)]
    fn split_level<const BLOCK: bool>(&mut self, nodes: &[Node], members: &[Member]) {
        let (mut to_split, mut known) = (
            self.to_split.refill(members.len()),
            self.known.refill(members.len()),
        );
        for &member in members {
            let depends = depends(&self.dependent, member);
            to_split.offer(member, depends);
            known.offer(member, BLOCK || !depends);
        }
        drop((to_split, known));
        let (real, own, first) = (self.to_split.kept().len(), self.sizes.own, self.numbers.end);
        self.table.reset(0);
        // Each round splits the cofactors of the one before.
        let mut round = 0..real;
        while !round.is_empty() {
            if !self.table.has_room(2 * round.len()) {
                self.table
                    .reset(3 * (self.known.kept().len() + 2 * round.len()));
                self.table.add::<true>(self.known.kept());
            }
            self.split::<BLOCK>(nodes, round.clone());
            if BLOCK {
                self.cover(self.numbers.end as usize);
                let fresh = self.fresh.kept();
                let (mut to_split, mut known) = (
                    self.to_split.feed(fresh.len()),
                    self.known.feed(fresh.len()),
                );
                for &member in fresh {
                    to_split.offer(member, depends(&self.dependent, member));
                    known.offer(member, true);
                }
            }
            round = round.end..self.to_split.kept().len();
        }
        self.sizes.own += round.end;
        if BLOCK {
            self.count_references(real);
        }
        let made = (self.numbers.end - first) as usize;
        self.sizes.all = self.sizes.all + made + self.sizes.own - own - round.end;
    }

    #[inline(never)]
    fn split<const BLOCK: bool>(&mut self, nodes: &[Node], round: Range<usize>) {
        let (members, splits) = (&self.to_split.kept()[round], &mut self.splits[..]);
        let (dependent, mut unreferenced) = (&mut self.dependent, 0);
        self.requests.resize(2 * members.len(), [Edge::TRUE; 2]);
        for (member, requests) in members.iter().zip(self.requests.as_chunks_mut::<2>().0) {
            let children = [member.low, member.high];
            let places = [
                place(dependent, member.low.node()),
                place(dependent, member.high.node()),
            ];
            let mut rank = 0;
            if BLOCK {
                rank = splits[places[0]].rank.min(splits[places[1]].rank);
                splits[member.id.index()].rank = rank;
            }
            for (side, (child, place)) in children.into_iter().zip(places).enumerate() {
                let split = &mut splits[place];
                let is_split = if BLOCK {
                    split.rank == rank
                } else {
                    place != 0
                };
                if !BLOCK {
                    unreferenced += usize::from(split.references == 1);
                    split.references -= u32::from(is_split);
                }
                for (request, half) in requests.iter_mut().zip(split.halves) {
                    request[side] =
                        Edge::either(is_split, half.negated_if(child.is_complemented()), child);
                }
            }
        }
        self.sizes.own -= unreferenced;
        (self.table).answer::<true>(&mut self.requests, &mut self.numbers.end, &mut self.fresh);
        for (member, &[[low, _], [high, _]]) in members.iter().zip(self.requests.as_chunks::<2>().0)
        {
            dependent.insert(member.id);
            let split = &mut splits[member.id.index()];
            split.halves = [low, high];
            split.references = nodes
                .get(member.id.index())
                .map_or(0, |node| node.references);
        }
    }

    /// Has the level's splits refer to their halves, and its `real` nodes no more to their children.
    #[inline(never)]
    fn count_references(&mut self, real: usize) {
        let (dependent, splits) = (&self.dependent, &mut self.splits[..]);
        for member in self.to_split.kept() {
            for half in splits[member.id.index()].halves {
                let place = place(dependent, half.node());
                splits[place].references += u32::from(place != 0);
            }
        }
        let [released, next] = &mut self.unreferenced;
        let mut feed = released.refill(2 * real);
        for member in &self.to_split.kept()[..real] {
            for child in [member.low.node(), member.high.node()] {
                feed.offer(child, dependent.contains(child));
            }
        }
        drop(feed);
        while !released.kept().is_empty() {
            let mut feed = next.refill(2 * released.kept().len());
            for id in released.kept() {
                let split = &mut splits[id.index()];
                split.references -= 1;
                let dies = split.references == 0;
                self.sizes.own -= usize::from(dies);
                for half in split.halves {
                    feed.offer(half.node(), dies & dependent.contains(half.node()));
                }
            }
            drop(feed);
            std::mem::swap(released, next);
        }
    }
}
