//! The expansion queues, one for each level.
//!
//! A request is a problem's words and the slot that awaits its result. A queue is a list of chunks,
//! so memory moves freely between levels. One set of queues serves all contexts, since each empties
//! it before the next begins.

use super::kernel::Branches;
use super::operators::Slot;
use crate::paged::region::Region;
use crate::paged::{Level, Stop};
use crate::prefetch::{prefetch_run, prefetch_run_to_write};

/// The words of a chunk, which requests of three words and of four both fill.
pub const CHUNK: usize = 768;

/// Some requests for problems of `N` words: a column for each word, and then one of the slots.
#[derive(Clone, Copy)]
pub struct Chunk<'a, const N: usize> {
    pub words: &'a [u32; CHUNK],
    pub len: usize,
}

impl<const N: usize> Chunk<'_, N> {
    /// The most requests, and so the length of a column.
    pub const REQUESTS: usize = CHUNK / (N + 1);

    #[inline(always)]
    pub fn get(self, at: usize) -> ([u32; N], Slot) {
        let word = |column: usize| self.words[column * Self::REQUESTS + at];
        (std::array::from_fn(word), Slot(word(N)))
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = ([u32; N], Slot)> {
        (0..self.len.min(Self::REQUESTS)).map(move |at| self.get(at))
    }
}

/// Places are counted in words, and are those of the first column. An empty queue has no room.
#[derive(Clone, Copy, Default)]
struct Queue {
    /// The room that is left in its last chunk.
    next: u32,
    end: u32,
    /// The number of its first chunk.
    first: u32,
    /// The requests that its chunks have room for.
    capacity: u32,
}

/// The number of the chunk that takes what must be written and need not be kept. It ends the list
/// of free chunks.
const WASTE: u32 = 0;

pub struct Queues {
    words: Region<u32>,
    /// For each level, and last for the terminal, which has the waste.
    queues: Vec<Queue>,
    /// For each chunk that has been touched, the next of its queue or of the free ones.
    links: Vec<u32>,
    free: u32,
    free_count: usize,
    /// One bit for each level whose queue is not empty, and how many there are.
    occupied: Vec<u64>,
    occupied_count: u32,
    /// No word of `occupied` before this one has a bit.
    first_word: usize,
    /// The requests of a chunk.
    column: u32,
    /// Whether a request was lost for lack of memory.
    has_overflowed: bool,
}

impl Queues {
    pub fn new(memory: u64) -> Result<Self, Stop> {
        Ok(Self {
            words: Region::new((memory / 4).clamp(CHUNK as u64, u32::MAX.into()) as usize)?,
            queues: vec![Queue::default()],
            links: vec![WASTE],
            free: WASTE,
            free_count: 0,
            occupied: Vec::new(),
            occupied_count: 0,
            first_word: 0,
            column: 0,
            has_overflowed: false,
        })
    }

    fn levels(&self) -> usize {
        self.queues.len() - 1
    }

    /// Empties the queues, and has one for each of so many levels. Problems then have `N` words.
    #[inline]
    pub fn reset<const N: usize>(&mut self, levels: u32) {
        const { assert!(CHUNK.is_multiple_of(N + 1)) };
        if self.occupied_count > 0 || self.has_overflowed || self.levels() != levels as usize {
            self.empty(levels as usize);
        }
        self.queues[levels as usize] = Queue::default();
        self.column = Chunk::<N>::REQUESTS as u32;
    }

    #[cold]
    fn empty(&mut self, levels: usize) {
        if std::mem::take(&mut self.has_overflowed) {
            self.queues.fill(Queue::default());
            self.occupied.fill(0);
            self.occupied_count = 0;
            self.forget_chunks();
        }
        while let Some(level) = self.top() {
            self.clear(level);
        }
        self.queues.pop();
        self.queues.resize(levels + 1, Queue::default());
        self.occupied.resize(levels.div_ceil(64), 0);
    }

    fn forget_chunks(&mut self) {
        self.links.truncate(1);
        (self.free, self.free_count) = (WASTE, 0);
    }

    /// The memory that will have been touched once so many more words are queued.
    pub fn bytes(&self, extra_words: usize) -> u64 {
        4 * (self.links.len() * CHUNK + extra_words.saturating_sub(self.free_count * CHUNK)) as u64
    }

    pub fn give_back(&mut self) {
        self.empty(self.levels());
        self.words.trim(0);
        self.forget_chunks();
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        if self.has_overflowed {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    /// The highest level whose queue is not empty.
    #[inline]
    pub fn top(&mut self) -> Option<Level> {
        if self.occupied_count == 0 {
            return None;
        }
        while self.occupied[self.first_word] == 0 {
            self.first_word += 1;
        }
        Some(Level(
            self.first_word as u32 * 64 + self.occupied[self.first_word].trailing_zeros(),
        ))
    }

    /// The requests in a level's queue.
    #[inline]
    pub fn len(&self, level: Level) -> usize {
        let queue = self.queues[level.index()];
        (queue.capacity - (queue.end - queue.next)) as usize
    }

    /// The requests of a level, a chunk at a time.
    #[inline]
    pub fn chunks<const N: usize>(&self, level: Level) -> impl Iterator<Item = Chunk<'_, N>> {
        let (mut number, mut left) = (self.queues[level.index()].first as usize, self.len(level));
        let chunks = self.words.as_slice().as_chunks::<CHUNK>().0;
        std::iter::from_fn(move || {
            let len = Some(left.min(Chunk::<N>::REQUESTS)).filter(|&len| len > 0)?;
            let words = &chunks[number];
            left -= len;
            if left > 0 {
                number = self.links[number] as usize;
                prefetch_run(chunks[number].as_ptr(), CHUNK);
            }
            Some(Chunk { words, len })
        })
    }

    #[inline]
    pub fn clear(&mut self, level: Level) {
        let queue = std::mem::take(&mut self.queues[level.index()]);
        if queue.capacity > 0 {
            self.links[queue.end as usize / CHUNK] = std::mem::replace(&mut self.free, queue.first);
            self.free_count += if queue.capacity == self.column {
                1
            } else {
                (queue.capacity / self.column) as usize
            };
            self.occupied_count -= 1;
            self.occupied[level.index() / 64] &= !(1 << (level.0 % 64));
        }
    }

    /// Lengthens a level's queue by at least one request and at most `count`. Gives how many, and
    /// where their first column is to be written.
    #[inline(always)]
    pub fn extend<const N: usize>(&mut self, level: u32, count: u32) -> (u32, *mut u32) {
        debug_assert_eq!(self.column as usize, Chunk::<N>::REQUESTS);
        let level = level as usize;
        if self.queues[level].next == self.queues[level].end {
            self.add_chunk(level, Chunk::<N>::REQUESTS as u32);
        }
        let queue = &mut self.queues[level];
        let (first, count) = (queue.next, count.min(queue.end - queue.next));
        queue.next += count;
        (count, self.words.address(first as usize))
    }

    /// Checks that it has been reset for problems of so many words, as writing to it relies on.
    #[inline(always)]
    pub fn expect<const N: usize>(&self) {
        assert!(self.column as usize == Chunk::<N>::REQUESTS);
    }

    /// Queues those of the first `count` branches that are problems, and gives their number. The
    /// others go to the waste, since which are which cannot be predicted.
    #[inline(always)]
    pub fn push<const N: usize>(
        &mut self,
        branches: &Branches,
        count: usize,
        slot: impl Fn(usize) -> Slot,
    ) -> u64 {
        self.expect::<N>();
        let levels = &branches.levels[..count];
        let (words, last) = (self.words.address(0), self.levels());
        let mut queues = &mut self.queues[..=last];
        for (at, &level) in levels.iter().enumerate() {
            let level = last.min(level as usize);
            if queues[level].next == queues[level].end {
                self.add_chunk(level, Chunk::<N>::REQUESTS as u32);
                queues = &mut self.queues[..=last];
            }
            let place = words.wrapping_add(queues[level].next as usize);
            queues[level].next += 1;
            for word in 0..=N {
                let value = if word < N {
                    branches.words[word][at]
                } else {
                    slot(at).0
                };
                // SAFETY: the place is in the first column of a chunk of the region, and all columns
                // are of this length. A bounds check would be paid for every subproblem.
                unsafe { *place.add(word * Chunk::<N>::REQUESTS) = value };
            }
        }
        levels
            .iter()
            .map(|&level| u32::from(level != Level::TERMINAL.0))
            .sum::<u32>()
            .into()
    }

    #[inline]
    fn add_chunk(&mut self, level: usize, column: u32) {
        if self.free == WASTE || level == self.levels() {
            self.find_chunk(level);
            if self.has_overflowed || level == self.levels() {
                // A queue that overflows is only fit to be reset.
                (self.queues[level].next, self.queues[level].end) = (0, column);
                return;
            }
        }
        let (queue, number) = (&mut self.queues[level], self.free);
        (self.free, self.free_count) = (self.links[number as usize], self.free_count - 1);
        let start = number * CHUNK as u32;
        if queue.capacity == 0 {
            queue.first = number;
            self.occupied[level / 64] |= 1 << (level % 64);
            let first_word = self.first_word.min(level / 64);
            self.first_word = if self.occupied_count == 0 {
                level / 64
            } else {
                first_word
            };
            self.occupied_count += 1;
        } else {
            self.links[queue.end as usize / CHUNK] = number;
            prefetch_run_to_write(self.words.address(start as usize), CHUNK);
        }
        (queue.next, queue.end) = (start, start + column);
        queue.capacity += column;
    }

    /// Makes an untouched chunk the one free chunk, unless it is for the terminal.
    #[cold]
    fn find_chunk(&mut self, level: usize) {
        if level == self.levels() {
            return;
        }
        self.has_overflowed |= (self.links.len() + 1) * CHUNK > self.words.len();
        if !self.has_overflowed {
            (self.free, self.free_count) = (self.links.len() as u32, 1);
            self.links.push(WASTE);
        }
    }
}
