//! Classic sifting: each block moves up and down the order, and is left where the diagram was
//! smallest (Somenzi, section 6.2).

use bddtrace_ddi::Result;

use super::blocks::{
    Blocks, Direction, MOST_EXCHANGES, Minimum, has_outgrown, lower_bound, most_gain,
};
use crate::exchange::{Levels, Sizes};

/// Whether the variable of a level and the one below it should move as one from now on.
pub(super) type Affinity = fn(&Levels<'_>, usize) -> bool;

pub(super) const NO_AFFINITY: Affinity = |_, _| false;

/// Sifts each block once.
pub(super) fn pass(levels: &mut Levels<'_>, blocks: &mut Blocks, affinity: Affinity) -> Result<()> {
    let last_exchange = levels.exchanges() + MOST_EXCHANGES;
    for var in blocks.largest_first(levels) {
        if levels.exchanges() > last_exchange {
            break;
        }
        sift(
            levels,
            blocks,
            blocks.position(levels.level_of(var)),
            affinity,
        )?;
    }
    Ok(())
}

/// Sifts the block at this position.
pub(super) fn sift(
    levels: &mut Levels<'_>,
    blocks: &mut Blocks,
    position: usize,
    affinity: Affinity,
) -> Result<()> {
    let mut sifter = Sifter {
        levels,
        blocks,
        affinity,
        position,
    };
    while sifter.sift()? == Sweep::Merged {}
    Ok(())
}

/// How a move in one direction ended.
#[derive(PartialEq, Eq)]
enum Sweep {
    Done,
    /// The block has joined a neighbour.
    Merged,
}

struct Sifter<'a, 'n> {
    levels: &'a mut Levels<'n>,
    blocks: &'a mut Blocks,
    affinity: Affinity,
    /// Where the moving block is.
    position: usize,
}

impl Sifter<'_, '_> {
    /// Moves the block towards one end, then towards the other, then to its best position.
    fn sift(&mut self) -> Result<Sweep> {
        let start = Minimum {
            size: self.levels.size(),
            position: self.position,
        };
        let mut best = start;
        for direction in self.blocks.directions(self.position) {
            if self.sweep(direction, start, &mut best)? == Sweep::Merged {
                return Ok(Sweep::Merged);
            }
        }
        self.blocks
            .shift(self.levels, self.position, best.position)?;
        Ok(Sweep::Done)
    }

    /// Moves the block until the lower bound, the growth of the diagram or the end stops it.
    fn sweep(&mut self, direction: Direction, start: Minimum, best: &mut Minimum) -> Result<Sweep> {
        let (block, ahead) = (
            self.blocks.levels(self.position),
            self.blocks.ahead(self.position, direction),
        );
        let mut gain_ahead = most_gain(self.levels, block, ahead, direction);
        let mut smallest = start.size;
        while let Some(next) = self.blocks.next(self.position, direction) {
            let (block, upper) = (self.blocks.levels(self.position), self.position.min(next));
            if (self.affinity)(self.levels, self.blocks.levels(upper).end - 1) {
                self.blocks.merge(upper);
                self.position = upper;
                return Ok(Sweep::Merged);
            }
            let is_new_ground = match direction {
                Direction::Up => self.position <= start.position,
                Direction::Down => self.position >= start.position,
            };
            if is_new_ground {
                smallest = smallest.min(self.levels.size());
                let rewritten = Sizes::of(self.levels, self.blocks.levels(upper)).own;
                let is_cramped = self.levels.nodes().room() < 4 * rewritten;
                if is_cramped || has_outgrown(self.levels.size(), smallest) {
                    break;
                }
            }
            if lower_bound(Sizes::of(self.levels, block.clone()), gain_ahead) >= best.size {
                break;
            }
            gain_ahead -= most_gain(self.levels, block, self.blocks.levels(next), direction);
            self.blocks.shift(self.levels, self.position, next)?;
            self.position = next;
            best.consider(self.levels.size(), next);
        }
        Ok(Sweep::Done)
    }
}
