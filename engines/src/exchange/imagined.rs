//! The unique table of a forecast, for the nodes of one variable.

use std::hint::select_unpredictable;

use super::member::Member;
use super::nodes::{Edge, NodeId};
use super::sieve::Sieve;

/// The low and high children of a node that is asked for, and then twice the answer.
pub(super) type Request = [Edge; 2];

#[derive(Debug, Default)]
pub(super) struct Imagined {
    /// Both children of each node, and 0 in an empty slot. The last slot stays empty.
    keys: Vec<u64>,
    ids: Vec<NodeId>,
    len: usize,
}

#[inline(always)]
fn key(low: Edge, high: Edge) -> u64 {
    u64::from(low.bits()) | u64::from(high.bits()) << 32
}

#[inline(always)]
fn home(key: u64, slots: usize) -> usize {
    let mixed = (key ^ key >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((u128::from(mixed) * slots as u128) >> 64) as usize
}

/// The first slot from `at` on that has this key or none.
#[inline(always)]
fn search(keys: &[u64], mut at: usize, key: u64) -> usize {
    // One test for both outcomes: the branch is then wrong only at a collision.
    while keys[at].min(keys[at] ^ key) != 0 {
        at = if at + 2 == keys.len() { 0 } else { at + 1 };
    }
    at
}

impl Imagined {
    /// Whether so many more nodes leave it at most half full.
    pub(super) fn has_room(&self, more: usize) -> bool {
        2 * (self.len + more) < self.keys.len()
    }

    /// Empties it, and gives it so many slots.
    pub(super) fn reset(&mut self, slots: usize) {
        self.keys.clear();
        self.keys.resize(slots + 1, 0);
        (self.ids).resize(self.ids.len().max(slots + 1), NodeId::TERMINAL);
        self.len = 0;
    }

    /// Adds nodes that it lacks. Their numbers are kept if it is `NUMBERED`.
    #[inline(always)]
    pub(super) fn add<const NUMBERED: bool>(&mut self, members: &[Member]) {
        let (keys, ids) = (&mut self.keys[..], &mut self.ids[..]);
        for member in members {
            let key = key(member.low, member.high);
            let at = search(keys, home(key, keys.len() - 1), key);
            keys[at] = key;
            if NUMBERED {
                ids[at] = member.id;
            }
        }
        self.len += members.len();
    }

    /// Answers each request. New nodes are numbered from `next` on, and are what `fresh` then has.
    /// Unless it is `NUMBERED`, the terminal stands for every node in the table.
    #[inline(never)]
    pub(super) fn answer<const NUMBERED: bool>(
        &mut self,
        requests: &mut [Request],
        next: &mut u32,
        fresh: &mut Sieve<Member>,
    ) {
        let keys = &mut self.keys[..];
        let (ids, slots) = (&mut self.ids[..keys.len()], keys.len() - 1);
        let (mut fresh, mut id) = (fresh.refill(requests.len()), NodeId(*next));
        for request in requests {
            let [child, other] = *request;
            let (negate, is_node) = (other.is_complemented(), child != other);
            let (low, high) = (child.negated_if(negate), other.negated_if(negate));
            let key = select_unpredictable(is_node, key(low, high), 0);
            let at = select_unpredictable(is_node, home(key, slots), slots);
            let at = search(keys, at, key);
            let is_new = std::mem::replace(&mut keys[at], key) != key;
            fresh.offer(Member { id, low, high }, is_new);
            let mut node = Edge::TRUE;
            if NUMBERED {
                ids[at] = select_unpredictable(is_new, id, ids[at]);
                node = ids[at].edge().negated_if(negate);
            }
            id.0 += u32::from(is_new);
            *request = [Edge::either(is_node, node, child); 2];
        }
        self.len += (id.0 - *next) as usize;
        *next = id.0;
    }
}
