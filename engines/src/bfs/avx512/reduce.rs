//! The loops of reduction that every operator node goes through.

use std::arch::x86_64::*;
use std::ops::Range;

use super::{PAGE_SHIFT, first, pairs, vectorised, words};
use crate::bfs::operators::{Operators, Slot};
use crate::bfs::wanted::Wanted;
use crate::paged::{Cursor, Edge, Level, Store};

vectorised! {
    /// The results of both branches of at most 8 operator nodes, and the mask of their words.
    ///
    /// # Safety
    /// As for [`Operators::branches_unchecked`], for each.
    #[inline]
    unsafe fn branches(operators: &Operators, from: Range<usize>) -> (__m512i, u16) {
        let (valid, base) = (first(2 * from.len()), operators.address(Slot::default()));
        // SAFETY: the caller's promise.
        unsafe {
            let names = _mm512_maskz_loadu_epi32(valid, operators.address(Slot::result(from.start)).cast());
            let (is_name, targets) = (_mm512_movepi32_mask(names), _mm512_and_si512(names, words(!Edge::SPARE_BIT - 1)));
            let results = _mm512_mask_i32gather_epi32::<4>(words(0), is_name, targets, base.cast());
            (_mm512_xor_si512(results, _mm512_mask_and_epi32(names, is_name, names, words(1))), valid)
        }
    }

    #[inline]
    fn swapped(nodes: __m512i) -> __m512i {
        _mm512_shuffle_epi32::<_MM_PERM_CDAB>(nodes)
    }

    /// The result slots of the 8 operator nodes from this one on.
    #[inline]
    fn slots(operator: usize) -> __m256i {
        let first = _mm256_set1_epi32(Slot::result(operator).0 as i32);
        _mm256_add_epi32(first, _mm256_set_epi32(28, 24, 20, 16, 12, 8, 4, 0))
    }

    /// # Safety
    /// There must be room for so many more.
    #[inline]
    unsafe fn append(wanted: &mut Wanted, len: &mut usize, mask: u8, nodes: __m512i, slots: __m256i) {
        // SAFETY: the caller's promise, and there is room for a vector after the last.
        unsafe {
            _mm512_storeu_epi64(wanted.nodes.as_mut_ptr().add(*len).cast(), _mm512_maskz_compress_epi64(mask, nodes));
            _mm256_storeu_epi32(wanted.slots.as_mut_ptr().add(*len).cast(), _mm256_maskz_compress_epi32(mask, slots));
        }
        *len += mask.count_ones() as usize;
    }

    /// [`Wanted::gather`].
    ///
    /// # Safety
    /// As for that.
    pub unsafe fn gather(wanted: &mut Wanted, operators: &Operators, block: Range<usize>) {
        let mut len = 0;
        for operator in block.clone().step_by(8) {
            // SAFETY: the caller's promise.
            unsafe {
                let (nodes, valid) = branches(operators, operator..block.end);
                _mm512_mask_storeu_epi32(operators.address(Slot::result(operator)).cast(), valid, nodes);
                append(wanted, &mut len, _mm512_cmpneq_epi64_mask(nodes, swapped(nodes)), nodes, slots(operator));
            }
        }
        wanted.len = len;
    }

    /// [`Wanted::gather_disjunctions`].
    ///
    /// # Safety
    /// As for that.
    pub unsafe fn join_by_or(wanted: &mut Wanted, operators: &Operators, block: Range<usize>) {
        let (one, mut len, mut cuts) = (words(1), 0, 0);
        for operator in block.clone().step_by(8) {
            // SAFETY: the caller's promise.
            let (nodes, valid) = unsafe { branches(operators, operator..block.end) };
            let (low, high) = (_mm512_min_epu32(nodes, swapped(nodes)), _mm512_max_epu32(nodes, swapped(nodes)));
            let differ = _mm512_xor_si512(low, high);
            let is_cut = _mm512_mask_testn_epi32_mask(valid, low, low);
            let is_true = is_cut | _mm512_cmpeq_epi32_mask(differ, one);
            cuts |= is_cut;
            let open = _mm512_cmpgt_epu64_mask(_mm512_min_epu32(low, differ), pairs(1 << 32 | 1));
            // SAFETY: the caller's promise.
            unsafe {
                let results = _mm512_maskz_mov_epi32(!is_true, high);
                _mm512_mask_storeu_epi32(operators.address(Slot::result(operator)).cast(), valid, results);
                append(wanted, &mut len, open, nodes, slots(operator));
            }
        }
        (wanted.len, wanted.has_true) = (len, cuts != 0);
    }

    /// Seats the wanted nodes from `at` on, as one thread's plain loop does, until the page might
    /// end. Those left over go to `left`. Gives the first that it has not reached.
    ///
    /// # Safety
    /// The nodes must have been gathered for this store and these operator nodes. The cursor must be
    /// spent or in a page of the level, and no other thread may use the store.
    pub unsafe fn seat(
        (store, operators, level): (&Store, &Operators, Level),
        (wanted, mut at): (&Wanted, usize),
        cursor: &mut Cursor,
        left: &mut Wanted,
    ) -> usize {
        let (addresses, one, half) = (store.addresses(), pairs(1), pairs(u32::MAX.into()));
        let numbers = _mm512_set_epi64(7, 6, 5, 4, 3, 2, 1, 0);
        let (mut next, mut len) = (*cursor, left.len);
        while at < wanted.len {
            let valid = first(wanted.len - at) as u8;
            // SAFETY: there is room for a vector after the last.
            let (nodes, slots) = unsafe {
                (_mm512_loadu_epi64(wanted.nodes.as_ptr().add(at).cast()), _mm256_loadu_epi32(wanted.slots.as_ptr().add(at).cast()))
            };
            let sign = _mm512_and_si512(_mm512_srli_epi64::<32>(nodes), one);
            let nodes = _mm512_xor_si512(nodes, _mm512_shuffle_epi32::<_MM_PERM_CCAA>(sign));
            // The ticket.
            let (low, high) = (_mm512_and_si512(nodes, half), _mm512_srli_epi64::<32>(nodes));
            let is_low = _mm512_cmpgt_epu64_mask(low, _mm512_or_si512(high, one));
            let host = _mm512_mask_mov_epi64(high, is_low, low);
            let (hosts, host_sign) = (_mm512_srli_epi64::<1>(host), _mm512_and_si512(host, one));
            let other = _mm512_mask_or_epi64(low, is_low, high, pairs(Edge::SPARE_BIT.into()));
            let keys = _mm512_xor_si512(other, host_sign);
            // SAFETY: the hosts are nodes of the store.
            let old = unsafe { _mm512_mask_i64gather_epi64::<8>(one, valid, hosts, addresses.seats.cast()) };

            // Of the nodes with one vacant seat, the first takes it and the others find it there.
            let (is_vacant, earlier) = (_mm512_testn_epi64_mask(old, old), _mm512_conflict_epi64(hosts));
            let is_new = _mm512_mask_testn_epi64_mask(is_vacant, earlier, earlier);
            let count = is_new.count_ones();
            if count as usize > next.room() {
                break;
            }
            let lowest = _mm512_and_si512(earlier, _mm512_sub_epi64(pairs(0), earlier));
            let leader = _mm512_mask_mov_epi64(_mm512_sub_epi64(pairs(63), _mm512_lzcnt_epi64(lowest)), is_new, numbers);
            let fresh = _mm512_maskz_expand_epi64(is_new, _mm512_add_epi64(pairs(next.0.into()), numbers));
            let fresh = _mm512_or_si512(_mm512_slli_epi64::<1>(fresh), host_sign);
            let new = _mm512_or_si512(_mm512_slli_epi64::<32>(fresh), keys);
            let sitters = _mm512_mask_permutexvar_epi64(old, is_vacant, leader, new);
            let edges = _mm512_xor_si512(_mm512_srli_epi64::<32>(sitters), host_sign);
            let mut is_answered = _mm512_mask_cmpeq_epi64_mask(valid, _mm512_and_si512(sitters, half), keys);
            let results = _mm512_cvtepi64_epi32(_mm512_xor_si512(edges, sign));
            let height = _mm256_set1_epi32(!level.0 as i32);
            // SAFETY: the page has room for the new nodes, and the rest is the caller's promise.
            unsafe {
                let pages = _mm256_srli_epi32::<{ PAGE_SHIFT as i32 }>(results);
                let heights = _mm256_mmask_i32gather_epi32::<4>(height, is_answered & !is_vacant, pages, addresses.page_levels.cast());
                is_answered = _mm256_mask_cmpeq_epi32_mask(is_answered, heights, height);
                let (room, place) = (first(count as usize) as u8, next.0 as usize);
                _mm512_mask_storeu_epi64(addresses.nodes.add(place).cast(), room, _mm512_maskz_compress_epi64(is_new, nodes));
                _mm512_mask_storeu_epi64(addresses.seats.add(place).cast(), room, pairs(0));
                _mm512_mask_i64scatter_epi64::<8>(addresses.seats.cast(), is_new, hosts, new);
                let base = operators.address(Slot::default()).cast();
                _mm256_mask_i32scatter_epi32::<4>(base, is_answered, _mm256_srli_epi32::<1>(slots), results);
                append(left, &mut len, valid & !is_answered, nodes, _mm256_or_si256(slots, _mm512_cvtepi64_epi32(sign)));
            }
            (next.0, at) = (next.0 + count, at + 8);
        }
        (*cursor, left.len) = (next, len);
        at
    }
}
