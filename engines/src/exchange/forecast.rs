//! The sizes that a diagram would have if a block of adjacent variables moved, found by reading it.
//!
//! The nodes of a level depend only on which variables lie above it. So a level that the block has
//! passed keeps its new size however far the block goes on, and the others keep their old one.

use std::ops::Range;

use super::levels::Levels;

/// The numbers of nodes with the block at some place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sizes {
    pub(crate) all: usize,
    /// Those of the block's own variables.
    pub(crate) own: usize,
}

impl Sizes {
    /// With the block where it is.
    pub(crate) fn of(levels: &Levels<'_>, block: Range<usize>) -> Self {
        Self {
            all: levels.size(),
            own: block.map(|level| levels.at(level).len()).sum(),
        }
    }
}

/// An imagined move in one direction. The diagram must not change while it lasts.
pub(crate) trait Forecast {
    /// Starts over with the block that is on these levels.
    fn begin(&mut self, levels: &Levels<'_>, block: Range<usize>);

    /// Takes the block past the next level on its way.
    fn pass(&mut self, levels: &Levels<'_>, level: usize) -> Sizes;

    /// The nodes that it has imagined and still keeps.
    fn imagined(&self) -> usize;
}
