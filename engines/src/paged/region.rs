//! Address space that is reserved once, never moves, and is backed by huge pages when touched.

use std::alloc::Layout;
use std::marker::PhantomData;

use memmap2::{MmapMut, MmapOptions};

use super::stop::Stop;

const HUGE_PAGE: usize = 2 << 20;
/// A region's first page is touched when it is made, if it is at most one part in so many. Packages
/// set their first tables up at start-up, and a small run would otherwise be mostly page faults.
const WARM_SHARE: usize = 64;

#[cfg(target_os = "linux")]
fn is_large(bytes: usize) -> bool {
    bytes / WARM_SHARE >= HUGE_PAGE
}

/// A type without padding, for which all-zero bytes are a value.
///
/// # Safety
/// Zeroed memory of its size must be a valid value, and it must need no drop.
pub unsafe trait Zeroable {}

// SAFETY: plain integers.
unsafe impl Zeroable for u16 {}
// SAFETY: as above.
unsafe impl Zeroable for u32 {}
// SAFETY: as above.
unsafe impl Zeroable for u64 {}
// SAFETY: an array of zeroable values is one.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

/// An array that starts as zeros and takes memory only where it is used.
pub struct Region<T> {
    map: MmapMut,
    start: *mut T,
    len: usize,
    owns: PhantomData<T>,
}

// SAFETY: a region owns its elements as a `Vec` does. Writing through `&self` takes `unsafe`.
unsafe impl<T: Send> Send for Region<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Region<T> {}

impl<T: Zeroable> Region<T> {
    pub fn new(len: usize) -> Result<Self, Stop> {
        let bytes = Layout::array::<T>(len).map_err(|_| Stop::Memory)?.size();
        let mut map = MmapOptions::new()
            .len(bytes + 2 * HUGE_PAGE)
            .no_reserve_swap()
            .map_anon()
            .map_err(|_| Stop::Memory)?;
        let first = map.as_ptr().align_offset(HUGE_PAGE);
        #[cfg(target_os = "linux")]
        if bytes >= HUGE_PAGE {
            // Only hints: without them all is slower, and still right.
            let is_warm = is_large(bytes);
            let huge = first + if is_warm { 0 } else { HUGE_PAGE };
            let _ = map.advise_range(memmap2::Advice::HugePage, huge, map.len() - huge);
            if is_warm {
                let _ = map.advise_range(memmap2::Advice::PopulateWrite, first, HUGE_PAGE);
            }
        }
        let start = map[first..].as_mut_ptr().cast();
        Ok(Self {
            map,
            start,
            len,
            owns: PhantomData,
        })
    }

    /// The address of an element. It may be used only if `index < len`.
    #[inline(always)]
    pub fn address(&self, index: usize) -> *mut T {
        self.start.wrapping_add(index)
    }

    /// One element. Other threads may write others meanwhile.
    #[inline(always)]
    pub fn read(&self, index: usize) -> T
    where
        T: Copy,
    {
        assert!(index < self.len);
        // SAFETY: the index is in bounds, and whoever writes has promised that no one reads.
        unsafe { *self.address(index) }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The elements. No one may write through [`address`](Self::address) meanwhile.
    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        // SAFETY: the mapping holds `len` aligned elements, zeroed or written since.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        // SAFETY: the mapping holds `len` aligned elements, zeroed or written since, and `&mut self`
        // excludes every other use.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }

    /// If these elements begin a huge page of a large region, has the system provide the next.
    /// Threads that fill pages side by side would otherwise all wait for it at once.
    pub fn look_ahead(&self, first: usize) {
        let (at, bytes) = (first * size_of::<T>(), self.len * size_of::<T>());
        #[cfg(target_os = "linux")]
        if at.is_multiple_of(HUGE_PAGE) && at + 2 * HUGE_PAGE <= bytes && is_large(bytes) {
            let offset = self.start.addr() - self.map.as_ptr().addr() + at + HUGE_PAGE;
            let _ = self
                .map
                .advise_range(memmap2::Advice::PopulateWrite, offset, HUGE_PAGE);
        }
        let _ = (at, bytes);
    }

    /// Gives the memory behind the elements from `from` on back to the system, where it can.
    /// Their values are then zero or as they were. Says whether those of whole huge pages are zero.
    pub fn trim(&mut self, from: usize) -> bool {
        let offset = self.start.addr() - self.map.as_ptr().addr();
        let first = offset + (from.min(self.len) * size_of::<T>()).next_multiple_of(HUGE_PAGE);
        let advice = memmap2::UncheckedAdvice::DontNeed;
        // SAFETY: the range lies in our private mapping, nothing borrows it, and zeros are valid.
        let outcome = unsafe {
            self.map
                .unchecked_advise_range(advice, first, self.map.len() - first)
        };
        outcome.is_ok() && cfg!(target_os = "linux")
    }
}

/// The part of a budget that can be used if the system limits address space, as `ulimit -v` does,
/// and each byte of budget reserves so many bytes, with `besides` more left over.
pub fn addressable(mut budget: u64, reserved: u64, besides: u64) -> u64 {
    let fits = |budget: u64| {
        let bytes = budget.saturating_mul(reserved).saturating_add(besides);
        let bytes = usize::try_from(bytes).unwrap_or(usize::MAX);
        MmapOptions::new()
            .len(bytes)
            .no_reserve_swap()
            .map_anon()
            .is_ok()
    };
    while budget > HUGE_PAGE as u64 && !fits(budget) {
        budget -= budget / 4;
    }
    budget
}
