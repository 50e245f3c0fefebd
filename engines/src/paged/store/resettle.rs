//! Giving the survivors of a collection their seats and tables.

use rayon::prelude::*;

use super::directory::{
    Cursor, Directory, PAGE_NODES, PAGE_WORDS, table_pages_for, tight_table_pages,
};
use super::pages::Store;
use super::seats::Ticket;
use crate::paged::edge::{Edge, Level};

impl Store {
    /// Keeps the first `survivors[level]` nodes of each level, which the collector has moved there,
    /// and gives each its seat or its place in a table.
    pub fn shrink_to(&mut self, survivors: &[usize], parallel: bool) {
        let mut directory = self.directory();
        for (level, &count) in survivors.iter().enumerate() {
            let Directory {
                node_pages,
                node_pool,
                ..
            } = &mut *directory;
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
        for_levels(pages.len(), parallel, |level| {
            self.rehash(Level(level as u32), &pages[level])
        });
        self.held = survivors.iter().sum::<usize>() as u64;
    }

    /// Seats the first `count` nodes of a level's pages, and counts those that find their seat taken.
    fn reseat<const SHARED: bool>(&self, pages: &[u32], mut count: usize) -> usize {
        let mut load = 0;
        for page in self.streamed(pages) {
            let (first, used) = (page * PAGE_NODES as u32, count.min(PAGE_NODES));
            let edges = (first..first + used as u32).map(Edge::to);
            edges
                .clone()
                .for_each(|edge| self.prefetch_seat::<SHARED>(self.node(edge)));
            let mut filed = [0; PAGE_WORDS];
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
pub fn for_levels<R: Send>(
    levels: usize,
    parallel: bool,
    work: impl Fn(usize) -> R + Sync + Send,
) -> Vec<R> {
    if parallel {
        return (0..levels)
            .into_par_iter()
            .with_max_len(1)
            .map(work)
            .collect();
    }
    let mut results = Vec::from_iter((0..levels).rev().map(work));
    results.reverse();
    results
}
