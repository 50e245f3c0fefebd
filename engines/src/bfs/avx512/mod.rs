//! The innermost loops again, for processors with AVX-512.
//!
//! Each leaves exactly what the plain loop that it stands for leaves, so results and counters do not
//! depend on the processor. A vector is 16 words, or 8 pairs of them.

mod expand;
mod merge;
mod reduce;

use std::arch::x86_64::*;

pub use expand::expand;
pub use merge::{first_places, own_requests};
pub use reduce::{gather, join_by_or, seat};

/// Compiles functions for the features that [`is_available`] asks for.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512f,avx512cd,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
        $function
    )*};
}
use vectorised;

pub fn is_available() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx512f")
        && has!("avx512cd")
        && has!("avx512dq")
        && has!("avx512vl")
        && has!("bmi1")
        && has!("bmi2")
        && has!("popcnt")
}

vectorised! {
    #[inline]
    fn words(word: u32) -> __m512i {
        _mm512_set1_epi32(word as i32)
    }

    #[inline]
    fn pairs(pair: u64) -> __m512i {
        _mm512_set1_epi64(pair as i64)
    }

    /// 0 to 15.
    #[inline]
    fn word_numbers() -> __m512i {
        _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)
    }

    /// The mask of the first `count` words, or of all.
    #[inline]
    fn first(count: usize) -> u16 {
        _bzhi_u32(u32::MAX, count.min(16) as u32) as u16
    }

    /// The levels of the edges in `mask`, inverted, and 0 elsewhere.
    ///
    /// # Safety
    /// The table must be a store's [`page_levels`](crate::paged::Store::addresses).
    #[inline]
    unsafe fn heights(page_levels: *const u32, mask: u16, edges: __m512i) -> __m512i {
        let pages = _mm512_srli_epi32::<{ PAGE_SHIFT }>(edges);
        // SAFETY: the table has an entry for every word.
        unsafe { _mm512_mask_i32gather_epi32::<4>(words(0), mask, pages, page_levels.cast()) }
    }
}

/// An edge's page is in the bits from this one on.
const PAGE_SHIFT: u32 = 1 + crate::paged::PAGE_NODES.ilog2();
