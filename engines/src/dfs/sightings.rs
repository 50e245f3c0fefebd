//! What the recursion notices of a relational product.

use crate::paged::Level;

/// A result that depends on more variables than this is seldom true.
const FEW_FREE: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Sightings {
    /// The highest level on which one branch was true, and spared the other.
    highest_cut: Level,
    /// The lowest levels met whose variables are not quantified, the highest of them first.
    free: [Level; FEW_FREE + 1],
}

impl Default for Sightings {
    fn default() -> Self {
        Self {
            highest_cut: Level::TERMINAL,
            free: [Level(0); FEW_FREE + 1],
        }
    }
}

impl Sightings {
    #[inline(always)]
    pub fn cut(&mut self, level: Level) {
        self.highest_cut = self.highest_cut.min(level);
    }

    #[inline(always)]
    pub fn free(&mut self, level: Level) {
        if level > self.free[0] && !self.free.contains(&level) {
            self.free[0] = level;
            self.free.sort_unstable();
        }
    }

    /// Whether a result has been true although it might have depended on many variables.
    pub fn is_dense(&self) -> bool {
        self.highest_cut < self.free[0]
    }

    /// The level below which a subproblem may well be spared: one has been, or few variables are
    /// left that are not quantified.
    pub fn horizon(&self) -> Level {
        self.highest_cut.min(self.free[0])
    }
}
