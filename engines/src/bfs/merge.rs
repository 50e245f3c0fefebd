//! Merging the equal requests of a level. Within a context this is the paper's complete compute cache.
//!
//! Whether a request is new cannot be predicted, so both cases take the same instructions.

use super::operators::{Operators, Slot};
use super::queue::CHUNK;
use crate::paged::problem::Key;
use crate::paged::region::Region;
use crate::paged::{Stop, spread};
use crate::prefetch::prefetch;

/// A table with more places than this is not expected in the processor's cache.
const LARGEST_NEAR: usize = 1 << 16;

#[inline(always)]
fn hash<const N: usize>(words: [u32; N]) -> u64 {
    Key(std::array::from_fn(|at| {
        words.get(at).copied().unwrap_or(0)
    }))
    .hash()
}

/// The requests of a chunk.
#[inline(always)]
pub fn requests<const N: usize>(chunk: &[u32]) -> impl Iterator<Item = ([u32; N], Slot)> {
    let split = |request: &[u32]| (std::array::from_fn(|at| request[at]), Slot(request[N]));
    chunk.chunks_exact(N + 1).map(split)
}

/// The requests of a chunk whose hash falls in one share of so many.
#[inline(always)]
pub fn own_requests<'a, const N: usize>(
    chunk: &[u32],
    (share, shares): (usize, usize),
    buffer: &'a mut [u32; CHUNK],
) -> &'a [u32] {
    let mut length = 0;
    for (request, (words, _)) in chunk.chunks_exact(N + 1).zip(requests::<N>(chunk)) {
        buffer[length..][..N + 1].copy_from_slice(request);
        length += (N + 1) * usize::from(spread(hash(words) << 32, shares) == share);
    }
    &buffer[..length]
}

/// Serial numbers of problems, by hash. Those of earlier levels count as vacant, so that the table
/// need not be cleared.
pub struct Duplicates {
    serials: Region<u32>,
    touched: usize,
    next_serial: u32,
}

/// The merging of one level.
pub struct Merge<'a, const N: usize> {
    /// Its length is a power of two.
    table: &'a mut [u32],
    problems: &'a mut [[u32; N]],
    first_serial: u32,
    first_operator: usize,
    pub distinct: usize,
}

impl Duplicates {
    pub fn new(memory: u64) -> Result<Self, Stop> {
        Ok(Self {
            serials: Region::new((memory / 4).min(1 << 31) as usize)?,
            touched: 0,
            next_serial: 1,
        })
    }

    /// The places for a share of so many requests. Even if all fell to it, one would stay vacant.
    fn size(requests: usize, shares: usize) -> usize {
        let sparseness = if requests < LARGEST_NEAR / 16 { 8 } else { 3 };
        (sparseness * requests / 2 / shares)
            .max(requests + 1)
            .next_power_of_two()
    }

    pub fn has_room(&self, requests: usize) -> bool {
        Self::size(requests, 1) <= self.serials.len()
    }

    /// The memory that it will have touched after a level of so many requests, at most.
    pub fn bytes(&self, requests: usize) -> u64 {
        4 * self.touched.max(Self::size(requests, 1)) as u64
    }

    pub fn clear(&mut self) {
        self.serials.as_mut_slice()[..self.touched].fill(0);
        self.serials.trim(0);
        (self.touched, self.next_serial) = (0, 1);
    }

    /// Begins a share of a level that has as many requests as there is room in `problems`.
    #[inline(always)]
    pub fn begin<'a, const N: usize>(
        &'a mut self,
        problems: &'a mut [[u32; N]],
        shares: usize,
        first_operator: usize,
    ) -> Merge<'a, N> {
        if self
            .next_serial
            .checked_add(problems.len() as u32)
            .is_none()
        {
            self.clear();
        }
        let (size, first_serial) = (Self::size(problems.len(), shares), self.next_serial);
        self.touched = self.touched.max(size);
        self.next_serial += problems.len() as u32;
        Merge {
            table: &mut self.serials.as_mut_slice()[..size],
            problems,
            first_serial,
            first_operator,
            distinct: 0,
        }
    }
}

impl<const N: usize> Merge<'_, N> {
    /// Gives each new problem an operator node, has each request's slot name its problem's, and
    /// tells `count` each request and whether it is a repeat.
    ///
    /// # Safety
    /// Each request's slot must be one of `operators`, which no other thread uses meanwhile.
    #[inline(always)]
    pub unsafe fn add(
        &mut self,
        chunk: &[u32],
        operators: &Operators,
        mut count: impl FnMut([u32; N], bool),
    ) {
        let (table, problems, first_serial) =
            (&mut *self.table, &mut *self.problems, self.first_serial);
        let (mask, mut distinct) = (table.len() - 1, self.distinct);
        assert!(distinct + chunk.len() / (N + 1) <= problems.len() && !table.is_empty());
        let home = |words| (hash(words) >> 32) as usize;
        if mask >= LARGEST_NEAR {
            for (words, slot) in requests::<N>(chunk) {
                prefetch(&table[home(words) & mask]);
                operators.prefetch(slot);
            }
            for (words, _) in requests::<N>(chunk) {
                let position = table[home(words) & mask].saturating_sub(first_serial);
                prefetch(problems.as_ptr().wrapping_add(position as usize));
            }
        }
        // Tries one place for a request, and says whether another problem has it.
        let mut try_place = |words, slot, place: usize| {
            // A vacant place gives a position beyond all, and so leads to the copy just made.
            let position = (table[place & mask].wrapping_sub(first_serial) as usize).min(distinct);
            // SAFETY: `distinct` rises by at most one for each request, so it stays within the
            // bound asserted above. No position is greater.
            let is_taken = unsafe {
                *problems.get_unchecked_mut(distinct) = words;
                *problems.get_unchecked(position) != words
            };
            table[place & mask] = first_serial + position as u32;
            // SAFETY: the caller's promise.
            unsafe { operators.set_operator_unchecked(slot, self.first_operator + position) };
            if !is_taken {
                count(words, position < distinct);
            }
            distinct += usize::from(position == distinct);
            is_taken
        };
        const { assert!(CHUNK / (N + 1) <= 256) };
        let (mut collisions, mut collided) = ([0u8; 256], 0);
        for (at, (words, slot)) in requests::<N>(chunk).enumerate() {
            collisions[collided % 256] = at as u8;
            collided += usize::from(try_place(words, slot, home(words)));
        }
        for &at in &collisions[..collided] {
            for (words, slot) in requests::<N>(&chunk[usize::from(at) * (N + 1)..][..N + 1]) {
                let mut place = home(words) + 1;
                while try_place(words, slot, place) {
                    place += 1;
                }
            }
        }
        self.distinct = distinct;
    }
}
