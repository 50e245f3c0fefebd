//! The expansion queues, one for each level.
//!
//! A request is a problem's words and then the slot that awaits its result. A queue is a list of
//! chunks, so memory moves freely between levels. One set of queues serves all contexts, since each
//! empties it before the next begins.

use super::kernel::Branches;
use super::operators::Slot;
use crate::paged::region::Region;
use crate::paged::{Level, Stop};
use crate::prefetch::prefetch_run;

/// The words of a chunk, which requests of three words and of four both fill.
pub const CHUNK: usize = 768;

/// The room that is left in a queue's last chunk. An empty queue has none.
#[derive(Clone, Copy, Default)]
struct Tail {
    next: u32,
    end: u32,
}

/// The first chunk takes what must be written and need not be kept.
const WASTE: Tail = Tail {
    next: 0,
    end: CHUNK as u32,
};

pub struct Queues {
    words: Region<u32>,
    /// For each level, and last for the terminal, whose tail is the waste.
    tails: Vec<Tail>,
    /// Where each level's chunks begin.
    chunks: Vec<Vec<u32>>,
    /// One bit for each level whose queue is not empty, and how many there are.
    occupied: Vec<u64>,
    occupied_count: u32,
    /// No word of `occupied` before this one has a bit.
    first_word: usize,
    free: Vec<u32>,
    touched: usize,
    problem_words: usize,
    /// Whether a request was lost for lack of memory.
    has_overflowed: bool,
}

impl Queues {
    pub fn new(memory: u64) -> Result<Self, Stop> {
        Ok(Self {
            words: Region::new((memory / 4).clamp(CHUNK as u64, u32::MAX.into()) as usize)?,
            tails: vec![WASTE],
            chunks: Vec::new(),
            occupied: Vec::new(),
            occupied_count: 0,
            first_word: 0,
            free: Vec::new(),
            touched: CHUNK,
            problem_words: 0,
            has_overflowed: false,
        })
    }

    /// Empties the queues, and has one for each of so many levels. Problems then have `N` words.
    pub fn reset<const N: usize>(&mut self, levels: u32) {
        const { assert!(CHUNK.is_multiple_of(N + 1)) };
        self.empty(levels);
        self.problem_words = N;
    }

    fn empty(&mut self, levels: u32) {
        while let Some(level) = self.top() {
            self.clear(level);
        }
        self.tails[self.chunks.len()] = WASTE;
        if std::mem::take(&mut self.has_overflowed) {
            self.tails[..self.chunks.len()].fill(Tail::default());
        }
        if self.chunks.len() != levels as usize {
            self.tails.pop();
            self.tails.resize(levels as usize, Tail::default());
            self.tails.push(WASTE);
            self.chunks.resize(levels as usize, Vec::new());
            self.occupied.resize(levels.div_ceil(64) as usize, 0);
        }
    }

    /// The memory that will have been touched once so many more words are queued.
    pub fn bytes(&self, extra_words: usize) -> u64 {
        4 * (self.touched + extra_words.saturating_sub(self.free.len() * CHUNK)) as u64
    }

    pub fn give_back(&mut self) {
        self.empty(self.chunks.len() as u32);
        self.words.trim(0);
        (self.free, self.touched) = (Vec::new(), CHUNK);
    }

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
        self.first_word += self.occupied[self.first_word..]
            .iter()
            .position(|&word| word != 0)?;
        Some(Level(
            self.first_word as u32 * 64 + self.occupied[self.first_word].trailing_zeros(),
        ))
    }

    /// The words in a level's queue.
    #[inline]
    pub fn len(&self, level: Level) -> usize {
        let tail = self.tails[level.index()];
        self.chunks[level.index()].len() * CHUNK - (tail.end - tail.next) as usize
    }

    /// The requests of a level, a chunk at a time.
    #[inline]
    pub fn requests(&self, level: Level) -> impl Iterator<Item = &[u32]> + Clone {
        let (tail, words) = (self.tails[level.index()], self.words.as_slice());
        let chunks = &self.chunks[level.index()];
        chunks.iter().enumerate().map(move |(at, &start)| {
            if let Some(&next) = chunks.get(at + 1) {
                prefetch_run(&words[next as usize], CHUNK);
            }
            let end = start + CHUNK as u32;
            &words[start as usize..if end == tail.end { tail.next } else { end } as usize]
        })
    }

    #[inline]
    pub fn clear(&mut self, level: Level) {
        let chunks = &mut self.chunks[level.index()];
        self.occupied_count -= u32::from(!chunks.is_empty());
        while let Some(chunk) = chunks.pop() {
            self.free.push(chunk);
        }
        self.tails[level.index()] = Tail::default();
        self.occupied[level.index() / 64] &= !(1 << (level.0 % 64));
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
        assert!(self.problem_words == N);
        let (levels, waste) = (&branches.levels[..count], self.tails.len() as u32 - 1);
        let (words, mut tails) = (self.words.address(0), &mut self.tails[..=waste as usize]);
        for (at, &level) in levels.iter().enumerate() {
            let queue = level.min(waste) as usize;
            if tails[queue].next == tails[queue].end {
                self.add_chunk(queue);
                tails = &mut self.tails[..=waste as usize];
            }
            let next = tails[queue].next;
            tails[queue].next = next + N as u32 + 1;
            for word in 0..=N {
                let value = if word < N {
                    branches.words[word][at]
                } else {
                    slot(at).0
                };
                // SAFETY: the tail's chunk lies in the region, and has room, as all its requests are
                // of this length. A bounds check would be paid for every subproblem.
                unsafe { *words.add(next as usize + word) = value };
            }
        }
        levels
            .iter()
            .map(|&level| u32::from(level != Level::TERMINAL.0))
            .sum::<u32>()
            .into()
    }

    #[cold]
    fn add_chunk(&mut self, level: usize) {
        let is_waste = level == self.chunks.len();
        if is_waste || self.free.is_empty() && self.touched + CHUNK > self.words.len() {
            // A queue that overflows is only fit to be cleared.
            self.has_overflowed |= !is_waste;
            self.tails[level] = WASTE;
            return;
        }
        let start = self.free.pop().unwrap_or_else(|| {
            self.touched += CHUNK;
            (self.touched - CHUNK) as u32
        });
        if self.chunks[level].is_empty() {
            self.occupied[level / 64] |= 1 << (level % 64);
            self.first_word = if self.occupied_count == 0 {
                level / 64
            } else {
                self.first_word.min(level / 64)
            };
            self.occupied_count += 1;
        } else {
            prefetch_run(self.words.address(start as usize), CHUNK);
        }
        self.chunks[level].push(start);
        self.tails[level] = Tail {
            next: start,
            end: start + CHUNK as u32,
        };
    }
}
