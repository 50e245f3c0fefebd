//! The table of one level, for the nodes that have no seat: open addressing over buckets of one cache line.
//!
//! A bucket has 12 node indices and a one-byte tag of each node's hash, so a search reads one line
//! and almost only the node that it is looking for. Entries are never removed: collection rebuilds
//! the table. Its buckets come in pages from a pool, so tables of any size leave no gaps.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::edge::spread;
use super::region::{Region, Zeroable};
use crate::prefetch::prefetch_shared;
use crate::team::Patience;

pub const BUCKET_SLOTS: usize = 12;
pub const PAGE_BUCKETS: usize = 32;

/// In the second header word, after the last four tags: the count, then the lock.
const COUNT_ONE: u64 = 1 << 32;
const LOCKED: u64 = 1 << 40;

/// For each slot, the header whose tag there is 1.
static TAG_UNITS: [[u64; 2]; BUCKET_SLOTS] = {
    let (mut units, mut slot) = ([[0; 2]; BUCKET_SLOTS], 0);
    while slot < BUCKET_SLOTS {
        units[slot][slot / 8] = 1 << (8 * (slot % 8));
        slot += 1;
    }
    units
};

#[repr(C, align(64))]
pub struct Bucket {
    header: [AtomicU64; 2],
    nodes: [AtomicU32; BUCKET_SLOTS],
}

// SAFETY: atomic integers, 64 bytes of them.
unsafe impl Zeroable for Bucket {}

/// A bucket's second header word as one search saw it.
#[derive(Clone, Copy)]
pub struct Seen(u64);

impl Seen {
    #[inline(always)]
    fn count(self) -> usize {
        usize::from((self.0 >> 32) as u8)
    }

    #[inline(always)]
    pub fn is_full(self) -> bool {
        self.count() >= BUCKET_SLOTS
    }
}

impl Bucket {
    #[inline(always)]
    pub fn look(&self) -> Seen {
        Seen(self.header[1].load(Acquire))
    }

    /// The nodes whose tag matches the hash.
    #[inline(always)]
    pub fn candidates(&self, seen: Seen, hash: u64) -> impl Iterator<Item = u32> {
        let mut matches = self.matches(seen, hash);
        std::iter::from_fn(move || {
            let node = self.nodes.get(matches.trailing_zeros() as usize)?;
            matches &= matches - 1;
            Some(node.load(Relaxed))
        })
    }

    /// The first of the [`candidates`](Self::candidates), or 0, found without a branch.
    #[inline(always)]
    pub fn first_candidate(&self, hash: u64) -> u32 {
        let seen = self.look();
        let slot = self.matches(seen, hash).trailing_zeros() as usize;
        let node = self.nodes[slot.min(BUCKET_SLOTS - 1)].load(Relaxed);
        std::hint::select_unpredictable(slot < BUCKET_SLOTS, node, 0)
    }

    /// One bit for each slot whose tag matches the hash.
    #[inline(always)]
    pub fn matches(&self, seen: Seen, hash: u64) -> u32 {
        equal_bytes([self.header[0].load(Relaxed), seen.0], hash as u8) & ((1 << seen.count()) - 1)
    }

    /// Takes the right to `push` from other threads, if the bucket is still as it was seen.
    #[inline(always)]
    pub fn try_lock(&self, seen: Seen) -> bool {
        self.header[1]
            .compare_exchange(seen.0 & !LOCKED, seen.0 | LOCKED, Acquire, Relaxed)
            .is_ok()
    }

    /// Adds a node to a bucket that is not full, publishes it, and unlocks.
    #[inline(always)]
    pub fn push(&self, seen: Seen, hash: u64, node: u32) {
        let slot = seen.count();
        self.nodes[slot].store(node, Relaxed);
        let (tag, [first, second]) = (u64::from(hash as u8), TAG_UNITS[slot]);
        self.header[0].store(self.header[0].load(Relaxed) + tag * first, Relaxed);
        self.header[1].store((seen.0 & !LOCKED) + tag * second + COUNT_ONE, Release);
    }

    /// Adds a node, unless the bucket is full or another thread that it is `SHARED` with interferes.
    #[inline(always)]
    pub fn offer<const SHARED: bool>(&self, hash: u64, node: u32) -> bool {
        let seen = self.look();
        let can = !seen.is_full() && (!SHARED || self.try_lock(seen));
        if can {
            self.push(seen, hash, node);
        }
        can
    }

    fn clear(&self) {
        self.header.iter().for_each(|word| word.store(0, Relaxed));
    }
}

/// One bit for each of the 16 bytes that equals `byte`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_bytes(words: [u64; 2], byte: u8) -> u32 {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8, _mm_set_epi64x, _mm_set1_epi8};
    // SAFETY: every x86-64 processor has SSE2, and no memory is touched.
    unsafe {
        let bytes = _mm_set_epi64x(words[1] as i64, words[0] as i64);
        _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8))) as u32
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn equal_bytes(words: [u64; 2], byte: u8) -> u32 {
    let bytes = words.into_iter().flat_map(u64::to_le_bytes);
    bytes
        .enumerate()
        .fold(0, |mask, (i, b)| mask | u32::from(b == byte) << i)
}

/// A node's own bucket, as a position among those of all tables, and its tag.
#[derive(Clone, Copy, Default)]
pub struct Place {
    bucket: u32,
    tag: u32,
}

impl Place {
    /// As much of the hash as a bucket looks at.
    #[inline(always)]
    pub fn tag(self) -> u64 {
        self.tag.into()
    }
}

/// A view of one level's table. It always has a bucket that is not full.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    buckets: &'a Region<Bucket>,
    pages: &'a [u32],
}

impl<'a> Table<'a> {
    /// # Safety
    /// There must be a page, and every page must lie within `buckets`.
    #[inline(always)]
    pub unsafe fn new(buckets: &'a Region<Bucket>, pages: &'a [u32]) -> Self {
        debug_assert!(!pages.is_empty());
        Self { buckets, pages }
    }

    /// The buckets in which a node with this hash may be, in the order of search, without end.
    #[inline(always)]
    pub fn probe(self, hash: u64) -> Probe<'a> {
        Probe {
            table: self,
            at: spread(hash, self.pages.len() * PAGE_BUCKETS),
        }
    }

    #[inline(always)]
    pub fn place(self, hash: u64) -> Place {
        Place {
            bucket: self.probe(hash).index() as u32,
            tag: hash as u32,
        }
    }

    /// # Safety
    /// The place must be this table's. A bounds check would be paid three times for each node.
    #[inline(always)]
    pub unsafe fn bucket(self, place: Place) -> &'a Bucket {
        // SAFETY: the table's buckets lie in the region.
        unsafe { &*self.buckets.address(place.bucket as usize) }
    }

    #[inline(always)]
    pub fn prefetch<const SHARED: bool>(self, place: Place) {
        prefetch_shared::<SHARED, _>(self.buckets.address(place.bucket as usize));
    }

    /// Adds a node that is known to be absent. Unless it is `SHARED`, no other thread uses the table.
    #[inline(always)]
    pub fn insert<const SHARED: bool>(self, hash: u64, node: u32) {
        let (mut probe, mut patience) = (self.probe(hash), Patience::default());
        while !probe.bucket().offer::<SHARED>(hash, node) {
            if probe.bucket().look().is_full() {
                probe.advance();
            } else {
                patience.wait();
            }
        }
    }

    pub fn len(self) -> usize {
        self.pages.len() * PAGE_BUCKETS
    }

    pub fn clear(self, buckets: Range<usize>) {
        assert!(buckets.end <= self.len());
        buckets.for_each(|at| Probe { table: self, at }.bucket().clear());
    }
}

/// A position in a table.
pub struct Probe<'a> {
    table: Table<'a>,
    at: usize,
}

impl<'a> Probe<'a> {
    #[inline(always)]
    fn index(&self) -> usize {
        // SAFETY: `at` is below the table's bucket count. Bounds checks here would be paid for
        // every node made.
        let page = unsafe { *self.table.pages.get_unchecked(self.at / PAGE_BUCKETS) };
        page as usize * PAGE_BUCKETS + self.at % PAGE_BUCKETS
    }

    #[inline(always)]
    pub fn bucket(&self) -> &'a Bucket {
        // SAFETY: the table's pages lie in the region.
        unsafe { &*self.table.buckets.address(self.index()) }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.at += 1;
        if self.at == self.table.pages.len() * PAGE_BUCKETS {
            self.at = 0;
        }
    }
}
