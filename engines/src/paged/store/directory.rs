//! Pages: their size, how many a table needs, and which are in use by which level.

use crate::paged::unique::{BUCKET_SLOTS, PAGE_BUCKETS};

pub const PAGE_NODES: usize = 256;
/// The words that have a bit for each node of a page.
pub const PAGE_WORDS: usize = PAGE_NODES / 64;
/// The size of a page of buckets.
pub(super) const PAGE_BYTES: u64 = 2048;
/// The size of a page of nodes, with their seats and a bit for each.
pub(super) const NODE_PAGE_BYTES: u64 = 2 * PAGE_BYTES + PAGE_NODES as u64 / 8;
/// Edges have 30 bits for the index.
pub(super) const MAX_PAGES: u64 = (1 << 30) / PAGE_NODES as u64;

/// The next free place in a page that someone is filling, or no place.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor(pub u32);

impl Cursor {
    #[inline(always)]
    pub fn is_spent(self) -> bool {
        self.room() == 0
    }

    /// The page that a spent cursor has filled, if it has had one.
    pub(super) fn full_page(self) -> Option<u32> {
        (self.0 / PAGE_NODES as u32).checked_sub(1)
    }

    /// The places that are left.
    #[inline(always)]
    pub fn room(self) -> usize {
        self.0.wrapping_neg() as usize % PAGE_NODES
    }
}

/// Hands out page numbers, lowest first when none has come back.
#[derive(Default)]
pub(super) struct Pool {
    pub free: Vec<u32>,
    pub touched: u32,
}

impl Pool {
    pub fn take(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.touched += 1;
            self.touched - 1
        })
    }

    /// How many untouched pages it would take to hand out `count`.
    pub fn shortfall(&self, count: usize) -> u64 {
        count.saturating_sub(self.free.len()) as u64
    }
}

/// Which pages are whose. Threads lock it once for each page that they fill.
#[derive(Default)]
pub(super) struct Directory {
    pub node_pool: Pool,
    pub bucket_pool: Pool,
    pub node_pages: Vec<Vec<u32>>,
    /// The nodes in each level's table, at most: a page that is being filled counts in full.
    pub loads: Vec<usize>,
}

impl Directory {
    pub fn bytes(&self) -> u64 {
        u64::from(self.node_pool.touched) * NODE_PAGE_BYTES
            + u64::from(self.bucket_pool.touched) * PAGE_BYTES
    }
}

/// The fewest pages of a table for so many nodes, which is then two thirds full. In a fuller one,
/// too many searches go on to a second bucket.
pub(super) fn tight_table_pages(load: usize) -> usize {
    (3 * load).div_ceil(2 * PAGE_BUCKETS * BUCKET_SLOTS).max(1)
}

/// The size of a new table for so many nodes. It leaves less room to grow where memory counts.
pub(super) fn table_pages_for(load: usize) -> usize {
    const LARGE: usize = 1 << 20;
    tight_table_pages(2 * load.min(LARGE) + load.saturating_sub(LARGE) * 4 / 3)
}
