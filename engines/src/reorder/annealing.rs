//! Simulated annealing (Somenzi, section 6.2). A random variable jumps to a random level, and a
//! larger diagram is accepted with a probability that falls with the temperature.

use std::ops::Range;

use bddtrace_ddi::Result;

use super::best::Best;
use super::blocks::{Blocks, MOST_EXCHANGES, has_outgrown};
use super::sift::Sifting;
use crate::exchange::Levels;

/// The seed is fixed, so a replay repeats exactly.
const SEED: u64 = 1;
/// The first temperature, as a share of the nodes.
const FIRST_TEMPERATURE: f64 = 0.03;
const COOLING: f64 = 0.9;
const TEMPERATURES: u64 = 40;
/// The jumps at each temperature, for each variable.
const JUMPS: usize = 4;

/// Anneals between two runs of sifting: the first sets the scale of the temperature, and the second
/// settles the best order seen into its local minimum.
pub(super) fn anneal(
    levels: &mut Levels<'_>,
    range: Range<usize>,
    sifting: Sifting<'_>,
) -> Result<()> {
    sifting.pass(levels, Blocks::single(range.clone()))?;
    let mut random = SplitMix(SEED);
    let mut best = Best::new(levels, range.clone());
    let mut temperature = FIRST_TEMPERATURE * levels.size() as f64;
    for _ in 0..TEMPERATURES {
        let last_exchange = levels.exchanges() + MOST_EXCHANGES / 4;
        for _ in 0..JUMPS * range.len() {
            if levels.exchanges() > last_exchange {
                break;
            }
            let (from, to) = (random.within(&range), random.within(&range));
            // Metropolis: growth by d is accepted with the probability exp(-d / temperature).
            let tolerance = -temperature * random.fraction().ln();
            jump(levels, from, to, levels.size() + tolerance as usize)?;
            best.consider(levels);
        }
        temperature *= COOLING;
    }
    best.restore(levels)?;
    sifting.converge(levels, range)
}

/// Moves a variable towards `to`, and leaves it on the farthest level where the diagram has at
/// most `acceptable` nodes.
fn jump(levels: &mut Levels<'_>, from: usize, to: usize, acceptable: usize) -> Result<()> {
    let (mut at, mut accepted) = (from, from);
    while at != to && !has_outgrown(levels.size(), acceptable) {
        let next = if to > at { at + 1 } else { at - 1 };
        levels.shift(at, next)?;
        at = next;
        if levels.size() <= acceptable {
            accepted = at;
        }
    }
    levels.shift(at, accepted)
}

/// The SplitMix64 generator. Published sizes depend on its sequence, which no update may change.
struct SplitMix(u64);

impl SplitMix {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    fn within(&mut self, range: &Range<usize>) -> usize {
        range.start + (self.next() % range.len() as u64) as usize
    }

    /// A number above 0 and at most 1.
    fn fraction(&mut self) -> f64 {
        ((self.next() >> 11) + 1) as f64 / (1u64 << 53) as f64
    }
}
