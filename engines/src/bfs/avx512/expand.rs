//! [`Pair::expand`](super::super::kernel::Kernel::expand) and [`Queues::push`].

use std::arch::x86_64::*;

use super::{first, heights, pairs, vectorised, word_numbers, words};
use crate::bfs::kernel::{BLOCK, Branches, Pair};
use crate::bfs::operators::{Operators, Slot};
use crate::bfs::queue::{Chunk, Queues};
use crate::paged::problem::Kind;
use crate::paged::{Edge, Node, Store};

/// The branches of 8 problems.
struct Expanded {
    f: __m512i,
    g: __m512i,
    /// Which are no terminal case, as far as that can be told without their levels.
    open: u16,
    /// The results of the others, and false for these.
    edges: __m512i,
    /// 1 where the result must be negated.
    signs: __m512i,
}

vectorised! {
    /// Expands a block of problems into the operator nodes from `slot` on, and queues the branches
    /// that are problems. `recalled` has the result of each, or the spare bit. Gives the requests queued.
    ///
    /// # Safety
    /// The problems must come from the queue of a level of the store, and no other thread may use
    /// their operator nodes.
    pub unsafe fn expand(
        (kernel, store): (Pair, &Store),
        (problems, recalled): (&[[u32; 2]], Option<&[u32; BLOCK]>),
        (operators, slot): (&Operators, Slot),
        branches: &mut Branches,
        queues: &mut Queues,
    ) -> u64 {
        assert!(problems.len() <= BLOCK);
        let (nodes, kind, mut count) = (store.addresses().nodes, kernel.kind(), 0);
        let mut slots = _mm512_add_epi32(words(slot.0), _mm512_slli_epi32::<1>(word_numbers()));
        for at in (0..problems.len()).step_by(8) {
            let valid = first(2 * (problems.len() - at));
            // SAFETY: the mask keeps to the problems, whose flagged edges are nodes of the store.
            let Expanded { f, g, mut open, mut edges, signs } = unsafe {
                let operands = _mm512_maskz_loadu_epi32(valid, problems.as_ptr().add(at).cast());
                let f = cofactors(nodes, _mm512_shuffle_epi32::<_MM_PERM_CCAA>(operands));
                let g = || cofactors(nodes, _mm512_shuffle_epi32::<_MM_PERM_DDBB>(operands));
                match kind {
                    Kind::Substitute => substitution(f),
                    Kind::Xor => exclusive_or(f, g()),
                    _ => product(f, g(), kind == Kind::RelProd),
                }
            };
            if let Some(recalled) = recalled {
                // SAFETY: a block is a whole number of vectors.
                let results = unsafe { _mm256_loadu_epi32(recalled.as_ptr().add(at).cast()) };
                let results = _mm512_shuffle_epi32::<_MM_PERM_CCAA>(_mm512_cvtepu32_epi64(results));
                let unknown = _mm512_movepi32_mask(results);
                (open, edges) = (open & unknown, _mm512_mask_mov_epi32(results, unknown, edges));
            }
            open &= valid;
            // SAFETY: the mask keeps to the block's operator nodes, and a column has room for a
            // vector after the block's branches.
            unsafe {
                _mm512_mask_storeu_epi32(operators.address(slot.after(2 * at)).cast(), valid, edges);
                for (column, values) in branches.words.iter_mut().zip([f, g, _mm512_or_si512(slots, signs)]) {
                    let packed = _mm512_maskz_compress_epi32(open, values);
                    _mm512_storeu_epi32(column.as_mut_ptr().add(count).cast(), packed);
                }
            }
            count += open.count_ones() as usize;
            slots = _mm512_add_epi32(slots, words(2 * 16));
        }
        // SAFETY: so many branches have just been written, with slots of the block.
        unsafe { push((kernel, store), operators, (branches, count), queues) }
    }

    /// The low and high cofactor of each edge, which is in both words of its pair.
    ///
    /// # Safety
    /// An edge with the spare bit must lead to one of the nodes.
    #[inline]
    unsafe fn cofactors(nodes: *const Node, edges: __m512i) -> __m512i {
        let index = _mm512_and_si512(_mm512_srli_epi64::<1>(edges), pairs((1 << 30) - 1));
        // SAFETY: the caller's promise.
        let children = unsafe {
            _mm512_mask_i64gather_epi64::<8>(words(0), _mm512_movepi64_mask(edges), index, nodes.cast())
        };
        let rest = _mm512_mask_and_epi32(edges, _mm512_movepi32_mask(edges), edges, words(1));
        _mm512_xor_si512(children, rest)
    }

    /// [`rules::and`](crate::paged::rules::and). If it `quantifies`, a single operand is a problem too.
    #[inline]
    fn product(f: __m512i, g: __m512i, quantifies: bool) -> Expanded {
        let no = words(Edge::FALSE.word());
        let (low, high) = (_mm512_min_epu32(f, g), _mm512_max_epu32(f, g));
        let is_false = _mm512_cmpeq_epi32_mask(low, no) | _mm512_cmpeq_epi32_mask(_mm512_xor_si512(f, g), no);
        let g = _mm512_mask_mov_epi32(high, is_false, no);
        let f = _mm512_maskz_mov_epi32(!is_false & _mm512_cmpneq_epi32_mask(low, high), low);
        let open = _mm512_cmpgt_epu32_mask(if quantifies { g } else { f }, no);
        Expanded { f, g, open, edges: _mm512_mask_mov_epi32(g, open, no), signs: words(0) }
    }

    /// [`rules::xor`](crate::paged::rules::xor).
    #[inline]
    fn exclusive_or(f: __m512i, g: __m512i) -> Expanded {
        let (one, both) = (words(1), _mm512_xor_si512(f, g));
        let (f, g) = (_mm512_andnot_si512(one, f), _mm512_andnot_si512(one, g));
        let (f, g) = (_mm512_min_epu32(f, g), _mm512_max_epu32(f, g));
        let open = _mm512_test_epi32_mask(f, f) & _mm512_cmpneq_epi32_mask(f, g);
        let edges = _mm512_mask_mov_epi32(_mm512_xor_si512(both, one), open, one);
        Expanded { f, g, open, edges, signs: _mm512_and_si512(both, one) }
    }

    /// [`rules::substitute`](crate::paged::rules::substitute), for the constants.
    #[inline]
    fn substitution(f: __m512i) -> Expanded {
        let one = words(1);
        let open = _mm512_cmpgt_epu32_mask(f, one);
        Expanded {
            f: _mm512_andnot_si512(one, f),
            g: words(Edge::TRUE.word()),
            open,
            edges: _mm512_mask_mov_epi32(f, open, one),
            signs: _mm512_and_si512(f, one),
        }
    }

    /// Finds the levels of the first `count` branches, and queues those that are still open then.
    ///
    /// # Safety
    /// The columns must have so many edges of the store, and slots that no other thread uses.
    #[inline]
    unsafe fn push(
        (kernel, store): (Pair, &Store),
        operators: &Operators,
        (branches, count): (&mut Branches, usize),
        queues: &mut Queues,
    ) -> u64 {
        queues.expect::<2>();
        let (page_levels, spare, mut queued) = (store.addresses().page_levels, words(Edge::SPARE_BIT), 0);
        for (&f, &g) in branches.words[0][..count].iter().zip(&branches.words[1]) {
            store.prefetch(Edge::from_word(f));
            store.prefetch(Edge::from_word(g));
        }
        for at in (0..count).step_by(16) {
            let mut open = first(count - at);
            // SAFETY: the caller's promise, and a column has room for a vector after its branches.
            let [f, g, slots] = [0, 1, 2].map(|column| unsafe {
                _mm512_loadu_epi32(branches.words[column].as_ptr().add(at).cast())
            });
            // SAFETY: the table is the store's.
            let (of_f, of_g) = unsafe {
                let is_unary = kernel.kind() == Kind::Substitute;
                (heights(page_levels, open, f), if is_unary { words(0) } else { heights(page_levels, open, g) })
            };
            let top = _mm512_max_epu32(of_f, of_g);
            let levels = _mm512_xor_si512(top, words(u32::MAX));
            let is_single = _mm512_mask_cmpeq_epi32_mask(open, _mm512_min_epu32(f, g), words(0));
            let done = _mm512_mask_cmpge_epu32_mask(is_single, levels, words(kernel.bottom.0));
            if done != 0 {
                let edges = _mm512_xor_si512(_mm512_or_si512(f, g), _mm512_and_si512(slots, words(1)));
                let base = operators.address(Slot::default()).cast();
                // SAFETY: the caller's promise.
                unsafe { _mm512_mask_i32scatter_epi32::<4>(base, done, _mm512_srli_epi32::<1>(slots), edges) };
                open &= !done;
            }
            queued += u64::from(open.count_ones());
            let flagged = |edges, own| _mm512_mask_or_epi32(edges, _mm512_cmpeq_epi32_mask(own, top), edges, spare);
            let columns = [flagged(f, of_f), flagged(g, of_g), slots];
            while open != 0 {
                let level = _mm512_cvtsi512_si32(_mm512_maskz_compress_epi32(open, levels)) as u32;
                let mut alike = _mm512_mask_cmpeq_epi32_mask(open, levels, words(level));
                let (taken, place) = queues.extend::<2>(level, alike.count_ones());
                let room = first(taken as usize);
                for (column, values) in columns.into_iter().enumerate() {
                    let packed = _mm512_maskz_compress_epi32(alike, values);
                    // SAFETY: the queue has made room for so many in each column.
                    unsafe { _mm512_mask_storeu_epi32(place.add(column * Chunk::<2>::REQUESTS).cast(), room, packed) };
                }
                if taken != alike.count_ones() {
                    alike = _pdep_u32(room.into(), alike.into()) as u16;
                }
                open &= !alike;
            }
        }
        queued
    }
}
