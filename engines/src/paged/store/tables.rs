//! Sizing each level's table for the nodes without a seat, and rebuilding it.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::directory::{Cursor, PAGE_NODES, table_pages_for, tight_table_pages};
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

    /// Whether a level's table has room for so many more `pages`.
    pub fn has_room(&self, level: Level, pages: usize) -> bool {
        let load = self.directory().loads[level.index()] + pages * PAGE_NODES;
        self.tables[level.index()].len() >= tight_table_pages(load)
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
        let roomy =
            table_pages_for(load + pages * PAGE_NODES).max(tight_table_pages(load + expected));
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
                let (table, mut parts) = (self.table(level), vec![(); team.threads()]);
                let part = |at: usize, len: usize| {
                    len * at / team.threads()..len * (at + 1) / team.threads()
                };
                team.each(&mut parts, &|at, ()| table.clear(part(at, table.len())));
                let (pages, next) = (own.chunks(PARALLEL_NODES / PAGE_NODES), AtomicUsize::new(0));
                team.each(&mut parts, &|_, ()| {
                    while let Some(pages) = pages.clone().nth(next.fetch_add(1, Relaxed)) {
                        self.enter::<true>(level, pages);
                    }
                });
            }
        }
        Ok(())
    }

    /// Changes the number of a table's pages, which leaves it in need of a [`rehash`](Self::rehash).
    pub(super) fn resize_table(&mut self, level: Level, pages: usize) {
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
    pub(super) fn rehash(&self, level: Level, pages: &[u32]) {
        self.table(level).clear(0..self.table(level).len());
        self.enter::<false>(level, pages);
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

    /// Enters the nodes of some pages that have no seat in their level's table.
    fn enter<const SHARED: bool>(&self, level: Level, pages: &[u32]) {
        let table = self.table(level);
        let mut waiting = [(Place::default(), 0); 2 * PAGE_NODES];
        let mut pages = pages.iter();
        with_best_instructions(
            #[inline(always)]
            || {
                while pages.len() > 0 {
                    let mut filed = 0;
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
                    let hash = |index| self.node(Edge::to(index)).hash();
                    for (place, index) in &mut waiting[..filed] {
                        *place = table.place(hash(*index));
                        table.prefetch::<SHARED>(*place);
                    }
                    for &(place, index) in &waiting[..filed] {
                        // SAFETY: the place has just come from this table.
                        if !unsafe { table.bucket(place) }.offer::<SHARED>(place.tag(), index) {
                            table.insert::<SHARED>(hash(index), index);
                        }
                    }
                }
            },
        );
    }
}
