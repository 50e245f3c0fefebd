//! A unique table that leaves the nodes to its owner.

use super::memory;
use crate::prefetch::prefetch;

/// The hash of a node's two children.
#[inline]
pub(crate) fn hash_pair(low: u32, high: u32) -> u32 {
    let mixed = (u64::from(low) << 32 | u64::from(high)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    /// 0 in an empty slot.
    id: u32,
}

/// A set of non-zero node numbers, with linear probing.
///
/// The hash is stored beside the number, so probing, resizing and removal read no node.
#[derive(Debug, Default)]
pub(crate) struct UniqueTable {
    slots: Vec<Slot>,
    len: usize,
}

impl UniqueTable {
    /// A table this small is never shrunk.
    const SMALL: usize = 16;

    /// An empty table that takes `count` members without growing.
    pub(crate) fn with_room(count: usize) -> Self {
        let mut table = Self::default();
        if count > 0 {
            table.resize((3 * count).div_ceil(2).next_power_of_two());
        }
        table
    }

    /// The member with this hash for which `matches` holds.
    #[inline]
    pub(crate) fn find(&self, hash: u32, matches: impl Fn(u32) -> bool) -> Option<u32> {
        let mask = self.slots.len().wrapping_sub(1);
        let mut at = hash as usize;
        loop {
            let slot = self.slots.get(at & mask).filter(|slot| slot.id != 0)?;
            if slot.hash == hash && matches(slot.id) {
                return Some(slot.id);
            }
            at += 1;
        }
    }

    /// Starts loading the slot where a search for this hash begins.
    #[inline]
    pub(crate) fn prefetch(&self, hash: u32) {
        let at = hash as usize & self.slots.len().wrapping_sub(1);
        prefetch(self.slots.as_ptr().wrapping_add(at));
    }

    /// Adds a number that is not a member.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u32, id: u32) {
        self.len += 1;
        if 3 * self.len > 2 * self.slots.len() {
            self.resize((2 * self.slots.len()).max(4));
        }
        self.place(Slot { hash, id });
    }

    /// Removes a member, and moves its followers back over the gap.
    #[inline]
    pub(crate) fn remove(&mut self, hash: u32, id: u32) {
        let mask = self.slots.len() - 1;
        let mut gap = hash as usize & mask;
        while self.slots[gap].id != id {
            debug_assert_ne!(self.slots[gap].id, 0, "the node is in its table");
            gap = (gap + 1) & mask;
        }
        let mut at = (gap + 1) & mask;
        while self.slots[at].id != 0 {
            let from_home = at.wrapping_sub(self.slots[at].hash as usize) & mask;
            if from_home >= at.wrapping_sub(gap) & mask {
                self.slots[gap] = self.slots[at];
                gap = at;
            }
            at = (at + 1) & mask;
        }
        self.slots[gap] = Slot::default();
        self.len -= 1;
        if self.slots.len() > Self::SMALL && 8 * self.len < self.slots.len() {
            self.resize(self.slots.len() / 2);
        }
    }

    /// The members, in no particular order.
    pub(crate) fn members(&self) -> impl Iterator<Item = u32> {
        self.slots.iter().map(|slot| slot.id).filter(|&id| id != 0)
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let mask = self.slots.len() - 1;
        let mut at = slot.hash as usize & mask;
        while self.slots[at].id != 0 {
            at = (at + 1) & mask;
        }
        self.slots[at] = slot;
    }

    #[cold]
    fn resize(&mut self, slots: usize) {
        let old = std::mem::replace(&mut self.slots, memory::with_capacity(slots));
        self.slots.resize(slots, Slot::default());
        for slot in old {
            if slot.id != 0 {
                self.place(slot);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn removal_keeps_colliding_members_findable() {
        // Five hashes at the very end of the table, so that runs are long and wrap around.
        let hash = |id: u32| u32::MAX - id % 5;
        let mut table = UniqueTable::default();
        (1..=200).for_each(|id| table.insert(hash(id), id));
        let removals: Vec<_> = (1..=200).map(|i| i * 77 % 200 + 1).collect();
        for (done, &gone) in removals.iter().enumerate() {
            table.remove(hash(gone), gone);
            for (i, &id) in removals.iter().enumerate() {
                let found = table.find(hash(id), |member| member == id);
                assert_eq!(found, (i > done).then_some(id));
            }
        }
        assert_eq!(table.slots.len(), UniqueTable::SMALL);
    }
}
