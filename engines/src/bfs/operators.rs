//! Expanded operator nodes. Each thread has a stack of them: each level's lie together, and each
//! context's above its parent's. So the stacks are also the paper's reduction queues.

use std::ops::Range;

use super::kernel::follow;
use crate::paged::region::Region;
use crate::paged::{Edge, Node, Stop};
use crate::prefetch::prefetch;

/// A branch of an operator node, and whether what is stored there must be negated.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Slot(pub u32);

impl Slot {
    /// Where the result of a whole operation goes.
    pub const FINAL: Self = Self::result(1);

    /// The first branch, which is also where the operator node's result goes.
    #[inline(always)]
    pub const fn result(operator: usize) -> Self {
        Self((operator << 2) as u32)
    }

    /// The branch that lies so many further on.
    #[inline(always)]
    pub fn after(self, branches: usize) -> Self {
        Self(self.0 + 2 * branches as u32)
    }

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline(always)]
    fn sign(self) -> u32 {
        self.0 & 1
    }

    /// Its edge, or the result of the operator node that it names.
    #[inline(always)]
    fn resolve(self, read: impl Fn(usize) -> u32) -> Edge {
        let (target, rest) = follow(read(self.index()));
        Edge::from_word(read(target as usize) ^ rest ^ self.sign())
    }
}

/// An operator node is two words, `branch0` and `branch1`. Each is an edge or, with the spare bit
/// set, another operator node and a complement bit. After reduction the first is the result.
///
/// Node 0 stays zero, so that it can be read in the place of a branch that is an edge already.
pub struct Operators {
    words: Region<u32>,
    stack: usize,
}

impl Operators {
    const RESERVED: usize = 2;

    pub fn new(memory: u64, lanes: usize) -> Result<Self, Stop> {
        // Slots have 30 bits for an operator node.
        let stack =
            (memory / 8).clamp(1, ((1 << 30) - Self::RESERVED) as u64 / lanes as u64) as usize;
        let words = Region::new(2 * (Self::RESERVED + lanes * stack))?;
        Ok(Self { words, stack })
    }

    /// The operator nodes of a lane.
    pub fn stack(&self, lane: usize) -> Range<usize> {
        Self::RESERVED + lane * self.stack..Self::RESERVED + (lane + 1) * self.stack
    }

    pub fn give_back(&mut self) {
        self.words.trim(0);
    }

    #[inline(always)]
    pub fn set_edge(&mut self, slot: Slot, edge: Edge) {
        self.words.as_mut_slice()[slot.index()] = edge.word() ^ slot.sign();
    }

    /// The edge in a slot, once any operator node that it names has been reduced.
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Edge {
        slot.resolve(|index| self.words.read(index))
    }

    /// The results of both branches.
    #[inline(always)]
    pub fn branches(&self, operator: usize) -> Node {
        branches(operator, |index| self.words.read(index))
    }

    /// The result of a reduced operator node.
    #[inline(always)]
    pub fn result(&self, operator: usize) -> Edge {
        Edge::from_word(self.words.read(Slot::result(operator).index()))
    }

    #[inline(always)]
    pub fn address(&self, slot: Slot) -> *mut u32 {
        self.words.address(slot.index())
    }

    #[inline(always)]
    pub fn prefetch_branches(&self, operator: usize) {
        for branch in 0..2 {
            let word = self
                .words
                .read(Slot::result(operator).after(branch).index());
            prefetch(self.words.address(follow(word).0 as usize));
        }
    }
}

#[inline(always)]
fn branches(operator: usize, read: impl Fn(usize) -> u32) -> Node {
    Node {
        low: Slot::result(operator).resolve(&read),
        high: Slot::result(operator).after(1).resolve(&read),
    }
}

/// For the lanes, which work at the same time and come here several times for each subproblem. So
/// there are neither bounds checks nor atomics.
impl Operators {
    /// # Safety
    /// The slot must be one of these operator nodes', and no other thread may use it meanwhile.
    #[inline(always)]
    pub unsafe fn set_edge_unchecked(&self, slot: Slot, edge: Edge) {
        // SAFETY: the caller's promise.
        unsafe { *self.words.address(slot.index()) = edge.word() ^ slot.sign() }
    }

    /// Sets the branches from `first` on to edges.
    ///
    /// # Safety
    /// As for [`set_edge_unchecked`](Self::set_edge_unchecked), for each of those slots.
    #[inline(always)]
    pub unsafe fn set_edges_unchecked(&self, first: Slot, edges: &[u32]) {
        let first = self.words.address(first.index());
        for (at, &edge) in edges.iter().enumerate() {
            // SAFETY: the caller's promise.
            unsafe { *first.add(at) = Edge::from_word(edge).word() }
        }
    }

    /// # Safety
    /// As for [`set_edge_unchecked`](Self::set_edge_unchecked).
    #[inline(always)]
    pub unsafe fn set_operator_unchecked(&self, slot: Slot, operator: usize) {
        let word = Edge::SPARE_BIT | (operator as u32) << 1 | slot.sign();
        // SAFETY: the caller's promise.
        unsafe { *self.words.address(slot.index()) = word }
    }

    /// # Safety
    /// The operator node and those that it names must lie in the stacks, and no other thread may
    /// write them meanwhile.
    #[inline(always)]
    pub unsafe fn branches_unchecked(&self, operator: usize) -> Node {
        // SAFETY: the caller's promise.
        branches(operator, |index| unsafe { *self.words.address(index) })
    }
}
