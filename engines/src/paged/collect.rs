//! Compacting mark-and-sweep collection, after section III.C of Yang, Chen, Bryant and O'Hallaron.
//!
//! 1. [`Marks::trace`] marks what the roots reach, a level at a time from the top.
//! 2. [`Marks::compact`] slides each level's survivors to the front of its pages in their old
//!    order, fixes their edges, and has the store seat or file them anew.
//!
//! The paper keeps a forwarding field in each node. Our nodes have no room for one, so a node's
//! new place is its rank among the marked nodes of its level, read from the mark bits.

use rayon::prelude::*;

use super::edge::{Edge, Level, Node};
use super::store::{Cursor, PAGE_NODES, PAGE_WORDS, Store, for_levels};
use super::vector::with_best_instructions;

/// Fewer pages than this are not worth sharing between threads.
const PARALLEL_PAGES: usize = 16;
/// The bits of so many threads take no more memory than the [`Places`] do after them.
const MOST_MARKERS: usize = 3;

/// Where the marked ones of 64 neighbouring nodes go.
#[derive(Clone, Copy, Default)]
struct Places {
    marks: u64,
    /// The new index of the first of them.
    first: u32,
    /// The first index of the next page, for those that do not fit in the page of `first`.
    spill: u32,
}

pub struct Marks {
    /// One bit a node, apart from the places so that many fit in the processor's cache.
    words: Vec<u64>,
    places: Vec<Places>,
    pages: Vec<Vec<u32>>,
}

#[inline(always)]
fn mark(words: &mut [u64], edge: Edge) {
    words[edge.index() / 64] |= 1 << (edge.index() % 64);
}

#[inline(always)]
fn page_marks(words: &[u64], page: u32) -> [u64; PAGE_WORDS] {
    words.as_chunks().0[page as usize]
}

#[inline(always)]
fn for_marked(page: u32, marks: [u64; PAGE_WORDS], mut visit: impl FnMut(Edge)) {
    for (first, mut marks) in (page * PAGE_NODES as u32..).step_by(64).zip(marks) {
        while marks != 0 {
            visit(Edge::to(first + marks.trailing_zeros()));
            marks &= marks - 1;
        }
    }
}

impl Marks {
    /// Marks the terminal and these nodes, but nothing below them.
    pub fn new(store: &Store, marked: impl Iterator<Item = Edge>) -> Self {
        let mut words = vec![0; store.index_bound() / 64];
        marked
            .chain([Edge::TRUE])
            .for_each(|edge| mark(&mut words, edge));
        Self {
            words,
            places: Vec::new(),
            pages: store.node_pages(),
        }
    }

    /// Marks everything below the marked nodes. Each of so many threads marks in bits of its own,
    /// and those of a level are put together when its turn comes.
    pub fn trace(&mut self, store: &Store, threads: usize) {
        let len = self.words.len();
        let mut bits = vec![std::mem::take(&mut self.words)];
        bits.resize_with(threads.min(MOST_MARKERS), || vec![0; len]);
        let mut marks = Vec::new();
        for pages in &self.pages {
            marks.clear();
            for &page in pages {
                let (own, others) = bits.split_first_mut().expect("there is a thread");
                for word in page as usize * PAGE_WORDS..(page as usize + 1) * PAGE_WORDS {
                    own[word] = others
                        .iter()
                        .fold(own[word], |all, other| all | other[word]);
                }
                marks.push(page_marks(own, page));
            }
            let shares = if pages.len() >= PARALLEL_PAGES {
                bits.len()
            } else {
                1
            };
            let mark_children = |(share, words): (usize, &mut Vec<u64>)| {
                let part = pages.len() * share / shares..pages.len() * (share + 1) / shares;
                for (page, &marks) in store.streamed(&pages[part.clone()]).zip(&marks[part]) {
                    for_marked(page, marks, |edge| {
                        let node = store.node(edge);
                        mark(words, node.low);
                        mark(words, node.high);
                    });
                }
            };
            match shares {
                1 => mark_children((0, &mut bits[0])),
                _ => bits.par_iter_mut().enumerate().for_each(mark_children),
            }
        }
        self.words = bits.swap_remove(0);
    }

    /// Visits the marked inner nodes, the lowest level first.
    pub fn for_each_upwards(&self, mut visit: impl FnMut(Level, Edge)) {
        for (level, pages) in self.pages.iter().enumerate().rev() {
            for &page in pages {
                for_marked(page, page_marks(&self.words, page), |edge| {
                    visit(Level(level as u32), edge)
                });
            }
        }
    }

    /// The number of marked inner nodes.
    pub fn count(&self) -> u64 {
        self.words
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum::<u64>()
            - 1
    }

    /// Gives each marked node its new place, and counts the survivors of each level.
    fn assign_places(&mut self) -> Vec<usize> {
        let unplaced = |&marks: &u64| Places {
            marks,
            ..Places::default()
        };
        self.places = self.words.iter().map(unplaced).collect();
        let assign = |pages: &Vec<u32>| {
            let page_start = |rank: usize| {
                pages
                    .get(rank / PAGE_NODES)
                    .map_or(0, |page| page * PAGE_NODES as u32)
            };
            let mut rank = 0;
            for &page in pages {
                for word in &mut self.places[page as usize * PAGE_WORDS..][..PAGE_WORDS] {
                    word.first = page_start(rank) + (rank % PAGE_NODES) as u32;
                    word.spill = page_start(rank + PAGE_NODES);
                    rank += word.marks.count_ones() as usize;
                }
            }
            rank
        };
        self.pages.iter().map(assign).collect()
    }

    #[inline(always)]
    pub fn survives(&self, edge: Edge) -> bool {
        self.words[edge.index() / 64] >> (edge.index() % 64) & 1 == 1
    }

    /// Where an edge to a survivor leads.
    #[inline(always)]
    pub fn moved(&self, edge: Edge) -> Edge {
        let word = &self.places[edge.index() / 64];
        let rank = (word.marks & ((1 << (edge.index() % 64)) - 1)).count_ones();
        let offset = word.first % PAGE_NODES as u32 + rank;
        let spilled = word.spill + offset % PAGE_NODES as u32;
        let index =
            std::hint::select_unpredictable(offset < PAGE_NODES as u32, word.first + rank, spilled);
        Edge::to(index).negated_if(edge.is_complemented())
    }

    /// Frees every unmarked node. All edges outside the store must then be forwarded.
    pub fn compact(&mut self, store: &mut Store, parallel: bool) {
        assert_eq!(self.pages, store.node_pages(), "the marks are this store's");
        let survivors = self.assign_places();
        for_levels(self.pages.len(), parallel, |level| {
            self.compact_level(store, Level(level as u32))
        });
        store.shrink_to(&survivors, parallel);
    }

    fn compact_level(&self, store: &Store, level: Level) {
        let pages = &self.pages[level.index()];
        let mut rank = 0;
        let mut put = |node| {
            let place =
                Cursor(pages[rank / PAGE_NODES] * PAGE_NODES as u32 + (rank % PAGE_NODES) as u32);
            // SAFETY: the page is this level's, and only this call reads or writes this level's
            // nodes. The place is not after the node being read, so nothing unread is lost.
            unsafe { store.write(place, node) };
            rank += 1;
        };
        with_best_instructions(
            #[inline(always)]
            || {
                for page in store.streamed(pages) {
                    for_marked(
                        page,
                        page_marks(&self.words, page),
                        #[inline(always)]
                        |edge| {
                            let node = store.node(edge);
                            put(Node {
                                low: self.moved(node.low),
                                high: self.moved(node.high),
                            });
                        },
                    );
                }
            },
        );
    }
}
