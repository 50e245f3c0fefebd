//! Merging the equal requests of a level. Within a context this is the paper's complete compute cache.

#[cfg(target_arch = "x86_64")]
use super::avx512;
use super::operators::Operators;
use super::places::{Places, SLACK, hash};
use super::queue::{CHUNK, Chunk};
use crate::paged::Stop;
use crate::paged::region::Region;
use crate::prefetch::prefetch;

/// A table with more places than this is not expected in the processor's cache.
const LARGEST_NEAR: usize = 1 << 16;

/// The requests of a chunk whose hash falls in one share of so many.
#[inline(always)]
pub fn own_requests<'a, const N: usize>(
    chunk: Chunk<'_, N>,
    (share, shares): (usize, usize),
    words: &'a mut [u32; CHUNK],
) -> Chunk<'a, N> {
    let mut len = 0;
    for (problem, slot) in chunk.iter() {
        for (column, word) in problem.into_iter().chain([slot.0]).enumerate() {
            words[column * Chunk::<N>::REQUESTS + len] = word;
        }
        len += usize::from((usize::from(hash(problem) as u16) * shares) >> 16 == share);
    }
    Chunk { words, len }
}

/// The memory of the [`Places`] of one level after another.
pub struct Duplicates {
    serials: Region<u32>,
    touched: usize,
    next_serial: u32,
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
            // In a narrow level, even one collision costs a wrong branch.
            .max((32 * requests).min(LARGEST_NEAR / 16))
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

    /// Begins a share of a level that has as many requests as there is room in `problems`, less the slack.
    #[inline(always)]
    pub fn begin<'a, const N: usize>(
        &'a mut self,
        problems: &'a mut [[u32; N]],
        shares: usize,
        first_operator: usize,
    ) -> Places<'a, N> {
        if self
            .next_serial
            .checked_add(problems.len() as u32)
            .is_none()
        {
            self.clear();
        }
        let (size, first_serial) = (Self::size(problems.len() - SLACK, shares), self.next_serial);
        self.touched = self.touched.max(size);
        self.next_serial += problems.len() as u32;
        Places {
            shift: 32 - size.trailing_zeros(),
            table: &mut self.serials.as_mut_slice()[..size],
            problems,
            first_serial,
            first_operator,
            distinct: 0,
        }
    }
}

/// Gives each new problem an operator node, has each request's slot name its problem's, and tells
/// `count` each request and whether it is a repeat.
///
/// # Safety
/// Each request's slot must be one of `operators`, which no other thread uses meanwhile.
#[inline(always)]
pub unsafe fn merge<const N: usize>(
    places: &mut Places<'_, N>,
    chunk: Chunk<'_, N>,
    operators: &Operators,
    mut count: impl FnMut([u32; N], bool),
) {
    assert!(places.distinct + chunk.len + SLACK <= places.problems.len());
    let mut homes = [0; 256];
    for (home, (words, _)) in homes.iter_mut().zip(chunk.iter()) {
        *home = places.home(words) as u32;
    }
    let homes = &homes[..chunk.len];
    if places.table.len() > LARGEST_NEAR {
        for &home in homes {
            prefetch(places.table.as_ptr().wrapping_add(home as usize));
        }
        for &home in homes {
            let position = places.table[home as usize].saturating_sub(places.first_serial);
            prefetch(places.problems.as_ptr().wrapping_add(position as usize));
        }
    }
    const { assert!(Chunk::<N>::REQUESTS <= 256) };
    let (mut collisions, mut collided) = ([0u8; 256], 0);
    // A copy stays in registers.
    let mut copy = Places {
        table: &mut *places.table,
        problems: &mut *places.problems,
        ..*places
    };
    for (at, (request, &home)) in chunk.iter().zip(homes).enumerate() {
        // SAFETY: the caller's promise, and there is room for each request of the chunk.
        let found = unsafe { copy.try_place(request, home as usize, operators) };
        if !found.is_another {
            count(request.0, !found.is_vacant);
        }
        collisions[collided % 256] = at as u8;
        collided += usize::from(found.is_another);
    }
    places.distinct = copy.distinct;
    // SAFETY: as above.
    unsafe { resolve(places, chunk, &collisions[..collided], operators, count) }
}

/// The same with vector instructions.
///
/// # Safety
/// As for [`merge`], and the processor must have them.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub unsafe fn merge_vectors(
    places: &mut Places<'_, 2>,
    chunk: Chunk<'_, 2>,
    operators: &Operators,
    collisions: &mut [u8; 256 + 16],
) {
    assert!(places.distinct + chunk.len + SLACK <= places.problems.len());
    // SAFETY: the caller's promise, and there is room for each request of the chunk.
    unsafe {
        let collided = match places.table.len() > LARGEST_NEAR {
            true => avx512::first_places::<true>(places, chunk, operators, collisions),
            false => avx512::first_places::<false>(places, chunk, operators, collisions),
        };
        resolve(places, chunk, &collisions[..collided], operators, |_, _| ());
    }
}

/// Tries further places for the requests that found another problem at their first.
///
/// # Safety
/// As for [`Places::try_place`], for each.
#[inline(always)]
unsafe fn resolve<const N: usize>(
    places: &mut Places<'_, N>,
    chunk: Chunk<'_, N>,
    collisions: &[u8],
    operators: &Operators,
    mut count: impl FnMut([u32; N], bool),
) {
    for &at in collisions {
        let request = chunk.get(at.into());
        for place in places.home(request.0) + 1.. {
            // SAFETY: the caller's promise.
            let found = unsafe { places.try_place(request, place, operators) };
            if !found.is_another {
                count(request.0, !found.is_vacant);
                break;
            }
        }
    }
}
