//! The first half of the unique tables: each node has a seat for one parent.
//!
//! A node sits in the seat of its host, which is its child with the higher index. Only if another
//! has that seat is it filed in its level's [table](crate::paged::unique). Most nodes get the seat.
//! Its host has mostly just been made or found, so it is near the seats that were used last, where a
//! hash would scatter them. A seat names the other child too, so no node is read to compare it.

use std::hint::select_unpredictable;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::paged::edge::{Edge, Node};
use crate::paged::region::Zeroable;

/// It is taken at most once between two collections.
#[repr(transparent)]
pub struct Seat(AtomicU64);

// SAFETY: an atomic integer.
unsafe impl Zeroable for Seat {}

/// Who has a seat: the key of its [`Ticket`], and above that the edge to it from a regular host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sitter(u64);

/// What a node asks of its host's seat. A node and its negation ask the same.
#[derive(Clone, Copy)]
pub struct Ticket {
    pub host: Edge,
    /// The other child, as it would be beside a regular host. The spare bit says which is which.
    key: u32,
}

impl Ticket {
    #[inline(always)]
    pub fn of(Node { low, high }: Node) -> Self {
        let is_low = low.word() > high.word() | 1;
        let host = select_unpredictable(is_low, low, high);
        let other = low.word() ^ high.word() ^ host.regular().word();
        Self {
            host,
            key: other | u32::from(is_low) << 31,
        }
    }

    /// The node that this edge leads to, as the seat will have it.
    #[inline(always)]
    pub fn sitter(self, edge: Edge) -> Sitter {
        let edge = edge.negated_if(self.host.is_complemented());
        Sitter(u64::from(edge.word()) << 32 | u64::from(self.key))
    }

    /// The edge to a sitter, and whether its children are the ticket's. Its level may still differ.
    #[inline(always)]
    pub fn compare(self, sitter: Sitter) -> (Edge, bool) {
        let edge = Edge::from_word((sitter.0 >> 32) as u32);
        (
            edge.negated_if(self.host.is_complemented()),
            sitter.0 as u32 == self.key,
        )
    }
}

impl Sitter {
    pub const NOBODY: Self = Self(0);
    /// Has the terminal's seat, whose edges may not be complemented, and is on no variable's level.
    pub(super) const TERMINAL: Self = Self(1);
}

impl Seat {
    #[inline(always)]
    pub fn sitter(&self) -> Sitter {
        Sitter(self.0.load(Acquire))
    }

    #[inline(always)]
    pub fn set(&self, sitter: Sitter) {
        self.0.store(sitter.0, Relaxed);
    }

    /// Takes a seat that was seen to be vacant. That fails only if it is `SHARED` with a faster thread.
    #[inline(always)]
    pub fn take<const SHARED: bool>(&self, sitter: Sitter) -> bool {
        if !SHARED {
            self.set(sitter);
            return true;
        }
        (self.0.compare_exchange(0, sitter.0, Release, Relaxed)).is_ok()
    }

    /// Takes the seat if it is vacant, and says so.
    #[inline(always)]
    pub fn offer<const SHARED: bool>(&self, sitter: Sitter) -> bool {
        let old = self.sitter();
        let is_vacant = old == Sitter::NOBODY;
        if SHARED {
            return is_vacant && self.take::<true>(sitter);
        }
        self.set(select_unpredictable(is_vacant, sitter, old));
        is_vacant
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_node_and_its_negation_share_a_ticket() {
        let edges = || (0..8).map(Edge::from_word);
        let nodes = edges().flat_map(|low| edges().map(move |high| Node { low, high }));
        let nodes = Vec::from_iter(nodes.filter(|node| node.low != node.high));
        let parent = Edge::to(9);
        for (&seated, &asked) in nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b))) {
            let tickets = [seated, asked].map(Ticket::of);
            let (edge, is_equal) = tickets[1].compare(tickets[0].sitter(parent));
            let is_found = is_equal && tickets[0].host.index() == tickets[1].host.index();
            let negate = [false, true]
                .into_iter()
                .find(|&negate| seated.negated_if(negate) == asked);
            let expected = negate.map(|negate| parent.negated_if(negate));
            assert_eq!(is_found.then_some(edge), expected, "{seated:?} {asked:?}");
        }
    }
}
