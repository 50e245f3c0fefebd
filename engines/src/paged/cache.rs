//! The computed cache: direct-mapped, 16 bytes an entry, resized in place.

use std::sync::atomic::Ordering::{Acquire, Release};

use portable_atomic::AtomicU128;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::collect::Marks;
use super::edge::{Edge, spread};
use super::filter::Filter;
use super::problem::Key;
use super::region::{Region, Zeroable};
use super::stop::Stop;
use crate::prefetch::prefetch;

pub const ENTRY_BYTES: u64 = 16;
pub const MAX_ENTRIES: u64 = 1 << 32;
/// What a hash map takes for an entry, at its emptiest while it doubles.
const OVERFLOW_BYTES: u64 = 64;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Entry {
    key: Key,
    result: Edge,
}

// SAFETY: four plain integers.
unsafe impl Zeroable for Entry {}

impl Entry {
    const VACANT: Self = Self {
        key: Key::VACANT,
        result: Edge::TRUE,
    };

    #[inline(always)]
    fn survives(self, marks: &Marks) -> bool {
        let edges = self.key.problem().edges();
        let is_used = self.key != Key::VACANT;
        edges
            .into_iter()
            .fold(is_used & marks.survives(self.result), |all, edge| {
                all & marks.survives(edge)
            })
    }

    #[inline(always)]
    fn moved(self, marks: &Marks) -> Self {
        Self {
            key: self.key.problem().moved(|edge| marks.moved(edge)).key(),
            result: marks.moved(self.result),
        }
    }
}

/// How full the table is, and how it came to be so since it was last rebuilt.
#[derive(Default)]
struct Fill {
    occupied: u64,
    at_rebuild: u64,
    insertions: u64,
}

impl Fill {
    fn rebuilt(&mut self) {
        (self.at_rebuild, self.insertions) = (self.occupied, 0);
    }
}

pub struct Cache {
    fill: Fill,
    entries: Region<Entry>,
    /// The entries in use: at least 1 and at most all.
    len: usize,
    filter: Filter,
    /// In a complete cache, the entries that others have displaced.
    overflow: Option<FxHashMap<Key, Edge>>,
}

impl Cache {
    /// Threads cannot share one that is `filtered`.
    pub fn new(len: usize, capacity: usize, complete: bool, filtered: bool) -> Result<Self, Stop> {
        let capacity = capacity.max(1);
        let mut filter = Filter::new(if filtered { capacity } else { 0 })?;
        filter.reset(len);
        Ok(Self {
            filter,
            fill: Fill::default(),
            entries: Region::new(capacity)?,
            len: len.clamp(1, capacity),
            overflow: complete.then(FxHashMap::default),
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> u64 {
        self.len as u64 * ENTRY_BYTES
            + self.filter.bytes()
            + self.displaced() as u64 * OVERFLOW_BYTES
    }

    /// The entries of a complete cache that are kept outside the table.
    pub fn displaced(&self) -> usize {
        self.overflow.as_ref().map_or(0, FxHashMap::len)
    }

    /// The share of entries in use, and the share that a random hash function would give. Only
    /// `EXACT` insertions are counted.
    pub fn occupancy(&self) -> (f64, f64) {
        let (len, fill) = (self.len as f64, &self.fill);
        let stays_vacant = (1.0 - 1.0 / len).powf(fill.insertions as f64);
        (
            fill.occupied as f64 / len,
            1.0 - (1.0 - fill.at_rebuild as f64 / len) * stays_vacant,
        )
    }

    fn in_use(&mut self) -> &mut [Entry] {
        &mut self.entries.as_mut_slice()[..self.len]
    }

    #[inline(always)]
    fn slot(&self, key: Key) -> *mut Entry {
        self.entries.address(spread(key.hash(), self.len))
    }

    #[inline(always)]
    pub fn prefetch(&self, key: Key) {
        prefetch(self.slot(key));
    }

    #[inline(always)]
    fn entry(&mut self, key: Key) -> &mut Entry {
        // SAFETY: `spread` stays below `len`, and `&mut self` excludes other users. A bounds check
        // would be paid twice for every subproblem.
        unsafe { &mut *self.slot(key) }
    }

    /// Looks a result up. Only an `EXACT` caller sees all of a complete cache.
    #[inline(always)]
    pub fn get<const EXACT: bool>(&self, key: Key) -> Option<Edge> {
        if !self.filter.passes(key) {
            return None;
        }
        // SAFETY: `spread` stays below `len`. Whoever writes through `&self` has promised that
        // no one is here.
        let entry = unsafe { *self.slot(key) };
        if entry.key == key {
            return Some(entry.result);
        }
        self.overflow.as_ref().filter(|_| EXACT)?.get(&key).copied()
    }

    /// Stores a result. Only an `EXACT` caller keeps a complete cache complete.
    #[inline(always)]
    pub fn put<const EXACT: bool>(&mut self, key: Key, result: Edge) {
        self.filter.add(key);
        let old = std::mem::replace(self.entry(key), Entry { key, result });
        if EXACT {
            self.fill.occupied += u64::from(old.key == Key::VACANT);
            self.fill.insertions += u64::from(old.key != key);
        }
        if EXACT
            && let Some(overflow) = &mut self.overflow
            && old.key != Key::VACANT
            && old.key != key
        {
            overflow.insert(old.key, old.result);
        }
    }

    /// # Safety
    /// No thread may call [`get`](Self::get) meanwhile.
    #[inline(always)]
    unsafe fn shared_entry(&self, key: Key) -> &AtomicU128 {
        // SAFETY: the slot is in bounds and 16-byte aligned, and every other access is atomic.
        unsafe { AtomicU128::from_ptr(self.slot(key).cast()) }
    }

    /// Like `get`, while other threads use the cache.
    ///
    /// # Safety
    /// No thread may call [`get`](Self::get) meanwhile.
    #[inline(always)]
    pub unsafe fn get_shared(&self, key: Key) -> Option<Edge> {
        // SAFETY: the caller's promise, and an entry is 16 bytes of plain integers.
        let entry: Entry = unsafe { std::mem::transmute(self.shared_entry(key).load(Acquire)) };
        (entry.key == key).then_some(entry.result)
    }

    /// Like `put`, while other threads use the cache.
    ///
    /// # Safety
    /// No thread may call [`get`](Self::get) meanwhile.
    #[inline(always)]
    pub unsafe fn put_shared(&self, key: Key, result: Edge) {
        // SAFETY: an entry is 16 bytes of plain integers.
        let bits: u128 = unsafe { std::mem::transmute(Entry { key, result }) };
        // SAFETY: the caller's promise.
        unsafe { self.shared_entry(key) }.store(bits, Release);
    }

    /// Forgets what it has noted of its entries, which are gone or will be put again.
    fn restart(&mut self) {
        self.fill = Fill::default();
        self.filter.reset(self.len);
    }

    pub fn clear(&mut self) {
        self.in_use().fill(Entry::VACANT);
        self.restart();
        if let Some(overflow) = &mut self.overflow {
            overflow.clear();
        }
    }

    /// Like [`clear`](Self::clear), if the system takes the memory back and so zeroes it.
    pub fn give_back(&mut self) -> bool {
        let is_zeroed = self.overflow.is_none() && self.entries.trim(0);
        if is_zeroed {
            self.restart();
        }
        is_zeroed
    }

    /// Changes the size and keeps what fits.
    pub fn resize(&mut self, len: usize) {
        let old = self.len;
        self.len = len.clamp(1, self.entries.len());
        // A slot moves in the direction of the size, so going against that direction never meets
        // an entry twice, and both reading and writing are sequential.
        let grows = self.len > old;
        self.restart();
        for i in 0..old {
            let at = if grows { old - 1 - i } else { i };
            let entry = std::mem::replace(&mut self.entries.as_mut_slice()[at], Entry::VACANT);
            if entry.key != Key::VACANT {
                self.put::<true>(entry.key, entry.result);
            }
        }
        self.fill.rebuilt();
        if !grows {
            self.entries.trim(self.len);
        }
    }

    /// After a collection: drops the entries that name a dead node, and refiles those whose nodes
    /// have moved. `spare` bytes may be used meanwhile; entries that need more are dropped too.
    pub fn forward(&mut self, marks: &Marks, spare: u64, parallel: bool) {
        const CHUNK: usize = 1 << 16;
        let room = match self.overflow {
            Some(_) => usize::MAX,
            None => (spare / ENTRY_BYTES) as usize / self.len.div_ceil(CHUNK),
        };
        let sweep = |chunk: &mut [Entry]| {
            // Survivors are gathered at the front without a branch, since which survive is random.
            let mut count = 0;
            for at in 0..chunk.len() {
                chunk[count] = chunk[at];
                count += usize::from(chunk[at].survives(marks));
            }
            let moved = chunk[..count.min(room)]
                .iter()
                .map(|entry| entry.moved(marks))
                .collect::<Vec<_>>();
            chunk.fill(Entry::VACANT);
            moved
        };
        let mut moved: Vec<_> = if parallel {
            self.in_use().par_chunks_mut(CHUNK).map(sweep).collect()
        } else {
            self.in_use().chunks_mut(CHUNK).map(sweep).collect()
        };
        if let Some(overflow) = &mut self.overflow {
            let entries = overflow.drain().map(|(key, result)| Entry { key, result });
            let entries = entries.filter(|entry| entry.survives(marks));
            moved.push(entries.map(|entry| entry.moved(marks)).collect());
        }
        self.restart();
        for entries in moved {
            for (i, entry) in entries.iter().enumerate() {
                if let Some(ahead) = entries.get(i + 16) {
                    self.prefetch(ahead.key);
                }
                self.put::<true>(entry.key, entry.result);
            }
        }
        self.fill.rebuilt();
    }
}
