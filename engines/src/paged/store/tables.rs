//! Sizing each level's unique table for its pages, and rebuilding it.

use std::hint::select_unpredictable;

use super::directory::{Cursor, PAGE_NODES, table_holds, table_pages_for, tight_table_pages};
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
        self.afford(&directory, &directory.bucket_pool, count as usize)?;
        drop(directory);
        for _ in 0..count {
            let level = Level(self.levels());
            self.directory().node_pages.push(Vec::new());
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
        /// Fewer pages than this are not worth sharing between threads.
        const PARALLEL_PAGES: usize = 32;
        let directory = self.directory();
        let (old, own) = (
            self.tables[level.index()].len(),
            &directory.node_pages[level.index()],
        );
        if table_holds(old, own.len() + pages) {
            return Ok(());
        }
        let least = tight_table_pages(own.len() + pages);
        let roomy = table_pages_for(own.len() + pages)
            .max(tight_table_pages(own.len() + extra.div_ceil(PAGE_NODES)));
        let affordable = |size: usize| {
            self.afford(&directory, &directory.bucket_pool, size - old)
                .map(|()| size)
        };
        let (new, own) = (
            affordable(roomy).or_else(|_| affordable(least))?,
            own.clone(),
        );
        drop(directory);
        self.resize_table(level, new);
        match team.filter(|_| own.len() >= PARALLEL_PAGES) {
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
        assert!(pages > 0 && u64::from(pool.touched) + fresh <= self.capacity);
        pool.free.extend(table.drain(pages.min(table.len())..));
        table.resize_with(pages, || pool.take());
    }

    /// Fills a level's table from its pages, while no other thread uses that level.
    pub fn rehash(&self, level: Level, pages: &[u32]) {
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
        let mut waiting = [(Place::default(), 0); PAGE_NODES];
        with_best_instructions(
            #[inline(always)]
            || {
                for page in self.streamed(pages) {
                    let mut count = 0;
                    for (index, node) in self.page(page) {
                        let (hash, place) = (node.hash(), table.place(node.hash()));
                        let is_own = parts == 1
                            || table.probe(hash).position().wrapping_sub(buckets.start)
                                < buckets.len();
                        table.prefetch(select_unpredictable(is_own, place, Place::default()));
                        waiting[count % PAGE_NODES] = (place, index);
                        count += usize::from(is_own & (node.low != node.high));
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

    /// Keeps the pages for the first `survivors[level]` nodes of each level, and sizes the tables
    /// for those. The collector then moves the nodes there and rehashes.
    pub fn shrink_to(&mut self, survivors: &[usize]) {
        for (level, &count) in survivors.iter().enumerate() {
            let kept = count.div_ceil(PAGE_NODES);
            let directory = self
                .directory
                .get_mut()
                .expect("the directory is not poisoned");
            let pages = &mut directory.node_pages[level];
            directory.node_pool.free.extend(pages.drain(kept..).rev());
            let filled = (count % PAGE_NODES) as u32;
            self.cursors[level] = Cursor(
                pages
                    .last()
                    .map_or(0, |page| page * PAGE_NODES as u32 + filled),
            );
            self.resize_table(
                Level(level as u32),
                table_pages_for(kept).min(self.tables[level].len()),
            );
        }
        self.held = survivors.iter().sum::<usize>() as u64;
    }
}
