//! Sizing each level's unique table for its pages, and rebuilding it.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::seats::Ticket;
use super::directory::{Cursor, Directory, PAGE_NODES, table_pages_for, tight_table_pages};
use super::pages::Store;
use crate::paged::edge::{Edge, Level};
use crate::paged::stop::Stop;
use crate::paged::unique::{PAGE_BUCKETS, Place};
use crate::paged::vector::with_best_instructions;
use crate::prefetch::prefetch_run;
use crate::team::Team;

impl Store {
    /// Adds empty levels at the bottom.
    pub fn add_levels(&mut self, count: u32) -> Result<(), Stop> {
        let directory = self.directory();
        self.afford(&directory, 0, count as usize)?;
        drop(directory);
        for _ in 0..count {
            let level = Level(self.levels());
            self.directory().node_pages.push(Vec::new());
            self.directory().loads.push(0);
            self.cursors.push(Cursor::default());
            self.tables.push(Vec::new());
            self.resize_table(level, 1);
            self.table(level).clear(0..PAGE_BUCKETS);
        }
        Ok(())
    }

    /// Rebuilds a level's table if it has no room for so many more `pages`, expecting `extra` more
    /// nodes in all.
    pub fn reserve(
        &mut self,
        level: Level,
        pages: usize,
        extra: usize,
        team: Option<&Team>,
    ) -> Result<(), Stop> {
        /// Fewer nodes than this are not worth sharing between threads.
        const PARALLEL_NODES: usize = 1 << 13;
        let directory = self.directory();
        let (old, own) = (
            self.tables[level.index()].len(),
            &directory.node_pages[level.index()],
        );
        let load = directory.loads[level.index()];
        let least = tight_table_pages(load + pages * PAGE_NODES);
        if old >= least {
            return Ok(());
        }
        let expected = extra * load / (own.len().max(1) * PAGE_NODES);
        let roomy = table_pages_for(load + pages * PAGE_NODES).max(tight_table_pages(load + expected));
        let affordable = |size: usize| self.afford(&directory, 0, size - old).map(|()| size);
        let (new, own) = (
            affordable(roomy).or_else(|_| affordable(least))?,
            own.clone(),
        );
        drop(directory);
        self.resize_table(level, new);
        match team.filter(|_| load >= PARALLEL_NODES) {
            None => self.rehash(level, &own),
            Some(team) => {
                let mut spills = vec![Vec::new(); team.threads()];
                team.each(&mut spills, &|part, spill| {
                    *spill = self.rehash_part(level, &own, part, team.threads())
                });
                self.enter(level, spills.into_iter().flatten());
            }
        }
        Ok(())
    }

    /// Changes the number of a table's pages, which leaves it in need of a [`rehash`](Self::rehash).
    fn resize_table(&mut self, level: Level, pages: usize) {
        let pool = &mut self
            .directory
            .get_mut()
            .expect("the directory is not poisoned")
            .bucket_pool;
        let table = &mut self.tables[level.index()];
        let fresh = pool.shortfall(pages.saturating_sub(table.len()));
        assert!(pages > 0 && u64::from(pool.touched) + fresh <= 2 * self.capacity);
        pool.free.extend(table.drain(pages.min(table.len())..));
        table.resize_with(pages, || pool.take());
    }

    /// Fills a level's table from its pages, while no other thread uses that level.
    fn rehash(&self, level: Level, pages: &[u32]) {
        self.enter(level, self.rehash_part(level, pages, 0, 1));
    }

    fn enter(&self, level: Level, indices: impl IntoIterator<Item = u32>) {
        for index in indices {
            self.table(level)
                .insert(self.node(Edge::to(index)).hash(), index);
        }
    }

    /// The pages in turn, each asked for while the one before it is used.
    #[inline(always)]
    pub fn streamed(&self, pages: &[u32]) -> impl Iterator<Item = u32> {
        pages.iter().enumerate().map(|(at, &page)| {
            if let Some(&next) = pages.get(at + 1) {
                prefetch_run(self.address(Edge::to(next * PAGE_NODES as u32)), PAGE_NODES);
            }
            page
        })
    }

    /// Fills one part of a table's buckets. Gives the nodes that spill over its end.
    fn rehash_part(&self, level: Level, pages: &[u32], part: usize, parts: usize) -> Vec<u32> {
        let (table, mut spill) = (self.table(level), Vec::new());
        let buckets = table.len() * part / parts..table.len() * (part + 1) / parts;
        table.clear(buckets.clone());
        let mut waiting = [(Place::default(), 0); 2 * PAGE_NODES];
        let mut pages = pages.iter();
        with_best_instructions(
            #[inline(always)]
            || {
                while pages.len() > 0 {
                    let (mut filed, mut count) = (0, 0);
                    while filed < PAGE_NODES
                        && let Some(&page) = pages.next()
                    {
                        for (first, mut bits) in self.filed(page) {
                            while bits != 0 {
                                waiting[filed].1 = first + bits.trailing_zeros();
                                self.prefetch(Edge::to(waiting[filed].1));
                                (filed, bits) = (filed + 1, bits & (bits - 1));
                            }
                        }
                    }
                    for at in 0..filed {
                        let index = waiting[at].1;
                        let hash = self.node(Edge::to(index)).hash();
                        let (place, position) = (table.place(hash), table.probe(hash).position());
                        let is_own = position.wrapping_sub(buckets.start) < buckets.len();
                        table.prefetch(select_unpredictable(is_own, place, Place::default()));
                        waiting[count] = (place, index);
                        count += usize::from(is_own);
                    }
                    for &(place, index) in &waiting[..count] {
                        // SAFETY: the place has just come from this table.
                        let bucket = unsafe { table.bucket(place) };
                        let hash = || self.node(Edge::to(index)).hash();
                        if !bucket.look().is_full() {
                            bucket.push(bucket.look(), place.tag(), index);
                        } else if !table.insert_before(buckets.end, hash(), index) {
                            spill.push(index);
                        }
                    }
                }
            },
        );
        spill
    }

    /// Keeps the first `survivors[level]` nodes of each level, which the collector has moved there,
    /// and gives each its seat or its place in a table.
    pub fn shrink_to(&mut self, survivors: &[usize], parallel: bool) {
        let mut directory = self.directory();
        for (level, &count) in survivors.iter().enumerate() {
            let Directory { node_pages, node_pool, .. } = &mut *directory;
            let freed = node_pages[level].drain(count.div_ceil(PAGE_NODES)..);
            node_pool.free.extend(freed);
        }
        // Pages that are opened later then have higher indices, so the younger child is the host.
        directory.node_pool.free.sort_unstable_by(|a, b| b.cmp(a));
        let pages = directory.node_pages.clone();
        drop(directory);
        let mut loads = for_levels(pages.len(), parallel, |level| match parallel {
            true => self.reseat::<true>(&pages[level], survivors[level]),
            false => self.reseat::<false>(&pages[level], survivors[level]),
        });
        for (level, load) in loads.iter_mut().enumerate() {
            let filled = survivors[level] % PAGE_NODES;
            self.cursors[level] = Cursor::default();
            if let Some(&last) = pages[level].last().filter(|_| filled > 0) {
                self.cursors[level] = Cursor(last * PAGE_NODES as u32 + filled as u32);
                *load += PAGE_NODES - self.filed_count(last);
            }
            let size = table_pages_for(*load).min(self.tables[level].len());
            self.resize_table(Level(level as u32), size);
        }
        // Where hosts have changed, a few more nodes than before may be without a seat.
        for (level, &load) in loads.iter().enumerate() {
            let size = tight_table_pages(load).max(self.tables[level].len());
            self.resize_table(Level(level as u32), size);
        }
        self.directory().loads = loads;
        for_levels(pages.len(), parallel, |level| self.rehash(Level(level as u32), &pages[level]));
        self.held = survivors.iter().sum::<usize>() as u64;
    }

    /// Seats the first `count` nodes of a level's pages, and counts those that find their seat taken.
    fn reseat<const SHARED: bool>(&self, pages: &[u32], mut count: usize) -> usize {
        let mut load = 0;
        for page in self.streamed(pages) {
            let (first, used) = (page * PAGE_NODES as u32, count.min(PAGE_NODES));
            let edges = (first..first + used as u32).map(Edge::to);
            edges.clone().for_each(|edge| self.prefetch_seat(self.node(edge)));
            let mut filed = [0; PAGE_NODES / 64];
            for (at, edge) in edges.enumerate() {
                let ticket = Ticket::of(self.node(edge));
                let is_seated = self.seat(ticket.host).offer::<SHARED>(ticket.sitter(edge));
                filed[at / 64] |= u64::from(!is_seated) << (at % 64);
            }
            // SAFETY: the page is this level's, which no other thread has been given.
            unsafe { self.set_filed(page, filed) };
            (load, count) = (load + self.filed_count(page), count - used);
        }
        load
    }
}

/// The results of `work` for each level. One thread begins at the bottom.
fn for_levels<R: Send>(levels: usize, parallel: bool, work: impl Fn(usize) -> R + Sync + Send) -> Vec<R> {
    if parallel {
        return (0..levels).into_par_iter().with_max_len(1).map(work).collect();
    }
    let mut results = Vec::from_iter((0..levels).rev().map(work));
    results.reverse();
    results
}
