//! A range of levels divided into blocks that move as one, and the bounds on what a move can gain.

use std::cmp::Reverse;
use std::ops::Range;

use bddtrace_ddi::{Result, Var};

use crate::exchange::{Levels, Sizes};

/// A pass of sifting starts on no further block after this many exchanges, made or imagined.
pub(super) const MOST_EXCHANGES: u64 = 4_000_000;
/// A pass sifts this many blocks at most, the largest ones.
const MOST_BLOCKS: usize = 2000;

/// Whether a move has made the diagram so much larger that it is not worth going on.
pub(super) fn has_outgrown(size: usize, smallest: usize) -> bool {
    size > smallest + smallest / 5
}

/// No position further on gives fewer nodes than this. The levels behind the block stay as they
/// are (Somenzi's lemma 5), those ahead lose `gain_ahead` at most, and the block keeps a node.
pub(super) fn lower_bound(sizes: Sizes, gain_ahead: usize) -> usize {
    sizes.all - gain_ahead - sizes.own.saturating_sub(1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

/// The most nodes that the `passed` levels can lose when `block` passes them.
///
/// A level that does not interact with the block loses none. Any other keeps one. If the block
/// goes down, each node left on the level stands for at most two old ones, its cofactors, for
/// every variable of the block.
pub(super) fn most_gain(
    levels: &Levels<'_>,
    block: Range<usize>,
    passed: Range<usize>,
    direction: Direction,
) -> usize {
    let halvings = block.len().min(31);
    passed
        .filter(|&level| block.clone().any(|own| levels.interact(own, level)))
        .map(|level| levels.at(level).len())
        .map(|nodes| match direction {
            Direction::Up => nodes.saturating_sub(1),
            Direction::Down => nodes - nodes.div_ceil(1 << halvings),
        })
        .sum()
}

/// Whether a function other than a single variable depends on the block.
fn is_used(levels: &Levels<'_>, mut block: Range<usize>) -> bool {
    block.any(|level| levels.interact(level, level))
}

/// The smallest diagram seen while one block moves, and where the block was.
#[derive(Clone, Copy, Debug)]
pub(super) struct Minimum {
    pub size: usize,
    pub position: usize,
}

impl Minimum {
    /// A tie goes to the later position, so that blocks drift across plateaus.
    pub(super) fn consider(&mut self, size: usize, position: usize) {
        if size <= self.size {
            *self = Self { size, position };
        }
    }
}

/// Blocks are named by their positions, from the top.
pub(super) struct Blocks {
    /// The first level of each block, and the level after the last.
    tops: Vec<usize>,
}

impl Blocks {
    /// Blocks of these widths follow each other from level `top` down.
    pub(super) fn new(top: usize, widths: impl IntoIterator<Item = usize>) -> Self {
        let mut tops = vec![top];
        for width in widths {
            tops.push(tops[tops.len() - 1] + width);
        }
        Self { tops }
    }

    /// A block for each level.
    pub(super) fn single(range: Range<usize>) -> Self {
        Self::new(range.start, range.map(|_| 1))
    }

    fn count(&self) -> usize {
        self.tops.len() - 1
    }

    pub(super) fn levels(&self, position: usize) -> Range<usize> {
        self.tops[position]..self.tops[position + 1]
    }

    /// The block that has this level.
    pub(super) fn position(&self, level: usize) -> usize {
        self.tops.partition_point(|&top| top <= level) - 1
    }

    pub(super) fn next(&self, position: usize, direction: Direction) -> Option<usize> {
        match direction {
            Direction::Up => position.checked_sub(1),
            Direction::Down => Some(position + 1).filter(|&next| next < self.count()),
        }
    }

    /// The levels between a block and the end.
    pub(super) fn ahead(&self, position: usize, direction: Direction) -> Range<usize> {
        match direction {
            Direction::Up => self.tops[0]..self.tops[position],
            Direction::Down => self.tops[position + 1]..self.tops[self.count()],
        }
    }

    /// Towards the nearer end, and then towards the other.
    pub(super) fn directions(&self, position: usize) -> [Direction; 2] {
        if 2 * position < self.count() {
            [Direction::Up, Direction::Down]
        } else {
            [Direction::Down, Direction::Up]
        }
    }

    /// A variable of each block that a pass sifts, the block with the most nodes first.
    pub(super) fn largest_first(&self, levels: &Levels<'_>) -> Vec<Var> {
        let blocks = (0..self.count()).map(|position| self.levels(position));
        let used = blocks.filter(|block| is_used(levels, block.clone()));
        let mut blocks = Vec::from_iter(used);
        blocks.sort_by_cached_key(|block| Reverse(Sizes::of(levels, block.clone()).own));
        blocks.truncate(MOST_BLOCKS);
        Vec::from_iter(blocks.iter().map(|block| levels.order()[block.start]))
    }

    /// Exchanges a block with the one below it.
    fn exchange(&mut self, levels: &mut Levels<'_>, upper: usize) -> Result<()> {
        let (top, width) = (self.tops[upper], self.levels(upper).len());
        let lower_width = self.levels(upper + 1).len();
        for level in top..top + lower_width {
            levels.shift(level + width, level)?;
        }
        self.tops[upper + 1] = top + lower_width;
        Ok(())
    }

    /// Moves the block at position `from` to position `to`.
    pub(super) fn shift(&mut self, levels: &mut Levels<'_>, from: usize, to: usize) -> Result<()> {
        (from..to).try_for_each(|upper| self.exchange(levels, upper))?;
        (to..from)
            .rev()
            .try_for_each(|upper| self.exchange(levels, upper))
    }

    /// Moves each unused block that lies below a used one to the top, which changes no node.
    ///
    /// A client that goes on to use it then builds on top of the functions that it has. Below
    /// them, it would have to copy them.
    pub(super) fn raise_unused(&mut self, levels: &mut Levels<'_>) -> Result<()> {
        let last_exchange = levels.exchanges() + MOST_EXCHANGES;
        let mut is_below_used = false;
        for position in 0..self.count() {
            if is_used(levels, self.levels(position)) {
                is_below_used = true;
            } else if is_below_used && levels.exchanges() <= last_exchange {
                self.shift(levels, position, 0)?;
            }
        }
        Ok(())
    }

    /// Joins a block with the one below it.
    pub(super) fn merge(&mut self, upper: usize) {
        self.tops.remove(upper + 1);
    }
}
