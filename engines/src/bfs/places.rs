//! The hash table in which the problems of one level find their equals.

use super::operators::{Operators, Slot};

/// Odd multipliers: one for each word of a problem, and one for their sum.
pub const FACTORS: [u32; 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];
/// The problems that may be written after the last one.
pub const SLACK: usize = 16;

/// Its low half chooses a problem's thread, and all of it the problem's place.
#[inline(always)]
pub fn hash<const N: usize>(words: [u32; N]) -> u32 {
    let terms = words.into_iter().zip(FACTORS);
    let sum = terms.fold(0u32, |sum, (word, factor)| {
        sum.wrapping_add(word.wrapping_mul(factor))
    });
    sum ^ sum >> 15
}

/// The table has the serial numbers of problems. Those of earlier levels count as vacant, so that
/// it need not be cleared.
pub struct Places<'a, const N: usize> {
    /// Its length is 2^32 shifted right by `shift`.
    pub table: &'a mut [u32],
    pub shift: u32,
    pub problems: &'a mut [[u32; N]],
    pub first_serial: u32,
    pub first_operator: usize,
    pub distinct: usize,
}

/// What a request found at a place.
#[derive(Clone, Copy)]
pub struct Found {
    pub is_another: bool,
    pub is_vacant: bool,
}

impl<'a, const N: usize> Places<'a, N> {
    /// Itself, if its problems have two words.
    #[inline(always)]
    pub fn as_pairs(&mut self) -> Option<&mut Places<'a, 2>> {
        // SAFETY: it is that very type.
        (N == 2).then(|| unsafe { &mut *std::ptr::from_mut(self).cast() })
    }

    #[inline(always)]
    pub fn home(&self, words: [u32; N]) -> usize {
        (hash(words).wrapping_mul(FACTORS[3]) >> self.shift) as usize
    }

    /// Takes a place if it is vacant, and has the slot name the operator node of the problem there.
    /// Whether a request is new cannot be predicted, so both cases take the same instructions.
    ///
    /// # Safety
    /// The slot must be one of `operators`, which no other thread uses meanwhile. There must be room
    /// for one more problem, and for [`SLACK`] after it.
    #[inline(always)]
    pub unsafe fn try_place(
        &mut self,
        (words, slot): ([u32; N], Slot),
        place: usize,
        operators: &Operators,
    ) -> Found {
        let distinct = self.distinct;
        let place = &mut self.table[place & (self.table.len() - 1)];
        // A vacant place gives a position beyond all, and so leads to the copy just made.
        let position = (place.wrapping_sub(self.first_serial) as usize).min(distinct);
        // SAFETY: the caller's promise, and no position is greater.
        let is_another = unsafe {
            *self.problems.get_unchecked_mut(distinct) = words;
            *self.problems.get_unchecked(position) != words
        };
        *place = self.first_serial + position as u32;
        // SAFETY: the caller's promise.
        unsafe { operators.set_operator_unchecked(slot, self.first_operator + position) };
        self.distinct += usize::from(position == distinct);
        Found {
            is_another,
            is_vacant: position == distinct,
        }
    }
}
