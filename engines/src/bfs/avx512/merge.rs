//! The first try of [`Merge::add`] for each request of a chunk.

use std::arch::x86_64::*;

use super::{first, vectorised, word_numbers, words};
use crate::bfs::operators::{Operators, Slot};
use crate::bfs::places::{FACTORS, Places};
use crate::bfs::queue::{CHUNK, Chunk};
use crate::paged::Edge;
use crate::prefetch::prefetch;

/// How many requests ahead their places are asked for.
const AHEAD: usize = 96;

vectorised! {
    /// The columns of the 16 requests from `at` on.
    #[inline]
    fn requests(chunk: Chunk<'_, 2>, at: usize) -> [__m512i; 3] {
        [0, 1, 2].map(|column| {
            let words = &chunk.words[column * Chunk::<2>::REQUESTS + at..][..16];
            // SAFETY: that is a vector of words.
            unsafe { _mm512_loadu_epi32(words.as_ptr().cast()) }
        })
    }

    #[inline]
    fn times(values: __m512i, factor: u32) -> __m512i {
        _mm512_mullo_epi32(values, words(factor))
    }

    #[inline]
    fn hash(f: __m512i, g: __m512i) -> __m512i {
        let sum = _mm512_add_epi32(times(f, FACTORS[0]), times(g, FACTORS[1]));
        _mm512_xor_si512(sum, _mm512_srli_epi32::<15>(sum))
    }

    #[inline]
    fn home(f: __m512i, g: __m512i, shift: u32) -> __m512i {
        _mm512_srlv_epi32(times(hash(f, g), FACTORS[3]), words(shift))
    }

    /// [`own_requests`](crate::bfs::merge::own_requests).
    pub fn own_requests<'a>(chunk: Chunk<'_, 2>, (share, shares): (usize, usize), own: &'a mut [u32; CHUNK]) -> Chunk<'a, 2> {
        let mut len = 0;
        for at in (0..chunk.len).step_by(16) {
            let columns = requests(chunk, at);
            let low = _mm512_and_si512(hash(columns[0], columns[1]), words(u16::MAX.into()));
            let owners = _mm512_srli_epi32::<16>(times(low, shares as u32));
            let is_own = _mm512_mask_cmpeq_epi32_mask(first(chunk.len - at), owners, words(share as u32));
            for (column, values) in columns.into_iter().enumerate() {
                let place = &mut own[column * Chunk::<2>::REQUESTS + len..][..16];
                // SAFETY: that is a vector of words.
                unsafe { _mm512_storeu_epi32(place.as_mut_ptr().cast(), _mm512_maskz_compress_epi32(is_own, values)) };
            }
            len += is_own.count_ones() as usize;
        }
        Chunk { words: own, len }
    }

    /// Tries each request's first place. Gives how many found another problem there, and lists them.
    /// A table that is `FAR` is not expected in the processor's cache.
    ///
    /// # Safety
    /// As for [`Places::try_place`], for each request.
    pub unsafe fn first_places<const FAR: bool>(
        places: &mut Places<'_, 2>,
        chunk: Chunk<'_, 2>,
        operators: &Operators,
        collisions: &mut [u8; 256 + 16],
    ) -> usize {
        let (table, problems) = (places.table.as_mut_ptr(), places.problems.as_mut_ptr());
        let (first_serial, mut distinct, mut collided) = (words(places.first_serial), places.distinct, 0);
        let first_name = words(Edge::SPARE_BIT | (places.first_operator as u32) << 1);
        let (shift, mut asked) = (places.shift, 0);
        for at in (0..chunk.len).step_by(16) {
            while FAR && asked < chunk.len.min(at + AHEAD) {
                let [f, g, _] = requests(chunk, asked);
                // SAFETY: a vector is 16 words.
                let homes: [u32; 16] = unsafe { std::mem::transmute(home(f, g, shift)) };
                std::hint::black_box(&homes).iter().for_each(|&home| prefetch(table.wrapping_add(home as usize)));
                asked += 16;
            }
            let (valid, [f, g, slots]) = (first(chunk.len - at), requests(chunk, at));
            let homes = home(f, g, places.shift);
            // SAFETY: the shift keeps a home within the table.
            let serials = unsafe { _mm512_mask_i32gather_epi32::<4>(words(0), valid, homes, table.cast()) };
            let known = _mm512_sub_epi32(serials, first_serial);
            let is_known = _mm512_mask_cmplt_epu32_mask(valid, known, words(distinct as u32));

            // Of the requests with one vacant home, the first takes it and the others find it there.
            let earlier = _mm512_conflict_epi32(homes);
            let is_new = _mm512_mask_testn_epi32_mask(valid & !is_known, earlier, earlier);
            let lowest = _mm512_and_si512(earlier, _mm512_sub_epi32(words(0), earlier));
            let leader = _mm512_sub_epi32(words(31), _mm512_lzcnt_epi32(lowest));
            let leader = _mm512_mask_mov_epi32(leader, is_new, word_numbers());
            let fresh = _mm512_add_epi32(words(distinct as u32), word_numbers());
            let fresh = _mm512_maskz_expand_epi32(is_new, fresh);
            let positions = _mm512_mask_permutexvar_epi32(known, !is_known, leader, fresh);
            let mut held = [f, g].map(|edges| _mm512_permutexvar_epi32(leader, edges));
            if is_known != 0 {
                let halves = [_mm512_castsi512_si256(known), _mm512_extracti64x4_epi64::<1>(known)];
                // SAFETY: a known position is that of a problem.
                let [low, high] = [0, 1].map(|half| unsafe {
                    _mm512_mask_i32gather_epi64::<8>(words(0), (is_known >> (8 * half)) as u8, halves[half], problems.cast())
                });
                for (word, held) in (0..).zip(&mut held) {
                    let picks = _mm512_add_epi32(_mm512_slli_epi32::<1>(word_numbers()), words(word));
                    *held = _mm512_mask_mov_epi32(*held, is_known, _mm512_permutex2var_epi32(low, picks, high));
                }
            }
            let is_same = _mm512_mask_cmpeq_epi32_mask(valid, held[0], f) & _mm512_cmpeq_epi32_mask(held[1], g);

            let [f, g] = [f, g].map(|edges| _mm512_maskz_compress_epi32(is_new, edges));
            let zip = _mm512_set_epi32(23, 7, 22, 6, 21, 5, 20, 4, 19, 3, 18, 2, 17, 1, 16, 0);
            let names = _mm512_add_epi32(first_name, _mm512_slli_epi32::<1>(positions));
            let names = _mm512_or_si512(names, _mm512_and_si512(slots, words(1)));
            let numbers = _mm512_add_epi32(words(at as u32), word_numbers());
            let others = _mm512_cvtepi32_epi8(_mm512_maskz_compress_epi32(valid & !is_same, numbers));
            // SAFETY: there is room for a vector after the problems and after the collisions. The
            // homes are in the table, and the slots are the caller's.
            unsafe {
                for half in 0..2 {
                    let picks = _mm512_add_epi32(zip, words(8 * half as u32));
                    _mm512_storeu_epi32(problems.add(distinct + 8 * half).cast(), _mm512_permutex2var_epi32(f, picks, g));
                }
                _mm512_mask_i32scatter_epi32::<4>(table.cast(), is_new, homes, _mm512_add_epi32(fresh, first_serial));
                let base = operators.address(Slot::default()).cast();
                _mm512_mask_i32scatter_epi32::<4>(base, is_same, _mm512_srli_epi32::<1>(slots), names);
                _mm_storeu_si128(collisions.as_mut_ptr().add(collided).cast(), others);
            }
            distinct += is_new.count_ones() as usize;
            collided += (valid & !is_same).count_ones() as usize;
        }
        places.distinct = distinct;
        collided
    }
}
