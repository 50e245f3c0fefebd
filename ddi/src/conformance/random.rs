//! Seeded random choices that are the same on every machine.

use crate::Var;

/// The SplitMix64 generator.
pub(super) struct Random(u64);

impl Random {
    /// The generator of one round of one case.
    pub(super) fn new(seed: u64, name: &str, round: u32) -> Self {
        let words = name.bytes().map(u64::from).chain([u64::from(round)]);
        words.fold(Self(seed), |mut random, word| Self(random.word() ^ word))
    }

    pub(super) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    pub(super) fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    pub(super) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Up to `count` of the items, in random order.
    pub(super) fn sample<T: Copy>(&mut self, items: &[T], count: usize) -> Vec<T> {
        let mut items = items.to_vec();
        let count = count.min(items.len());
        for i in 0..count {
            let other = i + self.below(items.len() - i);
            items.swap(i, other);
        }
        items.truncate(count);
        items
    }

    /// Some of the variables, in random order; any number of them is equally likely.
    pub(super) fn subset(&mut self, vars: &[Var]) -> Vec<Var> {
        let count = self.below(vars.len() + 1);
        self.sample(vars, count)
    }
}

/// What one round of a case may vary by.
pub(super) struct Round {
    pub(super) random: Random,
    pub(super) effort: usize,
    pub(super) nodes: u64,
    /// What a round that passes has to say of how much it showed.
    pub(super) note: Option<String>,
}
