//! Remembering an order to return to.

use std::ops::Range;

use bddtrace_ddi::{Result, Var};

use crate::exchange::Levels;

/// The best order seen so far for a range of levels.
pub(super) struct Best {
    size: usize,
    top: usize,
    pub(super) order: Vec<Var>,
}

impl Best {
    pub(super) fn new(levels: &Levels<'_>, range: Range<usize>) -> Self {
        Self {
            size: levels.size(),
            top: range.start,
            order: levels.order()[range].to_vec(),
        }
    }

    /// Takes the present order if it is better.
    pub(super) fn consider(&mut self, levels: &Levels<'_>) {
        if levels.size() < self.size {
            *self = Self::new(levels, self.top..self.top + self.order.len());
        }
    }

    /// Returns to the best order if the present one is worse.
    pub(super) fn restore(&self, levels: &mut Levels<'_>) -> Result<()> {
        if levels.size() > self.size {
            levels.arrange(self.top, &self.order)?;
        }
        Ok(())
    }
}
