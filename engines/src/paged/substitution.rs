//! Renamings and vector compositions, prepared as a table by level.

use std::sync::Arc;

use super::edge::{Edge, Level};

/// What takes the place of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    /// The variable at this level.
    Variable(Level),
    Function(Edge),
}

#[derive(Clone, Debug, Default)]
pub struct Substitution {
    /// Tells its entries in the computed cache from those of other substitutions. 0 is that of none.
    number: u32,
    /// By level, down to the lowest variable that changes.
    images: Arc<[Image]>,
}

impl Substitution {
    /// Numbers must stay below this.
    pub const NUMBERS: u32 = Edge::SPARE_BIT;

    pub fn new(number: u32, changes: impl IntoIterator<Item = (Level, Image)>) -> Self {
        let mut images = Vec::new();
        for (level, image) in changes
            .into_iter()
            .filter(|&(level, image)| image != Image::Variable(level))
        {
            images.extend((images.len() as u32..=level.0).map(|kept| Image::Variable(Level(kept))));
            images[level.index()] = image;
        }
        Self {
            number,
            images: images.into(),
        }
    }

    /// The number, in the guise of the edge that a cache key has room for.
    #[inline(always)]
    pub fn number(&self) -> Edge {
        Edge::from_word(self.number)
    }

    /// Whether it changes nothing from this level down.
    #[inline(always)]
    pub fn ends_above(&self, level: Level) -> bool {
        level.index() >= self.images.len()
    }

    /// The first level from which it changes nothing.
    pub fn end(&self) -> Level {
        Level(self.images.len() as u32)
    }

    #[inline(always)]
    pub fn image(&self, level: Level) -> Image {
        self.images[level.index()]
    }
}
