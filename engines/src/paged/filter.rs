//! Telling that the computed cache lacks a key, without waiting for its entry to come from memory.
//!
//! It is a Bloom filter of 16 bits for each node, which a key's younger operand chooses. Nodes that
//! were made together are used together, so their bits are mostly in the processor's cache.

use super::problem::Key;
use super::region::Region;
use super::stop::Stop;

/// Up to this many entries the cache is as near as a filter would be.
const LARGEST_UNFILTERED: usize = 1 << 15;
/// Its memory for each entry of the cache, at most.
pub const BYTES_PER_ENTRY: u64 = 4;

pub struct Filter {
    words: Region<u16>,
    /// The words in use: a power of two, or 0 while every key passes.
    len: usize,
}

impl Filter {
    /// For a cache of at most so many entries.
    pub fn new(entries: usize) -> Result<Self, Stop> {
        Ok(Self {
            words: Region::new(2 * entries)?,
            len: 0,
        })
    }

    pub fn bytes(&self) -> u64 {
        2 * self.len as u64
    }

    /// Forgets all keys, for a cache that now has so many entries.
    pub fn reset(&mut self, entries: usize) {
        let old = self.len;
        self.words.as_mut_slice()[..old].fill(0);
        let entries = entries.min(self.words.len() / 2);
        self.len = if entries > LARGEST_UNFILTERED {
            2 << entries.ilog2()
        } else {
            0
        };
        if self.len < old {
            self.words.trim(self.len);
        }
    }

    #[inline(always)]
    fn bit(&self, key: Key) -> (*mut u16, u16) {
        let [f, g, _] = key.0;
        let younger = ((f << 1).max(g << 1) >> 2) as usize;
        (
            self.words.address(younger & (self.len - 1)),
            1 << (key.hash() >> 20 & 15),
        )
    }

    /// False only if the key has not been added.
    #[inline(always)]
    pub fn passes(&self, key: Key) -> bool {
        self.len == 0 || {
            let (word, bit) = self.bit(key);
            // SAFETY: the word is one of those in use. A bounds check would be paid for every subproblem.
            unsafe { *word & bit != 0 }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, key: Key) {
        if self.len > 0 {
            let (word, bit) = self.bit(key);
            // SAFETY: as in `passes`, and `&mut self` excludes other users.
            unsafe { *word |= bit }
        }
    }
}
