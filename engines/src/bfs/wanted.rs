//! The operator nodes of a block whose branches do not give their result at once.

use std::ops::Range;

use super::operators::{Operators, Slot};
use crate::paged::problem::Step;
use crate::paged::{Edge, Node, rules};

/// The operator nodes of a block. Their positions fit in a byte.
pub const BLOCK: usize = 256;

/// The results of their branches, and the slots that await their own. There is room for a vector after them.
#[repr(align(64))]
pub struct Wanted {
    pub nodes: [Node; BLOCK + 8],
    pub slots: [Slot; BLOCK + 8],
    pub len: usize,
    /// Whether any operator node of a block that is joined by OR had a branch that is true.
    pub has_true: bool,
}

impl Default for Wanted {
    fn default() -> Self {
        Self {
            nodes: [Node::VARIABLE; _],
            slots: [Slot::default(); _],
            len: 0,
            has_true: false,
        }
    }
}

impl Wanted {
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (Node, Slot)> {
        self.nodes[..self.len]
            .iter()
            .copied()
            .zip(self.slots.iter().copied())
    }

    /// Applies the first reduction rule. The others give their low branch for now.
    ///
    /// # Safety
    /// The operator nodes must be at most a block of expanded ones. No other thread may use them
    /// meanwhile, or write those that they name.
    #[inline(always)]
    pub unsafe fn gather(&mut self, operators: &Operators, block: Range<usize>) {
        // SAFETY: the caller's promise.
        unsafe { self.sift(operators, block, |node| (node.low, node.low != node.high)) }
    }

    /// Applies the terminal cases of OR.
    ///
    /// # Safety
    /// As for [`gather`](Self::gather).
    #[inline(always)]
    pub unsafe fn gather_disjunctions(&mut self, operators: &Operators, block: Range<usize>) {
        let mut has_true = false;
        let join = |node: Node| {
            has_true |= node.low.min(node.high) == Edge::TRUE;
            match rules::or(node.low, node.high) {
                Step::Done(edge) => (edge, false),
                Step::Open(..) => (node.low, true),
            }
        };
        // SAFETY: the caller's promise.
        unsafe { self.sift(operators, block, join) };
        self.has_true = has_true;
    }

    /// `join` gives an operator node's result, and whether that is only for now.
    #[inline(always)]
    unsafe fn sift(
        &mut self,
        operators: &Operators,
        block: Range<usize>,
        mut join: impl FnMut(Node) -> (Edge, bool),
    ) {
        let mut len = 0;
        for operator in block {
            // SAFETY: the caller's promise.
            let node = unsafe { operators.branches_unchecked(operator) };
            let (edge, is_open) = join(node);
            // SAFETY: the caller's promise.
            unsafe { operators.set_edge_unchecked(Slot::result(operator), edge) };
            (self.nodes[len % BLOCK], self.slots[len % BLOCK]) = (node, Slot::result(operator));
            len += usize::from(is_open);
        }
        self.len = len;
    }
}
