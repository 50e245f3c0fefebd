//! All that an operation works on, and the sharing of the memory budget between its parts.

use std::sync::{Mutex, MutexGuard};

use super::cache::{Cache, ENTRY_BYTES, MAX_ENTRIES};
use super::edge::Edge;
use super::filter;
use super::live::Live;
use super::options::{CacheSize, Options};
use super::stop::Stop;
use super::store::Store;
use super::substitution::Substitution;
use super::tally::Tally;

const FIRST_CACHE_ENTRIES: u64 = 1 << 14;
/// Up to this size the cache follows the work and not the nodes, since model checkers reuse far
/// more results than they have nodes (Yang's thesis, section 4.2.1).
const SMALL_CACHE_ENTRIES: u64 = 1 << 22;
/// A cache of this size stays in the processor's own. It grows no further while operations average
/// under so many insertions, since their results are sooner computed again than fetched from memory.
const NEAR_CACHE_ENTRIES: u64 = 1 << 16;
const TINY_OPERATION: u64 = 16;
/// From this size on, a cache's memory is worth the page faults of getting it again.
const LARGE_CACHE_ENTRIES: u64 = 1 << 19;
/// What an entry may take in a cache that grows.
const GROWN_ENTRY_BYTES: u64 = ENTRY_BYTES + filter::BYTES_PER_ENTRY;

/// How a strategy uses the computed cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CacheUse {
    /// For every subproblem, on one thread.
    Full,
    /// For a part of them, so that a smaller cache serves.
    Sparse,
    /// For every subproblem, on threads that share it. It then has no filter, and does not track its occupancy.
    Shared,
}

pub struct Core {
    pub store: Store,
    pub cache: Cache,
    pub cache_use: CacheUse,
    pub options: Options,
    pub substitution: Substitution,
    pub tally: Tally,
    /// Reference counts, where they are kept. Only `parallel` takes the lock in earnest.
    live: Option<Mutex<Live>>,
    /// The partial results of the operation that was last abandoned.
    pub salvage: Vec<Edge>,
    /// The bytes that the store, the cache and the strategy share.
    budget: u64,
    /// The part of it that the strategy has taken.
    strategy_bytes: u64,
    /// The most entries that the cache may have, lowered when memory runs out.
    cache_limit: u64,
    /// Cache insertions since its size was last settled or it was emptied.
    pub insertions: u64,
    /// The operations that made them.
    pub operations: u64,
    /// Whether it may have entries from before those.
    has_older: bool,
    pub peak_cache_entries: u64,
}

impl Core {
    pub fn new(options: Options, cache_use: CacheUse) -> Result<Self, Stop> {
        // The collector's marks take a thirty-second of the nodes' memory; the rest of this margin
        // is for handles, page lists and partly used huge pages.
        let budget = options.memory - options.memory / 16;
        let (entries, cache_limit) = match options.cache {
            CacheSize::Entries(entries) if entries * ENTRY_BYTES > budget => {
                return Err(Stop::Memory);
            }
            CacheSize::Entries(entries) => (entries, entries),
            CacheSize::Share(_) => (1, budget / 2 / ENTRY_BYTES),
            CacheSize::Auto | CacheSize::Complete => {
                (FIRST_CACHE_ENTRIES, budget / 4 / GROWN_ENTRY_BYTES)
            }
        };
        let cache_limit = cache_limit.min(MAX_ENTRIES);
        let mut core = Self {
            store: Store::new(budget, options.complement)?,
            cache: Cache::new(
                entries as usize,
                cache_limit as usize,
                options.cache == CacheSize::Complete,
                options.cache == CacheSize::Auto && cache_use != CacheUse::Shared,
            )?,
            cache_use,
            substitution: Substitution::default(),
            tally: Tally::default(),
            live: (options.profile || options.counting)
                .then(|| Mutex::new(Live::new(options.death_row, options.profile))),
            salvage: Vec::new(),
            budget,
            strategy_bytes: 0,
            cache_limit,
            insertions: 0,
            operations: 0,
            has_older: false,
            peak_cache_entries: 0,
            options,
        };
        core.rebalance();
        Ok(core)
    }

    pub fn live(&self) -> Option<MutexGuard<'_, Live>> {
        self.live
            .as_ref()
            .map(|live| live.lock().expect("no thread panics while it counts"))
    }

    /// Runs `count` on the reference counts, if they are kept.
    #[inline]
    pub fn with_live(&mut self, count: impl FnOnce(&mut Live, &Store)) {
        if let Some(live) = &mut self.live {
            count(
                live.get_mut().expect("no thread panics while it counts"),
                &self.store,
            );
        }
    }

    #[inline]
    pub fn hold(&mut self, edge: Edge) {
        self.with_live(|live, store| live.hold(store, edge));
    }

    #[inline]
    pub fn release(&mut self, edge: Edge) {
        self.with_live(|live, store| live.release(store, edge));
    }

    /// The nodes held that nothing reaches, or 0 if references are not counted.
    pub fn dead_nodes(&self) -> u64 {
        self.live()
            .map_or(0, |live| self.store.held - live.exact().nodes)
    }

    /// Gives the store whatever the others leave of the budget.
    pub fn rebalance(&mut self) {
        let counts = self.live().map_or(0, |live| live.bytes());
        self.store.allowance = self
            .budget
            .saturating_sub(self.cache.bytes() + self.strategy_bytes + counts);
        let entries = self.cache.len() + self.cache.displaced();
        self.peak_cache_entries = self.peak_cache_entries.max(entries as u64);
    }

    /// The bytes of the budget that no one has taken.
    pub fn spare_bytes(&self) -> u64 {
        self.store.allowance.saturating_sub(self.store.bytes())
    }

    /// Changes the strategy's part of the budget to `bytes`, if there is room.
    pub fn claim(&mut self, bytes: u64) -> Result<(), Stop> {
        if bytes > self.strategy_bytes && bytes - self.strategy_bytes > self.spare_bytes() {
            return Err(Stop::Memory);
        }
        self.strategy_bytes = bytes;
        self.rebalance();
        Ok(())
    }

    /// The size that the cache should now grow to, if any, with `held` nodes in the store and
    /// after `insertions`.
    pub fn cache_target(&self, held: u64, insertions: u64) -> Option<u64> {
        let len = self.cache.len() as u64;
        let target = match self.options.cache {
            CacheSize::Entries(_) => return None,
            // Steps of an eighth keep the cost of resizing in proportion to the growth.
            CacheSize::Share(share) => {
                Some(held * share / 100).filter(|&target| target > len + len / 8)?
            }
            CacheSize::Complete => Some(2 * len).filter(|_| insertions > len / 4)?,
            CacheSize::Auto => {
                let is_small = len
                    < match self.cache_use {
                        CacheUse::Sparse => (SMALL_CACHE_ENTRIES / 4).max(held / 8),
                        CacheUse::Full | CacheUse::Shared => SMALL_CACHE_ENTRIES.max(held),
                    };
                // An operation can have far more subproblems than there are nodes, and then takes
                // exponential time in a cache that is sized by the nodes.
                let is_thrashing = insertions > 16 * len;
                Some(2 * len).filter(|_| insertions > len && is_small || is_thrashing)?
            }
        };
        Some(target.min(self.cache_limit)).filter(|&target| target > len)
    }

    /// Lets the cache grow, and keeps the budget. Operations call this every few hundred steps.
    pub fn tend(&mut self) -> Result<(), Stop> {
        if let Some(target) = self.cache_target(self.store.held, self.insertions) {
            let is_pointless = self.options.cache == CacheSize::Auto
                && target > NEAR_CACHE_ENTRIES
                && self.insertions < TINY_OPERATION * self.operations;
            if is_pointless {
                self.restart_count(true);
            } else if (target - self.cache.len() as u64) * GROWN_ENTRY_BYTES
                <= self.spare_bytes() / 2
            {
                self.resize_cache(target);
            } else {
                self.cache_limit = self.cache.len() as u64;
            }
            self.rebalance();
        }
        if self.options.is_exact() {
            self.rebalance();
            if self.store.bytes() > self.store.allowance {
                return Err(Stop::Memory);
            }
        }
        Ok(())
    }

    /// Gives three quarters of the cache's memory to the nodes, unless the user fixed its size or
    /// there is little to gain.
    pub fn shrink_cache(&mut self) -> bool {
        let len = self.cache.len() as u64;
        let can = self.options.cache == CacheSize::Auto && len * ENTRY_BYTES > self.budget / 64;
        if can {
            self.cache_limit = len / 4;
            self.resize_cache(self.cache_limit);
            self.rebalance();
        }
        can
    }

    fn resize_cache(&mut self, entries: u64) {
        self.cache.resize(entries as usize);
        self.restart_count(true);
    }

    fn restart_count(&mut self, has_older: bool) {
        (self.insertions, self.operations, self.has_older) = (0, 0, has_older);
    }

    /// Empties the cache, and gives the memory of a large one back until it is used again.
    pub fn give_up_cache(&mut self) {
        if self.cache.len() as u64 >= LARGE_CACHE_ENTRIES && self.cache.give_back() {
            self.restart_count(false);
        }
        self.flush_cache();
    }

    pub fn flush_cache(&mut self) {
        if self.insertions > 0 || self.has_older {
            self.cache.clear();
            self.restart_count(false);
        }
    }
}
